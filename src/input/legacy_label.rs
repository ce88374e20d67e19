//! The names of the Windows, DOS, ISO, KOI8 and CJK encodings.

use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, GB18030, GBK, IBM866, ISO_2022_JP, ISO_8859_2, ISO_8859_3, ISO_8859_4, ISO_8859_5,
    ISO_8859_6, ISO_8859_7, ISO_8859_8, ISO_8859_10, ISO_8859_13, ISO_8859_14, ISO_8859_15, ISO_8859_16,
    KOI8_R, KOI8_U, MACINTOSH, SHIFT_JIS, WINDOWS_874, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252,
    WINDOWS_1253, WINDOWS_1254, WINDOWS_1255, WINDOWS_1256, WINDOWS_1257, WINDOWS_1258, X_MAC_CYRILLIC,
};

use super::Encoding;
use super::page::Page;

/// The encoding whose name has this key: its letters, in lower case, and its digits.
pub(super) fn find(key: &str) -> Option<Encoding> {
    let after = |prefixes: &[&str]| prefixes.iter().find_map(|prefix| key.strip_prefix(prefix));
    if let Some(part) = after(&["iso8859", "8859"]) {
        return iso_part(part);
    }
    let number = after(&["windows", "win", "cp", "mscp", "mswin", "ms", "ibm", "dos", "ansi", "ccsid", "pc"])
        .unwrap_or(key);
    number.parse().ok().and_then(code_page).or_else(|| named(key))
}

fn web(table: &'static encoding_rs::Encoding) -> Encoding {
    if table.is_single_byte() { Encoding::SingleByte(Page::Web(table)) } else { Encoding::MultiByte(table) }
}

/// A part of ISO 8859, perhaps with its year.
fn iso_part(part: &str) -> Option<Encoding> {
    Some(web(match part {
        "2" | "21987" => ISO_8859_2,
        "3" | "31988" => ISO_8859_3,
        "4" | "41988" => ISO_8859_4,
        "5" | "51988" => ISO_8859_5,
        "6" | "61987" | "6e" | "6i" => ISO_8859_6,
        "7" | "71987" => ISO_8859_7,
        "8" | "81988" | "8e" | "8i" => ISO_8859_8,
        // The web reads these two as the code pages that extend them; XML does not.
        "9" | "91989" => return Some(Encoding::SingleByte(Page::IsoPartOf(WINDOWS_1254))),
        "11" | "112001" => return Some(Encoding::SingleByte(Page::IsoPartOf(WINDOWS_874))),
        "10" | "101992" => ISO_8859_10,
        "13" => ISO_8859_13,
        "14" | "141998" => ISO_8859_14,
        "15" | "15fdis" => ISO_8859_15,
        "16" | "162001" => ISO_8859_16,
        _ => return None,
    }))
}

fn code_page(number: u16) -> Option<Encoding> {
    Some(web(match number {
        866 => IBM866,
        874 => WINDOWS_874,
        912 => ISO_8859_2,
        913 => ISO_8859_3,
        914 => ISO_8859_4,
        915 => ISO_8859_5,
        1089 => ISO_8859_6,
        813 => ISO_8859_7,
        916 => ISO_8859_8,
        920 => return iso_part("9"),
        923 => ISO_8859_15,
        932 => SHIFT_JIS,
        936 => GBK,
        949 => EUC_KR,
        950 => BIG5,
        1250 | 5346 => WINDOWS_1250,
        1251 | 5347 => WINDOWS_1251,
        1252 | 5348 => WINDOWS_1252,
        1253 | 5349 => WINDOWS_1253,
        1254 | 5350 => WINDOWS_1254,
        1255 => WINDOWS_1255,
        1256 => WINDOWS_1256,
        1257 | 5353 => WINDOWS_1257,
        1258 => WINDOWS_1258,
        54936 => GB18030,
        _ => return Page::dos(number).map(Encoding::SingleByte),
    }))
}

fn named(key: &str) -> Option<Encoding> {
    let latin = ["isolatin", "latin", "l"].iter().find_map(|prefix| key.strip_prefix(prefix));
    let script = if key.contains(|c: char| c.is_ascii_digit()) { "" } else { key };
    Some(web(match (key, latin.unwrap_or(script)) {
        ("isoir101", _) | (_, "2") => ISO_8859_2,
        ("isoir109", _) | (_, "3") => ISO_8859_3,
        ("isoir110", _) | (_, "4") => ISO_8859_4,
        ("isoir144", _) | (_, "cyrillic") => ISO_8859_5,
        ("isoir127" | "ecma114" | "asmo708", _) | (_, "arabic") => ISO_8859_6,
        ("isoir126" | "ecma118" | "elot928" | "greek8" | "suneugreek", _) | (_, "greek") => ISO_8859_7,
        ("isoir138" | "visual" | "logical", _) | (_, "hebrew") => ISO_8859_8,
        ("isoir148", _) | (_, "5") => return iso_part("9"),
        ("isoir157", _) | (_, "6") => ISO_8859_10,
        ("isoir166" | "thai" | "tis620" | "tis6200" | "tis62025290" | "tis62025291" | "tis6202533", _) => {
            return iso_part("11");
        }
        ("isoir179", _) | (_, "7") => ISO_8859_13,
        ("isoir199" | "isoceltic", _) | (_, "8") => ISO_8859_14,
        ("isoir203", _) | (_, "9" | "0") => ISO_8859_15,
        ("isoir226", _) | (_, "10") => ISO_8859_16,
        ("koi8r" | "koi8" | "koi", _) => KOI8_R,
        ("koi8u", _) => return Some(Encoding::SingleByte(Page::Koi8U)),
        ("koi8ru", _) => KOI8_U,
        ("macintosh" | "macroman" | "mac", _) => MACINTOSH,
        ("maccyrillic" | "macukrainian" | "macukraine", _) => X_MAC_CYRILLIC,
        ("pc8codepage437", _) => return code_page(437),
        ("pc775baltic", _) => return code_page(775),
        ("pc850multilingual", _) => return code_page(850),
        ("pcp852", _) => return code_page(852),
        ("pcp855", _) => return code_page(855),
        ("pcmultilingual850+euro", _) => return code_page(858),
        ("cpis", _) => return code_page(861),
        ("pc862latinhebrew", _) => return code_page(862),
        ("cpgr", _) => return code_page(869),
        (
            "shiftjis" | "sjis" | "macjapanese" | "mskanji" | "windows31j" | "win31j" | "cp31j" | "ms31j"
            | "ibm31j",
            _,
        ) => SHIFT_JIS,
        (
            "eucjp" | "eucjis" | "ujis" | "eucpkdfmtjapanese" | "extendedunixcodepackedformatforjapanese",
            _,
        ) => EUC_JP,
        ("iso2022jp" | "jis" | "jisencoding", _) => ISO_2022_JP,
        ("euckr" | "uhc" | "mackorean" | "korean" | "isoir149" | "5601" | "ksx1001", _) => EUC_KR,
        ("ksc5601" | "ksc56011987" | "ksc56011989", _) => EUC_KR,
        ("gbk" | "euccn" | "macsimpchinese" | "eucgb2312cn" | "chinese" | "isoir58" | "iso58gb231280", _) => {
            GBK
        }
        ("gb2312" | "gb231280" | "gb23121980", _) => GBK,
        ("gb18030" | "gb180302000" | "gb180302022", _) => GB18030,
        (
            "big5" | "big5tw" | "mactradchinese" | "cnbig5" | "xbig5" | "big5hkscs" | "big5hk" | "hkscs"
            | "ms950hkscs",
            _,
        ) => BIG5,
        _ => return None,
    }))
}
