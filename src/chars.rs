//! The character classes of XML 1.0, fifth edition.

const NAME_START: u8 = 1;
const NAME: u8 = 2;
const COLON: u8 = 4;

/// The classes of ASCII bytes. The colon has its own, as namespaces give it a meaning.
static CLASSES: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = match byte {
            b'A'..=b'Z' | b'a'..=b'z' | b'_' => NAME_START | NAME,
            b'0'..=b'9' | b'-' | b'.' => NAME,
            b':' => COLON,
            _ => 0,
        };
        byte += 1;
    }
    table
};

/// An ASCII `NameStartChar` other than the colon.
#[inline]
pub(crate) fn is_ascii_name_start(byte: u8) -> bool {
    CLASSES[usize::from(byte)] & NAME_START != 0
}

/// An ASCII `NameChar`.
#[inline]
pub(crate) fn is_ascii_name_char(byte: u8) -> bool {
    CLASSES[usize::from(byte)] != 0
}

/// `S ::= (#x20 | #x9 | #xD | #xA)+`
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n')
}

/// `Char ::= #x9 | #xA | #xD | [#x20-#xD7FF] | [#xE000-#xFFFD] | [#x10000-#x10FFFF]`
pub(crate) fn is_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// `NameStartChar`
#[inline]
pub(crate) fn is_name_start(c: char) -> bool {
    if c.is_ascii() {
        return CLASSES[c as usize] & (NAME_START | COLON) != 0;
    }
    matches!(c,
        '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}'
        | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}'
        | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}'
        | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

/// `NameChar`
#[inline]
pub(crate) fn is_name_char(c: char) -> bool {
    if c.is_ascii() {
        return is_ascii_name_char(c as u8);
    }
    is_name_start(c) || matches!(c, '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// `PubidChar ::= #x20 | #xD | #xA | [a-zA-Z0-9] | [-'()+,./:=?;!*#@$_%]`
pub(crate) fn is_pubid_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(c)
}

/// The character that begins at `at`.
#[inline]
pub(crate) fn char_at(text: &str, at: usize) -> Option<char> {
    text.get(at..)?.chars().next()
}

/// The end of the `NameChar`s that begin at `from`.
#[inline]
pub(crate) fn nmtoken_end(text: &str, from: usize) -> usize {
    let rest = &text[from..];
    from + rest.find(|c| !is_name_char(c)).unwrap_or(rest.len())
}

/// The end of the `Name` that begins at `from`, which is `from` if none does.
#[inline]
pub(crate) fn name_end(text: &str, from: usize) -> usize {
    if char_at(text, from).is_some_and(is_name_start) { nmtoken_end(text, from) } else { from }
}

/// The end of the white space that begins at `from`.
#[inline]
pub(crate) fn space_end(text: &str, mut from: usize) -> usize {
    while text.as_bytes().get(from).copied().is_some_and(is_space) {
        from += 1;
    }
    from
}

/// `Name ::= NameStartChar (NameChar)*`
pub(crate) fn is_name(text: &str) -> bool {
    !text.is_empty() && name_end(text, 0) == text.len()
}

/// `Nmtoken ::= (NameChar)+`
pub(crate) fn is_nmtoken(text: &str) -> bool {
    !text.is_empty() && nmtoken_end(text, 0) == text.len()
}

/// Where the local part of a `Name` begins, or `None` if it is not a `QName`.
///
/// `QName ::= (NCName ':')? NCName`
pub(crate) fn local_start(name: &str) -> Option<usize> {
    let Some(colon) = name.bytes().position(|byte| byte == b':') else { return Some(0) };
    let local = &name[colon + 1..];
    (colon > 0 && local.starts_with(is_name_start) && !local.bytes().any(|byte| byte == b':'))
        .then_some(colon + 1)
}

/// The first character boundary at or after `at`, or the end of `text`.
#[inline]
pub(crate) fn boundary_from(text: &str, at: usize) -> usize {
    match text.as_bytes().get(at) {
        None => text.len(),
        Some(..0x80) => at,
        Some(_) => (at..text.len()).find(|&at| text.is_char_boundary(at)).unwrap_or(text.len()),
    }
}

/// WFC: Legal Character
#[inline]
pub(crate) fn legal_char(code: u32) -> Option<char> {
    char::from_u32(code).filter(|&c| is_char(c))
}

/// What the prefixes `xml` and `xmlns` stand for.
pub(crate) const XML_URI: &str = "http://www.w3.org/XML/1998/namespace";
pub(crate) const XMLNS_URI: &str = "http://www.w3.org/2000/xmlns/";
