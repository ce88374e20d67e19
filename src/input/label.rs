//! The names of encodings, as IANA lists them and as Python and Java spell them.

use super::Encoding;

/// What a label names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Label {
    Exact(Encoding),
    /// UTF-16 in either byte order.
    Utf16,
    /// UTF-32 in either byte order.
    Utf32,
}

/// Each name is a key: in lower case, and with only its letters and digits.
const NAMES: [(Label, &str); 9] = [
    (
        Label::Exact(Encoding::Utf8),
        "utf8 utf8sig utf8bom u8 utf cp65001 unicode11utf8 unicode20utf8 utf8ucs2 utf8ucs4",
    ),
    (
        Label::Exact(Encoding::Ascii),
        "usascii ascii ascii7 us 646 ansix341968 ansix341986 iso646us iso646irv1991 iso646irv1983 isoir6 cp367 ibm367",
    ),
    (
        Label::Exact(Encoding::Latin1),
        "iso88591 iso885911987 iso8859 8859 88591 latin1 latin isolatin1 l1 isoir100 cp819 ibm819 819",
    ),
    (Label::Utf16, "utf16 u16 ucs2 iso10646ucs2 unicode unicodebig unicodelittle utf16lebom"),
    (Label::Utf32, "utf32 u32 ucs4 iso10646ucs4 utf32lebom utf32bebom"),
    (Label::Exact(Encoding::Utf16 { big_endian: false }), "utf16le ucs2le unicodelittleunmarked"),
    (Label::Exact(Encoding::Utf16 { big_endian: true }), "utf16be ucs2be unicodebigunmarked"),
    (Label::Exact(Encoding::Utf32 { big_endian: false }), "utf32le ucs4le"),
    (Label::Exact(Encoding::Utf32 { big_endian: true }), "utf32be ucs4be"),
];

impl Label {
    /// Looks a label up, whatever its case and its punctuation.
    pub(crate) fn parse(label: &[u8]) -> Option<Self> {
        let mut buffer = [0; 48];
        let mut len = 0;
        for byte in label.trim_ascii().iter().filter(|byte| !b"-_ .:".contains(byte)) {
            *buffer.get_mut(len)? = byte.to_ascii_lowercase();
            len += 1;
        }
        let key = std::str::from_utf8(&buffer[..len]).ok()?;
        // Nearly all documents have one of these, and need no search.
        match key {
            "utf8" => return Some(Self::Exact(Encoding::Utf8)),
            "iso88591" => return Some(Self::Exact(Encoding::Latin1)),
            "utf16" => return Some(Self::Utf16),
            _ => {}
        }
        // IANA gives each encoding an alias with `cs`, and Java puts `x-` before what IANA lacks.
        let key = key.strip_prefix("cs").or(key.strip_prefix('x')).unwrap_or(key);
        #[cfg(feature = "encodings")]
        if let Some(encoding) = super::legacy_label::find(key) {
            return Some(Self::Exact(encoding));
        }
        NAMES.iter().find(|(_, names)| names.split(' ').any(|name| name == key)).map(|row| row.0)
    }

    /// Whether text with this label may be read as `encoding`.
    pub(crate) fn allows(self, encoding: Encoding) -> bool {
        match self {
            Self::Exact(exact) => exact == encoding,
            Self::Utf16 => matches!(encoding, Encoding::Utf16 { .. }),
            Self::Utf32 => matches!(encoding, Encoding::Utf32 { .. }),
        }
    }

    /// The encoding, taking big-endian where nothing tells the order (RFC 2781).
    pub(super) fn encoding(self) -> Encoding {
        match self {
            Self::Exact(exact) => exact,
            Self::Utf16 => Encoding::Utf16 { big_endian: true },
            Self::Utf32 => Encoding::Utf32 { big_endian: true },
        }
    }
}
