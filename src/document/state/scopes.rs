//! The namespace bindings in scope.
//!
//! A binding is known by a number: [`NONE`], [`XML`], or its slot plus [`FIRST`]. A slot keeps its
//! URI until it is used again, so that an end event can still name it.

use std::collections::HashMap;
use std::hash::BuildHasher;

use crate::chars::XML_URI;
use crate::hot::{is_same, unlikely};

pub(crate) const NONE: u32 = 0;
pub(crate) const XML: u32 = 1;
pub(crate) const FIRST: u32 = 2;

/// The slots that are searched one by one. Those after them are in a hash table.
const NEAR: usize = 32;

/// The most capacity that a slot keeps for a short URI.
const KEPT_URI: usize = 1024;

#[derive(Clone, Debug, Default)]
struct Binding {
    key: u64,
    prefix: String,
    uri: String,
    /// Where the URI stands in the document's buffer, if it does.
    origin: Option<usize>,
    /// The depth of the element that declares it.
    depth: usize,
    /// The binding that it hides as the default, or in the hash table.
    hidden: u32,
    uri_hash: Option<u64>,
}

/// The first eight bytes of a prefix, which are all there is to most. It is the first `len` of `bytes`.
#[inline(always)]
fn key(bytes: &[u8], len: usize) -> u64 {
    match bytes.first_chunk() {
        Some(word) => u64::from_le_bytes(*word) & !u64::MAX.unbounded_shl(8 * len.min(8) as u32),
        None => bytes.iter().take(len).rfold(0, |key, &byte| key << 8 | u64::from(byte)),
    }
}

#[inline(always)]
fn replace(text: &mut String, by: &str) {
    text.clear();
    text.shrink_to(KEPT_URI.max(by.len()));
    text.push_str(by);
}

#[derive(Clone, Debug, Default)]
pub(crate) struct NamespaceScopes {
    /// The binding of names without a prefix.
    default: u32,
    slots: Vec<Binding>,
    len: usize,
    far: HashMap<Box<[u8]>, u32>,
    /// The slots before this one have not changed since [`take_new`](Self::take_new).
    unchanged: usize,
}

impl NamespaceScopes {
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn default_binding(&self) -> u32 {
        self.default
    }

    #[inline]
    pub(crate) fn slot_uri(&self, slot: usize) -> Option<&str> {
        self.slots.get(slot).map(|binding| binding.uri.as_str())
    }

    /// Whether a declaration has made this binding, and to this URI.
    #[inline]
    pub(crate) fn binds(&self, binding: u32, uri: &[u8]) -> bool {
        self.slot_uri(binding.wrapping_sub(FIRST) as usize).is_some_and(|own| own.as_bytes() == uri)
    }

    pub(crate) fn uri(&self, binding: u32) -> &str {
        uri(binding, |slot| self.slot_uri(slot))
    }

    /// The prefix, URI and depth of each binding in scope, outermost first.
    pub(crate) fn bindings(&self) -> impl Iterator<Item = (&str, &str, usize)> {
        self.slots[..self.len].iter().map(|slot| (slot.prefix.as_str(), slot.uri.as_str(), slot.depth))
    }

    /// Prepares [`uri_hash`](Self::uri_hash).
    pub(crate) fn hash_uri(&mut self, binding: u32) {
        if let Some(slot) = self.slots.get_mut(binding.wrapping_sub(FIRST) as usize) {
            slot.uri_hash.get_or_insert_with(|| self.far.hasher().hash_one(&slot.uri));
        }
    }

    /// Stands for the URI in comparisons, which then cost nothing however long it is. The hash is
    /// keyed at random, so input cannot aim at a collision.
    pub(crate) fn uri_hash(&self, binding: u32) -> Option<u64> {
        self.slots.get(binding.wrapping_sub(FIRST) as usize)?.uri_hash
    }

    /// The binding of a prefix that is not empty.
    #[inline]
    pub(crate) fn look_up(&self, prefix: &str) -> Option<u32> {
        let far = (self.len > NEAR).then(|| self.far.get(prefix.as_bytes()).copied()).flatten();
        far.or_else(|| self.search(prefix.as_bytes(), prefix.len()))
            .or_else(|| (prefix == "xml").then_some(XML))
    }

    /// The binding of the prefix that is the first `len` of `bytes`, if it is found without hashing.
    #[inline]
    pub(crate) fn look_up_near(&self, bytes: &[u8], len: usize, may_be_unbound: bool) -> Option<u32> {
        let unbound = || (may_be_unbound && !bytes.starts_with(b"xml")).then_some(NONE);
        (self.len <= NEAR).then(|| self.search(bytes, len).or_else(unbound))?
    }

    #[inline(always)]
    fn search(&self, bytes: &[u8], len: usize) -> Option<u32> {
        let key = key(bytes, len);
        let is_it =
            |binding: &Binding| binding.key == key && (len < 8 || binding.prefix.as_bytes() == &bytes[..len]);
        self.slots[..self.len.min(NEAR)].iter().rposition(is_it).map(|slot| slot as u32 + FIRST)
    }

    /// Binds a prefix, or the default namespace if that is empty, for the element at `depth`. Gives the binding.
    pub(crate) fn bind(&mut self, prefix: &str, uri: &str, origin: Option<usize>, depth: usize) -> u32 {
        let number = self.len as u32 + FIRST;
        let hidden = match prefix {
            "" => std::mem::replace(&mut self.default, number),
            _ if self.len >= NEAR => self.far.insert(prefix.as_bytes().into(), number).unwrap_or(NONE),
            _ => NONE,
        };
        if self.len == self.slots.len() {
            self.slots.push(Binding::default());
        }
        let slot = &mut self.slots[self.len];
        // Each record of a file tends to declare what the one before it did.
        if !is_same(slot.prefix.as_bytes(), prefix.as_bytes()) {
            replace(&mut slot.prefix, prefix);
            slot.key = key(prefix.as_bytes(), prefix.len());
        }
        replace(&mut slot.uri, uri);
        (slot.origin, slot.depth, slot.hidden, slot.uri_hash) = (origin, depth, hidden, None);
        self.unchanged = self.unchanged.min(self.len);
        self.len += 1;
        number
    }

    /// Ends the bindings of the elements below `depth`.
    #[inline]
    pub(crate) fn unwind(&mut self, depth: usize) {
        while let Some(binding) = self.slots[..self.len].last().filter(|binding| binding.depth > depth) {
            self.len -= 1;
            match (binding.prefix.as_bytes(), binding.hidden) {
                ([], hidden) => self.default = hidden,
                _ if self.len < NEAR => {}
                (prefix, NONE) => drop(self.far.remove(prefix)),
                (prefix, hidden) => drop(self.far.insert(prefix.into(), hidden)),
            }
        }
    }

    /// Gives back the memory of many or long bindings that have ended.
    pub(crate) fn shrink(&mut self) {
        self.slots.truncate(self.len + NEAR);
        for ended in self.slots[self.len..]
            .iter_mut()
            .filter(|slot| slot.uri.capacity().max(slot.prefix.capacity()) > KEPT_URI)
        {
            *ended = Binding::default();
        }
        if self.slots.capacity() > 8 * (self.len + NEAR) {
            self.slots.shrink_to_fit();
            self.far.shrink_to_fit();
        }
    }

    /// The depth of the innermost element that declares any.
    pub(crate) fn innermost_depth(&self) -> usize {
        self.slots[..self.len].last().map_or(0, |binding| binding.depth)
    }

    pub(crate) fn has_new(&self) -> bool {
        self.unchanged < self.len
    }

    /// The slots in scope that have been bound since the last call, each with its URI and origin.
    pub(crate) fn take_new(&mut self) -> impl Iterator<Item = (usize, &str, Option<usize>)> {
        let new = std::mem::replace(&mut self.unchanged, self.len)..self.len;
        new.map(|slot| (slot, self.slot_uri(slot).unwrap_or_default(), self.slots[slot].origin))
    }
}

/// The URI of a binding, given those of the slots. It is empty for none.
#[inline(always)]
pub(crate) fn uri<'a>(binding: u32, of_slot: impl FnOnce(usize) -> Option<&'a str>) -> &'a str {
    match of_slot(binding.wrapping_sub(FIRST) as usize) {
        Some(uri) => uri,
        None if binding == XML => {
            unlikely();
            XML_URI
        }
        None => "",
    }
}
