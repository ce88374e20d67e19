//! Entering whole declarations in the tables, and reporting them.

use std::sync::Arc;

use crate::document::state::{Item, Place, State};
use crate::dtd::{Declaration, Definition, Keyword};
use crate::event::EntityKind;
use crate::token::fault::Faulty;
use crate::token::reference::predefined;

/// Enters a markup declaration.
pub(super) fn enter(state: &mut State, declaration: &Declaration, place: Place) -> Faulty<()> {
    let keyword = declaration.keyword;
    // A system identifier is relative to the external entity that holds the declaration's `<`.
    let external = place.inner.as_ref().and_then(|inner| inner.external.as_ref());
    let base = external.map_or(state.controls.base.clone(), |(source, _)| source.location.clone());
    match keyword {
        Keyword::Attlist | Keyword::Entity if state.declared.unreliable => ignore(state, place),
        Keyword::Attlist => {
            // Each attribute's event repeats the element's name.
            let repeats = declaration.definitions.len().saturating_sub(1) as u64;
            state.charge(repeats * declaration.name().len() as u64, state.sources.pos())?;
            attributes(state, declaration, place)
        }
        Keyword::Entity => entity(state, declaration, base, place),
        _ => {
            let (is_external, dtd) = (is_external(state, &place), state.declared.dtd_mut());
            match &mut state.validator {
                Some(validator) if keyword == Keyword::Element => {
                    validator.declarations.element(&mut validator.report, dtd, declaration, is_external)
                }
                Some(validator) => {
                    validator.declarations.notation(&mut validator.report, dtd, declaration.name())
                }
                None => {}
            }
            state.queue.push(Item::Declaration { base }, place);
        }
    }
    Ok(())
}

/// Whether a declaration is external markup: any but the internal subset's own.
fn is_external(state: &State, place: &Place) -> bool {
    place.inner.is_some() || state.sources.outer.is_some()
}

/// Passes over a declaration that does not count.
pub(super) fn ignore(state: &mut State, place: Place) {
    if state.controls.trivia {
        state.queue.push(Item::Trivia, place);
    }
}

fn attributes(state: &mut State, declaration: &Declaration, mut place: Place) {
    if declaration.definitions.is_empty() {
        return ignore(state, place);
    }
    let is_external = is_external(state, &place);
    let dtd = state.declared.dtd_mut();
    for (index, definition) in declaration.definitions.iter().enumerate() {
        let definition =
            Definition { external_markup: is_external, ..dtd.adopt(definition, &declaration.strings) };
        if let Some(validator) = &mut state.validator {
            validator.declarations.attribute(&mut validator.report, dtd, declaration.name(), &definition);
        }
        let duplicate = !dtd.declare_attribute(declaration.name(), definition);
        state.queue.push(Item::Attribute { index, duplicate }, place.clone());
        // The first event has all the source.
        match &mut place.inner {
            Some(inner) => inner.range.start = inner.range.end,
            None => place.range.start = place.range.end,
        }
    }
}

fn entity(state: &mut State, declaration: &Declaration, base: Option<Arc<str>>, place: Place) {
    if declaration.entity_kind() == EntityKind::General && predefined(declaration.name()).is_some() {
        return ignore(state, place);
    }
    if let (Some(validator), Some(notation)) = (&mut state.validator, declaration.notation()) {
        validator.declarations.needs_notation(&validator.report, notation, "Notation Declared");
    }
    let is_external = is_external(state, &place);
    match state.declared.dtd_mut().declare_entity(declaration, base, is_external) {
        Some(entity) => state.queue.push(Item::Entity(entity), place),
        None => ignore(state, place),
    }
}
