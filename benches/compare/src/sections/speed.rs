//! `Parser` and `Reader` against the yardstick.

use saxifrage::{Bump, Options};

use super::{Section, ratio, speed};
use crate::Result;
use crate::common::{ours, yardstick};
use crate::contestant::{Contestant, Entry};

pub fn section() -> Section {
    Section::new(
        "speed",
        "Every name, normalised attribute value and text is handed over, with namespaces off and \
         equal totals. Ratios are against the yardstick: the faster of quick-xml's two readers on \
         each input. `Parser` resets its arena between runs, except in the last column.",
        vec![
            speed("quick-xml slice", &[SLICE]),
            speed("buffered", &[BUFFERED]),
            speed("Parser", &[PARSER]),
            speed("Reader", &[READER]),
            ratio("Parser", PARSER, YARDSTICK),
            ratio("Reader", READER, YARDSTICK),
            ratio("Parser, new arena", NEW_ARENA, YARDSTICK),
        ],
    )
}

pub const YARDSTICK: &[Contestant] = &[SLICE, BUFFERED];

pub const SLICE: Contestant =
    Contestant::new("quick-xml-slice", |xml| Entry::same_work(xml, yardstick::slice));

pub const BUFFERED: Contestant = Contestant::new("quick-xml-buffered", |xml| {
    let mut buffer = Vec::new();
    Entry::same_work(xml, move |xml| yardstick::buffered(xml, &mut buffer))
});

pub const PARSER: Contestant = Contestant::new("parser", |xml| parser(xml, ours::options()));
pub const READER: Contestant = Contestant::new("reader", |xml| reader(xml, ours::options()));

const NEW_ARENA: Contestant = Contestant::new("parser-new-arena", |xml| {
    let options = ours::options();
    Entry::same_work(xml, move |xml| ours::parser(xml, &mut Bump::new(), &options))
});

pub fn parser(xml: &str, options: Options) -> Result<Entry<'_>> {
    let mut arena = Bump::new();
    Entry::same_work(xml, move |xml| ours::parser(xml, &mut arena, &options))
}

pub fn reader(xml: &str, options: Options) -> Result<Entry<'_>> {
    Entry::same_work(xml, move |xml| ours::reader(xml, &options))
}
