//! Namespaces on: against ourselves with them off, and against quick-xml's `NsReader`.

use quick_xml::events::{BytesStart, Event as QuickEvent};
use quick_xml::name::{NamespaceResolver, PrefixDeclaration, ResolveResult};
use quick_xml::{NsReader, XmlVersion};
use saxifrage::{Bump, Event, Parser, Reader};

use super::speed::{PARSER, READER};
use super::{Section, ratio, speed};
use crate::Result;
use crate::common::totals::Totals;
use crate::common::{ours, yardstick};
use crate::contestant::{Contestant, Entry};

pub fn section() -> Section {
    const NS_READER: &[Contestant] = &[NS_SLICE, NS_BUFFERED];
    Section::new(
        "namespaces",
        "Every name is handed over as its namespace and its local part, and every declaration as \
         its prefix and its URI, with equal totals. `NsReader` is the faster of quick-xml's slice \
         and buffered readers; \"off\" is the yardstick's work.",
        vec![
            speed("NsReader", NS_READER),
            speed("Parser", &[NS_PARSER]),
            ratio("Parser / NsReader", NS_PARSER, NS_READER),
            ratio("Reader / NsReader", OUR_NS_READER, NS_READER),
            ratio("Parser on / off", NS_PARSER, &[PARSER]),
            ratio("Reader on / off", OUR_NS_READER, &[READER]),
        ],
    )
}

const NS_PARSER: Contestant = Contestant::new("parser-ns", |xml| {
    let mut arena = Bump::new();
    entry(xml, move |xml| parser(xml, &mut arena))
});
const OUR_NS_READER: Contestant = Contestant::new("reader-ns", |xml| entry(xml, reader));
const NS_SLICE: Contestant = Contestant::new("quick-xml-ns-slice", |xml| entry(xml, slice));
const NS_BUFFERED: Contestant = Contestant::new("quick-xml-ns-buffered", |xml| {
    let mut buffer = Vec::new();
    entry(xml, move |xml| buffered(xml, &mut buffer))
});

fn entry<'a>(xml: &'a str, mut read: impl FnMut(&[u8]) -> Totals + 'a) -> Result<Entry<'a>> {
    let xml = xml.as_bytes();
    Entry::checked(xml.len(), slice(xml), move || read(xml))
}

#[inline(never)]
fn parser(xml: &[u8], arena: &mut Bump) -> Totals {
    arena.reset();
    let mut totals = Totals::default();
    for event in Parser::new(xml, arena) {
        hand_over(event.expect(ours::WELL_FORMED), &mut totals);
    }
    totals
}

#[inline(never)]
fn reader(xml: &[u8]) -> Totals {
    let mut totals = Totals::default();
    let mut reader = Reader::new(xml);
    while let Some(event) = reader.next_event().expect(ours::WELL_FORMED) {
        hand_over(event, &mut totals);
    }
    totals
}

#[inline(always)]
fn hand_over(event: Event<'_>, totals: &mut Totals) {
    match event {
        Event::Start(tag) => {
            totals.start(tag.name().local());
            totals.name(tag.name().namespace().unwrap_or(""));
            for declaration in tag.namespace_decls() {
                totals.attribute(declaration.prefix().unwrap_or(""), declaration.uri());
            }
            for attribute in tag.attributes() {
                totals.attribute(attribute.name().local(), attribute.value());
                totals.name(attribute.name().namespace().unwrap_or(""));
            }
        }
        Event::End(name) => {
            totals.end(name.local());
            totals.name(name.namespace().unwrap_or(""));
        }
        other => ours::hand_over(other, totals),
    }
}

#[inline(never)]
fn slice(xml: &[u8]) -> Totals {
    let mut totals = Totals::default();
    let mut reader = NsReader::from_reader(xml);
    loop {
        let event = reader.read_event().expect(yardstick::WELL_FORMED);
        if !resolve(event, reader.resolver(), &mut totals) {
            return totals;
        }
    }
}

#[inline(never)]
fn buffered(xml: &[u8], buffer: &mut Vec<u8>) -> Totals {
    let mut totals = Totals::default();
    let mut reader = NsReader::from_reader(xml);
    loop {
        buffer.clear();
        let event = reader.read_event_into(buffer).expect(yardstick::WELL_FORMED);
        if !resolve(event, reader.resolver(), &mut totals) {
            return totals;
        }
    }
}

/// Returns whether more events follow.
#[inline(always)]
fn resolve(event: QuickEvent<'_>, resolver: &NamespaceResolver, totals: &mut Totals) -> bool {
    let (namespace, local) = match &event {
        QuickEvent::Start(tag) | QuickEvent::Empty(tag) => resolver.resolve_element(tag.name()),
        QuickEvent::End(tag) => resolver.resolve_element(tag.name()),
        _ => return yardstick::hand_over(event, totals),
    };
    let (namespace, local) = (uri(namespace), local.into_inner());
    if let QuickEvent::Start(tag) | QuickEvent::Empty(tag) = &event {
        totals.start(local);
        totals.name(namespace);
        resolve_attributes(tag, resolver, totals);
    }
    if !matches!(event, QuickEvent::Start(_)) {
        totals.end(local);
        totals.name(namespace);
    }
    true
}

#[inline(always)]
fn resolve_attributes(tag: &BytesStart<'_>, resolver: &NamespaceResolver, totals: &mut Totals) {
    for attribute in tag.attributes() {
        let attribute = attribute.expect(yardstick::WELL_FORMED);
        let value = attribute.normalized_value(XmlVersion::Implicit1_0);
        let value = value.expect(yardstick::WELL_FORMED);
        match attribute.key.as_namespace_binding() {
            Some(PrefixDeclaration::Default) => totals.attribute("", &value),
            Some(PrefixDeclaration::Named(prefix)) => totals.attribute(prefix, &value),
            None => {
                let (namespace, local) = resolver.resolve_attribute(attribute.key);
                totals.attribute(local.into_inner(), &value);
                totals.name(uri(namespace));
            }
        }
    }
}

#[inline(always)]
fn uri(namespace: ResolveResult<'_>) -> &str {
    match namespace {
        ResolveResult::Bound(namespace) => namespace.into_inner(),
        ResolveResult::Unbound => "",
        ResolveResult::Unknown(prefix) => panic!("the prefix {prefix:?} is not bound"),
    }
}
