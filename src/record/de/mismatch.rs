//! Why an element does not fit a type, and where.

use std::fmt::{self, Display};

use serde::de::{Expected, Unexpected};

use crate::error::{Error, ErrorKind};
use crate::event::Extent;
use crate::position::Position;
use crate::quote::{Escaped, Quoted};
use crate::record::nodes::Nodes;
use crate::record::tree::Kind;

/// The most characters that are kept of a type's own message, which may quote a whole value.
const MESSAGE_CHARS: usize = 400;

pub(super) type Result<T> = std::result::Result<T, Mismatch>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    Missing(&'static str),
    /// A map or a repeat where the type takes one string.
    Shape,
    /// Told by the type in its own words.
    Custom,
    /// The tree has to be filled again, with its indentation.
    Indentation,
    Other,
}

#[derive(Debug)]
pub(crate) struct Mismatch(Box<Details>);

#[derive(Debug)]
struct Details {
    cause: Cause,
    message: String,
    hint: Option<&'static str>,
    /// The node, and the name of its attribute.
    place: Option<(usize, Option<Extent>)>,
}

impl Mismatch {
    #[cold]
    pub(super) fn new(cause: Cause, message: String, hint: Option<&'static str>) -> Self {
        Self(Box::new(Details { cause, message, hint, place: None }))
    }

    #[cold]
    pub(super) fn indentation() -> Self {
        Self::new(Cause::Indentation, "the indentation has been left out".to_owned(), None)
    }

    pub(crate) fn needs_indentation(&self) -> bool {
        self.cause() == Cause::Indentation
    }

    pub(super) fn cause(&self) -> Cause {
        self.0.cause
    }

    pub(super) fn is_placed(&self) -> bool {
        self.0.place.is_some()
    }

    /// The first place that is given stays, as it is the innermost.
    pub(super) fn place(&mut self, node: usize, attribute: Option<Extent>) {
        self.0.place.get_or_insert((node, attribute));
    }

    pub(super) fn at(mut self, node: usize) -> Self {
        self.place(node, None);
        self
    }

    /// `position_at` gives the place of an index into the source.
    #[cold]
    pub(crate) fn into_error(self, nodes: Nodes<'_>, position_at: impl FnOnce(usize) -> Position) -> Error {
        let Details { message, hint, place, .. } = *self.0;
        let (node, attribute) = place.unwrap_or_default();
        let (mut path, mut at, mut range) = (String::new(), 0, 0..nodes.tree.nodes.len());
        while let Some(index) = nodes.siblings(range).find(|&index| node < nodes.tree.end_of(index)) {
            let slot = &nodes.tree.nodes[index];
            if slot.kind != Kind::Element {
                break;
            }
            path.extend([if path.is_empty() { "" } else { "/" }, nodes.get(slot.text)]);
            if !slot.text.is_in_scratch() {
                at = slot.text.range().start.saturating_sub("<".len());
            }
            if index == node {
                break;
            }
            range = nodes.inside(index);
        }
        if let Some(name) = attribute {
            path.extend(["/@", nodes.get(name)]);
            at = if name.is_in_scratch() { at } else { name.range().start };
        }
        let message = format!("{}: {message}", Escaped(&path));
        let mut error = Error::new(ErrorKind::Deserialize, message, position_at(at));
        (error.0.hint, error.0.path) = (hint.map(str::to_owned), Some(path));
        error
    }
}

fn describe(found: Unexpected<'_>) -> String {
    match found {
        Unexpected::Str("") => "nothing".to_owned(),
        Unexpected::Str(text) => Quoted(text).to_string(),
        Unexpected::Map => "an element".to_owned(),
        other => other.to_string(),
    }
}

fn one_of(names: &[&str]) -> String {
    names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

impl serde::de::Error for Mismatch {
    #[cold]
    fn custom<T: Display>(message: T) -> Self {
        let message = message.to_string();
        let end = message.char_indices().nth(MESSAGE_CHARS).map_or(message.len(), |(at, _)| at);
        let cut = if end < message.len() { "…" } else { "" };
        Self::new(Cause::Custom, format!("{}{cut}", Escaped(&message[..end])), None)
    }

    #[cold]
    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let cause = if found == Unexpected::Map { Cause::Shape } else { Cause::Other };
        Self::new(cause, format!("expected {expected}, found {}", describe(found)), None)
    }

    #[cold]
    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::invalid_type(found, expected)
    }

    #[cold]
    fn unknown_variant(variant: &str, expected: &'static [&'static str]) -> Self {
        let message = format!("unknown variant {}, expected one of {}", Quoted(variant), one_of(expected));
        Self::new(Cause::Other, message, None)
    }

    #[cold]
    fn unknown_field(field: &str, expected: &'static [&'static str]) -> Self {
        let message = format!("unknown field {}, expected one of {}", Quoted(field), one_of(expected));
        Self::new(Cause::Other, message, None)
    }

    #[cold]
    fn missing_field(field: &'static str) -> Self {
        Self::new(Cause::Missing(field), format!("missing field `{field}`"), None)
    }

    #[cold]
    fn duplicate_field(field: &'static str) -> Self {
        let hint = match field {
            "$text" | "$value" => "for mixed content, use `$inner`, or `$value` with a list",
            _ => "make the field a list, or give its prefix or namespace",
        };
        Self::new(Cause::Shape, format!("duplicate field `{field}`"), Some(hint))
    }
}

impl Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Mismatch {}
