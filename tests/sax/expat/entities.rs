//! External, parameter and undeclared entities, foreign DTDs, and NotStandalone.

use saxifrage::sax::expat::{self, Callback, Callback::*, ErrorCode};
use saxifrage::{Limit, Limits, Options, ParameterEntities, ParameterEntities::*};

use super::{Parser, SPECIFIC, calls, parser};

const STANDALONE: &str = "<?xml version='1.0' standalone='yes'?>";

fn reading(when: ParameterEntities, callbacks: &[Callback]) -> Parser {
    let mut parser = parser(callbacks);
    parser.set_param_entity_parsing(when).unwrap();
    parser
}

fn referring_to(system_id: &str) -> String {
    format!("<!DOCTYPE a [<!ENTITY e SYSTEM '{system_id}'>]><a>1&e;2</a>")
}

#[test]
fn a_child_parsers_events_reach_the_parents_handlers() {
    let mut parser = parser(SPECIFIC);
    parser.set_base("base");
    parser.set_buffer_text(true);
    parser.parse(referring_to("e.xml"), true).unwrap();
    let expected = [
        "1",
        r#"external Some("e") Some("base") Some("e.xml")"#,
        r#"xml None Some("UTF-8") None"#,
        "x\n ",
        "<b>",
        "</b>",
        "2",
    ];
    assert_eq!(parser.state().calls[4..11], expected);
    assert_eq!(
        parser.state().places[8],
        (2, 1, 45),
        "the line and column in the entity, and the reference's byte"
    );
}

#[test]
fn an_entity_that_gets_no_child_parser_is_left_out() {
    let expected = ["1", r#"external Some("e") None Some("other")"#, "2"];
    assert_eq!(
        calls(parser(&[CharacterData, ExternalEntityRef, SkippedEntity]), referring_to("other")),
        expected
    );
    assert_eq!(calls(parser(&[CharacterData, SkippedEntity]), referring_to("other")), ["1", "2"]);
    let has_reference =
        |callbacks| calls(parser(callbacks), referring_to("other")).contains(&"~&e;".to_owned());
    assert!(has_reference(&[Default]) && !has_reference(&[Default, ExternalEntityRef]));
}

#[test]
fn a_child_takes_chunks_files_an_encoding_and_a_base() {
    let mut parser = expat::Parser::new(String::new());
    parser.set_param_entity_parsing(Always).unwrap();
    parser.set_character_data_handler(|all, text, _| {
        all.push_str(text);
        Ok(())
    });
    parser.set_external_entity_ref_handler(|all, entity, _| {
        *all += &format!("{:?} {:?} ", entity.public_id(), entity.base());
        if entity.context().is_some() {
            entity.create_parser(Some("ISO-8859-1")).parse_file(&b"\xE9"[..])?;
            return Ok(true);
        }
        let child = entity.create_parser(None);
        child.set_base("inner");
        assert_eq!(child.get_base(), Some("inner"));
        child.parse("<!ENTITY e SYS", false)?;
        child.parse("TEM 'e'>", true)?;
        Ok(child.parse("", true).is_err_and(|error| error.to_string() == "parsing finished"))
    });
    parser.parse("<!DOCTYPE a PUBLIC 'p' 's'><a>&e;</a>", true).unwrap();
    assert_eq!(parser.state(), r#"Some("p") None None Some("inner") é"#);
}

#[test]
fn a_child_takes_no_more_than_the_token_limit() {
    let mut parser =
        expat::Parser::new(()).options(Options::new().limits(Limits::new().with(Limit::TokenLength, 64)));
    parser.set_external_entity_ref_handler(|(), entity, _| {
        entity.create_parser(None).parse_file(std::io::repeat(b'x'))?;
        Ok(true)
    });
    let error = parser.parse(referring_to("endless"), true).unwrap_err();
    assert!(error.to_string().contains("`token-length` limit of 64"), "{error}");
}

#[test]
fn a_refusal_is_error_21_and_a_fault_in_the_entity_has_its_own_code_and_line() {
    let mut refusing = expat::Parser::new(());
    refusing.set_external_entity_ref_handler(|_, _, _| Ok(false));
    assert_eq!(refusing.parse(referring_to("e.xml"), true).unwrap_err().code().number(), 21);
    let error = parser(&[ExternalEntityRef]).parse(referring_to("bad.xml"), true).unwrap_err();
    assert_eq!((error.code(), error.line(), error.offset()), (ErrorCode::TagMismatch, 3, 5));
}

#[test]
fn a_base_set_in_a_handler_counts_for_later_declarations() {
    let mut parser = parser(&[EntityDecl]);
    parser.state_mut().action = Some((0, |at| at.set_base("later")));
    let xml = "<!DOCTYPE a [<!ENTITY x SYSTEM 'x'><!ENTITY y SYSTEM 'y'>]><a/>";
    assert_eq!(calls(parser, xml), ["entity x None None", r#"entity y None Some("later")"#]);
}

#[test]
fn the_mode_decides_whether_the_external_subset_is_asked_for() {
    let asks = |when, head: &str| {
        !calls(reading(when, &[ExternalEntityRef]), format!("{head}<!DOCTYPE a SYSTEM 'a.dtd'><a/>"))
            .is_empty()
    };
    assert_eq!([Never, UnlessStandalone, Always].map(|when| asks(when, "")), [false, true, true]);
    assert_eq!([Never, UnlessStandalone, Always].map(|when| asks(when, STANDALONE)), [false, false, true]);
    assert!(
        calls(parser(&[ExternalEntityRef]), "<!DOCTYPE a SYSTEM 'a.dtd'><a/>").is_empty(),
        "never, at first"
    );
}

#[test]
fn a_foreign_dtd_needs_parameter_entities_and_yields_to_the_documents_own() {
    let with = |when, xml| {
        let mut parser = reading(when, &[ExternalEntityRef, CharacterData, StartDoctypeDecl]);
        parser.use_foreign_dtd(true).unwrap();
        parser.parse(xml, true).map(|_| parser.into_state().calls).map_err(|error| error.code())
    };
    assert_eq!(with(Always, "<a>&own;</a>").unwrap(), ["external None None None", "foreign"]);
    assert_eq!(
        with(Always, "<!DOCTYPE a []><a>&own;</a>").unwrap()[1..],
        ["external None None None", "foreign"]
    );
    assert_eq!(with(Always, "<!DOCTYPE a SYSTEM 'a.dtd'><a>&own;</a>").unwrap()[2], "named");
    assert_eq!(with(Never, "<a>&own;</a>"), Err(ErrorCode::UndefinedEntity));
}

#[test]
fn entity_settings_are_error_26_once_parsing_has_begun() {
    let mut parser = parser(&[]);
    parser.parse("", false).unwrap();
    assert_eq!(parser.use_foreign_dtd(true).unwrap_err().code().number(), 26);
    assert_eq!(parser.set_param_entity_parsing(Always).unwrap_err().code().number(), 26);
    parser.parse("<a/>", true).unwrap();
}

#[test]
fn not_standalone_fires_for_a_subset_or_a_parameter_entity_and_refusing_is_error_22() {
    for (when, xml) in [
        (Never, "<!DOCTYPE a SYSTEM 'a.dtd'><a/>"),
        (Never, "<!DOCTYPE a [<!ENTITY % p ''>%p;]><a/>"),
        (Always, "<!DOCTYPE a SYSTEM 'a.dtd'><a/>"),
        (Always, "<!DOCTYPE a [<!ENTITY % p SYSTEM 'a.dtd'>%p;]><a/>"),
    ] {
        let count = |xml: String| {
            let calls = calls(reading(when, &[NotStandalone, ExternalEntityRef]), xml);
            calls.iter().filter(|call| *call == "not standalone").count()
        };
        assert_eq!([count(xml.to_owned()), count(format!("{STANDALONE}{xml}"))], [1, 0], "{xml}");
        let mut refusing = reading(when, &[ExternalEntityRef]);
        refusing.set_not_standalone_handler(|_, _| Ok(false));
        assert_eq!(refusing.parse(xml, true).unwrap_err().code().number(), 22);
    }
}

#[test]
fn an_undeclared_entity_is_skipped_only_where_an_unread_subset_could_declare_it() {
    let xml = "<!DOCTYPE a SYSTEM 's'><a x='&u;'>&v;</a>";
    assert_eq!(calls(parser(&[SkippedEntity]), xml), ["skipped v false"]);
    for xml in ["<a>&v;</a>".to_owned(), format!("{STANDALONE}{xml}")] {
        assert_eq!(parser(&[SkippedEntity]).parse(xml, true).unwrap_err().code().number(), 11);
    }
    assert_eq!(calls(reading(Always, &[SkippedEntity]), "<!DOCTYPE a [%p;]><a/>"), ["skipped p true"]);
}

#[test]
fn declarations_after_an_unread_parameter_entity_count_only_if_standalone() {
    let xml = "<!DOCTYPE a [<!ENTITY % p SYSTEM 'p'>%p;<!ENTITY e 'v'>]><a>&e;</a>";
    let with = |xml: String| calls(parser(&[SkippedEntity, CharacterData]), xml);
    assert_eq!([with(xml.to_owned()), with(format!("{STANDALONE}{xml}"))], [["skipped e false"], ["v"]]);
}
