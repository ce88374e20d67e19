//! Memory follows the largest token that is held now, not the stream or its past.

use std::io::Read;

use saxifrage::sax::{FEATURE_NAMESPACES, XmlReader, expat};
use saxifrage::{Event, Options, Reader, Selector};

use crate::allocator::measure;
use crate::outcome::{drain, repeated};
use crate::shapes::each;

const MIB: usize = 1 << 20;

/// The length of all text in the stream, which must be read in less than 1 MiB.
#[track_caller]
fn text_in_constant_memory(source: impl Read, options: Options) -> usize {
    let (len, usage) = measure(|| {
        let (mut reader, mut len) = (Reader::with_options(source, options), 0);
        while let Some(next) = reader.next_event().transpose() {
            match next {
                Ok(Event::Text(text) | Event::CData(text)) => len += text.len(),
                Err(error) if error.skipped().is_none() => panic!("{error}"),
                _ => {}
            }
        }
        len
    });
    assert!(usage.peak < MIB as isize, "{usage:?}");
    len
}

#[test]
fn huge_text_and_cdata_pass_in_pieces() {
    let options = Options::new().text_pieces(16 << 10);
    for (body, len) in [("QUJD", 4), ("]]]]", 4), ("\r\n\r\n", 2), ("😀", 4)] {
        for (head, tail) in [("<r>", "</r>"), ("<r><![CDATA[", "]]></r>")] {
            let source = repeated(head, body, MIB as u64, tail);
            assert_eq!(text_in_constant_memory(source, options.clone()), len * MIB, "{head}{body}");
        }
    }
    let head = "<!DOCTYPE r [<!ENTITY e 'twelve bytes'>]><r>";
    assert_eq!(
        text_in_constant_memory(repeated(head, "&e;&lt;", 300_000, "</r>"), options.clone()),
        3_900_000
    );
    assert_eq!(
        text_in_constant_memory(repeated("<r>", "Q&A 1 < 2 ", 300_000, ""), options.lenient(true)),
        3_000_000
    );
}

#[test]
#[ignore = "reads 2 GiB"]
fn a_gigabyte_node_passes_in_pieces() {
    for (head, tail) in [("<r>", "</r>"), ("<r><![CDATA[", "]]></r>")] {
        let source = repeated(head, "QUJD", 1 << 28, tail);
        assert_eq!(text_in_constant_memory(source, Options::new().text_pieces(64 << 10)), 1 << 30);
    }
}

#[test]
fn what_gives_no_event_is_not_kept() {
    let recovering = Options::new().recover(Selector::name("a"));
    let streams = [
        ("", " \n", "<r>x</r>", Options::new()),
        ("<r>x</r>", " \n", "", Options::new().fragments(true)),
        ("<!DOCTYPE r [", " \n", "]><r>x</r>", Options::new()),
        ("", "junk", "<r>x</r>", Options::new().lenient(true)),
        ("<r>x</r>", "<j>k", "", Options::new().lenient(true)),
        ("<r><a>&;", "<b>c", "<a>x</a></r>", recovering.clone()),
        ("<r><a>&;", "long", "<a>x</a></r>", recovering),
    ];
    for (head, body, tail, options) in streams {
        assert_eq!(
            text_in_constant_memory(repeated(head, body, MIB as u64, tail), options),
            1,
            "{head}{body}"
        );
    }
}

#[test]
fn a_stream_of_ever_new_names_leaves_nothing_behind() {
    let records = [
        ("<a@ b@='' xmlns:p@='urn:@' p@:c=''>x</a@>", Options::new()),
        (
            "<!DOCTYPE a@ [<!ENTITY e@ 'x'><!ATTLIST a@ i ID 'i@'>]><a@>&e@;</a@>",
            Options::new().validate(true),
        ),
        ("<a@><b@></c@>x</a@>", Options::new().lenient(true)),
        ("<a xmlns:p@='u'>x<b@></c@>", Options::new().recover(Selector::name("a"))),
    ];
    for (record, options) in records {
        let log = each(40_000, record);
        assert_eq!(text_in_constant_memory(log.as_bytes(), options.fragments(true)), 40_000, "{record}");
    }
}

#[test]
fn buffers_shrink_after_one_huge_token() {
    let long = "x".repeat(8 * MIB);
    let tokens = [
        long.clone(),
        format!("&amp;{long}"),
        format!("<a b='&amp;{long}'/>"),
        format!("<a xmlns:p='{long}'/>"),
        format!("<!--\r{long}-->"),
        format!("<a{}/>", each(100_000, " b@=''")),
        format!("<a xmlns:p='u'{}/>", each(90_000, " p:b@='&lt;'")),
        format!("<a{}/>", each(60_000, " xmlns:p@='u'")),
        format!("<{0}>", &long[..60_000]).repeat(100) + &format!("</{0}>", &long[..60_000]).repeat(100),
        format!("<a b='{}'/>", "Q&A ".repeat(200_000)),
        format!("<a b='{}'/>", "\u{0}".repeat(200_000)),
    ];
    for token in tokens {
        let source = repeated(&format!("<r>{token}"), "<a b='c'>text</a>", 20_000, "</r>");
        let mut reader = Reader::with_options(source, Options::new().lenient(token.contains(['\0', 'Q'])));
        let (events, usage) = measure(|| drain(&mut reader).unwrap());
        assert!(events > 60_000 && usage.peak > 2 * MIB as isize, "{usage:?} for {token:.20}");
        assert!(usage.live < 2 * MIB as isize, "{usage:?} after {token:.20}");
    }
}

#[test]
fn buffers_shrink_after_one_huge_element_is_collected() {
    let source =
        repeated(&format!("<r><a>{}</a>", "<b>0123456789</b>".repeat(400_000)), "<a>x</a>", 30_000, "</r>");
    let mut reader = Reader::new(source);
    let (len, usage) = measure(|| {
        let mut len = 0;
        while reader.next_element(&Selector::name("a")).unwrap().is_some() {
            len += reader.read_text().unwrap().len();
        }
        len
    });
    assert_eq!(len, 4_030_000);
    assert!(usage.live < 2 * MIB as isize, "{usage:?}");
}

#[test]
fn the_adapters_buffers_shrink_after_one_huge_tag() {
    let huge = format!("<r><q:a xmlns:q='{}' xmlns:p='u'{}/>", "u".repeat(4 * MIB), each(90_000, " p:b@=''"));
    let records = "<a b='c'>text</a>".repeat(20_000);
    let mut reader = XmlReader::new(());
    reader.set_feature(FEATURE_NAMESPACES, true).unwrap();
    let mut parser = expat::Parser::new(()).namespace_separator(" ");
    parser.set_start_element_handler(|(), _, _, _| Ok(()));
    let feeds: [&mut dyn FnMut(&str); 2] =
        [&mut |chunk| reader.feed_str(chunk).unwrap(), &mut |chunk| _ = parser.parse(chunk, false).unwrap()];
    for feed in feeds {
        let ((), usage) = measure(|| [&huge, &records].into_iter().for_each(|chunk| feed(chunk)));
        assert!(usage.peak > 8 * MIB as isize && usage.live < 2 * MIB as isize, "{usage:?}");
    }
}
