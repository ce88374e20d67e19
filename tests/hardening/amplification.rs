//! Small documents that would multiply themselves are refused, and honest ones are not.

use std::io;

use saxifrage::{Bump, EntityRef, EntitySource, ErrorKind, Event, Limit, Limits, Options, Parser, Resolver};

use crate::allocator::measure;
use crate::outcome::{assert_read, assert_refused, files, limited, repeated};
use crate::shapes::{adapters, each};

/// Ten levels of ten references each: `&e10;` is ten billion times `leaf`.
fn laughs(leaf: &str) -> String {
    format!("<!ENTITY e0 '{leaf}'>{}", each(10, &format!("<!ENTITY e^ '{}'>", "&e@;".repeat(10))))
}

fn with_threshold(bytes: u64) -> Options {
    limited(Limit::AmplificationThreshold, bytes)
}

#[test]
fn a_billion_laughs_are_refused_by_default_in_little_memory() {
    let xml = format!("<!DOCTYPE r [{}]><r>&e10;</r>", laughs("ha"));
    let (error, usage) = measure(|| assert_refused(&xml, &Options::new(), Limit::Amplification));
    assert_eq!(error.position().offset() as usize, xml.rfind('&').unwrap());
    assert!(usage.peak < 32 << 20, "{usage:?}");
}

#[test]
fn laughs_are_refused_wherever_they_stand_and_whatever_they_hold() {
    let uses = ["]><r>&e10;</r>", "]><r a='&e10;'/>", "<!ATTLIST r a CDATA '&e10;'>]><r/>"];
    let content = ["<a/>", "<!---->", "<![CDATA[]]>", "&unknown;"].map(|leaf| (leaf, uses[0]));
    for (leaf, rest) in ["ha", ""].into_iter().flat_map(|leaf| uses.map(|rest| (leaf, rest))).chain(content) {
        let xml = format!("<!DOCTYPE r SYSTEM 'unread' [{}{rest}", laughs(leaf));
        let options = with_threshold(1 << 18);
        for options in
            [options.clone().lenient(true), options.clone().validate(true), options.text_pieces(64)]
        {
            assert_refused(&xml, &options, Limit::Amplification);
        }
    }
}

#[test]
fn laughs_of_parameter_entities_are_refused() {
    let chain = |reference: &str| each(10, &format!("<!ENTITY % p^ '{}'>", reference.repeat(10)));
    let between = format!("<!ENTITY % p0 ''>{}%p10;", chain("&#37;p@;"));
    assert_refused(&format!("<!DOCTYPE r [{between}]><r/>"), &with_threshold(1 << 18), Limit::Amplification);
    let in_literals = format!("<!ENTITY % p0 'ha'>{}", chain("%p@;"));
    let in_declaration = format!("<!ENTITY % p0 ''>{}<!ELEMENT r %p10; ANY>", chain("&#37;p@;"));
    for dtd in [in_literals, in_declaration] {
        let options = with_threshold(1 << 18).resolver(files(&[&dtd]));
        assert_refused("<!DOCTYPE r SYSTEM '0'><r/>", &options, Limit::Amplification);
    }
}

#[test]
fn one_long_entity_used_often_is_refused() {
    let xml = format!("<!DOCTYPE r [<!ENTITY e '{}'>]><r>{}</r>", "x".repeat(50_000), "&e;".repeat(50_000));
    assert_refused(&xml, &Options::new(), Limit::Amplification);
}

#[test]
fn attribute_defaults_count_empty_ones_too() {
    for list in [format!(" b CDATA '{}'", "x".repeat(10_000)), each(1000, " b@ CDATA ''")] {
        let xml = format!("<!DOCTYPE r [<!ATTLIST a{list}>]><r>{}</r>", "<a/>".repeat(10_000));
        assert_refused(&xml, &Options::new(), Limit::Amplification);
    }
}

#[test]
fn an_external_entity_used_often_is_refused() {
    let xml = format!("<!DOCTYPE r [<!ENTITY e SYSTEM '0'>]><r>{}</r>", "&e;".repeat(10_000));
    assert_refused(&xml, &Options::new().resolver(files(&[&"x".repeat(50_000)])), Limit::Amplification);
}

#[test]
fn an_endless_external_entity_is_refused() {
    struct Endless;

    impl Resolver for Endless {
        fn resolve(&self, _: &EntityRef<'_>) -> io::Result<Option<EntitySource>> {
            Ok(Some(EntitySource::from_reader(repeated("", "<!---->", u64::MAX, ""))))
        }
    }

    let limits = Limits::new().with(Limit::TokenLength, 1 << 20).with(Limit::DtdSize, 1 << 20);
    let options = Options::new().limits(limits).resolver(Endless);
    for xml in ["<!DOCTYPE r [<!ENTITY e SYSTEM '0'>]><r>&e;</r>", "<!DOCTYPE r SYSTEM '0'><r/>"] {
        let error = Parser::with_options(xml, &Bump::new(), options.clone()).find_map(Result::err).unwrap();
        assert!(matches!(error.kind(), ErrorKind::Limit(_)), "{error}");
    }
}

#[test]
fn recovery_does_not_reset_the_count() {
    let xml = format!("<!DOCTYPE r [{}]><r>{}</r>", laughs("<b/>"), "<a>&e10;</a>".repeat(100));
    let options = with_threshold(1 << 18).recover("a".parse().unwrap());
    assert!(Parser::with_options(&xml, &Bump::new(), options).count() < 1 << 18);
}

#[test]
fn predefined_and_character_references_never_count() {
    let none = Limits::new().with(Limit::Amplification, 0).with(Limit::AmplificationThreshold, 0);
    let options = Options::new().limits(none.with(Limit::EntityDepth, 0));
    let references = "&amp;&lt;&gt;&quot;&apos;&#38;&#x1F600;".repeat(5000);
    for dtd in ["", "<!DOCTYPE r [<!ENTITY amp '&#38;#38;'><!ENTITY gt '>'>]>"] {
        assert_read(&format!("{dtd}<r a='{references}'>{references}</r>"), &options);
    }
    assert_read(&format!("<r>{}</r>", "&nbsp;".repeat(5000)), &options.lenient(true));
}

#[test]
fn the_threshold_and_the_factor_each_let_a_document_through() {
    // About 1,300 bytes, to which the references add 100,000 and a fixed cost each.
    let xml = format!("<!DOCTYPE r [<!ENTITY e '{}'>]><r>{}</r>", "x".repeat(1000), "&e;".repeat(100));
    let with = |factor, threshold| {
        let limits = Limits::new().with(Limit::Amplification, factor);
        Options::new().limits(limits.with(Limit::AmplificationThreshold, threshold))
    };
    assert_refused(&xml, &with(70, 99_999), Limit::Amplification);
    for options in [with(90, 0), with(0, 110_000)] {
        assert_read(&xml, &options);
        let arena = Bump::new();
        let mut parser = Parser::with_options(&xml, &arena, options);
        assert!(parser.any(|event| matches!(event, Ok(Event::Text(text)) if text.len() == 100_000)));
    }
}

#[test]
fn the_adapters_count_a_long_uri_for_each_name_that_they_join_or_intern() {
    let document = |uri_len| format!("<r xmlns:p='{}'{}/>", "u".repeat(uri_len), each(20_000, " p:a@=''"));
    let (hostile, honest) = (document(1 << 20), document(300));
    for read in [adapters::sax, adapters::expat] {
        let (error, usage) = measure(|| read(hostile.as_bytes(), Options::new()));
        assert_eq!(error, Some(ErrorKind::Limit(Limit::Amplification)));
        assert!(usage.peak < 32 << 20, "{usage:?}");
        assert_eq!(read(honest.as_bytes(), with_threshold(0)), None);
    }
}

#[test]
fn skipped_entities_and_repairs_out_of_entities_are_refused_in_little_memory() {
    for (leaf, lenient) in [("&u;", false), ("&#38;", true)] {
        for root in ["<r>&e10;</r>", "<r a='&e10;'/>"] {
            let xml = format!("<!DOCTYPE r SYSTEM 'unread' [{}]>{root}", laughs(&leaf.repeat(1000)));
            let options = Options::new().lenient(lenient);
            let (_, usage) = measure(|| assert_refused(&xml, &options, Limit::Amplification));
            assert!(usage.peak < 32 << 20, "{usage:?} for {leaf} in {root}");
        }
    }
}
