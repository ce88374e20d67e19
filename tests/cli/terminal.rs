//! What reaches a terminal: the progress bar, and the names of files.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;

use rustix::pty::{self, OpenptFlags};

use crate::harness::{Folder, Outcome};

/// What the command writes to a standard error that is a terminal.
fn on_terminal(folder: &Folder, args: &str) -> String {
    let screen = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    pty::grantpt(&screen).and_then(|()| pty::unlockpt(&screen)).unwrap();
    let name = pty::ptsname(&screen, Vec::new()).unwrap();
    let terminal = File::options().write(true).open(OsStr::from_bytes(name.as_bytes())).unwrap();
    let mut child = folder.command(args).env("TERM", "xterm").stderr(terminal).spawn().unwrap();
    let mut shown = Vec::new();
    // Linux ends the stream with an error.
    let _ = File::from(screen).read_to_end(&mut shown);
    assert!(child.wait().unwrap().success());
    String::from_utf8(shown).unwrap()
}

#[test]
fn the_bar_shows_for_a_long_input_on_a_terminal_and_is_then_erased() {
    let record = format!("<r>{}</r>", "x".repeat((1 << 16) - 7));
    let folder = Folder::with(&[("long", &record.repeat(40 << 4)), ("short", "<r/>")]);
    let shown = on_terminal(&folder, "check --fragments long");
    assert!(shown.contains("% of 40.00 MiB") && shown.ends_with("\x1b[2K"), "{shown:?}");
    assert_eq!(on_terminal(&folder, "check short"), "");
    folder.run("check --fragments long").is(0, &[], &[]);
    let shown = on_terminal(&folder, "records --fragments --element none long long");
    assert!(shown.contains("% of 80.00 MiB") && !shown.contains("% of 40.00 MiB"), "{shown:?}");
}

#[test]
fn file_names_cannot_drive_the_terminal() {
    let folder = Folder::with(&[]);
    let check = |name: &[u8]| Outcome::of(folder.command("check").arg(OsStr::from_bytes(name)), b"");
    check(b"\x1b[2J\n\xFF\xE2\x80\xAE \xC3\xA9.xml").says(2, r"\u{1b}[2J\n\xff\u{202e} é.xml: ");
    let mistaken_for_a_flag = check(b"--\x1b[2J\x07");
    assert!(mistaken_for_a_flag.code == 2 && !mistaken_for_a_flag.err.contains(['\x1b', '\x07']));
}
