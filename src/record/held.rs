//! What the elements around a record held when it began, in a form that records can share.

use std::ops::Range;
use std::sync::Arc;

use bumpalo::Bump;

use super::nodes::Nodes;
use super::tree::Tree;
use crate::event::NamespaceDecl;

/// A piece of this size gets no more, so that a change copies little of what owned records share.
const PIECE_SIZE: usize = 8 << 10;

/// Some children of one ancestor, in a tree without a source.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub tree: Arc<Tree>,
    /// Whether its first node is the ancestor itself, left open.
    pub is_head: bool,
}

impl Piece {
    pub(crate) fn nodes(&self) -> Nodes<'_> {
        Nodes::without_source(&self.tree)
    }

    /// The ancestor's descendants in this piece.
    pub(crate) fn content(&self) -> Range<usize> {
        usize::from(self.is_head)..self.tree.nodes.len()
    }
}

impl PartialEq for Piece {
    fn eq(&self, other: &Self) -> bool {
        self.is_head == other.is_head
            && (Arc::ptr_eq(&self.tree, &other.tree) || is_same(&self.tree, &other.tree))
    }
}

/// Whether two trees without a source have the same events.
pub(crate) fn is_same(one: &Tree, other: &Tree) -> bool {
    let arena = Bump::new();
    let events = |tree| Nodes::without_source(tree).events(0..tree.nodes.len(), &arena);
    events(one).eq(events(other))
}

/// The namespace declarations of the ancestors in `pieces`, innermost first.
pub(crate) fn inherited_decls(pieces: &[Piece]) -> impl Iterator<Item = NamespaceDecl<'_>> {
    pieces.iter().rev().filter(|piece| piece.is_head).flat_map(|piece| piece.nodes().decls(0))
}

/// The pieces of all ancestors, in document order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Held {
    pub pieces: Vec<Piece>,
    /// Something was left out for lack of room.
    pub is_cut: bool,
}

impl Held {
    /// The tree that takes the innermost ancestor's next child.
    pub(crate) fn room(&mut self) -> &mut Tree {
        if self.pieces.last().is_none_or(|last| last.tree.size() >= PIECE_SIZE) {
            self.pieces.push(Piece { tree: Arc::default(), is_head: false });
        }
        let last = self.pieces.len() - 1;
        Arc::make_mut(&mut self.pieces[last].tree)
    }
}
