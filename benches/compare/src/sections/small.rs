//! Small documents one after another, where setting a parser up is much of the work.

use fastrand::Rng;
use saxifrage::{Bump, Options, Parser, Reader};

use super::{Section, ratio, speed};
use crate::Result;
use crate::common::generate::KINDS;
use crate::common::inputs::{GENERATED_BYTES, Input, SEED};
use crate::common::ours::{self, WELL_FORMED};
use crate::common::totals::Totals;
use crate::common::yardstick;
use crate::contestant::{Contestant, Entry};

pub fn section() -> Section {
    const YARDSTICK: &[Contestant] = &[SLICE, BUFFERED];
    let section = Section::new(
        "small",
        "The yardstick's work on a megabyte of different generated messages, of mixed kinds. \
         Ratios are against the faster of quick-xml's two readers. A parser is made for each \
         message, or reset and reused; the arena and quick-xml's buffer are always reused.",
        vec![
            speed("yardstick", YARDSTICK),
            ratio("Parser new", NEW_PARSER, YARDSTICK),
            ratio("Parser reused", REUSED_PARSER, YARDSTICK),
            ratio("Reader new", NEW_READER, YARDSTICK),
            ratio("Reader reused", REUSED_READER, YARDSTICK),
        ],
    );
    let own_inputs: fn() -> _ = || [(300, 500), (500, 1000), (1000, 2000)].map(batch).into();
    Section { own_inputs: Some(own_inputs), ..section }
}

/// Ends each message of a batch. It cannot occur in XML.
const TERMINATOR: char = '\0';

fn batch((least, most): (u32, u32)) -> Input {
    let mut rng = Rng::with_seed(SEED);
    let mut xml = String::new();
    while xml.len() < GENERATED_BYTES {
        let kind = &KINDS[rng.u32(..KINDS.len() as u32) as usize];
        let bytes = rng.u32(least..most);
        let message = kind.document(&mut rng, bytes as usize);
        if message.len() <= most as usize {
            xml += &message;
            xml.push(TERMINATOR);
        }
    }
    let name = format!("messages-{least}-{most}-bytes");
    Input { name, xml }
}

const SLICE: Contestant = Contestant::new("small-quick-xml-slice", |batch| each(batch, yardstick::slice));

const BUFFERED: Contestant = Contestant::new("small-quick-xml-buffered", |batch| {
    let mut buffer = Vec::new();
    each(batch, move |xml| yardstick::buffered(xml, &mut buffer))
});

const NEW_PARSER: Contestant = Contestant::new("small-parser-new", |batch| {
    let (mut arena, options) = (Bump::new(), ours::options());
    each(batch, move |xml| ours::parser(xml, &mut arena, &options))
});

const NEW_READER: Contestant = Contestant::new("small-reader-new", |batch| {
    let options = ours::options();
    each(batch, move |xml| ours::reader(xml, &options))
});

const REUSED_PARSER: Contestant = Contestant::new("small-parser-reused", |batch| {
    let mut arena = Bump::new();
    all(batch, move |messages| reused_parser(messages, &mut arena, ours::options()))
});

const REUSED_READER: Contestant = Contestant::new("small-reader-reused", |batch| {
    all(batch, |messages| reused_reader(messages, ours::options()))
});

/// An entry that calls `read` for each message.
fn each<'a>(batch: &'a str, mut read: impl FnMut(&[u8]) -> Totals + 'a) -> Result<Entry<'a>> {
    all(batch, move |messages| messages.iter().map(|xml| read(xml)).collect())
}

/// An entry that calls `read` once, for the totals of every message.
fn all<'a>(batch: &'a str, mut read: impl FnMut(&[&[u8]]) -> Vec<Totals> + 'a) -> Result<Entry<'a>> {
    let messages: Vec<_> = batch.split_terminator(TERMINATOR).map(str::as_bytes).collect();
    let expected: Vec<_> = messages.iter().map(|xml| yardstick::slice(xml)).collect();
    let size = batch.len() - messages.len();
    Entry::checked(size, expected, move || read(&messages))
}

#[inline(never)]
fn reused_parser(messages: &[&[u8]], arena: &mut Bump, options: Options) -> Vec<Totals> {
    let mut all = Vec::with_capacity(messages.len());
    let mut idle = Parser::with_options("", arena, options).reset();
    for &xml in messages {
        arena.reset();
        let mut totals = Totals::default();
        let mut parser = idle.parse(xml, arena);
        for event in &mut parser {
            ours::hand_over(event.expect(WELL_FORMED), &mut totals);
        }
        idle = parser.reset();
        all.push(totals);
    }
    all
}

#[inline(never)]
fn reused_reader(messages: &[&[u8]], options: Options) -> Vec<Totals> {
    let mut reader = Reader::with_options(&[][..], options);
    let all = messages.iter().map(|&xml| {
        reader.reset(xml);
        let mut totals = Totals::default();
        while let Some(event) = reader.next_event().expect(WELL_FORMED) {
            ours::hand_over(event, &mut totals);
        }
        totals
    });
    all.collect()
}
