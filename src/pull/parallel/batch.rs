//! The reader of a run of whole records.

use std::{fmt, io};

use crate::document::{Collect, Context, Goal, Step, Token};
use crate::error::Result;
use crate::event::{Event, StartTag};
use crate::pull::methods::seek_methods;
use crate::pull::stream::Stream;
use crate::selector::Selector;

/// A batch ends early once entities and defaults have added this many bytes to it.
pub(crate) const MOST_ADDED: u64 = 1 << 20;

/// Where the batch that is known to be right gets more text.
pub(crate) trait Supply {
    /// Appends the next range.
    fn extend(&mut self, stream: &mut Stream);

    /// What stopped the source, once all text before that has been appended.
    fn take_failure(&mut self) -> Option<io::Error>;

    /// Takes note that a record has this name.
    fn learn(&mut self, name: &str);
}

/// A part of a document that a [`ParallelReader`](crate::ParallelReader) hands out. It reads like
/// a [`Reader`](crate::Reader), but `None` is the end of the part.
///
/// A record is never divided between batches. What lies between records comes in some batch too,
/// so one may see the end of an element and not its start. Positions and depths are those in the
/// document, while [`Context::repairs`] and [`Context::violations`] count from the batch's start.
/// To seek within an element around records leaves all the work to one thread.
pub struct Batch<'a> {
    stream: &'a mut Stream,
    records: &'a Selector,
    /// A batch that runs on a guess has none.
    supply: Option<&'a mut dyn Supply>,
    added_before: u64,
    /// Once the batch is full, it ends when fewer elements than this are open.
    last_depth: Option<usize>,
    /// It has ended because all its text is read.
    is_starved: bool,
}

impl<'a> Batch<'a> {
    pub(super) fn new(
        stream: &'a mut Stream,
        records: &'a Selector,
        supply: Option<&'a mut dyn Supply>,
    ) -> Self {
        stream.document.restart_counts();
        let added_before = stream.document.added();
        Self { stream, records, supply, added_before, last_depth: None, is_starved: false }
    }

    /// Checks what is left unread. Tells whether the batch ended because all its text is read.
    pub(super) fn finish(mut self) -> Result<bool> {
        while self.next_event()?.is_some() {}
        Ok(self.is_starved)
    }
}

impl Batch<'_> {
    /// See [`Reader::next_event`](crate::Reader::next_event).
    #[inline(always)]
    pub fn next_event(&mut self) -> Result<Option<Event<'_>>> {
        Ok(self.next_with_context()?.map(|(event, _)| event))
    }

    /// See [`Reader::next_with_context`](crate::Reader::next_with_context).
    #[inline(always)]
    pub fn next_with_context(&mut self) -> Result<Option<(Event<'_>, Context<'_>)>> {
        match self.stream.next_fast() {
            Token::Other if !self.read_to(Goal::Event)? => Ok(None),
            token => Ok(Some(self.stream.lend(token))),
        }
    }

    seek_methods!();

    /// The place, source text and depth of the last event.
    #[inline]
    pub fn context(&self) -> Context<'_> {
        self.stream.context()
    }

    #[inline(never)]
    fn read_to(&mut self, goal: Goal<'_>) -> Result<bool> {
        let reached = self.reach(goal);
        if self.is_over() {
            self.stream.document.leave_fast_path();
        }
        reached
    }

    #[inline(always)]
    fn reach(&mut self, goal: Goal<'_>) -> Result<bool> {
        let must_go_on = matches!(goal, Goal::Child(_) | Goal::End(_));
        while must_go_on || !self.is_over() {
            // A search would run past the end of the last record, so a full batch goes event by event.
            let sought = match goal {
                Goal::Element(selector) if self.last_depth.is_some() => Some(selector),
                _ => None,
            };
            if sought.is_some() {
                self.stream.document.leave_fast_path();
            }
            match self.stream.read_to(if sought.is_some() { Goal::Event } else { goal })? {
                Step::Done => break,
                Step::NeedInput => {
                    if let Some(cause) = self.supply.as_mut().and_then(|supply| supply.take_failure()) {
                        return Err(self.stream.fail(cause));
                    }
                    let record = self.stream.document.watch_record(self.records);
                    self.is_starved = !must_go_on && record.is_none() && self.stream.document.is_settled();
                    if self.is_starved {
                        break;
                    }
                    self.wind_up(record)?;
                    if let Some(supply) = &mut self.supply {
                        supply.extend(self.stream);
                    }
                }
                Step::Event => {
                    if self.last_depth.is_none()
                        && self.stream.document.added() - self.added_before > MOST_ADDED
                    {
                        let record = self.stream.document.watch_record(self.records);
                        self.wind_up(record)?;
                    }
                    if sought.is_none_or(|selector| self.is_at_start(selector)) {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    fn is_at_start(&self, selector: &Selector) -> bool {
        self.context().matches(selector) && self.stream.event().start_tag().is_some()
    }

    #[inline]
    fn is_over(&self) -> bool {
        self.last_depth.is_some_and(|last| self.context().depth() < last && self.stream.document.is_settled())
    }

    /// Lets the batch end with the open record, which lies at the depth `record`. One that runs on
    /// a guess cannot end anywhere but with its text, and is abandoned.
    #[cold]
    fn wind_up(&mut self, record: Option<usize>) -> Result<()> {
        self.last_depth = Some(record.unwrap_or(usize::MAX));
        let Some(supply) = &mut self.supply else {
            self.stream.document.leave_fast_path();
            return Err(self
                .stream
                .fail(io::Error::other("the batch was cut at a wrong guess, and is read again")));
        };
        if let Some(depth) = record {
            supply.learn(self.stream.document.open_name(depth));
        }
        Ok(())
    }
}

impl fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Batch").field(&self.context()).finish()
    }
}
