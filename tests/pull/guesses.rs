//! What `lenient` makes of bytes that do not fit their label.

use encoding_rs::{GBK, ISO_8859_2, KOI8_R, WINDOWS_874, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
use saxifrage::Options;

use crate::support::{check_with, lenient, run, trace};

/// The texts of `<t>` elements under a label, and whether anything was repaired.
fn read(label: &str, texts: &[&[u8]]) -> (Vec<String>, bool) {
    let mut xml = format!("<?xml version='1.0' encoding='{label}'?><d>").into_bytes();
    texts.iter().for_each(|text| xml.extend([b"<t>", *text, b"</t>"].concat()));
    xml.extend(b"</d>");
    let seen = run(&lenient(), &xml, &[]);
    assert_eq!(seen.last().unwrap().bytes.end, xml.len() as u64);
    let texts = seen.iter().filter_map(|seen| seen.event.strip_prefix('\'')?.strip_suffix('\''));
    (texts.map(str::to_owned).collect(), seen.iter().any(|seen| seen.event.starts_with('+')))
}

#[track_caller]
fn mends(label: &str, bytes: &[u8], text: &str) {
    assert_eq!(read(label, &[bytes]), (vec![text.to_owned()], true), "under {label}");
}

#[test]
fn plain_utf8_wins_over_a_legacy_label() {
    for label in ["ISO-8859-1", "windows-1252", "ISO-8859-2", "windows-1251", "KOI8-R", "cp850"] {
        for text in ["Déjà vu à Noël", "café", "Große", "it’s", "Привет", "Łódź", "新闻标题", "ok 🌱", "Über"]
        {
            mends(label, text.as_bytes(), text);
        }
    }
    mends("GBK", "新闻标题".as_bytes(), "新闻标题");
    let xml = "<?xml version='1.0' encoding='latin1'?>\n<a>café</a>";
    check_with(&lenient(), xml, "xml(1.0 latin1) <a> +EncodingMismatch@2:7 'café' </a>");
    check_with(&Options::new(), xml, "xml(1.0 latin1) <a> 'cafÃ©' </a>");
    check_with(&lenient().encoding("latin1"), xml, "xml(1.0 latin1) <a> 'cafÃ©' </a>");
}

#[test]
fn utf8_wins_in_every_kind_of_markup() {
    let kinds = [
        ("<?p café?>", "pi(p 'café')"),
        ("<?p <b>café?>", "pi(p '<b>café')"),
        ("<!--café-->", "comment'café'"),
        ("<![CDATA[café]]>", "cdata'café'"),
        ("<b c='café'/>", "<b c='café'> </b>"),
        ("<café/>", "<café> </café>"),
    ];
    for (markup, events) in kinds {
        let xml = format!("<?xml version='1.0' encoding='latin1'?>\n<a>{markup}</a>");
        let column = "<a>".len() + markup.find('é').unwrap() + 1;
        check_with(
            &lenient(),
            &xml,
            &format!("xml(1.0 latin1) <a> +EncodingMismatch@2:{column} {events} </a>"),
        );
    }
}

#[test]
fn what_is_read_as_utf8_is_checked_as_such() {
    // In Shift_JIS the three bytes of the sign are two letters.
    let xml = "<?xml version='1.0' encoding='sjis'?>\n<!DOCTYPE ‰r><a/>";
    check_with(&Options::new(), xml, "xml(1.0 sjis) doctype(窶ｰr) /doctype <a> </a>");
    check_with(&lenient(), xml, "xml(1.0 sjis) +InvalidDeclaration@2:11 +EncodingMismatch@2:11 <a> </a>");
}

#[test]
fn legacy_letters_that_look_like_utf8_stay() {
    let samples = [
        (WINDOWS_1251, &["Её", "Её новый выпуск", "Ні, Ні", "Ті"][..]),
        (KOI8_R, &["её"]),
        (ISO_8859_2, &["SPÓŁKA", "plášť", "CZĘŚCI"]),
        (WINDOWS_1250, &["PÄŤ"]),
        (WINDOWS_1252, &["CAFÉ»", "Spaß“", "été\u{A0}»"]),
        (WINDOWS_874, &["รถ", "ลง"]),
        (GBK, &["女", "图片"]),
    ];
    for (table, texts) in samples {
        for &text in texts {
            assert_eq!(read(table.name(), &[&table.encode(text).0]), (vec![text.to_owned()], false));
        }
    }
}

#[test]
fn each_run_of_a_mixed_file_is_read_as_it_was_written() {
    let texts = ["Привет", "Здравствуй", "мир", "Её", "снова"];
    let legacy = texts.map(|text| WINDOWS_1251.encode(text).0);
    let mixed =
        read("windows-1251", &[&legacy[0], texts[1].as_bytes(), &legacy[2], &legacy[3], texts[4].as_bytes()]);
    assert_eq!(mixed, (texts.map(str::to_owned).into(), true));
    // One character is in doubt, and goes with the text before it.
    assert_eq!(read("latin1", &["新闻标题".as_bytes(), "中".as_bytes()]).0, ["新闻标题", "中"]);
}

#[test]
fn windows_1252_is_read_where_it_looks_like_part_of_a_character() {
    for text in ["“café” Nestlé’s", "é…", "voilà\u{A0}!", "“CAFÉ” „Spaß“", "«\u{A0}été\u{A0}»", "éè Ñandú"]
    {
        mends("UTF-8", &WINDOWS_1252.encode(text).0, text);
    }
    mends("UTF-8", b"l\xE2\x80\x99\xE9t\xE9", "l’été");
}

#[test]
fn a_cut_character_is_one_replacement_character() {
    for text in ["Приве", "При в", "Γειά", "新闻", "소식", "ข่า", "ok 🌱", "it’", "éé"]
    {
        let last = text.chars().next_back().unwrap().len_utf8();
        let is_latin = text.starts_with(|first: char| first.is_ascii());
        // Among ASCII, one byte alone is windows-1252.
        for kept in 1 + usize::from(is_latin)..last {
            let cut = [&text.as_bytes()[..text.len() - last + kept], b"..."].concat();
            mends("UTF-8", &cut, &format!("{}\u{FFFD}...", &text[..text.len() - last]));
        }
    }
}

#[test]
fn the_modified_utf8_of_java_is_read() {
    mends("UTF-8", b"ok \xED\xA0\xBD\xED\xB8\x80!", "ok 😀!");
    mends("UTF-8", b"a\xC0\x80b", "ab");
    mends("UTF-8", b"a\xED\xA0\xBDb", "a\u{FFFD}b");
}

#[test]
fn an_unknown_label_is_ignored() {
    mends("runic-7", "café".as_bytes(), "café");
    mends("runic-7", b"caf\xE9", "café");
}

#[test]
fn markup_before_the_declaration_is_junk_and_not_the_root() {
    let feed = b"<?xml version='1.0' encoding='windows-1251'?><rss>\xEB\xEE\xE3</rss>";
    let trace_table =
        format!("<font size='1'><table>{}</table></font>", "<tr><td>call</td></tr>".repeat(500));
    for junk in [
        "<script>if (a < b) {}</script>\n",
        "<script>//<![CDATA[\n//]]></script>",
        "<!DOCTYPE html>\n<HTML><body>Moved\n",
        "<div class='ad'><a href='x'>y</a></div>",
        "<!-- cached --><link rel=stylesheet>",
        "<br />\r\n<b>Warning</b>: x<br />\r\n",
        "</div>",
        &trace_table,
    ] {
        let seen = trace(&lenient(), [junk.as_bytes(), feed].concat(), &[]);
        assert!(
            seen.starts_with("+Junk") && seen.ends_with("@1:1 xml(1.0 windows-1251) <rss> 'лог' </rss>"),
            "{seen}"
        );
    }
}

#[test]
fn a_page_that_quotes_a_declaration_is_still_the_root() {
    for page in
        ["<html><![CDATA[<?xml version='1.0'?>]]></html>", "<p><!-- <?xml version='1.0'?> --></p>", "<div/>"]
    {
        assert_eq!(trace(&lenient(), page, &[]), trace(&Options::new(), page, &[]));
    }
}
