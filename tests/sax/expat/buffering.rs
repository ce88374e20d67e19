//! When `buffer_text` joins text, and when it flushes.

use saxifrage::sax::expat::{self, Callback, Callback::*};

use super::{Parser, TAGS_AND_TEXT, calls, parser};

fn buffered(callbacks: &[Callback], size: usize) -> Parser {
    let mut parser = parser(callbacks);
    parser.set_buffer_text(true);
    parser.set_buffer_size(size).unwrap();
    parser
}

#[test]
fn it_is_off_at_first_and_refuses_a_size_of_zero() {
    let mut parser = parser(&[CharacterData]);
    assert!(parser.set_buffer_size(0).is_err());
    assert_eq!((parser.buffer_text(), parser.buffer_size(), parser.buffer_used()), (false, 8192, 0));
    assert_eq!(calls(parser, "<a>1<b/>2</a>"), ["1", "2"]);
}

#[test]
fn only_an_event_with_a_handler_flushes() {
    let with = |callbacks| calls(buffered(callbacks, 99), "<a>1<b/>2<!--c-->3<![CDATA[4]]>5<c>6</c>7</a>");
    assert_eq!(with(&[CharacterData]), ["1234567"]);
    assert_eq!(with(&[CharacterData, Comment]), ["12", "comment c", "34567"]);
    assert_eq!(with(&[CharacterData, StartElement]), ["<a>", "1", "<b>", "2345", "<c>", "67"]);
    assert_eq!(with(&[CharacterData, EndElement]), ["1", "</b>", "23456", "</c>", "7", "</a>"]);
    assert_eq!(with(&[CharacterData, EndCdataSection]), ["1234", "end cdata", "567"]);
}

#[test]
fn text_is_joined_around_markup_inside_an_entity() {
    let xml = "<!DOCTYPE a [<!ENTITY e '2<!---->3'>]><a>1&e;</a>";
    assert_eq!(calls(buffered(TAGS_AND_TEXT, 99), xml), ["<a>", "123", "</a>"]);
}

#[test]
fn it_flushes_before_an_overflow_and_an_oversized_piece_arrives_whole() {
    let xml = "<a>12<b/>3<b/>4<b/>56789<b/>0</a>";
    assert_eq!(calls(buffered(&[CharacterData], 3), xml), ["123", "4", "56789", "0"]);
}

#[test]
fn it_flushes_at_the_end_of_each_call_and_before_an_error() {
    let mut parser = buffered(&[CharacterData], 99);
    parser.parse("<a>1<b/>2<b/>", false).unwrap();
    assert_eq!((&parser.state().calls[..], parser.buffer_used()), (&["12".to_owned()][..], 0));
    parser.parse("3<b/>4</wrong>", true).unwrap_err();
    assert_eq!(parser.state().calls, ["12", "34"]);
    assert_eq!(parser.state().places, [(1, 3, 3), (1, 13, 13)], "joined text is where its first run is");
}

#[test]
fn one_call_is_not_cut_where_it_is_fed_on() {
    let xml = format!("<a>{}</a>", "1<b/>".repeat(40_000));
    assert_eq!(calls(buffered(&[CharacterData], 40_000), &xml).len(), 1);
    let mut from_file = buffered(&[CharacterData], 40_000);
    from_file.parse_file(xml.as_bytes()).unwrap();
    assert_eq!(from_file.state().calls.len(), 1);
}

#[test]
fn a_handler_can_turn_it_on_or_off_and_change_its_size() {
    let with = |mut parser: Parser, action| {
        parser.state_mut().action = Some(action);
        calls(parser, "<a>1<b/>2<!--c-->3<b/>4<b/>5</a>")
    };
    let callbacks = &[CharacterData, Comment];
    assert_eq!(with(parser(callbacks), (2, |at| at.set_buffer_text(true))), ["1", "2", "comment c", "345"]);
    assert_eq!(
        with(buffered(callbacks, 9), (1, |at| at.set_buffer_text(false))),
        ["12", "comment c", "3", "4", "5"]
    );
    assert_eq!(
        with(buffered(callbacks, 9), (1, |at| at.set_buffer_size(2).unwrap())),
        ["12", "comment c", "34", "5"]
    );
    // The piece that caused the overflow must not stay behind in a buffer that is off.
    assert_eq!(
        with(buffered(&[CharacterData], 2), (0, |at| at.set_buffer_text(false))),
        ["12", "3", "4", "5"]
    );
}

#[test]
fn a_run_that_needs_no_joining_is_not_copied() {
    let mut parser = expat::Parser::new(Vec::new());
    parser.set_buffer_text(true);
    parser.set_start_element_handler(|_, _, _, _| Ok(()));
    parser.set_end_element_handler(|_, _, _| Ok(()));
    parser.set_character_data_handler(|seen, text, at| {
        seen.push((text.as_ptr() == at.input_context().as_ptr(), at.buffer_used()));
        Ok(())
    });
    parser.parse("<a>one<b>two</b>&lt;<b/>jo<!---->ined</a>", true).unwrap();
    assert_eq!(parser.state(), &[(true, 0), (true, 0), (false, 0), (false, 6)]);
}

#[test]
fn it_can_change_between_calls() {
    let mut parser = parser(&[CharacterData]);
    parser.parse("<a>1<b/>2<b/>", false).unwrap();
    parser.set_buffer_text(true);
    parser.parse("3<b/>4<b/>", false).unwrap();
    parser.set_buffer_size(1).unwrap();
    assert_eq!(calls(parser, "5<b/>6</a>"), ["1", "2", "34", "5", "6"]);
}
