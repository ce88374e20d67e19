//! When a `Feeder` has its events, and its settings for adapters.

use saxifrage::{EntitySource, Event, Expansion, Feeder, Options, ParameterEntities};

use crate::support::{fragments, lenient, show, show_error, utf16, with_files};

fn drain(feeder: &mut Feeder) -> Vec<String> {
    let shown = |event: saxifrage::Result<Event<'_>>| event.map_or_else(|error| show_error(&error), show);
    std::iter::from_fn(|| feeder.next_event().transpose().map(shown)).collect()
}

/// The trace of a feeder with these settings, which must be the same whole and byte by byte.
fn fed(options: &Options, xml: &str, set: impl Fn(&mut Feeder)) -> String {
    let [whole, bytewise] = [xml.len(), 1].map(|size| {
        let (mut feeder, mut events) = (Feeder::with_options(options.clone()), Vec::new());
        set(&mut feeder);
        for chunk in xml.as_bytes().chunks(size) {
            feeder.feed(chunk);
            events.extend(drain(&mut feeder));
        }
        feeder.finish();
        events.extend(drain(&mut feeder));
        events.join(" ")
    });
    assert_eq!(whole, bytewise);
    whole
}

#[test]
fn an_event_is_available_with_its_last_byte() {
    let steps = [
        ("<?xml version='1.0'?>", "xml(1.0)"),
        ("\n<!DOCTYPE a [", "doctype(a)"),
        ("<!ENTITY e '>'>", "entity(e '>')"),
        ("<!--d-->", "comment'd'"),
        ("] >", "/doctype"),
        ("<a k='>'>", "<a k='>'>"),
        ("<é />", "<é> </é>"),
        ("<![CDATA[]]]>", "cdata']'"),
        ("<!---->", "comment''"),
        ("<?p?>", "pi(p '')"),
        ("</a>", "</a>"),
    ];
    let encodings: [fn(&str) -> Vec<u8>; 2] = [|text| text.into(), |text| utf16(text, false)];
    for options in [Options::new(), lenient(), fragments(), Options::new().text_pieces(64)] {
        for encode in encodings {
            let mut feeder = Feeder::with_options(options.clone());
            for (source, expected) in steps {
                let mut events = Vec::new();
                for byte in encode(source) {
                    assert_eq!(events, [""; 0], "before the end of {source}");
                    feeder.feed(&[byte]);
                    events = drain(&mut feeder);
                }
                assert_eq!(events.join(" "), expected, "{options:?}");
            }
        }
    }
}

#[test]
fn text_is_available_once_the_sign_after_it_is_known_to_open_markup() {
    for (options, ending) in [(Options::new(), "<"), (fragments(), "<"), (lenient(), "</a")] {
        let mut feeder = Feeder::with_options(options);
        feeder.feed(b"<a>");
        let mut events = drain(&mut feeder).split_off(1);
        for byte in format!("x]&gt;\r{ending}").bytes() {
            assert_eq!(events, [""; 0]);
            feeder.feed(&[byte]);
            events = drain(&mut feeder);
        }
        assert_eq!(events, ["'x]>\n'"]);
    }
}

#[test]
fn the_shortest_first_tag_needs_no_further_byte() {
    for options in [Options::new(), lenient(), fragments()] {
        let mut feeder = Feeder::with_options(options);
        feeder.feed(b"<a>");
        assert_eq!(drain(&mut feeder), ["<a>"]);
    }
}

#[test]
fn a_feeder_is_done_only_after_finish_or_an_error() {
    let mut feeder = Feeder::new();
    feeder.feed(b"<a/>");
    assert_eq!((drain(&mut feeder).len(), feeder.is_done()), (2, false));
    feeder.finish();
    assert_eq!((drain(&mut feeder).len(), feeder.is_done()), (0, true));

    feeder.reset();
    feeder.feed(b"<a></b>");
    assert_eq!((drain(&mut feeder).join(" ").as_str(), feeder.is_done()), ("<a> !TagMismatch@1:6", true));
}

#[test]
#[should_panic(expected = "call `reset`")]
fn feeding_after_finish_is_a_bug_of_the_caller() {
    let mut feeder = Feeder::new();
    feeder.finish();
    feeder.feed(b"<a/>");
}

#[test]
fn trivia_is_what_gives_no_other_event() {
    assert_eq!(
        fed(&Options::new(), "\n<!DOCTYPE a [ <!ENTITY e '1'><!ENTITY e '2'>]>\r\n<a/> ", |feeder| feeder
            .set_trivia(true)),
        "trivia'\n' doctype(a) trivia' ' entity(e '1') trivia'<!ENTITY e '2'>' /doctype trivia'\r\n' <a> </a> trivia' '"
    );
}

#[test]
fn with_trivia_the_sources_of_all_events_join_into_the_document() {
    let xml = "<?xml version='1.0'?>\n<!DOCTYPE a SYSTEM 'a.dtd' [\n<!ELEMENT a ANY> <!ATTLIST a>\
        <!ATTLIST a x CDATA '1' y ID #IMPLIED ><!ENTITY e 'v'><!NOTATION n SYSTEM ''>%p;<!ENTITY f ''>\n] >\n\
        <a x='&e;&u;'>1&lt;&e;&u;\r\n<b/><![CDATA[]]></a>\n<!--c-->\n";
    let (mut feeder, mut joined) = (Feeder::new(), String::new());
    feeder.set_trivia(true);
    feeder.set_expansion(Expansion::Skip);
    feeder.feed(xml.as_bytes());
    feeder.finish();
    while let Some((_, context)) = feeder.next_with_context().unwrap() {
        joined += context.raw();
    }
    assert_eq!(joined, xml);
}

#[test]
fn internal_entities_are_inlined_marked_or_skipped() {
    let body = |expansion| {
        let xml = "<!DOCTYPE a [<!ENTITY e 'y'>]><a k='&e;'>x&e;&lt;z</a>";
        fed(&Options::new(), xml, |feeder| feeder.set_expansion(expansion))
            .split_once("/doctype ")
            .unwrap()
            .1
            .to_owned()
    };
    assert_eq!(body(Expansion::Inline), "<a k='y'> 'xy<z' </a>");
    assert_eq!(body(Expansion::Marked), "<a k='y'> 'x' enter(e) 'y' leave(e) '<z' </a>");
    assert_eq!(body(Expansion::Skip), "<a k='y'> 'x' skipped(e) '<z' </a>");
}

#[test]
fn a_setting_takes_effect_between_any_two_events() {
    let mut feeder = Feeder::new();
    feeder.feed(b"<!DOCTYPE a [<!ENTITY e 'y'>]><a>&e;<b>&e;</b></a>");
    let mut next = |count| (0..count).map(|_| show(feeder.next_event().unwrap().unwrap())).last().unwrap();
    assert_eq!([next(5), next(1)], ["'y'", "<b>"]);
    feeder.set_expansion(Expansion::Skip);
    assert_eq!(drain(&mut feeder), ["skipped(e)", "</b>", "</a>"]);
}

#[test]
fn parameter_entities_are_read_never_unless_standalone_or_always() {
    let reads_dtd = |when, standalone| {
        let xml = format!("<?xml version='1.0' standalone='{standalone}'?><!DOCTYPE a SYSTEM 'a.dtd'><a/>");
        let options = with_files(&[("a.dtd", "<!ATTLIST a k CDATA '1'>")]);
        fed(&options, &xml, |feeder| feeder.set_parameter_entities(when)).ends_with("<a k~'1'> </a>")
    };
    let modes = [ParameterEntities::Never, ParameterEntities::UnlessStandalone, ParameterEntities::Always];
    assert_eq!(modes.map(|when| reads_dtd(when, "no")), [false, true, true]);
    assert_eq!(modes.map(|when| reads_dtd(when, "yes")), [false, false, true]);
}

#[test]
fn a_requested_entity_is_supplied_left_to_the_resolver_or_skipped() {
    let mut feeder = Feeder::with_options(with_files(&[("2.xml", "two")]));
    feeder.set_entity_requests(true);
    feeder.set_base(Some("docs/a.xml"));
    feeder.feed(
        b"<!DOCTYPE a [<!ENTITY x SYSTEM '1.xml'><!ENTITY y SYSTEM '2.xml'><!ENTITY z SYSTEM '3.xml'>]>",
    );
    drain(&mut feeder);
    feeder.supply_entity(EntitySource::from_text("unasked"));
    feeder.feed(b"<a>&x;&y;&z;</a>");
    feeder.next_event().unwrap();
    let Some(Event::EntityRequest(x)) = feeder.next_event().unwrap() else { panic!("no request") };
    assert_eq!(
        (x.name(), x.system_id(), x.base(), x.is_in_markup()),
        ("x", Some("1.xml"), Some("docs/a.xml"), false)
    );
    feeder.supply_entity(EntitySource::from_text("one"));
    assert_eq!(
        drain(&mut feeder).join(" "),
        "enter(x) 'one' leave(x) request(y) enter(y) 'two' leave(y) request(z) skipped(z) </a>"
    );
}
