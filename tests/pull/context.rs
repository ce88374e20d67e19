//! The place, source text and depth of each event.

use saxifrage::{Bump, Event, Feeder, Options, Parser};

use crate::support::{lenient, run, with_files};

/// Each event as `line:column bytes depth raw`.
fn places(xml: &str) -> Vec<String> {
    let seen = run(&Options::new(), xml.as_bytes(), &[]);
    seen.iter()
        .map(|seen| format!("{} {:?} {} {}", seen.position, seen.bytes, seen.depth, seen.raw))
        .collect()
}

#[test]
fn every_event_has_a_position_a_range_a_depth_and_its_source() {
    assert_eq!(
        places("<?xml version='1.0'?>\n<a k='&lt;'>x&amp;\r\n<b /><![CDATA[c]]><!--d--></a >\n<?p?>"),
        [
            "1:1 0..21 0 <?xml version='1.0'?>",
            "2:1 22..34 1 <a k='&lt;'>",
            "2:13 34..42 1 x&amp;\r\n",
            "3:1 42..47 2 <b />",
            "3:6 47..47 1 ",
            "3:6 47..60 1 <![CDATA[c]]>",
            "3:19 60..68 1 <!--d-->",
            "3:27 68..73 0 </a >",
            "4:1 74..79 0 <?p?>",
        ]
    );
}

#[test]
fn each_kind_of_line_end_ends_one_line() {
    assert_eq!(places("<a>\n\r\n\r\r\n\n\r</a>")[2], "7:1 11..15 0 </a>");
}

#[test]
fn columns_count_characters_and_a_bom_has_none() {
    assert_eq!(places("\u{FEFF}<ä>\t€🌱</ä>")[2], "1:7 15..20 0 </ä>");
}

#[test]
fn positions_stay_right_as_the_buffer_slides() {
    let xml = format!("<log>\r\n{}</log>", "<é>ü</é>\r\n".repeat(1000));
    let seen = run(&Options::new(), xml.as_bytes(), &[]);
    let ends: Vec<_> = seen.iter().filter(|seen| seen.event == "</é>").collect();
    assert_eq!(ends.len(), 1000);
    for (n, end) in (0..).zip(ends) {
        assert_eq!((end.position.line(), end.position.column(), end.bytes.start), (n + 2, 5, 13 + 13 * n));
    }
}

#[test]
fn an_event_from_an_entity_has_the_place_of_the_reference_and_its_own_source() {
    let xml = "<!DOCTYPE a [<!ENTITY e '\n <b k=\"1\"/>'>]>\n<a>&e;</a>";
    let seen = run(&Options::new(), xml.as_bytes(), &[]);
    let b = seen.iter().find(|seen| seen.event == "<b k='1'>").unwrap();
    assert_eq!(
        (b.position.to_string().as_str(), b.bytes.clone(), b.raw.as_str()),
        ("3:4", 45..48, "<b k=\"1\"/>")
    );
    assert_eq!(b.entity.as_deref(), Some("entity `e` at 2:2"));
    assert_eq!(seen.last().unwrap().entity, None);
}

#[test]
fn the_innermost_external_entity_is_known_inside_an_internal_one() {
    let xml = "<!DOCTYPE a [<!ENTITY in '<b/>'><!ENTITY out PUBLIC 'id' 'out.xml'>]><a>&out;</a>";
    let arena = Bump::new();
    let mut parser = Parser::with_options(xml, &arena, with_files(&[("out.xml", "<c>\n  &in;</c>")]));
    assert!(parser.any(|event| matches!(event, Ok(Event::Start(tag)) if tag.name() == "b")));
    let (inner, outer) = (parser.context().entity().unwrap(), parser.context().external_entity().unwrap());
    assert_eq!((inner.name(), inner.system_id(), inner.line(), inner.column()), ("in", None, 1, 1));
    assert_eq!((outer.name(), outer.line(), outer.column()), ("out", 2, 3));
    assert_eq!((outer.system_id(), outer.public_id()), (Some("out.xml"), Some("id")));
}

#[test]
fn repairs_and_violations_are_counted_in_skipped_parts_too() {
    let arena = Bump::new();
    let xml = "<!DOCTYPE a [<!ELEMENT a ANY>]><a>& <b/> &nbsp; &</a>";
    let mut parser = Parser::with_options(xml, &arena, lenient().validate(true));
    parser.next_element(&saxifrage::Selector::name("a")).unwrap();
    parser.skip_element().unwrap();
    assert_eq!((parser.context().repairs(), parser.context().violations()), (3, 1));
}

#[test]
fn a_waiting_feeder_stands_where_the_next_event_will_begin() {
    let mut feeder = Feeder::new();
    feeder.feed(b"<a><b k=");
    assert!(feeder.next_event().unwrap().is_some());
    assert_eq!(feeder.context().remaining(), "<a><b k=");
    assert_eq!(feeder.next_event().unwrap(), None);
    assert_eq!((feeder.context().byte_range(), feeder.context().remaining()), (3..3, "<b k="));
}
