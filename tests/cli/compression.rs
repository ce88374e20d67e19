//! Compressed input.

use std::io::Write;
use std::process::Command;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::GzEncoder;

use crate::harness::{Folder, Live, command, run};

fn encoder(xml: &str) -> GzEncoder<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(xml.as_bytes()).unwrap();
    encoder
}

fn gzip(xml: &str) -> Vec<u8> {
    encoder(xml).finish().unwrap()
}

/// A stream that holds all of `xml` and does not end.
fn unfinished(xml: &str) -> Vec<u8> {
    let mut encoder = encoder(xml);
    encoder.flush().unwrap();
    encoder.get_ref().clone()
}

#[test]
fn content_decides_and_not_the_name() {
    let folder = Folder::with(&[("plain.gz", "<r>1</r>")]);
    folder.write("packed.xml", gzip("<r>1</r>"));
    folder.run("check plain.gz packed.xml").is(0, &[], &[]);
    assert_eq!(folder.run("events --buffer-size 1 packed.xml"), folder.run("events plain.gz"));
}

#[test]
fn members_are_read_as_one_stream() {
    let members = [gzip("<f><r>1</r><r"), gzip(""), gzip(">2</r></f>")].concat();
    run("records --element r", members).is(0, &[r#""1""#, r#""2""#], &[]);
}

#[test]
fn a_cut_stream_gives_what_came_before_the_cut() {
    for flags in ["", "--buffer-size 1", "--lenient", "--recover"] {
        let outcome = run(&format!("records --element r {flags}"), unfinished("<f><r>1</r><r>2</r><r>3"));
        assert_eq!(outcome.out, "\"1\"\n\"2\"\n");
        outcome.says(1, ": the gzip stream is cut short\n");
    }
}

#[test]
fn no_cut_goes_unnoticed() {
    let whole = gzip("<r>1</r>");
    for len in 2..whole.len() {
        run("check", &whole[..len]).says(1, "the gzip stream is cut short");
    }
}

#[test]
fn a_wrong_checksum_is_a_fault() {
    let mut bytes = gzip("<r>1</r>");
    let checksum = bytes.len() - 8;
    bytes[checksum] ^= 1;
    run("check", bytes).says(1, "the gzip stream is damaged");
}

#[test]
fn a_live_stream_is_converted_as_it_comes() {
    let mut live = Live::start(command("records --element r -"));
    live.send(unfinished("<f><r>1</r>"));
    live.prints(r#""1""#);
}

#[test]
fn other_formats_are_named() {
    run("check", b"7z\xBC\xAF\x27\x1C").is(
        1,
        &[],
        &["-: this is a 7z archive; pipe a member in through `7z e -so`"],
    );
    run("records --element r --lenient", "PK <r>1</r>").is(0, &[r#""1""#], &["-: 1 repair"]);
}

/// From Python's `zipfile`: `a.xml`, `logo.png`, the ill-formed `d/bad.xml`, and `d/c`.
const ZIP: &str = "\
    UEsDBBQAAAAIAK5MmF1b6lrnEQAAAA8AAAAFAAAAYS54bWyzSbOzKbIztNEvsrPRT7MDAFBLAwQUAAAACACuTJhdpAkHegoAAAAI\
    AAAACAAAAGxvZ28ucG5n6wzwc+flkuICAFBLAwQUAAAACACuTJhdJ+60FBEAAAASAAAACQAAAGQvYmFkLnhtbLNJs7MpsjOy0S8C\
    0Tb6aXYAUEsDBBQAAAAIAK5MmF3JvMJBCgAAAAgAAAADAAAAZC9jsymyM7bRL7IDAFBLAQIUAxQAAAAIAK5MmF1b6lrnEQAAAA8A\
    AAAFAAAAAAAAAAAAAACAAQAAAABhLnhtbFBLAQIUAxQAAAAIAK5MmF2kCQd6CgAAAAgAAAAIAAAAAAAAAAAAAACAATQAAABsb2dv\
    LnBuZ1BLAQIUAxQAAAAIAK5MmF0n7rQUEQAAABIAAAAJAAAAAAAAAAAAAACAAWQAAABkL2JhZC54bWxQSwECFAMUAAAACACuTJhd\
    ybzCQQoAAAAIAAAAAwAAAAAAAAAAAAAAgAGcAAAAZC9jUEsFBgAAAAAEAAQA0QAAAMcAAAAAAA==";

#[test]
fn a_zip_gives_its_members_in_turn_and_messages_name_them() {
    let folder = Folder::with(&[]);
    folder.write("all.zip", BASE64_STANDARD.decode(ZIP).unwrap());
    for flags in ["", "--buffer-size 1", "--jobs 2"] {
        let outcome = folder.run(&format!("records --element r {flags} all.zip"));
        assert_eq!(outcome.out, "\"1\"\n\"2\"\n\"3\"\n");
        outcome.says(1, "all.zip/logo.png: not XML; passed over\nall.zip/d/bad.xml:1:");
    }
}

#[test]
fn junk_after_the_last_member_needs_lenient() {
    let bytes = [&gzip("<r>1</r>")[..], b"cached"].concat();
    run("check", &bytes).says(1, "junk follows the gzip stream; to pass over it, turn on `--lenient`");
    let told = ["-: skipped junk after the compressed data (6 bytes)", "-: 1 repair"];
    run("records --element r --lenient", &bytes).is(0, &[r#""1""#], &told);
}

#[test]
#[ignore = "needs bzip2, xz, zstd, zip and Python"]
fn what_the_real_tools_write_is_read_whole_and_as_far_as_a_cut() {
    let mut random = fastrand::Rng::with_seed(1);
    let numbers: Vec<u64> = (0..20_000).map(|_| random.u64(..)).collect();
    let xml: String = numbers.iter().map(|number| format!("<r>{number}</r>\n")).collect();
    let json: String = numbers.iter().map(|number| format!("\"{number}\"\n")).collect();
    let folder = Folder::with(&[("a.xml", &xml)]);
    let python = |method| {
        format!(
            "python3 -c \"import sys, zipfile; z = zipfile.ZipFile(sys.stdout.buffer, 'w', {method}); z.write('a.xml'); z.close()\""
        )
    };
    let tools = [
        "gzip -c a.xml",
        "bzip2 -1c a.xml",
        "xz -c a.xml",
        "xz -c --block-size=100K --check=sha256 a.xml",
        "zstd -c a.xml",
        "zstd -c --long=31 < a.xml",
        "pzstd -qc a.xml",
        "zip -q - a.xml",
        "zip -q0 - a.xml",
        "zip -q - - < a.xml",
        "zip -q -fz a.zip a.xml && cat a.zip",
        &python(12),
        &python(14),
    ];
    for tool in tools {
        let made = Command::new("sh").args(["-c", tool]).current_dir(folder.path("")).output().unwrap();
        assert!(made.status.success(), "{tool}: {made:?}");
        let whole = run("records --element r --fragments", &made.stdout);
        assert!(whole.code == 0 && whole.out == json, "{tool}: {}", whole.err);
        let cut = run("records --element r --fragments", &made.stdout[..made.stdout.len() * 9 / 10]);
        assert!(cut.code == 1 && cut.err.contains("is cut short"), "{tool}: {}", cut.err);
        // Python's bzip2 holds all of this in one block.
        assert!(
            json.starts_with(&cut.out) && (cut.out.len() > json.len() * 2 / 3 || tool == python(12)),
            "{tool}"
        );
    }
}

#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
#[test]
fn a_lack_of_memory_is_not_blamed_on_the_input() {
    use std::process::{Command, Stdio};

    let with_window_of_2_gib = b"\x28\xB5\x2F\xFD\0\xA8\x21\0\0<r/>";
    let mut capped = Command::new("sh");
    capped.args(["-c", "ulimit -v 1000000; exec \"$0\" check -", env!("CARGO_BIN_EXE_saxifrage")]);
    capped.stdin(Stdio::piped()).stderr(Stdio::piped());
    crate::harness::Outcome::of(&mut capped, with_window_of_2_gib)
        .says(2, "the zstd stream needs more memory than the system gives");
}
