//! The vector level that every kernel runs at.

use fearless_simd::{Level, dispatch, prelude::*, u8x16};

/// The best level of this processor, which is detected once.
#[inline(always)]
pub(crate) fn level() -> Level {
    #[cfg(test)]
    if let Some(level) = forced::LEVEL.get() {
        return level;
    }
    Level::new()
}

/// Whether one instruction packs the chosen bytes of a vector of 64, and one looks them up in another.
#[inline(always)]
pub(crate) fn packs_bytes(simd: impl Simd) -> bool {
    #[cfg(test)]
    if forced::PACKS_BYTES.get() {
        return true;
    }
    match simd.level() {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Level::Avx512(_) => true,
        _ => false,
    }
}

/// How many of their first bytes are the same. It keeps to the level that is always there, and so is inlined.
#[inline(always)]
pub(crate) fn common_prefix(one: &[u8; 16], other: &[u8; 16]) -> usize {
    let same = dispatch!(Level::baseline(), simd => {
        u8x16::from_slice(simd, one).simd_eq(u8x16::from_slice(simd, other)).to_bitmask()
    });
    same.trailing_ones() as usize
}

#[cfg(test)]
pub(crate) mod forced {
    use fearless_simd::Level;
    use std::cell::Cell;

    thread_local!(pub(super) static LEVEL: Cell<Option<Level>> = const { Cell::new(None) });
    thread_local!(pub(super) static PACKS_BYTES: Cell<bool> = const { Cell::new(false) });

    /// Runs `test` once at each level that this processor has, and once with the kernels that are
    /// chosen where bytes pack, so that every machine tests them.
    pub(crate) fn at_every_level(mut test: impl FnMut()) {
        let best = Level::new();
        let levels = [
            Some(best),
            Some(Level::baseline()),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            best.as_avx2().map(Level::Avx2),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            best.as_sse4_2().map(Level::Sse4_2),
        ];
        for level in levels.into_iter().flatten() {
            LEVEL.set(Some(level));
            test();
        }
        LEVEL.set(None);
        PACKS_BYTES.set(true);
        test();
        PACKS_BYTES.set(false);
    }
}
