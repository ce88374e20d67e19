//! `Writer`, `escape` and `unescape`.

use std::io::{self, Write};

use saxifrage::{Bump, ErrorKind, Event, Options, Parser, Writer, escape, unescape};

type Memory = Writer<Vec<u8>>;

fn build(mut writer: Memory, calls: impl FnOnce(&mut Memory) -> io::Result<&mut Memory>) -> String {
    calls(&mut writer).unwrap();
    String::from_utf8(writer.finish().unwrap()).unwrap()
}

fn plain() -> Memory {
    Writer::new(Vec::new())
}

fn copy(xml: &str, options: Options, writer: Memory, keeps: impl Fn(&Event<'_>) -> bool) -> String {
    build(writer, |writer| {
        for event in Parser::with_options(xml, &Bump::new(), options).map(Result::unwrap).filter(keeps) {
            writer.write_event(event)?;
        }
        Ok(writer)
    })
}

#[track_caller]
fn refusal(calls: impl FnOnce(&mut Memory) -> io::Result<&mut Memory>) -> String {
    let mut writer = plain();
    let error = calls(&mut writer).map(drop).and_then(|()| writer.finish()).unwrap_err();
    assert_eq!(error.kind(), io::ErrorKind::InvalidInput);
    error.to_string()
}

#[test]
fn text_and_values_are_escaped_so_that_they_read_back_the_same() {
    let odd = "<&>\"'\t\n\r]]>";
    assert_eq!(
        build(plain(), |w| w.start("a")?.attribute("b", odd)?.text(odd)?.cdata(odd)?.end()),
        "<a b=\"&lt;&amp;&gt;&quot;'&#9;&#10;&#13;]]&gt;\">&lt;&amp;&gt;\"'\t\n&#13;]]&gt;\
         <![CDATA[<&>\"'\t\n]]>&#13;<![CDATA[]]]]><![CDATA[>]]></a>"
    );
}

#[test]
fn whatever_would_be_ill_formed_is_refused() {
    let cases = [
        (refusal(|w| w.start("a b")), "not an XML name"),
        (refusal(|w| w.start("a:b:c")), "not a qualified name"),
        (refusal(|w| w.start("p:a")?.end()), "is not declared"),
        (refusal(|w| w.start("a")?.attribute("b", "")?.attribute("b", "")), "given twice"),
        (
            refusal(|w| w.start("a")?.attribute_ns("u", "p:b", "")?.attribute_ns("u", "q:b", "")),
            "given twice",
        ),
        (refusal(|w| w.start("a")?.attribute("xmlns:xml", "u")), "reserved"),
        (refusal(|w| w.start_ns("u", "a")?.attribute("xmlns", "v")), "already stands for"),
        (refusal(|w| w.start("a")?.text("x")?.attribute("b", "")), "does not follow a start tag"),
        (refusal(|w| w.element("a", "\u{1}")), "U+0001"),
        (refusal(|w| w.start("a")?.cdata("\u{FFFE}")), "U+FFFE"),
        (refusal(|w| w.comment("a--b")), "`--`"),
        (refusal(|w| w.processing_instruction("XML", "")), "target"),
        (refusal(|w| w.processing_instruction("t", "?>")), "`?>`"),
        (refusal(|w| w.comment("")?.declaration()), "must come first"),
        (refusal(|w| w.text("x")), "outside the root"),
        (refusal(|w| w.element("a", "")?.start("b")), "second root"),
        (refusal(|w| w.end()), "no element is open"),
        (refusal(|w| w.start("a")), "is not ended"),
        (refusal(|w| Ok(w)), "no root"),
    ];
    for (message, part) in cases {
        assert!(message.contains(part), "{message:?} lacks {part:?}");
    }
}

#[test]
fn a_refused_call_leaves_no_trace() {
    let xml = build(plain(), |w| {
        w.start("a")?.attribute_ns("u", "p:b", "ok\0").unwrap_err();
        w.attribute("b", "1")?.element("c", "ok\0").unwrap_err();
        w.text("ok\0").unwrap_err();
        w.end()
    });
    assert_eq!(xml, "<a b=\"1\"></a>");
}

#[test]
fn namespaces_are_declared_where_they_are_needed() {
    let xml = build(plain(), |w| {
        w.start_ns("u", "a")?.attribute_ns("v", "b", "1")?;
        w.start_ns("u", "c")?.attribute_ns("v", "d", "2")?.end()?;
        w.start_ns("", "e")?.end()?.end()
    });
    assert_eq!(xml, r#"<a xmlns="u" xmlns:ns1="v" ns1:b="1"><c ns1:d="2"/><e xmlns=""/></a>"#);
}

#[test]
fn an_element_keeps_its_namespaces_without_its_parent() {
    let is_kept = |event: &Event<'_>| match event {
        Event::Start(tag) => tag.name() != "r",
        Event::End(name) => *name != "r",
        _ => true,
    };
    let xml = "<r xmlns='u' xmlns:p='v' xmlns:unused='w'><a p:b='1'/><p:c/></r>";
    assert_eq!(
        copy(xml, Options::new(), plain().fragments(true), is_kept),
        "<a xmlns=\"u\" xmlns:p=\"v\" p:b=\"1\"/>\n<p:c xmlns:p=\"v\"/>\n"
    );
}

#[test]
fn a_prolog_is_copied_and_an_unread_entity_stays_a_reference() {
    let xml = "<?xml version='1.0' encoding='us-ascii'?><!DOCTYPE a SYSTEM 'a.dtd' [<!ENTITY e '&#38;lt;'>\
               <!ATTLIST a b (x|y) 'x'>]><a>&e;&far;</a>";
    assert_eq!(
        copy(xml, Options::new(), plain(), |_| true),
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!DOCTYPE a SYSTEM \"a.dtd\" [\n<!ENTITY e \"&#38;lt;\">\n\
         <!ATTLIST a b (x|y) \"x\">\n]>\n<a b=\"x\">&lt;&far;</a>"
    );
}

#[test]
fn indenting_leaves_mixed_and_preserved_content_alone() {
    let xml =
        "<r>\n<a><b/><!--c--></a><p><i><u/></i>late</p><q><i/> <i/></q><s xml:space='preserve'><t/></s></r>";
    assert_eq!(
        copy(xml, Options::new(), plain().indent(2), |_| true),
        "<r>\n  <a>\n    <b/>\n    <!--c-->\n  </a>\n  <p><i><u/></i>late</p>\n  <q><i/> <i/></q>\n  \
         <s xml:space=\"preserve\"><t/></s>\n</r>\n"
    );
}

#[test]
fn indenting_a_long_document_gives_what_a_short_one_would() {
    let (record, count) = ("<a><b>text</b><p><i/>late</p></a>", 100_000);
    let found =
        copy(&format!("<r>{}</r>", record.repeat(count)), Options::new(), plain().indent(1), |_| true);
    let indented = "\n <a>\n  <b>text</b>\n  <p><i/>late</p>\n </a>";
    assert!(found == format!("<r>{}\n</r>\n", indented.repeat(count)));
}

#[test]
fn text_after_children_that_were_sent_on_indented_is_refused() {
    let mut writer = plain().indent(2);
    writer.start("a").unwrap().element("b", "").unwrap().flush().unwrap();
    assert!(writer.text("late").unwrap_err().to_string().contains("xml:space"));
}

/// Takes a little at a time, and fails at every third call.
#[derive(Default)]
struct Fitful(Vec<u8>, usize);

impl Write for Fitful {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1 += 1;
        if self.1.is_multiple_of(3) {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        self.0.write(&bytes[..bytes.len().min(1000)])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_call_that_the_sink_fails_can_be_made_again() {
    let mut writer = Writer::new(Fitful::default()).fragments(true);
    for number in 0..5000 {
        while writer.element("n", &number.to_string()).is_err() {}
    }
    while writer.flush().is_err() {}
    let expected: String = (0..5000).map(|number| format!("<n>{number}</n>\n")).collect();
    assert!(writer.finish().unwrap().0 == expected.as_bytes());
}

#[test]
fn unescape_undoes_escape_and_both_place_their_errors() {
    let text = "a<b>&'\"\t\r\né";
    assert_eq!(escape(text).unwrap(), "a&lt;b&gt;&amp;&apos;&quot;&#9;&#13;&#10;é");
    assert_eq!(unescape(&escape(text).unwrap()).unwrap(), text);
    let cases = [
        (escape("a\n\u{B}"), ErrorKind::IllegalChar, "2:1"),
        (unescape("é & b"), ErrorKind::InvalidToken, "1:3"),
        (unescape("a&"), ErrorKind::InvalidToken, "1:2"),
        (unescape("&#0;"), ErrorKind::InvalidCharRef, "1:1"),
        (unescape("&lt;&nbsp;"), ErrorKind::UndeclaredEntity, "1:5"),
    ];
    for (result, kind, place) in cases {
        let error = result.unwrap_err();
        assert_eq!((error.kind(), &*error.position().to_string()), (kind, place));
    }
}
