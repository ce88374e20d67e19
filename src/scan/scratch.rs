//! The buffer for text that differs from its source.

use std::ops::Range;

use crate::limits::KEPT_CAPACITY;

/// The most that is zeroed before it is asked for.
const PAGE: usize = 4096;

/// UTF-8 under construction, with room after it that kernels overwrite in whole vectors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scratch {
    pub(super) bytes: Vec<u8>,
    pub(super) len: usize,
}

impl Scratch {
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    /// Gives back the memory of a huge token that is over.
    pub(crate) fn shrink(&mut self) {
        if self.bytes.len() > KEPT_CAPACITY.max(self.len * 8) {
            self.bytes.truncate(self.len);
            self.bytes.shrink_to_fit();
        }
    }

    /// Makes sure of `room` bytes after the text.
    #[inline]
    pub(super) fn reserve(&mut self, room: usize) {
        if self.bytes.len() < self.len + room {
            self.bytes.resize(self.len + room + self.len.min(PAGE), 0);
        }
    }

    /// Appends a piece of UTF-8 text. It may end inside a character if the next piece goes on from there.
    #[inline]
    pub(crate) fn push(&mut self, piece: &[u8]) {
        self.reserve(piece.len());
        self.bytes[self.len..self.len + piece.len()].copy_from_slice(piece);
        self.len += piece.len();
    }

    #[inline]
    pub(crate) fn push_char(&mut self, c: char) {
        self.reserve(4);
        self.len += c.encode_utf8(&mut self.bytes[self.len..]).len();
    }

    /// Trims the spaces of the text from `start` on, and makes each inner run of them one.
    pub(crate) fn collapse_spaces(&mut self, start: usize) {
        let mut end = start;
        for at in start..self.len {
            if self.bytes[at] != b' ' || (end > start && self.bytes[end - 1] != b' ') {
                self.bytes[end] = self.bytes[at];
                end += 1;
            }
        }
        self.len = end - usize::from(end > start && self.bytes[end - 1] == b' ');
    }

    /// A part of the text that begins and ends between characters.
    #[inline]
    pub(crate) fn get(&self, range: Range<usize>) -> &str {
        simdutf8::basic::from_utf8(&self.bytes[range]).expect("whole characters were pushed")
    }

    pub(crate) fn as_str(&self) -> &str {
        self.get(0..self.len)
    }
}
