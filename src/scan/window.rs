//! Bitmaps over a few kilobytes of text, which make a short search one load and a shift.

use fearless_simd::{dispatch, prelude::*};

use super::stops::{BLOCK, Stops, load, look_up, padded};

/// The most bytes classified at once.
const SIZE: usize = 4096;
const WORDS: usize = SIZE / BLOCK + 2;

/// What a search looks for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Class {
    /// A stop of text.
    Text,
    /// A stop of an attribute value, with either quote.
    Value,
    /// Anything but an ASCII name character; the colon too.
    Name,
}

/// A name character has a bit in common in these tables, indexed by its nibbles. The bits:
/// 1 `-.`, 2 digits, 4 `A-O a-o`, 8 `P-Z p-z`, 16 `_`.
const NAME_LOW: [u8; 16] = [10, 14, 14, 14, 14, 14, 14, 14, 14, 14, 12, 4, 4, 5, 5, 20];
const NAME_HIGH: [u8; 16] = [0, 0, 1, 2, 4, 24, 4, 8, 0, 0, 0, 0, 0, 0, 0, 0];

/// The stops of each [`Class`] in a stretch of text.
///
/// A search may end early, at a byte that is no stop: it does so at the window's end and outside
/// the window. It never passes a stop.
#[derive(Clone, Debug)]
pub(crate) struct Window {
    start: usize,
    len: usize,
    /// A bit a byte. The 64 bits from `len` on are set.
    maps: [[[u8; 8]; WORDS]; 3],
}

impl Window {
    pub(crate) const SIZE: usize = SIZE;

    pub(crate) fn new() -> Self {
        Self { start: 0, len: 0, maps: [[[0; 8]; WORDS]; 3] }
    }

    /// Forgets the text, which is about to move.
    pub(crate) fn clear(&mut self) {
        (self.start, self.len) = (0, 0);
    }

    /// Whether the window holds `at` and the `ahead` bytes after it.
    #[inline(always)]
    pub(crate) fn covers(&self, at: usize, ahead: usize) -> bool {
        at.wrapping_sub(self.start) < self.len.saturating_sub(ahead)
    }

    /// Whether classifying from `at` would show more of `bytes` than the window does.
    #[inline]
    pub(crate) fn can_advance(&self, bytes: &[u8], at: usize) -> bool {
        at < bytes.len() && (!self.covers(at, 0) || (at > self.start && self.start + self.len < bytes.len()))
    }

    /// The first possible stop of `class` at or after `from`.
    #[inline(always)]
    pub(crate) fn find(&self, class: Class, from: usize) -> usize {
        let map = self.maps[class as usize].as_flattened();
        let mut at = from;
        loop {
            let bit = at.wrapping_sub(self.start);
            if bit >= self.len {
                return at;
            }
            let word = map[bit % SIZE / 8..].first_chunk().map_or(!0, |word| u64::from_le_bytes(*word));
            match word >> (bit % 8) {
                0 => at += 56,
                stops => return at + stops.trailing_zeros() as usize,
            }
        }
    }

    /// Moves the window to `bytes[start..]`.
    #[inline(never)]
    pub(crate) fn classify(&mut self, bytes: &[u8], start: usize) {
        let rest = Stops::TEXT.decidable(bytes, start);
        (self.start, self.len) = (start, rest.len().min(SIZE));
        // The byte after the window decides its last pair.
        let rest = &bytes[start..bytes.len().min(start + SIZE + 1)];
        dispatch!(crate::simd::level(), simd => self.fill(simd, rest));
        let (word, bit) = (self.len / BLOCK, self.len % BLOCK);
        for map in &mut self.maps {
            map[word] = (u64::from_le_bytes(map[word]) | !0 << bit).to_le_bytes();
            map[word + 1] = [!0; 8];
        }
    }

    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S, mut rest: &[u8]) {
        for word in 0..SIZE / BLOCK {
            let Some(block) = rest.first_chunk::<{ BLOCK + 1 }>() else {
                return self.fill_word(simd, word, &padded(rest));
            };
            self.fill_word(simd, word, block);
            rest = &rest[BLOCK..];
        }
    }

    #[inline(always)]
    fn fill_word<S: Simd>(&mut self, simd: S, word: usize, block: &[u8; BLOCK + 1]) {
        let (bytes, next) = load(simd, block);
        let pairs = Stops::TEXT.pairs(bytes, next);
        let name = look_up(simd, &NAME_LOW, bytes & 15) & look_up(simd, &NAME_HIGH, bytes >> 4);
        let [texts, values, names] = &mut self.maps;
        texts[word] = (Stops::TEXT.singles(simd, bytes) | pairs).to_bitmask().to_le_bytes();
        values[word] = (Stops::ANY_VALUE.singles(simd, bytes) | pairs).to_bitmask().to_le_bytes();
        names[word] = name.simd_eq(0).to_bitmask().to_le_bytes();
    }
}
