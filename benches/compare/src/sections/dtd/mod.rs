//! Documents with entities and attribute lists: against Expat, and validated against libxml2.

mod documents;

use saxifrage::{Bump, Event, Options, Parser, Reader};

use super::{Section, speed};
use crate::Result;
use crate::common::ours;
use crate::common::totals::Totals;
use crate::contestant::{Contestant, Entry};

pub fn section() -> Section {
    let columns = vec![
        speed("Parser", &[PARSER]),
        speed("Reader", &[READER]),
        speed("Parser validating", &[VALIDATING_PARSER]),
        speed("Reader validating", &[VALIDATING_READER]),
    ];
    #[cfg(feature = "peers")]
    let columns = columns.into_iter().chain(against_peers()).collect();
    let about = "Every name, normalised attribute value, default and text is handed over, with entities \
        expanded and equal totals. libxml2 validates only what it has made nodes of; the faster of its \
        tree and its `xmlTextReader` counts.";
    Section { own_inputs: Some(documents::all), ..Section::new("dtd", about, columns) }
}

#[cfg(feature = "peers")]
fn against_peers() -> [super::Column; 6] {
    use super::ratio;
    use crate::peers;

    const EXPAT: &[Contestant] = &[Contestant::new("expat-dtd", |xml| entry(xml, peers::expat))];
    const LIBXML2: &[Contestant] = &[
        Contestant::new("libxml2-valid-tree", |xml| entry(xml, peers::libxml2_valid_tree)),
        Contestant::new("libxml2-valid-reader", |xml| entry(xml, peers::libxml2_valid_reader)),
    ];
    [
        speed("Expat", EXPAT),
        speed("libxml2 validating", LIBXML2),
        ratio("Parser / Expat", PARSER, EXPAT),
        ratio("Reader / Expat", READER, EXPAT),
        ratio("Parser validating / libxml2", VALIDATING_PARSER, LIBXML2),
        ratio("Reader validating / libxml2", VALIDATING_READER, LIBXML2),
    ]
}

const PARSER: Contestant = Contestant::new("parser-dtd", |xml| {
    let mut arena = Bump::new();
    entry(xml, move |xml| ours::parser(xml, &mut arena, &ours::options()))
});
const READER: Contestant =
    Contestant::new("reader-dtd", |xml| entry(xml, |xml| ours::reader(xml, &ours::options())));
const VALIDATING_PARSER: Contestant = Contestant::new("parser-valid", |xml| {
    let mut arena = Bump::new();
    entry(xml, move |xml| validating_parser(xml, &mut arena))
});
const VALIDATING_READER: Contestant = Contestant::new("reader-valid", |xml| entry(xml, validating_reader));

/// The yardstick reads no DTD, so all are held to the totals of `Parser`.
fn entry<'a>(xml: &'a str, mut read: impl FnMut(&[u8]) -> Totals + 'a) -> Result<Entry<'a>> {
    let xml = xml.as_bytes();
    Entry::checked(xml.len(), ours::parser(xml, &mut Bump::new(), &ours::options()), move || read(xml))
}

fn validating() -> Options {
    ours::options().validate(true)
}

#[inline(never)]
fn validating_parser(xml: &[u8], arena: &mut Bump) -> Totals {
    arena.reset();
    let mut totals = Totals::default();
    for event in Parser::with_options(xml, arena, validating()) {
        hand_over(event.expect(ours::WELL_FORMED), &mut totals);
    }
    totals
}

#[inline(never)]
fn validating_reader(xml: &[u8]) -> Totals {
    let (mut reader, mut totals) = (Reader::with_options(xml, validating()), Totals::default());
    while let Some(event) = reader.next_event().expect(ours::WELL_FORMED) {
        hand_over(event, &mut totals);
    }
    totals
}

#[inline(always)]
fn hand_over(event: Event<'_>, totals: &mut Totals) {
    match event {
        Event::IgnorableWhitespace(space) => totals.text(space),
        Event::Violation(violation) => panic!("the input is not valid: {violation}"),
        other => ours::hand_over(other, totals),
    }
}
