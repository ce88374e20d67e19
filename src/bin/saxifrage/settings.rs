//! From the common flags to a reader of one file.

use std::path::Path;

use saxifrage::{Bump, ErrorKind, Limits, Options, Parser, Reader};

use crate::args::{Common, LimitName};
use crate::entities::Entities;
use crate::input::Input;

const DEFAULT_RECORD_SIZE: u64 = 256 << 20;

/// The common flags, checked.
pub struct Settings {
    pub options: Options,
    pub record_size: usize,
    /// Whether repairs or violations can come among the events.
    pub has_notices: bool,
    pub validates: bool,
    entities: Entities,
    read_size: usize,
}

impl Settings {
    /// An error is a mistake in the flags, in words.
    pub fn new(flags: Common) -> Result<Self, String> {
        let (mut limits, mut record_size) = (Limits::new(), DEFAULT_RECORD_SIZE);
        for &(name, value) in &flags.limits {
            match name {
                LimitName::Parser(limit) => limits = limits.with(limit, value),
                LimitName::RecordSize => record_size = value,
            }
        }
        let mut options = Options::new()
            .namespaces(!flags.no_namespaces)
            .fragments(flags.fragments)
            .lenient(flags.lenient)
            .validate(flags.validate)
            .limits(limits);
        if let Some(label) = &flags.encoding {
            check_encoding(label)?;
            options = options.encoding(label);
        }
        if let Some(bytes) = flags.text_pieces {
            options = options.text_pieces(bytes);
        }
        if let Some(dtd) = &flags.dtd {
            options = options.default_dtd(&dtd.to_string_lossy());
        }
        Ok(Self {
            options,
            record_size: usize::try_from(record_size).unwrap_or(usize::MAX),
            has_notices: flags.lenient || flags.validate,
            validates: flags.validate,
            entities: Entities::new(&flags)?,
            read_size: flags.buffer_size,
        })
    }

    pub fn options_for(&self, path: &Path) -> Options {
        self.entities.add_to(self.options.clone(), path)
    }

    pub fn reader(&self, input: Input, path: &Path) -> Reader<Input> {
        let mut reader = Reader::with_options(input, self.options_for(path));
        reader.set_read_size(self.read_size);
        reader
    }
}

/// An unknown label is the user's mistake, and not that of each file.
fn check_encoding(label: &str) -> Result<(), String> {
    let arena = Bump::new();
    match Parser::with_options(&b"<a/>"[..], &arena, Options::new().encoding(label)).next() {
        Some(Err(error)) if error.kind() == ErrorKind::UnknownEncoding => {
            Err(format!("--encoding: {}", error.message()))
        }
        _ => Ok(()),
    }
}
