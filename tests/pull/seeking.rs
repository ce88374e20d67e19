//! Selectors, and skipping or collecting an element.

use saxifrage::{Options, Selector};

use crate::support::Call::{self, Child, Next, Raw, Skip, Text};
use crate::support::{fragments, lenient, run, trace, utf16, with_files};

fn find(path: &str) -> Call {
    Call::Find(path.parse().unwrap())
}

#[track_caller]
fn check(xml: impl AsRef<[u8]>, calls: &[Call], expected: &str) {
    assert_eq!(trace(&Options::new(), xml, calls), expected);
}

/// The `n` attribute of each element that `selector` picks, from one feed.
fn picked(selector: Selector) -> String {
    let xml = "<feed n='0' xmlns:a='urn:a' xmlns:b='urn:a'><title n='1'/>\
        <entry n='2'><title n='3'/><a:title n='4'/><feed n='5'><title n='6'/></feed></entry>\
        <entry n='7' xmlns='urn:a'><title n='8'/><b:title n='9'/></entry></feed>";
    let seen = run(&Options::new(), xml.as_bytes(), &vec![Call::Find(selector); 11]);
    seen.iter().map(|seen| &seen.event.split_once("n='").unwrap().1[..1]).collect()
}

#[test]
fn a_name_picks_elements_as_written_at_any_depth() {
    assert_eq!(picked(Selector::name("title")), "1368");
    assert_eq!(picked(Selector::name("a:title")), "4");
    assert_eq!(picked(Selector::name("titl")), "");
}

#[test]
fn a_namespace_picks_elements_whatever_their_prefix() {
    assert_eq!(picked(Selector::namespaced("urn:a", "title")), "489");
    assert_eq!(picked(Selector::namespaced("", "title")), "136");
    assert_eq!(picked(Selector::local("title")), "134689");
}

#[test]
fn a_path_picks_by_parents_and_from_the_root() {
    for (path, expected) in [
        ("entry/title", "38"),
        ("feed/title", "16"),
        ("/feed/title", "1"),
        ("/title", ""),
        ("/feed/*", "127"),
        ("entry/*/title", "6"),
        ("{urn:a}entry/{urn:a}title", "89"),
        ("{}entry/{urn:a}title", "4"),
        ("{*}title", "134689"),
        ("{*}entry/{*}title", "3489"),
        ("*", "0123456789"),
    ] {
        assert_eq!(picked(path.parse().unwrap()), expected, "{path}");
    }
}

#[test]
fn a_namespace_in_a_path_may_hold_slashes() {
    assert_eq!("{urn:x/y}a".parse(), Ok(Selector::namespaced("urn:x/y", "a")));
}

#[test]
fn a_malformed_path_is_refused() {
    for path in ["", "/", "a/", "a//b", "a b", "a[1]", "@id", "{urn:a", "{urn:a}", "{urn:a}p:b"] {
        assert!(
            path.parse::<Selector>().is_err_and(|error| error.to_string().contains("is not a path")),
            "{path}"
        );
    }
}

#[test]
fn a_tag_in_a_comment_cdata_or_an_instruction_is_no_element() {
    let xml = "<a><!--<b>--><![CDATA[<b></a>]]><?p <b>?><b k='/>'><!--</b>--></b><c/></a>";
    check(xml, &[find("b"), Skip], "<b k='/>'> skip <c> </c> </a>");
}

#[test]
fn children_come_one_by_one_however_much_of_each_was_read() {
    let xml = "<a><r>x<b><b/></b><c>1</c><!--<z>--><d><e>2</e><f/></d><g/></r><h/></a>";
    let calls = [find("r"), Child(2), Child(2), Text, Child(2), Next, Child(2), Child(2), Child(2)];
    check(xml, &calls, "<r> <b> <c> text'1' <d> <e> <g> childless childless <h> </h> </a>");
    check("<a><r/><h/></a>", &[find("r"), Child(2)], "<r> childless <h> </h> </a>");
}

#[test]
fn the_children_of_depth_zero_are_the_roots() {
    assert_eq!(trace(&fragments(), "<a><b/></a><c/>", &[Child(0), Child(0), Child(0)]), "<a> <c> childless");
}

#[test]
fn children_end_where_lenient_closes_their_parent() {
    let calls = [find("r"), Child(2), Child(2)];
    assert_eq!(trace(&lenient(), "<a><r><b>x</a>", &calls), "<r> <b> childless </a>");
}

#[test]
fn a_bad_record_ends_its_children_with_the_error() {
    let options = fragments().recover(Selector::name("r"));
    assert_eq!(
        trace(&options, "<r><b></x> and more</r><r/>", &[Next, Child(1), Child(1), Child(1)]),
        "<r> <b> !TagMismatch@1:9[0..23] childless <r> </r>"
    );
}

#[test]
fn skip_passes_the_innermost_open_element() {
    check("<a><b><b/><b>x</b></b><c/></a>", &[Next, Next, Skip], "<a> <b> skip <c> </c> </a>");
    check("<a><b/><c/></a>", &[Next, Next, Skip], "<a> <b> skip <c> </c> </a>");
    check("<a><b>x<c/>y</b>z</a>", &[Next, Next, Next, Skip], "<a> <b> 'x' skip 'z' </a>");
    check("<a><b/><c/></a><!--d-->", &[find("b"), Next, Skip], "<b> </b> skip comment'd'");
}

#[test]
fn outside_the_root_there_is_nothing_to_skip_or_read() {
    check("<a/>", &[Skip, Text, Raw], "skip text'' raw'' <a> </a>");
}

#[test]
fn scopes_are_right_after_a_skip() {
    let xml = "<a xmlns='1' xmlns:p='2'><s xmlns='3' xmlns:q='4'><p:t xmlns:p='5'/></s><b p:k=''/><q:c/></a>";
    for (call, result) in [(Skip, "skip"), (Text, "text''")] {
        let expected = format!(
            "<s{{3}} xmlns='3' xmlns:q='4'> {result} <b{{1}} p:k{{2}}=''> </b{{1}}> !UnboundPrefix@1:84"
        );
        check(xml, &[find("s"), call], &expected);
    }
}

#[test]
fn scopes_opened_on_the_way_to_an_element_hold() {
    check("<a><x xmlns='0'/><y xmlns='&#49;'><b/></y></a>", &[find("b")], "<b{1}> </b{1}> </y{1}> </a>");
}

#[test]
fn what_is_passed_over_is_still_checked() {
    for (fault, error) in [
        ("<c></d>", "!TagMismatch@1:9"),
        ("<c k='' k=''/>", "!DuplicateAttribute@1:12"),
        ("<p:c/>", "!UnboundPrefix@1:4"),
        ("&e;", "!UndeclaredEntity@1:4"),
        ("x&#0;", "!InvalidCharRef@1:5"),
        ("<![CDATA[\u{1}]]>", "!IllegalChar@1:13"),
    ] {
        for call in [Skip, Text, Raw, find("z"), Child(0)] {
            check(format!("<a>{fault}<z/></a>"), &[Next, call], &format!("<a> {error}"));
        }
    }
}

#[test]
fn read_text_joins_text_and_cdata_of_all_descendants() {
    check(
        "<a>1 &lt;\r\n<![CDATA[<2>]]><!--no--><b k='no'>3</b><?no?>4</a>",
        &[Next, Text],
        "<a> text'1 <\n<2>34'",
    );
    check(
        "<a><b/><b>x</b><b>&amp;</b></a>",
        &[find("b"), Text, Next, Text, Next, Text],
        "<b> text'' <b> text'x' <b> text'&' </a>",
    );
}

#[test]
fn read_raw_gives_the_element_as_written() {
    let record = "<b  k=\"&lt;\">é&amp;\r\n<![CDATA[]]><c/><!--d--></b >";
    let xml = format!("<a>{record}<b /></a>");
    for bytes in [xml.clone().into_bytes(), utf16(&xml, true)] {
        check(bytes, &[find("b"), Raw, Next, Raw], &format!("<b k='<'> raw'{record}' <b> raw'<b />' </a>"));
    }
}

#[test]
fn seeking_works_in_and_across_entities() {
    let xml = "<!DOCTYPE a [<!ENTITY in '<b>1&ex;</b>'><!ENTITY ex SYSTEM 'x'>]><a>0&in;3</a>";
    let options = with_files(&[("x", "<c>2</c>")]);
    assert_eq!(trace(&options, xml, &[find("a"), Text]), "<a> text'0123'");
    assert_eq!(trace(&options, xml, &[find("a"), Raw]), "<a> raw'<a>0&in;3</a>'");
    assert_eq!(trace(&options, xml, &[find("b"), Raw]), "<b> raw'<b>1&ex;</b>' '3' </a>");
    assert_eq!(trace(&options, xml, &[find("c"), Skip]), "<c> skip leave(ex) </b> '3' </a>");
}

#[test]
fn seeking_ends_where_lenient_closes_the_element() {
    let xml = "<a><b>x & y<i>z</a>";
    assert_eq!(trace(&lenient(), xml, &[find("b"), Text]), "<b> text'x & yz' </a>");
    assert_eq!(trace(&lenient(), xml, &[find("b"), Raw]), "<b> raw'<b>x & y<i>z' </a>");
    assert_eq!(trace(&lenient(), "<a><b>cut", &[Next, Raw]), "<a> raw'<a><b>cut'");
}

#[test]
fn each_root_of_a_log_is_a_root_to_a_path() {
    let calls = [find("/r"), Text, find("/r"), Text, find("/r")];
    assert_eq!(
        trace(&fragments(), "<r>1</r>\n<x><r>no</r></x>\n<r>2</r>\n", &calls),
        "<r> text'1' <r> text'2'"
    );
}
