//! Parquet and Arrow files.

use std::io::{self, BufWriter, Write};

use arrow_ipc::writer::FileWriter;
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use saxifrage::table::arrow_array::RecordBatch;
use saxifrage::table::arrow_schema::{ArrowError, SchemaRef};

/// A row group is held in memory until it has this many bytes, compressed, or 1,048,576 rows.
const ROW_GROUP_SIZE: usize = 32 << 20;

type Stream = Box<dyn Write + Send>;

pub enum Columnar {
    Parquet(Box<ArrowWriter<Stream>>),
    Arrow(Box<FileWriter<BufWriter<Stream>>>),
}

impl Columnar {
    pub fn parquet(stream: Stream, schema: SchemaRef) -> io::Result<Self> {
        // Snappy's state is small, and each of thousands of columns has its own.
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_max_row_group_bytes(Some(ROW_GROUP_SIZE));
        let writer = ArrowWriter::try_new(stream, schema, Some(properties.build()));
        Ok(Self::Parquet(Box::new(writer.map_err(from_parquet)?)))
    }

    pub fn arrow(stream: Stream, schema: SchemaRef) -> io::Result<Self> {
        Ok(Self::Arrow(Box::new(FileWriter::try_new_buffered(stream, &schema).map_err(from_arrow)?)))
    }

    pub fn write(&mut self, batch: &RecordBatch) -> io::Result<()> {
        match self {
            Self::Parquet(writer) => writer.write(batch).map_err(from_parquet),
            Self::Arrow(writer) => writer.write(batch).map_err(from_arrow),
        }
    }

    /// Writes the footer, and flushes.
    pub fn finish(self) -> io::Result<()> {
        match self {
            Self::Parquet(writer) => writer.close().map(drop).map_err(from_parquet),
            Self::Arrow(writer) => writer.into_inner().map_err(from_arrow)?.flush(),
        }
    }
}

/// The stream's own error tells a closed pipe from a full disk.
fn from_parquet(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(cause) => cause.downcast().map_or_else(io::Error::other, |cause| *cause),
        error => io::Error::other(error),
    }
}

fn from_arrow(error: ArrowError) -> io::Error {
    match error {
        ArrowError::IoError(_, cause) => cause,
        error => io::Error::other(error),
    }
}
