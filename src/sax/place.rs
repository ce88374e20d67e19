//! Places as callbacks see them: in the innermost external entity, or else in the document.

use crate::{Context, EntityPosition, Position};

/// A line and a column, both from 1, with the document's byte offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub line: u64,
    pub column: u64,
    pub offset: u64,
    pub in_entity: bool,
}

impl Place {
    pub(super) const START: Self = Self { line: 1, column: 1, offset: 0, in_entity: false };

    #[inline]
    pub(super) fn new(position: Position, entity: Option<EntityPosition<'_>>) -> Self {
        let (line, column) =
            entity.map_or((position.line(), position.column()), |at| (at.line(), at.column()));
        Self { line, column, offset: position.offset(), in_entity: entity.is_some() }
    }

    /// The place of the event's start.
    #[inline]
    pub(super) fn of(context: Context<'_>) -> Self {
        Self::within(context, Some(0))
    }

    /// The place of the byte at `index` of the event's source, or without one of its end. In an entity,
    /// all of an event has one place.
    #[inline]
    pub(super) fn within(context: Context<'_>, index: Option<usize>) -> Self {
        match context.position_nearby(index) {
            Some(position) => Self::new(position, None),
            None => Self::in_entity(context),
        }
    }

    #[inline(never)]
    fn in_entity(context: Context<'_>) -> Self {
        Self::new(context.position(), context.external_entity())
    }
}

/// The entity of a fault, if that is an external one.
pub(super) fn external(entity: Option<EntityPosition<'_>>) -> Option<EntityPosition<'_>> {
    entity.filter(|entity| entity.system_id().is_some())
}
