//! The open elements, with their namespaces and the last tag's attributes.

use super::attributes::TagAttributes;
use super::open::OpenElements;
use super::scopes::NamespaceScopes;
use crate::hot::is_same;
use crate::selector::{Selector, Step};
use crate::token::tag::Tag;

/// End events that have no end tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Closing {
    None,
    /// That of `<a/>`, with where its name is. See `Sources::to_offset`.
    Empty(u64),
    /// Those that `lenient` adds, until this many elements are open.
    Until(usize),
}

pub(crate) struct Elements {
    pub open: OpenElements,
    pub scopes: NamespaceScopes,
    pub attributes: TagAttributes,
    /// A tag that the fast path has read, but could not finish.
    pub scanned: Option<Tag>,
    pub closing: Closing,
}

impl Elements {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        let (open, scopes, attributes) = (OpenElements::new(), Default::default(), TagAttributes::new());
        Self { open, scopes, attributes, scanned: None, closing: Closing::None }
    }

    /// Gives back the memory of huge tags that are over.
    pub(crate) fn shrink(&mut self) {
        self.attributes.shrink();
        self.scopes.shrink();
        self.open.shrink();
    }

    /// Forgets the elements below `depth`, without events.
    pub(crate) fn unwind(&mut self, depth: usize) {
        (depth..self.open.len()).for_each(|_| self.open.pop());
        self.scopes.unwind(depth);
        (self.scanned, self.closing) = (None, Closing::None);
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.closing == Closing::None
    }

    /// Whether the element at `depth` is one that `step` names.
    #[inline]
    pub(crate) fn is_named(&self, depth: usize, step: &Step) -> bool {
        let (element, written) = (self.open.get(depth), self.open.name_bytes(depth));
        step.matches(written, element.local_start as usize, || self.scopes.uri(element.binding))
    }

    /// Whether `selector` picks the open element at `depth`.
    #[inline(always)]
    pub(crate) fn is_selected(&self, depth: usize, selector: &Selector) -> bool {
        match selector.plain_name() {
            Some(name) => depth > 0 && is_same(name, self.open.name_bytes(depth)),
            None => selector.matches(depth, |depth, step| self.is_named(depth, step)),
        }
    }
}
