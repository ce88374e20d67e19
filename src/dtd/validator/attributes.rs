//! The validity constraints on attribute values.

use std::collections::{HashMap, HashSet};

use super::Validator;
use crate::chars::{is_name, is_nmtoken};
use crate::dtd::{Definition, Dtd, Presence, Spot};
use crate::event::{AttributeType, EntityKind};
use crate::quote::Quoted;

/// What an ID or a pending reference counts as, beside its bytes.
const ENTRY_COST: usize = 48;

#[derive(Debug, Default)]
pub(super) struct Ids {
    defined: HashSet<Box<str>>,
    /// The first reference to each ID that is not yet defined, with its number among them.
    pending: HashMap<Box<str>, (u64, Spot)>,
    references: u64,
    size: usize,
}

/// What a value that does not fit a type is, in a message.
pub(super) fn complaint(declared_type: AttributeType) -> String {
    match declared_type.keyword().filter(|_| declared_type != AttributeType::Notation) {
        Some(keyword) => format!("no valid `{keyword}`"),
        None => "not among its declared choices".to_owned(),
    }
}

impl Validator {
    pub(crate) fn id_table_size(&self) -> usize {
        self.ids.size
    }

    /// The constraint that the form of `value` breaks, if any.
    pub(super) fn misfit(&self, definition: &Definition, value: &str) -> Option<&'static str> {
        let name = |word: &str| is_name(word) && !(self.namespaces && word.contains(':'));
        let listed = || definition.choices.binary_search_by(|choice| (**choice).cmp(value)).is_ok();
        let (fits, constraint) = match definition.declared_type {
            AttributeType::CData => return None,
            AttributeType::Id => (name(value), "ID"),
            AttributeType::IdRef => (name(value), "IDREF"),
            AttributeType::IdRefs => (value.split(' ').all(name), "IDREF"),
            AttributeType::Entity => (name(value), "Entity Name"),
            AttributeType::Entities => (value.split(' ').all(name), "Entity Name"),
            AttributeType::Nmtoken => (is_nmtoken(value), "Name Token"),
            AttributeType::Nmtokens => (value.split(' ').all(is_nmtoken), "Name Token"),
            AttributeType::Notation => (listed(), "Notation Attributes"),
            AttributeType::Enumeration => (listed(), "Enumeration"),
        };
        (!fits).then_some(constraint)
    }

    /// Checks an attribute, given or defaulted, whose value is normalised.
    pub(crate) fn attribute(&mut self, dtd: &Dtd, definition: Option<&Definition>, name: &str, value: &str) {
        let (name, quoted) = (Quoted(name), Quoted(value));
        let Some(definition) = definition else {
            return self.breach("Attribute Value Type", format_args!("the attribute {name} is not declared"));
        };
        if definition.presence == Presence::Fixed && *definition.value != *value {
            let message = format_args!("{name} is fixed as {}, not {quoted}", Quoted(&definition.value));
            self.breach("Fixed Attribute Default", message);
        }
        if let Some(constraint) = self.misfit(definition, value) {
            let complaint = complaint(definition.declared_type);
            return self.breach(constraint, format_args!("the value {quoted} of {name} is {complaint}"));
        }
        match definition.declared_type {
            AttributeType::Id => self.define(value),
            AttributeType::IdRef | AttributeType::IdRefs => value.split(' ').for_each(|id| self.refer(id)),
            AttributeType::Entity | AttributeType::Entities => {
                let unparsed = |word: &str| {
                    dtd.entity(word, EntityKind::General).is_some_and(|found| found.entity.notation.is_some())
                };
                if let Some(word) = value.split(' ').find(|word| !unparsed(word)) {
                    self.breach("Entity Name", format_args!("{} is no unparsed entity", Quoted(word)));
                }
            }
            _ => {}
        }
    }

    fn define(&mut self, id: &str) {
        if !self.ids.defined.insert(id.into()) {
            self.breach("ID", format_args!("the ID {} is used twice", Quoted(id)));
        } else if self.ids.pending.remove(id).is_none() {
            self.ids.size += id.len() + ENTRY_COST;
        }
    }

    fn refer(&mut self, id: &str) {
        let ids = &mut self.ids;
        if !ids.defined.contains(id) && !ids.pending.contains_key(id) {
            ids.pending.insert(id.into(), (ids.references, self.spot.clone()));
            (ids.references, ids.size) = (ids.references + 1, ids.size + id.len() + ENTRY_COST);
        }
    }

    /// VC: IDREF. IDs last as long as their root.
    pub(super) fn check_references(&mut self) {
        let mut dangling: Vec<_> = std::mem::take(&mut self.ids).pending.into_iter().collect();
        dangling.sort_unstable_by_key(|(_, (number, _))| *number);
        for (id, (_, spot)) in dangling {
            self.spot = spot;
            self.breach("IDREF", format_args!("no element has the ID {}", Quoted(&id)));
        }
    }
}
