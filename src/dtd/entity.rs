//! Entities, and the text that they stand for.

use std::sync::{Arc, OnceLock};

use crate::event::EntityKind;
use crate::input::{Encoding, Flaw, LineIndex};
use crate::position::{EntityPosition, Position};

#[derive(Clone, Debug, Default)]
pub(crate) struct ExternalId {
    pub system: Option<Box<str>>,
    pub public: Option<Box<str>>,
}

#[derive(Debug)]
pub(crate) struct Entity {
    /// Its name in messages, which for a parameter entity begins with `%`.
    label: Box<str>,
    pub kind: EntityKind,
    pub id: ExternalId,
    pub notation: Option<Box<str>>,
    pub base: Option<Arc<str>>,
    /// Declared in the external subset or in a parameter entity.
    pub external_markup: bool,
    /// Its number among the declared entities, from 1.
    pub number: usize,
}

impl Entity {
    /// An entity of which only the name is known.
    pub(crate) fn named(name: &str, kind: EntityKind) -> Self {
        let label = if kind == EntityKind::Parameter { format!("%{name}").into() } else { name.into() };
        let id = ExternalId::default();
        Self { label, kind, id, notation: None, base: None, external_markup: false, number: 0 }
    }

    pub(crate) fn name(&self) -> &str {
        &self.label[usize::from(self.kind == EntityKind::Parameter)..]
    }

    pub(crate) fn label(&self) -> &str {
        &self.label
    }

    /// The bytes that an event about it repeats.
    pub(crate) fn description_len(&self) -> usize {
        let ids = [self.id.system.as_deref(), self.id.public.as_deref(), self.base.as_deref()];
        self.label.len() + ids.into_iter().flatten().map(str::len).sum::<usize>()
    }
}

/// An entity in the tables. An internal one has its text.
#[derive(Clone, Debug)]
pub(crate) struct Declared {
    pub entity: Arc<Entity>,
    pub source: Option<Arc<Source>>,
}

/// The whole text of an entity.
#[derive(Debug)]
pub(crate) struct Source {
    pub entity: Arc<Entity>,
    pub text: String,
    /// Where an external entity was read from.
    pub location: Option<Arc<str>>,
    /// The undecodable bytes at which the text ends.
    pub flaw: Option<(Flaw, Encoding)>,
    lines: OnceLock<LineIndex>,
}

impl Source {
    pub(crate) fn new(entity: Arc<Entity>, text: String, location: Option<Arc<str>>) -> Self {
        Self { entity, text, location, flaw: None, lines: OnceLock::new() }
    }

    pub(crate) fn position(&self, at: usize) -> EntityPosition<'_> {
        let cursor = self.lines.get_or_init(|| LineIndex::new(&self.text)).locate(&self.text, at);
        EntityPosition {
            name: self.entity.label(),
            system_id: self.location.as_deref(),
            public_id: self.entity.id.public.as_deref(),
            line: cursor.line,
            column: cursor.column,
        }
    }
}

/// A place that can still be reported after its text has left the buffer.
#[derive(Clone, Debug)]
pub(crate) struct Spot {
    pub position: Position,
    pub entity: Option<(Arc<Source>, usize)>,
}
