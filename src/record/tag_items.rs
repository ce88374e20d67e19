//! The attributes and namespace declarations of a tag, in the order written, before they are slices.

use std::slice;

use super::tree::{KeptAttribute, KeptDecl, Tree, widen};
use crate::event::{AttributeSpan, Extent};

#[cfg_attr(not(feature = "serde"), expect(dead_code))]
pub(super) struct TagItem {
    pub name: Extent,
    pub value: Extent,
    pub local_start: usize,
    pub is_declaration: bool,
    pub namespace: Extent,
}

impl TagItem {
    #[inline(always)]
    fn plain(name: Extent, value: Extent) -> Self {
        Self { name, value, local_start: 0, is_declaration: false, namespace: Extent::in_tag(0..0) }
    }
}

pub(super) struct TagItems<'a> {
    tag: Extent,
    scratch: Extent,
    spans: slice::Iter<'a, AttributeSpan>,
    kept: &'a [KeptAttribute],
    decls: &'a [KeptDecl],
    /// How many are still to come, and how many there are in all.
    left: u32,
    count: u32,
}

impl<'a> TagItems<'a> {
    #[inline(always)]
    pub(super) fn of(tree: &'a Tree, index: usize) -> Self {
        let slot = &tree.nodes[index];
        let spans = tree.spans[slot.first_span as usize..][..slot.span_count as usize].iter();
        let (scratch, kept, decls) =
            tree.details.get(slot.details as usize).map_or((slot.text, &[][..], &[][..]), |details| {
                (
                    details.scratch,
                    &tree.attributes[widen(&details.attributes)],
                    &tree.decls[widen(&details.decls)],
                )
            });
        let count = slot.span_count + (kept.len() + decls.len()) as u32;
        Self { tag: slot.text, scratch, spans, kept, decls, left: count, count }
    }
}

impl Iterator for TagItems<'_> {
    type Item = TagItem;

    #[inline(always)]
    fn next(&mut self) -> Option<TagItem> {
        self.left = self.left.checked_sub(1)?;
        if let [decl, rest @ ..] = self.decls
            && (decl.index < self.count - self.left || self.decls.len() > self.left as usize)
        {
            self.decls = rest;
            return Some(TagItem { is_declaration: true, ..TagItem::plain(decl.name, decl.uri) });
        }
        if let Some(span) = self.spans.next() {
            let within = |extent: Extent| extent.within(self.tag, self.scratch);
            return Some(TagItem::plain(within(span.name), within(span.value())));
        }
        let KeptAttribute { name, namespace, value, local_start, .. } = *self.kept.split_off_first()?;
        Some(TagItem { namespace, local_start: local_start as usize, ..TagItem::plain(name, value) })
    }
}
