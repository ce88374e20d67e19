//! A locator's answers as a value.

use std::fmt;

use super::place::Place;

/// A place with the identifiers of its document or external entity, which outlives the parse.
/// It displays as `system-id:line:column`.
///
/// ```
/// use saxifrage::sax::{self, InputSource};
///
/// let source = InputSource::from("<a>\n</b>").system_id("note.xml");
/// let location = sax::parse(source, &mut ()).unwrap_err().location().unwrap();
/// assert_eq!((location.system_id(), location.line()), (Some("note.xml"), 2));
/// assert_eq!(location.to_string(), "note.xml:2:3");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    line: u64,
    column: u64,
    public_id: Option<Box<str>>,
    system_id: Option<Box<str>>,
}

impl Location {
    pub(super) fn new(place: Place, (public_id, system_id): (Option<&str>, Option<&str>)) -> Self {
        let (public_id, system_id) = (public_id.map(Box::from), system_id.map(Box::from));
        Self { line: place.line, column: place.column, public_id, system_id }
    }

    /// The line, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The column, from 1, in Unicode scalar values.
    pub fn column(&self) -> u64 {
        self.column
    }

    /// The public identifier.
    pub fn public_id(&self) -> Option<&str> {
        self.public_id.as_deref()
    }

    /// The system identifier.
    pub fn system_id(&self) -> Option<&str> {
        self.system_id.as_deref()
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = crate::quote::Escaped(self.system_id().unwrap_or("<unknown>"));
        write!(f, "{name}:{}:{}", self.line, self.column)
    }
}
