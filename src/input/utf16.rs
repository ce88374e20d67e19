//! UTF-16, in either byte order.

use fearless_simd::{dispatch, mask8x64, prelude::*, u8x64, u16x32, u32x16};

use super::FlawKind;
use super::transcode::{LANES, Progress, SPARSE, Stage, Stop};

pub(super) fn decode<const BIG_ENDIAN: bool>(stage: &mut Stage, bytes: &[u8], text: &mut String) -> Progress {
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
            let mut codes: u16x32<S> = u8x64::from_slice(simd, group.as_flattened()).bitcast();
            if BIG_ENDIAN != cfg!(target_endian = "big") {
                codes = codes.swap_bytes();
            }
            let others = codes.simd_ge(0x80).to_bitmask();
            let (first, second) = simd.split_u8x64(u8x64::from_slice(simd, group.as_flattened()));
            let low = if BIG_ENDIAN { first.unzip_high(second) } else { first.unzip_low(second) };
            low.store_slice(&mut room[..LANES]);
            if others == 0 {
                (read, stage.len) = (read + LANES, stage.len + LANES);
                continue;
            } else if others.count_ones() <= SPARSE && !crate::simd::packs_bytes(simd) {
                taken = others.trailing_zeros() as usize;
                end = taken + 1;
            } else if !(codes & 0xF800).simd_eq(0xD800).any_true() {
                let (first, second) = codes.widen();
                let written = encode(simd, first, room);
                let written = written + encode(simd, second, &mut room[written..]);
                (read, stage.len) = (read + LANES, stage.len + written);
                continue;
            }
        }
        let (mut written, mut stop) = (taken, None);
        while taken < end {
            let first = unit(&rest[taken]);
            let single = char::from_u32(first.into()).ok_or(());
            match single.or_else(|()| join(first, rest.get(taken + 1).map(unit))) {
                Ok(c) => {
                    (taken, written) =
                        (taken + c.len_utf16(), written + c.encode_utf8(&mut room[written..]).len())
                }
                Err(why) => {
                    stop = Some(why);
                    break;
                }
            }
        }
        (read, stage.len) = (read + taken, stage.len + written);
        if stop.is_some() {
            return (read, stop);
        }
    }
    (read, None)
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

/// The character that a surrogate begins.
fn join(first: u16, second: Option<u16>) -> Result<char, Stop> {
    if second.is_none() && first < 0xDC00 {
        return Err(Stop::Incomplete);
    }
    let joined = char::decode_utf16([first, second.unwrap_or(0)]).next();
    joined.and_then(Result::ok).ok_or(Stop::Flaw(FlawKind::Invalid, 2))
}

#[cfg(test)]
mod tests {
    use super::{Stage, Stop, decode};
    use crate::input::Encoding;
    use crate::simd::forced::at_every_level;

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
                    (0..if round % 100 < 2 { round } else { round % 150 }).map(|_| part()).collect();
                let len = 2 * text.encode_utf16().count();
                let units = || text.encode_utf16().chain([0xDC00]).chain([0x4E00; 40]);
                let big: Vec<u8> = units().flat_map(u16::to_be_bytes).collect();
                let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
                let (mut stage, mut both) = (Stage::new(), String::new());
                let ends = [
                    decode::<true>(&mut stage, &big, &mut both),
                    decode::<false>(&mut stage, &little, &mut both),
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
