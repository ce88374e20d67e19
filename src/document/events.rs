//! Turning the core's offsets into events that borrow.

use bumpalo::Bump;

use super::Document;
use super::state::{Data, FullAttribute, Item, NameSpan, Piece, Purpose, Role, Token, scopes};
use crate::dtd::{Breach, Declaration, Keyword, Presence};
use crate::event::{
    Attribute, AttributeDecl, AttributeDefault, AttributeSpan, ContentModel, Doctype, ElementDecl,
    EntityDecl, EntityRef, Event, Name, NamespaceDecl, NotationDecl, Particle, ProcessingInstruction,
    Resolved, StartTag, Violation, XmlDecl,
};
use crate::hot::inner_slice;
use crate::position::EntityPosition;

/// Makes what the core owns, and lends for `'s`, last as long as events do, which is `'a`.
pub(crate) trait Storage<'s, 'a>: Copy {
    fn arena(self) -> &'a Bump;
    fn text(self, text: &'s str) -> &'a str;
    fn spans(self, spans: &'s [AttributeSpan]) -> &'a [AttributeSpan];
    /// The URI in a slot of the namespace bindings.
    fn uri(self, slot: usize) -> Option<&'a str>;
}

/// The storage of events that last until the next call.
#[derive(Clone, Copy)]
pub(crate) struct Lender<'a> {
    pub document: &'a Document,
    pub arena: &'a Bump,
}

impl<'a> Storage<'a, 'a> for Lender<'a> {
    fn arena(self) -> &'a Bump {
        self.arena
    }

    fn text(self, text: &'a str) -> &'a str {
        text
    }

    fn spans(self, spans: &'a [AttributeSpan]) -> &'a [AttributeSpan] {
        spans
    }

    #[inline]
    fn uri(self, slot: usize) -> Option<&'a str> {
        self.document.uri(slot)
    }
}

#[inline(always)]
fn name<'s, 'a>(written: &'a str, local_start: u32, binding: u32, storage: impl Storage<'s, 'a>) -> Name<'a> {
    Name {
        written,
        namespace: scopes::uri(binding, |slot| storage.uri(slot)),
        local_start: local_start as usize,
    }
}

impl Document {
    #[inline]
    pub(crate) fn uri(&self, slot: usize) -> Option<&str> {
        self.elements.scopes.slot_uri(slot)
    }

    #[inline]
    pub(crate) fn has_new_bindings(&self) -> bool {
        self.elements.scopes.has_new()
    }

    /// Each slot bound since the last call, its URI, and where that stands in the text if it does.
    pub(crate) fn take_new_bindings(&mut self) -> impl Iterator<Item = (usize, &str, Option<usize>)> {
        self.elements.scopes.take_new()
    }

    #[inline(always)]
    pub(crate) fn fast_event<'s, 'a>(
        &'s self,
        token: Token,
        text: &'a str,
        storage: impl Storage<'s, 'a>,
    ) -> Event<'a> {
        let slice =
            |start: usize, end: usize| inner_slice(text, start, end).expect("markup follows a token's text");
        match token {
            Token::Text { start, end } => Event::Text(slice(start, end)),
            Token::Start(NameSpan { start, end, local_start, binding }) => Event::Start(StartTag {
                name: name(slice(start, end), local_start, binding, storage),
                source: &text[start..],
                spans: storage.spans(&self.elements.attributes.spans),
                resolved: Resolved::NONE,
            }),
            Token::End(NameSpan { start, end, local_start, binding }) => {
                Event::End(name(slice(start, end), local_start, binding, storage))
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
        match (piece, self.entity_place()) {
            (Piece::Scratch, _) => keep(self.state.scratch.as_str()),
            (Piece::Source { start, len }, Some(inner)) => keep(&inner.source.text[start as usize..][..len]),
            (Piece::Source { start, len }, None) => &text[self.state.sources.tracker.index(start)..][..len],
        }
    }

    /// The event that the last step reached.
    #[inline(always)]
    pub(crate) fn event<'s, 'a>(&'s self, text: &'a str, storage: impl Storage<'s, 'a>) -> Event<'a> {
        let mut event = Event::DoctypeEnd;
        self.put_event(&mut event, text, storage);
        event
    }

    /// The same, written in place. A copy just after the writes would have to wait for them.
    #[inline(always)]
    pub(crate) fn put_event<'s, 'a>(
        &'s self,
        slot: &mut Event<'a>,
        text: &'a str,
        storage: impl Storage<'s, 'a>,
    ) {
        let keep = |own: &'s str| storage.text(own);
        *slot = match self.state.current.item {
            Item::Fast(token) => self.fast_event(token, text, storage),
            Item::Data { kind: Data::Text, value, .. } => Event::Text(self.piece(value, text, keep)),
            Item::Data { kind: Data::CData, value, .. } => Event::CData(self.piece(value, text, keep)),
            Item::Data { kind: Data::Ignorable, value, .. } => {
                Event::IgnorableWhitespace(self.piece(value, text, keep))
            }
            Item::End { name: written, local_start, binding } => {
                Event::End(name(self.piece(written, text, keep), local_start, binding, storage))
            }
            Item::Start { name_len, local_start, binding } => {
                let source = &self.raw(text, storage)[1..];
                let name = name(&source[..name_len as usize], local_start, binding, storage);
                let (spans, resolved) =
                    (storage.spans(&self.elements.attributes.spans), self.resolved(source, storage));
                Event::Start(StartTag { name, source, spans, resolved })
            }
            Item::Declaring { element: NameSpan { start, end, local_start, binding }, span, index } => {
                let (source, arena) = (&text[start..], storage.arena());
                let (written, uri) = span.usual_parts(source).expect("the tag's end follows the value");
                let decl = NamespaceDecl { name: written, uri, specified: true, index: index as usize };
                let namespace_decls = std::slice::from_ref(arena.alloc(decl));
                Event::Start(StartTag {
                    name: name(&source[..end - start], local_start, binding, storage),
                    source,
                    spans: storage.spans(&self.elements.attributes.spans),
                    resolved: arena.alloc(Resolved { namespace_decls, ..*Resolved::NONE }),
                })
            }
            _ => {
                *slot = self.rare_event(text, storage);
                return;
            }
        };
    }

    #[inline]
    fn raw<'s, 'a>(&'s self, text: &'a str, storage: impl Storage<'s, 'a>) -> &'a str {
        match self.entity_place() {
            None => &text[self.span().1],
            Some(inner) => storage.text(inner.raw()),
        }
    }

    fn resolved<'s, 'a>(&'s self, source: &'a str, storage: impl Storage<'s, 'a>) -> &'a Resolved<'a> {
        let (tag, arena) = (&self.elements.attributes, storage.arena());
        if tag.full.is_empty() && self.state.scratch.len() == 0 {
            return Resolved::NONE;
        }
        let scratch =
            if self.state.scratch.len() > 0 { storage.text(self.state.scratch.as_str()) } else { "" };
        if tag.full.is_empty() {
            return arena.alloc(Resolved { scratch, ..*Resolved::NONE });
        }
        let attribute = |&FullAttribute { span, local_start, binding, specified, declared_type, .. }| {
            let (written, value) = match span.usual_parts(source) {
                Some(parts) => parts,
                None => (span.name.slice(source, scratch), span.value().slice(source, scratch)),
            };
            Attribute { name: name(written, local_start, binding, storage), value, specified, declared_type }
        };
        let count = tag.full.iter().filter(|full| full.purpose == Purpose::Attribute).count();
        if count == tag.full.len() {
            let attributes = arena.alloc_slice_fill_with(count, |at| attribute(&tag.full[at]));
            return arena.alloc(Resolved { scratch, attributes, namespace_decls: &[] });
        }
        let mut attributes = bumpalo::collections::Vec::with_capacity_in(count, arena);
        let mut namespace_decls = bumpalo::collections::Vec::with_capacity_in(tag.full.len() - count, arena);
        for full in &tag.full {
            let found @ Attribute { name, value, specified, .. } = attribute(full);
            match full.purpose {
                Purpose::Attribute => attributes.push(found),
                Purpose::NamespaceDecl(plain) => {
                    let index = plain.map_or(tag.spans.len(), |plain| plain as usize)
                        + attributes.len()
                        + namespace_decls.len();
                    namespace_decls.push(NamespaceDecl { name: name.written, uri: value, specified, index });
                }
                Purpose::Dropped => {}
            }
        }
        arena.alloc(Resolved {
            scratch,
            attributes: attributes.into_bump_slice(),
            namespace_decls: namespace_decls.into_bump_slice(),
        })
    }

    #[inline(never)]
    fn rare_event<'s, 'a>(&'s self, text: &'a str, storage: impl Storage<'s, 'a>) -> Event<'a> {
        let (arena, keep) = (storage.arena(), |own: &'s str| storage.text(own));
        let declaration = || self.general.subset.last_declaration();
        match &self.state.current.item {
            &Item::Data { kind: Data::Pi { target_len }, value, .. } => {
                let target = &self.raw(text, storage)["<?".len()..][..target_len as usize];
                let data = self.piece(value, text, keep).trim_start_matches([' ', '\t', '\r', '\n']);
                Event::ProcessingInstruction(ProcessingInstruction { target, data })
            }
            &Item::Data { value, .. } => Event::Comment(self.piece(value, text, keep)),
            Item::XmlDecl(spans) => {
                let raw = self.raw(text, storage);
                let [version, encoding] =
                    [&spans.version, &spans.encoding].map(|span| span.clone().map(|span| &raw[span]));
                Event::XmlDecl(XmlDecl { version, encoding, standalone: spans.standalone })
            }
            Item::Declaration { base } => declaration_event(declaration(), base.as_deref(), storage),
            &Item::Attribute { index, duplicate } => {
                attribute_event(declaration(), index, duplicate, storage)
            }
            Item::Entity(entity) => {
                let EntityRef { name, kind, system_id, public_id, base, .. } = entity.reference(false, keep);
                let (value, notation) =
                    (entity.is_internal.then(|| keep(&entity.text)), entity.notation().map(keep));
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
                let reference = arena.alloc(entity.reference(*in_markup, keep));
                match role {
                    Role::Start => Event::EntityStart(reference),
                    Role::End => Event::EntityEnd(reference),
                    Role::Skipped => Event::SkippedEntity(reference),
                    Role::Request => Event::EntityRequest(reference),
                }
            }
            Item::Repair(repair) => Event::Repair(*repair),
            Item::Violation(breach) => violation_event(breach, storage),
            _ => Event::Trivia(self.raw(text, storage)),
        }
    }
}

fn declaration_event<'s, 'a>(
    declaration: &'s Declaration,
    base: Option<&'s str>,
    storage: impl Storage<'s, 'a>,
) -> Event<'a> {
    let (arena, keep) = (storage.arena(), |own: &'s str| storage.text(own));
    let (name, system_id, public_id) =
        (keep(declaration.name()), declaration.system_id().map(keep), declaration.public_id().map(keep));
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
                name: keep(&declaration.strings[node.name]),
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
    storage: impl Storage<'s, 'a>,
) -> Event<'a> {
    let (definition, strings) = (&declaration.definitions[index], &declaration.strings);
    let default = match definition.presence {
        Presence::Required => AttributeDefault::Required,
        Presence::Implied => AttributeDefault::Implied,
        Presence::Default => AttributeDefault::Value(storage.text(&strings[definition.value])),
        Presence::Fixed => AttributeDefault::Fixed(storage.text(&strings[definition.value])),
    };
    Event::AttributeDecl(storage.arena().alloc(
        AttributeDecl {
            element: storage.text(declaration.name()),
            name: storage.text(&strings[definition.name]),
            declared_type: definition.declared_type,
            choices:
                storage.arena().alloc_slice_fill_iter(
                    strings.list(definition.choices).map(|choice| storage.text(choice)),
                ),
            default,
            duplicate,
        },
    ))
}

fn violation_event<'s, 'a>(breach: &'s Breach, storage: impl Storage<'s, 'a>) -> Event<'a> {
    let keep = |own: &'s str| storage.text(own);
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
    Event::Violation(storage.arena().alloc(Violation { constraint, message, position, entity }))
}
