//! The XML declaration and the text declaration.

use std::ops::Range;

use super::fault::{Fault, Faulty, check_chars};
use crate::chars::space_end;
use crate::error::ErrorKind;

/// The values of a declaration, as ranges of the text it was read from.
#[derive(Clone, Debug, Default)]
pub(crate) struct XmlDeclSpans {
    pub version: Option<Range<usize>>,
    pub encoding: Option<Range<usize>>,
    pub standalone: Option<bool>,
}

/// Reads the declaration that `text` is.
///
/// `XMLDecl ::= '<?xml' VersionInfo EncodingDecl? SDDecl? S? '?>'`,
/// `TextDecl ::= '<?xml' VersionInfo? EncodingDecl S? '?>'`
pub(crate) fn parse(text: &str, of_entity: bool) -> Faulty<XmlDeclSpans> {
    let what = if of_entity { "a text declaration" } else { "the XML declaration" };
    if !text.ends_with(['>', '<']) {
        check_chars(text, 0, text.len())?;
        return Err(Fault::unclosed(0, what));
    }
    let refuse = |at: usize, expected: &str| match check_chars(text, 0, text.len()) {
        Err(fault) => fault,
        Ok(()) => Fault::new(ErrorKind::InvalidXmlDecl, at, format_args!("expected {expected} in {what}")),
    };
    let mut at = "<?xml".len();
    let mut field = |name: &str, required: bool, valid: fn(&[u8]) -> bool, expected: &str| {
        let first = space_end(text, at);
        if first == at || !text[first..].starts_with(name) {
            return if required { Err(refuse(first, &format!("`{name}`"))) } else { Ok(None) };
        }
        let value =
            quoted_value(text, first + name.len()).map_err(|at| refuse(at, "`=` and a quoted value"))?;
        if !valid(&text.as_bytes()[value.clone()]) {
            return Err(refuse(value.start, expected));
        }
        at = value.end + 1;
        Ok(Some(value))
    };
    let version = field("version", !of_entity, is_version, "a version like `1.0`")?;
    let encoding = field("encoding", of_entity, is_encoding_name, "the name of an encoding")?;
    let mut standalone = None;
    if !of_entity {
        standalone = field("standalone", false, |value| matches!(value, b"yes" | b"no"), "`yes` or `no`")?;
    }
    let end = space_end(text, at);
    if &text[end..] != "?>" {
        return Err(refuse(end, "`?>`"));
    }
    Ok(XmlDeclSpans { version, encoding, standalone: standalone.map(|value| &text[value] == "yes") })
}

/// `Eq ("'" … "'" | '"' … '"')`
fn quoted_value(text: &str, from: usize) -> Result<Range<usize>, usize> {
    let (bytes, equals) = (text.as_bytes(), space_end(text, from));
    if bytes.get(equals) != Some(&b'=') {
        return Err(equals);
    }
    let open = space_end(text, equals + 1);
    let quote = bytes.get(open).filter(|byte| b"\"'".contains(byte)).ok_or(open)?;
    let len = bytes[open + 1..].iter().position(|byte| byte == quote).ok_or(open)?;
    Ok(open + 1..open + 1 + len)
}

/// `VersionNum ::= '1.' [0-9]+`
fn is_version(value: &[u8]) -> bool {
    value.strip_prefix(b"1.").is_some_and(|minor| !minor.is_empty() && minor.iter().all(u8::is_ascii_digit))
}

/// `EncName ::= [A-Za-z] ([A-Za-z0-9._] | '-')*`
fn is_encoding_name(value: &[u8]) -> bool {
    value.first().is_some_and(u8::is_ascii_alphabetic)
        && value.iter().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(byte))
}
