//! Inputs on which a check once failed, each with the right result.

use saxifrage::{Bump, Event, Feeder, Limit, Limits, Options, Parser, RepairKind, Selector};

use crate::checks::case::Case;
use crate::checks::trace::{self, Entry, assert_same};
use crate::outcome::assert_refused;

/// What the case gives, which must be the same whole and in chunks of each small size.
#[track_caller]
fn in_any_chunks(case: Case<'_>) -> Vec<Entry> {
    let whole = trace::parser(&case);
    (1..12).for_each(|size| assert_same("in chunks", &whole, &trace::feeder(&case, &[size], b"")));
    whole
}

fn lines(trace: &[Entry]) -> Vec<&str> {
    trace.iter().map(|entry| &*entry.line).collect()
}

fn lenient(document: &[u8]) -> Case<'_> {
    Case { document, lenient: true, ..Case::default() }
}

#[test]
fn a_chunk_may_end_inside_the_closing_mark_of_a_comment_or_section() {
    for (head, last) in [("<r><!--x--", Event::Comment("x")), ("<r><![CDATA[x]]", Event::CData("x"))] {
        let mut feeder = Feeder::new();
        feeder.feed(head.as_bytes());
        while feeder.next_event().unwrap().is_some() {}
        feeder.feed(b">");
        assert_eq!(feeder.next_event().unwrap(), Some(last));
    }
}

#[test]
fn a_cut_reference_leaves_no_trace_on_the_next_tag() {
    let trace = in_any_chunks(Case { document: b"<r>&#13;&quot;&amp;</r> ", ..Case::default() });
    assert_eq!(lines(&trace), ["start r", "text \r\"&", "end r"]);
}

#[test]
fn a_cut_token_is_reported_after_the_repairs_in_it() {
    let xml = b"<r><?t\"\x93";
    in_any_chunks(lenient(xml));
    let arena = Bump::new();
    let repairs =
        Parser::with_options(xml, &arena, Options::new().lenient(true)).filter_map(|event| match event {
            Ok(Event::Repair(repair)) => Some(repair.kind()),
            _ => None,
        });
    use RepairKind::{MalformedTag, UnclosedElement, UnclosedToken, Windows1252Byte};
    assert_eq!(repairs.collect::<Vec<_>>(), [MalformedTag, Windows1252Byte, UnclosedToken, UnclosedElement]);
}

#[test]
fn a_cut_xml_declaration_is_not_taken_for_a_long_target() {
    let (document, limits) = (&b"<r><?xml ?></r>"[..], Limits::new().with(Limit::NameLength, 1));
    let trace = in_any_chunks(Case { limits, ..lenient(document) });
    assert_eq!(trace.last().unwrap().line, "end r");
}

#[test]
fn matching_that_was_broken_off_ends_the_document() {
    let (model, children) = ("a?,".repeat(500), "<a/>".repeat(500));
    let xml = format!("<!DOCTYPE r [<!ELEMENT r ({model}a?)><!ELEMENT a EMPTY>]><r>{children}</r>");
    let limits = Limits::new().with(Limit::Amplification, 10).with(Limit::AmplificationThreshold, 0);
    assert_refused(&xml, &Options::new().validate(true).limits(limits), Limit::Amplification);
}

#[test]
fn bad_bytes_in_junk_are_no_repairs_when_a_limit_ends_it() {
    let limits = Limits::new().with(Limit::TokenLength, 4);
    let trace = in_any_chunks(Case { limits, fragments: true, ..lenient(b"junk \x93 <a-long-name") });
    assert_eq!(trace.iter().map(Entry::word).collect::<Vec<_>>(), ["error"]);
}

#[test]
fn a_violation_at_the_start_of_text_comes_before_the_repairs_in_it() {
    let trace =
        in_any_chunks(Case { validate: true, ..lenient(b"<!DOCTYPE r [<!ELEMENT r EMPTY>]><r>1 < 2</r>") });
    assert_eq!(
        trace[4..].iter().map(Entry::word).collect::<Vec<_>>(),
        ["violation", "repair", "text", "end"]
    );
}

#[test]
fn repairs_in_a_section_that_recovery_reads_again_come_once() {
    let limits = Limits::new().with(Limit::TokenLength, 20);
    for xml in [&b"<a><?t <a/><?t \x93?>"[..], b"<a><!--\x93 and then far too much text--><a/>"] {
        let (recover, limits) = (Some(Selector::name("a")), limits.clone());
        let trace = in_any_chunks(Case { fragments: true, recover, limits, ..lenient(xml) });
        assert!(
            trace[1].line.starts_with("repair Windows1252Byte") && trace[2].error.is_some(),
            "{trace:#?}"
        );
        assert_eq!(trace.iter().filter(|entry| entry.word() == "repair").count(), 1);
    }
}

#[test]
fn a_fault_in_junk_skips_from_its_own_token() {
    let (recover, limits) = (Some(Selector::name("r")), Limits::new().with(Limit::TokenLength, 4));
    let trace = in_any_chunks(Case { fragments: true, recover, limits, ..lenient(b"junk<long name<r/>") });
    assert!(trace[0].line.contains("Some(4..14)"), "{trace:#?}");
}

/// The line and column of Expat's error, which must be the same in any chunks.
#[track_caller]
fn expat_place(xml: &[u8], options: &Options) -> (u64, u64) {
    let places = [1, 2, 7, xml.len()].map(|size| {
        let mut parser = saxifrage::sax::expat::Parser::new(()).options(options.clone());
        let fed = xml.chunks(size).try_for_each(|chunk| parser.parse(chunk, false).map(drop));
        let error = fed.and_then(|()| parser.parse("", true)).unwrap_err();
        (error.line(), error.offset())
    });
    assert_eq!(places, [places[0]; 4]);
    places[0]
}

#[test]
fn expat_places_a_fault_that_recovery_has_passed_where_it_is() {
    let xml = b"<?x\xFF\xFE<\0?\0x\0m\0l\0 \0 ??\n<b/><?xml version='1.0' encoding='utf-8'? \xEE\n<?xml version='1.0'?><a/>";
    assert_eq!(expat_place(xml, &Options::new().fragments(true).recover(Selector::name("a"))), (1, 4));
}

#[test]
fn expat_stops_at_the_first_bad_byte_of_an_unclosed_declaration_in_a_legacy_encoding() {
    assert_eq!(expat_place(b"<?xml version=' encoding='latin1'>\na\0\n\xE9b", &Options::new()), (2, 1));
    assert_eq!(expat_place(b"<?xml version=' encoding='latin1'>\n\xE9b\n\0", &Options::new()), (2, 0));
}

#[test]
fn the_default_handler_is_given_text_of_which_lenient_leaves_nothing() {
    for xml in ["<a>\0</a>", "<a>&amp;\0\0", "<!DOCTYPE a [<!ENTITY e 'x'>]><a>&#1;&e;\x1B[0m<b/></a>"] {
        for size in [1, xml.len()] {
            let mut parser =
                saxifrage::sax::expat::Parser::new(String::new()).options(Options::new().lenient(true));
            parser.set_default_handler(|copy, text, _| {
                copy.push_str(text);
                Ok(())
            });
            xml.as_bytes().chunks(size).try_for_each(|chunk| parser.parse(chunk, false).map(drop)).unwrap();
            parser.parse("", true).unwrap();
            assert_eq!(parser.into_state(), xml);
        }
    }
}

#[test]
fn tags_that_each_end_long_before_their_frame_meet_a_limit() {
    let xml = format!("<r>{}</r>", "<a b=\"x\" 1=\"/>".repeat(50_000));
    let error = saxifrage::Parser::with_options(&xml, &saxifrage::Bump::new(), Options::new().lenient(true))
        .find_map(Result::err);
    assert_eq!(error.map(|error| error.kind()), Some(saxifrage::ErrorKind::Limit(Limit::Amplification)));
}

#[test]
fn a_byte_that_stands_for_a_character_past_the_basic_plane_is_a_fault() {
    let mut parser = saxifrage::sax::expat::Parser::new(()).single_byte_encoding(|_| Some('🌱'));
    assert_eq!(parser.parse(b"<a>\x80</a>", true).unwrap_err().offset(), 3);
}

#[test]
fn text_of_which_nothing_is_left_is_not_for_the_default_handler_if_text_has_its_own() {
    let mut parser = saxifrage::sax::expat::Parser::new(String::new()).options(Options::new().lenient(true));
    parser.set_default_handler(|copy, text, _| {
        copy.push_str(text);
        Ok(())
    });
    parser.set_character_data_handler(|_, _, _| Ok(()));
    parser.parse("<a>\0<![CDATA[\0]]></a>", true).unwrap();
    assert_eq!(parser.into_state(), "<a><![CDATA[]]></a>");
}
