//! The SAX reader's sources, settings and incremental parsing.

use std::fs::File;
use std::io::ErrorKind;

use saxifrage::Options;
use saxifrage::sax::{self, *};

use crate::entities::folder;
use crate::recorder::{Recorder, Refusal, calls, reader};

const LATIN_1: &[u8] = b"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xC3\xA9</a>";

fn text_of(source: impl Into<InputSource<'static>>) -> String {
    calls(&mut reader(&[]), source).remove(1)
}

#[test]
fn every_kind_of_source_is_read() {
    let path = folder("sources", &[("a.xml", "<a>file</a>")]).join("a.xml");
    assert_eq!(text_of(&path), "file");
    assert_eq!(text_of(File::open(&path).unwrap()), "file");
    assert_eq!(text_of(InputSource::from_system_id(&format!("file://{}", path.display()))), "file");
    assert_eq!(text_of(b"<a>bytes</a>"), "bytes");
    assert_eq!(text_of(String::from("\u{FEFF}<a>string</a>")), "string");
    assert_eq!(text_of(format!("<a>{}</a>", "é".repeat(100_000))).len(), 200_000);
}

#[test]
fn characters_win_over_bytes_and_bytes_over_the_system_id() {
    let bytes = || InputSource::from_system_id("no-such-file.xml").byte_stream(LATIN_1);
    assert_eq!(text_of(bytes()), "Ã©");
    assert_eq!(text_of(bytes().encoding("UTF-8")), "é");
    assert_eq!(text_of(bytes().encoding("UTF-16").character_stream(LATIN_1)), "é");
    assert_eq!(text_of(std::str::from_utf8(LATIN_1).unwrap()), "é");
}

#[test]
fn an_input_source_gives_back_what_was_set() {
    let mut source = InputSource::from_text("text").public_id("p").system_id("s").encoding("e");
    assert_eq!(
        [source.get_public_id(), source.get_system_id(), source.get_encoding()],
        ["p", "s", "e"].map(Some)
    );
    assert!(source.get_byte_stream().is_none());
    let mut text = String::new();
    source.get_character_stream().unwrap().read_to_string(&mut text).unwrap();
    source.byte_stream(&b" bytes"[..]).get_byte_stream().unwrap().read_to_string(&mut text).unwrap();
    assert_eq!(text, "text bytes");
}

#[test]
fn a_source_that_cannot_be_opened_says_why_and_calls_nothing() {
    let cases = [
        (InputSource::from_path("no-such-file.xml"), ErrorKind::NotFound, "no-such-file.xml"),
        (InputSource::from_system_id("urn:example:a"), ErrorKind::Unsupported, "not a local file"),
        (InputSource::new(), ErrorKind::InvalidInput, "no characters"),
    ];
    for (source, kind, words) in cases {
        let mut recorder = Recorder::default();
        let Err(Error::Io(error)) = sax::parse(source, &mut recorder) else { panic!("{words}") };
        assert!(error.kind() == kind && error.to_string().contains(words), "{error}");
        assert!(recorder.calls.is_empty());
    }
}

#[test]
fn feeding_in_any_chunks_gives_the_calls_of_a_whole_parse() {
    let xml = "<!DOCTYPE a [<!ENTITY e 'é'>]><a xmlns='u'>1&e;<b x='2'/><![CDATA[3]]></a><!--z-->";
    let mut reader = reader(&[FEATURE_NAMESPACES]);
    reader.parse(xml).unwrap();
    let whole = reader.set_content_handler(Recorder::default());
    for size in 1..8 {
        xml.as_bytes().chunks(size).for_each(|chunk| reader.feed(chunk).unwrap());
        reader.close().unwrap();
        let mut fed = reader.set_content_handler(Recorder::default());
        // A chunk that ends in the run of text cuts it.
        if let Some(second) = fed.calls.iter().position(|call| call == "é") {
            assert_eq!((&*fed.calls.remove(second), &*fed.places.remove(second)), ("é", ":1:45"));
            fed.calls[second - 1].push('é');
        }
        // So does one in the CDATA section, whose pieces have their own places.
        let section = fed.calls.iter().position(|call| call == "cdata").unwrap();
        assert!(matches!(&*fed.places[section + 1], ":1:58" | ":1:67"), "{:?}", fed.places);
        fed.places[section + 1..section + 3].clone_from_slice(&whole.places[section + 1..section + 3]);
        assert_eq!((&fed.calls, &fed.places), (&whole.calls, &whole.places));
    }
}

#[test]
fn fed_text_arrives_before_the_call_returns() {
    let mut reader = reader(&[]);
    let steps: [(&[u8], &[&str]); 7] = [
        (b"<s>hello", &["locator", "start_document", "<s>", "hello"]),
        (b" &am", &[" "]),
        (b"p; caf\xC3", &["& caf"]),
        (b"\xA9\r", &["é"]),
        (b"\n<![CDATA[", &["\n", "cdata"]),
        (b"a]]", &["a"]),
        (b"></s>", &["end_cdata", "</s>"]),
    ];
    for (chunk, expected) in steps {
        reader.feed(chunk).unwrap();
        assert_eq!(std::mem::take(&mut reader.content_handler_mut().calls), expected);
    }
}

#[test]
fn split_text_cuts_at_line_ends_and_references() {
    let mut reader = reader(&[]);
    reader.set_split_text(true);
    reader.parse("<!DOCTYPE a [<!ENTITY e 'x'>]>\n<a>1\r\n2&lt;&e;<![CDATA[3\n4]]></a>").unwrap();
    let Recorder { calls, places, .. } = reader.into_content_handler();
    assert_eq!(calls[6..16], ["1", "\n", "2", "<", "x", "cdata", "3", "\n", "4", "end_cdata"]);
    assert_eq!(places[6..11], [":2:4", ":2:5", ":3:1", ":3:2", ":3:6"]);
}

#[test]
fn places_and_identifiers_outlive_the_parse() {
    let source = |xml: &'static str| InputSource::from(xml).public_id("-//P").system_id("doc.xml");
    let mut reader = XmlReader::new(());
    let error = reader.parse(source("<a>\n</b>")).unwrap_err();
    assert_eq!((error.public_id(), error.system_id()), (Some("-//P"), Some("doc.xml")));
    assert_eq!(error.location(), Some(reader.location()));
    assert_eq!(reader.location().to_string(), "doc.xml:2:3");
    reader.parse(source("<a>\n\n</a>")).unwrap();
    assert_eq!(reader.location().to_string(), "doc.xml:3:5");

    let files =
        [("doc.xml", "<!DOCTYPE a [<!ENTITY e PUBLIC '-//E' 'e.xml'>]><a>&e;</a>"), ("e.xml", "\n<b></c>")];
    let folder = crate::entities::folder("located", &files);
    reader.set_external_general_entities(true).unwrap();
    let error = reader.parse(folder.join("doc.xml")).unwrap_err();
    let location = error.location().unwrap();
    assert_eq!((location.public_id(), location.line(), location.column()), (Some("-//E"), 2, 6));
    assert!(error.system_id().unwrap().ends_with("e.xml") && location == reader.location());
}

#[test]
fn close_shows_a_cut_document_and_reset_drops_one() {
    let mut reader = reader(&[]);
    reader.close().unwrap();
    reader.feed(b"<dropped>").unwrap();
    reader.reset();
    reader.feed_str(std::str::from_utf8(&LATIN_1[..LATIN_1.len() - 3]).unwrap()).unwrap();
    reader.close().unwrap();
    let calls = reader.content_handler().calls.join(",").replace("locator,start_document", "start");
    assert_eq!(
        calls,
        "start,fatal NoRoot,end_document,start,<dropped>,start,<a>,é,fatal UnclosedToken,end_document"
    );
}

#[test]
fn feeding_after_a_failure_is_an_error_and_after_a_stop_is_ignored() {
    let mut failing = XmlReader::new(());
    assert!(matches!(failing.feed(b"<a></b>"), Err(Error::Xml(_))) && failing.is_done());
    assert!(matches!(failing.feed(b"</a>"), Err(Error::AlreadyFailed)));
    assert!(matches!(failing.close(), Err(Error::AlreadyFailed)));
    failing.feed(b"<a/>").and_then(|()| failing.close()).unwrap();

    let mut stopping = reader(&[]);
    stopping.content_handler_mut().stop_at = Some(2);
    stopping.feed(b"<a x='&lt;'><b>").and_then(|()| stopping.feed(b"<<<")).unwrap();
    assert!(stopping.is_done());
    assert!(matches!(stopping.get_property(PROPERTY_XML_STRING), Ok(PropertyRef::XmlString("<a x='&lt;'>"))));
    stopping.close().unwrap();
    assert_eq!(stopping.content_handler().calls[2..], ["<a x=<>", "end_document"]);
}

#[test]
fn features_are_off_at_first_and_read_only_during_a_parse() {
    let names = "namespaces namespace-prefixes string-interning validation external-general-entities \
        external-parameter-entities";
    assert!(
        names
            .split(' ')
            .map(|name| format!("http://xml.org/sax/features/{name}"))
            .eq(ALL_FEATURES.iter().copied())
    );
    let setters = [
        XmlReader::set_namespaces,
        XmlReader::set_namespace_prefixes,
        XmlReader::set_string_interning,
        XmlReader::set_validation,
        XmlReader::set_external_general_entities,
        XmlReader::set_external_parameter_entities,
    ];
    for (uri, set) in ALL_FEATURES.iter().zip(setters) {
        let mut reader = reader(&[]);
        assert_eq!(reader.get_feature(uri), Ok(false));
        set(&mut reader, true).unwrap();
        reader.feed(b"<a").unwrap();
        assert!(matches!(reader.set_feature(uri, false), Err(SettingError::NotSupported(_))));
        assert!(matches!(reader.set_options(Options::new()), Err(SettingError::NotSupported(_))));
        assert_eq!(reader.get_feature(uri), Ok(true));
        reader.reset();
        reader.set_feature(uri, false).unwrap();
        assert_eq!(reader.get_feature(uri), Ok(false));
    }
    let unknown = reader(&[]).set_feature("urn:other", true).unwrap_err();
    assert_eq!(unknown.to_string(), r#"not recognized: the feature "urn:other""#);
    assert_eq!(reader(&[]).get_feature("urn:other"), Err(unknown));
}

#[test]
fn handlers_that_are_set_take_their_calls_from_the_content_handler() {
    let xml = "<!DOCTYPE a [<!NOTATION n SYSTEM 's'><!ELEMENT a ANY>]><a>";
    let [mut dtd, mut errors, mut lexical, mut decls] = [(); 4].map(|()| Recorder::default());
    let mut reader = XmlReader::new(Recorder::default());
    reader.set_dtd_handler(&mut dtd);
    reader.set_error_handler(&mut errors);
    reader.set_lexical_handler(&mut lexical);
    reader.set_decl_handler(&mut decls);
    reader.parse(xml).unwrap();
    assert_eq!(reader.into_content_handler().calls[2..], ["<a>", "end_document"]);
    assert_eq!(dtd.calls, [r#"notation n None Some("s")"#]);
    assert_eq!(errors.calls, ["fatal UnclosedElement"]);
    assert_eq!(lexical.calls, ["dtd a None None", "end_dtd"]);
    assert_eq!(decls.calls, ["element a ANY"]);
}

#[test]
fn handlers_can_be_got_and_set_as_properties() {
    struct Plain;
    impl ContentHandler<Refusal> for Plain {}

    let [mut lexical, mut decls] = [(); 2].map(|()| Recorder::default());
    let mut reader = XmlReader::new(Plain);
    assert!(
        reader.dtd_handler().is_none()
            && reader.entity_resolver().is_none()
            && reader.error_handler().is_none()
    );
    assert!(matches!(reader.get_property(PROPERTY_LEXICAL_HANDLER), Ok(PropertyRef::LexicalHandler(None))));
    reader
        .set_property(PROPERTY_LEXICAL_HANDLER, Property::LexicalHandler(Some(Box::new(&mut lexical))))
        .unwrap();
    reader
        .set_property(PROPERTY_DECLARATION_HANDLER, Property::DeclHandler(Some(Box::new(&mut decls))))
        .unwrap();
    assert!(matches!(
        reader.get_property(PROPERTY_DECLARATION_HANDLER),
        Ok(PropertyRef::DeclHandler(Some(_)))
    ));
    reader.parse("<!DOCTYPE a [<!ELEMENT a ANY>]><a/>").unwrap();
    reader.set_property(PROPERTY_LEXICAL_HANDLER, Property::LexicalHandler(None)).unwrap();
    assert!(reader.lexical_handler().is_none() && reader.decl_handler().is_some());
    drop(reader);
    assert_eq!((lexical.calls.len(), decls.calls.len()), (2, 1));
}

#[test]
fn other_properties_and_locales_are_refused() {
    let names = ["lexical-handler", "declaration-handler", "xml-string", "dom-node"];
    assert_eq!(names.map(|name| format!("http://xml.org/sax/properties/{name}")), ALL_PROPERTIES);
    let mut reader = reader(&[]);
    for uri in [PROPERTY_DOM_NODE, PROPERTY_XML_STRING] {
        assert!(matches!(reader.get_property(uri), Err(SettingError::NotSupported(_))));
    }
    for uri in [PROPERTY_DOM_NODE, PROPERTY_XML_STRING, PROPERTY_LEXICAL_HANDLER] {
        assert!(matches!(
            reader.set_property(uri, Property::DeclHandler(None)),
            Err(SettingError::NotSupported(_))
        ));
    }
    assert!(matches!(reader.get_property("urn:other"), Err(SettingError::NotRecognized(_))));
    assert!(matches!(
        reader.set_property("urn:other", Property::DeclHandler(None)),
        Err(SettingError::NotRecognized(_))
    ));
    assert!(["en", "en_GB.UTF-8", "EN-us", "C"].iter().all(|locale| reader.set_locale(locale).is_ok()));
    assert_eq!(reader.set_locale("eo").unwrap_err().to_string(), r#"not supported: the locale "eo""#);
}

#[test]
fn both_faces_can_move_to_another_thread() {
    let (mut reader, mut parser) = (reader(&[]), expat::Parser::new(()));
    let both = std::thread::spawn(move || reader.parse("<a/>").is_ok() && parser.parse("<a/>", true).is_ok());
    assert!(both.join().unwrap());
}
