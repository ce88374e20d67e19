//! Generating a DTD, with its events and what it means for the document.

use super::case::{below, one_in, pick};
use super::generate::{ATTRIBUTES, ELEMENTS, Generator, Node};
use super::models::Model;
use super::spell::{self, Medium, Spelled};

/// An attribute's declaration that counts.
#[derive(Clone, Debug)]
pub struct Declared {
    pub element: &'static str,
    pub name: &'static str,
    pub keyword: &'static str,
    pub default: Option<String>,
}

/// A value as its declared type normalises it.
pub fn normalised(keyword: &str, value: &str) -> String {
    let tokens = value.split(' ').filter(|token| !token.is_empty());
    if keyword == "CDATA" { value.to_owned() } else { tokens.collect::<Vec<_>>().join(" ") }
}

impl Generator<'_, '_> {
    pub(super) fn doctype(&mut self) -> String {
        let external = one_in(self.u, 3).then(|| self.reserve_file());
        let id = external.map(|index| index.to_string());
        self.events.push(format!("doctype r {:?}", (None::<&str>, &id, true)));
        let mut source = format!("<!DOCTYPE{}r", spell::space(self.u));
        if let Some(id) = &id {
            source += &format!(" SYSTEM '{id}'");
        }
        source += &format!("{}[{}]", spell::optional_space(self.u), self.declarations(Medium::File, 0));
        if let Some(index) = external {
            self.base = id;
            self.events.push("enter [dtd]".to_owned());
            self.files[index] = format!(" {}", self.declarations(Medium::File, 0));
            self.events.push("leave [dtd]".to_owned());
        }
        self.events.push("doctype-end".to_owned());
        source + spell::optional_space(self.u) + ">"
    }

    fn declarations(&mut self, medium: Medium, depth: usize) -> String {
        let mut source = String::new();
        let external = self.base.is_some() && medium == Medium::File;
        for _ in 0..below(self.u, 10 >> depth) {
            source += spell::optional_space(self.u);
            source += &match below(self.u, 11) {
                0 | 1 => self.attribute_list(medium),
                2 | 3 => self.content_entity(),
                4 => self.value_entity(),
                5 => {
                    let (name, model) = (pick(self.u, &ELEMENTS), Model::arbitrary(self.u).to_string());
                    let model = pick(self.u, &[&*model, "EMPTY", "ANY", "(#PCDATA)", "(#PCDATA|a|b)*"]);
                    self.events.push(format!("element {name} {model}"));
                    format!("<!ELEMENT {name}{}{}>", spell::space(self.u), model.replace('|', " | "))
                }
                6 if depth < 2 => self.parameter_entity(depth),
                7 if external && depth < 2 => {
                    format!("<![ INCLUDE[{}]]>", self.declarations(medium, depth + 1))
                }
                8 if external => "<![IGNORE [<!ENTITY e0 '<![ &%; ]]>]]>".to_owned(),
                9 => {
                    let name = self.fresh("n");
                    self.events
                        .push(format!("notation {name} {:?}", [Some("a b"), None, self.base.as_deref()]));
                    format!("<!NOTATION {name} PUBLIC ' a \n b'>")
                }
                _ => {
                    let Spelled { source, meaning } = spell::misc(self.u, medium);
                    self.events.push(meaning);
                    source
                }
            };
        }
        source
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn entity_event(&self, kind: &str, name: &str, value: Option<&str>, id: Option<&str>) -> String {
        format!("entity {kind} {name} {value:?} {:?}", [None, id, None, self.base.as_deref()])
    }

    fn internal_entity(&mut self, name: &str, replacement: &str) -> String {
        self.events.push(self.entity_event("General", name, Some(replacement), None));
        let again = if one_in(self.u, 8) { format!("<!ENTITY {name} 'too late'>") } else { String::new() };
        format!("<!ENTITY {name}{}{}>{again}", spell::space(self.u), spell::literal(self.u, replacement))
    }

    fn value_entity(&mut self) -> String {
        let name = format!("v{}", self.value_entities.len());
        let value = self.attribute_value(Medium::Replacement, "");
        self.value_entities.push(value.meaning);
        self.internal_entity(&name, &value.source)
    }

    fn content_entity(&mut self) -> String {
        let name = format!("e{}", self.content_entities.len());
        let file = (self.files.len() < 9 && one_in(self.u, 4)).then(|| self.reserve_file());
        let (mut source, mut nodes) = (String::new(), Vec::new());
        self.content(
            if file.is_some() { Medium::File } else { Medium::Replacement },
            2,
            &mut source,
            &mut nodes,
        );
        let Some(index) = file else {
            self.content_entities.push(nodes);
            return self.internal_entity(&name, &source);
        };
        // U+FEFF at the very start would be a byte order mark.
        self.files[index] = format!("\u{FEFF}{source}");
        nodes.insert(0, Node::Line(format!("enter {name}")));
        nodes.push(Node::Line(format!("leave {name}")));
        self.content_entities.push(nodes);
        self.events.push(self.entity_event("General", &name, None, Some(&index.to_string())));
        format!("<!ENTITY {name} SYSTEM \"{index}\">")
    }

    /// A parameter entity that holds declarations, and a reference to it.
    fn parameter_entity(&mut self, depth: usize) -> String {
        let (name, at) = (self.fresh("p"), self.events.len());
        let replacement = self.declarations(Medium::Replacement, depth + 1);
        self.events.insert(at, self.entity_event("Parameter", &name, Some(&replacement), None));
        format!("<!ENTITY % {name} {}>%{name};", spell::literal(self.u, &replacement))
    }

    fn attribute_list(&mut self, medium: Medium) -> String {
        let element = pick(self.u, &ELEMENTS);
        let mut source = format!("<!ATTLIST {element}");
        for _ in 0..below(self.u, 4) {
            let binds = one_in(self.u, 6);
            let name = if binds { "xmlns:q" } else { pick(self.u, &ATTRIBUTES) };
            let keyword = pick(self.u, &["CDATA", "NMTOKENS", "ID", "IDREFS", "()"]);
            let (written, choices) =
                if keyword == "()" { ("( x|1 )", &["x", "1"][..]) } else { (keyword, &[][..]) };
            let (default, value) = match below(self.u, 4) {
                _ if binds => ("'urn:default'".to_owned(), Some("urn:default".to_owned())),
                0 => (pick(self.u, &["#IMPLIED", "#REQUIRED"]).to_owned(), None),
                kind => {
                    let (fixed, value) =
                        (if kind == 1 { "#FIXED " } else { "" }, self.attribute_value(medium, "'"));
                    (format!("{fixed}'{}'", value.source), Some(normalised(keyword, &value.meaning)))
                }
            };
            source += &format!("{}{name} {written}{}{default}", spell::space(self.u), spell::space(self.u));
            let duplicate = self.declared.iter().any(|known| (known.element, known.name) == (element, name));
            self.events
                .push(format!("attribute {element} {name} {keyword} {:?}", (choices, &value, duplicate)));
            if !duplicate {
                self.declared.push(Declared { element, name, keyword, default: value });
            }
        }
        source + spell::optional_space(self.u) + ">"
    }
}
