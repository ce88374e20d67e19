//! Lists the items of an RSS or Atom feed, in a loop over the parser.
//!
//! `cargo run --example feed_reader [FILE]`

use std::error::Error;
use std::{env, fs};

use saxifrage::{Bump, Event, Options, Parser};

const SAMPLE: &[u8] = include_bytes!("samples/feed.xml");

/// The strings borrow the input, or the arena where a reference had to be resolved.
#[derive(Default)]
struct Item<'a> {
    depth: usize,
    title: &'a str,
    link: &'a str,
}

fn main() -> Result<(), Box<dyn Error>> {
    let xml = env::args_os().nth(1).map_or_else(|| Ok(SAMPLE.to_vec()), fs::read)?;
    let arena = Bump::new();
    // Feeds are often ill-formed: `lenient` mends them, and counts the repairs.
    let mut parser = Parser::with_options(&xml[..], &arena, Options::new().lenient(true));
    let mut item: Option<Item> = None;

    while let Some(event) = parser.next() {
        let depth = parser.context().depth();
        match (event?, &mut item) {
            (Event::Start(tag), None) if matches!(tag.name().local(), "item" | "entry") => {
                item = Some(Item { depth, ..Item::default() });
            }
            (Event::Start(tag), Some(item)) if depth == item.depth + 1 => {
                match (tag.name().as_str(), tag.attribute("href")) {
                    ("title", _) => item.title = parser.read_text()?,
                    ("link", None) => item.link = parser.read_text()?,
                    ("link", Some(href)) if matches!(tag.attribute("rel"), None | Some("alternate")) => {
                        item.link = href;
                    }
                    _ => parser.skip_element()?,
                }
            }
            (Event::End(_), Some(done)) if depth < done.depth => {
                println!("{}\n    {}", one_line(done.title), one_line(done.link));
                item = None;
            }
            _ => {}
        }
    }
    match parser.context().repairs() {
        0 => {}
        repairs => eprintln!("repairs: {repairs}"),
    }
    Ok(())
}

/// XML allows some control characters, and a stranger's must not reach the terminal.
fn one_line(text: &str) -> String {
    text.trim().replace(char::is_control, " ")
}
