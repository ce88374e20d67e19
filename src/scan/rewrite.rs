//! Copying character data while resolving its common references and CRLFs.

use fearless_simd::{dispatch, prelude::*};

use super::Scratch;
use super::line_ends::drop_returns;
use super::shortcuts::{Progress, REACH, all_at_once, cut_rest, one_by_one};
use super::stops::{BLOCK, Stops, padded};
use crate::chars::legal_char;

/// The input for which room is made at once.
const STRIDE: usize = 16 << 10;

/// The longest reference that is resolved here.
pub(crate) const LONGEST_REFERENCE: usize = 10;

/// Appends `bytes[from..]` to `out` up to the first stop that is neither a common reference nor a
/// CRLF, and returns where that is.
pub(crate) fn rewrite(stops: &Stops, bytes: &[u8], from: usize, out: &mut Scratch) -> usize {
    let rest = stops.decidable(bytes, from);
    from + if stops.pair == Stops::CDATA.pair {
        dispatch!(crate::simd::level(), simd => rewrite_all::<_, true>(simd, stops, rest, out))
    } else {
        dispatch!(crate::simd::level(), simd => rewrite_all::<_, false>(simd, stops, rest, out))
    }
}

#[inline(always)]
fn rewrite_all<S: Simd, const CDATA: bool>(simd: S, stops: &Stops, bytes: &[u8], out: &mut Scratch) -> usize {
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
        let (source_len, target_len, mut is_at_stop, mut is_cut) = (source.len(), target.len(), false, false);
        while let (Some(block), Some(room)) = (source.first_chunk(), target.first_chunk_mut()) {
            let Progress { taken, written, stopped } = match crate::simd::packs_bytes(simd) {
                _ if CDATA => drop_returns(simd, &stops, block, room),
                true => all_at_once(simd, &stops, block, room, &mut is_cut),
                false => one_by_one(simd, &stops, block, room),
            };
            (source, target) = (&source[taken % (2 * BLOCK)..], &mut target[written % (2 * BLOCK)..]);
            if stopped {
                is_at_stop = true;
                break;
            }
        }
        read += source_len - source.len() + if is_cut { cut_rest(source) } else { 0 };
        out.len += target_len - target.len();
        if is_at_stop {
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
            return legal_char(code).map(|c| (c, &digits[at + 1..]));
        }
        code = code * RADIX + char::from(byte).to_digit(RADIX)?;
    }
    None
}
