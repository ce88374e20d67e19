//! From tokens to events: nesting, namespaces, entity expansion, defaults and repairs.
//!
//! [`Document`] borrows nothing. Each call is given the decoded text, and leaves a result made of
//! offsets, which [`lend`] turns into an event. The usual tokens take the path in [`quick`]. All
//! else takes the general path, where one part reads a token and queues what it found.

#[cfg(feature = "parallel")]
mod checkpoint;
mod context;
mod detour;
mod elements;
mod external;
mod lend;
mod namespaces;
mod open;
mod outbox;
mod prolog;
mod quick;
mod recovery;
mod references;
mod report;
mod run;
mod scopes;
mod seek;
mod shared;
mod sources;
mod start_tag;
mod subset;
mod values;
mod xml_decl;

use std::io;
use std::ops::Range;

#[cfg(feature = "parallel")]
pub(crate) use checkpoint::Checkpoint;
pub use context::Context;
use elements::{Closing, Elements};
pub(crate) use lend::Keeper;
use open::OpenElements;
use outbox::Entry;
use prolog::Prolog;
use quick::QuickPath;
pub(crate) use quick::Token;
use recovery::Recovery;
use run::Run;
pub(crate) use seek::Collect;
use seek::Seek;
use shared::{Controls, Flow, Phase, Shared, View};
use sources::Inner;
use start_tag::TagParts;
use subset::Subset;

use crate::error::{Error, Result};
use crate::input::Tracker;
use crate::options::Options;
use crate::quote::QUOTED_CHARS;
use crate::resolver::EntitySource;
use crate::scan::Window;
use crate::selector::Selector;
use crate::token::fault::{Fault, Faulty};

/// The bytes kept before a token, for an error's excerpt and for finding `]]>`.
pub(crate) const LOOKBEHIND: usize = 4 * QUOTED_CHARS + 4;

/// The decoded text that is at hand.
#[derive(Clone, Copy)]
pub(crate) struct Text<'t> {
    pub text: &'t str,
    /// No more will come.
    pub ended: bool,
}

/// How far to read.
#[derive(Clone, Copy)]
pub(crate) enum Goal<'s> {
    Event,
    Element(&'s Selector),
    /// To the next child of the element at this depth, or past that element's end.
    Child(usize),
    /// Past the end of the innermost open element.
    End(Collect),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// The goal is reached.
    Event,
    NeedInput,
    Done,
}

pub(crate) struct Document {
    quick: QuickPath,
    shared: Shared,
    elements: Elements,
    prolog: Prolog,
    subset: Subset,
    recovery: Option<Box<Recovery>>,
    seek: Seek,
    /// The last event, unless the quick path has given one since.
    current: Entry,
}

impl Document {
    pub(crate) fn new(options: Options) -> Box<Self> {
        // With every call made beforehand, the large window is written once, in place.
        let (quick, recovery) = (QuickPath::new(&options), options.recover.clone().map(Recovery::new));
        let (open, tag, shared) = (OpenElements::new(), TagParts::new(), Shared::new(options));
        let (scopes, prolog, subset, seek) = Default::default();
        let (current, place) = (Entry::nothing(0), Box::new_uninit());
        let elements =
            Elements { open, scopes, tag, window: Window::EMPTY, scanned: None, closing: Closing::None };
        let mut document =
            Box::write(place, Self { quick, shared, elements, prolog, subset, recovery, seek, current });
        if !document.shared.options.namespaces {
            document.elements.window.admit_colon();
        }
        document
    }

    /// Starts over, keeping options, controls and memory.
    pub(crate) fn reset(&mut self) {
        self.quick = QuickPath::new(&self.shared.options);
        self.shared.reset();
        self.elements.reset();
        (self.prolog, self.subset, self.current) = (Prolog::default(), Subset::default(), Entry::nothing(0));
        self.seek.reset();
        if let Some(recovery) = &mut self.recovery {
            recovery.reset();
        }
    }

    /// For the decoder, which is about to add text.
    pub(crate) fn tracker(&mut self) -> &mut Tracker {
        self.close_gate();
        &mut self.shared.sources.tracker
    }

    pub(crate) fn controls(&mut self) -> &mut Controls {
        &mut self.shared.controls
    }

    pub(crate) fn supply(&mut self, source: EntitySource) {
        if let Some(wanted) = &mut self.shared.wanted {
            wanted.supplied = Some(source);
        }
    }

    pub(crate) fn is_done(&self) -> bool {
        self.shared.phase == Phase::Done && !self.shared.has_mail()
    }

    #[inline(always)]
    pub(crate) fn context<'a>(&'a self, text: &'a str) -> Context<'a> {
        Context { document: self, text }
    }

    /// The length of the start of `text` that is needed no more.
    pub(crate) fn spent(&self, text: &str) -> usize {
        let held = self.seek.held().map_or(usize::MAX, |offset| self.shared.sources.tracker.index(offset));
        crate::chars::boundary_from(text, self.span().0.min(held).saturating_sub(LOOKBEHIND))
    }

    /// Prepares for the first `len` bytes of `text` to be removed.
    pub(crate) fn slide(&mut self, text: &str, len: usize) {
        self.close_gate();
        self.shared.sources.tracker.slide(text, len);
        self.shared.sources.in_document -= len;
        self.quick.slide(len);
        self.elements.window.clear();
        if !self.shared.has_mail() && self.elements.scanned.is_none() {
            self.shrink();
        }
    }

    /// Gives back the memory of huge tokens. No event may be waiting, as it could point there.
    fn shrink(&mut self) {
        if !self.shared.run.as_ref().is_some_and(Run::uses_scratch) {
            self.shared.scratch.clear();
        }
        self.shared.scratch.shrink();
        self.shared.outbox.shrink();
        self.elements.tag.shrink();
        self.elements.scopes.shrink();
        self.elements.open.shrink();
    }

    /// The error for a failed read, which ends the document unless the read would have blocked.
    pub(crate) fn read_failed(&mut self, text: &str, cause: io::Error) -> Error {
        let error = Error::from_io(cause, self.context(text).position());
        if !error.is_would_block() {
            self.shared.phase = Phase::Done;
        }
        error
    }

    #[inline(always)]
    pub(crate) fn pursue(&mut self, goal: Goal<'_>, text: Text<'_>) -> Result<Step> {
        match goal {
            Goal::Event => self.step(text),
            Goal::Element(selector) => self.find(text, selector),
            Goal::Child(depth) => self.find_child(text, depth),
            Goal::End(what) => self.finish_element(text, what),
        }
    }

    /// Goes to the next event, once the quick path has missed it.
    #[inline(always)]
    fn step(&mut self, text: Text<'_>) -> Result<Step> {
        if std::mem::take(&mut self.quick.is_ready) || self.detour(text.text) {
            return Ok(Step::Event);
        }
        self.general_step(text)
    }

    fn general_step(&mut self, text: Text<'_>) -> Result<Step> {
        self.seek.abandon();
        let mut flow = Flow::Go;
        loop {
            if let Some(entry) = self.shared.next_entry(text.text) {
                self.current = entry;
                self.settle_gate();
                return Ok(Step::Event);
            }
            // After a fatal error, the context stays at the start of the faulty token.
            if self.is_idle() && !(self.shared.phase == Phase::Done && self.shared.outbox.failure.is_some()) {
                self.shared.sources.begin_token();
            }
            if flow == Flow::Wait || self.shared.phase == Phase::Done || self.shared.outbox.failure.is_some()
            {
                self.current = Entry::nothing(self.shared.sources.token);
                let step = if self.shared.phase == Phase::Done { Step::Done } else { Step::NeedInput };
                return self.shared.outbox.failure.take().map_or(Ok(step), Err);
            }
            flow = self.advance(text).unwrap_or_else(|fault| self.fail(text.text, *fault));
            if self.shared.options.lenient {
                self.shared.gather_repairs();
            }
        }
    }

    /// Whether the next step begins a token.
    #[inline]
    fn is_idle(&self) -> bool {
        self.shared.run.is_none()
            && self.shared.wanted.is_none()
            && self.elements.is_idle()
            && self.subset.is_idle()
    }

    /// Lets the part whose turn it is read on.
    fn advance(&mut self, text: Text<'_>) -> Faulty<Flow> {
        let entity = self.shared.sources.entity().cloned();
        let view = match &entity {
            Some(source) => View { text: &source.text, ended: true, document: text.text },
            None => View { text: text.text, ended: text.ended, document: text.text },
        };
        let Self { shared, elements, .. } = self;
        if let Some(recovery) = self.recovery.as_mut().filter(|recovery| recovery.is_searching()) {
            return Ok(recovery.search(shared, elements, view));
        }
        let flow = if shared.run.is_some() {
            run::resume(shared, view, elements.open.len())?
        } else if let Some(wanted) = shared.wanted.take() {
            external::fetch(shared, view, *wanted)?
        } else if elements.open.len() > 0 {
            elements.content(shared, view)?
        } else if shared.phase == Phase::Doctype {
            self.subset.read(shared, view)?
        } else {
            self.prolog.read(shared, view, elements, &mut self.subset)?
        };
        shared.charge_validation()?;
        if let Some(recovery) = &mut self.recovery {
            recovery.observe(shared, elements, view)?;
        }
        Ok(flow)
    }

    /// Queues the error for a fault, after the text that came before it.
    #[cold]
    fn fail(&mut self, text: &str, fault: Fault) -> Flow {
        self.close_gate();
        // Recovery may go back to the start of a run, whose repairs so far are due in any case.
        if self.shared.options.lenient && self.shared.run.is_some() {
            self.shared.gather_repairs();
        }
        run::cut_short(&mut self.shared, &fault);
        let error = report::describe(&self.shared, text, fault);
        let fatal = match &mut self.recovery {
            Some(recovery) => recovery.begin(&mut self.shared, &mut self.elements, text, error),
            None => Some(error),
        };
        if fatal.is_some() {
            (self.shared.phase, self.shared.outbox.failure) = (Phase::Done, fatal);
        }
        Flow::Go
    }

    /// The last event, if it came by the general path.
    #[inline]
    fn general_entry(&self) -> Option<&Entry> {
        self.quick.mark().is_none().then_some(&self.current)
    }

    #[inline]
    fn inner_place(&self) -> Option<&Inner> {
        self.general_entry()?.place.inner.as_ref()
    }

    /// Where in the buffer the token behind the last event begins, and the event's own range.
    #[inline]
    fn span(&self) -> (usize, Range<usize>) {
        let sources = &self.shared.sources;
        if let Some(mark) = self.quick.mark() {
            return (mark, mark..sources.in_document);
        }
        let (index, range) = (|offset: u64| sources.tracker.index(offset), &self.current.place.range);
        (index(sources.token.min(range.start)), index(range.start)..index(range.end))
    }
}
