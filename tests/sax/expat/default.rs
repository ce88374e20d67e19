//! The Default and DefaultExpand handlers.

use saxifrage::Options;
use saxifrage::sax::expat::Callback::*;

use super::{calls, parser};

const EVERYTHING: &str = "<?xml version='1.0' ?>\r\n<!--c--><!DOCTYPE a PUBLIC 'p' 's' [\n <!ELEMENT a ( b , c )>
    <!ATTLIST a x CDATA 'd' y ID #IMPLIED><!ATTLIST a><!ENTITY e '<b/>v'><!ENTITY e 'again'><!ENTITY x SYSTEM 'x'>
    <!NOTATION n SYSTEM 'n'><?p?><!ENTITY % p '<!--in-->'> %p; <!ENTITY late 'l'> ] >
    <a  xmlns:p = 'u' x=\"&amp;&unknown;\">t\r\n&lt;&#65;&e;&x;&unknown;<b /><![CDATA[\r<]]><![CDATA[]]></a >\n<?z?> ";

#[test]
fn with_default_alone_its_calls_joined_are_the_input() {
    for size in [1, 2, 7, EVERYTHING.len()] {
        for mut parser in [
            parser(&[Default]),
            parser(&[Default]).namespace_separator(" "),
            parser(&[Default]).options(Options::new().text_pieces(1)),
        ] {
            EVERYTHING.as_bytes().chunks(size).for_each(|chunk| _ = parser.parse(chunk, false).unwrap());
            let joined: String = calls(parser, "").iter().map(|call| &call[1..]).collect();
            assert_eq!(joined, EVERYTHING);
        }
    }
}

#[test]
fn default_gets_only_what_has_no_handler() {
    let with = |callbacks| calls(parser(callbacks), "<a><b/>&lt;<![CDATA[c]]></a>");
    assert_eq!(with(&[Default, CharacterData]), ["~<a>", "~<b/>", "<", "~<![CDATA[", "c", "~]]>", "~</a>"]);
    assert_eq!(
        with(&[Default, StartElement, StartCdataSection]),
        ["<a>", "<b>", "~&lt;", "cdata", "~c", "~]]>", "~</a>"]
    );
    assert_eq!(
        with(&[Default, EndElement, EndCdataSection]),
        ["~<a>", "</b>", "~&lt;", "~<![CDATA[", "~c", "end cdata", "</a>"]
    );
}

#[test]
fn the_doctype_handlers_take_their_parts() {
    let with = |callbacks| calls(parser(callbacks), "<!DOCTYPE a [ <!--c-->]><a/>");
    assert_eq!(with(&[Default, StartDoctypeDecl]), ["doctype a None true", "~ ", "~<!--c-->", "~>", "~<a/>"]);
    assert_eq!(with(&[Default, EndDoctypeDecl, Comment])[2..5], ["comment c", "~]", "end doctype"]);
}

#[test]
fn default_keeps_entities_from_expanding_and_default_expand_does_not() {
    let with = |callbacks| {
        let calls = calls(parser(callbacks), "<!DOCTYPE a [<!ENTITY e '2<b/>'>]><a>1&e;3</a>");
        calls[calls.iter().position(|call| call == "~<a>").unwrap() + 1..calls.len() - 1].to_vec()
    };
    assert_eq!(with(&[Default, CharacterData]), ["1", "~&e;", "3"]);
    assert_eq!(with(&[Default, SkippedEntity]), ["~1", "skipped e false", "~3"]);
    assert_eq!(with(&[DefaultExpand]), ["~1", "~2", "~<b/>", "~3"]);
    assert_eq!(
        with(&[Default, DefaultExpand, CharacterData]),
        ["1", "2", "~<b/>", "3"],
        "the later one counts"
    );
}
