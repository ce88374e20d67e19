//! Stopping, suspending, failing and reusing the parser.

use std::io;

use saxifrage::ParameterEntities;
use saxifrage::sax::expat::{self, Callback, Callback::*, ErrorCode, Status};

use super::{Parser, SPECIFIC, TAGS_AND_TEXT, parser, set};
use crate::failures::Flaky;
use crate::recorder::Refusal;

const EVERYTHING: &str =
    "<?xml version='1.0'?><!DOCTYPE a SYSTEM 'a.dtd' [<!ELEMENT a ANY><!NOTATION n SYSTEM 'n'>
    <!ATTLIST a x CDATA 'd' y CDATA 'e'><!ENTITY u SYSTEM 'u' NDATA n><!ENTITY e SYSTEM 'e.xml'>]>
    <a xmlns='u' xmlns:p='v'>1<!--c-->2<?p?><![CDATA[3]]>&e;&unknown;<b/>4</a>";

/// Each way to read [`EVERYTHING`], with the calls that it gives.
fn setups() -> impl Iterator<Item = (impl Fn() -> Parser, Vec<String>)> {
    let handler_sets: [&[Callback]; 4] =
        [SPECIFIC, TAGS_AND_TEXT, &[Default], &[DefaultExpand, CharacterData]];
    handler_sets.into_iter().flat_map(|set| [(set, false), (set, true)]).map(|(callbacks, on)| {
        let build = move || {
            let mut parser = if on { parser(callbacks).namespace_separator("|") } else { parser(callbacks) };
            parser.set_param_entity_parsing(ParameterEntities::Always).unwrap();
            parser.set_buffer_text(on);
            parser
        };
        (build, super::calls(build(), EVERYTHING))
    })
}

fn code<T: std::fmt::Debug>(result: Result<T, expat::Error<Refusal>>) -> u32 {
    result.unwrap_err().code().number()
}

#[test]
fn a_handler_may_fail_or_stop_at_every_call() {
    for (build, all) in setups() {
        for number in 0..all.len() {
            let mut failing = build();
            failing.state_mut().fail_at = Some(number);
            let error = failing.parse(EVERYTHING, true).unwrap_err();
            let own_codes = [("external", 21), ("not standalone", 22)];
            let expected =
                own_codes.iter().find(|row| all[number].starts_with(row.0)).map_or(35, |row| row.1);
            assert_eq!(
                (error.code().number(), error.into_handler_error().unwrap()),
                (expected, Refusal(number))
            );
            assert_eq!(failing.state().calls, all[..=number]);

            let mut stopping = build();
            stopping.state_mut().action = Some((number, |at| at.stop()));
            assert_eq!([code(stopping.parse(EVERYTHING, true)), code(stopping.parse("", true))], [35, 36]);
            assert_eq!(stopping.state().calls, all[..=number]);
        }
    }
}

#[test]
fn suspending_at_any_call_loses_and_repeats_nothing() {
    for (build, all) in setups() {
        for number in 0..all.len() {
            let mut parser = build();
            parser.state_mut().action = Some((number, |at| at.suspend()));
            assert_eq!(parser.parse(EVERYTHING, true).unwrap(), Status::Suspended);
            assert!(parser.state().calls.len() <= number + 4, "only the same markup's handlers may follow");
            assert_eq!(parser.resume().unwrap(), Status::Finished);
            assert_eq!(parser.state().calls.concat(), all.concat());
        }
    }
}

#[test]
fn a_suspended_parser_keeps_a_long_input() {
    let xml = format!("<a>{}</a>", "<b/>".repeat(50_000));
    for from_file in [false, true] {
        let (mut parser, mut file) = (parser(&[StartElement]), xml.as_bytes());
        parser.state_mut().action = Some((0, |at| at.suspend()));
        let first = if from_file { parser.parse_file(&mut file) } else { parser.parse(file, true) };
        assert_eq!((first.unwrap(), parser.state().calls.len()), (Status::Suspended, 1));
        if parser.resume().unwrap() == Status::Parsing {
            assert_eq!(parser.parse_file(file).unwrap(), Status::Finished);
        }
        assert_eq!(parser.state().calls.len(), 50_001);
    }
}

#[test]
fn calls_at_the_wrong_time_have_their_codes() {
    let mut parser = parser(&[]);
    assert_eq!([code(parser.suspend()), code(parser.stop()), code(parser.resume())], [44, 44, 34]);
    assert_eq!(parser.parse("<a>", false).unwrap(), Status::Parsing);
    parser.suspend().unwrap();
    assert_eq!([code(parser.parse("</a>", true)), code(parser.suspend())], [33, 33]);
    assert_eq!(parser.error_code(), Some(ErrorCode::Suspended));
    assert_eq!(
        [parser.resume().unwrap(), parser.parse("</a>", true).unwrap()],
        [Status::Parsing, Status::Finished]
    );
    assert_eq!([code(parser.parse("", true)), code(parser.stop()), code(parser.resume())], [36, 36, 34]);

    parser.reset();
    parser.parse("<a>", false).and_then(|_| parser.stop()).unwrap();
    assert_eq!(code(parser.parse("</a>", true)), 36);
}

#[test]
fn handlers_change_between_calls_and_reset_begins_another_document() {
    let mut parser = parser(&[StartElement]);
    parser.parse("<a><b>", false).unwrap();
    parser.unset_handler(StartElement);
    assert!(!parser.has_handler(StartElement));
    set(&mut parser, EndElement);
    assert_eq!([code(parser.parse("<c/></a>", false)), code(parser.parse("</b>", false))], [7, 7]);
    parser.reset();
    parser.parse("<d/>", true).unwrap();
    assert_eq!(parser.error_code(), None);
    assert_eq!(parser.state().calls, ["<a>", "<b>", "</c>", "</d>"]);
}

#[test]
fn a_file_that_fails_can_be_read_on() {
    let mut parser = expat::Parser::new(0);
    parser.set_end_element_handler(|ends, _, _| {
        *ends += 1;
        Ok(())
    });
    let error = parser.parse_file(Flaky(b"<a><b/><c", false)).unwrap_err();
    assert_eq!((io::Error::from(error).kind(), *parser.state()), (io::ErrorKind::ConnectionReset, 1));
    assert_eq!((parser.parse_file(&b"/></a>"[..]).unwrap(), *parser.state()), (Status::Finished, 3));
}
