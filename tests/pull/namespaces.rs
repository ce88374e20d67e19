//! Namespaces in XML 1.0: scopes, constraints, and turning them off.

use saxifrage::{Bump, Event, Options, Parser};

use crate::support::{check, check_body, check_with};

#[test]
fn the_default_namespace_covers_elements_but_not_attributes() {
    check(
        "<a xmlns='urn:d' k='1'><b k='2'/></a>",
        "<a{urn:d} xmlns='urn:d' k='1'> <b{urn:d} k='2'> </b{urn:d}> </a{urn:d}>",
    );
}

#[test]
fn a_declaration_covers_the_whole_tag_that_it_stands_in() {
    check("<p:a p:k='1' xmlns:p='urn:p'/>", "<p:a{urn:p} p:k{urn:p}='1' xmlns:p='urn:p'> </p:a{urn:p}>");
}

#[test]
fn an_inner_declaration_hides_an_outer_one_until_its_element_ends() {
    check(
        "<a xmlns:p='1'><p:b xmlns:p='2'><p:c/></p:b><p:b xmlns:p='3'/><p:d/></a>",
        "<a xmlns:p='1'> <p:b{2} xmlns:p='2'> <p:c{2}> </p:c{2}> </p:b{2}> <p:b{3} xmlns:p='3'> </p:b{3}> \
         <p:d{1}> </p:d{1}> </a>",
    );
}

#[test]
fn an_empty_default_namespace_ends_the_outer_one() {
    check(
        "<a xmlns='1'><b xmlns=''><c/></b><d/></a>",
        "<a{1} xmlns='1'> <b xmlns=''> <c> </c> </b> <d{1}> </d{1}> </a{1}>",
    );
}

#[test]
fn a_namespace_is_a_normalised_value() {
    check("<a xmlns='x&amp;\ty'/>", "<a{x& y} xmlns='x& y'> </a{x& y}>");
}

#[test]
fn the_prefix_xml_needs_no_declaration_but_may_have_one() {
    const XML: &str = "http://www.w3.org/XML/1998/namespace";
    check("<a xml:lang='fi'/>", &format!("<a xml:lang{{{XML}}}='fi'> </a>"));
    check(format!("<a xmlns:xml='{XML}'/>"), &format!("<a xmlns:xml='{XML}'> </a>"));
}

#[test]
fn names_that_only_begin_like_a_declaration_are_attributes() {
    check(
        "<a xmlnsx='1' xmlns:xmlx='u' xmlx:xmlns='2'/>",
        "<a xmlnsx='1' xmlns:xmlx='u' xmlx:xmlns{u}='2'> </a>",
    );
}

#[test]
fn a_prefix_is_unbound_outside_its_scope() {
    check("<a><b xmlns:p='u'/><p:c/></a>", "<a> <b xmlns:p='u'> </b> !UnboundPrefix@1:20");
    check("<a p:k='1'/>", "!UnboundPrefix@1:1");
}

#[test]
fn attributes_must_differ_once_prefixes_are_resolved() {
    check("<a xmlns:p='u' xmlns:q='u' p:k='' q:k=''/>", "!DuplicateAttribute@1:1");
    check("<a xmlns:p='u' xmlns:p='u'/>", "!DuplicateAttribute@1:16");
    check("<a xmlns='u' xmlns:p='u' k='' p:k=''/>", "<a{u} xmlns='u' xmlns:p='u' k='' p:k{u}=''> </a{u}>");
}

#[test]
fn an_end_tag_must_repeat_the_prefix_as_written() {
    check("<p:a xmlns:p='u' xmlns:q='u'></q:a>", "<p:a{u} xmlns:p='u' xmlns:q='u'> !TagMismatch@1:32");
}

#[test]
fn reserved_prefixes_and_namespaces_cannot_be_rebound() {
    check("<a xmlns:xml='u'/>", "!ReservedPrefixXml@1:1");
    check("<a xmlns:xmlns='u'/>", "!ReservedPrefixXmlns@1:1");
    check("<a xmlns:p='http://www.w3.org/XML/1998/namespace'/>", "!ReservedNamespace@1:1");
    check("<a xmlns='http://www.w3.org/2000/xmlns/'/>", "!ReservedNamespace@1:1");
    check("<a xmlns:p=''/>", "!EmptyNamespace@1:1");
}

#[test]
fn only_namespaces_restrict_colons() {
    let off = Options::new().namespaces(false);
    for xml in [
        "<:a/>",
        "<a:/>",
        "<a:b:c xmlns:a='u'/>",
        "<a:1 xmlns:a='u'/>",
        "<a xmlns:='u'/>",
        "<a xmlns:p='u' p::k=''/>",
        "<xmlns:a/>",
        "<?p:i?><a/>",
        "<!DOCTYPE a [<!ENTITY e:f ''>]><a/>",
        "<!DOCTYPE a [<!NOTATION n:o SYSTEM ''>]><a/>",
        "<!DOCTYPE a [<!ELEMENT a:b:c ANY>]><a/>",
    ] {
        crate::support::error(&Options::new(), xml);
        assert!(crate::support::first_error(&off, xml).is_none(), "{xml}");
    }
}

#[test]
fn with_namespaces_off_a_declaration_is_an_attribute() {
    let (off, xml) = (Options::new().namespaces(false), "<p:a xmlns='u' xmlns:q='' r:k='1'/>");
    check_with(&off, xml, "<p:a xmlns='u' xmlns:q='' r:k='1'> </p:a>");
    let arena = Bump::new();
    let Some(Ok(Event::Start(tag))) = Parser::with_options(xml, &arena, off).next() else {
        panic!("no start tag")
    };
    assert_eq!((tag.name().prefix(), tag.name().local()), (None, "p:a"));
    assert_eq!((tag.attributes().len(), tag.namespace_decls().len()), (3, 0));
}

#[test]
fn declarations_are_reported_apart_from_attributes() {
    let arena = Bump::new();
    let xml = "<p:a k='1' xmlns='urn:d' p:k='2' xmlns:p='urn:p'/>";
    let Some(Ok(Event::Start(tag))) = Parser::new(xml, &arena).next() else { panic!("no start tag") };
    let names: Vec<_> = tag.attributes().map(|a| (a.name().prefix(), a.name().local())).collect();
    assert_eq!(names, [(None, "k"), (Some("p"), "k")]);
    let declared: Vec<_> = tag.namespace_decls().iter().map(|d| (d.prefix(), d.uri(), d.index())).collect();
    assert_eq!(declared, [(None, "urn:d", 1), (Some("p"), "urn:p", 3)]);
    assert_eq!(["", "urn:p", "urn:d"].map(|uri| tag.attribute_ns(uri, "k")), [Some("1"), Some("2"), None]);
}

#[test]
fn a_default_from_the_dtd_binds_a_namespace() {
    check_body(
        &Options::new(),
        "<!DOCTYPE a [<!ATTLIST a p:k CDATA '1' xmlns:p CDATA 'u' xmlns CDATA #FIXED 'd'>]><a><p:b/></a>",
        "<a{d} p:k{u}~'1' xmlns:p~'u' xmlns~'d'> <p:b{u}> </p:b{u}> </a{d}>",
    );
}

#[test]
fn many_prefixes_keep_their_own_namespaces() {
    let declared: String = (0..40).map(|n| format!(" xmlns:p{n}='u{n}'")).collect();
    let used: String = (0..40).map(|n| format!("<p{n}:b/>")).collect();
    let expected: String = (0..40).map(|n| format!("<p{n}:b{{u{n}}}> </p{n}:b{{u{n}}}> ")).collect();
    check(format!("<a{declared}>{used}</a>"), &format!("<a{declared}> {expected}</a>"));
}
