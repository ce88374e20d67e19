//! The Unicode and single-byte encodings.
//!
//! Each function decodes as much as it can without meeting a flaw, and says what it met.

use std::hint::select_unpredictable;

use fearless_simd::{dispatch, prelude::*, u8x32, u8x64};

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
const LANES: usize = 32;

/// Up to this many other characters among [`LANES`], the ASCII between them is copied as a whole.
const SPARSE: u32 = 3;

/// UTF-8 on its way to the text. Safe code can append only checked text, and checking a few
/// kilobytes at a time costs far less than appending character by character.
#[derive(Debug)]
pub(super) struct Stage {
    bytes: [u8; Self::SIZE + 4 * LANES],
    len: usize,
}

impl Stage {
    const SIZE: usize = 4096;

    pub(super) fn new() -> Box<Self> {
        Box::new(Self { bytes: [0; Self::SIZE + 4 * LANES], len: 0 })
    }

    /// Room for [`LANES`] characters.
    #[inline(always)]
    fn room(&mut self, text: &mut String) -> &mut [u8] {
        if self.len >= Self::SIZE {
            self.flush(text);
        }
        &mut self.bytes[self.len % Self::SIZE..][..4 * LANES]
    }

    fn flush(&mut self, text: &mut String) {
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

pub(super) fn utf16<const BIG_ENDIAN: bool>(stage: &mut Stage, bytes: &[u8], text: &mut String) -> Progress {
    let (units, _) = bytes.as_chunks::<2>();
    let (read, stop) =
        dispatch!(crate::simd::level(), simd => stage_units::<_, BIG_ENDIAN>(simd, stage, units, text));
    stage.flush(text);
    (2 * read, stop.or((2 * read < bytes.len()).then_some(Stop::Incomplete)))
}

#[inline(always)]
fn stage_units<S: Simd, const BIG_ENDIAN: bool>(
    simd: S,
    stage: &mut Stage,
    units: &[[u8; 2]],
    text: &mut String,
) -> Progress {
    let unit =
        |pair: &[u8; 2]| if BIG_ENDIAN { u16::from_be_bytes(*pair) } else { u16::from_le_bytes(*pair) };
    let mut read = 0;
    while read < units.len() {
        let (room, rest) = (stage.room(text), &units[read..]);
        let (mut taken, mut end) = (0, rest.len().min(LANES));
        if let Some(group) = rest.first_chunk::<LANES>() {
            let pairs = u8x64::from_slice(simd, group.as_flattened());
            let (first, second) = simd.split_u8x64(pairs);
            let (even, odd) = (first.unzip_low(second), first.unzip_high(second));
            let (low, high) = if BIG_ENDIAN { (odd, even) } else { (even, odd) };
            let others = !(high | (low & 0x80)).simd_eq(0).to_bitmask() as u32;
            low.store_slice(&mut room[..LANES]);
            if others == 0 {
                (read, stage.len) = (read + LANES, stage.len + LANES);
                continue;
            }
            taken = others.trailing_zeros() as usize;
            end = if others.count_ones() <= SPARSE {
                taken + 1
            } else {
                LANES - others.leading_zeros() as usize
            };
        }
        let (mut written, mut stop) = (taken, None);
        while taken < end {
            let first = unit(&rest[taken]);
            if !(0xD800..0xE000).contains(&first) {
                let (word, len) = encode(first.into());
                room[written..written + 4].copy_from_slice(&word.to_le_bytes());
                (taken, written) = (taken + 1, written + len);
                continue;
            }
            let Ok(c) = join(first, rest.get(taken + 1).map(unit)).map_err(|why| stop = Some(why)) else {
                break;
            };
            (taken, written) = (taken + 2, written + c.encode_utf8(&mut room[written..]).len());
        }
        (read, stage.len) = (read + taken, stage.len + written);
        if stop.is_some() {
            return (read, stop);
        }
    }
    (read, None)
}

/// The UTF-8 of a code point below U+10000, first byte lowest, and its length. It takes no branch.
#[inline(always)]
fn encode(code: u32) -> (u32, usize) {
    let (middle, last) = (code >> 6, code & 0x3F);
    let two = 0x80C0 | middle | last << 8;
    let three = 0x80_80E0 | code >> 12 | (middle & 0x3F) << 8 | last << 16;
    let word = select_unpredictable(code < 0x80, code, select_unpredictable(code < 0x800, two, three));
    (word, 1 + usize::from(code >= 0x80) + usize::from(code >= 0x800))
}

/// The character that a surrogate begins.
fn join(first: u16, second: Option<u16>) -> Result<char, Stop> {
    if second.is_none() && first < 0xDC00 {
        return Err(Stop::Incomplete);
    }
    let joined = char::decode_utf16([first, second.unwrap_or(0)]).next();
    joined.and_then(Result::ok).ok_or(Stop::Flaw(FlawKind::Invalid, 2))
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
