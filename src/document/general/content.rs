//! The content of an element: telling what comes, and opening and closing elements.

use super::namespaces::ReadTag;
use super::{references, run, start_tag, xml_decl};
use crate::chars::name_end;
use crate::document::state::{Closing, Data, Elements, Flow, Item, Phase, Piece, State, View};
use crate::error::ErrorKind;
use crate::event::RepairKind;
use crate::limits::Limit;
use crate::quote::Quoted;
use crate::token::fault::{Fault, Faulty};
use crate::token::frame::Shape;
use crate::token::opening::Opening;
use crate::token::tag::TagReader;

/// `content ::= CharData? ((element | Reference | CDSect | PI | Comment) CharData?)*`
pub(super) fn read(state: &mut State, elements: &mut Elements, view: View<'_>) -> Faulty<Flow> {
    let start = state.sources.pos();
    if elements.closing != Closing::None {
        return Ok(close_without_tag(state, elements, view));
    }
    let opening = match view.text.as_bytes().get(start) {
        Some(b'<') if elements.scanned.is_some() => Opening::StartTag,
        Some(b'<') => state.opening(view)?,
        Some(_) => return Ok(Flow::Run(Data::Text, 0)),
        None => return end_of_text(state, elements, view),
    };
    match opening {
        Opening::StartTag => start_tag(state, elements, view),
        Opening::EndTag => end_tag(state, elements, view),
        Opening::CData => Ok(Flow::Run(Data::CData, "<![CDATA[".len() as u32)),
        Opening::Comment => Ok(Flow::Run(Data::Comment, "<!--".len() as u32)),
        Opening::Pi if !xml_decl::is_at(&view.text.as_bytes()[start..]) => run::pi_target(state, view),
        // In a log of documents, one was cut short and the next begins.
        Opening::Pi if state.options.lenient && state.options.fragments && state.sources.is_outermost() => {
            elements.closing = Closing::Until(0);
            Ok(Flow::Go)
        }
        Opening::Pi => xml_decl::misplaced(state, view),
        Opening::Undecided => state.undecided(view),
        Opening::Declaration if state.options.lenient => xml_decl::skip(state, view, Shape::LooseDeclaration),
        _ if state.options.lenient => Ok(Flow::Run(Data::Text, 0)),
        _ => Err(Fault::stray(view.text, start, opening)),
    }
}

fn end_of_text(state: &mut State, elements: &mut Elements, view: View<'_>) -> Faulty<Flow> {
    if !view.ended {
        return Ok(Flow::Wait);
    }
    if state.sources.level() > 0 {
        references::leave_content(state, elements.open.len())?;
    } else if state.options.lenient {
        elements.closing = Closing::Until(0);
    } else {
        let message =
            format!("the input ends inside the element {}", Quoted(elements.open.name(elements.open.len())));
        return Err(Fault::new(ErrorKind::UnclosedElement, view.text.len(), message));
    }
    Ok(Flow::Go)
}

pub(super) fn start_tag(state: &mut State, elements: &mut Elements, view: View<'_>) -> Faulty<Flow> {
    let (start, depth) = (state.sources.pos(), elements.open.len() + 1);
    let tag = match elements.scanned.take() {
        Some(tag) => tag,
        None => {
            let shape = if state.options.lenient { Shape::LenientTag } else { Shape::Tag };
            let Some(end) = state.frame(view, shape, 1)? else { return Ok(Flow::Wait) };
            // A name that may be cut would make up an element.
            if name_end(view.text, start + 1) == view.text.len() && state.options.lenient {
                return state.undecided(view);
            }
            let tag = start_tag::read(&mut elements.attributes, state, view, end)?;
            // A stray quote can end the tag long before its frame, which the next tag then searches again.
            if end > tag.end + 1 {
                state.charge((end - tag.end) as u64, start)?;
            }
            tag
        }
    };
    state.check(Limit::Depth, depth, start)?;
    let bindings = elements.scopes.len();
    let Elements { attributes, scopes, .. } = elements;
    let read = ReadTag { attributes, scopes, source: &view.text[tag.name..tag.end], base: tag.name, depth };
    let (local_start, binding) = start_tag::finish(read, state, view, tag.name_len)?;
    if state.refuses_token(tag.end) {
        return Ok(Flow::Go);
    }
    elements.open.push(view.text, tag.name, tag.name_len, local_start, binding);
    if depth == 1 {
        elements.open.watch_end(depth);
    } else if elements.scopes.len() > bindings {
        elements.open.mark_scope();
    }
    if tag.empty {
        elements.closing = Closing::Empty(state.sources.to_offset(tag.name));
    }
    state.phase = Phase::Rooted;
    Ok(state.consume(Item::Start { name_len: tag.name_len as u32, local_start, binding }, tag.end))
}

/// WFC: Element Type Match
pub(super) fn end_tag(state: &mut State, elements: &mut Elements, view: View<'_>) -> Faulty<Flow> {
    let (start, depth) = (state.sources.pos(), elements.open.len());
    let floor = state.sources.top().map_or(0, |frame| frame.site.depth);
    if depth > floor && !state.is_framing() {
        let (expected, rest) = (elements.open.name_bytes(depth), &view.text.as_bytes()[start + 2..]);
        let (len, end) = (expected.len(), start + expected.len() + 3);
        if rest.get(len) == Some(&b'>') && rest.starts_with(expected) {
            state.check_token(end - start, start)?;
            let name = Piece::Source { start: state.sources.to_offset(start + 2), len };
            return Ok(close(state, elements, view, name, end));
        }
    }
    let Some(end) = state.frame(view, Shape::Bare, 1)? else { return Ok(Flow::Wait) };
    let mut mended = None;
    let mut note = |kind: RepairKind, at: usize| mended = Some((kind, at));
    let repair = state.options.lenient.then_some(&mut note as _);
    let (range, end) = TagReader::new(&view.text[..end], start, repair).end_tag()?;
    state.check(Limit::NameLength, range.len(), range.start)?;
    let name = &view.text[range.clone()];
    let found = match depth > 0 && elements.open.name_bytes(depth) == name.as_bytes() {
        true => Some(depth),
        false => state.options.lenient.then(|| elements.open.find(name)).flatten(),
    };
    if let Some(outer) = found.filter(|&found| floor < found && found < depth) {
        elements.closing = Closing::Until(outer);
        return Ok(Flow::Go);
    }
    mended.into_iter().for_each(|(kind, at)| state.repair(kind, at));
    if found.is_some_and(|found| found > floor) {
        let name = Piece::Source { start: state.sources.to_offset(range.start), len: range.len() };
        return Ok(close(state, elements, view, name, end));
    }
    let kind = if found.is_some() { RepairKind::UnbalancedEntity } else { RepairKind::StrayEndTag };
    state.repair_or(kind, start, || {
        if depth <= floor {
            let message = format!("the end tag {} is for no element that began in this entity", Quoted(name));
            return Fault::new(ErrorKind::UnbalancedEntity, start, message);
        }
        let (name, open) = (Quoted(name), Quoted(elements.open.name(depth)));
        Fault::new(
            ErrorKind::TagMismatch,
            range.start,
            format_args!("the end tag {name} does not match the open element {open}"),
        )
    })?;
    Ok(state.pass(end))
}

fn close_without_tag(state: &mut State, elements: &mut Elements, view: View<'_>) -> Flow {
    let (at, depth) = (state.sources.pos(), elements.open.len());
    let name = match std::mem::replace(&mut elements.closing, Closing::None) {
        Closing::Empty(start) => Piece::Source { start, len: elements.open.get(depth).len() },
        closing => {
            if closing != Closing::Until(depth - 1) {
                elements.closing = closing;
            }
            state.repair(RepairKind::UnclosedElement, at);
            state.scratch.clear();
            state.scratch.push(elements.open.name_bytes(depth));
            Piece::Scratch
        }
    };
    close(state, elements, view, name, at)
}

/// Closes the innermost element with a tag that reaches to `end`.
fn close(state: &mut State, elements: &mut Elements, view: View<'_>, name: Piece, end: usize) -> Flow {
    // At the input's end there is nothing else to go on with.
    if state.sources.pos() < view.text.len() && state.refuses_token(end) {
        return Flow::Go;
    }
    let element = *elements.open.get(elements.open.len());
    elements.open.pop();
    elements.scopes.unwind(elements.open.len());
    if let Some((validator, dtd)) = state.validator(view, state.sources.pos()) {
        validator.end(dtd);
    }
    state.consume(Item::End { name, local_start: element.local_start, binding: element.binding }, end)
}
