//! How a record ends: lent, or dropped with an error.

use super::reading::{index, input_offset, offset, position, shown};
use super::state::{LONGEST_PREFIX, Mode, Pause, Scanner, Turn};
use super::watch;
use crate::chars::{boundary_from, name_end, space_end};
use crate::document::{Document, Progress, Rewind, Text, excerpt, raising};
use crate::error::{Error, ErrorKind};
use crate::limits::Limit;
use crate::quote::Quoted;
use crate::record::damage::bounds::Ending;

/// The most white space that counts as lost with a record.
const LONGEST_SPACE: usize = 256;

/// Leaves what lies between records.
#[inline(always)]
pub(super) fn enter_record(scanner: &mut Scanner, document: &mut Document, text: &str, start: usize) {
    scanner.ancestors.begin_record();
    if scanner.is_guarded {
        scanner.doubtful = None;
        Rewind(document).watch_sections();
        scanner.suspects.settle(scanner.current.depth);
        if !Progress(document).tracker().flaws.is_empty() {
            scanner.take_flaws_between(document, text, start);
        }
    }
}

/// Lends the record, which is in the tree and ends at `end`.
#[inline(always)]
pub(super) fn end_record(
    scanner: &mut Scanner,
    document: &mut Document,
    text: &str,
    end: usize,
) -> Option<Turn> {
    let end_offset = Progress(document).tracker().stream_offset(end);
    if (end_offset - scanner.current.start) as usize > scanner.limit && scanner.current.mended.is_none() {
        too_large(scanner, document, text);
        return None;
    }
    let current = &mut scanner.current;
    (current.after, current.end, current.bounds, scanner.mode) = (current.end, end_offset, None, Mode::After);
    let has_flaws = !Progress(document).tracker().flaws.is_empty();
    if has_flaws || scanner.current.holder.is_some() || !scanner.tree.repairs.is_empty() {
        return end_guarded_record(scanner, document, text, end);
    }
    Some(Turn::Record)
}

/// Adds the decoder's repairs to the record that has just ended, and holds all to those allowed.
#[inline(never)]
fn end_guarded_record(
    scanner: &mut Scanner,
    document: &mut Document,
    text: &str,
    end: usize,
) -> Option<Turn> {
    if let Some(holder) = scanner.current.holder.take() {
        scanner.shapes.note_holder(&holder);
    }
    let (repairs, had) = (&mut scanner.tree.repairs, scanner.current.mended.is_some());
    repairs
        .extend(std::iter::from_fn(|| Rewind(document).take_flaw(text, end)).filter(|_| scanner.is_lenient));
    if repairs.is_empty() || !scanner.is_lenient {
        return Some(Turn::Record);
    } else if had {
        repairs.sort_by_key(|repair| repair.position);
    }
    if let Some(&refused) = repairs.iter().find(|repair| !scanner.notices.allows(repair)) {
        drop_record(scanner, document, text, end, refused.into());
        return None;
    }
    scanner.notices.repairs += repairs.len() as u64;
    Some(Turn::Record)
}

/// Goes on after the current record, which `error` has cost.
pub(super) fn drop_record(
    scanner: &mut Scanner,
    document: &mut Document,
    text: &str,
    end: usize,
    error: Error,
) {
    if !scanner.recovers {
        return scanner.give_up(error);
    }
    lose_record(scanner, document, text, end, error);
}

/// Goes on after the current record, which ends at `end`, and tells of it as lost.
pub(super) fn lose_record(
    scanner: &mut Scanner,
    document: &mut Document,
    text: &str,
    end: usize,
    error: Error,
) {
    scanner.notices.lose(error, input_offset(document, text, index(document, scanner.current.start)));
    while Rewind(document).take_flaw(text, end).is_some() {}
    if scanner.entity.is_none_or(|entity| entity.0 <= scanner.current.start) {
        scanner.go_back(document, text, scanner.current.depth, end, Mode::After);
        Rewind(document).assume_root();
    }
    (scanner.current.end, scanner.current.bounds, scanner.mode) =
        (offset(document, end), None, Mode::Dropped);
}

/// Tells of the record that was dropped. The white space after it goes with it.
#[inline(never)]
pub(super) fn dropped(scanner: &mut Scanner, document: &Document, text: Text<'_>) -> Option<Turn> {
    let cursor = Progress(document).cursor();
    let near = shown(text, cursor + LONGEST_SPACE);
    let end = space_end(near.text, cursor);
    if end == text.text.len() && end < cursor + LONGEST_SPACE && !text.ended && scanner.pause == Pause::None {
        return Some(Turn::NeedInput);
    }
    scanner.notices.flush(Some(input_offset(document, text.text, end)));
    scanner.mode = Mode::After;
    None
}

/// The error for a record that has no fault but that it ends at `end`.
pub(super) fn cut_short(
    scanner: &Scanner,
    document: &Document,
    text: &str,
    end: usize,
    ending: Ending,
) -> Error {
    let start = index(document, scanner.current.start);
    let name = Quoted(&text[start + 1..name_end(text, start + 1)]);
    let message = match ending {
        Ending::Next => format!("the record {name} is cut short by the next"),
        Ending::Whole { .. } => format!("the record {name} ends inside a tag or section"),
        _ => format!("the record {name} is cut short"),
    };
    let mut error = Error::new(ErrorKind::UnclosedRecord, message, position(document, text, end));
    error.0.excerpt = Some(excerpt(text, end));
    error
}

#[cold]
pub(super) fn too_large(scanner: &mut Scanner, document: &mut Document, text: &str) {
    let at = index(document, scanner.current.start);
    if watch::go_back(scanner, document, text, scanner.current.depth, at) {
        return;
    }
    let (limit, start) = (Limit::RecordSize, position(document, text, at));
    let mut error = Error::new(
        ErrorKind::Limit(limit),
        format!("a record passes the limit `{limit}` of {}", scanner.limit),
        start,
    );
    error.0.hint = Some(raising(limit));
    let is_over = scanner.mode == Mode::Inside && scanner.tree.depth() == 0;
    scanner.tree.clear();
    if is_over || !scanner.recovers {
        let end = Progress(document).cursor();
        return drop_record(scanner, document, text, end, error);
    }
    scanner.notices.lose(error, start.offset());
    (scanner.current.bounds, scanner.current.horizon, scanner.mode) = (None, 0, Mode::Skip);
}

/// Goes on after the `<` or `/` at `at`, which is of a record that is too damaged to be found.
pub(super) fn lose_remains(scanner: &mut Scanner, document: &mut Document, text: &str, at: usize) {
    let is_start = text[at..].starts_with('<') && !text[at..].starts_with("</");
    let message = if is_start {
        "a record's start tag is cut short"
    } else {
        "the end of a record whose start is missing"
    };
    let mut error = Error::new(ErrorKind::UnclosedRecord, message.to_owned(), position(document, text, at));
    error.0.excerpt = Some(excerpt(text, at));
    let from = if is_start { error.position().offset() } else { gap_start(scanner, document, text, at) };
    scanner.notices.lose(error, from);
    if !is_start {
        scanner.ancestors.forget_gap();
    }
    scanner.skip_to(document, text, scanner.ancestors.depth(), at + 1);
}

/// The offset in the input at which the text since the last record begins, as far as that is held.
fn gap_start(scanner: &Scanner, document: &Document, text: &str, at: usize) -> u64 {
    let held = scanner.current.end.max(offset(document, at).saturating_sub(LONGEST_PREFIX / 2));
    input_offset(document, text, boundary_from(text, index(document, held).min(at)))
}
