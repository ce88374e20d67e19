//! Entities, and the text that they stand for.

use std::sync::{Arc, OnceLock};

use super::strings::{Span, Strings};
use crate::event::{EntityKind, EntityRef};
use crate::input::{Encoding, Flaw, LineIndex};
use crate::position::{EntityPosition, Position};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ExternalId {
    pub system: Option<Span>,
    pub public: Option<Span>,
}

#[derive(Clone, Debug)]
pub(crate) struct Entity {
    strings: Strings,
    /// Its name in messages, which for a parameter entity begins with `%`.
    label: Span,
    id: ExternalId,
    notation: Option<Span>,
    pub kind: EntityKind,
    pub base: Option<Arc<str>>,
    /// Declared in the external subset or in a parameter entity.
    pub external_markup: bool,
    /// Its number among the declared entities, from 1.
    pub number: usize,
    pub is_internal: bool,
    /// It is internal, and in content its text is characters as they stand.
    pub is_plain: bool,
    /// Its whole text. An external entity has that only in the copy that is being read.
    pub text: String,
    /// Where an external entity was read from.
    pub location: Option<Arc<str>>,
    /// The undecodable bytes at which the text ends.
    pub flaw: Option<(Flaw, Encoding)>,
    lines: OnceLock<LineIndex>,
}

impl Default for Entity {
    fn default() -> Self {
        Self::with_buffers(Strings::default(), String::new())
    }
}

impl Entity {
    fn with_buffers(strings: Strings, text: String) -> Self {
        Self {
            strings,
            label: Span::default(),
            id: ExternalId::default(),
            notation: None,
            kind: EntityKind::General,
            base: None,
            external_markup: false,
            number: 0,
            is_internal: false,
            is_plain: false,
            text,
            location: None,
            flaw: None,
            lines: OnceLock::new(),
        }
    }

    /// Puts an entity of which only the name is known in `slot`, in the memory of the one there if
    /// nothing else refers to that.
    pub(super) fn renew<'s>(slot: &'s mut Arc<Self>, name: &str, kind: EntityKind) -> &'s mut Self {
        let entity = Arc::make_mut(slot);
        let Self { mut strings, mut text, .. } = std::mem::take(entity);
        strings.clear();
        text.clear();
        let sign = strings.add(if kind == EntityKind::Parameter { "%" } else { "" });
        *entity = Self { label: strings.extend(sign, name), kind, ..Self::with_buffers(strings, text) };
        entity
    }

    pub(crate) fn identify(&mut self, system: Option<&str>, public: Option<&str>, notation: Option<&str>) {
        [self.id.system, self.id.public, self.notation] =
            [system, public, notation].map(|string| Some(self.strings.add(string?)));
    }

    pub(super) fn set_value(&mut self, value: &str) {
        self.text.push_str(value);
        self.is_internal = true;
        self.is_plain = memchr::memchr3(b'<', b'&', b']', value.as_bytes()).is_none();
    }

    /// The copy of an external entity that holds its text.
    pub(crate) fn read_from(&self, location: Arc<str>, text: String) -> Self {
        Self { text, location: Some(location), lines: OnceLock::new(), ..self.clone() }
    }

    /// The bytes of memory that it holds.
    pub(super) fn capacity(&self) -> usize {
        size_of::<Self>() + self.strings.capacity() + self.text.capacity()
    }

    pub(crate) fn name(&self) -> &str {
        &self.label()[usize::from(self.kind == EntityKind::Parameter)..]
    }

    pub(crate) fn label(&self) -> &str {
        &self.strings[self.label]
    }

    pub(crate) fn system_id(&self) -> Option<&str> {
        self.strings.get(self.id.system)
    }

    fn public_id(&self) -> Option<&str> {
        self.strings.get(self.id.public)
    }

    #[inline]
    pub(crate) fn notation(&self) -> Option<&str> {
        self.strings.get(self.notation)
    }

    /// A reference to it as an event, whose strings go through `keep`.
    pub(crate) fn reference<'s, 'a>(
        &'s self,
        in_markup: bool,
        keep: impl Fn(&'s str) -> &'a str,
    ) -> EntityRef<'a> {
        EntityRef {
            name: keep(self.name()),
            kind: self.kind,
            system_id: self.system_id().map(&keep),
            public_id: self.public_id().map(&keep),
            base: self.base.as_deref().map(&keep),
            in_markup,
        }
    }

    /// The bytes that an event about it repeats.
    pub(crate) fn description_len(&self) -> usize {
        let ids = [self.system_id(), self.public_id(), self.base.as_deref()];
        self.label().len() + ids.into_iter().flatten().map(str::len).sum::<usize>()
    }

    pub(crate) fn position(&self, at: usize) -> EntityPosition<'_> {
        let cursor = self.lines.get_or_init(|| LineIndex::new(&self.text)).locate(&self.text, at);
        EntityPosition {
            name: self.label(),
            system_id: self.location.as_deref(),
            public_id: self.public_id(),
            line: cursor.line,
            column: cursor.column,
        }
    }
}

/// The memory of entities that are in no table: the external subset, and those that are not declared.
#[derive(Debug, Default)]
pub(crate) struct UnlistedEntities(Vec<Arc<Entity>>);

impl UnlistedEntities {
    /// How many are kept, and the most bytes of each. Only in one tag do several wait as events at once.
    const COUNT: usize = 32;
    const CAPACITY: usize = 4096;

    /// An entity of this name, with whatever else `describe` says of it.
    pub(crate) fn make(
        &mut self,
        name: &str,
        kind: EntityKind,
        describe: impl FnOnce(&mut Entity),
    ) -> Arc<Entity> {
        let unused = self.0.iter().position(|entity| Arc::strong_count(entity) == 1);
        let mut entity = unused.map_or_else(Arc::default, |at| self.0.swap_remove(at));
        describe(Entity::renew(&mut entity, name, kind));
        if self.0.len() < Self::COUNT && entity.capacity() <= Self::CAPACITY {
            self.0.push(entity.clone());
        }
        entity
    }
}

/// A place that can still be reported after its text has left the buffer.
#[derive(Clone, Debug)]
pub(crate) struct Spot {
    pub position: Position,
    pub entity: Option<(Arc<Entity>, usize)>,
}
