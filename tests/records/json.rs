//! The JSON of an element.

use saxifrage::json::Encoder;
use saxifrage::{Element, Node};
use serde_json::{Map, Value};

use crate::support::each;

fn encode(encoder: &mut Encoder, element: Element) -> String {
    let mut json = b"earlier".to_vec();
    encoder.encode(element, &mut json);
    String::from_utf8(json).unwrap().strip_prefix("earlier").unwrap().to_owned()
}

#[test]
fn each_kind_of_element_has_its_shape() {
    for (xml, expected) in [
        ("<r> \n</r>", "null"),
        ("<r>\u{A0} a\"\\\t\u{85}b </r>", r#""a\"\\\t\u0085b""#),
        ("<r>a<![CDATA[ b]]><!--c--> d</r>", r#""a b d""#),
        ("<r><!--c--></r>", "null"),
        ("<r a=' '/>", r#"{"@a":" "}"#),
        ("<r a='&lt;' xmlns:p='u' p:b='2' c='3'/>", r#"{"@a":"<","@xmlns:p":"u","@p:b":"2","@c":"3"}"#),
        (
            "<r> x <b/> <a>1</a> y <b k=''>2</b></r>",
            r##"{"b":[null,{"@k":"","#text":"2"}],"a":"1","#text":"x   y"}"##,
        ),
    ] {
        assert_eq!(
            each(xml, "r", |record| encode(&mut Encoder::new(), record.element())),
            [expected],
            "{xml}"
        );
    }
}

/// The mapping, as plainly as it can be written.
fn plain(element: Element) -> Value {
    let attributes =
        element.attributes().map(|attribute| (format!("@{}", attribute.name()), attribute.value().into()));
    let (mut members, mut text) = (attributes.collect::<Map<_, _>>(), String::new());
    for node in element.nodes() {
        match node {
            Node::Text(part) | Node::CData(part) => text.push_str(part),
            Node::Element(child) => match members.get_mut(child.name().as_str()) {
                Some(Value::Array(items)) => items.push(plain(child)),
                Some(only) => *only = Value::Array(vec![only.take(), plain(child)]),
                None => drop(members.insert(child.name().to_string(), plain(child))),
            },
            _ => {}
        }
    }
    let text = Some(text.trim()).filter(|text| !text.is_empty());
    if members.is_empty() {
        return text.into();
    }
    members.extend(text.map(|text| ("#text".to_owned(), text.into())));
    members.into()
}

fn generate(rng: &mut fastrand::Rng, depth: u32) -> String {
    const TEXTS: [&str; 8] = [
        " ",
        "\n                    ",
        "                 far",
        "é&amp;\"",
        "<![CDATA[ \\ ]]>",
        "<!--c-->",
        "\u{2028}",
        "w",
    ];
    let (width, names) = if depth == 0 && rng.bool() { (500, 300) } else { (5, 3) };
    let part = |rng: &mut fastrand::Rng| match rng.u32(..names) {
        name if depth < 3 && rng.bool() => {
            let attribute =
                ["", " k='v'", " k='&#9;\"' long-attribute-name-of-over-32-bytes = ''"][rng.usize(..3)];
            format!("<n{name}{attribute}>{}</n{name}>", generate(rng, depth + 1))
        }
        _ => TEXTS[rng.usize(..TEXTS.len())].to_owned(),
    };
    (0..rng.u32(..width)).map(|_| part(rng)).collect()
}

#[test]
fn generated_records_agree_with_the_plain_mapping() {
    let mut rng = fastrand::Rng::with_seed(19);
    let xml: String = (0..100).map(|_| format!("<r>{}</r>", generate(&mut rng, 0))).collect();
    let encoder = std::cell::RefCell::new(Encoder::new());
    let compared = each(&format!("<f>{xml}</f>"), "r", |record| {
        for element in record.children().take(2).chain([record.element()]) {
            let json = encode(&mut encoder.borrow_mut(), element);
            assert_eq!(serde_json::from_str::<Value>(&json).unwrap(), plain(element), "{element:?}");
        }
    });
    assert_eq!(compared.len(), 100);
}

#[test]
fn names_and_strings_of_every_length_are_whole_wherever_they_fall() {
    let (mut xml, mut expected) = (String::new(), Vec::new());
    for len in 0..400 {
        let letters = |len: usize| ('a'..='z').cycle().take(len).collect::<String>();
        let (name, text) = (format!("n{len}{}", letters(len % 40)), letters(1 + len % 135));
        let (written, meant) = [("", ""), ("\\", "\\\\"), ("é", "é")][len / 135];
        xml += &format!("<{name} {name}='{text}{written}'>{text}{written}{text}</{name}>");
        expected.push(format!(r##""{name}":{{"@{name}":"{text}{meant}","#text":"{text}{meant}{text}"}}"##));
    }
    let found = each(&format!("<r>{xml}</r>"), "r", |record| encode(&mut Encoder::new(), record.element()));
    assert_eq!(found, [format!("{{{}}}", expected.join(","))]);
}

#[test]
fn depth_takes_no_stack() {
    let xml = format!("<r>{}{}</r>", "<a>".repeat(9000), "</a>".repeat(9000));
    let expected = format!("{}null{}", "{\"a\":".repeat(9000), "}".repeat(9000));
    assert!(each(&xml, "r", |record| encode(&mut Encoder::new(), record.element()) == expected)[0]);
}
