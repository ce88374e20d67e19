//! Attribute-value normalisation (XML 1.0, section 3.3.3) in full generality.

use std::ops::Range;
use std::sync::Arc;

use super::references::{self, Meaning};
use crate::chars::{boundary_from, char_at, is_char};
use crate::document::state::{Site, State, View};
use crate::dtd::Entity;
use crate::error::ErrorKind;
use crate::event::{EntityKind, RepairKind};
use crate::scan::{Stops, rewrite};
use crate::token::fault::{Fault, Faulty};

/// Checks the value at `range`. If it changes, it is appended to the scratch buffer, and its range
/// there is given.
pub(super) fn normalize(
    state: &mut State,
    view: View<'_>,
    range: Range<usize>,
) -> Faulty<Option<Range<usize>>> {
    if Stops::value(b'"').find(&view.text.as_bytes()[..range.end], range.start) == range.end {
        return Ok(None);
    }
    let (level, start, mut outer) = (state.sources.level(), state.scratch.len(), range.start);
    loop {
        let entity = state.sources.entity().filter(|_| state.sources.level() > level).cloned();
        let (text, rest) = match &entity {
            Some(source) => (source.text.as_str(), state.sources.pos()..source.text.len()),
            None => (view.text, outer..range.end),
        };
        // The closing quote stays in view, for messages. Nothing that a value holds reaches past it.
        let text = &text[..boundary_from(text, rest.end + 1)];
        let next = copy(state, View { text, ended: true, ..view }, rest.clone())?;
        state.check_token(state.scratch.len(), rest.start)?;
        match next {
            Some((source, reference)) => {
                match entity {
                    Some(_) => state.sources.set_pos(reference.end),
                    None => outer = reference.end,
                }
                references::enter(state, source, reference, Site { in_markup: true, ..Site::default() })?;
            }
            None if entity.is_some() => references::leave(state),
            None => return Ok(Some(start..state.scratch.len())),
        }
    }
}

/// Copies `range` up to the first reference to an internal entity, and gives that.
fn copy(
    state: &mut State,
    view: View<'_>,
    range: Range<usize>,
) -> Faulty<Option<(Arc<Entity>, Range<usize>)>> {
    let (stops, bytes, mut at) = (Stops::value(b'"'), &view.text.as_bytes()[..range.end], range.start);
    loop {
        if state.sources.is_internal() {
            let from = at;
            at = stops.find(bytes, from);
            state.scratch.push(&bytes[from..at]);
        } else {
            at = rewrite(stops, bytes, at, &mut state.scratch);
        }
        let Some(c) = char_at(view.text, at).filter(|_| at < range.end) else { return Ok(None) };
        let mut end = at + c.len_utf8();
        match c {
            '&' => match references::meaning(state, view, at, true)? {
                (Meaning::Entity(entity), end) => return Ok(Some((entity, at..end))),
                (Meaning::Unknown, after) => {
                    let entity = references::undeclared(state, view, at..after, EntityKind::General);
                    references::skip(state, view, entity, at..at, true);
                    state.check_queue(at)?;
                    if state.controls.keeps_unread {
                        state.scratch.push(&bytes[at..after]);
                    }
                    end = after;
                }
                (meaning, after) => {
                    push(state, meaning, at);
                    end = after;
                }
            },
            '\t' | '\n' | '\r' => state.scratch.push(b" "),
            // WFC: No < in Attribute Values
            '<' => {
                state.repair_or(RepairKind::StrayLessThan, at, || {
                    Fault::new(
                        ErrorKind::InvalidToken,
                        at,
                        "`<` in an attribute value, which should be `&lt;`",
                    )
                })?;
                state.scratch.push(b"<");
            }
            _ if is_char(c) => state.scratch.push_char(c),
            _ if !state.options.lenient => return Err(Fault::illegal_char(at, c)),
            _ => {
                let meaning;
                (meaning, end) = references::illegal(view, c.into(), end, true);
                push(state, meaning, at);
            }
        }
        at = end;
    }
}

/// Appends the characters that the source at `at` stands for.
pub(super) fn push(state: &mut State, meaning: Meaning, at: usize) {
    match meaning {
        Meaning::Char(c) => state.scratch.push_char(c),
        Meaning::Repaired(kind, c, text) => {
            state.repair(kind, at);
            c.into_iter().for_each(|c| state.scratch.push_char(c));
            state.scratch.push(text.as_bytes());
        }
        Meaning::Unknown | Meaning::Entity(_) | Meaning::Undecided => {}
    }
}
