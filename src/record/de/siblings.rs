//! The attributes and children of one element: the key of each, and the lists that they form.

use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Range;

use super::context::Context;
use super::fields::{ATTRIBUTE, ELEMENT, Fields, Form};
use crate::event::Extent;
use crate::hot::is_same;
use crate::record::tag_items::TagItem;
use crate::record::tree::Kind;

/// Past this many lists in one element, their items are found by an index and not by a search.
const SEARCHED_LISTS: u32 = 32;

/// A child, by the kind of key that it gets.
#[derive(Clone, Copy)]
pub(super) enum Child {
    Element(usize, Form),
    /// The first node and the end of some text that is more than white space.
    Text(usize, usize),
    /// An element or text that is left to `$value`.
    Unclaimed(usize, usize),
}

pub(super) struct Siblings {
    /// For the roots, an index of no node.
    pub parent: usize,
    pub fields: Fields,
    all: Range<usize>,
    /// The first child that has had no key.
    cursor: Cell<usize>,
    has_taken: Cell<bool>,
    lists: Cell<u32>,
    rare: OnceCell<Box<Rare>>,
}

#[derive(Default)]
struct Rare {
    /// The local names that stand both with a prefix and without, and whether as attributes.
    shadowed: RefCell<Vec<(bool, Extent)>>,
    /// The child elements in the order of their local names.
    by_name: OnceCell<Box<[u32]>>,
}

/// A list's progress through the siblings.
#[derive(Clone, Copy)]
pub(super) struct List {
    /// The element whose key the items have, or none for those of `$value`.
    namesake: Option<(usize, Form)>,
    next: usize,
    /// Whether nothing has been passed over that is still to get its key.
    is_contiguous: bool,
    has_begun: bool,
}

impl Siblings {
    #[inline(always)]
    pub(super) fn new(parent: usize, all: Range<usize>, fields: Fields) -> Self {
        let (has_taken, lists, rare) = Default::default();
        Self { parent, fields, cursor: Cell::new(all.start), all, has_taken, lists, rare }
    }

    #[inline(always)]
    pub(super) fn next_child(&mut self, context: &Context<'_, '_>) -> Option<Child> {
        loop {
            let index = self.cursor.get();
            let slot = context.slots[..self.all.end].get(index)?;
            let (end, is_blank) = match slot.kind {
                Kind::Element => (slot.end as usize, false),
                _ => context.run(index, self.all.end),
            };
            self.cursor.set(end);
            if is_blank || (self.has_taken.get() && context.taken.borrow()[index]) {
                continue;
            }
            match slot.kind {
                _ if !self.fields.are_plain() => {}
                Kind::Element
                    if slot.local_start > 0
                        && self
                            .fields
                            .may_have(context.nodes.bytes(slot.text), slot.local_start as usize) => {}
                Kind::Element => return Some(Child::Element(index, Form::Local)),
                _ => return Some(Child::Text(index, end)),
            }
            if let Some(child) = self.classify(context, index..end) {
                return Some(child);
            }
        }
    }

    /// `None` is a child that gets no key.
    #[inline(never)]
    fn classify(&mut self, context: &Context<'_, '_>, nodes: Range<usize>) -> Option<Child> {
        let (index, fields) = (nodes.start, &self.fields);
        if context.slots[index].kind != Kind::Element {
            return match fields.has_text {
                false if fields.has_value => Some(Child::Unclaimed(index, nodes.end)),
                false if fields.cover_all() => None,
                _ => Some(Child::Text(index, nodes.end)),
            };
        }
        let name = context.nodes.name(index);
        let form = fields.form(ELEMENT, name);
        if form == Form::Local && !fields.has(ELEMENT, name, form) {
            if fields.has_value {
                return Some(Child::Unclaimed(index, nodes.end));
            } else if fields.cover_all() {
                return None;
            }
        } else if form == Form::Local && name.local_start > 0 && self.is_shadowed(context, index) {
            return None;
        }
        Some(Child::Element(index, form))
    }

    /// Whether a sibling without a prefix has the key of this element, which has one.
    fn is_shadowed(&mut self, context: &Context<'_, '_>, index: usize) -> bool {
        let (nodes, local) = (context.nodes, context.slots[index].local());
        let (all, fields) = (self.all.clone(), self.fields);
        self.remember_shadow(context, (false, local), || {
            nodes.siblings(all).any(|other| {
                let slot = &context.slots[other];
                slot.text.len() == local.len()
                    && slot.kind == Kind::Element
                    && is_same(nodes.bytes(slot.text), nodes.bytes(local))
                    && fields.form(ELEMENT, nodes.name(other)) == Form::Local
            })
        })
    }

    /// A name that is not shadowed is asked about only once: its field takes or refuses the rest.
    fn remember_shadow(
        &mut self,
        context: &Context<'_, '_>,
        name: (bool, Extent),
        search: impl FnOnce() -> bool,
    ) -> bool {
        self.is_known_shadow(context, name)
            || search().then(|| self.rare().shadowed.borrow_mut().push(name)).is_some()
    }

    #[inline]
    fn is_known_shadow(&self, context: &Context<'_, '_>, (is_attribute, local): (bool, Extent)) -> bool {
        let bytes = |extent| context.nodes.bytes(extent);
        self.rare.get().is_some_and(|rare| {
            rare.shadowed
                .borrow()
                .iter()
                .any(|known| known.0 == is_attribute && bytes(known.1) == bytes(local))
        })
    }

    /// The form of an attribute's key, or `None` if it gets none.
    pub(super) fn attribute_form(&mut self, context: &Context<'_, '_>, item: &TagItem) -> Option<Form> {
        if item.is_declaration {
            return Some(Form::Written);
        } else if item.local_start == 0 && self.fields.are_plain() {
            return Some(Form::Local);
        }
        let (nodes, name, parent, fields) =
            (context.nodes, context.nodes.item_name(item), self.parent, self.fields);
        let form = fields.form(ATTRIBUTE, name);
        if form != Form::Local || name.local_start == 0 {
            return Some(form);
        } else if name.prefix() == Some("xml") {
            return Some(Form::Written);
        }
        let is_shadowed = fields.has(ATTRIBUTE, name, form)
            && self.remember_shadow(context, (true, item.name.skip(name.local_start)), || {
                let mut others = nodes.attributes(parent).map(|other| other.name);
                others.any(|other| other == name.local() && fields.form(ATTRIBUTE, other) == Form::Local)
            });
        (!is_shadowed).then_some(form)
    }

    /// The elements that have the key of the one at `index`, which has just got it.
    #[inline]
    pub(super) fn namesakes(&self, context: &Context<'_, '_>, index: usize, form: Form) -> List {
        self.lists.set(self.lists.get().saturating_add(1));
        let has_earlier =
            form == Form::Local && self.is_known_shadow(context, (false, context.slots[index].local()));
        let next = if has_earlier { self.all.start } else { index };
        List { namesake: Some((index, form)), next, is_contiguous: true, has_begun: false }
    }

    /// The children of `$value` from `index` on.
    pub(super) fn unclaimed(&self, index: usize) -> List {
        List { namesake: None, next: index, is_contiguous: true, has_begun: false }
    }

    /// The nodes of a list's next item, which will get no key.
    #[inline(never)]
    pub(super) fn next_item(&self, context: &Context<'_, '_>, list: &mut List) -> Option<Range<usize>> {
        if let Some(item) = self.next_alike(context, list) {
            self.cursor.set(item.end);
            return Some(item);
        }
        self.next_other(context, list)
    }

    /// How many items a new list has, if all are usual ones. That lets a vector be allocated once.
    #[inline(never)]
    pub(super) fn count_alike(&self, context: &Context<'_, '_>, mut list: List) -> Option<usize> {
        if self.lists.get() > SEARCHED_LISTS {
            return None;
        }
        let count = std::iter::from_fn(|| self.next_alike(context, &mut list)).count();
        let is_last = context.run(list.next, self.all.end).0 == self.all.end;
        (count > 0 && (is_last || self.find_item(context, &mut list).is_none())).then_some(count)
    }

    /// Like [`next_item`](Self::next_item), for one that has been counted.
    #[inline(always)]
    pub(super) fn next_counted(&self, context: &Context<'_, '_>, list: &mut List) -> Range<usize> {
        let mut index = list.next;
        while context.slots[index].kind != Kind::Element {
            index += 1;
        }
        list.next = context.slots[index].end as usize;
        self.cursor.set(list.next);
        index..list.next
    }

    /// The usual item: one that is written like the first, and follows the last.
    #[inline(always)]
    fn next_alike(&self, context: &Context<'_, '_>, list: &mut List) -> Option<Range<usize>> {
        let (namesake, _) = list.namesake.filter(|_| list.is_contiguous && self.fields.are_plain())?;
        let (index, is_blank) = context.run(list.next, self.all.end);
        let (slot, wanted) = (context.slots[..self.all.end].get(index)?, context.slots[namesake].text);
        let is_alike = index == namesake
            || (index > namesake && is_same(context.nodes.bytes(slot.text), context.nodes.bytes(wanted)));
        if !(is_blank && is_alike) {
            return None;
        }
        list.next = slot.end as usize;
        Some(index..list.next)
    }

    #[inline(never)]
    fn next_other(&self, context: &Context<'_, '_>, list: &mut List) -> Option<Range<usize>> {
        // An item that is a list of roots itself takes those after it.
        if self.parent == usize::MAX && list.has_begun {
            list.next = self.cursor.get();
        }
        list.has_begun = true;
        let item = self.find_item(context, list)?;
        if item.start >= self.cursor.get() {
            if list.is_contiguous { self.cursor.set(item.end) } else { self.take(context, item.start) }
        }
        Some(item)
    }

    fn take(&self, context: &Context<'_, '_>, index: usize) {
        let mut taken = context.taken.borrow_mut();
        taken.resize(context.slots.len(), false);
        taken[index] = true;
        self.has_taken.set(true);
    }

    /// Like [`next_item`](Self::next_item), but the item keeps its key.
    pub(super) fn find_item(&self, context: &Context<'_, '_>, list: &mut List) -> Option<Range<usize>> {
        let slots = &context.slots[..self.all.end];
        loop {
            let (index, slot) = (list.next, slots.get(list.next)?);
            let (end, is_blank) = match slot.kind {
                Kind::Element => (slot.end as usize, false),
                _ if list.namesake.is_some() && !list.is_contiguous => (index + 1, true),
                _ => context.run(index, self.all.end),
            };
            list.next = end;
            if is_blank {
                continue;
            } else if self.belongs(context, index, list.namesake) {
                return Some(index..end);
            }
            list.is_contiguous &= index < self.cursor.get();
            if let Some((namesake, _)) = list.namesake.filter(|_| self.lists.get() > SEARCHED_LISTS) {
                list.next = self.look_up(context, namesake, end)?;
                list.is_contiguous = false;
            }
        }
    }

    #[inline]
    fn belongs(&self, context: &Context<'_, '_>, index: usize, namesake: Option<(usize, Form)>) -> bool {
        let (nodes, slot) = (context.nodes, &context.slots[index]);
        let Some((namesake, form)) = namesake else {
            return match slot.kind {
                Kind::Element => ![Form::Local, Form::Written, Form::Expanded]
                    .into_iter()
                    .any(|form| self.fields.has(ELEMENT, nodes.name(index), form)),
                _ => !self.fields.has_text,
            };
        };
        let (own, wanted) = (slot.local(), context.slots[namesake].local());
        if slot.kind != Kind::Element || own.len() != wanted.len() || nodes.bytes(own) != nodes.bytes(wanted)
        {
            return false;
        } else if slot.local_start == 0 && self.fields.are_plain() {
            return form == Form::Local;
        }
        let (name, other) = (nodes.name(index), nodes.name(namesake));
        self.fields.form(ELEMENT, name) == form
            && match form {
                Form::Expanded => name.namespace == other.namespace,
                Form::Written => name.written == other.written,
                Form::Local => true,
            }
    }

    fn rare(&self) -> &Rare {
        self.rare.get_or_init(Box::default)
    }

    /// The first element from `from` on that has the local name of `namesake`.
    #[cold]
    fn look_up(&self, context: &Context<'_, '_>, namesake: usize, from: usize) -> Option<usize> {
        let local = |index: usize| context.nodes.bytes(context.slots[index].local());
        let by_name = self.rare().by_name.get_or_init(|| {
            let children = context.nodes.siblings(self.all.clone());
            let elements = children.filter(|&index| context.slots[index].kind == Kind::Element);
            let mut indexes: Box<[u32]> = elements.map(|index| index as u32).collect();
            indexes.sort_by_key(|&index| local(index as usize));
            indexes
        });
        let wanted = (local(namesake), from);
        let place = by_name.partition_point(|&index| (local(index as usize), index as usize) < wanted);
        by_name.get(place).map(|&index| index as usize).filter(|&index| local(index) == wanted.0)
    }

    /// Leaves the cursor after the first root.
    pub(super) fn first_root(&self, context: &Context<'_, '_>) -> Range<usize> {
        self.cursor.set(context.nodes.tree.end_of(self.all.start));
        self.all.start..self.cursor.get()
    }
}
