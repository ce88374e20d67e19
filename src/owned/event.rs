//! Events that outlive their reader.

use bumpalo::Bump;

use super::tag::{OwnedName, OwnedStartTag};
use crate::event::{
    AttributeDecl, AttributeDefault, AttributeType, ContentModel, Doctype, ElementDecl, EntityDecl,
    EntityKind, EntityRef, Event, NotationDecl, Particle, ProcessingInstruction, Repair, Violation, XmlDecl,
};
use crate::position::{OwnedEntityPosition, Position};

/// A copy of an [`Event`] that can be kept or sent to another thread, from [`Event::into_owned`].
///
/// ```
/// use saxifrage::{OwnedEvent, Reader};
///
/// let mut reader = Reader::new("<a>text</a>".as_bytes());
/// let mut events = Vec::new();
/// while let Some(event) = reader.next_event()? {
///     events.push(event.into_owned());
/// }
/// assert_eq!(events[1], OwnedEvent::Text("text".to_owned()));
/// # Ok::<(), saxifrage::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OwnedEvent {
    /// [`Event::Start`]
    Start(OwnedStartTag),
    /// [`Event::End`]
    End(OwnedName),
    /// [`Event::Text`]
    Text(String),
    /// [`Event::CData`]
    CData(String),
    /// [`Event::IgnorableWhitespace`]
    IgnorableWhitespace(String),
    /// [`Event::Comment`]
    Comment(String),
    /// [`Event::Repair`]
    Repair(Repair),
    /// Any other event. [`as_event`](Self::as_event) shows what it is.
    Other(OtherEvent),
}

/// An instruction, declaration, entity or violation inside [`OwnedEvent::Other`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OtherEvent {
    form: Box<Form>,
    /// The event's strings, in the order of its fields.
    strings: Vec<Option<String>>,
}

/// What an event holds beside its strings.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Form {
    Instruction,
    XmlDecl { standalone: Option<bool> },
    DoctypeStart { internal_subset: bool },
    DoctypeEnd,
    ElementDecl(Vec<Particle<()>>),
    AttributeDecl { declared_type: AttributeType, default: AttributeDefault<'static>, duplicate: bool },
    EntityDecl(EntityKind),
    NotationDecl,
    Entity { role: Role, kind: EntityKind, in_markup: bool },
    Trivia,
    Violation { constraint: &'static str, position: Position, entity: Option<OwnedEntityPosition> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Start,
    End,
    Skipped,
    Request,
}

impl Event<'_> {
    /// A copy that can be kept across calls to the reader.
    pub fn into_owned(self) -> OwnedEvent {
        let other = |form, strings: &[Option<&str>]| {
            let strings = strings.iter().map(|string| string.map(str::to_owned)).collect();
            OwnedEvent::Other(OtherEvent { form: Box::new(form), strings })
        };
        let entity = |role, &EntityRef { name, kind, system_id, public_id, base, in_markup }| {
            other(Form::Entity { role, kind, in_markup }, &[Some(name), system_id, public_id, base])
        };
        match self {
            Self::Start(tag) => OwnedEvent::Start(tag.into_owned()),
            Self::End(name) => OwnedEvent::End(name.into_owned()),
            Self::Text(text) => OwnedEvent::Text(text.to_owned()),
            Self::CData(text) => OwnedEvent::CData(text.to_owned()),
            Self::IgnorableWhitespace(text) => OwnedEvent::IgnorableWhitespace(text.to_owned()),
            Self::Comment(text) => OwnedEvent::Comment(text.to_owned()),
            Self::Repair(repair) => OwnedEvent::Repair(repair),
            Self::ProcessingInstruction(pi) => other(Form::Instruction, &[Some(pi.target), Some(pi.data)]),
            Self::XmlDecl(XmlDecl { version, encoding, standalone }) => {
                other(Form::XmlDecl { standalone }, &[version, encoding])
            }
            Self::DoctypeStart(&Doctype { name, system_id, public_id, internal_subset }) => {
                other(Form::DoctypeStart { internal_subset }, &[Some(name), system_id, public_id])
            }
            Self::DoctypeEnd => other(Form::DoctypeEnd, &[]),
            Self::ElementDecl(&ElementDecl { name, model }) => {
                let names = [name].into_iter().chain(model.nodes.iter().map(|node| node.name));
                let nodes = model.nodes.iter().map(|node| renamed(node, ())).collect();
                other(Form::ElementDecl(nodes), &names.map(Some).collect::<Vec<_>>())
            }
            Self::AttributeDecl(&AttributeDecl {
                element,
                name,
                declared_type,
                choices,
                default,
                duplicate,
            }) => {
                let mut strings = vec![Some(element), Some(name), default.value()];
                strings.extend(choices.iter().copied().map(Some));
                other(
                    Form::AttributeDecl { declared_type, default: with_value(default, ""), duplicate },
                    &strings,
                )
            }
            Self::EntityDecl(&EntityDecl { name, kind, value, system_id, public_id, notation, base }) => {
                other(Form::EntityDecl(kind), &[Some(name), system_id, public_id, base, value, notation])
            }
            Self::NotationDecl(&NotationDecl { name, system_id, public_id, base }) => {
                other(Form::NotationDecl, &[Some(name), system_id, public_id, base])
            }
            Self::EntityStart(reference) => entity(Role::Start, reference),
            Self::EntityEnd(reference) => entity(Role::End, reference),
            Self::SkippedEntity(reference) => entity(Role::Skipped, reference),
            Self::EntityRequest(reference) => entity(Role::Request, reference),
            Self::Trivia(text) => other(Form::Trivia, &[Some(text)]),
            Self::Violation(&Violation { constraint, message, position, entity }) => {
                let entity = entity.map(OwnedEntityPosition::new);
                other(Form::Violation { constraint, position, entity }, &[Some(message)])
            }
        }
    }
}

impl OwnedEvent {
    /// The event as a parser gives it, as for a [`Writer`](crate::Writer). The arena holds its lists, but none of the text.
    pub fn as_event<'a>(&'a self, arena: &'a Bump) -> Event<'a> {
        match self {
            Self::Start(tag) => Event::Start(tag.as_tag(arena)),
            Self::End(name) => Event::End(name.as_name()),
            Self::Text(text) => Event::Text(text),
            Self::CData(text) => Event::CData(text),
            Self::IgnorableWhitespace(text) => Event::IgnorableWhitespace(text),
            Self::Comment(text) => Event::Comment(text),
            Self::Repair(repair) => Event::Repair(*repair),
            Self::Other(other) => other.as_event(arena),
        }
    }
}

impl OtherEvent {
    fn as_event<'a>(&'a self, arena: &'a Bump) -> Event<'a> {
        let optional = |index: usize| self.strings.get(index).and_then(Option::as_deref);
        let string = |index: usize| optional(index).unwrap_or_default();
        let (name, system_id, public_id, base) = (string(0), optional(1), optional(2), optional(3));
        match *self.form {
            Form::Instruction => {
                Event::ProcessingInstruction(ProcessingInstruction { target: name, data: string(1) })
            }
            Form::XmlDecl { standalone } => {
                Event::XmlDecl(XmlDecl { version: optional(0), encoding: optional(1), standalone })
            }
            Form::DoctypeStart { internal_subset } => {
                Event::DoctypeStart(arena.alloc(Doctype { name, system_id, public_id, internal_subset }))
            }
            Form::DoctypeEnd => Event::DoctypeEnd,
            Form::ElementDecl(ref nodes) => {
                let nodes =
                    arena.alloc_slice_fill_with(nodes.len(), |at| renamed(&nodes[at], string(at + 1)));
                Event::ElementDecl(arena.alloc(ElementDecl { name, model: ContentModel { nodes } }))
            }
            Form::AttributeDecl { declared_type, default, duplicate } => {
                let (element, name, default) = (string(0), string(1), with_value(default, string(2)));
                let choices = arena.alloc_slice_fill_iter((3..self.strings.len()).map(string));
                let decl = AttributeDecl { element, name, declared_type, choices, default, duplicate };
                Event::AttributeDecl(arena.alloc(decl))
            }
            Form::EntityDecl(kind) => {
                let (value, notation) = (optional(4), optional(5));
                Event::EntityDecl(arena.alloc(EntityDecl {
                    name,
                    kind,
                    value,
                    system_id,
                    public_id,
                    notation,
                    base,
                }))
            }
            Form::NotationDecl => {
                Event::NotationDecl(arena.alloc(NotationDecl { name, system_id, public_id, base }))
            }
            Form::Entity { role, kind, in_markup } => {
                let entity = arena.alloc(EntityRef { name, kind, system_id, public_id, base, in_markup });
                match role {
                    Role::Start => Event::EntityStart(entity),
                    Role::End => Event::EntityEnd(entity),
                    Role::Skipped => Event::SkippedEntity(entity),
                    Role::Request => Event::EntityRequest(entity),
                }
            }
            Form::Trivia => Event::Trivia(name),
            Form::Violation { constraint, position, ref entity } => {
                let entity = entity.as_ref().map(OwnedEntityPosition::borrow);
                Event::Violation(arena.alloc(Violation { constraint, message: name, position, entity }))
            }
        }
    }
}

fn renamed<S, T>(node: &Particle<S>, name: T) -> Particle<T> {
    Particle { kind: node.kind, quantifier: node.quantifier, name, size: node.size }
}

fn with_value<'v>(default: AttributeDefault<'_>, value: &'v str) -> AttributeDefault<'v> {
    match default {
        AttributeDefault::Required => AttributeDefault::Required,
        AttributeDefault::Implied => AttributeDefault::Implied,
        AttributeDefault::Value(_) => AttributeDefault::Value(value),
        AttributeDefault::Fixed(_) => AttributeDefault::Fixed(value),
    }
}
