//! Every parser in one table, under the ceiling.

use std::hint::black_box;

use quick_xml::Reader;
use quick_xml::events::Event;

use super::ceiling::CEILING;
use super::speed::{BUFFERED, PARSER, READER, SLICE, YARDSTICK};
use super::{Section, ratio, speed};
use crate::common::yardstick::{self, WELL_FORMED};
use crate::contestant::{Contestant, Entry};
#[cfg(feature = "peers")]
use crate::peers;

pub fn section() -> Section {
    let rivals = [
        ("saxifrage Parser", PARSER),
        ("saxifrage Reader", READER),
        ("quick-xml slice", SLICE),
        ("quick-xml buffered", BUFFERED),
        ("quick-xml bare loop", BARE_LOOP),
        #[cfg(feature = "peers")]
        ("roxmltree", peers::ROXMLTREE),
        #[cfg(feature = "peers")]
        ("Expat", peers::EXPAT),
        #[cfg(feature = "peers")]
        ("libxml2 SAX", peers::LIBXML2),
        #[cfg(feature = "peers")]
        ("pugixml", peers::PUGIXML),
        #[cfg(feature = "peers")]
        ("simdxml", peers::SIMDXML),
        ("ceiling", CEILING),
    ];
    let mut columns = vec![speed("yardstick", YARDSTICK)];
    columns.extend(rivals.map(|(label, rival)| ratio(label, rival, YARDSTICK)));
    Section::new(
        "peers",
        "Ratios are against the yardstick: the faster of quick-xml's two readers on each input. \
         saxifrage, those two, Expat and libxml2 hand over the same strings, with equal totals. \
         The bare loop reads no attribute and resolves no reference. roxmltree, pugixml and \
         simdxml build a tree or an index with their default options, and hand nothing over. \
         The ceiling only validates UTF-8 and classifies bytes. Parsers other than saxifrage and \
         quick-xml need `--features peers`.",
        columns,
    )
}

const BARE_LOOP: Contestant = Contestant::new("quick-xml-bare", |xml| {
    let xml = xml.as_bytes();
    Entry::checked(xml.len(), yardstick::slice(xml).starts, || bare_loop(xml))
});

/// Returns the number of elements.
#[inline(never)]
fn bare_loop(xml: &[u8]) -> usize {
    let mut reader = Reader::from_reader(xml);
    let mut elements = 0;
    loop {
        match black_box(&reader.read_event().expect(WELL_FORMED)) {
            Event::Start(_) | Event::Empty(_) => elements += 1,
            Event::Eof => return elements,
            _ => {}
        }
    }
}
