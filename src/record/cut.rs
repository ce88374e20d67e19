//! A place between two records, with all that is needed to read on from there.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, ErrorKind};
use crate::input::{Encoding, Evidence, Label};
use crate::position::Position;
use crate::record::damage::shapes::Shapes;

const HEADING: &str = concat!("saxifrage-cut-", env!("CARGO_PKG_VERSION"));
const EVIDENCE: [Evidence; 4] = [Evidence::None, Evidence::Content, Evidence::Bom, Evidence::Caller];

/// The start of a record, with the line, encoding, DTD and ancestors that hold there.
///
/// [`Records::plan_cuts`](crate::Records::plan_cuts) makes them. To send one to another process, take its
/// text with `to_string` and `parse` that there. The text is not for storing: only this version reads it.
#[derive(Clone, Debug, PartialEq)]
pub struct Cut {
    pub(crate) position: Position,
    pub(crate) encoding: (Encoding, Evidence),
    pub(crate) shapes: Shapes,
    /// What precedes the record on its line, with the `>` of a record that ends there.
    pub(crate) lead: String,
    /// A document that goes as far as the record: the DOCTYPE, and what the ancestors hold.
    pub(crate) context: String,
}

impl Cut {
    /// The start of the input.
    pub(crate) fn first() -> Self {
        let (shapes, lead, context) = Default::default();
        Self { position: Position::START, encoding: (Encoding::Utf8, Evidence::None), shapes, lead, context }
    }

    /// Its offset in the input.
    pub fn offset(&self) -> u64 {
        self.position.offset
    }

    fn from_text(text: &str) -> Option<Self> {
        let (head, rest) = text.split_once('\n')?;
        let [HEADING, offset, line, column, label, evidence, lead, names, holders] =
            *head.split(' ').collect::<Vec<_>>()
        else {
            return None;
        };
        let position =
            Position { offset: offset.parse().ok()?, line: line.parse().ok()?, column: column.parse().ok()? };
        let Label::Exact(encoding) = Label::parse(label.as_bytes())? else { return None };
        let (lead, context) = rest.split_at_checked(lead.parse().ok()?)?;
        let mut shapes = Shapes::default();
        names.split_terminator(',').for_each(|name| shapes.note_name(name.as_bytes()));
        holders.split_terminator(',').for_each(|name| shapes.note_holder(name));
        let encoding = (encoding, *EVIDENCE.get(evidence.parse::<usize>().ok()?)?);
        let is_sane = position.offset.max(position.line).max(position.column) <= i64::MAX as u64 / 2;
        is_sane.then(|| Self {
            position,
            encoding,
            shapes,
            lead: lead.to_owned(),
            context: context.to_owned(),
        })
    }
}

impl fmt::Display for Cut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            position: Position { offset, line, column },
            encoding: (encoding, evidence),
            shapes,
            lead,
            context,
        } = self;
        let evidence = EVIDENCE.iter().position(|known| known == evidence).unwrap_or_default();
        let (names, holders): (Vec<_>, Vec<_>) = (shapes.names().collect(), shapes.holders().collect());
        let (label, names, holders) = (encoding.name(), names.join(","), holders.join(","));
        write!(
            f,
            "{HEADING} {offset} {line} {column} {label} {evidence} {} {names} {holders}\n{lead}{context}",
            lead.len()
        )
    }
}

impl FromStr for Cut {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refusal =
            || Error::new(ErrorKind::Range, "the text is no cut of this version".to_owned(), Position::START);
        Self::from_text(text).ok_or_else(refusal)
    }
}
