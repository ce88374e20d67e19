//! What a record gives: elements, paths, JSON and structs.

use std::borrow::Cow;
use std::ops::Range;

use saxifrage::{
    Attribute, Bump, Element, Event, FieldPath, Match, Name, NamespaceDecl, Node, OwnedRecord,
    ParseFieldPathError, Position, Record, Repair, Violation, json,
};

use crate::{Debug, Failure, Shared, Value};

fn traits() {
    implements!([Value + std::str::FromStr + std::fmt::Display] FieldPath);
    implements!([Failure + Clone + Eq] ParseFieldPathError);
    implements!([Shared + Clone + Debug] OwnedRecord);
    implements!([Copy + Debug] Record, Element, Match, Node);
    implements!([Shared + Default + Debug] json::Encoder);
}

fn record<'a>(record: Record<'a>, path: &FieldPath) {
    let _: (Option<Cow<'a, str>>, Option<Match<'a>>) = (record.get(path), record.find(path));
    let _: Vec<Match<'a>> = record.matches(path).collect();
    let _: (Element<'a>, Position, Range<u64>) = (record.element(), record.position(), record.byte_range());
    let _: (Option<&'a str>, &'a str, bool) = (record.file(), record.before(), record.has_cut_ancestors());
    let _: (&'a [Repair], Vec<Violation<'a>>) = (record.repairs(), record.violations().collect());
    let [owned, _]: [OwnedRecord; 2] = [record.to_owned(), record.into()];
    let _: (Record<'_>, Option<Cow<'_, str>>) = (owned.as_record(), owned.get(path));
    let _: (&str, &Element<'a>) = (path.as_str(), &record);
}

fn found<'a>(found: Match<'a>) {
    let _: [Cow<'a, str>; 2] = [found.text(), found.untrimmed()];
    let _: (Option<Element<'a>>, Option<&'a str>) = (found.element(), found.key());
}

fn element<'a>(element: Element<'a>, arena: &'a Bump) {
    let _: (Name<'a>, Cow<'a, str>, Option<Element<'a>>) =
        (element.name(), element.text(), element.child("a"));
    let _: [Option<&'a str>; 2] = [element.attribute("a"), element.attribute_ns("", "a")];
    let _: (Vec<Attribute<'a>>, Vec<NamespaceDecl<'a>>) =
        (element.attributes().collect(), element.namespace_decls().collect());
    let _: (Vec<Element<'a>>, Vec<Event<'a>>) =
        (element.children().collect(), element.events(arena).collect());
    let _: [String; 2] = [element.inner_xml(), element.outer_xml()];
    element.write_outer_xml(&mut String::new());
    for node in element.nodes() {
        match node {
            Node::Element(child) => json::Encoder::new().encode(child, &mut Vec::new()),
            Node::Text(text) | Node::CData(text) | Node::Comment(text) => {
                json::write_string(&mut Vec::new(), text)
            }
            Node::ProcessingInstruction(instruction) => drop(instruction.target().to_owned()),
            _ => {}
        }
    }
}

#[cfg(feature = "serde")]
fn structs<'a>(xml: &'a str, record: Record<'a>, mut records: saxifrage::Records<&[u8]>) {
    use saxifrage::{ErrorKind, Options, RecordFeeder, Result, Selector, de};

    let _: [Result<&'a str>; 5] = [
        de::from_str(xml),
        de::from_slice(xml.as_bytes()),
        de::from_str_with_options(xml, Options::new()),
        de::from_slice_with_options(xml.as_bytes(), Options::new()),
        record.deserialize(),
    ];
    let _: Result<String> = de::from_reader::<&[u8], String>(xml.as_bytes());
    let error = de::from_reader_with_options::<&[u8], String>(xml.as_bytes(), Options::new()).unwrap_err();
    let _: (Option<&str>, ErrorKind) = (error.path(), ErrorKind::Deserialize);
    let _: [Result<Option<u8>>; 2] =
        [records.next_value(), RecordFeeder::new(Selector::name("a")).next_value()];
    let values: de::Values<&[u8], u8> = records.into_values();
    let _: Vec<Result<u8>> = values.collect();
    implements!([Send + Debug] de::Values<&[u8], std::rc::Rc<u8>>);
}
