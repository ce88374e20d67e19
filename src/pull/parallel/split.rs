//! Decoding a source, and cutting its text into ranges where a record seems to begin.

use std::io::{self, ErrorKind, Read};

use crate::chars::{boundary_from, name_end};
use crate::document::LOOKBEHIND;
use crate::input::{Decoder, Tracker};
use crate::limits::KEPT_CAPACITY;
use crate::options::Options;
use crate::pull::source::Chunk;
use crate::selector::Selector;

/// A range in which no record seems to begin doubles in size, up to this many times.
const MOST_DOUBLINGS: u32 = 4;

/// How many names of records are remembered.
const KNOWN_NAMES: usize = 16;

/// How many buffers a thread keeps for later ranges.
const KEPT_TEXTS: usize = 8;

/// A piece of the decoded input.
pub(super) struct Range {
    /// Its own text begins at `start`, after a little of what came before.
    pub text: String,
    pub start: usize,
    /// The lines, offsets and flaws of `text`.
    pub tracker: Tracker,
    pub ending: Ending,
    /// Both its ends seem to lie between records.
    pub is_promising: bool,
}

pub(super) enum Ending {
    /// After a `>`, where a record's start tag seems to come next.
    Guess,
    Anywhere,
    /// Where the source has paused.
    Pause,
    /// With the input.
    Last,
    Failure(io::Error),
}

/// The memory that one thread reads into.
pub(super) struct Buffers {
    pub chunk: Chunk,
    texts: Vec<String>,
    size: usize,
}

impl Buffers {
    /// For ranges of about `size` bytes.
    pub(super) fn new(size: usize) -> Self {
        let mut chunk = Chunk::new();
        chunk.size = chunk.size.min(size);
        Self { chunk, texts: Vec::new(), size }
    }

    pub(super) fn take(&mut self) -> (Chunk, String) {
        (std::mem::replace(&mut self.chunk, Chunk::new()), self.texts.pop().unwrap_or_default())
    }

    /// Keeps a buffer for a later range.
    pub(super) fn recycle(&mut self, mut text: String) {
        if self.texts.len() < KEPT_TEXTS && text.capacity() >> MOST_DOUBLINGS <= self.size {
            text.clear();
            self.texts.push(text);
        }
    }
}

pub(super) struct Splitter<R> {
    source: R,
    decoder: Decoder,
    /// What has been decoded of the next range, until the last is given out.
    next: Option<Range>,
    size: usize,
    /// Names that records were seen to have, which guide the guess where a selector has `*`.
    names: Vec<String>,
    resumes: bool,
    /// Until this is cleared, ranges are empty, so that no thread waits for the source while
    /// results wait for it.
    pub is_paused: bool,
}

impl<R: Read> Splitter<R> {
    pub(super) fn new(source: R, options: &Options, size: usize, resumes: bool) -> Self {
        let (text, tracker) = (String::new(), Tracker::new());
        let first = Range { text, start: 0, tracker, ending: Ending::Anywhere, is_promising: false };
        Self {
            source,
            decoder: Decoder::new(options),
            next: Some(first),
            size,
            names: Vec::new(),
            resumes,
            is_paused: false,
        }
    }

    pub(super) fn learn(&mut self, name: &str) {
        if !self.names.iter().any(|known| known == name) {
            self.names.truncate(KNOWN_NAMES - 1);
            self.names.insert(0, name.to_owned());
        }
    }

    /// Reads through `chunk` into `text`, which is empty.
    pub(super) fn next_range(
        &mut self,
        records: &Selector,
        chunk: &mut Chunk,
        mut text: String,
    ) -> Option<Range> {
        let begun = self.next.take()?;
        text.reserve(begun.text.len() + self.size.min(KEPT_CAPACITY) / 4 * 5);
        text.push_str(&begun.text);
        let mut range = Range { text, ..begun };
        for doublings in 0..=MOST_DOUBLINGS {
            match self.fill(&mut range, chunk, self.size.saturating_mul(1 << doublings)) {
                Some(Ending::Pause) => {
                    let end = range.text.len();
                    return Some(self.cut(range, end, Ending::Pause));
                }
                Some(ending) => return Some(Range { ending, is_promising: false, ..range }),
                None => {}
            }
            if let Some(len) = self.guess(&range.text[range.start..], records) {
                let end = range.start + len;
                return Some(self.cut(range, end, Ending::Guess));
            }
        }
        let end = range.text.len();
        Some(self.cut(range, end, Ending::Anywhere))
    }

    /// Reads until the range has `len` bytes of its own, or tells how the input ended.
    fn fill(&mut self, range: &mut Range, chunk: &mut Chunk, len: usize) -> Option<Ending> {
        while range.text.len() - range.start < len {
            if self.is_paused {
                return Some(Ending::Pause);
            }
            match self.source.read(chunk.room()) {
                Ok(read) => {
                    self.decoder.decode(chunk.take(read), read == 0, &mut range.text, &mut range.tracker)
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::TimedOut && self.resumes => self.is_paused = true,
                // Nobody is there to make the call again.
                Err(error) if crate::error::is_passing(&error) => {
                    return Some(Ending::Failure(io::Error::other(error)));
                }
                Err(error) => return Some(Ending::Failure(error)),
            }
            if self.decoder.has_ended() {
                return Some(Ending::Last);
            }
        }
        None
    }

    /// The end of the last `>` that only white space parts from what looks like a record's start tag.
    fn guess(&self, text: &str, records: &Selector) -> Option<usize> {
        memchr::memrchr_iter(b'<', text.as_bytes()).find_map(|at| {
            let end = name_end(text, at + 1);
            let name = &text[at + 1..end];
            let is_record = !name.is_empty()
                && end < text.len()
                && records.may_name(name)
                && (self.names.is_empty() || self.names.iter().any(|known| known == name));
            let before = is_record.then(|| text[..at].trim_ascii_end())?;
            before.ends_with('>').then_some(before.len())
        })
    }

    /// Moves what lies after `end` to the next range.
    fn cut(&mut self, mut range: Range, end: usize, ending: Ending) -> Range {
        let kept = boundary_from(&range.text, end.saturating_sub(LOOKBEHIND));
        let (text, is_guess) = (range.text[kept..].to_owned(), matches!(ending, Ending::Guess));
        let mut tracker = range.tracker.split_off(end);
        tracker.slide(&range.text, kept);
        self.next = Some(Range {
            text,
            start: end - kept,
            tracker,
            ending: Ending::Anywhere,
            is_promising: is_guess,
        });
        range.text.truncate(end);
        Range { ending, is_promising: range.is_promising && is_guess, ..range }
    }
}
