//! From a stream to records: the one implementation under every source.
//!
//! All is read strictly first, at full speed, by [`between`] and [`inside`]. A fault leads through
//! [`faults`] to [`junk`] if it lies between records, and else to [`survey`] and perhaps [`mended`].

mod between;
pub(super) mod entry;
mod faults;
mod inside;
mod junk;
mod mended;
mod notices;
mod outcome;
mod oversize;
mod patience;
mod prolog;
mod pruning;
mod quoted_end;
mod reading;
mod state;
mod survey;
mod suspects;
mod watch;

pub(super) use pruning::Pruning;
use reading::index;
use state::{LONGEST_PREFIX, Mode, Watch};
pub(super) use state::{Pause, Scanner, Turn};

use crate::chars::boundary_from;
use crate::document::{Document, Progress, Text};
use crate::error::Result;
use crate::event::Event;
use crate::hot::inner_slice;
use crate::options::Options;
use crate::pull::Stream;
use crate::record::origin::{Origin, Place};
use crate::record::view::{Found, Record};
use crate::selector::Selector;

/// The stream that a scanner reads. Its decoder is as the options say, and its document is strict.
pub(super) fn stream_for(options: &Options) -> Stream {
    let mut document = Document::new(document_options(options));
    document.controls().keeps_unread = true;
    Stream::from_parts(document, String::new(), options)
}

pub(super) fn document_options(options: &Options) -> Options {
    let piece_size = options.piece_size.filter(|_| !options.lenient && options.recover.is_none());
    Options { lenient: false, repairs: u64::MAX, recover: None, piece_size, ..options.clone() }
}

impl Scanner {
    /// In the middle of a record it has no effect.
    pub(super) fn prune(&mut self, pruning: Option<Pruning>) {
        if self.mode != Mode::Inside && !self.is_guarded {
            self.pruning = pruning;
        }
    }

    pub(super) fn is_done(&self) -> bool {
        self.mode == Mode::Done && self.notices.is_empty()
    }

    #[inline]
    pub(super) fn next(&mut self, stream: &mut Stream) -> Result<Turn> {
        let (document, text) = stream.parts();
        match self.advance(document, text) {
            Ok(Turn::Record) => {
                stream.held = Some(self.current.end);
                Ok(Turn::Record)
            }
            turn => self.pause_at(turn, stream),
        }
    }

    /// Readies the stream for more text after any other turn.
    #[inline(never)]
    fn pause_at(&mut self, turn: Result<Turn>, stream: &mut Stream) -> Result<Turn> {
        if matches!(turn, Ok(Turn::NeedInput)) && self.awaits_watch() {
            watch::wake(self, stream);
            return self.next(stream);
        }
        if matches!(turn, Ok(Turn::NeedInput)) && self.watch == Watch::MayRest {
            watch::rest(self, stream);
        }
        let document = &stream.document;
        let cursor = Progress(document).tracker().stream_offset(Progress(document).cursor());
        let start = match self.mode {
            Mode::Inside | Mode::Survey | Mode::Doubt => self.current.start,
            _ => self.prolog.open.or(self.doubtful.map(|section| section.start)).unwrap_or(cursor),
        };
        stream.held = Some(start.saturating_sub(LONGEST_PREFIX).max(self.current.end.min(start)));
        turn
    }

    /// Whether it is about to look at text that neither the strict reading nor the decoder's search has passed.
    fn awaits_watch(&self) -> bool {
        self.watch == Watch::Resting
            && !matches!(self.mode, Mode::After | Mode::Between | Mode::Inside | Mode::Done)
    }

    fn advance(&mut self, document: &mut Document, text: Text<'_>) -> Result<Turn> {
        loop {
            if let Some(notice) = self.notices.pop() {
                crate::hot::unlikely();
                if notice.as_ref().is_err_and(|error| error.skipped().is_none()) {
                    self.mode = Mode::Done;
                }
                self.repair = Some(notice?);
                return Ok(Turn::Repair);
            }
            let turn = match self.mode {
                _ if std::mem::take(&mut self.is_at_cut) => Some(Turn::Cut),
                Mode::After | Mode::Between | Mode::Inside => self.read_strictly(document, text),
                Mode::Done => Some(Turn::Done),
                Mode::Again => Some(Turn::NeedInput),
                _ if self.awaits_watch() => Some(Turn::NeedInput),
                Mode::Junk(end, stop) => junk::junk(self, document, text, index(document, end), stop),
                Mode::Doubt => junk::doubt(self, document, text),
                Mode::Survey => survey::survey(self, document, text),
                Mode::Dropped => outcome::dropped(self, document, text),
                Mode::Skip => oversize::skip(self, document, text),
            };
            // What a step has to tell comes before a wait, which the step after it finds again.
            if let Some(turn) =
                turn.filter(|turn| self.notices.is_empty() || !matches!(turn, Turn::NeedInput | Turn::Done))
            {
                return Ok(turn);
            }
        }
    }

    /// Goes from the end of one record to the end of the next, or as far as nothing else is due.
    #[inline(always)]
    fn read_strictly(&mut self, document: &mut Document, text: Text<'_>) -> Option<Turn> {
        if self.mode == Mode::After {
            between::after(self, document, text);
        }
        if self.mode == Mode::Between {
            let turn = between::between(self, document, text);
            if turn.is_some() || self.is_at_cut {
                return turn;
            }
        }
        match self.mode {
            Mode::Inside if !self.notices.is_empty() => None,
            Mode::Inside if self.pruning.is_some() => inside::inside_pruned(self, document, text),
            Mode::Inside => inside::inside(self, document, text),
            _ => None,
        }
    }

    /// What the last turn has found.
    #[inline(always)]
    pub(super) fn found<'a>(&'a self, turn: Turn, stream: &'a Stream) -> Option<Found<'a>> {
        match turn {
            Turn::Record => Some(Found::Record(self.record(stream))),
            Turn::Repair => self.repair.map(Found::Repair),
            Turn::Violation => match stream.event() {
                Event::Violation(violation) => Some(Found::Violation(*violation)),
                _ => None,
            },
            Turn::Cut | Turn::NeedInput | Turn::Done => None,
        }
    }

    #[inline(always)]
    pub(super) fn record<'a>(&'a self, stream: &'a Stream) -> Record<'a> {
        let (text, tracker, current) = (stream.text(), Progress(&stream.document).tracker(), &self.current);
        let (start, end) = (tracker.index(current.start), tracker.index(current.end));
        let after = tracker.index(current.after.max(current.start.saturating_sub(LONGEST_PREFIX)));
        let before = inner_slice(text, boundary_from(text, after.min(start)), start).unwrap_or_default();
        let origin = Origin {
            place: Place::InBuffer { tracker, text, start, end },
            file: self.file.as_deref(),
            before,
        };
        let (source, len) = match &current.mended {
            Some(mended) => (&**mended, mended.len()),
            None => (&text[start..], end - start),
        };
        Record::new(source, len, &self.tree, &self.ancestors, origin)
    }

    pub(super) fn selector(&self) -> &Selector {
        &self.selector
    }
}
