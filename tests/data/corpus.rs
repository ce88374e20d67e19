//! Real feeds, logs and dumps against pyexpat.

use std::path::{Path, PathBuf};

use saxifrage::{Event, FileResolver, Options};
use serde_json::Value;

use crate::support::{Delivery, assert_none, corpus, data, expanded, file_name, oracle};

/// A document in the notation of `oracle.py`, and the line of its error.
pub fn content(file: &Path, options: &Options, delivery: Delivery) -> (Vec<String>, Option<u64>) {
    let (mut items, mut run) = (Vec::new(), String::new());
    let result = delivery.read(&std::fs::read(file).unwrap(), options, |event, _| {
        if matches!(event, Event::Start(_) | Event::End(_)) && !run.is_empty() {
            items.push(format!("\"{}", std::mem::take(&mut run)));
        }
        match event {
            Event::Start(tag) => {
                items.push(format!("<{}", expanded(tag.name())));
                items.extend(tag.attributes().map(|a| format!("@{}={}", expanded(a.name()), a.value())));
            }
            Event::End(name) => items.push(format!("/{}", expanded(name))),
            Event::Text(text) | Event::CData(text) | Event::IgnorableWhitespace(text) => run += text,
            _ => {}
        }
    });
    (items, result.err().map(|error| error.position().line()))
}

/// The first place where two documents differ.
pub fn difference(ours: &[String], theirs: &[Value]) -> Option<String> {
    let pair = |at: usize| (ours.get(at).map(String::as_str), theirs.get(at).and_then(Value::as_str));
    let (ours, theirs) = (0..ours.len().max(theirs.len())).map(pair).find(|(ours, theirs)| ours != theirs)?;
    let [ours, theirs] = [ours, theirs].map(|item| item.unwrap_or("nothing"));
    let same = ours.chars().zip(theirs.chars()).take_while(|(a, b)| a == b).count();
    let [ours, theirs] =
        [ours, theirs].map(|item| item.chars().skip(same.saturating_sub(20)).take(60).collect::<String>());
    Some(format!("{ours:?}, but pyexpat has {theirs:?}"))
}

/// Compares each file with pyexpat's reading, and gives how many are well-formed and how many not.
fn compare(question: &str, files: &[PathBuf], options: &Options) -> (usize, usize) {
    let (mut findings, mut refused) = (Vec::new(), 0);
    for (file, answer) in files.iter().zip(oracle(question, files)) {
        refused += usize::from(answer["line"].is_u64());
        for delivery in [Delivery::Whole, Delivery::Chunks(4093)] {
            let ((items, line), label) = (content(file, options, delivery), file_name(file));
            if line != answer["line"].as_u64() {
                findings.push(format!(
                    "{label} ({delivery:?}): line {line:?}, but pyexpat has {}",
                    answer["line"]
                ));
            }
            let difference = difference(&items, answer["items"].as_array().unwrap());
            findings.extend(difference.map(|how| format!("{label} ({delivery:?}): {how}")));
        }
    }
    assert_none(&findings);
    (files.len() - refused, refused)
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA and Python"]
fn feeds_read_as_in_pyexpat() {
    assert_eq!(compare("content", &corpus("feeds"), &Options::new()), (65, 0));
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA and Python"]
fn dumps_read_as_in_pyexpat() {
    assert_eq!(compare("content", &corpus("dumps"), &Options::new()), (12, 0));
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA and Python"]
fn logs_read_as_in_pyexpat_or_are_refused_at_the_same_line() {
    assert_eq!(compare("content", &corpus("logs"), &Options::new()), (15, 9));
}

/// Two of them only use a vendor's extension of their declared encoding, which is read.
#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA and Python"]
fn broken_feeds_are_refused_at_the_same_line_as_in_pyexpat() {
    assert_eq!(compare("content", &corpus("feeds-broken"), &Options::new()), (2, 18));
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA and Python"]
fn dblp_reads_with_its_dtd_and_is_valid() {
    let (file, folder) = (data("corpus/dumps/dblp.xml"), data("corpus/dumps"));
    let options = Options::new().resolver(FileResolver::new(&folder).confine_to(&folder));
    assert_eq!(compare("content-with-dtd", std::slice::from_ref(&file), &options), (1, 0));

    let notices = |options: Options| {
        let (mut skipped, mut violations) = (0, 0);
        let read = Delivery::Whole.read(&std::fs::read(&file).unwrap(), &options, |event, _| {
            skipped += usize::from(matches!(event, Event::SkippedEntity(_)));
            violations += usize::from(matches!(event, Event::Violation(_)));
        });
        read.map(|()| (skipped, violations)).unwrap()
    };
    assert!(notices(Options::new()).0 > 0, "its entities are unknown without the DTD");
    assert_eq!(notices(options.validate(true)), (0, 0));
}
