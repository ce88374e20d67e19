//! The careful reading of what lies between records, once that may be junk.

use super::reading::{general_event, index, input_offset, is_ancestor, is_hopeless, offset, read};
use super::state::{LEAST_SHOWN, Mode, Pause, Scanner, Turn};
use super::{between, faults, outcome, quoted_end};
use crate::chars::name_end;
use crate::document::{Document, Progress, Rewind, Step, Text};
use crate::error::{Error, ErrorKind};
use crate::event::{Event, RepairKind};
use crate::limits::Limit;
use crate::record::damage::junk::{Stop, next_stop};
use crate::record::damage::lexer::Undecided;

/// Reads between records up to `end`, where the grammar has to stop, and then deals with the stop.
#[inline(never)]
pub(super) fn junk(
    scanner: &mut Scanner,
    document: &mut Document,
    whole: Text<'_>,
    mut end: usize,
    mut stop: Stop,
) -> Option<Turn> {
    if stop == Stop::Undecided && scanner.may_search(document, whole) {
        let (base, limit) = (offset(document, 0), scanner.limit.max(LEAST_SHOWN));
        let awaits_root = scanner.failed_until == 0 && scanner.notices.is_clean();
        (end, stop) = next_stop(&mut scanner.lexer(whole, base), end, limit, awaits_root);
        if stop == Stop::Undecided
            && scanner.pause != Pause::None
            && between::is_plainly_junk(scanner, document, whole.text, end)
        {
            stop = Stop::Opener("<?".len());
        }
        scanner.patience.spend(if stop == Stop::Undecided { whole.text.len() - end } else { 0 });
        scanner.mode = Mode::Junk(base + end as u64, stop);
    }
    let (text, mode) = (Text { text: &whole.text[..end], ended: stop == Stop::End }, scanner.mode);
    Rewind(document).set_lenient(scanner.is_lenient || scanner.notices.is_losing());
    while scanner.mode == mode && scanner.notices.is_empty() {
        match read(document, text) {
            Ok((Step::Event, token)) => {
                if let turn @ Some(_) = between::take_between(scanner, document, token, text.text) {
                    return turn;
                }
            }
            Ok((Step::Done, _)) => between::finish(scanner, document, text.text),
            Ok((Step::NeedInput, _)) if stop == Stop::Undecided => return Some(Turn::NeedInput),
            Ok((Step::NeedInput, _)) if stop == Stop::Root => {
                scanner.mode = Mode::Junk(offset(document, end), Stop::Undecided)
            }
            Ok((Step::NeedInput, _)) if stop == Stop::EndTag => {
                match quoted_end::is_quoted(scanner, document, whole, end) {
                    Ok(true) => meet_stop(scanner, document, whole.text, end, stop),
                    Ok(false) => scanner.mode = Mode::Junk(offset(document, end + 1), Stop::Undecided),
                    Err(Undecided) => return Some(Turn::NeedInput),
                }
            }
            Ok((Step::NeedInput, _)) => meet_stop(scanner, document, whole.text, end, stop),
            Err(error) => {
                fail_in_junk(scanner, document, whole.text, error);
                return None;
            }
        }
    }
    None
}

fn fail_in_junk(scanner: &mut Scanner, document: &mut Document, text: &str, error: Error) {
    let (progress, depth, mode) = (Progress(document), scanner.ancestors.depth(), scanner.mode);
    let at = progress.token_start().max(scanner.entity.map_or(0, |entity| index(document, entity.0)));
    let is_over = depth == 0 && progress.has_root() && !document.has_fragments();
    // A root that has held no record may be junk before the true one.
    let awaits_root = is_over && scanner.shapes.is_empty();
    let is_hopeless =
        is_hopeless(document, &error) && (scanner.is_lenient || !is_bad_declaration(document, &error));
    if !is_hopeless
        && error.kind() == ErrorKind::Limit(Limit::Depth)
        && faults::drop_overflow(scanner, document, text, depth, at)
    {
        return;
    } else if is_hopeless
        || !scanner.recovers
        || (is_over && !awaits_root)
        || error.kind() == ErrorKind::UnclosedElement
    {
        return scanner.give_up(error);
    } else if awaits_root {
        Rewind(document).allow_roots();
    }
    // The strict grammar's fault is read again leniently, to keep the elements around the records right.
    let was_lenient = scanner.is_lenient || scanner.notices.is_losing();
    let resume = if was_lenient { Progress(document).cursor().max(at + 1) } else { at };
    scanner.notices.lose(error, input_offset(document, text, at));
    scanner.skip_to(document, text, depth, resume);
    if matches!(mode, Mode::Junk(end, _) if end >= offset(document, resume)) {
        scanner.mode = mode;
    }
}

/// Whether the fault is in the text of a DOCTYPE, or in the label of a later document. Either may be junk.
fn is_bad_declaration(document: &Document, error: &Error) -> bool {
    let progress = Progress(document);
    match error.kind() {
        ErrorKind::UnknownEncoding | ErrorKind::EncodingMismatch if !progress.is_in_doctype() => {
            progress.has_root()
        }
        ErrorKind::Io | ErrorKind::UnreadableEntity | ErrorKind::Limit(_) => false,
        _ => progress.is_in_doctype() && !progress.is_in_entity(),
    }
}

fn meet_stop(scanner: &mut Scanner, document: &mut Document, whole: &str, at: usize, stop: Stop) {
    let (text, depth) = (&whole[..at], document.depth());
    let name_start = at + 1 + usize::from(whole[at + 1..].starts_with('/'));
    let name = &whole[name_start..name_end(whole, name_start)];
    let is_doubted =
        stop == Stop::Record && scanner.suspects.doubts(Progress(document), &scanner.selector, depth, name);
    let is_passed = match stop {
        Stop::Record => !is_doubted && !Progress(document).may_select(&scanner.selector, depth, name),
        Stop::Declaration => depth == 0,
        _ => stop == Stop::Remains && whole[at..].starts_with("</") && is_ancestor(document, depth, name),
    };
    if is_passed {
        scanner.mode = Mode::Junk(offset(document, at + 1), Stop::Undecided);
        return;
    }
    Rewind(document).interrupt(text);
    while document.has_events() && matches!(document.next(Text { text, ended: false }), Ok(Step::Event)) {
        match general_event(document, text, &scanner.arena) {
            Event::Repair(repair) if scanner.is_lenient => scanner.take_repair(repair),
            event @ Event::Text(characters) => {
                scanner.suspects.text(characters);
                scanner.ancestors.push(event);
            }
            _ => {}
        }
    }
    let cursor = Progress(document).cursor();
    if !text[cursor..].trim_ascii().is_empty() {
        scanner.note(document, text, RepairKind::Junk, cursor..at);
    } else if Progress(document).is_in_doctype() {
        scanner.note(document, text, RepairKind::InvalidDeclaration, at..at);
    }
    scanner.take_flaws_between(document, text, at);
    let is_doubted = is_doubted
        || (stop == Stop::Record
            && scanner.suspects.doubts(Progress(document), &scanner.selector, depth, name));
    match stop {
        _ if scanner.mode == Mode::Done => {}
        Stop::Opener(_) | Stop::Declaration | Stop::EndTag => {
            let (kind, len) = match stop {
                Stop::Opener(len) => (RepairKind::UnclosedSection, len),
                Stop::EndTag => (RepairKind::StrayEndTag, "</".len() + name.len()),
                _ => (RepairKind::InvalidDeclaration, "<?xml".len()),
            };
            scanner.note(document, whole, kind, at..at + len);
            if scanner.mode != Mode::Done {
                scanner.skip_to(document, whole, depth, at + len);
            }
        }
        Stop::Remains => outcome::lose_remains(scanner, document, whole, at),
        _ if is_doubted => scanner.go_back(document, whole, depth, at, Mode::Doubt),
        _ => {
            scanner.notices.flush(Some(input_offset(document, whole, at)));
            let is_over = depth == 0 && Progress(document).has_root() && !document.has_fragments();
            let is_faulty = scanner.faulty == Some(offset(document, at));
            if is_over && is_faulty {
                // The strict grammar has the words for it.
                scanner.mode = Mode::Junk(offset(document, at + 1), Stop::Undecided);
            } else {
                scanner.go_back(
                    document,
                    whole,
                    depth,
                    at,
                    if is_faulty { Mode::Survey } else { Mode::Between },
                );
                if is_faulty {
                    between::look_for_cut(scanner, document, whole, at);
                }
            }
        }
    }
}

/// Judges the elements that the start tag here would be in.
#[inline(never)]
pub(super) fn doubt(scanner: &mut Scanner, document: &mut Document, text: Text<'_>) -> Option<Turn> {
    let (at, hurries) = (index(document, scanner.current.start), scanner.pause != Pause::None);
    let mut suspects = std::mem::take(&mut scanner.suspects);
    let may_search = scanner.may_search(document, text);
    let junk =
        may_search.then(|| suspects.judge(document, &scanner.lexer(text, offset(document, 0)), at, hurries));
    scanner.suspects = suspects;
    match junk {
        None => return Some(Turn::NeedInput),
        Some(Err(_)) => {
            scanner.patience.spend(text.text.len() - at);
            return Some(Turn::NeedInput);
        }
        Some(Ok(0)) => {}
        Some(Ok(junk)) => {
            faults::drop_junk_elements(scanner, document, text.text, document.depth() - junk, at)
        }
    }
    scanner.patience.forgive();
    if scanner.mode != Mode::Done {
        scanner.begin_junk(document);
    }
    None
}
