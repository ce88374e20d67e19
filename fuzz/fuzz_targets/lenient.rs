//! Damaged input under `lenient`.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| checks::lenient(data));
