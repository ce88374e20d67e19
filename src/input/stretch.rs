//! Lines and columns for a caller that asks at every event.

use fearless_simd::{Level, dispatch, prelude::*, u8x32, u8x64};

/// How far ahead the end of a line is looked for.
const REACH: usize = 2048;

/// A part of one line of the buffer, in which places need no counting.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub start: usize,
    /// How many indices from `start` on are on the line, and how many of those follow only ASCII.
    pub len: usize,
    pub ascii_len: usize,
    pub line: u64,
    pub column: u64,
}

impl Stretch {
    pub(super) const NONE: Self = Self { start: 0, len: 0, ascii_len: 0, line: 0, column: 0 };

    /// The stretch that begins at `text[start]`, which has this line and column.
    #[inline(always)]
    pub(super) fn at(text: &[u8], start: usize, line: u64, column: u64) -> Self {
        let rest = &text[start..text.len().min(start + REACH)];
        let (len, ascii_len) = dispatch!(crate::simd::level(), simd => measure(simd, rest));
        Self { start, len: len + 1, ascii_len: ascii_len.min(len) + 1, line, column }
    }

    /// Where the next line begins, if this stretch reaches to a line end that is known to be whole.
    #[inline(always)]
    fn next_start(self, text: &[u8]) -> Option<usize> {
        let after = self.start + self.len;
        match *text.get(after.wrapping_sub(2)..)?.first_chunk()? {
            [b'\r', b'\n', _] => None,
            [_, b'\r', b'\n'] => Some(after + 1),
            [_, b'\r' | b'\n', _] => Some(after),
            _ => None,
        }
    }

    /// The stretch on the next line.
    pub(super) fn next(self, text: &[u8]) -> Option<Self> {
        Some(Self::at(text, self.next_start(text)?, self.line + 1, 1))
    }

    /// The stretch on the next line, if that is short and ASCII. The vector level that is always there
    /// needs no call.
    #[inline(always)]
    pub(super) fn next_if_short(self, text: &[u8]) -> Option<Self> {
        let start = self.next_start(text)?;
        let head: &[u8; 32] = text.get(start..)?.first_chunk()?;
        let stops = dispatch!(Level::baseline(), simd => {
            let head = u8x32::from_slice(simd, head);
            (head.simd_eq(b'\n') | head.simd_eq(b'\r') | head.simd_ge(0x80)).to_bitmask()
        });
        let len = stops.trailing_zeros() as usize;
        head.get(len)?.is_ascii().then_some(Self {
            start,
            len: len + 1,
            ascii_len: len + 1,
            line: self.line + 1,
            column: 1,
        })
    }
}

/// How many bytes come before the first line end, and before the first byte that is not ASCII.
#[inline(always)]
fn measure<S: Simd>(simd: S, bytes: &[u8]) -> (usize, usize) {
    let (blocks, tail) = bytes.as_chunks::<64>();
    let (mut at, mut ascii_len) = (0, usize::MAX);
    for block in blocks {
        let block = u8x64::from_slice(simd, block);
        let (ends, wide) =
            ((block.simd_eq(b'\n') | block.simd_eq(b'\r')).to_bitmask(), block.simd_ge(0x80).to_bitmask());
        if wide != 0 {
            ascii_len = ascii_len.min(at + wide.trailing_zeros() as usize);
        }
        if ends != 0 {
            return (at + ends.trailing_zeros() as usize, ascii_len);
        }
        at += 64;
    }
    (
        at + tail.iter().take_while(|&&byte| byte.is_ascii() && !matches!(byte, b'\n' | b'\r')).count(),
        ascii_len,
    )
}
