//! `records --follow` on a log that grows, is truncated and is rotated.

use std::fs;

use crate::harness::{Folder, Live, run};

const RESTART: &str = "log: truncated or replaced; reading it from the start";

/// Follows a log whose root is open, and has seen its first record.
fn following(flags: &str) -> (Folder, Live) {
    let folder = Folder::with(&[("log", "<?xml version='1.0'?>\n<log>\n<r>first</r>\n")]);
    let live = Live::start(folder.command(&format!("records --element r --follow {flags} log")));
    live.prints(r#""first""#);
    (folder, live)
}

#[test]
fn each_record_comes_once_it_is_complete() {
    let (folder, live) = following("");
    folder.append("log", "<r>2</r><r>th");
    live.prints(r#""2""#);
    folder.append("log", "ree</r>");
    live.prints(r#""three""#);
    folder.append("log", "</log>\n<?xml version='1.0'?>\n<log><r>4</r>");
    live.prints(r#""4""#);
}

#[test]
fn a_truncated_file_is_read_anew_without_its_root() {
    let (folder, live) = following("");
    folder.write("log", "");
    live.tells(RESTART);
    folder.append("log", "<r>2</r><r>3</r>");
    live.prints(r#""2""#);
    live.prints(r#""3""#);
}

#[test]
fn a_truncation_is_seen_though_the_file_is_longer_again() {
    let (folder, live) = following("");
    let text = "long ".repeat(50) + "text";
    folder.write("log", format!("<log><r>{text}</r>"));
    live.prints(&format!("{text:?}"));
    live.tells(RESTART);
}

#[test]
fn the_hole_that_a_writer_leaves_after_a_truncation_is_passed_over() {
    let (folder, live) = following("");
    folder.write("log", "\0".repeat(42) + "<r>2</r>");
    live.prints(r#""2""#);
}

#[test]
fn a_rotated_file_is_read_to_its_end_before_its_successor() {
    let (folder, live) = following("");
    fs::rename(folder.path("log"), folder.path("log.1")).unwrap();
    folder.append("log.1", "<r>2</r>");
    live.prints(r#""2""#);
    folder.write("log", "");
    folder.append("log.1", "<r>3</r>");
    live.prints(r#""3""#);
    folder.append("log.1", "<r>4</r>");
    folder.append("log", "<log><r>5</r>");
    live.prints(r#""4""#);
    live.prints(r#""5""#);
    live.tells(RESTART);
}

#[test]
fn a_record_that_a_truncation_cuts_is_reported_and_not_joined_to_the_next() {
    for flags in ["", "--recover"] {
        let (folder, live) = following(flags);
        folder.append("log", "<r>2</r><r><m>lost");
        live.prints(r#""2""#);
        folder.write("log", "<r>3</r>");
        live.prints(r#""3""#);
        live.tells("log:4:19: the input ends inside the element `m`; to repair it, turn on `--lenient`");
    }
}

#[test]
fn a_fault_ends_it_unless_it_recovers() {
    let (folder, mut live) = following("");
    folder.append("log", "<r></x></r><r>3</r>");
    assert_eq!(live.finish(), 1);

    let (folder, live) = following("--recover");
    folder.append("log", "<r></x></r><r>3</r>");
    live.prints(r#""3""#);
}

#[test]
fn repairs_are_told_as_they_come() {
    let (folder, live) = following("--lenient");
    folder.append("log", "<r>&copy;</r>");
    live.prints(r#""©""#);
    live.tells("log:4:4: decoded an HTML entity");
}

#[test]
fn a_pipe_is_followed_to_its_end_and_a_missing_file_not_at_all() {
    run("records --element r --follow", "<r>1</r><r>2</r>").is(0, &[r#""1""#, r#""2""#], &[]);
    Folder::with(&[]).run("records --element r --follow log").says(2, "log: ");
}
