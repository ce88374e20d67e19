//! Reading a document token by token, and places in its text.

use bumpalo::Bump;

use crate::chars::boundary_from;
use crate::document::{Document, Lender, Progress, Step, Text, Token};
use crate::error::{Error, ErrorKind, Result};
use crate::event::Event;
use crate::limits::Limit;
use crate::position::Position;

/// How many of the innermost ancestors an end tag is compared with, beside the root.
const NEAR_ANCESTORS: usize = 32;

/// Makes the next event the document's current one, or gives the token for it.
#[inline(always)]
pub(super) fn read(document: &mut Document, text: Text<'_>) -> Result<(Step, Token)> {
    match document.next_fast(text.text) {
        Token::Other => Ok((document.next(text)?, Token::Other)),
        token => Ok((Step::Event, token)),
    }
}

/// Goes on after the fast path has given `token`. The tags of a root, which it leaves to a call, are tokens too.
#[inline(always)]
pub(super) fn read_missed(document: &mut Document, token: Token, text: Text<'_>) -> Result<(Step, Token)> {
    match token {
        Token::Other => Ok((document.next(text)?, document.current_token())),
        token => Ok((Step::Event, token)),
    }
}

#[inline(always)]
pub(super) fn lend<'a>(document: &'a Document, token: Token, text: &'a str, arena: &'a Bump) -> Event<'a> {
    match token {
        Token::Other => general_event(document, text, arena),
        token => document.fast_event(token, text, Lender { document, arena }),
    }
}

#[inline(never)]
pub(super) fn general_event<'a>(document: &'a Document, text: &'a str, arena: &'a Bump) -> Event<'a> {
    document.event(text, Lender { document, arena })
}

/// The text up to the index `end`, which has ended only if that is all of it.
pub(super) fn shown(text: Text<'_>, end: usize) -> Text<'_> {
    let end = boundary_from(text.text, end.min(text.text.len()));
    Text { text: &text.text[..end], ended: text.ended && end == text.text.len() }
}

pub(super) fn index(document: &Document, offset: u64) -> usize {
    Progress(document).tracker().index(offset)
}

pub(super) fn offset(document: &Document, at: usize) -> u64 {
    Progress(document).tracker().stream_offset(at)
}

pub(super) fn position(document: &Document, text: &str, at: usize) -> Position {
    Progress(document).tracker().position(text, at, at)
}

pub(super) fn input_offset(document: &Document, text: &str, at: usize) -> u64 {
    Progress(document).tracker().offset(text, at, at)
}

pub(super) fn is_ancestor(document: &Document, depth: usize, name: &str) -> bool {
    let near = (1..=depth).rev().take(NEAR_ANCESTORS);
    near.chain((depth > 0).then_some(1)).any(|depth| document.open_name(depth) == name)
}

/// Whether no way on is left after this error.
pub(super) fn is_hopeless(document: &Document, error: &Error) -> bool {
    use ErrorKind::{EncodingMismatch, Io, NoRoot, UnknownEncoding};
    Progress(document).is_in_doctype()
        || matches!(error.kind(), Io | NoRoot | UnknownEncoding | EncodingMismatch)
        || matches!(error.kind(), ErrorKind::Limit(Limit::Amplification | Limit::IdTableSize))
}
