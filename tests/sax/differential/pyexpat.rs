//! The `expat_trace` example beside pyexpat, down to each error's code, line and column.

use std::ffi::OsStr;
use std::num::NonZeroUsize;

use saxifrage::sax::expat::ErrorCode;

use super::{EXCEPTIONS, Findings, forgive_early_call, oracle, small_chunk, traces};

#[expect(dead_code, reason = "the example's `main`")]
#[path = "../../../examples/expat_trace.rs"]
mod example;

fn compare(namespaces: bool, specified: bool) {
    let mode = [if namespaces { "namespaces" } else { "plain" }, if specified { "specified" } else { "all" }];
    let mut findings = Findings::new(&[EXCEPTIONS]);
    for (file, mut theirs) in traces(["expat", mode[0], mode[1]]) {
        let document = std::fs::read(&file).unwrap();
        for chunk_size in [None, NonZeroUsize::new(small_chunk(&document))] {
            let mode = example::Mode { separator: namespaces.then(|| " ".to_owned()), specified, chunk_size };
            let mut output = Vec::new();
            example::trace(&document, &mode, &mut output).unwrap();
            let ours: Vec<_> = String::from_utf8(output).unwrap().lines().map(str::to_owned).collect();
            forgive_early_call(&ours, &mut theirs, &["ElementDecl", "EntityDecl", "StartCdataSection"]);
            findings.compare(&file, &format!("in chunks of {chunk_size:?}"), &ours, &theirs);
        }
    }
    findings.assert_none();
}

#[test]
#[ignore = "needs Python and SAXIFRAGE_TEST_DATA"]
fn plain_traces_are_equal() {
    compare(false, false);
}

#[test]
#[ignore = "needs Python and SAXIFRAGE_TEST_DATA"]
fn traces_with_a_separator_are_equal() {
    compare(true, false);
}

#[test]
#[ignore = "needs Python and SAXIFRAGE_TEST_DATA"]
fn traces_of_specified_attributes_are_equal() {
    compare(false, true);
}

#[test]
#[ignore = "needs Python and SAXIFRAGE_TEST_DATA"]
fn traces_of_specified_attributes_with_a_separator_are_equal() {
    compare(true, true);
}

#[test]
#[ignore = "needs Python and SAXIFRAGE_TEST_DATA"]
fn error_messages_are_equal() {
    let ours: Vec<_> = ErrorCode::all().take(43).map(ErrorCode::message).collect();
    assert_eq!(ours, oracle([OsStr::new("messages")]).lines().collect::<Vec<_>>());
}
