//! The `events` command.

use std::io;
use std::path::Path;

use saxifrage::{
    AttributeDecl, AttributeDefault, Context, EntityKind, EntityRef, Event, Limit, Name, Position, Reader,
    StartTag,
};

use crate::input::{Input, Pace};
use crate::json::{self, Object};
use crate::report::{Report, Status};
use crate::settings::Settings;

const LONG_URI: usize = 256;

pub fn run(path: &Path, settings: &Settings) -> Status {
    Report::on(path, |report| {
        report.each_document(path, Pace::Pausing, settings, |report, input| {
            print(settings.reader(input, path), settings, report)
        })
    })
}

fn print(mut reader: Reader<&mut Input>, settings: &Settings, report: &mut Report) -> io::Result<()> {
    let mut repeated = 0;
    loop {
        match reader.next_with_context() {
            Ok(Some((event, context))) => {
                if let Event::Start(tag) = event
                    && let Err(error) = count_uris(tag, context, &mut repeated, settings)
                {
                    return report.error(&error);
                }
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

/// Each name is printed with its URI, so the long ones are held to the limit on amplification.
#[inline(always)]
fn count_uris(
    tag: StartTag<'_>,
    context: Context<'_>,
    repeated: &mut u64,
    settings: &Settings,
) -> saxifrage::Result<()> {
    let long =
        |name: Name<'_>| name.namespace().map(str::len).filter(|&len| len > LONG_URI).unwrap_or(0) as u64;
    let added = long(tag.name()) + tag.attributes().map(|attribute| long(attribute.name())).sum::<u64>();
    *repeated += added;
    if added == 0 || *repeated <= settings.amplification_threshold {
        return Ok(());
    }
    context.check_limit(Limit::Amplification, repeated.div_ceil(context.byte_range().end.max(1)))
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
            let object = begin(out, "repair").string("kind", repair.kind().name());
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
