//! Finding the values of all plain paths in one walk.

use crate::hot::is_same;
use crate::record::{Axis, FieldPath, Kind, NONE, Nodes, Target};
use crate::selector::Step as NameTest;
use crate::table::cell::trimmed;

/// For a step that has had several matches. Like [`NONE`], it is the index of no node.
const MANY: u32 = NONE - 1;

/// Paths that are only names as written, from the record down. Each step that they share is taken once.
#[derive(Debug)]
pub(super) struct PlainPaths {
    /// Each comes after the one that leads to it.
    forks: Vec<Fork>,
    /// For each step, the node that it has reached. The first stands for the record.
    reached: Vec<u32>,
}

/// The steps that follow one.
#[derive(Debug)]
struct Fork {
    from: usize,
    steps: Vec<(Box<[u8]>, usize)>,
}

/// Where a path ends.
#[derive(Debug)]
pub(super) struct PathEnd {
    step: usize,
    attribute: Option<Box<[u8]>>,
}

impl PlainPaths {
    pub(super) fn new() -> Self {
        Self { forks: Vec::new(), reached: vec![0] }
    }

    /// `None` if the path is not plain.
    pub(super) fn add(&mut self, path: &FieldPath) -> Option<PathEnd> {
        let written = |test: &NameTest| match test {
            NameTest::Written(name) => Some(Box::<[u8]>::from(name.as_bytes())),
            _ => None,
        };
        let [branch] = path.branches() else { return None };
        let names = branch.steps.iter().map(|step| {
            written(&step.name).filter(|_| step.axis == Axis::Child && step.predicates.is_empty())
        });
        let names = names.collect::<Option<Vec<_>>>().filter(|_| branch.ups == 0)?;
        let attribute = match &branch.target {
            // A declaration is no attribute.
            Target::Attribute(name) => Some(written(name).filter(|name| !name.starts_with(b"xmlns"))?),
            Target::Element => None,
        };
        Some(PathEnd { step: names.into_iter().fold(0, |from, name| self.step(from, name)), attribute })
    }

    fn step(&mut self, from: usize, name: Box<[u8]>) -> usize {
        let fork = self.forks.iter().position(|fork| fork.from == from).unwrap_or_else(|| {
            self.forks.push(Fork { from, steps: Vec::new() });
            self.forks.len() - 1
        });
        let steps = &mut self.forks[fork].steps;
        steps.iter().find(|(known, _)| *known == name).map(|&(_, step)| step).unwrap_or_else(|| {
            steps.push((name, self.reached.len()));
            self.reached.push(NONE);
            self.reached.len() - 1
        })
    }

    #[inline]
    pub(super) fn walk(&mut self, nodes: Nodes<'_>) {
        for Fork { from, steps } in &self.forks {
            steps.iter().for_each(|&(_, step)| self.reached[step] = NONE);
            let parent = self.reached[*from] as usize;
            let Some(slot) = nodes.tree.nodes.get(parent) else { continue };
            let (mut index, slots) = (parent + 1, &nodes.tree.nodes[..slot.end as usize]);
            while let Some(slot) = slots.get(index) {
                if slot.kind != Kind::Element {
                    index += 1;
                    continue;
                }
                let own = nodes.bytes(slot.text);
                if let Some(&(_, step)) = steps.iter().find(|(name, _)| is_same(name, own)) {
                    self.reached[step] = if self.reached[step] == NONE { index as u32 } else { MANY };
                }
                index = slot.end as usize;
            }
        }
    }

    /// After a walk, the usual case: each step has had one match, and the value is one piece of text.
    #[inline(always)]
    pub(super) fn only_value<'a>(&self, end: &PathEnd, nodes: Nodes<'a>) -> Option<&'a str> {
        let (index, slots) = (self.reached[end.step] as usize, &nodes.tree.nodes);
        match (&end.attribute, slots.get(index..slots.get(index)?.end as usize)?) {
            (Some(name), _) => nodes
                .in_tag(index)
                .find(|&(own, _)| own.len() == name.len() && is_same(nodes.bytes(own), name))
                .map(|(_, value)| nodes.get(value)),
            (None, [_, text]) if text.is_text() => Some(trimmed(nodes.get(text.text))),
            _ => None,
        }
    }
}
