//! Damage that could reach past its own record: two faults that seem to mend each other, and junk that
//! looks like the start of a document.

use saxifrage::{Options, Records, Selector};

use crate::checks::{Seen, drain, fed, modes};

/// Each record's JSON with `'` for `"`, and `!` for an error. It is the same in any chunks.
#[track_caller]
fn read(xml: &[u8], options: &Options) -> Vec<String> {
    let seen = drain(Records::with_options(xml, Selector::name("r"), options.clone()));
    for size in [1, 2, 3, 7] {
        assert_eq!(fed(xml, &Selector::name("r"), options, size), seen, "{}", xml.escape_ascii());
    }
    let shown = seen.iter().filter_map(|seen| match seen {
        Seen::Record { json, .. } => Some(json.replace('"', "'")),
        Seen::Repair(_) => None,
        Seen::Error { .. } => Some("!".to_owned()),
    });
    shown.collect()
}

fn recovering() -> Options {
    Options::new().recover(Selector::name("r"))
}

fn lenient() -> Options {
    Options::new().lenient(true)
}

#[test]
fn the_end_of_a_later_record_does_not_close_one_that_is_cut() {
    for (cut, between, tail) in [
        ("<m>cu", "\n<r>3</r>\n<r>4</r>\n", "\0\0\0e</m></r>"),
        ("<m>cu", "<r>3</r>\n<r>4</r>\n", "x</b></m></r>"),
        ("<m><![CDATA[cu", "\n<r>3</r>\n<r>4</r>\n", "\0\0\0\0e]]></m></r>"),
        ("<m>cu", "<r>3</r><r>4</r>", "x</b></m></r>"),
        ("<m>cu</m>", "<r>3</r><r>4</r>", "\0</r>"),
        ("<m>cu</m>", "\n<r>3</r>\n<r>4</r>\n", "\0\0</r>"),
        ("<m>cu", "\n<r>3</r>\n<r>4</r>\n", "\0</m><cut"),
    ] {
        let xml = format!("<f>\n<r>1</r>\n<r>{cut}{between}{tail}\n<r>6</r>\n</f>");
        let records = |options| read(xml.as_bytes(), &options).into_iter().filter(|seen| seen != "!");
        assert_eq!(Vec::from_iter(records(lenient())), ["'1'", "{'m':'cu'}", "'3'", "'4'", "'6'"], "{xml}");
        assert_eq!(Vec::from_iter(records(recovering())), ["'1'", "'3'", "'4'", "'6'"], "{xml}");
    }
    let lost = "<f>\n<r>1</r>\n<r><m>a\n<r><m>b\n<r>4</r>\n\0</m></r>\n\0</m></r>\n<r>7</r>\n</f>";
    assert_eq!(read(lost.as_bytes(), &lenient()), ["'1'", "{'m':'a'}", "{'m':'b'}", "'4'", "!", "'7'"]);
}

#[test]
fn a_record_that_another_writer_has_put_in_the_middle_of_one_comes_out() {
    let xml = b"<f>\n<r>1</r>\n<r><m><![CDATA[tw<r><m><![CDATA[3]]></m></r>\no]]></m></r>\n<r>4</r>\n</f>";
    assert_eq!(read(xml, &lenient()), ["'1'", "{'m':'tw'}", "{'m':'3'}", "!", "'4'"]);
    assert_eq!(read(xml, &recovering()), ["'1'", "!", "{'m':'3'}", "!", "'4'"]);
}

#[test]
fn records_that_only_stand_as_if_cut_or_are_quoted_with_an_escape_stay_inside() {
    for options in modes(&Selector::name("r"), false) {
        let nested = b"<!DOCTYPE f SYSTEM 'f'><f>\n<r>1</r>\n<r><m>&x;\n<r>3</r>\n</m></r>\n</f>";
        assert_eq!(read(nested, &options), ["'1'", "{'m':{'r':'3','#text':'&x;'}}"]);
        let quoted = b"<f><r><![CDATA[<r><m><![CDATA[x]]&gt;</m></r>]]></r></f>";
        assert_eq!(read(quoted, &options), ["'<r><m><![CDATA[x]]&gt;</m></r>'"]);
    }
    let cut = b"<f>\n<r><![CDATA[cut\n<r><![CDATA[//<![CDATA[ x //]]&gt;]]></r>\n</f>";
    assert_eq!(read(cut, &recovering()), ["!", "'//<![CDATA[ x //]]&gt;'"]);
}

#[test]
fn the_fields_of_a_record_without_a_start_do_not_become_its_parents() {
    let xml = "<f><t>feed</t>\n<r>1</r>\n<u>kept</u><r>2</r>\no</t><l>lost</l></r>\n<r>3</r></f>";
    for options in [lenient(), recovering()] {
        let mut records = Records::with_options(xml.as_bytes(), Selector::name("r"), options);
        let mut parents = Vec::new();
        while let Some(found) = records.next_record().transpose() {
            parents.extend(found.ok().map(|record| {
                Vec::from_iter(record.matches(&"../*".parse().unwrap()).map(|child| child.text())).join(" ")
            }));
        }
        assert_eq!(parents, ["feed", "feed kept", "feed kept"]);
    }
}

#[test]
fn utf16_that_is_cut_at_an_odd_byte_costs_only_that_record() {
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        let encode = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(order));
        for gap in ["", "\n", "\r\n", "\r\n  "] {
            let (head, rest) =
                (encode("\u{FEFF}<f>\n<r>1</r><r>cut"), format!("{gap}<r>’Привет</r>{gap}<r>3</r></f>"));
            let xml = [&head[..head.len() - 1], &encode(&rest)].concat();
            for options in modes(&Selector::name("r"), false).into_iter().skip(1) {
                let mut seen = read(&xml, &options);
                seen.remove(1);
                assert_eq!(seen, ["'1'", "'’Привет'", "'3'"], "{gap:?} {options:?}");
            }
        }
    }
}

#[test]
fn recovery_goes_on_after_a_bad_doctype_or_label_between_records() {
    for junk in [
        "<!DOCTYPE HTML PUBLIC \"-//IETF//DTD HTML 2.0//EN\">\n<html><body>503</body></html>",
        "<!DOCTYPE log SYS",
        "<!DOCTYPE log [<!ELEMENT>]>",
        "<?xml version='1.0' encoding='utf-16'?>\n<a>1</a>",
        "<?xml version='1.0' encoding='unheard-of'?>",
    ] {
        let xml = format!("<r>1</r>\n{junk}\n<r>2</r>\n");
        assert_eq!(read(xml.as_bytes(), &recovering().fragments(true)), ["'1'", "!", "'2'"], "{junk}");
    }
}

#[test]
fn junk_before_the_document_costs_recovery_no_record() {
    for junk in ["\n", "Warning: x\n", "<br />\n<b>Warning</b>: x<br />\n"] {
        let xml =
            [junk.as_bytes(), b"<?xml version='1.0' encoding='koi8-r'?>\n<f><r>\xE4\xC1</r></f>"].concat();
        let expected = if cfg!(feature = "encodings") { "'Да'" } else { "!" };
        assert_eq!(read(&xml, &recovering()).last().map(String::as_str), Some(expected), "{junk}");
    }
    for junk in ["<script>x</script>", "<p>one</p><p>two</p>\n"] {
        assert_eq!(read(format!("{junk}<f><r>1</r></f>").as_bytes(), &recovering()), ["!", "'1'"], "{junk}");
    }
}

#[test]
fn a_records_tag_in_a_sentence_makes_no_record() {
    for junk in ["<r> has no id\n", "skipping <r> without id"] {
        let xml = format!("<r>1</r>\n{junk}<r>2</r>\n{junk}");
        assert_eq!(read(xml.as_bytes(), &lenient().fragments(true)), ["'1'", "!", "'2'", "!"], "{junk}");
    }
}
