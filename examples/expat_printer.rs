//! Prints starts, ends and text with three Expat handlers.
//!
//! `cargo run --example expat_printer [FILE]`

use std::env;
use std::fs::File;
use std::io::{self, Write};

use saxifrage::sax::expat::Parser;

fn main() -> io::Result<()> {
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/samples/catalogue.xml");
    let file = File::open(env::args_os().nth(1).unwrap_or(sample.into()))?;

    let mut parser = Parser::<_, io::Error>::with_error_type(io::stdout().lock());
    parser.set_buffer_text(true);
    parser.set_start_element_handler(|out, name, attributes, _| writeln!(out, "start {name} {attributes:?}"));
    parser.set_end_element_handler(|out, name, _| writeln!(out, "end {name}"));
    parser.set_character_data_handler(|out, text, _| writeln!(out, "text {text:?}"));

    match parser.parse_file(file).map_err(io::Error::from) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error),
        _ => Ok(()),
    }
}
