//! UTF-8, UTF-32 and the single-byte encodings.
//!
//! Each function decodes as much as it can without meeting a flaw, and says what it met.

use fearless_simd::{dispatch, prelude::*, u8x64};

use super::FlawKind;
use super::stage::{BLOCK, REACH, Room, Spelling, Stage, spell_out};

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

/// Each byte's character, which is empty for a flaw.
#[derive(Debug)]
pub(super) struct ByteTable([Spelling; 256]);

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

/// Up to this many other characters in a block, the ASCII between them is copied as a whole.
const SPARSE: u32 = 20;

/// Decodes as much as the stage holds.
pub(super) fn single_byte<'s>(table: &ByteTable, stage: &'s mut Stage, bytes: &[u8]) -> (&'s str, Progress) {
    let (text, read) = stage.fill(
        bytes,
        |bytes, out| dispatch!(crate::simd::level(), simd => convert_single_bytes(simd, table, bytes, out)),
    );
    let is_flaw = bytes.get(read).is_some_and(|&byte| table.0[usize::from(byte)][3] == 0);
    (text, (read, is_flaw.then_some(Stop::Flaw(FlawKind::LoneByte, 1))))
}

#[inline(always)]
fn convert_single_bytes<S: Simd>(simd: S, table: &ByteTable, bytes: &[u8], out: &mut [u8]) -> (usize, usize) {
    let (size, mut source, mut target) = (out.len(), bytes, out);
    while let (Some(block), Some(room)) = (source.first_chunk::<REACH>(), target.first_chunk_mut()) {
        let first = u8x64::from_slice(simd, &block[..BLOCK]);
        let others = first.simd_ge(0x80).to_bitmask();
        first.store_slice(&mut Room::as_mut_slice(room)[..BLOCK]);
        if others == 0 {
            (source, target) = (&source[BLOCK..], &mut target[BLOCK..]);
            continue;
        }
        let (taken, written) = if others.count_ones() <= SPARSE {
            spell_out(
                others,
                room,
                #[inline(always)]
                |at| table.0[usize::from(block[at])],
                #[inline(always)]
                |at| u8x64::from_slice(simd, &block[at..][..BLOCK]),
            )
        } else {
            one_by_one(table, &block[..BLOCK], room)
        };
        (source, target) = (&source[taken..], &mut target[written..]);
        if taken < BLOCK {
            break;
        }
    }
    (bytes.len() - source.len(), size - target.len())
}

#[inline(always)]
fn one_by_one(table: &ByteTable, block: &[u8], room: &mut Room) -> (usize, usize) {
    let mut written = 0;
    for (taken, &byte) in block.iter().enumerate() {
        let spelling = table.0[usize::from(byte)];
        if spelling[3] == 0 {
            return (taken, written);
        }
        room[written % 256..][..4].copy_from_slice(&spelling);
        written += usize::from(spelling[3]);
    }
    (block.len(), written)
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

#[cfg(test)]
mod tests {
    use super::{ByteTable, Stage, Stop, single_byte};
    use crate::input::windows_1252;
    use crate::simd::forced::at_every_level;

    #[test]
    fn single_bytes_of_any_density_are_decoded_up_to_one_that_is_no_character() {
        const UNDEFINED: u8 = 0x81;
        let table = ByteTable::new(|byte| (byte != UNDEFINED).then(|| windows_1252(byte)));
        at_every_level(|| {
            let (mut random, mut stage) = (fastrand::Rng::with_seed(1), Stage::new());
            for round in 0..1500 {
                let most = if round % 2 == 0 { 0x87 } else { 0xFF };
                let mut byte = || {
                    if random.usize(..=round % 41) == 0 { random.u8(0x82..=most) } else { random.u8(..0x80) }
                };
                let len = if round % 100 < 2 { 10 * round } else { round % 300 };
                let mut bytes: Vec<u8> = (0..len).map(|_| byte()).collect();
                let expected: String = bytes.iter().copied().map(windows_1252).collect();
                bytes.push(UNDEFINED);
                bytes.extend(std::iter::repeat_n(b'x', round % 200));
                let (mut text, mut read) = (String::new(), 0);
                let stop = loop {
                    let (piece, (taken, stop)) = single_byte(&table, &mut stage, &bytes[read..]);
                    (text, read) = (text + piece, read + taken);
                    if let Some(stop) = stop {
                        break stop;
                    }
                };
                assert!(matches!(stop, Stop::Flaw(_, 1)), "{stop:?}");
                assert_eq!((text, read), (expected, len));
            }
        });
    }
}
