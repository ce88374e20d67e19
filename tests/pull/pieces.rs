//! Long text and CDATA delivered in pieces.

use saxifrage::{Event, Feeder, Limit, Limits, Options};

use crate::support::{Call, check_with, lenient, run, trace};

/// The pieces between the root's tags, without their marks.
fn pieces(options: &Options, xml: &str) -> Vec<String> {
    let seen = run(options, xml.as_bytes(), &[]);
    assert_eq!(seen.last().unwrap().event, "</a>");
    let quoted = |event: &str| Some(event.split_once('\'')?.1.rsplit_once('\'')?.0.to_owned());
    seen.iter().skip_while(|seen| seen.event != "<a>").filter_map(|seen| quoted(&seen.event)).collect()
}

#[test]
fn long_text_and_cdata_come_in_pieces_of_which_the_last_is_not_partial() {
    let options = Options::new().text_pieces(4);
    check_with(&options, "<a>0123456789</a>", "<a> '0123'… '4567'… '89' </a>");
    check_with(&options, "<a><![CDATA[0123456789]]></a>", "<a> cdata'0123'… cdata'4567'… cdata'89' </a>");
}

#[test]
fn short_text_stays_whole() {
    check_with(&Options::new().text_pieces(64), "<a>x &lt; y<![CDATA[z]]></a>", "<a> 'x < y' cdata'z' </a>");
}

#[test]
fn no_cut_falls_inside_a_character_a_reference_or_a_line_end() {
    for size in 1..20 {
        let options = Options::new().text_pieces(size);
        let text =
            pieces(&options, "<!DOCTYPE a [<!ENTITY e 'abcdef'>]><a>🌱\r\n&amp;]]&#x20AC;\r\r\n&e;é]</a>");
        assert_eq!(text.concat(), "🌱\n&]]€\n\nabcdefé]", "in pieces of {size}");
        assert!(text.len() > 1 && !text.contains(&String::new()), "{text:?}");
        assert_eq!(pieces(&options, "<a><![CDATA[🌱\r\n]]]\r\r\n]>é]]]></a>").concat(), "🌱\n]]]\n\n]>é]");
        assert_eq!(
            pieces(&lenient().text_pieces(size), "<a>&#xD83C;&#xDF31; & < &nbsp;]]></a>").concat(),
            "🌱 & < \u{A0}]]>"
        );
    }
}

#[test]
fn a_cut_does_not_hide_the_end_of_cdata_in_text() {
    for size in 1..8 {
        assert!(trace(&Options::new().text_pieces(size), "<a>123]]>4</a>", &[]).contains("!InvalidToken"));
    }
}

#[test]
fn a_piece_is_available_before_its_node_ends() {
    for (opening, piece) in [("", Event::Text("xxxx")), ("<![CDATA[", Event::CData("xxxx"))] {
        let mut feeder = Feeder::with_options(Options::new().text_pieces(4));
        feeder.feed(format!("<a>{opening}xxxxxxxxxxxx").as_bytes());
        feeder.next_event().unwrap();
        assert_eq!(feeder.next_event().unwrap(), Some(piece));
    }
}

#[test]
fn the_token_limit_applies_to_a_piece_and_not_to_the_node() {
    let (limited, text) =
        (Options::new().limits(Limits::new().with(Limit::TokenLength, 100)), "x".repeat(1000));
    assert_eq!(
        pieces(&limited.text_pieces(50), &format!("<a>{text}<![CDATA[{text}]]></a>")).concat(),
        text.repeat(2)
    );
}

#[test]
fn read_text_joins_the_pieces() {
    let xml = "<a>0123456789<![CDATA[0123456789]]></a>";
    assert_eq!(
        trace(&Options::new().text_pieces(3), xml, &[Call::Next, Call::Text]),
        "<a> text'01234567890123456789'"
    );
}
