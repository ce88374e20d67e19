//! A terminal's escape sequences (ECMA-48), which `lenient` drops whole.

use super::reference::{self, Reference};
use crate::chars::{boundary_from, char_at};

pub(crate) const ESC: u32 = 0x1B;
const BEL: u32 = 0x07;

/// The most bytes of a sequence. One that makes a link holds a URL.
const REACH: usize = 2048;

/// The most bytes of a reference in a sequence.
const LONGEST_REFERENCE: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sequence {
    EndsAt(usize),
    /// The ESC begins none.
    None,
    Undecided,
}

#[derive(Clone, Copy)]
enum Part {
    Introducer,
    /// After `ESC [`.
    Parameters,
    /// After `ESC (`.
    Charset,
    /// After `ESC ]`.
    Command,
    CommandText,
    /// After an ESC in the text of a command.
    Terminator,
}

/// The sequence whose ESC ends at `from`. In text and values, any of its characters may be a reference.
pub(crate) fn sequence(text: &str, from: usize, ended: bool, has_references: bool) -> Sequence {
    let reach = boundary_from(text, from + REACH);
    let (ended, text) = (ended || reach >= from + REACH, &text[..reach]);
    let (mut at, mut part) = (from, Part::Introducer);
    while let Some(c) = char_at(text, at) {
        let near = &text[..boundary_from(text, at + LONGEST_REFERENCE)];
        let code;
        (code, at) = match (has_references && c == '&').then(|| reference::parse(near, at)) {
            Some(Ok((Reference::Char(code), end))) => (code, end),
            Some(Err(end)) if end == text.len() && !ended => break,
            _ if c == '<' => return Sequence::None,
            _ => (u32::from(c), at + c.len_utf8()),
        };
        part = match (part, char::from_u32(code).unwrap_or_default()) {
            (Part::Introducer, '[') | (Part::Parameters, '0'..='9' | ':' | ';' | '=' | '?') => {
                Part::Parameters
            }
            (Part::Introducer, '(' | ')') => Part::Charset,
            (Part::Introducer, ']') => Part::Command,
            (Part::Parameters, 'a'..='z' | '@'..='Z' | '~')
            | (Part::Charset, 'A' | 'B' | '0')
            | (Part::Introducer, '7' | '8' | '=') => {
                return Sequence::EndsAt(at);
            }
            (Part::Terminator, '\\') => return Sequence::EndsAt(at),
            (Part::CommandText, _) if code == BEL => return Sequence::EndsAt(at),
            (Part::CommandText, _) if code == ESC => Part::Terminator,
            (Part::CommandText, '>') => return Sequence::None,
            (Part::Command, '0'..='9') | (Part::CommandText, ' '..) => Part::CommandText,
            _ => return Sequence::None,
        };
    }
    if ended { Sequence::None } else { Sequence::Undecided }
}
