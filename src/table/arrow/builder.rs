//! Gathering rows into a batch.

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

use super::columns::{self, Values};
use crate::error::{Error, ErrorKind, Result};
use crate::record::Record;
use crate::table::notes::Notes;
use crate::table::rows::Rows;
use crate::table::schema::Schema;

/// The bytes at which a batch is full.
const FULL: usize = 4 << 20;

/// Gathers records into Arrow's batches. It needs the feature `arrow`.
///
/// Every column can be null. The types are `Utf8`, `Int64`, `Float64`, `Boolean`, `List`, `Struct`,
/// `Map`, and `Timestamp` in microseconds and UTC.
///
/// ```
/// use saxifrage::Records;
/// use saxifrage::table::arrow_array::{cast::AsArray, types::Int64Type};
/// use saxifrage::table::{BatchBuilder, Schema};
///
/// let mut builder = BatchBuilder::new(&Schema::from_fields(["n:int=.".parse()?])?);
/// let mut records = Records::new(&b"<log><n>1</n><n>2</n></log>"[..], "n".parse()?);
/// while let Some(record) = records.next_record()? {
///     builder.push(&record)?;
/// }
/// assert_eq!(builder.finish().column(0).as_primitive::<Int64Type>().values(), &[1, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct BatchBuilder {
    rows: Rows,
    schema: SchemaRef,
    columns: Vec<Values>,
    len: usize,
    /// About the bytes that the columns hold. It is no less than any of their offsets.
    size: usize,
}

impl BatchBuilder {
    /// A builder without rows.
    pub fn new(schema: &Schema) -> Self {
        let fields = columns::fields(&schema.columns);
        let columns = fields.iter().map(|field| Values::new(field.data_type())).collect();
        Self {
            rows: Rows::new(schema),
            schema: arrow_schema::Schema::new(fields).into(),
            columns,
            len: 0,
            size: 0,
        }
    }

    /// The schema of its batches.
    pub fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    /// Adds a record's row.
    ///
    /// # Errors
    /// The record does not fit the schema, or the batch would pass 2 GiB: [`ErrorKind::Column`].
    /// Nothing is added, and the builder can go on.
    pub fn push(&mut self, record: &Record<'_>) -> Result<()> {
        self.rows.fill(record)?;
        let Rows { row, notes, width, .. } = &mut self.rows;
        let size = self.size.saturating_add(row.text_len()).saturating_add(width.saturating_mul(4));
        if i32::try_from(size).is_err() {
            return Err(Error::new(
                ErrorKind::Column,
                "a batch cannot pass 2 GiB".to_owned(),
                record.position(),
            ));
        }
        let cursor = &mut row.cursor(record);
        self.columns.iter_mut().for_each(|column| column.append(cursor.take(), cursor, &mut notes.rounded));
        (self.len, self.size) = (self.len + 1, size);
        Ok(())
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether it holds a few megabytes, which is a good time to [`finish`](Self::finish).
    pub fn is_full(&self) -> bool {
        self.size >= FULL
    }

    /// Takes the rows so far, and begins the next batch.
    pub fn finish(&mut self) -> RecordBatch {
        (self.len, self.size) = (0, 0);
        let columns = self.columns.iter_mut().map(Values::finish).collect();
        RecordBatch::try_new(self.schema(), columns).expect("the columns were made from the schema")
    }

    /// Whether it has fields and all have matched. It then looks for no paths to suggest, and
    /// [`Records::keep_only`](crate::Records::keep_only) loses it nothing.
    pub fn needs_only_fields(&self) -> bool {
        self.rows.needs_only_fields()
    }

    /// What has been noticed since the last call.
    pub fn take_notes(&mut self) -> Notes {
        std::mem::take(&mut self.rows.notes)
    }
}
