//! Writing a document that has been read beforehand.

use std::io;

use quick_xml::events::{BytesCData, BytesEnd, BytesStart, BytesText, Event as QuickEvent};
use saxifrage::{Bump, Event, Parser, Writer};

use super::{Section, ratio, speed};
use crate::Result;
use crate::contestant::{Contestant, Entry};

pub fn section() -> Section {
    Section::new(
        "writer",
        "Elements, attributes and text are written to memory from plain strings, which both sides escape. \
         Only saxifrage checks them. `events` hands it the parser's events instead.",
        vec![
            speed("quick-xml", &[QUICK]),
            ratio("Writer, calls", CALLS, &[QUICK]),
            ratio("Writer, events", EVENTS, &[QUICK]),
        ],
    )
}

const QUICK: Contestant = Contestant::new("quick-xml-writer", |xml| from_strings(xml, quick));
const CALLS: Contestant = Contestant::new("writer-calls", |xml| from_strings(xml, calls));
const EVENTS: Contestant = Contestant::new("writer-events", |xml| {
    let events = content(xml)?;
    entry(xml, move |out| {
        let mut writer = Writer::new(out);
        events.iter().try_for_each(|&event| writer.write_event(event).map(drop))?;
        writer.finish().map(drop)
    })
});

enum Piece<'a> {
    Start(&'a str, Vec<(&'a str, &'a str)>),
    End(&'a str),
    Text(&'a str),
    CData(&'a str),
}

/// Elements and text. Their arena lasts as long as the program.
fn content(xml: &str) -> Result<Vec<Event<'_>>> {
    let mut events =
        Parser::new(xml, Box::leak(Box::new(Bump::new()))).collect::<saxifrage::Result<Vec<_>>>()?;
    events
        .retain(|event| matches!(event, Event::Start(_) | Event::End(_) | Event::Text(_) | Event::CData(_)));
    Ok(events)
}

fn from_strings(xml: &str, write: fn(&[Piece<'_>], &mut Vec<u8>) -> io::Result<()>) -> Result<Entry<'_>> {
    let pieces = content(xml)?.into_iter().filter_map(|event| match event {
        Event::Start(tag) => {
            let declarations = tag.namespace_decls().iter().map(|decl| (decl.attribute_name(), decl.uri()));
            let attributes = tag.attributes().map(|a| (a.name().as_str(), a.value()));
            Some(Piece::Start(tag.name().as_str(), declarations.chain(attributes).collect()))
        }
        Event::End(name) => Some(Piece::End(name.as_str())),
        Event::Text(text) => Some(Piece::Text(text)),
        Event::CData(text) => Some(Piece::CData(text)),
        _ => None,
    });
    let pieces: Vec<_> = pieces.collect();
    entry(xml, move |out| write(&pieces, out))
}

/// What is written must read as the input does.
fn entry<'a>(xml: &'a str, write: impl Fn(&mut Vec<u8>) -> io::Result<()> + 'a) -> Result<Entry<'a>> {
    let mut out = Vec::new();
    write(&mut out)?;
    let is_same = plain_content(std::str::from_utf8(&out)?)? == plain_content(xml)?;
    Entry::checked_by(xml.len(), true, is_same, move || {
        out.clear();
        write(&mut out)
    })
}

fn plain_content(xml: &str) -> Result<String> {
    let describe = |event: Event<'_>| match event {
        Event::Start(tag) => {
            format!(
                "<{:?}{:?}",
                tag.name(),
                tag.attributes().map(|a| (a.name(), a.value())).collect::<Vec<_>>()
            )
        }
        Event::Text(text) | Event::CData(text) => text.to_owned(),
        _ => "</>".to_owned(),
    };
    Ok(content(xml)?.into_iter().map(describe).collect())
}

#[inline(never)]
fn calls(pieces: &[Piece<'_>], out: &mut Vec<u8>) -> io::Result<()> {
    let mut writer = Writer::new(out);
    for piece in pieces {
        match piece {
            Piece::Start(name, attributes) => attributes
                .iter()
                .try_fold(writer.start(name)?, |tag, (name, value)| tag.attribute(name, value)),
            Piece::End(_) => writer.end(),
            Piece::Text(text) => writer.text(text),
            Piece::CData(text) => writer.cdata(text),
        }?;
    }
    writer.finish().map(drop)
}

/// One start tag's memory serves for all, which is quick-xml at its fastest.
#[inline(never)]
fn quick(pieces: &[Piece<'_>], out: &mut Vec<u8>) -> io::Result<()> {
    let (mut writer, mut tag) = (quick_xml::Writer::new(out), BytesStart::new(String::new()));
    for piece in pieces {
        match piece {
            Piece::Start(name, attributes) if attributes.is_empty() => {
                writer.write_event(QuickEvent::Start(BytesStart::new(*name)))
            }
            Piece::Start(name, attributes) => {
                tag.clear_attributes().set_name(name).extend_attributes(attributes.iter().copied());
                writer.write_event(QuickEvent::Start(tag.borrow()))
            }
            Piece::End(name) => writer.write_event(QuickEvent::End(BytesEnd::new(*name))),
            Piece::Text(text) => writer.write_event(QuickEvent::Text(BytesText::new(text))),
            Piece::CData(text) => {
                BytesCData::escaped(text).try_for_each(|part| writer.write_event(QuickEvent::CData(part)))
            }
        }?;
    }
    Ok(())
}
