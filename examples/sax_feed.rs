//! Lists the items of an RSS or Atom feed with a SAX handler.
//!
//! `cargo run --example sax_feed [FILE]`

use std::io::{self, Write};
use std::path::PathBuf;
use std::{env, process::ExitCode};

use saxifrage::sax::{AttributesNs, ContentHandler, ExpandedName, Locator, XmlReader};

const ATOM: &str = "http://www.w3.org/2005/Atom";
const RSS_1: &str = "http://purl.org/rss/1.0/";

#[derive(Default)]
struct Item {
    depth: usize,
    title: String,
    link: String,
}

/// Prints each item as it ends, so a feed of any length takes the memory of one item.
struct Feed<W> {
    out: W,
    item: Option<Item>,
    text: String,
}

/// The local name of one of the feed's own elements, as opposed to an extension's.
fn own(name: ExpandedName<'_>) -> Option<&str> {
    matches!(name.0, None | Some(ATOM | RSS_1)).then_some(name.1)
}

/// One line, without the control characters that a terminal would obey.
fn one_line(text: &str) -> String {
    let words: Vec<_> =
        text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty()).collect();
    words.join(" ")
}

impl<W: Write> ContentHandler<io::Error> for Feed<W> {
    fn start_element_ns(
        &mut self,
        name: ExpandedName,
        _: &str,
        attributes: &AttributesNs,
        at: &Locator,
    ) -> io::Result<()> {
        let depth = at.context().depth();
        match &mut self.item {
            None if matches!(own(name), Some("item" | "entry")) => {
                self.item = Some(Item { depth, ..Item::default() })
            }
            Some(item) if depth == item.depth + 1 => {
                self.text.clear();
                let is_alternate = attributes.get((None, "rel")).is_none_or(|rel| rel == "alternate");
                if name == (Some(ATOM), "link") && is_alternate {
                    item.link = one_line(attributes.get((None, "href")).unwrap_or_default());
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn characters(&mut self, text: &str, _: &Locator) -> io::Result<()> {
        if self.item.is_some() {
            self.text.push_str(text);
        }
        Ok(())
    }

    fn end_element_ns(&mut self, name: ExpandedName, _: &str, at: &Locator) -> io::Result<()> {
        let depth = at.context().depth();
        if let Some(item) = self.item.take_if(|item| depth < item.depth) {
            return writeln!(self.out, "{}\n    {}", item.title, item.link);
        }
        match (self.item.as_mut().filter(|item| depth == item.depth), own(name)) {
            (Some(item), Some("title")) => item.title = one_line(&self.text),
            (Some(item), Some("link")) if name.0 != Some(ATOM) => item.link = one_line(&self.text),
            _ => {}
        }
        Ok(())
    }
}

fn run(path: PathBuf) -> io::Result<()> {
    let mut reader = XmlReader::new(Feed { out: io::stdout().lock(), item: None, text: String::new() });
    reader.set_namespaces(true)?;
    Ok(reader.parse(path)?)
}

fn main() -> ExitCode {
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/samples/feed.xml");
    match run(env::args_os().nth(1).map_or(sample.into(), PathBuf::from)) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}
