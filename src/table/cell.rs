//! The values of one row, between the record and the format.

use chrono::{DateTime, Utc};

use super::timestamp;
use crate::event::Extent;
use crate::record::{Record, extent_within};

/// The type of a value without parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scalar {
    String,
    Int,
    /// A whole one is written `1.0`.
    Float,
    /// A whole one is written `1`.
    BareFloat,
    Bool,
    Timestamp,
}

impl Scalar {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::String => "string",
            Self::Int => "int",
            Self::Float | Self::BareFloat => "float",
            Self::Bool => "bool",
            Self::Timestamp => "timestamp",
        }
    }

    /// What a value of this type looks like, for a message.
    pub(super) fn expected(self) -> &'static str {
        match self {
            Self::String => "a string",
            Self::Int => "an int (decimal, of 64 bits)",
            Self::Float | Self::BareFloat => "a finite float",
            Self::Bool => "a bool (true, false, 1 or 0)",
            Self::Timestamp => "a timestamp (ISO 8601 or RFC 822)",
        }
    }
}

/// A row is a flat list of these, in the order of a walk over its schema.
#[derive(Clone, Copy, Debug)]
pub(super) enum Cell {
    Null,
    /// A stretch of the record's source, or "in scratch" of the row's text.
    Text(Extent),
    Int(i64),
    Float(f64),
    Bool(bool),
    Timestamp(DateTime<Utc>),
    /// The items of a list follow, or the pairs of a map, or the members of an object.
    Parts(usize),
}

impl Cell {
    pub(super) const EMPTY: Self = Self::Text(Extent::EMPTY);
}

#[derive(Debug, Default)]
pub(super) struct Row {
    pub cells: Vec<Cell>,
    /// The row must not be read if this is longer than [`Self::MAX_TEXT`].
    pub text: String,
    /// The length of the text that its cells have in the record's source.
    pub lent: usize,
}

impl Row {
    /// Arrow's offsets have 31 bits, and a batch holds other rows too.
    pub(super) const MAX_TEXT: usize = 1 << 30;

    #[inline]
    pub(super) fn text(&mut self, text: &str) -> Cell {
        let start = self.text.len();
        self.text.push_str(text);
        self.text_from(start)
    }

    /// The cell for what has been written to the row's text from `start` on.
    #[inline]
    pub(super) fn text_from(&self, start: usize) -> Cell {
        Cell::Text(Extent::in_scratch(start..self.text.len()))
    }

    /// Like [`text`](Self::text), but what stands in the record's source is not copied.
    #[inline(always)]
    pub(super) fn lend(&mut self, text: &str, record: &Record<'_>) -> Cell {
        let Some(extent) = extent_within(text, record.element().nodes.source) else { return self.text(text) };
        self.lent = self.lent.saturating_add(text.len());
        Cell::Text(extent)
    }

    /// The length of the text of all its cells.
    #[inline]
    pub(super) fn text_len(&self) -> usize {
        self.text.len().saturating_add(self.lent)
    }

    /// `None` if the text does not fit the type.
    #[inline(always)]
    pub(super) fn parse(&mut self, scalar: Scalar, text: &str) -> Option<Cell> {
        if scalar == Scalar::String { Some(self.text(text)) } else { Self::typed(scalar, text) }
    }

    fn typed(scalar: Scalar, text: &str) -> Option<Cell> {
        let text = trimmed(text);
        let is = |word: &str, digit: &str| text.eq_ignore_ascii_case(word) || text == digit;
        match scalar {
            _ if text.is_empty() => Some(Cell::Null),
            Scalar::Int => text.parse().ok().map(Cell::Int),
            Scalar::Bool => (is("true", "1") || is("false", "0")).then(|| Cell::Bool(is("true", "1"))),
            Scalar::Timestamp => timestamp::parse(text).map(Cell::Timestamp),
            _ => text.parse().ok().filter(|number: &f64| number.is_finite()).map(Cell::Float),
        }
    }

    /// `record` is the one that it was filled from.
    #[inline]
    pub(super) fn cursor<'r>(&'r self, record: &Record<'r>) -> Cursor<'r> {
        Cursor { cells: self.cells.iter(), source: record.element().nodes.source, text: &self.text }
    }
}

#[inline(always)]
pub(super) fn trimmed(text: &str) -> &str {
    if matches!(text.as_bytes(), [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~']) { text } else { text.trim() }
}

/// Reads a row's cells in order.
pub(super) struct Cursor<'r> {
    cells: std::slice::Iter<'r, Cell>,
    source: &'r str,
    text: &'r str,
}

impl<'r> Cursor<'r> {
    #[inline]
    pub(super) fn take(&mut self) -> Cell {
        *self.cells.next().expect("a row has the cells of its schema")
    }

    #[inline]
    pub(super) fn text(&self, extent: Extent) -> &'r str {
        extent.slice(self.source, self.text)
    }
}
