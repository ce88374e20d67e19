//! Learning, on the way to a CDATA section's end, that no other seems to begin in it.
//!
//! The record layer has to know that, and would otherwise search each section a second time.

use std::ops::Range;

use crate::scan::Stops;

/// Past one `[` in so many bytes, a second search costs less than stopping at each.
const SPACING: usize = 256;
const FREE_BRACKETS: usize = 4;

/// A stretch of the decoded stream in which no `[` follows a `!`.
#[derive(Debug, Default)]
pub(crate) struct Brackets(Range<u64>);

impl Brackets {
    /// Searches as [`Stops::CDATA`] does, in bytes that begin at the offset `base`.
    #[inline(never)]
    pub(crate) fn find_stop(&mut self, bytes: &[u8], base: u64, from: usize) -> usize {
        let (mut at, mut count) = (Stops::CDATA_OR_BRACKET.find(bytes, from), 0);
        while bytes.get(at) == Some(&b'[')
            && !bytes[..at].ends_with(b"!")
            && count < FREE_BRACKETS + (at - from) / SPACING
        {
            (at, count) = (Stops::CDATA_OR_BRACKET.find(bytes, at + 1), count + 1);
        }
        let start = base + from as u64;
        self.0 = (if self.0.end == start { self.0.start } else { start })..base + at as u64;
        if bytes.get(at) == Some(&b'[') { Stops::CDATA.find(bytes, at) } else { at }
    }

    /// Whether `range` is known to lack `![`.
    #[inline]
    pub(crate) fn is_clear(&self, range: Range<u64>) -> bool {
        self.0.start <= range.start && range.end <= self.0.end
    }
}
