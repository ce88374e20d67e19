//! Which files a document gets to read.

use crate::harness::{Folder, Outcome};

fn library() -> Folder {
    Folder::with(&[
        ("data/book.xml", "<!DOCTYPE r SYSTEM 'dtd/book.dtd'><r>&word;</r>"),
        ("data/dtd/book.dtd", "<!ELEMENT r (#PCDATA)><!ENTITY word SYSTEM 'word.txt'>"),
        ("data/dtd/word.txt", "inside"),
        ("data/reach.xml", "<!DOCTYPE r [<!ENTITY far SYSTEM '../far.txt'>]><r>&far;</r>"),
        ("data/bare.xml", "<r>&word;</r>"),
        ("far.txt", "outside"),
        ("100%25 own.dtd", "<!ELEMENT r (#PCDATA)><!ENTITY word 'own'>"),
    ])
}

const UNREAD: &str = "an entity that was not read stays as written, as does any other; to read them, turn on `--external` or give `--dtd`";

#[test]
fn nothing_external_is_read_by_default_and_records_says_so() {
    let warning = format!("data/book.xml:1:38: {UNREAD}");
    library().run("records --element r data/book.xml").is(0, &[r#""&word;""#], &[&warning]);
    library().run("check data/book.xml").is(0, &[], &[]);
}

#[test]
fn files_are_found_relative_to_what_declares_them() {
    for flag in ["--external", "--validate", "--confine data"] {
        library().run(&format!("records --element r {flag} data/book.xml")).is(0, &[r#""inside""#], &[]);
    }
}

#[test]
fn events_mark_an_external_entity() {
    let outcome = library().run("events --external data/reach.xml");
    let lines: Vec<&str> = outcome.out.lines().skip(4).take(3).collect();
    assert_eq!(
        lines,
        [
            r#"{"type":"entity-start","name":"far","system":"../far.txt"}"#,
            r#"{"type":"text","text":"outside"}"#,
            r#"{"type":"entity-end","name":"far","system":"../far.txt"}"#,
        ]
    );
}

#[test]
fn confine_refuses_what_lies_outside() {
    let outcome = library().run("records --element r --external --confine data data/reach.xml");
    outcome.says(1, "confined");
    assert_eq!(outcome.out, "");
}

#[test]
fn a_given_dtd_stands_in_for_another_or_for_none() {
    let folder = library();
    for flags in ["", "--validate", "--confine data"] {
        for file in ["data/bare.xml", "data/book.xml"] {
            let mut command = folder.command(&format!("records --element r {flags} {file} --dtd"));
            Outcome::of(command.arg("100%25 own.dtd"), b"").is(0, &[r#""own""#], &[]);
        }
    }
}

#[test]
fn a_given_dtd_opens_no_other_file_without_external() {
    let folder = library();
    let outcome = folder.run("records --element r --dtd data/dtd/book.dtd data/reach.xml");
    outcome.says(0, UNREAD);
    assert_eq!(outcome.out, "\"&far;\"\n");
    folder.run("records --element r --external --dtd data/dtd/book.dtd data/bare.xml").is(
        0,
        &[r#""inside""#],
        &[],
    );
}

#[test]
fn an_entity_that_cannot_be_read_is_a_fault_of_the_document() {
    let folder = Folder::with(&[("a.xml", "<!DOCTYPE a SYSTEM 'gone.dtd'><a/>")]);
    folder.run("check --external a.xml").says(1, "gone.dtd");
}
