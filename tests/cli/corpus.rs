//! The command on outside data: real files against xmltodict, and the cases that broke other parsers.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use crate::harness::{Outcome, command, run};

/// The logs that Expat cannot read even inside an added root.
const DAMAGED: [&str; 5] = [
    "dmarc-ikea.xml",
    "jul-unclosed.xml",
    "log4j1-invalid-chars-rootless.xml",
    "log4j1-nested-cdata-rootless.xml",
    "log4j2-rootless.xml",
];

fn data(path: &str) -> PathBuf {
    Path::new(&env::var_os("SAXIFRAGE_TEST_DATA").expect("SAXIFRAGE_TEST_DATA is not set")).join(path)
}

fn equals_xmltodict(folder: &str) {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/xmltodict_records.py");
    let mut compared = 0;
    for path in fs::read_dir(data(folder)).unwrap().map(|entry| entry.unwrap().path()) {
        let file = path.file_name().unwrap().to_str().unwrap();
        if file.ends_with(".dtd") {
            continue;
        }
        let oracle = Command::new("python3").arg(script).arg(&path).output().unwrap();
        assert!(oracle.status.success(), "{file}: {}", String::from_utf8_lossy(&oracle.stderr));
        assert_eq!(oracle.stdout.is_empty(), DAMAGED.contains(&file), "{file}");
        let mut expected = std::str::from_utf8(&oracle.stdout).unwrap().lines();
        while let Some((name, count)) = expected.next().and_then(|head| head.split_once(' ')) {
            let flags = if file.contains("rootless") { "--fragments" } else { "" };
            let outcome = Outcome::of(command(&format!("records --element {name} {flags}")).arg(&path), b"");
            let counts = (outcome.out.lines().count(), count.parse().unwrap());
            assert_eq!((outcome.code, counts.0), (0, counts.1), "{file}, {name}: {}", outcome.err);
            for (ours, theirs) in outcome.out.lines().zip(&mut expected) {
                let difference = ours.chars().zip(theirs.chars()).enumerate().find(|(_, (a, b))| a != b);
                assert!(ours == theirs, "{file}, {name}: {difference:?}");
                compared += 1;
            }
        }
    }
    assert!(compared > 1000, "only {compared} records");
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA and Python's xmltodict"]
fn records_equal_xmltodict_on_logs() {
    equals_xmltodict("corpus/logs");
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA and Python's xmltodict"]
fn records_equal_xmltodict_on_feeds() {
    equals_xmltodict("corpus/feeds");
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA and Python's xmltodict"]
fn records_equal_xmltodict_on_dumps() {
    equals_xmltodict("corpus/dumps");
}

/// All character data, and each `[element, attribute, value]` with names as `{uri}local`.
fn content(lines: &str) -> (String, Vec<Value>) {
    let expanded = |named: &Value| {
        let name = named["name"].as_str().unwrap();
        named["ns"]
            .as_str()
            .map_or(name.to_owned(), |uri| format!("{{{uri}}}{}", name.rsplit(':').next().unwrap()))
    };
    let (mut text, mut attributes) = (String::new(), Vec::new());
    for event in lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        if event["type"] == "text" || event["type"] == "cdata" {
            text.push_str(event["text"].as_str().unwrap());
        }
        for attribute in event["attributes"].as_array().into_iter().flatten() {
            attributes.push(json!([expanded(&event), expanded(attribute), attribute["value"]]));
        }
    }
    (text, attributes)
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA"]
fn every_case_holds_whole_and_byte_by_byte() {
    let cases: Vec<Value> = serde_json::from_slice(&fs::read(data("cases/inputs.json")).unwrap()).unwrap();
    assert!(!cases.is_empty());
    for (case, size) in cases.iter().flat_map(|case| [(case, "1"), (case, "64K")]) {
        let (id, input) = (&case["id"], BASE64_STANDARD.decode(case["input_b64"].as_str().unwrap()).unwrap());
        let strict = run(&format!("check --buffer-size {size}"), &input);
        assert_eq!(strict.code, i32::from(case["strict"] == "error"), "{id}: {}", strict.err);
        let Some(expected) = case["text"].as_str() else { continue };
        let needs = case["needs"].as_str().filter(|&mode| mode != "strict");
        let flag = needs.map(|mode| format!("--{mode}")).unwrap_or_default();
        let outcome = run(&format!("events --buffer-size {size} {flag}"), &input);
        let (text, attributes) = content(&outcome.out);
        assert_eq!((outcome.code, &*text), (0, expected), "{id}: {}", outcome.err);
        for attribute in case["attrs"].as_array().into_iter().flatten() {
            assert!(attributes.contains(attribute), "{id}: {attribute} is not in {attributes:?}");
        }
    }
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA"]
fn any_concatenation_of_feeds_gives_the_records_of_its_parts() {
    let mut paths: Vec<_> =
        fs::read_dir(data("corpus/feeds")).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let records = |flags: &str, bytes: &[u8]| {
        let outcome = run(&format!("records --select {{*}}item|{{*}}entry {flags}"), bytes);
        assert_eq!(outcome.code, 0, "{flags}: {}", outcome.err);
        outcome.out
    };
    let mut random = fastrand::Rng::with_seed(1);
    for flags in ["--fragments", "--fragments --lenient"] {
        let feeds = paths.iter().map(|path| fs::read(path).unwrap());
        let mut parts: Vec<_> = feeds.map(|bytes| (records(flags, &bytes), bytes)).collect();
        for reading in ["", "--jobs 2", "--buffer-size 61"] {
            let whole: Vec<u8> = parts.iter().flat_map(|part| &part.1).copied().collect();
            let expected: String = parts.iter().map(|part| &*part.0).collect();
            assert!(records(&format!("{flags} {reading}"), &whole) == expected, "{flags} {reading}");
            random.shuffle(&mut parts);
        }
    }
}
