//! From an index into the decoded buffer to a line, a column and a byte of the input.

use std::cell::Cell;
use std::collections::VecDeque;

use super::stretch::Stretch;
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
    /// UTF-8 under another label.
    Mislabelled,
    /// Another encoding begins where no document says so.
    Switch,
    /// The halves of a surrogate pair, each written as a character.
    Surrogates,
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
    /// What the first bytes showed, with the encoding of the buffer's start.
    pub detected: Detected,
    pub flaws: VecDeque<Flaw>,
    /// Decoded bytes that have left the buffer.
    base: u64,
    /// From each decoded offset on, how far the input is from its usual length.
    shifts: VecDeque<(u64, i64)>,
    /// From each decoded offset on, another encoding.
    switches: VecDeque<(u64, Encoding, Evidence)>,
    front: Cursor,
    /// At the start of a recent token, since places within one are asked for in any order.
    anchor: Cell<Cursor>,
    last: Cell<Cursor>,
    stretch: Cell<Stretch>,
    /// Where reading last went back to, so that going back does not count from the front each time.
    pinned: Cursor,
    /// An offset in the decoded stream and the `usual` length up to it, as far as a codec has counted that.
    measured: Option<(u64, u64)>,
    has_lines: bool,
}

impl Tracker {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self::starting_at(Position::START)
    }

    /// For text whose first byte has this place in a larger input.
    #[inline(always)]
    pub(crate) fn starting_at(start: Position) -> Self {
        let mut lines = LineCursor::START;
        (lines.line, lines.column) = (start.line, start.column);
        let front = Cursor { at: 0, lines, usual: start.offset };
        Self {
            detected: Detected::new(Encoding::Utf8, Evidence::None),
            flaws: VecDeque::new(),
            base: 0,
            shifts: VecDeque::new(),
            switches: VecDeque::new(),
            front,
            anchor: Cell::new(front),
            last: Cell::new(front),
            stretch: Cell::new(Stretch::NONE),
            pinned: front,
            measured: None,
            has_lines: start.line > 0,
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
        self.pinned = self.front;
        self.measured = Some((self.base, self.front.usual));
    }

    /// Records that `len` bytes of text from `at` on have come from `read` bytes, which is usual for them.
    pub(super) fn measure(&mut self, at: usize, len: usize, read: usize) {
        let start = self.stream_offset(at);
        if let Some((end, usual)) = self.measured.as_mut().filter(|measured| measured.0 == start) {
            (*end, *usual) = (start + len as u64, *usual + read as u64);
        }
    }

    /// For a UTF-8 text that is read in the place of this one's from `at` on.
    pub(crate) fn for_substitute(&self, text: &str, at: usize) -> Self {
        Self { base: self.stream_offset(at), ..Self::starting_at(self.position(text, at, at)) }
    }

    /// For a text that begins with `lead`, which is decoded already and ends at `place` on its line.
    pub(crate) fn after_lead(lead: &str, place: Position, encoding: Encoding) -> Self {
        let column = place.column.saturating_sub(lead.chars().count() as u64);
        let mut tracker =
            Self { base: place.offset, ..Self::starting_at(Position { offset: 0, column, ..place }) };
        tracker.shift(lead.len(), place.offset as i64 - encoding.usual_len(lead) as i64);
        tracker
    }

    /// Notes that places from `at` on will be asked for again.
    pub(crate) fn pin(&mut self, text: &str, at: usize) {
        self.pinned = self.cursor(text, at);
        self.last.set(self.pinned);
    }

    /// Whether the buffer holds the bytes of the input as they came.
    pub(super) fn is_verbatim(&self) -> bool {
        self.flaws.is_empty() && self.shifts.is_empty() && self.switches.is_empty()
    }

    /// Forgets the places after `at` of a buffer that is verbatim.
    pub(super) fn truncate(&mut self, at: usize) {
        for known in [self.anchor.get_mut(), self.last.get_mut(), &mut self.pinned] {
            if known.at > at {
                *known = self.front;
            }
        }
        self.stretch.set(Stretch::NONE);
    }

    /// Records that the text from `at` on has another encoding.
    pub(super) fn switch(&mut self, at: usize, encoding: Encoding, evidence: Evidence) {
        self.switches.push_back((self.stream_offset(at), encoding, evidence));
    }

    /// The encoding of the text that is decoded next.
    pub(super) fn latest_encoding(&self) -> Encoding {
        self.switches.back().map_or(self.detected.encoding, |switch| switch.1)
    }

    /// The encoding of the character at `at`, and what told it.
    #[inline]
    pub(crate) fn detected_at(&self, at: usize) -> Detected {
        match self.switches_up_to(at).checked_sub(1).map(|index| self.switches[index]) {
            Some((_, encoding, evidence)) => Detected { encoding, evidence, ..self.detected },
            None => self.detected,
        }
    }

    #[inline]
    fn switches_up_to(&self, at: usize) -> usize {
        if self.switches.is_empty() {
            0
        } else {
            self.switches.partition_point(|switch| switch.0 <= self.stream_offset(at))
        }
    }

    /// The offset in the decoded stream of an index into the buffer.
    pub(crate) fn stream_offset(&self, at: usize) -> u64 {
        self.base + at as u64
    }

    /// The index into the buffer of an offset in the decoded stream that is still there.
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
        let (line, column) = if self.has_lines { (cursor.lines.line, cursor.lines.column) } else { (0, 0) };
        Position { offset, line, column }
    }

    /// The line of [`position`](Self::position), for a caller that asks at every event.
    #[inline]
    pub(crate) fn line_nearby(&self, text: &str, token: usize, at: usize) -> u64 {
        let stretch = self.stretch.get();
        if at.wrapping_sub(stretch.start) >= stretch.len {
            self.stretch_to(text, token, at);
        }
        self.stretch.get().line
    }

    /// As [`position`](Self::position), for a caller that asks at every event.
    #[inline]
    pub(crate) fn position_nearby(&self, text: &str, token: usize, at: usize) -> Position {
        if self.detected.encoding == Encoding::Utf8 && self.shifts.is_empty() && self.switches.is_empty() {
            let line = self.line_nearby(text, token, at);
            let Stretch { start, ascii_len, column, .. } = self.stretch.get();
            if at - start < ascii_len {
                return Position {
                    offset: self.front.usual + at as u64,
                    line,
                    column: column + (at - start) as u64,
                };
            }
        }
        self.position(text, token, at)
    }

    /// Makes the stretch one that holds `at`.
    #[inline(never)]
    fn stretch_to(&self, text: &str, token: usize, at: usize) {
        match self.stretch.get().next_if_short(text.as_bytes()) {
            Some(next) if at.wrapping_sub(next.start) < next.len => self.stretch.set(next),
            _ => self.stretch_further(text, token, at),
        }
    }

    /// Tries the next two lines, and then counts.
    #[inline(never)]
    fn stretch_further(&self, text: &str, token: usize, at: usize) {
        let mut stretch = self.stretch.get();
        for _ in 0..2 {
            let Some(next) = stretch.next(text.as_bytes()) else { break };
            if at.wrapping_sub(next.start) < next.len {
                return self.stretch.set(next);
            }
            stretch = next;
        }
        let Position { line, column, .. } = self.position(text, token, at);
        self.stretch.set(Stretch::at(text.as_bytes(), at, line, column));
    }

    /// The offset of [`position`](Self::position), without counting lines where that can be spared.
    pub(crate) fn offset(&self, text: &str, token: usize, at: usize) -> u64 {
        match self.detected.encoding {
            Encoding::Utf8 if self.switches.is_empty() => self.shifted(at, self.front.usual + at as u64),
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
            let known = [self.anchor.get(), self.pinned].into_iter().filter(|known| known.at <= at);
            cursor = known.max_by_key(|known| known.at).unwrap_or(self.front);
        } else if cursor.at < self.pinned.at && self.pinned.at <= at {
            cursor = self.pinned;
        }
        let passed = &text[cursor.at..at];
        cursor.lines.advance(passed.as_bytes());
        let len = match self.detected.encoding {
            _ if !self.switches.is_empty() => self.mixed_len(text, cursor.at, at),
            Encoding::Utf8 => passed.len() as u64,
            other => match self.measured_after(text, at) {
                Some((rest, usual)) if rest.len() < passed.len() => {
                    usual - other.usual_len(rest) - cursor.usual
                }
                _ => other.usual_len(passed),
            },
        };
        Cursor { at, usual: cursor.usual + len, ..cursor }
    }

    /// The measured text from `at` on, and the `usual` length up to its end. As the buffer slides, it is short.
    #[inline]
    fn measured_after<'t>(&self, text: &'t str, at: usize) -> Option<(&'t str, u64)> {
        let (end, usual) = self.measured?;
        Some((text.get(at..usize::try_from(end.checked_sub(self.base)?).ok()?)?, usual))
    }

    /// The usual length of `text[from..to]`, each part in its own encoding.
    #[inline(never)]
    fn mixed_len(&self, text: &str, mut from: usize, to: usize) -> u64 {
        let (mut encoding, mut len) = (self.detected_at(from).encoding, 0);
        for &(offset, next, _) in self.switches.range(self.switches_up_to(from)..self.switches_up_to(to)) {
            len += encoding.usual_len(&text[from..self.index(offset)]);
            (from, encoding) = (self.index(offset), next);
        }
        len + encoding.usual_len(&text[from..to])
    }

    /// Accounts for the first `len` bytes of `text`, which are about to leave the buffer.
    pub(crate) fn slide(&mut self, text: &str, len: usize) {
        self.front = Cursor { at: 0, ..self.cursor(text, len) };
        for known in [self.anchor.get_mut(), self.last.get_mut(), &mut self.pinned] {
            *known = known.at.checked_sub(len).map_or(self.front, |at| Cursor { at, ..*known });
        }
        self.stretch.set(Stretch::NONE);
        while self.take_flaw_before(len).is_some() {}
        if !self.switches.is_empty() {
            self.detected = self.detected_at(len);
            self.switches.drain(..self.switches_up_to(len));
        }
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
            switches: self.switches.clone(),
            anchor: self.anchor.clone(),
            last: self.last.clone(),
            stretch: Cell::new(Stretch::NONE),
            ..*self
        }
    }

    /// The inverse of [`split_off`](Self::split_off), as the text of `next` joins the buffer.
    pub(crate) fn append(&mut self, next: Self) {
        if let Some(first) = next.shifts.front() {
            self.shifts.truncate(self.shifts.partition_point(|shift| shift.0 < first.0));
        }
        self.shifts.extend(next.shifts);
        if let Some(first) = next.switches.front() {
            self.switches.truncate(self.switches.partition_point(|switch| switch.0 < first.0));
        }
        self.switches.extend(next.switches);
        self.flaws.extend(next.flaws);
    }
}
