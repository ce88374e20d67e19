//! The namespace bindings that are in force where the writer stands.

use std::collections::HashMap;
use std::io;

use super::refusal::refuse;
use crate::chars::{XML_URI, XMLNS_URI};
use crate::quote::Quoted;

/// Up to this many bindings, a search is quicker than a hash.
const FEW: usize = 24;

#[derive(Debug, Default)]
pub(super) struct Binding {
    /// Empty for the default namespace.
    pub prefix: String,
    pub uri: String,
    /// The number of the last tag with a name that counts on this binding.
    pub used_by: u64,
    /// The binding of the same prefix that this one hides.
    hidden: Option<usize>,
}

#[derive(Debug)]
pub(super) struct Scopes {
    /// Those past `len` are kept for their memory.
    bindings: Vec<Binding>,
    len: usize,
    default: usize,
    by_prefix: HashMap<String, usize>,
}

impl Scopes {
    pub(super) fn new() -> Self {
        let mut scopes = Self { bindings: Vec::new(), len: 0, default: 0, by_prefix: HashMap::new() };
        scopes.bind("", "");
        scopes.bind("xml", XML_URI);
        scopes
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The index of the binding in force.
    #[inline]
    pub(super) fn find(&self, prefix: &str) -> Option<usize> {
        match prefix {
            "" => Some(self.default),
            _ if self.len <= FEW => {
                self.bindings[..self.len].iter().rposition(|known| known.prefix == prefix)
            }
            _ => self.by_prefix.get(prefix).copied(),
        }
    }

    #[inline]
    pub(super) fn at(&mut self, index: usize) -> &mut Binding {
        &mut self.bindings[index]
    }

    pub(super) fn uri(&self, prefix: &str) -> Option<&str> {
        Some(&self.bindings[self.find(prefix)?].uri)
    }

    /// A prefix for `uri`: a recent one that is bound to it, or else one that is free.
    pub(super) fn prefix_for(&self, uri: &str) -> String {
        let recent = self.bindings[..self.len].iter().rev().take(FEW).map(|known| known.prefix.as_str());
        let mut bound = recent.chain(["xml"]).filter(|prefix| !prefix.is_empty());
        if let Some(prefix) = bound.find(|prefix| self.uri(prefix) == Some(uri)) {
            return prefix.to_owned();
        }
        let mut names = (self.by_prefix.len()..).map(|number| format!("ns{number}"));
        names.find(|prefix| self.find(prefix).is_none()).unwrap_or_default()
    }

    pub(super) fn bind(&mut self, prefix: &str, uri: &str) -> &mut Binding {
        let index = self.len;
        if index == self.bindings.len() {
            self.bindings.push(Binding::default());
        }
        self.len += 1;
        let binding = &mut self.bindings[index];
        prefix.clone_into(&mut binding.prefix);
        uri.clone_into(&mut binding.uri);
        binding.used_by = 0;
        binding.hidden = match prefix {
            "" => Some(std::mem::replace(&mut self.default, index)),
            _ => self.by_prefix.insert(prefix.to_owned(), index),
        };
        binding
    }

    #[inline]
    pub(super) fn truncate(&mut self, len: usize) {
        while self.len > len {
            self.pop();
        }
    }

    fn pop(&mut self) {
        self.len -= 1;
        let Binding { prefix, hidden, .. } = &self.bindings[self.len];
        match (*hidden, prefix.as_str()) {
            (Some(hidden), "") => self.default = hidden,
            (Some(hidden), _) => drop(self.by_prefix.insert(prefix.clone(), hidden)),
            (None, _) => drop(self.by_prefix.remove(prefix)),
        }
    }
}

/// NSC: Reserved Prefixes and Namespace Names, and NSC: No Prefix Undeclaring
pub(super) fn check_binding(prefix: &str, uri: &str) -> io::Result<()> {
    if prefix == "xmlns" || uri == XMLNS_URI || (prefix == "xml") != (uri == XML_URI) {
        refuse!("the prefix {} cannot be bound to {}: one of them is reserved", Quoted(prefix), Quoted(uri));
    }
    if uri.is_empty() && !prefix.is_empty() {
        refuse!("the prefix {} needs a namespace", Quoted(prefix));
    }
    Ok(())
}
