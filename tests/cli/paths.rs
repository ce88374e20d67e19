//! `paths`, and the command that it suggests.

use crate::harness::{Folder, run};

const FEED: &str = "<rss v='2.0'><title>News</title>
<item><title>One</title><at>Mon, 02 Jan 2006 15:04:05 GMT</at><n>1</n><tag>a</tag><tag>b</tag></item>
<item><title>Two</title><at>2006-01-03</at><n>2</n><tag>c</tag><p>a <b>b</b></p></item></rss>";

#[test]
fn it_lists_each_path_and_a_command_for_the_likely_record() {
    Folder::with(&[("it's.xml", FEED)]).run("paths it's.xml").is(
        0,
        &[
            "PATH             COUNT   MOST  TYPE       SAMPLE",
            "/rss                 1      1",
            "/rss/@v              1      1  float      2.0",
            "/rss/title           1      1  string     News",
            "/rss/item            2      2",
            "/rss/item/title      2      1  string     One",
            "/rss/item/at         2      1  timestamp  Mon, 02 Jan 2006 15:04:05 GMT",
            "/rss/item/n          2      1  int        1",
            "/rss/item/tag        3      2  string     a",
            "/rss/item/p          1      1  xml        a",
            "/rss/item/p/b        1      1  string     b",
            "",
            "The likely record is /rss/item (2 in all). To read it:",
            "",
            "  saxifrage records --element item --field title=title --field at:timestamp=at --field n:int=n \
             --field tag:list=tag --field p:xml=p 'it'\\''s.xml'",
        ],
        &[],
    );
}

#[test]
fn json_has_a_line_for_each_path_of_all_files_up_to_a_fault() {
    let folder = Folder::with(&[("a", "<a n='1'><b/><b/></a>"), ("b", "<a n='x'><b></a>")]);
    let outcome = folder.run("paths --json a b");
    outcome.says(1, "b:1:");
    assert_eq!(
        Vec::from_iter(outcome.out.lines()),
        [
            r#"{"path":"/a","count":2,"max_per_parent":1}"#,
            r#"{"path":"/a/@n","count":2,"max_per_parent":1,"type":"string","sample":"1"}"#,
            r#"{"path":"/a/b","count":3,"max_per_parent":2}"#,
        ]
    );
}

#[test]
fn the_suggestion_suits_the_file() {
    let cases = [
        ("--fragments", "<e n='1'/><e n='2'/>", "--element e --fragments --field n:int=@n -"),
        ("", "<rss><c>1</c><c>2</c><item><t>x</t></item></rss>", "--element item --field t=t -"),
        ("", "<d><head><p/></head><p>1</p><p>2</p></d>", "--select /d/p --field p:int=. -"),
        ("", "<config><a>x</a></config>", "--element config --field a=a -"),
    ];
    for (flags, xml, command) in cases {
        let out = run(&format!("paths {flags}"), xml).out;
        assert_eq!(out.lines().last().unwrap(), format!("  saxifrage records {command}"));
    }
}

#[test]
fn samples_cannot_drive_a_terminal_and_deep_paths_are_counted() {
    assert!(run("paths", "<a>\u{9b}2J\u{202e}</a>").out.contains(r"\u{9b}2J\u{202e}"));
    let outcome = run("paths --json", format!("{}{}", "<a>".repeat(100), "</a>".repeat(100)));
    outcome.says(0, "36 elements and attributes are not listed");
    assert_eq!(outcome.out.lines().count(), 64);
}

#[test]
fn a_suggested_field_keeps_its_path_and_has_a_type_that_children_fit_too() {
    let xml = "<l xmlns:n='u'><e><n:stringLength>1</n:stringLength><a>5</a></e>\
        <e><n:stringLength>2</n:stringLength><a><b>x</b></a></e></l>";
    let out = run("paths", xml.as_bytes()).out;
    assert!(out.contains("--field n_stringLength:int=n:stringLength --field a=a "), "{out}");
}
