//! The stack of texts being read: the document, and the entities open in it.

use std::ops::Range;
use std::sync::Arc;

use crate::dtd::{Entity, Source, Spot};
use crate::input::Tracker;

/// Where an event came from. Its offsets count from the start of the decoded stream, so that they
/// hold when the buffer slides.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub range: Range<u64>,
    pub inner: Option<Inner>,
}

/// The part of a [`Place`] that lies in an entity.
#[derive(Clone, Debug)]
pub(super) struct Inner {
    pub source: Arc<Source>,
    pub range: Range<usize>,
    pub external: Option<(Arc<Source>, usize)>,
    pub origin: u64,
    level: usize,
}

impl Inner {
    pub(super) fn raw(&self) -> &str {
        &self.source.text[self.range.clone()]
    }
}

/// The circumstances of a reference.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Setting {
    /// The elements, or in the DTD the conditional sections, that are open around it.
    pub depth: usize,
    /// The entity's start and end are events.
    pub marked: bool,
    /// It stands in an attribute value or a declaration.
    pub in_markup: bool,
}

#[derive(Debug)]
pub(super) struct Frame {
    pub source: Arc<Source>,
    pub setting: Setting,
    pos: usize,
    /// Where its reference begins in the entity around it.
    reference: usize,
    /// Tells this expansion from every other. The document's is 0.
    origin: u64,
    /// The innermost external entity, itself included.
    external: Option<usize>,
}

#[derive(Debug)]
pub(super) struct Sources {
    /// How far the buffer has been read.
    pub in_document: usize,
    /// Where the token being read begins. The buffer is kept from there on.
    pub token: u64,
    pub tracker: Tracker,
    frames: Vec<Frame>,
    /// The outermost reference.
    reference: Range<u64>,
    /// By number, the entities that are open.
    open: Vec<bool>,
    expansions: u64,
}

impl Sources {
    pub(super) fn new() -> Self {
        let (in_document, token, frames, reference, open, expansions) = Default::default();
        Self { in_document, token, tracker: Tracker::new(), frames, reference, open, expansions }
    }

    pub(super) fn reset(&mut self) {
        while self.pop().is_some() {}
        (self.in_document, self.token) = (0, 0);
        self.tracker.reset();
    }

    #[inline]
    pub(super) fn top(&self) -> Option<&Frame> {
        self.frames.last()
    }

    #[inline]
    pub(super) fn entity(&self) -> Option<&Arc<Source>> {
        self.top().map(|frame| &frame.source)
    }

    /// How many entities are open.
    #[inline]
    pub(super) fn level(&self) -> usize {
        self.frames.len()
    }

    pub(super) fn origin(&self) -> u64 {
        self.top().map_or(0, |frame| frame.origin)
    }

    /// Whether the text is an internal entity's, whose line ends are normalised already.
    #[inline]
    pub(super) fn is_internal(&self) -> bool {
        self.entity().is_some_and(|source| source.location.is_none())
    }

    pub(super) fn is_within_external(&self) -> bool {
        self.top().is_some_and(|frame| frame.external.is_some())
    }

    pub(super) fn is_open(&self, entity: &Entity) -> bool {
        self.open.get(entity.number) == Some(&true)
    }

    /// How far the innermost text has been read.
    #[inline]
    pub(super) fn pos(&self) -> usize {
        self.top().map_or(self.in_document, |frame| frame.pos)
    }

    #[inline]
    pub(super) fn set_pos(&mut self, pos: usize) {
        *self.frames.last_mut().map_or(&mut self.in_document, |frame| &mut frame.pos) = pos;
    }

    #[inline]
    pub(super) fn begin_token(&mut self) {
        self.token = self.in_stream(self.in_document);
    }

    /// The offset in the stream of an index into the innermost text, or of its outermost reference.
    #[inline]
    pub(super) fn in_stream(&self, at: usize) -> u64 {
        if self.frames.is_empty() { self.tracker.stream_offset(at) } else { self.reference.start }
    }

    /// An index into the innermost text, in a form that holds when the buffer slides.
    #[inline]
    pub(super) fn fix(&self, at: usize) -> u64 {
        if self.frames.is_empty() { self.tracker.stream_offset(at) } else { at as u64 }
    }

    /// The inverse of [`fix`](Self::fix).
    #[inline]
    pub(super) fn unfix(&self, fixed: u64) -> usize {
        if self.frames.is_empty() { self.tracker.index(fixed) } else { fixed as usize }
    }

    #[inline]
    pub(super) fn place(&self, range: Range<usize>) -> Place {
        match self.top() {
            None => Place { range: self.fix(range.start)..self.fix(range.end), inner: None },
            Some(top) => self.inner_place(top, range),
        }
    }

    #[inline(never)]
    fn inner_place(&self, top: &Frame, range: Range<usize>) -> Place {
        let external = top.external.map(|level| {
            let at = self.frames.get(level + 1).map_or(range.start, |frame| frame.reference);
            (self.frames[level].source.clone(), at)
        });
        let (source, level) = (top.source.clone(), self.frames.len() - 1);
        Place {
            range: self.reference.clone(),
            inner: Some(Inner { source, range, external, origin: top.origin, level }),
        }
    }

    /// Makes `place` reach as far as has been read.
    #[inline]
    pub(super) fn extend(&self, place: &mut Place) {
        place.range.end = self.tracker.stream_offset(self.in_document);
        if let Some(inner) = &mut place.inner {
            let frame = self.frames.get(inner.level).filter(|frame| frame.origin == inner.origin);
            inner.range.end = frame.map_or(inner.source.text.len(), |frame| frame.pos);
        }
    }

    /// The line and column at which `place` begins.
    pub(super) fn spot(&self, document: &str, place: &Place) -> Spot {
        let index = |offset: u64| self.tracker.index(offset);
        Spot {
            position: self.tracker.position(document, index(self.token), index(place.range.start)),
            entity: place.inner.as_ref().map(|inner| (inner.source.clone(), inner.range.start)),
        }
    }

    /// Begins an entity whose reference lies at `reference` in the innermost text.
    pub(super) fn push(&mut self, source: Arc<Source>, reference: Range<usize>, setting: Setting) {
        if self.frames.is_empty() {
            self.reference = self.fix(reference.start)..self.fix(reference.end);
        }
        let number = source.entity.number;
        self.open.resize(self.open.len().max(number + 1), false);
        self.open[number] = true;
        self.expansions += 1;
        let own = source.location.is_some().then_some(self.frames.len());
        let external = own.or(self.top().and_then(|frame| frame.external));
        self.frames.push(Frame {
            source,
            setting,
            pos: 0,
            reference: reference.start,
            origin: self.expansions,
            external,
        });
    }

    pub(super) fn pop(&mut self) -> Option<Frame> {
        let frame = self.frames.pop()?;
        self.open[frame.source.entity.number] = false;
        Some(frame)
    }
}
