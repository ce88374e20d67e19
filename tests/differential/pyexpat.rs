//! The `expat_trace` example beside pyexpat, down to each error's code, line and column.

#[expect(dead_code, reason = "the example's `main`")]
#[path = "../../examples/expat_trace.rs"]
mod example;
mod support;

use std::collections::HashMap;
use std::ffi::OsStr;
use std::num::NonZeroUsize;
use std::path::Path;

use saxifrage::sax::expat::{ErrorCode, Parser};

use support::{EXCEPTIONS, Findings, documents, forgive_early_call, oracle, small_chunk, traces};

/// Whether `--specified` could change Python's trace. Without the zeros, UTF-16 shows the word too.
fn may_have_defaults(file: &Path) -> bool {
    let mut bytes = std::fs::read(file).unwrap();
    bytes.retain(|&byte| byte != 0);
    String::from_utf8_lossy(&bytes).contains("ATTLIST")
}

/// Compares with and without `--specified`, each whole and in chunks.
fn compare(separator: Option<&str>) {
    let names = if separator.is_some() { "namespaces" } else { "plain" };
    let with_defaults = documents().into_iter().filter(|file| may_have_defaults(file)).collect();
    let mut only_specified: HashMap<_, _> =
        traces(["expat", names, "specified"], with_defaults).into_iter().collect();
    let mut findings = Findings::new(&[EXCEPTIONS]);
    for (file, mut theirs) in traces(["expat", names, "all"], documents()) {
        let document = std::fs::read(&file).unwrap();
        for specified in [false, true] {
            if specified && let Some(trace) = only_specified.remove(&file) {
                theirs = trace;
            }
            for chunk_size in [None, NonZeroUsize::new(small_chunk(&document))] {
                let mode = example::Mode { separator: separator.map(str::to_owned), specified, chunk_size };
                let mut output = Vec::new();
                example::trace(&document, &mode, &mut output).unwrap();
                let ours: Vec<_> = str::from_utf8(&output).unwrap().lines().collect();
                let mut theirs: Vec<_> = theirs.iter().map(String::as_str).collect();
                forgive_early_call(&ours, &mut theirs, &["ElementDecl", "EntityDecl", "StartCdataSection"]);
                findings.compare(&file, &format!("{mode:?}"), &ours, &theirs);
            }
        }
    }
    findings.assert_none();
}

#[test]
#[ignore = "needs Python and SAXIFRAGE_TEST_DATA"]
fn traces_without_a_separator_are_equal() {
    compare(None);
}

#[test]
#[ignore = "needs Python and SAXIFRAGE_TEST_DATA"]
fn traces_with_a_separator_are_equal() {
    compare(Some(" "));
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA"]
fn the_default_handler_alone_reproduces_each_well_formed_utf_8_document() {
    let mut compared = 0;
    for file in documents() {
        let Ok(document) = std::fs::read_to_string(&file) else { continue };
        let mut parser = Parser::new(String::new()).encoding("UTF-8");
        parser.set_default_handler(|joined, raw, _| {
            joined.push_str(raw);
            Ok(())
        });
        if parser.parse(&document, true).is_ok() {
            assert!(parser.state() == document.trim_start_matches('\u{FEFF}'), "{}", file.display());
            compared += 1;
        }
    }
    assert!(compared > 180, "only {compared} documents");
}

#[test]
#[ignore = "needs Python and SAXIFRAGE_TEST_DATA"]
fn error_messages_are_equal() {
    let ours: Vec<_> = ErrorCode::all().take(43).map(ErrorCode::message).collect();
    assert_eq!(ours, oracle([OsStr::new("messages")]).lines().collect::<Vec<_>>());
}
