//! The lines that `events` prints.

use serde_json::Value;

use crate::harness::run;

const CONTENT: &str = "<?xml version='1.0' encoding='UTF-8' standalone='no'?>\r\n\
    <m:a xmlns:m='urn:m' id='1' m:to='R&amp;D'>x &lt; \"é\"\r\n<![CDATA[<\\>]]><!--c--><?t d?><b xmlns='urn:b'/></m:a>\r\n";

#[test]
fn content_at_every_buffer_size() {
    for size in ["1", "2", "7", "64K"] {
        run(&format!("events --buffer-size {size}"), CONTENT).is(
            0,
            &[
                r#"{"type":"xml-decl","version":"1.0","encoding":"UTF-8","standalone":false}"#,
                concat!(
                    r#"{"type":"start","name":"m:a","ns":"urn:m","attributes":[{"name":"id","value":"1"},"#,
                    r#"{"name":"m:to","ns":"urn:m","value":"R&D"}],"namespaces":[{"prefix":"m","uri":"urn:m"}]}"#
                ),
                r#"{"type":"text","text":"x < \"é\"\n"}"#,
                r#"{"type":"cdata","text":"<\\>"}"#,
                r#"{"type":"comment","text":"c"}"#,
                r#"{"type":"pi","target":"t","data":"d"}"#,
                r#"{"type":"start","name":"b","ns":"urn:b","attributes":[],"namespaces":[{"prefix":"","uri":"urn:b"}]}"#,
                r#"{"type":"end","name":"b"}"#,
                r#"{"type":"end","name":"m:a"}"#,
            ],
            &[],
        );
    }
}

#[test]
fn without_namespaces_xmlns_is_an_attribute() {
    let start = r#"{"type":"start","name":"m:a","attributes":[{"name":"xmlns:m","value":"u"}]}"#;
    run("events --no-namespaces", "<m:a xmlns:m='u'/>").is(
        0,
        &[start, r#"{"type":"end","name":"m:a"}"#],
        &[],
    );
}

#[test]
fn declarations() {
    let xml = "<!DOCTYPE a PUBLIC 'p' 'a.dtd' [<!ELEMENT a (b, c?)*>\
        <!ATTLIST a k (x|y) 'x' id ID #REQUIRED v CDATA #FIXED '1' k CDATA #IMPLIED>\
        <!NOTATION n SYSTEM 'viewer'><!ENTITY pic SYSTEM 'p.png' NDATA n><!ENTITY % p 'q'>]><a>&gone;</a>";
    run("events", xml).is(
        0,
        &[
            r#"{"type":"doctype-start","name":"a","public":"p","system":"a.dtd"}"#,
            r#"{"type":"element-decl","name":"a","model":"(b,c?)*"}"#,
            r#"{"type":"attribute-decl","element":"a","name":"k","choices":["x","y"],"default":"x"}"#,
            r#"{"type":"attribute-decl","element":"a","name":"id","declared":"ID","required":true}"#,
            r#"{"type":"attribute-decl","element":"a","name":"v","declared":"CDATA","default":"1","fixed":true}"#,
            r#"{"type":"attribute-decl","element":"a","name":"k","declared":"CDATA","duplicate":true}"#,
            r#"{"type":"notation-decl","name":"n","system":"viewer"}"#,
            r#"{"type":"entity-decl","name":"pic","system":"p.png","notation":"n"}"#,
            r#"{"type":"entity-decl","name":"p","parameter":true,"value":"q"}"#,
            r#"{"type":"skipped-entity","name":"[dtd]","public":"p","system":"a.dtd"}"#,
            r#"{"type":"doctype-end"}"#,
            concat!(
                r#"{"type":"start","name":"a","attributes":[{"name":"k","value":"x","specified":false},"#,
                r#"{"name":"v","value":"1","specified":false}]}"#
            ),
            r#"{"type":"skipped-entity","name":"gone"}"#,
            r#"{"type":"end","name":"a"}"#,
        ],
        &[],
    );
}

#[test]
fn repairs_come_before_their_event_and_are_counted() {
    run("events --lenient", "<a>Q&A ]]></a>").is(0, &[
r#"{"type":"start","name":"a","attributes":[]}"#,
r#"{"type":"repair","kind":"bare-ampersand","line":1,"column":5,"offset":4,"message":"kept a bare `&` or an unusable reference as text"}"#,
r#"{"type":"repair","kind":"cdata-end-in-text","line":1,"column":8,"offset":7,"message":"kept `]]>` as text"}"#,
r#"{"type":"text","text":"Q&A ]]>"}"#,
r#"{"type":"end","name":"a"}"#], &["-: 2 repairs"]);
}

#[test]
fn validation_marks_white_space_and_prints_violations() {
    let outcome = run("events --validate", "<!DOCTYPE a [<!ELEMENT a (a?)>]><a> <a x='1'/></a>");
    let lines: Vec<&str> = outcome.out.lines().skip(4).take(2).collect();
    let violation = concat!(
        r#"{"type":"violation","constraint":"Attribute Value Type","line":1,"column":37,"offset":36,"#,
        r#""message":"the attribute `x` is not declared"}"#
    );
    assert_eq!((outcome.code, lines), (1, vec![r#"{"type":"text","text":" ","ignorable":true}"#, violation]));
}

#[test]
fn events_before_a_fault_are_printed() {
    let outcome = run("events", "<a>kept<b></a>");
    outcome.says(1, "-:1:");
    assert_eq!(outcome.out.lines().count(), 3);
    assert!(outcome.out.contains(r#""text":"kept""#));
}

#[test]
fn pieces_join_to_the_text_and_all_but_the_last_are_partial() {
    let text = "é".repeat(500);
    let outcome = run("events --text-pieces 100", format!("<a>{text}</a>"));
    let events = outcome.out.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let pieces: Vec<Value> = events.filter(|event| event["type"] == "text").collect();
    assert!(pieces.len() >= 5 && pieces[..pieces.len() - 1].iter().all(|piece| piece["partial"] == true));
    assert_eq!(pieces.iter().map(|piece| piece["text"].as_str().unwrap()).collect::<String>(), text);
}

#[test]
fn characters_that_drive_terminals_or_end_lines_are_escaped() {
    let outcome = run("events", "<a>&#x9B;2J&#x7F;&#x85;&#x2028;&#13;&#xA0;</a>");
    let expected = concat!(r#"{"type":"text","text":"\u009b2J\u007f\u0085\u2028\r"#, "\u{A0}\"}");
    assert_eq!(outcome.out.lines().nth(1), Some(expected));
}

#[test]
fn a_long_uri_is_not_repeated_without_bound() {
    let xml = format!("<r xmlns='{}'>{}</r>", "u".repeat(10_000), "<a/>".repeat(2000));
    let outcome = run("events --limit amplification-threshold=64K", &xml);
    outcome.says(1, "amplification");
    assert!(outcome.out.len() < 100 * xml.len());
    let unlimited = run("events --limit amplification-threshold=64K --limit amplification=none", &xml);
    assert_eq!((unlimited.code, unlimited.out.lines().count()), (0, 4002));
}
