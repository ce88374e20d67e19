//! Matching children against a content model.
//!
//! The states are the model's name nodes, as in Glushkov's automaton. Its table of transitions can
//! be quadratic in the model, so none is built: whether one name may follow another is read off
//! their lowest common ancestor. Nodes are numbered in preorder, so of two ancestors of a node the
//! higher has the smaller number.

use std::ops::Range;

use super::names::{Key, Names, capacity};
use super::strings::{Span, Strings};
use crate::event::{ContentKind, Particle, Quantifier};

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    parent: usize,
    /// An ancestor chosen so that any ancestor is reached in a logarithmic number of steps.
    jump: usize,
    depth: usize,
    end: usize,
    is_sequence: bool,
    nullable: bool,
    /// How many earlier siblings cannot be left out.
    required_before: usize,
    /// The highest ancestors that can begin, and end, with this node.
    first_of: usize,
    last_of: usize,
    /// The lowest ancestor, itself included, that repeats.
    repeater: Option<usize>,
    /// Whatever may follow it lies in this range of nodes.
    followers: (usize, usize),
}

/// The nodes of a model that bear one name, and those of them that can come first, as parts of `lists`.
#[derive(Clone, Debug)]
struct Bearers {
    all: Range<usize>,
    first: Range<usize>,
}

/// The nodes and the names of one of the [`Models`].
#[derive(Clone, Debug)]
pub(super) struct Model {
    nodes: Range<usize>,
    names: Range<usize>,
}

/// All the content models of a DTD. A node's number counts from its model's first.
#[derive(Clone, Debug, Default)]
pub(super) struct Models {
    nodes: Vec<Node>,
    /// Their scope is where the model's nodes begin.
    names: Names,
    bearers: Vec<Bearers>,
    lists: Vec<usize>,
    /// While a model is added, the children of one node, and each name's number with its node.
    children: Vec<usize>,
    named: Vec<(usize, usize)>,
}

impl Models {
    pub(super) fn clear(&mut self) {
        self.nodes.clear();
        self.names.clear();
        self.bearers.clear();
        self.lists.clear();
    }

    /// The bytes of memory that it holds, but for those few that follow the count of nodes.
    pub(super) fn capacity(&self) -> usize {
        capacity(&self.nodes) + self.names.capacity()
    }

    pub(super) fn add(&mut self, particles: &[Particle<Span>], strings: &Strings) -> Model {
        let children = |parent: usize| {
            let end = parent + particles[parent].size;
            let within = move |child: usize| (child < end).then_some(child);
            std::iter::successors(within(parent + 1), move |&child| within(child + particles[child].size))
        };
        let (start, first_name) = (self.nodes.len(), self.names.len());
        self.nodes.resize(start + particles.len(), Node::default());
        let nodes = &mut self.nodes[start..];
        for (at, particle) in particles.iter().enumerate().rev() {
            nodes[at].end = at + particle.size;
            nodes[at].is_sequence = particle.kind == ContentKind::Sequence;
            nodes[at].nullable = matches!(particle.quantifier, Quantifier::Optional | Quantifier::ZeroOrMore)
                || match particle.kind {
                    ContentKind::Name => false,
                    ContentKind::Choice => children(at).any(|child| nodes[child].nullable),
                    ContentKind::Sequence => children(at).all(|child| nodes[child].nullable),
                    _ => true,
                };
        }
        nodes[0].followers = (usize::MAX, particles.len());
        self.named.clear();
        for (at, particle) in particles.iter().enumerate() {
            if matches!(particle.quantifier, Quantifier::ZeroOrMore | Quantifier::OneOrMore) {
                nodes[at].repeater = Some(at);
                nodes[at].followers.0 = nodes[at].followers.0.min(at);
            }
            if particle.kind == ContentKind::Name {
                self.named.push((self.names.insert(start, &strings[particle.name]).0, at));
            }
            self.children.clear();
            self.children.extend(children(at));
            Self::hand_down(nodes, at, &self.children);
        }
        self.named.sort_unstable();
        for bearers in self.named.chunk_by(|one, other| one.0 == other.0) {
            let (all, from) = (bearers.iter().map(|&(_, at)| at), self.lists.len());
            self.lists.extend(all.clone().chain(all.filter(|&at| nodes[at].first_of == 0)));
            let middle = from + bearers.len();
            self.bearers.push(Bearers { all: from..middle, first: middle..self.lists.len() });
        }
        Model { nodes: start..self.nodes.len(), names: first_name..self.names.len() }
    }

    /// Fills in what the children of `at` inherit from it and from their siblings.
    fn hand_down(nodes: &mut [Node], at: usize, children: &[usize]) {
        let parent = nodes[at];
        let (above, beyond) = (nodes[parent.jump], nodes[nodes[parent.jump].jump]);
        let jump = if parent.depth - above.depth == above.depth - beyond.depth { above.jump } else { at };
        let mut required_before = 0;
        for &child in children {
            let first_of = if required_before == 0 { parent.first_of } else { child };
            let (depth, repeater) = (parent.depth + 1, parent.repeater);
            nodes[child] =
                Node { parent: at, jump, depth, required_before, first_of, repeater, ..nodes[child] };
            required_before += usize::from(parent.is_sequence && !nodes[child].nullable);
        }
        let mut next_required_end = None;
        for &child in children.iter().rev() {
            (nodes[child].last_of, nodes[child].followers) = match next_required_end {
                Some(end) => (child, (usize::MAX, end)),
                None => (parent.last_of, parent.followers),
            };
            if parent.is_sequence && !nodes[child].nullable {
                next_required_end = Some(nodes[child].end);
            }
        }
    }

    /// A name that the model has more than once: of several, the least.
    pub(super) fn repeated_name(&self, model: &Model) -> Option<&str> {
        let repeated = model.names.clone().filter(|&number| self.bearers[number].all.len() > 1);
        repeated.map(|number| self.names.name(number)).min()
    }

    #[inline]
    pub(super) fn matcher(&self, model: &Model) -> Matcher<'_> {
        Matcher { models: self, scope: model.nodes.start, nodes: &self.nodes[model.nodes.clone()] }
    }
}

pub(super) struct Matcher<'m> {
    models: &'m Models,
    scope: usize,
    nodes: &'m [Node],
}

impl Matcher<'_> {
    /// Whether the content may end in this state. Before the first child, the state is empty.
    #[inline]
    pub(super) fn accepts(&self, state: &[usize]) -> bool {
        if state.is_empty() {
            self.nodes[0].nullable
        } else {
            state.iter().any(|&at| self.nodes[at].last_of == 0)
        }
    }

    /// Puts the state after a child into `next`, which stays empty if the child is not allowed.
    /// Gives the steps that it took, and stops early after `budget` of them.
    pub(super) fn step(&self, state: &[usize], name: Key<'_>, next: &mut Vec<usize>, budget: u64) -> u64 {
        next.clear();
        let Models { names, bearers, lists, .. } = self.models;
        let Some(bearers) = names.find(self.scope, name).map(|number| &bearers[number]) else { return 0 };
        let all = &lists[bearers.all.clone()];
        if state.is_empty() {
            next.extend(&lists[bearers.first.clone()]);
        }
        let mut steps = next.len() as u64;
        for &from in state {
            let (start, end) = self.nodes[from].followers;
            let skipped = all.partition_point(|&to| to < start.min(from + 1));
            for &to in all[skipped..].iter().take_while(|&&to| to < end) {
                steps += 1;
                if steps > budget {
                    return steps;
                }
                next.extend(self.follows(from, to).then_some(to));
            }
        }
        next.sort_unstable();
        next.dedup();
        steps
    }

    /// The one state after a child, if [`step`](Self::step) would find that in its first step.
    #[inline(always)]
    pub(super) fn plain_step(&self, state: &[usize], name: Key<'_>) -> Option<usize> {
        let Models { names, bearers, lists, .. } = self.models;
        let Bearers { all, first } = bearers.get(names.find(self.scope, name)?)?;
        let to = *lists.get(all.start).filter(|_| all.len() == 1)?;
        match *state {
            [] => !first.is_empty(),
            [from] => self.follows(from, to),
            _ => false,
        }
        .then_some(to)
    }

    #[inline]
    fn follows(&self, from: usize, to: usize) -> bool {
        let (last_of, first_of) = (self.nodes[from].last_of, self.nodes[to].first_of);
        // All that can end a model that repeats may be followed by all that can begin it.
        if (last_of, first_of, self.nodes[0].repeater) == (0, 0, Some(0)) {
            return true;
        }
        let (left, right) = (self.branch(from, to), self.branch(to, from));
        let fork = &self.nodes[if from == to { from } else { self.nodes[left].parent }];
        let required_between = self.nodes[left].required_before + usize::from(!self.nodes[left].nullable);
        let in_order =
            fork.is_sequence && left < right && self.nodes[right].required_before == required_between;
        (in_order && last_of <= left && first_of <= right) || fork.repeater >= Some(last_of.max(first_of))
    }

    /// The highest ancestor of `at`, itself included, that does not hold `other`.
    fn branch(&self, mut at: usize, other: usize) -> usize {
        let holds = |at: usize| (at..self.nodes[at].end).contains(&other);
        while !holds(self.nodes[at].parent) {
            at = if holds(self.nodes[at].jump) { self.nodes[at].parent } else { self.nodes[at].jump };
        }
        at
    }
}
