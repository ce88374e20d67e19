//! Counts a log's events by level and prints its errors, in memory that does not grow with the log.
//!
//! `cargo run --example log_summary [FILE]`; log4j's XML layouts are read too.

use std::collections::BTreeMap;
use std::env;
use std::error::Error;
use std::fs::File;
use std::io::Read;

use saxifrage::{Event, Options, Reader};

const SAMPLE: &[u8] = include_bytes!("samples/events.log");

fn main() -> Result<(), Box<dyn Error>> {
    let log: Box<dyn Read> = match env::args_os().nth(1) {
        Some(path) => Box::new(File::open(path)?),
        None => Box::new(SAMPLE),
    };
    // A log is a row of elements with no root around them.
    let mut reader = Reader::with_options(log, Options::new().fragments(true));
    let mut counts: BTreeMap<String, u64> = BTreeMap::new();
    let mut in_error = false;

    while let Some(event) = reader.next_event()? {
        let Event::Start(tag) = event else { continue };
        let name = tag.name().local();
        if name.eq_ignore_ascii_case("event") {
            let level = tag.attribute("level").unwrap_or("none");
            in_error = level == "ERROR";
            // An event lasts only until the next call, so what is kept has to be copied.
            match counts.get_mut(level) {
                Some(count) => *count += 1,
                None => drop(counts.insert(level.to_owned(), 1)),
            }
        } else if in_error && name.eq_ignore_ascii_case("message") {
            let line = reader.context().position().line();
            println!("error at line {line}: {:?}", reader.read_text()?);
        }
    }
    for (level, count) in counts {
        println!("{count:>8} {}", level.escape_debug());
    }
    Ok(())
}
