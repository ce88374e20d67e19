//! The stack of texts being read: the document, and the entities open in it.

use std::ops::Range;
use std::sync::Arc;

use crate::dtd::{Entity, Spot, UnlistedEntities};
use crate::input::Tracker;
use crate::resolver::EntitySource;

/// Where an event came from. Its offsets count from the start of the decoded stream, so that they
/// hold when the buffer slides.
#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    pub range: Range<u64>,
    pub inner: Option<EntityPlace>,
}

/// The part of a [`Place`] that lies in an entity.
#[derive(Clone, Debug)]
pub(crate) struct EntityPlace {
    pub source: Arc<Entity>,
    pub range: Range<usize>,
    pub external: Option<(Arc<Entity>, usize)>,
    pub origin: u64,
    level: usize,
}

impl EntityPlace {
    pub(crate) fn raw(&self) -> &str {
        &self.source.text[self.range.clone()]
    }
}

/// The circumstances of a reference.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Site {
    /// The elements, or in the DTD the conditional sections, that are open around it.
    pub depth: usize,
    /// The entity's start and end are events.
    pub marked: bool,
    /// It stands in an attribute value or a declaration.
    pub in_markup: bool,
}

#[derive(Debug)]
pub(crate) struct Frame {
    pub source: Arc<Entity>,
    pub site: Site,
    pos: usize,
    /// Where its reference begins in the entity around it.
    reference: usize,
    /// Tells this expansion from every other. The document's is 0.
    origin: u64,
    /// The innermost external entity, itself included.
    external: Option<usize>,
}

/// An external entity that is to be read next.
pub(crate) struct Request {
    pub entity: Arc<Entity>,
    pub reference: Range<u64>,
    pub site: Site,
    pub supplied: Option<EntitySource>,
}

/// The documents around one that is an external entity.
#[derive(Clone, Default)]
pub(crate) struct Outer {
    /// The elements and the entities that are open in them, this entity included.
    pub depth: usize,
    pub levels: usize,
    /// The bytes of the caller's own input that they have read.
    pub read: u64,
    /// A reference asked for this entity, whose bytes are therefore added to the input.
    pub is_requested: bool,
    /// The numbers of the open entities.
    open: Vec<usize>,
}

pub(crate) struct Sources {
    /// How far the buffer has been read.
    cursor: usize,
    /// Where the token being read begins. The buffer is kept from there on.
    token: u64,
    pub tracker: Tracker,
    pub request: Option<Request>,
    pub unlisted: UnlistedEntities,
    pub outer: Option<Box<Outer>>,
    frames: Vec<Frame>,
    /// The outermost reference.
    reference: Range<u64>,
    /// By number, the entities that are open.
    open: Vec<bool>,
    expansions: u64,
}

impl Sources {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        let (cursor, token, request, outer, frames, reference, open, expansions) = Default::default();
        let (tracker, unlisted) = (Tracker::new(), UnlistedEntities::default());
        Self { cursor, token, tracker, request, unlisted, outer, frames, reference, open, expansions }
    }

    pub(crate) fn reset(&mut self) {
        while self.pop().is_some() {}
        (self.cursor, self.token) = (0, 0);
        self.tracker.reset();
    }

    /// Starts at the index `at` of the text that `tracker` describes.
    pub(crate) fn start_at(&mut self, tracker: Tracker, at: usize) {
        (self.tracker, self.cursor) = (tracker, at);
        self.begin_token();
    }

    /// Prepares for the first `len` bytes of `text` to be removed.
    pub(crate) fn slide(&mut self, text: &str, len: usize) {
        self.tracker.slide(text, len);
        self.cursor -= len;
    }

    pub(crate) fn cursor(&self) -> usize {
        self.cursor
    }

    pub(crate) fn set_cursor(&mut self, at: usize) {
        self.cursor = at;
    }

    pub(crate) fn token_start(&self) -> u64 {
        self.token
    }

    pub(crate) fn top(&self) -> Option<&Frame> {
        self.frames.last()
    }

    #[inline]
    pub(crate) fn entity(&self) -> Option<&Arc<Entity>> {
        self.top().map(|frame| &frame.source)
    }

    /// How many entities are open.
    pub(crate) fn level(&self) -> usize {
        self.frames.len()
    }

    pub(crate) fn origin(&self) -> u64 {
        self.top().map_or(0, |frame| frame.origin)
    }

    /// Whether the text is an internal entity's, whose line ends are normalised already.
    #[inline]
    pub(crate) fn is_internal(&self) -> bool {
        self.entity().is_some_and(|source| source.location.is_none())
    }

    pub(crate) fn is_within_external(&self) -> bool {
        self.outer.is_some() || self.top().is_some_and(|frame| frame.external.is_some())
    }

    /// Whether the innermost text is that of the outermost document.
    pub(crate) fn is_outermost(&self) -> bool {
        self.outer.is_none() && self.frames.is_empty()
    }

    /// This document as an entity sees it from where `depth` elements are open.
    pub(crate) fn as_outer(&self, depth: usize, read: u64) -> Outer {
        let mut outer = self.outer.as_deref().cloned().unwrap_or_default();
        let requested = self.request.iter().map(|request| request.entity.number);
        outer.open.extend(self.frames.iter().map(|frame| frame.source.number).chain(requested));
        let (depth, levels) = (outer.depth + depth, outer.levels + self.level() + 1);
        Outer { depth, levels, read, is_requested: outer.is_requested || self.request.is_some(), ..outer }
    }

    pub(crate) fn is_open(&self, entity: &Entity) -> bool {
        self.open.get(entity.number) == Some(&true)
            || self.outer.as_ref().is_some_and(|outer| outer.open.contains(&entity.number))
    }

    /// How far the innermost text has been read.
    #[inline]
    pub(crate) fn pos(&self) -> usize {
        self.top().map_or(self.cursor, |frame| frame.pos)
    }

    #[inline]
    pub(crate) fn set_pos(&mut self, pos: usize) {
        *self.frames.last_mut().map_or(&mut self.cursor, |frame| &mut frame.pos) = pos;
    }

    #[inline]
    pub(crate) fn begin_token(&mut self) {
        self.begin_token_at(self.cursor);
    }

    #[inline]
    pub(crate) fn begin_token_at(&mut self, at: usize) {
        self.token = self.in_stream(at);
    }

    /// The offset in the stream of an index into the innermost text, or of its outermost reference.
    pub(crate) fn in_stream(&self, at: usize) -> u64 {
        if self.frames.is_empty() { self.tracker.stream_offset(at) } else { self.reference.start }
    }

    /// An index into the innermost text, in a form that holds when the buffer slides.
    pub(crate) fn to_offset(&self, at: usize) -> u64 {
        if self.frames.is_empty() { self.tracker.stream_offset(at) } else { at as u64 }
    }

    /// The inverse of [`to_offset`](Self::to_offset).
    #[inline]
    pub(crate) fn to_index(&self, fixed: u64) -> usize {
        if self.frames.is_empty() { self.tracker.index(fixed) } else { fixed as usize }
    }

    #[inline]
    pub(crate) fn place(&self, range: Range<usize>) -> Place {
        match self.top() {
            None => Place { range: self.to_offset(range.start)..self.to_offset(range.end), inner: None },
            Some(top) => self.entity_place(top, range),
        }
    }

    #[inline(never)]
    fn entity_place(&self, top: &Frame, range: Range<usize>) -> Place {
        let external = top.external.map(|level| {
            let at = self.frames.get(level + 1).map_or(range.start, |frame| frame.reference);
            (self.frames[level].source.clone(), at)
        });
        let (source, level) = (top.source.clone(), self.frames.len() - 1);
        Place {
            range: self.reference.clone(),
            inner: Some(EntityPlace { source, range, external, origin: top.origin, level }),
        }
    }

    /// Makes `place` reach as far as has been read.
    #[inline]
    pub(crate) fn extend(&self, place: &mut Place) {
        place.range.end = self.tracker.stream_offset(self.cursor);
        if let Some(inner) = &mut place.inner {
            let frame = self.frames.get(inner.level).filter(|frame| frame.origin == inner.origin);
            inner.range.end = frame.map_or(inner.source.text.len(), |frame| frame.pos);
        }
    }

    /// The line and column at which `place` begins.
    pub(crate) fn spot(&self, document: &str, place: &Place) -> Spot {
        let index = |offset: u64| self.tracker.index(offset);
        Spot {
            position: self.tracker.position(document, index(self.token), index(place.range.start)),
            entity: place.inner.as_ref().map(|inner| (inner.source.clone(), inner.range.start)),
        }
    }

    /// Begins an entity whose reference lies at `reference` in the innermost text.
    pub(crate) fn push(&mut self, source: Arc<Entity>, reference: Range<usize>, site: Site) {
        if self.frames.is_empty() {
            self.reference = self.to_offset(reference.start)..self.to_offset(reference.end);
        }
        let number = source.number;
        self.open.resize(self.open.len().max(number + 1), false);
        self.open[number] = true;
        self.expansions += 1;
        let own = source.location.is_some().then_some(self.frames.len());
        let external = own.or(self.top().and_then(|frame| frame.external));
        self.frames.push(Frame {
            source,
            site,
            pos: 0,
            reference: reference.start,
            origin: self.expansions,
            external,
        });
    }

    pub(crate) fn pop(&mut self) -> Option<Frame> {
        let frame = self.frames.pop()?;
        self.open[frame.source.number] = false;
        Some(frame)
    }
}
