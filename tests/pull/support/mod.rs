//! Checks that run a sample through every front end, at every chunk size.

mod drivers;
mod notation;

use std::io;

pub use drivers::{Call, Halting, run};
pub use notation::{show, show_error};
use saxifrage::{Bump, EntityRef, EntitySource, Error, Options, Parser, Resolver};

pub fn lenient() -> Options {
    Options::new().lenient(true)
}

pub fn fragments() -> Options {
    Options::new().fragments(true)
}

/// The results of `calls` and then all remaining events, on which the front ends agree.
#[track_caller]
pub fn trace(options: &Options, xml: impl AsRef<[u8]>, calls: &[Call]) -> String {
    run(options, xml.as_ref(), calls).into_iter().map(|seen| seen.event).collect::<Vec<_>>().join(" ")
}

#[track_caller]
pub fn check(xml: impl AsRef<[u8]>, expected: &str) {
    check_with(&Options::new(), xml, expected);
}

#[track_caller]
pub fn check_with(options: &Options, xml: impl AsRef<[u8]>, expected: &str) {
    let xml = xml.as_ref();
    assert_eq!(trace(options, xml, &[]), expected, "in {}", xml.escape_ascii());
}

/// Like [`check_with`], for the events that follow the DTD.
#[track_caller]
pub fn check_body(options: &Options, xml: impl AsRef<[u8]>, expected: &str) {
    let trace = trace(options, &xml, &[]);
    let body = trace.split_once("/doctype ").map_or(&*trace, |(_, body)| body);
    assert_eq!(body, expected, "in {}", xml.as_ref().escape_ascii());
}

pub fn first_error(options: &Options, xml: impl AsRef<[u8]>) -> Option<Error> {
    Parser::with_options(xml.as_ref(), &Bump::new(), options.clone()).find_map(Result::err)
}

/// The first error, on which the front ends agree.
#[track_caller]
pub fn error(options: &Options, xml: impl AsRef<[u8]>) -> Error {
    let trace = trace(options, &xml, &[]);
    let Some(error) = first_error(options, xml) else { panic!("no error in: {trace}") };
    error
}

pub fn utf16(text: &str, big_endian: bool) -> Vec<u8> {
    text.encode_utf16().flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes }).collect()
}

/// External entities in memory, by system identifier. Any other is skipped.
struct Files(Vec<(&'static str, Vec<u8>)>);

impl Resolver for Files {
    fn resolve(&self, entity: &EntityRef<'_>) -> io::Result<Option<EntitySource>> {
        let file = self.0.iter().find(|file| Some(file.0) == entity.system_id());
        Ok(file.map(|file| EntitySource::from_bytes(file.1.clone())))
    }
}

pub fn with_files(files: &[(&'static str, impl AsRef<[u8]>)]) -> Options {
    Options::new().resolver(Files(files.iter().map(|(id, bytes)| (*id, bytes.as_ref().to_vec())).collect()))
}
