//! Each fault's kind, place, message and hint.

use saxifrage::ErrorKind::{self, *};
use saxifrage::{Error, Options};

use crate::support::{check, error, first_error, fragments, lenient};

/// The option that an error's hint names.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Cure {
    Lenient,
    Fragments,
    Nothing,
}

/// Each input has one fault. Its kind, column, and a part of its message.
const FAULTS: &[(&[u8], ErrorKind, u64, &str)] = &[
    (b"", NoRoot, 1, "empty"),
    (b"<!--c--> ", NoRoot, 10, "root"),
    (b"<a><b>", UnclosedElement, 7, "`b`"),
    (b"<a", UnclosedToken, 1, "start tag"),
    (b"<a k='v", UnclosedToken, 1, "start tag"),
    (b"<a></a", UnclosedToken, 4, "end tag"),
    (b"<a><!-- c", UnclosedToken, 4, "comment"),
    (b"<a><?p d", UnclosedToken, 4, "processing instruction"),
    (b"<a>&am", UnclosedToken, 4, "reference"),
    (b"<a><![CDATA[x]]", UnclosedCData, 16, "CDATA"),
    (b"<a>\xE2\x82", UnclosedChar, 4, "character"),
    (b"<a>\x93x</a>", InvalidBytes, 4, "`“` in windows-1252"),
    (b"<a>\x01</a>", IllegalChar, 4, "U+0001"),
    (b"<a>\0</a>", IllegalChar, 4, "U+0000"),
    (b"<a k='\xEF\xBF\xBE'/>", IllegalChar, 7, "U+FFFE"),
    (b"<a><!--\x0C--></a>", IllegalChar, 8, "U+000C"),
    (b"<a><?p \x0B?></a>", IllegalChar, 8, "U+000B"),
    (b"<a><![CDATA[\x1B]]></a>", IllegalChar, 13, "U+001B"),
    (b"<a>&#8;</a>", InvalidCharRef, 4, "U+0008"),
    (b"<a>&#xD800;</a>", InvalidCharRef, 4, "U+D800"),
    (b"<a k='&#x110000;'/>", InvalidCharRef, 7, "U+110000"),
    (b"<a>&#4294967361;</a>", InvalidCharRef, 4, "illegal"),
    (b"<a>R & D</a>", InvalidToken, 7, "&amp;"),
    (b"<a>&#X41;</a>", InvalidToken, 6, "reference"),
    (b"<a k='?x&y=1'/>", InvalidToken, 11, "&amp;"),
    (b"<a>1 < 2</a>", InvalidToken, 7, "&lt;"),
    (b"<a k='<'/>", InvalidToken, 7, "&lt;"),
    (b"<a>]]></a>", InvalidToken, 4, "]]>"),
    (b"<a><!-- -- --></a>", InvalidToken, 11, "--"),
    (b"<a k=1/>", InvalidToken, 6, "quoted"),
    (b"<a k/>", InvalidToken, 5, "`=`"),
    (b"<a k='1'l='2'/>", InvalidToken, 9, "white space"),
    (b"<a></a k>", InvalidToken, 8, "end tag"),
    (b"<a>&nbsp;</a>", UndeclaredEntity, 4, "`nbsp`"),
    (b"<a k='&zork;'/>", UndeclaredEntity, 7, "`zork`"),
    (b"<a><b></a>", TagMismatch, 9, "`b`"),
    (b"<a></ab></a>", TagMismatch, 6, "ab"),
    (b"<a k='1' k='2'/>", DuplicateAttribute, 10, "`k`"),
    (b"<p:a/>", UnboundPrefix, 1, "`p`"),
    (b"<a xmlns:p=''/>", EmptyNamespace, 1, "empty"),
    (b"Warning <a/>", TextOutsideRoot, 1, "root"),
    (b"{}<a/>", InvalidToken, 1, "root"),
    (b"<!-- c", UnclosedToken, 1, "comment"),
    (b"<a/>bye", ContentAfterRoot, 5, "root"),
    (b"<a/></a>", InvalidToken, 5, "root"),
    (b"<a/><![CDATA[]]>", ContentAfterRoot, 5, "root"),
    (b"<a/><a/>", MultipleRoots, 5, "second root"),
    (b" <?xml version='1.0'?><a/>", MisplacedXmlDecl, 2, "declaration"),
    (b"<a><?xml version='1.0'?></a>", MisplacedXmlDecl, 4, "declaration"),
    (b"<a/><?xml version='1.0'?><a/>", ContentAfterRoot, 5, "declaration"),
    (b"<?xml version='2.0'?><a/>", InvalidXmlDecl, 16, "version"),
    (b"<?xml encoding='UTF-8'?><a/>", InvalidXmlDecl, 7, "version"),
    (b"<?xml version='1.0' encoding='UTF-16'?><a/>", EncodingMismatch, 31, "UTF-16"),
    (b"<?xml version='1.0' encoding='runic'?><a/>", UnknownEncoding, 31, "runic"),
    (b"<!DOCTYPE a PUBLIC '{' ''><a/>", InvalidPublicId, 21, "public"),
    (b"<!DOCTYPE a><!DOCTYPE a><a/>", Syntax, 13, "DOCTYPE"),
    (b"<!DOCTYPE a [<!ELEMENT a (b|c,d)>]><a/>", Syntax, 30, "`,`"),
    (b"<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>", RecursiveEntity, 36, "`e`"),
    (b"<!DOCTYPE a [<!ENTITY e '<b>'>]><a>&e;</b></a>", UnbalancedEntity, 36, "inside an element"),
    (b"\x1F\x8B\x08\0\0\0", UnknownEncoding, 1, "gzip"),
];

/// Gathers what is wrong with each row, so that one run shows it all.
fn check_faults(finding: impl Fn(&(&[u8], ErrorKind, u64, &str), &Error) -> Option<String>) {
    let found = FAULTS.iter().filter_map(|row| {
        let error = error(&Options::new(), row.0);
        Some(format!("{}: {error:?}: {}", row.0.escape_ascii(), finding(row, &error)?))
    });
    let found: Vec<_> = found.collect();
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn each_fault_has_its_kind_its_place_and_a_message_with_the_cause() {
    check_faults(|&(_, kind, column, cause), error| {
        let right =
            (error.kind(), error.position().column()) == (kind, column) && error.message().contains(cause);
        (!right).then(|| format!("expected {kind:?} at 1:{column} with {cause}"))
    });
}

#[test]
fn a_hint_names_an_option_exactly_if_that_reads_the_file() {
    check_faults(|row, error| {
        let reads = |options| first_error(&options, row.0).is_none();
        let names = |option| error.hint().is_some_and(|hint| hint.contains(option));
        let cure = match (reads(fragments()), reads(lenient())) {
            (true, _) => Cure::Fragments,
            (_, true) => Cure::Lenient,
            _ => Cure::Nothing,
        };
        let told = match cure {
            Cure::Fragments => names("`fragments`"),
            Cure::Lenient => names("`lenient`"),
            Cure::Nothing => true,
        };
        let misled =
            (names("`fragments`") && !reads(fragments())) || (names("`lenient`") && !reads(lenient()));
        (!told || misled).then(|| format!("the cure is {cure:?}"))
    });
}

#[test]
fn a_hint_never_names_an_option_that_is_on() {
    check_faults(|row, _| {
        [(fragments(), "`fragments`"), (lenient(), "`lenient`")].into_iter().find_map(|(options, name)| {
            first_error(&options, row.0)
                .filter(|error| error.to_string().contains(name))
                .map(|error| error.to_string())
        })
    });
}

#[test]
fn a_files_name_in_place_of_its_content_gets_a_hint_of_its_own() {
    let hint = |xml: &str| error(&Options::new(), xml).hint().unwrap().to_owned();
    for name in ["file.xml", "../dumps/été 2.xml", "/var/log/app.xml", r"C:\My Files\a.xml", "file:///a.xml"]
    {
        assert!(hint(name).starts_with("if this is a file's name, open the file"), "{name}");
    }
    for junk in ["file.xml<a/>", "file.xml\n<a/>", "<a/>file.xml", &format!("{}<a/>", "junk ".repeat(300))] {
        assert_eq!(hint(junk), "to repair it, turn on `lenient`", "{junk}");
    }
}

#[test]
fn events_before_a_fault_are_delivered() {
    check("<a><b k='1'/>\nsome text&oops;</a>", "<a> <b k='1'> </b> '\nsome text'… !UndeclaredEntity@2:10");
    check("<a>cut short", "<a> 'cut short'… !UnclosedElement@1:13");
}

#[test]
fn an_error_displays_its_cause_its_place_and_its_hint() {
    let error = error(&Options::new(), "<é/>\r\n <a/>");
    assert_eq!(
        error.to_string(),
        "a second root element at 2:2; for a log without a root, turn on `fragments`"
    );
    assert_eq!((error.message(), error.position().offset()), ("a second root element", 8));
    assert_eq!(std::io::Error::from(error).kind(), std::io::ErrorKind::InvalidData);
}

#[test]
fn the_excerpt_is_the_faulty_line_split_at_the_fault() {
    let error = error(&Options::new(), "<a>\n  <b k=1/>\n</a>");
    assert_eq!(error.excerpt(), Some(("  <b k=", "1/>")));
}
