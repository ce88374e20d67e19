//! What the general path has found and not yet delivered.

use std::collections::VecDeque;
use std::sync::Arc;

use super::quick::Token;
use super::sources::Place;
use crate::dtd::{Breach, Declaration, Declared, Entity};
use crate::error::Error;
use crate::event::{Repair, RepairKind};
use crate::token::xml_decl::XmlDeclSpans;

/// A string of an event.
#[derive(Clone, Copy, Debug)]
pub(super) enum Piece {
    /// A part of the text that the event begins in. See [`Sources::fix`](super::sources::Sources::fix).
    Source { start: u64, len: usize },
    /// All of the scratch buffer.
    Scratch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::enum_variant_names, reason = "the specification names `CData`")]
pub(super) enum Data {
    Text,
    CData,
    Ignorable,
    Comment,
    Pi { target_len: u32 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Start,
    End,
    Skipped,
    Request,
}

/// An event without a lifetime.
#[derive(Clone, Debug)]
pub(super) enum Item {
    Nothing,
    Quick(Token),
    /// Its attributes are in [`TagParts`](super::start_tag::TagParts).
    Start {
        name_len: u32,
        local_start: u32,
        binding: u32,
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
    Declaration {
        declaration: Arc<Declaration>,
        base: Option<Arc<str>>,
    },
    Attribute {
        declaration: Arc<Declaration>,
        index: usize,
        duplicate: bool,
    },
    Entity(Declared),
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
    pub(super) fn is_partial(&self) -> bool {
        matches!(self, Self::Data { partial: true, .. })
    }

    pub(super) fn is_start(&self) -> bool {
        matches!(self, Self::Start { .. } | Self::Quick(Token::Start(_)))
    }

    pub(super) fn is_end(&self) -> bool {
        matches!(self, Self::End { .. } | Self::Quick(Token::End(_)))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub item: Item,
    pub place: Place,
}

impl Entry {
    /// An event that has no source of its own.
    pub(super) fn at(offset: u64, item: Item) -> Self {
        Self { item, place: Place { range: offset..offset, inner: None } }
    }

    pub(super) fn nothing(offset: u64) -> Self {
        Self::at(offset, Item::Nothing)
    }
}

/// Repairs leave first, then entries, and then the failure.
#[derive(Debug, Default)]
pub(super) struct Outbox {
    /// Each with its offset in the stream. One token can have millions, so they are kept small.
    pub repairs: VecDeque<(u64, RepairKind)>,
    /// Most tokens give one entry, which then needs no queue.
    first: Option<Entry>,
    others: VecDeque<Entry>,
    pub failure: Option<Error>,
    pub repairs_sent: u64,
    pub violations_sent: u64,
}

impl Outbox {
    pub(super) fn reset(&mut self) {
        self.repairs.clear();
        self.others.clear();
        (self.first, self.failure, self.repairs_sent, self.violations_sent) = (None, None, 0, 0);
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.first.is_none() && self.others.is_empty() && self.repairs.is_empty() && self.failure.is_none()
    }

    #[inline]
    pub(super) fn push(&mut self, item: Item, place: Place) {
        match self.first {
            None if self.others.is_empty() => self.first = Some(Entry { item, place }),
            _ => self.others.push_back(Entry { item, place }),
        }
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<Entry> {
        self.first.take().or_else(|| self.others.pop_front())
    }

    pub(super) fn queued(&self) -> usize {
        self.others.len()
    }

    pub(super) fn last(&self) -> Option<&Entry> {
        self.others.back().or(self.first.as_ref())
    }

    /// Takes back the entries that the last token gave.
    pub(super) fn retract(&mut self) {
        self.others.clear();
        self.first = None;
    }

    /// Gives back the memory of a huge token that is over.
    pub(super) fn shrink(&mut self) {
        const KEPT: usize = 1024;
        self.repairs.shrink_to(KEPT);
        self.others.shrink_to(KEPT);
    }
}
