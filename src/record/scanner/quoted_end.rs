//! The root's end tag in a line of junk, where it ends nothing. An element cannot be opened again, so the tag
//! is judged before the grammar reads it.

use std::ops::ControlFlow;

use super::reading::offset;
use super::state::{Pause, Scanner, Turn};
use super::watch;
use crate::chars::name_end;
use crate::document::{Document, Progress, Text};
use crate::record::damage::junk::has_records_after;
use crate::record::damage::layout::has_prefix;
use crate::record::damage::lexer::Undecided;

/// Breaks off the strict reading of the root if its end tag comes next, and is or may be junk.
#[inline(never)]
pub(super) fn look_ahead(
    scanner: &mut Scanner,
    document: &mut Document,
    text: Text<'_>,
) -> ControlFlow<Option<Turn>> {
    let at = Progress(document).cursor();
    let (before, rest) = text.text.split_at(at);
    let is_next = rest.starts_with("</") && Progress(document).is_between_tokens();
    // After a reference, the grammar may leave the entity and read the tag in one step.
    if !is_next || !has_prefix(text.text, at) || before.ends_with(';') {
        return ControlFlow::Continue(());
    } else if watch::go_back(scanner, document, text.text, 1, at) {
        return ControlFlow::Break(None);
    }
    match is_quoted(scanner, document, text, at) {
        Ok(false) => ControlFlow::Continue(()),
        Ok(true) => {
            scanner.skip_to(document, text.text, 1, at);
            ControlFlow::Break(None)
        }
        Err(Undecided) => {
            scanner.take_settled_flaws(document, text.text, at);
            ControlFlow::Break(Some(Turn::NeedInput))
        }
    }
}

/// Whether the end tag at `at`, which follows text on its line, is that of a root that has held records and goes on.
pub(super) fn is_quoted(
    scanner: &mut Scanner,
    document: &Document,
    text: Text<'_>,
    at: usize,
) -> Result<bool, Undecided> {
    let (depth, end) = (document.depth(), name_end(text.text, at + 2));
    let text = Text { ended: text.ended || scanner.pause == Pause::Final, ..text };
    // Under `fragments` it may be well-formed. A root without records may be junk itself.
    if scanner.has_fragments || scanner.suspects.len() >= depth {
        return Ok(false);
    } else if end == text.text.len() && !text.ended {
        return Err(Undecided);
    }
    let name = &text.text[at + 2..end];
    if document.open_name(1) != name || (depth > 1 && document.open_name(depth) == name) {
        return Ok(false);
    } else if !scanner.may_search(document, text) {
        return Err(Undecided);
    }
    let verdict = has_records_after(&scanner.lexer(text, offset(document, 0)), end, name);
    match verdict {
        Ok(_) => scanner.patience.forgive(),
        Err(Undecided) => scanner.patience.spend(text.text.len() - end),
    }
    verdict
}
