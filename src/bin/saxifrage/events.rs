//! The `events` command.

use std::io;
use std::path::Path;

use saxifrage::{
    AttributeDecl, AttributeDefault, Context, EntityKind, EntityRef, Event, Position, RepairKind, StartTag,
};

use crate::input::Pace;
use crate::json::{self, Object};
use crate::report::{Report, Status};
use crate::settings::Settings;

pub fn run(path: &Path, settings: &Settings) -> Status {
    Report::on(path, |report| print(path, settings, report))
}

fn print(path: &Path, settings: &Settings, report: &mut Report) -> io::Result<()> {
    let Some(mut reader) = report.open(path, Pace::Pausing, settings)? else { return Ok(()) };
    loop {
        match reader.next_with_context() {
            Ok(Some((event, context))) => {
                if let Some(object) = describe(&mut report.output.lines, event, context) {
                    object.close();
                    report.output.lines.push(b'\n');
                }
                report.notice(&event)?;
                report.output.flush_if_full()?;
            }
            Ok(None) => return Ok(()),
            Err(error) => report.error(&error)?,
        }
    }
}

#[inline(always)]
fn begin<'o>(out: &'o mut Vec<u8>, kind: &str) -> Object<'o> {
    Object::new(out, "type", kind)
}

/// Begins nothing for the events that only an adapter asks for.
#[inline(always)]
fn describe<'o>(out: &'o mut Vec<u8>, event: Event<'_>, context: Context<'_>) -> Option<Object<'o>> {
    let characters =
        |object: Object<'o>, text| object.string("text", text).flag(context.is_partial(), "partial", true);
    Some(match event {
        Event::Start(tag) => start(begin(out, "start"), tag),
        Event::End(name) => begin(out, "end").string("name", name.as_str()),
        Event::Text(text) => characters(begin(out, "text"), text),
        Event::CData(text) => characters(begin(out, "cdata"), text),
        Event::IgnorableWhitespace(text) => {
            characters(begin(out, "text"), text).flag(true, "ignorable", true)
        }
        _ => return describe_rare(out, event),
    })
}

fn describe_rare<'o>(out: &'o mut Vec<u8>, event: Event<'_>) -> Option<Object<'o>> {
    Some(match event {
        Event::Comment(text) => begin(out, "comment").string("text", text),
        Event::ProcessingInstruction(pi) => {
            begin(out, "pi").string("target", pi.target()).string("data", pi.data())
        }
        Event::XmlDecl(decl) => begin(out, "xml-decl")
            .optional("version", decl.version())
            .optional("encoding", decl.encoding())
            .flag(decl.standalone().is_some(), "standalone", decl.standalone() == Some(true)),
        Event::DoctypeStart(doctype) => {
            external(begin(out, "doctype-start"), doctype.name(), doctype.public_id(), doctype.system_id())
        }
        Event::DoctypeEnd => begin(out, "doctype-end"),
        Event::ElementDecl(decl) => {
            begin(out, "element-decl").string("name", decl.name()).string("model", &decl.model().to_string())
        }
        Event::AttributeDecl(decl) => attribute_decl(begin(out, "attribute-decl"), decl),
        Event::EntityDecl(decl) => {
            external(begin(out, "entity-decl"), decl.name(), decl.public_id(), decl.system_id())
                .flag(decl.kind() == EntityKind::Parameter, "parameter", true)
                .optional("value", decl.value())
                .optional("notation", decl.notation())
        }
        Event::NotationDecl(decl) => {
            external(begin(out, "notation-decl"), decl.name(), decl.public_id(), decl.system_id())
        }
        Event::EntityStart(entity) => reference(begin(out, "entity-start"), entity),
        Event::EntityEnd(entity) => reference(begin(out, "entity-end"), entity),
        Event::SkippedEntity(entity) => reference(begin(out, "skipped-entity"), entity),
        Event::Repair(repair) => {
            let object = begin(out, "repair").string("kind", &kebab_case(repair.kind()));
            place(object, repair.position()).string("message", &repair.kind().to_string())
        }
        Event::Violation(violation) => {
            let object = begin(out, "violation").string("constraint", violation.constraint());
            place(object, violation.position()).string("message", violation.message())
        }
        _ => return None,
    })
}

fn start<'o>(object: Object<'o>, tag: StartTag<'_>) -> Object<'o> {
    let object = object.string("name", tag.name().as_str()).optional("ns", tag.name().namespace());
    let object = object.array("attributes", tag.attributes(), |out, attribute| {
        Object::new(out, "name", attribute.name().as_str())
            .optional("ns", attribute.name().namespace())
            .string("value", attribute.value())
            .flag(!attribute.is_specified(), "specified", false)
            .close();
    });
    match tag.namespace_decls() {
        [] => object,
        decls => object.array("namespaces", decls, |out, decl| {
            Object::new(out, "prefix", decl.prefix().unwrap_or_default()).string("uri", decl.uri()).close();
        }),
    }
}

fn attribute_decl<'o>(object: Object<'o>, decl: &AttributeDecl<'_>) -> Object<'o> {
    let mut object = object.string("element", decl.element()).string("name", decl.name());
    object = object.optional("declared", decl.declared_type().keyword());
    if !decl.choices().is_empty() {
        object = object.array("choices", decl.choices().iter().copied(), json::string);
    }
    object
        .optional("default", decl.default().value())
        .flag(matches!(decl.default(), AttributeDefault::Fixed(_)), "fixed", true)
        .flag(decl.default() == AttributeDefault::Required, "required", true)
        .flag(decl.is_duplicate(), "duplicate", true)
}

fn external<'o>(object: Object<'o>, name: &str, public: Option<&str>, system: Option<&str>) -> Object<'o> {
    object.string("name", name).optional("public", public).optional("system", system)
}

fn reference<'o>(object: Object<'o>, entity: &EntityRef<'_>) -> Object<'o> {
    let object = external(object, entity.name(), entity.public_id(), entity.system_id());
    object.flag(entity.kind() == EntityKind::Parameter, "parameter", true)
}

fn place(object: Object<'_>, position: Position) -> Object<'_> {
    object
        .number("line", position.line())
        .number("column", position.column())
        .number("offset", position.offset())
}

/// `bare-ampersand` for `BareAmpersand`, and `cdata-end-in-text` for `CDataEndInText`.
fn kebab_case(kind: RepairKind) -> String {
    let (mut name, mut in_word) = (String::new(), false);
    for c in format!("{kind:?}").chars() {
        if in_word && c.is_ascii_uppercase() {
            name.push('-');
        }
        in_word = !c.is_ascii_uppercase();
        name.push(c.to_ascii_lowercase());
    }
    name
}
