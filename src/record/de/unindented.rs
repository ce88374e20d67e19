//! The tree of a whole document without its indentation, which only `$inner` can see.

use std::ops::Range;

use crate::document::Document;
use crate::event::Extent;
use crate::record::filling::{Filler, Halt, fill};
use crate::record::nodes::Nodes;
use crate::record::tree::{FastTag, Tree};

/// Fills `tree` with all but the white space that has an element on one side and a tag on the other.
#[inline(never)]
pub(crate) fn fill_unindented(tree: &mut Tree, document: &mut Document, text: &str) -> Halt {
    fill(&mut Unindented { tree, text, last: Last::Other }, document, text)
}

struct Unindented<'t> {
    tree: &'t mut Tree,
    text: &'t str,
    last: Last,
}

/// What came before.
#[derive(Clone, Copy)]
enum Last {
    StartTag,
    Element,
    Other,
}

impl Filler for Unindented<'_> {
    #[inline(always)]
    fn text(&mut self, text: Range<usize>) {
        let is_apart = !matches!(
            (self.last, self.text.as_bytes().get(text.end + 1)),
            (Last::Other, _) | (Last::StartTag, Some(b'/')) | (_, None | Some(b'!' | b'?'))
        );
        let nodes = Nodes { tree: self.tree, source: self.text };
        if is_apart && nodes.is_blank(Extent::in_tag(text.clone())) {
            self.tree.is_unindented = true;
        } else {
            self.tree.fast_text(text, 0);
        }
    }

    #[inline(always)]
    fn start(&mut self, tag: FastTag<'_>) {
        self.tree.fast_start(tag, 0);
        self.last = Last::StartTag;
    }

    #[inline(always)]
    fn end(&mut self) -> bool {
        self.tree.close();
        self.last = Last::Element;
        false
    }

    #[inline(always)]
    fn leaf(&mut self, tag: FastTag<'_>, text: Range<usize>) {
        self.tree.fast_leaf(tag, text, 0);
        self.last = Last::Element;
    }
}
