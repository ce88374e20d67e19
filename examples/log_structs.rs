//! Reads a log's events into structs one at a time, in memory that does not grow with the log.
//!
//! `cargo run --features serde --example log_structs [FILE]`

use std::env;
use std::error::Error;
use std::fs::File;
use std::io::Read;
use std::process::ExitCode;

use saxifrage::{Options, Records, Selector};
use serde::Deserialize;

const SAMPLE: &[u8] = include_bytes!("samples/events.log");

#[derive(Deserialize)]
struct Event {
    #[serde(rename = "@level")]
    level: Level,
    message: String,
    data: Vec<Data>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, PartialOrd)]
#[serde(rename_all = "UPPERCASE")]
enum Level {
    Info,
    Warn,
    Error,
}

#[derive(Deserialize)]
struct Data {
    #[serde(rename = "@name")]
    name: String,
    #[serde(rename = "$text")]
    value: String,
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let log: Box<dyn Read> = match env::args_os().nth(1) {
        Some(path) => Box::new(File::open(path)?),
        None => Box::new(SAMPLE),
    };
    let selector = Selector::name("event");
    let options = Options::new().fragments(true).recover(selector.clone());
    let mut status = ExitCode::SUCCESS;
    for event in Records::with_options(log, selector, options).into_values::<Event>() {
        match event {
            Ok(event) if event.level >= Level::Warn => {
                let data: Vec<_> = event.data.iter().map(|data| (&data.name, &data.value)).collect();
                println!("{:?} {:?} {data:?}", event.level, event.message);
            }
            Ok(_) => {}
            // A record that is damaged or does not fit costs only itself.
            Err(error) => {
                eprintln!("{error}");
                status = ExitCode::FAILURE;
            }
        }
    }
    Ok(status)
}
