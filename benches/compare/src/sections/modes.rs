//! What `lenient` and `fragments` cost on well-formed input.

#[cfg(feature = "release")]
use super::release::modes as old;
use super::speed::{PARSER, READER, parser, reader};
use super::{Section, ratio, speed};
use crate::common::ours::options;
use crate::contestant::Contestant;

pub fn section() -> Section {
    Section::new(
        "modes",
        "The yardstick's work on well-formed input. Ratios are against the same front end in \
         strict mode, and with `--features release` also against the last release in the same mode.",
        vec![
            speed("Parser strict", &[PARSER]),
            ratio("Parser lenient", PARSER_LENIENT, &[PARSER]),
            ratio("Parser fragments", PARSER_FRAGMENTS, &[PARSER]),
            speed("Reader strict", &[READER]),
            ratio("Reader lenient", READER_LENIENT, &[READER]),
            ratio("Reader fragments", READER_FRAGMENTS, &[READER]),
            #[cfg(feature = "release")]
            ratio("Parser lenient / release", PARSER_LENIENT, &[old::PARSER_LENIENT]),
            #[cfg(feature = "release")]
            ratio("Parser fragments / release", PARSER_FRAGMENTS, &[old::PARSER_FRAGMENTS]),
            #[cfg(feature = "release")]
            ratio("Reader lenient / release", READER_LENIENT, &[old::READER_LENIENT]),
            #[cfg(feature = "release")]
            ratio("Reader fragments / release", READER_FRAGMENTS, &[old::READER_FRAGMENTS]),
        ],
    )
}

const PARSER_LENIENT: Contestant =
    Contestant::new("parser-lenient", |xml| parser(xml, options().lenient(true)));
const READER_LENIENT: Contestant =
    Contestant::new("reader-lenient", |xml| reader(xml, options().lenient(true)));
const PARSER_FRAGMENTS: Contestant =
    Contestant::new("parser-fragments", |xml| parser(xml, options().fragments(true)));
const READER_FRAGMENTS: Contestant =
    Contestant::new("reader-fragments", |xml| reader(xml, options().fragments(true)));
