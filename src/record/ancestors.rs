//! Keeping what lies around the records, for `..` paths and inherited namespaces.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use bumpalo::Bump;

use super::held::{Held, Piece, is_same};
use super::nodes::Nodes;
use super::path::{FieldPath, Needs, Progress, UNNEEDED};
use super::tree::{Kind, Mark, Tree};
use crate::event::{Event, StartTag};

/// Once an element holds this many bytes, it keeps only the first child of each new name.
const HELD_SIZE: usize = 1 << 20;

/// The most that is kept in all, beside the start tags of open elements. Closed elements get only
/// half of it, so that they leave room for the next record's parent.
const TOTAL_SIZE: usize = 8 << 20;

/// Takes the events between records, in memory that does not grow with their number.
///
/// Any open element may turn out to be an ancestor. It waits in `pending` until a record begins in
/// it, and is then *settled*: moved to `held`, which is what records see.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ancestors {
    held: Arc<Held>,
    pending: Tree,
    open: Vec<Level>,
    /// How many of `open` are settled.
    settled: usize,
    /// The bytes in `held`.
    settled_size: usize,
    /// What the fields need, if they are known.
    needs: Option<Arc<Needs>>,
    /// How far those paths have got at each open element.
    progress: Vec<Progress>,
    /// A tree that an ancestor has left, for the next.
    spare: Option<Arc<Tree>>,
    /// How `held` was after the last record, if that one's parent has got more since.
    before_gap: Option<Fill>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Fill {
    pieces: usize,
    last_piece: Mark,
    size: usize,
}

#[derive(Clone, Debug, PartialEq)]
struct Level {
    /// Where it begins in `pending`, while it is there.
    mark: Mark,
    /// The bytes kept before it.
    size_before: usize,
    first_progress: usize,
    /// The depth of the outermost element from which a path needs it, or needs all its content.
    needed_from: usize,
    whole_from: usize,
    /// The names of its children, once it holds [`HELD_SIZE`].
    names: Option<BTreeSet<Box<str>>>,
    is_cut: bool,
}

impl Ancestors {
    /// Keeps what any path might need, within bounds. An element that held records goes with them.
    pub(crate) fn new() -> Self {
        Self::default()
    }

    /// Keeps what these paths need, which for most is nothing but start tags.
    pub(crate) fn for_fields<'p>(fields: impl IntoIterator<Item = &'p FieldPath>) -> Self {
        Self { needs: Some(Arc::new(Needs::of(fields))), ..Self::default() }
    }

    /// What a record sees, after [`begin_record`](Self::begin_record).
    #[inline]
    pub(crate) fn held(&self) -> &Arc<Held> {
        &self.held
    }

    /// How many elements are open.
    #[inline]
    pub(crate) fn depth(&self) -> usize {
        self.open.len()
    }

    /// Whether a path may ask for more of them than their namespaces.
    #[inline]
    pub(crate) fn may_be_read(&self) -> bool {
        self.needs.as_ref().is_none_or(|needs| needs.climbs)
    }

    /// Forgets all that it has been given.
    pub(crate) fn clear(&mut self) {
        *self = Self { needs: self.needs.take(), ..Self::default() };
    }

    /// Takes an event from outside the records.
    #[inline]
    pub(crate) fn push(&mut self, event: Event<'_>) {
        match event {
            Event::Start(tag) => self.start(tag),
            Event::End(_) => self.close(),
            // White space between records would fill the room.
            Event::Text(text) | Event::IgnorableWhitespace(text) | Event::CData(text)
                if self.settled < self.open.len() || !text.trim_ascii_start().is_empty() =>
            {
                self.content(event, text.len());
            }
            Event::SkippedEntity(entity) => self.content(event, entity.name.len()),
            _ => {}
        }
    }

    /// Ends the elements deeper than `depth`.
    pub(crate) fn truncate(&mut self, depth: usize) {
        while self.open.len() > depth {
            self.close();
        }
    }

    /// To be called at each record's start tag, which is not pushed.
    #[inline]
    pub(crate) fn begin_record(&mut self) {
        self.before_gap = None;
        if self.settled < self.open.len() {
            self.settle();
        }
    }

    /// Forgets what the last record's parent has got since, which has turned out to be the rest of another.
    pub(crate) fn forget_gap(&mut self) {
        if let Some(before) = self.before_gap.take_if(|_| self.settled == self.open.len()) {
            let pieces = &mut Arc::make_mut(&mut self.held).pieces;
            pieces.truncate(before.pieces);
            Arc::make_mut(&mut pieces[before.pieces - 1].tree).rewind(before.last_piece);
            self.settled_size = before.size;
        }
    }

    fn size(&self) -> usize {
        self.settled_size + self.pending.size()
    }

    fn start(&mut self, tag: StartTag<'_>) {
        let (first_progress, parent) = (self.progress.len(), self.open.last());
        let (needed_from, whole_from) = match (&self.needs, parent) {
            (None, _) => (0, 0),
            (Some(needs), None) => (UNNEEDED, if needs.takes_ancestor_text() { 1 } else { UNNEEDED }),
            (Some(needs), Some(parent)) => {
                let (needed, whole) =
                    needs.enter(tag, self.open.len(), &mut self.progress, parent.first_progress);
                (needed.min(parent.whole_from), whole.min(parent.whole_from))
            }
        };
        let (mark, size_before) = (self.pending.mark(), self.size());
        self.open.push(Level {
            mark,
            size_before,
            first_progress,
            needed_from,
            whole_from,
            names: None,
            is_cut: false,
        });
        self.pending.strings.forget_addresses();
        self.pending.start(tag, "");
    }

    fn content(&mut self, event: Event<'_>, len: usize) {
        let (size, is_settled) = (self.size(), self.settled == self.open.len());
        let Some(level) = self.open.last_mut().filter(|level| level.whole_from != UNNEEDED) else { return };
        if size + len > TOTAL_SIZE || (is_settled && size + len - level.size_before > HELD_SIZE) {
            self.note_cut();
        } else if is_settled {
            self.add_to_settled(|tree, _| tree.push(event, ""));
        } else {
            self.pending.push(event, "");
        }
    }

    fn note_cut(&mut self) {
        if let Some(level) = self.open.last_mut() {
            level.is_cut = true;
        }
        if self.settled == self.open.len() && !self.held.is_cut {
            Arc::make_mut(&mut self.held).is_cut = true;
        }
    }

    fn add_to_settled(&mut self, add: impl FnOnce(&mut Tree, &Tree)) {
        if let (None, pieces @ [.., last]) = (self.before_gap, &self.held.pieces[..]) {
            self.before_gap =
                Some(Fill { pieces: pieces.len(), last_piece: last.tree.mark(), size: self.settled_size });
        }
        let tree = Arc::make_mut(&mut self.held).room();
        let before = tree.size();
        add(tree, &self.pending);
        self.settled_size += tree.size() - before;
    }

    fn close(&mut self) {
        let Some(mut level) = self.open.pop() else { return };
        self.progress.truncate(level.first_progress);
        let held_records = self.settled > self.open.len();
        if held_records {
            self.unsettle(&mut level);
        }
        self.pending.close();
        let is_needed = level.needed_from <= self.open.len() && !self.open.is_empty();
        let is_kept = is_needed && self.has_room_for(&level);
        if is_needed && (level.is_cut || !is_kept) {
            self.note_cut();
        }
        if let Some(parent) = self.open.last_mut().filter(|_| is_needed) {
            parent.needed_from = parent.needed_from.min(level.needed_from);
        }
        let is_in_settled = self.settled == self.open.len();
        if is_kept && is_in_settled {
            self.add_to_settled(|tree, pending| append(tree, pending, 0..pending.nodes.len()));
        }
        if !is_kept || is_in_settled {
            self.pending.rewind(level.mark);
        }
        self.before_gap.take_if(|_| held_records);
    }

    /// Whether the innermost open element can keep its child that has just ended.
    fn has_room_for(&mut self, child: &Level) -> bool {
        let (size, is_in_settled) = (self.size(), self.settled == self.open.len());
        let Some(parent) = self.open.last_mut().filter(|_| size <= TOTAL_SIZE / 2) else { return false };
        if parent.names.is_none() && size.saturating_sub(parent.size_before) <= HELD_SIZE {
            return true;
        }
        let pending = Nodes::without_source(&self.pending);
        let names = parent.names.get_or_insert_with(|| {
            if !is_in_settled {
                return names_in(pending, parent.mark.nodes + 1..child.mark.nodes).collect();
            }
            let pieces = &self.held.pieces[last_head(&self.held)..];
            pieces.iter().flat_map(|piece| names_in(piece.nodes(), piece.content())).collect()
        });
        let name = pending.name(child.mark.nodes).written;
        !names.contains(name) && names.insert(name.into())
    }

    fn settle(&mut self) {
        let (held, mut end) = (Arc::make_mut(&mut self.held), self.pending.nodes.len());
        let first = held.pieces.len();
        for level in self.open[self.settled..].iter_mut().rev() {
            let mut tree = self.spare.take().unwrap_or_default();
            append(Arc::make_mut(&mut tree), &self.pending, level.mark.nodes..end);
            held.pieces.push(Piece { tree, is_head: true });
            held.is_cut |= level.is_cut;
            end = std::mem::take(&mut level.mark).nodes;
        }
        held.pieces[first..].reverse();
        for (level, piece) in self.open[self.settled..].iter_mut().zip(&held.pieces[first..]) {
            level.size_before = self.settled_size;
            self.settled_size += piece.tree.size();
        }
        self.settled = self.open.len();
        self.pending.clear();
    }

    /// Takes the innermost ancestor, which has ended, out of `held`, and back to `pending` if a path needs it.
    fn unsettle(&mut self, level: &mut Level) {
        if self.needs.is_none() {
            level.needed_from = UNNEEDED;
        }
        let held = Arc::make_mut(&mut self.held);
        for mut piece in held.pieces.drain(last_head(held)..) {
            if level.needed_from <= self.open.len() {
                append(&mut self.pending, &piece.tree, 0..piece.tree.nodes.len());
            }
            if let Some(tree) = Arc::get_mut(&mut piece.tree) {
                tree.clear();
                self.spare = Some(piece.tree);
            }
        }
        held.is_cut = held.is_cut && self.open.iter().any(|level| level.is_cut);
        (self.settled, self.settled_size) = (self.open.len(), level.size_before);
    }
}

/// Equal ancestors answer every path alike, now and after the same events.
impl PartialEq for Ancestors {
    fn eq(&self, other: &Self) -> bool {
        (self.settled, &self.open, &self.progress) == (other.settled, &other.open, &other.progress)
            && (&self.held, self.before_gap) == (&other.held, other.before_gap)
            && is_same(&self.pending, &other.pending)
    }
}

fn last_head(held: &Held) -> usize {
    held.pieces.iter().rposition(|piece| piece.is_head).unwrap_or(0)
}

fn names_in(nodes: Nodes<'_>, range: Range<usize>) -> impl Iterator<Item = Box<str>> {
    let elements = nodes.siblings(range).filter(move |&index| nodes.tree.nodes[index].kind == Kind::Element);
    elements.map(move |index| nodes.name(index).written.into())
}

/// Copies nodes from one tree without a source to another.
fn append(to: &mut Tree, from: &Tree, range: Range<usize>) {
    to.strings.forget_addresses();
    Nodes::without_source(from).events(range, &Bump::new()).for_each(|event| to.push(event, ""));
}
