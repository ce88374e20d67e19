//! Finding what a path takes, in document order.

use std::borrow::Cow;
use std::fmt;
use std::ops::{ControlFlow, Range};

use super::syntax::{Axis, Branch, Predicate, Step, Target};
use crate::record::element::Element;
use crate::record::held::Piece;
use crate::record::nodes::Nodes;
use crate::record::tree::Kind;
use crate::selector::Step as NameTest;

/// One thing that a [`FieldPath`](crate::FieldPath) took.
///
/// ```
/// use saxifrage::Records;
///
/// let xml = "<Event><Data Name='user'> ann </Data><Data Name='port'>22</Data></Event>";
/// let mut records = Records::new(xml.as_bytes(), "Event".parse()?);
/// let event = records.next_record()?.unwrap();
/// let pairs: Vec<_> = event.matches(&"Data[@Name]".parse()?).map(|data| (data.key(), data.text())).collect();
/// assert_eq!(pairs, [(Some("user"), "ann".into()), (Some("port"), "22".into())]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Match<'a> {
    found: Found<'a>,
    key: Option<&'a str>,
}

#[derive(Clone, Copy)]
enum Found<'a> {
    Element(Element<'a>),
    /// All the pieces from an ancestor's own on.
    Ancestor(&'a [Piece]),
    Text(&'a str),
    Number(u64),
}

impl<'a> Match<'a> {
    pub(crate) fn of_text(text: &'a str) -> Self {
        Self { found: Found::Text(text), key: None }
    }

    pub(crate) fn of_number(number: u64) -> Self {
        Self { found: Found::Number(number), key: None }
    }

    /// An element's text without the white space at its ends, or any other value as it is.
    #[inline]
    pub fn text(&self) -> Cow<'a, str> {
        match self.untrimmed() {
            text if matches!(self.found, Found::Text(_)) => text,
            Cow::Borrowed(text) => Cow::Borrowed(text.trim()),
            Cow::Owned(text) => {
                Cow::Owned(if text.trim().len() < text.len() { text.trim().to_owned() } else { text })
            }
        }
    }

    /// The value with all its white space.
    #[inline]
    pub fn untrimmed(&self) -> Cow<'a, str> {
        match self.found {
            Found::Element(element) => element.text(),
            Found::Ancestor(pieces) => {
                Cow::Owned(pieces.iter().map(|piece| piece.nodes().text(piece.content())).collect())
            }
            Found::Text(text) => Cow::Borrowed(text),
            Found::Number(number) => Cow::Owned(number.to_string()),
        }
    }

    /// The element, if the path took a whole one. An ancestor of the record is not whole yet.
    pub fn element(&self) -> Option<Element<'a>> {
        if let Found::Element(element) = self.found { Some(element) } else { None }
    }

    /// The value of the attribute in the path's last predicate of the form `[@Name]`.
    pub fn key(&self) -> Option<&'a str> {
        self.key
    }
}

impl fmt::Debug for Match<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Match").field("text", &self.untrimmed()).field("key", &self.key).finish()
    }
}

/// An element that some steps have reached.
#[derive(Clone, Copy)]
struct Hit<'a> {
    /// After the last piece of the ancestors comes the record.
    piece: usize,
    index: usize,
    key: Option<&'a str>,
}

/// A match's place in document order: its piece, its node, and its attribute counted from 1.
type Order = (usize, usize, usize);

type Flow = ControlFlow<()>;

/// A record and what its ancestors held.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub record: Nodes<'a>,
    pub pieces: &'a [Piece],
}

impl<'a> Search<'a> {
    /// Gives each match to `visit`, until that breaks.
    pub(crate) fn run(&self, branches: &[Branch], visit: &mut dyn FnMut(Match<'a>) -> Flow) -> Flow {
        if let [only] = branches {
            return self.branch(only, &mut |_, found| visit(found));
        }
        let mut all = Vec::new();
        for branch in branches {
            self.branch(branch, &mut |order, found| {
                all.push((order, found));
                Flow::Continue(())
            })?;
        }
        all.sort_by_key(|(order, _)| *order);
        all.dedup_by_key(|(order, _)| *order);
        all.into_iter().try_for_each(|(_, found)| visit(found))
    }

    pub(crate) fn first(&self, branches: &[Branch]) -> Option<Match<'a>> {
        let mut first: Option<(Order, Match<'a>)> = None;
        for branch in branches {
            let _ = self.branch(branch, &mut |order, found| {
                if first.is_none_or(|(earliest, _)| order < earliest) {
                    first = Some((order, found));
                }
                Flow::Break(())
            });
        }
        first.map(|(_, found)| found)
    }

    #[inline]
    fn nodes(&self, piece: usize) -> Nodes<'a> {
        self.pieces.get(piece).map_or(self.record, Piece::nodes)
    }

    #[inline]
    fn is_ancestor(&self, hit: Hit<'a>) -> bool {
        hit.index == 0 && self.pieces.get(hit.piece).is_some_and(|piece| piece.is_head)
    }

    fn branch(&self, branch: &Branch, visit: &mut dyn FnMut(Order, Match<'a>) -> Flow) -> Flow {
        let mut heads = (0..self.pieces.len()).rev().filter(|&at| self.pieces[at].is_head);
        let Some(piece) = branch.ups.checked_sub(1).map_or(Some(self.pieces.len()), |more| heads.nth(more))
        else {
            return Flow::Continue(());
        };
        let start = Hit { piece, index: 0, key: None };
        let arrive = &mut |hit| self.take(hit, &branch.target, visit);
        // Below a step to any depth, one hit can hold another, and their own hits interleave.
        if branch.steps.iter().rev().skip(1).all(|step| step.axis == Axis::Child) {
            self.descend(start, &branch.steps, arrive)
        } else {
            self.all_hits(start, &branch.steps).into_iter().try_for_each(arrive)
        }
    }

    fn descend(&self, from: Hit<'a>, steps: &[Step], arrive: &mut dyn FnMut(Hit<'a>) -> Flow) -> Flow {
        match steps {
            [] => arrive(from),
            [last] => self.step(from, last, arrive),
            [step, rest @ ..] => self.step(from, step, &mut |hit| self.descend(hit, rest, arrive)),
        }
    }

    /// Takes each step for all hits at once, and so visits no node twice in a step.
    fn all_hits(&self, start: Hit<'a>, steps: &[Step]) -> Vec<Hit<'a>> {
        steps.iter().fold(vec![start], |hits, step| {
            let (mut next, mut searched) = (Vec::new(), (0, 0));
            for hit in hits {
                if step.axis == Axis::Child || (hit.piece, hit.index) >= searched {
                    let _ = self.step(hit, step, &mut |found| {
                        next.push(found);
                        Flow::Continue(())
                    });
                    let end = self.nodes(hit.piece).tree.end_of(hit.index);
                    searched = if self.is_ancestor(hit) { (self.pieces.len(), 0) } else { (hit.piece, end) };
                }
            }
            next.sort_by_key(|hit| (hit.piece, hit.index));
            next
        })
    }

    fn step(&self, from: Hit<'a>, step: &Step, visit: &mut dyn FnMut(Hit<'a>) -> Flow) -> Flow {
        if step.axis == Axis::SelfOrDescendant {
            visit(from)?;
        }
        let mut place = 0;
        self.scan(from, self.nodes(from.piece).inside(from.index), step, &mut place, visit)?;
        if self.is_ancestor(from) {
            for (at, piece) in self.pieces.iter().enumerate().skip(from.piece + 1) {
                self.scan(Hit { piece: at, ..from }, 0..piece.tree.nodes.len(), step, &mut place, visit)?;
                if piece.is_head && step.axis == Axis::Child {
                    break;
                }
            }
        }
        Flow::Continue(())
    }

    /// Tries `step` on a range of nodes in the piece of `from`. `place` counts the candidates for `[n]`.
    #[inline]
    fn scan(
        &self,
        from: Hit<'a>,
        mut range: Range<usize>,
        step: &Step,
        place: &mut usize,
        visit: &mut dyn FnMut(Hit<'a>) -> Flow,
    ) -> Flow {
        let nodes = self.nodes(from.piece);
        let slots = &nodes.tree.nodes[..range.end];
        while let Some(slot) = slots.get(range.start) {
            let index = range.start;
            range.start += 1;
            if slot.kind != Kind::Element {
                continue;
            } else if step.axis == Axis::Child {
                range.start = slot.end as usize;
            }
            let is_named = match &step.name {
                NameTest::Written(name) => {
                    name.len() == slot.text.len() && name.as_bytes() == nodes.bytes(slot.text)
                }
                other => other.names(nodes.name(index)),
            };
            let mut hit = Hit { index, ..from };
            if is_named && step.predicates.iter().all(|predicate| passes(predicate, nodes, &mut hit, place)) {
                visit(hit)?;
            }
        }
        Flow::Continue(())
    }

    fn take(&self, hit: Hit<'a>, target: &Target, visit: &mut dyn FnMut(Order, Match<'a>) -> Flow) -> Flow {
        let (Hit { piece, index, key }, nodes) = (hit, self.nodes(hit.piece));
        let Target::Attribute(name) = target else {
            let found = match self.pieces.get(..=piece) {
                _ if self.is_ancestor(hit) => Found::Ancestor(&self.pieces[piece..]),
                around => Found::Element(Element { nodes, index, around: around.unwrap_or(self.pieces) }),
            };
            return visit((piece, index, 0), Match { found, key });
        };
        let mut named = nodes.attributes(index).zip(1..).filter(|(attribute, _)| name.names(attribute.name));
        named.try_for_each(|(attribute, at)| {
            visit((piece, index, at), Match { found: Found::Text(attribute.value), key })
        })
    }
}

fn passes<'a>(predicate: &Predicate, nodes: Nodes<'a>, hit: &mut Hit<'a>, place: &mut usize) -> bool {
    if let Predicate::Place(wanted) = predicate {
        *place += 1;
        return place == wanted;
    }
    let value = predicate.value_in(nodes.attributes(hit.index));
    if predicate.is_key() {
        hit.key = value;
    }
    value.is_some()
}
