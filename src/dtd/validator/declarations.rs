//! The validity constraints on declarations.

use super::Validator;
use super::attributes::complaint;
use crate::dtd::{Declaration, Definition, Dtd, Presence, Spot};
use crate::event::{AttributeType, ContentKind};
use crate::quote::Quoted;

/// What a declaration needs of the rest of the DTD.
#[derive(Debug)]
pub(super) enum Promise {
    Notation { name: Box<str>, constraint: &'static str, spot: Spot },
    NotEmpty { element: Box<str>, spot: Spot },
}

impl Validator {
    /// Checks an element type declaration, and enters it in the tables.
    pub(crate) fn element_decl(&mut self, dtd: &mut Dtd, declaration: &Declaration, external_markup: bool) {
        let name = Quoted(&declaration.name);
        if declaration.model.misnested {
            let message =
                format_args!("a group in the model of {name} begins in one entity and ends in another");
            self.breach("Proper Group/PE Nesting", message);
        }
        if !dtd.declare_content(&declaration.name, &declaration.model.nodes, external_markup) {
            return self.breach("Unique Element Type Declaration", format_args!("{name} is declared twice"));
        }
        if let Some(content) = dtd.element(&declaration.name).and_then(|element| element.content.as_ref())
            && content.kind == ContentKind::Mixed
            && let Some(child) = content.matcher.repeated_name()
        {
            self.breach(
                "No Duplicate Types",
                format_args!("the model of {name} lists {} twice", Quoted(child)),
            );
        }
    }

    /// Checks an attribute's definition, before it is entered in the tables.
    pub(crate) fn attribute_decl(&mut self, dtd: &Dtd, element: &str, definition: &Definition) {
        let mut definition = definition.clone();
        definition.choices.sort_unstable();
        let (name, owner) = (Quoted(&definition.name), Quoted(element));
        if let Some(pair) = definition.choices.windows(2).find(|pair| pair[0] == pair[1]) {
            self.breach(
                "No Duplicate Tokens",
                format_args!("the type of {name} lists {} twice", Quoted(&pair[0])),
            );
        }
        let has_default = matches!(definition.presence, Presence::Default | Presence::Fixed);
        if has_default && definition.declared_type == AttributeType::Id {
            self.breach("ID Attribute Default", format_args!("the ID attribute {name} has a default"));
        } else if has_default && self.misfit(&definition, &definition.value).is_some() {
            let (value, complaint) = (Quoted(&definition.value), complaint(definition.declared_type));
            let message = format_args!("the default {value} of {name} is {complaint}");
            self.breach("Attribute Default Value Syntactically Correct", message);
        }
        let rival =
            dtd.element(element).filter(|element| element.attribute_number(&definition.name).is_none());
        if definition.declared_type == AttributeType::Id && rival.is_some_and(|element| element.has_id) {
            self.breach("One ID per Element Type", format_args!("{owner} has a second ID attribute, {name}"));
        }
        if definition.declared_type == AttributeType::Notation {
            if rival.is_some_and(|element| element.has_notation) {
                let message = format_args!("{owner} has a second notation attribute, {name}");
                self.breach("One Notation Per Element Type", message);
            }
            self.promises.push(Promise::NotEmpty { element: element.into(), spot: self.spot.clone() });
            definition.choices.iter().for_each(|choice| self.needs_notation(choice, "Notation Attributes"));
        }
    }

    /// Checks a notation declaration, and enters it in the tables.
    pub(crate) fn notation_decl(&mut self, dtd: &mut Dtd, name: &str) {
        if !dtd.notations.insert(name.into()) {
            self.breach(
                "Unique Notation Name",
                format_args!("the notation {} is declared twice", Quoted(name)),
            );
        }
    }

    pub(crate) fn needs_notation(&mut self, name: &str, constraint: &'static str) {
        self.promises.push(Promise::Notation { name: name.into(), constraint, spot: self.spot.clone() });
    }

    pub(crate) fn end_of_dtd(&mut self, dtd: &Dtd) {
        for promise in std::mem::take(&mut self.promises) {
            match promise {
                Promise::Notation { name, constraint, spot } if !dtd.notations.contains(&name) => {
                    self.spot = spot;
                    self.breach(constraint, format_args!("the notation {} is not declared", Quoted(&name)));
                }
                Promise::NotEmpty { element, spot } => {
                    let content = dtd.element(&element).and_then(|element| element.content.as_ref());
                    if content.is_some_and(|content| content.kind == ContentKind::Empty) {
                        self.spot = spot;
                        let message =
                            format!("{} is `EMPTY`, but has a notation attribute", Quoted(&element));
                        self.breach("No Notation on Empty Element", message);
                    }
                }
                Promise::Notation { .. } => {}
            }
        }
    }
}
