//! The bytes at which each kind of character data must be looked at, and a search for them.
//!
//! Every illegal character is a stop, so whatever a search passes over has been checked.

use fearless_simd::{dispatch, mask8x64, prelude::*, u8x16, u8x64};

pub(super) const BLOCK: usize = 64;

/// The stops of one kind of character data. Controls and `EF BF`, which begins U+FFFE and U+FFFF,
/// stop every kind.
#[derive(Clone, Debug)]
pub(crate) struct Stops {
    /// By low nibble, a byte that is an exception: a control that is no stop, or another byte that is one.
    exceptions: [u8; 16],
    /// The same, with the first byte of each pair as a stop too. The pair of an instruction has no
    /// room here, as `?` has the low nibble of `EF`.
    with_halves: [u8; 16],
    /// Two bytes that make the first a stop when they stand together.
    pub(super) pair: [u8; 2],
    /// What a line end is normalised to.
    pub(super) line_end: u8,
    /// What a reference begins with. Where there are none, it is a byte that UTF-8 lacks.
    pub(super) opener: u8,
}

impl Stops {
    pub(crate) const TEXT: Self = Self::new(b"\t\n<&", *b"]>", b'\n');
    pub(crate) const CDATA: Self = Self::new(b"\t\n", *b"]]", b'\n');
    pub(crate) const CDATA_OR_BRACKET: Self = Self::new(b"\t\n[", *b"]]", b'\n');
    pub(crate) const COMMENT: Self = Self::new(b"\t\n", *b"--", b'\n');
    pub(crate) const PI: Self = Self::new(b"\t\n", *b"?>", b'\n');
    pub(super) const ANY_VALUE: Self = Self::new(b"<&\"'", [0; 2], b' ');
    const DOUBLE_QUOTED: Self = Self::new(b"<&\"", [0; 2], b' ');
    const SINGLE_QUOTED: Self = Self::new(b"<&'", [0; 2], b' ');

    /// The stops of an attribute value that ends at `quote`.
    pub(crate) fn value(quote: u8) -> &'static Self {
        if quote == b'"' { &Self::DOUBLE_QUOTED } else { &Self::SINGLE_QUOTED }
    }

    const fn new(bytes: &[u8], pair: [u8; 2], line_end: u8) -> Self {
        // A filler has another low nibble than its index, so that no byte equals it.
        let mut exceptions = [1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
        let mut i = 0;
        while i < bytes.len() {
            exceptions[(bytes[i] & 15) as usize] = bytes[i];
            i += 1;
        }
        let mut with_halves = exceptions;
        if pair[0] != 0 {
            with_halves[(pair[0] & 15) as usize] = pair[0];
        }
        with_halves[0xEF & 15] = 0xEF;
        let opener = if exceptions[(b'&' & 15) as usize] == b'&' { b'&' } else { 0xFF };
        Self { exceptions, with_halves, pair, line_end, opener }
    }

    /// The bytes that are stops by themselves.
    #[inline(always)]
    pub(super) fn singles<S: Simd>(&self, simd: S, bytes: u8x64<S>) -> mask8x64<S> {
        stops_but_for(simd, &self.exceptions, bytes)
    }

    /// Those, and the bytes that could begin a pair.
    #[inline(always)]
    pub(super) fn singles_and_halves<S: Simd>(&self, simd: S, bytes: u8x64<S>) -> mask8x64<S> {
        stops_but_for(simd, &self.with_halves, bytes)
    }

    /// The bytes that are stops because of the byte after them.
    #[inline(always)]
    pub(super) fn pairs<S: Simd>(&self, bytes: u8x64<S>, next: u8x64<S>) -> mask8x64<S> {
        (bytes.simd_eq(self.pair[0]) & next.simd_eq(self.pair[1]))
            | (bytes.simd_eq(0xEF) & next.simd_eq(0xBF))
    }

    /// A bit for each stop in the first 64 of these bytes.
    #[inline(always)]
    pub(super) fn of_block<S: Simd>(&self, simd: S, block: &[u8]) -> u64 {
        let (bytes, next) = load(simd, block);
        (self.singles(simd, bytes) | self.pairs(bytes, next)).to_bitmask()
    }

    /// `bytes` without a last byte that could begin a pair, so that a search stops there.
    #[inline]
    pub(super) fn decidable<'b>(&self, bytes: &'b [u8], from: usize) -> &'b [u8] {
        let rest = &bytes[from..];
        match *rest {
            // It also completes one, as in `--` and `]]`, and the search stops a byte earlier.
            [.., first, second] if [first, second] == self.pair => rest,
            [ref decidable @ .., last] if last == self.pair[0] => decidable,
            _ => rest,
        }
    }

    /// The first stop at or after `from`, or the end of `bytes`.
    pub(crate) fn find(&self, bytes: &[u8], from: usize) -> usize {
        let rest = self.decidable(bytes, from);
        from + dispatch!(crate::simd::level(), simd => self.find_in(simd, rest))
    }

    /// `bytes` from the first block on that has a stop or half of one. That takes one load a block, not two.
    #[inline(always)]
    fn past_plain_blocks<'b, S: Simd>(&self, simd: S, mut bytes: &'b [u8]) -> &'b [u8] {
        if self.pair[0] == b'?' {
            return bytes;
        }
        while let Some((block, rest)) = bytes.split_first_chunk::<BLOCK>() {
            if self.singles_and_halves(simd, u8x64::from_slice(simd, block)).any_true() {
                break;
            }
            bytes = rest;
        }
        bytes
    }

    #[inline(always)]
    fn find_in<S: Simd>(&self, simd: S, bytes: &[u8]) -> usize {
        let mut rest = bytes;
        let stops = loop {
            let Some(block) = rest.first_chunk::<{ BLOCK + 1 }>() else {
                break self.of_block(simd, &padded::<{ BLOCK + 1 }>(rest));
            };
            match self.of_block(simd, block) {
                0 => rest = self.past_plain_blocks(simd, &rest[BLOCK - rest.as_ptr().addr() % BLOCK..]),
                stops => break stops,
            }
        };
        bytes.len() - rest.len() + stops.trailing_zeros() as usize
    }
}

/// The controls that are not among `exceptions`, and the other bytes that are.
#[inline(always)]
fn stops_but_for<S: Simd>(simd: S, exceptions: &[u8; 16], bytes: u8x64<S>) -> mask8x64<S> {
    look_up(simd, exceptions, bytes & 15).simd_eq(bytes) ^ bytes.simd_lt(0x20)
}

/// The first 64 bytes of `block`, and the 64 that begin one byte later.
#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, block: &[u8]) -> (u8x64<S>, u8x64<S>) {
    (u8x64::from_slice(simd, &block[..BLOCK]), u8x64::from_slice(simd, &block[1..=BLOCK]))
}

/// Replaces each nibble by its entry in `table`.
#[inline(always)]
pub(super) fn look_up<S: Simd>(simd: S, table: &[u8; 16], nibbles: u8x64<S>) -> u8x64<S> {
    u8x64::block_splat(u8x16::from_slice(simd, table)).swizzle_dyn_within_blocks(nibbles)
}

/// `tail` followed by zeros, which stop every search.
#[inline(always)]
pub(super) fn padded<const N: usize>(tail: &[u8]) -> [u8; N] {
    let mut block = [0; N];
    block[..tail.len()].copy_from_slice(tail);
    block
}
