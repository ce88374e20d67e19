//! The shape of records, their selection, and recovery.

use std::fmt::Write;

use crate::harness::run;

#[track_caller]
fn converts(xml: &str, json: &str) {
    for flags in ["", "--no-namespaces", "--buffer-size 1 --text-pieces 2"] {
        run(&format!("records --element r {flags}"), xml).is(0, &[json], &[]);
    }
}

#[test]
fn leaves_are_strings_or_null() {
    converts("<r/>", "null");
    converts("<r> \n </r>", "null");
    converts("<r> a \"b\" </r>", r#""a \"b\"""#);
    converts("<r k=' '/>", r#"{"@k":" "}"#);
    converts("<r k='1'> 2 </r>", r##"{"@k":"1","#text":"2"}"##);
}

#[test]
fn repeats_gather_where_their_name_first_stood() {
    converts(
        "<r><a>1</a><b/><a k='2'/><c><a/><a/></c><a>3</a></r>",
        concat!(r#"{"a":["1",{"@k":"2"},"3"],"b":null,"#, r#""c":{"a":[null,null]}}"#),
    );
}

#[test]
fn mixed_text_is_joined_and_then_trimmed() {
    converts(
        "<r> a <b>x</b> <![CDATA[<c>]]><!--no--><?no?> d <b/> </r>",
        r##"{"b":["x",null],"#text":"a  <c> d"}"##,
    );
}

#[test]
fn trimming_takes_the_white_space_of_python() {
    converts("<r>&#xA0; &#x85;&#x3000;x&#xA0;y&#x2003;&#x2028;\t</r>", "\"x\u{A0}y\"");
    converts("<r>&#x200B;x&#xFEFF;</r>", "\"\u{200B}x\u{FEFF}\"");
}

#[test]
fn namespace_declarations_keep_their_place_among_the_attributes() {
    converts(
        "<f xmlns:o='outer'><r a='1' xmlns:m='m' m:b='2' xmlns=''><o:c xmlns='d'/></r></f>",
        r#"{"@a":"1","@xmlns:m":"m","@m:b":"2","@xmlns":"","o:c":{"@xmlns":"d"}}"#,
    );
    converts(
        "<!DOCTYPE r [<!ATTLIST r a CDATA '1' xmlns CDATA 'u' b CDATA '2'>]><r c='3'/>",
        r#"{"@c":"3","@a":"1","@xmlns":"u","@b":"2"}"#,
    );
}

#[test]
fn element_takes_the_outermost_by_its_written_name() {
    let xml = "<f xmlns:m='u'><r><r>1</r></r><x><r>2</r></x><m:r>3</m:r></f>";
    run("records --element r", xml).is(0, &[r#"{"r":"1"}"#, r#""2""#], &[]);
    run("records --element m:r", xml).is(0, &[r#""3""#], &[]);
    run("records --element R", xml).is(0, &[], &["-: no element matches"]);
}

#[test]
fn select_takes_paths_and_namespaces() {
    let xml = "<f xmlns:m='u'><r>1</r><x><r>2</r></x><m:r>3</m:r><r xmlns='u'>4</r></f>";
    let fourth = r##"{"@xmlns":"u","#text":"4"}"##;
    run("records --select x/r", xml).is(0, &[r#""2""#], &[]);
    run("records --select {u}r", xml).is(0, &[r#""3""#, fourth], &[]);
    run("records --select /f/*", xml).is(0, &[r#""1""#, r#"{"r":"2"}"#, r#""3""#, fourth], &[]);
}

#[test]
fn a_fault_ends_the_output_after_the_whole_records() {
    let outcome = run("records --element r", "<f><r>1</r><r><a></r><r>3</r></f>");
    assert_eq!((outcome.code, &*outcome.out), (1, "\"1\"\n"));
}

#[test]
fn recover_reports_a_bad_record_and_goes_on() {
    let log = "<r>1</r>\n<r><m>cut sho<r>3</r>\n<r><a></b></r>\n<r>5</r>\n";
    run("records --element r --fragments --recover", log).is(
        1,
        &[r#""1""#, r#""3""#, r#""5""#],
        &[
            "-:2:14: the record `r` is cut short by the next",
            "  <r><m>cut sho<r>3</r>",
            "               ^",
            "  skipped bytes 9..22",
            "-:3:9: the end tag `b` does not match the open element `a`; to repair it, turn on `--lenient`",
            "  <r><a></b></r>",
            "          ^",
            "  skipped bytes 31..46",
            "-: 2 skipped records",
        ],
    );
    run("records --element r --recover", "<f><r>1</r></f>").is(0, &[r#""1""#], &[]);
}

#[test]
fn a_record_may_hold_its_own_name_under_recover() {
    for flags in ["--recover", "--recover --nested"] {
        run(&format!("records --element r {flags}"), "<f><r><r>1</r></r></f>").is(0, &[r#"{"r":"1"}"#], &[]);
    }
}

#[test]
fn lenient_reads_on_past_the_root() {
    run("records --element r --lenient", "<r>1</r><r>2</r>").is(0, &[r#""1""#, r#""2""#], &["-: 1 repair"]);
}

#[test]
fn a_repair_that_is_not_allowed_is_a_fault() {
    let (xml, first, last) = ("<f><r>&copy;</r><r>Q&A</r><r>3</r></f>", r#""©""#, r#""3""#);
    let refusal = "-:1:21: a fault that needs the repair `bare-ampersand`";
    run("records --element r --repairs html-entity,junk", xml).is(1, &[first], &[refusal, "-: 1 repair"]);
    let told = [refusal, "  skipped bytes 16..26", "-: 1 repair, 1 skipped record"];
    run("records --element r --no-repairs bare-ampersand --recover", xml).is(1, &[first, last], &told);
    run("check --repairs html-entity", xml).is(1, &[], &[refusal, "-: 1 repair"]);
    run("check --repairs html", xml).says(2, "the kinds are junk, junk-with-elements, html-entity,");
}

#[test]
fn record_size_holds_at_its_edge() {
    let xml = "<f><r>1</r><r><r>12345</r></r><r>3</r></f>";
    let (first, large, last) = (r#""1""#, r#"{"r":"12345"}"#, r#""3""#);
    run("records --element r --limit record-size=13", xml).is(0, &[first, large, last], &[]);
    let refusal =
        "-:1:12: a record passes the limit `record-size` of 12; raise it with `--limit record-size=N`";
    run("records --element r --limit record-size=12", xml).is(1, &[first], &[refusal]);
    for size in 3..13 {
        let outcome = run(&format!("records --element r --recover --nested --limit record-size={size}"), xml);
        outcome.says(1, "-: 1 skipped record\n");
        assert_eq!(outcome.out, format!("{first}\n{last}\n"));
    }
}

/// Recursion would overflow the stack here, and moving each level's JSON would not finish.
#[test]
fn a_very_deep_record_with_repeats_at_each_level() {
    let depth = 300_000;
    let xml = "<r><r/><b/>".repeat(depth) + "<r/>" + &"</r>".repeat(depth);
    let json = r#"{"r":[null,"#.repeat(depth) + "null" + &r#"],"b":null}"#.repeat(depth) + "\n";
    let outcome = run("records --element r --limit depth=none", xml);
    assert!(outcome.code == 0 && outcome.out == json, "{}", outcome.err);
}

/// A search among the siblings would not finish here.
#[test]
fn a_very_wide_record_with_interleaved_names() {
    let names = || (0..300_000).map(|n| format!("n{n}"));
    let row = |text: &str| names().map(|name| format!("<{name}>{text}</{name}>")).collect::<String>();
    let members: Vec<String> = names().map(|name| format!(r#""{name}":["1","2"]"#)).collect();
    let outcome = run("records --element r", format!("<r>{}{}</r>", row("1"), row("2")));
    assert!(outcome.code == 0 && outcome.out == format!("{{{}}}\n", members.join(",")), "{}", outcome.err);
}

/// Writes a random element, and gives its JSON by the plainest method.
fn random_element(xml: &mut String, name: &str, depth: u64, random: &mut impl FnMut(u64) -> u64) -> String {
    let mut members: Vec<(String, Vec<String>)> = Vec::new();
    let mut text = String::new();
    write!(xml, "<{name}").unwrap();
    for n in 0..random(3) {
        write!(xml, " k{n}='v'").unwrap();
        members.push((format!("@k{n}"), vec![r#""v""#.into()]));
    }
    xml.push('>');
    let (children, names) = if random(25) == 0 { (120, 60) } else { (random(5), 3) };
    for _ in 0..children {
        if depth == 0 || random(4) == 0 {
            let piece = [" ", "x", " y "][random(3) as usize];
            xml.push_str(piece);
            text.push_str(piece);
            continue;
        }
        let child = format!("c{}", random(names));
        let value = random_element(xml, &child, depth - 1, random);
        match members.iter_mut().find(|member| member.0 == child) {
            Some(member) => member.1.push(value),
            None => members.push((child, vec![value])),
        }
    }
    write!(xml, "</{name}>").unwrap();
    let text = Some(text.trim()).filter(|text| !text.is_empty()).map(|text| format!("{text:?}"));
    if members.is_empty() {
        return text.unwrap_or("null".into());
    }
    members.extend(text.map(|text| ("#text".into(), vec![text])));
    let member = |(key, values): &(String, Vec<String>)| match &values[..] {
        [value] => format!("{key:?}:{value}"),
        values => format!("{key:?}:[{}]", values.join(",")),
    };
    format!("{{{}}}", members.iter().map(member).collect::<Vec<_>>().join(","))
}

#[test]
fn random_records_equal_a_plain_conversion() {
    let mut state = 1_u64;
    let mut random = |bound: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) % bound
    };
    let mut xml = String::new();
    let expected: Vec<String> = (0..600).map(|_| random_element(&mut xml, "r", 4, &mut random)).collect();
    let outcome = run("records --element r --fragments", xml);
    assert_eq!((outcome.code, outcome.out.lines().count()), (0, expected.len()));
    for (line, expected) in outcome.out.lines().zip(expected) {
        assert_eq!(line, expected);
    }
}
