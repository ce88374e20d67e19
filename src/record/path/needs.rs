//! Which elements between the records a set of `..` paths can reach.

use super::syntax::{Axis, FieldPath, Predicate, Step, Target};
use crate::event::StartTag;

/// The depth from which something is needed, if no path needs it.
pub(crate) const UNNEEDED: usize = usize::MAX;

/// The steps that paths take below an ancestor. Any element may become that ancestor.
#[derive(Debug, Default)]
pub(crate) struct Needs {
    steps: Vec<NeededStep>,
    takes_ancestor_text: bool,
    /// Whether any path leaves its record.
    pub climbs: bool,
}

#[derive(Debug)]
struct NeededStep {
    step: Step,
    /// No step before it has to move.
    is_first: bool,
    is_last: bool,
    takes_content: bool,
}

/// A step that an element's children may match, on a path from the element at the depth `from`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Progress {
    step: usize,
    from: usize,
}

impl Needs {
    pub(crate) fn of<'p>(fields: impl IntoIterator<Item = &'p FieldPath>) -> Self {
        let mut needs = Self::default();
        for branch in fields.into_iter().flat_map(FieldPath::branches).filter(|branch| branch.ups > 0) {
            needs.climbs = true;
            let takes_content = branch.target == Target::Element;
            needs.takes_ancestor_text |= takes_content && branch.steps.is_empty();
            needs.steps.extend(branch.steps.iter().enumerate().map(|(at, step)| NeededStep {
                step: step.clone(),
                is_first: branch.steps[..at].iter().all(|step| step.axis == Axis::SelfOrDescendant),
                is_last: at + 1 == branch.steps.len(),
                takes_content,
            }));
        }
        needs
    }

    pub(crate) fn takes_ancestor_text(&self) -> bool {
        self.takes_ancestor_text
    }

    /// Adds the progress at an element, whose parent is at `depth` and has its own from `first` on.
    /// Gives the least depths from which a path needs the element, and all its content.
    pub(crate) fn enter(
        &self,
        tag: StartTag<'_>,
        depth: usize,
        progress: &mut Vec<Progress>,
        first: usize,
    ) -> (usize, usize) {
        let (own, mut needed, mut whole) = (progress.len(), UNNEEDED, UNNEEDED);
        // The least depth from which the step before has reached this element.
        let mut reached = UNNEEDED;
        for (index, NeededStep { step, is_first, is_last, takes_content }) in self.steps.iter().enumerate() {
            let at_parent = progress[first..own].iter().find(|at| at.step == index).map(|at| at.from);
            let from = at_parent.unwrap_or(UNNEEDED).min(if *is_first { depth } else { UNNEEDED });
            let here = if step.axis == Axis::Child { reached } else { reached.min(from) };
            if here != UNNEEDED {
                progress.push(Progress { step: index, from: here });
            }
            reached = match step.axis {
                Axis::SelfOrDescendant => here,
                _ if from != UNNEEDED && may_match(step, tag) => from,
                _ => UNNEEDED,
            };
            if *is_last || step.is_positional() {
                needed = needed.min(reached);
            }
            if *is_last {
                whole = whole.min(if *takes_content { reached } else { UNNEEDED });
                reached = UNNEEDED;
            }
        }
        (needed, whole)
    }
}

/// An element that gets as far as a place predicate is needed to count the others by.
fn may_match(step: &Step, tag: StartTag<'_>) -> bool {
    let mut tests = step.predicates.iter().take_while(|predicate| !matches!(predicate, Predicate::Place(_)));
    step.name.names(tag.name()) && tests.all(|predicate| predicate.value_in(tag.attributes()).is_some())
}
