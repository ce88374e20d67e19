//! UTF-8 on its way to the text, for the encodings that are converted block by block.

use fearless_simd::{prelude::*, u8x64};

/// The code units that are looked at together.
pub(super) const BLOCK: usize = 64;

/// The units that one step may read: a block, and a block's copy that starts at its end.
pub(super) const REACH: usize = 2 * BLOCK;

/// The bytes that one step may write. All that it writes begins in the first 256.
pub(super) type Room = [u8; 256 + BLOCK];

/// A character as up to three bytes of UTF-8 and their number, which is 0 for one that needs a closer look.
pub(super) type Spelling = [u8; 4];

/// Safe code can append only checked text, and checking a few kilobytes at a time costs far less
/// than appending character by character.
#[derive(Debug)]
#[repr(align(64))]
pub(super) struct Stage([u8; 8 << 10]);

impl Stage {
    pub(super) fn new() -> Box<Self> {
        Box::new(Self([0; _]))
    }

    /// The text of the first `units`, and how many those are. `convert` goes on while it has a
    /// [`REACH`] of units and a [`Room`], and gives the units taken and the bytes written.
    #[inline(always)]
    pub(super) fn fill<U: Copy + Default>(
        &mut self,
        units: &[U],
        convert: impl FnOnce(&[U], &mut [u8]) -> (usize, usize),
    ) -> (&str, usize) {
        let mut padded;
        let mut source = units;
        if units.len() < REACH {
            padded = [U::default(); 2 * REACH];
            padded[..units.len()].copy_from_slice(units);
            source = &padded[..units.len() + REACH - 1];
        }
        let (taken, written) = convert(source, &mut self.0);
        // Each zero of the padding has become one byte.
        let padding = taken.saturating_sub(units.len());
        let text = simdutf8::basic::from_utf8(&self.0[..written - padding]);
        (text.expect("whole characters were staged"), taken - padding)
    }
}

/// Completes a block whose ASCII is in `room` already. Each of the `others` is spelt out, and the
/// `block_from` the unit after it is copied behind that. Gives the units taken and the bytes written.
#[inline(always)]
pub(super) fn spell_out<S: Simd>(
    mut others: u64,
    room: &mut Room,
    spelling: impl Fn(usize) -> Spelling,
    block_from: impl Fn(usize) -> u8x64<S>,
) -> (usize, usize) {
    let mut added = 0;
    while others != 0 {
        let at = others.trailing_zeros() as usize % BLOCK;
        let spelling = spelling(at);
        let (to, len) = (at + added, usize::from(spelling[3]));
        if len == 0 {
            return (at, to);
        }
        room[to % 256..][..4].copy_from_slice(&spelling);
        block_from(at + 1).store_slice(&mut room[(to + len) % 256..][..BLOCK]);
        (added, others) = (added + len - 1, others & (others - 1));
    }
    (BLOCK, BLOCK + added)
}
