//! What a record gives of itself.

use saxifrage::{Bump, Event, Node, Options, Parser, Selector};

use crate::support::{each, first};

const INHERITING: &str = "<!DOCTYPE f [<!ENTITY who '<i n=\"1\">Ann</i> &amp; Bo'><!ATTLIST r kind CDATA 'plain'>]>\
    <f xmlns='urn:f' xmlns:p='urn:p'><r a='1&#10;2' p:b='&lt;&quot;' xmlns:q='urn:q' c='3'>&who;<!--note-->\
    <p:x q:y=''/><![CDATA[<raw>]]>&#13;<?go now?><z xmlns=''/></r></f>";

#[test]
fn a_record_has_the_events_of_the_parser() {
    let arena = Bump::new();
    let events = Parser::new(INHERITING, &arena).map(Result::unwrap);
    let mut expected: Vec<_> =
        events.skip_while(|event| !matches!(event, Event::Start(tag) if tag.name() == "r")).collect();
    expected.pop();
    expected.retain(|event| !matches!(event, Event::EntityStart(_) | Event::EntityEnd(_)));
    let record = first(INHERITING, "r", Options::new());
    assert_eq!(record.as_record().events(&arena).collect::<Vec<_>>(), expected);
}

#[test]
fn repeated_declarations_and_declared_types_reach_a_record() {
    let declaring = "<f xmlns:p='urn:p' xmlns:q='urn:q'><p:r xmlns:p='urn:p'/><r><a k='&lt;'/>\
        <p:b xmlns:p='urn:p' k='1'>x</p:b><q:c/><d k='1' xmlns='urn:d'><e/></d><p:b xmlns:p='urn:p'/></r></f>";
    let valid = "<!DOCTYPE f [<!ELEMENT f (r)><!ELEMENT r (a*)><!ELEMENT a ANY><!ATTLIST a k ID #IMPLIED \
        l NMTOKEN 'm'>]><f>\n<r>\n<a l='n'>x</a>\n<a></a>\n</r>\n</f>";
    for (xml, validate) in [(declaring, false), (valid, false), (valid, true)] {
        let (arena, options) = (Bump::new(), Options::new().validate(validate));
        let tags = |event: &Event| matches!(event, Event::Start(_) | Event::End(_));
        let events = Parser::with_options(xml, &arena, options.clone()).map(Result::unwrap).filter(tags);
        let mut expected: Vec<_> =
            events.skip_while(|event| !matches!(event, Event::Start(tag) if tag.name() == "r")).collect();
        expected.pop();
        let record = first(xml, "/f/{}r", options);
        assert_eq!(record.as_record().events(&arena).filter(tags).collect::<Vec<_>>(), expected, "{xml}");
    }
}

#[test]
fn outer_xml_holds_all_that_the_record_inherits() {
    let expected = "<r xmlns=\"urn:f\" xmlns:p=\"urn:p\" a=\"1&#10;2\" p:b=\"&lt;&quot;\" xmlns:q=\"urn:q\" c=\"3\" \
        kind=\"plain\"><i n=\"1\">Ann</i> &amp; Bo<!--note--><p:x q:y=\"\"/><![CDATA[<raw>]]>&#13;<?go now?><z xmlns=\"\"/></r>";
    assert_eq!(each(INHERITING, "r", |record| record.outer_xml()), [expected]);
    assert_eq!(each(expected, "r", |record| record.outer_xml()), [expected]);
}

#[test]
fn inner_xml_declares_only_the_namespaces_that_it_uses() {
    let xml = "<f xmlns:p='urn:p' xmlns:q='urn:q' xmlns:t='urn:t'><r>a <p:b type='t:T'/> <c/></r></f>";
    let expected = r#"a <p:b xmlns:p="urn:p" xmlns:t="urn:t" type="t:T"/> <c/>"#;
    assert_eq!(each(xml, "r", |record| record.inner_xml()), [expected]);
}

#[test]
fn children_come_in_order_and_by_kind() {
    let kinds = |record: saxifrage::Record| {
        let show = |node| match node {
            Node::Element(element) => format!("<{}>", element.name()),
            other => format!("{other:?}"),
        };
        record.nodes().map(show).collect::<Vec<_>>().join(" ")
    };
    let xml = "<r>a<b><deep/></b><![CDATA[c]]><!--d--><e/></r>";
    assert_eq!(each(xml, "r", kinds), [r#"Text("a") <b> CData("c") Comment("d") <e>"#]);
}

#[test]
fn an_entity_that_is_not_read_stays_as_written() {
    let xml = "<!DOCTYPE r SYSTEM 'r.dtd'><r>M&uuml;ller</r>";
    assert_eq!(each(xml, "r", |record| record.text().into_owned()), ["M&uuml;ller"]);
}

#[test]
fn places_count_the_bytes_as_they_came() {
    let bytes: Vec<u8> = "\u{FEFF}<f>é\r\n <r>ü</r></f>".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let record = first(bytes, "r", Options::new());
    let record = record.as_record();
    assert_eq!((record.position().to_string(), record.byte_range()), ("2:2".to_owned(), 16..32));
}

#[test]
fn a_namespace_that_is_bound_anew_is_not_taken_for_the_old_one() {
    for len in [1, 300] {
        let uris = ["a", "b", "a", "c"].map(|letter| letter.repeat(len));
        let children: String = uris.iter().map(|uri| format!("<p:x xmlns:p='{uri}'><p:y/></p:x>")).collect();
        let namespaces = |record: saxifrage::Record| -> Vec<String> {
            record.children().map(|x| x.child("p:y").unwrap().name().namespace().unwrap().into()).collect()
        };
        assert_eq!(each(&format!("<r>{children}</r>"), "r", namespaces), [uris]);
    }
}

#[test]
fn a_selector_takes_alternatives_and_two_leading_slashes() {
    let xml = "<f xmlns:p='urn:a|b'><item>1</item><g><entry>2</entry><item>3</item></g><p:x>4</p:x></f>";
    for (selector, expected) in [
        ("item|entry", "123"),
        ("//item", "13"),
        ("//g/item", "3"),
        ("/f/item | g/entry", "12"),
        ("{urn:a|b}x|entry", "24"),
    ] {
        assert_eq!(each(xml, selector, |record| record.text().into_owned()).concat(), expected, "{selector}");
    }
    for selector in ["a|", "|a", "a||b", "//", "///a", "a "] {
        assert!(selector.parse::<Selector>().is_err(), "{selector}");
    }
}
