//! An input's records as a stream of batches.

use std::fmt;
use std::io::Read;

use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::{ArrowError, SchemaRef};

use super::builder::BatchBuilder;
use crate::error::{Error, Result};
use crate::record::{Found, Records};
use crate::table::field::Field;
use crate::table::notes::Notes;
use crate::table::schema::Schema;

/// A [`RecordBatchReader`] over [`Records`], with the batches of a [`BatchBuilder`]. It needs the feature `arrow`.
///
/// The rows before a fault come first, and then its [`Error`] inside [`ArrowError::ExternalError`].
/// If that has [`skipped`](Error::skipped) bytes, as when a value does not fit its type, more batches can follow.
/// Under [`validate`](crate::Options::validate), a violation is such an error.
///
/// ```
/// use saxifrage::Records;
/// use saxifrage::table::{BatchReader, Schema};
///
/// let file = &b"<log><line level='warn'/><line level='info'/></log>"[..];
/// let schema = Schema::from_fields(["level=@level".parse()?])?;
/// let batches = BatchReader::new(Records::new(file, "line".parse()?), &schema).collect::<Result<Vec<_>, _>>()?;
/// assert_eq!(batches[0].num_rows(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct BatchReader<R> {
    records: Records<R>,
    builder: BatchBuilder,
    /// The schema, until the records have been told to keep only its fields.
    unpruned: Option<Schema>,
    /// It waits for the rows before it to be taken.
    fault: Option<Error>,
}

impl<R: Read> BatchReader<R> {
    /// A reader of `records`, which have not been read from yet.
    pub fn new(mut records: Records<R>, schema: &Schema) -> Self {
        records.set_fields(schema.fields().iter().map(Field::path));
        Self { records, builder: BatchBuilder::new(schema), unpruned: Some(schema.clone()), fault: None }
    }

    /// What has been noticed since the last call.
    pub fn take_notes(&mut self) -> Notes {
        self.builder.take_notes()
    }

    /// How many repairs [`lenient`](crate::Options::lenient) has made so far.
    pub fn repairs(&self) -> u64 {
        self.records.repairs()
    }

    fn fill(&mut self) -> Result<()> {
        while !self.builder.is_full()
            && let Some(found) = self.records.next_found()?
        {
            found.check()?;
            let Found::Record(record) = found else { continue };
            self.builder.push(&record)?;
            if let Some(schema) = self.unpruned.take_if(|_| self.builder.needs_only_fields()) {
                self.records.keep_only(schema.fields().iter().map(Field::path));
            }
        }
        Ok(())
    }
}

impl<R: Read> Iterator for BatchReader<R> {
    type Item = Result<RecordBatch, ArrowError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.fault.is_none() {
            self.fault = self.fill().err();
        }
        if self.builder.is_empty() {
            return self.fault.take().map(|error| Err(ArrowError::ExternalError(Box::new(error))));
        }
        Some(Ok(self.builder.finish()))
    }
}

impl<R: Read> RecordBatchReader for BatchReader<R> {
    fn schema(&self) -> SchemaRef {
        self.builder.schema()
    }
}

impl<R> fmt::Debug for BatchReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BatchReader").field("schema", &self.builder.schema()).finish_non_exhaustive()
    }
}
