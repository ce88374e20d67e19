//! Writing JSON strings.

use std::io::Write;

use fearless_simd::{Level, dispatch, prelude::*, u8x32, u8x64};

pub(super) const BLOCK: usize = 32;

/// What a long string is looked at by.
const STRIDE: usize = 2 * BLOCK;

/// A text as the first `len` of some bytes that may go on, so that most loads are whole blocks.
#[derive(Clone, Copy)]
pub(super) struct Rest<'a> {
    pub bytes: &'a [u8],
    pub len: usize,
}

impl<'a> Rest<'a> {
    #[inline(always)]
    pub(super) fn text(self) -> &'a [u8] {
        &self.bytes[..self.len]
    }
}

impl<'a> From<&'a str> for Rest<'a> {
    #[inline(always)]
    fn from(text: &'a str) -> Self {
        Self { bytes: text.as_bytes(), len: text.len() }
    }
}

/// Appends `text` as a JSON string, between quotes.
///
/// Beyond what JSON demands, it escapes DEL and the C1 controls, which drive terminals, and U+2028
/// and U+2029, which some take for line ends.
///
/// ```
/// let mut out = Vec::new();
/// saxifrage::json::write_string(&mut out, "a \"b\"\u{9b}");
/// assert_eq!(out, br#""a \"b\"\u009b""#);
/// ```
#[inline]
pub fn write_string(out: &mut Vec<u8>, text: &str) {
    out.push(b'"');
    // Most strings are short and plain, and worth no call.
    match padded(text.as_bytes()) {
        Some(block) if dispatch!(Level::baseline(), simd => plain_len(simd, &block)) >= BLOCK => {
            out.extend_from_slice(text.as_bytes());
        }
        _ => escape(out, text.as_bytes(), text.len()),
    }
    out.push(b'"');
}

/// A block of all these bytes and no others but letters, if they fit. Loads that overlap spare a call.
#[inline(always)]
fn padded(bytes: &[u8]) -> Option<[u8; BLOCK]> {
    #[inline(always)]
    fn ends<const N: usize>(bytes: &[u8]) -> Option<[u8; BLOCK]> {
        let mut block = [b'a'; BLOCK];
        block[..N].copy_from_slice(bytes.first_chunk::<N>()?);
        block[N..2 * N].copy_from_slice(bytes.last_chunk::<N>()?);
        Some(block)
    }
    match bytes.len() {
        0 => Some([b'a'; BLOCK]),
        1 => ends::<1>(bytes),
        2..4 => ends::<2>(bytes),
        4..8 => ends::<4>(bytes),
        8..16 => ends::<8>(bytes),
        16..=BLOCK => ends::<16>(bytes),
        _ => None,
    }
}

/// How many bytes come before the first that can begin a character that is escaped.
#[inline(always)]
pub(super) fn plain_len<S: Simd>(simd: S, block: &[u8; BLOCK]) -> usize {
    (suspects(simd, block) as u32).trailing_zeros() as usize
}

/// A bit for each byte of a block that can begin a character that is escaped.
#[inline(always)]
fn suspects<S: Simd>(simd: S, block: &[u8]) -> u64 {
    let bytes = u8x32::from_slice(simd, &block[..BLOCK]);
    // Flipping this bit puts the quote right after the controls.
    let quoting = (bytes ^ 2).simd_le(0x20) | bytes.simd_eq(b'\\');
    let controls = bytes.simd_eq(0x7F) | (bytes | 0x20).simd_eq(0xE2);
    (quoting | controls).to_bitmask()
}

/// Appends the string of a [`Rest`], without its quotes.
#[inline(never)]
pub(super) fn escape(out: &mut Vec<u8>, bytes: &[u8], len: usize) {
    dispatch!(crate::simd::level(), simd => escape_all(simd, out, bytes, len));
}

#[inline(always)]
fn escape_all<S: Simd>(simd: S, out: &mut Vec<u8>, mut bytes: &[u8], mut len: usize) {
    // A stride, and a copy of that width from past a character at its end.
    let mut tail: [u8; 2 * STRIDE + 4];
    while len > 0 {
        let ahead = match bytes.first_chunk() {
            Some(ahead) => ahead,
            None => {
                tail = [0; _];
                tail[..bytes.len()].copy_from_slice(bytes);
                &tail
            }
        };
        let (mut from, end) = (0, len.min(STRIDE));
        if crate::simd::packs_bytes(simd) && escape_at_once(simd, out, ahead, end) {
            (bytes, len) = (&bytes[end..], len - end);
            continue;
        }
        let mut pending =
            (suspects(simd, ahead) | suspects(simd, &ahead[BLOCK..]) << BLOCK) & !0 >> (STRIDE - end);
        // A copy of fixed width that is cut back costs less than one of the exact length.
        let copy = |out: &mut Vec<u8>, from: usize, to: usize| {
            let start = out.len();
            out.extend_from_slice(&ahead[from..][..STRIDE]);
            out.truncate(start + to - from);
        };
        while pending != 0 {
            let at = pending.trailing_zeros() as usize;
            copy(out, from, at);
            (from, pending) = (at + escape_first(out, &ahead[at..]), pending & (pending - 1));
        }
        let taken = end.max(from);
        copy(out, from, taken);
        (bytes, len) = (&bytes[taken..], len - taken);
    }
}

/// Appends the first `len` bytes of a stride at one cost for any number of short escapes, unless
/// there may be another kind.
#[inline(always)]
fn escape_at_once<S: Simd>(simd: S, out: &mut Vec<u8>, ahead: &[u8], len: usize) -> bool {
    let bytes = u8x64::from_slice(simd, &ahead[..STRIDE]);
    let (next, third) =
        (u8x64::from_slice(simd, &ahead[1..][..STRIDE]), u8x64::from_slice(simd, &ahead[2..][..STRIDE]));
    let (is_control, wanted) = (bytes.simd_lt(0x20), !0 >> (STRIDE - len));
    let letters = u8x64::from_slice(simd, &SHORT[..STRIDE]).swizzle_dyn(bytes & 0x1F);
    let meant = is_control.select(letters, bytes);
    let others = meant.simd_eq(0)
        | bytes.simd_eq(0x7F)
        | (bytes.simd_eq(0xC2) & next.simd_lt(0xA0))
        | (bytes.simd_eq(0xE2) & (third | 1).simd_eq(0xA9));
    if others.to_bitmask() & wanted != 0 {
        return false;
    }
    // Each byte gets a backslash or a zero before it, and the zeros are squeezed out.
    let is_escaped = is_control | bytes.simd_eq(b'"') | bytes.simd_eq(b'\\');
    let before = is_escaped.select(u8x64::splat(simd, b'\\'), u8x64::splat(simd, 0));
    let (start, escaped) = (out.len(), is_escaped.to_bitmask() & wanted);
    let middle = start + len.min(BLOCK) + (escaped as u32).count_ones() as usize;
    for (pairs, end) in [
        (before.zip_low(meant), middle),
        (before.zip_high(meant), start + len + escaped.count_ones() as usize),
    ] {
        out.extend_from_slice(pairs.compress(!pairs.simd_eq(0)).as_slice());
        out.truncate(end);
    }
    true
}

/// By byte, what follows the backslash in its short escape, if it has one.
static SHORT: [u8; 256] = {
    let mut table = [0; 256];
    (table[b'"' as usize], table[b'\\' as usize]) = (b'"', b'\\');
    (table[b'\n' as usize], table[b'\t' as usize], table[b'\r' as usize]) = (b'n', b't', b'r');
    table
};

/// Writes the suspect that `bytes` begins with, and gives its length.
#[inline(always)]
fn escape_first(out: &mut Vec<u8>, bytes: &[u8]) -> usize {
    match *bytes {
        [byte, ..] if SHORT[usize::from(byte)] != 0 => {
            out.extend_from_slice(&[b'\\', SHORT[usize::from(byte)]])
        }
        [byte @ ..0x80, ..] => by_number(out, byte.into()),
        [0xC2, low @ ..0xA0, ..] => {
            by_number(out, low.into());
            return 2;
        }
        [0xE2, 0x80, low @ (0xA8 | 0xA9), ..] => {
            by_number(out, 0x2000 | u16::from(low & 0x3F));
            return 3;
        }
        _ => out.push(bytes[0]),
    }
    1
}

#[cold]
fn by_number(out: &mut Vec<u8>, code: u16) {
    let _ = write!(out, "\\u{code:04x}");
}

#[cfg(test)]
mod tests {
    use super::{escape, write_string};
    use crate::simd::forced::at_every_level;

    /// Each character that is escaped or begins like one, twice, with letters around it.
    fn check(befores: std::ops::Range<usize>, afters: &[usize], written: impl Fn(&str) -> Vec<u8>) {
        let letters: String = ('a'..='z').cycle().take(140).collect();
        for c in ('\0'..='\u{C0}').chain('\u{2027}'..='\u{202A}').chain(['\u{20A8}', '\u{1F4E6}']) {
            let expected = match c {
                '"' | '\\' | '\n' | '\t' | '\r' => c.escape_default().to_string(),
                _ if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') => format!("\\u{:04x}", c as u32),
                _ => c.to_string(),
            };
            for (before, &after) in
                befores.clone().flat_map(|before| afters.iter().map(move |after| (before, after)))
            {
                let (head, tail) = (&letters[..before], &letters[140 - after..]);
                for times in [1, 2] {
                    let found = written(&[head, &c.to_string().repeat(times), tail].concat());
                    assert_eq!(
                        String::from_utf8(found).unwrap(),
                        [head, &expected.repeat(times), tail].concat()
                    );
                }
            }
        }
    }

    #[test]
    fn every_kind_of_character_is_right_at_every_offset() {
        at_every_level(|| {
            check(0..70, &[0, 1, 2, 140], |text| {
                let (mut out, longer) = (Vec::new(), [text, &"\"".repeat(text.len() % 3 * 70)].concat());
                escape(&mut out, longer.as_bytes(), text.len());
                out
            });
        });
    }

    #[test]
    fn a_short_string_is_right_at_every_length() {
        check(0..34, &[0, 1, 2, 3, 5, 8, 13, 16, 21], |text| {
            let mut out = Vec::new();
            write_string(&mut out, text);
            out.strip_prefix(b"\"").and_then(|out| out.strip_suffix(b"\"")).unwrap().to_vec()
        });
    }
}
