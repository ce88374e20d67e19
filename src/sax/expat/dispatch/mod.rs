//! From events to Expat's handlers: the loop, and what all its parts share.

/// Runs a handler if it is set, after the text that is waiting, and tells whether it is.
macro_rules! handled {
    ($dispatcher:ident, $context:ident, $slot:ident($($argument:expr),*)) => {{
        if $dispatcher.handlers.$slot.is_some() {
            $dispatcher.flush($context)?;
        }
        match &mut $dispatcher.handlers.$slot {
            Some(handler) => {
                let state = &mut $dispatcher.state;
                let flow = call(&mut $dispatcher.settings, $context, |at| handler(state, $($argument,)* at));
                $dispatcher.switch_handlers();
                flow?;
                true
            }
            None => false,
        }
    }};
}

mod declarations;
mod entities;
mod markup;
mod tags;
mod text;

use std::collections::VecDeque;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::handlers::Handlers;
use super::settings::{Settings, Setup, Spot, Wish};
use super::{Attributes, ErrorCode, Handle};
use crate::sax::copies::UriCopies;
use crate::sax::entries::{self, Entries};
use crate::sax::intern::Interner;
use crate::sax::place::Place;
use crate::sax::prefixes::Prefixes;
use crate::sax::split;
use crate::sax::text::Next;
use crate::{Bump, Context, Event, Expansion, Feeder};

/// Why the parse ends.
pub(super) enum Halt<E> {
    Fault(crate::Error),
    Refused(ErrorCode),
    Handler(ErrorCode, E),
    /// An entity that has to be held whole is too long.
    Unreadable(io::Error),
}

impl<E> From<crate::Error> for Box<Halt<E>> {
    fn from(error: crate::Error) -> Self {
        Box::new(Halt::Fault(error))
    }
}

/// Boxed, so that the loop's results fit a register.
pub(super) type Flow<E, T = ()> = Result<T, Box<Halt<E>>>;

#[cold]
fn failed<E>(code: ErrorCode, error: E) -> Box<Halt<E>> {
    Box::new(Halt::Handler(code, error))
}

#[cold]
fn refused<E, T>(code: ErrorCode) -> Flow<E, T> {
    Err(Box::new(Halt::Refused(code)))
}

/// Runs one handler, unless an earlier one for the same event has stopped the parse.
#[inline(always)]
fn call<E>(
    settings: &mut Settings,
    context: Context<'_>,
    handler: impl FnOnce(&mut Handle<'_>) -> Result<(), E>,
) -> Flow<E> {
    if settings.wish == Wish::Stop {
        return refused(ErrorCode::Aborted);
    }
    call_first(settings, context, handler)
}

#[inline(always)]
fn call_first<E>(
    settings: &mut Settings,
    context: Context<'_>,
    handler: impl FnOnce(&mut Handle<'_>) -> Result<(), E>,
) -> Flow<E> {
    handler(&mut Handle { settings, context }).map_err(|error| failed(ErrorCode::Aborted, error))
}

/// Whether a tag with a handler follows the text event of `context`.
#[inline(always)]
fn flushes_next<S, E>(handlers: &Handlers<'_, S, E>, context: Context<'_>) -> bool {
    match Next::after(context) {
        Next::StartTag => handlers.start_element.is_some(),
        Next::EndTag => handlers.end_element.is_some(),
        Next::Unknown => false,
    }
}

/// What the events so far have shown.
#[derive(Default)]
struct Seen {
    own_subset: bool,
    internal_subset: bool,
    /// The `]` of the DOCTYPE has been passed on, before the external subset.
    closed_subset: bool,
    in_cdata: bool,
    /// The skip that comes next is of an entity that the ExternalEntityRef handler has had.
    declined: bool,
    /// Where Expat places the calls that are due for a token that has been passed: the later
    /// attributes of a declaration, or the end of `<a/>`.
    places: VecDeque<Place>,
}

/// The user's state and handlers, and what is kept between events on their behalf.
pub(super) struct Dispatcher<'h, S, E> {
    pub state: S,
    pub handlers: Handlers<'h, S, E>,
    pub settings: Settings,
    /// That of the settings, to be read while a handler has those.
    setup: Arc<Setup>,
    seen: Seen,
    prefixes: Prefixes,
    interner: Interner,
    copies: UriCopies,
    /// Where the text in the buffer begins, unless it is placed where it is flushed.
    buffered_at: Option<Place>,
    scratch: String,
    arena: Bump,
}

impl<S, E> Dispatcher<'_, S, E> {
    pub(super) fn new(state: S, setup: Arc<Setup>) -> Self {
        Self {
            state,
            handlers: Handlers::new(),
            settings: Settings::new(setup.clone()),
            setup,
            seen: Seen::default(),
            prefixes: Prefixes::default(),
            interner: Interner::default(),
            copies: UriCopies::default(),
            buffered_at: None,
            scratch: String::new(),
            arena: Bump::new(),
        }
    }

    pub(super) fn start_document(&mut self, setup: Arc<Setup>) {
        let settings = &mut self.settings;
        (settings.setup, self.setup) = (setup.clone(), setup);
        (self.seen, self.copies, settings.input, settings.family) = Default::default();
        self.prefixes.clear();
        self.interner.clear();
        settings.buffer.reset();
        (settings.wish, settings.spot) = (Wish::Continue, Spot::Within(0));
        (settings.has_new_base, settings.has_bom) = (true, false);
    }

    /// Delivers the events that `feeder` has, until a handler wants to suspend or stop.
    pub(super) fn drain(&mut self, feeder: &mut Feeder) -> Flow<E> {
        entries::shrink(&mut self.arena);
        self.scratch.clear();
        self.scratch.shrink_to(entries::KEPT_BYTES);
        self.settings.under_review();
        while self.settings.wish <= Wish::Review {
            if self.settings.wish == Wish::Review {
                self.review(feeder);
            }
            let (settings, setup) = (&self.settings, &self.setup);
            let is_direct = settings.buffer.is_empty()
                && !(setup.separator.is_some() || setup.interns_names || settings.specified_attributes)
                && !(self.has_default() || tags::notes_empty_tags(self) || !self.seen.places.is_empty());
            let has_more = match (is_direct, settings.buffer.enabled, settings.split_tokens) {
                (true, false, false) => self.run::<false, false>(feeder),
                (true, true, false) => self.run::<true, false>(feeder),
                (true, _, true) => self.run::<false, true>(feeder),
                (false, ..) => self.step(feeder),
            };
            self.switch_handlers();
            if !has_more? {
                break;
            }
            self.settings.spot = Spot::Within(0);
        }
        Ok(())
    }

    /// Tells the feeder what the handlers and settings ask of it.
    fn review(&mut self, feeder: &mut Feeder) {
        feeder.set_trivia(self.has_default());
        feeder.set_entity_requests(self.handlers.external_entity.is_some());
        let settings = &mut self.settings;
        feeder.set_expansion(match (&self.handlers.default, &self.handlers.default_expand) {
            (Some(_), _) => Expansion::Skip,
            (None, None) if !settings.split_tokens => Expansion::Inline,
            (None, _) => Expansion::Marked,
        });
        if std::mem::take(&mut settings.has_new_base) {
            feeder.set_base(settings.base.as_deref());
        }
        settings.family.share(feeder);
        settings.wish = Wish::Continue;
    }

    /// Makes the changes that the last handler asked for.
    #[inline]
    fn switch_handlers(&mut self) {
        if self.settings.has_new_handlers {
            self.settings.has_new_handlers = false;
            self.handlers.take_changes();
        }
    }

    /// Delivers events while each needs no more than its own handler, and tells whether more may
    /// follow. Whatever else the loop did would cost every event its registers.
    #[inline(never)]
    fn run<const BUFFERING: bool, const SPLITTING: bool>(&mut self, feeder: &mut Feeder) -> Flow<E, bool> {
        while let Some((event, context)) = feeder.next_with_context()? {
            let Self { state, handlers, settings, .. } = self;
            match event {
                Event::Text(_) if SPLITTING && handlers.character_data.is_none() => continue,
                Event::Text(text) if SPLITTING => {
                    if !(settings.buffer.takes(text) && flushes_next(handlers, context)) {
                        text::take(self, text, 0..context.raw().len(), context)?;
                        if !self.settings.buffer.is_empty() {
                            return Ok(true);
                        }
                    } else if let Some(handler) = &mut handlers.character_data {
                        (settings.spot, settings.buffer_used) = (Spot::After, text.len());
                        let flow = call_first(settings, context, |at| handler(state, text, at));
                        settings.buffer_used = 0;
                        flow?;
                    }
                    self.settings.spot = Spot::Within(0);
                }
                Event::Text(text) if BUFFERING && !flushes_next(handlers, context) => {
                    return text::take(self, text, 0..context.raw().len(), context).map(|()| true);
                }
                Event::Text(text) => {
                    let Some(handler) = &mut handlers.character_data else { continue };
                    call_first(settings, context, |at| handler(state, text, at))?;
                }
                Event::Start(tag) => {
                    let Some(handler) = &mut handlers.start_element else { continue };
                    let attributes =
                        Attributes::new(Entries::Tag(tag.attributes()), settings.ordered_attributes);
                    call_first(settings, context, |at| handler(state, tag.name().as_str(), &attributes, at))?;
                }
                Event::End(name) => {
                    let Some(handler) = &mut handlers.end_element else { continue };
                    call_first(settings, context, |at| handler(state, name.as_str(), at))?;
                }
                Event::CData(text) => return text::cdata(self, text, context).map(|()| true),
                other => {
                    let request = markup::deliver(self, (other, context))?;
                    return entities::answer(self, feeder, request).map(|()| true);
                }
            }
            if self.settings.wish != Wish::Continue {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Delivers one event under any settings, and tells whether there was one.
    #[inline(never)]
    fn step(&mut self, feeder: &mut Feeder) -> Flow<E, bool> {
        let Some((event, context)) = feeder.next_with_context()? else { return Ok(false) };
        match event {
            Event::Text(text) => text::take(self, text, 0..context.raw().len(), context)?,
            Event::Start(tag) => tags::start(self, tag, context)?,
            Event::End(name) => tags::end(self, name, context)?,
            Event::CData(text) => text::cdata(self, text, context)?,
            other => {
                let request = markup::deliver(self, (other, context))?;
                entities::answer(self, feeder, request)?;
            }
        }
        Ok(true)
    }

    pub(super) fn is_in_cdata(&self) -> bool {
        self.seen.in_cdata
    }

    /// Delivers the text that is waiting.
    #[inline]
    pub(super) fn flush(&mut self, context: Context<'_>) -> Flow<E> {
        if self.settings.buffer.is_empty() { Ok(()) } else { text::deliver_buffer(self, context) }
    }

    #[inline]
    fn has_default(&self) -> bool {
        self.handlers.default.is_some() || self.handlers.default_expand.is_some()
    }

    /// Gives `span` of the event's source, which has no other handler, to Default or DefaultExpand.
    fn default(&mut self, mut span: Range<usize>, context: Context<'_>) -> Flow<E> {
        while !span.is_empty() && self.has_default() {
            let mut raw = &context.raw()[span.clone()];
            if self.settings.split_tokens {
                raw = &raw[..split::call_len(raw, context)];
                self.settings.spot = Spot::Within(span.start);
            }
            if !handled!(self, context, default(raw)) {
                handled!(self, context, default_expand(raw));
            }
            span.start += raw.len();
        }
        Ok(())
    }
}
