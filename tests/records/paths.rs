//! What each form of path takes.

use saxifrage::FieldPath;

use crate::support::{each, taken};

const FEED: &str = "<rss version='2.0' xmlns:m='urn:m'><channel name='news'><title> Daily </title>
<image><title>logo</title></image>
  <item id=' 7 ' m:rank='1'><updated>u</updated><title> A <b>bold</b> one </title><pubDate>p</pubDate>\
<author>ann</author><author role='editor'>bo</author><m:link href='h1'>l1</m:link>\
<group><link href='h2'>l2</link><group><link>l3</link><link>l4</link></group><link>l5</link></group>\
<Data Name='a'>1</Data><Data>2</Data><Data Name='b'>3</Data><empty/></item><late>x</late></channel></rss>";

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (path, expected) in cases {
        let path = path.parse().unwrap();
        assert_eq!(each(FEED, "item", |record| taken(record, &path)), [*expected], "{path}");
    }
}

#[test]
fn steps_take_trimmed_text_and_untrimmed_attributes() {
    check(&[
        ("title", "A bold one"),
        ("./title/b", "bold"),
        ("title/.", "A bold one"),
        ("group/*", "l2,l3l4,l5"),
        ("link", ""),
        ("m:link", "l1"),
        ("{urn:m}link", "l1"),
        ("{*}link/@href", "h1"),
        ("@id", " 7 "),
        ("@*", " 7 ,1"),
        ("@{urn:m}rank", "1"),
        ("@rank", ""),
    ]);
}

#[test]
fn steps_to_any_depth_keep_document_order_and_take_nothing_twice() {
    check(&[
        (".//link", "l2,l3,l4,l5"),
        (".//group/link", "l2,l3,l4,l5"),
        (".//group//link", "l2,l3,l4,l5"),
        (".//link[2]", "l4,l5"),
        (".//@href", "h1,h2"),
        (".//@id", " 7 "),
    ]);
}

#[test]
fn predicates_apply_in_their_order() {
    check(&[
        ("Data[@Name='b']", "3"),
        ("Data[ @Name = \"a\" ]", "1"),
        ("Data[@Name]", "1,3"),
        ("Data[@Name][2]", "3"),
        ("Data[2][@Name]", ""),
        ("author[2]/@role", "editor"),
        ("*[1]", "u"),
        ("author[3]", ""),
    ]);
}

#[test]
fn alternatives_come_in_document_order() {
    check(&[
        ("pubDate|updated", "u,p"),
        ("author|author[2]", "ann,bo"),
        ("title|../title|@id", "Daily, 7 ,A bold one"),
    ]);
}

#[test]
fn an_ancestor_gives_what_it_held_before_the_record() {
    check(&[
        ("../title", "Daily"),
        ("../@name", "news"),
        ("../../@version", "2.0"),
        ("..//title", "Daily,logo"),
        ("../../channel/image/title", "logo"),
        ("../late", ""),
        ("../../../@version", ""),
    ]);
}

#[test]
fn functions_tell_of_the_record() {
    let offset = FEED.find("<item").unwrap().to_string();
    check(&[("name()", "item"), ("line()", "3"), ("offset()", &offset), ("file()", "")]);
}

#[test]
fn an_empty_element_is_a_match_and_white_space_can_be_kept() {
    let found = each(FEED, "item", |record| {
        let find =
            |path: &str| record.find(&path.parse().unwrap()).map(|found| found.untrimmed().into_owned());
        [find("empty"), find("absent"), find("title")]
    });
    assert_eq!(found, [[Some(String::new()), None, Some(" A bold one ".to_owned())]]);
}

#[test]
fn a_malformed_path_says_what_is_wrong() {
    for (path, reason) in [
        ("", "expected a name"),
        ("/a", "starts at the record"),
        ("//a", "`.//`"),
        ("a/", "at its end"),
        ("a/../b", "only stand at the start"),
        ("@a/b", "an attribute ends a path"),
        ("a[0]", "count from 1"),
        ("a[@b=c]", "needs quotes"),
        ("a[@b='c", "quote is not closed"),
        ("a[b]", "a predicate is"),
        ("a[1", "not closed"),
        ("a/text()", "without `text()`"),
        ("count(a)", "the functions are"),
        ("child::a", "axes"),
        ("a b", "expected `/`"),
        (&"a/".repeat(300), "256 steps"),
    ] {
        let message = path.parse::<FieldPath>().unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
}
