//! The yardstick's work, done by saxifrage.

use super::library::{Bump, Event, Options, Parser, Reader};
use super::totals::Totals;

pub const WELL_FORMED: &str = "saxifrage reads the input";

/// The yardstick's options: every check on, namespaces off.
pub fn options() -> Options {
    Options::new().namespaces(false)
}

/// A new `Parser`, with the arena reset as a caller does between documents.
#[inline(never)]
pub fn parser(xml: &[u8], arena: &mut Bump, options: &Options) -> Totals {
    arena.reset();
    let mut totals = Totals::default();
    for event in Parser::with_options(xml, arena, options.clone()) {
        hand_over(event.expect(WELL_FORMED), &mut totals);
    }
    totals
}

/// A new `Reader`, which copies the input into its buffer as it would from a file.
#[inline(never)]
pub fn reader(xml: &[u8], options: &Options) -> Totals {
    let mut totals = Totals::default();
    let mut reader = Reader::with_options(xml, options.clone());
    while let Some(event) = reader.next_event().expect(WELL_FORMED) {
        hand_over(event, &mut totals);
    }
    totals
}

#[inline(always)]
pub fn hand_over(event: Event<'_>, totals: &mut Totals) {
    match event {
        Event::Start(tag) => {
            totals.start(tag.name().as_str());
            for attribute in tag.attributes() {
                totals.attribute(attribute.name().as_str(), attribute.value());
            }
        }
        Event::End(name) => totals.end(name.as_str()),
        Event::Text(text) | Event::CData(text) => totals.text(text),
        _ => {}
    }
}
