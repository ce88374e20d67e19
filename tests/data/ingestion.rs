//! Real broken feeds under `lenient`, and real logs under `fragments`.

use std::path::{Path, PathBuf};

use saxifrage::{Event, Options, RepairKind};
use serde_json::Value;

use crate::corpus::{content, difference};
use crate::support::{Delivery, WHOLE_AND_BYTEWISE, assert_none, corpus, file_name, oracle};

/// The path and the link of each item of a feed.
fn items(file: &Path, delivery: Delivery) -> Vec<(String, Option<String>)> {
    let (mut items, mut path) = (Vec::<(String, Option<String>)>::new(), String::new());
    let read =
        delivery.read(&std::fs::read(file).unwrap(), &Options::new().lenient(true), |event, _| match event {
            Event::Start(tag) => {
                path += &format!("/{}", tag.name());
                if matches!(tag.name().as_str(), "item" | "entry") {
                    items.push((path.clone(), None));
                } else if path.ends_with("/entry/link")
                    && tag.attribute("rel").is_none_or(|rel| rel == "alternate")
                {
                    items.last_mut().unwrap().1 = tag.attribute("href").map(str::to_owned);
                }
            }
            Event::Text(link) | Event::CData(link) if path.ends_with("/item/link") => {
                *items.last_mut().unwrap().1.get_or_insert_default() += link.trim();
            }
            Event::End(name) => {
                path = path.strip_suffix(&format!("/{name}")).expect("tags balance").to_owned()
            }
            _ => {}
        });
    assert!(read.is_ok() && path.is_empty(), "{}: {read:?} in {path:?}", file_name(file));
    items
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA and Python with feedparser"]
fn broken_feeds_have_every_item_that_feedparser_finds_at_its_right_depth() {
    let (files, mut findings, mut total) = (corpus("feeds-broken"), Vec::new(), 0);
    for (file, links) in files.iter().zip(oracle("items", &files)) {
        let ([items, bytewise], links) =
            (WHOLE_AND_BYTEWISE.map(|way| items(file, way)), links.as_array().unwrap());
        assert_eq!(items, bytewise, "{}", file_name(file));
        assert_eq!(items.len(), links.len(), "{}", file_name(file));
        total += items.len();
        for ((path, ours), theirs) in items.iter().zip(links) {
            let placed = ["/rss/channel/item", "/feed/entry", "/rdf:RDF/item"].contains(&path.as_str());
            // feedparser makes relative links absolute, and falls back on an item's `guid`.
            let same =
                ours.as_ref().is_none_or(|ours| theirs.as_str().is_some_and(|link| link.ends_with(ours)));
            if !(placed && same) {
                findings.push(format!("{}: {path} has {ours:?}, and feedparser {theirs}", file_name(file)));
            }
        }
    }
    assert_none(&findings);
    assert_eq!((files.len(), total), (20, 273));
}

/// The logs that are really damaged, with the repairs that each needs.
const DAMAGED: [(&str, &[RepairKind]); 5] = [
    ("dmarc-ikea.xml", &[RepairKind::UnclosedElement]),
    ("jul-unclosed.xml", &[RepairKind::UnclosedElement]),
    ("log4j1-invalid-chars-rootless.xml", &[RepairKind::IllegalChar]),
    ("log4j1-nested-cdata-rootless.xml", &[RepairKind::CDataEndInText]),
    // Each run of its program ends a root that none began.
    ("log4j2-rootless.xml", &[RepairKind::StrayEndTag]),
];

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA"]
fn logs_read_under_fragments_and_only_the_damaged_ones_need_lenient() {
    let (files, fragments) = (corpus("logs"), Options::new().fragments(true));
    assert_eq!(files.len(), 24);
    for file in &files {
        let (name, bytes) = (file_name(file), std::fs::read(file).unwrap());
        let expected = DAMAGED.iter().find(|row| row.0 == name).map_or(&[][..], |row| row.1);
        match Delivery::Whole.read(&bytes, &fragments, |_, _| {}) {
            Ok(()) => assert_eq!(expected, [], "{name}"),
            Err(error) => {
                assert!(!expected.is_empty() && error.to_string().contains("`lenient`"), "{name}: {error}")
            }
        }
        let (mut kinds, mut open) = (Vec::new(), 0);
        let read =
            Delivery::Chunks(4093).read(&bytes, &fragments.clone().lenient(true), |event, _| match event {
                Event::Repair(repair) if !kinds.contains(&repair.kind()) => kinds.push(repair.kind()),
                Event::Start(_) => open += 1,
                Event::End(_) => open -= 1,
                _ => {}
            });
        assert_eq!(
            (read.map_err(|error| error.to_string()), &kinds[..], open),
            (Ok(()), expected, 0),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA and Python"]
fn rootless_logs_have_the_records_that_pyexpat_finds_inside_an_added_root() {
    let sound = |file: &PathBuf| DAMAGED.iter().all(|row| row.0 != file_name(file));
    let files: Vec<_> =
        corpus("logs").into_iter().filter(|f| file_name(f).contains("rootless")).filter(sound).collect();
    assert_eq!(files.len(), 4);
    for (file, answer) in files.iter().zip(oracle("records", &files)) {
        let mut depth = 0;
        let in_record = |item: &&Value| {
            let mark = item.as_str().unwrap().as_bytes()[0];
            depth += i32::from(mark == b'<');
            let inside = depth > 1;
            depth -= i32::from(mark == b'/');
            inside
        };
        let theirs: Vec<Value> =
            answer["items"].as_array().unwrap().iter().filter(in_record).cloned().collect();
        let (ours, line) = content(file, &Options::new().fragments(true).namespaces(false), Delivery::Whole);
        assert_eq!(
            (line, answer["line"].as_u64(), difference(&ours, &theirs)),
            (None, None, None),
            "{file:?}"
        );
    }
}
