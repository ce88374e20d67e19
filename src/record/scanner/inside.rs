//! The strict reading of a record into its tree.

use std::ops::ControlFlow;

use super::reading::{index, offset, shown};
use super::state::{LEAST_SHOWN, Mode, Pause, Scanner, Turn};
use super::{faults, outcome, survey, watch};
use crate::chars::name_end;
use crate::document::{Context, Document, Lender, Progress, Step, Text, Token};
use crate::event::{EntityKind, Event, Repair, RepairKind};
use crate::record::damage::lexer::{Lexer, holds_cdata, is_cut_section};
use crate::record::filling::{Halt, fill_whole};
use crate::record::tree::Tree;

#[inline]
pub(super) fn inside(scanner: &mut Scanner, document: &mut Document, whole: Text<'_>) -> Option<Turn> {
    let tracker = Progress(document).tracker();
    let (start, text) =
        (tracker.index(scanner.current.start), shown(whole, tracker.index(scanner.current.horizon)));
    // Only a name of this length, and with the same last byte, can be the record's own.
    let own_len = if scanner.is_guarded { document.open_name_len(scanner.current.depth + 1) } else { 0 };
    loop {
        match fill_whole(&mut scanner.tree, document, text.text, start, own_len) {
            Halt::End => {
                return outcome::end_record(scanner, document, text.text, Progress(document).cursor());
            }
            Halt::Start => note_start(scanner, document),
            Halt::Other => {
                if let ControlFlow::Break(turn) = general_inside(scanner, document, whole, text, start) {
                    return turn;
                }
            }
        }
    }
}

/// Like [`inside`], but what no field reaches is only checked.
#[inline(never)]
pub(super) fn inside_pruned(scanner: &mut Scanner, document: &mut Document, whole: Text<'_>) -> Option<Turn> {
    let tracker = Progress(document).tracker();
    let (start, text) =
        (tracker.index(scanner.current.start), shown(whole, tracker.index(scanner.current.horizon)));
    loop {
        let skipped = document.depth().saturating_sub(scanner.current.depth + scanner.tree.depth());
        if scanner.pruning.as_mut()?.read(document, text.text, start, skipped, &mut scanner.tree) {
            return outcome::end_record(scanner, document, text.text, Progress(document).cursor());
        }
        if let ControlFlow::Break(turn) = general_inside(scanner, document, whole, text, start) {
            return turn;
        }
    }
}

/// Reads the event that the fast path has missed. It breaks if the record does not go on.
#[inline(always)]
fn general_inside(
    scanner: &mut Scanner,
    document: &mut Document,
    whole: Text<'_>,
    text: Text<'_>,
    start: usize,
) -> ControlFlow<Option<Turn>> {
    ControlFlow::Break(match document.next(text) {
        // That is how a root ends.
        Ok(Step::Event) if document.depth() == 0 && matches!(document.current_token(), Token::End(_)) => {
            scanner.tree.close();
            outcome::end_record(scanner, document, text.text, Progress(document).cursor())
        }
        Ok(Step::Event) if take_inside(scanner, document, text, start) => return ControlFlow::Continue(()),
        Ok(Step::Event) if scanner.mode != Mode::Inside => None,
        Ok(Step::Event) => outcome::end_record(scanner, document, text.text, Progress(document).cursor()),
        Ok(_) => wait_inside(scanner, document, whole),
        Err(error) => {
            faults::fail(scanner, document, whole, error);
            None
        }
    })
}

/// Takes an event of the general path into the record, and tells whether that goes on.
#[inline(never)]
fn take_inside(scanner: &mut Scanner, document: &mut Document, text: Text<'_>, start: usize) -> bool {
    scanner.recycle_arena();
    let (progress, event) =
        (Progress(document), document.event(text.text, Lender { document, arena: &scanner.arena }));
    let (kept, open) = (scanner.tree.depth(), document.depth().saturating_sub(scanner.current.depth));
    let is_kept = scanner.pruning.as_mut().is_none_or(|pruning| match event {
        Event::Start(tag) => open == kept + 1 && pruning.enters(kept, tag.name().as_str().as_bytes()),
        Event::End(_) => open < kept,
        Event::Repair(_) | Event::Violation(_) => true,
        _ => open == kept && pruning.keeps_content(kept),
    });
    if is_kept {
        scanner.tree.push(event, &text.text[start..]);
    }
    let (at, end, base) = (progress.event_start(), progress.cursor(), progress.tracker().stream_offset(0));
    if matches!(event, Event::CData(_) | Event::Comment(_) | Event::ProcessingInstruction(_))
        && watch::has_missed(scanner, &text.text[at..end])
    {
        return !watch::go_back(scanner, document, text.text, scanner.current.depth, start);
    }
    let is_trusted =
        !scanner.is_guarded || scanner.entity.is_some_and(|entity| entity.0 > scanner.current.start);
    let is_suspect = match event {
        Event::Start(_) if scanner.is_guarded => {
            note_start(scanner, document);
            false
        }
        Event::CData(content) if is_trusted || progress.lacks_opener() || !holds_cdata(content) => false,
        Event::CData(_) | Event::ProcessingInstruction(_)
            if !is_trusted && scanner.current.bounds.is_none() =>
        {
            let own_name = &text.text[start + 1..name_end(text.text, start + 1)];
            is_cut_section(&Lexer { own_name, ..scanner.lexer(text, base) }, at..end)
        }
        Event::SkippedEntity(entity) if entity.kind() == EntityKind::General => {
            let position = Context::new(document, text.text).position();
            scanner.tree.repairs.push(Repair { kind: RepairKind::UnreadEntity, position, skipped: 0 });
            scanner.faulty = Some(scanner.current.start);
            !is_trusted && scanner.is_lenient
        }
        _ => false,
    };
    if is_suspect {
        scanner.failed_until = scanner.failed_until.max(base + end as u64);
        scanner.go_back(document, text.text, scanner.current.depth, start, Mode::Survey);
    } else if scanner.tree.strings.as_str().len() > scanner.limit.max(LEAST_SHOWN)
        || scanner.tree.size() > Tree::MAX_SIZE
    {
        outcome::too_large(scanner, document, text.text);
    }
    scanner.mode == Mode::Inside && scanner.tree.depth() > 0
}

/// Notes a start tag inside the record that has the record's name.
#[inline(never)]
fn note_start(scanner: &mut Scanner, document: &Document) {
    let depth = document.depth();
    if scanner.current.holder.is_none() && document.has_same_names(scanner.current.depth + 1, depth) {
        scanner.current.holder = Some(document.open_name(depth - 1).into());
    }
}

/// The strict reading of a record has run out of text, or come to its horizon.
#[inline(never)]
fn wait_inside(scanner: &mut Scanner, document: &mut Document, whole: Text<'_>) -> Option<Turn> {
    if let Some((end, ending)) = scanner.current.bounds {
        return survey::meet_bounds(scanner, document, whole.text, index(document, end), ending);
    }
    let (start, horizon) = (index(document, scanner.current.start), index(document, scanner.current.horizon));
    let (is_at_horizon, is_at_limit) = (whole.text.len() > horizon, horizon - start >= scanner.limit);
    // Only the limit ends a section that may hold records by right.
    let is_due =
        is_at_horizon && (is_at_limit || scanner.current.holder.is_some() || scanner.selector.takes_any());
    let may_go_back =
        scanner.is_guarded && scanner.entity.is_none_or(|entity| entity.0 <= scanner.current.start);
    if may_go_back && (is_due || scanner.pause != Pause::None) {
        let text = shown(whole, horizon).text;
        if let Some(bounds) = survey::hurried_bounds(scanner, document, text, false) {
            scanner.failed_until = scanner.failed_until.max(offset(document, text.len()));
            scanner.faulty = Some(scanner.current.start);
            scanner.go_back(document, text, scanner.current.depth, start, Mode::Survey);
            return survey::take_bounds(scanner, document, whole.text, bounds);
        }
    }
    match (is_at_horizon, is_at_limit) {
        (false, _) => return Some(Turn::NeedInput),
        (true, false) => scanner.current.horizon = scanner.current.start + scanner.limit as u64,
        (true, true) => outcome::too_large(scanner, document, whole.text),
    }
    None
}
