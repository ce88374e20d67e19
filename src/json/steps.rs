//! What is left to write of the open objects, with the children of one name brought together.

use std::collections::HashMap;

use crate::hot::{is_same, unlikely};
use crate::limits::KEPT_CAPACITY;
use crate::record::{Kind, Nodes};

/// Past this many names whose place another has, they go in a hash table.
const SEARCHED: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    /// A child's key and value.
    Member,
    /// Its key, the start of an array, and its value.
    FirstItem,
    /// Its value alone.
    Item,
    EndArray,
    EndObject,
    /// An element's own text, and the end of its object.
    EndWithText,
}

#[derive(Clone, Copy, Debug)]
#[repr(align(8))]
pub(super) struct Step {
    pub action: Action,
    pub node: u32,
}

#[derive(Debug)]
pub(super) struct Steps {
    /// The next is the last.
    stack: Vec<Step>,
    /// By a name's hash, the first child that has that hash, plus `base`. Smaller ones are of earlier elements.
    firsts: Box<[u64; 256]>,
    base: u64,
    /// The first child of each other name.
    others: Vec<u32>,
    /// Each child that repeats a name, after the first child of that name.
    repeats: Vec<(u32, u32)>,
    spare: Vec<Step>,
}

impl Default for Steps {
    fn default() -> Self {
        let (stack, base, others, repeats, spare) = Default::default();
        Self { stack, firsts: Box::new([0; _]), base, others, repeats, spare }
    }
}

/// Those of [`Steps::others`] by name, once there are many.
type Index<'a> = Option<HashMap<&'a [u8], u32>>;

impl Steps {
    #[inline(always)]
    pub(super) fn next(&mut self) -> Option<Step> {
        self.stack.pop()
    }

    /// Gives back the memory that one huge element took.
    #[inline(always)]
    pub(super) fn shrink(&mut self) {
        if self.stack.capacity() > KEPT_CAPACITY / size_of::<Step>() {
            unlikely();
            *self = Self::default();
        }
    }

    /// Adds the end of an object that has no text.
    #[inline(always)]
    pub(super) fn add_end(&mut self, parent: usize) {
        self.stack.push(Step { action: Action::EndObject, node: parent as u32 });
    }

    /// Adds the steps for an element's content and its end, and tells whether it has a child element.
    /// If not, nothing is added.
    #[inline(always)]
    pub(super) fn add(&mut self, nodes: Nodes<'_>, parent: usize, end: usize) -> bool {
        let (start, slots, mut at) = (self.stack.len(), &nodes.tree.nodes[..end], parent + 1);
        let (base, mut has_text, mut index) = (self.base, false, None);
        self.base += end as u64;
        self.others.clear();
        while let Some(slot) = slots.get(at) {
            if slot.kind != Kind::Element {
                has_text |= !nodes.is_blank(slot.text);
                at += 1;
                continue;
            }
            let (name, node) = (nodes.bytes(slot.text), at as u32);
            let first = &mut self.firsts[hash(name)];
            if *first <= base {
                *first = base + u64::from(node);
                self.stack.push(Step { action: Action::Member, node });
            } else if is_same(nodes.bytes(slots[(*first - base) as usize].text), name) {
                self.repeats.push(((*first - base) as u32, node));
            } else {
                unlikely();
                self.add_other(nodes, &mut index, node);
            }
            at = slot.end as usize;
        }
        if self.stack.len() == start {
            return false;
        } else if !self.repeats.is_empty() {
            self.make_arrays(start);
        }
        let action = if has_text { Action::EndWithText } else { Action::EndObject };
        self.stack.push(Step { action, node: parent as u32 });
        self.stack[start..].reverse();
        true
    }

    /// Adds a child whose name has the hash of another.
    #[inline(never)]
    fn add_other<'a>(&mut self, nodes: Nodes<'a>, index: &mut Index<'a>, node: u32) {
        let name_of = |node: u32| nodes.bytes(nodes.tree.nodes[node as usize].text);
        let name = name_of(node);
        let namesake = if self.others.len() <= SEARCHED {
            self.others.iter().copied().find(|&other| is_same(name_of(other), name))
        } else {
            let index = index.get_or_insert_default();
            index.extend(self.others[index.len()..].iter().map(|&other| (name_of(other), other)));
            index.get(name).copied()
        };
        if let Some(namesake) = namesake {
            return self.repeats.push((namesake, node));
        }
        self.others.push(node);
        self.stack.push(Step { action: Action::Member, node });
    }

    /// Puts the repeats after their namesakes, which are among the members from `start` on.
    #[inline(never)]
    fn make_arrays(&mut self, start: usize) {
        self.repeats.sort_unstable_by_key(|&(first, node)| u64::from(first) << 32 | u64::from(node));
        self.spare.clear();
        self.spare.extend_from_slice(&self.stack[start..]);
        self.stack.truncate(start);
        let mut arrays = self.repeats.chunk_by(|one, other| one.0 == other.0).peekable();
        for &member in &self.spare {
            let Some(items) = arrays.next_if(|items| items[0].0 == member.node) else {
                self.stack.push(member);
                continue;
            };
            self.stack.push(Step { action: Action::FirstItem, ..member });
            self.stack.extend(items.iter().map(|&(_, node)| Step { action: Action::Item, node }));
            self.stack.push(Step { action: Action::EndArray, ..member });
        }
        self.repeats.clear();
    }
}

#[inline(always)]
fn hash(name: &[u8]) -> usize {
    let Some(&last) = name.last() else { return 0 };
    let mixed = u32::from(name[name.len() / 2]) + 9 * u32::from(last) + ((name.len() as u32) << 11);
    (mixed.wrapping_mul(0x9E37_79B1) >> 24) as usize
}
