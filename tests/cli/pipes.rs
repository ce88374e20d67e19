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

#[test]
#[cfg(target_os = "linux")]
fn output_that_cannot_be_written_is_never_success() {
    for args in ["events -", "records --element a -", "records --element a --jobs 2 -", "--help", "--version"]
    {
        let full = std::fs::File::options().write(true).open("/dev/full");
        for output in [full, std::fs::File::open("/dev/null")] {
            let mut command = command(args);
            command.stdout(output.unwrap());
            crate::harness::Outcome::of(&mut command, b"<a/>").says(2, "error: writing the output failed");
        }
    }
}

#[test]
#[cfg(unix)]
fn streams_in_non_blocking_mode_are_waited_for() {
    use std::os::fd::OwnedFd;
    use std::os::unix::net::UnixStream;

    let [(mut input, stdin), (output, stdout)] = [(); 2].map(|()| UnixStream::pair().unwrap());
    stdin.set_nonblocking(true).unwrap();
    stdout.set_nonblocking(true).unwrap();
    let mut records = command("records --element r -");
    let mut child = records.stdin(OwnedFd::from(stdin)).stdout(OwnedFd::from(stdout)).spawn().unwrap();
    drop(records);
    let (text, pause) = ("x".repeat(2 << 20), std::time::Duration::from_millis(200));
    std::thread::sleep(pause);
    write!(input, "<r>{text}</r>").unwrap();
    drop(input);
    std::thread::sleep(pause);
    assert!(std::io::read_to_string(output).unwrap() == format!("\"{text}\"\n"));
    assert!(child.wait().unwrap().success());
}

#[test]
#[cfg(unix)]
fn with_jobs_records_and_a_fault_do_not_wait_for_later_input() {
    for jobs in [2, 16] {
        let mut records = Live::start(command(&format!("records --element r --jobs {jobs} -")));
        records.send("<f><r>first</r><r>");
        records.prints(r#""first""#);
        records.send("second</r>");
        records.prints(r#""second""#);
        for round in 0..2 {
            let texts: Vec<String> = (0..4000).map(|number| format!("{round} {number:0100}")).collect();
            records.send(texts.iter().map(|text| format!("<r>{text}</r>\n")).collect::<String>());
            texts.iter().for_each(|text| records.prints(&format!("{text:?}")));
        }
        records.send("<r></x>");
        assert_eq!(records.ends(), 1);
    }
}
