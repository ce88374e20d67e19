//! Error codes, messages and places. The expected values are those of Expat 2.5.

use std::error::Error as _;

use saxifrage::sax::expat::{ErrorCode, Parser};
use saxifrage::{Limit, Limits, Options};

/// A document, and its error's code, line and column with namespace processing on.
const FAULTS: &[(&[u8], u32, u64, u64)] = &[
//FAULTS
];

#[test]
fn faults_have_expats_code_line_and_column_wherever_chunks_are_cut() {
    for &(xml, code, line, column) in FAULTS {
        for size in [1, 3, usize::MAX] {
            let mut parser = Parser::new(()).namespace_separator(" ");
            let fed = xml.chunks(size).try_for_each(|chunk| parser.parse(chunk, false).map(drop));
            let error = fed.and_then(|()| parser.parse([], true)).unwrap_err();
            let found = (error.code().number(), error.line(), error.offset());
            assert_eq!(found, (code, line, column), "{} in chunks of {size}", xml.escape_ascii());
        }
    }
}

#[test]
fn the_parser_keeps_its_last_error() {
    let mut parser = Parser::new(());
    assert_eq!((parser.error_code(), parser.error_line_number()), (None, None));
    let error = parser.parse("<a>\né</b>", true).unwrap_err();
    assert_eq!((error.to_string(), error.byte_index()), ("mismatched tag: line 2, column 3".to_owned(), 8));
    assert_eq!(parser.error_code(), Some(ErrorCode::TagMismatch));
    assert_eq!([parser.error_line_number(), parser.error_column_number(), parser.error_byte_index()], [2, 3, 8].map(Some));
    assert_eq!([parser.current_line_number(), parser.current_column_number(), parser.current_byte_index()], [2, 3, 8]);
}

#[test]
fn codes_go_to_messages_and_back() {
    assert!(ErrorCode::all().map(ErrorCode::number).eq(1..=44));
    for code in ErrorCode::all() {
        assert_eq!([ErrorCode::from_message(code.message()), ErrorCode::from_number(code.number())], [Some(code); 2]);
    }
    assert_eq!([ErrorCode::from_number(0), ErrorCode::from_number(45), ErrorCode::from_message("")], [None; 3]);
    assert_eq!(ErrorCode::NoElements.to_string(), "no element found");
}

#[test]
fn the_source_names_the_option_that_reads_the_file() {
    let error = Parser::new(()).parse("<a/><a>&nbsp;", true).unwrap_err();
    assert!(error.source().unwrap().to_string().contains("`fragments`"));
    assert_eq!(std::io::Error::from(error).to_string(), "junk after document element: line 1, column 4");
    Parser::new(()).options(Options::new().fragments(true).lenient(true)).parse("<a/><a>&nbsp;", true).unwrap();
}

#[test]
fn limits_and_violations_are_named_in_the_message() {
    let fail = |options, xml: &str| Parser::new(()).options(options).parse(xml, true).unwrap_err();
    let deep = fail(Options::new().limits(Limits::new().with(Limit::Depth, 1)), "<a><b/></a>");
    assert!(deep.code() == ErrorCode::NoMemory && deep.to_string().contains("`depth` limit of 1"), "{deep}");

    let laughs: String = (1..10).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10))).collect();
    let bomb = fail(Options::new(), &format!("<!DOCTYPE a [<!ENTITY e0 'x'>{laughs}]><a>&e9;</a>"));
    assert_eq!(bomb.code(), ErrorCode::AmplificationLimitBreach);

    let invalid = fail(Options::new().validate(true), "<!DOCTYPE a []><a/>");
    assert!(invalid.to_string().contains("Element Valid"), "{invalid}");
}
