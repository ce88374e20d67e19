//! The few XML declarations that nearly all documents begin with, told by comparing.
//!
//! Parsing one in full, for its encoding and again for its syntax, is a tenth of a small document's cost.

use std::ops::Range;

use crate::chars::is_space;

/// `'<?xml' S`
pub(crate) fn starts_with_xml_decl(bytes: &[u8]) -> bool {
    bytes.starts_with(b"<?xml") && bytes.get(5).copied().is_some_and(is_space)
}

/// `<?xml version="1.0" encoding="UTF-8" standalone="no" ?>`, with either quote, the label in
/// either case, and all but the version optional.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UsualXmlDecl {
    pub len: usize,
    pub names_utf8: bool,
    pub standalone: Option<bool>,
}

impl UsualXmlDecl {
    pub(crate) const VERSION: Range<usize> = 15..18;
    pub(crate) const ENCODING: Range<usize> = 30..35;

    #[inline]
    pub(crate) fn at_start(bytes: &[u8]) -> Option<Self> {
        let rest = after(bytes, b"<?xml version=", b"1.0")?;
        let named = after(rest, b" encoding=", b"UTF-8").or_else(|| after(rest, b" encoding=", b"utf-8"));
        let rest = named.unwrap_or(rest);
        let (rest, standalone) =
            match (after(rest, b" standalone=", b"yes"), after(rest, b" standalone=", b"no")) {
                (Some(rest), _) => (rest, Some(true)),
                (_, Some(rest)) => (rest, Some(false)),
                _ => (rest, None),
            };
        let rest = rest.strip_prefix(b" ").unwrap_or(rest).strip_prefix(b"?>")?;
        Some(Self { len: bytes.len() - rest.len(), names_utf8: named.is_some(), standalone })
    }
}

/// What follows `lead` and the quoted `value`, if `bytes` begin with those.
#[inline(always)]
fn after<'b>(bytes: &'b [u8], lead: &[u8], value: &[u8]) -> Option<&'b [u8]> {
    let (&quote, rest) = bytes.strip_prefix(lead)?.split_first()?;
    rest.strip_prefix(value)?.strip_prefix(&[quote]).filter(|_| quote == b'"' || quote == b'\'')
}
