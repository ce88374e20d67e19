//! Writing XML that is always well-formed.

mod doctype;
mod document;
mod escape;
mod indent;
mod refusal;
mod scopes;
mod tag;
mod text;
mod writer;

pub use escape::{escape, unescape};
pub(crate) use text::reference;
pub use writer::Writer;
