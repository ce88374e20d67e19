//! Events as offsets, which borrow nothing.

use std::sync::Arc;

use super::sources::Place;
use crate::dtd::{Breach, Entity};
use crate::event::{AttributeSpan, Repair};
use crate::token::xml_decl::XmlDeclSpans;

/// A name in the buffer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NameSpan {
    pub start: usize,
    pub end: usize,
    pub local_start: u32,
    pub binding: u32,
}

/// What the fast path has read.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Token {
    /// Nothing: the next event needs the general path.
    Other,
    Text {
        start: usize,
        end: usize,
    },
    Start(NameSpan),
    End(NameSpan),
}

/// A string of an event.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Piece {
    /// A part of the text that the event begins in. See `Sources::to_offset`.
    Source { start: u64, len: usize },
    /// All of the scratch buffer.
    Scratch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::enum_variant_names, reason = "the specification names `CData`")]
pub(crate) enum Data {
    Text,
    CData,
    Ignorable,
    Comment,
    Pi { target_len: u32 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Start,
    End,
    Skipped,
    Request,
}

/// An event without a lifetime.
#[derive(Clone, Debug)]
pub(crate) enum Item {
    Nothing,
    Fast(Token),
    /// Its attributes are in `Elements::attributes`.
    Start {
        name_len: u32,
        local_start: u32,
        binding: u32,
    },
    /// A start tag of the fast path with one namespace declaration, which so many attributes come before.
    Declaring {
        element: NameSpan,
        span: AttributeSpan,
        index: u32,
    },
    End {
        name: Piece,
        local_start: u32,
        binding: u32,
    },
    Data {
        kind: Data,
        value: Piece,
        partial: bool,
    },
    /// The spans count from the declaration's `<`.
    XmlDecl(XmlDeclSpans),
    /// This and the next are of `Subset::last_declaration`.
    Declaration {
        base: Option<Arc<str>>,
    },
    Attribute {
        index: usize,
        duplicate: bool,
    },
    Entity(Arc<Entity>),
    DoctypeEnd,
    Reference {
        role: Role,
        entity: Arc<Entity>,
        in_markup: bool,
    },
    Trivia,
    Repair(Repair),
    Violation(Box<Breach>),
}

impl Item {
    pub(crate) fn is_partial(&self) -> bool {
        matches!(self, Self::Data { partial: true, .. })
    }

    pub(crate) fn is_start(&self) -> bool {
        matches!(self, Self::Start { .. } | Self::Declaring { .. } | Self::Fast(Token::Start(_)))
    }

    pub(crate) fn is_end(&self) -> bool {
        matches!(self, Self::End { .. } | Self::Fast(Token::End(_)))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub item: Item,
    pub place: Place,
}

impl Entry {
    /// An event that has no source of its own.
    pub(crate) fn at(offset: u64, item: Item) -> Self {
        Self { item, place: Place { range: offset..offset, inner: None } }
    }

    pub(crate) fn nothing(offset: u64) -> Self {
        Self::at(offset, Item::Nothing)
    }
}
