//! From tokens to events: nesting, namespaces, entity expansion, defaults and repairs.
//!
//! [`Document`] borrows nothing. Each call is given the decoded text, and leaves a result made of
//! offsets, which [`events`] turns into an event. It chooses between two paths that work on one
//! [`state`]: the usual tokens take the [`fast`] one, and all else the [`general`] one.

mod checkpoint;
mod context;
mod events;
mod fast;
mod general;
pub(crate) mod insight;
pub(crate) mod nested;
mod rewind;
mod seek;
mod state;

use std::io;
use std::ops::Range;

pub(crate) use checkpoint::Checkpoint;
pub use context::Context;
pub(crate) use events::{Lender, Storage};
pub(crate) use fast::Stretch;
use fast::{FastPath, next_outside};
use general::GeneralPath;
pub(crate) use general::{excerpt, raising};
pub(crate) use rewind::{Progress, Rewind};
pub(crate) use seek::{Collect, Goal, Seek};
use state::{Controls, Elements, EntityPlace, Entry, Item, Phase, Purpose, State};
pub(crate) use state::{NameSpan, Step, Text, Token};

use crate::error::{Error, Result};
use crate::input::Tracker;
use crate::options::Options;
use crate::quote::QUOTED_CHARS;
use crate::resolver::EntitySource;
use crate::selector::Selector;
use crate::token::fault::Fault;

/// The bytes kept before a token, for an error's excerpt and for finding `]]>`.
pub(crate) const LOOKBEHIND: usize = 4 * QUOTED_CHARS + 4;

#[repr(C)]
pub(crate) struct Document {
    /// Its window comes first; see there.
    fast: FastPath,
    state: State,
    elements: Elements,
    general: GeneralPath,
}

impl Document {
    pub(crate) fn new(options: Options) -> Box<Self> {
        // With no call among them that could unwind, the large parts are written once, in place.
        let (place, elements) = (Box::new_uninit(), Elements::new());
        let (fast, state, general) = (FastPath::new(&options), State::new(options), GeneralPath::default());
        let mut document = Box::write(place, Self { fast, state, elements, general });
        document.state.renew_validator();
        document.general.configure(&document.state.options);
        document
    }

    /// Starts over, keeping options, controls and memory.
    pub(crate) fn reset(&mut self) {
        self.fast.reset();
        self.general.reset();
        self.state.reset();
        self.elements.unwind(0);
    }

    /// The next event if the inlined part of the fast path reads it. After `Other`, call [`next`](Self::next).
    #[inline(always)]
    pub(crate) fn next_fast(&mut self, text: &(impl AsRef<str> + ?Sized)) -> Token {
        if let Some(token) = self.fast.next(&mut self.state, &mut self.elements, text) {
            return token;
        }
        // Built anew, the token can stay in registers.
        match self.retry_fast(text.as_ref()) {
            Some(Token::Text { start, end }) => Token::Text { start, end },
            Some(Token::Start(name)) => Token::Start(name),
            Some(Token::End(name)) => Token::End(name),
            _ => Token::Other,
        }
    }

    /// For a loop of the caller's own over the fast path's window, which ends with [`pass_to`](Self::pass_to).
    #[inline(always)]
    pub(crate) fn stretch(&mut self) -> Option<Stretch<'_>> {
        self.fast.stretch(&self.state, &mut self.elements)
    }

    /// Takes all up to `end` as the last event.
    #[inline(always)]
    pub(crate) fn pass_to(&mut self, end: usize) {
        let start = self.state.sources.cursor();
        self.fast.commit(&mut self.state, start, end);
    }

    /// Goes to the event that [`next_fast`](Self::next_fast) has missed, if it is a start tag of the fast
    /// path whose attributes have no prefix. [`Progress`] has the rest of it.
    #[inline]
    pub(crate) fn take_ready_tag(&mut self) -> Option<NameSpan> {
        let mut full = self.elements.attributes.full.iter();
        let is_usual = self.fast.is_ready
            && match self.state.current.item {
                Item::Start { .. } => full.all(|full| full.purpose != Purpose::Attribute),
                ref other => matches!(other, Item::Declaring { .. }),
            };
        let name = self.elements.open.top()?.name_at(self.fast.mark()? + 1);
        (is_usual && self.fast.take_ready()).then_some(name)
    }

    #[cold]
    #[inline(never)]
    fn retry_fast(&mut self, text: &str) -> Option<Token> {
        // Apart from the rest, this test saves no registers.
        if self.fast.is_ready { None } else { self.read_again(text) }
    }

    #[inline(never)]
    fn read_again(&mut self, text: &str) -> Option<Token> {
        while self.fast.prepare_retry(&self.state, &mut self.elements, text) {
            if let token @ Some(_) = self.fast.next(&mut self.state, &mut self.elements, text) {
                return token;
            }
        }
        self.fast.next_validated(&mut self.state, &mut self.elements, text)
    }

    /// Goes to the event that [`next_fast`](Self::next_fast) has missed.
    #[inline(always)]
    pub(crate) fn next(&mut self, text: Text<'_>) -> Result<Step> {
        if self.fast.take_ready() {
            return Ok(Step::Event);
        }
        if self.elements.open.len() == 0
            && let Some(step) =
                next_outside(&mut self.fast, &mut self.state, &self.elements, &mut self.general, text)
        {
            return Ok(step);
        }
        if self.next_long(text.text) {
            return Ok(Step::Event);
        }
        self.next_general(text)
    }

    #[inline(never)]
    fn next_long(&mut self, text: &str) -> bool {
        self.fast.next_long(&mut self.state, &mut self.elements, &mut self.general, text)
    }

    fn next_general(&mut self, text: Text<'_>) -> Result<Step> {
        let Self { state, elements, fast, general } = self;
        let step = general.next(state, elements, text)?;
        if step == Step::Event && elements.open.len() > 0 && state.phase == Phase::Rooted {
            fast.try_start(state, elements, general);
        }
        Ok(step)
    }

    /// The event that [`next`](Self::next) has come to, if that is a token.
    #[inline(always)]
    pub(crate) fn current_token(&self) -> Token {
        match self.state.current.item {
            Item::Fast(token) => token,
            _ => Token::Other,
        }
    }

    /// Leaves the next event to the general path, so that the caller can stop before it.
    #[inline]
    pub(crate) fn leave_fast_path(&mut self) {
        self.fast.stop(&mut self.state, &mut self.elements);
    }

    /// Queues the error for a fault that the caller has found, unless one is due already.
    #[cold]
    fn fail(&mut self, text: &str, fault: Fault) {
        if !self.is_failing() {
            self.leave_fast_path();
            self.general.fail(&mut self.state, &mut self.elements, text, fault);
        }
    }

    /// The error for a failed read, which ends the document unless the read would have blocked.
    pub(crate) fn read_failed(&mut self, text: &str, cause: io::Error) -> Error {
        let error = Error::from_io(cause, Context::new(self, text).position());
        if !error.is_would_block() {
            (self.state.phase, self.state.has_failed) = (Phase::Done, true);
        }
        error
    }

    /// For the decoder, which is about to add text.
    pub(crate) fn tracker(&mut self) -> &mut Tracker {
        self.leave_fast_path();
        &mut self.state.sources.tracker
    }

    pub(crate) fn options(&self) -> &Options {
        &self.state.options
    }

    pub(crate) fn controls(&mut self) -> &mut Controls {
        &mut self.state.controls
    }

    pub(crate) fn supply(&mut self, source: EntitySource) {
        if let Some(request) = &mut self.state.sources.request {
            request.supplied = Some(source);
        }
    }

    pub(crate) fn is_done(&self) -> bool {
        self.state.phase == Phase::Done && !self.state.has_events()
    }

    /// Whether an error has yet to be told.
    fn is_failing(&self) -> bool {
        self.state.queue.has_failure() || self.general.is_recovering()
    }

    pub(crate) fn depth(&self) -> usize {
        self.elements.open.len()
    }

    /// The name of the open element at `depth`, which counts from 1.
    pub(crate) fn open_name(&self, depth: usize) -> &str {
        self.elements.open.name(depth)
    }

    #[inline]
    pub(crate) fn open_name_bytes(&self, depth: usize) -> &[u8] {
        self.elements.open.name_bytes(depth)
    }

    #[inline]
    pub(crate) fn open_name_len(&self, depth: usize) -> usize {
        self.elements.open.get(depth).len()
    }

    /// Whether the open elements at two depths have one name.
    pub(crate) fn has_same_names(&self, one: usize, other: usize) -> bool {
        self.elements.open.name_bytes(one) == self.elements.open.name_bytes(other)
    }

    /// Whether the last event is a start tag, given what [`next_fast`](Self::next_fast) answered for it.
    #[inline]
    pub(crate) fn is_at_start(&self, token: Token) -> bool {
        matches!(token, Token::Start(_))
            || (matches!(token, Token::Other) && self.state.current.item.is_start())
    }

    pub(crate) fn has_events(&self) -> bool {
        self.state.has_events()
    }

    pub(crate) fn validates(&self) -> bool {
        self.state.options.validate
    }

    pub(crate) fn has_fragments(&self) -> bool {
        self.state.options.fragments
    }

    /// Whether `selector` picks the innermost element.
    #[inline(always)]
    pub(crate) fn is_selected(&self, selector: &Selector) -> bool {
        self.elements.is_selected(self.depth(), selector)
    }

    /// The length of the start of `text` that is needed no more. `held` is an offset in the decoded
    /// stream from which the caller needs it.
    pub(crate) fn spent(&self, text: &str, held: Option<u64>) -> usize {
        let held = held.map_or(usize::MAX, |offset| self.state.sources.tracker.index(offset));
        crate::chars::boundary_from(text, self.span().0.min(held).saturating_sub(LOOKBEHIND))
    }

    /// Prepares for the first `len` bytes of `text` to be removed.
    pub(crate) fn slide(&mut self, text: &str, len: usize) {
        self.leave_fast_path();
        self.state.sources.slide(text, len);
        self.fast.slide(len);
        // An event that waits could point into the memory that is given back.
        if !self.state.has_events() && self.elements.scanned.is_none() {
            if !self.general.uses_scratch() {
                self.state.scratch.clear();
            }
            self.state.scratch.shrink();
            self.state.queue.shrink();
            self.elements.shrink();
        }
    }

    /// The last event, if it came by the general path.
    #[inline]
    fn general_entry(&self) -> Option<&Entry> {
        self.fast.mark().is_none().then_some(&self.state.current)
    }

    #[inline]
    fn entity_place(&self) -> Option<&EntityPlace> {
        self.general_entry()?.place.inner.as_ref()
    }

    /// Where in the buffer the token behind the last event begins, and the event's own range.
    #[inline]
    fn span(&self) -> (usize, Range<usize>) {
        let sources = &self.state.sources;
        if let Some(mark) = self.fast.mark() {
            return (mark, mark..sources.cursor());
        }
        let (index, range) = (|offset: u64| sources.tracker.index(offset), &self.state.current.place.range);
        (index(sources.token_start().min(range.start)), index(range.start)..index(range.end))
    }
}

/// For reading in batches.
#[cfg(feature = "parallel")]
impl Document {
    /// Whether all that was found has been delivered, errors that wait for recovery included.
    pub(crate) fn is_settled(&self) -> bool {
        !self.state.has_events() && !self.general.is_recovering()
    }

    /// The bytes that entities, defaults and validation have added to the input.
    pub(crate) fn added(&self) -> u64 {
        self.state.added
    }

    /// The depth of the outermost open element that `records` picks. Its end will not be inlined.
    pub(crate) fn watch_record(&mut self, records: &Selector) -> Option<usize> {
        let depth =
            (1..=self.elements.open.len()).find(|&depth| self.elements.is_selected(depth, records))?;
        self.elements.open.watch_end(depth);
        Some(depth)
    }

    /// Counts repairs and violations from here on.
    pub(crate) fn restart_counts(&mut self) {
        self.state.queue.restart_counts();
    }
}
