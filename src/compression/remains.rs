//! Telling whether what lies between two streams is what is left of one whose start is damaged.

use super::content::{is_binary, is_padding};

/// No stream that holds a record is shorter.
const SHORTEST: u64 = 20;

/// The most that deflate can shrink data by.
const BEST_RATIO: u64 = 1032;

/// Four bytes of text spell a larger size.
const LARGEST_SIZE: u64 = 1 << 27;

/// So many control characters, as about 48 KiB of compressed bytes have, are data and no junk.
const MOST_CONTROLS: u64 = 4096;

/// The most bytes at a stream's end that look like padding.
const BLANK_END: u64 = 4;

/// All since the last stream. Compressed bytes can look like a line of XML, so that counts too.
#[derive(Default)]
pub(super) struct Remains {
    len: u64,
    first: Vec<u8>,
    /// The last bytes but for padding past [`BLANK_END`]. The very last is the lowest.
    last: u128,
    /// How much of it is padding at its end.
    padding: u64,
    /// How many control characters were passed over, zeros apart.
    controls: u64,
    /// Its length when it was last found to be a stream, and else 0.
    lost: u64,
}

impl Remains {
    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Takes bytes that are passed over.
    pub(super) fn skip(&mut self, bytes: &[u8]) {
        self.controls += bytes.iter().filter(|&&byte| byte != 0 && is_binary(byte)).count() as u64;
        self.extend(bytes);
    }

    pub(super) fn extend(&mut self, bytes: &[u8]) {
        self.len += bytes.len() as u64;
        self.first.extend(bytes.iter().take(4 - self.first.len()));
        for &byte in bytes {
            self.padding = if is_padding(byte) { self.padding + 1 } else { 0 };
            if self.padding <= BLANK_END {
                self.last = self.last << 8 | u128::from(byte);
            }
        }
    }

    /// Takes note of a place where a stream could end, and gives the bytes lost so far.
    pub(super) fn judge(&mut self) -> u64 {
        let mut ends = (0..=self.padding.min(BLANK_END)).map(|padding| self.last >> (8 * padding));
        let has_trailer = ends.any(|end| self.ends_gzip(end) || ends_bzip2(end) || ends_xz(end));
        let is_stream = has_trailer || self.has_magic() || self.controls >= MOST_CONTROLS;
        if is_stream && self.len >= SHORTEST {
            self.lost = self.len;
        }
        self.lost
    }

    /// It ends with the size of its data.
    fn ends_gzip(&self, end: u128) -> bool {
        let (len, size) = (self.len - self.padding, (end as u32).swap_bytes());
        self.controls > 0 && (len / 4..=(len * BEST_RATIO).min(LARGEST_SIZE)).contains(&size.into())
    }

    /// Whether two bytes are left of how gzip or zstd begin. The one's end fails for large data, and the other's has no mark.
    fn has_magic(&self) -> bool {
        let is_part = |pair: &[u8]| matches!(pair, [0x8B, 8] | [0x28, 0xB5] | [0xB5, 0x2F] | [0x2F, 0xFD]);
        matches!(self.first[..], [0x1F, _, 8, ..]) || self.first.windows(2).any(is_part)
    }
}

/// It ends with a mark of 48 bits, a checksum of 32, and what fills the last byte.
fn ends_bzip2(end: u128) -> bool {
    (0..8).any(|filling| (end >> (32 + filling)) & ((1 << 48) - 1) == 0x1772_4538_5090)
}

fn ends_xz(end: u128) -> bool {
    matches!((end as u32).to_be_bytes(), [0, _, b'Y', b'Z'])
}
