//! Records from damaged input, in every mode, in chunks and in ranges.

#![no_main]

#[path = "../../tests/damage/checks.rs"]
mod checks;

libfuzzer_sys::fuzz_target!(|data: &[u8]| checks::records(data));
