//! The validity constraints on declarations.

use super::attributes::{complaint, misfit};
use super::report::Report;
use crate::dtd::names::capacity;
use crate::dtd::strings::{Span, Strings};
use crate::dtd::{Declaration, Definition, Dtd, Presence, Spot};
use crate::event::{AttributeType, ContentKind};
use crate::limits::KEPT_CAPACITY;
use crate::quote::Quoted;

/// What a declaration needs of the rest of the DTD.
#[derive(Debug)]
enum Promise {
    Notation { name: Span, constraint: &'static str, spot: Spot },
    NotEmpty { element: Span, spot: Spot },
}

#[derive(Debug)]
pub(crate) struct DeclarationChecks {
    namespaces: bool,
    promises: Vec<Promise>,
    names: Strings,
}

impl DeclarationChecks {
    pub(super) fn new(namespaces: bool) -> Self {
        Self { namespaces, promises: Vec::new(), names: Strings::default() }
    }

    pub(super) fn clear(&mut self) {
        if self.names.capacity() + capacity(&self.promises) > KEPT_CAPACITY {
            *self = Self::new(self.namespaces);
        }
        self.promises.clear();
        self.names.clear();
    }

    /// Checks an element type declaration, and enters it in the tables.
    pub(crate) fn element(
        &self,
        report: &mut Report,
        dtd: &mut Dtd,
        declaration: &Declaration,
        external_markup: bool,
    ) {
        let name = Quoted(declaration.name());
        if declaration.model.misnested {
            let message =
                format_args!("a group in the model of {name} begins in one entity and ends in another");
            report.breach("Proper Group/PE Nesting", message);
        }
        if !dtd.declare_content(declaration, external_markup) {
            return report
                .breach("Unique Element Type Declaration", format_args!("{name} is declared twice"));
        }
        if let Some(content) = dtd.element(declaration.name()).and_then(|element| element.content.as_ref())
            && content.kind == ContentKind::Mixed
            && let Some(child) = dtd.models.repeated_name(&content.model)
        {
            report.breach(
                "No Duplicate Types",
                format_args!("the model of {name} lists {} twice", Quoted(child)),
            );
        }
    }

    /// Checks an attribute's definition, which the tables have adopted but not yet entered.
    pub(crate) fn attribute(
        &mut self,
        report: &mut Report,
        dtd: &Dtd,
        element: &str,
        definition: &Definition,
    ) {
        let (written, value) = (&dtd.strings[definition.name], &dtd.strings[definition.value]);
        let (name, owner, choices) =
            (Quoted(written), Quoted(element), || dtd.strings.list(definition.choices));
        if let Some((choice, _)) = choices().zip(choices().skip(1)).find(|(one, next)| one == next) {
            let message = format_args!("the type of {name} lists {} twice", Quoted(choice));
            report.breach("No Duplicate Tokens", message);
        }
        let has_default = matches!(definition.presence, Presence::Default | Presence::Fixed);
        if has_default && definition.declared_type == AttributeType::Id {
            report.breach("ID Attribute Default", format_args!("the ID attribute {name} has a default"));
        } else if has_default && misfit(dtd, definition, value, self.namespaces).is_some() {
            let (value, complaint) = (Quoted(value), complaint(definition.declared_type));
            let message = format_args!("the default {value} of {name} is {complaint}");
            report.breach("Attribute Default Value Syntactically Correct", message);
        }
        let is_new = dtd
            .element_number(element.into())
            .and_then(|element| dtd.attribute(element, written.into()))
            .is_none();
        let rival = dtd.element(element).filter(|_| is_new);
        if definition.declared_type == AttributeType::Id && rival.is_some_and(|element| element.has_id) {
            report
                .breach("One ID per Element Type", format_args!("{owner} has a second ID attribute, {name}"));
        }
        if definition.declared_type == AttributeType::Notation {
            if rival.is_some_and(|element| element.has_notation) {
                let message = format_args!("{owner} has a second notation attribute, {name}");
                report.breach("One Notation Per Element Type", message);
            }
            self.promises
                .push(Promise::NotEmpty { element: self.names.add(element), spot: report.spot.clone() });
            choices().for_each(|choice| self.needs_notation(report, choice, "Notation Attributes"));
        }
    }

    /// Checks a notation declaration, and enters it in the tables.
    pub(crate) fn notation(&self, report: &mut Report, dtd: &mut Dtd, name: &str) {
        if !dtd.notations.insert(0, name).1 {
            report.breach(
                "Unique Notation Name",
                format_args!("the notation {} is declared twice", Quoted(name)),
            );
        }
    }

    pub(crate) fn needs_notation(&mut self, report: &Report, name: &str, constraint: &'static str) {
        self.promises.push(Promise::Notation {
            name: self.names.add(name),
            constraint,
            spot: report.spot.clone(),
        });
    }

    pub(crate) fn finish(&mut self, report: &mut Report, dtd: &Dtd) {
        let names = &self.names;
        for promise in self.promises.drain(..) {
            match promise {
                Promise::Notation { name, constraint, spot }
                    if dtd.notations.find(0, names[name].into()).is_none() =>
                {
                    report.spot = spot;
                    report.breach(
                        constraint,
                        format_args!("the notation {} is not declared", Quoted(&names[name])),
                    );
                }
                Promise::NotEmpty { element, spot } => {
                    let content = dtd.element(&names[element]).and_then(|element| element.content.as_ref());
                    if content.is_some_and(|content| content.kind == ContentKind::Empty) {
                        report.spot = spot;
                        let message =
                            format!("{} is `EMPTY`, but has a notation attribute", Quoted(&names[element]));
                        report.breach("No Notation on Empty Element", message);
                    }
                }
                Promise::Notation { .. } => {}
            }
        }
        self.clear();
    }
}
