//! A value that is one piece of text: an attribute's, an element's, a key, or an item of a list.

use std::ops::Range;
use std::str::FromStr;

use serde::de::value::UnitDeserializer;
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, SeqAccess, VariantAccess, Visitor};
use serde::forward_to_deserialize_any;

use super::mismatch::{Cause, Mismatch, Result};

/// Only a type that holds itself wraps one text more often than this.
const MOST_WRAPPERS: u8 = 32;

#[derive(Clone, Copy)]
enum Text<'de, 't> {
    Lasting(&'de str),
    Passing(&'t str),
}

#[derive(Clone, Copy)]
pub(super) struct Scalar<'de, 't> {
    text: Text<'de, 't>,
    wrappers: u8,
}

/// The count of options, newtypes and lists around a value, with one more.
#[inline(always)]
pub(super) fn wrap(wrappers: u8) -> Result<u8> {
    #[cold]
    fn too_many() -> Mismatch {
        Mismatch::new(Cause::Other, "the type nests too deep around one value".to_owned(), None)
    }
    if wrappers < MOST_WRAPPERS { Ok(wrappers + 1) } else { Err(too_many()) }
}

impl<'de, 't> Scalar<'de, 't> {
    #[inline(always)]
    pub(super) fn lasting(text: &'de str) -> Self {
        Self { text: Text::Lasting(text), wrappers: 0 }
    }

    #[inline(always)]
    pub(super) fn passing(text: &'t str) -> Self {
        Self { text: Text::Passing(text), wrappers: 0 }
    }

    #[inline(always)]
    pub(super) fn as_str(&self) -> &str {
        match self.text {
            Text::Lasting(text) => text,
            Text::Passing(text) => text,
        }
    }

    pub(super) fn is_blank(&self) -> bool {
        self.as_str().trim_ascii_start().is_empty()
    }

    #[inline(always)]
    fn wrapped(self) -> Result<Self> {
        Ok(Self { wrappers: wrap(self.wrappers)?, ..self })
    }

    fn part(self, range: Range<usize>) -> Self {
        let text = match self.text {
            Text::Lasting(text) => Text::Lasting(&text[range]),
            Text::Passing(text) => Text::Passing(&text[range]),
        };
        Self { text, ..self }
    }
}

#[inline]
fn number<N: FromStr>(text: &str) -> Option<N> {
    text.trim_ascii().parse().ok()
}

/// Text that is no number goes to the visitor, which may take it or will say what it expects.
macro_rules! numbers {
    ($($method:ident $visit:ident)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            match number(self.as_str()) {
                Some(number) => visitor.$visit(number),
                None => self.deserialize_any(visitor),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for Scalar<'de, '_> {
    type Error = Mismatch;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.text {
            Text::Lasting(text) => visitor.visit_borrowed_str(text),
            Text::Passing(text) => visitor.visit_str(text),
        }
    }

    forward_to_deserialize_any!(str string bytes byte_buf map struct identifier);

    numbers! {
        deserialize_i8 visit_i8 deserialize_i16 visit_i16 deserialize_i32 visit_i32
        deserialize_i64 visit_i64 deserialize_i128 visit_i128
        deserialize_u8 visit_u8 deserialize_u16 visit_u16 deserialize_u32 visit_u32
        deserialize_u64 visit_u64 deserialize_u128 visit_u128
        deserialize_f32 visit_f32 deserialize_f64 visit_f64
    }

    #[inline]
    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.as_str().trim_ascii() {
            "true" | "1" => visitor.visit_bool(true),
            "false" | "0" => visitor.visit_bool(false),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_char<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.as_str().trim_ascii() {
            "" => self.deserialize_any(visitor),
            trimmed => visitor.visit_str(trimmed),
        }
    }

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_some(self.wrapped()?)
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        visitor.visit_newtype_struct(self.wrapped()?)
    }

    #[inline]
    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    #[inline]
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_seq(Words { list: self.wrapped()?, at: 0 })
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(self, _: &str, _: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value> {
        visitor.visit_enum(self)
    }
}

/// The items of an `xs:list`.
struct Words<'de, 't> {
    list: Scalar<'de, 't>,
    at: usize,
}

impl<'de> SeqAccess<'de> for Words<'de, '_> {
    type Error = Mismatch;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let all = self.list.as_str();
        let rest = all[self.at..].trim_ascii_start();
        let Some(word) = rest.split_ascii_whitespace().next() else { return Ok(None) };
        let start = all.len() - rest.len();
        self.at = start + word.len();
        seed.deserialize(self.list.part(start..self.at)).map(Some)
    }
}

impl<'de> EnumAccess<'de> for Scalar<'de, '_> {
    type Error = Mismatch;
    type Variant = NoContent;

    #[inline]
    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, NoContent)> {
        Ok((seed.deserialize(self.wrapped()?)?, NoContent))
    }
}

/// What is left for a variant once the text has named it.
pub(super) struct NoContent;

impl<'de> VariantAccess<'de> for NoContent {
    type Error = Mismatch;

    #[inline]
    fn unit_variant(self) -> Result<()> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        seed.deserialize(UnitDeserializer::new())
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }
}
