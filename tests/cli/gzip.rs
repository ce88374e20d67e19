//! Compressed input.

use std::io::Write;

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
    run("check", "BZh91AY&SY").is(1, &[], &["-: this is bzip2 data; pipe it in through `bzip2 -dc`"]);
    run("check", b"PK\x03\x04\x14\0").says(1, "zip archive");
    run("records --element r --lenient", "PK <r>1</r>").is(0, &[r#""1""#], &["-: 1 repair"]);
}
