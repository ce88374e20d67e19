//! What the handlers for declarations, tags and namespaces get, and at what places.

use saxifrage::sax::expat::{self, Callback::*};
use saxifrage::{ContentModel, Options};

use super::{SPECIFIC, TAGS_AND_TEXT, calls, parser};

#[test]
fn each_handler_gets_its_markup() {
    let xml = "<?xml version='1.0' standalone='yes'?><!DOCTYPE a [<!ELEMENT a ANY><!NOTATION n SYSTEM 'n'>]>\
        <a><?p d?><!--c-->t\r\n&#38;<![CDATA[<]]></a>";
    let expected = [
        r#"xml Some("1.0") None Some(true)"#,
        "doctype a None true",
        "element a ANY",
        "notation n",
        "end doctype",
        "<a>",
        "pi p d",
        "comment c",
        "t\n&",
        "cdata",
        "<",
        "end cdata",
        "</a>",
    ];
    assert_eq!(calls(parser(SPECIFIC), xml), expected);
}

#[test]
fn attlist_fires_for_duplicates_and_the_first_wins() {
    let xml = "<!DOCTYPE a [<!ATTLIST a x ( u | v ) 'u' n NOTATION ( q | r ) #IMPLIED f CDATA #FIXED 'k'>\
        <!ATTLIST a x CDATA 'second' r ID #REQUIRED>]><a/>";
    let expected = [
        r#"attlist a x (u|v) Some("u") false"#,
        "attlist a n NOTATION(q|r) None false",
        r#"attlist a f CDATA Some("k") true"#,
        r#"attlist a x CDATA Some("second") false"#,
        "attlist a r ID None true",
        "<a {x: u, f: k}>",
    ];
    assert_eq!(calls(parser(&[AttlistDecl, StartElement]), xml), expected);
}

#[test]
fn entity_decl_fires_once_and_yields_to_unparsed_entity_decl() {
    let xml = "<!DOCTYPE a [<!ENTITY e '1'><!ENTITY e '2'><!ENTITY lt '&#38;#60;'><!ENTITY u SYSTEM 's' NDATA n>]><a/>";
    let first = r#"entity e Some("1") None"#;
    assert_eq!(calls(parser(&[EntityDecl]), xml), [first, "entity u None None"]);
    assert_eq!(calls(parser(&[EntityDecl, UnparsedEntityDecl]), xml), [first, "unparsed u"]);
}

#[test]
fn content_models_have_expats_numbers() {
    fn numbers(model: ContentModel) -> String {
        let children: String = model.children().map(numbers).collect();
        format!(
            "({}{}{}{children})",
            model.kind() as u8,
            model.quantifier() as u8,
            model.name().unwrap_or_default()
        )
    }

    let mut parser = expat::Parser::new(Vec::new());
    parser.set_element_decl_handler(|all, _, model, _| {
        all.push(numbers(model));
        Ok(())
    });
    let models =
        ["EMPTY", "ANY", "(#PCDATA|b)*", "(c)", "(b?,(c*|d)+)"].map(|model| format!("<!ELEMENT a {model}>"));
    parser.parse(format!("<!DOCTYPE a [{}]><a/>", models.concat()), true).unwrap();
    assert_eq!(parser.state(), &["(10)", "(20)", "(32(40b))", "(60(40c))", "(60(41b)(53(42c)(40d)))"]);
}

#[test]
fn attribute_settings_pick_the_shape_and_drop_defaults_even_from_a_handler() {
    let xml = "<!DOCTYPE a [<!ATTLIST a y CDATA '3' d CDATA '4'>]><a z='1' b='2'><a z='1'/></a>";
    let mut changed = parser(&[StartElement]);
    changed.state_mut().action = Some((0, |at| {
        assert!(!at.ordered_attributes() && !at.specified_attributes());
        at.set_ordered_attributes(true);
        at.set_specified_attributes(true);
    }));
    assert_eq!(calls(changed, xml), ["<a {z: 1, b: 2, y: 3, d: 4}>", "<a [z, 1]>"]);
}

const NAMESPACED: &str = "<!DOCTYPE a [<!ATTLIST b xmlns CDATA 'w'>]>\
    <a xmlns='u' xmlns:p='v' p:x='1' y='2' xml:lang='en'><p:c xmlns=''/><b/></a>";

#[test]
fn a_separator_expands_names_and_takes_xmlns_away() {
    let mut parser =
        parser(&[StartElement, EndElement, StartNamespaceDecl, EndNamespaceDecl]).namespace_separator("|");
    parser.set_specified_attributes(true);
    let expected = [
        r#"bind None Some("u")"#,
        r#"bind Some("p") Some("v")"#,
        "<u|a {v|x: 1, y: 2, http://www.w3.org/XML/1998/namespace|lang: en}>",
        "bind None None",
        "<v|c>",
        "</v|c>",
        "unbind None",
        r#"bind None Some("w")"#,
        "<w|b>",
        "</w|b>",
        "unbind None",
        "</u|a>",
        r#"unbind Some("p")"#,
        "unbind None",
    ];
    assert_eq!(calls(parser, NAMESPACED), expected);
}

#[test]
fn triplets_add_the_prefix_and_a_separator_may_be_empty() {
    let xml = "<a xmlns='u' xmlns:p='v' p:x='1'><p:c/></a>";
    let with =
        |separator| calls(parser(TAGS_AND_TEXT).namespace_separator(separator).namespace_prefixes(true), xml);
    assert_eq!(with(" "), ["<u a {v x p: 1}>", "<v c p>", "</v c p>", "</u a>"]);
    assert_eq!(with(""), ["<ua {vx: 1}>", "<vc>", "</vc>", "</ua>"]);
}

#[test]
fn the_encoding_can_be_overridden() {
    let xml = b"<?xml version='1.0' encoding='UTF-8'?><a>\xE9</a>";
    assert_eq!(calls(parser(&[CharacterData]).encoding("ISO-8859-1"), xml), ["é"]);
}

#[test]
fn a_string_is_not_decoded_again() {
    let mut parser = saxifrage::sax::expat::Parser::new(String::new());
    parser.set_character_data_handler(|all, text, _| {
        all.push_str(text);
        Ok(())
    });
    parser.set_external_entity_ref_handler(|_, entity, _| {
        entity.create_parser(None).parse("<?xml encoding='ISO-8859-1'?>ü", true)?;
        Ok(true)
    });
    let xml = "<?xml version='1.0' encoding='ISO-8859-1'?><!DOCTYPE a [<!ENTITY e SYSTEM 'e'>]><a>é&e;</a>";
    parser.parse(xml, true).unwrap();
    assert_eq!(std::mem::take(parser.state_mut()), "éü");
    parser.reset();
    parser.parse(xml.as_bytes(), true).unwrap();
    assert_eq!(parser.state(), "Ã©ü");
}

#[test]
fn places_count_code_points_and_the_bytes_that_came_in() {
    let utf16: Vec<u8> =
        "\u{FEFF}<a>\n𝄞é<![CDATA[x]]></a>".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut parser = parser(SPECIFIC);
    assert_eq!((parser.current_line_number(), parser.current_column_number()), (1, 0));
    parser.parse(utf16, true).unwrap();
    assert_eq!(
        parser.state().places,
        [(1, 1, 2), (1, 4, 8), (2, 2, 16), (2, 11, 34), (2, 12, 36), (2, 15, 42)]
    );
    assert_eq!(
        (parser.current_line_number(), parser.current_column_number(), parser.current_byte_index()),
        (2, 19, 50)
    );
}

#[test]
fn input_context_is_the_input_from_the_event_on() {
    let mut parser = parser(&[StartElement]);
    parser.state_mut().action = Some((1, |at| at.set_base(at.input_context())));
    parser.parse("<a><b x='1'/>rest</", false).unwrap();
    assert_eq!(parser.get_base(), Some("<b x='1'/>rest</"));
}

#[test]
fn a_declaration_is_at_its_first_character_and_the_doctypes_end_at_its_last() {
    let mut parser = parser(&[StartDoctypeDecl, ElementDecl, EndDoctypeDecl, StartElement]);
    parser.parse("<!DOCTYPE a [\n<!ELEMENT a ANY>\n] >\n<a/>", true).unwrap();
    assert_eq!(parser.state().places, [(1, 0, 0), (2, 0, 14), (3, 2, 33), (4, 0, 35)]);
}

#[test]
fn fragments_and_repairs_come_through_the_options() {
    let parser = parser(TAGS_AND_TEXT).options(Options::new().fragments(true).lenient(true));
    assert_eq!(calls(parser, "<a>Q & A</a>\n<b>"), ["<a>", "Q & A", "</a>", "<b>", "</b>"]);
}
