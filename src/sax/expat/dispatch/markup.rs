//! The events that are neither text nor tags, each to its handler.

use super::{Dispatcher, Flow, call, declarations, entities, text};
use crate::sax::expat::child::Request;
use crate::{Context, EntityKind, Event};

/// Delivers one event, or gives it back if it is a request for an entity.
/// The pair is a copy, so that the caller's own event can stay in registers.
#[cold]
#[inline(never)]
pub(super) fn deliver<S, E>(
    dispatcher: &mut Dispatcher<'_, S, E>,
    (event, context): (Event<'_>, Context<'_>),
) -> Flow<E, Option<Box<Request>>> {
    let all = 0..context.raw().len();
    let is_handled = match event {
        Event::EntityRequest(entity) => {
            if entity.kind() == EntityKind::ExternalSubset && dispatcher.settings.split_tokens {
                declarations::close_subset(dispatcher, context)?;
            }
            return Ok(Some(Request::new(entity)));
        }
        Event::Comment(text) => handled!(dispatcher, context, comment(text)),
        Event::ProcessingInstruction(pi) => {
            handled!(dispatcher, context, instruction(pi.target(), pi.data()))
        }
        Event::XmlDecl(decl) => handled!(dispatcher, context, xml_decl(decl)),
        Event::SkippedEntity(entity) => entities::skipped(dispatcher, entity, context)?,
        Event::Repair(repair) => {
            if !handled!(dispatcher, context, repair(repair)) {
                log::warn!("{repair}");
            }
            true
        }
        Event::Violation(violation) => return Err(crate::Error::from(violation).into()),
        _ => {
            match event {
                Event::IgnorableWhitespace(space) => text::take(dispatcher, space, all.clone(), context),
                Event::DoctypeStart(head) => declarations::doctype_start(dispatcher, head, context),
                Event::DoctypeEnd => declarations::doctype_end(dispatcher, context),
                Event::ElementDecl(decl) => declarations::element(dispatcher, decl, context),
                Event::AttributeDecl(decl) => declarations::attribute(dispatcher, decl, context),
                Event::EntityDecl(decl) => declarations::entity(dispatcher, decl, context),
                Event::NotationDecl(decl) => declarations::notation(dispatcher, decl, context),
                // Text of which nothing is left, which would have gone to that handler.
                Event::Trivia(raw)
                    if context.depth() > 0
                        && !raw.starts_with('<')
                        && dispatcher.handlers.character_data.is_some() =>
                {
                    Ok(())
                }
                Event::Trivia(_) => declarations::trivia(dispatcher, context),
                Event::EntityStart(_) => Ok(()),
                Event::EntityEnd(entity) => entities::ended(dispatcher, entity, context),
                _ => dispatcher.default(all.clone(), context),
            }?;
            true
        }
    };
    if !is_handled {
        dispatcher.default(all, context)?;
    }
    Ok(None)
}
