//! What usually stands outside the root: an XML declaration, and white space up to the input's end.
//! In a small document, turns of the general path for these would be a fifth of the work.

use super::{FastPath, GENERAL, Mode};
use crate::chars::space_end;
use crate::document::general::GeneralPath;
use crate::document::state::{Elements, Entry, Phase, State, Step, Text};

/// Takes the next step where no element is open, unless it is a root's tag or the general path's.
#[inline(never)]
pub(in crate::document) fn next_outside(
    path: &mut FastPath,
    state: &mut State,
    elements: &Elements,
    general: &mut GeneralPath,
    Text { text, ended }: Text<'_>,
) -> Option<Step> {
    let at = state.sources.cursor();
    let is_usual = match state.phase {
        Phase::Prolog => at == 0 && ((text.is_empty() && !ended) || text.starts_with("<?")),
        Phase::Rooted => space_end(text, at) == text.len(),
        Phase::Doctype | Phase::Done => false,
    };
    if !is_usual
        || path.mode != Mode::Off
        || state.options.lenient
        || state.controls.trivia
        || general.recovery.is_some()
        || !general.prolog.is_plain()
        || !path.can_start(state, elements, general)
    {
        return None;
    }
    path.mark = GENERAL;
    if state.phase == Phase::Prolog && !text.is_empty() {
        state.current = general.prolog.usual_xml_decl(state, text)?;
        return Some(Step::Event);
    }
    state.sources.set_cursor(text.len());
    state.sources.begin_token();
    state.current = Entry::nothing(state.sources.token_start());
    if ended {
        state.phase = Phase::Done;
    }
    Some(if ended { Step::Done } else { Step::NeedInput })
}
