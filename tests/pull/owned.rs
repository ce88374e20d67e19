//! What a caller keeps or asks after a call: owned events, inner XML, and whether reading failed.

use saxifrage::{Bump, Event, Options, Parser, Reader, Selector};

#[test]
fn an_owned_tag_outlives_its_reader() {
    let xml = "<!DOCTYPE p:a [<!ATTLIST p:a d CDATA 'x'>]><p:a xmlns:p='u' b='&lt;' p:c='2'/>";
    let tag = Reader::new(xml.as_bytes()).next_element(&Selector::local("a")).unwrap().unwrap().into_owned();
    assert!(tag.name().is("u", "a"));
    let values = [tag.attribute("b"), tag.attribute_ns("u", "c"), tag.attribute("d"), tag.attribute("c")];
    assert_eq!(values, [Some("<"), Some("2"), Some("x"), None]);
    assert_eq!(tag.namespace_decls().map(|decl| decl.uri()).collect::<Vec<_>>(), ["u"]);
}

#[test]
fn inner_xml_is_the_source_between_the_tags() {
    let cases = [
        ("<r><a x='>'>1 &lt; <b>2</b><!--c-->\r\n</a ><z/></r>", "1 &lt; <b>2</b><!--c-->\r\n"),
        ("<r><a><a>é</a></a><z/></r>", "<a>é</a>"),
        ("<r><a/><z/></r>", ""),
        ("<r><a></a><z/></r>", ""),
        ("<!DOCTYPE r [<!ENTITY e '<b/>'>]><r><a>&e;</a><z/></r>", "&e;"),
        ("<!DOCTYPE r [<!ENTITY e '<a>x<b/></a>'>]><r>&e;<z/></r>", "x<b/>"),
        ("<!DOCTYPE r [<!ENTITY e '<a/>'>]><r>&e;<z/></r>", ""),
    ];
    let (a, arena) = (Selector::name("a"), Bump::new());
    for (xml, inner) in cases {
        let mut parser = Parser::new(xml, &arena);
        parser.next_element(&a).unwrap();
        assert_eq!(parser.read_inner_xml().unwrap(), inner, "in {xml}");
        for size in 1..xml.len() {
            let mut reader = Reader::new(xml.as_bytes());
            reader.set_read_size(size);
            reader.next_element(&a).unwrap();
            assert_eq!(reader.read_inner_xml().unwrap(), inner, "in {xml} by {size}");
            assert!(matches!(reader.next_event(), Ok(Some(Event::Start(tag))) if tag.name() == "z"));
        }
    }
}

#[test]
fn long_inner_xml_stays_while_the_buffer_slides() {
    let inner = "<b>text</b>".repeat(20_000);
    let xml = format!("<r>{inner}<a>{inner}</a></r>");
    let mut reader = Reader::new(xml.as_bytes());
    reader.next_element(&Selector::name("a")).unwrap();
    assert!(reader.read_inner_xml().unwrap() == inner);
}

#[test]
fn the_context_tells_a_failure_from_a_good_end() {
    let recover = Options::new().recover(Selector::name("a"));
    let cases = [
        ("<r><a/></r>", Options::new(), false),
        ("<r>text&</r>", Options::new(), true),
        ("<r><a>&</a><a/></r>", recover, false),
    ];
    for (xml, options, has_failed) in cases {
        let mut reader = Reader::with_options(xml.as_bytes(), options);
        while let Some(result) = reader.next_with_context().transpose() {
            assert!(!result.is_ok_and(|(_, context)| context.has_failed()), "too early in {xml}");
        }
        assert_eq!(reader.context().has_failed(), has_failed, "in {xml}");
        reader.reset(b"");
        assert!(!reader.context().has_failed());
    }
}
