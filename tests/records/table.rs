//! Fields, stable shapes, CSV and Arrow, through the library.

use saxifrage::table::{Encoder, Field, Schema, Shape};
use saxifrage::{ErrorKind, Options, Record, Records};

/// The records are the elements `r`.
fn each(xml: &str, mut visit: impl FnMut(&Record<'_>)) {
    let mut records =
        Records::with_options(xml.as_bytes(), "r".parse().unwrap(), Options::new().fragments(true));
    while let Some(record) = records.next_record().unwrap() {
        visit(&record);
    }
}

fn fields(fields: &[&str]) -> Schema {
    Schema::from_fields(fields.iter().map(|field| field.parse().unwrap())).unwrap()
}

fn shape(xml: &str) -> Shape {
    let mut shape = Shape::new();
    each(xml, |record| shape.add(record).unwrap());
    shape
}

/// A line for each record: its row, or its error.
fn encode(encoder: &mut Encoder, xml: &str) -> Vec<String> {
    let mut lines = Vec::new();
    each(xml, |record| {
        let mut out = Vec::new();
        if let Err(error) = encoder.encode(record, &mut out) {
            assert_eq!(
                (error.kind(), error.skipped(), &*out),
                (ErrorKind::Column, Some(record.byte_range()), &[][..])
            );
            out = error.to_string().into();
        }
        lines.push(String::from_utf8(out).unwrap().trim_end().to_owned());
    });
    lines
}

fn json(schema: &Schema, xml: &str) -> Vec<String> {
    encode(&mut Encoder::json(schema), xml)
}

fn stable(xml: &str, infer_types: bool) -> Vec<String> {
    json(&shape(xml).schema(infer_types).unwrap(), xml)
}

/// The JSON of a text as this type, or `None` if it does not fit.
fn typed(type_name: &str, text: &str) -> Option<String> {
    let line = json(&fields(&[&format!("v:{type_name}=.")]), &format!("<r>{text}</r>")).remove(0);
    Some(line.strip_prefix("{\"v\":")?.strip_suffix('}')?.trim_matches('"').to_owned())
}

#[test]
fn numbers_and_booleans_fit_or_are_refused() {
    let cases = [
        ("int", " +007 ", Some("7")),
        ("int", "-9223372036854775808", Some("-9223372036854775808")),
        ("int", "9223372036854775808", None),
        ("int", "1.0", None),
        ("int", "0x10", None),
        ("int", " ", Some("null")),
        ("float", "1", Some("1.0")),
        ("float", "-2.5E3", Some("-2500.0")),
        ("float", "1e999", None),
        ("float", "NaN", None),
        ("float", "1,5", None),
        ("bool", "True", Some("true")),
        ("bool", "0", Some("false")),
        ("bool", "yes", None),
        ("string", " ", Some("")),
    ];
    for (type_name, text, expected) in cases {
        assert_eq!(typed(type_name, text).as_deref(), expected, "{text:?} as {type_name}");
    }
}

#[test]
fn timestamps_of_logs_and_feeds_become_utc() {
    let noon = [
        "2006-01-02T12:04:00Z",
        "2006-01-02 12:04:00",
        "2006-01-02T14:04+02",
        "2006-01-02T17:34:00+0530",
        "2006-01-01T23:04:00-13:00",
        "2006/1/2 12:04:00 UTC",
        "20060102T120400Z",
        "Mon, 02 Jan 2006 12:04:00 GMT",
        "Fri,  2 Jan 2006 07:04:00 EST",
        "Monday, 2 January 2006 13:04 CET",
        "02 Jan 06 12:04:00 -0000",
        "Mon, 02 Jan 2006 13:04:00 GMT+01:00 (Berlin)",
    ];
    for text in noon {
        assert_eq!(typed("timestamp", text).as_deref(), Some("2006-01-02T12:04:00Z"), "{text}");
    }
    let others = [
        ("2006-01-02", "2006-01-02T00:00:00Z"),
        ("2006-01-02+01:00", "2006-01-01T23:00:00Z"),
        ("1601-01-01T00:00:00.1234567Z", "1601-01-01T00:00:00.123456700Z"),
        ("2006-01-02 12:04:00,5", "2006-01-02T12:04:00.500Z"),
        ("1 Mar 99 00:00 UT", "1999-03-01T00:00:00Z"),
        ("Tues, 5 Sept 2006 01:00 GMT", "2006-09-05T01:00:00Z"),
        ("Thurs, 7 September 2006", "2006-09-07T00:00:00Z"),
        ("2006-12-31T24:00:00+01:00", "2006-12-31T23:00:00Z"),
    ];
    for (text, expected) in others {
        assert_eq!(typed("timestamp", text).as_deref(), Some(expected), "{text}");
    }
    let unclear = [
        "2006-02-30",
        "2006-01-02T24:00:01Z",
        "06-01-02",
        "01/02/2006",
        "1136203440",
        "2006",
        "2 Jan 2006 12:04 IST",
        "2006-01-02T12:04:00 PM",
        "2006-01-02T12:04:00+01:00x",
    ];
    for text in unclear {
        assert_eq!(typed("timestamp", text), None, "{text}");
    }
}

#[test]
fn lists_maps_and_xml_keep_their_parts() {
    let schema = fields(&["n:int:list=n", "m:map=d[@k]", "x:xml=p", "up=../@v"]);
    let xml =
        "<f v='1' xmlns='u'><r><n>1</n><n/><d k='a'> x </d><d/><d k='b'/><p i='1'>a <b/> c</p></r><r/></f>";
    assert_eq!(
        json(&schema, xml),
        [
            r#"{"n":[1,null],"m":{"a":"x","b":""},"x":"<p xmlns=\"u\" i=\"1\">a <b/> c</p>","up":"1"}"#,
            r#"{"n":[],"m":null,"x":null,"up":"1"}"#
        ]
    );
}

#[test]
fn a_malformed_field_is_refused_with_its_cause() {
    let cases = [
        ("a/b", "NAME[:TYPE][:list]=PATH"),
        ("a[@b='c']", "NAME[:TYPE][:list]=PATH"),
        ("=a", "needs a name"),
        ("a:integer=a", "`integer` is no type"),
        ("a:map=a", "needs its key"),
        ("a:map:list=a[@k]", "cannot be a `list`"),
        ("a:xml=@b", "whole elements"),
        ("a=/b", "starts at the record"),
    ];
    for (field, words) in cases {
        let error = field.parse::<Field>().unwrap_err().to_string();
        assert!(error.contains(words), "{field}: {error}");
    }
    assert!(Schema::from_fields(["a=a".parse().unwrap(), "a=b".parse().unwrap()]).is_err());
}

#[test]
fn notes_tell_second_matches_and_the_nearest_path() {
    let schema =
        fields(&["a=t", "m:map=s/d[@k]", "b=Id", "c=s/d[@k='usr']", "d=s/d/k", "e=../@Name", "f={v}t"]);
    let record = "<r><t/><t/><s><ID/><d k='user'/><d k='port'/><d k='port'/></s></r>";
    let (mut one, mut other) = (Encoder::json(&schema), Encoder::json(&schema));
    encode(&mut one, &format!("<f name='x'>{record}<r><t/></r></f>"));
    encode(&mut other, record);
    let mut notes = one.take_notes();
    notes.merge(other.take_notes());
    assert_eq!(
        notes.warnings(&schema),
        [
            "field `a`: `t` matched more than once in 2 records, and the first counts; `:list` takes all",
            "field `m`: a key came more than once in 2 records, and its first value counts",
            "field `b`: `Id` matched in no record; the nearest path is `s/ID`",
            "field `c`: `s/d[@k='usr']` matched in no record; the nearest path is `s/d[@k='user']`",
            "field `d`: `s/d/k` matched in no record; the nearest path is `s/d/@k`",
            "field `e`: `../@Name` matched in no record; the nearest path is `../@name`",
            "field `f`: `{v}t` matched in no record; the nearest path is `t`",
        ]
    );
}

#[test]
fn every_record_has_the_same_shape() {
    assert_eq!(
        stable(
            "<r><id>1</id><t>a</t><o/></r><r n='x'><t>b</t><id q='0'>2</id><t/><o><p/></o></r><r/>",
            false
        ),
        [
            r##"{"@n":null,"id":{"@q":null,"#text":"1"},"t":["a"],"o":null}"##,
            r##"{"@n":"x","id":{"@q":"0","#text":"2"},"t":["b",""],"o":{"p":""}}"##,
            r##"{"@n":null,"id":null,"t":[],"o":null}"##,
        ]
    );
    assert_eq!(stable("<r>a</r><r/>", false), [r##"{"#text":"a"}"##, r##"{"#text":""}"##]);
}

#[test]
fn mixed_and_recursive_content_is_xml_and_keeps_its_attributes() {
    assert_eq!(
        stable(
            "<r><p><i>only</i></p><q l='en'>1 &lt; 2</q><n><m><n a='1'/></m></n></r><r><p>a <b>b</b> c</p><q>x<br/></q></r>",
            false
        ),
        [
            r##"{"p":"<i>only</i>","q":{"@l":"en","#xml":"1 &lt; 2"},"n":"<m><n a=\"1\"/></m>"}"##,
            r##"{"p":"a <b>b</b> c","q":{"@l":null,"#xml":"x<br/>"},"n":null}"##,
        ]
    );
    assert_eq!(stable("<r a='1'>x<b/>y</r>", false), [r##"{"@a":"1","#xml":"x<b/>y"}"##]);
    assert_eq!(stable("<r><a>1</a><r><a>2</a></r></r>", false), [r##"{"a":"1","r":"<a>2</a>"}"##]);
}

#[test]
fn a_type_is_inferred_only_if_every_value_prints_back_the_same() {
    let column = |values: &[&str]| {
        let xml: String = values.iter().map(|value| format!("<r><v>{value}</v></r>")).collect();
        stable(&xml, true).iter().map(|line| line[5..line.len() - 1].to_owned()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(column(&["0", "-12", ""]), "0 -12 null");
    assert_eq!(column(&["1.0", "2.5"]), "1.0 2.5");
    assert_eq!(column(&["1", "2.5"]), "1 2.5");
    assert_eq!(column(&["true", "false"]), "true false");
    for text in ["007", "+1", "-0", "1.50", "1e5", "True", "NaN", "inf", "9223372036854775808", "2006-01-02"]
    {
        assert_eq!(column(&[text]), format!("\"{text}\""));
    }
    assert_eq!(column(&["9007199254740993", "0.5"]), r#""9007199254740993" "0.5""#);
    assert_eq!(column(&["1", "true"]), r#""1" "true""#);
}

#[test]
fn what_lies_outside_a_shape_is_an_error() {
    let schema =
        shape("<r><a n='1'><b>x</b></a></r>").to_string().parse::<Shape>().unwrap().schema(true).unwrap();
    let xml = "<r><c/></r>\n<r><a m='1'/></r>\n<r><a><b><i/></b></a></r>\n<r><a>x</a></r>\n<r><a/><a/></r>\n\
               <r><a n='01'/></r>\n<r><a n='2'/></r>";
    assert_eq!(
        json(&schema, xml),
        [
            "column `c`: it is not in the shape that was found at 1:1",
            "column `a/@m`: it is not in the shape that was found at 2:1",
            "column `a/b/i`: it is not in the shape that was found at 3:1",
            "column `a/#text`: it is not in the shape that was found at 4:1",
            "column `a`: it repeats, but is no list in the shape that was found at 5:1",
            "column `a/@n`: `01` is not an int (decimal, of 64 bits) that prints back the same at 6:1",
            r#"{"a":{"@n":2,"b":null}}"#,
        ]
    );
}

fn random_element(rng: &mut fastrand::Rng, name: &str, depth: usize) -> String {
    let pick = |rng: &mut fastrand::Rng, among: &[&'static str]| among[rng.usize(..among.len())];
    let mut xml = format!("<{name}{}>", pick(rng, &["", "", " x='1'", " y='z' x='2'", " xmlns='u'"]));
    for _ in 0..rng.usize(..=depth) {
        let child = pick(rng, &["a", "b", "c", "d", "e", "f", "r"]);
        xml += &random_element(rng, child, depth - 1);
    }
    let text = if depth == 0 || rng.usize(..12) == 0 { pick(rng, &["", "1", "2.5", "word"]) } else { "" };
    format!("{xml}{text}</{name}>")
}

#[test]
fn shapes_of_parts_merge_to_the_shape_of_the_whole_and_every_record_fits_it() {
    for seed in 0..300 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let records: Vec<_> = (0..4).map(|_| random_element(rng, "r", 3)).collect();
        let (whole, mut merged) = (records.concat(), Shape::new());
        for record in &records {
            merged.merge(&shape(record).to_string().parse().unwrap()).unwrap();
        }
        let rows = stable(&whole, true);
        assert_eq!(json(&merged.schema(true).unwrap(), &whole), rows, "{whole}");
        for (row, record) in rows.iter().zip(&records) {
            for part in ["word", "2.5", "z"] {
                assert_eq!(row.matches(part).count(), record.matches(part).count(), "{record} became {row}");
            }
        }
    }
}

#[test]
fn leaving_out_what_no_field_reaches_changes_no_row() {
    let paths = [
        "a",
        "a/b",
        "b/@x",
        "a/b/c/@y",
        "c[2]",
        "d[@x='1']/e",
        "{u}e/f",
        "{*}f",
        "a/*",
        "b//c",
        "e//@x",
        "p:a/b",
        "c|d/a",
        "@x",
        "../@v",
    ];
    let rare = [
        "<![CDATA[c]]>",
        "&e;",
        "<!--c-->",
        "<p:a xmlns:p='v'><b>&lt;\r\n</b></p:a>",
        "<é><a>no</a></é>",
        "<xa>no</xa>",
        "<z>&lt;\r\n&amp;&quot;&apos;&gt;\r</z>",
    ];
    for seed in 0..300 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut xml = "<!DOCTYPE l [<!ENTITY e '<a>x<b/></a>y'>]><l v='1'>".to_owned();
        for part in (0..4).map(|_| random_element(rng, "r", 4)).collect::<String>().split_inclusive('>') {
            xml.extend([part, if rng.usize(..6) == 0 { rare[rng.usize(..rare.len())] } else { "" }]);
        }
        xml += if seed % 4 == 0 { "<r><z><y>&bad;</y></z></r></l>" } else { "</l>" };
        let chosen = [(); 3].map(|()| paths[rng.usize(..paths.len())]);
        let kind = if chosen[2].contains('@') { "string" } else { "xml" };
        let schema = fields(&[
            &format!("one={}", chosen[0]),
            &format!("all:list={}", chosen[1]),
            &format!("xml:{kind}={}", chosen[2]),
        ]);
        let read = |prunes: bool, size: usize| {
            let (mut records, mut encoder, mut out) =
                (Records::new(xml.as_bytes(), "r".parse().unwrap()), Encoder::json(&schema), Vec::new());
            records.set_read_size(size);
            if prunes {
                records.keep_only(schema.fields().iter().map(Field::path));
            }
            while let Some(found) = records.next_record().transpose() {
                match found {
                    Ok(record) => {
                        assert!(!prunes || record.child("é").is_none());
                        assert_eq!(record.get(schema.fields()[0].path()).map(String::from), {
                            let start = out.len();
                            encoder.encode(&record, &mut out).unwrap();
                            serde_json::from_slice::<serde_json::Value>(&out[start..]).unwrap()["one"]
                                .as_str()
                                .map(String::from)
                        });
                    }
                    Err(error) => out.extend(error.to_string().bytes()),
                }
            }
            String::from_utf8(out).unwrap()
        };
        let whole = read(false, 1 << 16);
        assert_eq!((&read(true, 1 << 16), &read(true, 7)), (&whole, &whole), "{chosen:?} in {xml}");
    }
}

#[test]
fn a_shape_past_its_limits_is_refused_with_advice() {
    let wide =
        |count: usize| format!("<r>{}</r>", (0..count).map(|n| format!("<c{n}/>")).collect::<String>());
    let deep = |count: usize| (0..count).fold("x".to_owned(), |inner, n| format!("<c{n}>{inner}</c{n}>"));
    let deep = |count| format!("<r>{}</r>", deep(count));
    assert_eq!(shape(&wide(10_000)).schema(false).unwrap().names().len(), 10_000);
    assert!(stable(&deep(30), false)[0].contains("\"c0\":\"x\""));
    for xml in [wide(10_001), deep(31), deep(500)] {
        assert!(shape(&xml).schema(false).unwrap_err().to_string().contains("pick fields"));
    }
    each(&wide(200_001), |record| assert!(Shape::new().add(record).is_err()));
    let sparse = format!("<r><i>{}</i>{}</r>", wide(5000).replace("r>", "w>"), "<i/>".repeat(5000));
    assert!(stable(&sparse, false)[0].contains("empty cells"));
}

#[test]
fn csv_quotes_what_needs_it_and_guards_formulas() {
    let schema = fields(&["t=@t", "l:list=l", "n:int=n"]);
    let xml = "<r t='a,\"b\"&#10;'><l>x</l><n>-1</n></r><r t=''/><r/><r t='=1+1'/><r t='-1.5e3'/><r t='-1+1'/><r t='&#9;x'/><r t='@a;=b'/>";
    assert_eq!(
        encode(&mut Encoder::csv(&schema), xml),
        [
            "\"a,\"\"b\"\"\n\",\"[\"\"x\"\"]\",-1",
            "\"\",[],",
            ",[],",
            "'=1+1,[],",
            "-1.5e3,[],",
            "'-1+1,[],",
            "\"'\tx\",[],",
            "\"'@a;=b\",[],"
        ]
    );
    assert_eq!(encode(&mut Encoder::csv(&schema).raw_cells(true), "<r t='=1+1'/>"), ["=1+1,[],"]);
    assert_eq!(encode(&mut Encoder::csv(&fields(&["t=t"])), "<r/>"), ["\"\""]);
}

#[cfg(feature = "arrow")]
#[test]
fn the_arrow_reader_gives_the_rows_around_a_record_that_does_not_fit() {
    use saxifrage::table::BatchReader;
    use saxifrage::table::arrow_array::Array;
    use saxifrage::table::arrow_array::cast::AsArray;
    use saxifrage::table::arrow_array::types::{Int64Type, TimestampMicrosecondType};

    let schema = fields(&["m:map=d[@k]", "n:int:list=n", "t:timestamp=@t"]);
    let xml = "<f><r t='1970-01-01T00:00:01.0000019Z'><d k='a'>b</d><n>1</n><n>2</n></r><r/>\
               <r><d k='c'/><n>3</n><n>x</n></r><r><n>4</n></r></f>";
    let mut reader = BatchReader::new(Records::new(xml.as_bytes(), "r".parse().unwrap()), &schema);
    let first = reader.next().unwrap().unwrap();
    let (map, list) = (first.column(0).as_map(), first.column(1).as_list::<i32>());
    assert_eq!(
        (map.keys().as_string::<i32>().value(0), map.values().as_string::<i32>().value(0), map.is_null(1)),
        ("a", "b", true)
    );
    assert_eq!(
        (list.value_offsets(), &**list.values().as_primitive::<Int64Type>().values()),
        (&[0, 2, 2][..], &[1, 2][..])
    );
    assert_eq!(
        Vec::from_iter(first.column(2).as_primitive::<TimestampMicrosecondType>()),
        [Some(1_000_001), None]
    );
    assert!(reader.next().unwrap().unwrap_err().to_string().contains("column `n`: `x` is not an int"));
    let last = reader.next().unwrap().unwrap();
    assert_eq!(last.column(1).as_list::<i32>().values().as_primitive::<Int64Type>().values(), &[4]);
    assert!(reader.next().is_none());
    assert!(reader.take_notes().warnings(&schema)[0].starts_with("1 timestamp had digits"));
}

#[cfg(feature = "arrow")]
#[test]
fn the_arrow_reader_tells_of_violations_and_repairs() {
    use saxifrage::table::BatchReader;
    use saxifrage::table::arrow_array::cast::AsArray;

    let xml =
        "<!DOCTYPE f [<!ELEMENT f (r*)><!ELEMENT r (#PCDATA)>]><f x=''><r>Q&A</r><r>2<y/></r><r>3</r></f>";
    let options = Options::new().validate(true).lenient(true);
    let records = Records::with_options(xml.as_bytes(), "r".parse().unwrap(), options);
    let mut reader = BatchReader::new(records, &fields(&["t=."]));
    let read = Vec::from_iter(reader.by_ref().map(|batch| match batch {
        Ok(batch) => batch.column(0).as_string::<i32>().iter().flatten().collect(),
        Err(error) => error.to_string(),
    }));
    let [first, one, second, three] = &*read else { panic!("{read:?}") };
    assert!(first.contains("`x`") && second.contains("`y`"), "{read:?}");
    assert_eq!((&**one, &**three, reader.repairs()), ("Q&A", "3", 1));
}

#[test]
fn a_shape_that_has_lost_its_columns_to_stray_text_says_so() {
    let warnings = |xml: &str| {
        let schema = shape(xml).schema(false).unwrap();
        let mut encoder = Encoder::json(&schema);
        encode(&mut encoder, xml);
        encoder.take_notes().warnings(&schema)
    };
    assert_eq!(
        warnings("<r><a>1</a></r><r><a>2</a>;</r><r><a>3</a></r>"),
        ["the content of all records is one column `#xml`, as 1 record had text beside child elements; \
          for columns, pick fields"]
    );
    assert_eq!(warnings("<r>one <b>two</b></r><r>three</r>"), [""; 0]);
}

#[test]
fn what_no_field_reaches_is_checked_like_the_rest() {
    let long = "a-name-of-over-sixteen-bytes";
    let faults = [
        "<z>&lt;&amp</z>",
        "<z>&gt;&apo;</z>",
        "<z>\r\n]]></z>",
        "<z>&quot;\u{1}</z>",
        "<z>a</y>",
        "<z>a</zz>",
        "<z k='1' k='2'/>",
        "<z k='<'/>",
        "<p:z/>",
        "<1/>",
        &format!("<{long}>a</{}z>", &long[..long.len() - 1]),
    ];
    let path: saxifrage::FieldPath = "a".parse().unwrap();
    for fault in faults {
        let xml = format!("<l><r><a>1</a><y>{fault}</y></r></l>");
        let mut records = Records::new(xml.as_bytes(), "r".parse().unwrap());
        records.keep_only([&path]);
        let mut reader = saxifrage::Reader::new(xml.as_bytes());
        let expected = reader.next_element(&"absent".parse().unwrap()).map(drop).unwrap_err();
        assert_eq!(records.next_record().unwrap_err().to_string(), expected.to_string(), "{fault}");
    }
}
