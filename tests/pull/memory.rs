//! What is borrowed, what is allocated, and how large the main types are.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use saxifrage::{Attribute, Bump, Error, Event, Feeder, IdleParser, Name, Options, Parser, Reader, Selector};

use crate::support::{fragments, lenient, utf16};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

/// Counts by thread, since other tests run meanwhile. The default `realloc` goes through `alloc`.
struct Counting;

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The allocations of 2,000 rounds, after 2,000 that warm up and must allocate.
fn warm_allocations(mut round: impl FnMut()) -> usize {
    let [cold, warm] = [(); 2].map(|()| {
        let before = ALLOCATIONS.get();
        (0..2000).for_each(|_| round());
        ALLOCATIONS.get() - before
    });
    assert!(cold > 0, "the counter sees nothing");
    warm
}

/// A prime, and small enough that reads end at every offset of a record during the warm-up.
const READ_SIZE: usize = 509;

/// Takes the fast path and the general one, and rewrites text and values.
const RECORD: &str = "<r id='1' xmlns:p='urn:p' p:k='a&amp;b'>\r\n<p:m>x &lt; y</p:m><é/>\
    <![CDATA[a\r\nb]]><!--c--><?p d?></r>";

#[test]
fn strings_that_need_no_decoding_point_into_the_input() {
    let xml = "<?xml version='1.0'?><p:a xmlns:p='urn:p' k='v' p:é='ü'>text\n<![CDATA[&c]]><!--d--><?t e?><b/></p:a>";
    let arena = Bump::new();
    for parser in [
        Parser::new(xml, &arena),
        Parser::new(xml.as_bytes(), &arena),
        Parser::with_options(xml, &arena, lenient()),
    ] {
        let mut strings = Vec::new();
        for event in parser {
            match event.unwrap() {
                Event::Start(tag) => {
                    strings.push(tag.name().as_str());
                    strings.extend(tag.name().namespace());
                    strings.extend(tag.attributes().flat_map(|a| [a.name().as_str(), a.value()]));
                }
                Event::End(name) => strings.push(name.as_str()),
                Event::Text(text) | Event::CData(text) | Event::Comment(text) => strings.push(text),
                Event::ProcessingInstruction(pi) => strings.extend([pi.target(), pi.data()]),
                Event::XmlDecl(decl) => strings.extend(decl.version()),
                other => panic!("{other:?}"),
            }
        }
        assert_eq!(strings.len(), 15);
        strings.retain(|string| !xml.as_bytes().as_ptr_range().contains(&string.as_ptr()));
        assert_eq!(strings, [""; 0], "these were copied");
    }
}

#[test]
fn only_the_value_that_needs_decoding_is_copied() {
    let (xml, arena) =
        ("<!DOCTYPE a [<!ATTLIST a z NMTOKEN #IMPLIED>]><a x='1' y='&lt;' z='3'/>", Bump::new());
    let tag = Parser::new(xml, &arena).next_element(&Selector::name("a")).unwrap().unwrap();
    let borrowed = tag.attributes().map(|a| xml.as_bytes().as_ptr_range().contains(&a.value().as_ptr()));
    assert_eq!(borrowed.collect::<Vec<_>>(), [true, false, true]);
}

#[test]
fn a_warm_reader_does_not_allocate() {
    let records = RECORD.repeat(4100);
    let dtd = "<!DOCTYPE log [<!ENTITY e 'x<i/>'><!ATTLIST r d CDATA 'v'>]>";
    for (options, xml) in [
        (Options::new(), format!("<log>{records}")),
        (lenient(), format!("<log>{}", records.replace("&lt;", "&nbsp;&"))),
        (fragments().recover(Selector::name("r")), records.clone()),
        (Options::new(), format!("{dtd}<log>{}", records.replace("&lt;", "&e;"))),
    ] {
        let mut reader = Reader::with_options(xml.as_bytes(), options.clone());
        reader.set_read_size(READ_SIZE);
        let record =
            || while !matches!(reader.next_event().unwrap().unwrap(), Event::End(name) if name == "r") {};
        assert_eq!(warm_allocations(record), 0, "{options:?}");
    }
}

#[test]
fn a_warm_reader_seeks_without_allocating() {
    let (xml, r) = (RECORD.repeat(12_100), Selector::name("r"));
    let mut reader = Reader::with_options(xml.as_bytes(), fragments());
    reader.set_read_size(READ_SIZE);
    let round = || {
        reader.next_element(&r).unwrap();
        reader.skip_element().unwrap();
        reader.next_element(&r).unwrap();
        assert_eq!(reader.read_text().unwrap(), "\nx < ya\nb");
        reader.next_element(&r).unwrap();
        assert_eq!(reader.read_raw().unwrap(), RECORD);
    };
    assert_eq!(warm_allocations(round), 0);
}

#[test]
fn a_reset_parser_reads_a_document_without_allocating() {
    let declaring = |label| format!("<?xml version='1.0' encoding='{label}'?>\n{RECORD}");
    assert_eq!(Parser::new(&declaring("UTF-8"), &Bump::new()).map(Result::unwrap).count(), 12);
    check_reuse(&[declaring("UTF-8").as_bytes()], &Options::new());
    check_reuse(&[&utf16(&declaring("UTF-16"), false)], &Options::new());
    check_reuse(&[&declaring("latin1").chars().map(|c| c as u8).collect::<Vec<_>>()], &Options::new());
}

/// Valid documents that have each kind of declaration between them, and little else in common.
const WITH_DTD: [&str; 2] = [
    "<?xml version='1.0'?><!DOCTYPE r [<!ELEMENT r (a+, (b | c)*, a?)><!ELEMENT a (#PCDATA | b)*>\
    <!ELEMENT b EMPTY><!ELEMENT c ANY><!--c--><?p d?><!ENTITY uuml '&#252;'><!ENTITY m 'x<b/>&uuml;'>\
    <!NOTATION n PUBLIC ' -//n\r\n x' 'n\r\n'><!ENTITY u SYSTEM 'u' NDATA n>\
    <!ENTITY % p '<!ATTLIST b d CDATA \"v&uuml;\" k (z | y | x) #FIXED \" y \">'>%p;\
    <!ATTLIST a i ID #REQUIRED to IDREFS #IMPLIED e ENTITY #IMPLIED n NOTATION (n) 'n' t CDATA #IMPLIED>]>\
    <r>\n<a i='one' to=' two  one' t='&uuml;'>M&uuml;ller &m;</a><a i='two' e='u'/><c><b/></c></r>",
    "<!DOCTYPE list [<!ENTITY phrase 'longer than any in the other document'><!ELEMENT list (item*)>\
    <!ELEMENT item (#PCDATA)><!ATTLIST item xml:lang NMTOKEN 'en'>]><list><item>&phrase;</item></list>",
];

#[test]
fn a_reset_parser_reads_documents_with_a_dtd_without_allocating() {
    for options in [Options::new(), Options::new().validate(true), lenient()] {
        check_reuse(&WITH_DTD.map(str::as_bytes), &options);
    }
    check_reuse(&[WITH_DTD.concat().as_bytes()], &fragments().validate(true));
    let unread = "<!DOCTYPE html PUBLIC '-//W3C//DTD XHTML 1.0 Strict//EN' 'xhtml1-strict.dtd' \
        [<!ENTITY x SYSTEM 'x'>%p;]><html t='&a;&b;'>&nbsp;&x;</html>";
    check_reuse(&[unread.as_bytes(), WITH_DTD[0].as_bytes()], &Options::new());
}

/// Reads the documents in turn. Each must give the events that it gives a new parser.
fn check_reuse(documents: &[&[u8]], options: &Options) {
    let kept = Bump::new();
    let events = |xml| Parser::with_options(xml, &kept, options.clone()).map(Result::unwrap).collect();
    let expected: Vec<(&[u8], Vec<Event>)> = documents.iter().map(|&xml| (xml, events(xml))).collect();
    let mut turns = expected.iter().cycle();

    let (mut idle, mut arena) = (Some(IdleParser::with_options(options.clone())), Bump::new());
    let by_parser = || {
        let (document, events) = turns.next().unwrap();
        let mut parser = idle.take().unwrap().parse(*document, &arena);
        assert!(parser.by_ref().map(Result::unwrap).eq(events.iter().copied()));
        idle = Some(parser.reset());
        arena.reset();
    };
    assert_eq!(warm_allocations(by_parser), 0);

    let mut reader = Reader::with_options(&b""[..], options.clone());
    let by_reader = || {
        let (document, events) = turns.next().unwrap();
        reader.reset(document);
        events.iter().for_each(|&event| assert_eq!(reader.next_event().unwrap(), Some(event)));
        assert_eq!(reader.next_event().unwrap(), None);
    };
    assert_eq!(warm_allocations(by_reader), 0);

    let mut feeder = Feeder::with_options(options.clone());
    let by_feeder = || {
        turns.next().unwrap().0.chunks(7).for_each(|chunk| feeder.feed(chunk));
        feeder.finish();
        while feeder.next_event().unwrap().is_some() {}
        feeder.reset();
    };
    assert_eq!(warm_allocations(by_feeder), 0);
}

#[test]
#[cfg(target_pointer_width = "64")]
fn the_types_on_the_hot_path_stay_small() {
    assert_eq!((size_of::<Name>(), size_of::<Attribute>(), size_of::<Error>()), (40, 64, 8));
    assert!(size_of::<Event>() <= 88, "{}", size_of::<Event>());
    assert_eq!(size_of::<Option<Result<Event, Error>>>(), size_of::<Event>());
}
