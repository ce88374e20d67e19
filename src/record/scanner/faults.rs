//! Where to go back to after a fault of the strict reading.

use super::reading::{index, is_hopeless, offset};
use super::state::{Mode, Scanner};
use super::{outcome, watch};
use crate::document::{Document, Progress, Rewind, Text};
use crate::error::{Error, ErrorKind};
use crate::event::RepairKind;
use crate::limits::Limit;
use crate::record::damage::bounds::Ending;

/// Deals with a fault of the strict reading.
#[cold]
pub(super) fn fail(scanner: &mut Scanner, document: &mut Document, whole: Text<'_>, mut error: Error) {
    let (progress, text) = (Progress(document), whole.text);
    if scanner.mode == Mode::Inside && error.kind() == ErrorKind::UnclosedElement {
        error.0.kind = ErrorKind::UnclosedRecord;
    }
    if !scanner.is_guarded || is_hopeless(document, &error) {
        return scanner.give_up(error);
    }
    let (cursor, is_inside) = (progress.cursor(), scanner.mode == Mode::Inside);
    let entity = scanner.entity.filter(|entity| entity.0 > scanner.current.start || !is_inside);
    if let Some((end, depth)) =
        entity.filter(|entity| is_inside || (progress.is_in_entity() && entity.0 == offset(document, cursor)))
    {
        return leave_entity(scanner, document, text, index(document, end).max(cursor), depth, error);
    }
    let (at, depth) = match is_inside || scanner.current.bounds.is_some() {
        true => (index(document, scanner.current.start), scanner.current.depth),
        false => (
            progress.token_start().max(entity.map_or(0, |entity| index(document, entity.0))),
            scanner.ancestors.depth(),
        ),
    };
    let token = progress.token_start();
    if watch::go_back(scanner, document, text, depth, at) {
        return;
    }
    if error.kind() == ErrorKind::Limit(Limit::Depth) && drop_overflow(scanner, document, text, depth, at) {
        return;
    }
    if let Some((end, ending)) = scanner.current.bounds.filter(|_| !scanner.is_lenient) {
        let end = index(document, end);
        let is_own = !matches!(ending, Ending::Next | Ending::Outside) || cursor.min(token) < end;
        let error = if is_own { error } else { outcome::cut_short(scanner, document, text, end, ending) };
        return outcome::drop_record(scanner, document, text, end, error);
    }
    // A token that is never closed has been searched to the end of the text.
    let is_unclosed = matches!(error.kind(), ErrorKind::UnclosedToken | ErrorKind::Limit(Limit::TokenLength));
    scanner.failed_until =
        scanner.failed_until.max(offset(document, if is_unclosed { text.len() } else { cursor }));
    scanner.faulty = Some(offset(document, at));
    if is_inside || scanner.current.bounds.is_some() {
        scanner.go_back(document, text, depth, at, Mode::Survey);
    } else if let Some(section) = scanner.doubtful.filter(|section| !section.is_out_of_reach(document)) {
        scanner.skip_to(document, text, section.depth, index(document, section.start));
    } else {
        scanner.skip_to(document, text, depth, at);
    }
}

/// Drops the rest of an entity between records, in which there is no going back.
fn leave_entity(
    scanner: &mut Scanner,
    document: &mut Document,
    text: &str,
    end: usize,
    depth: usize,
    error: Error,
) {
    if !scanner.recovers {
        return scanner.give_up(error);
    }
    let from = error.position().offset();
    scanner.notices.lose(error, from);
    scanner.skip_to(document, text, depth.min(scanner.ancestors.depth()), end);
}

/// Closes the elements that junk has opened, if it is they that have met the limit on depth.
pub(super) fn drop_overflow(
    scanner: &mut Scanner,
    document: &mut Document,
    text: &str,
    depth: usize,
    at: usize,
) -> bool {
    let Some(floor) = scanner.suspects.overflow(depth) else { return false };
    drop_junk_elements(scanner, document, text, floor, at);
    scanner.begin_junk(document);
    true
}

pub(super) fn drop_junk_elements(
    scanner: &mut Scanner,
    document: &mut Document,
    text: &str,
    depth: usize,
    at: usize,
) {
    scanner.go_back(document, text, depth, at, Mode::Between);
    if depth == 0 {
        Rewind(document).allow_roots();
    }
    scanner.note(document, text, RepairKind::UnclosedTag, at..at);
}
