//! Records as JSON, in the shape that Python's xmltodict gives them.
//!
//! | an element with | becomes |
//! |---|---|
//! | nothing, or only white space | `null` |
//! | only text | a string, trimmed |
//! | attributes or children | an object: `"@name"` for each attribute and namespace declaration, a key for each name of a child, and `"#text"` for its own text, joined and trimmed |
//!
//! Children of one name become an array. Names are as written, prefix included.

mod encoder;
mod escape;
mod stage;
mod steps;

pub use encoder::Encoder;
pub use escape::write_string;
