//! Logs without a root, under `Options::fragments`.

use crate::support::{check_with, fragments, lenient, utf16};

#[track_caller]
fn check(xml: impl AsRef<[u8]>, expected: &str) {
    check_with(&fragments(), xml, expected);
}

#[test]
fn any_number_of_roots_is_read_and_white_space_between_them_is_not_reported() {
    check(
        "<a>1</a>\r\n\t<b/><!--c--> <?p?><a> </a>\n",
        "<a> '1' </a> <b> </b> comment'c' pi(p '') <a> ' ' </a>",
    );
}

#[test]
fn an_empty_log_has_no_events() {
    check("", "");
    check("\u{FEFF}\n", "");
}

#[test]
fn a_bom_and_a_declaration_may_come_before_each_root() {
    let log = "\u{FEFF}<?xml version='1.0'?><a/>\n\u{FEFF}<?xml version='1.0'?>\n<b/>\u{FEFF}<c/> <?xml version='1.0'?><d/>";
    for bytes in [log.into(), utf16(log, false)] {
        check(bytes, "xml(1.0) <a> </a> xml(1.0) <b> </b> <c> </c> xml(1.0) <d> </d>");
    }
}

#[test]
fn a_later_declaration_names_the_encoding_of_its_document_and_may_not_contradict_it() {
    check(
        b"<a/>\n<?xml version='1.0' encoding='latin1'?><b>\xE4</b>",
        "<a> </a> xml(1.0 latin1) <b> 'ä' </b>",
    );
    check("<a/>\n<?xml version='1.0' encoding='UTF-16'?><b/>", "<a> </a> !EncodingMismatch@2:31");
}

#[test]
fn a_dtd_holds_until_the_next_one() {
    check(
        "<!DOCTYPE a [<!ENTITY e '1'>]><a>&e;</a><a>&e;</a><!DOCTYPE a [<!ENTITY e '2'>]><a>&e;</a>",
        "doctype(a) entity(e '1') /doctype <a> '1' </a> <a> '1' </a> doctype(a) entity(e '2') /doctype <a> '2' </a>",
    );
}

#[test]
fn anything_else_between_roots_is_an_error() {
    check("<a/>\nrestart\n<a/>", "<a> </a> !TextOutsideRoot@2:1");
    check("<a/>&#32;<a/>", "<a> </a> !InvalidToken@1:5");
    check("<a/></a>", "<a> </a> !InvalidToken@1:6");
}

#[test]
fn a_name_with_an_unbound_prefix_has_no_namespace() {
    check("<l:a xmlns='d' l:k='1' m:k='2'/>", "<l:a xmlns='d' l:k='1' m:k='2'> </l:a>");
}

#[test]
fn scopes_end_with_their_root() {
    check(
        "<p:a xmlns:p='u' xmlns='d'/><p:a/><a/>",
        "<p:a{u} xmlns:p='u' xmlns='d'> </p:a{u}> <p:a> </p:a> <a> </a>",
    );
}

#[test]
fn with_lenient_a_declaration_closes_a_document_that_was_cut() {
    check_with(
        &lenient().fragments(true),
        "<a>cu<?xml version='1.0'?><a/>",
        "<a> 'cu' +UnclosedElement@1:6 </a> xml(1.0) <a> </a>",
    );
}

#[test]
fn records_are_still_checked() {
    check("<a/><a>&</a>", "<a> </a> <a> !InvalidToken@1:9");
    check("<a/><a>", "<a> </a> <a> !UnclosedElement@1:8");
    check("<a><?xml version='1.0'?></a>", "<a> !MisplacedXmlDecl@1:4");
}

#[test]
fn with_lenient_junk_between_roots_is_skipped_and_records_are_mended() {
    check_with(
        &lenient().fragments(true),
        "<l:a>&</l:a>\n-- restart --\n<a>cu",
        "<l:a> +BareAmpersand@1:6 '&' </l:a> +Junk@2:1 <a> 'cu' +UnclosedElement@3:6 </a>",
    );
}
