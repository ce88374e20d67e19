//! What `Parser`, `Reader`, `Feeder` and `AsyncReader` have in common, and sources that stall or fail.
//!
//! `support::run` holds them equal at chunk sizes 1, 2, 3, 5, 63, 64, 65 and 4096, with sources that
//! are interrupted or would block before every read, and with futures dropped at every wait.

use std::io::{self, ErrorKind::*, Read};

use saxifrage::{Bump, ErrorKind, Event, Feeder, IdleParser, Options, Parser, Reader, Selector};

use crate::support::{Halting, check, fragments, lenient, run, show, trace, utf16};

/// Has every kind of token.
const SAMPLE: &str = "<?xml version='1.0'?>\r\n<!DOCTYPE r [<!ENTITY e 'é<i/>'><!ATTLIST r d NMTOKEN ' x '>]>\
    <r xmlns:p='urn:p'>a&amp;&e;\r\n]]<p:ü p:k=\"&#x1F331;\t>\"/><![CDATA[]]]><!--c--><?t d?></r >\n";

#[test]
fn a_document_with_every_token_reads_alike_in_any_encoding_and_at_any_alignment() {
    let expected = "xml(1.0) doctype(r) entity(e 'é<i/>') attlist(r d NMTOKEN 'x') /doctype \
        <r xmlns:p='urn:p' d~'x'> 'a&é' <i> </i> '\n]]' <p:ü{urn:p} p:k{urn:p}='🌱 >'> </p:ü{urn:p}> \
        cdata']' comment'c' pi(t 'd') </r>";
    check(utf16(SAMPLE, false), expected);
    for shift in 0..65 {
        check(SAMPLE.replace("?>\r\n", &format!("?>{}", " ".repeat(shift))), expected);
    }
}

#[test]
fn a_document_cut_anywhere_gives_the_same_error_everywhere() {
    for len in 0..SAMPLE.len() - 1 {
        let cut = &SAMPLE.as_bytes()[..len];
        for options in [Options::new(), fragments()] {
            let seen = run(&options, cut, &[]);
            let failed = seen.last().is_some_and(|last| last.event.starts_with('!'));
            assert!(failed || first_root_is_ahead(len), "{seen:?}");
        }
        run(&lenient(), cut, &[]);
    }
}

/// `fragments` reads a prolog without a root as an empty log.
fn first_root_is_ahead(len: usize) -> bool {
    len <= SAMPLE.find("<r ").unwrap()
        && crate::support::first_error(&Options::new(), &SAMPLE.as_bytes()[..len]).is_some()
}

#[test]
fn a_stray_byte_anywhere_gives_the_same_result_everywhere() {
    for (at, byte) in (0..SAMPLE.len()).zip(b"<&\xFF\x01\"'>".iter().cycle()) {
        let mut damaged = SAMPLE.as_bytes().to_vec();
        damaged.insert(at, *byte);
        assert_ne!(trace(&Options::new(), &damaged, &[]), "");
        assert_ne!(trace(&lenient(), &damaged, &[]), "");
    }
}

#[test]
fn tokens_longer_than_any_buffer_are_whole() {
    let (name, text) = ("n".repeat(9000), "ä&lt;".repeat(3000));
    let decoded = text.replace("&lt;", "<");
    check(
        format!("<{name} k='{text}'>{text}<![CDATA[{text}]]><!--{text}--></{name}>"),
        &format!("<{name} k='{decoded}'> '{decoded}' cdata'{text}' comment'{text}' </{name}>"),
    );
}

#[test]
fn iteration_ends_after_an_error() {
    check("<a></b><c/></a>", "<a> !TagMismatch@1:6");
    let arena = Bump::new();
    let mut parser = Parser::new("</a><a/>", &arena);
    assert!(parser.next().unwrap().is_err());
    assert!(parser.next().is_none() && parser.next().is_none());
}

#[test]
fn a_reader_retries_when_interrupted() {
    let mut reader = Reader::new(Halting::new(b"<a>text</a>", 1, Interrupted));
    let events: Vec<_> = std::iter::from_fn(|| reader.next_event().unwrap().map(show)).collect();
    assert_eq!(events, ["<a>", "'text'", "</a>"]);
}

/// Repeats a call for as long as it would block, which it must do at least once.
fn retried<T>(mut call: impl FnMut() -> saxifrage::Result<T>) -> T {
    assert!(call().is_err_and(|error| error.is_would_block()));
    loop {
        match call() {
            Ok(value) => return value,
            Err(error) => assert!(error.is_would_block(), "{error}"),
        }
    }
}

#[test]
fn a_reader_goes_on_after_would_block_in_the_middle_of_any_call() {
    let xml = b"<log><r><a><r/></a></r><r>1<a>&lt;</a>2</r><r k='v'><a/>3</r><z/></log>";
    let (mut reader, r) = (Reader::new(Halting::new(xml, 1, WouldBlock)), Selector::name("r"));
    assert!(retried(|| reader.next_element(&r).map(|tag| tag.is_some())));
    retried(|| reader.skip_element());
    assert!(retried(|| reader.next_element(&r).map(|tag| tag.is_some())));
    assert_eq!(retried(|| reader.read_text().map(str::to_owned)), "1<2");
    assert!(retried(|| reader.next_element(&r).map(|tag| tag.is_some())));
    assert_eq!(retried(|| reader.read_raw().map(str::to_owned)), "<r k='v'><a/>3</r>");
    assert_eq!(retried(|| reader.next_event().map(|event| event.map(show))).unwrap(), "<z>");
}

#[test]
fn a_failing_source_ends_the_document_and_keeps_its_cause() {
    let mut reader = Reader::new(b"<a>\n<b/>".chain(Halting::new(b"</a>", 4, ConnectionReset)));
    let error = std::iter::repeat_with(|| reader.next_event().err()).take(9).flatten().next().unwrap();
    assert_eq!((error.kind(), error.position().offset(), error.is_would_block()), (ErrorKind::Io, 8, false));
    assert_eq!(reader.next_event().unwrap(), None);
    assert_eq!(io::Error::from(error).kind(), ConnectionReset);
}

#[test]
fn a_reset_forgets_the_encoding_the_dtd_the_scopes_and_the_error() {
    let first = utf16("<!DOCTYPE a [<!ENTITY e ''><!ATTLIST a d CDATA '1'>]><a xmlns='u'>\n<b></c>", true);
    let second = b"<a>&e;</a>";
    let shown = |event: saxifrage::Result<Event<'_>>| {
        event.map_or_else(|error| crate::support::show_error(&error), show)
    };
    let expected = ["<a>", "!UndeclaredEntity@1:4"];

    let arena = Bump::new();
    let mut parser = IdleParser::default().parse(&first, &arena);
    assert!(parser.any(|event| event.is_err()));
    assert_eq!(parser.reset().parse(second, &arena).map(shown).collect::<Vec<_>>(), expected);

    let mut reader = Reader::new(&first[..]);
    reader.next_element(&Selector::name("b")).unwrap();
    reader.reset(second);
    assert_eq!(
        std::iter::from_fn(|| reader.next_event().transpose().map(shown)).collect::<Vec<_>>(),
        expected
    );

    let mut feeder = Feeder::new();
    feeder.feed(&first[..first.len() - 1]);
    feeder.finish();
    assert!(feeder.next_element(&Selector::name("z")).is_err());
    feeder.reset();
    feeder.feed(second);
    assert_eq!(
        std::iter::from_fn(|| feeder.next_event().transpose().map(shown)).collect::<Vec<_>>(),
        expected
    );
}

#[test]
#[cfg(feature = "tokio")]
fn an_async_reader_loses_nothing_when_select_drops_its_future() {
    use tokio::io::AsyncWriteExt;
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
        let (mut writer, socket) = tokio::io::duplex(64);
        let mut reader = saxifrage::AsyncReader::new(socket);
        writer.write_all(b"<s><m>").await.unwrap();
        reader.next_element(&Selector::name("m")).await.unwrap();
        for piece in [&b"caf\xC3"[..], b"\xA9 &a", b"mp; <i>t", b"ea</i></"] {
            writer.write_all(piece).await.unwrap();
            tokio::select! {
                biased;
                text = reader.read_text() => panic!("{text:?} before the end tag"),
                () = std::future::ready(()) => {}
            }
        }
        writer.write_all(b"m>").await.unwrap();
        assert_eq!(reader.read_text().await.unwrap(), "café & tea");
    });
}

#[test]
fn readers_options_errors_and_events_cross_threads() {
    fn send<T: Send>() {}
    fn share<T: Send + Sync>() {}
    send::<(Reader<std::fs::File>, Feeder, IdleParser)>();
    share::<(Options, Selector, saxifrage::Error, Event<'static>)>();
    #[cfg(feature = "tokio")]
    {
        fn spawnable(_: impl Future + Send) {}
        let mut reader = saxifrage::AsyncReader::new(&b""[..]);
        spawnable(reader.next_event());
        spawnable(reader.next_element(&Selector::name("a")));
        spawnable(reader.read_text());
    }
}
