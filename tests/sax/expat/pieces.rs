//! Where text and markup are cut, what a handler may keep, and handlers that change in a handler.

use saxifrage::sax::expat::{self, Callback::*};
use saxifrage::{Options, RepairKind};

use super::{TAGS_AND_TEXT, calls, parser};

#[test]
fn text_arrives_by_the_end_of_the_call_that_brings_it() {
    for buffered in [false, true] {
        let mut parser = parser(&[CharacterData, StartCdataSection, EndCdataSection]);
        parser.set_buffer_text(buffered);
        let steps: [(&str, &[&str]); 5] = [
            ("<s>hello", &["hello"]),
            (" &l", &[" "]),
            ("t;<![CDATA[", &["<", "cdata"]),
            ("raw]", &["raw"]),
            ("]>", &["end cdata"]),
        ];
        for (chunk, expected) in steps {
            parser.parse(chunk, false).unwrap();
            assert_eq!(std::mem::take(&mut parser.state_mut().calls), expected);
        }
    }
}

#[test]
fn feed_keeps_a_run_whole() {
    let mut parser = parser(&[CharacterData]);
    for chunk in ["<s>hel", "lo"] {
        parser.feed(chunk).unwrap();
    }
    assert_eq!(calls(parser, "</s>"), ["hello"]);
}

#[test]
fn split_tokens_cuts_text_at_line_ends_and_references() {
    let mut parser = parser(&[CharacterData]);
    parser.set_split_tokens(true);
    parser.parse("<!DOCTYPE a [<!ENTITY e 'x'>]>\n<a>1\r\n2&#65;&e;3</a>", true).unwrap();
    let log = parser.into_state();
    assert_eq!(log.calls, ["1", "\n", "2", "A", "x", "3"]);
    assert_eq!(log.places, [(2, 3, 34), (2, 4, 35), (3, 0, 37), (3, 1, 38), (3, 6, 43), (3, 9, 46)]);
}

#[test]
fn split_tokens_gives_default_a_declaration_token_by_token() {
    let mut parser = parser(&[Default]);
    parser.set_split_tokens(true);
    let tokens = "~<!DOCTYPE~ ~a~ ~[~<!ELEMENT~ ~a~ ~(~b*~|~c~)+~>~]~>~<a/>";
    assert_eq!(calls(parser, "<!DOCTYPE a [<!ELEMENT a (b*|c)+>]><a/>").concat(), tokens);
}

#[test]
fn a_handler_sets_unsets_and_replaces_handlers() {
    let mut parser = parser(TAGS_AND_TEXT);
    let switch = parser.handler_switch();
    parser.set_comment_handler(move |log, _, at| {
        switch.unset_handler(at, CharacterData);
        switch.set_default_handler(at, |log, raw, at| log.note(format!("~{raw}"), at));
        switch.set_comment_handler(at, |log, _, at| log.note("second", at));
        log.note("first", at)
    });
    assert_eq!(
        calls(parser, "<a>1<!---->2<!----></a> "),
        ["<a>", "1", "first", "~2", "second", "</a>", "~ "]
    );
}

#[test]
fn input_bytes_are_the_inputs_own() {
    let xml = b"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xE9<b c='\xE9'/></a>";
    for size in [1, xml.len()] {
        let mut parser = expat::Parser::new(Vec::new()).keep_input(true);
        parser.set_start_element_handler(|seen, _, _, at| {
            *seen = at.input_bytes().unwrap().to_vec();
            Ok(())
        });
        xml.chunks(size).try_for_each(|chunk| parser.parse(chunk, false).map(drop)).unwrap();
        assert!(parser.state().starts_with(b"<b c='\xE9'/>"), "{:?}", parser.state());
    }
}

#[test]
fn interned_names_share_one_address() {
    let mut parser = expat::Parser::new(Vec::new()).namespace_separator("|").intern_names(true);
    assert!(!parser.get_namespace_prefixes());
    parser.set_start_element_handler(|seen, name, _, _| {
        seen.push((name.to_owned(), name.as_ptr().addr()));
        Ok(())
    });
    parser.parse("<a xmlns='u'><b/><a/></a>", true).unwrap();
    let seen = parser.into_state();
    assert!(seen[0].0 == "u|a" && seen[0] == seen[2] && seen[0].1 != seen[1].1, "{seen:?}");
}

#[test]
fn a_table_of_the_callers_decodes_the_bytes() {
    let box_drawing = || parser(&[CharacterData]).single_byte_encoding(|byte| (byte == 0xC4).then_some('─'));
    assert_eq!(calls(box_drawing(), b"<?xml version='1.0' encoding='cp437'?><a>\xC4x</a>"), ["─x"]);
    let error = box_drawing().parse(b"<a>\xC4\xC5</a>", true).unwrap_err();
    assert_eq!((error.code(), error.byte_index()), (expat::ErrorCode::InvalidToken, 4));
}

#[test]
fn repairs_have_a_handler() {
    let mut parser = expat::Parser::new(Vec::new()).options(Options::new().lenient(true));
    parser.set_repair_handler(|seen, repair, at| {
        seen.push((repair.kind(), at.current_position().byte_index()));
        Ok(())
    });
    parser.parse("<a>Q&A</a>", true).unwrap();
    assert_eq!(parser.into_state(), [(RepairKind::BareAmpersand, 4)]);
}
