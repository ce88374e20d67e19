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

    pub(super) fn new(position: Position, entity: Option<EntityPosition<'_>>) -> Self {
        let (line, column) =
            entity.map_or((position.line(), position.column()), |at| (at.line(), at.column()));
        Self { line, column, offset: position.offset(), in_entity: entity.is_some() }
    }

    pub(super) fn of(context: Context<'_>) -> Self {
        Self::new(context.position(), context.external_entity())
    }
}

/// The entity of a fault, if that is an external one.
pub(super) fn external(entity: Option<EntityPosition<'_>>) -> Option<EntityPosition<'_>> {
    entity.filter(|entity| entity.system_id().is_some())
}
