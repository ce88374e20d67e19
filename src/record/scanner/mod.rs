//! From a stream to records: the one implementation under every source.
//!
//! All is read strictly first, at full speed, by [`between`] and [`inside`]. A fault leads through
//! [`faults`] to [`junk`] if it lies between records, and else to [`survey`] and perhaps [`mended`].

mod between;
mod faults;
mod inside;
mod junk;
mod mended;
mod notices;
mod outcome;
mod patience;
mod prolog;
mod pruning;
mod reading;
mod state;
mod survey;
mod suspects;
mod watch;

pub(super) use pruning::Pruning;
use reading::{index, lend, read};
use state::{LONGEST_PREFIX, Mode, Watch};
pub(super) use state::{Pause, Scanner, Turn};

use crate::chars::boundary_from;
use crate::document::{Checkpoint, Document, Progress, Rewind, Step, Text};
use crate::error::Result;
use crate::event::Event;
use crate::input::Tracker;
use crate::options::Options;
use crate::pull::Stream;
#[cfg(feature = "parallel")]
use crate::record::ancestors::Ancestors;
use crate::record::cut::Cut;
#[cfg(feature = "parallel")]
use crate::record::damage::junk::Stop;
use crate::record::damage::layout::lead;
use crate::record::damage::lexer::REACH;
#[cfg(feature = "parallel")]
use crate::record::damage::shapes::Shapes;
use crate::record::markup::write_ancestors;
use crate::record::origin::{Origin, Place};
use crate::record::sequel;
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

/// All that the input so far means to a scanner that is between two records.
#[cfg(feature = "parallel")]
#[derive(PartialEq)]
pub(super) struct History {
    ancestors: Ancestors,
    shapes: Shapes,
    verdicts: suspects::Verdicts,
    awaits_root: Option<bool>,
    has_fragments: bool,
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

    /// Whether it has read all its text, and nothing is under way.
    #[cfg(feature = "parallel")]
    pub(super) fn is_at_rest(&self, stream: &Stream) -> bool {
        let end = Progress(&stream.document).tracker().stream_offset(stream.text().len());
        (matches!(self.mode, Mode::After | Mode::Between) || self.mode == Mode::Junk(end, Stop::Undecided))
            && self.current.bounds.is_none()
            && self.failed_until <= end
            && self.doubtful.is_none()
            && !self.notices.is_losing()
            && self.suspects.is_empty()
    }

    #[cfg(feature = "parallel")]
    pub(super) fn history(&self, stream: &Stream) -> Option<History> {
        self.is_at_rest(stream).then(|| History {
            ancestors: self.ancestors.clone(),
            shapes: self.shapes.clone(),
            verdicts: self.suspects.verdicts.clone(),
            awaits_root: self.notices.awaits_root,
            has_fragments: stream.document.has_fragments(),
        })
    }

    /// Begins where `document` stands, after this history.
    #[cfg(feature = "parallel")]
    pub(super) fn resume(&mut self, history: &History, document: &mut Document) {
        (self.ancestors, self.shapes) = (history.ancestors.clone(), history.shapes.clone());
        (self.suspects.verdicts, self.notices.awaits_root) = (history.verdicts.clone(), history.awaits_root);
        self.current.end = Progress(document).tracker().stream_offset(Progress(document).cursor());
        document.controls().keeps_unread = true;
        Rewind(document).set_lenient(false);
        if history.has_fragments {
            Rewind(document).allow_roots();
        }
    }

    /// What stands around the current record, or where the next would begin.
    pub(super) fn surroundings(&self, document: &Document) -> sequel::Surroundings {
        // An element between the records that is still open has been cut.
        let parent = if self.current.horizon > 0 { self.current.depth } else { usize::MAX };
        let (depth, mut ancestors) =
            (parent.min(self.ancestors.depth()).min(document.depth()), self.ancestors.clone());
        ancestors.truncate(depth);
        let root = (depth > 0).then(|| document.open_name(1).to_owned());
        sequel::Surroundings {
            checkpoint: Checkpoint::within(document, depth),
            root,
            ancestors,
            shapes: self.shapes.clone(),
        }
    }

    /// Begins in `surroundings`, before any of the document's text has been read.
    pub(super) fn enter(&mut self, surroundings: &sequel::Surroundings, document: &mut Document) {
        let tracker = Progress(document).tracker().clone();
        surroundings.checkpoint.resume(document, tracker, 0);
        document.controls().keeps_unread = true;
        (self.ancestors, self.shapes) = (surroundings.ancestors.clone(), surroundings.shapes.clone());
    }

    #[inline]
    pub(super) fn next(&mut self, stream: &mut Stream) -> Result<Turn> {
        let turn = loop {
            let (document, text) = stream.parts();
            match self.advance(document, text) {
                Ok(Turn::NeedInput) if self.watch == Watch::Resting && self.is_careful() => {
                    watch::wake(self, stream)
                }
                turn => break turn,
            }
        };
        if matches!(turn, Ok(Turn::NeedInput)) && self.watch == Watch::MayRest {
            watch::rest(self, stream);
        }
        let document = &stream.document;
        let cursor = Progress(document).tracker().stream_offset(Progress(document).cursor());
        let start = match self.mode {
            Mode::Inside | Mode::Survey | Mode::Doubt => self.current.start,
            _ => {
                self.doubtful.take_if(|section| section.0 + (REACH as u64) < cursor);
                self.prolog.open.or(self.doubtful.map(|section| section.0)).unwrap_or(cursor)
            }
        };
        stream.held = Some(start.saturating_sub(LONGEST_PREFIX).max(self.current.end.min(start)));
        turn
    }

    /// Whether it is about to look at text that the strict reading has not passed.
    fn is_careful(&self) -> bool {
        !matches!(self.mode, Mode::After | Mode::Between | Mode::Inside | Mode::Done)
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
                _ if self.watch == Watch::Resting => Some(Turn::NeedInput),
                Mode::Junk(end, stop) => junk::junk(self, document, text, index(document, end), stop),
                Mode::Doubt => junk::doubt(self, document, text),
                Mode::Survey => survey::survey(self, document, text),
                Mode::Dropped => outcome::dropped(self, document, text),
                Mode::Skip => outcome::skip(self, document, text),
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
        let before = &text[boundary_from(text, after.min(start))..start];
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

    /// The place that [`Turn::Cut`] has come to.
    pub(super) fn cut(&self, stream: &Stream) -> Cut {
        let (text, tracker) = (stream.text(), Progress(&stream.document).tracker());
        let (start, mut context) = (tracker.index(self.current.start), self.prolog.to_text());
        let after = tracker.index(self.current.end.max(self.current.start.saturating_sub(LONGEST_PREFIX)));
        write_ancestors(&mut context, &self.ancestors.held().pieces, self.ancestors.may_be_read());
        let (detected, lead) =
            (tracker.detected_at(start), lead(text, boundary_from(text, after.min(start)), start));
        let (position, encoding) =
            (tracker.position(text, start, start), (detected.encoding, detected.evidence));
        Cut { position, encoding, shapes: self.shapes.clone(), lead, context }
    }

    /// Starts over at `cut`, in a new document whose text is the cut's lead, as `tracker` describes it.
    pub(super) fn go_to(
        &mut self,
        cut: &Cut,
        options: &Options,
        document: &mut Document,
        tracker: Tracker,
    ) -> Result<()> {
        let (file, mut ancestors) = (self.file.take(), std::mem::take(&mut self.ancestors));
        ancestors.clear();
        let (repairs, pruning) = (self.notices.repairs, self.pruning.take());
        *self =
            Self { file, ancestors, shapes: cut.shapes.clone(), ..Self::new(self.selector.clone(), options) };
        (self.notices.repairs, self.pruning) = (repairs, pruning);
        // The comment ends any text that comes last.
        let context = Text { text: &[&cut.context, "<!---->"].concat(), ended: false };
        Rewind(document).set_lenient(true);
        while let (Step::Event, token) = read(document, context)? {
            let event = lend(document, token, context.text, &self.arena);
            self.prolog.observe(&event, Progress(document), context.text);
            self.ancestors.push(event);
        }
        Rewind(document).switch_text(tracker);
        self.go_back(document, &cut.lead, document.depth(), cut.lead.len(), Mode::Between);
        self.current.end =
            self.current.start - (cut.lead.len() - usize::from(cut.lead.starts_with('>'))) as u64;
        Ok(())
    }
}
