//! The second canonical form, which the W3C suite's expected outputs are in.

use std::collections::BTreeMap;

use saxifrage::Event;

/// Builds the canonical form of a document from its events.
#[derive(Default)]
pub struct Canonical {
    pub text: String,
    doctype: String,
    notations: BTreeMap<String, String>,
}

impl Canonical {
    pub fn push(&mut self, event: Event<'_>) {
        match event {
            Event::Start(tag) => {
                let attributes = tag.attributes().map(|a| (a.name().as_str(), a.value()));
                let declarations = tag.namespace_decls().iter().map(|d| (d.attribute_name(), d.uri()));
                let mut sorted: Vec<_> = attributes.chain(declarations).collect();
                sorted.sort();
                self.text += &format!("<{}", tag.name());
                for (name, value) in sorted {
                    self.text += &format!(" {name}=\"{}\"", escaped(value));
                }
                self.text.push('>');
            }
            Event::End(name) => self.text += &format!("</{name}>"),
            Event::Text(text) | Event::CData(text) | Event::IgnorableWhitespace(text) => {
                self.text += &escaped(text);
            }
            Event::ProcessingInstruction(pi) => self.text += &format!("<?{} {}?>", pi.target(), pi.data()),
            Event::DoctypeStart(doctype) => self.doctype = doctype.name().to_owned(),
            Event::NotationDecl(notation) => {
                let (name, public) = (notation.name(), notation.public_id());
                let keyword = if public.is_some() { "PUBLIC" } else { "SYSTEM" };
                let ids: Vec<_> = public.into_iter().chain(notation.system_id()).collect();
                let line = format!("<!NOTATION {name} {keyword} '{}'>\n", ids.join("' '"));
                self.notations.entry(name.to_owned()).or_insert(line);
            }
            Event::DoctypeEnd if !self.notations.is_empty() => {
                let lines: String = self.notations.values().map(String::as_str).collect();
                self.text += &format!("<!DOCTYPE {} [\n{lines}]>\n", self.doctype);
            }
            _ => {}
        }
    }
}

fn escaped(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '"' => out += "&quot;",
            '\t' | '\n' | '\r' => out += &format!("&#{};", u32::from(c)),
            _ => out.push(c),
        }
    }
    out
}
