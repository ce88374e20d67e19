//! Generated well-formed documents with DTDs, whose events are known.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| checks::generated(data));
