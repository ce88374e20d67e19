//! Seeded record files that are full of places where a record only seems to begin.

use fastrand::Rng;
use saxifrage::{Limit, Limits, Options, Selector};

pub struct Case {
    pub bytes: Vec<u8>,
    pub options: Options,
    pub records: Selector,
}

const DTD: &str = "<!DOCTYPE log [<!ENTITY t 'some text'><!ENTITY rec '<r n=\"e\">in &t;</r>'>\
                   <!ATTLIST r level CDATA 'info' xmlns:d CDATA 'urn:d'>]>";
const DECOYS: [&str; 4] = ["> <r n='x'>decoy</r> <r>", "></r>\n<r n='y'/><r/>", "><r><r></r>", "> <r "];
const TEXTS: [&str; 7] =
    ["plain", "a &amp; b", "two\r\nlines\r", "caf\u{e9}", "\u{65e5}\u{1f4e6}", "1 > 0>", " "];
const SPACES: [&str; 5] = ["", "\n", "\r\n  ", "\r", " "];
const DAMAGE: [&[u8]; 14] = [
    b"&",
    b"<",
    b"\x01",
    b"\x93",
    b"\xE2\x80",
    b"</r>",
    b"</g>",
    b"<r>",
    b"<!--",
    b"<![CDATA[",
    b"]]>",
    b"&nbsp;",
    b"<u:x/>",
    b"<?xml version='1.0'?>",
];

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

struct Writer<'r> {
    rng: &'r mut Rng,
    xml: String,
    has_dtd: bool,
}

impl Writer<'_> {
    fn decoy(&mut self, is_in_element: bool) {
        let wrappers = [("<!--", "-->"), ("<?p ", "?>"), ("<![CDATA[", "]]>")];
        let (open, close) = wrappers[self.rng.usize(..2 + usize::from(is_in_element))];
        let decoys = pick(self.rng, &DECOYS).repeat(self.rng.usize(1..6));
        self.xml += &format!("{open}{decoys}{close}");
    }

    fn record(&mut self, depth: usize) {
        let binding = pick(self.rng, &["", "", "", " xmlns:p='urn:own'"]);
        self.xml += &format!("<r n='{}'{binding}", self.rng.u32(..1000));
        if self.rng.u8(..6) == 0 {
            return self.xml += "/>";
        }
        self.xml += ">";
        for _ in 0..self.rng.usize(..4) {
            match self.rng.u8(..14) {
                0 => self.decoy(true),
                1 if depth < 3 => self.record(depth + 1),
                2..5 if self.has_dtd => self.xml += "&t;",
                5..8 => self.xml += "<m a='>'>x</m>",
                8 if !binding.is_empty() || self.xml.contains("<log") => self.xml += "<p:v p:a='1'/>",
                _ => self.xml += pick(self.rng, &TEXTS),
            }
        }
        self.xml += "</r>";
    }

    fn siblings(&mut self, count: usize, depth: usize) {
        for _ in 0..count {
            self.xml += pick(self.rng, &SPACES);
            match self.rng.u8(..24) {
                0 | 1 => self.decoy(depth > 0),
                2 if depth < 3 => {
                    let name = pick(self.rng, &["g", "a-group-with-a-long-name"]);
                    let binding = pick(self.rng, &["", " xmlns:p='urn:group'", " xmlns='urn:other'"]);
                    self.xml += &format!("<{name}{binding}>");
                    let count = self.rng.usize(..8);
                    self.siblings(count, depth + 1);
                    self.xml += &format!("</{name}>");
                }
                3 if depth > 0 && self.has_dtd => self.xml += "&rec;",
                4 if depth > 0 => self.xml += pick(self.rng, &TEXTS),
                _ => self.record(0),
            }
        }
    }

    fn document(&mut self, label: &str, is_rooted: bool) {
        self.has_dtd = self.rng.u8(..3) == 0;
        self.xml +=
            &format!("<?xml version='1.0' encoding='{label}'?>{}", if self.has_dtd { DTD } else { "" });
        self.xml += if is_rooted { "<log xmlns='urn:log' xmlns:p='urn:root'>" } else { "" };
        let count = self.rng.usize(..60);
        self.siblings(count, usize::from(is_rooted));
        self.xml += if is_rooted { "</log>\n" } else { "" };
    }
}

pub fn case(rng: &mut Rng) -> Case {
    let label = pick(rng, &["UTF-8", "UTF-8", "UTF-8", "UTF-16", "ISO-8859-1"]);
    let is_log = rng.u8(..3) == 0;
    let mut writer = Writer { rng, xml: String::new(), has_dtd: false };
    for _ in 0..if is_log { writer.rng.usize(1..4) } else { 1 } {
        let is_rooted = !is_log || writer.rng.u8(..4) == 0;
        writer.document(label, is_rooted);
    }
    let xml = writer.xml;
    let mut bytes = match label {
        "UTF-16" => format!("\u{feff}{xml}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => xml.into_bytes(),
    };
    for _ in 0..rng.usize(..8).saturating_sub(3) {
        let at = rng.usize(..=bytes.len()) & !usize::from(label == "UTF-16");
        match rng.u8(..8) {
            0 => bytes.truncate(at),
            1 | 2 => drop(bytes.drain(at..bytes.len().min(at + 2 * rng.usize(..20)))),
            _ => {
                let damage = DAMAGE[rng.usize(..DAMAGE.len())];
                let widened: Vec<u8> = damage.iter().flat_map(|&byte| [byte, 0]).collect();
                bytes.splice(at..at, if label == "UTF-16" { &widened } else { damage }.iter().copied());
            }
        }
    }
    let records: Selector = pick(rng, &["r", "r", "r", "{urn:log}r", "/log/*", "log/r"]).parse().unwrap();
    Case { options: options(rng, &records).fragments(is_log), bytes, records }
}

fn options(rng: &mut Rng, records: &Selector) -> Options {
    let mut options =
        Options::new().lenient(rng.u8(..3) == 0).namespaces(rng.u8(..8) > 0).validate(rng.u8(..16) == 0);
    if rng.u8(..3) == 0 {
        options = options.recover(records.clone().nested(rng.bool()));
    }
    if rng.u8(..8) == 0 {
        options = options.text_pieces(rng.usize(1..12));
    }
    if rng.u8(..4) == 0 {
        let limits = Limits::new().with(Limit::Amplification, rng.u64(..2));
        options = options.limits(limits.with(Limit::AmplificationThreshold, rng.u64(..3000)));
    }
    options
}
