//! Telling the encoding from the first bytes (XML 1.0, appendix F).

use super::{Encoding, Label, UsualXmlDecl, junk, starts_with_xml_decl};

/// How far a declaration is followed. Past it, UTF-8 is assumed, and another label is an error.
const DECLARATION_REACH: usize = 1 << 20;

/// What decided the encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Evidence {
    /// Nothing: UTF-8 is the default.
    None,
    /// The declaration, or the pattern of zero bytes.
    Content,
    Bom,
    /// The caller, whose word makes the declaration irrelevant.
    Caller,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Detected {
    pub encoding: Encoding,
    pub evidence: Evidence,
    pub bom_len: usize,
    /// Junk comes first, and an XML declaration after it.
    pub declaration_after_junk: bool,
    /// What the input seems to be, if not XML text.
    pub foreign: Option<&'static str>,
}

impl Detected {
    pub(crate) const fn new(encoding: Encoding, evidence: Evidence) -> Self {
        Self { encoding, evidence, bom_len: 0, declaration_after_junk: false, foreign: None }
    }
}

/// A detection in progress.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Detector {
    pub forced: Option<Label>,
    pub skip_blanks: bool,
    pub skip_junk: bool,
    /// Junk is looked past only for the label, and only where no well-formed document begins so.
    pub junk_is_fault: bool,
    /// Bytes already searched for the declaration's end.
    pub searched: usize,
    /// Bytes of junk already searched for its start.
    pub junk_searched: usize,
}

const BOMS: [(&[u8], Encoding); 5] = [
    (b"\xEF\xBB\xBF", Encoding::Utf8),
    (b"\xFF\xFE\0\0", Encoding::Utf32 { big_endian: false }),
    (b"\0\0\xFE\xFF", Encoding::Utf32 { big_endian: true }),
    (b"\xFF\xFE", Encoding::Utf16 { big_endian: false }),
    (b"\xFE\xFF", Encoding::Utf16 { big_endian: true }),
];

const FOREIGN: [(&[u8], &str); 5] = [
    (b"\x1F\x8B", "gzip data"),
    (b"PK\x03\x04", "a zip archive"),
    (b"\x28\xB5\x2F\xFD", "zstd data"),
    (b"\xFD7zX", "xz data"),
    (b"\x4C\x6F\xA7\x94", "EBCDIC text, which is not supported"),
];

impl Detector {
    /// The encoding of input that begins with `head`, or `None` if more of it is needed.
    #[inline(always)]
    pub(super) fn detect(&mut self, head: &[u8], complete: bool) -> Option<Detected> {
        if let Some(usual) = UsualXmlDecl::at_start(head).filter(|_| self.forced.is_none()) {
            let evidence = if usual.names_utf8 { Evidence::Content } else { Evidence::None };
            return Some(Detected::new(Encoding::Utf8, evidence));
        }
        if let ([b'<', b'A'..=b'z', ..], None, false) = (head, self.forced, self.skip_junk) {
            return Some(Detected::new(Encoding::Utf8, Evidence::None));
        }
        self.detect_rare(head, complete)
    }

    fn detect_rare(&mut self, head: &[u8], complete: bool) -> Option<Detected> {
        let plainly_ascii = matches!(head, [b'<', 1..=127, ..]);
        if head.len() < 4 && !complete && !plainly_ascii {
            return None;
        }
        let bom = BOMS.iter().find(|(bom, _)| !plainly_ascii && head.starts_with(bom));
        let wide = match head {
            [0, 0, 0, 1..=127, ..] => Some(Encoding::Utf32 { big_endian: true }),
            [1..=127, 0, 0, 0, ..] => Some(Encoding::Utf32 { big_endian: false }),
            [0, 1..=127, ..] => Some(Encoding::Utf16 { big_endian: true }),
            [1..=127, 0, ..] => Some(Encoding::Utf16 { big_endian: false }),
            _ => None,
        };
        let mut detected = match (bom, self.forced, wide) {
            (Some(&(_, encoding)), None, _) => Detected::new(encoding, Evidence::Bom),
            (Some(&(_, encoding)), Some(_), _) => Detected::new(encoding, Evidence::Caller),
            (None, Some(label), Some(wide)) if label.allows(wide) => Detected::new(wide, Evidence::Caller),
            (None, Some(label), _) => Detected::new(label.encoding(), Evidence::Caller),
            (None, None, Some(wide)) => Detected::new(wide, Evidence::Content),
            (None, None, None) => Detected::new(Encoding::Utf8, Evidence::None),
        };
        detected.bom_len = bom.map_or(0, |(bom, _)| bom.len());
        if !plainly_ascii {
            detected.foreign = FOREIGN.iter().find(|row| head.starts_with(row.0)).map(|row| row.1);
        }
        if detected.encoding.extends_ascii() {
            self.read_declaration(&head[detected.bom_len..], complete, &mut detected)?;
        }
        Some(detected)
    }

    fn read_declaration(&mut self, head: &[u8], complete: bool, detected: &mut Detected) -> Option<()> {
        let mut start = 0;
        if self.skip_blanks {
            start = junk::blanks_end(head, complete)?;
            let after_junk = match self.skip_junk {
                // It has been found, and only its end is awaited.
                true if self.searched > 0 => Some(self.junk_searched).filter(|&at| at > 0),
                true if self.junk_is_fault && !junk::is_ill_formed(&head[start..], complete)? => None,
                true => junk::declaration_after(head, start, complete, &mut self.junk_searched)?,
                false => None,
            };
            (start, detected.declaration_after_junk) =
                (after_junk.unwrap_or(start), after_junk.is_some() && !self.junk_is_fault);
        }
        let rest = &head[start..head.len().min(DECLARATION_REACH)];
        let complete = complete || head.len() >= DECLARATION_REACH;
        if detected.evidence != Evidence::None {
            return Some(());
        }
        if !starts_with_xml_decl(rest) {
            return (complete || !b"<?xml".starts_with(rest)).then_some(());
        }
        let Some(end) = memchr::memchr(b'>', &rest[self.searched..]) else {
            self.searched = rest.len();
            return complete.then_some(());
        };
        if let Some(encoding) = declared_encoding(&rest[..self.searched + end]) {
            (detected.encoding, detected.evidence) = (encoding, Evidence::Content);
        }
        Some(())
    }
}

/// The encoding that a declaration in single bytes names, if that is one it can be in.
pub(super) fn declared_encoding(declaration: &[u8]) -> Option<Encoding> {
    declared_label(declaration)
        .and_then(Label::parse)
        .map(Label::encoding)
        .filter(|named| named.extends_ascii())
}

/// The label in a declaration, whose syntax is checked once it is decoded.
fn declared_label(declaration: &[u8]) -> Option<&[u8]> {
    let at = declaration.windows(8).position(|word| word == b"encoding")?;
    let value = declaration[at + 8..].trim_ascii_start().strip_prefix(b"=")?.trim_ascii_start();
    value.split(|byte| b"\"' ?".contains(byte)).find(|part| !part.is_empty())
}
