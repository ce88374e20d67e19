//! What records become: made on any thread, and gathered in order.

use std::collections::HashSet;
use std::io;

#[cfg(feature = "parquet")]
use saxifrage::table::{BatchBuilder, arrow_array::RecordBatch};
use saxifrage::table::{Encoder, Field, Notes, Schema, Shape};
use saxifrage::{Error, FieldPath, Record, json};

#[cfg(feature = "parquet")]
use crate::columnar::Columnar;

#[derive(Clone)]
pub enum Form {
    /// JSON in each record's own shape.
    Json,
    Xml,
    JsonRows(Schema),
    Csv {
        schema: Schema,
        raw_cells: bool,
    },
    #[cfg(feature = "parquet")]
    Batches(Schema),
    /// Nothing but the shape of all records.
    Shape,
}

impl Form {
    pub fn schema(&self) -> Option<&Schema> {
        match self {
            Self::JsonRows(schema) | Self::Csv { schema, .. } => Some(schema),
            #[cfg(feature = "parquet")]
            Self::Batches(schema) => Some(schema),
            Self::Json | Self::Xml | Self::Shape => None,
        }
    }

    pub fn paths(&self) -> impl Iterator<Item = &FieldPath> {
        self.schema().into_iter().flat_map(Schema::fields).map(Field::path)
    }

    /// The bytes of input for one thread's batch. Each becomes a batch of Arrow or a shape to merge,
    /// which cost by the column.
    pub fn batch_size(&self) -> usize {
        match self {
            Self::Json | Self::Xml | Self::JsonRows(_) | Self::Csv { .. } => 128 << 10,
            _ => 1 << 20,
        }
    }
}

/// Turns records into one [`Form`].
pub enum Maker {
    Json(json::Encoder),
    Xml(String),
    Text(Encoder),
    #[cfg(feature = "parquet")]
    Batch {
        builder: BatchBuilder,
        full: Vec<RecordBatch>,
    },
    Shape {
        shape: Shape,
        is_full: bool,
    },
}

impl Maker {
    pub fn new(form: &Form) -> Self {
        match form {
            Form::Json => Self::Json(json::Encoder::new()),
            Form::Xml => Self::Xml(String::new()),
            Form::JsonRows(schema) => Self::Text(Encoder::json(schema)),
            Form::Csv { schema, raw_cells } => Self::Text(Encoder::csv(schema).raw_cells(*raw_cells)),
            #[cfg(feature = "parquet")]
            Form::Batches(schema) => Self::Batch { builder: BatchBuilder::new(schema), full: Vec::new() },
            Form::Shape => Self::Shape { shape: Shape::new(), is_full: false },
        }
    }

    /// Appends a record's text to `lines`, or keeps what it makes of it. An error is a record that does not fit.
    #[inline(always)]
    pub fn add(&mut self, record: &Record<'_>, lines: &mut Vec<u8>) -> Result<(), Error> {
        match self {
            Self::Json(encoder) => {
                encoder.encode(record.element(), lines);
                lines.push(b'\n');
            }
            Self::Xml(xml) => {
                xml.clear();
                record.write_outer_xml(xml);
                lines.extend_from_slice(xml.as_bytes());
                lines.push(b'\n');
            }
            Self::Text(encoder) => encoder.encode(record, lines)?,
            #[cfg(feature = "parquet")]
            Self::Batch { builder, full } => {
                // Under `--jobs` it is not emptied before its input is over.
                full.extend(builder.is_full().then(|| builder.finish()));
                builder.push(record)?
            }
            // A shape that is too large stays so, and says it again when it is gathered.
            Self::Shape { shape, is_full } => *is_full = shape.add(record).is_err(),
        }
        Ok(())
    }

    pub fn needs_only_fields(&self) -> bool {
        match self {
            Self::Text(encoder) => encoder.needs_only_fields(),
            #[cfg(feature = "parquet")]
            Self::Batch { builder, .. } => builder.needs_only_fields(),
            _ => false,
        }
    }

    /// Whether it is time to give it to [`Gathered::take`].
    #[inline]
    pub fn is_full(&self) -> bool {
        match self {
            #[cfg(feature = "parquet")]
            Self::Batch { builder, .. } => builder.is_full(),
            Self::Shape { is_full, .. } => *is_full,
            _ => false,
        }
    }
}

/// All that makers have kept, in the order of the input.
#[derive(Default)]
pub struct Gathered {
    pub notes: Notes,
    /// The warnings that have been given, up to their counts and advice.
    told: HashSet<String>,
    pub shape: Shape,
    #[cfg(feature = "parquet")]
    pub file: Option<Columnar>,
}

impl Gathered {
    pub fn new_warnings(&mut self, schema: &Schema) -> Vec<String> {
        let subject = |warning: &str| {
            let head = warning.rsplit_once(" in ").map_or(warning, |(head, _)| head);
            if head.starts_with("field") { head.to_owned() } else { head.chars().take(8).collect() }
        };
        self.notes.warnings(schema).into_iter().filter(|warning| self.told.insert(subject(warning))).collect()
    }

    /// Empties a maker. An error is a failure to write, or holds the `SchemaError` of a shape that is too large.
    pub fn take(&mut self, maker: &mut Maker) -> io::Result<()> {
        match maker {
            Maker::Json(_) | Maker::Xml(_) => {}
            Maker::Text(encoder) => self.notes.merge(encoder.take_notes()),
            #[cfg(feature = "parquet")]
            Maker::Batch { builder, full } => {
                self.notes.merge(builder.take_notes());
                if let Some(file) = &mut self.file {
                    full.extend((!builder.is_empty()).then(|| builder.finish()));
                    full.drain(..).try_for_each(|batch| file.write(&batch))?;
                }
            }
            Maker::Shape { shape, .. } => self.shape.merge(&std::mem::take(shape))?,
        }
        Ok(())
    }
}
