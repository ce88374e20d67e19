//! UTF-8, UTF-32 and the single-byte encodings.
//!
//! Each function decodes as much as it can without meeting a flaw, and says what it met.

use fearless_simd::{dispatch, prelude::*, u8x32};

use super::FlawKind;

/// Why a decoder stopped short of the end.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stop {
    /// The rest is the start of a character.
    Incomplete,
    /// The next bytes, this many, are no character.
    Flaw(FlawKind, usize),
}

/// The bytes decoded, and what follows them.
pub(super) type Progress = (usize, Option<Stop>);

/// Appends bytes that are known to be whole characters of UTF-8.
pub(super) fn push_valid(bytes: &[u8], text: &mut String) {
    text.push_str(simdutf8::basic::from_utf8(bytes).expect("whole characters of UTF-8"));
}

pub(super) fn utf8(bytes: &[u8], text: &mut String) -> Progress {
    // A piece this small is still in the nearest cache when it is copied.
    let piece = &bytes[..bytes.len().min(8 << 10)];
    // Leaving out a last character that may be cut spares validating the rest twice.
    let lead = piece.iter().rev().take(3).position(|&byte| byte >= 0xC0);
    let whole = lead.map(|back| piece.len() - 1 - back).filter(|&len| len > 0).unwrap_or(piece.len());
    match simdutf8::compat::from_utf8(&bytes[..whole]) {
        Ok(valid) => {
            text.push_str(valid);
            (whole, None)
        }
        Err(error) => {
            let (valid, rest) = bytes.split_at(error.valid_up_to());
            push_valid(valid, text);
            let error = std::str::from_utf8(&rest[..rest.len().min(4)]).err();
            let stop = match error.and_then(|error| error.error_len()) {
                Some(1) => Stop::Flaw(FlawKind::LoneByte, 1),
                Some(len) => Stop::Flaw(FlawKind::Invalid, len),
                None => Stop::Incomplete,
            };
            (valid.len(), Some(stop))
        }
    }
}

pub(super) fn ascii(bytes: &[u8], text: &mut String) -> Progress {
    let blocks = bytes.chunks(64).take_while(|block| block.is_ascii()).map(<[u8]>::len).sum::<usize>();
    let len = blocks + bytes[blocks..].iter().take_while(|byte| byte.is_ascii()).count();
    push_valid(&bytes[..len], text);
    (len, (len < bytes.len()).then_some(Stop::Flaw(FlawKind::LoneByte, 1)))
}

/// Characters that are looked at together.
pub(super) const LANES: usize = 32;

/// Up to this many other characters among [`LANES`], the ASCII between them is copied as a whole.
pub(super) const SPARSE: u32 = 3;

/// UTF-8 on its way to the text. Safe code can append only checked text, and checking a few
/// kilobytes at a time costs far less than appending character by character.
#[derive(Debug)]
pub(super) struct Stage {
    bytes: [u8; Self::SIZE + 4 * LANES],
    pub len: usize,
}

impl Stage {
    const SIZE: usize = 4096;

    pub(super) fn new() -> Box<Self> {
        Box::new(Self { bytes: [0; Self::SIZE + 4 * LANES], len: 0 })
    }

    /// Room for [`LANES`] characters.
    #[inline(always)]
    pub(super) fn room(&mut self, text: &mut String) -> &mut [u8] {
        if self.len >= Self::SIZE {
            self.flush(text);
        }
        &mut self.bytes[self.len % Self::SIZE..][..4 * LANES]
    }

    pub(super) fn flush(&mut self, text: &mut String) {
        push_valid(&self.bytes[..std::mem::take(&mut self.len)], text);
    }
}

/// Each byte's character as up to three bytes of UTF-8 and their number, which is 0 for a flaw.
#[derive(Debug)]
pub(super) struct ByteTable([[u8; 4]; 256]);

impl ByteTable {
    pub(super) fn new(mut high: impl FnMut(u8) -> Option<char>) -> Box<Self> {
        Box::new(Self(std::array::from_fn(|byte| {
            let (mut entry, byte) = ([0; 4], byte as u8);
            if let Some(c) = if byte.is_ascii() { Some(char::from(byte)) } else { high(byte) } {
                entry[3] = c.encode_utf8(&mut entry).len() as u8;
            }
            entry
        })))
    }
}

pub(super) fn single_byte(table: &ByteTable, stage: &mut Stage, bytes: &[u8], text: &mut String) -> Progress {
    let read = dispatch!(crate::simd::level(), simd => stage_single_bytes(simd, table, stage, bytes, text));
    stage.flush(text);
    (read, (read < bytes.len()).then_some(Stop::Flaw(FlawKind::LoneByte, 1)))
}

#[inline(always)]
fn stage_single_bytes<S: Simd>(
    simd: S,
    table: &ByteTable,
    stage: &mut Stage,
    bytes: &[u8],
    text: &mut String,
) -> usize {
    let mut read = 0;
    while read < bytes.len() {
        let (room, rest) = (stage.room(text), &bytes[read..]);
        let (mut taken, mut end) = (0, rest.len().min(LANES));
        if let Some(group) = rest.first_chunk::<LANES>() {
            let others = u8x32::from_slice(simd, group).simd_ge(0x80).to_bitmask();
            room[..LANES].copy_from_slice(group);
            if others == 0 {
                (read, stage.len) = (read + LANES, stage.len + LANES);
                continue;
            } else if others.count_ones() <= SPARSE {
                taken = others.trailing_zeros() as usize;
                end = taken + 1;
            }
        }
        let mut written = taken;
        for entry in
            rest[taken..end].iter().map(|&byte| &table.0[usize::from(byte)]).take_while(|entry| entry[3] != 0)
        {
            room[written..written + 4].copy_from_slice(entry);
            (taken, written) = (taken + 1, written + usize::from(entry[3]));
        }
        (read, stage.len) = (read + taken, stage.len + written);
        if taken < end {
            break;
        }
    }
    read
}

pub(super) fn utf32(big_endian: bool, bytes: &[u8], text: &mut String) -> Progress {
    let (units, tail) = bytes.as_chunks::<4>();
    for (index, &unit) in units.iter().enumerate() {
        match char::from_u32(if big_endian { u32::from_be_bytes(unit) } else { u32::from_le_bytes(unit) }) {
            Some(c) => text.push(c),
            None => return (4 * index, Some(Stop::Flaw(FlawKind::Invalid, 4))),
        }
    }
    (4 * units.len(), (!tail.is_empty()).then_some(Stop::Incomplete))
}
