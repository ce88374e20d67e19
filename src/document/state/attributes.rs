//! The attributes of the last start tag.

use std::collections::HashSet;
use std::hash::Hash;

use super::scopes;
use crate::event::{AttributeSpan, AttributeType, Extent};
use crate::scan::Scratch;

/// Up to this many attributes are compared pair by pair.
pub(crate) const FEW: usize = 12;

/// What an attribute as written is to the reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Attribute,
    /// With how many of the plain attributes come before it, if not all do.
    NamespaceDecl(Option<u32>),
    Dropped,
}

/// An attribute that is more than two slices of its tag.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FullAttribute {
    pub span: AttributeSpan,
    pub purpose: Purpose,
    pub local_start: u32,
    pub binding: u32,
    pub specified: bool,
    pub declared_type: Option<AttributeType>,
}

impl FullAttribute {
    #[inline(always)]
    pub(crate) fn new(span: AttributeSpan, specified: bool, declared_type: Option<AttributeType>) -> Self {
        Self {
            span,
            purpose: Purpose::Attribute,
            local_start: 0,
            binding: scopes::NONE,
            specified,
            declared_type,
        }
    }

    /// A default from the DTD, which is appended to `scratch`.
    #[inline]
    pub(crate) fn by_default(
        name: &str,
        value: &str,
        declared_type: AttributeType,
        scratch: &mut Scratch,
    ) -> Self {
        let [name, value] = [name, value].map(|text| {
            scratch.push(text.as_bytes());
            Extent::in_scratch(scratch.len() - text.len()..scratch.len())
        });
        Self::new(AttributeSpan::new(name, value), false, Some(declared_type))
    }
}

/// The DTD's numbers of the attributes that a tag gives.
#[derive(Debug, Default)]
pub(crate) struct Given {
    /// For each, the tag that last gave it.
    last_tags: Vec<u64>,
    tag: u64,
}

impl Given {
    /// Empties the set in constant time, for a DTD with `count` attributes.
    #[inline]
    pub(crate) fn begin_tag(&mut self, count: usize) {
        self.tag += 1;
        if self.last_tags.len() < count {
            self.last_tags.resize(count, 0);
        }
    }

    #[inline]
    pub(crate) fn insert(&mut self, number: usize) {
        self.last_tags[number] = self.tag;
    }

    #[inline]
    pub(crate) fn contains(&self, number: usize) -> bool {
        self.last_tags[number] == self.tag
    }
}

/// The attributes of the last start tag: plain ones, and then the others.
#[derive(Debug, Default)]
pub(crate) struct TagAttributes {
    pub spans: Vec<AttributeSpan>,
    pub full: Vec<FullAttribute>,
    pub given: Given,
    /// A value on its way from one part of the scratch buffer to another.
    pub moved: String,
}

impl TagAttributes {
    /// With room for the tags of a small document, which then grows nothing.
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self { spans: Vec::with_capacity(16), ..Self::default() }
    }

    /// Gives back the memory of a huge tag that is over.
    pub(crate) fn shrink(&mut self) {
        const KEPT: usize = 1024;
        self.spans.clear();
        self.spans.shrink_to(KEPT);
        self.full.clear();
        self.full.shrink_to(KEPT);
        self.moved.clear();
        self.moved.shrink_to(16 * KEPT);
    }
}

/// The texts that spans point into.
#[derive(Clone, Copy)]
pub(crate) struct Texts<'t> {
    pub tag: &'t str,
    pub scratch: &'t Scratch,
}

impl<'t> Texts<'t> {
    pub(crate) fn get(self, extent: Extent) -> &'t str {
        if extent.is_in_scratch() { self.scratch.get(extent.range()) } else { &self.tag[extent.range()] }
    }
}

/// The indices of the keys that an earlier one equals.
pub(crate) fn repeats<K: Eq + Hash>(keys: impl Iterator<Item = (usize, K)> + Clone) -> Vec<usize> {
    if keys.clone().nth(FEW).is_none() {
        let is_repeat =
            |(at, key): &(usize, K)| keys.clone().any(|earlier| earlier.0 < *at && earlier.1 == *key);
        return keys.clone().filter(is_repeat).map(|(at, _)| at).collect();
    }
    let mut seen = HashSet::new();
    keys.filter_map(|(at, key)| (!seen.insert(key)).then_some(at)).collect()
}
