//! Declarations: each goes to its handler or to Default, whole or under `split_tokens` token by token.

use std::ops::Range;

use super::{Dispatcher, Flow, call, entities};
use crate::chars::is_space;
use crate::sax::expat::AttlistDecl;
use crate::sax::expat::settings::Spot;
use crate::sax::place::Place;
use crate::sax::split;
use crate::{AttributeDecl, Context, Doctype, ElementDecl, EntityDecl, NotationDecl};

/// The tokens of the event's source that are not white space.
fn words(context: Context<'_>) -> impl Iterator<Item = Range<usize>> {
    let raw = context.raw();
    split::tokens(raw, 0..raw.len()).filter(|token| !is_space(raw.as_bytes()[token.start]))
}

/// The token at which Expat calls a declaration's handler: its `>`, or else the one before that.
fn completing_token(context: Context<'_>, is_close: bool) -> Range<usize> {
    let (before, last) = words(context).fold((0..0, 0..0), |(_, last), token| (last, token));
    if is_close { last } else { before }
}

/// Gives Default `span` of a declaration.
fn unhandled<S, E>(
    dispatcher: &mut Dispatcher<'_, S, E>,
    span: Range<usize>,
    context: Context<'_>,
) -> Flow<E> {
    if !(dispatcher.settings.split_tokens && dispatcher.has_default()) {
        return dispatcher.default(span, context);
    }
    split::tokens(context.raw(), span).try_for_each(|token| dispatcher.default(token, context))
}

/// Delivers a declaration with `deliver`, which tells whether it had a handler. If the declaration
/// `is_claimed`, Default gets none of its other tokens.
fn declaration<'h, S, E>(
    dispatcher: &mut Dispatcher<'h, S, E>,
    context: Context<'_>,
    (is_claimed, completes_at_close): (bool, bool),
    deliver: impl FnOnce(&mut Dispatcher<'h, S, E>) -> Flow<E, bool>,
) -> Flow<E> {
    let end = context.raw().len();
    let token =
        if dispatcher.settings.split_tokens { completing_token(context, completes_at_close) } else { 0..end };
    if !is_claimed {
        unhandled(dispatcher, 0..token.start, context)?;
    }
    dispatcher.settings.spot = Spot::Within(token.start);
    let rest = if deliver(dispatcher)? { token.end } else { token.start };
    if is_claimed { Ok(()) } else { unhandled(dispatcher, rest..end, context) }
}

pub(super) fn element<S, E>(
    dispatcher: &mut Dispatcher<'_, S, E>,
    decl: &ElementDecl<'_>,
    context: Context<'_>,
) -> Flow<E> {
    declaration(dispatcher, context, (dispatcher.handlers.element_decl.is_some(), false), |dispatcher| {
        Ok(handled!(dispatcher, context, element_decl(decl.name(), decl.model())))
    })
}

pub(super) fn entity<S, E>(
    dispatcher: &mut Dispatcher<'_, S, E>,
    decl: &EntityDecl<'_>,
    context: Context<'_>,
) -> Flow<E> {
    let is_unparsed = decl.notation().is_some();
    let manner = (dispatcher.handlers.entity_decl.is_some(), decl.value().is_none() && !is_unparsed);
    declaration(dispatcher, context, manner, |dispatcher| {
        Ok((is_unparsed && handled!(dispatcher, context, unparsed_entity_decl(decl)))
            || handled!(dispatcher, context, entity_decl(decl)))
    })
}

pub(super) fn notation<S, E>(
    dispatcher: &mut Dispatcher<'_, S, E>,
    decl: &NotationDecl<'_>,
    context: Context<'_>,
) -> Flow<E> {
    let manner = (dispatcher.handlers.notation_decl.is_some(), decl.system_id().is_none());
    declaration(dispatcher, context, manner, |dispatcher| {
        Ok(handled!(dispatcher, context, notation_decl(decl)))
    })
}

/// One attribute of a list. The event of the first has the source of them all.
pub(super) fn attribute<S, E>(
    dispatcher: &mut Dispatcher<'_, S, E>,
    decl: &AttributeDecl<'_>,
    context: Context<'_>,
) -> Flow<E> {
    let (raw, places) = (context.raw(), &mut dispatcher.seen.places);
    if dispatcher.settings.split_tokens
        && dispatcher.handlers.attlist_decl.is_some()
        && context.entity().is_none()
    {
        let is_default =
            |word: &str| word.starts_with(['"', '\'']) || matches!(word, "#REQUIRED" | "#IMPLIED");
        let defaults = words(context).filter(|word| is_default(&raw[word.clone()]));
        places.extend(defaults.map(|word| Place::new(context.position_at(word.start), None)));
    }
    if let Some(place) = places.pop_front() {
        dispatcher.settings.spot = Spot::Earlier(place);
    }
    if handled!(
        dispatcher,
        context,
        attlist_decl(AttlistDecl { decl, type_text: type_text(decl, &mut dispatcher.scratch) })
    ) {
        return Ok(());
    }
    unhandled(dispatcher, 0..raw.len(), context)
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

/// White space, the marks of a conditional section, or a declaration that does not count.
pub(super) fn trivia<S, E>(dispatcher: &mut Dispatcher<'_, S, E>, context: Context<'_>) -> Flow<E> {
    let (raw, handlers) = (context.raw(), &dispatcher.handlers);
    let may_be_claimed = dispatcher.settings.split_tokens && !context.ignores_declarations();
    if may_be_claimed && handlers.attlist_decl.is_some() && raw.starts_with("<!ATTLIST") {
        return Ok(());
    }
    if !(may_be_claimed && handlers.entity_decl.is_some() && raw.starts_with("<!ENTITY")) {
        return unhandled(dispatcher, 0..raw.len(), context);
    }
    // Of an entity that is declared again, Expat passes on just the tokens that it would have used.
    let (mut has_name, mut is_external, mut previous) = (false, false, "");
    for token in words(context).skip(1) {
        let word = &raw[token.clone()];
        let is_used = match word {
            "%" => false,
            _ if !std::mem::replace(&mut has_name, true) => true,
            ">" => is_external && previous.starts_with(['"', '\'']),
            _ => previous == "NDATA" || word.starts_with(['"', '\'']),
        };
        (is_external, previous) = (is_external || (!is_used && word != "%"), word);
        if is_used {
            dispatcher.default(token, context)?;
        }
    }
    Ok(())
}

pub(super) fn doctype_start<S, E>(
    dispatcher: &mut Dispatcher<'_, S, E>,
    head: &Doctype<'_>,
    context: Context<'_>,
) -> Flow<E> {
    let (raw, seen) = (context.raw(), &mut dispatcher.seen);
    (seen.own_subset, seen.internal_subset) = (head.system_id().is_some(), head.has_internal_subset());
    let (splits, mut passed) = (dispatcher.settings.split_tokens, 0);
    if head.system_id().is_some() && !entities::reads_parameter_entities(dispatcher, context) {
        let literal = words(context).filter(|word| raw[word.clone()].starts_with(['"', '\''])).last();
        passed = literal.filter(|_| splits).map_or(0, |literal| literal.start);
        if dispatcher.handlers.start_doctype.is_none() {
            unhandled(dispatcher, 0..passed, context)?;
        }
        dispatcher.settings.spot = Spot::Within(passed);
        entities::not_standalone(dispatcher, context)?;
    }
    if splits {
        dispatcher.settings.spot = Spot::Within(raw.strip_suffix('[').unwrap_or(raw).len());
    }
    if handled!(dispatcher, context, start_doctype(head)) {
        return Ok(());
    }
    unhandled(dispatcher, passed..raw.len(), context)
}

/// Moves on to the DOCTYPE's `>`, where Expat asks for the external subset.
pub(super) fn close_subset<S, E>(dispatcher: &mut Dispatcher<'_, S, E>, context: Context<'_>) -> Flow<E> {
    let rest = context.remaining();
    let Some(close) = rest.find('>').filter(|_| rest.starts_with(']')) else { return Ok(()) };
    for token in split::tokens(rest, 0..close) {
        dispatcher.settings.spot = Spot::Within(token.start);
        let raw = &rest[token];
        if dispatcher.handlers.start_doctype.is_none() && !handled!(dispatcher, context, default(raw)) {
            handled!(dispatcher, context, default_expand(raw));
        }
    }
    (dispatcher.settings.spot, dispatcher.seen.closed_subset) = (Spot::Within(close), true);
    Ok(())
}

pub(super) fn doctype_end<S, E>(dispatcher: &mut Dispatcher<'_, S, E>, context: Context<'_>) -> Flow<E> {
    let (raw, is_claimed) = (context.raw(), dispatcher.handlers.start_doctype.is_some());
    let close = raw.strip_suffix('>').map_or(0, str::len);
    dispatcher.seen.places.clear();
    if !std::mem::take(&mut dispatcher.seen.closed_subset) && !is_claimed {
        unhandled(dispatcher, 0..close, context)?;
    }
    dispatcher.settings.spot = Spot::Within(close);
    if !handled!(dispatcher, context, end_doctype()) && (dispatcher.seen.internal_subset || !is_claimed) {
        dispatcher.default(close..raw.len(), context)?;
    }
    Ok(())
}
