//! Elements, attributes, text and the rest of a document without a DTD.

use saxifrage::{Bump, Event, Parser};

use crate::support::check;

#[test]
fn a_document_gives_its_events_in_order() {
    check(
        "<?xml version='1.0'?>\n<!--a-->\n<log on='web1'>\n <line>up</line><?flush now?></log>\n<!--b--><?end?>\n",
        "xml(1.0) comment'a' <log on='web1'> '\n ' <line> 'up' </line> pi(flush 'now') </log> comment'b' pi(end '')",
    );
}

#[test]
fn an_empty_element_tag_gives_a_start_and_an_end() {
    check("<a><b/><b /><b k='v'/><b></b></a>", "<a> <b> </b> <b> </b> <b k='v'> </b> <b> </b> </a>");
}

#[test]
fn white_space_may_surround_the_parts_of_a_tag() {
    check("<a\r\n\tx \n= \"1\"  y\t=\t'2'\n></a\r\n >", "<a x='1' y='2'> </a>");
}

#[test]
fn a_run_of_text_is_one_event_across_references() {
    check(
        "<a>&lt;b&gt; &amp;&amp; &apos;&quot; &#65;&#x42;&#x1F331;&#0000067;</a>",
        "<a> '<b> && '\" AB🌱C' </a>",
    );
}

#[test]
fn a_resolved_reference_is_not_read_again() {
    check("<a k='&amp;lt;&#38;#60;'>&amp;amp;&#60;b/&#62;</a>", "<a k='&lt;&#60;'> '&amp;<b/>' </a>");
}

#[test]
fn the_ends_of_other_markup_are_plain_text() {
    check("<a>> /> ?> --> ]> ]] > ]]&gt; ]]</a>", "<a> '> /> ?> --> ]> ]] > ]]> ]]' </a>");
    check("<a x='>' y=\"'/>\" z=']]>\"'/>", "<a x='>' y=''/>' z=']]>\"'> </a>");
}

#[test]
fn cdata_is_its_own_event_and_holds_no_markup() {
    check("<a>x<![CDATA[<b>&amp;]]]]><![CDATA[]]>y</a>", "<a> 'x' cdata'<b>&amp;]]' cdata'' 'y' </a>");
}

#[test]
fn comments_and_processing_instructions_hold_no_markup() {
    check("<a><!----><!-- - <b> &x; -> --></a>", "<a> comment'' comment' - <b> &x; -> ' </a>");
    check("<a><?p   <b> ? > &x; ??></a>", "<a> pi(p '<b> ? > &x; ?') </a>");
}

#[test]
fn a_target_may_begin_with_xml() {
    check("<?xml-stylesheet href='a.css'?><a/>", "pi(xml-stylesheet 'href='a.css'') <a> </a>");
}

#[test]
fn line_ends_become_line_feeds_everywhere() {
    check(
        "<a>1\r\n2\r3\r\r\n4\n\r<![CDATA[\r\n\r]]><!--\r\n\r--><?p x\r\n\r?></a>",
        "<a> '1\n2\n3\n\n4\n\n' cdata'\n\n' comment'\n\n' pi(p 'x\n\n') </a>",
    );
}

#[test]
fn a_carriage_return_written_as_a_reference_stays() {
    check("<a>&#13;\n\r&#10;</a>", "<a> '\r\n\n\n' </a>");
}

#[test]
fn white_space_in_a_value_becomes_spaces_unless_written_as_a_reference() {
    check("<a x=' 1\t2\r\n3\n\r4 ' y='&#9;&#10;&#13;' z=''/>", "<a x=' 1 2 3  4 ' y='\t\n\r' z=''> </a>");
}

#[test]
fn names_follow_the_fifth_edition() {
    check("<ᐊᒥ _a.b-c·1='' 𐐀='é'><字/></ᐊᒥ>", "<ᐊᒥ _a.b-c·1='' 𐐀='é'> <字> </字> </ᐊᒥ>");
}

#[test]
fn the_edges_of_the_legal_characters_are_read() {
    let text = "\u{7F}\u{80}\u{85}\u{2028}\u{D7FF}\u{E000}\u{FEFF}\u{FFFD}\u{10000}\u{10FFFF}";
    check(format!("<a k='{text}'>{text}</a>"), &format!("<a k='{text}'> '{text}' </a>"));
}

#[test]
fn the_declaration_gives_version_encoding_and_standalone() {
    check(
        "<?xml\nversion = \"1.0\"\tencoding='utf-8' standalone='yes' ?><a/>",
        "xml(1.0 utf-8 yes) <a> </a>",
    );
    check("<?xml version='1.0' standalone='no'?><a/>", "xml(1.0 no) <a> </a>");
}

#[test]
fn a_later_minor_version_is_read_as_1_0() {
    check("<?xml version='1.1'?><a>\u{85}</a>", "xml(1.1) <a> '\u{85}' </a>");
    check("<?xml version='1.1'?><a>&#1;</a>", "xml(1.1) <a> !InvalidCharRef@1:25");
}

#[test]
fn attributes_are_found_by_name_and_by_index() {
    let arena = Bump::new();
    let Some(Ok(Event::Start(tag))) = Parser::new("<a w='0' x='1' y='&lt;' z='3'/>", &arena).next() else {
        panic!("no start tag")
    };
    assert_eq!(["x", "y", "Y"].map(|name| tag.attribute(name)), [Some("1"), Some("<"), None]);
    let by_index = [0, 1, 2, 3, 4].map(|n| tag.attributes().nth(n).map(|a| a.value()));
    assert_eq!((tag.attributes().len(), by_index), (4, [Some("0"), Some("1"), Some("<"), Some("3"), None]));
}

#[test]
fn a_tag_may_have_many_attributes_and_a_duplicate_among_them_is_found() {
    let attributes: String = (0..300).map(|n| format!(" k{n}='{n}'")).collect();
    check(format!("<a{attributes}/>"), &format!("<a{attributes}> </a>"));
    check(format!("<a{attributes}\nk17=''/>"), "!DuplicateAttribute@2:1");
}

#[test]
fn collected_events_outlive_the_parser() {
    let arena = Bump::new();
    let xml =
        "<a xmlns='urn:1' k='&lt;'>&lt;<b xmlns='urn:&#50;' k='&gt;'>&gt;</b><b xmlns='urn:3' k='v'/></a>";
    let events: Vec<Event> = Parser::new(xml, &arena).map(Result::unwrap).collect();
    assert_eq!(
        events.into_iter().map(crate::support::show).collect::<Vec<_>>().join(" "),
        "<a{urn:1} xmlns='urn:1' k='<'> '<' <b{urn:2} xmlns='urn:2' k='>'> '>' </b{urn:2}> \
         <b{urn:3} xmlns='urn:3' k='v'> </b{urn:3}> </a{urn:1}>"
    );
}
