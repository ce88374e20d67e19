//! What a `Writer` accepts reads back the same.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| checks::written(data));
