//! From an index into the decoded buffer to a line, a column and a byte of the input.

use std::cell::Cell;
use std::collections::VecDeque;

use super::{Detected, Encoding, Evidence, LineCursor};
use crate::position::Position;

/// Above this capacity, lists of flaws that are mostly unused give their memory back.
const KEPT_FLAWS: usize = 32 << 10;

/// What was wrong with some bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FlawKind {
    /// One byte that makes sense as windows-1252.
    LoneByte,
    Invalid,
    /// The input ends inside a character.
    Cut,
    /// UTF-8 under an ASCII label.
    NotAscii,
}

/// Bytes that could not be decoded. Under `lenient`, the text has a guess in their place.
/// Otherwise it has U+0000, at which every path of the parser fails and looks here for the cause.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Flaw {
    /// Counted in decoded bytes from the start of the stream.
    pub at: u64,
    pub kind: FlawKind,
    pub byte: u8,
}

#[derive(Clone, Copy, Debug)]
struct Cursor {
    at: usize,
    lines: LineCursor,
    /// Bytes of input so far, if every character had its usual length.
    usual: u64,
}

/// What is known about the decoded buffer. Lines are counted only on demand, or as it slides.
#[derive(Clone, Debug)]
pub(crate) struct Tracker {
    pub detected: Detected,
    pub flaws: VecDeque<Flaw>,
    /// Decoded bytes that have left the buffer.
    base: u64,
    /// From each decoded offset on, how far the input is from its usual length.
    shifts: VecDeque<(u64, i64)>,
    front: Cursor,
    /// At the start of a recent token, since places within one are asked for in any order.
    anchor: Cell<Cursor>,
    last: Cell<Cursor>,
}

impl Tracker {
    pub(crate) fn new() -> Self {
        Self::starting_at(Position::START)
    }

    /// For text whose first byte has this place in a larger input.
    pub(crate) fn starting_at(start: Position) -> Self {
        let mut lines = LineCursor::START;
        (lines.line, lines.column) = (start.line, start.column);
        let front = Cursor { at: 0, lines, usual: start.offset };
        Self {
            detected: Detected::new(Encoding::Utf8, Evidence::None),
            flaws: VecDeque::new(),
            base: 0,
            shifts: VecDeque::new(),
            front,
            anchor: Cell::new(front),
            last: Cell::new(front),
        }
    }

    /// Starts over, keeping the memory.
    pub(crate) fn reset(&mut self) {
        let (mut flaws, mut shifts) = (std::mem::take(&mut self.flaws), std::mem::take(&mut self.shifts));
        flaws.clear();
        shifts.clear();
        *self = Self { flaws, shifts, ..Self::new() };
    }

    /// Records what the first bytes showed.
    pub(crate) fn begin(&mut self, detected: Detected) {
        self.detected = detected;
        self.front.usual += detected.bom_len as u64;
        self.anchor.set(self.front);
        self.last.set(self.front);
    }

    /// The offset in the decoded stream of an index into the buffer.
    #[inline]
    pub(crate) fn stream_offset(&self, at: usize) -> u64 {
        self.base + at as u64
    }

    /// The index into the buffer of an offset in the decoded stream that is still there.
    #[inline]
    pub(crate) fn index(&self, offset: u64) -> usize {
        offset.saturating_sub(self.base) as usize
    }

    pub(super) fn rebase(&mut self, base: usize) {
        self.base = base as u64;
    }

    /// Records that the text up to `end` took `extra` more bytes of input than usual.
    pub(super) fn shift(&mut self, end: usize, extra: i64) {
        if extra != 0 {
            let total = self.shifts.back().map_or(0, |shift| shift.1) + extra;
            self.shifts.push_back((self.stream_offset(end), total));
        }
    }

    /// The flaw that the character at `at` stands for.
    pub(crate) fn flaw_at(&self, at: usize) -> Option<Flaw> {
        let found = self.flaws.binary_search_by_key(&self.stream_offset(at), |flaw| flaw.at);
        found.ok().map(|index| self.flaws[index])
    }

    /// Removes the first flaw if it lies before `end`.
    #[inline]
    pub(crate) fn take_flaw_before(&mut self, end: usize) -> Option<Flaw> {
        let flaw = *self.flaws.front()?;
        (flaw.at < self.stream_offset(end)).then(|| self.flaws.pop_front())?
    }

    /// The place of `text[at]`, which lies in a token that begins at `token`.
    pub(crate) fn position(&self, text: &str, token: usize, at: usize) -> Position {
        if token < at {
            self.anchor.set(self.cursor(text, token));
        }
        let cursor = self.cursor(text, at);
        if token >= at {
            self.anchor.set(cursor);
        }
        self.last.set(cursor);
        let offset = self.shifted(at, cursor.usual);
        Position { offset, line: cursor.lines.line, column: cursor.lines.column }
    }

    /// The offset of [`position`](Self::position), without counting lines where that can be spared.
    pub(crate) fn offset(&self, text: &str, token: usize, at: usize) -> u64 {
        match self.detected.encoding {
            Encoding::Utf8 => self.shifted(at, self.front.usual + at as u64),
            _ => self.position(text, token, at).offset,
        }
    }

    #[inline]
    fn shifted(&self, at: usize, usual: u64) -> u64 {
        if self.shifts.is_empty() {
            return usual;
        }
        let before = self.shifts.partition_point(|shift| shift.0 <= self.stream_offset(at));
        usual.saturating_add_signed(before.checked_sub(1).map_or(0, |index| self.shifts[index].1))
    }

    /// Counts on from the nearest known place, of which `last` is the furthest.
    #[inline(always)]
    fn cursor(&self, text: &str, at: usize) -> Cursor {
        let mut cursor = self.last.get();
        if cursor.at > at {
            cursor = Some(self.anchor.get()).filter(|anchor| anchor.at <= at).unwrap_or(self.front);
        }
        let passed = &text[cursor.at..at];
        cursor.lines.advance(passed.as_bytes());
        let len = match self.detected.encoding {
            Encoding::Utf8 => passed.len() as u64,
            other => other.usual_len(passed),
        };
        Cursor { at, usual: cursor.usual + len, ..cursor }
    }

    /// Accounts for the first `len` bytes of `text`, which are about to leave the buffer.
    pub(crate) fn slide(&mut self, text: &str, len: usize) {
        self.front = Cursor { at: 0, ..self.cursor(text, len) };
        for known in [&self.anchor, &self.last] {
            let cursor = known.get();
            known.set(cursor.at.checked_sub(len).map_or(self.front, |at| Cursor { at, ..cursor }));
        }
        while self.take_flaw_before(len).is_some() {}
        self.base += len as u64;
        while self.shifts.get(1).is_some_and(|next| next.0 <= self.base) {
            self.shifts.pop_front();
        }
        if self.flaws.capacity() + self.shifts.capacity()
            > KEPT_FLAWS + 8 * (self.flaws.len() + self.shifts.len())
        {
            self.flaws.shrink_to_fit();
            self.shifts.shrink_to_fit();
        }
    }
}

#[cfg(feature = "parallel")]
impl Tracker {
    /// A copy that takes over the flaws from the index `at` on.
    pub(crate) fn split_off(&mut self, at: usize) -> Self {
        let kept = self.flaws.partition_point(|flaw| flaw.at < self.stream_offset(at));
        let flaws = self.flaws.split_off(kept);
        Self {
            flaws,
            shifts: self.shifts.clone(),
            anchor: self.anchor.clone(),
            last: self.last.clone(),
            ..*self
        }
    }

    /// The inverse of [`split_off`](Self::split_off), as the text of `next` joins the buffer.
    pub(crate) fn append(&mut self, next: Self) {
        if let Some(first) = next.shifts.front() {
            self.shifts.truncate(self.shifts.partition_point(|shift| shift.0 < first.0));
        }
        self.shifts.extend(next.shifts);
        self.flaws.extend(next.flaws);
    }
}
