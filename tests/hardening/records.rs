//! Long, well-formed documents of what logs and feeds hold, so that every kind of token meets the
//! edges of the fast path's windows.

use arbitrary::Unstructured;

use crate::checks::case::{below, one_in, pick};

const PROLOGS: [&str; 4] = [
    "",
    "<?xml version='1.0'?>\r\n",
    "<!DOCTYPE r [<!ENTITY e 'x<b/>y'><!ENTITY v ' 1&#9;2 '>]>",
    "<!DOCTYPE r [<!ENTITY e ''><!ENTITY v 'é'><!ATTLIST b i NMTOKENS ' 1 ' xmlns:q CDATA 'w'>]>\n",
];

/// Lengths on both sides of each word size, and prefixes that differ only in their last byte.
const ELEMENTS: &str = "a a a b b ab item p:a q:a p:item xml:a xmlnsa _ a.b-c9 é aé p:é 名:前 seven77 eight888 \
    fifteen-letters sixteen--letters seventeen-letters prefixed1:a prefixed2:a \
    a-rather-long.name_of_32_letters a-rather-long.name_of_33_letters0";

/// Some have their length and their first and last byte in common.
const ATTRIBUTES: &str = "i j id a1a a2a a3a p:i q:j xml:lang xml:space ü p:ü xmlnsx x prefixed1:k prefixed2:l \
    seventeen-letters seventeen_letters";

const BINDINGS: [(&str, &str); 9] = [
    ("xmlns", "u"),
    ("xmlns", "urn:other"),
    ("xmlns", ""),
    ("xmlns", "&#117;"),
    ("xmlns:p", "u"),
    ("xmlns:p", "http://example.org/?a&amp;b"),
    ("xmlns:q", "u"),
    ("xmlns:prefixed1", "é"),
    ("xmlns:xml", "http://www.w3.org/XML/1998/namespace"),
];

const ROOT: &str = "<r xmlns:p='u' xmlns:q=\"v\" xmlns:名='w' xmlns:prefixed1='x' xmlns:prefixed2='y'>";

/// What may stand anywhere in character data, set apart by `|`.
const CHARACTERS: &str = "x|some words| |\n|\n  |\r\n|\r\n\t|\r\n\r\n|\r|\t|é|日本語|😀|\u{85}|\u{FFFD}|\u{FEFF}|\u{7F}|\
    ]x|]]x|x]>|x>|-x|?x|=|/|;|&lt;|&gt;|&amp;|&quot;|&apos;|&amp;lt;|&#10;|&#13;|&#xA;|&#xD;|&#9;|&#34;|&#39;|&#039;|\
    &#60;|&#233;|&#8217;|&#x20AC;|&#x1f600;|&#x0000000041;";

fn word(u: &mut Unstructured<'_>, words: &'static str, separator: char) -> &'static str {
    pick(u, &words.split(separator).collect::<Vec<_>>())
}

fn space(u: &mut Unstructured<'_>, usual: &'static str, rarity: usize) -> &'static str {
    if one_in(u, rarity) { pick(u, &[" ", "  ", "\n", "\t", "\r\n    ", "\r"]) } else { usual }
}

/// Character data, with one of `extras` now and then.
fn characters(u: &mut Unstructured<'_>, out: &mut String, extras: &[&str]) {
    for _ in 0..pick(u, &[0, 1, 1, 1, 1, 2, 3, 6]) {
        let piece = match below(u, 8) {
            0 => pick(u, extras),
            1..=3 => "plain",
            _ => word(u, CHARACTERS, '|'),
        };
        let bytes = if one_in(u, 200) { 5000 } else { pick(u, &[0, 0, 0, 0, 0, 0, 0, 140]) };
        *out += &piece.repeat(1 + below(u, 1 + bytes / piece.len()));
    }
}

/// Writes a start tag without its end, and gives its name.
fn start_tag(u: &mut Unstructured<'_>, out: &mut String, entity: &str) -> &'static str {
    let (name, mut given) = (word(u, ELEMENTS, ' '), Vec::new());
    *out += &format!("<{name}");
    for _ in 0..pick(u, &[0, 0, 0, 1, 1, 2, 3, 9]) {
        let binding = one_in(u, 8).then(|| pick(u, &BINDINGS));
        let key = binding.map_or_else(|| word(u, ATTRIBUTES, ' '), |binding| binding.0);
        if given.contains(&key) {
            continue;
        }
        given.push(key);
        let (quote, other) = pick(u, &[("\"", "'"), ("'", "\"")]);
        *out += &[space(u, " ", 8), key, space(u, "", 40), "=", space(u, "", 40), quote].concat();
        match binding {
            Some((_, uri)) => *out += uri,
            None => characters(u, out, &[other, "]]>", entity]),
        }
        *out += quote;
    }
    if one_in(u, 200) {
        *out += &crate::shapes::each(below(u, 150), " n@='v'");
    }
    *out += space(u, "", 8);
    name
}

/// A document of one root, or of several for `fragments`, that grows until `u` is used up.
pub fn document(u: &mut Unstructured<'_>, fragments: bool) -> String {
    let prolog = pick(u, &PROLOGS);
    let (in_text, in_value) = if prolog.contains("ENTITY") { ("&e;", "&v;") } else { ("x", "x") };
    let (mut out, mut open) = (format!("{prolog}{ROOT}"), Vec::new());
    while !u.is_empty() {
        match below(u, 32) {
            0..=8 => {
                let name = start_tag(u, &mut out, in_value);
                let is_empty = one_in(u, 4);
                out += if is_empty { "/>" } else { ">" };
                open.extend((!is_empty).then_some(name));
            }
            9..=17 => match open.pop() {
                Some(name) => out += &format!("</{name}{}>", space(u, "", 16)),
                None if fragments => out += &format!("</r>{}{ROOT}", space(u, "", 2)),
                None => {}
            },
            18..=20 => {
                let (start, end) =
                    pick(u, &[("<![CDATA[", "]]>"), ("<![CDATA[", "]]>"), ("<!--", "-->"), ("<?t ", "?>")]);
                out += start;
                characters(u, &mut out, &["<a>", "</a>", "&", "'", if end == "]]>" { "]" } else { "]]>" }]);
                out += end;
            }
            _ => characters(u, &mut out, &["'", "\"", "]] ", in_text]),
        }
    }
    out.extend(open.iter().rev().map(|name| format!("</{name}>")));
    out + "</r>"
}
