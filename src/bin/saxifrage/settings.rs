//! From the common flags to a reader of one file.

use std::io::Read;
use std::path::{Path, PathBuf};

use saxifrage::{Bump, ErrorKind, Limit, Limits, Options, Parser, Reader, RepairKind};

use crate::args::Common;
use crate::entities::Entities;

/// The command's limit on a record holds for its JSON, whose source may be this much longer, up to the default.
const SOURCE_PER_JSON: u64 = 16;
const LEAST_SOURCE: u64 = 64 << 10;

/// The common flags, checked.
pub struct Settings {
    pub options: Options,
    pub record_size: usize,
    pub amplification_threshold: u64,
    /// Whether repairs or violations can come among the events.
    pub has_notices: bool,
    pub is_lenient: bool,
    pub validates: bool,
    pub dtd: Option<PathBuf>,
    entities: Entities,
    pub read_size: usize,
}

impl Settings {
    /// An error is a mistake in the flags, in words.
    pub fn new(mut flags: Common) -> Result<Self, String> {
        flags.lenient |= !flags.repairs.is_empty() || !flags.no_repairs.is_empty();
        let limits =
            flags.limits.iter().fold(Limits::new(), |limits, &(limit, value)| limits.with(limit, value));
        let record_size = limits.get(Limit::RecordSize);
        let source_size = record_size
            .saturating_mul(SOURCE_PER_JSON)
            .clamp(LEAST_SOURCE, Limits::new().get(Limit::RecordSize));
        let limits = limits.with(Limit::RecordSize, source_size.max(record_size));
        let amplification_threshold = limits.get(Limit::AmplificationThreshold);
        let mut options = Options::new()
            .namespaces(!flags.no_namespaces)
            .fragments(flags.fragments)
            .lenient(flags.lenient)
            .validate(flags.validate)
            .limits(limits);
        if !flags.repairs.is_empty() || !flags.no_repairs.is_empty() {
            let is_named = |kind: &RepairKind| flags.repairs.is_empty() || flags.repairs.contains(kind);
            options = options
                .repairs(RepairKind::all().filter(is_named).filter(|kind| !flags.no_repairs.contains(kind)));
        }
        if let Some(label) = &flags.encoding {
            check_encoding(label)?;
            options = options.encoding(label);
        }
        if let Some(bytes) = flags.text_pieces {
            options = options.text_pieces(bytes);
        }
        if let Some(dtd) = &flags.dtd {
            options = options.dtd(dtd);
        }
        Ok(Self {
            options,
            record_size: usize::try_from(record_size).unwrap_or(usize::MAX),
            amplification_threshold,
            has_notices: flags.lenient || flags.validate,
            is_lenient: flags.lenient,
            validates: flags.validate,
            entities: Entities::new(&flags)?,
            read_size: flags.buffer_size,
            dtd: flags.dtd,
        })
    }

    pub fn options_for(&self, path: &Path) -> Options {
        self.entities.add_to(self.options.clone(), path)
    }

    pub fn reader<R: Read>(&self, input: R, path: &Path) -> Reader<R> {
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
