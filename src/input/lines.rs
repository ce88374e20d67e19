//! Counting lines and columns.

use fearless_simd::{dispatch, prelude::*, u8x64};

/// A line and column, with what is needed to count on from there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LineCursor {
    pub line: u64,
    pub column: u64,
    after_cr: bool,
}

impl LineCursor {
    pub(crate) const START: Self = Self { line: 1, column: 1, after_cr: false };

    /// Moves past a piece of UTF-8.
    #[inline(always)]
    pub(crate) fn advance(&mut self, mut bytes: &[u8]) {
        // Aligned loads are worth a few single steps on a long piece.
        if bytes.len() > 4096 {
            let head;
            (head, bytes) = bytes.split_at(bytes.as_ptr().addr().wrapping_neg() % 64);
            self.step_over(head);
        }
        let (blocks, tail) = bytes.as_chunks::<64>();
        if !blocks.is_empty() {
            *self = self.past_many(blocks);
        }
        let (words, rest) = tail.as_chunks::<8>();
        for word in words {
            if is_plain(word) {
                (self.column, self.after_cr) = (self.column + 8, false);
            } else {
                self.step_over(word);
            }
        }
        // The last word overlaps those before it.
        if !rest.is_empty() && bytes.last_chunk().is_some_and(is_plain) {
            (self.column, self.after_cr) = (self.column + rest.len() as u64, false);
        } else {
            self.step_over(rest);
        }
    }

    #[inline(never)]
    fn past_many(self, blocks: &[[u8; 64]]) -> Self {
        dispatch!(crate::simd::level(), simd => self.past_blocks(simd, blocks))
    }

    #[inline(always)]
    fn step_over(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            match byte {
                b'\n' if self.after_cr => {}
                b'\n' | b'\r' => (self.line, self.column) = (self.line + 1, 1),
                _ => self.column += u64::from(byte & 0xC0 != 0x80),
            }
            self.after_cr = byte == b'\r';
        }
    }

    #[inline(always)]
    fn past_blocks<S: Simd>(mut self, simd: S, blocks: &[[u8; 64]]) -> Self {
        // Only the last line's characters count, so lines are counted first.
        let (first_line, was_after_cr) = (self.line, self.after_cr);
        // Summing the counts does not pay for a few blocks.
        let mut expects_cr = self.after_cr || blocks.len() < 8;
        for group in blocks.chunks(GROUP) {
            match if expects_cr { None } else { count_line_feeds(simd, group) } {
                Some(count) => self.line += count,
                None => expects_cr = self.count_line_ends(simd, group),
            }
        }
        let (mut index, mut breaks) = (0, 0);
        if self.line > first_line || was_after_cr {
            index = blocks.len();
            while breaks == 0 && index > 0 {
                index -= 1;
                let (lf, cr) = line_ends(simd, &blocks[index]);
                breaks = lf | cr;
            }
        }
        if breaks != 0 {
            self.column = 1;
        }
        let mut counted = !(!0u64).unbounded_shr(breaks.leading_zeros());
        for block in &blocks[index..] {
            let continuation = (u8x64::from_slice(simd, block) & 0xC0).simd_eq(0x80).to_bitmask();
            self.column += u64::from((counted & !continuation).count_ones());
            counted = !0;
        }
        self
    }

    /// Counts line ends of every kind, and tells whether a CR was among them.
    #[inline(always)]
    fn count_line_ends<S: Simd>(&mut self, simd: S, blocks: &[[u8; 64]]) -> bool {
        let mut all_cr = 0;
        for block in blocks {
            let (lf, cr) = line_ends(simd, block);
            self.line += u64::from((cr | (lf & !(cr << 1 | u64::from(self.after_cr)))).count_ones());
            (self.after_cr, all_cr) = (cr >> 63 != 0, all_cr | cr);
        }
        all_cr != 0
    }
}

/// The most blocks that are counted at once, so that a count fits a byte.
const GROUP: usize = 128;

/// The number of LFs, unless there is a CR. This takes half the work of counting both.
#[inline(always)]
fn count_line_feeds<S: Simd>(simd: S, blocks: &[[u8; 64]]) -> Option<u64> {
    let (mut counts, mut nearest_to_cr) = (u8x64::splat(simd, 0), u8x64::splat(simd, !0));
    for block in blocks {
        let bytes = u8x64::from_slice(simd, block);
        counts = bytes.simd_eq(b'\n').select(counts + 1, counts);
        nearest_to_cr = nearest_to_cr.min(bytes ^ b'\r');
    }
    let total = || counts.as_slice().iter().map(|&count| u64::from(count)).sum();
    (!nearest_to_cr.simd_eq(0).any_true()).then(total)
}

/// Whether each byte is a column: ASCII, and above the line ends.
#[inline(always)]
fn is_plain(word: &[u8; 8]) -> bool {
    const EACH: u64 = u64::MAX / 0xFF;
    let word = u64::from_le_bytes(*word);
    (word | word.wrapping_sub(EACH * (b'\r' as u64 + 1))) & (EACH * 0x80) == 0
}

/// A bit for each LF, and one for each CR.
#[inline(always)]
fn line_ends<S: Simd>(simd: S, block: &[u8; 64]) -> (u64, u64) {
    let bytes = u8x64::from_slice(simd, block);
    (bytes.simd_eq(b'\n').to_bitmask(), bytes.simd_eq(b'\r').to_bitmask())
}

/// Lines and columns of a text that is held whole, in any order at a bounded cost.
#[derive(Clone, Debug)]
pub(crate) struct LineIndex(Vec<LineCursor>);

impl LineIndex {
    const STEP: usize = 512;

    pub(crate) fn new(text: &str) -> Self {
        let mut cursor = LineCursor::START;
        let steps = text.as_bytes().chunks(Self::STEP).map(|chunk| {
            cursor.advance(chunk);
            cursor
        });
        Self(std::iter::once(LineCursor::START).chain(steps).collect())
    }

    pub(crate) fn locate(&self, text: &str, at: usize) -> LineCursor {
        let mut cursor = self.0[at / Self::STEP];
        cursor.advance(&text.as_bytes()[at - at % Self::STEP..at]);
        cursor
    }
}

#[cfg(test)]
mod tests {
    use super::LineCursor;
    use crate::simd::forced::at_every_level;

    fn naive(text: &str) -> (u64, u64) {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let lines: Vec<_> = text.split('\n').collect();
        (lines.len() as u64, lines[lines.len() - 1].chars().count() as u64 + 1)
    }

    #[test]
    fn long_texts_are_counted_right_with_few_carriage_returns_or_none() {
        at_every_level(|| {
            let mut random = fastrand::Rng::with_seed(2);
            for round in 0..200 {
                let mut part = || if random.usize(..=round % 50) == 0 { "\n" } else { "xé" };
                let mut text: String = (0..100 * round).map(|_| part()).collect();
                for _ in 0..round % 3 {
                    let at = crate::chars::boundary_from(&text, random.usize(..=text.len()));
                    text.insert_str(at, if random.bool() { "\r" } else { "\r\n" });
                }
                let (first, second) = text.as_bytes().split_at(random.usize(..=text.len()));
                let mut cursor = LineCursor::START;
                cursor.advance(first);
                cursor.advance(second);
                assert_eq!((cursor.line, cursor.column), naive(&text), "round {round}");
            }
        });
    }

    #[test]
    fn lines_and_columns_equal_a_naive_count_wherever_the_text_is_cut() {
        at_every_level(|| {
            let mut random = fastrand::Rng::with_seed(1);
            for round in 0..3000 {
                let others = if round % 2 == 0 { ["x", "é", "🌱"] } else { ["x", " ", "~"] };
                let parts = [&others, &["\n", "\r", "\r\n"]];
                let mut part = || parts[usize::from(random.usize(..2 + round % 90) == 0)][random.usize(..3)];
                let text: String = (0..round % 200).map(|_| part()).collect();
                let (first, second) = text.as_bytes().split_at(random.usize(..=text.len()));
                let mut cursor = LineCursor::START;
                cursor.advance(first);
                cursor.advance(second);
                assert_eq!((cursor.line, cursor.column), naive(&text), "{text:?} cut at {}", first.len());
            }
        });
    }
}
