//! What one attempt to fill a value knows, and the text that it hands out.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use super::absent;
use super::fields::Form;
use super::mismatch::{Cause, Mismatch, Result};
use super::scalar::Scalar;
use crate::event::{Extent, Name};
use crate::hot::inner_slice;
use crate::record::element::Element;
use crate::record::held::Piece;
use crate::record::nodes::Nodes;
use crate::record::tree::{Kind, NONE, Slot, Tree};

/// How many structs and maps may be open at once.
const MAX_DEPTH: usize = 128;

/// Half of the stack of a spawned thread. It stops types with huge frames before [`MAX_DEPTH`]
/// does, and those that recurse without reading anything.
const MAX_STACK: usize = 1 << 20;

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// What outlives the value, so that it can be borrowed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lasting<'de> {
    /// The tree's source, or else empty.
    pub source: &'de str,
    pub tree: Option<&'de Tree>,
}

/// How an element looks to the buffer that serde fills for `flatten` and for tagged and untagged
/// enums. The buffer does not say what it is for, so these are tried in turn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Buffering {
    /// A map, as for any other `deserialize_any`.
    Maps,
    /// A string if it has only text, and a sequence if it repeats.
    BareText,
    /// The same, whatever attributes stand with the text.
    AnyText,
}

impl Buffering {
    pub(super) fn next(self) -> Option<Self> {
        match self {
            Self::Maps => Some(Self::BareText),
            Self::BareText => Some(Self::AnyText),
            Self::AnyText => None,
        }
    }
}

pub(super) struct Context<'de, 't> {
    pub nodes: Nodes<'t>,
    pub slots: &'t [Slot],
    around: &'t [Piece],
    lasting: Lasting<'de>,
    pub buffering: Buffering,
    pub has_buffered: Cell<bool>,
    /// Something is now known of the type that would change this attempt.
    pub has_learnt: Cell<bool>,
    /// The type has asked for what an [unindented](Tree::is_unindented) tree lacks.
    pub misses_indentation: Cell<bool>,
    pub has_required: bool,
    /// The last element that was read as a map or a list, and so not as text.
    pub opened: Cell<usize>,
    /// For keys that are no slice of the input.
    pub key: RefCell<String>,
    /// The nodes that a list has taken ahead of their turn. It is empty until there is one.
    pub taken: RefCell<Vec<bool>>,
    depth: Cell<usize>,
    stack_start: usize,
}

#[inline(always)]
fn stack_address() -> usize {
    let local = 0u8;
    std::ptr::from_ref(&local).addr()
}

impl<'de, 't> Context<'de, 't> {
    #[inline]
    pub(super) fn new(first: Element<'t>, lasting: Lasting<'de>, buffering: Buffering) -> Self {
        Self {
            nodes: first.nodes,
            slots: &first.nodes.tree.nodes,
            around: first.around,
            lasting,
            buffering,
            has_buffered: Cell::new(false),
            has_learnt: Cell::new(false),
            misses_indentation: Cell::new(false),
            has_required: absent::has_required(),
            opened: Cell::new(usize::MAX),
            key: RefCell::default(),
            taken: RefCell::default(),
            depth: Cell::new(0),
            stack_start: stack_address(),
        }
    }

    /// To be called before a type is given a way to recurse.
    #[inline(always)]
    pub(super) fn check_stack(&self) -> Result<()> {
        if self.stack_start.abs_diff(stack_address()) <= MAX_STACK { Ok(()) } else { Err(self.too_deep()) }
    }

    #[inline(always)]
    pub(super) fn enter(&self) -> Result<()> {
        if self.depth.get() >= MAX_DEPTH {
            return Err(self.too_deep());
        }
        self.check_stack()?;
        self.depth.set(self.depth.get() + 1);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn leave(&self, index: usize) {
        self.depth.set(self.depth.get() - 1);
        self.opened.set(index);
    }

    #[cold]
    fn too_deep(&self) -> Mismatch {
        let message = match self.depth.get() {
            MAX_DEPTH.. => format!("values nest deeper than the limit of {MAX_DEPTH}"),
            depth => format!("values nest too deep: at a depth of {depth}, they take 1 MiB of stack"),
        };
        Mismatch::new(Cause::Other, message, None)
    }

    /// Puts `@name` at the start of the buffer, and gives its length.
    #[inline(never)]
    pub(super) fn write_attribute_key(&self, name: Extent) -> usize {
        // A copy of fixed width costs less than one of the exact length.
        const WIDTH: usize = 24;
        let (mut key, start) = (self.key.borrow_mut(), name.range().start);
        key.clear();
        key.reserve(1 + WIDTH);
        key.push('@');
        match inner_slice(self.nodes.home(name), start, start + WIDTH) {
            Some(wide) if name.len() <= WIDTH => key.push_str(wide),
            _ => key.push_str(self.nodes.get(name)),
        }
        1 + name.len()
    }

    /// Puts any key in the buffer, and gives its length.
    #[inline(never)]
    pub(super) fn write_key(&self, form: Form, mark: &str, name: Name<'_>) -> usize {
        let mut key = self.key.borrow_mut();
        form.write(&mut key, mark, name);
        key.len()
    }

    #[inline(always)]
    pub(super) fn scalar(&self, extent: Extent) -> Scalar<'de, 't> {
        let Range { start, end } = extent.range();
        match inner_slice(self.lasting.source, start, end) {
            Some(text) if !extent.is_in_scratch() => Scalar::lasting(text),
            _ => self.other_scalar(extent),
        }
    }

    #[inline(never)]
    fn other_scalar(&self, extent: Extent) -> Scalar<'de, 't> {
        match self.lasting.tree {
            Some(tree) => Scalar::lasting(tree.get(extent, self.lasting.source)),
            None if extent.len() == 0 => Scalar::lasting(""),
            None => Scalar::passing(self.nodes.get(extent)),
        }
    }

    /// Text that is made from several nodes, and that the tree keeps at `index`.
    fn made(&self, index: usize, make: impl FnOnce() -> String) -> Scalar<'de, 't> {
        match self.lasting.tree {
            Some(tree) => Scalar::lasting(tree.made(index, make)),
            None => Scalar::passing(self.nodes.tree.made(index, make)),
        }
    }

    /// The text of some nodes, among which there must be no element.
    #[inline(always)]
    pub(super) fn text(&self, range: Range<usize>) -> Result<Scalar<'de, 't>> {
        match &self.slots[range.clone()] {
            [only] if only.is_text() => Ok(self.scalar(only.text)),
            [] => Ok(Scalar::lasting("")),
            _ => self.joined(range),
        }
    }

    #[inline(never)]
    fn joined(&self, range: Range<usize>) -> Result<Scalar<'de, 't>> {
        self.refuse_elements(range.clone())?;
        let mut texts = self.slots[range.clone()].iter().filter(|slot| slot.is_text() && slot.text.len() > 0);
        Ok(match (texts.next(), texts.next()) {
            (None, _) => Scalar::lasting(""),
            (Some(only), None) => self.scalar(only.text),
            _ => self.made(range.start, || self.nodes.text(range).into_owned()),
        })
    }

    /// Like [`text`](Self::text), for a type that keeps the string.
    #[inline(never)]
    pub(super) fn string(&self, range: Range<usize>) -> Result<String> {
        self.refuse_elements(range.clone())?;
        let texts = self.slots[range].iter().filter(|slot| slot.is_text());
        let mut string = String::with_capacity(texts.clone().map(|slot| slot.text.len()).sum());
        string.extend(texts.map(|slot| self.nodes.get(slot.text)));
        Ok(string)
    }

    fn refuse_elements(&self, range: Range<usize>) -> Result<()> {
        match self.slots[range].iter().find(|slot| slot.kind == Kind::Element) {
            Some(slot) => Err(self.not_text(slot)),
            None => Ok(()),
        }
    }

    #[cold]
    pub(super) fn not_text(&self, element: &Slot) -> Mismatch {
        let name = crate::quote::Quoted(self.nodes.get(element.text));
        let hint = "to keep the markup, use a struct with a field renamed `$inner`";
        Mismatch::new(Cause::Other, format!("expected text, found the element {name}"), Some(hint))
    }

    pub(super) fn inner_xml(&self, index: usize) -> Scalar<'de, 't> {
        let content = self.nodes.inside(index);
        let xml = Element { nodes: self.nodes, index, around: self.around }.inner_xml();
        // The source is as good as the copy where the two are alike, and lasts longer.
        let tag_start = self.slots[index].text.range().start;
        let written = self.lasting.source.get(tag_start..).and_then(|rest| rest.split_once('>'));
        match written.and_then(|(_, rest)| rest.get(..xml.len())) {
            _ if content.is_empty() => Scalar::lasting(""),
            Some(written) if written == xml => Scalar::lasting(written),
            _ => self.made(index, || xml),
        }
    }

    /// The end of the nodes from `start` on that are no elements, and whether all their text is white space.
    #[inline(always)]
    pub(super) fn run(&self, start: usize, end: usize) -> (usize, bool) {
        let (mut index, mut is_blank, slots) = (start, true, &self.slots[..end]);
        while let Some(slot) = slots.get(index).filter(|slot| slot.kind != Kind::Element) {
            is_blank &= !slot.is_text() || self.nodes.is_blank(slot.text);
            index += 1;
        }
        (index, is_blank)
    }

    /// Whether the node is an element with `xsi:nil="true"`.
    #[inline(always)]
    pub(super) fn is_nil(&self, index: usize) -> bool {
        self.slots.get(index).is_some_and(|slot| {
            slot.details != NONE && !self.nodes.tree.attributes.is_empty() && self.has_nil(index)
        })
    }

    fn has_nil(&self, index: usize) -> bool {
        let kept = self.nodes.details(index).is_some_and(|details| !details.attributes.is_empty());
        kept && self.slots[index].kind == Kind::Element
            && self.nodes.attributes(index).any(|attribute| {
                attribute.name.is(XSI, "nil") && matches!(attribute.value.trim_ascii(), "true" | "1")
            })
    }
}
