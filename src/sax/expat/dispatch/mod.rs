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
use crate::sax::entries::Entries;
use crate::sax::place::Place;
use crate::sax::prefixes::Prefixes;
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
        (self.settings.wish, self.settings.spot, self.settings.has_bom) =
            (Wish::Rebase, Spot::Within(0), false);
    }

    /// Delivers the events that `feeder` has, until a handler wants to suspend or stop.
    pub(super) fn drain(&mut self, feeder: &mut Feeder) -> Flow<E> {
        feeder.set_trivia(self.has_default());
        feeder.set_entity_requests(self.handlers.external_entity.is_some());
        feeder.set_expansion(match (&self.handlers.default, &self.handlers.default_expand) {
            (Some(_), _) => Expansion::Skip,
            (None, Some(_)) => Expansion::Marked,
            (None, None) => Expansion::Inline,
        });
        while self.settings.wish <= Wish::Rebase {
            if self.settings.wish == Wish::Rebase {
                feeder.set_base(self.settings.base.as_deref());
                self.settings.wish = Wish::Continue;
            }
            self.run(feeder)?;
            if self.settings.wish == Wish::Continue {
                break;
            }
        }
        Ok(())
    }

    /// Goes on until the events run out or a handler has a wish.
    #[inline(never)]
    fn run(&mut self, feeder: &mut Feeder) -> Flow<E> {
        // Whether a tag needs no more than its own handler. Only the general paths change it.
        let plain = self.setup.separator.is_none() && !self.has_default();
        let mut direct = plain && self.settings.buffer.is_empty();
        while self.settings.wish == Wish::Continue {
            let Some((event, context)) = feeder.next_with_context()? else { break };
            let Self { state, handlers, settings, .. } = self;
            match event {
                Event::Text(text) => {
                    let alone = !settings.buffer.enabled
                        || match settings.buffer.next_after(text, context) {
                            _ if !settings.buffer.is_empty() => false,
                            Next::StartTag => handlers.start_element.is_some(),
                            Next::EndTag => handlers.end_element.is_some(),
                            Next::Unknown => false,
                        };
                    match &mut handlers.character_data {
                        Some(handler) if alone => {
                            call_first(settings, context, |at| handler(state, text, at))?;
                            continue;
                        }
                        None if plain => continue,
                        _ => self.text(text, 0..context.raw().len(), context)?,
                    }
                }
                Event::Start(tag) => match &mut handlers.start_element {
                    Some(handler) if direct && !settings.specified_attributes => {
                        let attributes =
                            Attributes::new(Entries::Tag(tag.attributes()), settings.ordered_attributes);
                        call_first(settings, context, |at| {
                            handler(state, tag.name().as_str(), &attributes, at)
                        })?;
                        continue;
                    }
                    None if plain => continue,
                    _ => self.start_tag(tag, context)?,
                },
                Event::End(name) => match &mut handlers.end_element {
                    Some(handler) if direct => {
                        call_first(settings, context, |at| handler(state, name.as_str(), at))?;
                        continue;
                    }
                    None if plain => continue,
                    _ => self.end_tag(name, context)?,
                },
                other => {
                    if let Some(entity) = self.markup(other, context)? {
                        feeder.supply_entity(*entity);
                    }
                }
            }
            direct = plain && self.settings.buffer.is_empty();
        }
        Ok(())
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
        if !self.settings.buffer.takes(text) {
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
