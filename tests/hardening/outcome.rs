//! Reading a document to its end, for tests that care how it ends.

use std::io::{self, Read};

use saxifrage::{Bump, Error, ErrorKind, Limit, Limits, Options, Parser, Reader};

use crate::checks::case::Entities;

pub fn limited(limit: Limit, value: u64) -> Options {
    Options::new().limits(Limits::new().with(limit, value))
}

/// A resolver for the identifiers `0`, `1`…
pub fn files(texts: &[&str]) -> Entities {
    Entities(texts.iter().map(|text| text.as_bytes().to_vec()).collect())
}

/// The number of events, or the error.
pub fn drain<R: Read>(reader: &mut Reader<R>) -> Result<u64, Error> {
    let mut events = 0;
    while reader.next_event()?.is_some() {
        events += 1;
    }
    Ok(events)
}

/// The error that ends the document, which must be the same whole and in chunks.
#[track_caller]
pub fn error_of(xml: &str, options: &Options) -> Option<Error> {
    let whole = Parser::with_options(xml, &Bump::new(), options.clone()).find_map(Result::err);
    let mut reader = Reader::with_options(xml.as_bytes(), options.clone());
    reader.set_read_size(1 + xml.len() / 1000);
    let chunked = drain(&mut reader).err();
    assert_eq!(whole.as_ref().map(Error::to_string), chunked.as_ref().map(Error::to_string), "in {xml:.200}");
    whole
}

#[track_caller]
pub fn assert_read(xml: &str, options: &Options) {
    if let Some(error) = error_of(xml, options) {
        panic!("{error}, in {xml:.200}");
    }
}

/// Asserts a refusal that names the limit, its value and how to raise it.
#[track_caller]
pub fn assert_refused(xml: &str, options: &Options, limit: Limit) -> Error {
    let error = error_of(xml, options).unwrap_or_else(|| panic!("`{limit}` did not refuse {xml:.200}"));
    assert_eq!(error.kind(), ErrorKind::Limit(limit), "{error}, in {xml:.200}");
    let value = options.get_limits().get(limit);
    assert!(error.message().contains(&format!("`{limit}` limit of {value}")), "{error}");
    assert!(error.hint().is_some_and(|hint| hint.contains("raise")), "{error}");
    error
}

/// A stream that is never held whole: a head, a body many times, and a tail.
pub fn repeated(head: &str, body: &str, times: u64, tail: &str) -> impl Read + Send + use<> {
    struct Ring(io::Cursor<String>);

    impl Read for Ring {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            if self.0.position() == self.0.get_ref().len() as u64 {
                self.0.set_position(0);
            }
            self.0.read(buffer)
        }
    }

    let ring = Ring(io::Cursor::new(body.repeat(1 + 8192 / body.len())));
    let [head, tail] = [head, tail].map(|text| io::Cursor::new(text.to_owned()));
    head.chain(ring.take(times.saturating_mul(body.len() as u64))).chain(tail)
}
