//! What the text of a damaged record means, judged with all of it in view.
//!
//! Nothing here reads XML for its content. [`bounds`] finds where a record ends, [`mend`] writes a
//! balanced text for the grammar to read, and [`junk`] finds the next record in what lies between
//! them. All three stand on the forgiving [`lexer`], and none depends on how the input was cut into chunks.

pub(super) mod bounds;
pub(super) mod junk;
pub(super) mod layout;
pub(super) mod lexer;
mod memo;
pub(super) mod mend;
pub(super) mod open;
pub(super) mod shapes;
mod unclosed;
