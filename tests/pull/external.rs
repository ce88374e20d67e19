//! The external subset and external entities, through a resolver.

use std::io;

use saxifrage::{EntityRef, EntitySource, ErrorKind, Options, Resolver};

use crate::support::{check_body, check_with, error, utf16, with_files};

const WITH_DTD: &str = "<!DOCTYPE a SYSTEM 'a.dtd'><a/>";
const WITH_ENTITY: &str = "<!DOCTYPE a [<!ENTITY e SYSTEM 'e.xml'>]>\n<a>1&e;2</a>";

#[track_caller]
fn check_dtd(dtd: &str, expected: &str) {
    let expected = format!("doctype(a system'a.dtd') enter([dtd]) {expected}");
    let trace = crate::support::trace(&with_files(&[("a.dtd", dtd)]), WITH_DTD, &[]);
    assert_eq!(trace.split(" leave([dtd]) /doctype").next().unwrap(), expected);
}

#[test]
fn the_external_subset_is_read_after_the_internal_one_which_wins() {
    check_with(
        &with_files(&[("a.dtd", "<?xml encoding='UTF-8'?><!ATTLIST a k CDATA 'out'><!ENTITY e 'x'>")]),
        "<!DOCTYPE a SYSTEM 'a.dtd' [<!ATTLIST a k CDATA 'in'>]><a>&e;</a>",
        "doctype(a system'a.dtd') attlist(a k CDATA 'in') enter([dtd]) xml(UTF-8) attlist(a k CDATA 'out' duplicate) \
         entity(e 'x') leave([dtd]) /doctype <a k~'in'> 'x' </a>",
    );
}

#[test]
fn an_external_entity_is_read_between_its_start_and_end() {
    check_body(
        &with_files(&[("e.xml", "x\r\n<b/>y")]),
        WITH_ENTITY,
        "<a> '1' enter(e) 'x\n' <b> </b> 'y' leave(e) '2' </a>",
    );
    check_body(&with_files(&[("e.xml", "")]), WITH_ENTITY, "<a> '1' enter(e) leave(e) '2' </a>");
}

#[test]
fn an_entity_that_the_resolver_declines_is_skipped() {
    check_body(&with_files(&[("other", "")]), WITH_ENTITY, "<a> '1' skipped(e) '2' </a>");
}

#[test]
fn each_entity_has_its_own_encoding() {
    let (latin1, utf16) = (b"<?xml version='1.0' encoding='latin1'?>\xE4", utf16("\u{FEFF}ä", false));
    check_body(
        &with_files(&[("e.xml", latin1)]),
        WITH_ENTITY,
        "<a> '1' enter(e) xml(1.0 latin1) 'ä' leave(e) '2' </a>",
    );
    check_body(&with_files(&[("e.xml", utf16)]), WITH_ENTITY, "<a> '1' enter(e) 'ä' leave(e) '2' </a>");
}

#[test]
fn a_text_declaration_needs_an_encoding_and_takes_no_standalone() {
    for declaration in ["<?xml version='1.0'?>", "<?xml encoding='UTF-8' standalone='no'?>"] {
        assert_eq!(
            error(&with_files(&[("e.xml", declaration)]), WITH_ENTITY).kind(),
            ErrorKind::InvalidXmlDecl
        );
    }
}

#[test]
fn parameter_entities_may_stand_inside_external_declarations_and_values() {
    check_dtd(
        "<!ENTITY % n 'b'><!ENTITY % m '%n;|c'><!ELEMENT%n;(%m;)*><!ENTITY e '[%m;]'>",
        "entity(%n 'b') entity(%m 'b|c') element(b (b|c)*) entity(e '[b|c]')",
    );
}

#[test]
fn conditional_sections_nest_and_take_their_keyword_from_an_entity() {
    check_dtd(
        "<!ENTITY % on 'INCLUDE'><![ %on; [<!--1--><![IGNORE[ <![ ' %x; ]]> <!--no--> ]]><![INCLUDE[<!--2-->]]>]]><!--3-->",
        "entity(%on 'INCLUDE') comment'1' comment'2' comment'3'",
    );
}

#[test]
fn an_internal_parameter_entity_may_hold_a_section_only_for_external_markup() {
    let declaration = "<!ENTITY % p '<![INCLUDE[<!--in-->]]>'>";
    let options = with_files(&[("a.dtd", "%p;")]);
    let trace =
        crate::support::trace(&options, format!("<!DOCTYPE a SYSTEM 'a.dtd' [{declaration}]><a/>"), &[]);
    assert!(trace.ends_with("comment'in' leave([dtd]) /doctype <a> </a>"), "{trace}");
    assert_eq!(error(&options, format!("<!DOCTYPE a [{declaration}%p;]><a/>")).kind(), ErrorKind::Syntax);
}

#[test]
fn an_entity_may_not_be_of_a_later_version_than_its_document() {
    let options = with_files(&[("e.xml", "<?xml version='1.1' encoding='UTF-8'?>")]);
    assert_eq!(error(&options, WITH_ENTITY).kind(), ErrorKind::InvalidXmlDecl);
    let later = format!("<?xml version='1.1'?>{WITH_ENTITY}");
    check_body(&options, later, "<a> '1' enter(e) xml(1.1 UTF-8) leave(e) '2' </a>");
}

#[test]
fn a_declaration_or_section_must_end_in_the_subset() {
    for dtd in
        ["<!ELEMENT a ANY", "<![INCLUDE[", "<![IGNORE[<![]]>", "]]>", "<!ENTITY % p '<!ELEMENT a'>%p; ANY>"]
    {
        assert!(error(&with_files(&[("a.dtd", dtd)]), WITH_DTD).entity().is_some(), "{dtd}");
    }
}

#[test]
fn a_standalone_document_may_not_use_an_entity_of_the_external_subset() {
    let xml = "<?xml version='1.0' standalone='yes'?><!DOCTYPE a SYSTEM 'a.dtd'>\n<a>&e;</a>";
    check_body(&with_files(&[("a.dtd", "<!ENTITY e 'x'>")]), xml, "<a> !NotStandalone@2:4");
}

#[test]
fn an_external_entity_may_not_refer_to_itself() {
    check_body(&with_files(&[("e.xml", "&e;")]), WITH_ENTITY, "<a> '1' enter(e) !RecursiveEntity@2:5");
}

#[test]
fn an_error_in_an_external_entity_names_its_file_and_the_place_in_it() {
    for (content, kind) in
        [(&b"\n<b></c>"[..], ErrorKind::TagMismatch), (b"\n12345\xFF", ErrorKind::InvalidBytes)]
    {
        let error = error(&with_files(&[("e.xml", content)]), WITH_ENTITY);
        assert_eq!(error.kind(), kind);
        assert!(error.to_string().contains("at 2:5, in entity `e` (`e.xml`) at 2:6"), "{error}");
    }
    let error = error(&with_files(&[("a.dtd", "\n\n<!ELEMENT a OOPS>")]), WITH_DTD);
    assert_eq!(error.entity().unwrap().to_string(), "entity `[dtd]` (`a.dtd`) at 3:13");
}

#[test]
fn a_failing_resolver_ends_the_parse_with_its_cause() {
    struct Locked;
    impl Resolver for Locked {
        fn resolve(&self, _: &EntityRef<'_>) -> io::Result<Option<EntitySource>> {
            Err(io::Error::new(io::ErrorKind::PermissionDenied, "the vault is locked"))
        }
    }
    let error = error(&Options::new().resolver(Locked), WITH_ENTITY);
    assert_eq!(error.kind(), ErrorKind::UnreadableEntity);
    assert_eq!(error.io_error().unwrap().kind(), io::ErrorKind::PermissionDenied);
    assert!(error.message().contains("e.xml") && error.message().contains("the vault is locked"), "{error}");
}

#[test]
fn the_default_dtd_serves_only_a_document_that_names_none() {
    let files = [("default.dtd", "<!ENTITY e 'default'>"), ("a.dtd", "<!ENTITY e 'named'>")];
    let options = with_files(&files).default_dtd("default.dtd");
    check_with(&options, "<a>&e;</a>", "enter([dtd]) entity(e 'default') leave([dtd]) <a> 'default' </a>");
    check_body(&options, "<!DOCTYPE a [<!ENTITY f '!'>]><a>&e;&f;</a>", "<a> 'default!' </a>");
    check_body(&options, "<!DOCTYPE a SYSTEM 'a.dtd'><a>&e;</a>", "<a> 'named' </a>");
}
