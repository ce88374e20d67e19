//! Tables.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use saxifrage::table::{Encoder, Field, Notes, PathSummary, Schema, SchemaError, Shape, Survey};
use saxifrage::{Error, ErrorKind, Event, FieldPath, Record};

use crate::{Failure, Shared};

fn schemas<'a>(field: &'a Field, shape: &mut Shape, record: &Record<'_>) -> Result<(), SchemaError> {
    variants!(ErrorKind: Column);
    implements!([Failure + Clone + Eq + Into<std::io::Error>] SchemaError);
    implements!([Clone + Debug + Display + FromStr<Err = SchemaError> + Shared] Field, Shape);
    implements!([Clone + Debug + Shared] Schema, Notes);
    implements!([Default + Debug + Shared] Shape, Notes, Survey);
    let _: (&'a str, &'a FieldPath) = (field.name(), field.path());
    shape.add(record)?;
    shape.merge(&Shape::new())?;
    let [schema, _]: [Schema; 2] = [shape.schema(true)?, Schema::from_fields([field.clone()])?];
    let _: (Vec<&str>, &[Field]) = (schema.names().collect(), schema.fields());
    Ok(())
}

fn text(schema: &Schema, record: &Record<'_>, out: &mut Vec<u8>) -> Result<(), Error> {
    implements!([Debug + Shared] Encoder);
    let [mut encoder, _]: [Encoder; 2] = [Encoder::json(schema), Encoder::csv(schema).raw_cells(true)];
    encoder.header(out);
    let _: bool = encoder.needs_only_fields();
    let mut notes: Notes = encoder.take_notes();
    notes.merge(Notes::default());
    notes.suggest_from(schema, record);
    let _: (bool, Vec<String>) = (notes.has_unmatched(), notes.warnings(schema));
    encoder.encode(record, out)
}

fn pruning(records: &mut saxifrage::Records<&[u8]>, paths: &[FieldPath]) {
    records.keep_only(paths);
}

fn survey<'a>(path: PathSummary<'a>, event: Event<'_>) {
    let mut survey = Survey::new();
    survey.add(event);
    survey.end_document();
    let _: (Vec<PathSummary<'_>>, Option<PathSummary<'_>>, u64) =
        (survey.paths().collect(), survey.likely_record(), survey.left_out());
    let _: (String, u64, u64, Vec<Field>) =
        (path.path(), path.count(), path.max_per_parent(), path.likely_fields());
    let _: (Option<&'static str>, Option<&'a str>) = (path.type_name(), path.sample());
}

#[cfg(feature = "arrow")]
fn arrow(
    schema: &Schema,
    record: &Record<'_>,
    records: saxifrage::Records<std::fs::File>,
) -> Result<(), Error> {
    use saxifrage::table::arrow_array::{RecordBatch, RecordBatchReader};
    use saxifrage::table::arrow_schema::SchemaRef;
    use saxifrage::table::{BatchBuilder, BatchReader};

    implements!([Debug + Shared] BatchBuilder);
    implements!([Debug + Send + RecordBatchReader] BatchReader<std::fs::File>);
    let mut reader = BatchReader::new(records, schema);
    let _: (Notes, u64) = (reader.take_notes(), reader.repairs());
    let mut builder = BatchBuilder::new(schema);
    let _: bool = builder.needs_only_fields();
    let _: (SchemaRef, bool, bool, RecordBatch, Notes) =
        (builder.schema(), builder.is_empty(), builder.is_full(), builder.finish(), builder.take_notes());
    builder.push(record)
}
