//! Detecting and decoding encodings, and the labels that people write for them.

use saxifrage::{Bump, ErrorKind, Event, Feeder, Options, Parser};

use crate::support::{check, check_with, error, run, utf16};

fn labelled(label: &str, text: &[u8]) -> Vec<u8> {
    [format!("<?xml version='1.0' encoding='{label}'?>\n<a>").as_bytes(), text, b"</a>"].concat()
}

#[track_caller]
fn check_labels(labels: &[&str], bytes: &[u8], text: &str) {
    for label in labels {
        check(labelled(label, bytes), &format!("xml(1.0 {label}) <a> '{text}' </a>"));
    }
}

#[test]
fn utf8_is_the_default_and_its_bom_is_dropped() {
    check("<a>ä€🌱</a>", "<a> 'ä€🌱' </a>");
    check("\u{FEFF}<?xml version='1.0'?><a>ä</a>", "xml(1.0) <a> 'ä' </a>");
    check_labels(&["UTF-8", "utf-8", "utf8", "UTF8"], "ä".as_bytes(), "ä");
}

#[test]
fn utf16_is_read_in_both_orders_with_or_without_a_bom_or_a_declaration() {
    for (big_endian, bom) in [(false, ""), (false, "\u{FEFF}"), (true, ""), (true, "\u{FEFF}")] {
        check(utf16(&format!("{bom}<ä k='€'>🌱\r\n</ä>"), big_endian), "<ä k='€'> '🌱\n' </ä>");
        for label in ["UTF-16", "utf-16", if big_endian { "UTF-16BE" } else { "UTF-16LE" }] {
            let xml = format!("{bom}<?xml version='1.0' encoding='{label}'?><a>🌱</a>");
            check(utf16(&xml, big_endian), &format!("xml(1.0 {label}) <a> '🌱' </a>"));
        }
    }
}

#[test]
fn utf32_is_read_in_both_orders() {
    for order in [u32::to_be_bytes, u32::to_le_bytes] {
        let xml: Vec<u8> = "\u{FEFF}<a>🌱</a>".chars().map(u32::from).flat_map(order).collect();
        check(xml, "<a> '🌱' </a>");
    }
}

#[test]
fn latin_1_is_not_windows_1252() {
    check_labels(&["ISO-8859-1", "iso-8859-1", "latin1", "ISO_8859-1"], b"\xE4\x80\x93", "ä\u{80}\u{93}");
}

#[test]
fn ascii_has_no_high_bytes() {
    check_labels(&["US-ASCII", "ascii"], b"x&#228;", "xä");
    check(labelled("US-ASCII", b"\xC3\xA4"), "xml(1.0 US-ASCII) <a> !InvalidBytes@2:4");
}

#[test]
#[cfg(feature = "encodings")]
fn single_byte_families_are_read_under_their_usual_labels() {
    check_labels(&["windows-1252", "cp1252", "Cp1252", "WINDOWS-1252"], b"\x80\x93\xE4", "€“ä");
    check_labels(&["windows-1251", "cp1251", "win-1251"], b"\xEB\xEE\xE3", "лог");
    check_labels(&["KOI8-R", "koi8r"], b"\xCC\xCF\xC7", "лог");
    check_labels(&["ISO-8859-2", "latin2"], b"\xB3\xF5", "łő");
    check_labels(&["ISO-8859-15", "iso8859-15"], b"\xA4", "€");
    check_labels(&["ISO-8859-9"], b"\xFD\x80", "ı\u{80}");
    check_labels(&["windows-1254"], b"\xFD\x80", "ı€");
    check_labels(&["TIS-620", "windows-874"], b"\xA1", "ก");
}

#[test]
#[cfg(feature = "encodings")]
fn multi_byte_families_are_read_under_their_usual_labels() {
    check_labels(
        &["Shift_JIS", "shift-jis", "cp932", "MS932", "sjis"],
        b"\x93\xFA\x95\x5C\xB1\x87\x40",
        "日表ｱ①",
    );
    check_labels(&["EUC-JP", "eucjp"], b"\xC6\xFC\x8E\xB1", "日ｱ");
    check_labels(&["EUC-JP"], b"\xA1\xC1\xA1\xDD\xA1\xF1x", "\u{301C}\u{2212}¢x");
    check_labels(&["ISO-2022-JP"], b"\x1B$B\x21\x41\x1B(B", "\u{301C}");
    check_labels(&["ISO-2022-JP"], b"\x1B$B\x46\x7C\x3C\x21\x1B(Bx", "日次x");
    check_labels(&["EUC-KR", "cp949", "ks_c_5601-1987"], b"\xC7\xD1\x8C\x63", "한똠");
    check_labels(&["gb2312", "GBK", "cp936", "GB18030"], b"\xD6\xD0\x81\x30\x81\x30", "中\u{80}");
    check_labels(&["Big5", "cp950"], b"\xA4\xA4", "中");
}

#[test]
#[cfg(feature = "encodings")]
fn the_aliases_of_iana_python_and_java_are_known() {
    check_labels(&["iso-ir-6", "IBM367", "ANSI_X3.4-1986", "csASCII"], b"x", "x");
    check_labels(&["csUTF8", "U8"], "ä".as_bytes(), "ä");
    check_labels(&["iso_ir_101", "csISOLatin2", "ISO8859_2", "l2"], b"\xB3", "ł");
    check_labels(&["ecma_114", "csISOLatinArabic", "arabic"], b"\xC7", "ا");
    check_labels(&["latin8", "iso-celtic", "csISO885914"], b"\xF0", "ŵ");
    check_labels(&["latin5", "iso-ir-148"], b"\xFD\x80", "ı\u{80}");
    check_labels(&["x-windows-874", "MS874", "cswindows874"], b"\xA1\x80", "ก€");
    check_labels(&["csGB18030", "x-mswin-936", "EUC_CN"], b"\xD6\xD0", "中");
    check_labels(&["csWindows31J", "x-sjis", "MS_Kanji"], b"\x93\xFA", "日");
}

#[test]
#[cfg(feature = "encodings")]
fn the_code_pages_of_dos_are_read() {
    check_labels(&["cp437", "IBM437", "csPC8CodePage437"], b"\x94\x9B\xC9", "ö¢╔");
    check_labels(&["cp850", "IBM850", "Cp850"], b"\x94\x9B\xD5", "öøı");
    check_labels(&["IBM00858"], b"\xD5", "€");
    check_labels(&["cp852", "csPCp852"], b"\x9D\xAB", "Łź");
    check_labels(&["cp866", "x-IBM866"], b"\xAB\xAE\xA3", "лог");
    check(labelled("cp857", b"\xD5"), "xml(1.0 cp857) <a> !InvalidBytes@2:4");
}

#[test]
#[cfg(feature = "encodings")]
fn koi8_u_is_not_koi8_ru() {
    check_labels(&["KOI8-U"], b"\xAE\xBE\xA4", "╝╬є");
    check_labels(&["KOI8-RU"], b"\xAE\xBE\xA4", "ўЎє");
}

#[test]
#[cfg(feature = "encodings")]
fn escape_sequences_may_follow_each_other() {
    let text = b"\x1B(B\x1B$B\x46\x7C\x1B(B\x1B$B\x1B$B\x3C\x21\x1B(Bx";
    check_labels(&["ISO-2022-JP"], text, "日次x");
    let xml = labelled("ISO-2022-JP", text);
    assert_eq!(run(&Options::new(), &xml, &[]).pop().unwrap().bytes.end, xml.len() as u64);
}

#[test]
#[cfg(not(feature = "encodings"))]
fn a_legacy_label_names_the_feature_that_reads_it() {
    let error = error(&Options::new(), labelled("KOI8-R", b""));
    assert_eq!(error.kind(), ErrorKind::UnknownEncoding);
    assert!(error.to_string().contains("`encodings`"), "{error}");
}

#[test]
fn an_unknown_label_is_named() {
    for error in
        [error(&Options::new(), labelled("runic-7", b"")), error(&Options::new().encoding("runic-7"), "<a/>")]
    {
        assert_eq!(error.kind(), ErrorKind::UnknownEncoding);
        assert!(error.message().contains("runic-7"), "{error}");
    }
}

#[test]
fn a_label_may_not_contradict_the_bytes() {
    let declaring = |label| format!("\u{FEFF}<?xml version='1.0' encoding='{label}'?><a/>");
    check(labelled("UTF-16", b""), "!EncodingMismatch@1:31");
    check(declaring("ISO-8859-1"), "!EncodingMismatch@1:31");
    check(utf16(&declaring("UTF-8"), false), "!EncodingMismatch@1:31");
    check(utf16(&declaring("UTF-16BE"), false), "!EncodingMismatch@1:31");
}

#[test]
fn the_callers_encoding_beats_the_declaration_but_not_a_bom() {
    let latin1 = Options::new().encoding("latin1");
    check_with(&latin1, b"<a>\xE4</a>", "<a> 'ä' </a>");
    check_with(&latin1, labelled("UTF-8", b"\xE4"), "xml(1.0 UTF-8) <a> 'ä' </a>");
    check_with(&latin1, labelled("runic-7", b"\xE4"), "xml(1.0 runic-7) <a> 'ä' </a>");
    check_with(&latin1, "\u{FEFF}<a>ä</a>", "<a> 'ä' </a>");
    check_with(&Options::new().encoding("utf-16"), utf16("<a>ä</a>", false), "<a> 'ä' </a>");
}

#[test]
fn a_string_is_already_decoded_whatever_it_declares() {
    for label in ["ISO-8859-1", "UTF-16", "runic-7"] {
        let (xml, arena) = (format!("\u{FEFF}<?xml version='1.0' encoding='{label}'?><a>ä</a>"), Bump::new());
        assert_eq!(Parser::new(&xml, &arena).nth(2).unwrap().unwrap(), Event::Text("ä"));
        let mut feeder = Feeder::new();
        feeder.feed_str(&xml);
        feeder.next_element(&saxifrage::Selector::name("a")).unwrap();
        assert_eq!(feeder.read_text().unwrap(), Some("ä"));
    }
}

#[test]
fn events_before_bad_bytes_still_arrive() {
    check(b"<a><b/>ok\xFFno</a>", "<a> <b> </b> 'ok'… !InvalidBytes@1:10");
    check(b"<a><b k='\xC0\xAF'/></a>", "<a> !InvalidBytes@1:10");
    check(b"<a><!--\xED\xA0\x80--></a>", "<a> !InvalidBytes@1:8");
    check(b"<a><b\xF4\x90\x80\x80/></a>", "<a> !InvalidBytes@1:6");
    check(b"<a/>\x80", "<a> </a> !InvalidBytes@1:5");
    check([utf16("<a>", false), vec![0x00, 0xD8], utf16("</a>", false)].concat(), "<a> !InvalidBytes@1:4");
}

#[test]
fn input_may_not_end_inside_a_character() {
    check(b"<a>\xE2\x82", "<a> !UnclosedChar@1:4");
    check([utf16("<a/>", false), vec![b'\n']].concat(), "<a> </a> !UnclosedChar@1:5");
}

#[test]
fn offsets_count_the_bytes_as_they_came_in() {
    let ranges =
        |xml: &[u8]| run(&Options::new(), xml, &[]).into_iter().map(|seen| seen.bytes).collect::<Vec<_>>();
    assert_eq!(ranges("\u{FEFF}<a>ä🌱</a>".as_bytes()), [3..6, 6..12, 12..16]);
    assert_eq!(ranges(&utf16("\u{FEFF}<a>ä🌱</a>", true)), [2..8, 8..14, 14..22]);
    assert_eq!(ranges(&labelled("latin1", b"\xE4\xE4")), [0..39, 40..43, 43..45, 45..49]);
    #[cfg(feature = "encodings")]
    assert_eq!(ranges(&labelled("EUC-JP", b"\xC6\xFC\x8F\xB0\xA1x")), [0..39, 40..43, 43..49, 49..53]);
}
