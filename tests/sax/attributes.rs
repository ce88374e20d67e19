//! The attribute views, and the features that change what is in them.

use saxifrage::sax::{
    AttributesNs, ContentHandler, Error, ExpandedName, FEATURE_NAMESPACE_PREFIXES, FEATURE_NAMESPACES,
    Locator, Outcome, OwnedAttributes, XmlReader,
};
use saxifrage::{AttributeType, ErrorKind, Limit, Limits, Options};

use crate::recorder::{calls, reader};

const XML: &str = "<!DOCTYPE a [<!ATTLIST a id ID #IMPLIED d CDATA 'default' xmlns:q CDATA 'w'>]>\
    <a id=' i ' xmlns:p='u' p:x='1' xmlns='v' x='2'/>";

/// Calls a closure for each start tag.
struct OnStart<F>(F);

impl<F: FnMut(ExpandedName, &str, &AttributesNs)> ContentHandler for OnStart<F> {
    fn start_element_ns(
        &mut self,
        name: ExpandedName,
        qname: &str,
        all: &AttributesNs,
        _: &Locator,
    ) -> Outcome {
        self.0(name, qname, all);
        Ok(())
    }
}

fn on_start<F: FnMut(ExpandedName, &str, &AttributesNs)>(closure: F) -> XmlReader<'static, OnStart<F>> {
    let mut reader = XmlReader::new(OnStart(closure));
    reader.set_namespaces(true).unwrap();
    reader
}

fn check_by_uri(all: &AttributesNs) {
    assert_eq!((all.len(), all.is_empty()), (4, false));
    assert!(all.names().eq([(None, "id"), (Some("u"), "x"), (None, "x"), (None, "d")]));
    assert!(all.qnames().eq(["id", "p:x", "x", "d"]));
    assert!(all.values().eq(["i", "1", "2", "default"]));
    assert_eq!(
        (all.get((Some("u"), "x")), all.get((Some("v"), "x")), &all[(None, "x")]),
        (Some("1"), None, "2")
    );
    assert!(all.contains((None, "d")) && !all.contains((None, "p:x")));
    let types = [(None, "id"), (Some("u"), "x"), (None, "none")].map(|name| all.get_type(name));
    assert_eq!(types, [Some(AttributeType::Id), Some(AttributeType::CData), None]);
    assert_eq!((all.value_by_qname("p:x"), all.value_by_qname("q:x")), (Some("1"), None));
    assert_eq!((all.name_by_qname("p:x"), all.name_by_qname("y")), (Some((Some("u"), "x")), None));
    assert_eq!(
        (all.qname_by_name((Some("u"), "x")), all.qname_by_name((Some("u"), "d"))),
        (Some("p:x"), None)
    );
    assert_eq!(all.iter().nth(2), Some(((None, "x"), "2")));
}

#[test]
fn attributes_and_their_copy_answer_by_uri_and_by_written_name() {
    let mut copy = OwnedAttributes::default();
    let mut reader = on_start(|_, _, all| {
        check_by_uri(all);
        copy = all.copy();
    });
    reader.parse(XML).unwrap();
    check_by_uri(&copy.as_attributes_ns());

    let all = copy.as_attributes();
    assert!(all.names().eq(["id", "p:x", "x", "d"]));
    assert_eq!((all.len(), all.get("p:x"), all.get("y"), &all["d"]), (4, Some("1"), None, "default"));
    assert!(all.contains("x") && !all.contains("xmlns"));
    assert_eq!(
        (all.get_type("id"), all.get_type("x")),
        (Some(AttributeType::Id), Some(AttributeType::CData))
    );
    assert_eq!(format!("{all:?}"), r#"{"id": "i", "p:x": "1", "x": "2", "d": "default"}"#);
    assert_eq!(all.copy(), copy);
}

#[test]
fn namespace_prefixes_keeps_declarations_in_their_places() {
    let mut reader = reader(&[FEATURE_NAMESPACES, FEATURE_NAMESPACE_PREFIXES]);
    let start = |calls: Vec<String>| calls.into_iter().find(|call| call.starts_with('<')).unwrap();
    let written =
        "<{v}a as a id=i {ns}p=u {u}x=1 {ns}xmlns=v x=2".replace("{ns}", "{http://www.w3.org/2000/xmlns/}");
    assert_eq!(
        start(calls(&mut reader, XML)),
        format!("{written} d=default {{http://www.w3.org/2000/xmlns/}}q=w>")
    );
    reader.set_specified_attributes(true);
    assert_eq!(start(calls(&mut reader, XML)), format!("{written}>"));
}

#[test]
fn specified_attributes_drops_defaults_but_not_their_bindings() {
    let mut reader = reader(&[FEATURE_NAMESPACES]);
    reader.set_specified_attributes(true);
    assert!(reader.specified_attributes());
    let calls = calls(&mut reader, XML);
    assert_eq!(calls[7..9], [r#"bind Some("q") Some("w")"#, "<{v}a as a id=i {u}x=1 x=2>"]);
}

#[test]
fn interned_names_share_one_address() {
    for interning in [true, false] {
        let mut addresses = Vec::new();
        let mut reader = on_start(|(uri, local), qname, all| {
            let (attribute_uri, attribute) = all.names().next().unwrap();
            let names =
                [uri.unwrap(), attribute_uri.unwrap(), local, attribute, qname, all.qnames().next().unwrap()];
            addresses.push(names.map(|name| name.as_ptr() as usize));
        });
        reader.set_string_interning(interning).unwrap();
        reader.parse("<p:a xmlns:p='u' p:a='1'><p:a xmlns:p='u' p:a='2'/></p:a>").unwrap();
        let shared = addresses[0] == addresses[1] && addresses[0].chunks(2).all(|pair| pair[0] == pair[1]);
        assert_eq!(shared, interning);
    }
}

#[test]
fn interned_names_are_bounded_for_each_document() {
    let mut reader = XmlReader::new(());
    reader.set_string_interning(true).unwrap();
    // Three names of one byte, at a fixed cost of 32 each.
    reader.set_options(Options::new().limits(Limits::new().with(Limit::InternedNames, 99))).unwrap();
    reader.parse(format!("<a>{}</a>", "<b c=''/>".repeat(1000))).unwrap();
    reader.parse("<x><y z=''/></x>").unwrap();
    let Err(Error::Xml(error)) = reader.parse("<x>\n<y zz=''/></x>") else { panic!("one byte too many") };
    assert_eq!((error.kind(), error.position().line()), (ErrorKind::Limit(Limit::InternedNames), 2));
    assert!(error.to_string().contains("`interned-names` limit of 99") && error.hint().is_some(), "{error}");
}
