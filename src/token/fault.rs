//! A fault found in some text, before it has a line and a column.

use std::fmt::Display;

use super::opening::Opening;
use crate::chars::{char_at, is_char};
use crate::error::ErrorKind;
use crate::limits::{Limit, Limits};
use crate::quote::Quoted;

pub(crate) type Faulty<T> = Result<T, Box<Fault>>;

#[derive(Debug)]
pub(crate) struct Fault {
    pub kind: ErrorKind,
    /// An index into the text that was being read.
    pub at: usize,
    pub message: String,
    /// Advice other than what its kind implies.
    pub hint: Option<&'static str>,
    pub io: Option<std::io::Error>,
}

impl Fault {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, at: usize, message: impl Display) -> Box<Self> {
        Box::new(Self { kind, at, message: message.to_string(), hint: None, io: None })
    }

    /// `text[at]`, or the end of the text, is not what the token that begins at `start` needs.
    #[cold]
    pub(crate) fn unexpected(text: &str, start: usize, at: usize, token: &str, expected: &str) -> Box<Self> {
        match char_at(text, at) {
            None => Self::unclosed(start, token),
            Some(c) if !is_char(c) => Self::illegal_char(at, c),
            Some(c) => {
                let found = Quoted(&text[at..at + c.len_utf8()]);
                Self::new(
                    ErrorKind::InvalidToken,
                    at,
                    format_args!("expected {expected} in {token}, not {found}"),
                )
            }
        }
    }

    /// The `<` at `start` opens nothing that may stand there.
    #[cold]
    pub(crate) fn stray(text: &str, start: usize, opening: Opening) -> Box<Self> {
        let at = start
            + match opening {
                Opening::Stray(distance) => distance,
                Opening::Section => {
                    text[start..].bytes().zip("<![CDATA[".bytes()).take_while(|(a, b)| a == b).count()
                }
                Opening::Declaration => 2,
                _ => 1,
            };
        match char_at(text, at) {
            Some(c) if !is_char(c) => Self::illegal_char(at, c),
            c => {
                let found = Quoted(&text[start..at + c.map_or(0, char::len_utf8)]);
                Self::new(
                    ErrorKind::InvalidToken,
                    at,
                    format_args!("a stray `<`, which should be `&lt;`, or misplaced markup in {found}"),
                )
            }
        }
    }

    /// Whether `lenient` reads on after such a fault.
    pub(crate) fn is_curable(&self) -> bool {
        use ErrorKind::{Io, Limit, NoRoot, UnclosedRecord, UnknownEncoding, UnreadableEntity};
        !matches!(self.kind, Io | Limit(_) | NoRoot | UnclosedRecord | UnknownEncoding | UnreadableEntity)
    }

    #[cold]
    pub(crate) fn unclosed(start: usize, token: &str) -> Box<Self> {
        Self::new(ErrorKind::UnclosedToken, start, format_args!("the input ends inside {token}"))
    }

    #[cold]
    pub(crate) fn illegal_char(at: usize, c: char) -> Box<Self> {
        Self::new(ErrorKind::IllegalChar, at, format_args!("the illegal character U+{:04X}", u32::from(c)))
    }

    #[cold]
    pub(crate) fn limit(limits: &Limits, limit: Limit, at: usize) -> Box<Self> {
        let what = match limit {
            Limit::Depth => "elements nested deeper",
            Limit::Attributes => "a tag with more attributes",
            Limit::Namespaces => "more namespace bindings in scope",
            Limit::NameLength => "a name or reference of more bytes",
            Limit::TokenLength => "a token or run of text of more bytes",
            Limit::EntityDepth => "entities nested deeper",
            Limit::Amplification | Limit::AmplificationThreshold => {
                "entities, defaults, repeated names or validation multiply the input by more"
            }
            Limit::DtdSize => "a DTD of more bytes",
            Limit::IdTableSize => "IDs and references to them of more bytes",
            Limit::InternedNames => "interned names of more bytes",
            Limit::RecordSize => "a record of more bytes",
        };
        let value = limits.get(limit);
        Self::new(ErrorKind::Limit(limit), at, format_args!("{what} than the `{limit}` limit of {value}"))
    }

    /// Refuses `amount` if it is over `limit`.
    pub(crate) fn check(limits: &Limits, limit: Limit, amount: usize, at: usize) -> Faulty<()> {
        if amount as u64 > limits.get(limit) { Err(Self::limit(limits, limit, at)) } else { Ok(()) }
    }
}

/// Refuses the first illegal character of `text[start..end]`.
pub(crate) fn check_chars(text: &str, start: usize, end: usize) -> Faulty<()> {
    match text[start..end].char_indices().find(|&(_, c)| !is_char(c)) {
        Some((at, c)) => Err(Fault::illegal_char(start + at, c)),
        None => Ok(()),
    }
}
