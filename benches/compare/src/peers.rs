//! The parsers behind the feature `peers`. Those with callbacks do the yardstick's work. Those
//! that build a tree or an index are timed for building and dropping it, and hand nothing over.

use std::ptr;

use simdxml::index::TagType;

use crate::Result;
use crate::common::totals::Totals;
use crate::common::yardstick;
use crate::contestant::{Contestant, Entry};
use crate::faults::Judge;

/// Expat with namespaces off, and handlers for start tags, end tags and text that fill `Totals`.
pub const EXPAT: Contestant = Contestant::new("expat", |xml| Entry::same_work(xml, expat));

pub const LIBXML2: Contestant =
    Contestant::new("libxml2", |xml| Entry::same_work(xml, |xml| callbacks(read_with_libxml2, xml)));

pub const PUGIXML: Contestant = Contestant::new("pugixml", |xml| {
    let mut elements = 0;
    pugixml(xml.as_bytes(), Some(&mut elements));
    tree(xml, elements, |xml| pugixml(xml, None))
});

pub const ROXMLTREE: Contestant = Contestant::new("roxmltree", |xml| {
    let document = roxmltree(xml.as_bytes());
    let elements = document.descendants().filter(|node| node.is_element());
    tree(xml, elements.count(), roxmltree)
});

pub const SIMDXML: Contestant = Contestant::new("simdxml", |xml| {
    let index = simdxml(xml.as_bytes());
    let tags = (0..index.tag_count()).map(|tag| index.tag_type(tag));
    let elements = tags.filter(|tag| matches!(tag, TagType::Open | TagType::SelfClose));
    tree(xml, elements.count(), simdxml)
});

pub const JUDGES: [Judge; 5] = [
    ("roxmltree", |xml| _ = roxmltree(xml)),
    ("Expat", |xml| _ = expat(xml)),
    ("libxml2 SAX", |xml| _ = callbacks(read_with_libxml2, xml)),
    ("pugixml", |xml| pugixml(xml, None)),
    ("simdxml", |xml| _ = simdxml(xml)),
];

pub fn expat(xml: &[u8]) -> Totals {
    callbacks(read_with_expat, xml)
}

pub fn libxml2_valid_tree(xml: &[u8]) -> Totals {
    callbacks(validate_with_libxml2_tree, xml)
}

pub fn libxml2_valid_reader(xml: &[u8]) -> Totals {
    callbacks(validate_with_libxml2_reader, xml)
}

fn tree<'a, T: 'a>(xml: &'a str, elements: usize, build: fn(&'a [u8]) -> T) -> Result<Entry<'a>> {
    let xml = xml.as_bytes();
    let expected = yardstick::slice(xml).starts;
    Entry::checked_by(xml.len(), expected, elements, move || build(xml))
}

#[inline(never)]
fn roxmltree(xml: &[u8]) -> roxmltree::Document<'_> {
    let text = simdutf8::basic::from_utf8(xml).expect("the input is UTF-8");
    roxmltree::Document::parse(text).expect("roxmltree reads the input")
}

#[inline(never)]
fn simdxml(xml: &[u8]) -> simdxml::XmlIndex<'_> {
    simdxml::parse(xml).expect("simdxml reads the input")
}

unsafe extern "C" {
    fn read_with_expat(xml: *const u8, size: usize, totals: &mut Totals) -> bool;
    fn read_with_libxml2(xml: *const u8, size: usize, totals: &mut Totals) -> bool;
    fn validate_with_libxml2_tree(xml: *const u8, size: usize, totals: &mut Totals) -> bool;
    fn validate_with_libxml2_reader(xml: *const u8, size: usize, totals: &mut Totals) -> bool;
    fn read_with_pugixml(xml: *const u8, size: usize, elements: *mut usize) -> bool;
}

type Read = unsafe extern "C" fn(*const u8, usize, &mut Totals) -> bool;

#[inline(never)]
fn callbacks(read: Read, xml: &[u8]) -> Totals {
    assert!(i32::try_from(xml.len()).is_ok(), "C takes an `int` length");
    let mut totals = Totals::default();
    // SAFETY: the pointer and length are those of one slice, which is only read during the call.
    let was_read = unsafe { read(xml.as_ptr(), xml.len(), &mut totals) };
    assert!(was_read, "the C parser reads the input");
    totals
}

#[inline(never)]
fn pugixml(xml: &[u8], elements: Option<&mut usize>) {
    let elements = elements.map_or(ptr::null_mut(), ptr::from_mut);
    // SAFETY: as in `callbacks`; `elements` is null or comes from a live `&mut`.
    let was_read = unsafe { read_with_pugixml(xml.as_ptr(), xml.len(), elements) };
    assert!(was_read, "pugixml reads the input");
}
