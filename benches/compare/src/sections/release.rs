//! Today's code against the last release.

#[path = "../../../common/ours.rs"]
#[expect(clippy::duplicate_mod, reason = "the same work, compiled against another library")]
mod released;

use saxifrage_release as library;

use super::speed::{PARSER, READER, YARDSTICK};
use super::{Section, ratio};
use crate::Result;
use crate::common::totals;
use crate::contestant::{Contestant, Entry};

pub fn section() -> Section {
    Section::new(
        "release",
        "The yardstick's work, against the same front end of the last release, and against the yardstick.",
        vec![
            ratio("Parser / release", PARSER, &[OLD_PARSER]),
            ratio("Reader / release", READER, &[OLD_READER]),
            ratio("Parser / yardstick", PARSER, YARDSTICK),
            ratio("Reader / yardstick", READER, YARDSTICK),
        ],
    )
}

const OLD_PARSER: Contestant = Contestant::new("release-parser", |xml| parser(xml, released::options()));
const OLD_READER: Contestant = Contestant::new("release-reader", |xml| reader(xml, released::options()));

/// For the section of that name.
pub mod modes {
    use super::released::options;
    use super::{Contestant, parser, reader};

    pub const PARSER_LENIENT: Contestant =
        Contestant::new("release-parser-lenient", |xml| parser(xml, options().lenient(true)));
    pub const PARSER_FRAGMENTS: Contestant =
        Contestant::new("release-parser-fragments", |xml| parser(xml, options().fragments(true)));
    pub const READER_LENIENT: Contestant =
        Contestant::new("release-reader-lenient", |xml| reader(xml, options().lenient(true)));
    pub const READER_FRAGMENTS: Contestant =
        Contestant::new("release-reader-fragments", |xml| reader(xml, options().fragments(true)));
}

fn parser(xml: &str, options: library::Options) -> Result<Entry<'_>> {
    let mut arena = library::Bump::new();
    Entry::same_work(xml, move |xml| released::parser(xml, &mut arena, &options))
}

fn reader(xml: &str, options: library::Options) -> Result<Entry<'_>> {
    Entry::same_work(xml, move |xml| released::reader(xml, &options))
}
