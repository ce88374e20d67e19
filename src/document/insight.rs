//! What the adapters have to know of the parser's state, to place calls and faults as Expat does.

use std::ops::Range;

use super::Context;
use crate::chars::boundary_from;
use crate::event::EntityKind;
use crate::input::{Encoding, FlawKind};
use crate::position::Position;

/// The parts of a document that differ in their tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Region {
    Prolog,
    Dtd,
    Content,
    Epilog,
}

impl<'a> Context<'a> {
    /// The line of [`position`](Self::position), unless the event begins in an entity.
    #[inline]
    pub(crate) fn line_nearby(&self) -> Option<u64> {
        let (token, span) = self.own_span()?;
        Some(self.document.state.sources.tracker.line_nearby(self.text, token, span.start))
    }

    /// As [`position_at`](Self::position_at) for the start of a character, or without an index for the
    /// event's end, unless the event begins in an entity.
    #[inline]
    pub(crate) fn position_nearby(&self, index: Option<usize>) -> Option<Position> {
        let (token, span) = self.own_span()?;
        let at = index.map_or(span.end, |index| self.text.len().min(span.start + index));
        Some(self.document.state.sources.tracker.position_nearby(self.text, token, at))
    }

    #[inline]
    fn own_span(&self) -> Option<(usize, Range<usize>)> {
        self.document.entity_place().is_none().then(|| self.document.span())
    }

    pub(crate) fn is_standalone(&self) -> bool {
        self.document.state.declared.standalone
    }

    /// Whether declarations of attributes and entities no longer count.
    pub(crate) fn ignores_declarations(&self) -> bool {
        self.document.state.declared.unreliable
    }

    pub(crate) fn is_in_internal_entity(&self) -> bool {
        self.document.entity_place().is_some_and(|place| place.source.location.is_none())
    }

    /// Whether the event's source was in another encoding than UTF-8.
    pub(crate) fn is_converted(&self) -> bool {
        let encoding = self.document.state.sources.tracker.detected.encoding;
        !matches!(encoding, Encoding::Utf8 | Encoding::Ascii) && self.document.entity_place().is_none()
    }

    pub(crate) fn is_utf16(&self) -> bool {
        matches!(self.document.state.sources.tracker.detected.encoding, Encoding::Utf16 { .. })
    }

    pub(crate) fn has_namespaces(&self) -> bool {
        self.document.state.options.namespaces
    }

    /// Whether the document is an external entity.
    pub(crate) fn is_entity(&self) -> bool {
        self.document.general.prolog.entity.is_some()
    }

    pub(crate) fn is_ignoring_section(&self) -> bool {
        self.document.general.subset.sections.is_ignoring()
    }

    pub(crate) fn region(&self) -> Region {
        let general = &self.document.general;
        match general.prolog.entity {
            Some(EntityKind::General) => Region::Content,
            Some(_) => Region::Dtd,
            None if self.depth() > 0 => Region::Content,
            None if general.subset.is_open() => Region::Dtd,
            None if general.prolog.has_root && !self.document.state.options.fragments => Region::Epilog,
            None => Region::Prolog,
        }
    }

    /// All the decoded text that is held, which reaches a little way before the event.
    pub(crate) fn buffer(&self) -> &'a str {
        self.text
    }

    pub(crate) fn position_in_buffer(&self, index: usize) -> Position {
        let at = boundary_from(self.text, index);
        self.document.state.sources.tracker.position(self.text, self.document.span().0.min(at), at)
    }

    /// Whether the last character of the [`buffer`](Self::buffer) stands for one that the input's end has cut.
    pub(crate) fn ends_in_character(&self) -> bool {
        let flaw = self.document.state.sources.tracker.flaw_at(self.text.len().saturating_sub(1));
        flaw.is_some_and(|flaw| flaw.kind == FlawKind::Cut) && self.text.ends_with('\0')
    }
}
