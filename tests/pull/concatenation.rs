//! Documents of different encodings in one stream, under `Options::fragments`.

use encoding_rs::{BIG5, EUC_KR, GBK, ISO_2022_JP, KOI8_R, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use saxifrage::{Bump, Event, Feeder, Options, Parser};

use crate::support::{check_with, fragments, lenient, run, utf16};

fn document(table: &'static encoding_rs::Encoding, text: &str) -> Vec<u8> {
    table.encode(&format!("<?xml version='1.0' encoding='{}'?>\n<d><t>{text}</t></d>", table.name())).0.into()
}

fn documents() -> Vec<Vec<u8>> {
    let wide = "<?xml version='1.0' encoding='UTF-16'?><d>Łódź 愼🌱</d>\r\n";
    let utf32 =
        |order: fn(u32) -> [u8; 4]| "\u{FEFF}<d>Łódź</d>\n".chars().map(u32::from).flat_map(order).collect();
    vec![
        b"<?xml version='1.0' encoding='latin1'?><d>\xC3\xA9 \xE9<d/></d>\n".into(),
        b"<?xml version='1.0' encoding='ascii'?><d/>".into(),
        document(WINDOWS_1251, "Привет"),
        document(KOI8_R, "Привет"),
        document(SHIFT_JIS, "日表ｱ"),
        document(ISO_2022_JP, "日次漆"),
        document(GBK, "新闻"),
        document(EUC_KR, "소식"),
        document(BIG5, "新聞"),
        "<?xml version='1.0'?><d>é</d>".into(),
        "<?xml version='1.0' encoding='utf-8'?>\n<d>Ÿ</d>\n".into(),
        "\u{FEFF}<d>Ÿ</d>".into(),
        "<d>café</d>\n".into(),
        "<!--c--><e>新闻标题</e>".into(),
        utf16(wide, false),
        utf16(wide, true),
        utf16(&format!("\u{FEFF}{wide}"), false),
        utf16("\u{FEFF}<д>Łódź</д>", true),
        utf32(u32::to_le_bytes),
        utf32(u32::to_be_bytes),
    ]
}

/// Each event with its bytes in a stream that has `before` bytes ahead of it.
fn located(options: &Options, xml: &[u8], before: usize) -> Vec<(String, u64, u64)> {
    let (arena, mut seen) = (Bump::new(), Vec::new());
    let mut parser = Parser::with_options(xml, &arena, options.clone());
    while let Some(event) = parser.next() {
        let bytes = parser.context().byte_range();
        seen.push((
            crate::support::show(event.unwrap()),
            bytes.start + before as u64,
            bytes.end + before as u64,
        ));
    }
    seen
}

fn texts(options: &Options, xml: &[u8]) -> String {
    let seen = run(options, xml, &[]).into_iter().map(|seen| seen.event);
    seen.filter(|event| event.starts_with(['\'', '!']) || event.starts_with("cdata"))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn any_two_documents_give_the_events_and_offsets_of_each() {
    let documents = documents();
    for options in [fragments(), lenient().fragments(true)] {
        for (first, second) in
            documents.iter().flat_map(|first| documents.iter().map(move |second| (first, second)))
        {
            let both = [&first[..], second].concat();
            let expected = [located(&options, first, 0), located(&options, second, first.len())].concat();
            let seen = run(&options, &both, &[])
                .into_iter()
                .map(|seen| (seen.event, seen.bytes.start, seen.bytes.end));
            assert_eq!(seen.collect::<Vec<_>>(), expected, "in {}", both.escape_ascii());
        }
    }
}

#[test]
fn a_log_with_one_declaration_keeps_its_encoding() {
    let log = "<?xml version='1.0' encoding='windows-1251'?><e>1</e><e>Её</e><e>Ні</e><e>Привет</e><e>Г…</e>";
    assert_eq!(texts(&fragments(), &WINDOWS_1251.encode(log).0), "'1' 'Её' 'Ні' 'Привет' 'Г…'");
    let log = "<?xml version='1.0' encoding='GBK'?><e>1</e><e>茅</e><e>女</e><e>新闻</e>";
    assert_eq!(texts(&fragments(), &GBK.encode(log).0), "'1' '茅' '女' '新闻'");
}

#[test]
fn a_feed_without_a_label_does_not_take_the_encoding_of_the_one_before() {
    let first = "<?xml version='1.0' encoding='windows-1251'?><rss>да</rss><!-- да <rss> -->\n";
    let feeds = |second: &[u8]| [&WINDOWS_1251.encode(first).0, second].concat();
    assert_eq!(texts(&fragments(), &feeds("<feed a=''>Ÿ</feed>".as_bytes())), "'да' 'Ÿ'");
    assert_eq!(texts(&lenient().fragments(true), &feeds(b"<rss>caf\xE9</rss>")), "'да' 'café'");
}

#[test]
fn a_declaration_that_is_only_quoted_changes_nothing() {
    let quoted = "<?xml version='1.0' encoding='latin1'?>";
    for options in [fragments(), lenient(), lenient().fragments(true)] {
        for (open, close) in [
            ("<![CDATA[", "]]>"),
            ("<![CDATA[<!-- -->]]", "]]>"),
            ("<!--]]>\n", "-->"),
            ("<?p ", ""),
            ("<?p >", ""),
            ("<?p ?<b>\n", ""),
        ] {
            let seen =
                texts(&options, format!("<a><![CDATA[]]>{open}{quoted}{close}<b>Ÿ</b></a>").as_bytes());
            assert!(seen.ends_with(" 'Ÿ'"), "{seen}");
        }
        for doctype in [
            format!("[<!ENTITY e \"{quoted}\">]"),
            format!("[<!ENTITY e \"<b>{quoted}\" >]"),
            format!("PUBLIC 'p' \">{quoted}\"[]"),
            format!("[<!NOTATION n SYSTEM \"> {quoted}\">]"),
        ] {
            assert_eq!(texts(&options, format!("<!DOCTYPE a {doctype}><a>Ÿ</a>").as_bytes()), "'Ÿ'");
        }
        let seen = texts(&options, &document(KOI8_R, "<![CDATA[<?xml version='1.0'?>]]>Привет"));
        assert!(seen.ends_with(" 'Привет'"), "{seen}");
    }
}

#[test]
fn a_section_that_has_ended_or_is_only_quoted_does_not_hide_the_next_declaration() {
    for first in ["<d><?p > ?></d>", "<!DOCTYPE d [<!ENTITY e '<!--'><!ENTITY f '<?p >'>]><d/>"] {
        let both = [first.as_bytes(), &document(KOI8_R, "Привет")].concat();
        assert_eq!(texts(&fragments(), &both), "'Привет'");
    }
}

#[test]
fn a_cut_document_does_not_hide_the_encoding_of_the_next() {
    let options = lenient().fragments(true);
    for cut in ["<d>é", "<d><![CDATA[é", "<d><!--é", "<d><?p >é"] {
        let next = document(WINDOWS_1251, "<![CDATA[x]]><!--y--><u>Привет</u>");
        let seen = texts(&options, &[cut.as_bytes(), &next].concat());
        assert!(seen.ends_with("'Привет'"), "{seen}");
    }
    let wide = utf16("<?xml version='1.0'?>\n<d>Łódź</d>", false);
    let seen = texts(&options, &[b"<?style href='cut", &wide[..]].concat());
    assert!(seen.ends_with("'Łódź'"), "{seen}");
    let unescaped = document(WINDOWS_1251, "<m><?xml version='1.0' encoding='utf-8'?><p/></m><m>Привет</m>");
    assert_eq!(texts(&options, &unescaped), "'Привет'");
}

#[test]
fn the_callers_encoding_holds_for_every_document() {
    let both = [document(KOI8_R, "a"), b"<?xml version='1.0'?><d>\xC3\xA9</d>".into()].concat();
    assert_eq!(texts(&fragments().encoding("latin1"), &both), "'a' 'Ã©'");
}

#[test]
fn bad_bytes_are_blamed_on_the_encoding_of_their_document() {
    let both = [document(KOI8_R, "я"), b"<?xml version='1.0'?><d>\xD1</d>".into()].concat();
    assert!(crate::support::error(&fragments(), both).message().ends_with("is not UTF-8"));
}

#[test]
fn records_that_a_shell_appends_in_utf16_are_read_under_lenient() {
    let options = lenient().fragments(true);
    for big_endian in [false, true] {
        let log = ["<e>é</e>\r\n".into(), utf16("<e>Ł</e>\r\n", big_endian), "<e>ü</e>".into()].concat();
        check_with(&options, &log, "<e> 'é' </e> +EncodingSwitch@2:1 <e> 'Ł' </e> <e> 'ü' </e>");
        assert!(texts(&fragments(), &log).starts_with("'é' !"));
    }
    let rooted = ["<log><e>é</e>".into(), utf16("\u{FEFF}\r\n<e>Ł</e>", false), "</log>".into()].concat();
    assert_eq!(texts(&lenient(), &rooted), "'é' '\u{FEFF}\n' 'Ł'");
}

#[test]
fn utf16_whose_bytes_spell_markup_changes_its_encoding_only_with_a_repair() {
    let xml = utf16("\u{FEFF}<r>愼㸯</r>", false);
    check_with(&Options::new(), &xml, "<r> '愼㸯' </r>");
    check_with(&lenient(), &xml, "<r> +EncodingSwitch@1:4 <a> </a> +EncodingSwitch@1:8 </r>");
    // The byte of `<` alone is an ordinary part of a letter.
    check_with(&lenient(), utf16("\u{FEFF}<r>格式 値 夼</r>", false), "<r> '格式 値 夼' </r>");
}

#[test]
fn utf16_that_is_cut_inside_a_code_unit_finds_its_step_again() {
    for big_endian in [false, true] {
        let cut = utf16("<e>Łó", big_endian);
        let log = [&cut[..cut.len() - 1], &utf16("</e><e>dź</e>", big_endian)].concat();
        assert_eq!(texts(&lenient().fragments(true), &log), "'Ł\u{FFFD}' 'dź'");
    }
}

#[test]
fn a_finished_root_never_waits_for_later_input() {
    let mut feeder = Feeder::with_options(lenient().fragments(true));
    for document in documents() {
        let mut ends = 0;
        feeder.feed(&document);
        while let Some(event) = feeder.next_event().unwrap() {
            ends += usize::from(matches!(event, Event::End(_)));
        }
        assert!(ends > 0 && feeder.context().depth() == 0, "{}", document.escape_ascii());
    }
}

#[test]
fn spliced_and_damaged_documents_read_the_same_in_any_chunks() {
    const SCRAPS: [&[u8]; 14] = [
        b"<![CDATA[",
        b"]]>",
        b"<!--",
        b"-->",
        b"<?",
        b"\0",
        b"\0\0\0",
        b"\r\n",
        b"\xFF\xFE",
        b"\xEF\xBB\xBF",
        b"\"",
        b"\xED\xA0\xBD\xED\xB8\x80",
        b"\x93A\xC9\x94",
        b"<script>",
    ];
    let (documents, mut random) = (documents(), fastrand::Rng::with_seed(7));
    let cases = std::env::var("SAXIFRAGE_CASES").map_or(600, |count| count.parse().unwrap());
    for _ in 0..cases {
        let mut stream = Vec::new();
        for _ in 0..random.usize(1..7) {
            let whole = &documents[random.usize(..documents.len())];
            stream.extend_from_slice(match random.u8(..6) {
                0 => &whole[..random.usize(..whole.len())],
                1 => &whole[random.usize(..whole.len())..],
                2 => SCRAPS[random.usize(..SCRAPS.len())],
                _ => whole,
            });
        }
        run(&lenient(), &stream, &[]);
        run(&fragments(), &stream, &[]);
        stream.extend(document(WINDOWS_1252, "last"));
        let seen = run(&lenient().fragments(true), &stream, &[]);
        let last = seen.last().filter(|seen| seen.event == "</d>");
        assert!(last.is_none_or(|seen| seen.bytes.end == stream.len() as u64), "{}", stream.escape_ascii());
    }
}
