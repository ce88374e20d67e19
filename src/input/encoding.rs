//! The encodings that can be read.

use fearless_simd::{dispatch, prelude::*, u8x64};

#[cfg(feature = "encodings")]
use super::page::Page;

/// What windows-1252 has at 0x80 to 0x9F.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8D}', 'Ž', '\u{8F}', '\u{90}',
    '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9D}', 'ž', 'Ÿ',
];

pub(crate) fn windows_1252(byte: u8) -> char {
    WINDOWS_1252.get(usize::from(byte.wrapping_sub(0x80))).copied().unwrap_or(char::from(byte))
}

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
    #[cfg(feature = "encodings")]
    SingleByte(Page),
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
            Self::SingleByte(page) => page.name(),
            #[cfg(feature = "encodings")]
            Self::MultiByte(table) => table.name(),
        }
    }

    /// Whether ASCII text has its own bytes in this encoding.
    pub(super) fn extends_ascii(self) -> bool {
        !matches!(self, Self::Utf16 { .. } | Self::Utf32 { .. })
    }

    /// The bytes of a code unit.
    pub(crate) fn unit_len(self) -> usize {
        match self {
            Self::Utf16 { .. } => 2,
            Self::Utf32 { .. } => 4,
            _ => 1,
        }
    }

    /// Where in its code unit an ASCII character has its byte.
    pub(super) fn low_byte(self) -> usize {
        match self {
            Self::Utf16 { big_endian: true } | Self::Utf32 { big_endian: true } => self.unit_len() - 1,
            _ => 0,
        }
    }

    /// Whether it is one of the CJK encodings.
    pub(super) fn is_multi_byte(self) -> bool {
        match self {
            #[cfg(feature = "encodings")]
            Self::MultiByte(_) => true,
            _ => false,
        }
    }

    /// Whether escape sequences change what its bytes mean.
    pub(crate) fn has_state(self) -> bool {
        match self {
            #[cfg(feature = "encodings")]
            Self::MultiByte(table) => !table.is_ascii_compatible(),
            _ => false,
        }
    }

    /// What a few bytes are in this legacy encoding, if they are text in it.
    pub(super) fn sample(self, bytes: &[u8]) -> Option<String> {
        match self {
            #[cfg(feature = "encodings")]
            Self::SingleByte(page) => bytes.iter().map(|&byte| page.char_of(byte)).collect(),
            #[cfg(feature = "encodings")]
            Self::MultiByte(table) => {
                table.decode_without_bom_handling_and_without_replacement(bytes).map(Into::into)
            }
            _ => Some(bytes.iter().copied().map(windows_1252).collect()),
        }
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
