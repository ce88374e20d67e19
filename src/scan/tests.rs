//! The vector kernels against naive versions, at every level that this processor has.

use super::window::Class;
use super::{Scratch, Stops, Window, rewrite};
use crate::chars::is_name_start;
use crate::simd::forced::at_every_level;

/// A kind of character data as its grammar has it: the bytes and the pair that need a look.
struct Kind {
    stops: &'static Stops,
    bytes: &'static [u8],
    pair: &'static [u8],
}

const TEXT: Kind = Kind { stops: &Stops::TEXT, bytes: b"<&", pair: b"]>" };

fn kinds() -> [Kind; 6] {
    [
        TEXT,
        Kind { stops: &Stops::CDATA, bytes: b"", pair: b"]]" },
        Kind { stops: &Stops::COMMENT, bytes: b"", pair: b"--" },
        Kind { stops: &Stops::PI, bytes: b"", pair: b"?>" },
        Kind { stops: Stops::value(b'"'), bytes: b"<&\"\t\n", pair: b"\0\0" },
        Kind { stops: Stops::value(b'\''), bytes: b"<&'\t\n", pair: b"\0\0" },
    ]
}

impl Kind {
    /// Whether `rest` begins with a stop. Half a pair at the end may yet become one.
    fn stops_at(&self, rest: &[u8]) -> bool {
        let Some(&byte) = rest.first() else { return true };
        (byte < 0x20 && byte != b'\t' && byte != b'\n')
            || self.bytes.contains(&byte)
            || self.pair.starts_with(&rest[..rest.len().min(2)])
            || rest.starts_with(b"\xEF\xBF")
    }

    fn find(&self, bytes: &[u8], from: usize) -> usize {
        (from..=bytes.len()).find(|&at| self.stops_at(&bytes[at..])).unwrap()
    }
}

/// Every ASCII character, the pairs, and characters that are or resemble U+FFFE and U+FFFF.
fn probes() -> Vec<String> {
    let others = [
        "]>", "]]", "]]]", "--", "?>", "??>", "é", "\u{FFFD}", "\u{FFFE}", "\u{FFFF}", "\u{FEFF}", "ÿ", "🌱",
    ];
    (0..128u8).map(|byte| char::from(byte).to_string()).chain(others.map(str::to_owned)).collect()
}

#[test]
fn a_search_ends_at_the_first_stop_at_every_offset() {
    at_every_level(|| {
        for (probe, offset) in probes().iter().flat_map(|probe| (0..200).map(move |offset| (probe, offset))) {
            for after in [0, 1, 70] {
                let text = format!("<{}{probe}{}", "x".repeat(offset), "y".repeat(after));
                for kind in kinds() {
                    let bytes = text.as_bytes();
                    assert_eq!(
                        kind.stops.find(bytes, 1),
                        kind.find(bytes, 1),
                        "{text:?} in {:?}",
                        kind.stops
                    );
                }
            }
        }
    });
}

#[test]
fn rewriting_resolves_references_and_line_ends_up_to_the_first_other_stop() {
    const PARTS: [(&str, &str); 26] = [
        ("&#x9;", "\t"),
        ("&#38;", "&"),
        ("&#038;", "&"),
        (";", ";"),
        ("&#8217;", "’"),
        ("&#x1F331;", "🌱"),
        ("&#xe9;", "é"),
        ("&#9;", "\t"),
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&amp;", "&"),
        ("&quot;", "\""),
        ("&apos;", "'"),
        ("&#xA;", "\n"),
        ("&#xD;", "\r"),
        ("&#10;", "\n"),
        ("&#13;", "\r"),
        ("&#34;", "\""),
        ("&#39;", "'"),
        ("&#039;", "'"),
        ("\r\n", "\n"),
        ("\n", "\n"),
        ("x", "x"),
        ("]é", "]é"),
        ("amp;", "amp;"),
        ("a longer stretch without any stop ", "a longer stretch without any stop "),
    ];
    at_every_level(|| {
        let mut random = fastrand::Rng::with_seed(1);
        for count in (0..600).chain([9000]) {
            let (mut source, mut expected) = (String::new(), String::from("kept"));
            for (written, meant) in (0..count).map(|_| PARTS[random.usize(..PARTS.len())]) {
                source += written;
                expected += meant;
            }
            for ending in [
                "",
                "<a>",
                "&lt",
                "&ltx;",
                "&amq;",
                "&quoz;",
                "&quot",
                "&quote;",
                "&gv;",
                "&\0\0\0\0;",
                "&own;",
                "&#;",
                "&#x;",
                "&#1;",
                "&#xD800;",
                "&#xFFFE;",
                "&#x110000;",
                "&#X41;",
                "&#4a;",
                "&#65",
                "\r",
                "\rx",
                "]",
                "]>",
                "\u{1}",
                "\u{FFFE}",
            ] {
                let (text, mut out) = (format!(">{source}{ending}"), Scratch::default());
                out.push(b"kept");
                let end = rewrite(TEXT.stops, text.as_bytes(), 1, &mut out);
                assert_eq!((end, out.as_str()), (1 + source.len(), &*expected), "{text:?}");
            }
        }
    });
}

#[test]
fn rewriting_a_section_drops_the_returns_of_its_line_ends_up_to_the_first_other_stop() {
    const PARTS: [&str; 7] =
        ["\r\n", "\n", "x", "]é", "\u{FEFF}", "&lt;", "a longer stretch without any stop "];
    at_every_level(|| {
        let mut random = fastrand::Rng::with_seed(1);
        for count in (0..300).chain([9000]) {
            let source: String = (0..count).map(|_| PARTS[random.usize(..=count % PARTS.len())]).collect();
            for ending in ["", "]]>\r\n", "\r", "\rx\r\n", "\u{FFFF}\r\n", "\u{1}\r\n"] {
                let (text, mut out) = (source.clone() + ending, Scratch::default());
                assert_eq!(rewrite(&Stops::CDATA, text.as_bytes(), 0, &mut out), source.len(), "{text:?}");
                assert_eq!(out.as_str(), source.replace("\r\n", "\n"));
            }
        }
    });
}

#[test]
fn rewriting_resolves_references_only_where_they_count_at_every_offset() {
    at_every_level(|| {
        for (kind, offset) in kinds().iter().flat_map(|kind| (0..140).map(move |offset| (kind, offset))) {
            let (lead, mut out) = ("x".repeat(offset), Scratch::default());
            let text = format!("{lead}\r\n&quot;&lt;&#xA;\r\n;");
            let meant = match kind.bytes {
                [] => "\n&quot;&lt;&#xA;\n;",
                b"<&" => "\n\"<\n\n;",
                _ => " \"<\n ;",
            };
            assert_eq!(rewrite(kind.stops, text.as_bytes(), 0, &mut out), text.len());
            assert_eq!(out.as_str(), lead + meant, "{:?}", kind.stops);
        }
    });
}

/// Whether `rest` begins with a stop of `class`.
fn is_stop(class: Class, namespaces: bool, is_exact: bool, rest: &[u8]) -> bool {
    let byte = rest[0];
    let is_pair = match class {
        _ if is_exact => rest.starts_with(b"]>") || rest.starts_with(b"\xEF\xBF"),
        Class::Text => byte == b']' || byte == 0xEF,
        _ => byte == 0xEF,
    };
    match class {
        Class::Text => is_pair || b"<&".contains(&byte) || (byte < 0x20 && !b"\t\n".contains(&byte)),
        Class::Value => is_pair || b"<&\"'".contains(&byte) || byte < 0x20,
        Class::Name => {
            !(byte.is_ascii_alphanumeric() || b"-._".contains(&byte) || (byte == b':' && !namespaces))
        }
    }
}

#[test]
fn a_window_has_the_stops_of_each_class_and_one_at_its_end() {
    let probes = probes();
    at_every_level(|| {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..120 {
            let (namespaces, mut text) = (round % 2 == 0, String::from("<"));
            while text.len() < round * Window::SIZE / 80 + 2 {
                text += &probes[random.usize(..probes.len())];
                text += &"x".repeat(random.usize(..=round));
            }
            let (bytes, mut window) = (text.as_bytes(), Window::new());
            if !namespaces {
                window.admit_colon();
            }
            let is_exact = round % 4 < 2;
            if is_exact {
                window.advance(b"]", 0);
                window.learn_from(0);
            }
            assert!(window.advance(bytes, 1));
            let end = (1..).find(|&at| window.spot(at).is_none()).unwrap();
            assert_eq!(end, bytes.len().min(Window::SIZE));
            for class in [Class::Text, Class::Value, Class::Name] {
                let (mut stop, mut second) = (end, None);
                for at in (1..end).rev() {
                    if is_stop(class, namespaces, is_exact, &bytes[at..]) {
                        (stop, second) = (at, Some(stop));
                    }
                    let spot = window.spot(at).unwrap();
                    let (found, expected) = match (class, second) {
                        (Class::Text, _) => (window.find_text_stop(spot), stop),
                        (Class::Name, _) => (spot + window.name_len(spot, 56), stop.min(at + 56)),
                        (Class::Value, Some(second)) if stop - at < 56 => {
                            (window.find_second_value_stop(spot), second)
                        }
                        (Class::Value, _) => continue,
                    };
                    assert_eq!(window.index(found), expected, "{class:?} from {at} in {text:?}");
                }
            }
        }
    });
}

#[test]
fn nothing_of_an_earlier_text_is_found_past_a_shorter_one() {
    let mut window = Window::new();
    for len in [5000, 4095, 3000, 130, 128, 1] {
        window.clear();
        assert!(window.advance(&"x<a b='c'>".repeat(500).as_bytes()[..len], 0));
        for spot in len.min(Window::SIZE - 1)..Window::SIZE {
            let found = [spot, window.find_text_stop(spot), window.find_second_value_stop(spot)];
            assert_eq!(found.map(|spot| window.byte(spot)), [0; 3], "{spot} after {len} bytes");
        }
    }
}

#[test]
fn with_all_scripts_the_window_passes_only_what_may_begin_a_name() {
    let all: String = ('\u{80}'..='\u{1FFFF}')
        .chain(['\u{EFFFF}', '\u{F0000}', char::MAX])
        .flat_map(|c| [c, ' '])
        .collect();
    at_every_level(|| {
        let (mut window, mut passed) = (Window::new(), String::new());
        window.admit_all_scripts();
        for (at, c) in all.char_indices().filter(|&(_, c)| c != ' ') {
            window.advance(all.as_bytes(), at);
            match window.name_len(window.spot(at).unwrap(), 8) {
                0 => {}
                len if len == c.len_utf8() && is_name_start(c) => passed.push(c),
                len => panic!("{len} bytes of {c:?} were passed"),
            }
        }
        assert!("éßłαяאع名あ한".chars().all(|c| passed.contains(c)));
    });
}
