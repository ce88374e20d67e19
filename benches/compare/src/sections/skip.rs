//! Skipping elements against reading them.

use quick_xml::events::Event as QuickEvent;
use saxifrage::{Bump, Event, Parser, Reader};

use super::speed::{PARSER, READER};
use super::{Section, ratio, speed};
use crate::Result;
use crate::common::ours::{self, WELL_FORMED};
use crate::common::yardstick;
use crate::contestant::{Contestant, Entry};

pub fn section() -> Section {
    Section::new(
        "skip",
        "`skip_element` on the root, or on each of its children, with every check still made. \
         Ratios are against the same front end doing the yardstick's work.",
        vec![
            speed("Parser reads", &[PARSER]),
            ratio("Parser skips root", PARSER_ROOT, &[PARSER]),
            ratio("Parser skips children", PARSER_CHILDREN, &[PARSER]),
            speed("Reader reads", &[READER]),
            ratio("Reader skips root", READER_ROOT, &[READER]),
            ratio("Reader skips children", READER_CHILDREN, &[READER]),
        ],
    )
}

const PARSER_ROOT: Contestant = Contestant::new("parser-skip-root", |xml| entry(xml, 0, parser));
const READER_ROOT: Contestant = Contestant::new("reader-skip-root", |xml| entry(xml, 0, reader));
const PARSER_CHILDREN: Contestant = Contestant::new("parser-skip-children", |xml| entry(xml, 1, parser));
const READER_CHILDREN: Contestant = Contestant::new("reader-skip-children", |xml| entry(xml, 1, reader));

/// Enters the given number of elements, skips all later ones, and counts the start tags it saw.
type Skip = fn(&[u8], usize, &mut Bump) -> usize;

fn entry(xml: &str, entered: usize, skip: Skip) -> Result<Entry<'_>> {
    let (xml, mut arena) = (xml.as_bytes(), Bump::new());
    let run = move || skip(xml, entered, &mut arena);
    Entry::checked(xml.len(), expected(xml, entered), run)
}

#[inline(never)]
fn parser(xml: &[u8], entered: usize, arena: &mut Bump) -> usize {
    arena.reset();
    let mut parser = Parser::with_options(xml, arena, ours::options());
    let mut seen = 0;
    while let Some(event) = parser.next() {
        if let Event::Start(_) = event.expect(WELL_FORMED) {
            seen += 1;
            if seen > entered {
                parser.skip_element().expect(WELL_FORMED);
            }
        }
    }
    seen
}

#[inline(never)]
fn reader(xml: &[u8], entered: usize, _: &mut Bump) -> usize {
    let mut reader = Reader::with_options(xml, ours::options());
    let mut seen = 0;
    while let Some(event) = reader.next_event().expect(WELL_FORMED) {
        if let Event::Start(_) = event {
            seen += 1;
            if seen > entered {
                reader.skip_element().expect(WELL_FORMED);
            }
        }
    }
    seen
}

/// The number of elements with at most `entered` ancestors, by quick-xml.
fn expected(xml: &[u8], entered: usize) -> usize {
    let mut reader = quick_xml::Reader::from_reader(xml);
    reader.config_mut().expand_empty_elements = true;
    let (mut depth, mut seen) = (0, 0);
    loop {
        match reader.read_event().expect(yardstick::WELL_FORMED) {
            QuickEvent::Start(_) => {
                seen += usize::from(depth <= entered);
                depth += 1;
            }
            QuickEvent::End(_) => depth -= 1,
            QuickEvent::Eof => return seen,
            _ => {}
        }
    }
}
