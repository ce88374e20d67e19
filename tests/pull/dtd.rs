//! Declarations as events, and what the internal subset does to attributes.

use saxifrage::{AttributeType, Bump, ContentKind, Event, Options, Parser, Quantifier, Selector};

use crate::support::{check, check_body};

#[track_caller]
fn check_subset(subset: &str, expected: &str) {
    check(format!("<!DOCTYPE a [{subset}]><a/>"), &format!("doctype(a) {expected} /doctype <a> </a>"));
}

#[test]
fn a_doctype_gives_its_name_and_identifiers_and_nothing_external_is_read() {
    check("<!DOCTYPE a><a/>", "doctype(a) /doctype <a> </a>");
    check("<!DOCTYPE a[]><a/>", "doctype(a) /doctype <a> </a>");
    check(
        "<!DOCTYPE a SYSTEM \"<[>.dtd\" ><a/>",
        "doctype(a system'<[>.dtd') skipped([dtd]) /doctype <a> </a>",
    );
    check(
        "<!DOCTYPE a PUBLIC ' -//x\r\n y ' 's'[ ] ><a/>",
        "doctype(a public'-//x y' system's') skipped([dtd]) /doctype <a> </a>",
    );
}

#[test]
fn element_declarations_give_their_content_models() {
    check_subset(
        "<!ELEMENT a EMPTY><!ELEMENT b ANY><!ELEMENT c (#PCDATA)><!ELEMENT d ( #PCDATA | a | b )*>\
         <!ELEMENT e ( a , ( b | c+ )* , (d)? )+ >",
        "element(a EMPTY) element(b ANY) element(c (#PCDATA)) element(d (#PCDATA|a|b)*) element(e (a,(b|c+)*,(d)?)+)",
    );
}

#[test]
fn a_content_model_is_a_tree() {
    let arena = Bump::new();
    let event = Parser::new("<!DOCTYPE a [<!ELEMENT a ((b|c)*,d?)>]>", &arena).nth(1);
    let Some(Ok(Event::ElementDecl(decl))) = event else { panic!("{event:?}") };
    let children: Vec<_> =
        decl.model().children().map(|c| (c.kind(), c.quantifier(), c.name(), c.children().count())).collect();
    assert_eq!(decl.model().kind(), ContentKind::Sequence);
    assert_eq!(
        children,
        [
            (ContentKind::Choice, Quantifier::ZeroOrMore, None, 2),
            (ContentKind::Name, Quantifier::Optional, Some("d"), 0)
        ]
    );
}

#[test]
fn an_attribute_list_gives_one_event_for_each_attribute() {
    check_subset(
        "<!ATTLIST b i ID #REQUIRED e ( x | 1y ) 'x' n NOTATION (png) #IMPLIED t NMTOKENS #FIXED ' u  v '>\
         <!ATTLIST b><!ATTLIST b i CDATA '>&lt;'>",
        "attlist(b i ID required) attlist(b e (x|1y) 'x') attlist(b n NOTATION(png) implied) \
         attlist(b t NMTOKENS fixed'u v') attlist(b i CDATA '><' duplicate)",
    );
}

#[test]
fn entity_and_notation_declarations_give_their_values_and_identifiers() {
    check_subset(
        "<!ENTITY e 'x&#60;&amp;&f;\r\n'><!ENTITY % e \"'\"><!ENTITY f SYSTEM 'f.xml'>\
         <!ENTITY g PUBLIC 'p' 'g.png' NDATA png><!NOTATION png PUBLIC 'p'><!NOTATION svg SYSTEM 's'>",
        "entity(e 'x<&amp;&f;\n') entity(%e ''') entity(f system'f.xml') entity(g public'p' system'g.png' ndata'png') \
         notation(png public'p') notation(svg system's')",
    );
}

#[test]
fn comments_and_instructions_in_the_subset_may_hold_anything() {
    check_subset("<!-- ]> ' %p; --> <?p ]> \"?>", "comment' ]> ' %p; ' pi(p ']> \"')");
}

#[test]
fn defaults_follow_the_written_attributes_and_the_first_declaration_counts() {
    check_body(
        &Options::new(),
        "<!DOCTYPE a [<!ATTLIST b x CDATA '1' y CDATA #FIXED '2' z CDATA #IMPLIED><!ATTLIST b x CDATA '3' z CDATA '4'>]>\
         <a><b/><b w='5' x='6'/></a>",
        "<a> <b x~'1' y~'2'> </b> <b w='5' x='6' y~'2'> </b> </a>",
    );
}

#[test]
fn a_value_of_any_declared_type_but_cdata_has_its_spaces_collapsed() {
    check_body(
        &Options::new(),
        "<!DOCTYPE a [<!ATTLIST a c CDATA #IMPLIED t NMTOKENS #IMPLIED>]><a c=' x  y ' t='\tx &#32;y&#10; ' u=' z '/>",
        "<a c=' x  y ' t='x y\n' u=' z '> </a>",
    );
}

#[test]
fn an_attribute_knows_its_declared_type() {
    let (xml, arena) = ("<!DOCTYPE a [<!ATTLIST a i ID #IMPLIED d (x) 'x'>]><a u='' i='k'/>", Bump::new());
    let tag = Parser::new(xml, &arena).next_element(&Selector::name("a")).unwrap().unwrap();
    let types: Vec<_> = tag.attributes().map(|a| a.declared_type()).collect();
    assert_eq!(types, [None, Some(AttributeType::Id), Some(AttributeType::Enumeration)]);
}

#[test]
fn a_parameter_entity_may_hold_whole_declarations() {
    check(
        "<!DOCTYPE a [<!ENTITY % p '<!ATTLIST a k CDATA \"1\">'> %p; ]><a/>",
        "doctype(a) entity(%p '<!ATTLIST a k CDATA \"1\">') attlist(a k CDATA '1') /doctype <a k~'1'> </a>",
    );
}

#[test]
fn declarations_after_an_unread_parameter_entity_count_only_in_a_standalone_document() {
    let rest = "<!DOCTYPE a [<!ENTITY % p SYSTEM 'p'>%p;<!ATTLIST a k CDATA '1'><!ENTITY e 'x'>]><a>&e;</a>";
    check(rest, "doctype(a) entity(%p system'p') skipped(%p) /doctype <a> skipped(e) </a>");
    check_body(
        &Options::new(),
        format!("<?xml version='1.0' standalone='yes'?>{rest}"),
        "<a k~'1'> 'x' </a>",
    );
}

#[test]
fn malformed_declarations_are_refused_at_the_fault() {
    for (subset, error) in [
        ("<!ELEMENT a>", "Syntax@2:12"),
        ("<!ELEMENT a (#PCDATA|b)>", "Syntax@2:23"),
        ("<!ELEMENT a (b) *>", "InvalidToken@2:17"),
        ("<!ATTLIST a k TEXT #IMPLIED>", "Syntax@2:15"),
        ("<!ATTLIST a k CDATA '<'>", "InvalidToken@2:22"),
        ("<!ATTLIST a k CDATA '&later;'>", "UndeclaredEntity@2:22"),
        ("<!ENTITY e '&#0;'>", "InvalidCharRef@2:13"),
        ("<!ENTITY % e SYSTEM 's' NDATA n>", "Syntax@2:25"),
        ("<!ENTITY e '%p;'>", "MisplacedParameterEntity@2:13"),
        ("<!ELEMENT a %p;>", "MisplacedParameterEntity@2:13"),
        ("<![INCLUDE[]]>", "Syntax@2:1"),
        ("<!ENTITY% p ''>", "InvalidToken@2:9"),
        ("<a/>", "Syntax@2:1"),
    ] {
        check(format!("<!DOCTYPE a [\n{subset}]><a/>"), &format!("doctype(a) !{error}"));
    }
}
