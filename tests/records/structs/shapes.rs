//! Types that are made at run time, and that ask a deserializer what derived ones would.

use std::fmt;

use fastrand::Rng;
use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, EnumAccess, Error, IgnoredAny, MapAccess, SeqAccess,
    VariantAccess, Visitor,
};

pub const NAMES: [&str; 4] = ["a", "b", "c", "d"];
const KEYS: [&str; 11] = ["a", "b", "c", "d", "@a", "@b", "@c", "@xml:lang", "@xmlns:p", "$text", "$value"];
const VARIANTS: [&str; 4] = ["a", "b", "c", "$text"];

#[derive(Debug)]
pub enum Shape {
    String,
    Unsigned,
    Float,
    Bool,
    Char,
    Unit,
    Any,
    Option(Box<Shape>),
    Newtype(Box<Shape>),
    List(Box<Shape>),
    Map(Box<Shape>),
    Tuple(Vec<Shape>),
    /// Every field has a default.
    Struct(&'static [&'static str], Vec<Shape>),
    /// A unit, tuple or struct is that kind of variant, and any other shape a newtype variant.
    Enum {
        variants: Vec<Shape>,
        has_other: bool,
    },
}

impl Shape {
    pub fn random(rng: &mut Rng, depth: u32) -> Self {
        let inner = |rng: &mut Rng| Self::random(rng, depth + 1);
        match rng.u32(if depth == 0 {
            9..20
        } else if depth < 4 {
            0..18
        } else {
            0..9
        }) {
            0..=2 => Self::String,
            3 => Self::Unsigned,
            4 => Self::Float,
            5 => Self::Bool,
            6 => Self::Char,
            7 => Self::Unit,
            8 => Self::Any,
            9 => Self::Option(inner(rng).into()),
            10 => Self::Newtype(inner(rng).into()),
            11 | 12 => Self::List(inner(rng).into()),
            13 => Self::Map(inner(rng).into()),
            14 => Self::Tuple(vec![inner(rng), inner(rng)]),
            15 => Self::Enum { variants: VARIANTS.map(|_| inner(rng)).into(), has_other: rng.bool() },
            _ => {
                let keys: Vec<_> = KEYS.into_iter().filter(|_| rng.bool()).collect();
                let shapes = keys.iter().map(|_| inner(rng)).collect();
                Self::Struct(keys.leak(), shapes)
            }
        }
    }
}

fn show<'de, T: Deserialize<'de> + fmt::Debug, D: Deserializer<'de>>(from: D) -> Result<String, D::Error> {
    T::deserialize(from).map(|value| format!("{value:?}"))
}

/// Gives the value as text.
impl<'de> DeserializeSeed<'de> for &Shape {
    type Value = String;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<String, D::Error> {
        match self {
            Shape::String => show::<String, D>(from),
            Shape::Unsigned => show::<u32, D>(from),
            Shape::Float => show::<f64, D>(from),
            Shape::Bool => show::<bool, D>(from),
            Shape::Char => show::<char, D>(from),
            Shape::Unit => show::<(), D>(from),
            Shape::Any => show::<serde_json::Value, D>(from),
            Shape::Option(_) => from.deserialize_option(self),
            Shape::Newtype(_) => from.deserialize_newtype_struct("Newtype", self),
            Shape::List(_) => from.deserialize_seq(self),
            Shape::Map(_) => from.deserialize_map(self),
            Shape::Tuple(items) => from.deserialize_tuple(items.len(), self),
            Shape::Struct(keys, _) => from.deserialize_struct("Struct", keys, self),
            Shape::Enum { .. } => from.deserialize_enum("Enum", &VARIANTS, self),
        }
    }
}

impl<'de> Visitor<'de> for &Shape {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a shape")
    }

    fn visit_none<E>(self) -> Result<String, E> {
        Ok("None".to_owned())
    }

    fn visit_some<D: Deserializer<'de>>(self, from: D) -> Result<String, D::Error> {
        self.visit_newtype_struct(from)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, from: D) -> Result<String, D::Error> {
        let (Shape::Option(inner) | Shape::Newtype(inner)) = self else {
            return Err(Error::custom("no wrapper"));
        };
        Ok(format!("({})", inner.deserialize(from)?))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<String, A::Error> {
        let mut all = Vec::new();
        match self {
            Shape::List(item) => {
                while let Some(value) = items.next_element_seed(&**item)? {
                    all.push(value);
                }
            }
            Shape::Tuple(shapes) => {
                for shape in shapes {
                    all.push(items.next_element_seed(shape)?.ok_or_else(|| Error::custom("too short"))?);
                }
            }
            _ => return Err(Error::custom("no list")),
        }
        Ok(format!("[{}]", all.join(", ")))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<String, A::Error> {
        let mut all = Vec::<(String, String)>::new();
        while let Some(key) = members.next_key_seed(std::marker::PhantomData::<String>)? {
            let shape = match self {
                Shape::Map(value) => Some(&**value),
                Shape::Struct(keys, shapes) => keys.iter().position(|own| *own == key).map(|at| &shapes[at]),
                _ => return Err(Error::custom("no map")),
            };
            match shape {
                Some(_) if all.iter().any(|member| member.0 == key) => {
                    return Err(Error::custom("duplicate"));
                }
                Some(shape) => all.push((key, members.next_value_seed(shape)?)),
                None => drop(members.next_value::<IgnoredAny>()?),
            }
        }
        let all: Vec<_> = all.iter().map(|(key, value)| format!("{key}: {value}")).collect();
        Ok(format!("{{{}}}", all.join(", ")))
    }

    fn visit_enum<A: EnumAccess<'de>>(self, choice: A) -> Result<String, A::Error> {
        let Shape::Enum { variants, has_other } = self else { return Err(Error::custom("no enum")) };
        let (name, content) = choice.variant::<String>()?;
        let value = match VARIANTS.iter().position(|own| *own == name).map(|at| &variants[at]) {
            None if *has_other => return content.unit_variant().map(|()| "Other".to_owned()),
            None => return Err(Error::custom("unknown variant")),
            Some(Shape::Unit) => content.unit_variant().map(|()| String::new()),
            Some(shape @ Shape::Tuple(items)) => content.tuple_variant(items.len(), shape),
            Some(shape @ Shape::Struct(keys, _)) => content.struct_variant(keys, shape),
            Some(shape) => content.newtype_variant_seed(shape),
        };
        Ok(format!("{name}<{}>", value?))
    }
}
