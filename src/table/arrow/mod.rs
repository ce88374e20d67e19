//! Rows as Arrow's batches.

mod builder;
mod columns;
mod reader;

pub use builder::BatchBuilder;
pub use reader::BatchReader;
