//! Reading the nodes of a tree, by their indexes.

use std::borrow::Cow;
use std::ops::Range;
use std::slice;

use bumpalo::Bump;
use fearless_simd::{Level, dispatch, prelude::*, u8x16};

use super::tag_items::TagItems;
use super::tree::{Details, KeptAttribute, Kind, Tree, widen};
use crate::event::{
    Attribute, AttributeSpan, Event, Extent, Name, NamespaceDecl, ProcessingInstruction, Resolved, StartTag,
};

/// A tree together with its source.
#[derive(Clone, Copy)]
pub(crate) struct Nodes<'a> {
    pub tree: &'a Tree,
    pub source: &'a str,
}

impl<'a> Nodes<'a> {
    /// For a tree in which all is copied.
    pub(crate) fn without_source(tree: &'a Tree) -> Self {
        Self { tree, source: "" }
    }

    #[inline(always)]
    pub(crate) fn get(self, extent: Extent) -> &'a str {
        self.tree.get(extent, self.source)
    }

    /// Spares the tests for the edges of characters.
    #[inline(always)]
    pub(crate) fn bytes(self, extent: Extent) -> &'a [u8] {
        &self.home(extent).as_bytes()[extent.range()]
    }

    /// The text that an extent is a part of.
    #[inline(always)]
    pub(crate) fn home(self, extent: Extent) -> &'a str {
        if extent.is_in_scratch() { self.tree.strings.as_str() } else { self.source }
    }

    /// Whether the text is only white space, which has the only bytes up to the space in XML.
    #[inline(always)]
    pub(crate) fn is_blank(self, extent: Extent) -> bool {
        let (rest, len) = (&self.home(extent).as_bytes()[extent.range().start..], extent.len());
        let Some(block) = rest.first_chunk::<16>() else { return rest[..len].trim_ascii_start().is_empty() };
        let is_space =
            dispatch!(Level::baseline(), simd => u8x16::from_slice(simd, block).simd_le(b' ').to_bitmask());
        let blank = is_space.trailing_ones() as usize;
        blank >= len || (blank == block.len() && rest[blank..len].trim_ascii_start().is_empty())
    }

    #[inline]
    pub(crate) fn name(self, index: usize) -> Name<'a> {
        let slot = &self.tree.nodes[index];
        Name {
            written: self.get(slot.text),
            namespace: self.get(slot.extra),
            local_start: slot.local_start as usize,
        }
    }

    #[inline(always)]
    pub(crate) fn details(self, index: usize) -> Option<&'a Details> {
        self.tree.details.get(self.tree.nodes[index].details as usize)
    }

    #[inline(always)]
    pub(crate) fn attributes(self, index: usize) -> AttributeIter<'a> {
        let slot = &self.tree.nodes[index];
        let (scratch, kept) = self.details(index).map_or(("", &[][..]), |details| {
            (self.get(details.scratch), &self.tree.attributes[widen(&details.attributes)])
        });
        AttributeIter {
            nodes: self,
            tag: &self.home(slot.text)[slot.text.range().start..],
            scratch,
            spans: self.tree.spans[slot.first_span as usize..][..slot.span_count as usize].iter(),
            kept: kept.iter(),
        }
    }

    #[inline]
    pub(crate) fn decls(self, index: usize) -> impl ExactSizeIterator<Item = NamespaceDecl<'a>> + Clone {
        let range = self.details(index).map_or(0..0, |details| widen(&details.decls));
        self.tree.decls[range].iter().map(move |kept| kept.lend(self.tree, self.source))
    }

    /// The name and value of each attribute and declaration, in the order written.
    #[inline(always)]
    pub(crate) fn in_tag(self, index: usize) -> impl Iterator<Item = (Extent, Extent)> {
        TagItems::of(self.tree, index).map(|item| (item.name, item.value))
    }

    #[cfg(feature = "serde")]
    pub(super) fn item_name(self, item: &super::tag_items::TagItem) -> Name<'a> {
        Name {
            written: self.get(item.name),
            namespace: self.get(item.namespace),
            local_start: item.local_start,
        }
    }

    #[inline]
    pub(crate) fn for_each_in_tag(self, index: usize, mut visit: impl FnMut(&'a str, &'a str)) {
        self.in_tag(index).for_each(|(name, value)| visit(self.get(name), self.get(value)));
    }

    /// The declarations on an element and on those around it in this tree, innermost first.
    pub(crate) fn decls_in_scope(self, index: usize) -> impl Iterator<Item = NamespaceDecl<'a>> {
        let all = &self.tree.details;
        let count = all.partition_point(|details| details.node as usize <= index);
        let innermost = all.get(self.tree.details_around(count, index as u32) as usize);
        std::iter::successors(innermost, |details| all.get(details.outer as usize))
            .flat_map(move |details| self.decls(details.node as usize))
    }

    /// The indexes of an element's descendants.
    #[inline(always)]
    pub(crate) fn inside(self, index: usize) -> Range<usize> {
        index + 1..self.tree.end_of(index)
    }

    /// The outermost nodes of `range`.
    #[inline(always)]
    pub(crate) fn siblings(self, mut range: Range<usize>) -> impl Iterator<Item = usize> + Clone {
        std::iter::from_fn(move || {
            let index = Some(range.start).filter(|&index| index < range.end)?;
            range.start = self.tree.end_of(index);
            Some(index)
        })
    }

    /// All the text and CDATA in `range`, joined.
    #[inline]
    pub(crate) fn text(self, range: Range<usize>) -> Cow<'a, str> {
        let mut texts =
            self.tree.nodes[range].iter().filter(|slot| slot.is_text()).map(|slot| self.get(slot.text));
        match (texts.next().unwrap_or_default(), texts.next()) {
            (only, None) => Cow::Borrowed(only),
            (first, Some(second)) => Cow::Owned([first, second].into_iter().chain(texts).collect()),
        }
    }

    pub(crate) fn instruction(self, index: usize) -> ProcessingInstruction<'a> {
        let slot = &self.tree.nodes[index];
        ProcessingInstruction { target: self.get(slot.text), data: self.get(slot.extra) }
    }

    fn start_tag(self, index: usize, arena: &'a Bump) -> StartTag<'a> {
        let AttributeIter { tag, scratch, spans, kept, .. } = self.attributes(index);
        let resolved = self.details(index).map_or(Resolved::NONE, |_| {
            let attributes = arena.alloc_slice_fill_iter(kept.map(|kept| kept.lend(self.tree, self.source)));
            arena.alloc(Resolved {
                scratch,
                attributes,
                namespace_decls: arena.alloc_slice_fill_iter(self.decls(index)),
            })
        });
        StartTag { name: self.name(index), source: tag, spans: spans.as_slice(), resolved }
    }

    /// The events of `range`. An element that reaches past it gets no end.
    pub(crate) fn events(self, range: Range<usize>, arena: &'a Bump) -> impl Iterator<Item = Event<'a>> {
        self.walk(range).map(move |edge| match edge {
            Edge::End(index) => Event::End(self.name(index)),
            Edge::Node(index) => match self.tree.nodes[index] {
                slot if slot.kind == Kind::Text => Event::Text(self.get(slot.text)),
                slot if slot.kind == Kind::CData => Event::CData(self.get(slot.text)),
                slot if slot.kind == Kind::Comment => Event::Comment(self.get(slot.text)),
                slot if slot.kind == Kind::Element => Event::Start(self.start_tag(index, arena)),
                _ => Event::ProcessingInstruction(self.instruction(index)),
            },
        })
    }

    /// Each node of `range`, and the end of each element.
    pub(crate) fn walk(self, mut range: Range<usize>) -> impl Iterator<Item = Edge> {
        let (slots, mut open) = (&self.tree.nodes, Vec::<usize>::new());
        std::iter::from_fn(move || {
            if let Some(index) = open.pop_if(|index| slots[*index].end as usize <= range.start) {
                return Some(Edge::End(index));
            }
            let index = range.next()?;
            open.extend((slots[index].kind == Kind::Element).then_some(index));
            Some(Edge::Node(index))
        })
    }
}

pub(crate) enum Edge {
    Node(usize),
    End(usize),
}

#[derive(Clone)]
pub(crate) struct AttributeIter<'a> {
    nodes: Nodes<'a>,
    tag: &'a str,
    scratch: &'a str,
    spans: slice::Iter<'a, AttributeSpan>,
    kept: slice::Iter<'a, KeptAttribute>,
}

impl<'a> Iterator for AttributeIter<'a> {
    type Item = Attribute<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Attribute<'a>> {
        let Some(span) = self.spans.next() else {
            return self.kept.next().map(|kept| kept.lend(self.nodes.tree, self.nodes.source));
        };
        let (name, value) = span
            .usual_parts(self.tag)
            .unwrap_or_else(|| (&self.tag[span.name.range()], span.value().slice(self.tag, self.scratch)));
        Some(Attribute { name: Name::plain(name), value, specified: true, declared_type: None })
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = self.spans.len() + self.kept.len();
        (len, Some(len))
    }
}

impl ExactSizeIterator for AttributeIter<'_> {}
