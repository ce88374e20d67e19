//! From events to SAX callbacks: the loop, and the text and tags that it keeps inline.

mod markup;
mod slots;

pub(super) use slots::Handlers;

use super::copies::UriCopies;
use super::entries::{self, Entries, Entry};
use super::intern::Interner;
use super::locator::Origin;
use super::prefixes::Prefixes;
use super::settings::Features;
use super::source::supply;
use super::split::Pieces;
use super::text::{Next, TextBuffer};
use super::{Attributes, AttributesNs, ContentHandler, Error, Locator, Outcome};
use crate::{Bump, Context, Event, Expansion, Feeder, Name, Options, StartTag};

/// Why the loop is left early.
pub(super) enum Halt<E> {
    /// A callback asked for it.
    Stop,
    /// The error handler has yet to hear of it.
    Fault(crate::Error),
    Failed(Error<E>),
}

impl<E> From<crate::Error> for Halt<E> {
    fn from(error: crate::Error) -> Self {
        Self::Fault(error)
    }
}

pub(super) type Flow<E, T = ()> = Result<T, Halt<E>>;

/// Runs one callback, and heeds its error or its wish to stop.
#[inline(always)]
fn call<E>(
    origin: &Origin,
    context: Context<'_>,
    callback: impl FnOnce(&Locator<'_>) -> Outcome<E>,
) -> Flow<E> {
    let at = Locator::new(context, origin);
    match callback(&at) {
        Err(error) => Err(Halt::Failed(Error::Handler(error))),
        Ok(()) if at.is_stopped() => Err(Halt::Stop),
        Ok(()) => Ok(()),
    }
}

/// The handlers, and what is kept between events on their behalf.
pub(super) struct Dispatcher<'h, H, E> {
    pub handlers: Handlers<'h, H, E>,
    pub options: Options,
    pub features: Features,
    pub specified_only: bool,
    pub split_text: bool,
    /// The place that `origin` noted last is that of a fatal error.
    pub has_failed: bool,
    pub buffer: TextBuffer,
    pub origin: Origin,
    prefixes: Prefixes,
    interner: Interner,
    copies: UriCopies,
    arena: Bump,
    in_cdata: bool,
}

impl<H: ContentHandler<E>, E> Dispatcher<'_, H, E> {
    pub(super) fn new(content: H) -> Self {
        Self {
            handlers: Handlers::new(content),
            options: Options::new(),
            features: Features::default(),
            specified_only: false,
            split_text: false,
            has_failed: false,
            buffer: TextBuffer::new(),
            origin: Origin::new(),
            prefixes: Prefixes::default(),
            interner: Interner::default(),
            copies: UriCopies::default(),
            arena: Bump::new(),
            in_cdata: false,
        }
    }

    pub(super) fn start_document(&mut self, context: Context<'_>) -> Flow<E> {
        self.buffer.reset();
        self.prefixes.clear();
        self.interner.clear();
        self.copies = UriCopies::default();
        (self.in_cdata, self.has_failed) = (false, false);
        let content = &mut self.handlers.content;
        // A stop in the first call must not leave `end_document` without its start.
        call(&self.origin, context, |at| {
            content.set_document_locator(at).and_then(|()| content.start_document(at))
        })
    }

    pub(super) fn end_document(&mut self, context: Context<'_>) -> Outcome<E> {
        self.handlers.content.end_document(&Locator::new(context, &self.origin))
    }

    /// Delivers all events that `feeder` has.
    pub(super) fn drain(&mut self, feeder: &mut Feeder) -> Flow<E> {
        entries::shrink(&mut self.arena);
        feeder.set_expansion(if self.splits_text() { Expansion::Marked } else { Expansion::Inline });
        loop {
            let Features { namespaces, namespace_prefixes, string_interning, .. } = self.features;
            let as_written = !(string_interning || self.specified_only || (namespaces && namespace_prefixes));
            let has_more = match (
                as_written && self.buffer.is_empty() && !self.splits_text(),
                namespaces,
                self.buffer.enabled,
            ) {
                (true, false, false) => self.run::<false, false>(feeder),
                (true, false, true) => self.run::<false, true>(feeder),
                (true, true, false) => self.run::<true, false>(feeder),
                (true, true, true) => self.run::<true, true>(feeder),
                (false, ..) => self.step(feeder),
            };
            match has_more {
                Ok(true) => {}
                Err(Halt::Fault(error)) => self.fatal_error(error, feeder.context())?,
                other => return other.map(drop),
            }
        }
    }

    /// Delivers events while no text is waiting and names go out as they are, and tells whether more
    /// may follow. Whatever else the loop did would cost every event its registers.
    #[inline(never)]
    fn run<const NAMESPACES: bool, const BUFFERING: bool>(&mut self, feeder: &mut Feeder) -> Flow<E, bool> {
        while let Some((event, context)) = feeder.next_with_context()? {
            let (content, origin) = (&mut self.handlers.content, &self.origin);
            match event {
                Event::Text(text) if BUFFERING && Next::after(context) == Next::Unknown => {
                    return self.text(text, context).map(|()| true);
                }
                Event::Text(text) => call(origin, context, |at| content.characters(text, at))?,
                Event::Start(tag) if NAMESPACES && !tag.namespace_decls().is_empty() => {
                    self.start_tag(tag, context)?;
                }
                Event::Start(tag) => {
                    let (name, entries) = (Parts::of(tag.name(), NAMESPACES), Entries::Tag(tag.attributes()));
                    start(content, NAMESPACES, name, entries, origin, context)?;
                }
                Event::End(name) => {
                    call(origin, context, |at| end(content, NAMESPACES, Parts::of(name, NAMESPACES), at))?;
                    if NAMESPACES && self.prefixes.ends_at(context.depth()) {
                        self.end_prefixes(context)?;
                    }
                }
                Event::CData(text) => return self.cdata(text, context).map(|()| true),
                other => return self.markup((other, context)).map(|entity| supply(feeder, entity)),
            }
        }
        Ok(false)
    }

    /// Delivers one event under any settings, and tells whether there was one.
    #[inline(never)]
    fn step(&mut self, feeder: &mut Feeder) -> Flow<E, bool> {
        let Some((event, context)) = feeder.next_with_context()? else { return Ok(false) };
        match event {
            Event::Text(text) if self.splits_text() => self.split(text, 0, false, context)?,
            Event::Text(text) => self.text(text, context)?,
            Event::Start(tag) => self.start_tag(tag, context)?,
            Event::End(name) => self.end_tag(name, context)?,
            Event::CData(text) => self.cdata(text, context)?,
            other => return self.markup((other, context)).map(|entity| supply(feeder, entity)),
        }
        Ok(true)
    }

    #[inline(never)]
    fn text(&mut self, text: &str, context: Context<'_>) -> Flow<E> {
        if !self.buffer.takes(text) {
            self.flush(context)?;
        }
        if !self.buffer.takes(text) || (self.buffer.is_empty() && Next::after(context) != Next::Unknown) {
            return call(&self.origin, context, |at| self.handlers.content.characters(text, at));
        }
        if self.buffer.is_empty() {
            self.origin.note(context.position(), context.external_entity());
        }
        self.buffer.text.push_str(text);
        Ok(())
    }

    fn splits_text(&self) -> bool {
        self.split_text && !self.buffer.enabled
    }

    /// Delivers text, whose source begins at `start` of the event's, in Expat's pieces.
    #[cold]
    fn split(&mut self, text: &str, start: usize, is_cdata: bool, context: Context<'_>) -> Flow<E> {
        self.flush(context)?;
        let end = context.raw().len();
        Pieces::new(text, start.min(end)..end, is_cdata, context).try_for_each(|(piece, span)| {
            self.origin.note(context.position_at(span.start), context.external_entity());
            self.origin.pinned = true;
            let flow = call(&self.origin, context, |at| self.handlers.content.characters(piece, at));
            self.origin.pinned = false;
            flow
        })
    }

    /// Delivers the text that is waiting.
    pub(super) fn flush(&mut self, context: Context<'_>) -> Flow<E> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        self.origin.pinned = true;
        let flow = call(&self.origin, context, |at| self.handlers.content.characters(&self.buffer.text, at));
        self.origin.pinned = false;
        self.buffer.text.clear();
        flow
    }

    #[cold]
    #[inline(never)]
    fn start_tag(&mut self, tag: StartTag<'_>, context: Context<'_>) -> Flow<E> {
        self.flush(context)?;
        self.arena.reset();
        let Features { namespaces, namespace_prefixes, string_interning, .. } = self.features;
        let (name, decls) = (Parts::of(tag.name(), namespaces), tag.namespace_decls());
        let shown_decls = if namespace_prefixes { decls } else { &[] };
        let entries = entries::list(&tag, shown_decls, self.specified_only, &self.arena);
        if string_interning {
            self.copies.count(&tag, context)?;
            let of_attributes = entries.iter().flat_map(|e| [Some(e.qname), e.namespace, Some(e.local)]);
            let of_decls = decls.iter().flat_map(|decl| [decl.prefix(), Some(decl.uri())]);
            let own = [Some(name.qname), name.namespace, Some(name.local)];
            self.interner.add(own.into_iter().chain(of_attributes).chain(of_decls).flatten(), context)?;
            for entry in &mut *entries {
                let written = *entry;
                *entry = Entry { value: written.value, ..written.map(|name| self.interner.get(name)) };
            }
        }
        let (content, interner) = (&mut self.handlers.content, &self.interner);
        for decl in decls {
            self.prefixes.push(decl.prefix(), context.depth());
            let prefix = decl.prefix().map(|prefix| interner.get(prefix));
            let uri = Some(interner.get(decl.uri())).filter(|uri| !uri.is_empty());
            call(&self.origin, context, |at| content.start_prefix_mapping(prefix, uri, at))?;
        }
        let entries = Entries::Listed(entries.iter());
        start(content, namespaces, name.interned(interner), entries, &self.origin, context)
    }

    fn end_tag(&mut self, name: Name<'_>, context: Context<'_>) -> Flow<E> {
        self.flush(context)?;
        let namespaces = self.features.namespaces;
        let name = Parts::of(name, namespaces).interned(&self.interner);
        call(&self.origin, context, |at| end(&mut self.handlers.content, namespaces, name, at))?;
        self.end_prefixes(context)
    }

    #[inline(never)]
    fn end_prefixes(&mut self, context: Context<'_>) -> Flow<E> {
        while self.prefixes.ends_at(context.depth()) {
            let prefix = self.prefixes.last().map(|prefix| self.interner.get(prefix));
            call(&self.origin, context, |at| self.handlers.content.end_prefix_mapping(prefix, at))?;
            self.prefixes.pop();
        }
        Ok(())
    }
}

/// An element's name as the callbacks take it.
#[derive(Clone, Copy)]
struct Parts<'a> {
    qname: &'a str,
    namespace: Option<&'a str>,
    local: &'a str,
}

impl<'a> Parts<'a> {
    #[inline(always)]
    fn of(name: Name<'a>, namespaces: bool) -> Self {
        let qname = name.as_str();
        Self { qname, namespace: name.namespace(), local: if namespaces { name.local() } else { qname } }
    }

    fn interned(self, interner: &'a Interner) -> Self {
        let namespace = self.namespace.map(|uri| interner.get(uri));
        Self { qname: interner.get(self.qname), namespace, local: interner.get(self.local) }
    }
}

#[inline(always)]
fn start<E>(
    content: &mut impl ContentHandler<E>,
    namespaces: bool,
    name: Parts<'_>,
    entries: Entries<'_>,
    origin: &Origin,
    context: Context<'_>,
) -> Flow<E> {
    // A view that a closure owned would keep all of that closure in memory.
    if namespaces {
        let all = &AttributesNs(entries);
        call(origin, context, |at| {
            content.start_element_ns((name.namespace, name.local), name.qname, all, at)
        })
    } else {
        let all = &Attributes(entries);
        call(origin, context, |at| content.start_element(name.qname, all, at))
    }
}

#[inline(always)]
fn end<E>(
    content: &mut impl ContentHandler<E>,
    namespaces: bool,
    name: Parts<'_>,
    at: &Locator<'_>,
) -> Outcome<E> {
    if namespaces {
        content.end_element_ns((name.namespace, name.local), name.qname, at)
    } else {
        content.end_element(name.qname, at)
    }
}
