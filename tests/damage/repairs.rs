//! What `lenient` makes of each kind of damage in a record.

use saxifrage::{
    Bump, Error, ErrorKind, Event, Limit, Limits, Options, Parser, Records, RepairKind, Selector,
};

use crate::checks::{Seen, drain, fed};

/// Each record's JSON with `'` for `"`, and `!` for an error. It is the same a byte at a time.
fn read(xml: &str, selector: &str, options: &Options) -> String {
    let selector: Selector = selector.parse().unwrap();
    let seen = drain(Records::with_options(xml.as_bytes(), selector.clone(), options.clone()));
    assert_eq!(fed(xml.as_bytes(), &selector, options, xml.len() / 2000 + 1), seen, "{xml}");
    let shown = seen.iter().filter_map(|seen| match seen {
        Seen::Record { json, .. } => Some(json.replace("\\\"", "`").replace('"', "'")),
        Seen::Repair(_) => None,
        Seen::Error { .. } => Some("!".to_owned()),
    });
    shown.collect::<Vec<_>>().join(" ")
}

fn lenient() -> Options {
    Options::new().lenient(true)
}

/// Each damaged record comes out as given, between two that are untouched.
fn check(cases: &[(&str, &str)]) {
    for (record, expected) in cases {
        let xml = format!("<f>\n<r><a>1</a></r>\n{record}\n<r><a><![CDATA[3]]></a></r>\n</f>");
        assert_eq!(read(&xml, "r", &lenient()), format!("{{'a':'1'}} {expected} {{'a':'3'}}"), "{record}");
    }
}

#[test]
fn a_quote_that_does_not_end_its_value_is_text() {
    check(&[
        (r#"<r t="A "B" c" u="1"/>"#, "{'@t':'A `B` c','@u':'1'}"),
        (r#"<r t=""B"" u="1"/>"#, "{'@t':'`B`','@u':'1'}"),
        (r#"<r size="5" disk"><a>x</a></r>"#, "{'@size':'5` disk','a':'x'}"),
        ("<r t='it's' u='1'/>", "{'@t':'it's','@u':'1'}"),
        (
            r#"<r t="go <a href="u" id="v">on</a>, <br/>" u="1"/>"#,
            "{'@t':'go <a href=`u` id=`v`>on</a>, <br/>','@u':'1'}",
        ),
        (r#"<r t="<img src="a.png">" u="1"/>"#, "{'@t':'<img src=`a.png`>','@u':'1'}"),
        (r#"<r t="the <r> tag" u="1"/>"#, "{'@t':'the <r> tag','@u':'1'}"),
        (r#"<r><a href="u>x</a><b c="d"/></r>"#, "{'a':{'@href':'u','#text':'x'},'b':{'@c':'d'}}"),
        (r#"<r a="1"b="2", c=3 d/>"#, "{'@a':'1','@b':'2','@c':'3','@d':''}"),
    ]);
}

#[test]
fn a_tag_that_is_never_closed_adopts_no_sibling() {
    check(&[
        ("<r><a>a List<String> b</a><b>2</b></r>", "{'a':'a List<String> b','b':'2'}"),
        ("<r><a>Map<String, List<Integer>></a><b>2</b></r>", "{'a':'Map<String, List<Integer>>','b':'2'}"),
        ("<r><a><unknown></a><b>2</b></r>", "{'a':'<unknown>','b':'2'}"),
        ("<r><a><p>one<p>two</a><b>2</b></r>", "{'a':'<p>one<p>two','b':'2'}"),
        ("<r><a>x<br><i>y</i></a><b>2</b></r>", "{'a':{'i':'y','#text':'x<br>'},'b':'2'}"),
        ("<r><a>the <r> tag</a><b>2</b></r>", "{'a':'the <r> tag','b':'2'}"),
        ("<r>at <init>(A.java)</r>", "'at <init>(A.java)'"),
        ("<r><a>1</a><br><hr><b>2</b></r>", "{'a':'1','br':null,'hr':null,'b':'2'}"),
        ("<r><enclosure url='u'><b>2</b></r>", "{'enclosure':{'@url':'u'},'b':'2'}"),
        ("<r><a>x <?php y <!-- z</a><b>2</b></r>", "{'a':'x <?php y <!-- z','b':'2'}"),
    ]);
}

#[test]
fn the_fields_after_a_broken_field_stay_fields() {
    check(&[
        ("<r><a>1<b>2</b><c>3</c></r>", "{'a':'1','b':'2','c':'3'}"),
        ("<r><a>1<b>2<c>3</r>", "{'a':'1','b':'2','c':'3'}"),
        ("<r><a>1 <i>x</i> y<b>2</b></r>", "{'a':{'i':'x','#text':'1  y'},'b':'2'}"),
        ("<r>\n <s>\n  <a>1</a>\n  <b>2</b>\n <c>3</c>\n</r>", "{'s':{'a':'1','b':'2'},'c':'3'}"),
        ("<r><s><a>1</a></s><s><a>2</a><s><a>3</a></s></r>", "{'s':[{'a':'1'},{'a':'2'},{'a':'3'}]}"),
        ("<r>\n<s>\n<a>1\n<c>2</c>\n<s><a>3</a></s>\n</r>", "{'s':[{'a':'1'},{'a':'3'}],'c':'2'}"),
        ("<r><s><a>1</b></s><c>3</c></r>", "{'s':{'a':'1'},'c':'3'}"),
        ("<r><a>1</ a><b>2< /b><C>3</c><d>4</d <e>5</e></r>", "{'a':'1','b':'2','C':'3','d':'4','e':'5'}"),
        ("<r><a><![CDATA[x]]</a><b><![CDATA[2]]></b></r>", "{'a':'x','b':'2'}"),
        ("<r><a><![CDATA[x]></a><b>2</b></r>", "{'a':'x','b':'2'}"),
        ("<r><a><![CDATA[<i>x</a><b>2</b></r>", "{'a':'<i>x','b':'2'}"),
        ("<r><a><![CDATA<i>x]]></a><b><!CDATA[&]]></b></r>", "{'a':'<i>x','b':'&'}"),
        ("<r><a><![CDATA[x <![CDATA[y]]> <i>]]></a><b>2</b></r>", "{'a':'x <![CDATA[y]]> <i>','b':'2'}"),
        ("<r><a><![CDATA[x[y[0]]>1 <b]]></a><b>2</b></r>", "{'a':'x[y[0]]>1 <b','b':'2'}"),
        ("<r><a><![CDATA[x]]>y]]>z]]></a><b>2</b></r>", "{'a':'x]]>y]]>z','b':'2'}"),
        ("<r><a><![CDATA[x]]><i t=']]>'/>&</a></r>", "{'a':{'i':{'@t':']]>'},'#text':'x&'}}"),
        ("<r><a>1</a></body></f><b>2</b></r>", "{'a':'1','b':'2'}"),
    ]);
}

#[test]
fn a_record_that_is_cut_keeps_what_it_has() {
    check(&[
        ("<r><a>1</a>", "{'a':'1'}"),
        ("<r><s><a>1</a><b>2", "{'s':{'a':'1','b':'2'}}"),
        ("<r><a><![CDATA[half", "{'a':'half'}"),
        ("<r><a>1</a><b x='2", "{'a':'1','b':{'@x':'2 '}}"),
        ("<r><a>1</a></", "{'a':'1'}"),
        ("<r", "!"),
        ("<a>2</a></r>", "!"),
    ]);
    let both = lenient().recover(Selector::name("r"));
    assert_eq!(read("<f><r><a>1</a><r><a>2<r>3</r></f>", "r", &both), "{'a':'1'} ! '3'");
}

#[test]
fn a_damaged_record_keeps_the_records_nested_in_it() {
    let (inner, json) =
        ("<s><r id='9'>x</r><r id='8'/></s>", "'s':{'r':[{'@id':'9','#text':'x'},{'@id':'8'}]}");
    check(&[(&format!("<r><a>Q&A<br></a>{inner}</r>"), &format!("{{'a':'Q&A<br>',{json}}}"))]);
    let xml = format!("<f><r>{inner}</r><r>{}<r><a>3</a></r></f>", inner.strip_suffix("</s>").unwrap());
    assert_eq!(read(&xml, "r", &lenient()), format!("{{{json}}} {{{json}}} {{'a':'3'}}"));
}

#[test]
fn a_record_may_be_the_root() {
    for selector in ["r", "/*"] {
        assert_eq!(read("<r><a>Q&A<br></a><b>2", selector, &lenient()), "{'a':'Q&A<br>','b':'2'}");
        assert_eq!(read("<r a=1/>", selector, &lenient()), "{'@a':'1'}");
        assert_eq!(read("<r>&</r>", selector, &Options::new().recover(Selector::name("r"))), "!");
    }
}

#[test]
fn what_lies_between_records_is_mended_too() {
    let xml = "<f><title>Q&A &copy;</title>\n<info> up\n<r>1</r> the <r> tag\n<r>2</r></f>";
    let (mut records, title) = (
        Records::with_options(xml.as_bytes(), "f/r".parse().unwrap(), lenient()),
        "../title".parse().unwrap(),
    );
    for text in ["1", "2"] {
        let record = records.next_record().unwrap().unwrap();
        assert_eq!((&*record.text(), record.get(&title).as_deref()), (text, Some("Q&A ©")));
    }
    assert!(records.next_record().unwrap().is_none());
}

#[test]
fn a_cut_record_does_not_take_in_the_next_parent() {
    let (one, two) = ("<g><r><m>cut", "<g><r>2</r></g>");
    assert_eq!(read(&format!("<f>{one}{two}</f>"), "r", &lenient()), "{'m':'cut'} '2'");
    assert_eq!(
        read(&format!("<f>{one}<r>a{two}<r>b<r>3</r></f>"), "r", &lenient()),
        "{'m':'cut'} 'a' '2' 'b' '3'"
    );
    assert_eq!(read("<f>\n<r><m>cut\n<h><r>2</r></h>\n</f>", "r", &lenient()), "{'m':'cut'} '2'");
}

#[test]
fn records_that_a_cut_one_may_have_taken_in_are_an_error() {
    for cut in ["<m>cut", "<m>x</m>", "<m><![CDATA[cut"] {
        let xml = format!("<f><r>1</r><r>{cut}<h><c><r>3</r><r>4</r></c></h><r>5</r></f>");
        assert_eq!(read(&xml, "r", &lenient()), "'1' ! '5'", "{cut}");
    }
}

#[test]
fn damage_that_keeps_records_from_matching_a_path_is_an_error() {
    for between in ["saw </g> here", "</g></f>", "<f><g>"] {
        let xml = format!("<f><g><r>1</r>\n{between}\n<r>2</r></g></f>");
        assert_eq!(read(&xml, "/f/g/r", &lenient()), "'1' !", "{between}");
        assert_eq!(read(&xml, "r", &lenient()), "'1' '2'", "{between}");
    }
    let quoted = "<f><r>1</r>\ngot <?xml version='1.0'?><ack/>\n<r>2</r><s><r>deeper</r></s>";
    assert_eq!(read(quoted, "/f/r", &lenient().fragments(true)), "'1' '2'");
}

#[test]
fn an_entity_that_cannot_be_read_stays_as_written() {
    let xml = "<!DOCTYPE f SYSTEM 'gone.dtd' [<!ENTITY far SYSTEM 'far.xml'>]><f><r a='&mu2;m'>M&uuml;ller &far;&x;</r></f>";
    assert_eq!(read(xml, "r", &lenient()), "{'@a':'&mu2;m','#text':'Müller &far;&x;'}");
    assert_eq!(read(xml, "r", &Options::new()), "{'@a':'&mu2;m','#text':'M&uuml;ller &far;&x;'}");
    let arena = Bump::new();
    let mut parser = Parser::new(xml, &arena);
    parser.next_element(&Selector::name("r")).unwrap();
    assert_eq!(parser.read_text().unwrap(), "M&uuml;ller &far;&x;");
}

#[test]
fn records_in_an_entity_are_read() {
    let xml = "<!DOCTYPE f [<!ENTITY e '<r>1</r><r>2 &#38; 3</r>'>]><f>&e;<r>4</r></f>";
    assert_eq!(read(xml, "r", &lenient()), "'1' '2 & 3' '4'");
    assert_eq!(read(xml, "r", &Options::new().recover(Selector::name("r"))), "'1' ! '4'");
}

#[test]
fn an_escape_sequence_is_dropped_whole() {
    check(&[
        ("<r a='\u{1b}[1;31mx&#27;[0m'>&#x1B;[2Ky\u{1b}(B&#27;&#91;m</r>", "{'@a':'x','#text':'y'}"),
        ("<r>\u{1b}7x\u{1b}8\u{1b}=</r>", "'x'"),
        ("<r><![CDATA[\u{1b}[38;5;9mx\u{1b}]]></r>", "'x'"),
        ("<r>\u{1b}]8;;http://a.example/?b&c\u{1b}\\link\u{1b}]8;;\u{7} \u{1b}cat</r>", "'link cat'"),
    ]);
}

#[test]
fn repairs_have_their_places_in_the_input() {
    let xml = "<f>\n<r t=\"a\"b\"><a>x<br>&y</a>\n<b>2</r></f>";
    let mut records = Records::with_options(xml.as_bytes(), Selector::name("r"), lenient());
    let record = records.next_record().unwrap().unwrap();
    let repairs: Vec<_> = record
        .repairs()
        .iter()
        .map(|repair| format!("{} {}", repair.kind().name(), repair.position()))
        .collect();
    assert_eq!(
        repairs,
        ["stray-quote 2:8", "unclosed-tag 2:16", "bare-ampersand 2:20", "unclosed-element 3:5"]
    );
    assert_eq!(
        (record.byte_range(), &*record.outer_xml()),
        (4..38, "<r t=\"a&quot;b\"><a>x&lt;br&gt;&amp;y</a>\n<b>2</b></r>")
    );
    let error = Error::from(record.repairs()[1]);
    assert_eq!(error.to_string(), "a fault that needs the repair `unclosed-tag` at 2:16");
    assert_eq!(records.repairs(), 4);
}

#[test]
fn only_the_allowed_kinds_are_made() {
    let (xml, only) =
        ("<f><r>&copy;</r><r>a<br></r><r>3</r></f>", Options::new().repairs([RepairKind::HtmlEntity]));
    assert_eq!(read(xml, "r", &only), "'©' !");
    assert_eq!(read(xml, "r", &only.clone().recover(Selector::name("r"))), "'©' ! '3'");
    assert!(RepairKind::all().enumerate().all(|(at, kind)| kind as usize == at && at < 64));
}

#[test]
fn the_event_loop_gets_the_repairs_that_need_only_their_token() {
    let (xml, arena) = ("<a t=\"x \"y\" z\" u='1'>\u{1b}[31mred</ a>", Bump::new());
    let events = Parser::with_options(xml, &arena, lenient()).map(|event| match event.unwrap() {
        Event::Start(tag) => format!("{}|{}", tag.attribute("t").unwrap(), tag.attribute("u").unwrap()),
        Event::Repair(repair) => repair.kind().name().to_owned(),
        Event::Text(text) => text.to_owned(),
        other => format!("{}", matches!(other, Event::End(_))),
    });
    assert_eq!(
        events.collect::<Vec<_>>(),
        ["stray-quote", "x \"y\" z|1", "escape-sequence", "red", "malformed-tag", "true"]
    );
}

#[test]
fn recovery_outlasts_thousands_of_cut_sections() {
    for cut in ["<![CDATA[half", "<?pi half"] {
        let xml = format!("<r>{cut}\n<r>ok</r>\n").repeat(3000);
        let (options, arena) = (Options::new().fragments(true).recover(Selector::name("r")), Bump::new());
        assert!(read(&xml, "r", &options) == ["! 'ok'"; 3000].join(" "));
        let whole = Parser::with_options(&xml, &arena, options)
            .filter(|event| matches!(event, Ok(Event::Text("ok"))));
        assert_eq!(whole.count(), 3000);
    }
}

#[test]
fn a_cut_section_is_seen_whatever_it_held_before_the_cut() {
    let options = Options::new().recover(Selector::name("r"));
    for part in ["x", "[1]", "[", "![a]", "]]", "\r\n", "é", &format!("[{}", "x".repeat(300))] {
        for times in [0, 1, 5, 40, 400] {
            let held = part.repeat(times);
            let xml = format!("<f>\n<r><a><![CDATA[{held}\n<r><a><![CDATA[ok]]></a></r>\n</f>");
            assert_eq!(read(&xml, "r", &options), "! {'a':'ok'}", "{held}");
        }
    }
}

#[test]
fn a_record_may_reach_its_limit_but_not_pass_it() {
    for size in [20, 20_000] {
        let limited = Options::new().limits(Limits::new().with(Limit::RecordSize, size as u64));
        let text = "x".repeat(size - "<r></r>".len());
        let xml = format!("<f><r>{text}</r><r>{text}y</r><r><r>{text}{text}</r></r><r>4</r></f>");
        assert_eq!(read(&xml, "r", &limited), format!("'{text}' !"));
        assert_eq!(read(&xml, "r", &limited.clone().lenient(true)), format!("'{text}' !"));
        assert_eq!(
            read(&xml, "r", &limited.clone().recover(Selector::name("r"))),
            format!("'{text}' ! ! '4'")
        );
        let seen = drain(Records::with_options(xml.as_bytes(), Selector::name("r"), limited.clone()));
        assert!(matches!(seen[1], Seen::Error { kind: ErrorKind::Limit(Limit::RecordSize), .. }));

        let cut = format!("<f>\n<r>cut\n{}</f>", "<r>ok</r>\n".repeat(5000));
        assert!(read(&cut, "r", &limited.lenient(true)) == format!("'cut'{}", " 'ok'".repeat(5000)));
    }
}

fn guarded(options: Options) -> [Options; 2] {
    [options.clone().lenient(true), options.recover(Selector::name("r"))]
}

#[test]
fn a_comment_that_mentions_a_records_tag_is_no_record() {
    for options in guarded(Options::new()) {
        for note in ["<!-- each <r id=\"1\"> is a row -->", "<!--\n<r>\n-->", "<?note <r id='1'> ?>"] {
            for xml in
                [format!("{note}\n<f><r id='2'/><r>3</r></f>"), format!("<f><r id='2'/><r>3</r></f>\n{note}")]
            {
                assert_eq!(read(&xml, "r", &options), "{'@id':'2'} '3'", "{xml}");
            }
        }
        let after_cut =
            read("<f>\n<r><a>cut\n<r><!-- was <r id='9'> --><b>1</b></r>\n<r>2</r>\n</f>", "r", &options);
        assert!(
            ["{'a':'cut'}", "!"].map(|cut| format!("{cut} {{'b':'1'}} '2'")).contains(&after_cut),
            "{after_cut}"
        );
    }
    let junk = "<f>\nget <?php exit;\n<r a='x > y ?> z'/></f>";
    assert_eq!(read(junk, "r", &lenient()), "{'@a':'x > y ?> z'}");
    let cut = "<r>1</r>\n<!-- cut\n<r>a --> b</r>\n";
    assert_eq!(read(cut, "r", &lenient().fragments(true)), "'1' 'a --> b'");
}

#[test]
fn junk_that_changes_the_namespace_loses_no_record_in_silence() {
    let log = |junk| format!("<f xmlns='u'><r>1</r>\nlog: {junk} here\n<r>2</r>\n<r>3</r></f>");
    assert_eq!(read(&log("got <html xmlns='x'>"), "{u}r", &lenient()), "'1' '2' '3'");
    assert_eq!(read(&log("\n</f>\n"), "{u}r", &lenient()), "'1' ! !");
    let sound = "<f xmlns='u'><r>1</r>text <g xmlns='x'><r>no</r></g><r>2</r></f>";
    assert_eq!(read(sound, "{u}r", &lenient()), "'1' '2'");
}

#[test]
fn the_roots_end_tag_in_a_line_of_junk_ends_nothing() {
    let recovering = Options::new().recover(Selector::name("r"));
    for junk in ["saw </f> here", "saw </f>", "a </f> b </f>\nc <x d", "got <info> and </f>.", "1 < 2 </f >"]
    {
        for (open, close, selector) in [("", "", "/f/{u}r"), ("<g>", "</g>", "/f/g/{u}r")] {
            let xml = format!("<f xmlns='u'>{open}\n<r>1</r>\n{junk}\n<r>2</r>\n<r>3</r>{close}</f>");
            assert_eq!(read(&xml, selector, &lenient()), "'1' '2' '3'", "{xml}");
            assert_eq!(read(&xml, selector, &recovering), "'1' ! '2' '3'", "{xml}");
        }
    }
    for options in guarded(Options::new()) {
        for after in ["", "\n<!-- <r>no</r> </f> -->", " <?p <r>no</r> ?>"] {
            let xml = format!("<f><r>1</r>text</f>{after}");
            assert_eq!(
                drain(Records::with_options(xml.as_bytes(), Selector::name("r"), options.clone())).len(),
                1
            );
        }
    }
    for next in ["\n<f><r>2</r></f>", "\nlog: <f>\n<r>2</r></f>", "\n<?xml version='1.0'?><f><r>2</r></f>"] {
        assert_eq!(read(&format!("<f><r>1</r>\nlog: </f>{next}"), "/f/r", &lenient()), "'1' '2'", "{next}");
    }
}

#[test]
fn a_record_that_junk_has_put_in_a_comment_keeps_its_repairs() {
    let xml = b"<f>\n<r>1</r>\nlog: <!-- cut\n<r>caf\xE9 --> and more text\n</r>\n</f>";
    let (selector, options) = (Selector::name("r"), lenient());
    let seen = drain(Records::with_options(&xml[..], selector.clone(), options.clone()));
    let Some(Seen::Record { json, repairs, .. }) = seen.last() else { panic!("{seen:?}") };
    assert_eq!(
        (&json[..], &repairs[..]),
        ("\"café --> and more text\"", &["windows1252-byte@33".to_owned()][..])
    );
    for size in 1..xml.len() {
        assert_eq!(fed(xml, &selector, &options, size), seen, "in chunks of {size}");
    }
}

#[test]
fn a_comment_in_an_element_that_has_ended_is_not_read_again() {
    let xml = "<f><a>text <!-- <r>no</r> --></a><b> 1 < 2\n<r>1</r></b></f>";
    assert_eq!(read(xml, "r", &lenient()), "'1'");
}

#[test]
fn a_record_that_is_too_large_and_cut_costs_only_itself() {
    let limits = Limits::new().with(Limit::RecordSize, 9000);
    let (recovering, text) = (Options::new().limits(limits).recover(Selector::name("r")), "x".repeat(30_000));
    for options in [recovering.clone(), recovering.lenient(true)] {
        for cut in ["<r>", "<r><a>", "<r><a><r>child</r></a><a>", "<r><a b='", "<r><![CDATA["] {
            let xml = format!("<f>\n<r>1</r>\n{cut}{text}\n<r>2</r>\n<r><a>3</a></r>\n</f>");
            assert_eq!(read(&xml, "r", &options), "'1' ! '2' {'a':'3'}", "{cut}");
        }
        let whole = format!("<f>\n<r>1</r>\n<r>{text}\n<r>child</r>\n<r><r/></r></r>\n<r>2</r>\n</f>");
        assert_eq!(read(&whole, "r", &options), "'1' ! '2'");
    }
}

#[test]
fn what_only_looks_like_a_doctype_hides_no_record() {
    let options = lenient().fragments(true);
    for junk in ["log: <!DOCTYPE x [ can't", "<!DOCTYPE x [<!ENTITY e 'cut"] {
        let xml = format!("<r>1</r>\n{junk}\n<r>2</r>\nlog: won't [x]\n<r>3</r>\n");
        assert_eq!(read(&xml, "r", &options), "'1' '2' '3'", "{xml}");
    }
    let sound = "<r>1</r><!DOCTYPE r [<!ENTITY % p ''> %p; <!-- <r> --><?p <r>?><!ENTITY e '<r/>'>]><r>2</r>";
    assert_eq!(read(sound, "r", &options), "'1' '2'");
}

#[test]
fn a_sound_tag_outside_the_root_is_not_what_is_left_of_a_record() {
    for options in guarded(Options::new().fragments(true)) {
        assert_eq!(
            read("<page\n  v='1'>\n<pageItem>1</pageItem>\n</page>", "/page/pageItem", &options),
            "'1'"
        );
        assert_eq!(read("<row>1</row>\n<note a=\"x>y\"/>\n<ro\n/><row>2</row>", "row", &options), "'1' '2'");
    }
}

#[test]
fn a_tag_whose_repair_is_refused_is_a_fault_like_any_other_in_the_event_loop() {
    let events = |xml: &str, options: Options| {
        let (arena, mut shown) = (Bump::new(), Vec::new());
        for event in Parser::with_options(xml, &arena, options.recover(Selector::name("a"))) {
            shown.push(match event {
                Ok(Event::Start(tag)) => format!("<{}", tag.name()),
                Ok(Event::End(name)) => format!("/{name}"),
                Ok(_) => continue,
                Err(error) => format!("{:?}", error.skipped()),
            });
        }
        shown.join(" ")
    };
    for xml in ["<r><a>1</a x><a>2</a></r>", "<r><a>1</r>", "<r><g b=1/><a/></r>", "<r><a b=1>1</a><a/></r>"]
    {
        assert_eq!(events(xml, lenient().repairs([])), events(xml, Options::new()), "{xml}");
    }
}
