//! What lies behind the attribute views: the tag itself, a list made from it, or a copy.

use std::slice;

use bumpalo::collections::Vec as ArenaVec;

use crate::chars::XMLNS_URI;
use crate::hot::unlikely;
use crate::{AttributeType, Bump, NamespaceDecl, StartTag};

/// The most memory for lists and joined names that is kept from chunk to chunk.
pub(super) const KEPT_BYTES: usize = 256 << 10;

/// Gives back the memory of a huge list that is over.
pub(super) fn shrink(arena: &mut Bump) {
    if arena.allocated_bytes() > KEPT_BYTES {
        *arena = Bump::new();
    }
}

/// One attribute, over borrowed or owned strings.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Entry<S> {
    pub qname: S,
    pub namespace: Option<S>,
    pub local: S,
    pub value: S,
    pub declared_type: Option<AttributeType>,
}

impl<S> Entry<S> {
    #[inline]
    pub(super) fn map<'a, T>(&'a self, convert: impl Fn(&'a S) -> T) -> Entry<T> {
        Entry {
            qname: convert(&self.qname),
            namespace: self.namespace.as_ref().map(&convert),
            local: convert(&self.local),
            value: convert(&self.value),
            declared_type: self.declared_type,
        }
    }
}

impl<'a> From<crate::Attribute<'a>> for Entry<&'a str> {
    #[inline(always)]
    fn from(attribute: crate::Attribute<'a>) -> Self {
        let name = attribute.name();
        Self {
            qname: name.as_str(),
            namespace: name.namespace(),
            local: name.local(),
            value: attribute.value(),
            declared_type: attribute.declared_type(),
        }
    }
}

impl<'a> From<&NamespaceDecl<'a>> for Entry<&'a str> {
    fn from(decl: &NamespaceDecl<'a>) -> Self {
        let qname = decl.attribute_name();
        let local = decl.prefix().unwrap_or(qname);
        Self { qname, namespace: Some(XMLNS_URI), local, value: decl.uri(), declared_type: None }
    }
}

/// The attributes of one element, as a cursor that is cloned for each pass.
#[derive(Clone)]
pub(super) enum Entries<'a> {
    Tag(crate::Attributes<'a>),
    Listed(slice::Iter<'a, Entry<&'a str>>),
    Owned(slice::Iter<'a, Entry<Box<str>>>),
}

impl<'a> Entries<'a> {
    /// The next name as written and its value, which spares a tag's names being split.
    #[inline(always)]
    pub(super) fn next_pair(&mut self) -> Option<(&'a str, &'a str)> {
        if let Self::Tag(rest) = self {
            return rest.next().map(|attribute| (attribute.name().as_str(), attribute.value()));
        }
        self.next().map(|entry| (entry.qname, entry.value))
    }
}

impl<'a> Iterator for Entries<'a> {
    type Item = Entry<&'a str>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Tag(rest) => rest.next().map(Entry::from),
            Self::Listed(rest) => {
                unlikely();
                rest.next().copied()
            }
            Self::Owned(rest) => {
                unlikely();
                rest.next().map(|entry| entry.map(|text| &**text))
            }
        }
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        match self {
            Self::Tag(rest) => rest.size_hint(),
            Self::Listed(rest) => rest.size_hint(),
            Self::Owned(rest) => rest.size_hint(),
        }
    }

    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        match self {
            Self::Tag(rest) => rest.nth(n).map(Entry::from),
            Self::Listed(rest) => rest.nth(n).copied(),
            Self::Owned(rest) => rest.nth(n).map(|entry| entry.map(|text| &**text)),
        }
    }
}

impl ExactSizeIterator for Entries<'_> {}

/// The attributes of `tag` with `decls` in their places among them, and without defaults if `specified_only`.
pub(super) fn list<'a>(
    tag: &StartTag<'a>,
    decls: &[NamespaceDecl<'a>],
    specified_only: bool,
    arena: &'a Bump,
) -> &'a mut [Entry<&'a str>] {
    let mut entries = ArenaVec::with_capacity_in(tag.attributes().len() + decls.len(), arena);
    let (mut attributes, mut decls) = (tag.attributes(), decls.iter().peekable());
    loop {
        let next = match decls.next_if(|decl| decl.index() <= entries.len() || attributes.len() == 0) {
            Some(decl) => Some((decl.is_specified(), Entry::from(decl))),
            None => attributes.next().map(|attribute| (attribute.is_specified(), attribute.into())),
        };
        // Defaults come last.
        match next {
            Some((specified, entry)) if specified || !specified_only => entries.push(entry),
            _ => return entries.into_bump_slice_mut(),
        }
    }
}
