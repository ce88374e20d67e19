//! The validity constraints. This file has those on content; the others have a file each.

mod attributes;
mod declarations;
mod report;

use std::fmt::Display;

use attributes::misfit;
use declarations::DeclarationChecks;
pub(crate) use report::Breach;
use report::Report;

use super::tables::Content;
use super::{Definition, Dtd, Key, Presence, Spot};
use crate::event::{AttributeType, ContentKind};
use crate::position::Position;
use crate::quote::Quoted;

/// What one step of a content model's matching counts as against the amplification limit.
const STEP_COST: u64 = 8;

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
    pub report: Report,
    pub declarations: DeclarationChecks,
    pub standalone: bool,
    namespaces: bool,
    open: Vec<Open>,
    states: Vec<usize>,
    next: Vec<usize>,
    ids: attributes::Ids,
}

impl Validator {
    pub(crate) fn new(namespaces: bool) -> Box<Self> {
        let (breaches, standalone, open, states, next, ids) = Default::default();
        let spot = Spot { position: Position::START, entity: None };
        let (report, declarations) = (Report { breaches, spot, work: 0 }, DeclarationChecks::new(namespaces));
        Box::new(Self { report, declarations, standalone, namespaces, open, states, next, ids })
    }

    /// Starts over, and keeps the memory that a document of ordinary size needs.
    pub(crate) fn reset(&mut self) {
        const KEPT: usize = 1024;
        self.report.breaches.clear();
        self.report.breaches.shrink_to(KEPT);
        (self.report.spot.entity, self.report.work, self.standalone) = (None, 0, false);
        self.declarations.clear();
        self.ids.clear();
        self.unwind(0);
        self.next.clear();
        self.open.shrink_to(KEPT);
        self.states.shrink_to(KEPT);
        self.next.shrink_to(KEPT);
    }

    /// VC: Root Element Type, VC: Element Valid. Matching stops after `budget` bytes of work.
    pub(crate) fn start(&mut self, dtd: Option<&Dtd>, name: &str, budget: u64) {
        let quoted = Quoted(name);
        match (dtd, self.open.is_empty()) {
            (None, true) => {
                self.report.breach("Root Element Type", "the document has no DTD to be validated against")
            }
            (Some(dtd), true) => {
                if let Some(root) = dtd.root().filter(|&root| root != name).map(Quoted) {
                    let message = format_args!("the root is {quoted}, but the DOCTYPE names {root}");
                    self.report.breach("Root Element Type", message);
                }
            }
            (Some(dtd), false) => self.child(dtd, name, budget),
            (None, false) => {}
        }
        let declared =
            dtd.and_then(|dtd| dtd.element_number(name.into()).filter(|&at| dtd.content(at).is_some()));
        if dtd.is_some() && declared.is_none() {
            self.report.breach("Element Valid", format_args!("the element {quoted} is not declared"));
        }
        self.open.push(Open { checked: declared, declared, state: self.states.len() });
    }

    fn child(&mut self, dtd: &Dtd, name: &str, budget: u64) {
        let Some((content, state)) = self.checked(dtd).filter(|checked| checked.0.kind != ContentKind::Any)
        else {
            return;
        };
        let most_steps = budget / STEP_COST + 1;
        let steps = dtd.models.matcher(&content.model).step(
            &self.states[state..],
            name.into(),
            &mut self.next,
            most_steps,
        );
        if steps > most_steps {
            // The state is unfinished, so the document must end here, however the allowance grows.
            self.report.work = u64::MAX;
            return;
        }
        self.report.work += STEP_COST * steps.saturating_sub(1);
        self.states.truncate(state);
        self.states.append(&mut self.next);
        if self.states.len() == state {
            self.refuse(dtd, format_args!("allows no {} here", Quoted(name)));
        }
    }

    /// The model and state of the innermost element, while it is being checked.
    #[inline]
    fn checked<'d>(&self, dtd: &'d Dtd) -> Option<(&'d Content, usize)> {
        let open = self.open.last()?;
        Some((dtd.content(open.checked?)?, open.state))
    }

    fn refuse(&mut self, dtd: &Dtd, complaint: impl Display) {
        if let Some(element) = self.open.last_mut().and_then(|open| open.checked.take()) {
            let name = Quoted(dtd.element_name(element));
            self.report.breach("Element Valid", format_args!("the content model of {name} {complaint}"));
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
        let Some((element, content)) = self.element_content(dtd) else { return false };
        if !is_space {
            self.refuse(dtd, "allows no text");
        } else if self.standalone && content.external_markup {
            let name = Quoted(dtd.element_name(element));
            self.not_standalone(format_args!("white space in {name} is ignorable"));
        }
        is_space
    }

    /// The type and model of the innermost element, if that may hold only other elements.
    #[inline]
    fn element_content<'d>(&self, dtd: &'d Dtd) -> Option<(usize, &'d Content)> {
        let element = self.open.last()?.declared?;
        let content = dtd.content(element)?;
        matches!(content.kind, ContentKind::Choice | ContentKind::Sequence).then_some((element, content))
    }

    #[inline]
    pub(crate) fn is_in_element_content(&self, dtd: &Dtd) -> bool {
        self.element_content(dtd).is_some()
    }

    pub(crate) fn not_standalone(&mut self, what: impl Display) {
        let message = format_args!("the document is standalone, but {what} by an external declaration");
        self.report.breach("Standalone Document Declaration", message);
    }

    /// Whether the innermost element has all the children that it needs.
    #[inline]
    fn is_complete(&self, dtd: &Dtd) -> bool {
        self.checked(dtd)
            .is_none_or(|(content, state)| dtd.models.matcher(&content.model).accepts(&self.states[state..]))
    }

    pub(crate) fn end(&mut self, dtd: Option<&Dtd>) {
        if let Some(dtd) = dtd.filter(|dtd| !self.is_complete(dtd)) {
            self.refuse(dtd, "asks for more elements before its end");
        }
        self.unwind(self.open.len().saturating_sub(1));
        if self.open.is_empty() {
            self.check_references();
        }
    }

    /// Forgets the elements below `depth`.
    #[inline]
    pub(crate) fn unwind(&mut self, depth: usize) {
        if let Some(first) = self.open.get(depth) {
            self.states.truncate(first.state);
            self.open.truncate(depth);
        }
    }
}

/// For the fast path: content that is valid, inside the root, and costs no work that is counted.
/// What is refused here has changed nothing.
impl Validator {
    /// Opens an element of this type and name, and tells whether it has.
    #[inline(always)]
    pub(crate) fn try_start(&mut self, dtd: &Dtd, element: usize, name: Key<'_>) -> bool {
        let Some((parent, state)) = self.checked(dtd).filter(|_| dtd.content(element).is_some()) else {
            return false;
        };
        if parent.kind != ContentKind::Any {
            let matcher = dtd.models.matcher(&parent.model);
            let Some(next) = matcher.plain_step(&self.states[state..], name) else { return false };
            self.states.truncate(state);
            self.states.push(next);
        }
        self.open.push(Open { checked: Some(element), declared: Some(element), state: self.states.len() });
        true
    }

    /// Whether a normalised value is valid by itself. One that names an ID or an entity is not.
    #[inline]
    pub(crate) fn admits_value(&self, dtd: &Dtd, definition: &Definition, value: &str) -> bool {
        use AttributeType::{CData, Enumeration, Nmtoken, Nmtokens, Notation};
        (definition.presence != Presence::Fixed || dtd.strings[definition.value] == *value)
            && matches!(definition.declared_type, CData | Nmtoken | Nmtokens | Notation | Enumeration)
            && misfit(dtd, definition, value, self.namespaces).is_none()
    }

    #[inline]
    pub(crate) fn admits_default(&self, dtd: &Dtd, definition: &Definition) -> bool {
        !(self.standalone && definition.external_markup)
            && self.admits_value(dtd, definition, &dtd.strings[definition.value])
    }

    /// Whether the innermost element may end here. If it does, [`end_child`](Self::end_child) is due.
    #[inline]
    pub(crate) fn admits_end(&self, dtd: &Dtd) -> bool {
        self.open.len() > 1 && self.is_complete(dtd)
    }

    #[inline]
    pub(crate) fn end_child(&mut self) {
        self.unwind(self.open.len() - 1);
    }

    /// Whether any text is valid here, and none is ignorable.
    #[inline]
    pub(crate) fn admits_text(&self, dtd: &Dtd) -> bool {
        self.checked(dtd)
            .is_some_and(|(content, _)| matches!(content.kind, ContentKind::Mixed | ContentKind::Any))
    }

    /// Whether white space is valid here, and ignorable.
    #[inline]
    pub(crate) fn ignores_space(&self, dtd: &Dtd) -> bool {
        self.element_content(dtd).is_some_and(|(_, content)| !(self.standalone && content.external_markup))
    }
}
