//! Any bytes under any options and calls.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| checks::raw(data));
