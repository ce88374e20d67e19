//! Generating a well-formed document together with the events that it must give.

use arbitrary::Unstructured;

use super::case::{Entities, below, one_in, pick};
use super::dtd::{Declared, normalised};
use super::spell::{self, Medium, Spelled};

pub(super) const ELEMENTS: [&str; 7] =
    ["a", "b", "r", "p:a", "q:b", "é·名", "a-rather-long.name_of_33_letters0"];
pub(super) const ATTRIBUTES: [&str; 6] = ["i", "j", "p:i", "q:j", "xml:lang", "ü"];

/// References stop being written to entities of more nodes or bytes than this.
const LARGEST_ENTITY: usize = 64;

pub struct Sample {
    pub text: String,
    /// The text in the encoding that it declares.
    pub bytes: Vec<u8>,
    pub entities: Entities,
    /// As [`describe::event`](super::describe::event) gives them.
    pub events: Vec<String>,
}

/// Content before namespaces and defaults apply, which depend on where an entity is used.
#[derive(Clone, Debug)]
pub(super) enum Node {
    Start(&'static str, Vec<(&'static str, String)>),
    End(&'static str),
    Text(String),
    Line(String),
}

pub(super) struct Generator<'u, 'a> {
    pub u: &'u mut Unstructured<'a>,
    pub events: Vec<String>,
    /// The external entities, whose identifiers are their indices.
    pub files: Vec<String>,
    /// The identifier of the external subset, from its start on.
    pub base: Option<String>,
    pub declared: Vec<Declared>,
    /// What `&e0;`, `&e1;`… and `&v0;`, `&v1;`… stand for.
    pub content_entities: Vec<Vec<Node>>,
    pub value_entities: Vec<String>,
    pub names: usize,
}

pub fn sample(u: &mut Unstructured<'_>, namespaces: bool) -> Sample {
    let (events, files, base, declared, content_entities, value_entities, names) = Default::default();
    let mut g = Generator { u, events, files, base, declared, content_entities, value_entities, names };
    let label = pick(g.u, &[None, None, None, Some("UTF-8"), Some("utf-16"), Some("UTF-16BE")]);
    let mut text = String::new();
    if let Some(label) = label {
        text = format!("<?xml version='1.0'{}encoding=\"{label}\"?>", spell::space(g.u));
        g.events.push(format!("xml {:?}", (Some("1.0"), Some(label), None::<bool>)));
    }
    text += &g.outside_root();
    if !one_in(g.u, 4) {
        text += &(g.doctype() + &g.outside_root());
    }
    let mut nodes = vec![Node::Start("r", vec![("xmlns:p", "u".to_owned()), ("xmlns:q", "v".to_owned())])];
    text += "<r xmlns:p='u' xmlns:q='v'>";
    g.content(Medium::File, 0, &mut text, &mut nodes);
    nodes.push(Node::End("r"));
    g.report(&nodes, namespaces);
    text += &format!("</r>{}", g.outside_root());
    let bytes = match label {
        Some("utf-16") => format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Some("UTF-16BE") => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ if one_in(g.u, 8) => format!("\u{FEFF}{text}").into_bytes(),
        _ => text.clone().into_bytes(),
    };
    let entities = Entities(g.files.into_iter().map(String::into_bytes).collect());
    Sample { text, bytes, entities, events: g.events }
}

impl Generator<'_, '_> {
    pub(super) fn reserve_file(&mut self) -> usize {
        self.files.push(String::new());
        self.files.len() - 1
    }

    fn outside_root(&mut self) -> String {
        let mut source = spell::optional_space(self.u).to_owned();
        while one_in(self.u, 5) {
            let misc = spell::misc(self.u, Medium::File);
            source += &(misc.source + spell::optional_space(self.u));
            self.events.push(misc.meaning);
        }
        source
    }

    pub(super) fn attribute_value(&mut self, medium: Medium, quotes: &str) -> Spelled {
        let mut value = spell::value(self.u, medium, quotes);
        while !self.value_entities.is_empty() && one_in(self.u, 3) {
            let index = below(self.u, self.value_entities.len());
            if self.value_entities[index].len() <= LARGEST_ENTITY {
                value.push(&format!("&v{index};"), &self.value_entities[index]);
            }
            let more = spell::value(self.u, medium, quotes);
            value.push(&more.source, &more.meaning);
        }
        value
    }

    pub(super) fn content(
        &mut self,
        medium: Medium,
        depth: usize,
        source: &mut String,
        nodes: &mut Vec<Node>,
    ) {
        for _ in 0..below(self.u, [12, 6, 5, 3, 2, 1][depth]) {
            match below(self.u, 9) {
                0..=2 => self.element(medium, depth, source, nodes),
                3 => {
                    let misc = spell::misc(self.u, medium);
                    *source += &misc.source;
                    nodes.push(Node::Line(misc.meaning));
                }
                4 => {
                    let data = spell::verbatim(self.u, medium, "]]>");
                    *source += &format!("<![CDATA[{}]]>", data.source);
                    nodes.push(Node::Line(format!("cdata {}", data.meaning)));
                }
                5 | 6 if !self.content_entities.is_empty() => {
                    let index = below(self.u, self.content_entities.len());
                    if self.content_entities[index].len() <= LARGEST_ENTITY {
                        *source += &format!("&e{index};");
                        nodes.extend_from_slice(&self.content_entities[index]);
                    }
                }
                _ => {
                    let text = spell::text(self.u, medium);
                    *source += &text.source;
                    nodes.push(Node::Text(text.meaning));
                }
            }
        }
    }

    fn element(&mut self, medium: Medium, depth: usize, source: &mut String, nodes: &mut Vec<Node>) {
        let name = pick(self.u, &ELEMENTS);
        let mut attributes: Vec<(&str, String)> = Vec::new();
        *source += &format!("<{name}");
        for _ in 0..below(self.u, 4) {
            let quote = pick(self.u, &["'", "\""]);
            let (key, value) = if one_in(self.u, 4) {
                let (key, uri) =
                    pick(self.u, &[("xmlns", "u"), ("xmlns", ""), ("xmlns:p", "w"), ("xmlns:q", "u")]);
                (key, Spelled { source: uri.replace('w', "&#119;"), meaning: uri.to_owned() })
            } else {
                (pick(self.u, &ATTRIBUTES), self.attribute_value(medium, quote))
            };
            if attributes.iter().all(|known| known.0 != key) {
                let (gap, around) = (spell::space(self.u), spell::optional_space(self.u));
                *source += &format!("{gap}{key}{around}={around}{quote}{}{quote}", value.source);
                attributes.push((key, value.meaning));
            }
        }
        nodes.push(Node::Start(name, attributes));
        *source += spell::optional_space(self.u);
        if one_in(self.u, 3) {
            *source += "/>";
        } else {
            source.push('>');
            self.content(medium, depth + 1, source, nodes);
            *source += &format!("</{name}{}>", spell::optional_space(self.u));
        }
        nodes.push(Node::End(name));
    }

    /// Adds the events of the root element.
    fn report(&mut self, nodes: &[Node], namespaces: bool) {
        let mut scopes = vec![vec![("xmlns:xml", "http://www.w3.org/XML/1998/namespace".to_owned())]];
        let expanded = |scopes: &[Vec<(&str, String)>], name: &str, is_element: bool| {
            let key =
                name.split_once(':').map_or("xmlns".to_owned(), |(prefix, _)| format!("xmlns:{prefix}"));
            match scopes.iter().flatten().rfind(|binding| binding.0 == key) {
                Some((_, uri)) if namespaces && !uri.is_empty() && (is_element || key != "xmlns") => {
                    format!("{{{uri}}}{name}")
                }
                _ => name.to_owned(),
            }
        };
        for node in nodes {
            match node {
                Node::Line(line) => self.events.push(line.clone()),
                Node::Text(text) => match self.events.last_mut() {
                    Some(last) if last.starts_with("text ") => last.push_str(text),
                    _ if text.is_empty() => {}
                    _ => self.events.push(format!("text {text}")),
                },
                Node::End(name) => {
                    self.events.push(format!("end {}", expanded(&scopes, name, true)));
                    scopes.pop();
                }
                Node::Start(name, written) => {
                    let declared = || self.declared.iter().filter(|known| known.element == *name);
                    let defaults = declared()
                        .filter(|known| written.iter().all(|(key, _)| *key != known.name))
                        .filter_map(|known| Some((known.name, "?", known.default.clone()?)));
                    let all = written.iter().map(|(key, value)| (*key, "", value.clone())).chain(defaults);
                    let (bindings, attributes): (Vec<_>, Vec<_>) =
                        all.partition(|(key, ..)| namespaces && key.starts_with("xmlns"));
                    scopes.push(bindings.iter().map(|(key, _, uri)| (*key, uri.clone())).collect());
                    let mut line = format!("start {}", expanded(&scopes, name, true));
                    for (key, mark, uri) in bindings {
                        line += &format!(" {key}{mark}={uri:?}");
                    }
                    for (key, mark, value) in attributes {
                        let keyword = declared().find(|known| known.name == key).map(|known| known.keyword);
                        let value = normalised(keyword.unwrap_or("CDATA"), &value);
                        line += &format!(" {}{mark}={value:?}", expanded(&scopes, key, false));
                        line.extend(keyword.map(|keyword| format!(":{keyword}")));
                    }
                    self.events.push(line);
                }
            }
        }
    }
}
