//! What a reference in content or in an attribute value stands for, and entering and leaving entities.

use std::ops::Range;
use std::sync::Arc;

use crate::chars::legal_char;
use crate::document::state::{Item, Phase, Role, Site, State, View};
use crate::dtd::Entity;
use crate::error::ErrorKind;
use crate::event::{EntityKind, RepairKind};
use crate::limits::Limit;
use crate::quote::Quoted;
use crate::token::escape::{self, ESC, Sequence};
use crate::token::fault::{Fault, Faulty};
use crate::token::reference::{self, Reference};

/// What an expansion counts as beside its text, so that empty entities count too.
pub(in crate::document) const EXPANSION_COST: u64 = 32;

/// The most bytes of the reference that completes a surrogate pair.
const PAIR_REACH: usize = 16;

#[derive(Debug)]
pub(super) enum Meaning {
    Char(char),
    /// What `lenient` makes of it.
    Repaired(RepairKind, Option<char>, &'static str),
    /// An entity that an unread part of the DTD may declare.
    Unknown,
    Entity(Arc<Entity>),
    /// More text is needed to tell.
    Undecided,
}

/// What the reference at `start` stands for, and its end. It is whole, or cut by the text's end.
pub(super) fn meaning(
    state: &State,
    view: View<'_>,
    start: usize,
    in_value: bool,
) -> Faulty<(Meaning, usize)> {
    let lenient = state.options.lenient;
    let bare = || (Meaning::Repaired(RepairKind::BareAmpersand, Some('&'), ""), start + 1);
    let (name, end) = match reference::parse(view.text, start) {
        Ok((Reference::Entity(name), end)) => (name, end),
        Ok((Reference::Char(code), end)) => {
            return match legal_char(code) {
                Some(c) => Ok((Meaning::Char(c), end)),
                None if lenient => Ok(illegal(view, code, end, true)),
                None => Err(reference::illegal(code, start)),
            };
        }
        Err(_) if lenient => return Ok(bare()),
        Err(at) => return Err(reference::malformed(view.text, start, at)),
    };
    if let Some(c) = reference::predefined(name) {
        return Ok((Meaning::Char(c), end));
    }
    state.check(Limit::NameLength, name.len(), start)?;
    let dtd = state.declared.dtd.as_deref();
    let declared = dtd.and_then(|dtd| dtd.entity(name.into(), EntityKind::General));
    if let Some(text) = (lenient && declared.is_none()).then(|| reference::html(name)).flatten() {
        return Ok((Meaning::Repaired(RepairKind::HtmlEntity, None, text), end));
    }
    // WFC: Entity Declared does not reach references in external markup.
    let in_external_markup = state.phase == Phase::Doctype && !state.sources.is_outermost();
    let must_be_internal = state.declared.standalone && !in_external_markup;
    let (kind, complaint) = match declared {
        None if state.options.namespaces && name.contains(':') => {
            (ErrorKind::InvalidToken, "has a colon in its name")
        }
        None if must_be_internal || !dtd.is_some_and(|dtd| dtd.open_ended) => {
            (ErrorKind::UndeclaredEntity, "is not declared")
        }
        None if lenient && state.validator.is_none() => {
            return Ok((Meaning::Repaired(RepairKind::UnreadEntity, Some('&'), ""), start + 1));
        }
        None => return Ok((Meaning::Unknown, end)),
        Some(entity) if must_be_internal && entity.external_markup => {
            (ErrorKind::NotStandalone, "is declared outside the internal subset of a standalone document")
        }
        Some(entity) if state.sources.is_open(entity) => (ErrorKind::RecursiveEntity, "refers to itself"),
        Some(entity) if entity.notation().is_some() => {
            (ErrorKind::UnparsedEntityRef, "is unparsed (`NDATA`), and so cannot be referred to")
        }
        Some(entity) if in_value && !entity.is_internal => {
            (ErrorKind::ExternalEntityInAttribute, "is external, and so cannot be part of an attribute value")
        }
        Some(entity) => return Ok((Meaning::Entity(entity.clone()), end)),
    };
    if lenient {
        return Ok(bare());
    }
    Err(Fault::new(kind, start, format_args!("the entity {} {complaint}", Quoted(name))))
}

/// The illegal character that ends at `end` is dropped, along with the escape sequence that it
/// begins. As a reference, it may begin a surrogate pair.
#[cold]
pub(super) fn illegal(view: View<'_>, code: u32, end: usize, has_references: bool) -> (Meaning, usize) {
    match (code == ESC).then(|| escape::sequence(view.text, end, view.ended, has_references)) {
        Some(Sequence::EndsAt(end)) => return (Meaning::Repaired(RepairKind::EscapeSequence, None, ""), end),
        Some(Sequence::Undecided) => return (Meaning::Undecided, end),
        Some(Sequence::None) | None => {}
    }
    let rest = &view.text.as_bytes()[end..];
    let reach = &rest[..rest.len().min(PAIR_REACH)];
    if (0xD800..0xDC00).contains(&code) && b"&#".starts_with(&reach[..reach.len().min(2)]) {
        let unfinished = reach.iter().skip(2).all(u8::is_ascii_alphanumeric);
        if unfinished && reach.len() < PAIR_REACH && !view.ended {
            return (Meaning::Undecided, end);
        }
        if !unfinished
            && let Ok((Reference::Char(low @ 0xDC00..0xE000), end)) = reference::parse(view.text, end)
        {
            let joined = char::from_u32(0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00));
            return (Meaning::Repaired(RepairKind::SurrogatePair, joined, ""), end);
        }
    }
    (Meaning::Repaired(RepairKind::IllegalChar, None, ""), end)
}

/// The entity that the reference at `range` names, and that is not declared.
pub(super) fn undeclared(
    state: &mut State,
    view: View<'_>,
    range: Range<usize>,
    kind: EntityKind,
) -> Arc<Entity> {
    state.sources.unlisted.make(&view.text[range.start + 1..range.end - 1], kind, |_| {})
}

/// Holds one use of an entity, whose reference begins at `at`, to the limits.
pub(super) fn count(state: &mut State, entity: &Entity, at: usize) -> Faulty<()> {
    state.check(Limit::EntityDepth, state.sources.level() + 1, at)?;
    state.charge(entity.text.len() as u64 + EXPANSION_COST, at)
}

/// Begins to read an entity whose reference lies at `reference`.
pub(super) fn enter(
    state: &mut State,
    source: Arc<Entity>,
    reference: Range<usize>,
    site: Site,
) -> Faulty<()> {
    count(state, &source, reference.start)?;
    if site.marked {
        let item = Item::Reference { role: Role::Start, entity: source.clone(), in_markup: false };
        state.emit(item, reference.clone());
    }
    state.sources.push(source, reference, site);
    Ok(())
}

/// Stops reading the innermost entity.
pub(super) fn leave(state: &mut State) {
    if let Some(frame) = state.sources.top().filter(|frame| frame.site.marked) {
        let item = Item::Reference { role: Role::End, entity: frame.source.clone(), in_markup: false };
        state.emit(item, state.sources.pos()..state.sources.pos());
    }
    state.sources.pop();
}

/// Leaves an entity in content, where `depth` elements are open.
pub(super) fn leave_content(state: &mut State, depth: usize) -> Faulty<()> {
    let at = state.sources.pos();
    if state.sources.top().is_some_and(|frame| frame.site.depth != depth) {
        state.repair_or(RepairKind::UnbalancedEntity, at, || {
            Fault::new(ErrorKind::UnbalancedEntity, at, "the entity ends inside an element that began in it")
        })?;
    }
    leave(state);
    Ok(())
}

/// Leaves out an entity that is not declared or was not read.
pub(super) fn skip(
    state: &mut State,
    view: View<'_>,
    entity: Arc<Entity>,
    reference: Range<usize>,
    in_markup: bool,
) {
    if let Some((validator, _)) = state.validator(view, reference.start) {
        let why = if entity.system_id().is_some() {
            "was not read, so it cannot be validated"
        } else {
            "is not declared"
        };
        validator
            .report
            .breach("Entity Declared", format_args!("the entity {} {why}", Quoted(entity.label())));
    } else if entity.kind == EntityKind::Parameter && !state.declared.standalone {
        state.declared.unreliable = true;
    }
    report_skipped(state, entity, reference, in_markup);
}

pub(super) fn report_skipped(
    state: &mut State,
    entity: Arc<Entity>,
    reference: Range<usize>,
    in_markup: bool,
) {
    state.count_notice();
    // In markup, the reference is part of another event's source.
    let end = if in_markup { reference.start } else { reference.end };
    state.emit(Item::Reference { role: Role::Skipped, entity, in_markup }, reference.start..end);
}
