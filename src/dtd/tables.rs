//! What the declarations so far have said. The first of each name counts.

use std::sync::Arc;

use super::matcher::{Model, Models};
use super::names::{Key, Names, capacity};
use super::strings::{Span, Strings};
use super::{Declaration, Definition, Entity, Presence};
use crate::event::{AttributeType, ContentKind, EntityKind};
use crate::limits::KEPT_CAPACITY;

/// Element types, attributes and entities are each known by their number in a table of names.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dtd {
    /// The root's name, unless the DTD was supplied for a document without a DOCTYPE.
    root: Option<Span>,
    /// It has an external subset or a parameter entity reference, so that an undeclared entity is no fault.
    pub open_ended: bool,
    pub has_parameter_references: bool,
    pub has_attributes: bool,
    has_defaults: bool,
    pub strings: Strings,
    pub(super) notations: Names,
    pub(super) models: Models,
    element_names: Names,
    elements: Vec<ElementType>,
    /// Their scope is the element type.
    attribute_names: Names,
    /// Each with the next in its [`Chain`].
    attributes: Vec<(Definition, Option<usize>)>,
    /// Their scope is the kind.
    entity_names: Names,
    /// Those past the last name are left from an earlier DTD, for their memory.
    entities: Vec<Arc<Entity>>,
    entities_capacity: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct ElementType {
    /// Kept only for validation.
    pub content: Option<Content>,
    /// The attributes that have a default value.
    defaults: Chain,
    required: Chain,
    pub has_id: bool,
    pub has_notation: bool,
}

/// The first and the last of some attributes, in the order of their declarations.
type Chain = Option<(usize, usize)>;

#[derive(Clone, Debug)]
pub(super) struct Content {
    pub kind: ContentKind,
    pub model: Model,
    /// Declared in the external subset or in a parameter entity.
    pub external_markup: bool,
}

impl Dtd {
    /// Empty tables in the memory of these, unless that is shared or large.
    pub(crate) fn emptied(mut self: Arc<Self>) -> Option<Arc<Self>> {
        let dtd = Arc::get_mut(&mut self)?;
        let names =
            [&mut dtd.notations, &mut dtd.element_names, &mut dtd.attribute_names, &mut dtd.entity_names];
        let held = names.iter().map(|names| names.capacity()).sum::<usize>()
            + (dtd.strings.capacity() + dtd.models.capacity() + dtd.entities_capacity)
            + (capacity(&dtd.elements) + capacity(&dtd.attributes));
        names.into_iter().for_each(Names::clear);
        dtd.strings.clear();
        dtd.models.clear();
        dtd.elements.clear();
        dtd.attributes.clear();
        (dtd.root, dtd.open_ended, dtd.has_parameter_references) = Default::default();
        (dtd.has_attributes, dtd.has_defaults) = Default::default();
        (held <= KEPT_CAPACITY).then_some(self)
    }

    pub(super) fn root(&self) -> Option<&str> {
        self.strings.get(self.root)
    }

    pub(crate) fn set_root(&mut self, name: &str) {
        self.root = Some(self.strings.add(name));
    }

    #[inline(always)]
    pub(crate) fn entity(&self, name: Key<'_>, kind: EntityKind) -> Option<&Arc<Entity>> {
        self.entity_names.find(kind as usize, name).map(|number| &self.entities[number])
    }

    #[inline(always)]
    pub(crate) fn element_number(&self, name: Key<'_>) -> Option<usize> {
        self.element_names.find(0, name)
    }

    pub(crate) fn element_name(&self, element: usize) -> &str {
        self.element_names.name(element)
    }

    pub(super) fn element(&self, name: &str) -> Option<&ElementType> {
        self.element_number(name.into()).map(|number| &self.elements[number])
    }

    #[inline]
    pub(super) fn content(&self, element: usize) -> Option<&Content> {
        self.elements.get(element)?.content.as_ref()
    }

    pub(crate) fn attribute_count(&self) -> usize {
        self.attributes.len()
    }

    /// The number and the definition of an element type's attribute.
    #[inline(always)]
    pub(crate) fn attribute(&self, element: usize, name: Key<'_>) -> Option<(usize, &Definition)> {
        self.attribute_names.find(element, name).map(|number| (number, &self.attributes[number].0))
    }

    #[inline]
    pub(crate) fn defaults(&self, element: usize) -> impl Iterator<Item = (usize, &Definition)> {
        self.follow(self.elements[element].defaults)
    }

    #[inline]
    pub(crate) fn required(&self, element: usize) -> impl Iterator<Item = (usize, &Definition)> {
        self.follow(self.elements[element].required)
    }

    /// Whether the element type whose name is the first `len` of `bytes` has a default.
    #[inline(always)]
    pub(crate) fn gives_defaults(&self, bytes: &[u8], len: usize) -> bool {
        self.has_defaults
            && self
                .element_number(Key::within(bytes, len))
                .is_some_and(|element| self.minds_absence(element, false))
    }

    /// Whether a tag that lacks an attribute may get a default, or if `validating` be invalid.
    #[inline]
    pub(crate) fn minds_absence(&self, element: usize, validating: bool) -> bool {
        let ElementType { defaults, required, .. } = &self.elements[element];
        defaults.is_some() || (validating && required.is_some())
    }

    #[inline]
    fn follow(&self, chain: Chain) -> impl Iterator<Item = (usize, &Definition)> {
        std::iter::successors(chain.map(|(first, _)| first), |&number| self.attributes[number].1)
            .map(|number| (number, &self.attributes[number].0))
    }

    fn add_element(&mut self, name: &str) -> usize {
        let (number, is_new) = self.element_names.insert(0, name);
        self.elements.extend(is_new.then(ElementType::default));
        number
    }

    /// Adds an entity, unless it has been declared before.
    pub(crate) fn declare_entity(
        &mut self,
        declaration: &Declaration,
        base: Option<Arc<str>>,
        external_markup: bool,
    ) -> Option<Arc<Entity>> {
        let (name, kind) = (declaration.name(), declaration.entity_kind());
        let (number, true) = self.entity_names.insert(kind as usize, name) else { return None };
        let held = self.entities.get(number).map_or(0, |earlier| earlier.capacity());
        self.entities.resize_with(self.entities.len().max(number + 1), Arc::default);
        let entity = Entity::renew(&mut self.entities[number], name, kind);
        entity.identify(declaration.system_id(), declaration.public_id(), declaration.notation());
        declaration.value().into_iter().for_each(|value| entity.set_value(value));
        (entity.number, entity.base, entity.external_markup) = (number + 1, base, external_markup);
        self.entities_capacity = self.entities_capacity + entity.capacity() - held;
        Some(self.entities[number].clone())
    }

    /// A definition whose strings are in `from`, as one whose strings are here, with its choices sorted.
    pub(crate) fn adopt(&mut self, definition: &Definition, from: &Strings) -> Definition {
        let [name, value] = [definition.name, definition.value].map(|span| self.strings.add(&from[span]));
        Definition {
            name,
            value,
            choices: self.strings.add_sorted(from.list(definition.choices)),
            ..*definition
        }
    }

    /// Adds an attribute that has been adopted, and tells whether it is new.
    pub(crate) fn declare_attribute(&mut self, element: &str, definition: Definition) -> bool {
        self.has_attributes = true;
        let element = self.add_element(element);
        let (number, true) = self.attribute_names.insert(element, &self.strings[definition.name]) else {
            return false;
        };
        self.attributes.push((definition, None));
        self.has_defaults |= matches!(definition.presence, Presence::Default | Presence::Fixed);
        let element = &mut self.elements[element];
        element.has_id |= definition.declared_type == AttributeType::Id;
        element.has_notation |= definition.declared_type == AttributeType::Notation;
        let chain = match definition.presence {
            Presence::Default | Presence::Fixed => &mut element.defaults,
            Presence::Required => &mut element.required,
            Presence::Implied => return true,
        };
        match chain {
            Some((_, last)) => self.attributes[std::mem::replace(last, number)].1 = Some(number),
            None => *chain = Some((number, number)),
        }
        true
    }

    /// Sets an element's content model, and tells whether it had none.
    pub(super) fn declare_content(&mut self, declaration: &Declaration, external_markup: bool) -> bool {
        let (element, nodes) = (self.add_element(declaration.name()), &declaration.model.nodes);
        let content = &mut self.elements[element].content;
        let is_new = content.is_none();
        content.get_or_insert_with(|| {
            let model = self.models.add(nodes, &declaration.strings);
            Content { kind: nodes[0].kind, model, external_markup }
        });
        is_new
    }
}
