//! Real documents are parsed, written and parsed again.

use saxifrage::{Event, FileResolver, Options, Writer};

use crate::canonical::Canonical;
use crate::support::{Delivery, assert_none, corpus, data, expanded, file_name};

/// The canonical form, with each name's namespace and the comments.
fn content(xml: &[u8], options: &Options) -> Result<String, String> {
    let mut canonical = Canonical::default();
    let read = Delivery::Whole.read(xml, options, |event, _| {
        canonical.push(event);
        match event {
            Event::Start(tag) => {
                let names = tag.attributes().map(|a| a.name()).chain([tag.name()]);
                canonical.text.extend(names.map(expanded));
            }
            Event::Comment(text) => canonical.text += &format!("<!--{text}-->"),
            _ => {}
        }
    });
    read.map(|()| canonical.text).map_err(|error| error.to_string())
}

/// Gives what was written, if that has the content of `xml`.
pub fn round_trip(xml: &[u8], options: &Options, mut writer: Writer<Vec<u8>>) -> Result<Vec<u8>, String> {
    let (before, mut result) = (content(xml, options)?, Ok(()));
    let read = Delivery::Chunks(4093).read(xml, options, |event, _| {
        if result.is_ok() {
            result = writer.write_event(event).map(drop);
        }
    });
    read.unwrap();
    let written = result.and_then(|()| writer.finish()).map_err(|error| format!("refused: {error}"))?;
    let after = content(&written, options)?;
    if after == before {
        return Ok(written);
    }
    let same = before.chars().zip(after.chars()).take_while(|(a, b)| a == b).count();
    let [before, after] = [before, after].map(|text| text.chars().skip(same).take(60).collect::<String>());
    Err(format!("{before:?} became {after:?}"))
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA"]
fn the_corpus_reads_the_same_after_writing() {
    let (mut findings, mut written) = (Vec::new(), 0);
    for folder in ["feeds", "logs", "dumps"] {
        for file in corpus(folder) {
            let (xml, fragments) = (std::fs::read(&file).unwrap(), file_name(&file).contains("rootless"));
            let resolver = FileResolver::new(data("corpus").join(folder));
            let mut modes = vec![Options::new().fragments(fragments).resolver(resolver)];
            modes.push(Options::new().fragments(fragments));
            let Some(options) = modes.iter().find(|options| content(&xml, options).is_ok()) else { continue };
            let outcome = round_trip(&xml, options, Writer::new(Vec::new()).fragments(fragments));
            findings.extend(outcome.err().map(|why| format!("{}: {why}", file_name(&file))));
            written += 1;
        }
    }
    assert_none(&findings);
    assert_eq!(written, 96);
}
