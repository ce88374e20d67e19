//! Values for what is not there: an empty list for a field that no child names, and `None` for an
//! empty number.
//!
//! A struct does not tell which of its fields are lists, and a key that is offered cannot be taken
//! back, so offering all would override `#[serde(default)]`. A field is therefore offered only once
//! its struct has called it missing. Each thread remembers those, so the failed attempt is made once.

use std::any::TypeId;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

use serde::de::{Deserialize, Deserializer, Visitor, value::SeqDeserializer};
use serde::forward_to_deserialize_any;

use super::mismatch::{Cause, Mismatch, Result};
use super::scalar::{Scalar, wrap};

/// The types of a struct's visitor and of its keys.
pub(super) type StructId = (TypeId, TypeId);

struct Required {
    name: &'static str,
    ordinal: u8,
    /// False once it has refused an empty value.
    is_offered: bool,
}

thread_local! {
    static REQUIRED: RefCell<BTreeMap<StructId, Vec<Required>>> = const { RefCell::new(BTreeMap::new()) };
}

fn with_required<T>(act: impl FnOnce(&mut BTreeMap<StructId, Vec<Required>>) -> Option<T>) -> Option<T> {
    REQUIRED.try_with(|all| act(&mut all.borrow_mut())).ok()?
}

/// Notes that a struct cannot do without a field, and tells whether that is news.
pub(super) fn require(id: StructId, name: &'static str, ordinal: u8) -> bool {
    let added = with_required(|all| {
        let fields = all.entry(id).or_default();
        let is_new = fields.iter().all(|field| field.name != name);
        is_new.then(|| fields.push(Required { name, ordinal, is_offered: true }))
    });
    added.is_some()
}

/// Notes that a field has no empty value, and tells whether that is news.
pub(super) fn withdraw(id: StructId, name: &str) -> bool {
    let was_offered = with_required(|all| {
        let field = all.get_mut(&id)?.iter_mut().find(|field| field.name == name)?;
        Some(std::mem::take(&mut field.is_offered))
    });
    was_offered == Some(true)
}

/// Whether any struct has missed a field on this thread.
#[inline]
pub(super) fn has_required() -> bool {
    with_required(|all| Some(!all.is_empty())) == Some(true)
}

/// The fields of a struct that have had a key, whichever of its aliases that was.
#[derive(Default)]
pub(super) struct Seen([u64; 4]);

impl Seen {
    #[inline(always)]
    pub(super) fn insert(&mut self, ordinal: u8) {
        self.0[usize::from(ordinal / 64)] |= 1 << (ordinal % 64);
    }

    fn contains(&self, ordinal: u8) -> bool {
        self.0[usize::from(ordinal / 64)] & 1 << (ordinal % 64) != 0
    }

    /// The next field to offer an empty value to.
    pub(super) fn next_absent(&mut self, id: StructId) -> Option<&'static str> {
        with_required(|all| {
            let field =
                all.get(&id)?.iter().find(|field| field.is_offered && !self.contains(field.ordinal))?;
            self.insert(field.ordinal);
            Some(field.name)
        })
    }
}

/// Which field a key stands for. A derived struct's keys are an enum with a variant for each.
#[inline(always)]
pub(super) fn ordinal<K>(key: &K) -> u8 {
    struct LowByte(u8);

    impl Hasher for LowByte {
        #[inline(always)]
        fn write(&mut self, bytes: &[u8]) {
            let low = if cfg!(target_endian = "little") { bytes.first() } else { bytes.last() };
            self.0 = low.copied().unwrap_or_default();
        }

        fn finish(&self) -> u64 {
            self.0.into()
        }
    }

    let mut hasher = LowByte(0);
    std::mem::discriminant(key).hash(&mut hasher);
    hasher.0
}

/// The ordinal of the field that has this name, if keys of the type `K` know one.
pub(super) fn field_named<'de, K: Deserialize<'de>>(name: &str) -> Option<u8> {
    let key = |name| K::deserialize(Scalar::passing(name)).ok();
    let found = key(name)?;
    let is_known =
        key("").is_none_or(|other| std::mem::discriminant(&other) != std::mem::discriminant(&found));
    is_known.then(|| ordinal(&found))
}

/// A value that is not there.
#[derive(Clone, Copy)]
pub(super) struct Absent<'de, 't> {
    kind: Absence<'de, 't>,
    wrappers: u8,
}

#[derive(Clone, Copy)]
pub(super) enum Absence<'de, 't> {
    /// Fits only an `Option`.
    Value,
    /// Fits only a list.
    Items,
    /// Fits a list, and as this white space a string.
    Text(Scalar<'de, 't>),
}

impl<'de, 't> Absent<'de, 't> {
    pub(super) fn new(kind: Absence<'de, 't>) -> Self {
        Self { kind, wrappers: 0 }
    }
}

/// `None`, if `T` is an `Option`.
pub(super) fn none<'de, T: Deserialize<'de>>() -> Option<T> {
    T::deserialize(Absent::new(Absence::Value)).ok()
}

impl<'de> Deserializer<'de> for Absent<'de, '_> {
    type Error = Mismatch;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value> {
        Err(Mismatch::new(Cause::Other, "a field is missing".to_owned(), None))
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char bytes byte_buf
        unit unit_struct tuple tuple_struct map struct enum identifier ignored_any
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if matches!(self.kind, Absence::Value) { visitor.visit_none() } else { self.deserialize_any(visitor) }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.kind {
            Absence::Value => self.deserialize_any(visitor),
            _ => visitor.visit_seq(SeqDeserializer::new(std::iter::empty::<()>())),
        }
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.kind {
            Absence::Text(blank) => blank.deserialize_any(visitor),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        visitor.visit_newtype_struct(Self { wrappers: wrap(self.wrappers)?, ..self })
    }
}
