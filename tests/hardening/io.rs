//! Sources that fail, stall or give little, at every offset, and one that is very long.

use std::io::{self, Read};

use saxifrage::{Bump, EntityRef, EntitySource, Error, ErrorKind, Event, Options, Parser, Reader, Resolver};

use crate::checks::describe;
use crate::outcome::repeated;

const XML: &str = "<?xml version='1.0'?>\r\n<!DOCTYPE r [<!ENTITY e 'x<b/>'><!ATTLIST a d CDATA 'é'>]>\r\n\
    <r xmlns:p='u'><p:a i='1 &lt; 2'>caf&#233; 😀&e;</p:a><a/><![CDATA[]]]><!--c--><?t d?></r>\r\n";

fn encodings() -> [Vec<u8>; 2] {
    [XML.into(), format!("\u{FEFF}{XML}").encode_utf16().flat_map(u16::to_le_bytes).collect()]
}

/// Fails once, if it has a way to, and then is at its end.
struct Hiccup(Option<io::ErrorKind>);

impl Read for Hiccup {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), |kind| Err(io::Error::new(kind, "the cable came out")))
    }
}

/// Each event with the offset of its end, and the errors.
fn read(
    bytes: &[u8],
    at: usize,
    failure: Option<io::ErrorKind>,
    options: &Options,
) -> (Vec<(String, u64)>, Vec<Error>) {
    let source = bytes[..at].chain(Hiccup(failure)).chain(&bytes[at..]);
    let mut reader = Reader::with_options(source, options.clone());
    let (mut events, mut errors) = (Vec::new(), Vec::new());
    while let Some(next) = reader.next_with_context().transpose() {
        match next {
            Ok((event, context)) => events.push((describe::event(event), context.byte_range().end)),
            Err(error) => errors.push(error),
        }
    }
    (events, errors)
}

#[test]
fn a_short_read_an_interruption_or_a_stall_changes_nothing() {
    for bytes in encodings() {
        let (whole, _) = read(&bytes, 0, None, &Options::new());
        assert_eq!(whole.last().unwrap().0, "end r");
        for at in 0..=bytes.len() {
            let stalls = [Some(io::ErrorKind::WouldBlock), Some(io::ErrorKind::TimedOut)];
            for failure in [None, Some(io::ErrorKind::Interrupted)].into_iter().chain(stalls) {
                let (events, errors) = read(&bytes, at, failure, &Options::new());
                assert_eq!(events, whole, "{failure:?} at {at}");
                assert!(errors.iter().all(Error::is_would_block));
                assert_eq!(errors.len(), usize::from(stalls.contains(&failure)));
            }
        }
    }
}

#[test]
fn a_failure_comes_back_after_the_events_before_it_and_is_never_repaired() {
    let modes =
        [Options::new(), Options::new().lenient(true), Options::new().recover("r/*".parse().unwrap())];
    for (bytes, options) in
        encodings().iter().flat_map(|bytes| modes.iter().map(move |options| (bytes, options)))
    {
        let (whole, _) = read(bytes, 0, None, options);
        for at in 0..=bytes.len() {
            let (events, errors) = read(bytes, at, Some(io::ErrorKind::ConnectionReset), options);
            let [error] = &errors[..] else { panic!("{errors:?} at {at}") };
            assert_eq!((error.kind(), error.skipped()), (ErrorKind::Io, None));
            assert_eq!(error.io_error().unwrap().kind(), io::ErrorKind::ConnectionReset);
            assert!(
                error.to_string().contains("the cable came out") && error.position().offset() <= at as u64
            );
            assert_eq!(events, whole[..events.len()]);
            // Text is known to be whole only at the `<` after it, which takes up to two bytes.
            let due = whole
                .iter()
                .take_while(|(line, end)| end + 4 * u64::from(line.starts_with("text")) <= at as u64);
            assert!(events.len() >= due.count(), "only {events:?} before {at}");
        }
    }
}

#[test]
fn an_external_entity_may_fail_or_be_interrupted_at_every_offset() {
    const ENTITY: &[u8] = b"<?xml encoding='latin1'?>caf\xE9";
    struct Failing(usize, io::ErrorKind);

    impl Resolver for Failing {
        fn resolve(&self, _: &EntityRef<'_>) -> io::Result<Option<EntitySource>> {
            let (before, after) = ENTITY.split_at(self.0);
            Ok(Some(EntitySource::from_reader(before.chain(Hiccup(Some(self.1))).chain(after))))
        }
    }

    let (arena, xml) = (Bump::new(), "<!DOCTYPE r [<!ENTITY e SYSTEM 'e'>]><r>&e;</r>");
    for at in 0..=ENTITY.len() {
        let parser = |kind| Parser::with_options(xml, &arena, Options::new().resolver(Failing(at, kind)));
        assert!(parser(io::ErrorKind::Interrupted).any(|event| event.unwrap() == Event::Text("café")));
        let error = parser(io::ErrorKind::TimedOut).find_map(Result::err).unwrap();
        assert_eq!(error.kind(), ErrorKind::UnreadableEntity);
        assert_eq!(error.io_error().unwrap().kind(), io::ErrorKind::TimedOut);
    }
}

#[test]
#[ignore = "reads 4.4 GB twice"]
fn offsets_lines_and_columns_are_right_past_4_gib() {
    const RECORDS: u64 = 1_075_000;
    // Each record passes through the line count or the column count, so that both overflow 32 bits.
    for filler in ["\n", "x"] {
        let record = format!("<a>{}</a>", filler.repeat(4089));
        let mut reader = Reader::new(repeated("<r>", &record, RECORDS, "</wrong>"));
        let place = |records: u64| {
            let offset = 3 + records * 4096;
            if filler == "x" || records == 0 {
                (offset, 1, offset + 1)
            } else {
                (offset, 1 + records * 4089, 5)
            }
        };
        let mut records = 0;
        let error = loop {
            match reader.next_with_context() {
                Ok(Some((Event::Start(tag), context))) if tag.name() == "a" => {
                    if records % 1000 == 999 {
                        let (at, expected) = (context.position(), place(records));
                        assert_eq!((at.offset(), at.line(), at.column()), expected);
                        assert_eq!(context.byte_range(), expected.0..expected.0 + 3);
                    }
                    records += 1;
                }
                Ok(event) => assert!(event.is_some()),
                Err(error) => break error,
            }
        };
        let (at, (offset, line, column)) = (error.position(), place(RECORDS));
        assert_eq!((error.kind(), records), (ErrorKind::TagMismatch, RECORDS));
        assert_eq!((at.offset(), at.line(), at.column()), (offset + 2, line, column + 2));
        assert!(line.max(column) > u64::from(u32::MAX));
    }
}
