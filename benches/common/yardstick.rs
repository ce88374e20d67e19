//! The yardstick: quick-xml validates UTF-8 and hands over every name, every normalised attribute
//! value and all text with references resolved. The faster of [`slice`] and [`buffered`] counts.
//!
//! It runs with its default checks and gets every advantage that its API offers: text is handed
//! over in pieces and never joined, empty elements are not expanded, and the buffered reader
//! reuses its buffer and reads straight from memory, with no `BufReader` to fill.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::totals::Totals;

pub const WELL_FORMED: &str = "quick-xml reads the input";

#[inline(never)]
pub fn slice(xml: &[u8]) -> Totals {
    let mut totals = Totals::default();
    let mut reader = Reader::from_reader(xml);
    while hand_over(reader.read_event().expect(WELL_FORMED), &mut totals) {}
    totals
}

#[inline(never)]
pub fn buffered(xml: &[u8], buffer: &mut Vec<u8>) -> Totals {
    let mut totals = Totals::default();
    let mut reader = Reader::from_reader(xml);
    loop {
        buffer.clear();
        let event = reader.read_event_into(buffer).expect(WELL_FORMED);
        if !hand_over(event, &mut totals) {
            return totals;
        }
    }
}

/// Returns whether more events follow.
#[inline(always)]
pub fn hand_over(event: Event<'_>, totals: &mut Totals) -> bool {
    match event {
        Event::Start(tag) => start(&tag, totals),
        Event::Empty(tag) => {
            start(&tag, totals);
            totals.end(tag.name().0);
        }
        Event::End(tag) => totals.end(tag.name().0),
        // White space around the root is not character data.
        Event::Text(text) if totals.starts > totals.ends => totals.text(&text.xml10_content()),
        Event::CData(text) => totals.text(&text.xml10_content()),
        Event::GeneralRef(reference) => match reference.resolve_char_ref().expect(WELL_FORMED) {
            Some(character) => totals.text(character.encode_utf8(&mut [0; 4])),
            None => totals.text(resolve_xml_entity(&reference).expect(WELL_FORMED)),
        },
        Event::Eof => return false,
        _ => {}
    }
    true
}

#[inline(always)]
fn start(tag: &BytesStart<'_>, totals: &mut Totals) {
    totals.start(tag.name().0);
    for attribute in tag.attributes() {
        let attribute = attribute.expect(WELL_FORMED);
        let value = attribute.normalized_value(XmlVersion::Implicit1_0);
        totals.attribute(attribute.key.0, &value.expect(WELL_FORMED));
    }
}
