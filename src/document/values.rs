//! Attribute-value normalisation (XML 1.0, section 3.3.3) in full generality.

use std::ops::Range;
use std::sync::Arc;

use super::references::{self, Meaning};
use super::shared::{Shared, View};
use super::sources::Setting;
use crate::chars::{char_at, is_char};
use crate::dtd::{Declared, Source};
use crate::error::ErrorKind;
use crate::event::RepairKind;
use crate::scan::{Stops, rewrite};
use crate::token::fault::{Fault, Faulty};

/// Checks the value at `range`. If it changes, it is appended to the scratch buffer, and its range
/// there is given.
pub(super) fn normalize(
    shared: &mut Shared,
    view: View<'_>,
    range: Range<usize>,
) -> Faulty<Option<Range<usize>>> {
    if Stops::value(b'"').find(&view.text.as_bytes()[..range.end], range.start) == range.end {
        return Ok(None);
    }
    let (level, start, mut outer) = (shared.sources.level(), shared.scratch.len(), range.start);
    loop {
        let entity = shared.sources.entity().filter(|_| shared.sources.level() > level).cloned();
        let (text, rest) = match &entity {
            Some(source) => (source.text.as_str(), shared.sources.pos()..source.text.len()),
            None => (view.text, outer..range.end),
        };
        let next = copy(shared, View { text, ended: true, ..view }, rest.clone())?;
        shared.check_token(shared.scratch.len(), rest.start)?;
        match next {
            Some((source, reference)) => {
                match entity {
                    Some(_) => shared.sources.set_pos(reference.end),
                    None => outer = reference.end,
                }
                references::enter(
                    shared,
                    source,
                    reference,
                    Setting { in_markup: true, ..Setting::default() },
                )?;
            }
            None if entity.is_some() => references::leave(shared),
            None => return Ok(Some(start..shared.scratch.len())),
        }
    }
}

/// Copies `range` up to the first reference to an internal entity, and gives that.
fn copy(
    shared: &mut Shared,
    view: View<'_>,
    range: Range<usize>,
) -> Faulty<Option<(Arc<Source>, Range<usize>)>> {
    let (stops, bytes, mut at) = (Stops::value(b'"'), &view.text.as_bytes()[..range.end], range.start);
    loop {
        if shared.sources.is_internal() {
            let from = at;
            at = stops.find(bytes, from);
            shared.scratch.push(&bytes[from..at]);
        } else {
            at = rewrite(stops, bytes, at, &mut shared.scratch);
        }
        let Some(c) = char_at(view.text, at).filter(|_| at < range.end) else { return Ok(None) };
        let mut end = at + c.len_utf8();
        match c {
            '&' => match references::meaning(shared, view, at, true)? {
                (Meaning::Entity(Declared { source: Some(source), .. }), end) => {
                    return Ok(Some((source, at..end)));
                }
                (Meaning::Unknown(entity), after) => {
                    references::skip(shared, view, entity, at..at, true);
                    shared.check_queue(at)?;
                    end = after;
                }
                (meaning, after) => {
                    push(shared, meaning, at);
                    end = after;
                }
            },
            '\t' | '\n' | '\r' => shared.scratch.push(b" "),
            // WFC: No < in Attribute Values
            '<' => {
                shared.mend(RepairKind::StrayLessThan, at, || {
                    Fault::new(
                        ErrorKind::InvalidToken,
                        at,
                        "`<` in an attribute value, which should be `&lt;`",
                    )
                })?;
                shared.scratch.push(b"<");
            }
            _ if is_char(c) => shared.scratch.push_char(c),
            _ => shared.mend(RepairKind::IllegalChar, at, || Fault::illegal_char(at, c))?,
        }
        at = end;
    }
}

/// Appends the characters that the source at `at` stands for.
#[inline]
pub(super) fn push(shared: &mut Shared, meaning: Meaning, at: usize) {
    match meaning {
        Meaning::Char(c) => shared.scratch.push_char(c),
        Meaning::Repaired(kind, c, text) => {
            shared.repair(kind, at);
            c.into_iter().for_each(|c| shared.scratch.push_char(c));
            shared.scratch.push(text.as_bytes());
        }
        Meaning::Unknown(_) | Meaning::Entity(_) | Meaning::Undecided => {}
    }
}
