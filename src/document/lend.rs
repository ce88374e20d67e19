//! Turning the core's offsets into events that borrow.

use bumpalo::Bump;

use super::outbox::{Data, Item, Piece, Role};
use super::quick::{NameSpan, Token};
use super::start_tag::{Part, Worked};
use super::{Document, scopes};
use crate::dtd::{Breach, Declaration, Declared, Entity, Keyword, Presence};
use crate::event::{
    Attribute, AttributeDecl, AttributeDefault, AttributeSpan, ContentModel, Doctype, ElementDecl,
    EntityDecl, EntityRef, Event, Name, NamespaceDecl, NotationDecl, Particle, ProcessingInstruction,
    Resolved, StartTag, Violation, XmlDecl,
};
use crate::hot::inner_slice;
use crate::position::EntityPosition;

/// Makes what the core owns, and lends for `'s`, last as long as events do, which is `'a`.
pub(crate) trait Keeper<'s, 'a>: Copy {
    fn arena(self) -> &'a Bump;
    fn text(self, text: &'s str) -> &'a str;
    fn spans(self, spans: &'s [AttributeSpan]) -> &'a [AttributeSpan];
    /// The URI in a slot of the namespace bindings.
    fn uri(self, slot: usize) -> Option<&'a str>;
}

#[inline(always)]
fn name<'s, 'a>(written: &'a str, local_start: u32, binding: u32, keeper: impl Keeper<'s, 'a>) -> Name<'a> {
    Name {
        written,
        namespace: scopes::uri(binding, |slot| keeper.uri(slot)),
        local_start: local_start as usize,
    }
}

pub(super) fn entity_ref<'s, 'a>(
    entity: &'s Entity,
    in_markup: bool,
    keep: impl Fn(&'s str) -> &'a str,
) -> EntityRef<'a> {
    EntityRef {
        name: keep(entity.name()),
        kind: entity.kind,
        system_id: entity.id.system.as_deref().map(&keep),
        public_id: entity.id.public.as_deref().map(&keep),
        base: entity.base.as_deref().map(&keep),
        in_markup,
    }
}

impl Document {
    #[inline(always)]
    pub(crate) fn uri(&self, slot: usize) -> Option<&str> {
        self.elements.scopes.slot_uri(slot)
    }

    #[inline(always)]
    pub(crate) fn has_new_bindings(&self) -> bool {
        self.elements.scopes.has_new()
    }

    /// Each slot bound since the last call, its URI, and where that stands in the text if it does.
    pub(crate) fn take_new_bindings(&mut self) -> impl Iterator<Item = (usize, &str, Option<usize>)> {
        self.elements.scopes.take_new()
    }

    #[inline(always)]
    pub(crate) fn quick_event<'s, 'a>(
        &'s self,
        token: Token,
        text: &'a str,
        keeper: impl Keeper<'s, 'a>,
    ) -> Event<'a> {
        let slice =
            |start: usize, end: usize| inner_slice(text, start, end).expect("markup follows a token's text");
        match token {
            Token::Text { start, end } => Event::Text(slice(start, end)),
            Token::Start(NameSpan { start, end, local_start, binding }) => Event::Start(StartTag {
                name: name(slice(start, end), local_start, binding, keeper),
                source: &text[start..],
                spans: keeper.spans(&self.elements.tag.spans),
                resolved: Resolved::NONE,
            }),
            Token::End(NameSpan { start, end, local_start, binding }) => {
                Event::End(name(slice(start, end), local_start, binding, keeper))
            }
            Token::Other => Event::Trivia(""),
        }
    }

    #[inline]
    pub(super) fn piece<'s, 'a>(
        &'s self,
        piece: Piece,
        text: &'a str,
        keep: impl Fn(&'s str) -> &'a str,
    ) -> &'a str {
        match (piece, self.inner_place()) {
            (Piece::Scratch, _) => keep(self.shared.scratch.as_str()),
            (Piece::Source { start, len }, Some(inner)) => keep(&inner.source.text[start as usize..][..len]),
            (Piece::Source { start, len }, None) => &text[self.shared.sources.tracker.index(start)..][..len],
        }
    }

    /// The event that the last step reached.
    #[inline(always)]
    pub(crate) fn event<'s, 'a>(&'s self, text: &'a str, keeper: impl Keeper<'s, 'a>) -> Event<'a> {
        let keep = |own: &'s str| keeper.text(own);
        match self.current.item {
            Item::Quick(token) => self.quick_event(token, text, keeper),
            Item::Data { kind: Data::Text, value, .. } => Event::Text(self.piece(value, text, keep)),
            Item::Data { kind: Data::CData, value, .. } => Event::CData(self.piece(value, text, keep)),
            Item::End { name: written, local_start, binding } => {
                Event::End(name(self.piece(written, text, keep), local_start, binding, keeper))
            }
            Item::Start { name_len, local_start, binding } => {
                let source = &self.raw(text, keeper)[1..];
                let name = name(&source[..name_len as usize], local_start, binding, keeper);
                let (spans, resolved) =
                    (keeper.spans(&self.elements.tag.spans), self.resolved(source, keeper));
                Event::Start(StartTag { name, source, spans, resolved })
            }
            _ => self.rare_event(text, keeper),
        }
    }

    #[inline]
    fn raw<'s, 'a>(&'s self, text: &'a str, keeper: impl Keeper<'s, 'a>) -> &'a str {
        self.inner_place().map_or_else(|| &text[self.span().1], |inner| keeper.text(inner.raw()))
    }

    fn resolved<'s, 'a>(&'s self, source: &'a str, keeper: impl Keeper<'s, 'a>) -> &'a Resolved<'a> {
        let (tag, arena) = (&self.elements.tag, keeper.arena());
        if tag.worked.is_empty() && self.shared.scratch.len() == 0 {
            return Resolved::NONE;
        }
        let scratch =
            if self.shared.scratch.len() > 0 { keeper.text(self.shared.scratch.as_str()) } else { "" };
        if tag.worked.is_empty() {
            return arena.alloc(Resolved { scratch, ..*Resolved::NONE });
        }
        let parts = |span: AttributeSpan| {
            span.usual_parts(source)
                .unwrap_or_else(|| (span.name.slice(source, scratch), span.value().slice(source, scratch)))
        };
        let count = tag.worked.iter().filter(|worked| worked.part == Part::Attribute).count();
        let mut attributes = bumpalo::collections::Vec::with_capacity_in(count, arena);
        let mut namespace_decls =
            bumpalo::collections::Vec::with_capacity_in(tag.worked.len() - count, arena);
        for &Worked { span, part, local_start, binding, specified, declared_type } in &tag.worked {
            let (written, value) = parts(span);
            match part {
                Part::Attribute => {
                    let name = name(written, local_start, binding, keeper);
                    attributes.push(Attribute { name, value, specified, declared_type });
                }
                Part::NamespaceDecl(plain) => {
                    let index = plain.map_or(tag.spans.len(), |plain| plain as usize)
                        + attributes.len()
                        + namespace_decls.len();
                    namespace_decls.push(NamespaceDecl { name: written, uri: value, specified, index });
                }
                Part::Dropped => {}
            }
        }
        arena.alloc(Resolved {
            scratch,
            attributes: attributes.into_bump_slice(),
            namespace_decls: namespace_decls.into_bump_slice(),
        })
    }

    #[inline(never)]
    fn rare_event<'s, 'a>(&'s self, text: &'a str, keeper: impl Keeper<'s, 'a>) -> Event<'a> {
        let (arena, keep) = (keeper.arena(), |own: &'s str| keeper.text(own));
        match &self.current.item {
            &Item::Data { kind: Data::Pi { target_len }, value, .. } => {
                let target = &self.raw(text, keeper)["<?".len()..][..target_len as usize];
                let data = self.piece(value, text, keep).trim_start_matches([' ', '\t', '\r', '\n']);
                Event::ProcessingInstruction(ProcessingInstruction { target, data })
            }
            &Item::Data { kind: Data::Comment, value, .. } => Event::Comment(self.piece(value, text, keep)),
            &Item::Data { value, .. } => Event::IgnorableWhitespace(self.piece(value, text, keep)),
            Item::XmlDecl(spans) => {
                let raw = self.raw(text, keeper);
                let [version, encoding] =
                    [&spans.version, &spans.encoding].map(|span| span.clone().map(|span| &raw[span]));
                Event::XmlDecl(XmlDecl { version, encoding, standalone: spans.standalone })
            }
            Item::Declaration { declaration, base } => {
                declaration_event(declaration, base.as_deref(), keeper)
            }
            Item::Attribute { declaration, index, duplicate } => {
                attribute_event(declaration, *index, *duplicate, keeper)
            }
            Item::Entity(Declared { entity, source }) => {
                let EntityRef { name, kind, system_id, public_id, base, .. } =
                    entity_ref(entity, false, keep);
                let (value, notation) =
                    (source.as_ref().map(|source| keep(&source.text)), entity.notation.as_deref().map(keep));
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
            Item::DoctypeEnd => Event::DoctypeEnd,
            Item::Reference { role, entity, in_markup } => {
                let reference = arena.alloc(entity_ref(entity, *in_markup, keep));
                match role {
                    Role::Start => Event::EntityStart(reference),
                    Role::End => Event::EntityEnd(reference),
                    Role::Skipped => Event::SkippedEntity(reference),
                    Role::Request => Event::EntityRequest(reference),
                }
            }
            Item::Repair(repair) => Event::Repair(*repair),
            Item::Violation(breach) => violation_event(breach, keeper),
            _ => Event::Trivia(self.raw(text, keeper)),
        }
    }
}

fn declaration_event<'s, 'a>(
    declaration: &'s Declaration,
    base: Option<&'s str>,
    keeper: impl Keeper<'s, 'a>,
) -> Event<'a> {
    let (arena, keep) = (keeper.arena(), |own: &'s str| keeper.text(own));
    let (name, id) = (keep(&declaration.name), &declaration.id);
    let (system_id, public_id) = (id.system.as_deref().map(keep), id.public.as_deref().map(keep));
    match declaration.keyword {
        Keyword::Doctype => Event::DoctypeStart(arena.alloc(Doctype {
            name,
            system_id,
            public_id,
            internal_subset: declaration.internal_subset,
        })),
        Keyword::Element => {
            let nodes = declaration.model.nodes.iter().map(|node| Particle {
                kind: node.kind,
                quantifier: node.quantifier,
                name: keep(&node.name),
                size: node.size,
            });
            Event::ElementDecl(arena.alloc(ElementDecl {
                name,
                model: ContentModel { nodes: arena.alloc_slice_fill_iter(nodes) },
            }))
        }
        _ => Event::NotationDecl(arena.alloc(NotationDecl {
            name,
            system_id,
            public_id,
            base: base.map(keep),
        })),
    }
}

fn attribute_event<'s, 'a>(
    declaration: &'s Declaration,
    index: usize,
    duplicate: bool,
    keeper: impl Keeper<'s, 'a>,
) -> Event<'a> {
    let definition = &declaration.definitions[index];
    let default = match definition.presence {
        Presence::Required => AttributeDefault::Required,
        Presence::Implied => AttributeDefault::Implied,
        Presence::Default => AttributeDefault::Value(keeper.text(&definition.value)),
        Presence::Fixed => AttributeDefault::Fixed(keeper.text(&definition.value)),
    };
    Event::AttributeDecl(keeper.arena().alloc(AttributeDecl {
        element: keeper.text(&declaration.name),
        name: keeper.text(&definition.name),
        declared_type: definition.declared_type,
        choices:
            keeper.arena().alloc_slice_fill_iter(definition.choices.iter().map(|choice| keeper.text(choice))),
        default,
        duplicate,
    }))
}

fn violation_event<'s, 'a>(breach: &'s Breach, keeper: impl Keeper<'s, 'a>) -> Event<'a> {
    let keep = |own: &'s str| keeper.text(own);
    let entity = breach.spot.entity.as_ref().map(|(source, at)| {
        let EntityPosition { name, system_id, public_id, line, column } = source.position(*at);
        EntityPosition {
            name: keep(name),
            system_id: system_id.map(keep),
            public_id: public_id.map(keep),
            line,
            column,
        }
    });
    let (constraint, message, position) = (breach.constraint, keep(&breach.message), breach.spot.position);
    Event::Violation(keeper.arena().alloc(Violation { constraint, message, position, entity }))
}
