//! Under `validate`, the usual tokens that are plainly valid. The window stays closed, so that none is inlined.

use super::tag_reader::StartTag;
use super::{FastPath, Mode};
use crate::chars::is_space;
use crate::document::state::{Data, Elements, Item, Piece, State, Token};
use crate::scan::Window;

/// The next token. If there is none, an event may be ready.
#[inline(never)]
pub(super) fn read(
    path: &mut FastPath,
    state: &mut State,
    elements: &mut Elements,
    text: &str,
) -> Option<Token> {
    let at = state.sources.cursor();
    if path.window.advance(state.before_repair(text).as_bytes(), at) {
        path.set_mode(Mode::Validating);
    }
    let spot = path.window.spot(at)?;
    let (validator, dtd) = (state.validator.as_deref()?, state.declared.dtd.as_deref()?);
    match *path.window.ahead(spot) {
        [b'<', b'/', ..] => {
            validator.admits_end(dtd).then_some(())?;
            let token = path.end_tag(state, elements, at, spot)?;
            state.validator.as_mut()?.end_child();
            Some(token)
        }
        [b'<', ..] => {
            let is_token = StartTag { path, state, elements }.declared(text, spot);
            if path.mode == Mode::EmptyEnd {
                path.stop(state, elements);
            }
            Some(Token::Start(elements.open.top().filter(|_| is_token)?.name_at(at + 1)))
        }
        _ if validator.admits_text(dtd) => path.text(state, text, at, spot),
        _ if validator.ignores_space(dtd) && is_space_before_tag(text, at) => {
            let Token::Text { start, end } = path.text(state, text, at, spot)? else { return None };
            let value = Piece::Source { start: state.sources.tracker.stream_offset(start), len: end - start };
            state.current.item = Item::Data { kind: Data::Ignorable, value, partial: false };
            path.is_ready = true;
            None
        }
        _ => None,
    }
}

/// It looks no further than the window can hold.
#[inline(always)]
fn is_space_before_tag(text: &str, at: usize) -> bool {
    text.as_bytes()[at..].iter().take(Window::SIZE).find(|&&byte| !is_space(byte)) == Some(&b'<')
}

/// Whether what comes is text, and the validator has nothing to say of it.
pub(super) fn is_free_text(state: &State, text: &str) -> bool {
    !matches!(text.as_bytes()[state.sources.cursor()..], [] | [b'<', ..])
        && matches!((&state.validator, &state.declared.dtd), (Some(it), Some(dtd)) if it.admits_text(dtd))
}
