//! What goes beyond quick-xml's mapping.

use std::borrow::Cow;
use std::collections::BTreeMap;

use saxifrage::{Options, de};
use serde::Deserialize;

use super::{field, read};
use crate::support::first;

fn strings<const N: usize>(all: [&str; N]) -> Vec<String> {
    all.map(String::from).into()
}

#[test]
fn a_name_can_give_its_namespace_or_its_prefix() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Item {
        #[serde(rename = "@{urn:x}id")]
        exact_id: u8,
        #[serde(rename = "@y:id")]
        written_id: u8,
        #[serde(rename = "@id")]
        id: u8,
        #[serde(rename = "{urn:x}link")]
        exact: Vec<u8>,
        #[serde(rename = "y:link")]
        written: u8,
        link: u8,
    }
    let xml = "<item xmlns:x='urn:x' xmlns:y='urn:y' x:id='1' y:id='2' id='3'>\
        <x:link>4</x:link><y:link>5</y:link><link>6</link><link xmlns='urn:x'>7</link></item>";
    assert_eq!(
        read(xml),
        Ok(Item { exact_id: 1, written_id: 2, id: 3, exact: vec![4, 7], written: 5, link: 6 })
    );
}

#[test]
fn a_variant_can_give_its_namespace() {
    #[derive(Debug, PartialEq, Deserialize)]
    enum Link {
        #[serde(rename = "{urn:x}link")]
        Exact(u8),
        #[serde(rename = "link")]
        Other(u8),
    }
    assert_eq!(read("<link xmlns='urn:x'>1</link>"), Ok(Link::Exact(1)));
    assert_eq!(read("<link xmlns='urn:y'>2</link>"), Ok(Link::Other(2)));
}

#[test]
fn a_single_field_prefers_the_name_without_a_prefix_and_a_list_takes_all() {
    let (plain, atom) = ("<n>plain</n>", "<a:n xmlns:a='urn:a'>atom</a:n>");
    assert_eq!(field(&format!("{atom}{plain}{atom}")), Ok("plain".to_owned()));
    assert_eq!(field(atom), Ok("atom".to_owned()));
    assert_eq!(field(&format!("{atom}<x/>{plain}<x/>{atom}")), Ok(strings(["atom", "plain", "atom"])));
    assert!(field::<String>(&format!("{atom}{atom}")).unwrap_err().contains("duplicate field `n`"));

    #[derive(Debug, PartialEq, Deserialize)]
    struct Link {
        #[serde(rename = "@href")]
        href: u8,
    }
    assert_eq!(read("<a xmlns:x='urn:x' x:href='1' href='2'/>"), Ok(Link { href: 2 }));
}

#[test]
fn lists_may_be_interleaved() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Mixed {
        a: Vec<u8>,
        b: Vec<u8>,
        c: u8,
        #[serde(rename = "$text")]
        text: String,
    }
    let xml = "<r><a>1</a><b>2</b><a>3</a>text<c>4</c><b>5</b><a>6</a></r>";
    assert_eq!(read(xml), Ok(Mixed { a: vec![1, 3, 6], b: vec![2, 5], c: 4, text: "text".into() }));
}

#[test]
fn a_map_of_many_interleaved_lists_keeps_them_all() {
    let xml: String = (0..30_000).map(|at| format!("<n{0}>{at}</n{0}>", at % 10_000)).collect();
    let expected = (0..10_000).map(|at| (format!("n{at}"), vec![at, at + 10_000, at + 20_000])).collect();
    assert!(de::from_str::<BTreeMap<String, Vec<u32>>>(&format!("<r>{xml}</r>")).unwrap() == expected);
}

#[test]
fn an_absent_list_is_empty_and_defaults_still_apply() {
    fn seven() -> Vec<u8> {
        vec![7]
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Node {
        #[serde(alias = "kid")]
        node: Vec<Node>,
        #[serde(rename = "@words")]
        words: Vec<String>,
        #[serde(default = "seven")]
        filled: Vec<u8>,
        #[serde(default)]
        count: u8,
        maybe: Option<Vec<u8>>,
    }
    let node = |node| Node { node, words: vec![], filled: vec![7], count: 0, maybe: None };
    assert_eq!(read("<r/>"), Ok(node(vec![])));
    assert_eq!(read("<r><kid><node/></kid></r>"), Ok(node(vec![node(vec![node(vec![])])])));
}

#[test]
fn what_one_type_needs_is_not_offered_to_another() {
    #[derive(Debug, PartialEq, Deserialize)]
    enum Either {
        List {
            n: Vec<u8>,
        },
        Number {
            #[serde(default)]
            n: u8,
        },
    }
    for _ in 0..2 {
        assert_eq!(field::<Vec<u8>>(""), Ok(vec![]));
        assert_eq!(field::<u8>(""), Err("r: missing field `n` at 1:1".into()));
        assert_eq!(field::<String>(""), Err("r: missing field `n` at 1:1".into()));
        assert_eq!(read("<List/>"), Ok(Either::List { n: vec![] }));
        assert_eq!(read("<Number/>"), Ok(Either::Number { n: 0 }));
    }
}

#[test]
fn the_text_of_an_empty_element_is_a_string() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Data {
        #[serde(rename = "$text")]
        text: String,
    }
    assert_eq!(read("<Data Name='a'/>"), Ok(Data { text: String::new() }));
    assert_eq!(read("<Data> </Data>"), Ok(Data { text: " ".into() }));
}

#[test]
fn an_empty_option_is_none_unless_its_type_takes_empty_text() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Size {
        #[serde(rename = "@n")]
        n: Option<u32>,
    }
    for empty in ["<n/>", "<n> </n>", "<n unit='s'/>"] {
        assert_eq!(field::<Option<u32>>(empty), Ok(None));
        assert_eq!(field::<Option<bool>>(empty), Ok(None));
        assert_eq!(field::<Option<std::net::IpAddr>>(empty), Ok(None));
        assert!(field::<u32>(empty).is_err());
    }
    assert_eq!(read("<r n=''/>"), Ok(Size { n: None }));
    assert_eq!(field("<n/>"), Ok(Some(String::new())));
    assert_eq!(field("<n>1</n><n/>"), Ok(vec![Some(1), None]));
}

#[test]
fn an_option_hides_no_bad_value() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(tag = "@type")]
    enum Tagged {
        A {
            #[serde(rename = "@needed")]
            needed: String,
        },
    }
    assert!(field::<Option<u32>>("<n>x</n>").is_err());
    assert!(field::<Option<Tagged>>("<n type='A' other='1'/>").is_err());
    assert!(field::<Option<Vec<u32>>>("<n/><n>1</n>").is_err());
    assert!(field::<Option<[String; 3]>>("<n/><n>1</n>").is_err());
}

#[test]
fn flatten_takes_strings_structs_and_repeats() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Link {
        #[serde(rename = "@href")]
        href: String,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Common {
        #[serde(rename = "@id")]
        id: String,
        title: String,
        tag: Vec<String>,
        link: Link,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Item {
        count: u32,
        absent: Vec<u32>,
        #[serde(rename = "{urn:m}count")]
        other: u32,
        #[serde(flatten)]
        common: Common,
        #[serde(flatten)]
        rest: BTreeMap<String, String>,
    }
    for title in ["<title>T</title>", "<title type='text'>T</title>"] {
        let xml = format!(
            "<item id='i'><tag>a</tag>{title}<count>2</count><count xmlns='urn:m'>3</count>\
             <tag>b</tag><link href='h'/><extra>e</extra></item>"
        );
        let (link, rest) = (Link { href: "h".into() }, [("extra".into(), "e".into())].into());
        let common = Common { id: "i".into(), title: "T".into(), tag: strings(["a", "b"]), link };
        assert_eq!(read(&xml), Ok(Item { count: 2, absent: vec![], other: 3, common, rest }));
    }
}

#[test]
fn an_attribute_can_be_the_tag_of_an_enum() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(tag = "@type", rename_all = "lowercase")]
    enum Shape {
        Dot,
        Label {
            #[serde(rename = "@font")]
            font: String,
            text: String,
        },
    }
    let shapes = field("<n type='dot'/><n font='f' type='label'><text>t</text></n>");
    assert_eq!(shapes, Ok(vec![Shape::Dot, Shape::Label { font: "f".into(), text: "t".into() }]));
}

#[test]
fn a_list_of_enums_and_a_wrapped_choice_read_like_single_fields() {
    #[derive(Debug, PartialEq, Deserialize)]
    enum Level {
        Low,
        High(u8),
    }
    assert_eq!(field("<n>Low</n><n> <High>2</High> </n>"), Ok(vec![Level::Low, Level::High(2)]));
    assert_eq!(field("<n><High>2</High></n>"), Ok(Level::High(2)));
    assert!(field::<Level>("<n><Low/><Low/></n>").is_err());
}

#[test]
fn inner_is_the_inner_xml() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Content<'a> {
        #[serde(rename = "$inner")]
        xml: &'a str,
        i: Option<u8>,
    }
    let expected = Content { xml: "a &amp; <b k=\"v\">b</b> c <i>1</i>", i: Some(1) };
    assert_eq!(de::from_str::<Content>("<p>a &amp; <b k=\"v\">b</b> c <i>1</i></p>").unwrap(), expected);
    let record = first("<p>a &#38; <b k='v'>b</b> c <i>1</i></p>", "p", Options::new());
    assert_eq!(record.as_record().deserialize::<Content>().unwrap(), expected);
}

#[test]
fn white_space_beside_elements_is_kept_wherever_a_field_can_see_it() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Content {
        #[serde(rename = "$inner")]
        xml: String,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Mixed {
        #[serde(rename = "$text")]
        text: String,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Page<T> {
        blank: String,
        p: Vec<T>,
    }
    let inner = "\n <b>a</b> <i/>\n";
    let xml = format!("<page>\n <blank> </blank>\n <p>{inner}</p>\n</page>");
    assert_eq!(de::from_str::<Page<Content>>(&xml).unwrap().p, [Content { xml: inner.into() }]);
    let xml = "<page> <blank> </blank> <p><i/> <![CDATA[a]]> <i/></p> <p><i/> <!---->b<?c?> </p> </page>";
    let p = vec![Mixed { text: " a ".into() }, Mixed { text: " b ".into() }];
    assert_eq!(de::from_str::<Page<Mixed>>(xml).unwrap(), Page { blank: " ".into(), p });
}

#[test]
fn text_is_borrowed_from_the_input_if_it_stands_there_and_always_from_a_record() {
    #[derive(Deserialize)]
    struct Texts<'a> {
        #[serde(borrow, rename = "@a")]
        attribute: Cow<'a, str>,
        #[serde(borrow)]
        plain: Cow<'a, str>,
        #[serde(borrow)]
        escaped: Cow<'a, str>,
        #[serde(borrow)]
        joined: Cow<'a, str>,
    }
    let borrowed = |texts: Texts| {
        let all = [texts.attribute, texts.plain, texts.escaped, texts.joined];
        assert_eq!(all, ["é", "p", "<", "ab"]);
        all.map(|text| matches!(text, Cow::Borrowed(_)))
    };
    let xml = "\u{FEFF}<r a='é'><plain><![CDATA[p]]></plain><escaped>&lt;</escaped><joined>a<![CDATA[b]]></joined></r>";
    let utf16: Vec<u8> = xml.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(borrowed(de::from_str(xml).unwrap()), [true, true, false, false]);
    assert_eq!(borrowed(de::from_slice(xml.as_bytes()).unwrap()), [true, true, false, false]);
    assert_eq!(borrowed(de::from_slice(&utf16).unwrap()), [false; 4]);
    assert_eq!(borrowed(first(utf16, "r", Options::new()).as_record().deserialize().unwrap()), [true; 4]);
}

#[test]
fn words_are_split_at_any_white_space() {
    assert_eq!(field("<n>\n  1\t2\n</n>"), Ok(vec![vec![1, 2]]));
}
