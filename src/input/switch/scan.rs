//! The searches for places at which the encoding may change. Each gives the length if it finds none,
//! and stops at a `<` too near the end to judge.

use fearless_simd::{dispatch, mask8x64, prelude::*, u8x64};

use super::Ahead;
use super::context::Sections;
use super::width::BIG_ENDIAN_START;
use crate::input::Encoding;

/// A `<` before `?`, `!`, a zero or another byte below the letters, but for `/`.
fn is_rare(bytes: &[u8], at: usize) -> bool {
    bytes[at] == b'<' && bytes.get(at + 1).is_none_or(|next| next ^ 0x10 < 0x3F)
}

/// [`is_rare`] for the first 64 of 65 bytes. The top bit is flipped too, as vectors compare with signs.
#[inline(always)]
fn rare<S: Simd>(simd: S, bytes: &[u8]) -> mask8x64<S> {
    let next: fearless_simd::i8x64<S> = (u8x64::from_slice(simd, &bytes[1..65]) ^ 0x90).bitcast();
    u8x64::from_slice(simd, &bytes[..64]).simd_eq(b'<') & next.simd_lt(0xBF_u8.cast_signed())
}

/// The bytes that are tested at once for having no rare markup.
const GROUP: usize = 512;

/// The length of the groups at the start of `bytes` in which [`is_rare`] never holds, and which
/// with `CDATA` have no `]>` either.
#[inline(always)]
fn quiet_len<S: Simd, const CDATA: bool>(simd: S, bytes: &[u8]) -> usize {
    let mut rest = bytes;
    while let Some(group) = rest.first_chunk::<{ GROUP + 1 }>() {
        // A find is a byte above 0xC0, so keeping the highest saves comparing each block.
        let zero = u8x64::splat(simd, 0);
        let mut highest = zero;
        for at in (0..GROUP).step_by(64) {
            let block = u8x64::from_slice(simd, &group[at..][..64]);
            let next = u8x64::from_slice(simd, &group[at + 1..][..64]);
            let marks = if CDATA { block.simd_eq(b'<') | block.simd_eq(b']') } else { block.simd_eq(b'<') };
            highest = highest.max(marks.select(!zero, zero).saturating_sub(next ^ 0x10));
        }
        if highest.simd_gt(0xC0).any_true() {
            break;
        }
        rest = &rest[GROUP - rest.as_ptr().addr() % 64..];
    }
    bytes.len() - rest.len()
}

/// The first `<` that begins no tag, and no CDATA section that `sections` can simply take note of.
pub(super) fn rare_markup(ahead: Ahead<'_>, mut from: usize, sections: &mut Sections) -> usize {
    let bytes = ahead.bytes;
    let stops = |at: usize, sections: &mut Sections| {
        bytes[..at].ends_with(BIG_ENDIAN_START) || !sections.passes_cdata(&bytes[at..], at)
    };
    dispatch!(crate::simd::level(), simd => {
        loop {
            // Before bytes go, it has to be known whether a section ends in them. This spares a second search.
            if !ahead.last && sections.may_be_in_cdata() {
                let end = from + quiet_len::<_, true>(simd, &bytes[from..]);
                sections.pass_plain(bytes, from..end);
                from = end;
            } else {
                from += quiet_len::<_, false>(simd, &bytes[from..]);
            }
            for _ in 0..GROUP / 64 {
                let Some(block) = bytes[from..].first_chunk::<65>() else {
                    let mut rest = memchr::memchr_iter(b'<', &bytes[from..]).map(|len| from + len);
                    return rest.find(|&at| is_rare(bytes, at) && stops(at, sections)).unwrap_or(bytes.len());
                };
                let mut found = rare(simd, block).to_bitmask();
                while found != 0 {
                    let at = from + found.trailing_zeros() as usize;
                    if stops(at, sections) {
                        return at;
                    }
                    found &= found - 1;
                }
                from += 64;
            }
        }
    })
}

/// The first `<` that begins no tag, or with `tags` any; or with `text` a byte outside ASCII.
pub(super) fn markup_or_text(bytes: &[u8], mut from: usize, tags: bool, text: bool) -> usize {
    dispatch!(crate::simd::level(), simd => {
        while let Some(group) = bytes[from..].first_chunk::<65>() {
            let block = u8x64::from_slice(simd, &group[..64]);
            let markup = if tags { block.simd_eq(b'<') } else { rare(simd, group) };
            let found = if text { markup | block.simd_ge(0x80) } else { markup }.to_bitmask();
            if found != 0 {
                return from + found.trailing_zeros() as usize;
            }
            from += 64;
        }
        let stops = |&at: &usize| is_rare(bytes, at) || (tags && bytes[at] == b'<') || (text && bytes[at] >= 0x80);
        (from..bytes.len()).find(stops).unwrap_or(bytes.len())
    })
}

/// In UTF-16 or UTF-32, the first byte `<` that is not plainly that character before a tag's name.
pub(super) fn foreign_bracket(bytes: &[u8], mut from: usize, encoding: Encoding) -> usize {
    let (size, low) = (encoding.unit_len(), encoding.low_byte());
    if size == 2 {
        let in_place = 0x5555_5555_5555_5555_u64 << ((from + low) % 2);
        dispatch!(crate::simd::level(), simd => {
            while let Some(group) = bytes[from..].first_chunk::<66>() {
                let brackets = u8x64::from_slice(simd, &group[..64]).simd_eq(b'<').to_bitmask();
                let (next, after) = (u8x64::from_slice(simd, &group[1..65]), u8x64::from_slice(simd, &group[2..]));
                if brackets & !(in_place & (next.simd_eq(0) & !after.simd_eq(0)).to_bitmask()) != 0 {
                    break;
                }
                from += 64;
            }
        });
    }
    let is_plain = |at: usize| {
        at % size == low
            && matches!((size, &bytes[at + 1..]), (2, [0, 1..=255, ..]) | (4, [0, 0, 0, 1..=255, ..]))
    };
    let mut rest = memchr::memchr_iter(b'<', &bytes[from..]).map(|len| from + len);
    rest.find(|&at| !is_plain(at)).unwrap_or(bytes.len())
}

#[cfg(test)]
mod tests {
    use crate::input::{Decoder, Tracker};
    use crate::options::Options;
    use crate::simd::forced::at_every_level;

    #[test]
    fn a_declaration_counts_after_a_long_section_and_not_in_it_wherever_groups_and_chunks_end() {
        const LATIN1: &str = "<?xml version='1.0' encoding='ISO-8859-1'?>";
        at_every_level(|| {
            let mut random = fastrand::Rng::with_seed(1);
            for round in 0..600 {
                let [a, b, c, d] = [(); 4].map(|()| "x".repeat(random.usize(..1500)));
                let inner = [LATIN1, "]", "]>", "<![CDATA[", ""][round % 5];
                let first = format!("<a>{a}<![CDATA[{b}{inner}{c}é]]>{d}</a>{LATIN1}<a>");
                let bytes = [first.as_bytes(), b"\xC3\xA9</a>"].concat();
                let (mut decoder, mut tracker) =
                    (Decoder::new(&Options::new().fragments(true)), Tracker::new());
                let mut text = String::new();
                for chunk in bytes.chunks(random.usize(500..5000)) {
                    decoder.decode(chunk, false, &mut text, &mut tracker);
                }
                decoder.decode(&[], true, &mut text, &mut tracker);
                assert_eq!(text, first + "Ã©</a>", "round {round}");
            }
        });
    }
}
