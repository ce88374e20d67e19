//! Wherever quick-xml gives a value, ours is the same.
//!
//! The differences that `docs/quick-xml.md` lists each have a test here, and the generated documents
//! avoid them.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::{Debug, Write};

use fastrand::Rng;
use saxifrage::de;
use serde::de::{DeserializeOwned, DeserializeSeed};
use serde::{Deserialize, Deserializer};

use super::One;
use super::shapes::{NAMES, Shape};

const TEXTS: [&str; 14] =
    ["1", "0", " 12 ", "true", "a", "b", " c", "1 0", "-1.5e3", "é", "x &amp; &#x3c;y", " ", "", "1  1 "];

fn pick<'a>(rng: &mut Rng, all: &[&'a str]) -> &'a str {
    all[rng.usize(..all.len())]
}

fn element(rng: &mut Rng, xml: &mut String, name: &str, depth: u32) {
    write!(xml, "<{name}").unwrap();
    if depth == 0 {
        xml.push_str(" xmlns:p='urn:p' xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'");
    }
    for attribute in ["a", "b", "p:c", "xml:lang", "xsi:nil", "xmlns"] {
        if rng.u32(..if attribute.len() < 4 { 4 } else { 12 }) == 0 {
            write!(xml, " {attribute}='{}'", pick(rng, &TEXTS)).unwrap();
        }
    }
    xml.push('>');
    let (is_leaf, is_indented) = (depth > 2 || rng.u32(..3) < depth.max(1), rng.bool());
    for _ in 0..rng.u32(if is_leaf { 1..3 } else { 0..5 }) {
        match rng.u32(..12) {
            0 => xml.push_str(pick(rng, &["<!--note-->", "<?go?>"])),
            1 => write!(xml, "<![CDATA[{}]]>", pick(rng, &TEXTS)).unwrap(),
            kind if is_leaf || kind == 2 => xml.push_str(pick(rng, &TEXTS)),
            _ => {
                xml.push_str(if is_indented { "   " } else { "" });
                let name = pick(rng, &NAMES).replace('d', "p:d");
                element(rng, xml, &name, depth + 1);
            }
        }
    }
    write!(xml, "</{name}>").unwrap();
}

fn document(rng: &mut Rng) -> String {
    let (mut xml, name) =
        (pick(rng, &["", "<?xml version='1.0'?><!--first-->"]).to_owned(), pick(rng, &NAMES));
    element(rng, &mut xml, name, 0);
    xml
}

/// Tells whether quick-xml has given a value.
#[track_caller]
fn compare<T: DeserializeOwned + Debug>(xml: &str, shape: &dyn Debug) -> bool {
    let Ok(expected) = quick_xml::de::from_str::<T>(xml) else {
        let _ = de::from_str::<T>(xml);
        return false;
    };
    assert_eq!(format!("{:?}", de::from_str::<T>(xml)), format!("Ok({expected:?})"), "\n{xml}\n{shape:?}");
    true
}

thread_local! {
    static SHAPE: RefCell<Shape> = const { RefCell::new(Shape::Unit) };
}

/// A value of the thread's shape.
#[derive(Debug)]
struct Shaped(#[allow(dead_code)] String);

impl<'de> Deserialize<'de> for Shaped {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        SHAPE.with_borrow(|shape| shape.deserialize(from).map(Self))
    }
}

#[test]
fn generated_shapes_get_the_same_values() {
    let (mut rng, mut values) = (Rng::with_seed(16), 0);
    for _ in 0..3000 {
        SHAPE.set(Shape::random(&mut rng, 0));
        values += (0..12)
            .filter(|_| SHAPE.with_borrow(|shape| compare::<Shaped>(&document(&mut rng), shape)))
            .count();
    }
    assert!(values > 8000, "{values}");
}

#[test]
#[allow(dead_code)]
fn derived_types_get_the_same_values() {
    #[derive(Debug, Deserialize)]
    struct Text {
        #[serde(rename = "$text", default)]
        text: String,
        #[serde(rename = "@a")]
        a: Option<String>,
    }
    #[derive(Debug, Deserialize)]
    struct Recursive {
        #[serde(default)]
        a: Vec<Recursive>,
        #[serde(alias = "d")]
        b: Option<Text>,
        #[serde(rename = "@b")]
        words: Option<Vec<String>>,
        c: Option<Vec<Option<String>>>,
    }
    #[derive(Debug, Deserialize)]
    #[serde(rename_all = "lowercase")]
    enum Choice {
        A(Text),
        B {
            a: Option<bool>,
        },
        #[serde(rename = "$text")]
        Text(String),
        #[serde(other)]
        Other,
    }
    #[derive(Debug, Deserialize)]
    struct Mixed {
        c: Option<Choice>,
        #[serde(rename = "$value", default)]
        rest: Vec<Choice>,
    }
    #[derive(Debug, Deserialize)]
    struct Flat {
        #[serde(rename = "@a")]
        a: Option<u32>,
        #[serde(flatten)]
        text: Option<Text>,
        #[serde(flatten)]
        rest: BTreeMap<String, serde_json::Value>,
    }
    #[derive(Debug, Deserialize)]
    #[serde(untagged)]
    enum Untagged {
        Word { a: String },
        Text { b: Text },
        Rest(BTreeMap<String, String>),
    }
    #[derive(Debug, Deserialize)]
    #[serde(tag = "@b", rename_all = "lowercase")]
    enum Tagged {
        A(Text),
        #[serde(other)]
        Other,
    }
    let (mut rng, mut values) = (Rng::with_seed(42), [0; 6]);
    for _ in 0..1500 {
        let xml = document(&mut rng);
        let types = [
            compare::<Recursive>,
            compare::<Mixed>,
            compare::<Choice>,
            compare::<Flat>,
            compare::<Untagged>,
            compare::<Tagged>,
        ];
        for (at, compare) in types.into_iter().enumerate() {
            values[at] += u32::from(compare(&xml, &at));
        }
    }
    assert!(values.iter().all(|&count| count > 200), "{values:?}");
}

#[track_caller]
fn differ<T: DeserializeOwned + Debug>(xml: &str, theirs: &str, ours: &str) {
    assert_eq!(format!("{:?}", quick_xml::de::from_str::<T>(xml).unwrap()), theirs);
    assert_eq!(
        de::from_str::<T>(xml)
            .map_or_else(|error| format!("{:?}", error.kind()), |value| format!("{value:?}")),
        ours
    );
}

#[test]
#[allow(dead_code)]
fn the_listed_differences_are_real() {
    #[derive(Debug, Deserialize)]
    struct Prefixed {
        #[serde(rename = "p:n")]
        n: Option<u8>,
    }
    type Map<T> = BTreeMap<String, T>;
    differ::<Prefixed>("<r xmlns:p='u'><p:n>1</p:n></r>", "Prefixed { n: None }", "Prefixed { n: Some(1) }");
    differ::<One<Vec<Vec<String>>>>(
        "<r><n>a\nb</n></r>",
        r#"One { n: [["a\nb"]] }"#,
        r#"One { n: [["a", "b"]] }"#,
    );
    differ::<Map<Vec<u8>>>("<r><n>1</n><p:n xmlns:p='u'>2</p:n></r>", r#"{"n": [2]}"#, r#"{"n": [1, 2]}"#);
    differ::<Map<u8>>("<!DOCTYPE r [<!ATTLIST r n CDATA '1'>]><r/>", "{}", r#"{"@n": 1}"#);
    differ::<One<u8>>("<r><p:n>1</p:n></r>", "One { n: 1 }", "UnboundPrefix");
    differ::<u8>("<n>1</n><n>2</n>", "1", "Deserialize");
    differ::<String>("<?xml version='1.0'?>\n<n>a</n>", r#""\n""#, r#""a""#);
}
