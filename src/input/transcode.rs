//! The Unicode and single-byte encodings.
//!
//! Each function decodes as much as it can without meeting a flaw, and says what it met.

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
    // Leaving out a last character that may be cut spares validating the rest twice.
    let lead = bytes.iter().rev().take(3).position(|&byte| byte >= 0xC0);
    let whole = lead.map(|back| bytes.len() - 1 - back).filter(|&len| len > 0).unwrap_or(bytes.len());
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

/// Characters that are taken at once where all of them are ASCII.
const LANES: usize = 32;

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
    let mut read = 0;
    while read < bytes.len() {
        let room = stage.room(text);
        let group = &bytes[read..bytes.len().min(read + LANES)];
        if let Some(group) = group.first_chunk::<LANES>().filter(|group| group.is_ascii()) {
            room[..LANES].copy_from_slice(group);
            (read, stage.len) = (read + LANES, stage.len + LANES);
            continue;
        }
        let (mut taken, mut written) = (0, 0);
        for entry in group.iter().map(|&byte| table.0[usize::from(byte)]).take_while(|entry| entry[3] != 0) {
            room[written..written + 4].copy_from_slice(&entry);
            (taken, written) = (taken + 1, written + usize::from(entry[3]));
        }
        (read, stage.len) = (read + taken, stage.len + written);
        if taken < group.len() {
            break;
        }
    }
    stage.flush(text);
    (read, (read < bytes.len()).then_some(Stop::Flaw(FlawKind::LoneByte, 1)))
}

pub(super) fn utf16<const BIG_ENDIAN: bool>(stage: &mut Stage, bytes: &[u8], text: &mut String) -> Progress {
    let unit =
        |pair: &[u8; 2]| if BIG_ENDIAN { u16::from_be_bytes(*pair) } else { u16::from_le_bytes(*pair) };
    let (units, _) = bytes.as_chunks::<2>();
    let (mut read, mut stop) = (0, None);
    while read < units.len() && stop.is_none() {
        let room = stage.room(text);
        let group = units[read..].first_chunk::<LANES>();
        if let Some(group) = group.filter(|group| group.iter().fold(0, |all, pair| all | unit(pair)) < 0x80) {
            room.iter_mut().zip(group).for_each(|(byte, pair)| *byte = unit(pair) as u8);
            (read, stage.len) = (read + LANES, stage.len + LANES);
            continue;
        }
        let (end, mut written) = (units.len().min(read + LANES), 0);
        while read < end {
            let first = unit(&units[read]);
            let c = match (char::from_u32(first.into()), units.get(read + 1).map(unit)) {
                (Some(c), _) => Ok(c),
                (None, None) if first < 0xDC00 => Err(Stop::Incomplete),
                (None, second) => char::decode_utf16([first, second.unwrap_or(0)])
                    .next()
                    .and_then(Result::ok)
                    .ok_or(Stop::Flaw(FlawKind::Invalid, 2)),
            };
            let Ok(c) = c.map_err(|why| stop = Some(why)) else { break };
            written += c.encode_utf8(&mut room[written..]).len();
            read += c.len_utf16();
        }
        stage.len += written;
    }
    stage.flush(text);
    (2 * read, stop.or((2 * read < bytes.len()).then_some(Stop::Incomplete)))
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
