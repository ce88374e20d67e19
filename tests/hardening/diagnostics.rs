//! Messages quote a bounded piece of the input, with control characters escaped.

use saxifrage::{Bump, FileResolver, Options, Parser};

use crate::checks::case::Case;
use crate::checks::{describe, trace};
use crate::outcome::{error_of, files};

/// `{N}` stands for a long name, and `{V}` for a long value with characters that a terminal obeys.
fn filled(pattern: &str) -> String {
    let value = "\u{9B}2J\u{202E}\t\n".repeat(2000);
    pattern.replace("{N}", &"n\u{61C}".repeat(10_000)).replace("{V}", &value)
}

#[test]
fn errors_are_short_and_printable() {
    let patterns = [
        "<{N}></{N}x>",
        "<{N}>",
        "<a {N}='{V}' {N}=''/>",
        "<a xmlns:p='{V}' xmlns:q='{V}' p:{N}='' q:{N}=''/>",
        "<{N}:a/>",
        "<a xmlns:{N}=''/>",
        "<a xmlns:xml='{V}'/>",
        "<a>&{N};</a>",
        "<a>&{N}\u{9B}</a>",
        "<a>{V}\u{1B}[2J{V}</a>",
        "<a/>{V}",
        "<?xml version='{V}'?><a/>",
        "<?xml version='1.0' encoding='{V}'?><a/>",
        "<?xml version='1.0' {N}='{V}'?><a/>",
        "<!DOCTYPE a [<!A{N}>]><a/>",
        "<!DOCTYPE a [<!ELEMENT a {N}>]><a/>",
        "<!DOCTYPE a [<!ATTLIST a b {N} '{V}'>]><a/>",
        "<!DOCTYPE a PUBLIC '{V}' ''><a/>",
        "<!DOCTYPE a [<!ENTITY {N} '&{N};'>]><a>&{N};</a>",
        "<!DOCTYPE a [<!ENTITY {N} '{V}<{N}>'>]><a>&{N};</a>",
        "<!DOCTYPE a [<!ENTITY {N} SYSTEM '{V}'>]><a b='&{N};'/>",
        "<!DOCTYPE a [<!ENTITY {N} SYSTEM '{V}'>]><a>&{N};</a>",
    ];
    let folder = env!("CARGO_TARGET_TMPDIR");
    let options = Options::new().resolver(FileResolver::new(folder).confine_to(folder));
    for pattern in patterns {
        describe::error(&error_of(&filled(pattern), &options).expect(pattern));
    }
    let mislabelled = Options::new().encoding(&filled("{V}"));
    describe::error(&Parser::with_options(b"<a/>", &Bump::new(), mislabelled).find_map(Result::err).unwrap());
}

#[test]
fn violations_are_short_and_printable() {
    let dtd = "<!ELEMENT {N} ({N}a,{N}b,{N}c)><!ELEMENT {N} (#PCDATA|{N}|{N})*><!ENTITY {N} SYSTEM '{V}' NDATA {N}>\
        <!ATTLIST {N} i ID '{V}' j IDREFS '{N}' e ({N}|{N}) #IMPLIED f CDATA #FIXED '{V}' {N} CDATA #REQUIRED \
        n NOTATION ({N}) #IMPLIED u ENTITY #IMPLIED>";
    let xml = filled(
        "<!DOCTYPE {N}x SYSTEM '0'><{N} i='{V}' e='{V}' f='x{V}' n='{V}' u='{N}x' {N}x=''><{N}x/>{V}</{N}>",
    );
    let case = Case {
        document: xml.as_bytes(),
        entities: files(&[&filled(dtd)]),
        validate: true,
        ..Case::default()
    };
    let trace = trace::parser(&case);
    assert!(trace.iter().all(|entry| entry.error.is_none()));
    assert!(trace.iter().filter(|entry| entry.word() == "violation").count() >= 12);
}

#[test]
fn an_excerpt_shows_the_escaped_line_around_the_fault() {
    let error = Parser::new("<a>\nred\t\u{1B}[31m</a>\n", &Bump::new()).find_map(Result::err).unwrap();
    assert_eq!(error.excerpt(), Some(("red ", "\\u{1b}[31m</a>")));
}
