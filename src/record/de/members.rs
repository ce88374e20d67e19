//! Going through an element's attributes and children, and giving each its key.

use std::any::TypeId;
use std::ops::Range;
use std::slice;

use super::absent::{self, Seen, StructId};
use super::context::Context;
use super::fields::{ATTRIBUTE, ELEMENT, Fields, Form, INNER, TEXT, VALUE};
use super::mismatch::{Cause, Mismatch};
use super::scalar::Scalar;
use super::siblings::{Child, Siblings};
use crate::event::{AttributeSpan, Extent};
use crate::record::tag_items::TagItems;

/// What the last key stands for.
#[derive(Clone, Copy)]
pub(super) enum Member {
    None,
    Attribute { name: Extent, value: Extent },
    Child(Child),
    Inner,
    Absent(&'static str),
}

pub(super) enum Key<'de, 'c> {
    Text(Scalar<'de, 'c>),
    /// It is the first so many bytes of the context's buffer.
    Buffered(usize),
}

/// The type of a struct's keys.
pub(super) struct KeyType {
    pub id: fn() -> TypeId,
    pub field_named: fn(&str) -> Option<u8>,
}

pub(super) struct Members<'de, 'c> {
    pub context: &'c Context<'de, 'c>,
    /// The attributes, if each one's name is its key.
    spans: slice::Iter<'c, AttributeSpan>,
    tag: Extent,
    scratch: Extent,
    /// Where in the list of fields the next of those attributes is sought first.
    next_field: usize,
    /// Otherwise the attributes, which `$inner` follows.
    others: Option<TagItems<'c>>,
    pub siblings: Siblings,
    pub member: Member,
    pub seen: Seen,
    visitor: fn() -> TypeId,
    /// Known once the keys have run out.
    keys: Option<&'static KeyType>,
}

impl<'de, 'c> Members<'de, 'c> {
    #[inline(always)]
    pub(super) fn new(
        context: &'c Context<'de, 'c>,
        nodes: Range<usize>,
        fields: Fields,
        visitor: fn() -> TypeId,
    ) -> Self {
        let (tree, slot) = (context.nodes.tree, &context.slots[nodes.start]);
        let mut members = Self {
            context,
            spans: tree.spans[slot.first_span as usize..][..slot.span_count as usize].iter(),
            tag: slot.text,
            scratch: slot.text,
            next_field: 0,
            others: None,
            siblings: Siblings::new(nodes.start, nodes.start + 1..nodes.end, fields),
            member: Member::None,
            seen: Seen::default(),
            visitor,
            keys: None,
        };
        match tree.details.get(slot.details as usize) {
            _ if !fields.are_plain() => members.begin_others(),
            Some(details) if details.attributes.is_empty() && details.decls.is_empty() => {
                members.scratch = details.scratch;
            }
            Some(_) => members.begin_others(),
            None => {}
        }
        members
    }

    #[inline(never)]
    fn begin_others(&mut self) {
        (self.spans, self.others) =
            ([].iter(), Some(TagItems::of(self.context.nodes.tree, self.siblings.parent)));
    }

    /// For a struct that lists no fields. Another visitor may have taken the first keys.
    #[cold]
    pub(super) fn ask(&mut self, keys: &KeyType) {
        self.siblings.fields.ask(keys.field_named);
        if matches!(self.member, Member::None) {
            self.begin_others();
        }
    }

    /// Goes to the next member.
    #[inline(always)]
    pub(super) fn advance(&mut self) -> Option<Key<'de, 'c>> {
        let context = self.context;
        if let Some(span) = self.spans.next() {
            let name = span.name.within(self.tag, self.scratch);
            self.member = Member::Attribute { name, value: span.value().within(self.tag, self.scratch) };
            return Some(
                match self.siblings.fields.attribute(context.nodes.bytes(name), &mut self.next_field) {
                    Some(key) => Key::Text(Scalar::lasting(key)),
                    None => Key::Buffered(context.write_attribute_key(name)),
                },
            );
        } else if self.others.is_some()
            && let key @ Some(_) = self.advance_in_others()
        {
            return key;
        }
        let Some(child) = self.siblings.next_child(context) else {
            self.member = Member::None;
            return None;
        };
        self.member = Member::Child(child);
        Some(match child {
            Child::Element(index, Form::Local) => Key::Text(context.scalar(context.slots[index].local())),
            Child::Element(index, form) => {
                Key::Buffered(context.write_key(form, ELEMENT, context.nodes.name(index)))
            }
            Child::Text(..) => Key::Text(Scalar::lasting(TEXT)),
            Child::Unclaimed(..) => Key::Text(Scalar::lasting(VALUE)),
        })
    }

    #[inline(never)]
    fn advance_in_others(&mut self) -> Option<Key<'de, 'c>> {
        let context = self.context;
        for item in self.others.as_mut()? {
            if let Some(form) = self.siblings.attribute_form(context, &item) {
                self.member = Member::Attribute { name: item.name, value: item.value };
                return Some(Key::Buffered(match form {
                    Form::Expanded => context.write_key(form, ATTRIBUTE, context.nodes.item_name(&item)),
                    Form::Written => context.write_attribute_key(item.name),
                    Form::Local => context.write_attribute_key(item.name.skip(item.local_start)),
                }));
            }
        }
        (self.others, self.member) = (None, Member::Inner);
        self.siblings.fields.has_inner.then_some(Key::Text(Scalar::lasting(INNER)))
    }

    /// Once the members have run out, goes to a field that may take an empty value.
    #[inline(always)]
    pub(super) fn advance_to_absent(&mut self, keys: &'static KeyType) -> Option<&'static str> {
        self.keys = Some(keys);
        if self.context.has_required { self.next_absent() } else { None }
    }

    #[inline(never)]
    fn next_absent(&mut self) -> Option<&'static str> {
        let name = self.seen.next_absent(self.id()?)?;
        self.member = Member::Absent(name);
        Some(name)
    }

    fn id(&self) -> Option<StructId> {
        Some(((self.visitor)(), (self.keys?.id)()))
    }

    /// Learns that an absent field has no empty value.
    pub(super) fn withdraw(&self, name: &str) {
        if self.id().is_some_and(|id| absent::withdraw(id, name)) {
            self.context.has_learnt.set(true);
        }
    }

    /// Learns from a failure of the struct, and gives it its place.
    #[cold]
    pub(super) fn explain(&self, mut mismatch: Mismatch) -> Mismatch {
        if let (Cause::Missing(name), Some(id), false) = (mismatch.cause(), self.id(), mismatch.is_placed())
            && let Some(ordinal) = self.keys.and_then(|keys| (keys.field_named)(name))
            && absent::require(id, name, ordinal)
        {
            self.context.has_learnt.set(true);
        }
        match self.member {
            Member::Attribute { name, .. } => mismatch.place(self.siblings.parent, Some(name)),
            Member::Child(Child::Element(index, _) | Child::Unclaimed(index, _)) => {
                mismatch.place(index, None)
            }
            _ => mismatch.place(self.siblings.parent, None),
        }
        mismatch
    }
}
