//! Decoding a source, and cutting its text into ranges where a record seems to begin.

use std::io::{self, ErrorKind, Read};

use crate::chars::{boundary_from, name_end};
use crate::document::LOOKBEHIND;
use crate::input::{Decoder, Tracker};
use crate::options::Options;
use crate::pull::stream::Chunk;
use crate::selector::Selector;

/// A range in which no record seems to begin doubles in size, up to this many times.
const MOST_DOUBLINGS: u32 = 4;

/// How many names of records are remembered.
const KNOWN_NAMES: usize = 16;

/// A piece of the decoded input.
pub(super) struct Range {
    /// Its own text begins at `start`, after a little of what came before.
    pub text: String,
    pub start: usize,
    /// The lines, offsets and flaws of `text`.
    pub tracker: Tracker,
    pub ending: Ending,
}

pub(super) enum Ending {
    /// After a `>`, where a record's start tag seems to come next.
    Guess,
    Anywhere,
    /// With the input.
    Last,
    Failure(io::Error),
}

pub(super) struct Splitter<R> {
    source: R,
    chunk: Chunk,
    decoder: Decoder,
    /// The range being filled, until the last is given out.
    next: Option<Range>,
    size: usize,
    /// Names that records were seen to have, which guide the guess where a selector has `*`.
    names: Vec<String>,
    spare: Vec<String>,
}

impl<R: Read> Splitter<R> {
    pub(super) fn new(source: R, options: &Options, size: usize) -> Self {
        let first =
            Range { text: String::new(), start: 0, tracker: Tracker::new(), ending: Ending::Anywhere };
        let (mut chunk, decoder) = (Chunk::new(), Decoder::new(options));
        chunk.size = chunk.size.min(size);
        Self { source, chunk, decoder, next: Some(first), size, names: Vec::new(), spare: Vec::new() }
    }

    pub(super) fn learn(&mut self, name: &str) {
        if !self.names.iter().any(|known| known == name) {
            self.names.truncate(KNOWN_NAMES - 1);
            self.names.insert(0, name.to_owned());
        }
    }

    /// Keeps a buffer for a later range.
    pub(super) fn recycle(&mut self, mut text: String) {
        if self.spare.len() < 2 && text.capacity() >> MOST_DOUBLINGS <= self.size {
            text.clear();
            self.spare.push(text);
        }
    }

    pub(super) fn next_range(&mut self, records: &Selector) -> Option<Range> {
        let mut range = self.next.take()?;
        for doublings in 0..=MOST_DOUBLINGS {
            if let Some(ending) = self.fill(&mut range, self.size.saturating_mul(1 << doublings)) {
                return Some(Range { ending, ..range });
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
    fn fill(&mut self, range: &mut Range, len: usize) -> Option<Ending> {
        while range.text.len() - range.start < len {
            match self.source.read(self.chunk.room()) {
                Ok(read) => {
                    self.decoder.decode(self.chunk.take(read), read == 0, &mut range.text, &mut range.tracker)
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                // Nobody is there to make the call again.
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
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
        let mut text = self.spare.pop().unwrap_or_default();
        text.push_str(&range.text[kept..]);
        let mut tracker = range.tracker.split_off(end);
        tracker.slide(&range.text, kept);
        self.next = Some(Range { text, start: end - kept, tracker, ending: Ending::Anywhere });
        range.text.truncate(end);
        Range { ending, ..range }
    }
}
