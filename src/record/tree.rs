//! An element and all that it holds, as flat arrays in document order.

use std::ops::Range;
use std::sync::OnceLock;

use super::strings::{Strings, extent_within};
use crate::document::{NameSpan, Progress};
use crate::event::{
    Attribute, AttributeSpan, AttributeType, EntityKind, Event, Extent, Name, NamespaceDecl, Repair,
    StartTag, Violation,
};
use crate::limits::KEPT_CAPACITY;
use crate::position::{OwnedEntityPosition, Position};

/// In a link to [`Details`], none.
pub(crate) const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Element,
    Text,
    CData,
    Comment,
    Instruction,
}

/// One node. Its descendants follow it directly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    /// An element's name, an instruction's target, or else the content.
    pub text: Extent,
    /// An element's namespace, or an instruction's data.
    pub extra: Extent,
    /// For an element, the index after its last descendant. While it is open, this is past every
    /// index, and holds the [link](Tree::innermost) to its parent.
    pub end: u32,
    pub local_start: u32,
    /// The attributes that are spans of the tag, which begins where `text` does.
    pub first_span: u32,
    pub span_count: u32,
    pub details: u32,
    pub kind: Kind,
}

/// What only some tags have.
#[derive(Clone, Debug)]
pub(crate) struct Details {
    pub node: u32,
    /// The details of the nearest enclosing element that has any.
    pub outer: u32,
    /// The rewritten values of the tag's spans.
    pub scratch: Extent,
    pub attributes: Range<u32>,
    pub decls: Range<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct KeptAttribute {
    pub name: Extent,
    pub namespace: Extent,
    pub value: Extent,
    pub local_start: u32,
    specified: bool,
    declared_type: Option<AttributeType>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct KeptDecl {
    pub name: Extent,
    pub uri: Extent,
    pub index: u32,
    specified: bool,
}

#[derive(Clone, Debug)]
struct KeptViolation {
    constraint: &'static str,
    message: Extent,
    position: Position,
    entity: Option<OwnedEntityPosition>,
}

/// A start tag of the fast path, as offsets into the document's text.
#[derive(Clone, Copy)]
pub(crate) struct FastTag<'d> {
    pub name: NameSpan,
    pub spans: &'d [AttributeSpan],
    pub namespace: &'d str,
    /// Where to find its declarations and rewritten values, if it has any.
    pub details: Option<Progress<'d>>,
}

impl<'d> FastTag<'d> {
    /// The tag that a document has just read.
    #[inline(always)]
    pub(crate) fn new(progress: Progress<'d>, name: NameSpan, has_details: bool) -> Self {
        let (spans, namespace) = (progress.spans(), progress.namespace(name.binding));
        Self { name, spans, namespace, details: has_details.then_some(progress) }
    }
}

/// The lengths of a tree's arrays, to go back to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mark {
    pub nodes: usize,
    spans: usize,
    details: usize,
    attributes: usize,
    decls: usize,
    strings: usize,
    innermost: u32,
    depth: usize,
}

/// The nodes of a record, the first of which is its element.
///
/// Each call takes the `source`: the decoded text from the record's first byte on, which may move
/// and grow between calls. What lies in it is kept as offsets, and the rest is copied.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tree {
    pub nodes: Vec<Slot>,
    pub spans: Vec<AttributeSpan>,
    pub details: Vec<Details>,
    pub attributes: Vec<KeptAttribute>,
    pub decls: Vec<KeptDecl>,
    pub strings: Strings,
    pub repairs: Vec<Repair>,
    /// White space between elements has been left out.
    #[cfg(feature = "serde")]
    pub is_unindented: bool,
    violations: Vec<KeptViolation>,
    /// The index after that of the innermost open element, or 0.
    innermost: u32,
    depth: usize,
    /// For each node, text that is made once the tree is whole.
    made: OnceLock<Box<[OnceLock<Box<str>>]>>,
}

impl Tree {
    /// A tree must not be read if its [`size`](Self::size) or its source's length is past this.
    pub(crate) const MAX_SIZE: usize = (1 << 31) - 1;

    /// For a whole document. Room that is not used is never touched, and costs less than growing.
    #[cfg(feature = "serde")]
    pub(crate) fn for_source(source: &str) -> Self {
        let mut tree = Self::default();
        let _ = tree.nodes.try_reserve(source.len() / 16);
        let _ = tree.spans.try_reserve(source.len() / 32);
        tree.strings.reserve(source.len());
        tree
    }

    /// Takes any event from the record's start to its end, and the reports that precede its start.
    #[inline(always)]
    pub(crate) fn push(&mut self, event: Event<'_>, source: &str) {
        match event {
            Event::Start(tag) => self.start(tag, source),
            Event::End(_) => self.close(),
            Event::Text(text) => self.text(text, source),
            Event::CData(text) => self.leaf(Kind::CData, text, source),
            other => self.push_rare(other, source),
        }
    }

    #[inline(never)]
    fn push_rare(&mut self, event: Event<'_>, source: &str) {
        match event {
            Event::Repair(repair) => self.repairs.push(repair),
            Event::Violation(violation) => self.violations.push(KeptViolation {
                constraint: violation.constraint,
                message: self.strings.copy(violation.message),
                position: violation.position,
                entity: violation.entity.map(OwnedEntityPosition::new),
            }),
            Event::IgnorableWhitespace(text) => self.text(text, source),
            Event::Comment(text) => self.leaf(Kind::Comment, text, source),
            Event::ProcessingInstruction(instruction) => {
                let (target, data) = (
                    self.strings.keep(instruction.target, source),
                    self.strings.keep(instruction.data, source),
                );
                self.nodes.push(Slot { extra: data, ..Slot::leaf(Kind::Instruction, target) });
            }
            Event::SkippedEntity(entity) if entity.kind == EntityKind::General && !entity.in_markup => {
                self.text(&format!("&{};", entity.name), "");
            }
            _ => {}
        }
    }

    /// Adds text to the innermost open element. With an empty `source`, it is copied.
    #[inline(always)]
    pub(crate) fn text(&mut self, text: &str, source: &str) {
        self.leaf(Kind::Text, text, source);
    }

    #[inline(always)]
    fn leaf(&mut self, kind: Kind, text: &str, source: &str) {
        let text = self.strings.keep(text, source);
        self.nodes.push(Slot::leaf(kind, text));
    }

    #[inline(always)]
    pub(crate) fn start(&mut self, tag: StartTag<'_>, source: &str) {
        let StartTag { name, spans, resolved, .. } = tag;
        let is_plain = resolved.scratch.is_empty()
            && resolved.attributes.is_empty()
            && resolved.namespace_decls.is_empty();
        let (text, details) = match extent_within(name.written, source) {
            Some(text) if is_plain => (text, NONE),
            _ => self.keep_tag(&tag, source),
        };
        let namespace = self.strings.namespace(name.namespace);
        let slot = self.element(text, name.local_start as u32, namespace, spans);
        self.open(Slot { details, ..slot });
    }

    /// Adds the text of a token, in a text where the source begins at `base`.
    #[inline(always)]
    pub(crate) fn fast_text(&mut self, text: Range<usize>, base: usize) {
        self.nodes.push(Slot::leaf(Kind::Text, Extent::in_tag(text.start - base..text.end - base)));
    }

    /// Like [`start`](Self::start), without slices.
    #[inline(always)]
    pub(crate) fn fast_start(&mut self, tag: FastTag<'_>, base: usize) {
        let details = tag.details.map_or(NONE, |progress| self.keep_details(tag.name.start - base, progress));
        let slot = self.fast_element(tag, base);
        self.open(Slot { details, ..slot });
    }

    /// Adds a whole element, whose tag has no details and whose only content is this text.
    #[inline(always)]
    pub(crate) fn fast_leaf(&mut self, tag: FastTag<'_>, text: Range<usize>, base: usize) {
        let (slot, index) = (self.fast_element(tag, base), self.nodes.len() as u32);
        if text.is_empty() {
            self.nodes.push(Slot { end: index + 1, ..slot });
        } else {
            let text = Slot::leaf(Kind::Text, Extent::in_tag(text.start - base..text.end - base));
            self.nodes.extend([Slot { end: index + 2, ..slot }, text]);
        }
    }

    #[inline(always)]
    fn fast_element(&mut self, tag: FastTag<'_>, base: usize) -> Slot {
        let FastTag { name, spans, namespace, .. } = tag;
        let namespace = self.strings.bound(name.binding, namespace);
        self.element(Extent::in_tag(name.start - base..name.end - base), name.local_start, namespace, spans)
    }

    /// Keeps the spans of an element, and gives its slot.
    #[inline(always)]
    fn element(&mut self, text: Extent, local_start: u32, extra: Extent, spans: &[AttributeSpan]) -> Slot {
        let (first_span, span_count) = (self.spans.len() as u32, spans.len() as u32);
        match *spans {
            [] => {}
            [only] => self.spans.push(only),
            [first, second] => self.spans.extend([first, second]),
            _ => self.spans.extend_from_slice(spans),
        }
        Slot { text, extra, end: 0, local_start, first_span, span_count, details: NONE, kind: Kind::Element }
    }

    #[inline(always)]
    fn open(&mut self, slot: Slot) {
        self.nodes.push(Slot { end: !self.innermost, ..slot });
        (self.innermost, self.depth) = (self.nodes.len() as u32, self.depth + 1);
    }

    /// Keeps the declarations and rewritten values of the tag whose name is at `start` in the source.
    #[inline(never)]
    fn keep_details(&mut self, start: usize, progress: Progress<'_>) -> u32 {
        let (tag, first_decl) = (Extent::in_tag(start..start), self.decls.len() as u32);
        for ((span, plain), earlier) in progress.declarations().zip(0..) {
            let (name, uri) = (span.name.within(tag, tag), span.value().within(tag, tag));
            self.strings.note_declaration(uri.len());
            self.decls.push(KeptDecl { name, uri, index: plain + earlier, specified: true });
        }
        if let [.., last] = self.decls[first_decl as usize..]
            && let Some(binding) = progress.last_binding()
        {
            self.strings.note_binding(binding, last.uri);
        }
        self.add_details(progress.rewritten(), self.attributes.len() as u32, first_decl)
    }

    /// For the next node, whose attributes and declarations have been kept from these indexes on.
    #[inline(always)]
    fn add_details(&mut self, rewritten: &str, first_attribute: u32, first_decl: u32) -> u32 {
        let node = self.nodes.len() as u32;
        self.details.push(Details {
            node,
            outer: self.details_around(self.details.len(), node),
            scratch: if rewritten.is_empty() { Extent::EMPTY } else { self.strings.copy(rewritten) },
            attributes: first_attribute..self.attributes.len() as u32,
            decls: first_decl..self.decls.len() as u32,
        });
        self.details.len() as u32 - 1
    }

    /// Keeps what is more than spans of the source, and gives the name and the link to the details.
    #[inline(never)]
    fn keep_tag(&mut self, tag: &StartTag<'_>, source: &str) -> (Extent, u32) {
        let (strings, resolved, name_len) = (&mut self.strings, tag.resolved, tag.name.written.len());
        let name = extent_within(tag.name.written, source).unwrap_or_else(|| {
            let parts = tag.spans.iter().flat_map(|span| [span.name, span.value()]);
            let ends = parts.filter(|part| !part.is_in_scratch()).map(|part| part.range().end);
            let start = strings.copy(&tag.source[..ends.fold(name_len, usize::max)]).range().start;
            Extent::in_scratch(start..start + name_len)
        });
        let has_rewritten =
            !resolved.scratch.is_empty() && tag.spans.iter().any(|span| span.value().is_in_scratch());
        if !has_rewritten && resolved.attributes.is_empty() && resolved.namespace_decls.is_empty() {
            return (name, NONE);
        }
        let (first_attribute, first_decl) = (self.attributes.len() as u32, self.decls.len() as u32);
        for decl in resolved.namespace_decls {
            strings.note_declaration(decl.uri.len());
            self.decls.push(KeptDecl {
                name: strings.keep(decl.name, source),
                uri: strings.keep(decl.uri, source),
                index: decl.index as u32,
                specified: decl.specified,
            });
        }
        for attribute in resolved.attributes {
            self.attributes.push(KeptAttribute {
                name: strings.keep(attribute.name.written, source),
                namespace: strings.namespace(attribute.name.namespace),
                value: strings.keep(attribute.value, source),
                local_start: attribute.name.local_start as u32,
                specified: attribute.specified,
                declared_type: attribute.declared_type,
            });
        }
        (
            name,
            self.add_details(if has_rewritten { resolved.scratch } else { "" }, first_attribute, first_decl),
        )
    }

    /// The details of the innermost element that is or holds `node`, given how many begin up to it.
    pub(crate) fn details_around(&self, count: usize, node: u32) -> u32 {
        let mut link = (count as u32).wrapping_sub(1);
        while let Some(details) = self.details.get(link as usize)
            && self.nodes[details.node as usize].end <= node
        {
            link = details.outer;
        }
        link
    }

    /// Ends the innermost open element, if there is one.
    #[inline(always)]
    pub(crate) fn close(&mut self) {
        let end = self.nodes.len() as u32;
        if let Some(slot) = self.nodes.get_mut((self.innermost as usize).wrapping_sub(1)) {
            (self.innermost, self.depth) = (!std::mem::replace(&mut slot.end, end), self.depth - 1);
        }
    }

    /// How many elements are open.
    #[inline(always)]
    pub(crate) fn depth(&self) -> usize {
        self.depth
    }

    /// The bytes that it holds, beside the source.
    #[inline]
    pub(crate) fn size(&self) -> usize {
        size_of_val(&*self.nodes)
            + size_of_val(&*self.spans)
            + size_of_val(&*self.details)
            + size_of_val(&*self.attributes)
            + size_of_val(&*self.decls)
            + size_of_val(&*self.repairs)
            + size_of_val(&*self.violations)
            + self.strings.as_str().len()
    }

    pub(crate) fn violations(&self) -> impl ExactSizeIterator<Item = Violation<'_>> {
        self.violations.iter().map(|kept| Violation {
            constraint: kept.constraint,
            message: self.get(kept.message, ""),
            position: kept.position,
            entity: kept.entity.as_ref().map(OwnedEntityPosition::borrow),
        })
    }

    #[inline(always)]
    pub(crate) fn get<'a>(&'a self, extent: Extent, source: &'a str) -> &'a str {
        extent.slice(source, self.strings.as_str())
    }

    /// Lets text that is made from several nodes be borrowed. Each node has room for one.
    #[cfg(feature = "serde")]
    pub(crate) fn made(&self, index: usize, make: impl FnOnce() -> String) -> &str {
        let all = self.made.get_or_init(|| self.nodes.iter().map(|_| OnceLock::new()).collect());
        all[index].get_or_init(|| make().into())
    }

    /// The index after the node at `index` and its descendants.
    #[inline(always)]
    pub(crate) fn end_of(&self, index: usize) -> usize {
        match &self.nodes[index] {
            Slot { kind: Kind::Element, end, .. } => (*end as usize).min(self.nodes.len()),
            _ => index + 1,
        }
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark {
            nodes: self.nodes.len(),
            spans: self.spans.len(),
            details: self.details.len(),
            attributes: self.attributes.len(),
            decls: self.decls.len(),
            strings: self.strings.as_str().len(),
            innermost: self.innermost,
            depth: self.depth,
        }
    }

    /// Drops the nodes that came after `mark`. The elements that were open then must still be.
    #[inline(always)]
    pub(crate) fn rewind(&mut self, mark: Mark) {
        self.nodes.truncate(mark.nodes);
        self.spans.truncate(mark.spans);
        self.details.truncate(mark.details);
        self.attributes.truncate(mark.attributes);
        self.decls.truncate(mark.decls);
        self.strings.truncate(mark.strings);
        (self.innermost, self.depth) = (mark.innermost, mark.depth);
        self.made.take();
    }

    /// Empties it, and gives back the memory that one huge record took.
    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        let has_only_source =
            self.details.is_empty() && self.strings.as_str().is_empty() && self.repairs.is_empty();
        if !has_only_source
            || self.made.get().is_some()
            || self.nodes.len() + self.spans.len() > KEPT_CAPACITY / size_of::<Slot>()
        {
            return self.clear_all();
        }
        self.nodes.clear();
        self.spans.clear();
        self.strings.forget_addresses();
        (self.innermost, self.depth) = (0, 0);
    }

    #[inline(never)]
    fn clear_all(&mut self) {
        if self.size() > KEPT_CAPACITY {
            *self = Self::default();
        }
        self.rewind(Mark::default());
        self.repairs.clear();
        self.violations.clear();
    }
}

impl Slot {
    #[inline(always)]
    fn leaf(kind: Kind, text: Extent) -> Self {
        let extra = Extent::in_tag(0..0);
        Self { text, extra, end: 0, local_start: 0, first_span: 0, span_count: 0, details: 0, kind }
    }

    /// An element's name without its prefix.
    #[cfg(feature = "serde")]
    #[inline(always)]
    pub(crate) fn local(&self) -> Extent {
        self.text.skip(self.local_start as usize)
    }

    #[inline(always)]
    pub(crate) fn is_text(&self) -> bool {
        matches!(self.kind, Kind::Text | Kind::CData)
    }
}

impl KeptAttribute {
    #[inline]
    pub(crate) fn lend<'a>(&self, tree: &'a Tree, source: &'a str) -> Attribute<'a> {
        let (written, namespace) = (tree.get(self.name, source), tree.get(self.namespace, source));
        Attribute {
            name: Name { written, namespace, local_start: self.local_start as usize },
            value: tree.get(self.value, source),
            specified: self.specified,
            declared_type: self.declared_type,
        }
    }
}

impl KeptDecl {
    #[inline]
    pub(crate) fn lend<'a>(&self, tree: &'a Tree, source: &'a str) -> NamespaceDecl<'a> {
        let (name, uri) = (tree.get(self.name, source), tree.get(self.uri, source));
        NamespaceDecl { name, uri, specified: self.specified, index: self.index as usize }
    }
}

#[inline(always)]
pub(super) fn widen(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}
