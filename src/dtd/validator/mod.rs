//! The validity constraints. This file has those on content; the others have a file each.

mod attributes;
mod declarations;

use std::collections::VecDeque;
use std::fmt::Display;

use super::tables::Content;
use super::{Dtd, Spot};
use crate::event::ContentKind;
use crate::position::Position;
use crate::quote::Quoted;

/// What one step of a content model's matching counts as against the amplification limit.
const STEP_COST: u64 = 8;

#[derive(Clone, Debug)]
pub(crate) struct Breach {
    pub constraint: &'static str,
    pub message: String,
    pub spot: Spot,
}

#[derive(Debug)]
struct Open {
    /// Its type, until its content has been found invalid: one report an element is enough.
    checked: Option<usize>,
    declared: Option<usize>,
    /// Where its state begins in `states`.
    state: usize,
}

#[derive(Debug)]
pub(crate) struct Validator {
    pub breaches: VecDeque<Breach>,
    /// The place of the token being checked.
    pub spot: Spot,
    pub standalone: bool,
    /// Work beyond a constant for each token, in bytes for the amplification limit.
    pub work: u64,
    namespaces: bool,
    open: Vec<Open>,
    states: Vec<usize>,
    next: Vec<usize>,
    ids: attributes::Ids,
    promises: Vec<declarations::Promise>,
}

impl Validator {
    pub(crate) fn new(namespaces: bool) -> Box<Self> {
        let (breaches, standalone, work, open, states, next, ids, promises) = Default::default();
        let spot = Spot { position: Position::START, entity: None };
        Box::new(Self { breaches, spot, standalone, work, namespaces, open, states, next, ids, promises })
    }

    #[cold]
    pub(crate) fn breach(&mut self, constraint: &'static str, message: impl Display) {
        let message = message.to_string();
        // The event names the entity too.
        let place = self.spot.entity.as_ref().map_or(0, |(source, _)| source.entity.description_len());
        self.work = self.work.saturating_add((message.len() + place) as u64);
        self.breaches.push_back(Breach { constraint, message, spot: self.spot.clone() });
    }

    /// VC: Root Element Type, VC: Element Valid. Matching stops after `budget` bytes of work.
    pub(crate) fn start(&mut self, dtd: Option<&Dtd>, name: &str, budget: u64) {
        let quoted = Quoted(name);
        match (dtd, self.open.is_empty()) {
            (None, true) => {
                self.breach("Root Element Type", "the document has no DTD to be validated against")
            }
            (Some(Dtd { root: Some(root), .. }), true) if **root != *name => {
                let message = format_args!("the root is {quoted}, but the DOCTYPE names {}", Quoted(root));
                self.breach("Root Element Type", message);
            }
            (Some(dtd), false) => self.child(dtd, name, budget),
            _ => {}
        }
        let declared =
            dtd.and_then(|dtd| dtd.element_number(name).filter(|&at| dtd.elements[at].content.is_some()));
        if dtd.is_some() && declared.is_none() {
            self.breach("Element Valid", format_args!("the element {quoted} is not declared"));
        }
        self.open.push(Open { checked: declared, declared, state: self.states.len() });
    }

    fn child(&mut self, dtd: &Dtd, name: &str, budget: u64) {
        let Some((content, state)) = self.checked(dtd).filter(|checked| checked.0.kind != ContentKind::Any)
        else {
            return;
        };
        let most_steps = budget / STEP_COST + 1;
        let steps = content.matcher.step(&self.states[state..], name, &mut self.next, most_steps);
        if steps > most_steps {
            // The state is unfinished, so the document must end here, however the allowance grows.
            self.work = u64::MAX;
            return;
        }
        self.work += STEP_COST * steps.saturating_sub(1);
        self.states.truncate(state);
        self.states.append(&mut self.next);
        if self.states.len() == state {
            self.refuse(dtd, format_args!("allows no {} here", Quoted(name)));
        }
    }

    /// The model and state of the innermost element, while it is being checked.
    fn checked<'d>(&self, dtd: &'d Dtd) -> Option<(&'d Content, usize)> {
        let open = self.open.last()?;
        Some((dtd.elements.get(open.checked?)?.content.as_deref()?, open.state))
    }

    fn refuse(&mut self, dtd: &Dtd, complaint: impl Display) {
        if let Some(element) = self.open.last_mut().and_then(|open| open.checked.take()) {
            let name = Quoted(&dtd.elements[element].name);
            self.breach("Element Valid", format_args!("the content model of {name} {complaint}"));
        }
    }

    /// Anything but a tag begins, which `EMPTY` forbids even if it turns out to be nothing.
    pub(crate) fn other_content(&mut self, dtd: &Dtd) {
        if self.checked(dtd).is_some_and(|checked| checked.0.kind == ContentKind::Empty) {
            self.refuse(dtd, "is `EMPTY`, but the element has content");
        }
    }

    /// Checks character data, and tells whether it is white space in element content.
    /// `is_space` is for white space written as such, outside CDATA.
    pub(crate) fn text(&mut self, dtd: &Dtd, is_space: bool) -> bool {
        let declared = self.open.last().and_then(|open| dtd.elements.get(open.declared?));
        let Some((element, content)) =
            declared.and_then(|element| Some((element, element.content.as_ref()?)))
        else {
            return false;
        };
        if !matches!(content.kind, ContentKind::Choice | ContentKind::Sequence) {
            return false;
        }
        if !is_space {
            self.refuse(dtd, "allows no text");
        } else if self.standalone && content.external_markup {
            self.not_standalone(format_args!("white space in {} is ignorable", Quoted(&element.name)));
        }
        is_space
    }

    pub(crate) fn not_standalone(&mut self, what: impl Display) {
        let message = format_args!("the document is standalone, but {what} by an external declaration");
        self.breach("Standalone Document Declaration", message);
    }

    pub(crate) fn end(&mut self, dtd: Option<&Dtd>) {
        if let Some(dtd) = dtd
            && let Some((content, state)) = self.checked(dtd)
            && !content.matcher.accepts(&self.states[state..])
        {
            self.refuse(dtd, "asks for more elements before its end");
        }
        self.unwind(self.open.len().saturating_sub(1));
        if self.open.is_empty() {
            self.check_references();
        }
    }

    /// Forgets the elements below `depth`.
    pub(crate) fn unwind(&mut self, depth: usize) {
        if let Some(first) = self.open.get(depth) {
            self.states.truncate(first.state);
            self.open.truncate(depth);
        }
    }
}
