//! Entering whole declarations in the tables, and reporting them.

use std::sync::Arc;

use super::{Pending, Subset};
use crate::document::outbox::Item;
use crate::document::shared::{Flow, Shared, View};
use crate::document::sources::Place;
use crate::dtd::{Declaration, Entity, ExternalId, Keyword};
use crate::event::EntityKind;
use crate::token::fault::Faulty;
use crate::token::reference::predefined;

impl Subset {
    pub(super) fn apply(&mut self, shared: &mut Shared, view: View<'_>, pending: Pending) -> Faulty<Flow> {
        let Pending { declaration, mut place, .. } = pending;
        shared.sources.extend(&mut place);
        let (keyword, origin) = (declaration.keyword, place.inner.as_ref().map_or(0, |inner| inner.origin));
        let is_misnested = origin != shared.sources.origin();
        if let Some((validator, _)) = shared.validator_at(view, &place).filter(|_| is_misnested) {
            let constraint = match keyword {
                Keyword::Section => "Proper Conditional Section/PE Nesting",
                _ => "Proper Declaration/PE Nesting",
            };
            validator.breach(
                constraint,
                format_args!("{} begins in one entity and goes on in another", keyword.describe()),
            );
        }
        // A system identifier is relative to the external entity that holds the declaration's `<`.
        let external = place.inner.as_ref().and_then(|inner| inner.external.as_ref());
        let base = external.map_or(shared.controls.base.clone(), |(source, _)| source.location.clone());
        match keyword {
            Keyword::Doctype => return self.head(shared, declaration, place),
            Keyword::Section => {
                return self.open_section(shared, view, &*declaration.name == "IGNORE", place);
            }
            Keyword::Attlist | Keyword::Entity if shared.declared.unreliable => ignore(shared, place),
            Keyword::Attlist => {
                // Each attribute's event repeats the element's name.
                let repeats = declaration.definitions.len().saturating_sub(1) as u64;
                shared.charge(repeats * declaration.name.len() as u64, shared.sources.pos())?;
                attributes(shared, declaration, place)
            }
            Keyword::Entity => entity(shared, declaration, base, place),
            Keyword::Element | Keyword::Notation => {
                let dtd = shared.declared.dtd_mut();
                match &mut shared.validator {
                    Some(validator) if keyword == Keyword::Element => {
                        validator.element_decl(dtd, &declaration, place.inner.is_some())
                    }
                    Some(validator) => validator.notation_decl(dtd, &declaration.name),
                    None => {}
                }
                shared.outbox.push(Item::Declaration { declaration: Arc::new(declaration), base }, place);
            }
        }
        Ok(Flow::Go)
    }

    /// `doctypedecl ::= '<!DOCTYPE' S Name (S ExternalID)? S? ('[' intSubset ']' S?)? '>'`
    fn head(&mut self, shared: &mut Shared, declaration: Declaration, mut place: Place) -> Faulty<Flow> {
        let (is_whole, end) = (!declaration.internal_subset, shared.sources.pos());
        shared.declared.dtd_mut().root = Some(declaration.name.clone());
        self.name_external(shared, &declaration.id);
        self.announced = true;
        place.range.end -= u64::from(is_whole);
        shared.outbox.push(Item::Declaration { declaration: Arc::new(declaration), base: None }, place);
        if is_whole { self.close(shared, end - 1..end) } else { Ok(Flow::Go) }
    }

    /// For `lenient`, stands in for a head that was skipped.
    pub(super) fn announce_nameless(&mut self, shared: &mut Shared) {
        let (mut declaration, here) = (Declaration::new(Keyword::Doctype, false), shared.sources.pos());
        (declaration.internal_subset, self.announced) = (true, true);
        shared.emit(Item::Declaration { declaration: Arc::new(declaration), base: None }, here..here);
    }

    /// Notes the external subset: the one that `id` names, or else the caller's.
    pub(super) fn name_external(&mut self, shared: &mut Shared, id: &ExternalId) {
        let system = id.system.clone().or_else(|| shared.options.default_dtd.as_deref().map(Into::into));
        if system.is_some() {
            let mut entity = Entity::named("[dtd]", EntityKind::ExternalSubset);
            (entity.id, entity.base) =
                (ExternalId { system, public: id.public.clone() }, shared.controls.base.clone());
            (self.external, shared.declared.dtd_mut().open_ended) = (Some(Arc::new(entity)), true);
        }
    }
}

/// Passes over a declaration that does not count.
pub(super) fn ignore(shared: &mut Shared, place: Place) {
    if shared.controls.trivia {
        shared.outbox.push(Item::Trivia, place);
    }
}

fn attributes(shared: &mut Shared, declaration: Declaration, mut place: Place) {
    if declaration.definitions.is_empty() {
        return ignore(shared, place);
    }
    let (declaration, dtd) = (Arc::new(declaration), shared.declared.dtd_mut());
    for (index, mut definition) in declaration.definitions.iter().cloned().enumerate() {
        definition.external_markup = place.inner.is_some();
        if let Some(validator) = &mut shared.validator {
            validator.attribute_decl(dtd, &declaration.name, &definition);
        }
        let duplicate = !dtd.declare_attribute(&declaration.name, definition);
        shared
            .outbox
            .push(Item::Attribute { declaration: declaration.clone(), index, duplicate }, place.clone());
        // The first event has all the source.
        match &mut place.inner {
            Some(inner) => inner.range.start = inner.range.end,
            None => place.range.start = place.range.end,
        }
    }
}

fn entity(shared: &mut Shared, declaration: Declaration, base: Option<Arc<str>>, place: Place) {
    let kind = if declaration.parameter { EntityKind::Parameter } else { EntityKind::General };
    if kind == EntityKind::General && predefined(&declaration.name).is_some() {
        return ignore(shared, place);
    }
    if let (Some(validator), Some(notation)) = (&mut shared.validator, &declaration.notation) {
        validator.needs_notation(notation, "Notation Declared");
    }
    let mut entity = Entity::named(&declaration.name, kind);
    (entity.id, entity.notation, entity.base) = (declaration.id, declaration.notation, base);
    entity.external_markup = place.inner.is_some();
    match shared.declared.dtd_mut().declare_entity(entity, declaration.value) {
        Some(declared) => shared.outbox.push(Item::Entity(declared), place),
        None => ignore(shared, place),
    }
}
