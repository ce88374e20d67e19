//! A place in Expat's terms.

use crate::sax::place::Place;

/// Where a parser stood, as a value that can be kept.
///
/// ```
/// use saxifrage::sax::expat::{self, Parser};
///
/// let mut parser = Parser::new(Vec::new());
/// parser.set_comment_handler(|found, _text, at| Ok(found.push(at.current_position())));
/// parser.parse("<a>\n <!--here--></a>", true)?;
/// let place = parser.into_state()[0];
/// assert_eq!((place.line(), place.column(), place.byte_index()), (2, 1, 5));
/// # Ok::<(), expat::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    line: u64,
    column: u64,
    byte_index: u64,
}

impl Position {
    pub(super) fn new(place: Place) -> Self {
        Self { line: place.line, column: place.column - 1, byte_index: place.offset }
    }

    /// The line, from 1.
    pub fn line(self) -> u64 {
        self.line
    }

    /// The column, from 0, in Unicode scalar values.
    pub fn column(self) -> u64 {
        self.column
    }

    /// The number of bytes before the place, in the input's own encoding.
    pub fn byte_index(self) -> u64 {
        self.byte_index
    }
}
