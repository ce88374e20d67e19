//! Turning CRLF into LF in a block of character data that has no references.

use fearless_simd::{mask8x64, prelude::*};

use super::shortcuts::{Progress, REACH, one_by_one};
use super::stops::{BLOCK, Stops, load};
use crate::hot::unlikely;

/// Copies one block without the CR of each CRLF.
#[inline(always)]
pub(super) fn drop_returns<S: Simd>(
    simd: S,
    stops: &Stops,
    block: &[u8; REACH],
    room: &mut [u8; REACH],
) -> Progress {
    let (bytes, next) = load(simd, block);
    let mut pending = stops.singles_and_halves(simd, bytes).to_bitmask();
    let mut dropped = 0;
    if crate::simd::packs_bytes(simd) {
        let returns = (bytes.simd_eq(b'\r') & next.simd_eq(b'\n')).to_bitmask();
        bytes.compress(mask8x64::from_bitmask(simd, !returns)).store_slice(&mut room[..BLOCK]);
        (pending, dropped) = (pending & !returns, returns.count_ones() as usize);
    } else {
        bytes.store_slice(&mut room[..BLOCK]);
        while pending != 0 {
            let at = pending.trailing_zeros() as usize % BLOCK;
            if block[at..at + 2] != *b"\r\n" {
                break;
            }
            room[(at - dropped) % BLOCK..][..BLOCK].copy_from_slice(&block[at + 1..][..BLOCK]);
            (pending, dropped) = (pending & (pending - 1), dropped + 1);
        }
    }
    if pending != 0 {
        unlikely();
        return one_by_one(simd, stops, block, room);
    }
    Progress { taken: BLOCK, written: BLOCK - dropped, stopped: false }
}
