//! The faults for what may not stand outside the root, with advice.

use crate::chars::{char_at, is_char};
use crate::document::state::{Flow, Phase, State, View};
use crate::dtd::lexer;
use crate::error::ErrorKind;
use crate::token::fault::{Fault, Faulty};
use crate::token::opening::Opening;

/// The advice for whatever would begin a second document.
const MANY_DOCUMENTS: &str = "for a log of documents, turn on `fragments`";

/// The advice for an input that is one short line without markup, which no option would read.
const NOT_A_PATH: &str = "if this is a file's name, open the file: a string is read as the XML itself";

/// The longest input that gets that advice.
const LONGEST_PATH: usize = 1024;

/// Refuses text outside the root. As in Expat, what is not even a token of the prolog is an invalid token.
#[cold]
pub(super) fn text_outside(state: &mut State, view: View<'_>, is_over: bool) -> Faulty<Flow> {
    let start = state.sources.pos();
    let may_be_path = state.sources.to_offset(start) == 0
        && state.options.recover.is_none()
        && view.text.len() <= LONGEST_PATH
        && view.text.bytes().all(|byte| byte >= b' ' && byte != b'<');
    if may_be_path && !view.ended {
        return Ok(Flow::Wait);
    }
    if let Some((shape, skip)) = lexer::shape(&view.text.as_bytes()[start..])
        && state.options.recover.is_none()
        && state.frame(view, shape, skip)?.is_none()
    {
        return Ok(Flow::Wait);
    }
    let lexed =
        if state.options.recover.is_some() { Ok(()) } else { lexer::token(view.text, start).map(drop) };
    let kind = match (lexed, char_at(view.text, start).unwrap_or_default()) {
        (_, first) if !is_char(first) => return Err(Fault::illegal_char(start, first)),
        (Err(fault), _) if fault.kind == ErrorKind::UnclosedToken => ErrorKind::UnclosedToken,
        (Err(_), _) => ErrorKind::InvalidToken,
        _ if is_over => ErrorKind::ContentAfterRoot,
        _ => ErrorKind::TextOutsideRoot,
    };
    let place = if state.phase == Phase::Rooted { "after" } else { "before" };
    let mut fault = Fault::new(kind, start, format_args!("text {place} the root element"));
    if may_be_path {
        fault.hint = Some(NOT_A_PATH);
    } else if is_over && view.text[start..].starts_with('\u{FEFF}') {
        fault.hint = Some(MANY_DOCUMENTS);
    }
    Err(fault)
}

#[cold]
pub(super) fn after_root(view: View<'_>, start: usize, opening: Opening) -> Box<Fault> {
    let (kind, message, hint) = match opening {
        Opening::StartTag => (
            ErrorKind::MultipleRoots,
            "a second root element",
            Some("for a log without a root, turn on `fragments`"),
        ),
        Opening::Pi | Opening::Declaration => {
            (ErrorKind::ContentAfterRoot, "a declaration after the root element", Some(MANY_DOCUMENTS))
        }
        Opening::EndTag => (ErrorKind::InvalidToken, "an end tag after the root element", None),
        Opening::Stray(_) => return Fault::stray(view.text, start, opening),
        _ => (ErrorKind::ContentAfterRoot, "a CDATA or conditional section after the root element", None),
    };
    let mut fault = Fault::new(kind, start, message);
    fault.hint = hint;
    fault
}
