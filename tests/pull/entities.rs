//! Internal entities: expansion, skipping, and faults inside them.

use saxifrage::Options;

use crate::support::{check_body, error};

/// The root begins on line 2.
#[track_caller]
fn check(subset: &str, root: &str, expected: &str) {
    check_body(&Options::new(), format!("<!DOCTYPE a [{subset}]>\n{root}"), expected);
}

#[test]
fn a_run_of_text_is_one_event_across_entities() {
    check(
        "<!ENTITY e '2&f;&n;4'><!ENTITY f '3'><!ENTITY n ''>",
        "<a k='1&e;5'>1&e;5&e;</a>",
        "<a k='12345'> '12345234' </a>",
    );
}

#[test]
fn an_empty_entity_gives_no_text() {
    check("<!ENTITY n ''>", "<a>&n;&n;</a>", "<a> </a>");
}

#[test]
fn an_entity_may_hold_markup_which_takes_the_scopes_of_its_reference() {
    check(
        "<!ENTITY e '2<p:b k=\"&f;\"><![CDATA[&f;]]></p:b><!--c-->3'><!ENTITY f 'v'>",
        "<a xmlns:p='u'>1&e;4</a>",
        "<a xmlns:p='u'> '12' <p:b{u} k='v'> cdata'&f;' </p:b{u}> comment'c' '34' </a>",
    );
}

#[test]
fn character_references_are_resolved_once_when_declared_and_once_when_used() {
    check("<!ENTITY e '&#60;b/>&#38;#60;&#38;amp;&lt;'>", "<a>&e;</a>", "<a> <b> </b> '<&<' </a>");
}

#[test]
fn line_ends_in_replacement_text_are_not_normalised_again() {
    check(
        "<!ENTITY e '&#13;&#10;'><!ENTITY f '<b k=\"&#13;&#10;\"/><![CDATA[&#13;]]><!--&#13;-->'>",
        "<a k='&e;'>&e;&f;</a>",
        "<a k='  '> '\r\n' <b k='  '> </b> cdata'\r' comment'\r' </a>",
    );
}

#[test]
fn a_quote_from_an_entity_does_not_end_the_value() {
    check("<!ENTITY q \"'\">", "<a k='&q;x'/>", "<a k=''x'> </a>");
}

#[test]
fn the_end_of_cdata_is_allowed_across_the_edge_of_an_entity() {
    check("<!ENTITY e ']]'>", "<a>&e;></a>", "<a> ']]>' </a>");
}

#[test]
fn the_first_declaration_counts_and_predefined_entities_keep_their_meaning() {
    check(
        "<!ENTITY e '1'><!ENTITY e '2'><!ENTITY lt '&#38;#60;'><!ENTITY amp 'x'>",
        "<a>&e;&lt;&amp;</a>",
        "<a> '1<&' </a>",
    );
}

#[test]
fn an_entity_that_an_unread_dtd_could_declare_is_skipped() {
    let xml = "<!DOCTYPE a SYSTEM 'a.dtd'>\n<a k='1&x;2'>3&y;4</a>";
    check_body(&Options::new(), xml, "skipped(x) <a k='12'> '3' skipped(y) '4' </a>");
    check_body(
        &Options::new(),
        format!("<?xml version='1.0' standalone='yes'?>{xml}"),
        "!UndeclaredEntity@2:8",
    );
}

#[test]
fn an_external_entity_is_skipped_without_a_resolver() {
    check("<!ENTITY e SYSTEM 'Cargo.toml'>", "<a>1&e;2</a>", "<a> '1' skipped(e) '2' </a>");
}

#[test]
fn the_text_of_an_entity_is_checked_only_where_it_is_used() {
    check("<!ENTITY e '<b &zork;'>", "<a/>", "<a> </a>");
}

#[test]
fn an_entity_may_not_refer_to_itself_but_may_be_used_twice() {
    let subset = "<!ENTITY e '&f;'><!ENTITY f '&e;'><!ENTITY g 'x'><!ENTITY h '&g;&g;'>";
    check(subset, "<a k='&h;&h;'>&h;&h;</a>", "<a k='xxxx'> 'xxxx' </a>");
    check(subset, "<a>&e;</a>", "<a> !RecursiveEntity@2:4");
    check(subset, "<a k='&e;'/>", "!RecursiveEntity@2:7");
}

#[test]
fn markup_may_not_cross_the_edge_of_an_entity() {
    check("<!ENTITY e '<b>'>", "<a>&e;</b></a>", "<a> <b> !UnbalancedEntity@2:4");
    check("<!ENTITY e '</b><b>'>", "<a><b>&e;</b></a>", "<a> <b> !UnbalancedEntity@2:7");
    check("<!ENTITY e '<b'>", "<a>&e;/></a>", "<a> !UnclosedToken@2:4");
    check("<!ENTITY e '&#38;'>", "<a>&e;amp;</a>", "<a> !UnclosedToken@2:4");
}

#[test]
fn a_token_that_an_entity_cuts_short_is_blamed_on_the_entity() {
    let error = error(&Options::new(), "<!DOCTYPE a [<!ENTITY e '<!--'>]><a>&e;--></a>");
    assert!(error.message().starts_with("the entity ends inside a comment"), "{error}");
}

#[test]
fn some_entities_cannot_stand_in_some_places() {
    let subset = "<!ENTITY x SYSTEM 's'><!ENTITY u SYSTEM 's' NDATA n><!ENTITY m '<b/>'>";
    check(subset, "<a k='&x;'/>", "!ExternalEntityInAttribute@2:7");
    check(subset, "<a k='&m;'/>", "!InvalidToken@2:7");
    check(subset, "<a>&u;</a>", "<a> !UnparsedEntityRef@2:4");
    check(subset, "&m;", "!InvalidToken@2:1");
}

#[test]
fn an_error_inside_an_entity_names_the_innermost_entity_and_the_place_in_it() {
    for root in ["<a>&outer;</a>", "<a\nk='&outer;'/>"] {
        let xml = format!("<!DOCTYPE a [<!ENTITY outer '&inner;'><!ENTITY inner 'ok\n  &zork;'>]>\n{root}");
        let error = error(&Options::new(), &xml);
        let entity = error.entity().unwrap();
        assert_eq!(
            (entity.name(), entity.system_id(), entity.line(), entity.column()),
            ("inner", None, 2, 3)
        );
        assert_eq!(error.position().offset() as usize, xml.find("&outer;").unwrap());
        assert!(error.to_string().contains(":4, in entity `inner` at 2:3"), "{error}");
    }
}
