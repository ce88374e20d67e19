//! The SAX callbacks for everything but text and tags: other markup, entities and faults.

use std::borrow::Cow;

use super::{Dispatcher, Flow, Halt, call};
use crate::sax::place::external;
use crate::sax::source::unreadable;
use crate::sax::{ContentHandler, Error, ErrorHandler, InputSource, Locator};
use crate::{
    Context, EntityDecl, EntityKind, EntityPosition, EntityRef, EntitySource, Event, Limit, Position,
};

/// Calls a method of an optional handler, and flushes the text before it only if there is one.
macro_rules! notify {
    ($self:ident, $context:ident, $slot:ident.$method:ident($($argument:expr),*)) => {{
        if $self.handlers.$slot().is_some() {
            $self.flush($context)?;
        }
        match $self.handlers.$slot() {
            Some(handler) => call(&$self.origin, $context, |at| handler.$method($($argument,)* at)),
            None => Ok(()),
        }
    }};
}

struct DefaultErrorHandler;

impl<E> ErrorHandler<E> for DefaultErrorHandler {}

impl<H: ContentHandler<E>, E> Dispatcher<'_, H, E> {
    /// Delivers one event, and gives the answer if it is a request for an entity.
    /// The pair is a copy, so that the caller's own event can stay in registers.
    #[cold]
    #[inline(never)]
    pub(super) fn markup(
        &mut self,
        (event, context): (Event<'_>, Context<'_>),
    ) -> Result<Option<Box<EntitySource>>, Halt<E>> {
        match event {
            Event::EntityRequest(entity) => {
                self.origin.forget_address();
                return Ok(self.resolve(entity, context)?.map(Box::new));
            }
            Event::Comment(text) => notify!(self, context, lexical.comment(text)),
            Event::DoctypeStart(head) => {
                notify!(self, context, lexical.start_dtd(head.name(), head.public_id(), head.system_id()))
            }
            Event::DoctypeEnd => notify!(self, context, lexical.end_dtd()),
            Event::ElementDecl(decl) => notify!(self, context, decls.element_decl(decl.name(), decl.model())),
            Event::AttributeDecl(decl) if !decl.is_duplicate() => {
                notify!(self, context, decls.attribute_decl(decl))
            }
            Event::EntityDecl(decl) => self.entity_decl(decl, context),
            Event::NotationDecl(decl) => {
                notify!(self, context, dtd.notation_decl(decl.name(), decl.public_id(), decl.system_id()))
            }
            Event::EntityStart(_) | Event::EntityEnd(_) => self.flush(context),
            Event::Repair(repair) => {
                self.report(repair.position(), None, context, |errors, at| errors.warning(repair, at))
            }
            Event::Violation(found) => {
                self.report(found.position(), found.entity(), context, |errors, at| errors.error(found, at))
            }
            Event::IgnorableWhitespace(text) => {
                self.content(context, |content, at| content.ignorable_whitespace(text, at))
            }
            Event::ProcessingInstruction(pi) => self
                .content(context, |content, at| content.processing_instruction(pi.target(), pi.data(), at)),
            Event::SkippedEntity(entity) => self.content(context, |content, at| {
                content.skipped_entity(&marked(entity.name(), entity.kind()), at)
            }),
            _ => Ok(()),
        }?;
        Ok(None)
    }

    fn content(
        &mut self,
        context: Context<'_>,
        callback: impl FnOnce(&mut H, &Locator<'_>) -> Result<(), E>,
    ) -> Flow<E> {
        self.flush(context)?;
        call(&self.origin, context, |at| callback(&mut self.handlers.content, at))
    }

    #[inline(never)]
    pub(super) fn cdata(&mut self, text: &str, context: Context<'_>) -> Flow<E> {
        let opens = !self.in_cdata;
        if opens {
            notify!(self, context, lexical.start_cdata())?;
        }
        self.in_cdata = context.is_partial();
        let alone = self.handlers.lexical().is_some() && !self.in_cdata;
        match text {
            "" => {}
            _ if self.splits_text() => {
                self.split(text, if opens { "<![CDATA[".len() } else { 0 }, true, context)?
            }
            _ if alone && self.buffer.is_empty() => {
                self.content(context, |content, at| content.characters(text, at))?;
            }
            _ => self.text(text, context)?,
        }
        if self.in_cdata { Ok(()) } else { notify!(self, context, lexical.end_cdata()) }
    }

    fn entity_decl(&mut self, decl: &EntityDecl<'_>, context: Context<'_>) -> Flow<E> {
        let name = &*marked(decl.name(), decl.kind());
        let (public_id, system_id) = (decl.public_id(), decl.system_id().unwrap_or_default());
        match (decl.value(), decl.notation()) {
            (Some(value), _) => notify!(self, context, decls.internal_entity_decl(name, value)),
            (None, None) => notify!(self, context, decls.external_entity_decl(name, public_id, system_id)),
            (None, Some(notation)) => {
                notify!(self, context, dtd.unparsed_entity_decl(name, public_id, system_id, notation))
            }
        }
    }

    /// `None` leaves the entity to the resolver of the options, without which it is skipped.
    fn resolve(
        &mut self,
        entity: &EntityRef<'_>,
        context: Context<'_>,
    ) -> Result<Option<EntitySource>, Halt<E>> {
        let Some(system_id) =
            entity.system_id().filter(|_| self.features.reads(entity.kind(), context.is_standalone()))
        else {
            return Ok(None);
        };
        self.flush(context)?;
        let at = Locator::new(context, &self.origin);
        let source = match self.handlers.resolver() {
            Some(resolver) => resolver.resolve_entity(entity.public_id(), system_id, &at),
            None => Ok(InputSource::from_system_id(system_id)),
        };
        let source = source.map_err(|error| Halt::Failed(Error::Handler(error)))?;
        if at.is_stopped() {
            return Err(Halt::Stop);
        }
        if self.options.get_resolver().is_some() && source.only_names(system_id) {
            return Ok(None);
        }
        let limit = self.options.get_limits().get(Limit::TokenLength);
        Ok(Some(
            source
                .open(entity.base())
                .and_then(|opened| opened.into_entity(limit))
                .unwrap_or_else(unreadable),
        ))
    }

    /// `Ok` means that the parse goes on after a skipped record.
    #[cold]
    pub(super) fn fatal_error(&mut self, mut error: crate::Error, context: Context<'_>) -> Flow<E> {
        self.origin.document.sign(&mut error);
        let goes_on = error.skipped().is_some();
        self.flush(context)?;
        self.origin.forget_address();
        self.origin.note(error.position(), external(error.entity()));
        self.has_failed = !goes_on;
        self.call_error_handler(context, |errors, at| errors.fatal_error(error, at))?;
        self.in_cdata = false;
        if goes_on { self.end_prefixes(context) } else { Err(Halt::Stop) }
    }

    fn report(
        &mut self,
        position: Position,
        entity: Option<EntityPosition<'_>>,
        context: Context<'_>,
        callback: impl FnOnce(&mut dyn ErrorHandler<E>, &Locator<'_>) -> Result<(), Error<E>>,
    ) -> Flow<E> {
        self.flush(context)?;
        self.origin.note(position, external(entity).or(context.external_entity()));
        self.call_error_handler(context, callback)
    }

    /// The locator shows the place that was noted last.
    fn call_error_handler(
        &mut self,
        context: Context<'_>,
        callback: impl FnOnce(&mut dyn ErrorHandler<E>, &Locator<'_>) -> Result<(), Error<E>>,
    ) -> Flow<E> {
        self.origin.pinned = true;
        let at = Locator::new(context, &self.origin);
        let verdict = match self.handlers.errors() {
            Some(errors) => callback(errors, &at),
            None => callback(&mut DefaultErrorHandler, &at),
        };
        let stopped = at.is_stopped();
        self.origin.pinned = false;
        verdict.map_err(Halt::Failed)?;
        if stopped { Err(Halt::Stop) } else { Ok(()) }
    }
}

/// An entity's name as SAX2 writes it.
fn marked(name: &str, kind: EntityKind) -> Cow<'_, str> {
    if kind == EntityKind::Parameter { format!("%{name}").into() } else { name.into() }
}
