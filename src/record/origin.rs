//! Where a record came from.

use std::ops::Range;

#[cfg(feature = "serde")]
use crate::input::LineCursor;
use crate::input::Tracker;
use crate::position::Position;

#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub place: Place<'a>,
    /// The name of the input, as it was given.
    pub file: Option<&'a str>,
    /// The text since the record before, or its end.
    pub before: &'a str,
}

#[derive(Clone, Copy)]
pub(crate) enum Place<'a> {
    /// The record is `text[start..end]`, and `text` is the buffer that `tracker` describes.
    InBuffer { tracker: &'a Tracker, text: &'a str, start: usize, end: usize },
    /// Its start, and the offset in the input of its end.
    Known { start: Position, end: u64 },
}

impl Place<'_> {
    pub(crate) fn position(self) -> Position {
        match self {
            Self::InBuffer { tracker, text, start, .. } => tracker.position(text, start, start),
            Self::Known { start, .. } => start,
        }
    }

    /// The place of an index into the record's `source`. Its offset is the record's own where the
    /// source is no copy of the input.
    #[cfg(feature = "serde")]
    pub(crate) fn position_within(self, source: &str, at: usize) -> Position {
        if let Self::InBuffer { tracker, text, start, .. } = self
            && std::ptr::eq(source.as_ptr(), text[start..].as_ptr())
        {
            return tracker.position(text, start, start + at);
        }
        let (start, range) = (self.position(), self.byte_range());
        let position = advance(start, &source.as_bytes()[..at]);
        if range.end - range.start == source.len() as u64 {
            position
        } else {
            Position { offset: start.offset, ..position }
        }
    }

    pub(crate) fn byte_range(self) -> Range<u64> {
        match self {
            Self::InBuffer { tracker, text, start, end } => {
                tracker.offset(text, start, start)..tracker.offset(text, start, end)
            }
            Self::Known { start, end } => start.offset..end,
        }
    }
}

/// The place after some UTF-8 that begins at `start`.
#[cfg(feature = "serde")]
pub(crate) fn advance(start: Position, text: &[u8]) -> Position {
    let mut lines = LineCursor::START;
    (lines.line, lines.column) = (start.line, start.column);
    lines.advance(text);
    Position { offset: start.offset + text.len() as u64, line: lines.line, column: lines.column }
}
