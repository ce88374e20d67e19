//! The start and end of the document type declaration, and its external subset.

use std::ops::Range;

use super::Subset;
use crate::document::general::{external, references};
use crate::document::state::{Flow, Item, Phase, Place, Site, State, View};
use crate::dtd::{Declaration, Keyword};
use crate::error::ErrorKind;
use crate::event::EntityKind;
use crate::token::fault::{Fault, Faulty};
use crate::token::frame::Shape;

impl Subset {
    fn start_over(&mut self, state: &mut State) {
        self.reset();
        self.was_rooted = state.phase == Phase::Rooted;
        (state.phase, state.declared.unreliable) = (Phase::Doctype, false);
        state.begin_dtd();
    }

    /// Begins the DOCTYPE whose keyword ends at `end`.
    pub(crate) fn begin(&mut self, state: &mut State, end: usize) -> Flow {
        self.start_over(state);
        self.open(state, Keyword::Doctype, end)
    }

    /// Reads the caller's DTD for a document without a DOCTYPE.
    pub(crate) fn begin_default(&mut self, state: &mut State) -> Faulty<Flow> {
        self.start_over(state);
        self.name_external(state, None, None);
        self.close(state, state.sources.pos()..state.sources.pos())
    }

    /// `doctypedecl ::= '<!DOCTYPE' S Name (S ExternalID)? S? ('[' intSubset ']' S?)? '>'`
    pub(super) fn head(
        &mut self,
        state: &mut State,
        declaration: &Declaration,
        mut place: Place,
    ) -> Faulty<Flow> {
        let (is_whole, end) = (!declaration.internal_subset, state.sources.pos());
        state.declared.dtd_mut().set_root(declaration.name());
        self.name_external(state, declaration.system_id(), declaration.public_id());
        self.announced = true;
        place.range.end -= u64::from(is_whole);
        state.queue.push(Item::Declaration { base: None }, place);
        if is_whole { self.close(state, end - 1..end) } else { Ok(Flow::Go) }
    }

    /// For `lenient`, stands in for a head that was skipped.
    pub(super) fn announce_nameless(&mut self, state: &mut State) {
        let (declaration, here) = (&mut self.last.get_or_insert_default().declaration, state.sources.pos());
        declaration.begin(Keyword::Doctype, false);
        (declaration.internal_subset, self.announced) = (true, true);
        state.emit(Item::Declaration { base: None }, here..here);
    }

    /// Notes the external subset: the one that these identifiers name, or else the caller's.
    fn name_external(&mut self, state: &mut State, system: Option<&str>, public: Option<&str>) {
        let system = system.or(state.options.default_dtd.as_deref());
        if system.is_some() {
            self.external =
                Some(state.sources.unlisted.make("[dtd]", EntityKind::ExternalSubset, |entity| {
                    entity.identify(system, public, None);
                    entity.base.clone_from(&state.controls.base);
                }));
            state.declared.dtd_mut().open_ended = true;
        }
    }

    /// `']' S? '>'`
    pub(super) fn end_of_subset(&mut self, state: &mut State, view: View<'_>) -> Faulty<Flow> {
        let start = state.sources.pos();
        let Some(close) = state.frame(view, Shape::Space, 1)? else { return Ok(Flow::Wait) };
        if !view.text[close..].starts_with('>') {
            let mut fault = Fault::unexpected(view.text, start, close, "the DOCTYPE", "`>` after `]`");
            if fault.kind == ErrorKind::InvalidToken {
                fault.kind = ErrorKind::Syntax;
            }
            return Err(fault);
        }
        self.close(state, start..close + 1)
    }

    /// Takes the DOCTYPE's last token, after which comes the external subset.
    fn close(&mut self, state: &mut State, range: Range<usize>) -> Faulty<Flow> {
        self.closing = Some(state.sources.place(range.clone()));
        state.sources.set_pos(range.end);
        match self.external.take() {
            Some(entity) if state.reads_parameter_entities() => {
                external::request(state, entity, range.start..range.start, Site::default())?;
            }
            Some(entity) => references::report_skipped(state, entity, range.start..range.start, false),
            None => {}
        }
        Ok(Flow::Go)
    }

    pub(super) fn finish(&mut self, state: &mut State, view: View<'_>) -> Flow {
        let here = state.sources.pos();
        let place = self.closing.take().unwrap_or_else(|| state.sources.place(here..here));
        if let Some((validator, Some(dtd))) = state.validator_at(view, &place) {
            validator.declarations.finish(&mut validator.report, dtd);
        }
        if self.announced {
            state.queue.push(Item::DoctypeEnd, place);
        }
        self.abandon(state);
        Flow::Go
    }

    /// Leaves the DOCTYPE, if it is being read.
    pub(crate) fn abandon(&mut self, state: &mut State) {
        if state.phase == Phase::Doctype {
            state.phase = if self.was_rooted { Phase::Rooted } else { Phase::Prolog };
            self.reset();
        }
    }
}
