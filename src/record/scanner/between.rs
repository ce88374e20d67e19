//! The strict reading of what lies between records.

use std::ops::ControlFlow;

use super::reading::{
    general_event, index, input_offset, is_ancestor, lend, offset, position, read_missed, shown,
};
use super::state::{Doubtful, LEAST_SHOWN, Mode, Pause, Scanner, Turn};
use super::{faults, outcome, quoted_end, survey, watch};
use crate::chars::{name_end, space_end};
use crate::document::{Context, Document, NameSpan, Progress, Rewind, Step, Text, Token};
use crate::error::{Error, ErrorKind};
use crate::event::{EntityKind, Event, Name, RepairKind, Resolved, StartTag};
use crate::position::Position;
use crate::record::damage::bounds::is_plainly_cut;
use crate::record::damage::junk::{Stop, next_stop};
use crate::record::damage::layout::has_prefix;
use crate::record::damage::lexer::{Lexer, REACH, ends_in_a_value, is_cut_section, is_doubtful};
use crate::record::tree::FastTag;

/// Chooses how to read up to the next record. Outside the root, and where a strict reading has
/// failed before, only white space is passed without looking ahead.
#[inline]
pub(super) fn after(scanner: &mut Scanner, document: &mut Document, text: Text<'_>) {
    let (cursor, is_outside) = (Progress(document).cursor(), document.depth() == 0);
    let offset = Progress(document).tracker().stream_offset(cursor);
    scanner.mode = Mode::Between;
    if scanner.is_guarded && (is_outside || offset < scanner.failed_until) {
        if is_outside && scanner.is_lenient && !scanner.has_fragments && Progress(document).has_root() {
            scanner.allow_roots(document);
        }
        let at = space_end(text.text, cursor);
        let is_tag = text.text[at..].starts_with('<');
        if !is_tag || !scanner.shapes.has_name(&text.text[at + 1..name_end(text.text, at + 1)]) {
            scanner.begin_junk(document);
        }
    }
}

#[inline]
pub(super) fn between(scanner: &mut Scanner, document: &mut Document, text: Text<'_>) -> Option<Turn> {
    let bounds = scanner.current.bounds;
    let text = match bounds {
        Some((end, _)) => shown(text, Progress(document).tracker().index(end)),
        None => text,
    };
    while scanner.mode == Mode::Between && scanner.notices.is_empty() && scanner.current.bounds == bounds {
        let passes = !scanner.ancestors.may_be_read() && bounds.is_none();
        let token = pass_over(scanner, document, text.text, passes);
        // A tag that was not passed over has the name, which may be all that the selector asks.
        if let Token::Start(name) = token
            && passes
            && !scanner.has_many_names
            && scanner.suspects.is_empty()
            && document.depth() > 1
        {
            begin_usual_record(scanner, document, text.text, name, false);
            break;
        }
        if matches!(token, Token::Other)
            && let Some(name) = document.take_ready_tag()
        {
            if !try_usual_record(scanner, document, text.text, name, true) {
                take_event(scanner, document, token, text.text, false);
            }
            continue;
        }
        if matches!(token, Token::Other)
            && scanner.is_guarded
            && document.depth() == 1
            && let ControlFlow::Break(turn) = quoted_end::look_ahead(scanner, document, text)
        {
            return turn;
        }
        match read_missed(document, token, text) {
            Ok((Step::Event, token)) => {
                if let turn @ Some(_) = take_between(scanner, document, token, text.text) {
                    return turn;
                }
            }
            Ok((Step::Done, _)) => finish(scanner, document, text.text),
            Ok((Step::NeedInput, _)) => return wait_between(scanner, document, text),
            Err(error) => faults::fail(scanner, document, text, error),
        }
    }
    None
}

/// Gives the next token of the fast path that matters. If it `passes`, as no path reads the ancestors,
/// text does not, and nor does an element that is over before a record could begin.
#[inline(always)]
fn pass_over(scanner: &mut Scanner, document: &mut Document, text: &str, passes: bool) -> Token {
    loop {
        match document.next_fast(text) {
            Token::Text { .. }
                if passes && (!scanner.suspects.awaits_text() || !scanner.passed.is_empty()) => {}
            Token::Start(name) if passes && !scanner.selector.may_name(&text[name.start..name.end]) => {
                scanner.passed.push((name.start..name.end, Progress(document).cursor()));
            }
            Token::End(_) if scanner.passed.pop().is_some() => {}
            token => {
                if !scanner.passed.is_empty() {
                    take_passed(scanner, text, Progress(document).cursor());
                }
                return token;
            }
        }
    }
}

/// Takes the start tags that were passed over, and whose elements are still open at `cursor`.
#[inline(never)]
fn take_passed(scanner: &mut Scanner, text: &str, cursor: usize) {
    for (name, end) in scanner.passed.drain(..) {
        let source = &text[name.clone()];
        scanner.ancestors.push(Event::Start(StartTag {
            name: Name::plain(source),
            source,
            spans: &[],
            resolved: Resolved::NONE,
        }));
        if scanner.is_guarded {
            scanner.suspects.open(has_prefix(text, name.start - 1));
            if end < cursor {
                scanner.suspects.text(&text[end..cursor]);
            }
        }
    }
}

/// Takes an event from outside the records, or the start of one.
#[inline(always)]
pub(super) fn take_between(
    scanner: &mut Scanner,
    document: &mut Document,
    token: Token,
    text: &str,
) -> Option<Turn> {
    let is_in_entity = matches!(token, Token::Other) && note_general_event(scanner, document);
    let (start, depth) = (Progress(document).event_start(), document.depth());
    if depth == 1 && document.is_at_start(token) && scanner.notices.awaits_root() {
        scanner.take_flaws_between(document, text, start);
        scanner.note(document, text, RepairKind::ExtraRoot, start..start);
        if scanner.mode == Mode::Done {
            return None;
        }
    }
    match token {
        Token::Start(name) if try_usual_record(scanner, document, text, name, false) => None,
        _ => take_event(scanner, document, token, text, is_in_entity),
    }
}

/// Takes a start tag of the fast path if it begins a record whose ancestors are in no doubt.
#[inline(always)]
fn try_usual_record(
    scanner: &mut Scanner,
    document: &mut Document,
    text: &str,
    name: NameSpan,
    has_details: bool,
) -> bool {
    let is_usual = scanner.suspects.is_empty() && document.is_selected(&scanner.selector);
    if is_usual {
        begin_usual_record(scanner, document, text, name, has_details);
    }
    is_usual
}

#[inline(always)]
fn begin_usual_record(
    scanner: &mut Scanner,
    document: &mut Document,
    text: &str,
    name: NameSpan,
    has_details: bool,
) {
    scanner.tree.clear();
    scanner.tree.fast_start(FastTag::new(Progress(document), name, has_details), name.start - 1);
    begin_record(scanner, document, text, name.start - 1, false);
}

/// Takes any event, by way of its slices.
#[inline(never)]
fn take_event(
    scanner: &mut Scanner,
    document: &mut Document,
    token: Token,
    text: &str,
    is_in_entity: bool,
) -> Option<Turn> {
    let (start, depth) = (Progress(document).event_start(), document.depth());
    scanner.recycle_arena();
    let event = lend(document, token, text, &scanner.arena);
    match event {
        Event::Start(tag) => {
            let is_selected = document.is_selected(&scanner.selector);
            let is_doubted = !scanner.suspects.is_empty()
                && !is_in_entity
                && scanner.suspects.doubts(
                    Progress(document),
                    &scanner.selector,
                    depth - 1,
                    tag.name().as_str(),
                );
            if is_doubted {
                scanner.go_back(document, text, depth - 1, start, Mode::Doubt);
            } else if is_selected {
                scanner.tree.clear();
                scanner.tree.start(tag, &text[start..]);
                begin_record(scanner, document, text, start, is_in_entity);
            } else {
                scanner.ancestors.push(event);
                scanner.current.bounds = None;
                let name = tag.name().as_str();
                let is_unmatched =
                    scanner.is_guarded && scanner.has_many_names && scanner.shapes.has_name(name);
                if is_unmatched {
                    let is_placed = Progress(document).may_select(&scanner.selector, depth - 1, name);
                    // A root that declares another namespace owes that to no damage around it.
                    if !(is_placed && depth == 1 && !tag.name().namespace.is_empty()) {
                        note_unmatched(scanner, document, text, start, is_placed);
                    }
                }
                if scanner.is_guarded {
                    scanner.suspects.open(has_prefix(text, start) && !is_in_entity);
                }
                // A root that nothing faulty precedes needs no more care.
                if depth == 1 && scanner.failed_until == 0 && scanner.notices.is_clean() {
                    scanner.mode = Mode::Between;
                    Rewind(document).set_lenient(false);
                }
            }
        }
        Event::End(name) => {
            scanner.ancestors.push(event);
            // An element inside one of its own name may be where the writer began anew.
            let hiding = &mut scanner.suspects.verdicts.hiding;
            if *hiding == Some(depth + 1) && is_ancestor(document, depth, name.as_str()) {
                *hiding = Some(depth);
            }
            scanner.suspects.close(depth);
            scanner.doubtful.take_if(|section| section.depth > depth);
            if depth == 0 && scanner.is_guarded {
                scanner.mode = if scanner.mode == Mode::Between { Mode::After } else { scanner.mode };
                if scanner.is_lenient && !scanner.has_fragments {
                    scanner.allow_roots(document);
                }
            }
        }
        Event::Text(characters) if !matches!(token, Token::Other) || !scanner.is_guarded => {
            scanner.suspects.text(characters);
            scanner.ancestors.push(event);
        }
        Event::Violation(_) => return Some(Turn::Violation),
        _ => take_rare_between(scanner, document, text, is_in_entity),
    }
    None
}

/// Notes a start tag that has a record's name but not its place or its namespace. If the element around it turns
/// out to be damaged, it may have been a record.
#[cold]
fn note_unmatched(scanner: &mut Scanner, document: &Document, text: &str, start: usize, is_placed: bool) {
    match document.depth() - 1 {
        0 if !scanner.notices.is_clean() => {
            let position = position(document, text, start);
            // The search through junk stops at such a tag, and ends a loss there.
            if is_placed {
                scanner.notices.flush(Some(position.offset()));
            }
            lose_unmatched(scanner, position)
        }
        0 => {}
        parent => scanner.suspects.verdicts.hiding = scanner.suspects.verdicts.hiding.or(Some(parent)),
    }
}

fn lose_unmatched(scanner: &mut Scanner, position: Position) {
    let message = "damage to the elements around them may have kept records from matching the path";
    let mut error = Error::new(ErrorKind::UnclosedRecord, message.to_owned(), position);
    error.0.hint = Some("select them by their name alone".to_owned());
    scanner.notices.lose(error, position.offset());
}

/// Keeps track of entities between records, and tells whether one is open. There is no going
/// back in them, so under `lenient` the grammar repairs what it can.
#[inline(never)]
fn note_general_event(scanner: &mut Scanner, document: &mut Document) -> bool {
    let progress = Progress(document);
    let (is_in_entity, end) = (
        progress.is_in_entity() && document.depth() > 0,
        progress.tracker().stream_offset(progress.cursor()),
    );
    if is_in_entity && scanner.entity.is_none_or(|entity| entity.0 != end) {
        scanner.entity = Some((end, scanner.ancestors.depth()));
    }
    if scanner.is_lenient && scanner.mode == Mode::Between {
        Rewind(document).set_lenient(is_in_entity);
    }
    is_in_entity
}

/// Takes an event between records that is no tag or plain text.
#[inline(never)]
fn take_rare_between(scanner: &mut Scanner, document: &mut Document, text: &str, is_in_entity: bool) {
    let (progress, event) = (Progress(document), general_event(document, text, &scanner.arena));
    let (range, depth) = (progress.event_start()..progress.cursor(), document.depth());
    let may_go_back = scanner.is_guarded && !is_in_entity && scanner.mode == Mode::Between;
    scanner.prolog.observe(&event, progress, text);
    match event {
        // An unclosed element is no longer counted in `depth` when its repair is told.
        Event::Repair(repair)
            if matches!(repair.kind, RepairKind::UnclosedElement | RepairKind::StrayEndTag)
                && scanner.suspects.verdicts.hiding.is_some_and(|hiding| hiding >= depth) =>
        {
            scanner.suspects.verdicts.hiding = None;
            lose_unmatched(scanner, repair.position);
        }
        Event::Repair(repair) if scanner.is_lenient => scanner.take_repair(repair),
        Event::CData(_) | Event::ProcessingInstruction(_) | Event::Comment(_)
            if watch::has_missed(scanner, &text[range.clone()]) =>
        {
            watch::go_back(scanner, document, text, depth, range.start);
        }
        Event::CData(_) | Event::ProcessingInstruction(_) | Event::Comment(_)
            if may_go_back && !progress.is_in_doctype() =>
        {
            scanner.ancestors.push(event);
            let base = offset(document, 0);
            let lexer = scanner.lexer(Text { text, ended: false }, base);
            let is_doubtful = is_doubtful(&lexer, range.clone());
            if is_cut_section(&lexer, range.clone())
                || (is_doubtful && ends_in_a_value(&lexer, range.clone()))
            {
                scanner.failed_until = scanner.failed_until.max(base + range.end as u64);
                scanner.skip_to(document, text, depth, range.start);
            } else if is_doubtful {
                scanner.doubtful.get_or_insert(Doubtful { start: base + range.start as u64, depth });
            }
        }
        // A fault follows, after which the text is read again.
        Event::Text(_)
            if scanner.is_guarded && !is_in_entity && Context::new(document, text).is_partial() => {}
        Event::SkippedEntity(entity)
            if entity.kind() == EntityKind::General
                && scanner.is_lenient
                && may_go_back
                && !entity.in_markup =>
        {
            scanner.skip_to(document, text, depth, range.start);
        }
        Event::Text(characters) => {
            scanner.suspects.text(characters);
            scanner.ancestors.push(event);
        }
        _ => scanner.ancestors.push(event),
    }
}

/// Follows the start tag at `start`, which is in the tree.
#[inline(always)]
fn begin_record(
    scanner: &mut Scanner,
    document: &mut Document,
    text: &str,
    start: usize,
    is_in_entity: bool,
) {
    let (offset, depth) = (Progress(document).tracker().stream_offset(start), document.depth() - 1);
    if scanner.learns_names && (scanner.has_many_names || scanner.shapes.is_empty()) {
        scanner.shapes.note_name(document.open_name_bytes(depth + 1));
    }
    if scanner.until != u64::MAX && !is_in_entity {
        look_for_cut(scanner, document, text, start);
    }
    // Junk is read leniently, so a record that turns up in it has to be read again.
    let is_in_junk = matches!(scanner.mode, Mode::Junk(..));
    if is_in_junk && !is_in_entity {
        scanner.notices.flush(Some(input_offset(document, text, start)));
    }
    let current = &mut scanner.current;
    if current.bounds.is_none() && (is_in_junk || offset < scanner.failed_until) && !is_in_entity {
        return scanner.go_back(document, text, depth, start, Mode::Survey);
    }
    let first = if scanner.is_guarded { REACH } else { usize::MAX };
    let horizon = offset + scanner.limit.min(first).max(LEAST_SHOWN) as u64;
    current.horizon = current.bounds.map_or(horizon, |bounds| bounds.0);
    (current.start, current.depth, current.mended) = (offset, depth, None);
    current.holder = None;
    scanner.mode = Mode::Inside;
    outcome::enter_record(scanner, document, text, start);
}

/// Notes if the record at `start` is the one to stop before.
#[inline(never)]
pub(super) fn look_for_cut(scanner: &mut Scanner, document: &mut Document, text: &str, start: usize) {
    if Progress(document).tracker().offset(text, start, start) >= scanner.until {
        scanner.take_flaws_between(document, text, start);
        scanner.ancestors.begin_record();
        (scanner.until, scanner.is_at_cut) = (u64::MAX, true);
    }
}

pub(super) fn finish(scanner: &mut Scanner, document: &mut Document, text: &str) {
    scanner.take_flaws_between(document, text, text.len());
    scanner.notices.flush(Some(input_offset(document, text, text.len())));
    scanner.mode = Mode::Done;
}

/// The strict reading between records has run out of text.
fn wait_between(scanner: &mut Scanner, document: &mut Document, text: Text<'_>) -> Option<Turn> {
    if let Some((end, ending)) = scanner.current.bounds {
        return survey::meet_bounds(scanner, document, text.text, index(document, end), ending);
    }
    let at = Progress(document).token_start();
    if scanner.is_guarded {
        scanner.take_settled_flaws(document, text.text, at);
    }
    if scanner.is_guarded && scanner.pause != Pause::None && is_plainly_junk(scanner, document, text.text, at)
    {
        scanner.skip_to(document, text.text, scanner.ancestors.depth(), at);
        return None;
    }
    Some(Turn::NeedInput)
}

/// Whether the section at `at`, which waits for its end, can be taken never to close.
pub(super) fn is_plainly_junk(scanner: &mut Scanner, document: &Document, text: &str, at: usize) -> bool {
    let (pause, mut searches) = (scanner.pause, scanner.searches.clone());
    let mut lexer =
        Lexer { searches: &mut searches, ..scanner.lexer(Text { text, ended: true }, offset(document, 0)) };
    matches!(next_stop(&mut lexer, at, usize::MAX, false), (found, Stop::Opener(len))
            if found == at && (pause == Pause::Final || is_plainly_cut(&mut lexer, at, at + len)))
}
