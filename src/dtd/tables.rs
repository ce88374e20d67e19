//! What the declarations so far have said. The first of each name counts.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::matcher::Matcher;
use super::{Declared, Definition, Entity, Presence, Source};
use crate::event::{AttributeType, ContentKind, EntityKind, Particle};

#[derive(Clone, Debug, Default)]
pub(crate) struct Dtd {
    /// The root's name, unless the DTD was supplied for a document without a DOCTYPE.
    pub root: Option<Box<str>>,
    /// It has an external subset or a parameter entity reference, so that an undeclared entity is no fault.
    pub open_ended: bool,
    pub has_attributes: bool,
    pub(super) notations: HashSet<Box<str>>,
    pub(super) elements: Vec<ElementType>,
    element_numbers: HashMap<Box<str>, usize>,
    general: HashMap<Box<str>, Declared>,
    parameter: HashMap<Box<str>, Declared>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ElementType {
    pub name: Box<str>,
    /// Kept only for validation.
    pub(super) content: Option<Box<Content>>,
    pub attributes: Vec<Definition>,
    numbers: HashMap<Box<str>, usize>,
    /// The attributes that have a default value.
    pub defaults: Vec<usize>,
    pub required: Vec<usize>,
    pub(super) has_id: bool,
    pub(super) has_notation: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Content {
    pub kind: ContentKind,
    pub matcher: Matcher,
    /// Declared in the external subset or in a parameter entity.
    pub external_markup: bool,
}

impl ElementType {
    pub(crate) fn attribute_number(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }
}

impl Dtd {
    pub(crate) fn entity(&self, name: &str, kind: EntityKind) -> Option<&Declared> {
        if kind == EntityKind::Parameter { &self.parameter } else { &self.general }.get(name)
    }

    pub(super) fn element_number(&self, name: &str) -> Option<usize> {
        self.element_numbers.get(name).copied()
    }

    pub(crate) fn element(&self, name: &str) -> Option<&ElementType> {
        self.element_number(name).map(|number| &self.elements[number])
    }

    fn element_mut(&mut self, name: &str) -> &mut ElementType {
        let number = self.element_number(name).unwrap_or_else(|| {
            self.element_numbers.insert(name.into(), self.elements.len());
            self.elements.push(ElementType { name: name.into(), ..ElementType::default() });
            self.elements.len() - 1
        });
        &mut self.elements[number]
    }

    /// Adds an entity, unless it has been declared before.
    pub(crate) fn declare_entity(&mut self, mut entity: Entity, value: Option<String>) -> Option<Declared> {
        if self.entity(entity.name(), entity.kind).is_some() {
            return None;
        }
        entity.number = 1 + self.general.len() + self.parameter.len();
        let entity = Arc::new(entity);
        let source = value.map(|text| Arc::new(Source::new(entity.clone(), text, None)));
        let table =
            if entity.kind == EntityKind::Parameter { &mut self.parameter } else { &mut self.general };
        Some(table.entry(entity.name().into()).or_insert(Declared { entity, source }).clone())
    }

    /// Adds an attribute, and tells whether it is new.
    pub(crate) fn declare_attribute(&mut self, element: &str, mut definition: Definition) -> bool {
        self.has_attributes = true;
        let element = self.element_mut(element);
        let number = element.attributes.len();
        if *element.numbers.entry(definition.name.clone()).or_insert(number) != number {
            return false;
        }
        match definition.presence {
            Presence::Default | Presence::Fixed => element.defaults.push(number),
            Presence::Required => element.required.push(number),
            Presence::Implied => {}
        }
        element.has_id |= definition.declared_type == AttributeType::Id;
        element.has_notation |= definition.declared_type == AttributeType::Notation;
        definition.choices.sort_unstable();
        element.attributes.push(definition);
        true
    }

    /// Sets an element's content model, and tells whether it had none.
    pub(super) fn declare_content(
        &mut self,
        name: &str,
        nodes: &[Particle<Box<str>>],
        external_markup: bool,
    ) -> bool {
        let content = &mut self.element_mut(name).content;
        let new = content.is_none();
        content.get_or_insert_with(|| {
            Box::new(Content { kind: nodes[0].kind, matcher: Matcher::new(nodes), external_markup })
        });
        new
    }
}
