//! Error codes, messages and places. The expected values are those of Expat 2.5.

use std::error::Error as _;

use saxifrage::sax::expat::{ErrorCode, Parser};
use saxifrage::{Limit, Limits, Options};

/// A document, and its error's code, line and column with namespace processing on.
const FAULTS: &[(&[u8], u32, u64, u64)] = &[
    (b"", 3, 1, 0),
    (b"<a>", 3, 1, 3),
    (b"<a>\n<b\nc='1&", 5, 2, 0),
    (b"<a>\xC3", 6, 1, 3),
    (b"<a></b>", 7, 1, 5),
    (b"<a x='1'\n x='2'/>", 8, 2, 1),
    (b"<a/>\n<b/>", 9, 2, 0),
    (b"<a/></a>", 4, 1, 5),
    (b"<a/>x", 9, 1, 4),
    (b"x <a/>", 2, 1, 0),
    (b"<a>&</a>", 4, 1, 4),
    (b"<a>\n]]></a>", 4, 2, 2),
    (b"<a>\xFF</a>", 4, 1, 3),
    (b"<a>\x01</a>", 4, 1, 3),
    (b"<a><!-- -- --></a>", 4, 1, 10),
    (b"<a>&u;</a>", 11, 1, 3),
    (b"<a\nx='&u;'/>", 11, 1, 0),
    (b"<!DOCTYPE a [<!ATTLIST a x CDATA\n'd&u;'>]><a/>", 11, 2, 0),
    (b"<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>", 12, 1, 35),
    (b"<!DOCTYPE a [<!ENTITY e '&e;'>]><a\nx='&e;'/>", 12, 1, 32),
    (b"<!DOCTYPE a [<!ENTITY e '<b>'>]><a>&e;</a>", 13, 1, 35),
    (b"<!DOCTYPE a [<!ENTITY e '&#38;'>]><a x='&e;'/>", 4, 1, 34),
    (b"<!DOCTYPE a [<!ENTITY e 'x&'>]><a/>", 4, 1, 26),
    (b"<!DOCTYPE a [<!ENTITY e '%p;'>]><a/>", 10, 1, 25),
    (b"<!DOCTYPE a []>%p;<a/>", 10, 1, 15),
    (b"<!DOCTYPE a [<!ELEMENT a>]><a/>", 2, 1, 24),
    (b"<a>&#0;</a>", 14, 1, 3),
    (b"<!DOCTYPE a [<!ENTITY e SYSTEM 's' NDATA n>]><a>&e;</a>", 15, 1, 48),
    (b"<!DOCTYPE a [<!ENTITY e SYSTEM 's'>]><a x='&e;'/>", 16, 1, 43),
    (b" <?xml version='1.0'?><a/>", 17, 1, 1),
    (b"<?xml version='1.0' encoding='UTF-16'?><a/>", 19, 1, 30),
    (b"<a><![CDATA[x", 20, 1, 13),
    (b"<p:a/>", 27, 1, 0),
    (b"<a xmlns:p=''/>", 28, 1, 0),
    (b"<?xml version='1.0 '?><a/>", 30, 1, 18),
    (b"<!DOCTYPE a PUBLIC '{' 's'><a/>", 32, 1, 20),
    (b"<a xmlns:xml='u'/>", 38, 1, 0),
    (b"<a xmlns:xmlns='u'/>", 39, 1, 0),
    (b"<a xmlns:p='http://www.w3.org/2000/xmlns/'/>", 40, 1, 0),
    (b"<a xmlns='u v'/>", 2, 1, 0),
    (b"\xEF\xBB\xBF<a></b>", 7, 1, 6),
    (b"\0\r\n", 5, 2, 0),
    (b"<?xml version=\"1.0\"><r/>", 5, 1, 0),
    (b"<?xml version=\"1.0\"><r/><?p?>", 30, 1, 19),
    (b"<?xml versiol n='1.0'?><r/>", 30, 1, 14),
    (b"<!DOCTYPE r [<!ELEMENT r (#PCDATA,x)>]><r/>", 4, 1, 33),
    (b"<!DOCTYPE r [<!ATTLIST r a CDATA #IMPLIED <!-- c -->]><r/>", 2, 1, 42),
    (b"<r><![C<x/>", 5, 1, 3),
    (b"<r>\r", 3, 1, 3),
    (b"<p:q:r>", 4, 1, 4),
    (b"<r a='&u;' b>", 4, 1, 12),
    (b"<r><![CDATA[a]]", 20, 1, 13),
    (b"<r/>x=", 4, 1, 5),
    (b"<!DOC", 5, 1, 0),
];

#[test]
fn faults_have_expats_code_line_and_column_wherever_chunks_are_cut() {
    let mut wrong = Vec::new();
    for &(xml, code, line, column) in FAULTS {
        for size in [1, 3, usize::MAX] {
            let mut parser = Parser::new(()).namespace_separator(" ");
            let fed = xml.chunks(size).try_for_each(|chunk| parser.parse(chunk, false).map(drop));
            let error = fed.and_then(|()| parser.parse([], true)).unwrap_err();
            let found = (error.code().number(), error.line(), error.offset());
            if found != (code, line, column) {
                wrong.push(format!("{} in chunks of {size}: {found:?}", xml.escape_ascii()));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn the_parser_keeps_its_last_error() {
    let mut parser = Parser::new(());
    assert_eq!((parser.error_code(), parser.error_line_number()), (None, None));
    let error = parser.parse("<a>\né</b>", true).unwrap_err();
    assert_eq!((error.to_string(), error.byte_index()), ("mismatched tag: line 2, column 3".to_owned(), 8));
    assert_eq!(parser.error_code(), Some(ErrorCode::TagMismatch));
    assert_eq!(
        [parser.error_line_number(), parser.error_column_number(), parser.error_byte_index()],
        [2, 3, 8].map(Some)
    );
    assert_eq!(
        [parser.current_line_number(), parser.current_column_number(), parser.current_byte_index()],
        [2, 3, 8]
    );
}

#[test]
fn codes_go_to_messages_and_back() {
    assert!(ErrorCode::all().map(ErrorCode::number).eq(1..=44));
    for code in ErrorCode::all() {
        assert_eq!(
            [ErrorCode::from_message(code.message()), ErrorCode::from_number(code.number())],
            [Some(code); 2]
        );
    }
    assert_eq!(
        [ErrorCode::from_number(0), ErrorCode::from_number(45), ErrorCode::from_message("")],
        [None; 3]
    );
    assert_eq!(ErrorCode::NoElements.to_string(), "no element found");
}

#[test]
fn the_source_names_the_option_that_reads_the_file() {
    let error = Parser::new(()).parse("<a/><a>&nbsp;", true).unwrap_err();
    assert!(error.source().unwrap().to_string().contains("`fragments`"));
    assert_eq!(std::io::Error::from(error).to_string(), "junk after document element: line 1, column 4");
    Parser::new(())
        .options(Options::new().fragments(true).lenient(true))
        .parse("<a/><a>&nbsp;", true)
        .unwrap();
}

#[test]
fn limits_and_violations_are_named_in_the_message() {
    let fail = |options, xml: &str| Parser::new(()).options(options).parse(xml, true).unwrap_err();
    let deep = fail(Options::new().limits(Limits::new().with(Limit::Depth, 1)), "<a><b/></a>");
    assert!(deep.code() == ErrorCode::NoMemory && deep.to_string().contains("`depth` limit of 1"), "{deep}");

    let laughs: String =
        (1..10).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10))).collect();
    let bomb = fail(Options::new(), &format!("<!DOCTYPE a [<!ENTITY e0 'x'>{laughs}]><a>&e9;</a>"));
    assert_eq!(bomb.code(), ErrorCode::AmplificationLimitBreach);

    let invalid = fail(Options::new().validate(true), "<!DOCTYPE a []><a/>");
    assert!(invalid.to_string().contains("Element Valid"), "{invalid}");
}
