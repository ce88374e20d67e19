//! Whole input against chunks, and the fast path against the general one.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| checks::chunked(data));
