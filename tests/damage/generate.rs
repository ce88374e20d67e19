//! Seeded logs and feeds, and what crashes and careless writers do to them.

use fastrand::Rng;

pub struct Log {
    pub head: String,
    pub records: Vec<String>,
    pub gap: &'static str,
    pub foot: &'static str,
    pub selector: &'static str,
}

const WORDS: [&str; 9] =
    ["disk", "a &lt; b", "Łódź", "say \"so\"", "x --> y", "90%", "it's", "\n  at main()", "?>"];

fn words(rng: &mut Rng) -> String {
    (0..rng.usize(1..4)).map(|_| WORDS[rng.usize(..WORDS.len())]).collect::<Vec<_>>().join(" ")
}

/// With `traps`, records hold their own tag in CDATA, comments and children.
fn record(rng: &mut Rng, id: usize, indent: &str, traps: bool) -> String {
    if rng.u8(..8) == 0 {
        return format!("<entry id=\"{id}\" note=\"{}\"/>", words(rng).replace('"', "&quot;"));
    }
    let field = |rng: &mut Rng| match rng.u8(..if traps { 9 } else { 6 }) {
        0 | 1 => format!("<msg>{}</msg>", words(rng)),
        2 => format!("<p:host name='h{id}' up=\"1\"/>"),
        3 => format!("<body><![CDATA[<b>{}</b> & more]]></body>", words(rng)),
        4 => format!("<entryKind><level>{}</level></entryKind>", rng.u8(..5)),
        5 => "<!-- note -->".to_owned(),
        6 => format!("<raw><![CDATA[\n<entry id=\"in{id}\"><msg>no</msg></entry>\n]]></raw>"),
        7 => "<!-- <entry id='old'/> -->".to_owned(),
        _ => format!("<parts><entry ref=\"{id}\">one</entry><entry ref=\"0\"/></parts>"),
    };
    let fields: String = (0..rng.usize(1..5)).map(|_| format!("{indent}{}", field(rng))).collect();
    format!("<entry id=\"{id}\">{fields}{}</entry>", indent.strip_suffix("  ").unwrap_or(indent))
}

impl Log {
    pub fn new(rng: &mut Rng, count: usize, traps: bool) -> Self {
        let (gap, indent) =
            [("\n", ""), ("\r\n", ""), ("", ""), ("\n  ", "\n    "), ("\n", "\n  "), ("\n", "\n")]
                [rng.usize(..6)];
        let (head, foot, selector) = [
            ("", "", "entry"),
            ("<?xml version=\"1.0\"?>\n<log name='l' xmlns:p='urn:p'>", "\n</log>\n", "entry"),
            ("<feed xmlns:p='urn:p'><list name='l'><title>t</title>", "</list></feed>", "list/entry"),
            (
                "<!DOCTYPE log [<!ENTITY e '<entry/>'>]><log xmlns='urn:l' xmlns:p='urn:p'>",
                "</log>",
                "/*/{urn:l}entry",
            ),
        ][rng.usize(..4)];
        let records = (0..count).map(|id| record(rng, id, indent, traps)).collect();
        Self { head: format!("{head}{gap}"), records, gap, foot, selector }
    }

    pub fn is_rootless(&self) -> bool {
        self.foot.is_empty()
    }

    pub fn join(&self, records: &[Vec<u8>]) -> Vec<u8> {
        [self.head.as_bytes(), &records.join(self.gap.as_bytes()), self.foot.as_bytes()].concat()
    }

    pub fn parts(&self) -> Vec<Vec<u8>> {
        self.records.iter().map(|record| record.clone().into_bytes()).collect()
    }
}

const JUNK: [&str; 10] = [
    "\nMar  2 09:14:55 db1 kernel: out of memory\n",
    "\n<warn> retrying\n",
    "\nquery ?a=<?php exit;\n",
    "\n\tat Map<K, V>.<clinit>(Native Method)\n",
    "\nsaw <img src=\"/a\n",
    "\n1 < 2 && <!-- so\n",
    "\ndump: <![CDATA[ abc\n",
    "\nbye </div> \u{1b}[0m\n",
    "\nwrote </log> and went on\n",
    "\n<b>Notice</b>: 'undefined<br>\n",
];

pub fn junk(rng: &mut Rng) -> &'static [u8] {
    JUNK[rng.usize(..JUNK.len())].as_bytes()
}

/// Damages a record, and leaves its name and a space.
pub fn damage(rng: &mut Rng, record: &[u8]) -> Vec<u8> {
    let from = rng.usize("<entry i".len()..record.len());
    let to = rng.usize(from..record.len());
    let (start, end) = (&record[..from], &record[to..]);
    match rng.u8(..6) {
        0 => start.to_vec(),
        1 => [start, end].concat(),
        2 => [start, &vec![0; to - from + 1], end].concat(),
        3 => [start, junk(rng), &record[from..]].concat(),
        4 => [start, &[b"\"<&\xff"[rng.usize(..4)]], &record[from..]].concat(),
        _ => [start, &record[from + 1..]].concat(),
    }
}
