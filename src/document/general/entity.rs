//! The top level of a document that is an external entity.

use super::{content, xml_decl};
use crate::document::state::{Elements, Flow, Phase, State, View};
use crate::event::EntityKind;
use crate::token::fault::Faulty;
use crate::token::frame::Shape;

/// `extParsedEnt ::= TextDecl? content`, `extSubset ::= TextDecl? extSubsetDecl`
pub(super) fn read(
    state: &mut State,
    view: View<'_>,
    elements: &mut Elements,
    kind: EntityKind,
) -> Faulty<Flow> {
    if state.phase == Phase::Prolog {
        let is_declared = xml_decl::is_at(view.text.as_bytes());
        if (!view.ended && "<?xml".starts_with(view.text))
            || (is_declared && state.frame(view, Shape::Bare, 2)?.is_none())
        {
            return Ok(Flow::Wait);
        }
        if is_declared {
            xml_decl::read_text_decl(state, view, state.sources.tracker.detected, true)?;
        }
        state.phase = if kind == EntityKind::General { Phase::Rooted } else { Phase::Doctype };
    } else if view.ended && state.sources.level() == 0 && state.sources.pos() == view.text.len() {
        state.phase = Phase::Done;
    } else {
        return content::read(state, elements, view);
    }
    Ok(Flow::Go)
}
