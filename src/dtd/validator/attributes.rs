//! The validity constraints on attribute values.

use super::Validator;
use crate::chars::{is_name, is_nmtoken};
use crate::dtd::names::Names;
use crate::dtd::{Definition, Dtd, Presence, Spot};
use crate::event::{AttributeType, EntityKind};
use crate::limits::KEPT_CAPACITY;
use crate::quote::Quoted;

/// What an ID or a pending reference counts as, beside its bytes.
const ENTRY_COST: usize = 48;

#[derive(Debug, Default)]
pub(super) struct Ids {
    /// The IDs that have been defined or referred to.
    names: Names,
    is_defined: Vec<bool>,
    /// The first reference to each ID that was not defined by then.
    early: Vec<(usize, Spot)>,
    size: usize,
}

impl Ids {
    pub(super) fn clear(&mut self) {
        if self.names.capacity() > KEPT_CAPACITY / 2 {
            *self = Self::default();
        }
        self.names.clear();
        self.is_defined.clear();
        self.early.clear();
        self.size = 0;
    }

    /// The ID's number, and whether it is new.
    fn insert(&mut self, id: &str) -> (usize, bool) {
        let (number, is_new) = self.names.insert(0, id);
        if is_new {
            self.is_defined.push(false);
            self.size += id.len() + ENTRY_COST;
        }
        (number, is_new)
    }
}

/// What a value that does not fit a type is, in a message.
pub(super) fn complaint(declared_type: AttributeType) -> String {
    match declared_type.keyword().filter(|_| declared_type != AttributeType::Notation) {
        Some(keyword) => format!("no valid `{keyword}`"),
        None => "not among its declared choices".to_owned(),
    }
}

/// The constraint that the form of `value` breaks, if any.
pub(super) fn misfit(
    dtd: &Dtd,
    definition: &Definition,
    value: &str,
    namespaces: bool,
) -> Option<&'static str> {
    let name = |word: &str| is_name(word) && !(namespaces && word.contains(':'));
    let listed = || dtd.strings.is_in_sorted(definition.choices, value);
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

impl Validator {
    pub(crate) fn id_table_size(&self) -> usize {
        self.ids.size
    }

    /// Checks an attribute, given or defaulted, whose value is normalised.
    pub(crate) fn attribute(&mut self, dtd: &Dtd, definition: Option<&Definition>, name: &str, value: &str) {
        let (name, quoted) = (Quoted(name), Quoted(value));
        let Some(definition) = definition else {
            return self
                .report
                .breach("Attribute Value Type", format_args!("the attribute {name} is not declared"));
        };
        if definition.presence == Presence::Fixed && dtd.strings[definition.value] != *value {
            let message =
                format_args!("{name} is fixed as {}, not {quoted}", Quoted(&dtd.strings[definition.value]));
            self.report.breach("Fixed Attribute Default", message);
        }
        if let Some(constraint) = misfit(dtd, definition, value, self.namespaces) {
            let complaint = complaint(definition.declared_type);
            return self
                .report
                .breach(constraint, format_args!("the value {quoted} of {name} is {complaint}"));
        }
        match definition.declared_type {
            AttributeType::Id => self.define(value),
            AttributeType::IdRef | AttributeType::IdRefs => value.split(' ').for_each(|id| self.refer(id)),
            AttributeType::Entity | AttributeType::Entities => {
                let unparsed = |word: &str| {
                    dtd.entity(word.into(), EntityKind::General)
                        .is_some_and(|found| found.notation().is_some())
                };
                if let Some(word) = value.split(' ').find(|word| !unparsed(word)) {
                    self.report.breach("Entity Name", format_args!("{} is no unparsed entity", Quoted(word)));
                }
            }
            _ => {}
        }
    }

    fn define(&mut self, id: &str) {
        let (number, _) = self.ids.insert(id);
        if std::mem::replace(&mut self.ids.is_defined[number], true) {
            self.report.breach("ID", format_args!("the ID {} is used twice", Quoted(id)));
        }
    }

    fn refer(&mut self, id: &str) {
        if let (number, true) = self.ids.insert(id) {
            self.ids.early.push((number, self.report.spot.clone()));
        }
    }

    /// VC: IDREF. IDs last as long as their root.
    pub(super) fn check_references(&mut self) {
        let Ids { names, is_defined, early, .. } = &mut self.ids;
        for (number, spot) in early.drain(..).filter(|&(number, _)| !is_defined[number]) {
            self.report.spot = spot;
            self.report.breach("IDREF", format_args!("no element has the ID {}", Quoted(names.name(number))));
        }
        self.ids.clear();
    }
}
