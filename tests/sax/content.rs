//! Which SAX callbacks a document gives, in what order, and at what places.

use saxifrage::Options;
use saxifrage::sax::{
    self, Attributes, ContentHandler, FEATURE_NAMESPACES, FEATURE_VALIDATION, InputSource, Locator, XmlReader,
};

use crate::recorder::{Recorder, Refusal, calls, reader};

#[test]
fn content_and_lexical_calls_come_in_document_order() {
    let xml = "<?xml version='1.0'?><!--a--><?p d?><r x='1&amp;'>t&lt;<![CDATA[<c>]]><![CDATA[]]><m:e/></r><!--z-->";
    let expected = [
        "comment a",
        "pi p d",
        "<r x=1&>",
        "t<",
        "cdata",
        "<c>",
        "end_cdata",
        "cdata",
        "end_cdata",
        "<m:e>",
        "</m:e>",
        "</r>",
        "comment z",
    ];
    assert_eq!(calls(&mut reader(&[]), xml), expected);
}

#[test]
fn prefix_mappings_enclose_their_element() {
    let xml = "<a xmlns='u' xmlns:p='v' p:x='1' y='2'><p:b xmlns=''/><c/></a>";
    let expected = [
        r#"bind None Some("u")"#,
        r#"bind Some("p") Some("v")"#,
        "<{u}a as a {v}x=1 y=2>",
        "bind None None",
        "<{v}b as p:b>",
        "</{v}b as p:b>",
        "unbind None",
        "<{u}c as c>",
        "</{u}c as c>",
        "</{u}a as a>",
        r#"unbind Some("p")"#,
        "unbind None",
    ];
    assert_eq!(calls(&mut reader(&[FEATURE_NAMESPACES]), xml), expected);
    assert_eq!(calls(&mut reader(&[]), xml)[0], "<a xmlns=u xmlns:p=v p:x=1 y=2>");
}

#[test]
fn only_the_first_declaration_is_reported() {
    let xml = "<!DOCTYPE a [<!--c--><?p?><!ELEMENT a (b | c)*><!ATTLIST a x CDATA 'one' x CDATA 'two'>
        <!ENTITY e 'v'><!ENTITY e 'w'><!ENTITY % p 'q'><!ENTITY f PUBLIC 'pub' 'f.xml'><!ENTITY % g SYSTEM 'g.dtd'>
        <!NOTATION n PUBLIC 'gif'><!ENTITY u SYSTEM 'u.gif' NDATA n>]><a/>";
    let expected = [
        "dtd a None None",
        "comment c",
        "pi p ",
        "element a (b|c)*",
        r#"attribute a x Value("one")"#,
        "internal e v",
        "internal %p q",
        r#"external f Some("pub") f.xml"#,
        "external %g None g.dtd",
        r#"notation n Some("gif") None"#,
        "unparsed u None u.gif n",
        "end_dtd",
        "<a x=one>",
        "</a>",
    ];
    assert_eq!(calls(&mut reader(&[]), xml), expected);
}

#[test]
fn validation_tells_ignorable_whitespace_and_goes_on_after_an_error() {
    let xml = "<!DOCTYPE a [<!ELEMENT a (b)><!ELEMENT b ANY><!ATTLIST b x CDATA #REQUIRED>]><a> <b> </b></a>";
    let expected = ["<a>", r#"ignorable " ""#, "error Required Attribute", "<b>", " ", "</b>", "</a>"];
    assert_eq!(calls(&mut reader(&[FEATURE_VALIDATION]), xml)[5..], expected);
    assert_eq!(calls(&mut reader(&[]), xml)[5..8], ["<a>", " ", "<b>"]);
}

#[test]
fn the_locator_has_each_events_place_and_source() {
    let mut reader = reader(&[]);
    reader.parse(InputSource::from_text("<a>\r\n é<b x='&lt;'/>&#65;</a>").system_id("doc")).unwrap();
    let recorder = reader.content_handler();
    assert_eq!(
        recorder.places[..7],
        ["doc:1:1", "doc:1:1", "doc:1:1", "doc:1:4", "doc:2:3", "doc:2:16", "doc:2:16"]
    );
    assert_eq!(recorder.sources[2..8], ["<a>", "\r\n é", "<b x='&lt;'/>", "", "&#65;", "</a>"]);
}

#[test]
fn buffered_text_is_joined_across_what_has_no_handler() {
    let xml = "<a>1<![CDATA[2]]><!--c-->3<b/>4<?p?>5</a>";
    let mut reader = reader(&[]);
    reader.content_handler_mut().without_lexical = true;
    assert_eq!(calls(&mut reader, xml), ["<a>", "1", "2", "3", "<b>", "</b>", "4", "pi p ", "5", "</a>"]);
    reader.set_buffer_text(true);
    reader.content_handler_mut().places.clear();
    assert_eq!(calls(&mut reader, xml), ["<a>", "123", "<b>", "</b>", "4", "pi p ", "5", "</a>"]);
    assert_eq!(reader.content_handler().places[3], ":1:4", "joined text is where its first run is");

    assert_eq!((reader.buffer_text(), reader.buffer_size()), (true, 8192));
    assert!(reader.set_buffer_size(0).is_err());
    reader.set_buffer_size(2).unwrap();
    assert_eq!(
        calls(&mut reader, "<a>1<!---->2<!---->3<!---->456<!---->7</a>")[1..5],
        ["12", "3", "456", "7"]
    );
    reader.content_handler_mut().without_lexical = false;
    assert_eq!(calls(&mut reader, xml)[1..7], ["1", "cdata", "2", "end_cdata", "comment c", "3"]);
}

#[test]
fn buffered_text_arrives_before_an_error_and_at_the_end_of_a_feed() {
    let mut reader = reader(&[]);
    reader.set_buffer_text(true);
    reader.content_handler_mut().without_lexical = true;
    assert_eq!(calls(&mut reader, "<a>1<!---->2</b>"), ["<a>", "12", "fatal TagMismatch"]);
    reader.feed(b"<a>1<!---->2<!---->").unwrap();
    assert_eq!(reader.content_handler().calls[2..], ["<a>", "12"]);
}

#[test]
fn a_cdata_section_in_pieces_starts_and_ends_once() {
    let mut reader = reader(&[]);
    reader.set_options(Options::new().text_pieces(16)).unwrap();
    let calls = calls(&mut reader, format!("<a><![CDATA[{}]]></a>", "x".repeat(200_000)));
    let [_, start, pieces @ .., end, _] = &calls[..] else { panic!("{calls:?}") };
    assert_eq!((&**start, &**end), ("cdata", "end_cdata"));
    assert!(pieces.len() > 1 && pieces.concat() == "x".repeat(200_000));
}

#[test]
fn fragments_and_repairs_come_through_the_options() {
    let mut reader = reader(&[]);
    reader.set_options(Options::new().fragments(true).lenient(true)).unwrap();
    let expected =
        ["<a>", "warning BareAmpersand", "Q & A", "</a>", "<b>", "warning UnclosedElement", "</b>"];
    assert_eq!(calls(&mut reader, "<a>Q & A</a>\n<b>"), expected);
    assert_eq!(reader.content_handler().places[3], ":1:6");
}

#[test]
fn a_handler_may_be_a_trait_object() {
    let mut recorder = Recorder::default();
    let object: &mut dyn ContentHandler<Refusal> = &mut recorder;
    sax::parse("<a><!--c--></a>", object).unwrap();
    sax::XmlReader::new(Box::new(&mut recorder) as Box<dyn ContentHandler<Refusal>>).parse("<b/>").unwrap();
    assert_eq!((&*recorder.calls[3], &*recorder.calls[8]), ("comment c", "<b>"));
}

#[test]
fn the_locator_has_the_public_id_of_the_document_or_the_entity() {
    struct Ids(Vec<Option<String>>);

    impl ContentHandler for Ids {
        fn end_element(&mut self, _: &str, at: &Locator) -> sax::Outcome {
            self.0.push(at.public_id().map(str::to_owned));
            Ok(())
        }
    }

    struct Element;

    impl sax::EntityResolver for Element {
        fn resolve_entity(
            &mut self,
            _: Option<&str>,
            _: &str,
            _: &Locator,
        ) -> Result<InputSource<'_>, sax::HandlerError> {
            Ok("<b/>".into())
        }
    }

    let mut reader = sax::XmlReader::new(Ids(Vec::new()));
    reader.parse(InputSource::from_text("<a/>").public_id("-//Own")).unwrap();
    reader.set_external_general_entities(true).unwrap();
    reader.set_entity_resolver(Element);
    reader.parse("<!DOCTYPE a [<!ENTITY e PUBLIC '-//Part' 'e'>]><a>&e;</a>").unwrap();
    assert_eq!(reader.content_handler().0, [Some("-//Own".to_owned()), Some("-//Part".to_owned()), None]);
}

#[test]
fn the_locator_agrees_with_a_count_from_the_start_whatever_the_lines_hold() {
    struct Check<'a>(&'a str, fastrand::Rng, usize);

    impl Check<'_> {
        fn check(&mut self, at: &Locator) -> sax::Outcome {
            if self.1.usize(..4) > 0 {
                let before = self.0[..at.context().byte_range().start as usize].replace("\r\n", "\n");
                let lines: Vec<_> = before.split(['\n', '\r']).collect();
                let column = lines[lines.len() - 1].chars().count() + 1;
                assert_eq!((at.line(), at.column()), (lines.len() as u64, column as u64), "{before:?}");
                self.2 += 1;
            }
            Ok(())
        }
    }

    impl ContentHandler for Check<'_> {
        fn start_element(&mut self, _: &str, _: &Attributes, at: &Locator) -> sax::Outcome {
            self.check(at)
        }

        fn characters(&mut self, _: &str, at: &Locator) -> sax::Outcome {
            self.check(at)
        }
    }

    let (mut random, long) = (fastrand::Rng::with_seed(1), "x".repeat(1100));
    let parts =
        ["<b/>", "<b/>", "<c\r\nd='é'/>", "text", "é", "🌱", "\n", "\r", "\r\n", "\n\n\n\n", "\t", &long];
    for round in 0..60 {
        let kinds = 4 + round % 9;
        let body: String = (0..120).map(|_| parts[random.usize(..kinds)]).collect();
        let xml = format!("<a>{body}</a>");
        let mut reader = XmlReader::new(Check(&xml, random.fork(), 0));
        xml.as_bytes().chunks([usize::MAX, 700, 61][round % 3]).for_each(|chunk| reader.feed(chunk).unwrap());
        reader.close().unwrap();
        assert!(reader.content_handler().2 > 10);
    }
}
