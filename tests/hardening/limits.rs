//! Input may reach each limit, and not pass it.

use saxifrage::{Bump, ErrorKind, Limit, Limits, Options, Parser, Reader, Selector};

use crate::outcome::{assert_read, assert_refused, drain, error_of, files, limited, repeated};
use crate::shapes::each;

/// Tries `document(value)` and `document(value + 1)`, strictly and under `lenient`.
#[track_caller]
fn assert_edge(options: &Options, limit: Limit, document: impl Fn(usize) -> String) {
    let value = options.get_limits().get(limit) as usize;
    for options in [options.clone(), options.clone().lenient(true)] {
        assert_read(&document(value), &options);
        assert_refused(&document(value + 1), &options, limit);
    }
}

/// A document whose `token` has its `_` stretched with `filler`, until the token has `len` bytes.
fn stretched(before: &str, token: &str, after: &str, filler: &str, len: usize) -> String {
    format!("{before}{}{after}", token.replace('_', &filler.repeat(len + 1 - token.len())))
}

#[test]
fn the_defaults_are_as_documented() {
    let values: Vec<String> =
        Limit::all().map(|limit| format!("{limit} {}", Limits::new().get(limit))).collect();
    let expected = "depth 10000, attributes 100000, namespaces 65536, name-length 65536, \
        token-length 268435456, entity-depth 64, amplification 100, amplification-threshold 8388608, \
        dtd-size 67108864, id-table-size 268435456, interned-names 16777216, \
        record-size 268435456";
    assert_eq!(values.join(", "), expected);
}

#[test]
fn depth() {
    for options in [Options::new(), limited(Limit::Depth, 3)] {
        assert_edge(&options, Limit::Depth, |n| "<a>".repeat(n) + &"</a>".repeat(n));
        assert_edge(&options, Limit::Depth, |n| "<a>".repeat(n - 1) + "<b/>" + &"</a>".repeat(n - 1));
    }
    assert_edge(&limited(Limit::Depth, 3), Limit::Depth, |n| {
        format!("<!DOCTYPE r [<!ENTITY e '{}{}'>]><r>&e;</r>", "<a>".repeat(n - 1), "</a>".repeat(n - 1))
    });
}

#[test]
fn attributes() {
    assert_edge(&Options::new(), Limit::Attributes, |n| format!("<a{}/>", each(n, " a@=''")));
    for attribute in [" a@=''", " xmlns:p@='u'", " xml:a@='&lt;'", " é@=''"] {
        let options = limited(Limit::Attributes, 3);
        assert_edge(&options, Limit::Attributes, |n| format!("<r><a{}/></r>", each(n, attribute)));
    }
}

#[test]
fn namespace_bindings_in_scope() {
    assert_edge(&Options::new(), Limit::Namespaces, |n| format!("<a{}/>", each(n, " xmlns:p@='u'")));
    let options = limited(Limit::Namespaces, 3);
    assert_edge(&options, Limit::Namespaces, |n| "<a xmlns='u'>".repeat(n) + &"</a>".repeat(n));
    assert_edge(&options, Limit::Namespaces, |n| {
        format!("<!DOCTYPE a [<!ATTLIST a xmlns:p CDATA 'u'>]>{}{}", "<a>".repeat(n), "</a>".repeat(n))
    });
}

#[test]
fn names() {
    let places = [
        "<_/>",
        "<r><_></_></r>",
        "<r><a _='1'/></r>",
        "<?_ data?><r/>",
        "<!DOCTYPE _><r/>",
        "<!DOCTYPE r [<!ELEMENT _ ANY>]><r/>",
        "<!DOCTYPE r [<!ELEMENT r (a|_)>]><r/>",
        "<!DOCTYPE r [<!ATTLIST r _ CDATA #IMPLIED>]><r/>",
        "<!DOCTYPE r [<!ENTITY _ ''>]><r>&_;</r>",
        "<!DOCTYPE r [<!ENTITY _ ''>]><r a='&_;'/>",
        "<!DOCTYPE r [<!ENTITY % _ ''>%_;]><r/>",
        "<!DOCTYPE r [<!NOTATION _ SYSTEM ''>]><r/>",
        "<!DOCTYPE r SYSTEM 'unread'><r>&_;</r>",
    ];
    for options in [Options::new(), limited(Limit::NameLength, 12)] {
        for place in places {
            assert_edge(&options, Limit::NameLength, |n| place.replace('_', &"n".repeat(n)));
        }
    }
}

#[test]
fn tokens() {
    let places = [
        ("<r>", "_", "</r>", "x"),
        ("<r>", "<a b='_'/>", "</r>", "x"),
        ("<r>", "<a_/>", "</r>", " "),
        ("<r>", "</r_>", "", " "),
        ("<r><!--", "_", "--></r>", "x"),
        ("<r><?t", " _", "?></r>", "x"),
        ("<r><![CDATA[", "_", "]]></r>", "x"),
        ("", "<?xml version='1.0'_?>", "<r/>", " "),
        ("<!DOCTYPE r SYSTEM ", "'_'", "><r/>", "x"),
        ("<!DOCTYPE r [<!ENTITY e ", "'_'", ">]><r/>", "x"),
        ("<!DOCTYPE r [<!--", "_", "-->]><r/>", "x"),
    ];
    for value in [40, 4096, 70_000] {
        for (before, token, after, filler) in places {
            let options = limited(Limit::TokenLength, value);
            assert_edge(&options, Limit::TokenLength, |n| stretched(before, token, after, filler, n));
        }
    }
}

#[test]
fn a_token_that_never_ends_is_refused_soon() {
    let starts = [
        ("<r>", "x"),
        ("<r>", "&amp;"),
        ("<r>", "]"),
        ("<r>&", "x"),
        ("<r>&#", "0"),
        ("<", "x"),
        ("<r", " "),
        ("<r a='", "x"),
        ("<r></r", " "),
        ("<!--", "x"),
        ("<?t ", "x"),
        ("<r><![CDATA[", "x"),
        ("<!DOCTYPE r", " "),
        ("<!DOCTYPE r [<!ENTITY e '", "x"),
        ("<!DOCTYPE r [<!ELEMENT r ", "("),
        ("<!DOCTYPE r [%", "x"),
    ];
    for (head, body) in starts {
        for lenient in [false, true] {
            let limits = Limits::new().with(Limit::TokenLength, 100_000).with(Limit::DtdSize, 100_000);
            let options = Options::new().limits(limits).lenient(lenient);
            let mut reader = Reader::with_options(repeated(head, body, 1 << 20, ""), options);
            let error = drain(&mut reader).expect_err(head);
            assert!(matches!(error.kind(), ErrorKind::Limit(_)), "{error}, after {head}");
            let unread = std::io::copy(reader.get_mut(), &mut std::io::sink()).unwrap();
            assert!(unread > 800_000, "only {unread} bytes were left after {head}");
        }
    }
}

#[test]
fn text_joined_across_entities_is_one_token() {
    let document = |n| format!("<!DOCTYPE r [<!ENTITY e '{}'>]><r>{}</r>", "x".repeat(100), "&e;".repeat(n));
    // The references count beside what they stand for.
    assert_read(&document(10), &limited(Limit::TokenLength, 1030));
    assert_refused(&document(10), &limited(Limit::TokenLength, 1029), Limit::TokenLength);
}

#[test]
fn skipped_entities_that_wait_for_the_end_of_a_tag_count_towards_it() {
    let document = |n| format!("<!DOCTYPE r SYSTEM 'unread'><r a='{}'/>", "&u;".repeat(n));
    assert_read(&document(8000), &limited(Limit::TokenLength, 1 << 20));
    assert_refused(&document(9000), &limited(Limit::TokenLength, 1 << 20), Limit::TokenLength);
}

#[test]
fn collected_text_and_source_are_one_token() {
    let (arena, xml) = (Bump::new(), format!("<r>{}</r>", "<a>12345</a>".repeat(20)));
    let collect = |value, raw| {
        let mut parser = Parser::with_options(&xml, &arena, limited(Limit::TokenLength, value));
        parser.next();
        if raw { parser.read_raw() } else { parser.read_text() }.map(str::len).map_err(|error| error.kind())
    };
    let refused = Err(ErrorKind::Limit(Limit::TokenLength));
    assert_eq!([collect(100, false), collect(99, false)], [Ok(100), refused]);
    assert_eq!([collect(247, true), collect(246, true)], [Ok(247), refused]);
}

#[test]
fn entity_depth() {
    let general = |n| format!("<!ENTITY e0 'x'>{}", each(n - 1, "<!ENTITY e^ '&e@;'>"));
    for options in [Options::new(), limited(Limit::EntityDepth, 2)] {
        for root in ["<r>&e@;</r>", "<r a='&e@;'/>"] {
            assert_edge(&options, Limit::EntityDepth, |n| {
                format!("<!DOCTYPE r [{}]>{}", general(n), root.replace('@', &(n - 1).to_string()))
            });
        }
        assert_edge(&options, Limit::EntityDepth, |n| {
            let chain = each(n - 1, "<!ENTITY % p^ '&#37;p@;'>");
            format!("<!DOCTYPE r [<!ENTITY % p0 ''>{chain}%p{};]><r/>", n - 1)
        });
    }
}

/// The least value of `limit` that reads the document. One less must be refused in due form.
fn least(xml: &str, options: &Options, limit: Limit) -> u64 {
    let with = |value| options.clone().limits(Limits::new().with(limit, value));
    let values: Vec<u64> = (0..1 << 16).collect();
    let least = values.partition_point(|&value| error_of(xml, &with(value)).is_some()) as u64;
    assert_read(xml, &with(least));
    assert_refused(xml, &with(least - 1), limit);
    least
}

#[test]
fn dtd_size_counts_every_byte_of_the_declarations() {
    let declarations =
        ["<!ENTITY e '_'>", "<!ELEMENT r (_)>", "<!ATTLIST r a CDATA '_'>", "<!NOTATION _ SYSTEM ''>"];
    for declaration in declarations {
        let [short, long] = [1, 501].map(|len| declaration.replace('_', &"x".repeat(len)));
        let internal =
            |dtd: &str| least(&format!("<!DOCTYPE r [{dtd}]><r/>"), &Options::new(), Limit::DtdSize);
        assert_eq!(internal(&long) - internal(&short), 500, "{declaration}");
        let options = |dtd: &str| Options::new().resolver(files(&[dtd]));
        let external = |dtd: &str| least("<!DOCTYPE r SYSTEM '0'><r/>", &options(dtd), Limit::DtdSize);
        assert_eq!(external(&long) - external(&short), 500, "{declaration}");
    }
}

#[test]
fn id_table_size_counts_ids_and_pending_references() {
    let dtd = "<!DOCTYPE r [<!ELEMENT r ANY><!ATTLIST r id ID #IMPLIED to IDREF #IMPLIED>]>";
    let size =
        |root: &str| least(&format!("{dtd}{root}"), &Options::new().validate(true), Limit::IdTableSize);
    assert_eq!(size("<r id='a123456789'/>") - size("<r id='a'/>"), 9);
    assert_eq!(size("<r to='a123456789'/>") - size("<r to='a'/>"), 9);
    assert_eq!(size("<r id='a'><r to='a'/><r to='a'/></r>"), size("<r id='a'/>"));
}

#[test]
fn lifted_limits_read_an_ordinary_document() {
    let limits = Limit::all().fold(Limits::new(), |limits, limit| limits.with(limit, u64::MAX));
    let xml = "<!DOCTYPE r SYSTEM '0'><r xmlns='u' id='a'>&e;<![CDATA[x]]><!--c--></r>";
    let dtd = files(&["<!ENTITY e 'x'><!ATTLIST r id ID #IMPLIED b CDATA '&e;'>"]);
    assert_read(xml, &Options::new().limits(limits).validate(true).text_pieces(usize::MAX).resolver(dtd));
}

#[test]
fn an_endless_stream_of_ordinary_records_meets_no_limit() {
    let small =
        |limits: Limits, limit| limits.with(limit, if limit == Limit::Amplification { 100 } else { 4096 });
    let options = Options::new().limits(Limit::all().fold(Limits::new(), small));
    let dtd = "<!DOCTYPE r [<!ELEMENT r ANY><!ELEMENT a (#PCDATA)><!ENTITY e 'é'>\
        <!ATTLIST a xmlns:p CDATA #IMPLIED p:b CDATA 'x' id ID #IMPLIED>]>";
    let record = "<a xmlns:p='u'>&e;&amp;&#233;</a>\n";
    let streams = [
        (format!("{dtd}<r>"), record.to_owned(), "</r>", options.clone().validate(true)),
        (format!("{dtd}<r>"), record.to_owned(), "</r>", options.clone().recover(Selector::name("a"))),
        (
            String::new(),
            format!("{dtd}<a id='one' xmlns:p='u'>&e;</a>"),
            "",
            options.clone().fragments(true).validate(true),
        ),
        (
            String::new(),
            "<a xmlns='u'>Q&A &nbsp;<b></a></c>".to_owned(),
            "",
            options.fragments(true).lenient(true),
        ),
    ];
    for (head, body, tail, options) in streams {
        let mut reader = Reader::with_options(repeated(&head, &body, 10_000, tail), options);
        assert!(drain(&mut reader).expect(&body) >= 30_000);
    }
}
