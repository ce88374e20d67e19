//! The commonest references, and two ways to resolve them and CRLF in a block of text.
//!
//! [`one_by_one`] costs a little for each reference. [`all_at_once`] costs the same for any number,
//! and pays only where the processor packs a vector's bytes in one instruction.

use fearless_simd::{mask8x64, prelude::*, u8x64};

use super::stops::{BLOCK, Stops};
use crate::hot::unlikely;

/// The bytes that one step may read or write: a block, and a block's copy that starts past a
/// reference at its end.
pub(super) const REACH: usize = 2 * BLOCK + 16;

/// Each is 4 to 6 bytes long, holds no second stop, and is told from the others by its first four.
const KNOWN: [(&[u8], u8); 14] = [
    (b"&lt;", b'<'),
    (b"&gt;", b'>'),
    (b"&amp;", b'&'),
    (b"&quot;", b'"'),
    (b"&apos;", b'\''),
    (b"&#x9;", b'\t'),
    (b"&#xA;", b'\n'),
    (b"&#xD;", b'\r'),
    (b"&#10;", b'\n'),
    (b"&#13;", b'\r'),
    (b"&#34;", b'"'),
    (b"&#38;", b'&'),
    (b"&#39;", b'\''),
    (b"&#039;", b'\''),
];

const SHORTEST: usize = 4;

/// What a step has done.
pub(super) struct Progress {
    pub taken: usize,
    pub written: usize,
    /// It has come to a stop that it cannot resolve.
    pub stopped: bool,
}

#[derive(Clone, Copy)]
struct Shortcut {
    pattern: u64,
    mask: u64,
    len: u8,
    byte: u8,
}

/// A perfect hash of the first four bytes.
const fn slot(word: u64) -> usize {
    ((word as u32).wrapping_mul(0x3E16_5ED3) >> 28) as usize
}

static SHORTCUTS: [Shortcut; 16] = {
    let mut table = [Shortcut { pattern: 1, mask: 0, len: 0, byte: 0 }; 16];
    let mut i = 0;
    while i < KNOWN.len() {
        let (text, byte) = KNOWN[i];
        let mut word = [0; 8];
        word.split_at_mut(text.len()).0.copy_from_slice(text);
        let pattern = u64::from_le_bytes(word);
        assert!(table[slot(pattern)].len == 0, "two shortcuts share a slot");
        table[slot(pattern)] =
            Shortcut { pattern, mask: !(!0 << (8 * text.len())), len: text.len() as u8, byte };
        i += 1;
    }
    table
};

/// Rewrites one block, and any reference that its end cuts.
#[inline(always)]
pub(super) fn one_by_one<S: Simd>(
    simd: S,
    stops: &Stops,
    block: &[u8; REACH],
    room: &mut [u8; REACH],
) -> Progress {
    let mut pending = stops.of_block(simd, block);
    room[..BLOCK].copy_from_slice(&block[..BLOCK]);
    // The output lags the input by `saved`.
    let (mut saved, mut taken) = (0, 0);
    while pending != 0 {
        let at = pending.trailing_zeros() as usize % BLOCK;
        let to = (at - saved) % BLOCK;
        let word = block[at..].first_chunk().map_or(0, |word| u64::from_le_bytes(*word));
        let shortcut = &SHORTCUTS[slot(word)];
        let len = if word & shortcut.mask == shortcut.pattern {
            room[to] = shortcut.byte;
            usize::from(shortcut.len % 8)
        } else if word as u16 == u16::from_le_bytes(*b"\r\n") {
            room[to] = stops.line_end;
            pending &= !(2 << at);
            2
        } else {
            return Progress { taken: at, written: to, stopped: true };
        };
        taken = at + len;
        saved += len - 1;
        room[to + 1..][..BLOCK].copy_from_slice(&block[taken..][..BLOCK]);
        pending &= pending - 1;
    }
    taken = taken.max(BLOCK);
    Progress { taken, written: taken - saved, stopped: false }
}

/// By the sum of the three bytes after the `&`: the byte that a reference stands for, and then the
/// five that come after its `&`, with zeros past its end.
static COLUMNS: [[u8; BLOCK]; 6] = {
    let mut columns = [[0; BLOCK]; 6];
    // The bytes of an unused place do not sum to it, so nothing matches them.
    columns[1][0] = 1;
    let mut i = 0;
    while i < KNOWN.len() {
        let (text, byte) = KNOWN[i];
        let place = (text[1] as usize + text[2] as usize + text[3] as usize) % BLOCK;
        assert!(columns[0][place] == 0, "two shortcuts share a place");
        columns[0][place] = byte;
        let mut at = 1;
        while at < columns.len() && at < text.len() {
            columns[at][place] = text[at];
            at += 1;
        }
        i += 1;
    }
    columns
};

/// Rewrites exactly one block, so that the next one's loads wait for nothing. `is_cut` tells whether
/// the block begins inside a reference or a CRLF, and is left ready for the next.
#[inline(always)]
pub(super) fn all_at_once<S: Simd>(
    simd: S,
    stops: &Stops,
    block: &[u8; REACH],
    room: &mut [u8; REACH],
    is_cut: &mut bool,
) -> Progress {
    let (bytes, next, found) =
        (shifted(simd, block, 0), shifted(simd, block, 1), stops.of_block(simd, block));
    let place = (next + shifted(simd, block, 2) + shifted(simd, block, 3)) & (BLOCK as u8 - 1);
    let mut misfit = bytes ^ stops.opener;
    for at in 1..COLUMNS.len() {
        let expected = column(simd, at, place);
        let difference = shifted(simd, block, at) ^ expected;
        misfit |= if at < SHORTEST { difference } else { difference.min(expected) };
    }
    let (references, line_ends) = (misfit.simd_eq(0), bytes.simd_eq(b'\r') & next.simd_eq(b'\n'));
    let meant = references
        .select(column(simd, 0, place), line_ends.select(u8x64::splat(simd, stops.line_end), bytes));

    // A carry runs from after each start to the first `;` or LF, and flips the bits on its way.
    let (starts, passable) =
        ((references | line_ends).to_bitmask(), !(bytes.simd_eq(b';') | bytes.simd_eq(b'\n')).to_bitmask());
    let (sum, runs_on) = passable.overflowing_add(starts << 1 | u64::from(*is_cut));
    let kept = !(sum ^ passable);
    meant.compress(mask8x64::from_bitmask(simd, kept)).store_slice(&mut room[..BLOCK]);
    let others = found & kept & !starts;
    if others != 0 {
        unlikely();
        let (taken, before) = (others.trailing_zeros() as usize, !others & (others - 1));
        *is_cut = false;
        return Progress { taken, written: (kept & before).count_ones() as usize, stopped: true };
    }
    *is_cut = runs_on | (starts >> (BLOCK - 1) != 0);
    Progress { taken: BLOCK, written: kept.count_ones() as usize, stopped: false }
}

/// How many of `bytes` are the rest of what [`all_at_once`] has cut.
#[inline]
pub(super) fn cut_rest(bytes: &[u8]) -> usize {
    bytes.iter().position(|byte| matches!(byte, b';' | b'\n')).map_or(0, |last| last + 1)
}

#[inline(always)]
fn shifted<S: Simd>(simd: S, block: &[u8; REACH], by: usize) -> u8x64<S> {
    u8x64::from_slice(simd, &block[by..][..BLOCK])
}

#[inline(always)]
fn column<S: Simd>(simd: S, number: usize, place: u8x64<S>) -> u8x64<S> {
    u8x64::from_slice(simd, &COLUMNS[number]).swizzle_dyn(place)
}
