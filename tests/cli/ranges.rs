//! `records --range`.

use std::io::Write;

use crate::harness::{Folder, Live, run};

const LOG: &str = "<log>\n<r>1</r>\n<!-- <r>no</r> -->\n<r><r>2</r></r>\n<r>3</r>\n</log>\n";
const LINES: &str = "\"1\"\n{\"r\":\"2\"}\n\"3\"\n";

#[test]
fn ranges_that_tile_a_file_give_each_record_once() {
    let folder = Folder::with(&[("log", LOG)]);
    for cut in (0..LOG.len() + 5).step_by(4) {
        for flags in ["", "--exact-cuts", "--lenient --jobs 2"] {
            let parts = [format!("..{cut}"), format!("{cut}..")]
                .map(|range| folder.run(&format!("records --element r --range {range} {flags} log")));
            assert!(parts.iter().all(|part| part.code == 0 && part.err.is_empty()), "{parts:?}");
            assert_eq!(parts.map(|part| part.out).concat(), LINES, "{cut} {flags}");
        }
    }
    run("records --element r --range 7..50", LOG).is(0, &[r#"{"r":"2"}"#], &[]);
}

#[test]
fn a_line_is_not_made_up() {
    let folder = Folder::with(&[("log", LOG)]);
    let fields = "records --element r --field at:int=offset() --field line:int=line() --range 40..";
    assert_eq!(folder.run(&format!("{fields} log")).out, "{\"at\":50,\"line\":null}\n");
    assert_eq!(folder.run(&format!("{fields} --exact-cuts log")).out, "{\"at\":50,\"line\":5}\n");
}

#[test]
fn a_guess_that_would_be_wrong_fails_and_names_the_cure() {
    let folder = Folder::with(&[("log", "<f><g n='a'><r/></g><g n='b'><r/></g></f>")]);
    let command = "records --element r --field n=../@n log --range";
    folder.run(&format!("{command} ..20")).says(1, "plan exact cuts by one pass, with `--exact-cuts`");
    folder.run(&format!("{command} 20.. --exact-cuts")).is(0, &[r#"{"n":"b"}"#], &[]);
    folder.run("records --element r log --range ..20").is(0, &["null"], &[]);
    folder.run(&format!("{command} 9..2")).says(2, "the start is past the end");
}

#[test]
fn a_compressed_file_belongs_to_the_first_range() {
    let (folder, mut encoder) =
        (Folder::with(&[]), flate2::write::GzEncoder::new(Vec::new(), Default::default()));
    encoder.write_all(LOG.as_bytes()).unwrap();
    folder.write("log.gz", encoder.finish().unwrap());
    assert_eq!(folder.run("records --element r --range ..1 log.gz").out, LINES);
    folder.run("records --element r --range 1.. log.gz").is(0, &[], &[]);
}

#[test]
fn a_shipper_resumes_a_followed_log() {
    let folder = Folder::with(&[("log", "<log>\n<r>1</r>\n<r>2</r>\n")]);
    let live = Live::start(folder.command("records --element r --follow --range 7.. log"));
    live.prints(r#""2""#);
    folder.append("log", "<r>3</r>");
    live.prints(r#""3""#);

    let rotated = Live::start(folder.command("records --element r --follow --range 1M.. log"));
    rotated.tells("log: truncated or replaced; reading it from the start");
    rotated.prints(r#""1""#);
}

#[test]
fn a_cut_record_in_a_followed_log_holds_up_no_other() {
    let folder = Folder::with(&[("log", "<log>\n<r>1</r>\n<r><m>cut\n<r>3</r>\n")]);
    let live = Live::start(folder.command("records --element r --follow --recover log"));
    live.prints(r#""1""#);
    live.prints(r#""3""#);
    live.mentions("is cut short by the next");
}
