//! Choosing characters, and one of the ways to write each.

use arbitrary::Unstructured;

use super::case::{below, one_in, pick};

const CHARS: [char; 24] = [
    'x', ' ', 'y', '\n', '\t', '\r', '<', '>', '&', '"', '\'', ']', '-', '?', '%', ';', '#', '=', 'é',
    '\u{85}', '€', '\u{FEFF}', '\u{FFFD}', '😀',
];

/// Some source, and what it stands for.
#[derive(Clone, Debug, Default)]
pub struct Spelled {
    pub source: String,
    pub meaning: String,
}

impl Spelled {
    pub fn push(&mut self, source: &str, meaning: &str) {
        self.source.push_str(source);
        self.meaning.push_str(meaning);
    }
}

/// Where text is written, which decides what becomes of its line ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Medium {
    /// The document or an external entity: CR and CRLF are read as LF.
    File,
    /// Replacement text, which is taken as it is.
    Replacement,
}

pub fn space(u: &mut Unstructured<'_>) -> &'static str {
    pick(u, &[" ", " ", "\n", "\t", "\r\n", "  \r "])
}

pub fn optional_space(u: &mut Unstructured<'_>) -> &'static str {
    if one_in(u, 4) { space(u) } else { "" }
}

/// A few characters, with now and then a run that crosses the scanner's blocks or windows.
fn chars(u: &mut Unstructured<'_>) -> Vec<char> {
    let mut chars = Vec::new();
    for _ in 0..below(u, 6) {
        if one_in(u, 16) {
            let len = if one_in(u, 16) { 4000 } else { 20 } + below(u, 120);
            chars.extend(std::iter::repeat_n('z', len));
        }
        chars.push(pick(u, &CHARS));
    }
    chars
}

fn reference(u: &mut Unstructured<'_>, c: char) -> String {
    let named = [('<', "&lt;"), ('>', "&gt;"), ('&', "&amp;"), ('"', "&quot;"), ('\'', "&apos;")];
    match (named.iter().find(|row| row.0 == c), below(u, 3)) {
        (Some(row), 0) => row.1.to_owned(),
        (_, 1) => format!("&#x{:04x};", u32::from(c)),
        _ => format!("&#{};", u32::from(c)),
    }
}

/// A lone CR is followed by a letter, so that no later LF can join it.
fn push_raw(u: &mut Unstructured<'_>, out: &mut Spelled, c: char, medium: Medium) {
    match (c, medium) {
        ('\r', Medium::File) if one_in(u, 2) => out.push("\rx", "\nx"),
        ('\r', Medium::File) => out.push("\r\n", "\n"),
        _ => out.push(c.encode_utf8(&mut [0; 4]), c.encode_utf8(&mut [0; 4])),
    }
}

/// Character data. A leading `>` is escaped, since `]]` may come before.
pub fn text(u: &mut Unstructured<'_>, medium: Medium) -> Spelled {
    let mut out = Spelled::default();
    for c in chars(u) {
        let closes = c == '>' && (out.source.len() < 2 || out.source.ends_with("]]"));
        if matches!(c, '<' | '&') || closes || one_in(u, 6) {
            out.push(&reference(u, c), c.encode_utf8(&mut [0; 4]));
        } else {
            push_raw(u, &mut out, c, medium);
        }
    }
    out
}

/// A part of an attribute value that holds none of `quotes`, normalised as CDATA.
pub fn value(u: &mut Unstructured<'_>, medium: Medium, quotes: &str) -> Spelled {
    let mut out = Spelled::default();
    for c in chars(u) {
        if matches!(c, '<' | '&') || quotes.contains(c) || one_in(u, 6) {
            out.push(&reference(u, c), c.encode_utf8(&mut [0; 4]));
        } else {
            let mut raw = Spelled::default();
            push_raw(u, &mut raw, c, medium);
            out.push(&raw.source, &raw.meaning.replace(['\t', '\n', '\r'], " "));
        }
    }
    out
}

/// The inside of a comment, processing instruction or CDATA section, which never holds `end`.
pub fn verbatim(u: &mut Unstructured<'_>, medium: Medium, end: &str) -> Spelled {
    let mut out = Spelled::default();
    for c in chars(u) {
        if end.strip_suffix(c).is_some_and(|start| out.source.ends_with(start)) {
            out.push("x", "x");
        }
        push_raw(u, &mut out, c, medium);
    }
    out
}

/// A comment or a processing instruction, and its event.
pub fn misc(u: &mut Unstructured<'_>, medium: Medium) -> Spelled {
    if one_in(u, 2) {
        let (target, Spelled { source, meaning }) =
            (pick(u, &["t", "xml-t", "é"]), verbatim(u, medium, "?>"));
        let data = meaning.trim_start_matches([' ', '\t', '\r', '\n']);
        let gap = if source.is_empty() { "" } else { " " };
        return Spelled {
            source: format!("<?{target}{gap}{source}?>"),
            meaning: format!("pi {target} {data}"),
        };
    }
    let Spelled { source, meaning } = verbatim(u, medium, "--");
    let pad = if source.ends_with('-') { " " } else { "" };
    Spelled { source: format!("<!--{source}{pad}-->"), meaning: format!("comment {meaning}{pad}") }
}

/// The quoted literal of an entity with this replacement text.
pub fn literal(u: &mut Unstructured<'_>, replacement: &str) -> String {
    let quote = pick(u, &['"', '\'']);
    let mut out = String::from(quote);
    for (at, c) in replacement.char_indices() {
        // A reference to a general entity passes through a literal unchanged.
        let rest = &replacement[at..];
        let bypassed = ["&lt;", "&amp;", "&e0;", "&e1;", "&v0;"].iter().any(|name| rest.starts_with(name));
        if c == quote || matches!(c, '%' | '\r') || (c == '&' && !bypassed) {
            out += &format!("&#{};", u32::from(c));
        } else {
            out.push(c);
        }
    }
    out.push(quote);
    out
}
