//! A scanner with its stream, as each source of records holds them.

use std::io;
use std::sync::Arc;

use super::cut::Cut;
use super::scanner::{Pause, Scanner, Turn, entry, stream_for};
use super::sequel::Surroundings;
use super::view::{Found, Record};
use crate::error::Result;
use crate::input::{Decoder, Detected, Tracker};
use crate::options::Options;
use crate::pull::{Chunk, Stream};
use crate::selector::Selector;

pub(super) struct Engine {
    pub stream: Stream,
    pub scanner: Scanner,
    /// What stopped the source. It is told once the records before it have been.
    failure: Option<io::Error>,
    /// Those of an earlier input, until the first text shows whether they hold.
    inherited: Option<Arc<Surroundings>>,
}

impl Engine {
    pub(super) fn new(selector: Selector, options: &Options) -> Self {
        Self {
            stream: stream_for(options),
            scanner: Scanner::new(selector, options),
            failure: None,
            inherited: None,
        }
    }

    /// For an input that may go on with the document of `earlier`.
    pub(super) fn after(earlier: &Self, options: &Options) -> Self {
        let mut engine = Self::new(earlier.scanner.selector().clone(), options);
        engine.stream.decode_after(&earlier.stream);
        let own = || Arc::new(entry::surroundings(&earlier.scanner, &earlier.stream.document));
        // Validation has to see a document from its start.
        engine.inherited = (!options.validate).then(|| earlier.inherited.clone().unwrap_or_else(own));
        engine
    }

    /// Tells whether it is known yet what the input begins in.
    #[cold]
    fn inherit(&mut self) -> bool {
        let (document, text) = self.stream.parts();
        match self.inherited.as_ref().map(|around| (around, around.are_continued_by(text))) {
            Some((_, None)) if self.failure.is_none() => return false,
            Some((around, Some(true))) => entry::enter(&mut self.scanner, around, document),
            _ => {}
        }
        self.inherited = None;
        true
    }

    /// Goes to the next record, and unless `all` past what is found between them.
    #[inline(always)]
    pub(super) fn next(&mut self, all: bool) -> Result<Turn> {
        if self.inherited.is_some() && !self.inherit() {
            return Ok(Turn::NeedInput);
        }
        loop {
            match self.scanner.next(&mut self.stream)? {
                Turn::Repair | Turn::Violation if !all => {}
                Turn::NeedInput if self.failure.is_some() => self.scanner.stop(),
                Turn::Done => {
                    return self.failure.take().map_or(Ok(Turn::Done), |cause| Err(self.stream.fail(cause)));
                }
                turn => return Ok(turn),
            }
        }
    }

    pub(super) fn push(&mut self, bytes: &[u8], last: bool) {
        self.scanner.pause = Pause::None;
        if !self.scanner.is_done() {
            self.stream.push(bytes, last);
        }
    }

    /// Takes what a read into `chunk` has given.
    pub(super) fn take_read(&mut self, chunk: &mut Chunk, read: io::Result<usize>) -> Result<()> {
        match read {
            Ok(len) => self.push(chunk.take(len), len == 0),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(cause) if crate::error::is_passing(&cause) => return Err(self.stream.fail(cause)),
            Err(cause) => self.fail(cause),
        }
        Ok(())
    }

    pub(super) fn fail(&mut self, cause: io::Error) {
        (self.failure, self.scanner.pause) = (Some(cause), Pause::Final);
    }

    /// Whether reading can begin in the middle of the input that has this cut.
    pub(super) fn can_be_entered(&self, cut: &Cut) -> bool {
        !cut.encoding.0.has_state() && !self.stream.document.validates()
    }

    /// Starts over at `cut`, whose bytes are to be pushed next.
    pub(super) fn go_to(&mut self, cut: &Cut, options: &Options) -> Result<()> {
        let (mut tracker, (encoding, evidence)) =
            (Tracker::after_lead(&cut.lead, cut.position, cut.encoding.0), cut.encoding);
        let decoder = Decoder::resume(options, Detected::new(encoding, evidence), &mut tracker);
        (self.stream, self.failure) = (stream_for(options), None);
        self.stream.replace_text(&cut.lead, decoder);
        entry::go_to(&mut self.scanner, cut, options, &mut self.stream.document, tracker)
    }

    /// The place that [`Turn::Cut`] has come to.
    pub(super) fn cut(&self) -> Cut {
        entry::cut(&self.scanner, &self.stream)
    }

    pub(super) fn settle(&mut self) {
        self.scanner.pause = self.scanner.pause.max(Pause::Idle);
    }

    #[inline]
    pub(super) fn record(&self, turn: Turn) -> Option<Record<'_>> {
        (turn == Turn::Record).then(|| self.scanner.record(&self.stream))
    }

    #[inline(always)]
    pub(super) fn found(&self, turn: Turn) -> Option<Found<'_>> {
        self.scanner.found(turn, &self.stream)
    }
}
