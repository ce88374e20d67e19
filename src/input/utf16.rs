//! UTF-16, in either byte order.

use fearless_simd::{dispatch, mask8x64, prelude::*, u8x64, u16x32, u32x16};

use super::FlawKind;
use super::stage::{BLOCK, REACH, Room, Spelling, Stage, spell_out};
use super::transcode::{Progress, Stop};

/// Decodes as much as the stage holds.
pub(super) fn decode<'s, const BIG_ENDIAN: bool>(stage: &'s mut Stage, bytes: &[u8]) -> (&'s str, Progress) {
    let (units, _) = bytes.as_chunks::<2>();
    let (text, read) = stage.fill(units, |units, out| {
        dispatch!(crate::simd::level(), simd => convert_units::<_, BIG_ENDIAN>(simd, units, out))
    });
    let stop = if 2 * read < bytes.len() { first_char::<BIG_ENDIAN>(&units[read..]).err() } else { None };
    (text, (2 * read, stop))
}

#[inline(always)]
fn convert_units<S: Simd, const BIG_ENDIAN: bool>(
    simd: S,
    units: &[[u8; 2]],
    out: &mut [u8],
) -> (usize, usize) {
    let (size, mut source, mut target) = (out.len(), units, out);
    loop {
        let mut step = (0, 0);
        // This loop makes no call, so its constants stay in registers.
        while let (Some(block), Some(room)) = (source.first_chunk::<REACH>(), target.first_chunk_mut()) {
            let bytes = narrowed::<S, BIG_ENDIAN>(simd, block);
            let others = bytes.simd_ge(0x80).to_bitmask();
            bytes.store_slice(&mut Room::as_mut_slice(room)[..BLOCK]);
            if others == 0 {
                (source, target) = (&source[BLOCK..], &mut target[BLOCK..]);
                continue;
            }
            let (taken, written) = convert::<S, BIG_ENDIAN>(simd, block, others, room);
            if taken < BLOCK {
                step = (taken, written);
                break;
            }
            (source, target) = (&source[BLOCK..], &mut target[written..]);
        }
        if let ((0, _), REACH.., Some(room)) = (step, source.len(), target.first_chunk_mut()) {
            step = one_by_one::<BIG_ENDIAN>(source, room);
        }
        if step.0 == 0 {
            return (units.len() - source.len(), size - target.len());
        }
        (source, target) = (&source[step.0..], &mut target[step.1..]);
    }
}

/// Converts a block as far as is possible without surrogates. Gives the units taken and the bytes written.
#[inline(always)]
fn convert<S: Simd, const BIG_ENDIAN: bool>(
    simd: S,
    block: &[[u8; 2]; REACH],
    others: u64,
    room: &mut Room,
) -> (usize, usize) {
    // Up to this many other characters, the ASCII between them is copied as a whole.
    let sparse = if crate::simd::packs_bytes(simd) { 4 } else { 12 };
    if others.count_ones() <= sparse {
        return spell_out(
            others,
            room,
            #[inline(always)]
            |at| spelling(unit::<BIG_ENDIAN>(block[at])),
            #[inline(always)]
            |at| narrowed::<S, BIG_ENDIAN>(simd, &block[at..]),
        );
    }
    let mut written = 0;
    for taken in [0, BLOCK / 2] {
        let codes = codes::<S, BIG_ENDIAN>(simd, &block[taken..]);
        if (codes & 0xF800).simd_eq(0xD800).any_true() {
            return (taken, written);
        }
        let (first, second) = codes.widen();
        written += encode(simd, first, &mut room[written % 256..]);
        written += encode(simd, second, &mut room[written % 256..]);
    }
    (BLOCK, written)
}

/// Converts a few characters of any kind, and none if the first is flawed or cut.
fn one_by_one<const BIG_ENDIAN: bool>(units: &[[u8; 2]], room: &mut Room) -> (usize, usize) {
    let (mut taken, mut written) = (0, 0);
    while taken < BLOCK / 4
        && let Ok(c) = first_char::<BIG_ENDIAN>(&units[taken..])
    {
        (taken, written) = (taken + c.len_utf16(), written + c.encode_utf8(&mut room[written..]).len());
    }
    (taken, written)
}

#[inline(always)]
fn unit<const BIG_ENDIAN: bool>(pair: [u8; 2]) -> u16 {
    if BIG_ENDIAN { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) }
}

/// The first 32 units.
#[inline(always)]
fn codes<S: Simd, const BIG_ENDIAN: bool>(simd: S, units: &[[u8; 2]]) -> u16x32<S> {
    let codes: u16x32<S> = u8x64::from_slice(simd, units[..BLOCK / 2].as_flattened()).bitcast();
    if BIG_ENDIAN == cfg!(target_endian = "big") { codes } else { codes.swap_bytes() }
}

/// The first 64 units as bytes, of which those outside ASCII stay outside it.
#[inline(always)]
fn narrowed<S: Simd, const BIG_ENDIAN: bool>(simd: S, units: &[[u8; 2]]) -> u8x64<S> {
    codes::<S, BIG_ENDIAN>(simd, units).saturating_narrow(codes::<S, BIG_ENDIAN>(simd, &units[BLOCK / 2..]))
}

/// For a unit outside ASCII.
#[inline(always)]
fn spelling(unit: u16) -> Spelling {
    let code = u32::from(unit);
    let (middle, last) = (code >> 6, code & 0x3F);
    let word = match unit {
        ..0x800 => middle | last << 8 | 0x0200_80C0,
        0xD800..0xE000 => 0,
        _ => code >> 12 | (middle & 0x3F) << 8 | last << 16 | 0x0380_80E0,
    };
    word.to_le_bytes()
}

/// Writes the UTF-8 of code points below U+10000, and gives its length.
#[inline(always)]
fn encode<S: Simd>(simd: S, codes: u32x16<S>, room: &mut [u8]) -> usize {
    const FIRSTS: u64 = u64::MAX / 0xF;
    let (middle, last) = (codes >> 6, codes & 0x3F);
    let two = middle | last << 8 | 0x80C0;
    let three = codes >> 12 | (middle & 0x3F) << 8 | last << 16 | 0x80_80E0;
    let words = codes.simd_lt(0x80).select(codes, codes.simd_lt(0x800).select(two, three));
    let bytes: u8x64<S> = if cfg!(target_endian = "big") { words.swap_bytes() } else { words }.bitcast();
    let kept = bytes.simd_ge(0x80).to_bitmask() | FIRSTS;
    bytes.compress(mask8x64::from_bitmask(simd, kept)).store_slice(&mut room[..64]);
    kept.count_ones() as usize
}

#[inline]
fn first_char<const BIG_ENDIAN: bool>(units: &[[u8; 2]]) -> Result<char, Stop> {
    match char::decode_utf16(units.iter().copied().map(unit::<BIG_ENDIAN>)).next() {
        Some(Ok(c)) => Ok(c),
        Some(Err(lone)) if units.len() > 1 || lone.unpaired_surrogate() >= 0xDC00 => {
            Err(Stop::Flaw(FlawKind::Invalid, 2))
        }
        _ => Err(Stop::Incomplete),
    }
}

#[cfg(test)]
mod tests {
    use super::{Progress, Stage, Stop, decode};
    use crate::input::Encoding;
    use crate::simd::forced::at_every_level;

    /// Appends the text up to the first stop.
    fn decode_all<const BIG_ENDIAN: bool>(stage: &mut Stage, bytes: &[u8], text: &mut String) -> Progress {
        let (mut read, mut stop) = (0, None);
        while stop.is_none() && read < bytes.len() {
            let (piece, progress) = decode::<BIG_ENDIAN>(stage, &bytes[read..]);
            text.push_str(piece);
            (read, stop) = (read + progress.0, progress.1);
        }
        (read, stop)
    }

    #[test]
    fn any_mix_of_characters_is_decoded_and_measured_up_to_a_lone_surrogate() {
        const OTHERS: [char; 9] =
            ['\0', '\u{7F}', '\u{80}', '\u{7FF}', '\u{800}', '\u{D7FF}', '\u{E000}', '\u{FFFF}', '🌱'];
        at_every_level(|| {
            let mut random = fastrand::Rng::with_seed(1);
            for round in 0..3000 {
                let others = &OTHERS[..OTHERS.len() - round % 2];
                let mut part = || {
                    if random.usize(..=round % 23) == 0 { others[random.usize(..others.len())] } else { 'x' }
                };
                let text: String =
                    (0..if round % 100 < 2 { 4 * round } else { round % 350 }).map(|_| part()).collect();
                let len = 2 * text.encode_utf16().count();
                let units = || {
                    text.encode_utf16()
                        .chain([0xDC00])
                        .chain(std::iter::repeat_n([0x4E00, 0x78][round / 2 % 2], 140))
                };
                let big: Vec<u8> = units().flat_map(u16::to_be_bytes).collect();
                let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
                let (mut stage, mut both) = (Stage::new(), String::new());
                let ends = [
                    decode_all::<true>(&mut stage, &big, &mut both),
                    decode_all::<false>(&mut stage, &little, &mut both),
                ];
                assert!(
                    ends.iter().all(|end| matches!(*end, (read, Some(Stop::Flaw(_, 2))) if read == len)),
                    "{ends:?}"
                );
                assert_eq!(both, text.repeat(2));
                assert_eq!(Encoding::Utf16 { big_endian: true }.usual_len(&text), len as u64);
            }
        });
    }
}
