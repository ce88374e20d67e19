//! Character and entity references.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::fault::Fault;
use crate::chars::{char_at, is_char, name_end};
use crate::error::ErrorKind;
use crate::quote::Quoted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reference<'t> {
    /// A code point, which may be no legal character.
    Char(u32),
    Entity(&'t str),
}

/// Reads the reference whose `&` or `%` is at `start`, and gives its end. `Err` has the index at
/// which it stops being one.
///
/// `CharRef ::= '&#' [0-9]+ ';' | '&#x' [0-9a-fA-F]+ ';'`, `EntityRef ::= '&' Name ';'`
pub(crate) fn parse(text: &str, start: usize) -> Result<(Reference<'_>, usize), usize> {
    let bytes = text.as_bytes();
    let (reference, first, end) = if bytes[start..].starts_with(b"&#") {
        let (radix, first) =
            if bytes.get(start + 2) == Some(&b'x') { (16, start + 3) } else { (10, start + 2) };
        let digits = bytes[first..].iter().map_while(|&byte| char::from(byte).to_digit(radix));
        let (code, end) = digits.fold((0u32, first), |(code, end), digit| {
            (code.saturating_mul(radix).saturating_add(digit), end + 1)
        });
        (Reference::Char(code), first, end)
    } else {
        let end = name_end(text, start + 1);
        (Reference::Entity(&text[start + 1..end]), start + 1, end)
    };
    if end > first && bytes.get(end) == Some(&b';') { Ok((reference, end + 1)) } else { Err(end) }
}

/// The fault of a reference that [`parse`] refused at `at`.
#[cold]
pub(crate) fn malformed(text: &str, start: usize, at: usize) -> Box<Fault> {
    match char_at(text, at) {
        Some(c) if is_char(c) => {
            let (found, sign) = (Quoted(&text[start..at + c.len_utf8()]), &text[start..=start]);
            let escape = if sign == "&" { "&amp;" } else { "&#37;" };
            let message = format_args!(
                "a bare `{sign}`, which should be `{escape}`, or a malformed reference in {found}"
            );
            Fault::new(ErrorKind::InvalidToken, at, message)
        }
        _ => Fault::unexpected(text, start, at, "a reference", "`;`"),
    }
}

#[cold]
pub(crate) fn illegal(code: u32, start: usize) -> Box<Fault> {
    Fault::new(
        ErrorKind::InvalidCharRef,
        start,
        format_args!("a reference to the illegal character U+{code:04X}"),
    )
}

/// The character of one of the five entities that every document has.
pub(crate) fn predefined(name: &str) -> Option<char> {
    Some(match name {
        "lt" => '<',
        "gt" => '>',
        "amp" => '&',
        "apos" => '\'',
        "quot" => '"',
        _ => return None,
    })
}

/// The text of one of HTML's named entities.
pub(crate) fn html(name: &str) -> Option<&'static str> {
    static TABLE: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
        let rows = entities::ENTITIES.iter();
        rows.filter_map(|row| Some((row.entity.strip_prefix('&')?.strip_suffix(';')?, row.characters)))
            .collect()
    });
    TABLE.get(name).copied()
}
