//! From events to Expat's handlers: the loop, and the text that it keeps inline.

/// Runs a handler if it is set, after the text that is waiting, and tells whether it is.
macro_rules! handled {
    ($self:ident, $context:ident, $slot:ident($($argument:expr),*)) => {{
        if $self.handlers.$slot.is_some() {
            $self.flush($context)?;
        }
        match &mut $self.handlers.$slot {
            Some(handler) => {
                let state = &mut $self.state;
                call(&mut $self.settings, $context, |at| handler(state, $($argument,)* at))?;
                true
            }
            None => false,
        }
    }};
}

mod markup;
mod tags;

use super::handle::{Settings, Spot, Wish};
use super::handlers::Handlers;
use super::{Attributes, ErrorCode, Handle};
use crate::sax::copies::UriCopies;
use crate::sax::entries::{self, Entries};
use crate::sax::place::Place;
use crate::sax::prefixes::Prefixes;
use crate::sax::source::supply;
use crate::sax::text::Next;
use crate::{Bump, Context, Event, Expansion, Feeder, ParameterEntities};

/// Why the parse ends.
pub(super) enum Halt<E> {
    Fault(crate::Error),
    Refused(ErrorCode),
    Handler(ErrorCode, E),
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

impl<S, E> Handlers<'_, S, E> {
    /// Whether a tag with a handler follows the text event of `context`.
    #[inline(always)]
    fn flush_after(&self, context: Context<'_>) -> bool {
        match Next::after(context) {
            Next::StartTag => self.start_element.is_some(),
            Next::EndTag => self.end_element.is_some(),
            Next::Unknown => false,
        }
    }
}

/// What is fixed when a document begins.
#[derive(Clone)]
pub(super) struct Setup {
    pub separator: Option<Box<str>>,
    pub triplets: bool,
    pub parameter_entities: ParameterEntities,
    pub entity_limit: u64,
    pub has_resolver: bool,
}

/// What the events so far have shown.
#[derive(Default)]
struct Seen {
    standalone: bool,
    own_subset: bool,
    internal_subset: bool,
    in_cdata: bool,
    /// The skip that comes next is of an entity that the ExternalEntityRef handler has had.
    declined: bool,
}

/// The user's state and handlers, and what is kept between events on their behalf.
pub(super) struct Dispatcher<'h, S, E> {
    pub state: S,
    pub handlers: Handlers<'h, S, E>,
    pub settings: Settings,
    pub setup: Setup,
    seen: Seen,
    prefixes: Prefixes,
    copies: UriCopies,
    buffered_at: Place,
    scratch: String,
    arena: Bump,
}

impl<S, E> Dispatcher<'_, S, E> {
    pub(super) fn new(state: S, setup: Setup) -> Self {
        Self {
            state,
            handlers: Handlers::new(),
            settings: Settings::new(),
            setup,
            seen: Seen::default(),
            prefixes: Prefixes::default(),
            copies: UriCopies::default(),
            buffered_at: Place::START,
            scratch: String::new(),
            arena: Bump::new(),
        }
    }

    pub(super) fn start_document(&mut self, setup: Setup) {
        (self.setup, self.seen, self.copies) = (setup, Seen::default(), UriCopies::default());
        self.prefixes.clear();
        self.settings.buffer.reset();
        (self.settings.wish, self.settings.spot) = (Wish::Continue, Spot::Within(0));
        (self.settings.has_new_base, self.settings.has_bom) = (true, false);
    }

    /// Delivers the events that `feeder` has, until a handler wants to suspend or stop.
    pub(super) fn drain(&mut self, feeder: &mut Feeder) -> Flow<E> {
        entries::shrink(&mut self.arena);
        self.scratch.clear();
        self.scratch.shrink_to(entries::KEPT_BYTES);
        feeder.set_trivia(self.has_default());
        feeder.set_entity_requests(self.handlers.external_entity.is_some());
        feeder.set_expansion(match (&self.handlers.default, &self.handlers.default_expand) {
            (Some(_), _) => Expansion::Skip,
            (None, Some(_)) => Expansion::Marked,
            (None, None) => Expansion::Inline,
        });
        let is_plain = self.setup.separator.is_none() && !self.has_default();
        while self.settings.wish <= Wish::Review {
            let settings = &mut self.settings;
            if std::mem::take(&mut settings.has_new_base) {
                feeder.set_base(settings.base.as_deref());
            }
            settings.wish = Wish::Continue;
            let is_direct = is_plain && settings.buffer.is_empty() && !settings.specified_attributes;
            let has_more = match (is_direct, settings.buffer.enabled) {
                (true, false) => self.run::<false>(feeder)?,
                (true, true) => self.run::<true>(feeder)?,
                (false, _) => self.step(feeder)?,
            };
            if !has_more {
                break;
            }
        }
        Ok(())
    }

    /// Delivers events while each needs no more than its own handler, and tells whether more may
    /// follow. Whatever else the loop did would cost every event its registers.
    #[inline(never)]
    fn run<const BUFFERING: bool>(&mut self, feeder: &mut Feeder) -> Flow<E, bool> {
        while let Some((event, context)) = feeder.next_with_context()? {
            let Self { state, handlers, settings, .. } = self;
            match event {
                Event::Text(text) if BUFFERING && !handlers.flush_after(context) => {
                    return self.text(text, 0..context.raw().len(), context).map(|()| true);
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
                Event::CData(text) => return self.cdata(text, context).map(|()| true),
                other => return self.markup((other, context)).map(|entity| supply(feeder, entity)),
            }
            if settings.wish != Wish::Continue {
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
            Event::Text(text) => self.text(text, 0..context.raw().len(), context)?,
            Event::Start(tag) => self.start_tag(tag, context)?,
            Event::End(name) => self.end_tag(name, context)?,
            Event::CData(text) => self.cdata(text, context)?,
            other => return self.markup((other, context)).map(|entity| supply(feeder, entity)),
        }
        Ok(true)
    }

    /// Takes a piece of text, whose source is `span` of the event's.
    #[inline(never)]
    fn text(&mut self, text: &str, span: std::ops::Range<usize>, context: Context<'_>) -> Flow<E> {
        if self.handlers.character_data.is_none() {
            return self.default(&context.raw()[span], context);
        }
        // The flush runs a handler, which may change what the buffer takes.
        if !self.settings.buffer.takes(text) {
            self.flush(context)?;
        }
        let is_alone = self.settings.buffer.is_empty() && self.handlers.flush_after(context);
        if is_alone || !self.settings.buffer.takes(text) {
            handled!(self, context, character_data(text));
            return Ok(());
        }
        if self.settings.buffer.is_empty() {
            self.buffered_at = Place::new(context.position_at(span.start), context.external_entity());
        }
        self.settings.buffer.text.push_str(text);
        Ok(())
    }

    /// Delivers the text that is waiting.
    #[inline]
    pub(super) fn flush(&mut self, context: Context<'_>) -> Flow<E> {
        if self.settings.buffer.is_empty() { Ok(()) } else { self.deliver_buffer(context) }
    }

    fn deliver_buffer(&mut self, context: Context<'_>) -> Flow<E> {
        let Self { state, handlers, settings, .. } = self;
        let mut text = std::mem::take(&mut settings.buffer.text);
        let spot = std::mem::replace(&mut settings.spot, Spot::Buffered(self.buffered_at));
        settings.buffer_used = text.len();
        let flow = match &mut handlers.character_data {
            Some(handler) => call(settings, context, |at| handler(state, &text, at)),
            None => Ok(()),
        };
        text.clear();
        (settings.buffer.text, settings.buffer_used, settings.spot) = (text, 0, spot);
        flow
    }

    #[inline]
    fn has_default(&self) -> bool {
        self.handlers.default.is_some() || self.handlers.default_expand.is_some()
    }

    /// Gives source text that has no other handler to Default or DefaultExpand.
    fn default(&mut self, raw: &str, context: Context<'_>) -> Flow<E> {
        if !raw.is_empty() && !handled!(self, context, default(raw)) {
            handled!(self, context, default_expand(raw));
        }
        Ok(())
    }
}
