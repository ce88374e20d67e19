//! Matching children against a content model.
//!
//! The states are the model's name nodes, as in Glushkov's automaton. Its table of transitions can
//! be quadratic in the model, so none is built: whether one name may follow another is read off
//! their lowest common ancestor. Nodes are numbered in preorder, so of two ancestors of a node the
//! higher has the smaller number.

use std::collections::HashMap;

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

/// The nodes that bear one name.
#[derive(Clone, Debug, Default)]
struct Bearers {
    all: Vec<usize>,
    first: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Matcher {
    nodes: Vec<Node>,
    names: HashMap<Box<str>, Bearers>,
}

impl Matcher {
    pub(super) fn new(particles: &[Particle<Box<str>>]) -> Self {
        let children = |parent: usize| {
            let end = parent + particles[parent].size;
            let within = move |child: usize| (child < end).then_some(child);
            std::iter::successors(within(parent + 1), move |&child| within(child + particles[child].size))
        };
        let mut nodes = vec![Node::default(); particles.len()];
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
        let mut names: HashMap<Box<str>, Bearers> = HashMap::new();
        for (at, particle) in particles.iter().enumerate() {
            if matches!(particle.quantifier, Quantifier::ZeroOrMore | Quantifier::OneOrMore) {
                nodes[at].repeater = Some(at);
                nodes[at].followers.0 = nodes[at].followers.0.min(at);
            }
            if particle.kind == ContentKind::Name {
                let bearers = names.entry(particle.name.clone()).or_default();
                bearers.all.push(at);
                bearers.first.extend((nodes[at].first_of == 0).then_some(at));
            }
            Self::hand_down(&mut nodes, at, &children(at).collect::<Vec<_>>());
        }
        Self { nodes, names }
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

    /// A name that the model has more than once. Which one is not left to the hasher.
    pub(super) fn repeated_name(&self) -> Option<&str> {
        self.names.iter().filter(|row| row.1.all.len() > 1).map(|row| &**row.0).min()
    }

    /// Whether the content may end in this state. Before the first child, the state is empty.
    pub(super) fn accepts(&self, state: &[usize]) -> bool {
        if state.is_empty() {
            self.nodes[0].nullable
        } else {
            state.iter().any(|&at| self.nodes[at].last_of == 0)
        }
    }

    /// Puts the state after a child into `next`, which stays empty if the child is not allowed.
    /// Gives the steps that it took, and stops early after `budget` of them.
    pub(super) fn step(&self, state: &[usize], name: &str, next: &mut Vec<usize>, budget: u64) -> u64 {
        next.clear();
        let Some(bearers) = self.names.get(name) else { return 0 };
        if state.is_empty() {
            next.extend(&bearers.first);
        }
        let mut steps = next.len() as u64;
        for &from in state {
            let (start, end) = self.nodes[from].followers;
            let skipped = bearers.all.partition_point(|&to| to < start.min(from + 1));
            for &to in bearers.all[skipped..].iter().take_while(|&&to| to < end) {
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

    fn follows(&self, from: usize, to: usize) -> bool {
        let (last_of, first_of) = (self.nodes[from].last_of, self.nodes[to].first_of);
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
