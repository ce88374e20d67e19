//! Both adapters with arbitrary sets of handlers.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| checks::adapter(data));
