//! What the two callback faces cost over `Reader`, and their lead on C Expat.

use std::hint::black_box;

use saxifrage::sax::{self, Attributes, ContentHandler, Locator, expat};

use super::speed::READER;
use super::{Section, ratio, speed};
use crate::common::ours::WELL_FORMED;
use crate::common::totals::Totals;
use crate::contestant::{Contestant, Entry};
#[cfg(feature = "peers")]
use crate::peers;

pub fn section() -> Section {
    Section::new(
        "sax",
        "The yardstick's work in handlers for start tags, end tags and text, with a new parser for \
         each run. Ratios are against `Reader`, except that of the locator, which is against SAX without it, and those over C Expat, which has the same three \
         handlers and needs `--features peers`. With the locator, every callback asks for its line.",
        vec![
            speed("Reader", &[READER]),
            ratio("SAX", SAX, &[READER]),
            ratio("SAX, buffer_text", SAX_BUFFERED, &[READER]),
            ratio("SAX, locator", SAX_LOCATED, &[SAX]),
            ratio("Expat face", EXPAT_FACE, &[READER]),
            ratio("Expat face, buffer_text", EXPAT_FACE_BUFFERED, &[READER]),
            #[cfg(feature = "peers")]
            ratio("SAX over C Expat", SAX, &[peers::EXPAT]),
            #[cfg(feature = "peers")]
            ratio("Expat face over C Expat", EXPAT_FACE, &[peers::EXPAT]),
        ],
    )
}

const SAX: Contestant =
    Contestant::new("sax", |xml| Entry::same_work(xml, |xml| callbacks::<false>(xml, false)));
const SAX_BUFFERED: Contestant =
    Contestant::new("sax-buffered", |xml| Entry::same_work(xml, |xml| callbacks::<false>(xml, true)));
const SAX_LOCATED: Contestant =
    Contestant::new("sax-located", |xml| Entry::same_work(xml, |xml| callbacks::<true>(xml, false)));
const EXPAT_FACE: Contestant =
    Contestant::new("expat-face", |xml| Entry::same_work(xml, |xml| closures(xml, false)));
const EXPAT_FACE_BUFFERED: Contestant =
    Contestant::new("expat-face-buffered", |xml| Entry::same_work(xml, |xml| closures(xml, true)));

struct Handler<const LOCATES: bool>(Totals);

impl<const LOCATES: bool> Handler<LOCATES> {
    #[inline(always)]
    fn locate(at: &Locator<'_>) -> sax::Outcome {
        if LOCATES {
            black_box(at.line());
        }
        Ok(())
    }
}

impl<const LOCATES: bool> ContentHandler for Handler<LOCATES> {
    #[inline]
    fn start_element(&mut self, name: &str, all: &Attributes, at: &Locator) -> sax::Outcome {
        self.0.start(name);
        for (name, value) in all {
            self.0.attribute(name, value);
        }
        Self::locate(at)
    }

    #[inline]
    fn end_element(&mut self, name: &str, at: &Locator) -> sax::Outcome {
        self.0.end(name);
        Self::locate(at)
    }

    #[inline]
    fn characters(&mut self, text: &str, at: &Locator) -> sax::Outcome {
        self.0.text(text);
        Self::locate(at)
    }
}

#[inline(never)]
fn callbacks<const LOCATES: bool>(xml: &[u8], buffer_text: bool) -> Totals {
    let mut reader = sax::XmlReader::new(Handler::<LOCATES>(Totals::default()));
    reader.set_buffer_text(buffer_text);
    reader.parse(xml).expect(WELL_FORMED);
    reader.into_content_handler().0
}

#[inline(never)]
fn closures(xml: &[u8], buffer_text: bool) -> Totals {
    let mut parser = expat::Parser::new(Totals::default());
    parser.set_buffer_text(buffer_text);
    parser.set_start_element_handler(|totals, name, attributes, _| {
        totals.start(name);
        for (name, value) in attributes {
            totals.attribute(name, value);
        }
        Ok(())
    });
    parser.set_end_element_handler(|totals, name, _| {
        totals.end(name);
        Ok(())
    });
    parser.set_character_data_handler(|totals, text, _| {
        totals.text(text);
        Ok(())
    });
    parser.parse(xml, true).expect(WELL_FORMED);
    parser.into_state()
}
