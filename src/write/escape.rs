//! Escaping and unescaping a string by itself.

use std::borrow::Cow;

use super::text;
use crate::chars::{is_char, legal_char};
use crate::error::{Error, ErrorKind, Result};
use crate::position::Position;
use crate::quote::Quoted;
use crate::token::reference::{self, Reference};

/// Escapes a string so that it reads back the same as text, and as a value between either kind of quote.
///
/// Tabs and line ends become references too. A character that XML cannot hold, such as NUL, is an error.
///
/// ```
/// assert_eq!(saxifrage::escape("R&D <\"x\">\n")?, "R&amp;D &lt;&quot;x&quot;&gt;&#10;");
/// assert!(saxifrage::escape("\0").is_err());
/// # Ok::<(), saxifrage::Error>(())
/// ```
pub fn escape(text: &str) -> Result<Cow<'_, str>> {
    let (mut escaped, mut copied) = (String::new(), 0);
    for (at, c) in text.char_indices() {
        if !is_char(c) {
            let message = format!("XML cannot hold the character U+{:04X}", u32::from(c));
            return Err(error(ErrorKind::IllegalChar, message, text, at));
        }
        if let Some(reference) = u8::try_from(c).ok().and_then(text::reference) {
            escaped.extend([&text[copied..at], reference]);
            copied = at + 1;
        }
    }
    Ok(joined(escaped, text, copied))
}

/// Replaces character references and the five predefined entities. Any other `&` is an error.
///
/// The strings of events are unescaped already. This is for text that was escaped twice, or came from elsewhere.
///
/// ```
/// assert_eq!(saxifrage::unescape("R&amp;D &#x263A;")?, "R&D ☺");
/// assert!(saxifrage::unescape("&nbsp;").is_err());
/// # Ok::<(), saxifrage::Error>(())
/// ```
pub fn unescape(text: &str) -> Result<Cow<'_, str>> {
    let (mut plain, mut copied) = (String::new(), 0);
    for at in memchr::memchr_iter(b'&', text.as_bytes()) {
        let fault = |kind, message| error(kind, message, text, at);
        let Ok((found, end)) = reference::parse(text, at) else {
            return Err(fault(ErrorKind::InvalidToken, "a bare `&` or a malformed reference".to_owned()));
        };
        let (c, kind, what) = match found {
            Reference::Char(code) => (legal_char(code), ErrorKind::InvalidCharRef, "legal character"),
            Reference::Entity(name) => {
                (reference::predefined(name), ErrorKind::UndeclaredEntity, "predefined entity")
            }
        };
        plain.push_str(&text[copied..at]);
        plain.push(c.ok_or_else(|| fault(kind, format!("{} is no {what}", Quoted(&text[at..end]))))?);
        copied = end;
    }
    Ok(joined(plain, text, copied))
}

fn joined(head: String, text: &str, copied: usize) -> Cow<'_, str> {
    if copied == 0 { Cow::Borrowed(text) } else { Cow::Owned(head + &text[copied..]) }
}

#[cold]
fn error(kind: ErrorKind, message: String, text: &str, at: usize) -> Error {
    let before = &text[..at];
    let line = 1 + before.matches(['\r', '\n']).count() - before.matches("\r\n").count();
    let column = 1 + before.chars().rev().take_while(|c| !matches!(c, '\r' | '\n')).count();
    let mut position = Position::START;
    (position.offset, position.line, position.column) = (at as u64, line as u64, column as u64);
    Error::new(kind, message, position)
}
