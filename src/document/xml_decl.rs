//! What XML and text declarations mean, and where they may stand.

use super::outbox::Item;
use super::shared::{Declarations, Flow, Shared, View};
use crate::chars::is_space;
use crate::error::ErrorKind;
use crate::event::RepairKind;
use crate::input::{Detected, Encoding, Evidence, Label, UsualXmlDecl};
use crate::quote::Quoted;
use crate::token::fault::{Fault, Faulty};
use crate::token::frame::Shape;
use crate::token::xml_decl::{XmlDeclSpans, parse};

/// Whether the processing instruction at the start of `bytes` has the target `xml`.
#[inline]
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

/// Reads the declaration of a document.
pub(super) fn read(shared: &mut Shared, view: View<'_>) -> Faulty<Flow> {
    let (start, detected) = (shared.sources.pos(), shared.sources.tracker.detected);
    if let Some(usual) = UsualXmlDecl::at_start(&view.text.as_bytes()[start..])
        && (!usual.names_utf8 || detected.encoding == Encoding::Utf8)
        && !shared.is_framing()
    {
        shared.check_token(usual.len, start)?;
        shared.declared = Declarations { standalone: usual.standalone == Some(true), ..Default::default() };
        let (version, encoding) =
            (Some(UsualXmlDecl::VERSION), usual.names_utf8.then_some(UsualXmlDecl::ENCODING));
        let spans = XmlDeclSpans { version, encoding, standalone: usual.standalone };
        return Ok(shared.consume(Item::XmlDecl(spans), start + usual.len));
    }
    let Some(end) = shared.frame(view, Shape::Bare, 2)? else { return Ok(Flow::Wait) };
    shared.declared = Default::default();
    let Some(spans) = checked(shared, &view.text[..end], detected, false)? else { return Ok(Flow::Go) };
    shared.declared.standalone = spans.standalone == Some(true);
    shared.declared.later_version = is_later(&view.text[shared.sources.pos()..], &spans);
    Ok(shared.consume(Item::XmlDecl(spans), end))
}

/// Reads the declaration that an external entity begins with.
pub(super) fn read_text_decl(
    shared: &mut Shared,
    view: View<'_>,
    detected: Detected,
    report: bool,
) -> Faulty<()> {
    let end = shared.frame(view, Shape::Bare, 2)?.unwrap_or(view.text.len());
    let Some(spans) = checked(shared, &view.text[..end], detected, true)? else { return Ok(()) };
    if is_later(view.text, &spans) && !shared.declared.later_version {
        shared.mend(RepairKind::InvalidDeclaration, 0, || {
            Fault::new(ErrorKind::InvalidXmlDecl, 0, "an entity of a later version of XML than its document")
        })?;
    }
    if report {
        shared.emit(Item::XmlDecl(spans), 0..end);
    }
    shared.sources.set_pos(end);
    Ok(())
}

/// Refuses a declaration that is not at the start, or skips it under `lenient`.
pub(super) fn misplaced(shared: &mut Shared, view: View<'_>) -> Faulty<Flow> {
    if !shared.options.lenient {
        let message = "an XML declaration that is not at the very start";
        return Err(Fault::new(ErrorKind::MisplacedXmlDecl, shared.sources.pos(), message));
    }
    skip(shared, view, Shape::Bare)
}

/// For `lenient`, skips a declaration of any kind.
pub(super) fn skip(shared: &mut Shared, view: View<'_>, shape: Shape) -> Faulty<Flow> {
    let Some(end) = shared.frame(view, shape, 2)? else { return Ok(Flow::Wait) };
    Ok(skip_to(shared, &view.text[..end]))
}

fn skip_to(shared: &mut Shared, text: &str) -> Flow {
    shared.repair(RepairKind::InvalidDeclaration, shared.sources.pos());
    shared.pass(text.strip_suffix('<').unwrap_or(text).len())
}

fn is_later(declaration: &str, spans: &XmlDeclSpans) -> bool {
    spans.version.clone().is_some_and(|version| &declaration[version] != "1.0")
}

/// The values of the declaration that ends with `text`, or `None` if it was skipped.
fn checked(
    shared: &mut Shared,
    text: &str,
    detected: Detected,
    of_entity: bool,
) -> Faulty<Option<XmlDeclSpans>> {
    let start = shared.sources.pos();
    let spans = match parse(&text[start..], of_entity) {
        Ok(spans) => spans,
        Err(_) if shared.options.lenient => {
            skip_to(shared, text);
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
        // Nothing tells what the bytes are, and a guess could garble all the text.
        Err(fault) if detected.evidence == Evidence::None || !shared.options.lenient => return Err(fault),
        _ => shared.mend(RepairKind::EncodingMismatch, at, || {
            let proof =
                if detected.evidence == Evidence::Bom { "its byte order mark says" } else { "it began as" };
            let message =
                format!("the input declares the encoding {}, but {proof} {}", Quoted(written), actual.name());
            Fault::new(ErrorKind::EncodingMismatch, at, message)
        })?,
    }
    Ok(Some(spans))
}
