//! What no checking parser can beat: validating UTF-8, and classifying every byte once.

use fearless_simd::{Level, dispatch, prelude::*, u8x64};

use crate::contestant::{Contestant, Entry};

/// The bytes that end text or a value, beside controls.
const MARKS: [u8; 4] = *b"<&\"'";

pub const CEILING: Contestant = Contestant::new("ceiling", |xml| {
    let xml = xml.as_bytes();
    Entry::checked(xml.len(), count_naively(xml), || {
        simdutf8::basic::from_utf8(xml).expect("the input is UTF-8");
        dispatch!(Level::new(), simd => count(simd, xml))
    })
});

fn count_naively(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&byte| *byte < 0x20 || MARKS.contains(byte)).count()
}

#[inline(always)]
fn count<S: Simd>(simd: S, bytes: &[u8]) -> usize {
    let (blocks, tail) = bytes.as_chunks::<64>();
    let mut total = count_naively(tail);
    for block in blocks {
        let bytes = u8x64::from_slice(simd, block);
        let mut stops = bytes.simd_lt(0x20);
        for mark in MARKS {
            stops |= bytes.simd_eq(mark);
        }
        total += stops.to_bitmask().count_ones() as usize;
    }
    total
}
