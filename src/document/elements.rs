//! The general path inside an element: telling what comes, and opening and closing elements.

use super::open::OpenElements;
use super::outbox::{Data, Item, Piece};
use super::scopes::Scopes;
use super::shared::{Flow, Phase, Shared, View};
use super::start_tag::TagParts;
use super::{references, run, xml_decl};
use crate::chars::name_end;
use crate::error::ErrorKind;
use crate::event::RepairKind;
use crate::limits::Limit;
use crate::quote::Quoted;
use crate::scan::Window;
use crate::selector::{Selector, Step};
use crate::token::fault::{Fault, Faulty};
use crate::token::frame::Shape;
use crate::token::opening::Opening;
use crate::token::tag::{Tag, TagReader};

/// End events that have no end tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Closing {
    None,
    /// That of `<a/>`, with where its name is. See [`Sources::fix`](super::sources::Sources::fix).
    Empty(u64),
    /// Those that `lenient` adds, until this many elements are open.
    Until(usize),
}

pub(super) struct Elements {
    pub open: OpenElements,
    pub scopes: Scopes,
    pub tag: TagParts,
    pub window: Window,
    /// A tag that the quick path has read, but could not finish.
    pub scanned: Option<Tag>,
    pub closing: Closing,
}

impl Elements {
    pub(super) fn reset(&mut self) {
        self.unwind(0);
        self.window.clear();
    }

    /// Forgets the elements below `depth`, without events.
    pub(super) fn unwind(&mut self, depth: usize) {
        (depth..self.open.len()).for_each(|_| self.open.pop());
        self.scopes.unwind(depth);
        (self.scanned, self.closing) = (None, Closing::None);
    }

    #[inline]
    pub(super) fn is_idle(&self) -> bool {
        self.closing == Closing::None
    }

    /// `content ::= CharData? ((element | Reference | CDSect | PI | Comment) CharData?)*`
    pub(super) fn content(&mut self, shared: &mut Shared, view: View<'_>) -> Faulty<Flow> {
        let (start, depth) = (shared.sources.pos(), self.open.len());
        if self.closing != Closing::None {
            return Ok(self.close_without_tag(shared, view));
        }
        let opening = match view.text.as_bytes().get(start) {
            Some(b'<') if self.scanned.is_some() => Opening::StartTag,
            Some(b'<') => shared.opening(view)?,
            Some(_) => return run::begin(shared, view, Data::Text, 0, depth),
            None => return self.end_of_text(shared, view),
        };
        match opening {
            Opening::StartTag => self.start_tag(shared, view),
            Opening::EndTag => self.end_tag(shared, view),
            Opening::CData => run::begin(shared, view, Data::CData, "<![CDATA[".len(), depth),
            Opening::Comment => run::begin(shared, view, Data::Comment, "<!--".len(), depth),
            Opening::Pi if !xml_decl::is_at(&view.text.as_bytes()[start..]) => {
                run::begin_pi(shared, view, depth)
            }
            // In a log of documents, one was cut short and the next begins.
            Opening::Pi
                if shared.options.lenient && shared.options.fragments && shared.sources.level() == 0 =>
            {
                self.closing = Closing::Until(0);
                Ok(Flow::Go)
            }
            Opening::Pi => xml_decl::misplaced(shared, view),
            Opening::Undecided => shared.undecided(view),
            Opening::Declaration if shared.options.lenient => {
                xml_decl::skip(shared, view, Shape::Declaration)
            }
            _ if shared.options.lenient => run::begin(shared, view, Data::Text, 0, depth),
            _ => Err(Fault::stray(view.text, start, opening)),
        }
    }

    fn end_of_text(&mut self, shared: &mut Shared, view: View<'_>) -> Faulty<Flow> {
        if !view.ended {
            return Ok(Flow::Wait);
        }
        if shared.sources.level() > 0 {
            references::leave_content(shared, self.open.len())?;
        } else if shared.options.lenient {
            self.closing = Closing::Until(0);
        } else {
            let message =
                format!("the input ends inside the element {}", Quoted(self.open.name(self.open.len())));
            return Err(Fault::new(ErrorKind::UnclosedElement, view.text.len(), message));
        }
        Ok(Flow::Go)
    }

    pub(super) fn start_tag(&mut self, shared: &mut Shared, view: View<'_>) -> Faulty<Flow> {
        let (start, depth) = (shared.sources.pos(), self.open.len() + 1);
        let tag = match self.scanned.take() {
            Some(tag) => tag,
            None => {
                let shape = if shared.options.lenient { Shape::LenientTag } else { Shape::Tag };
                let Some(end) = shared.frame(view, shape, 1)? else { return Ok(Flow::Wait) };
                // A name that may be cut would make up an element.
                if name_end(view.text, start + 1) == view.text.len() && shared.options.lenient {
                    return shared.undecided(view);
                }
                self.tag.read(shared, view, end)?
            }
        };
        shared.check(Limit::Depth, depth, start)?;
        let bindings = self.scopes.len();
        let (local_start, binding) = self.tag.finish(shared, view, tag, &mut self.scopes, depth)?;
        self.open.push(view.text, tag.name, tag.name_len, local_start, binding);
        if depth == 1 {
            self.open.mark_special(depth);
        } else if self.scopes.len() > bindings {
            self.open.mark_scope();
        }
        if tag.empty {
            self.closing = Closing::Empty(shared.sources.fix(tag.name));
        }
        shared.phase = Phase::Rooted;
        Ok(shared.consume(Item::Start { name_len: tag.name_len as u32, local_start, binding }, tag.end))
    }

    /// WFC: Element Type Match
    pub(super) fn end_tag(&mut self, shared: &mut Shared, view: View<'_>) -> Faulty<Flow> {
        let (start, depth) = (shared.sources.pos(), self.open.len());
        let floor = shared.sources.top().map_or(0, |frame| frame.setting.depth);
        if depth > floor && !shared.is_framing() {
            let (expected, rest) = (self.open.name_bytes(depth), &view.text.as_bytes()[start + 2..]);
            let (len, end) = (expected.len(), start + expected.len() + 3);
            if rest.get(len) == Some(&b'>') && rest.starts_with(expected) {
                shared.check_token(end - start, start)?;
                return Ok(self.close(
                    shared,
                    view,
                    Piece::Source { start: shared.sources.fix(start + 2), len },
                    end,
                ));
            }
        }
        let Some(end) = shared.frame(view, Shape::Bare, 1)? else { return Ok(Flow::Wait) };
        let mut mended = None;
        let mut note = |kind: RepairKind, at: usize| mended = Some((kind, at));
        let repair = shared.options.lenient.then_some(&mut note as _);
        let (range, end) = TagReader { text: &view.text[..end], start, repair }.end_tag()?;
        shared.check(Limit::NameLength, range.len(), range.start)?;
        let name = &view.text[range.clone()];
        let found = match depth > 0 && self.open.name_bytes(depth) == name.as_bytes() {
            true => Some(depth),
            false => shared.options.lenient.then(|| self.open.find(name)).flatten(),
        };
        if let Some(outer) = found.filter(|&found| floor < found && found < depth) {
            self.closing = Closing::Until(outer);
            return Ok(Flow::Go);
        }
        mended.into_iter().for_each(|(kind, at)| shared.repair(kind, at));
        if found.is_some_and(|found| found > floor) {
            return Ok(self.close(
                shared,
                view,
                Piece::Source { start: shared.sources.fix(range.start), len: range.len() },
                end,
            ));
        }
        let kind = if found.is_some() { RepairKind::UnbalancedEntity } else { RepairKind::StrayEndTag };
        shared.mend(kind, start, || {
            if depth <= floor {
                let message =
                    format!("the end tag {} is for no element that began in this entity", Quoted(name));
                return Fault::new(ErrorKind::UnbalancedEntity, start, message);
            }
            let (name, open) = (Quoted(name), Quoted(self.open.name(depth)));
            Fault::new(
                ErrorKind::TagMismatch,
                range.start,
                format_args!("the end tag {name} does not match the open element {open}"),
            )
        })?;
        Ok(shared.pass(end))
    }

    fn close_without_tag(&mut self, shared: &mut Shared, view: View<'_>) -> Flow {
        let (at, depth) = (shared.sources.pos(), self.open.len());
        let name = match std::mem::replace(&mut self.closing, Closing::None) {
            Closing::Empty(start) => Piece::Source { start, len: self.open.get(depth).len as usize },
            closing => {
                if closing != Closing::Until(depth - 1) {
                    self.closing = closing;
                }
                shared.repair(RepairKind::UnclosedElement, at);
                shared.scratch.clear();
                shared.scratch.push(self.open.name_bytes(depth));
                Piece::Scratch
            }
        };
        self.close(shared, view, name, at)
    }

    /// Closes the innermost element with a tag that reaches to `end`.
    fn close(&mut self, shared: &mut Shared, view: View<'_>, name: Piece, end: usize) -> Flow {
        let element = *self.open.get(self.open.len());
        self.open.pop();
        self.scopes.unwind(self.open.len());
        if let Some((validator, dtd)) = shared.validator(view, shared.sources.pos()) {
            validator.end(dtd);
        }
        shared.consume(Item::End { name, local_start: element.local_start, binding: element.binding }, end)
    }

    /// Whether the element at `depth` is one that `step` names.
    #[inline]
    pub(super) fn is_named(&self, depth: usize, step: &Step) -> bool {
        let (element, written) = (self.open.get(depth), self.open.name_bytes(depth));
        match step {
            Step::Any => true,
            Step::Written(name) => name.as_bytes() == written,
            Step::Expanded { namespace, local } => {
                *local.as_bytes() == written[element.local_start as usize..]
                    && namespace.as_ref().is_none_or(|uri| uri == self.scopes.uri(element.binding))
            }
        }
    }

    /// Whether `selector` picks the innermost element.
    #[inline]
    pub(super) fn is_selected(&self, selector: &Selector) -> bool {
        self.is_selected_at(self.open.len(), selector)
    }

    /// Whether `selector` picks the open element at `depth`.
    #[inline]
    pub(super) fn is_selected_at(&self, depth: usize, selector: &Selector) -> bool {
        let steps = &selector.steps;
        (depth == steps.len() || (depth > steps.len() && !selector.rooted))
            && steps.iter().rev().zip((1..=depth).rev()).all(|(step, depth)| self.is_named(depth, step))
    }
}
