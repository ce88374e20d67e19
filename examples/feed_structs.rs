//! Reads a whole RSS feed into structs.
//!
//! `cargo run --features serde --example feed_structs [FILE]`

use std::error::Error;
use std::{env, fs};

use saxifrage::{Options, de};
use serde::Deserialize;

const SAMPLE: &[u8] = include_bytes!("samples/feed.xml");

#[derive(Deserialize)]
struct Rss {
    channel: Channel,
}

#[derive(Deserialize)]
struct Channel {
    title: String,
    item: Vec<Item>,
}

#[derive(Deserialize)]
struct Item {
    title: Option<String>,
    category: Vec<String>,
    #[serde(rename = "{http://purl.org/dc/elements/1.1/}subject")]
    subjects: Vec<String>,
    enclosure: Option<Enclosure>,
}

#[derive(Deserialize)]
struct Enclosure {
    #[serde(rename = "@url")]
    url: String,
    #[serde(rename = "@length")]
    bytes: Option<u64>,
}

fn main() -> Result<(), Box<dyn Error>> {
    let xml = env::args_os().nth(1).map_or_else(|| Ok(SAMPLE.to_vec()), fs::read)?;
    let Rss { channel } = de::from_slice_with_options(&xml, Options::new().lenient(true))?;
    println!("{:?}", channel.title);
    for item in channel.item {
        println!("  {:?} {:?}", item.title.unwrap_or_default(), [item.category, item.subjects].concat());
        if let Some(Enclosure { url, bytes }) = item.enclosure {
            println!("    {url:?}, {} bytes", bytes.unwrap_or_default());
        }
    }
    Ok(())
}
