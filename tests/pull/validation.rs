//! Validity constraints, under `Options::validate`.

use saxifrage::{Bump, Event, Options, Parser};

use crate::support::{check_body, check_with, run, with_files};

fn validating() -> Options {
    Options::new().validate(true)
}

/// The constraints that a document breaks, which must still be read to its end.
#[track_caller]
fn broken(options: &Options, xml: &str) -> Vec<String> {
    let seen = run(options, xml.as_bytes(), &[]);
    assert!(seen.iter().all(|seen| !seen.event.starts_with('!')), "{xml}: {:?}", seen.last());
    seen.iter()
        .filter_map(|seen| Some(seen.event.strip_prefix("invalid(")?.split_once(")@")?.0.to_owned()))
        .collect()
}

#[test]
fn a_violation_comes_before_its_event_and_reading_goes_on() {
    check_body(
        &validating(),
        "<!DOCTYPE a [<!ELEMENT a (b*)><!ELEMENT b EMPTY><!ATTLIST b k CDATA #REQUIRED>]>\n<a><b/><b k='' x=''/></a>",
        "<a> invalid(Required Attribute)@2:4 <b> </b> invalid(Attribute Value Type)@2:8 <b k='' x=''> </b> </a>",
    );
}

#[test]
fn a_document_without_a_dtd_has_one_violation() {
    assert_eq!(broken(&validating(), "<a k=''><b/>x</a>").len(), 1);
}

#[test]
fn a_dtd_that_cannot_be_read_is_a_violation() {
    assert_ne!(broken(&validating(), "<!DOCTYPE a SYSTEM 'a.dtd' [<!ELEMENT a ANY>]><a/>").len(), 0);
}

#[test]
fn white_space_is_ignorable_only_in_element_content_and_only_when_validating() {
    let xml = "<!DOCTYPE a [<!ELEMENT a (b)><!ELEMENT b (#PCDATA)>]><a>\r\n <b> </b></a>";
    check_body(&validating(), xml, "<a> space'\n ' <b> ' ' </b> </a>");
    check_body(&Options::new(), xml, "<a> '\n ' <b> ' ' </b> </a>");
}

#[test]
fn content_must_match_its_model() {
    for (model, valid, invalid) in [
        ("EMPTY", &[""][..], &[" ", "<!---->", "<?p?>", "&nil;", "<b/>"][..]),
        ("ANY", &["x<b/><a/>"], &["<z/>"]),
        ("(#PCDATA|b)*", &["", "x<b/><![CDATA[]]><b/>"], &["<c/>"]),
        ("(b)", &[" <!----><b/><?p?>&sp;"], &["", "<b/><b/>", "x<b/>", "&#32;<b/>", "<![CDATA[ ]]><b/>"]),
        ("(b,c?,d+)", &["<b/><d/>", "<b/><c/><d/><d/>"], &["<b/><c/>", "<c/><b/><d/>"]),
        ("((b,c)|d)*", &["", "<d/><b/><c/><d/>"], &["<b/><d/>", "<d/><b/>"]),
        ("(b?,(c*)+)+", &["", "<c/><b/><b/><c/>"], &["<d/>"]),
        ("((b,c)|(b,d))", &["<b/><c/>", "<b/><d/>"], &["<b/><b/>"]),
    ] {
        let subset =
            "<!ELEMENT b EMPTY><!ELEMENT c EMPTY><!ELEMENT d EMPTY><!ENTITY nil ''><!ENTITY sp '&#32;'>";
        let broken = |content| {
            broken(&validating(), &format!("<!DOCTYPE a [<!ELEMENT a {model}>{subset}]><a>{content}</a>"))
        };
        valid.iter().for_each(|content| assert_eq!(broken(content), [""; 0], "{content} in {model}"));
        invalid
            .iter()
            .for_each(|content| assert_eq!(broken(content), ["Element Valid"], "{content} in {model}"));
    }
}

#[test]
fn values_must_match_their_declarations() {
    for (declaration, valid, invalid, constraint) in [
        ("ID #IMPLIED", " x ", "1x", "ID"),
        ("ID #IMPLIED", "x", "taken", "ID"),
        ("IDREF #IMPLIED", "taken", "x", "IDREF"),
        ("IDREFS #IMPLIED", "taken  taken", "taken x", "IDREF"),
        ("ENTITY #IMPLIED", "logo", "parsed", "Entity Name"),
        ("ENTITIES #IMPLIED", "logo logo", "logo x", "Entity Name"),
        ("NMTOKEN #IMPLIED", "1:x", "x y", "Name Token"),
        ("NMTOKENS #IMPLIED", "x y", "", "Name Token"),
        ("NOTATION (png) #IMPLIED", "png", "gif", "Notation Attributes"),
        ("(x|y) 'x'", "y", "z", "Enumeration"),
        ("CDATA #FIXED 'x'", "x", "x ", "Fixed Attribute Default"),
    ] {
        let broken = |value| {
            let subset = "<!ELEMENT a ANY><!ELEMENT b EMPTY><!ATTLIST b id ID #REQUIRED>\
                <!NOTATION png SYSTEM ''><!ENTITY logo SYSTEM '' NDATA png><!ENTITY parsed ''>";
            let xml = format!(
                "<!DOCTYPE a [{subset}<!ATTLIST a k {declaration}>]><a k='{value}'><b id='taken'/></a>"
            );
            broken(&validating(), &xml)
        };
        assert_eq!((broken(valid), broken(invalid)), (vec![], vec![constraint.to_owned()]), "{declaration}");
    }
}

#[test]
fn declarations_have_constraints_of_their_own() {
    for (declaration, constraint) in [
        ("<!ELEMENT a EMPTY>", "Unique Element Type Declaration"),
        ("<!ELEMENT b (#PCDATA|a|a)*>", "No Duplicate Types"),
        ("<!ATTLIST a i ID #IMPLIED j ID #IMPLIED>", "One ID per Element Type"),
        ("<!ATTLIST b i ID 'x'>", "ID Attribute Default"),
        ("<!ATTLIST a m NOTATION (n) #IMPLIED o NOTATION (n) #IMPLIED>", "One Notation Per Element Type"),
        ("<!ATTLIST b m NOTATION (n) #IMPLIED><!ELEMENT b EMPTY>", "No Notation on Empty Element"),
        ("<!ATTLIST a m NOTATION (z) #IMPLIED>", "Notation Attributes"),
        ("<!ATTLIST a k (x|x) #IMPLIED>", "No Duplicate Tokens"),
        ("<!ATTLIST b k NMTOKEN '?'>", "Attribute Default Value Syntactically Correct"),
        ("<!ENTITY u SYSTEM '' NDATA z>", "Notation Declared"),
        ("<!NOTATION n SYSTEM ''>", "Unique Notation Name"),
        ("%z;", "Entity Declared"),
    ] {
        let xml = format!("<!DOCTYPE a [<!ELEMENT a ANY><!NOTATION n SYSTEM ''>{declaration}]><a/>");
        assert_eq!(broken(&validating(), &xml), [constraint], "{declaration}");
    }
    assert_eq!(broken(&validating(), "<!DOCTYPE b [<!ELEMENT a ANY>]><a/>"), ["Root Element Type"]);
}

#[test]
fn parameter_entities_must_nest_properly() {
    for (dtd, constraint) in [
        ("<!ENTITY % p 'ANY>'><!ELEMENT a %p;", "Proper Declaration/PE Nesting"),
        ("<!ENTITY % p '(a'><!ELEMENT a %p;)?>", "Proper Group/PE Nesting"),
        ("<!ENTITY % p 'INCLUDE['><![%p;<!ELEMENT a ANY>]]>", "Proper Conditional Section/PE Nesting"),
    ] {
        let options = with_files(&[("a.dtd", dtd)]).validate(true);
        assert_eq!(broken(&options, "<!DOCTYPE a SYSTEM 'a.dtd'><a/>"), [constraint]);
    }
}

#[test]
fn a_standalone_document_may_not_depend_on_external_declarations() {
    let options = with_files(&[("a.dtd", "<!ELEMENT a (a?)><!ATTLIST a k NMTOKEN 'x'>")]).validate(true);
    let broken = |yes, root| {
        broken(
            &options,
            &format!("<?xml version='1.0' standalone='{yes}'?><!DOCTYPE a SYSTEM 'a.dtd'>{root}"),
        )
    };
    assert_eq!(broken("yes", "<a k='y'/>"), [""; 0]);
    for root in ["<a/>", "<a k=' y'/>", "<a k='y'> </a>"] {
        assert_eq!(
            (broken("no", root), broken("yes", root)),
            (vec![], vec!["Standalone Document Declaration".to_owned()])
        );
    }
}

#[test]
fn a_dangling_reference_is_reported_at_the_end_with_the_place_where_it_stood() {
    let xml = "<!DOCTYPE a [<!ELEMENT a ANY><!ATTLIST a r IDREF #IMPLIED>]>\n<a r='x'>\n\n</a>";
    check_body(&validating(), xml, "<a r='x'> '\n\n' invalid(IDREF)@2:1 </a>");
}

#[test]
fn a_violation_inside_an_entity_names_it() {
    let (xml, arena) = ("<!DOCTYPE a [<!ELEMENT a ANY><!ENTITY e 'x <z/>'>]>\n<a>&e;</a>", Bump::new());
    let shown = Parser::with_options(xml, &arena, validating()).find_map(|event| match event.unwrap() {
        Event::Violation(violation) => Some(violation.to_string()),
        _ => None,
    });
    let shown = shown.unwrap();
    assert!(
        shown.contains("`z`") && shown.ends_with("at 2:4, in entity `e` at 1:3 (VC: Element Valid)"),
        "{shown}"
    );
}

#[test]
fn each_record_of_a_log_is_validated_against_the_default_dtd() {
    let options =
        with_files(&[("r.dtd", "<!ELEMENT r EMPTY>")]).default_dtd("r.dtd").validate(true).fragments(true);
    check_with(
        &options,
        "<r/>\n<r>x</r>\n<r/>",
        "enter([dtd]) element(r EMPTY) leave([dtd]) <r> </r> <r> invalid(Element Valid)@2:4 'x' </r> <r> </r>",
    );
}
