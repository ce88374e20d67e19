//! Text within the window whose references are all to plain entities of the DTD, such as `&uuml;`.

use super::{FastPath, is_markup};
use crate::document::general::EXPANSION_COST;
use crate::document::state::{Data, Item, Piece, State};
use crate::dtd::Key;
use crate::event::EntityKind;
use crate::limits::Limit;
use crate::options::Expansion;
use crate::scan::Window;

/// The longest name of an entity that is looked up here.
const LONGEST_NAME: usize = 31;

/// Makes the current event of the text. `None` has changed nothing but the scratch buffer, and has
/// cost no more than reading a window.
#[inline(never)]
pub(super) fn text_with_entities(path: &mut FastPath, state: &mut State, text: &str) -> Option<()> {
    let (dtd, window, start) = (state.declared.dtd.as_deref()?, &path.window, state.sources.cursor());
    if state.controls.expansion != Expansion::Inline || state.options.limits.get(Limit::EntityDepth) == 0 {
        return None;
    }
    let (mut spot, mut added, mut count) = (window.spot(start)?, 0, 0);
    state.scratch.clear();
    let end = loop {
        let stop = window.find_text_stop(spot);
        let (ahead, end) = (window.ahead(stop), window.index(stop));
        matches!(window.byte(stop), b'<' | b'&').then_some(())?;
        if stop > spot {
            state.scratch.push(text.as_bytes().get(window.index(spot)..end)?);
        }
        if ahead[0] == b'<' {
            break end;
        }
        let len = window.name_len(stop + 1, LONGEST_NAME);
        (ahead[1 + len] == b';').then_some(())?;
        let entity = dtd.entity(Key::within(&ahead[1..], len), EntityKind::General)?;
        (spot, added, count) = (stop + len + "&;".len(), added + entity.text.len(), count + 1);
        if !entity.is_plain || (state.declared.standalone && entity.external_markup) || added >= Window::SIZE
        {
            return None;
        }
        state.scratch.push(entity.text.as_bytes());
    };
    if state.scratch.len() == 0
        || end - start + added >= Window::SIZE
        || (state.options.lenient && !is_markup(text, end))
    {
        return None;
    }
    // The allowance only grows from here to each reference.
    let cost = added as u64 + count * EXPANSION_COST;
    (cost <= state.allowance()).then_some(())?;
    state.added += cost;
    state.current.item = Item::Data { kind: Data::Text, value: Piece::Scratch, partial: false };
    path.commit(state, start, end);
    Some(())
}
