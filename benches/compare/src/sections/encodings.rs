//! The same documents written otherwise: in UTF-16 or windows-1252, with CRLF, with Cyrillic names.

use encoding_rs::WINDOWS_1252;
use quick_xml::events::Event;
use saxifrage::Bump;

use super::{Section, ratio, speed};
use crate::Result;
use crate::common::totals::Totals;
use crate::common::{ours, yardstick};
use crate::contestant::{Contestant, Entry};

pub fn section() -> Section {
    /// The contestants for `Parser` and `Reader` on one form of the input.
    macro_rules! both {
        ($name:literal, $form:expr) => {
            [
                Contestant::new(concat!("parser-", $name), |xml| $form(plain(xml)).parser()),
                Contestant::new(concat!("reader-", $name), |xml| $form(plain(xml)).reader()),
            ]
        };
    }
    let base = both!("utf-8", Form::utf8);
    let utf16 = both!("utf-16", Form::utf16);
    let western_base = both!("western-utf-8", |text| Form::utf8(western(text)));
    let cp1252 = both!("windows-1252", |text| Form::cp1252(western(text)));
    let crlf = both!("crlf", |text: String| Form::utf8(text.replace('\n', "\r\n")));
    let names = both!("cyrillic-names", |text| Form::utf8(cyrillic_names(text)));
    let section = Section::new(
        "encodings",
        "The yardstick's work, in characters a second. Ratios are against the same front end on \
         the same text in UTF-8 with LF and ASCII names. For windows-1252, both sides have `é` \
         in place of each character that it lacks.",
        vec![
            speed("Parser UTF-8", &base[..1]),
            ratio("UTF-16", utf16[0], &base[..1]),
            ratio("1252", cp1252[0], &western_base[..1]),
            ratio("CRLF", crlf[0], &base[..1]),
            ratio("Cyrillic names", names[0], &base[..1]),
            speed("Reader UTF-8", &base[1..]),
            ratio("UTF-16", utf16[1], &base[1..]),
            ratio("1252", cp1252[1], &western_base[1..]),
            ratio("CRLF", crlf[1], &base[1..]),
            ratio("Cyrillic names", names[1], &base[1..]),
        ],
    );
    Section { unit: "Mchar/s", ..section }
}

/// A document's text, from which the expected totals come, and the bytes that are parsed.
struct Form {
    text: String,
    bytes: Vec<u8>,
}

impl Form {
    fn utf8(text: String) -> Self {
        let bytes = text.clone().into_bytes();
        Self { text, bytes }
    }

    fn utf16(text: String) -> Self {
        let units = "\u{FEFF}".encode_utf16().chain(text.encode_utf16());
        let bytes = units.flat_map(u16::to_le_bytes).collect();
        Self { text, bytes }
    }

    fn cp1252(text: String) -> Self {
        let text = format!("<?xml version='1.0' encoding='windows-1252'?>{text}");
        let bytes = WINDOWS_1252.encode(&text).0.into_owned();
        Self { text, bytes }
    }

    fn parser(self) -> Result<Entry<'static>> {
        let (mut arena, options) = (Bump::new(), ours::options());
        self.entry(move |xml| ours::parser(xml, &mut arena, &options))
    }

    fn reader(self) -> Result<Entry<'static>> {
        let options = ours::options();
        self.entry(move |xml| ours::reader(xml, &options))
    }

    fn entry(self, mut read: impl FnMut(&[u8]) -> Totals + 'static) -> Result<Entry<'static>> {
        let Self { text, bytes } = self;
        let expected = yardstick::slice(text.as_bytes());
        Entry::checked(text.chars().count(), expected, move || read(&bytes))
    }
}

/// The document without its BOM and XML declaration, and with LF for CRLF.
fn plain(xml: &str) -> String {
    let xml = xml.trim_start_matches('\u{FEFF}');
    let declared = xml.strip_prefix("<?xml ").and_then(|xml| xml.split_once("?>"));
    declared.map_or(xml, |(_, rest)| rest).replace("\r\n", "\n")
}

/// Replaces what windows-1252 cannot write.
fn western(text: String) -> String {
    let upper_half: Vec<u8> = (0x80..=0xFF).collect();
    let (known, _) = WINDOWS_1252.decode_without_bom_handling(&upper_half);
    text.replace(|c: char| !c.is_ascii() && !known.contains(c), "é")
}

/// Replaces each ASCII letter in the names of elements and attributes by a Cyrillic one.
fn cyrillic_names(text: String) -> String {
    let mut in_name = vec![false; text.len()];
    let mut mark = |name: &str| {
        let start = name.as_ptr().addr() - text.as_ptr().addr();
        in_name[start..start + name.len()].fill(true);
    };
    let mut reader = quick_xml::Reader::from_str(&text);
    loop {
        match reader.read_event().expect(yardstick::WELL_FORMED) {
            Event::Start(tag) | Event::Empty(tag) => {
                mark(tag.name().0);
                for attribute in tag.attributes() {
                    mark(attribute.expect(yardstick::WELL_FORMED).key.0);
                }
            }
            Event::End(tag) => mark(tag.name().0),
            Event::Eof => break,
            _ => {}
        }
    }
    // 'A' becomes U+0410 and 'a' U+0430.
    let cyrillic = |letter: char| char::from_u32(letter as u32 - 'A' as u32 + 0x410);
    let characters = text.char_indices().map(|(index, character)| {
        let replaced = in_name[index] && character.is_ascii_alphabetic();
        replaced.then(|| cyrillic(character)).flatten().unwrap_or(character)
    });
    characters.collect()
}
