//! What the records so far have shown of themselves.

use crate::hot::is_same;
use crate::selector::{Selector, Step};

/// How many names of each kind are remembered, and the length of the longest.
const MOST_NAMES: usize = 32;
const LONGEST: usize = 256;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Shapes {
    /// As they were written.
    names: Vec<Box<str>>,
    /// The elements in which a whole record has held one of its own name.
    holders: Vec<Box<str>>,
}

fn remember(names: &mut Vec<Box<str>>, name: &str) {
    if !names.iter().any(|known| **known == *name) && names.len() < MOST_NAMES && name.len() <= LONGEST {
        names.push(name.into());
    }
}

impl Shapes {
    #[inline(always)]
    pub(crate) fn note_name(&mut self, name: &[u8]) {
        if !self.names.iter().any(|known| is_same(known.as_bytes(), name)) {
            self.note_new_name(name);
        }
    }

    #[inline(never)]
    fn note_new_name(&mut self, name: &[u8]) {
        remember(&mut self.names, &String::from_utf8_lossy(name));
    }

    pub(crate) fn note_holder(&mut self, name: &str) {
        remember(&mut self.holders, name);
    }

    #[inline]
    pub(crate) fn has_name(&self, name: &str) -> bool {
        self.names.iter().any(|known| is_same(known.as_bytes(), name.as_bytes()))
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// Whether there have been records, and none has held another.
    pub(crate) fn are_flat(&self) -> bool {
        !self.names.is_empty() && self.holders.is_empty()
    }

    pub(super) fn is_holder(&self, name: &str) -> bool {
        self.holders.iter().any(|known| **known == *name)
    }

    /// Whether a tag of this name looks like a record's. For `*`, that is one of a name that a record has had.
    pub(super) fn is_record_name(&self, selector: &Selector, name: &str) -> bool {
        selector.last_steps().any(|step| *step != Step::Any && step.may_name(name)) || self.has_name(name)
    }

    pub(super) fn record_names<'s>(&'s self, selector: &'s Selector) -> impl Iterator<Item = &'s str> {
        let own = selector.last_steps().filter_map(|step| match step {
            Step::Written(name) | Step::Expanded { local: name, .. } => Some(name.as_str()),
            Step::Any => None,
        });
        own.chain(self.names())
    }

    pub(crate) fn holders(&self) -> impl Iterator<Item = &str> {
        self.holders.iter().map(|name| &**name)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(|name| &**name)
    }
}
