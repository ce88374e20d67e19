//! Events and errors as lines of text, made through every accessor and checked on the way.

use std::collections::HashSet;
use std::fmt::Write;

use saxifrage::{ContentModel, EntityPosition, Error, Event, Name, StartTag};

/// Enough for a few quotations of 80 characters, each escaped as `\u{202e}`.
const LONGEST_DIAGNOSTIC: usize = 4096;

/// Asserts that a message is short, and can be printed to a terminal.
pub fn assert_printable(message: &str) {
    assert!(message.len() <= LONGEST_DIAGNOSTIC, "a diagnostic of {} bytes", message.len());
    let hidden = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    assert!(!message.contains(hidden), "a control character in {message:?}");
}

/// `Char ::= #x9 | #xA | #xD | [#x20-#xD7FF] | [#xE000-#xFFFD] | [#x10000-#x10FFFF]`
fn legal(text: &str) -> &str {
    let is_char = |c| matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..);
    assert!(text.chars().all(is_char), "an illegal character in {text:?}");
    text
}

fn name(name: Name<'_>) -> String {
    let joined = name.prefix().map_or(name.local().to_owned(), |prefix| format!("{prefix}:{}", name.local()));
    assert_eq!(name, legal(&joined));
    assert!(
        !name.local().is_empty() && !joined.contains([' ', '<', '>', '&', '"', '=']),
        "the name {name:?}"
    );
    assert!(name.is(name.namespace().unwrap_or_default(), name.local()));
    name.namespace().map_or(joined, |uri| format!("{{{}}}{name}", legal(uri)))
}

fn start(tag: StartTag<'_>) -> String {
    let mut line = format!("start {}", name(tag.name()));
    let (mut written, mut expanded) = (HashSet::new(), HashSet::new());
    for decl in tag.namespace_decls() {
        assert!(written.insert(decl.attribute_name()), "a duplicate in {tag:?}");
        assert_eq!(decl.prefix(), decl.attribute_name().strip_prefix("xmlns:"));
        assert!(decl.index() < tag.attributes().len() + tag.namespace_decls().len(), "{tag:?}");
        let mark = if decl.is_specified() { "" } else { "?" };
        write!(line, " {}{mark}={:?}", decl.attribute_name(), legal(decl.uri())).unwrap();
    }
    assert_eq!(tag.attributes().len(), tag.attributes().count());
    for (index, attribute) in tag.attributes().enumerate() {
        let (key, value) = (attribute.name(), legal(attribute.value()));
        assert!(written.insert(key.as_str()), "a duplicate in {tag:?}");
        assert_eq!(tag.attributes().nth(index), Some(attribute));
        if let Some(uri) = key.namespace() {
            assert!(expanded.insert((uri, key.local())), "a duplicate in {tag:?}");
        }
        // Each look-up by name walks the tag.
        if index < 8 {
            assert_eq!(tag.attribute(key.as_str()), Some(value));
            assert!(tag.attribute_ns(key.namespace().unwrap_or_default(), key.local()).is_some());
        }
        let mark = if attribute.is_specified() { "" } else { "?" };
        write!(line, " {}{mark}={value:?}", name(key)).unwrap();
        if let Some(declared) = attribute.declared_type() {
            write!(line, ":{}", declared.keyword().unwrap_or("()")).unwrap();
        }
    }
    line
}

fn model(model: ContentModel<'_>) -> String {
    let text = model.to_string();
    let (mut waiting, mut names) = (vec![model], 0);
    while let Some(node) = waiting.pop() {
        let _ = (node.kind(), node.quantifier());
        names += node.name().map_or(0, str::len);
        waiting.extend(node.children());
    }
    assert!(names < text.len(), "{text} lacks some of its names");
    text
}

pub fn entity(place: Option<EntityPosition<'_>>) -> Option<String> {
    let place = place?;
    assert!(!place.name().is_empty() && place.line() > 0 && place.column() > 0, "{place:?}");
    assert_printable(&place.to_string());
    Some(format!("{place} {:?}", (place.system_id(), place.public_id())))
}

pub fn event(event: Event<'_>) -> String {
    match event {
        Event::Start(tag) => start(tag),
        Event::End(end) => format!("end {}", name(end)),
        Event::Text("") | Event::IgnorableWhitespace("") => panic!("empty text"),
        Event::Text(text) => format!("text {}", legal(text)),
        Event::CData(text) => format!("cdata {}", legal(text)),
        Event::IgnorableWhitespace(text) => format!("space {}", legal(text)),
        Event::Comment(text) => format!("comment {}", legal(text)),
        Event::ProcessingInstruction(pi) => format!("pi {} {}", legal(pi.target()), legal(pi.data())),
        Event::XmlDecl(decl) => format!("xml {:?}", (decl.version(), decl.encoding(), decl.standalone())),
        Event::DoctypeStart(d) => {
            format!(
                "doctype {} {:?}",
                legal(d.name()),
                (d.public_id(), d.system_id(), d.has_internal_subset())
            )
        }
        Event::DoctypeEnd => "doctype-end".to_owned(),
        Event::ElementDecl(decl) => format!("element {} {}", legal(decl.name()), model(decl.model())),
        Event::AttributeDecl(d) => {
            let declared = d.declared_type().keyword().unwrap_or("()");
            let rest = (d.choices(), d.default().value().map(legal), d.is_duplicate());
            format!("attribute {} {} {declared} {rest:?}", legal(d.element()), legal(d.name()))
        }
        Event::EntityDecl(d) => {
            let ids = [d.public_id(), d.system_id(), d.notation(), d.base()];
            format!("entity {:?} {} {:?} {ids:?}", d.kind(), legal(d.name()), d.value().map(legal))
        }
        Event::NotationDecl(d) => {
            format!("notation {} {:?}", d.name(), [d.public_id(), d.system_id(), d.base()])
        }
        Event::EntityStart(reference) => format!("enter {}", reference.name()),
        Event::EntityEnd(reference) => format!("leave {}", reference.name()),
        Event::SkippedEntity(r) | Event::EntityRequest(r) => {
            let what = if matches!(event, Event::SkippedEntity(_)) { "skipped" } else { "request" };
            let rest = (r.kind(), r.public_id(), r.system_id(), r.base(), r.is_in_markup());
            format!("{what} {} {rest:?}", r.name())
        }
        Event::Trivia(text) => format!("trivia {text}"),
        Event::Repair(repair) => {
            assert_printable(&repair.to_string());
            format!("repair {:?} {:?} {}", repair.kind(), repair.position(), repair.skipped_bytes())
        }
        Event::Violation(violation) => {
            assert_printable(&violation.to_string());
            let place = (violation.position(), entity(violation.entity()));
            format!("violation {}: {} {place:?}", violation.constraint(), violation.message())
        }
        other => panic!("an event that the checks do not know: {other:?}"),
    }
}

/// All that the error says, but for the excerpt, which holds only what the buffer did.
pub fn error(error: &Error) -> String {
    let (before, after) = error.excerpt().unwrap_or_default();
    let shown = error.to_string();
    for text in [before, after, &shown, &format!("{error:?}")] {
        assert_printable(text);
    }
    assert!(shown.starts_with(error.message()) && shown.ends_with(error.hint().unwrap_or_default()));
    let _ = std::error::Error::source(error);
    let rest = (error.position(), entity(error.entity()), error.skipped(), error.io_error().is_some());
    format!("error {:?}: {shown} {rest:?}", error.kind())
}
