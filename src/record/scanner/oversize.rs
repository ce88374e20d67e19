//! Passing over a record that is too large, to its end or to where it is cut.

use super::reading::{input_offset, is_hopeless, offset, read};
use super::state::{Mode, Pause, Scanner, Turn};
use crate::document::{Document, Progress, Rewind, Step, Text};
use crate::record::damage::junk::Closure;
use crate::record::damage::lexer::Undecided;

#[inline(never)]
pub(super) fn skip(scanner: &mut Scanner, document: &mut Document, whole: Text<'_>) -> Option<Turn> {
    let (text, outside) = (whole.text, scanner.current.depth);
    loop {
        let before = document.depth();
        match read(document, whole) {
            Ok((Step::Event, _)) if document.depth() > outside => {
                if document.depth() <= before || !is_at_namesake(scanner, document) {
                    continue;
                }
                let at = Progress(document).event_start();
                match is_cut_at(scanner, document, whole, at) {
                    Ok(false) => continue,
                    Ok(true) => scanner.skip_to(document, text, outside, at),
                    Err(Undecided) => {
                        Rewind(document).restart(text, before, at);
                        return Some(Turn::NeedInput);
                    }
                }
            }
            Ok((Step::NeedInput, _)) => return Some(Turn::NeedInput),
            Ok(_) => {
                let end = Progress(document).cursor();
                scanner.notices.flush(Some(input_offset(document, text, end)));
                (scanner.current.end, scanner.mode) = (offset(document, end), Mode::After);
            }
            Err(error) if is_hopeless(document, &error) => scanner.give_up(error),
            Err(_) => scanner.skip_to(document, text, outside, Progress(document).token_start() + 1),
        }
        let end = Progress(document).cursor();
        while Rewind(document).take_flaw(text, end).is_some() {}
        return None;
    }
}

/// Whether the element that has just begun has the record's name, and lies past all that has been judged.
fn is_at_namesake(scanner: &Scanner, document: &Document) -> bool {
    document.has_same_names(scanner.current.depth + 1, document.depth())
        && !Progress(document).is_in_entity()
        && offset(document, Progress(document).event_start()) >= scanner.current.horizon
}

/// Whether the tag at `at` begins the next record, and not a child.
fn is_cut_at(
    scanner: &mut Scanner,
    document: &Document,
    text: Text<'_>,
    at: usize,
) -> Result<bool, Undecided> {
    if !scanner.may_search(document, text) {
        return Err(Undecided);
    }
    let holds_none =
        scanner.shapes.are_flat() && scanner.current.holder.is_none() && !scanner.selector.nested;
    let name = document.open_name(document.depth());
    let mut budget = scanner.oversize_budget;
    let (verdict, len) = match budget.closure(&scanner.lexer(text, offset(document, 0)), at, name) {
        Ok(found) => found,
        Err(Undecided) if holds_none && scanner.pause != Pause::None => return Ok(true),
        Err(Undecided) => {
            scanner.patience.spend(text.text.len() - at);
            return Err(Undecided);
        }
    };
    scanner.patience.forgive();
    (scanner.current.horizon, scanner.oversize_budget) = (offset(document, at + len), budget);
    Ok(verdict == Closure::Never || (verdict == Closure::Unknown && holds_none))
}
