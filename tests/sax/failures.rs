//! Faults in the document, failures of the source, and callbacks that fail or stop.

use std::io::{self, Read};

use saxifrage::sax::{
    self, ContentHandler, Error, ErrorHandler, FEATURE_NAMESPACES, FEATURE_VALIDATION, InputSource, Locator,
    XmlReader,
};
use saxifrage::{ErrorKind, Limit, Limits, Options, Selector};

use crate::recorder::{Reader, Refusal, calls, reader};

/// Gives every kind of callback under [`busy_reader`].
const EVERYTHING: &str = "<!DOCTYPE a [<!ELEMENT a (b*)><!ATTLIST a xmlns CDATA 'u'><!NOTATION n SYSTEM 'n'>
    <!ENTITY u SYSTEM 'u' NDATA n><!ENTITY i 'v'><!ENTITY e SYSTEM 'e'><!ENTITY % p ''>%p;]>
    <a> <b>&i;<![CDATA[c]]>&e;&unknown;<!--c--> & <?p?></b></a>";

fn busy_reader(buffer_text: bool) -> Reader {
    let mut reader = reader(&[FEATURE_NAMESPACES, FEATURE_VALIDATION]);
    reader.set_options(Options::new().lenient(true)).unwrap();
    reader.set_buffer_text(buffer_text);
    reader.content_handler_mut().entities = vec![("e", "external")];
    reader
}

#[test]
fn a_handler_may_fail_or_stop_at_every_call() {
    for (xml, buffer_text) in [(EVERYTHING, false), (EVERYTHING, true), ("", false)] {
        let mut whole = busy_reader(buffer_text);
        whole.parse(xml).unwrap();
        let all = whole.into_content_handler().calls;
        assert!(all.len() > 25 || all.iter().any(|call| call.starts_with("fatal")), "{all:?}");
        for number in 0..all.len() {
            let mut reader = busy_reader(buffer_text);
            reader.content_handler_mut().fail_at = Some(number);
            assert_eq!(reader.parse(xml).unwrap_err().into_handler_error().unwrap(), Refusal(number));
            assert_eq!(reader.content_handler().calls, all[..=number], "nothing follows a failure");

            let recorder = reader.content_handler_mut();
            (recorder.calls, recorder.fail_at, recorder.stop_at) = (Vec::new(), None, Some(number));
            reader.parse(xml).unwrap();
            let heard = number.clamp(1, all.len() - 2);
            assert_eq!(reader.content_handler().calls, [&all[..=heard], &all[all.len() - 1..]].concat());
        }
    }
}

#[test]
fn a_files_name_given_as_a_string_is_told_from_a_broken_document() {
    assert_eq!(
        sax::parse("file.xml", &mut ()).unwrap_err().to_string(),
        "text before the root element at 1:1; \
         if this is a file's name, open the file: a string is read as the XML itself"
    );
}

#[derive(Default)]
struct Ends(usize);

impl ContentHandler for Ends {
    fn end_document(&mut self, _: &Locator) -> sax::Outcome {
        self.0 += 1;
        Ok(())
    }
}

#[test]
fn by_default_errors_are_returned_and_the_document_ends_once() {
    struct Defaults;
    impl ErrorHandler for Defaults {}

    for with_handler in [false, true] {
        let mut reader = XmlReader::new(Ends::default());
        if with_handler {
            reader.set_error_handler(Defaults);
        }
        let Err(Error::Xml(fatal)) = reader.parse("<a>\n</b>") else { panic!("it is ill-formed") };
        assert_eq!((fatal.kind(), fatal.position().line()), (ErrorKind::TagMismatch, 2));
        reader.set_validation(true).unwrap();
        let Err(Error::Xml(invalid)) = reader.parse("<!DOCTYPE a [<!ELEMENT a ANY>]>\n\n<a><b/></a>") else {
            panic!("it is invalid")
        };
        assert_eq!((invalid.kind(), invalid.position().line()), (ErrorKind::Violation, 3));
        assert!(invalid.to_string().contains("Element Valid"), "{invalid}");
        assert_eq!(reader.content_handler().0, 2);
    }
}

#[test]
fn by_default_warnings_go_to_the_log() {
    struct Log(std::sync::Mutex<Vec<String>>);

    impl log::Log for Log {
        fn enabled(&self, _: &log::Metadata) -> bool {
            true
        }

        fn log(&self, record: &log::Record) {
            self.0.lock().unwrap().push(format!("{} {}", record.level(), record.args()));
        }

        fn flush(&self) {}
    }

    static LOG: Log = Log(std::sync::Mutex::new(Vec::new()));
    log::set_logger(&LOG).unwrap();
    log::set_max_level(log::LevelFilter::Warn);
    let mut reader = XmlReader::new(());
    reader.set_options(Options::new().lenient(true)).unwrap();
    reader.parse("<logged>&nbsp;</logged>").unwrap();
    assert!(LOG.0.lock().unwrap().contains(&"WARN decoded an HTML entity at 1:9".to_owned()));
}

#[test]
fn an_accepted_error_costs_only_its_record_under_recover() {
    let mut reader = reader(&[FEATURE_NAMESPACES]);
    reader.set_options(Options::new().fragments(true).recover(Selector::name("r"))).unwrap();
    let expected = [
        r#"bind Some("p") Some("u")"#,
        "<r as r>",
        "fatal TagMismatch",
        r#"unbind Some("p")"#,
        "<r as r>",
        "</r as r>",
    ];
    assert_eq!(calls(&mut reader, "<r xmlns:p='u'></x><r/>"), expected);
}

/// Gives its bytes one at a time, each after an interruption, and then fails.
pub struct Flaky<'a>(pub &'a [u8], pub bool);

impl Read for Flaky<'_> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        match self.0 {
            _ if self.1 => Err(io::ErrorKind::Interrupted.into()),
            [] => Err(io::ErrorKind::ConnectionReset.into()),
            _ => self.0.read(&mut room[..1]),
        }
    }
}

#[test]
fn a_failing_source_ends_the_document_after_what_it_gave() {
    let mut reader = reader(&[]);
    let error = reader.parse(InputSource::from_reader(Flaky(b"<a>1<b>", false))).unwrap_err();
    assert!(matches!(error, Error::Io(cause) if cause.kind() == io::ErrorKind::ConnectionReset));
    assert_eq!(reader.content_handler().calls[2..], ["<a>", "1", "<b>", "end_document"]);
}

#[test]
fn errors_convert_for_the_question_mark() {
    struct Pipe;

    impl ContentHandler<io::Error> for Pipe {
        fn characters(&mut self, _: &str, _: &Locator) -> io::Result<()> {
            Err(io::ErrorKind::BrokenPipe.into())
        }
    }

    let kind = |xml: &str| io::Error::from(sax::parse(xml, &mut Pipe).unwrap_err()).kind();
    assert_eq!([kind("<a>t</a>"), kind("<a>")], [io::ErrorKind::BrokenPipe, io::ErrorKind::InvalidData]);

    // The bounds that `anyhow` asks for.
    let boxed: Box<dyn std::error::Error + Send + Sync> = sax::parse("<a/><a/>", &mut ()).unwrap_err().into();
    assert!(boxed.to_string().contains("`fragments`"), "{boxed}");
}

#[test]
fn a_limit_is_a_fatal_error_after_the_events_before_it() {
    let mut reader = reader(&[]);
    reader.set_options(Options::new().limits(Limits::new().with(Limit::Depth, 2))).unwrap();
    assert_eq!(calls(&mut reader, "<a><b>t<c/></b></a>"), ["<a>", "<b>", "t", "fatal Limit(Depth)"]);
}
