//! External and skipped entities, and the NotStandalone handler.

use super::{Dispatcher, Flow, call, failed, refused};
use crate::document::nested;
use crate::sax::expat::child::Request;
use crate::sax::expat::family::{Lent, Loan};
use crate::sax::expat::settings::Wish;
use crate::sax::expat::{ChildParser, ErrorCode, ExternalEntity, Handle};
use crate::{Context, EntityKind, EntityRef, Feeder, Limit, ParameterEntities};

pub(super) fn reads_parameter_entities<S, E>(
    dispatcher: &Dispatcher<'_, S, E>,
    context: Context<'_>,
) -> bool {
    match dispatcher.setup.parameter_entities {
        ParameterEntities::Never => false,
        ParameterEntities::UnlessStandalone => !context.is_standalone(),
        _ => true,
    }
}

/// Tells whether the reference's source is kept from Default.
pub(super) fn skipped<S, E>(
    dispatcher: &mut Dispatcher<'_, S, E>,
    entity: &EntityRef<'_>,
    context: Context<'_>,
) -> Flow<E, bool> {
    let is_parameter = entity.kind() == EntityKind::Parameter;
    if std::mem::take(&mut dispatcher.seen.declined) || entity.is_in_markup() {
        return Ok(true);
    }
    if is_parameter && !reads_parameter_entities(dispatcher, context) {
        not_standalone(dispatcher, context)?;
        return Ok(false);
    }
    let is_external = entity.system_id().is_some() || entity.kind() == EntityKind::ExternalSubset;
    Ok(!is_external && handled!(dispatcher, context, skipped_entity(entity.name(), is_parameter)))
}

/// The end of an entity that this parser has read itself.
pub(super) fn ended<S, E>(
    dispatcher: &mut Dispatcher<'_, S, E>,
    entity: &EntityRef<'_>,
    context: Context<'_>,
) -> Flow<E> {
    if entity.system_id().is_some() {
        dispatcher.flush(context)?;
        if entity.kind() != EntityKind::General {
            not_standalone(dispatcher, context)?;
        }
    }
    Ok(())
}

/// Asks the ExternalEntityRef handler, if the last event was a request, and tells the feeder the outcome.
#[inline(never)]
pub(super) fn answer<S, E>(
    dispatcher: &mut Dispatcher<'_, S, E>,
    feeder: &mut Feeder,
    request: Option<Box<Request>>,
) -> Flow<E> {
    let Some(mut request) = request else { return Ok(()) };
    let is_foreign = request.kind == EntityKind::ExternalSubset && !dispatcher.seen.own_subset;
    request.system_id.take_if(|id| is_foreign && id.is_empty());
    dispatcher.flush(feeder.context())?;

    let limit = dispatcher.setup.options.get_limits().get(Limit::TokenLength);
    let (loan, mut entity) = (Loan::default(), ExternalEntity::new(&request, limit));
    *loan.open() = Lent {
        tables: Some(nested::lend(feeder.document(), request.kind)),
        kind: Some(request.kind),
        is_read: false,
        collector: request.is_in_markup.then(|| ChildParser::new(limit)),
    };
    let Dispatcher { state, handlers, settings, .. } = dispatcher;
    settings.family.loan = Some(loan.clone());
    let flow = handlers.external_entity.as_mut().map_or(Ok(()), |handler| {
        let handle = Handle { settings, context: feeder.context() };
        ask(handle, ErrorCode::ExternalEntityHandling, |at| handler(state, &mut entity, at))
    });
    dispatcher.settings.family.loan = None;
    dispatcher.switch_handlers();
    let Lent { tables, is_read, collector, .. } = std::mem::take(&mut *loan.open());
    flow?;
    // Only a child that is still running, on another thread, can have kept them.
    let Some(tables) = tables else { return refused(ErrorCode::ExternalEntityHandling) };
    nested::restore(feeder.document(), tables);

    match entity.into_source().or_else(|| collector?.into_source()) {
        Some(source) => feeder.supply_entity(source),
        None if is_read => {
            if request.kind != EntityKind::General {
                not_standalone(dispatcher, feeder.context())?;
            }
            nested::pass(feeder.document());
        }
        None if dispatcher.setup.options.get_resolver().is_some() => {}
        None => {
            dispatcher.seen.declined = true;
            if is_foreign {
                nested::forget_default_dtd(feeder.document());
            }
        }
    }
    Ok(())
}

pub(super) fn not_standalone<S, E>(dispatcher: &mut Dispatcher<'_, S, E>, context: Context<'_>) -> Flow<E> {
    let Dispatcher { state, handlers, settings, .. } = dispatcher;
    let Some(handler) = handlers.not_standalone.as_mut().filter(|_| !context.is_standalone()) else {
        return Ok(());
    };
    let flow = ask(Handle { settings, context }, ErrorCode::NotStandalone, |at| handler(state, at));
    dispatcher.switch_handlers();
    flow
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
