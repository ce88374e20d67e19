//! Places in a document and in its entities.

use std::fmt;

/// A place in the document. It displays as `line:column`.
///
/// In a [byte range](crate::Records::in_range) that has not read the lines before it, line and column
/// are not known. Both are then 0, and it displays as `byte offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub(crate) offset: u64,
    pub(crate) line: u64,
    pub(crate) column: u64,
}

impl Position {
    pub(crate) const START: Self = Self { offset: 0, line: 1, column: 1 };

    /// The line, from 1. LF, CRLF and a lone CR each end a line.
    pub fn line(self) -> u64 {
        self.line
    }

    /// The column, from 1, in Unicode scalar values.
    pub fn column(self) -> u64 {
        self.column
    }

    /// The number of bytes before this place, as they came in: before decoding, BOM included.
    pub fn offset(self) -> u64 {
        self.offset
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            0 => write!(f, "byte {}", self.offset),
            line => write!(f, "{line}:{}", self.column),
        }
    }
}

/// A place in the text of an entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EntityPosition<'a> {
    pub(crate) name: &'a str,
    pub(crate) system_id: Option<&'a str>,
    pub(crate) public_id: Option<&'a str>,
    pub(crate) line: u64,
    pub(crate) column: u64,
}

impl<'a> EntityPosition<'a> {
    /// The entity's name: `%name` for a parameter entity, `[dtd]` for the external subset.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// Where an external entity was read from. An internal entity has none.
    pub fn system_id(&self) -> Option<&'a str> {
        self.system_id
    }

    /// The public identifier of an external entity that has one.
    pub fn public_id(&self) -> Option<&'a str> {
        self.public_id
    }

    /// The line in the entity's text, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The column in the entity's text, from 1.
    pub fn column(&self) -> u64 {
        self.column
    }
}

impl fmt::Display for EntityPosition<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "entity {}", crate::quote::Quoted(self.name))?;
        if let Some(id) = self.system_id {
            write!(f, " ({})", crate::quote::Quoted(id))?;
        }
        write!(f, " at {}:{}", self.line, self.column)
    }
}

/// An [`EntityPosition`] that outlives the parser.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct OwnedEntityPosition {
    name: String,
    system_id: Option<String>,
    public_id: Option<String>,
    line: u64,
    column: u64,
}

impl OwnedEntityPosition {
    pub(crate) fn new(place: EntityPosition<'_>) -> Self {
        Self {
            name: place.name.to_owned(),
            system_id: place.system_id.map(str::to_owned),
            public_id: place.public_id.map(str::to_owned),
            line: place.line,
            column: place.column,
        }
    }

    pub(crate) fn borrow(&self) -> EntityPosition<'_> {
        EntityPosition {
            name: &self.name,
            system_id: self.system_id.as_deref(),
            public_id: self.public_id.as_deref(),
            line: self.line,
            column: self.column,
        }
    }
}
