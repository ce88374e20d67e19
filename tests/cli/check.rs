//! What `check` says, and how it exits.

use crate::harness::{Folder, Outcome, command, run};

#[test]
fn well_formed_files_pass_in_silence() {
    let samples = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/samples");
    let mut check = command("check --fragments feed.xml events.log -");
    Outcome::of(check.current_dir(samples), b"<a/>").is(0, &[], &[]);
}

#[test]
fn a_fault_is_shown_with_its_line_and_a_caret() {
    Folder::with(&[("a.xml", "<a>\n  <b>text</c>\n</a>")]).run("check a.xml").is(1, &[], &[
"a.xml:2:12: the end tag `c` does not match the open element `b`; to repair it, turn on `--lenient`",
"    <b>text</c>",
"             ^"]);
}

#[test]
fn the_caret_allows_for_wide_and_escaped_characters() {
    let outcome = run("check", "<a>\t日本語 \u{1b}[2J</a>");
    let lines: Vec<&str> = outcome.err.lines().skip(1).collect();
    assert_eq!(lines, [r"  <a> 日本語 \u{1b}[2J</a>", "             ^"]);
}

#[test]
fn every_file_is_checked_and_the_worst_status_counts() {
    let folder = Folder::with(&[("good", "<a/>"), ("cut", "<a>"), ("empty", "")]);
    let files_named = |args: &str| {
        let outcome = folder.run(args);
        let heads = outcome.err.lines().filter(|line| !line.starts_with(' '));
        (outcome.code, heads.map(|line| line.split(':').next().unwrap()).collect::<Vec<_>>().join(" "))
    };
    assert_eq!(files_named("check cut good empty good"), (1, "cut empty".into()));
    assert_eq!(files_named("check missing . cut good"), (2, "missing . cut".into()));
}

#[test]
fn hints_name_flags() {
    run("check", "<a/>\n<a/>").is(
        1,
        &[],
        &["-:2:1: a second root element; for a log without a root, turn on `--fragments`", "  <a/>", "  ^"],
    );
    run("check", "<a>Q&A </a>").says(1, "`--lenient`");
    run("check", b"<a>caf\xE9 </a>").says(1, "`--encoding`");
}

#[test]
fn flags_read_what_the_default_refuses() {
    for (flag, xml) in [
        ("--fragments", &b"<a/><a/>"[..]),
        ("--no-namespaces", b"<x:a:b/>"),
        ("--encoding cp1252", b"<a>\x93quoted\x94</a>"),
    ] {
        assert_eq!(run("check", xml).code, 1);
        run(&format!("check {flag}"), xml).is(0, &[], &[]);
    }
}

#[test]
fn repairs_are_counted_for_each_file() {
    let folder =
        Folder::with(&[("one", "<a>&nbsp;</a>"), ("none", "<a/>"), ("two", "<a><b>Q&A </b>1 < 2</a>")]);
    folder.run("check --lenient one none two").is(0, &[], &["one: 1 repair", "two: 2 repairs"]);
}

#[test]
fn each_violation_is_reported_with_its_place() {
    let dtd = "<!DOCTYPE a [<!ELEMENT a (b*)><!ELEMENT b EMPTY><!ATTLIST b id CDATA #REQUIRED>]>";
    let xml = format!("{dtd}\n<a>\n<b/>\n<b id='1'/>\n<b/>\n</a>");
    run("check", &xml).is(0, &[], &[]);
    let outcome = run("check --validate", &xml);
    outcome.is(
        1,
        &[],
        &[
            "-:3:1: `b` lacks its attribute `id` (VC: Required Attribute)",
            "-:5:1: `b` lacks its attribute `id` (VC: Required Attribute)",
        ],
    );
    for other in ["events", "records --element b", "records --element absent"] {
        let told = run(&format!("{other} --validate"), &xml);
        assert_eq!((told.code, &told.err), (1, &outcome.err), "{other}");
    }
}

#[test]
fn a_fault_in_an_entity_names_the_entity() {
    run("check", "<!DOCTYPE a [<!ENTITY e '<b x></b>'>]><a>&e;</a>").says(1, ", in entity `e` at 1:5");
}

#[test]
fn text_pieces_let_text_pass_the_token_limit() {
    let xml = format!("<a>{}</a>", "x".repeat(300_000));
    run("check --limit token-length=100K", &xml).says(1, "token-length");
    run("check --limit token-length=100K --text-pieces 4K", &xml).is(0, &[], &[]);
}
