//! Slow, closed and failing streams.

use std::io::Write;

use crate::harness::{Live, command};

#[test]
fn output_is_flushed_before_waiting_for_input() {
    let mut records = Live::start(command("records --element r -"));
    records.send("<f><r>1</r><r>");
    records.prints(r#""1""#);
    records.send("2</r>");
    records.prints(r#""2""#);
    records.send("</f>");
    assert_eq!(records.finish(), 0);

    let mut events = Live::start(command("events -"));
    events.send("<feed>");
    events.prints(r#"{"type":"start","name":"feed","attributes":[]}"#);
}

#[test]
fn a_closed_pipe_ends_an_endless_run_quietly() {
    for args in ["events --fragments -", "records --element r --fragments -"] {
        let mut child = command(args).spawn().unwrap();
        drop(child.stdout.take());
        let mut stdin = child.stdin.take().unwrap();
        while stdin.write_all(b"<r>1</r>").is_ok() {}
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_io_error() {
    let mut events = command("events -");
    events.stdout(std::fs::File::options().write(true).open("/dev/full").unwrap());
    crate::harness::Outcome::of(&mut events, b"<a/>").says(2, "error: writing the output failed");
}
