//! The encodings that can be read, and their labels.

use fearless_simd::{dispatch, prelude::*, u8x64};

/// An encoding that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    Ascii,
    Latin1,
    Utf16 {
        big_endian: bool,
    },
    Utf32 {
        big_endian: bool,
    },
    /// With `c1`, 0x80 to 0x9F are controls: the ISO part that a Windows code page extends.
    #[cfg(feature = "encodings")]
    SingleByte {
        table: &'static encoding_rs::Encoding,
        c1: bool,
    },
    #[cfg(feature = "encodings")]
    MultiByte(&'static encoding_rs::Encoding),
}

impl Encoding {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Ascii => "US-ASCII",
            Self::Latin1 => "ISO-8859-1",
            Self::Utf16 { big_endian: true } => "UTF-16BE",
            Self::Utf16 { big_endian: false } => "UTF-16LE",
            Self::Utf32 { big_endian: true } => "UTF-32BE",
            Self::Utf32 { big_endian: false } => "UTF-32LE",
            #[cfg(feature = "encodings")]
            Self::SingleByte { table, .. } | Self::MultiByte(table) => table.name(),
        }
    }

    /// Whether ASCII text has its own bytes in this encoding.
    pub(super) fn extends_ascii(self) -> bool {
        !matches!(self, Self::Utf16 { .. } | Self::Utf32 { .. })
    }

    /// The bytes that `text` takes in this encoding if none of its characters is irregular.
    #[inline]
    pub(super) fn usual_len(self, text: &str) -> u64 {
        (match self {
            Self::Utf8 | Self::Ascii => text.len(),
            Self::Utf16 { .. } => 2 * count_chars(text, 0xF0),
            Self::Utf32 { .. } => 4 * count_chars(text, 0xFF),
            #[cfg(feature = "encodings")]
            Self::MultiByte(_) => count_chars(text, 0xC0),
            _ => count_chars(text, 0xFF),
        }) as u64
    }
}

/// The number of characters, where one whose first byte is at least `double` counts twice.
#[inline]
fn count_chars(text: &str, double: u8) -> usize {
    let (blocks, tail) = text.as_bytes().as_chunks::<64>();
    let count = tail.iter().map(|&byte| usize::from(byte & 0xC0 != 0x80) + usize::from(byte >= double)).sum();
    if blocks.is_empty() { count } else { count + count_in_blocks(blocks, double) }
}

fn count_in_blocks(blocks: &[[u8; 64]], double: u8) -> usize {
    dispatch!(crate::simd::level(), simd => {
        let mut count = 0;
        for block in blocks {
            let bytes = u8x64::from_slice(simd, block);
            let (firsts, doubles) = (!(bytes & 0xC0).simd_eq(0x80), bytes.simd_ge(double));
            count += (firsts.to_bitmask().count_ones() + doubles.to_bitmask().count_ones()) as usize;
        }
        count
    })
}

/// What a label names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Label {
    Exact(Encoding),
    /// UTF-16 in either byte order.
    Utf16,
    /// UTF-32 in either byte order.
    Utf32,
}

impl Label {
    /// Looks a label up, whatever its case and its hyphens or underscores.
    pub(crate) fn parse(label: &[u8]) -> Option<Self> {
        let mut buffer = [0; 32];
        let mut len = 0;
        for byte in label.trim_ascii().iter().filter(|byte| !b"-_ ".contains(byte)) {
            *buffer.get_mut(len)? = byte.to_ascii_lowercase();
            len += 1;
        }
        let key = &buffer[..len];
        Some(Self::Exact(match key {
            b"utf8" | b"utf8sig" | b"cp65001" | b"unicode11utf8" => Encoding::Utf8,
            b"usascii" | b"ascii" | b"ansix3.41968" | b"iso646us" | b"us" | b"cp367" | b"csascii" => {
                Encoding::Ascii
            }
            b"iso88591" | b"iso88591:1987" | b"latin1" | b"isolatin1" | b"l1" | b"isoir100" | b"cp819"
            | b"ibm819" | b"csisolatin1" => Encoding::Latin1,
            b"utf16" | b"ucs2" | b"iso10646ucs2" | b"unicode" | b"csunicode" => return Some(Self::Utf16),
            b"utf32" | b"ucs4" | b"iso10646ucs4" => return Some(Self::Utf32),
            b"utf16le" | b"utf16be" => Encoding::Utf16 { big_endian: key[5] == b'b' },
            b"utf32le" | b"utf32be" => Encoding::Utf32 { big_endian: key[5] == b'b' },
            #[cfg(feature = "encodings")]
            _ => super::legacy::for_label(label, std::str::from_utf8(key).ok()?)?,
            #[cfg(not(feature = "encodings"))]
            _ => return None,
        }))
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
