//! The repairs of `Options::lenient`.

use saxifrage::{Bump, Event, Parser};

use crate::support::{check_body, check_with, lenient, utf16};

#[track_caller]
fn check(xml: impl AsRef<[u8]>, expected: &str) {
    check_with(&lenient(), xml, expected);
}

#[test]
fn blank_lines_and_junk_before_the_declaration_or_the_root_are_skipped() {
    check("\n\n<?xml version='1.0'?><a/>", "+Junk@1:1 xml(1.0) <a> </a>");
    check("Notice: x < 1 & y\n<a/>", "+Junk@1:1 <a> </a>");
    check("<?xml version='1.0'?>\noops<a/>", "xml(1.0) +Junk@2:1 <a> </a>");
    check(
        "<br />\n<b>Warning</b>: late<br />\n<?xml version='1.0'?><a/>",
        "+JunkWithElements@1:1 xml(1.0) <a> </a>",
    );
}

#[test]
fn the_elements_of_a_php_warning_are_not_taken_for_the_root() {
    let warning = "<br />\n<b>Notice</b>:  no <x in <b>feed.php</b> on line <b>7</b><br />\n";
    check(format!("{warning}{warning}<rss/>"), "+JunkWithElements@1:1 <rss> </rss>");
    check(format!("oops{warning}<rss/>"), "+JunkWithElements@1:1 <rss> </rss>");
    check(format!("<?xml version='1.0'?>\n{warning}<rss/>"), "xml(1.0) +JunkWithElements@2:1 <rss> </rss>");
    check("<br />\n", "<br> </br>");
    check("oops<b>root</b>", "+Junk@1:1 <b> 'root' </b>");
}

#[test]
fn a_declaration_after_junk_still_gives_the_encoding() {
    check(
        b"\r\n<?xml version='1.0' encoding='latin1'?><a>\xC9\xBB</a>",
        "+Junk@1:1 xml(1.0 latin1) <a> 'É»' </a>",
    );
}

#[test]
fn junk_after_the_root_is_skipped() {
    check("<a/>\nserved in 0.2s\0\0", "<a> </a> +Junk@2:1");
    check("<a/><!--c--></a>", "<a> </a> comment'c' +Junk@1:13");
}

#[test]
fn the_report_of_junk_with_elements_gives_its_size_and_points_to_fragments() {
    let arena = Bump::new();
    let last = Parser::with_options("<r>1</r>\n<r>2</r>\n<r>3</r>", &arena, lenient()).last();
    let Some(Ok(Event::Repair(repair))) = last else { panic!("{last:?}") };
    assert_eq!(
        repair.to_string(),
        "skipped junk with elements outside the root at 2:1 (17 bytes); to read them, turn on `fragments`"
    );
}

#[test]
fn html_entities_are_decoded() {
    check(
        "<a k='&euro;'>1&nbsp;&fjlig;</a>",
        "+HtmlEntity@1:7 <a k='€'> +HtmlEntity@1:16 +HtmlEntity@1:22 '1\u{A0}fj' </a>",
    );
}

#[test]
fn html_entities_beat_an_unread_dtd_but_not_a_declaration() {
    let xml = "<!DOCTYPE a SYSTEM 'a.dtd' [<!ENTITY copy 'own'>]>\n<a>&copy;&reg;&zork;</a>";
    check_body(&lenient(), xml, "<a> +HtmlEntity@2:10 +UnreadEntity@2:15 'own®&zork;' </a>");
}

#[test]
fn bare_ampersands_and_unusable_references_are_text() {
    for text in ["& x", "&", "&;", "&zork;", "&#;", "&#x;", "&#12", "&am", "&copy=1", "&#2..."] {
        check(format!("<a k='{text}'>{text}</a>"), &{
            format!("+BareAmpersand@1:7 <a k='{text}'> +BareAmpersand@1:{} '{text}' </a>", 9 + text.len())
        });
    }
    check("<a>&&lt;</a>", "<a> +BareAmpersand@1:4 '&<' </a>");
}

#[test]
fn a_less_than_sign_that_opens_no_markup_is_text() {
    for text in ["< 2", "<", "<3", "<=x", "<>", "</>", "<!x", "<y and z", "<root@localhost>", "<file:///tmp>"]
    {
        check(format!("<a>1 {text}</a>"), &format!("<a> +StrayLessThan@1:6 '1 {text}' </a>"));
    }
    check("<a k='x<y'/>", "+StrayLessThan@1:8 <a k='x<y'> </a>");
}

#[test]
fn the_end_of_cdata_in_text_and_hyphens_in_a_comment_are_kept() {
    check("<a>x]]>y</a>", "<a> +CDataEndInText@1:5 'x]]>y' </a>");
    check("<a><!-- x -- y --></a>", "<a> +HyphensInComment@1:11 comment' x -- y ' </a>");
}

#[test]
fn illegal_characters_are_dropped_wherever_they_stand() {
    check(
        "<a>x\u{1B}y&#0;z\u{FFFF}</a>",
        "<a> +IllegalChar@1:5 +IllegalChar@1:7 +IllegalChar@1:12 'xyz' </a>",
    );
    check("<a k='\u{1}x&#xFFFE;'/>", "+IllegalChar@1:7 +IllegalChar@1:9 <a k='x'> </a>");
    check(
        "<a><![CDATA[\0x]]><!--\0y--></a>",
        "<a> +IllegalChar@1:13 cdata'x' +IllegalChar@1:22 comment'y' </a>",
    );
    check("<a>\u{8}</a>", "<a> +IllegalChar@1:4 </a>");
}

#[test]
fn a_surrogate_pair_of_references_is_joined_and_a_lone_half_dropped() {
    check(
        "<a k='&#xD83C;&#xDF31;'>&#55356;&#57137;</a>",
        "+SurrogatePair@1:7 <a k='🌱'> +SurrogatePair@1:25 '🌱' </a>",
    );
    check("<a>&#xD83C;&#65;&#xDF31;</a>", "<a> +IllegalChar@1:4 +IllegalChar@1:17 'A' </a>");
}

#[test]
fn a_lone_bad_byte_is_windows_1252_and_a_cut_sequence_a_replacement_character() {
    check(b"<a>\x93\xC3\xA4\xE9 </a>", "<a> +Windows1252Byte@1:4 +Windows1252Byte@1:6 '\u{201C}äé ' </a>");
    check(
        b"<a k='\x80'>\xE2\x82...</a>",
        "+Windows1252Byte@1:7 <a k='€'> +InvalidBytes@1:10 '\u{FFFD}...' </a>",
    );
}

#[test]
fn controls_under_a_latin_1_label_are_windows_1252() {
    check(
        b"<?xml version='1.0' encoding='latin1'?>\n<a>\x80\xE4</a>",
        "xml(1.0 latin1) <a> +Windows1252Byte@2:4 '€ä' </a>",
    );
}

#[test]
fn the_bytes_beat_a_label_that_contradicts_them() {
    let xml = |label| format!("<?xml version='1.0' encoding='{label}'?>\n<a>ä</a>");
    check(xml("UTF-16"), "+EncodingMismatch@1:31 xml(1.0 UTF-16) <a> 'ä' </a>");
    check(utf16(&xml("UTF-8"), false), "+EncodingMismatch@1:31 xml(1.0 UTF-8) <a> 'ä' </a>");
    check(xml("ascii"), "xml(1.0 ascii) <a> +EncodingMismatch@2:4 'ä' </a>");
}

#[test]
fn unquoted_attributes_are_read() {
    check(
        "<a x=1 y=/p/q?r><b z=2/></a>",
        "+UnquotedAttribute@1:6 +UnquotedAttribute@1:10 <a x='1' y='/p/q?r'> +UnquotedAttribute@1:22 <b z='2'> </b> </a>",
    );
}

#[test]
fn the_first_of_duplicate_attributes_wins() {
    check("<a k='1' l='2' k='3'/>", "+DuplicateAttribute@1:16 <a k='1' l='2'> </a>");
    check("<a xmlns='1' xmlns='2'/>", "+DuplicateAttribute@1:14 <a{1} xmlns='1'> </a{1}>");
    check(
        "<a xmlns:p='u' xmlns:q='u' p:k='1' q:k='2'/>",
        "+DuplicateAttribute@1:1 <a xmlns:p='u' xmlns:q='u' p:k{u}='1'> </a>",
    );
}

#[test]
fn a_name_with_an_unbound_prefix_has_no_namespace() {
    check(
        "<p:a xmlns='d' q:k='1' r:k='2'/>",
        "+UnboundPrefix@1:1 +UnboundPrefix@1:1 +UnboundPrefix@1:1 <p:a xmlns='d' q:k='1' r:k='2'> </p:a>",
    );
}

#[test]
fn a_forbidden_namespace_declaration_is_dropped() {
    check("<a xmlns:p='' k='1'/>", "+InvalidNamespaceDecl@1:1 <a k='1'> </a>");
}

#[test]
fn a_malformed_tag_is_read_as_far_as_it_makes_sense() {
    check(
        "<a x='1'y='2' z></a z>",
        "+MalformedTag@1:9 +MalformedTag@1:16 <a x='1' y='2' z=''> +MalformedTag@1:21 </a>",
    );
}

#[test]
fn the_end_tag_of_an_outer_element_closes_the_inner_ones() {
    check(
        "<a><b><c><d>x</b><e/></a>",
        "<a> <b> <c> <d> 'x' +UnclosedElement@1:14 </d> +UnclosedElement@1:14 </c> </b> <e> </e> </a>",
    );
}

#[test]
fn an_end_tag_of_no_open_element_is_ignored() {
    check("<a><b/></b>x</a>", "<a> <b> </b> +StrayEndTag@1:8 'x' </a>");
}

#[test]
fn input_that_ends_early_is_delivered_and_its_elements_closed() {
    check("<a><b>cu", "<a> <b> 'cu' +UnclosedElement@1:9 </b> +UnclosedElement@1:9 </a>");
    check("<a><![CDATA[cu]", "<a> +UnclosedToken@1:4 cdata'cu]' +UnclosedElement@1:16 </a>");
    check("<a k='cu", "+UnclosedToken@1:1 <a k='cu'> +UnclosedElement@1:9 </a>");
    check("<a>&qu", "<a> +BareAmpersand@1:4 '&qu' +UnclosedElement@1:7 </a>");
}

#[test]
fn a_malformed_declaration_is_skipped_and_the_rest_of_the_dtd_counts() {
    check("<?xml version=1.0?><a/>", "+InvalidDeclaration@1:1 <a> </a>");
    check(
        "<!DOCTYPE a [<!ELEMENT a (b><!ENTITY e 'x'>]><a>&e;</a>",
        "doctype(a) +InvalidDeclaration@1:28 entity(e 'x') /doctype <a> 'x' </a>",
    );
}

#[test]
fn an_element_may_cross_the_edge_of_an_entity() {
    let xml = "<!DOCTYPE a [<!ENTITY e '<b>'>]>\n<a>&e;x</b></a>";
    check_body(&lenient(), xml, "<a> <b> +UnbalancedEntity@2:4 'x' </b> </a>");
}

#[test]
fn a_document_without_any_element_is_still_an_error() {
    check("", "!NoRoot@1:1");
    check("{\"error\": 404}", "+Junk@1:1 !NoRoot@1:15");
}

#[test]
fn an_unpaired_quote_in_a_misplaced_declaration_takes_no_element_with_it() {
    for declaration in ["<!DOCTYPE it's>", "<!DOCTYPE h PUBLIC \"x>", "<!DOCTYPE h SYSTEM 'a>b'>"] {
        check(format!("<r>{declaration}<a>it's</a></r>"), "<r> +InvalidDeclaration@1:4 <a> 'it's' </a> </r>");
    }
}
