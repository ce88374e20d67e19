//! Where every parser hands its strings. Equal totals show that two parsers did the same work.

use std::hint::black_box;

/// Counts and UTF-8 lengths. `compare/src/peers.cpp` mirrors the layout.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Totals {
    pub starts: usize,
    pub ends: usize,
    pub attributes: usize,
    pub name_bytes: usize,
    pub value_bytes: usize,
    pub text_bytes: usize,
}

impl Totals {
    #[inline(always)]
    pub fn start(&mut self, name: &str) {
        self.starts += 1;
        self.name(name);
    }

    #[inline(always)]
    pub fn end(&mut self, name: &str) {
        self.ends += 1;
        self.name(name);
    }

    #[inline(always)]
    pub fn attribute(&mut self, name: &str, value: &str) {
        self.attributes += 1;
        self.name(name);
        self.value_bytes += black_box(value).len();
    }

    #[inline(always)]
    pub fn name(&mut self, name: &str) {
        self.name_bytes += black_box(name).len();
    }

    #[inline(always)]
    pub fn text(&mut self, text: &str) {
        self.text_bytes += black_box(text).len();
    }
}
