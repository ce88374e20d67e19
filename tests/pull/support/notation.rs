//! Events as short strings, which a trace joins with spaces.
//!
//! | written | means |
//! |---|---|
//! | `<p:a{urn:p} k='v' d~'w'>`, `</p:a{urn:p}>` | tags; a namespace is in braces, and `~` marks a default |
//! | `'x'`, `cdata'x'`, `comment'x'`, `space'x'`, `trivia'x'` | text and its like; `…` follows a partial one |
//! | `xml(…)`, `pi(…)`, `element(…)`, `attlist(…)`, `entity(…)`, `notation(…)` | declarations |
//! | `doctype(…)`, `/doctype`, `enter(e)`, `leave(e)`, `skipped(e)`, `request(e)` | the DTD and entities |
//! | `+HtmlEntity@1:4`, `invalid(Element Valid)@1:4` | a repair and a violation, at line and column |
//! | `!TagMismatch@1:7`, `!TagMismatch@1:7[0..9]` | an error, and one with the bytes that it cost |

use saxifrage::{AttributeDefault, EntityKind, Error, Event, Name, StartTag};

pub fn show(event: Event<'_>) -> String {
    match event {
        Event::Start(tag) => start_tag(tag),
        Event::End(end) => format!("</{}>", name(end)),
        Event::Text(text) => format!("'{text}'"),
        Event::CData(text) => format!("cdata'{text}'"),
        Event::IgnorableWhitespace(text) => format!("space'{text}'"),
        Event::Comment(text) => format!("comment'{text}'"),
        Event::Trivia(text) => format!("trivia'{text}'"),
        Event::ProcessingInstruction(pi) => format!("pi({} '{}')", pi.target(), pi.data()),
        Event::XmlDecl(decl) => {
            let standalone = decl.standalone().map(|yes| if yes { "yes" } else { "no" });
            let values: Vec<_> =
                [decl.version(), decl.encoding(), standalone].into_iter().flatten().collect();
            format!("xml({})", values.join(" "))
        }
        Event::DoctypeStart(doctype) => {
            let (public, system) = (part("public", doctype.public_id()), part("system", doctype.system_id()));
            format!("doctype({}{public}{system})", doctype.name())
        }
        Event::DoctypeEnd => "/doctype".to_owned(),
        Event::ElementDecl(decl) => format!("element({} {})", decl.name(), decl.model()),
        Event::AttributeDecl(decl) => {
            let mut kind = decl.declared_type().keyword().unwrap_or_default().to_owned();
            if !decl.choices().is_empty() {
                kind += &format!("({})", decl.choices().join("|"));
            }
            let default = match decl.default() {
                AttributeDefault::Required => "required".to_owned(),
                AttributeDefault::Implied => "implied".to_owned(),
                AttributeDefault::Value(value) => format!("'{value}'"),
                AttributeDefault::Fixed(value) => format!("fixed'{value}'"),
            };
            let duplicate = if decl.is_duplicate() { " duplicate" } else { "" };
            format!("attlist({} {} {kind} {default}{duplicate})", decl.element(), decl.name())
        }
        Event::EntityDecl(decl) => {
            let parts = [("", decl.value()), ("public", decl.public_id()), ("system", decl.system_id())];
            let parts =
                parts.map(|(label, value)| part(label, value)).concat() + &part("ndata", decl.notation());
            format!("entity({}{parts})", entity(decl.kind(), decl.name()))
        }
        Event::NotationDecl(decl) => {
            format!(
                "notation({}{}{})",
                decl.name(),
                part("public", decl.public_id()),
                part("system", decl.system_id())
            )
        }
        Event::EntityStart(e) => format!("enter({})", entity(e.kind(), e.name())),
        Event::EntityEnd(e) => format!("leave({})", entity(e.kind(), e.name())),
        Event::SkippedEntity(e) => format!("skipped({})", entity(e.kind(), e.name())),
        Event::EntityRequest(e) => format!("request({})", entity(e.kind(), e.name())),
        Event::Repair(repair) => format!("+{:?}@{}", repair.kind(), repair.position()),
        Event::Violation(violation) => {
            format!("invalid({})@{}", violation.constraint(), violation.position())
        }
        other => panic!("no notation for {other:?}"),
    }
}

pub fn show_error(error: &Error) -> String {
    let skipped = error.skipped().map(|range| format!("[{range:?}]")).unwrap_or_default();
    format!("!{:?}@{}{skipped}", error.kind(), error.position())
}

fn start_tag(tag: StartTag<'_>) -> String {
    let sign = |specified| if specified { '=' } else { '~' };
    let mut parts: Vec<_> = tag
        .attributes()
        .map(|a| format!(" {}{}'{}'", name(a.name()), sign(a.is_specified()), a.value()))
        .collect();
    for decl in tag.namespace_decls() {
        parts.insert(
            decl.index(),
            format!(" {}{}'{}'", decl.attribute_name(), sign(decl.is_specified()), decl.uri()),
        );
    }
    format!("<{}{}>", name(tag.name()), parts.concat())
}

fn name(name: Name<'_>) -> String {
    name.namespace().map_or_else(|| name.to_string(), |uri| format!("{name}{{{uri}}}"))
}

fn entity(kind: EntityKind, name: &str) -> String {
    format!("{}{name}", if kind == EntityKind::Parameter { "%" } else { "" })
}

fn part(label: &str, value: Option<&str>) -> String {
    value.map(|value| format!(" {label}'{value}'")).unwrap_or_default()
}
