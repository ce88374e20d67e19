//! Finding the end of a record that may be damaged, and choosing how to read it.

use super::reading::{index, is_ancestor, offset};
use super::state::{LEAST_SHOWN, Mode, Pause, Scanner, Turn};
use super::{mended, outcome};
use crate::document::{Document, Text};
use crate::event::RepairKind;
use crate::record::damage::bounds::{self, Around, Bounds, Cuts, Ending, is_plainly_cut};
use crate::record::damage::lexer::Lexer;

#[inline(never)]
pub(super) fn survey(scanner: &mut Scanner, document: &mut Document, text: Text<'_>) -> Option<Turn> {
    if !scanner.may_search(document, text) {
        return Some(Turn::NeedInput);
    }
    let (start, depth) = (index(document, scanner.current.start), scanner.current.depth);
    let (mut cuts, limit) = (std::mem::take::<Cuts>(&mut scanner.cuts), scanner.limit.max(LEAST_SHOWN));
    let around =
        Around { is_ancestor: &mut |name| is_ancestor(document, depth, name), limit, cuts: &mut cuts };
    let found = bounds::find(&mut scanner.lexer(text, offset(document, 0)), start, around).ok();
    scanner.cuts = cuts;
    let is_faulty = scanner.faulty == Some(scanner.current.start);
    let hurried =
        || (scanner.pause != Pause::None).then(|| hurried_bounds(scanner, document, text.text, is_faulty))?;
    let Some(bounds) = found.or_else(hurried) else {
        scanner.patience.spend(text.text.len() - start);
        return Some(Turn::NeedInput);
    };
    scanner.patience.forgive();
    take_bounds(scanner, document, text.text, bounds)
}

pub(super) fn take_bounds(
    scanner: &mut Scanner,
    document: &mut Document,
    text: &str,
    bounds: Bounds,
) -> Option<Turn> {
    let (start, depth) = (index(document, scanner.current.start), scanner.current.depth);
    let is_sound =
        bounds.ending == Ending::Whole { is_sound: true } && scanner.faulty != Some(scanner.current.start);
    match bounds.ending {
        Ending::Stub => outcome::lose_remains(scanner, document, text, start),
        Ending::Mention => {
            scanner.note(document, text, RepairKind::UnclosedTag, start..bounds.end);
            scanner.skip_to(document, text, depth, bounds.end);
        }
        Ending::TooLarge => {
            outcome::too_large(scanner, document, text);
            // It has a fault, so it cannot be read to its end.
            if scanner.mode == Mode::Skip {
                scanner.skip_to(document, text, depth, bounds.end.max(start + 1));
            }
        }
        _ if scanner.is_lenient && !is_sound => return mended::read_mended(scanner, document, text, bounds),
        ending => {
            (scanner.current.bounds, scanner.mode) =
                (Some((offset(document, bounds.end), ending)), Mode::Between)
        }
    }
    None
}

/// The bounds of the current record as far as `text` shows them, if the evidence is enough not to read on.
pub(super) fn hurried_bounds(
    scanner: &mut Scanner,
    document: &Document,
    text: &str,
    is_faulty: bool,
) -> Option<Bounds> {
    let (start, depth, pause) =
        (index(document, scanner.current.start), scanner.current.depth, scanner.pause);
    let (mut searches, mut cuts, limit) = (scanner.searches.clone(), scanner.cuts.clone(), scanner.limit);
    let mut lexer =
        Lexer { searches: &mut searches, ..scanner.lexer(Text { text, ended: true }, offset(document, 0)) };
    let around =
        Around { is_ancestor: &mut |name| is_ancestor(document, depth, name), limit, cuts: &mut cuts };
    let bounds = bounds::find(&mut lexer, start, around).ok()?;
    let is_settled = match bounds.ending {
        Ending::Input | Ending::TooLarge => false,
        Ending::Whole { .. } | Ending::Outside if is_faulty => true,
        _ => {
            (pause == Pause::Final && bounds.ending != Ending::Stub)
                || is_plainly_cut(&mut lexer, start, bounds.end)
        }
    };
    if is_settled {
        scanner.cuts = cuts;
    }
    is_settled.then_some(bounds)
}

/// The strict reading of a record has come to the end that a survey found, with the record still open.
pub(super) fn meet_bounds(
    scanner: &mut Scanner,
    document: &mut Document,
    text: &str,
    end: usize,
    ending: Ending,
) -> Option<Turn> {
    if scanner.is_lenient {
        scanner.go_back(
            document,
            text,
            scanner.current.depth,
            index(document, scanner.current.start),
            Mode::Survey,
        );
        return mended::read_mended(scanner, document, text, Bounds { end, ending });
    }
    let error = outcome::cut_short(scanner, document, text, end, ending);
    outcome::drop_record(scanner, document, text, end, error);
    None
}
