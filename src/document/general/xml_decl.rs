//! What XML and text declarations mean, and where they may stand.

use crate::chars::is_space;
use crate::document::state::{Declarations, Flow, Item, State, View};
use crate::error::ErrorKind;
use crate::event::RepairKind;
use crate::input::{Detected, Encoding, Evidence, Label, UsualXmlDecl};
use crate::quote::Quoted;
use crate::token::fault::{Fault, Faulty};
use crate::token::frame::Shape;
use crate::token::xml_decl::{XmlDeclSpans, parse};

/// Whether the processing instruction at the start of `bytes` has the target `xml`.
pub(super) fn is_at(bytes: &[u8]) -> bool {
    bytes.starts_with(b"<?xml") && bytes.get(5).is_some_and(|&next| is_space(next) || next == b'?')
}

pub(super) fn known_label(label: &str, at: usize) -> Faulty<Label> {
    Label::parse(label.as_bytes()).ok_or_else(|| {
        let mut fault = Fault::new(
            ErrorKind::UnknownEncoding,
            at,
            format_args!("the unknown encoding {}", Quoted(label)),
        );
        fault.hint = Some(if cfg!(feature = "encodings") {
            "if you know the right one, set `encoding`"
        } else {
            "this build lacks the feature `encodings`"
        });
        fault
    })
}

/// Takes in the declaration at `start` if it is a usual one, and gives its event and its length.
#[inline]
pub(super) fn usual(state: &mut State, text: &str, start: usize) -> Option<(Item, usize)> {
    let usual = UsualXmlDecl::at_start(&text.as_bytes()[start..])?;
    if (usual.names_utf8 && state.sources.tracker.detected_at(start).encoding != Encoding::Utf8)
        || state.is_framing()
    {
        return None;
    }
    state.forget_dtd();
    state.declared = Declarations { standalone: usual.standalone == Some(true), ..Default::default() };
    let (version, encoding) =
        (Some(UsualXmlDecl::VERSION), usual.names_utf8.then_some(UsualXmlDecl::ENCODING));
    Some((Item::XmlDecl(XmlDeclSpans { version, encoding, standalone: usual.standalone }), usual.len))
}

/// Reads the declaration of a document.
pub(super) fn read(state: &mut State, view: View<'_>) -> Faulty<Flow> {
    let start = state.sources.pos();
    if let Some((item, len)) = usual(state, view.text, start) {
        state.check_token(len, start)?;
        return Ok(state.consume(item, start + len));
    }
    let detected = state.sources.tracker.detected_at(start);
    let Some(end) = state.frame(view, Shape::Bare, 2)? else { return Ok(Flow::Wait) };
    state.forget_dtd();
    state.declared = Default::default();
    let Some(spans) = checked(state, &view.text[..end], detected, false)? else { return Ok(Flow::Go) };
    state.declared.standalone = spans.standalone == Some(true);
    state.declared.later_version = is_later(&view.text[state.sources.pos()..], &spans);
    Ok(state.consume(Item::XmlDecl(spans), end))
}

/// Reads the declaration that an external entity begins with.
pub(super) fn read_text_decl(
    state: &mut State,
    view: View<'_>,
    detected: Detected,
    report: bool,
) -> Faulty<()> {
    let end = state.frame(view, Shape::Bare, 2)?.unwrap_or(view.text.len());
    let Some(spans) = checked(state, &view.text[..end], detected, true)? else { return Ok(()) };
    if is_later(view.text, &spans) && !state.declared.later_version {
        state.repair_or(RepairKind::InvalidDeclaration, 0, || {
            Fault::new(ErrorKind::InvalidXmlDecl, 0, "an entity of a later version of XML than its document")
        })?;
    }
    if report {
        state.emit(Item::XmlDecl(spans), 0..end);
    }
    state.sources.set_pos(end);
    Ok(())
}

/// Refuses a declaration that is not at the start, or skips it under `lenient`.
pub(super) fn misplaced(state: &mut State, view: View<'_>) -> Faulty<Flow> {
    if !state.options.lenient {
        let message = "an XML declaration that is not at the very start";
        return Err(Fault::new(ErrorKind::MisplacedXmlDecl, state.sources.pos(), message));
    }
    skip(state, view, Shape::Bare)
}

/// For `lenient`, skips a declaration of any kind.
pub(super) fn skip(state: &mut State, view: View<'_>, shape: Shape) -> Faulty<Flow> {
    let Some(end) = state.frame(view, shape, 2)? else { return Ok(Flow::Wait) };
    Ok(skip_to(state, &view.text[..end]))
}

fn skip_to(state: &mut State, text: &str) -> Flow {
    state.repair(RepairKind::InvalidDeclaration, state.sources.pos());
    state.pass(text.strip_suffix('<').unwrap_or(text).len())
}

fn is_later(declaration: &str, spans: &XmlDeclSpans) -> bool {
    spans.version.clone().is_some_and(|version| &declaration[version] != "1.0")
}

/// The values of the declaration that ends with `text`, or `None` if it was skipped.
fn checked(
    state: &mut State,
    text: &str,
    detected: Detected,
    of_entity: bool,
) -> Faulty<Option<XmlDeclSpans>> {
    let start = state.sources.pos();
    let spans = match parse(&text[start..], of_entity) {
        Ok(spans) => spans,
        Err(_) if state.options.lenient => {
            skip_to(state, text);
            return Ok(None);
        }
        Err(mut fault) => {
            fault.at += start;
            return Err(fault);
        }
    };
    let Some(range) = spans.encoding.clone().filter(|_| detected.evidence != Evidence::Caller) else {
        return Ok(Some(spans));
    };
    let (at, written, actual) = (start + range.start, &text[start..][range], detected.encoding);
    let label = known_label(written, at);
    let is_subset = |label: Label| label == Label::Exact(Encoding::Ascii) && actual == Encoding::Utf8;
    match label {
        Ok(label) if label.allows(actual) || is_subset(label) => {}
        Err(mut fault) if !state.options.lenient => {
            if cfg!(feature = "encodings") {
                fault.hint =
                    Some("if you know the right one, set `encoding`; to ignore it, turn on `lenient`");
            }
            return Err(fault);
        }
        _ => state.repair_or(RepairKind::EncodingMismatch, at, || {
            let proof =
                if detected.evidence == Evidence::Bom { "its byte order mark says" } else { "it began as" };
            let message =
                format!("the input declares the encoding {}, but {proof} {}", Quoted(written), actual.name());
            Fault::new(ErrorKind::EncodingMismatch, at, message)
        })?,
    }
    Ok(Some(spans))
}
