//! An element or some text as a value, with its members, its list and its variant.

use std::marker::PhantomData;
use std::ops::Range;

use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, EnumAccess, Error, MapAccess, SeqAccess, VariantAccess,
    Visitor,
};

use super::absent::{Absence, Absent, field_named, none, ordinal};
use super::context::{Buffering, Context};
use super::fields::{ELEMENT, Fields, Form, TEXT, VALUE};
use super::members::{Key, KeyType, Member, Members};
use super::mismatch::{Cause, Mismatch, Result};
use super::scalar::Scalar;
use super::siblings::{Child, List, Siblings};
use crate::record::tree::Kind;

/// The value of all the outermost elements of the tree, which only a list can have several of.
pub(super) fn of_roots<'de, T: Deserialize<'de>>(context: &Context<'de, '_>) -> Result<T> {
    let mut roots = Siblings::new(usize::MAX, 0..context.slots.len(), Fields::NONE);
    let value = Value::new(context, roots.first_root(context), Role::Root(&roots)).read(PhantomData, none);
    match roots.next_child(context) {
        Some(Child::Element(index, _)) if value.is_ok() => {
            let hint = Some("read the roots into a list, or as records");
            Err(Mismatch::new(Cause::Other, "a root is left over".to_owned(), hint).at(index))
        }
        _ => value,
    }
}

/// How a value was reached, which decides what a list and an enum mean there.
#[derive(Clone, Copy)]
enum Role<'c> {
    Root(&'c Siblings),
    /// By its name. A list is its namesakes, and its text names a variant.
    Field(&'c Siblings, Form),
    /// By `$value`. A list is all that has no field, and its name names a variant.
    Content(&'c Siblings),
    /// In a list of namesakes, or of `$value`. A list is then its words.
    Item {
        is_named: bool,
    },
    /// By `$text`.
    Text,
}

#[derive(Clone, Copy)]
struct Value<'de, 'c> {
    context: &'c Context<'de, 'c>,
    index: usize,
    end: usize,
    role: Role<'c>,
}

impl<'de, 'c> Value<'de, 'c> {
    #[inline(always)]
    fn new(context: &'c Context<'de, 'c>, nodes: Range<usize>, role: Role<'c>) -> Self {
        Self { context, index: nodes.start, end: nodes.end, role }
    }

    /// An empty value that does not fit is `if_empty`, if that gives one.
    #[inline(always)]
    fn read<S: DeserializeSeed<'de>>(self, seed: S, if_empty: fn() -> Option<S::Value>) -> Result<S::Value> {
        seed.deserialize(self).or_else(|mismatch| self.excuse(mismatch, if_empty))
    }

    #[cold]
    fn excuse<T>(self, mut mismatch: Mismatch, if_empty: fn() -> Option<T>) -> Result<T> {
        self.is_empty_cause(&mut mismatch).then(if_empty).flatten().ok_or(mismatch)
    }

    /// Whether it has failed as empty text. Gives the failure its place.
    fn is_empty_cause(&self, mismatch: &mut Mismatch) -> bool {
        let is_own = !mismatch.is_placed() && self.context.opened.get() != self.index;
        mismatch.place(self.index, None);
        is_own && self.scalar().is_ok_and(|text| text.is_blank())
    }

    #[inline(always)]
    fn is_element(&self) -> bool {
        self.context.slots[self.index].kind == Kind::Element
    }

    /// The nodes that have its text. `$value` would lose an element's name, so it takes none as text.
    #[inline(always)]
    fn content(&self) -> Range<usize> {
        self.index + usize::from(self.is_element() && !matches!(self.role, Role::Content(_)))..self.end
    }

    #[inline(always)]
    fn scalar(&self) -> Result<Scalar<'de, 'c>> {
        self.context.text(self.content())
    }

    #[inline]
    fn visit_list<V: Visitor<'de>>(self, siblings: &'c Siblings, list: List, visitor: V) -> Result<V::Value> {
        self.context.check_stack()?;
        let role = match self.role {
            Role::Root(_) => self.role,
            _ => Role::Item { is_named: matches!(self.role, Role::Field(..)) },
        };
        let left = siblings.count_alike(self.context, list);
        let value = visitor.visit_seq(Items { context: self.context, siblings, list, left, role });
        self.context.opened.set(self.index);
        value
    }

    /// Once its name has chosen a variant, an element of `$value` is read like a field.
    fn by_name(self) -> Self {
        match self.role {
            Role::Content(siblings) => {
                let form = siblings.fields.form(ELEMENT, self.context.nodes.name(self.index));
                Self { role: Role::Field(siblings, form), ..self }
            }
            _ => self,
        }
    }

    /// The one element in it, if it has no other content.
    fn only_child(&self) -> Option<Self> {
        let (index, is_blank) = self.context.run(self.index + 1, self.end);
        let end = self.context.slots[..self.end].get(index).filter(|_| is_blank)?.end as usize;
        (self.context.run(end, self.end) == (self.end, true))
            .then(|| Self::new(self.context, index..end, Role::Item { is_named: false }))
    }

    /// Its text as the name of a variant.
    #[inline]
    fn variant_in_text(&self) -> Result<Scalar<'de, 'c>> {
        self.scalar().map(|text| if text.as_str().is_empty() { Scalar::lasting(TEXT) } else { text })
    }

    fn visit_buffer<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let Self { context, index, .. } = self;
        context.has_buffered.set(true);
        if context.buffering == Buffering::Maps {
            return self.deserialize_map(visitor);
        } else if let Role::Field(siblings, form) = self.role {
            let mut list = siblings.namesakes(context, index, form);
            if siblings.find_item(context, &mut list).and(siblings.find_item(context, &mut list)).is_some() {
                return self.deserialize_seq(visitor);
            }
        }
        let is_bare = context.nodes.attributes(index).len() == 0;
        match self.scalar() {
            Ok(text) if is_bare || (context.buffering == Buffering::AnyText && !text.is_blank()) => {
                text.deserialize_any(visitor)
            }
            _ => self.deserialize_map(visitor),
        }
    }
}

/// Whether `T` is serde's private buffer.
fn is_buffer<T>() -> bool {
    let name = std::any::type_name::<T>().split('<').next().unwrap_or_default();
    name.starts_with("serde") && name.ends_with("::Content")
}

macro_rules! as_scalar {
    ($($method:ident)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            self.scalar()?.$method(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Value<'de, '_> {
    type Error = Mismatch;

    as_scalar! {
        deserialize_bool deserialize_char deserialize_str deserialize_identifier deserialize_f32 deserialize_f64
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
    }

    #[inline]
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.content() {
            content if content.len() > 1 => visitor.visit_string(self.context.string(content)?),
            content => self.context.text(content)?.deserialize_any(visitor),
        }
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.is_element() && is_buffer::<V::Value>() {
            self.visit_buffer(visitor)
        } else {
            self.deserialize_map(visitor)
        }
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_string(visitor)
    }

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let context = self.context;
        if let Role::Root(siblings) | Role::Field(siblings, _) | Role::Content(siblings) = self.role
            && (context.is_nil(self.index) || (context.is_nil(siblings.parent) && self.is_element()))
        {
            return visitor.visit_none();
        }
        context.check_stack()?;
        visitor.visit_some(self)
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        self.context.check_stack()?;
        visitor.visit_newtype_struct(self)
    }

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

    #[inline]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let (siblings, list) = match self.role {
            Role::Field(siblings, form) => (siblings, siblings.namesakes(self.context, self.index, form)),
            Role::Root(siblings) | Role::Content(siblings) => (siblings, siblings.unclaimed(self.index)),
            Role::Item { .. } | Role::Text => return self.scalar()?.deserialize_seq(visitor),
        };
        self.visit_list(siblings, list, visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(self, _: &str, _: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_struct("", &[], visitor)
    }

    #[inline(always)]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        if !self.is_element() {
            return self.deserialize_str(visitor);
        }
        self.context.enter().map_err(|mismatch| mismatch.at(self.index))?;
        let mut members =
            Members::new(self.context, self.index..self.end, Fields::of(fields), typeid::of::<V>);
        let value = visitor.visit_map(&mut members);
        self.context.leave(self.index);
        value.map_err(|mismatch| members.explain(mismatch))
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let value = match self.role {
            Role::Text => return visitor.visit_enum(self.scalar()?),
            Role::Field(..) => match self.variant_in_text() {
                Ok(text) => return visitor.visit_enum(text),
                Err(mismatch) => self.only_child().ok_or(mismatch)?,
            },
            _ => self,
        };
        self.context.check_stack()?;
        visitor.visit_enum(Choice { value, variants })
    }
}

impl<'de> MapAccess<'de> for Members<'de, '_> {
    type Error = Mismatch;

    #[inline(always)]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        match self.advance() {
            Some(Key::Text(key)) => seed.deserialize(key).map(Some),
            Some(Key::Buffered(len)) => {
                seed.deserialize(Scalar::passing(&self.context.key.borrow()[..len])).map(Some)
            }
            None => Ok(None),
        }
    }

    /// Derived structs come this way, and the type of their keys tells what fields they have.
    #[inline(always)]
    fn next_key<K: Deserialize<'de>>(&mut self) -> Result<Option<K>> {
        let keys = const { &KeyType { id: typeid::of::<K>, field_named: field_named::<K> } };
        if self.siblings.fields.is_unknown() {
            self.ask(keys);
        }
        if let Some(key) = self.next_key_seed(PhantomData)? {
            self.seen.insert(ordinal(&key));
            return Ok(Some(key));
        }
        self.advance_to_absent(keys).map(|name| K::deserialize(Scalar::lasting(name))).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        read_member(self, seed, || None)
    }

    #[inline]
    fn next_value<T: Deserialize<'de>>(&mut self) -> Result<T> {
        read_member(self, PhantomData, none)
    }

    fn next_entry<K: Deserialize<'de>, T: Deserialize<'de>>(&mut self) -> Result<Option<(K, T)>> {
        self.next_key_seed(PhantomData)?.map(|key| Ok((key, self.next_value()?))).transpose()
    }
}

#[inline(always)]
fn read_member<'de, S: DeserializeSeed<'de>>(
    members: &Members<'de, '_>,
    seed: S,
    if_empty: fn() -> Option<S::Value>,
) -> Result<S::Value> {
    let (context, siblings) = (members.context, &members.siblings);
    let (nodes, role) = match members.member {
        Member::Child(Child::Element(index, form)) => {
            (index..context.slots[index].end as usize, Role::Field(siblings, form))
        }
        Member::Child(Child::Text(index, end)) => (index..end, Role::Text),
        Member::Child(Child::Unclaimed(index, end)) => (index..end, Role::Content(siblings)),
        Member::Attribute { name, value } => {
            return seed.deserialize(context.scalar(value)).or_else(|mut mismatch| {
                mismatch.place(siblings.parent, Some(name));
                context.nodes.is_blank(value).then(if_empty).flatten().ok_or(mismatch)
            });
        }
        _ => return read_rare(members, seed),
    };
    Value::new(context, nodes, role).read(seed, if_empty)
}

#[inline(never)]
fn read_rare<'de, S: DeserializeSeed<'de>>(members: &Members<'de, '_>, seed: S) -> Result<S::Value> {
    let (context, parent) = (members.context, members.siblings.parent);
    let name = match members.member {
        Member::Absent(name) => name,
        Member::Inner if context.nodes.tree.is_unindented => {
            context.misses_indentation.set(true);
            return Err(Mismatch::indentation());
        }
        Member::Inner => return seed.deserialize(context.inner_xml(parent)),
        _ => return Err(Mismatch::custom("a value is asked for before its key")),
    };
    let absence = match name {
        TEXT | VALUE => {
            Absence::Text(context.text(context.nodes.inside(parent)).unwrap_or(Scalar::lasting("")))
        }
        _ => Absence::Items,
    };
    seed.deserialize(Absent::new(absence)).inspect_err(|_| members.withdraw(name))
}

struct Items<'de, 'c> {
    context: &'c Context<'de, 'c>,
    siblings: &'c Siblings,
    list: List,
    /// How many are still to come, if they are all alike and side by side.
    left: Option<usize>,
    role: Role<'c>,
}

impl<'de, 'c> Items<'de, 'c> {
    #[inline(always)]
    fn next(&mut self) -> Option<Value<'de, 'c>> {
        let nodes = match &mut self.left {
            Some(left) => {
                *left = left.checked_sub(1)?;
                self.siblings.next_counted(self.context, &mut self.list)
            }
            None => self.siblings.next_item(self.context, &mut self.list)?,
        };
        Some(Value::new(self.context, nodes, self.role))
    }
}

impl<'de> SeqAccess<'de> for Items<'de, '_> {
    type Error = Mismatch;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.next().map(|item| item.read(seed, || None)).transpose()
    }

    #[inline]
    fn next_element<T: Deserialize<'de>>(&mut self) -> Result<Option<T>> {
        let Some(item) = self.next() else { return Ok(None) };
        item.read(PhantomData, none).map(Some)
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        self.left
    }
}

/// An enum whose variant is named by an element's name, or is `$text`.
struct Choice<'de, 'c> {
    value: Value<'de, 'c>,
    variants: &'static [&'static str],
}

impl<'de, 'c> EnumAccess<'de> for Choice<'de, 'c> {
    type Error = Mismatch;
    type Variant = Value<'de, 'c>;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Value<'de, 'c>)> {
        let Value { context, index, role, .. } = self.value;
        if !self.value.is_element() {
            let role = if matches!(role, Role::Item { .. }) { role } else { Role::Text };
            return Ok((seed.deserialize(Scalar::lasting(TEXT))?, Value { role, ..self.value }));
        }
        let (name, mut key) = (context.nodes.name(index), context.key.borrow_mut());
        let key = match Fields::of(self.variants).form(ELEMENT, name) {
            Form::Local => context.scalar(context.slots[index].local()),
            form => {
                form.write(&mut key, ELEMENT, name);
                Scalar::passing(&key)
            }
        };
        Ok((seed.deserialize(key)?, self.value.by_name()))
    }

    /// A namesake whose name is no variant is read as a single field would be.
    fn variant<K: Deserialize<'de>>(self) -> Result<(K, Value<'de, 'c>)> {
        let Self { value, variants } = self;
        self.variant_seed(PhantomData).or_else(|mismatch| match value.variant_in_text() {
            _ if !matches!(value.role, Role::Item { is_named: true }) => Err(mismatch),
            Ok(text) => Ok((K::deserialize(text)?, Value { role: Role::Text, ..value })),
            Err(_) => {
                Choice { value: value.only_child().ok_or(mismatch)?, variants }.variant_seed(PhantomData)
            }
        })
    }
}

impl<'de> VariantAccess<'de> for Value<'de, '_> {
    type Error = Mismatch;

    fn unit_variant(self) -> Result<()> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.read(seed, || None)
    }

    fn newtype_variant<T: Deserialize<'de>>(self) -> Result<T> {
        self.read(PhantomData, none)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_struct("", fields, visitor)
    }
}
