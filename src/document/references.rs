//! What a reference in content or in an attribute value stands for, and entering and leaving entities.

use std::ops::Range;
use std::sync::Arc;

use super::outbox::{Item, Role};
use super::shared::{Phase, Shared, View};
use super::sources::Setting;
use crate::dtd::{Declared, Entity, Source};
use crate::error::ErrorKind;
use crate::event::{EntityKind, RepairKind};
use crate::limits::Limit;
use crate::quote::Quoted;
use crate::token::fault::{Fault, Faulty};
use crate::token::reference::{self, Reference};

/// What an expansion counts as beside its text, so that empty entities count too.
const EXPANSION_COST: u64 = 32;

/// The most bytes of the reference that completes a surrogate pair.
const PAIR_REACH: usize = 16;

#[derive(Debug)]
pub(super) enum Meaning {
    Char(char),
    /// What `lenient` makes of it.
    Repaired(RepairKind, Option<char>, &'static str),
    /// An entity that an unread part of the DTD may declare.
    Unknown(Arc<Entity>),
    Entity(Declared),
    /// More text is needed to tell.
    Undecided,
}

/// What the reference at `start` stands for, and its end. It is whole, or cut by the text's end.
pub(super) fn meaning(
    shared: &Shared,
    view: View<'_>,
    start: usize,
    in_value: bool,
) -> Faulty<(Meaning, usize)> {
    let lenient = shared.options.lenient;
    let bare = || (Meaning::Repaired(RepairKind::BareAmpersand, Some('&'), ""), start + 1);
    let (name, end) = match reference::parse(view.text, start) {
        Ok((Reference::Entity(name), end)) => (name, end),
        Ok((Reference::Char(code), end)) => {
            return match reference::legal_char(code) {
                Some(c) => Ok((Meaning::Char(c), end)),
                None if lenient => Ok(illegal(view, code, end)),
                None => Err(reference::illegal(code, start)),
            };
        }
        Err(_) if lenient => return Ok(bare()),
        Err(at) => return Err(reference::malformed(view.text, start, at)),
    };
    if let Some(c) = reference::predefined(name) {
        return Ok((Meaning::Char(c), end));
    }
    shared.check(Limit::NameLength, name.len(), start)?;
    let dtd = shared.declared.dtd.as_deref();
    let declared = dtd.and_then(|dtd| dtd.entity(name, EntityKind::General));
    if let Some(text) = (lenient && declared.is_none()).then(|| reference::html(name)).flatten() {
        return Ok((Meaning::Repaired(RepairKind::HtmlEntity, None, text), end));
    }
    // WFC: Entity Declared does not reach references in external markup.
    let in_external_markup = shared.phase == Phase::Doctype && shared.sources.level() > 0;
    let must_be_internal = shared.declared.standalone && !in_external_markup;
    let (kind, complaint) = match declared.map(|declared| (declared, &*declared.entity)) {
        None if shared.options.namespaces && name.contains(':') => {
            (ErrorKind::InvalidToken, "has a colon in its name")
        }
        None if must_be_internal || !dtd.is_some_and(|dtd| dtd.open_ended) => {
            (ErrorKind::UndeclaredEntity, "is not declared")
        }
        None => return Ok((Meaning::Unknown(Arc::new(Entity::named(name, EntityKind::General))), end)),
        Some((_, entity)) if must_be_internal && entity.external_markup => {
            (ErrorKind::NotStandalone, "is declared outside the internal subset of a standalone document")
        }
        Some((_, entity)) if shared.sources.is_open(entity) => {
            (ErrorKind::RecursiveEntity, "refers to itself")
        }
        Some((_, entity)) if entity.notation.is_some() => {
            (ErrorKind::UnparsedEntityRef, "is unparsed (`NDATA`), and so cannot be referred to")
        }
        Some((declared, _)) if in_value && declared.source.is_none() => {
            (ErrorKind::ExternalEntityInAttribute, "is external, and so cannot be part of an attribute value")
        }
        Some((declared, _)) => return Ok((Meaning::Entity(declared.clone()), end)),
    };
    if lenient {
        return Ok(bare());
    }
    Err(Fault::new(kind, start, format_args!("the entity {} {complaint}", Quoted(name))))
}

/// A reference to an illegal character is dropped, unless it begins a surrogate pair.
#[cold]
fn illegal(view: View<'_>, code: u32, end: usize) -> (Meaning, usize) {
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

/// Begins to read an entity whose reference lies at `reference`.
pub(super) fn enter(
    shared: &mut Shared,
    source: Arc<Source>,
    reference: Range<usize>,
    setting: Setting,
) -> Faulty<()> {
    shared.check(Limit::EntityDepth, shared.sources.level() + 1, reference.start)?;
    shared.charge(source.text.len() as u64 + EXPANSION_COST, reference.start)?;
    if setting.marked {
        let item = Item::Reference { role: Role::Start, entity: source.entity.clone(), in_markup: false };
        shared.emit(item, reference.clone());
    }
    shared.sources.push(source, reference, setting);
    Ok(())
}

/// Stops reading the innermost entity.
pub(super) fn leave(shared: &mut Shared) {
    if let Some(frame) = shared.sources.top().filter(|frame| frame.setting.marked) {
        let item = Item::Reference { role: Role::End, entity: frame.source.entity.clone(), in_markup: false };
        shared.emit(item, shared.sources.pos()..shared.sources.pos());
    }
    shared.sources.pop();
}

/// Leaves an entity in content, where `depth` elements are open.
pub(super) fn leave_content(shared: &mut Shared, depth: usize) -> Faulty<()> {
    let at = shared.sources.pos();
    if shared.sources.top().is_some_and(|frame| frame.setting.depth != depth) {
        shared.mend(RepairKind::UnbalancedEntity, at, || {
            Fault::new(ErrorKind::UnbalancedEntity, at, "the entity ends inside an element that began in it")
        })?;
    }
    leave(shared);
    Ok(())
}

/// Leaves out an entity that is not declared or was not read.
pub(super) fn skip(
    shared: &mut Shared,
    view: View<'_>,
    entity: Arc<Entity>,
    reference: Range<usize>,
    in_markup: bool,
) {
    if let Some((validator, _)) = shared.validator(view, reference.start) {
        let why = if entity.id.system.is_some() {
            "was not read, so it cannot be validated"
        } else {
            "is not declared"
        };
        validator.breach("Entity Declared", format_args!("the entity {} {why}", Quoted(entity.label())));
    } else if entity.kind == EntityKind::Parameter && !shared.declared.standalone {
        shared.declared.unreliable = true;
    }
    report_skipped(shared, entity, reference, in_markup);
}

pub(super) fn report_skipped(
    shared: &mut Shared,
    entity: Arc<Entity>,
    reference: Range<usize>,
    in_markup: bool,
) {
    shared.count_notice();
    // In markup, the reference is part of another event's source.
    let end = if in_markup { reference.start } else { reference.end };
    shared.emit(Item::Reference { role: Role::Skipped, entity, in_markup }, reference.start..end);
}
