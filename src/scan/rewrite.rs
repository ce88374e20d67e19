//! Copying character data while resolving its common references and CRLFs.

use fearless_simd::{dispatch, prelude::*};

use super::Scratch;
use super::stops::{BLOCK, Stops, padded};
use crate::chars::is_char;

/// The bytes that one step may read or write: a block, and a block's copy that starts past a
/// reference at its end.
const REACH: usize = 2 * BLOCK + 16;

/// The input for which room is made at once.
const STRIDE: usize = 16 << 10;

/// The longest reference that is resolved here.
pub(crate) const LONGEST_REFERENCE: usize = 10;

/// A reference of at most 8 bytes that stands for one byte.
#[derive(Clone, Copy)]
struct Shortcut {
    pattern: u64,
    mask: u64,
    len: u8,
    byte: u8,
}

/// A perfect hash of the first four bytes of each shortcut.
#[inline(always)]
const fn slot(word: u64) -> usize {
    ((word as u32).wrapping_mul(0x2880_4791) >> 28) as usize
}

static SHORTCUTS: [Shortcut; 16] = {
    let known: [(&[u8], u8); 12] = [
        (b"&lt;", b'<'),
        (b"&gt;", b'>'),
        (b"&amp;", b'&'),
        (b"&quot;", b'"'),
        (b"&apos;", b'\''),
        (b"&#xA;", b'\n'),
        (b"&#xD;", b'\r'),
        (b"&#10;", b'\n'),
        (b"&#13;", b'\r'),
        (b"&#34;", b'"'),
        (b"&#39;", b'\''),
        (b"&#039;", b'\''),
    ];
    let mut table = [Shortcut { pattern: 1, mask: 0, len: 0, byte: 0 }; 16];
    let mut i = 0;
    while i < known.len() {
        let (text, byte) = known[i];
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

/// Appends `bytes[from..]` to `out` up to the first stop that is neither a common reference nor a
/// CRLF, and returns where that is.
pub(crate) fn rewrite(stops: &Stops, bytes: &[u8], from: usize, out: &mut Scratch) -> usize {
    let rest = stops.decidable(bytes, from);
    from + dispatch!(crate::simd::level(), simd => rewrite_all(simd, stops, rest, out))
}

#[inline(always)]
fn rewrite_all<S: Simd>(simd: S, stops: &Stops, bytes: &[u8], out: &mut Scratch) -> usize {
    // A copy cannot change under the writes, and so stays in registers.
    let (stops, mut read) = (stops.clone(), 0);
    let mut tail: [u8; 2 * REACH];
    loop {
        let mut source = &bytes[read..bytes.len().min(read + STRIDE)];
        let most = source.len();
        if most < REACH {
            tail = padded(source);
            source = &tail;
        }
        out.reserve(most.min(out.len.max(4 * REACH)) + REACH);
        let mut target = &mut out.bytes[out.len..];
        let (source_len, target_len, mut stopped) = (source.len(), target.len(), false);
        while let (Some(block), Some(room)) = (source.first_chunk(), target.first_chunk_mut()) {
            let (taken, written, stop) = rewrite_block(simd, &stops, block, room);
            (source, target) = (&source[taken % (2 * BLOCK)..], &mut target[written % (2 * BLOCK)..]);
            if stop {
                stopped = true;
                break;
            }
        }
        read += source_len - source.len();
        out.len += target_len - target.len();
        if stopped {
            match push_char_refs(&bytes[read..], out) {
                0 => return read,
                len => read += len,
            }
        }
    }
}

/// Appends the legal character references that `bytes` begins with, and returns their length.
#[inline(always)]
fn push_char_refs(bytes: &[u8], out: &mut Scratch) -> usize {
    let mut rest = bytes;
    while let [b'&', b'#', number @ ..] = rest {
        let found = match number {
            [b'x', digits @ ..] => char_ref::<16>(digits),
            digits => char_ref::<10>(digits),
        };
        let Some((c, after)) = found else { break };
        out.push_char(c);
        rest = after;
    }
    bytes.len() - rest.len()
}

/// The legal character that a few digits and a `;` stand for, and what follows them.
#[inline(always)]
fn char_ref<const RADIX: u32>(digits: &[u8]) -> Option<(char, &[u8])> {
    let mut code = 0;
    for (at, &byte) in digits.iter().enumerate().take(LONGEST_REFERENCE - "&#x".len()) {
        if byte == b';' {
            return char::from_u32(code).filter(|&c| is_char(c)).map(|c| (c, &digits[at + 1..]));
        }
        code = code * RADIX + char::from(byte).to_digit(RADIX)?;
    }
    None
}

/// Rewrites one block. Returns the bytes taken, the bytes written, and whether a stop ended it.
#[inline(always)]
fn rewrite_block<S: Simd>(
    simd: S,
    stops: &Stops,
    block: &[u8; REACH],
    room: &mut [u8; REACH],
) -> (usize, usize, bool) {
    let mut pending = stops.of_block(simd, block);
    room[..BLOCK].copy_from_slice(&block[..BLOCK]);
    // The output lags the input by `saved`. No shortcut holds a second stop.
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
            return (at, to, true);
        };
        taken = at + len;
        saved += len - 1;
        room[to + 1..][..BLOCK].copy_from_slice(&block[taken..][..BLOCK]);
        pending &= pending - 1;
    }
    taken = taken.max(BLOCK);
    (taken, taken - saved, false)
}
