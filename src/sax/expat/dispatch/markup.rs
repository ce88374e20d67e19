//! Expat's handlers for everything but text and tags: other markup, declarations and entities.

use super::{Dispatcher, Flow, call, failed, refused};
use crate::sax::expat::handle::{Spot, Wish};
use crate::sax::expat::{AttlistDecl, ErrorCode, ExternalEntity, Handle};
use crate::{AttributeDecl, Context, EntityKind, EntityRef, EntitySource, Event, ParameterEntities};

const CDATA_START: &str = "<![CDATA[";
const CDATA_END: &str = "]]>";

impl<S, E> Dispatcher<'_, S, E> {
    /// Delivers one event, and gives the answer if it is a request for an entity.
    /// The pair is a copy, so that the caller's own event can stay in registers.
    #[cold]
    #[inline(never)]
    pub(super) fn markup(
        &mut self,
        (event, context): (Event<'_>, Context<'_>),
    ) -> Flow<E, Option<Box<EntitySource>>> {
        let raw = context.raw();
        let is_handled = match event {
            Event::EntityRequest(entity) => return Ok(self.external_entity(entity, context)?.map(Box::new)),
            Event::IgnorableWhitespace(text) => self.text(text, 0..raw.len(), context).map(|()| true)?,
            Event::Comment(text) => handled!(self, context, comment(text)),
            Event::ProcessingInstruction(pi) => handled!(self, context, instruction(pi.target(), pi.data())),
            Event::XmlDecl(decl) => {
                if context.entity().is_none() {
                    self.seen.standalone = decl.standalone() == Some(true);
                }
                handled!(self, context, xml_decl(decl))
            }
            Event::DoctypeStart(head) => {
                self.seen.own_subset = head.system_id().is_some();
                self.seen.internal_subset = head.has_internal_subset();
                if self.seen.own_subset && !self.reads_parameter_entities() {
                    self.not_standalone(context)?;
                }
                handled!(self, context, start_doctype(head))
            }
            Event::DoctypeEnd => {
                let claimed = self.handlers.start_doctype.is_some();
                let (bracket, close) = raw.split_at(raw.strip_suffix('>').map_or(0, str::len));
                if !claimed {
                    self.default(bracket, context)?;
                }
                self.settings.spot = Spot::Within(bracket.len());
                if !handled!(self, context, end_doctype()) && (self.seen.internal_subset || !claimed) {
                    self.default(close, context)?;
                }
                self.settings.spot = Spot::Within(0);
                true
            }
            Event::ElementDecl(decl) => handled!(self, context, element_decl(decl.name(), decl.model())),
            Event::AttributeDecl(decl) => {
                handled!(
                    self,
                    context,
                    attlist_decl(AttlistDecl { decl, type_text: type_text(decl, &mut self.scratch) })
                )
            }
            Event::EntityDecl(decl) => {
                (decl.notation().is_some() && handled!(self, context, unparsed_entity_decl(decl)))
                    || handled!(self, context, entity_decl(decl))
            }
            Event::NotationDecl(decl) => handled!(self, context, notation_decl(decl)),
            Event::SkippedEntity(entity) => self.skipped_entity(entity, context)?,
            Event::EntityStart(_) => true,
            Event::EntityEnd(entity) => {
                if entity.system_id().is_some() {
                    self.flush(context)?;
                    if entity.kind() != EntityKind::General {
                        self.not_standalone(context)?;
                    }
                }
                true
            }
            Event::Repair(repair) => {
                log::warn!("{repair}");
                true
            }
            Event::Violation(violation) => return Err(crate::Error::from(violation).into()),
            _ => false,
        };
        if !is_handled {
            self.default(raw, context)?;
        }
        Ok(None)
    }

    #[inline(never)]
    pub(super) fn cdata(&mut self, text: &str, context: Context<'_>) -> Flow<E> {
        let (raw, opens, closes) = (context.raw(), !self.seen.in_cdata, !context.is_partial());
        self.seen.in_cdata = !closes;
        let content = raw.strip_prefix(CDATA_START).filter(|_| opens).unwrap_or(raw);
        let start = raw.len() - content.len();
        let end = start + content.strip_suffix(CDATA_END).filter(|_| closes).unwrap_or(content).len();
        if opens && !handled!(self, context, start_cdata()) {
            self.default(&raw[..start], context)?;
        }
        self.settings.spot = Spot::Within(start);
        let alone = closes && self.handlers.end_cdata.is_some() && self.settings.buffer.is_empty();
        if text.is_empty() {
            self.default(&raw[start..end], context)?;
        } else if !(alone && handled!(self, context, character_data(text))) {
            self.text(text, start..end, context)?;
        }
        self.settings.spot = Spot::Within(end);
        if closes && !handled!(self, context, end_cdata()) {
            self.default(&raw[end..], context)?;
        }
        self.settings.spot = Spot::Within(0);
        Ok(())
    }

    fn reads_parameter_entities(&self) -> bool {
        match self.setup.parameter_entities {
            ParameterEntities::Never => false,
            ParameterEntities::UnlessStandalone => !self.seen.standalone,
            _ => true,
        }
    }

    /// Tells whether the reference's source is kept from Default.
    fn skipped_entity(&mut self, entity: &EntityRef<'_>, context: Context<'_>) -> Flow<E, bool> {
        let is_parameter = entity.kind() == EntityKind::Parameter;
        if std::mem::take(&mut self.seen.declined) || entity.is_in_markup() {
            return Ok(true);
        }
        if is_parameter && !self.reads_parameter_entities() {
            self.not_standalone(context)?;
            return Ok(false);
        }
        let is_external = entity.system_id().is_some() || entity.kind() == EntityKind::ExternalSubset;
        Ok(!is_external && handled!(self, context, skipped_entity(entity.name(), is_parameter)))
    }

    fn external_entity(
        &mut self,
        entity: &EntityRef<'_>,
        context: Context<'_>,
    ) -> Flow<E, Option<EntitySource>> {
        self.flush(context)?;
        let is_foreign = entity.kind() == EntityKind::ExternalSubset && !self.seen.own_subset;
        let mut external = ExternalEntity::new(
            entity,
            is_foreign && entity.system_id() == Some(""),
            self.setup.entity_limit,
        );
        if let Some(handler) = &mut self.handlers.external_entity {
            let (state, code) = (&mut self.state, ErrorCode::ExternalEntityHandling);
            ask(Handle { settings: &mut self.settings, context }, code, |at| {
                handler(state, &mut external, at)
            })?;
        }
        let source = external.into_source();
        self.seen.declined = source.is_none() && !self.setup.has_resolver;
        Ok(source)
    }

    fn not_standalone(&mut self, context: Context<'_>) -> Flow<E> {
        match &mut self.handlers.not_standalone {
            Some(handler) if !self.seen.standalone => {
                let handle = Handle { settings: &mut self.settings, context };
                ask(handle, ErrorCode::NotStandalone, |at| handler(&mut self.state, at))
            }
            _ => Ok(()),
        }
    }
}

/// Runs a handler whose refusal or failure is `code`.
fn ask<E>(
    mut handle: Handle<'_>,
    code: ErrorCode,
    handler: impl FnOnce(&mut Handle<'_>) -> Result<bool, E>,
) -> Flow<E> {
    if handle.settings.wish == Wish::Stop {
        return refused(ErrorCode::Aborted);
    }
    if handler(&mut handle).map_err(|error| failed(code, error))? { Ok(()) } else { refused(code) }
}

fn type_text<'a>(decl: &AttributeDecl<'_>, scratch: &'a mut String) -> &'a str {
    scratch.clear();
    scratch.push_str(decl.declared_type().keyword().unwrap_or_default());
    for (index, choice) in decl.choices().iter().enumerate() {
        scratch.extend([if index == 0 { "(" } else { "|" }, choice]);
    }
    if !decl.choices().is_empty() {
        scratch.push(')');
    }
    scratch
}
