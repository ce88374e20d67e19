//! Why there is no schema.

use std::{fmt, io};

/// A field that is not understood, or a shape that is too large for a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SchemaError(pub(super) String);

impl fmt::Display for SchemaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for SchemaError {}

impl From<SchemaError> for io::Error {
    fn from(error: SchemaError) -> Self {
        Self::new(io::ErrorKind::InvalidInput, error)
    }
}
