//! Records as the rows of a table. It needs the feature `table`.
//!
//! A [`Schema`] names the columns: chosen [`Field`]s, or the [`Shape`] that a first pass has found.
//! An [`Encoder`] writes rows as JSON lines or CSV. With the feature `arrow`, a `BatchBuilder` gathers
//! them for Arrow, and a `BatchReader` does that for a whole input. A [`Survey`] tells what a file holds.
//!
//! ```
//! use saxifrage::Records;
//! use saxifrage::table::{Encoder, Schema};
//!
//! let xml = "<log><line n='1'><tag>a</tag><tag>b</tag></line><line/></log>";
//! let schema = Schema::from_fields(["n:int=@n".parse()?, "tags:list=tag".parse()?])?;
//! let mut records = Records::new(xml.as_bytes(), "line".parse()?);
//! let (mut encoder, mut lines) = (Encoder::json(&schema), Vec::new());
//! while let Some(record) = records.next_record()? {
//!     encoder.encode(&record, &mut lines)?;
//! }
//! assert_eq!(lines, b"{\"n\":1,\"tags\":[\"a\",\"b\"]}\n{\"n\":null,\"tags\":[]}\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! All of them take one record at a time. For several threads, give each its own, and join the
//! results in the input's order: text and batches one after the other, shapes and [`Notes`] by `merge`.

#[cfg(feature = "arrow")]
mod arrow;
mod cell;
mod error;
mod field;
mod guess;
mod names;
mod nearest;
mod notes;
mod rows;
mod schema;
mod shape;
mod survey;
mod text;
mod timestamp;

#[cfg(feature = "arrow")]
pub use arrow::{BatchBuilder, BatchReader};
pub use error::SchemaError;
pub use field::Field;
pub use notes::Notes;
pub use schema::Schema;
pub use shape::Shape;
pub use survey::{PathSummary, Survey};
pub use text::Encoder;
#[cfg(feature = "arrow")]
pub use {arrow_array, arrow_schema};
