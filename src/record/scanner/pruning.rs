//! Leaving out of a record's tree what no field can reach.

use std::ops::Range;

use crate::document::{Document, NameSpan};
use crate::hot::is_same;
use crate::record::filling::{Filler, Halt, fill};
use crate::record::path::{Axis, FieldPath, Target};
use crate::record::tree::{FastTag, Tree};
use crate::selector::Step as NameTest;

/// The elements that paths lead through, by their local names. It may keep more than they need.
#[derive(Clone, Debug)]
pub(in crate::record) struct Pruning {
    /// The first stands for the record.
    wanted: Vec<Wanted>,
    /// For each open element of the tree, what is wanted of it.
    open: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
struct Wanted {
    children: Vec<(Box<str>, usize)>,
    /// A bit for the [`ending`] of each of those names.
    endings: u64,
    is_whole: bool,
}

impl Pruning {
    /// `None` if the paths need all of the record.
    pub(in crate::record) fn of<'p>(paths: impl IntoIterator<Item = &'p FieldPath>) -> Option<Self> {
        let mut wanted = vec![Wanted::default()];
        for branch in paths.into_iter().flat_map(FieldPath::branches).filter(|branch| branch.ups == 0) {
            let (mut at, mut is_whole) = (0, branch.target == Target::Element);
            for step in &branch.steps {
                let (Axis::Child, NameTest::Written(name) | NameTest::Expanded { local: name, .. }) =
                    (step.axis, &step.name)
                else {
                    is_whole = true;
                    break;
                };
                at = wanted[at].child(name.as_bytes()).unwrap_or_else(|| {
                    let new = wanted.len();
                    wanted[at].children.push((name.rsplit(':').next().unwrap_or(name).into(), new));
                    wanted[at].endings |= ending(name.as_bytes());
                    wanted.push(Wanted::default());
                    new
                });
            }
            wanted[at].is_whole |= is_whole;
        }
        (!wanted[0].is_whole).then(|| Self { wanted, open: vec![0] })
    }

    /// Reads on by the fast path, from inside so many elements that are left out. Tells whether it has
    /// come to the end of the record, which begins at `start`, and not to an event of the general path.
    #[inline(never)]
    pub(super) fn read(
        &mut self,
        document: &mut Document,
        text: &str,
        start: usize,
        skipped: usize,
        tree: &mut Tree,
    ) -> bool {
        let Self { wanted, open } = self;
        open.truncate(tree.depth());
        let (parent, bytes) = (&wanted[open[tree.depth() - 1]], text.as_bytes());
        let mut pruner = Pruner { wanted, open, parent, skipped, tree, text: bytes, base: start };
        matches!(fill(&mut pruner, document, text), Halt::End)
    }

    /// Whether to keep an element of this name in the innermost of `depth` open ones.
    pub(super) fn enters(&mut self, depth: usize, name: &[u8]) -> bool {
        self.open.truncate(depth);
        let parent = self.open[depth - 1];
        let own = if self.wanted[parent].is_whole { Some(parent) } else { self.wanted[parent].child(name) };
        self.open.extend(own);
        own.is_some()
    }

    /// Whether to keep all that is in the innermost of `depth` open elements.
    pub(super) fn keeps_content(&self, depth: usize) -> bool {
        self.wanted[self.open[depth - 1]].is_whole
    }
}

/// Fills a tree, whose source is the text from `base` on, with what is wanted.
struct Pruner<'p> {
    wanted: &'p [Wanted],
    open: &'p mut Vec<usize>,
    /// What is wanted of the tree's innermost open element.
    parent: &'p Wanted,
    /// How many elements are open in that, and left out.
    skipped: usize,
    tree: &'p mut Tree,
    text: &'p [u8],
    base: usize,
}

impl Pruner<'_> {
    /// What is wanted of an element that begins here, if anything.
    #[inline(always)]
    fn wants(&self, name: NameSpan) -> Option<usize> {
        match self.parent.is_whole {
            _ if self.skipped > 0 => None,
            true => self.open.last().copied(),
            false => self.parent.child(&self.text[name.start..name.end]),
        }
    }
}

impl Filler for Pruner<'_> {
    /// Nothing is left out of an element that is wanted whole.
    #[inline(always)]
    fn text(&mut self, text: Range<usize>) {
        if self.parent.is_whole {
            self.tree.fast_text(text, self.base);
        }
    }

    #[inline(always)]
    fn start(&mut self, tag: FastTag<'_>) {
        let Some(own) = self.wants(tag.name) else { return self.skipped += 1 };
        self.open.push(own);
        self.parent = &self.wanted[own];
        self.tree.fast_start(tag, self.base);
    }

    #[inline(always)]
    fn end(&mut self) -> bool {
        if self.skipped > 0 {
            self.skipped -= 1;
            return false;
        }
        self.tree.close();
        let [.., outer, _] = self.open[..] else { return true };
        self.open.pop();
        self.parent = &self.wanted[outer];
        false
    }

    #[inline(always)]
    fn leaf(&mut self, tag: FastTag<'_>, text: Range<usize>) {
        if self.wants(tag.name).is_some() {
            self.tree.fast_leaf(tag, text, self.base);
        }
    }

    #[inline(always)]
    fn drops_text(&self) -> bool {
        !self.parent.is_whole
    }
}

#[inline(always)]
fn ending(name: &[u8]) -> u64 {
    name.last().map_or(0, |byte| 1 << (byte % 64))
}

impl Wanted {
    #[inline(always)]
    fn child(&self, name: &[u8]) -> Option<usize> {
        if self.endings & ending(name) == 0 {
            return None;
        }
        let is_local_part = |local: &str| {
            let start = name.len().wrapping_sub(local.len());
            (start == 0 || name.get(start.wrapping_sub(1)) == Some(&b':'))
                && name.get(start..).is_some_and(|end| is_same(end, local.as_bytes()))
        };
        self.children.iter().find(|(local, _)| is_local_part(local)).map(|&(_, child)| child)
    }
}
