//! What a `Writer` accepts is well-formed, and reads back as it was given.

use std::io::ErrorKind::InvalidInput;

use arbitrary::Unstructured;
use saxifrage::{Bump, EntityKind, Event, Limit, Limits, Options, Parser, Writer};

use super::case::{Case, below, one_in, pick};

/// Copies a document's events, some of them left out, and then builds a document from calls.
pub fn written(data: &[u8]) {
    let (case, mut u) = Case::parse(data);
    copy(&Case { recover: None, ..case }, &mut u);
    build(&mut Unstructured::new(data));
}

/// A document's content, with adjacent text joined.
#[derive(Debug, Default, PartialEq)]
struct Content(Vec<String>);

impl Content {
    fn push(&mut self, event: Event<'_>) {
        let lines = |text: &str| text.replace("\r\n", "\n").replace('\r', "\n");
        match event {
            Event::Start(tag) => {
                self.0.push(format!("<{:?}", tag.name()));
                self.0.extend(tag.attributes().map(|a| format!("@{:?}={}", a.name(), a.value())));
            }
            Event::End(_) => self.0.push("/".to_owned()),
            Event::Text(text) | Event::CData(text) | Event::IgnorableWhitespace(text) => self.text(text),
            Event::Comment(text) => self.0.push(format!("!{}", lines(text))),
            Event::ProcessingInstruction(pi) => self.0.push(format!("?{} {}", pi.target(), lines(pi.data()))),
            Event::SkippedEntity(entity) if entity.kind() == EntityKind::General => {
                self.0.push(format!("&{}", entity.name()))
            }
            _ => {}
        }
    }

    fn text(&mut self, text: &str) {
        match self.0.last_mut() {
            Some(last) if last.starts_with('"') => last.push_str(text),
            _ if text.is_empty() => {}
            _ => self.0.push(format!("\"{text}")),
        }
    }

    /// The content outside the DTD.
    fn read(xml: &[u8], options: Options) -> Self {
        let limits = Limit::all().fold(Limits::new(), |limits, limit| limits.with(limit, u64::MAX));
        let (arena, mut content, mut in_dtd) = (Bump::new(), Self::default(), 0);
        for event in Parser::with_options(xml, &arena, options.limits(limits)) {
            let event = event.unwrap_or_else(|error| panic!("{error} in {}", xml.escape_ascii()));
            if !is_in_dtd(&mut in_dtd, event) {
                content.push(event);
            }
        }
        content
    }

    fn without_indentation(mut self) -> Self {
        self.0.retain(|item| !(item.starts_with('"') && item.contains('\n') && item[1..].trim().is_empty()));
        self
    }
}

/// A default DTD comes without a document type declaration around it.
fn is_in_dtd(in_dtd: &mut u8, event: Event<'_>) -> bool {
    match event {
        Event::DoctypeStart(_) => *in_dtd += 1,
        Event::DoctypeEnd => *in_dtd -= 1,
        Event::EntityStart(entity) if entity.kind() == EntityKind::ExternalSubset => *in_dtd += 1,
        Event::EntityEnd(entity) if entity.kind() == EntityKind::ExternalSubset => *in_dtd -= 1,
        _ => {}
    }
    *in_dtd > 0
}

fn copy(case: &Case<'_>, u: &mut Unstructured<'_>) {
    let arena = Bump::new();
    let events = Parser::with_options(case.document, &arena, case.options()).collect::<Result<Vec<_>, _>>();
    let Ok(events) = events else { return };
    let (indents, unwraps) = (one_in(u, 3), one_in(u, 3));
    let mut writer = Writer::new(Vec::new()).namespaces(!case.no_namespaces).fragments(case.fragments);
    if indents {
        writer = writer.indent(2);
    }
    let (mut given, mut kept, mut in_dtd) = (Content::default(), Vec::new(), 0);
    for &event in &events {
        let owned = event.into_owned();
        assert_eq!(owned.as_event(&arena), event);
        // Without its parent's tags, an element needs that parent's declarations.
        let keeps = match event {
            Event::Start(_) => {
                kept.push(kept.is_empty() || !unwraps || one_in(u, 2));
                kept[kept.len() - 1]
            }
            Event::End(_) => kept.pop() == Some(true),
            _ => true,
        };
        if !keeps {
            continue;
        }
        if let Err(error) = writer.write_event(event) {
            let is_odd = |event: &Event<'_>| matches!(event, Event::Repair(_) | Event::SkippedEntity(_));
            assert!(error.kind() == InvalidInput && events.iter().any(is_odd), "{error}");
            return;
        }
        if !is_in_dtd(&mut in_dtd, event) {
            given.push(event);
        }
    }
    let xml = writer.finish().expect("a whole document");
    let found = Content::read(&xml, Options::new().namespaces(!case.no_namespaces).fragments(case.fragments));
    // A broken XML declaration ends the DTD of the document before it, and has no event that says so.
    if case.fragments && case.lenient && events.iter().any(|event| matches!(event, Event::AttributeDecl(_))) {
        return;
    }
    let [found, given] = [found, given].map(|one| if indents { one.without_indentation() } else { one });
    assert_eq!(found, given, "in {}", xml.escape_ascii());
}

const NAMES: [&str; 12] =
    ["a", "b", "é", "p:a", "q:a", "xml:lang", "xmlns", "xmlns:p", "xmlns:q", "a:b:c", "1", ""];
const URIS: [&str; 4] = ["", "u", "v&\t", "http://www.w3.org/XML/1998/namespace"];
const PIECES: [&str; 15] =
    ["u", "x", "]]", ">", "<", "&", "\"", "\r", "\n", "\t", "-", "?", "\u{FFFD}", "\u{FFFF}", "\0"];

/// Any calls in any order. The text of those that succeed is the document's.
fn build(u: &mut Unstructured<'_>) {
    let (mut writer, mut given) = (Writer::new(Vec::new()), String::new());
    for _ in 0..below(u, 48) {
        let (name, uri, depth) = (pick(u, &NAMES), pick(u, &URIS), writer.depth());
        let text: String = (0..below(u, 4)).map(|_| pick(u, &PIECES)).collect();
        let (result, adds_text) = match below(u, 11) {
            0 => (writer.start(name), false),
            1 | 2 => (writer.start_ns(uri, name), false),
            3 => (writer.attribute(name, &text), false),
            4 => (writer.attribute_ns(uri, name, &text), false),
            5 => (writer.end(), false),
            6 => (writer.element(name, &text), true),
            7 => (writer.text(&text), depth > 0),
            8 => (writer.cdata(&text), true),
            9 => (writer.comment(&text), false),
            _ => (writer.processing_instruction(name, &text), false),
        };
        match result {
            Ok(_) if adds_text => given.push_str(&text),
            Ok(_) => {}
            Err(error) => assert_eq!(error.kind(), InvalidInput),
        }
    }
    while writer.end().is_ok() {}
    let Ok(xml) = writer.finish() else { return };
    let found = Content::read(&xml, Options::new());
    let text: String = found.0.iter().filter_map(|item| item.strip_prefix('"')).collect();
    assert_eq!(text, given, "in {}", xml.escape_ascii());
}
