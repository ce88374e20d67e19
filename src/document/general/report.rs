//! From a fault to an error: its place, its true cause, and the option that would cure it.

use crate::chars::name_end;
use crate::document::state::{Phase, State};
use crate::error::{Error, ErrorKind};
use crate::input::{Encoding, Flaw, FlawKind, windows_1252};
use crate::limits::Limit;
use crate::position::OwnedEntityPosition;
use crate::quote::{Escaped, QUOTED_CHARS, Quoted};
use crate::token::fault::Fault;

#[cold]
pub(super) fn describe(state: &State, document: &str, mut fault: Fault) -> Error {
    let (sources, tracker) = (&state.sources, &state.sources.tracker);
    let spot = sources.spot(document, &sources.place(fault.at..fault.at));
    let flaw = match sources.entity() {
        Some(source) => source.flaw.filter(|(flaw, _)| flaw.at == fault.at as u64),
        None => tracker.flaw_at(fault.at).map(|flaw| (flaw, tracker.detected_at(fault.at).encoding)),
    };
    if let Some((flaw, encoding)) = flaw.filter(|_| fault.kind == ErrorKind::IllegalChar) {
        blame(&mut fault, flaw, encoding);
    }
    if let (Some(_), Some(rest)) = (sources.entity(), fault.message.strip_prefix("the input ends")) {
        fault.message = format!("the entity ends{rest}");
    }
    let hint = match fault.kind {
        ErrorKind::Limit(limit) => Some(raising(limit)),
        _ => fault.hint.or_else(|| cure(state, document, &fault)).map(str::to_owned),
    };
    let mut error = Error::new(fault.kind, fault.message, spot.position);
    error.0.entity = spot.entity.as_ref().map(|(source, at)| OwnedEntityPosition::new(source.position(*at)));
    error.0.excerpt = Some(excerpt(document, tracker.index(sources.in_stream(fault.at))));
    (error.0.hint, error.0.io) = (hint, fault.io.map(Into::into));
    error
}

pub(crate) fn raising(limit: Limit) -> String {
    format!("raise it with `Limits::with` or `--limit {limit}=N`")
}

/// The illegal character is the decoder's stand-in for bytes that it could not read.
fn blame(fault: &mut Fault, flaw: Flaw, encoding: Encoding) {
    let (byte, name) = (flaw.byte, encoding.name());
    (fault.kind, fault.message) = match flaw.kind {
        FlawKind::Cut => (ErrorKind::UnclosedChar, format!("the input ends inside a {name} character")),
        FlawKind::Invalid => (
            ErrorKind::InvalidBytes,
            format!("a sequence that begins with the byte 0x{byte:02X} is not {name}"),
        ),
        FlawKind::LoneByte if encoding == Encoding::Utf8 && !windows_1252(byte).is_control() => {
            let meant = windows_1252(byte).to_string();
            let message =
                format!("the byte 0x{byte:02X}, which is {} in windows-1252, is not {name}", Quoted(&meant));
            (ErrorKind::InvalidBytes, message)
        }
        _ => (ErrorKind::InvalidBytes, format!("the byte 0x{byte:02X} is not {name}")),
    };
    if flaw.kind != FlawKind::Cut && matches!(encoding, Encoding::Utf8 | Encoding::Ascii) {
        fault.hint =
            Some("if the text is in another encoding, set `encoding`; for stray bytes, turn on `lenient`");
    }
}

fn cure(state: &State, document: &str, fault: &Fault) -> Option<&'static str> {
    let lacks_root = state.phase != Phase::Rooted && state.sources.level() == 0 && !state.options.fragments;
    match fault.kind {
        ErrorKind::NoRoot if state.phase == Phase::Prolog && state.queue.repairs_sent() == 0 => {
            Some("for a log that may have no records, turn on `fragments`")
        }
        _ if state.options.lenient || !fault.is_curable() => None,
        ErrorKind::UnclosedToken if lacks_root && ends_before_an_element(&document[fault.at..]) => None,
        ErrorKind::MisplacedXmlDecl if state.phase == Phase::Prolog => {
            Some("to allow what comes before it, turn on `lenient` or `fragments`")
        }
        ErrorKind::UnboundPrefix => Some("to read it without a namespace, turn on `lenient` or `fragments`"),
        _ => Some("to repair it, turn on `lenient`"),
    }
}

/// Whether `token`, which the input ends in, is markup that `lenient` could make no element of.
fn ends_before_an_element(token: &str) -> bool {
    token.starts_with('<') && [1, token.len()].contains(&name_end(token, 1))
}

/// The line before and after `at`.
pub(crate) fn excerpt(text: &str, at: usize) -> (String, String) {
    let is_in_line = |c: &char| !matches!(c, '\n' | '\r');
    let before: usize =
        text[..at].chars().rev().take(QUOTED_CHARS).take_while(is_in_line).map(char::len_utf8).sum();
    let after: usize = text[at..].chars().take(QUOTED_CHARS).take_while(is_in_line).map(char::len_utf8).sum();
    let shown = |part: &str| Escaped(&part.replace('\t', " ").replace('\0', "\u{FFFD}")).to_string();
    (shown(&text[at - before..at]), shown(&text[at..at + after]))
}
