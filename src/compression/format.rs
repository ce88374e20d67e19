//! Telling a format by its first bytes, and the words for what is wrong with it.

use std::fmt::Display;
use std::io::{self, ErrorKind};

/// A compression whose streams may follow each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Compression {
    /// What messages call its data.
    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Gzip => "the gzip stream",
            Self::Bzip2 => "the bzip2 stream",
            Self::Xz => "the xz stream",
            Self::Zstd => "the zstd stream",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Compressed(Compression),
    Zip,
    /// A format that XML is found in and that is not read, with the way to get the XML out.
    Unread(&'static str),
}

/// What some first bytes show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    Of(Format),
    /// They are too few, and so far fit this format.
    StartOf(Format),
    Plain,
}

const MAGICS: [(&[u8], Format); 14] = [
    (b"\x1F\x8B", Format::Compressed(Compression::Gzip)),
    (b"BZh1", Format::Compressed(Compression::Bzip2)),
    (b"\xFD7zXZ\0", Format::Compressed(Compression::Xz)),
    (b"\x28\xB5\x2F\xFD", Format::Compressed(Compression::Zstd)),
    // A skippable frame, which `pzstd` begins with.
    (b"\x50\x2A\x4D\x18", Format::Compressed(Compression::Zstd)),
    (b"PK\x03\x04", Format::Zip),
    (b"PK\x05\x06", Format::Zip),
    (b"PK\x07\x08", Format::Unread("this is part of a split zip archive; join it with `zip -s 0`")),
    (b"7z\xBC\xAF\x27\x1C", Format::Unread("this is a 7z archive; pipe a member in through `7z e -so`")),
    (b"Rar!\x1A\x07", Format::Unread("this is a RAR archive; pipe a member in through `unrar p`")),
    (b"\x04\x22\x4D\x18", Format::Unread("this is LZ4 data; pipe it in through `lz4 -dc`")),
    (b"LZIP\x01", Format::Unread("this is lzip data; pipe it in through `lzip -dc`")),
    (b"\x1F\x9D", Format::Unread("this is `compress` data; pipe it in through `gzip -dc`")),
    (
        b"ElfFile\0",
        Format::Unread("this is a binary Windows event log; export it with `wevtutil qe FILE /lf:true`"),
    ),
];

/// The most bytes that [`sign`] looks at.
const LONGEST_MAGIC: usize = 8;

pub(super) fn sign(head: &[u8]) -> Sign {
    let mut bytes = [0; LONGEST_MAGIC];
    let bytes = &mut bytes[..head.len().min(LONGEST_MAGIC)];
    bytes.copy_from_slice(&head[..bytes.len()]);
    // Two of the magic numbers are families.
    match bytes {
        [b'B', b'Z', b'h', level @ b'1'..=b'9', ..] => *level = b'1',
        [kind @ 0x50..=0x5F, 0x2A, ..] | [kind @ 0x50..=0x5F] => *kind = 0x50,
        _ => {}
    }
    match MAGICS.iter().find(|(magic, _)| bytes.starts_with(magic) || magic.starts_with(bytes)) {
        Some(&(magic, format)) if bytes.len() >= magic.len() => Sign::Of(format),
        Some(&(_, format)) => Sign::StartOf(format),
        None => Sign::Plain,
    }
}

/// An error for which the bytes are to blame, and not the system that delivered them.
pub(super) fn bad_data(why: impl Display) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, why.to_string())
}
