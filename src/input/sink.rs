//! Where decoders put their text, and what becomes of bytes that they cannot decode.

use super::{Flaw, FlawKind, Tracker, windows_1252};

/// What to do at a flaw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OnFlaw {
    /// Mark it, and decode no more.
    Halt,
    Mark,
    Guess,
}

pub(super) struct Sink<'s> {
    pub text: &'s mut String,
    pub tracker: &'s mut Tracker,
    pub on_flaw: OnFlaw,
    pub halted: bool,
}

impl Sink<'_> {
    /// Records that the text from `start` on came from `len` bytes.
    pub(super) fn came_from(&mut self, start: usize, len: usize) {
        let usual = self.tracker.latest_encoding().usual_len(&self.text[start..]);
        self.tracker.shift(self.text.len(), len as i64 - usual as i64);
    }

    /// Records a flaw at the end of the text, and adds nothing.
    pub(super) fn note(&mut self, kind: FlawKind, byte: u8) {
        let at = self.tracker.stream_offset(self.text.len());
        self.tracker.flaws.push_back(Flaw { at, kind, byte });
    }

    /// Stands a character in for `len` bytes that begin with `byte`.
    pub(super) fn flaw(&mut self, kind: FlawKind, byte: u8, len: usize) {
        let start = self.text.len();
        self.note(kind, byte);
        self.text.push(match (self.on_flaw, kind) {
            (OnFlaw::Guess, FlawKind::LoneByte) => windows_1252(byte),
            (OnFlaw::Guess, _) => char::REPLACEMENT_CHARACTER,
            _ => '\0',
        });
        self.came_from(start, len);
        self.halted = self.on_flaw == OnFlaw::Halt;
    }
}
