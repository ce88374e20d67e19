//! `records --jobs` says and prints what `records` does.

use crate::harness::run;

/// Several batches of records, with `odd` twice among them.
fn log(odd: &str) -> String {
    let record = |n: usize| format!("<r n='{n}'><m>caf\u{e9} {n}</m><!--><r>decoy</r>--><m/></r>\n");
    let part: String = (0..10_000).map(record).collect();
    format!("{part}{odd}{part}{odd}{part}")
}

#[track_caller]
fn agrees(flags: &str, input: &[u8], code: i32, records: usize) {
    let alone = run(&format!("records --element r {flags}"), input);
    assert_eq!((alone.code, alone.out.lines().count()), (code, records), "{}", alone.err);
    for jobs in [0, 3] {
        let together = run(&format!("records --element r --jobs {jobs} {flags}"), input);
        assert_eq!((together.code, &together.err), (alone.code, &alone.err));
        assert!(together.out == alone.out, "the output differs with {jobs} jobs");
    }
}

#[test]
fn rooted_rootless_and_utf_16_logs_give_the_same_lines() {
    agrees("", format!("<f>{}</f>", log("<x/>")).as_bytes(), 0, 30_000);
    agrees("--fragments", log("").as_bytes(), 0, 30_000);
    agrees("--fragments", &log("").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), 0, 30_000);
    agrees("", b"<f/>", 0, 0);
}

#[test]
fn faults_repairs_and_counts_are_told_alike() {
    let damaged = log("<r>Q&A </r>\n");
    agrees("--fragments", damaged.as_bytes(), 1, 10_000);
    agrees("--fragments --recover", damaged.as_bytes(), 1, 30_000);
    agrees("--fragments --lenient", damaged.as_bytes(), 0, 30_002);
    agrees("--lenient", damaged.as_bytes(), 0, 30_002);
}

#[test]
fn large_records_and_unread_entities_are_told_alike() {
    let large = log(&format!("<r>{}</r>", "x".repeat(2000)));
    agrees("--fragments --limit record-size=1K", large.as_bytes(), 1, 10_000);
    agrees("--fragments --limit record-size=1K --recover", large.as_bytes(), 1, 30_000);
    agrees("", format!("<!DOCTYPE f SYSTEM 'f.dtd'><f>{}</f>", log("<r>&e;</r>")).as_bytes(), 0, 30_002);
}

#[test]
fn changes_of_encoding_are_followed_on_any_number_of_threads() {
    let filler = "x".repeat(200);
    let wide: Vec<u8> =
        format!("\u{FEFF}<r>Ł{filler}</r>").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let legacy =
        [b"<?xml version='1.0' encoding='windows-1251'?><r>\xE4\xE0", filler.as_bytes(), b"</r>"].concat();
    let mut stream = [&wide[..], &legacy, "<?xml version='1.0'?><r>é</r>".as_bytes()].concat().repeat(800);
    let fault = stream.len();
    stream.extend(b"<r></x>");
    let expected = format!("\"Ł{filler}\"\n\"да{filler}\"\n\"é\"\n").repeat(800);
    for jobs in [1, 3] {
        let outcome =
            crate::harness::run(&format!("records --element r --fragments --recover --jobs {jobs}"), &stream);
        assert!(outcome.out == expected, "{}", outcome.err);
        outcome.says(1, &format!("skipped bytes {fault}..{}", stream.len()));
    }
}
