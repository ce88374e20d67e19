//! Reading a record again, from its mended text.

use super::outcome;
use super::reading::{index, is_hopeless, lend, offset, position, read};
use super::state::{Mode, Scanner, Turn};
use crate::chars::boundary_from;
use crate::document::{Context, Document, Progress, Rewind, Step, Text, Token};
use crate::error::{Error, Result};
use crate::event::{EntityKind, Event, Repair, RepairKind};
use crate::limits::Limit;
use crate::record::damage::bounds::{Bounds, Ending};
use crate::record::damage::junk::Stop;
use crate::record::damage::lexer::Lexer;
use crate::record::damage::mend::{Mended, mend};
use crate::record::tree::Tree;

/// Mends the current record, at whose start the document stands, and reads that in its place.
pub(super) fn read_mended(
    scanner: &mut Scanner,
    document: &mut Document,
    text: &str,
    Bounds { end, ending }: Bounds,
) -> Option<Turn> {
    let (start, depth) = (index(document, scanner.current.start), scanner.current.depth);
    scanner.take_flaws_between(document, text, start);
    if !scanner.notices.is_empty() {
        return None;
    }
    let mut searches = Default::default();
    let own = Text { text: &text[..end], ended: true };
    let mended =
        mend(&mut Lexer { searches: &mut searches, ..scanner.lexer(own, offset(document, 0)) }, start);
    // Where records have held none, those in one that is cut are likely the next, under a parent of a new name.
    let may_hide =
        !matches!(ending, Ending::Whole { .. }) && !scanner.selector.nested && scanner.shapes.are_flat();
    let substitute = Progress(document).tracker().for_substitute(text, start);
    let first = substitute.offset("", 0, 0);
    let tracker = Rewind(document).switch_text(substitute);
    Rewind(document).restart(&mended.text, depth, 0);
    let outcome = read_substitute(scanner, document, &mended.text);
    Rewind(document).switch_text(tracker);
    scanner.go_back(document, text, depth, start, Mode::Inside);
    match outcome {
        Ok(true) if end - start > scanner.limit => {
            scanner.go_back(document, text, depth, end, Mode::Inside);
            scanner.current.start = offset(document, start);
            outcome::too_large(scanner, document, text);
        }
        Ok(true)
            if (scanner.recovers && mended.is_torn && ending == Ending::Next)
                || (may_hide && mended.holds_namesake) =>
        {
            let error = outcome::cut_short(scanner, document, text, end, ending);
            outcome::lose_record(scanner, document, text, end, error);
        }
        Ok(true) => return lend_mended(scanner, document, text, end, mended, first),
        // Its namespace shows that it is no record.
        Ok(false) => {
            scanner.begin_junk(document);
            scanner.mode = Mode::Junk(offset(document, start + 1), Stop::Undecided);
        }
        Err(error) if is_hopeless(document, &error) => scanner.give_up(error),
        Err(mut error) => {
            let at = mended.origin((error.position().offset() - first) as usize);
            error.0.position = position(document, text, boundary_from(text, at));
            outcome::drop_record(scanner, document, text, end, error);
        }
    }
    None
}

/// Reads the element that `text` holds into the tree, and tells whether it is a record.
fn read_substitute(scanner: &mut Scanner, document: &mut Document, text: &str) -> Result<bool, Error> {
    Rewind(document).set_lenient(true);
    scanner.tree.clear();
    while let (Step::Event, token) = read(document, Text { text, ended: true })? {
        if matches!(token, Token::Other) {
            scanner.recycle_arena();
        }
        let event = lend(document, token, text, &scanner.arena);
        match event {
            Event::Start(_) if scanner.tree.depth() == 0 && !document.is_selected(&scanner.selector) => break,
            Event::Start(tag) if scanner.tree.depth() == 0 => {
                scanner.shapes.note_name(tag.name().as_str().as_bytes())
            }
            Event::SkippedEntity(entity) if entity.kind() == EntityKind::General => {
                let position = Context::new(document, text).position();
                scanner.tree.repairs.push(Repair { kind: RepairKind::UnreadEntity, position, skipped: 0 });
            }
            Event::Repair(_) | Event::Violation(_) => {}
            _ if scanner.tree.depth() == 0 => continue,
            _ => {}
        }
        scanner.tree.push(event, text);
        let size = scanner.tree.strings.as_str().len().saturating_sub(text.len());
        if matches!(token, Token::Other) {
            let size = if scanner.tree.size() > Tree::MAX_SIZE || text.len() > Tree::MAX_SIZE {
                u64::MAX
            } else {
                size as u64
            };
            Context::new(document, text).check_limit(Limit::RecordSize, size)?;
        }
        if matches!(event, Event::End(_)) && scanner.tree.depth() == 0 {
            return Ok(true);
        }
    }
    Ok(false)
}

/// `first` is the offset that the repairs in the tree count from.
fn lend_mended(
    scanner: &mut Scanner,
    document: &mut Document,
    text: &str,
    end: usize,
    mut mended: Mended,
    first: u64,
) -> Option<Turn> {
    let (start, mut repairs) = (scanner.current.start, std::mem::take(&mut mended.repairs));
    let own = scanner.tree.repairs.drain(..);
    repairs.extend(own.map(|repair| (mended.origin((repair.position.offset - first) as usize), repair.kind)));
    repairs.sort_by_key(|repair| repair.0);
    let placed =
        |(at, kind)| Repair { kind, position: position(document, text, boundary_from(text, at)), skipped: 0 };
    scanner.tree.repairs.extend(repairs.into_iter().map(placed));
    outcome::enter_record(scanner, document, text, index(document, start));
    scanner.current.holder = None;
    scanner.current.mended = Some(mended.text);
    let turn = outcome::end_record(scanner, document, text, end);
    if turn.is_some() {
        scanner.go_back(document, text, scanner.current.depth, end, Mode::After);
        scanner.current.start = start;
    }
    turn
}
