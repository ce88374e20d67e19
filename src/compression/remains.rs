//! Telling whether junk between streams is what is left of one whose start is damaged.

/// No stream that holds a record is shorter.
const SHORTEST: u64 = 20;

/// The most that deflate can shrink data by.
const BEST_RATIO: u64 = 1032;

/// Junk that is being passed over.
#[derive(Default)]
pub(super) struct Remains {
    len: u64,
    first: Vec<u8>,
    /// The last bytes, of which the very last is the lowest.
    last: u128,
}

impl Remains {
    pub(super) fn extend(&mut self, bytes: &[u8]) {
        self.len += bytes.len() as u64;
        self.first.extend(bytes.iter().take(4 - self.first.len()));
        for &byte in &bytes[bytes.len().saturating_sub(size_of::<u128>())..] {
            self.last = self.last << 8 | u128::from(byte);
        }
    }

    /// Its length if it is a stream, and else 0.
    pub(super) fn lost(&self) -> u64 {
        let is_stream = self.is_gzip() || self.is_bzip2() || self.is_xz() || self.is_zstd();
        if self.len >= SHORTEST && is_stream { self.len } else { 0 }
    }

    /// It ends with the size of its data.
    fn is_gzip(&self) -> bool {
        let size = (self.last as u32).swap_bytes();
        (self.len / 4..=(self.len * BEST_RATIO).min(1 << 27)).contains(&size.into())
    }

    /// It ends with a mark of 48 bits, a checksum of 32, and what fills the last byte.
    fn is_bzip2(&self) -> bool {
        (0..8).any(|filling| (self.last >> (32 + filling)) & ((1 << 48) - 1) == 0x1772_4538_5090)
    }

    fn is_xz(&self) -> bool {
        matches!((self.last as u32).to_be_bytes(), [0, _, b'Y', b'Z'])
    }

    /// Its end has no mark, so half of its magic number has to be left.
    fn is_zstd(&self) -> bool {
        self.first.windows(2).any(|pair| matches!(pair, [0x28, 0xB5] | [0xB5, 0x2F] | [0x2F, 0xFD]))
    }
}
