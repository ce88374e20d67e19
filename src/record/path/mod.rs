//! Paths to the fields of a record.

mod matches;
mod needs;
mod parse;
mod syntax;

pub use matches::Match;
pub(crate) use matches::Search;
pub(crate) use needs::{Needs, Progress, UNNEEDED};
pub use parse::ParseFieldPathError;
pub use syntax::FieldPath;
#[cfg(feature = "table")]
pub(crate) use syntax::Predicate;
pub(crate) use syntax::{Axis, Form, Function, Target};
