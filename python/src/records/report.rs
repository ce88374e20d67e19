//! Handing records to a sink, and noting all that has to be told of them.

use std::io;

use pyo3::prelude::*;
use saxifrage::{Error, ErrorKind, FieldPath, Found, Position, Record, Repair, RepairKind};

use super::settings::Settings;
use super::source::{exception_in, os_error};
use crate::options::with_keywords;

/// What records go into, without the GIL.
pub(super) trait Sink: Send {
    fn push(&mut self, record: &Record<'_>) -> Result<(), Refusal>;
    fn is_full(&self) -> bool;
    fn paths(&self) -> Vec<&FieldPath>;
    /// Whether it would miss nothing in records that have only what its paths reach.
    fn needs_only_paths(&self) -> bool;
}

pub(super) enum Refusal {
    /// It costs only the record.
    Record(Error),
    /// It is the record's fault, and ends the scan.
    Fault(Error),
    All(PyErr),
}

/// Something to tell. Its `kind` is `repair`, `note`, `skipped` or `fault`.
#[pyclass(frozen, get_all, module = "saxifrage._native")]
pub(super) struct Notice {
    kind: &'static str,
    /// The name of an error's `ErrorKind`.
    cause: String,
    message: String,
    file: Option<String>,
    /// Line, column and offset. A line of 0 is not known.
    place: Option<(u64, u64, u64)>,
    skipped: Option<(u64, u64)>,
}

/// What is to be told, and what decides it.
pub(super) struct Report {
    pub settings: Py<Settings>,
    /// The name of the input, and of its member that is being read.
    pub file: Option<String>,
    pub notices: Vec<Notice>,
    pub failure: Option<PyErr>,
    pub records: u64,
    pub repairs: u64,
    told: Vec<RepairKind>,
}

impl Report {
    pub(super) fn new(settings: Py<Settings>) -> Self {
        let (file, notices, failure, records, repairs, told) = Default::default();
        Self { settings, file, notices, failure, records, repairs, told }
    }

    pub(super) fn tell(&mut self, kind: &'static str, message: String, position: Option<Position>) {
        let place = position.map(|at| (at.line(), at.column(), at.offset()));
        self.notices.push(Notice {
            kind,
            cause: String::new(),
            message,
            file: self.file.clone(),
            place,
            skipped: None,
        });
    }

    /// The first of each kind is told, and each that may have cost records.
    fn repair(&mut self, repair: Repair) {
        let kind = repair.kind();
        self.repairs += u64::from(self.settings.get().is_lenient);
        let message = match kind {
            RepairKind::JunkWithElements => format!("{kind} ({} bytes)", repair.skipped_bytes()),
            _ if self.told.contains(&kind) => return,
            _ => kind.to_string(),
        };
        if !self.told.contains(&kind) {
            self.told.push(kind);
        }
        self.tell("repair", message, Some(repair.position()));
    }

    /// Tells whether reading goes on. It can if the error has cost `skipped`.
    pub(super) fn error(&mut self, error: &Error, skipped: Option<std::ops::Range<u64>>) -> bool {
        if let Some(cause) = error.io_error().filter(|_| error.kind() == ErrorKind::Io) {
            self.io_error(cause, Some(error.position()));
            return false;
        }
        let goes_on = skipped.is_some() && self.settings.get().recovers;
        let entity = error.entity().map(|entity| format!(", in {entity}")).unwrap_or_default();
        let mut hint = error.hint().map(|hint| format!("; {}", with_keywords(hint))).unwrap_or_default();
        if skipped.is_some() && !goes_on {
            hint += "; to leave such records out and go on, turn on `recover`";
        }
        self.tell(
            if goes_on { "skipped" } else { "fault" },
            format!("{}{entity}{hint}", error.message()),
            Some(error.position()),
        );
        if let Some(notice) = self.notices.last_mut() {
            notice.cause = format!("{:?}", error.kind());
            notice.skipped = skipped.map(|bytes| (bytes.start, bytes.end));
        }
        goes_on
    }

    /// Damaged compression is a fault of the input, and all else an exception of its own.
    pub(super) fn io_error(&mut self, cause: &io::Error, position: Option<Position>) {
        match (exception_in(cause), cause.raw_os_error()) {
            (Some(raised), _) => self.failure = Some(Python::attach(|py| raised.clone_ref(py))),
            (_, Some(code)) => self.failure = Some(os_error(code, self.file.clone())),
            _ => self.tell("fault", cause.to_string(), position),
        }
    }

    /// Tells whether reading goes on.
    #[inline]
    pub(super) fn take(&mut self, found: Found<'_>, sink: &mut impl Sink) -> bool {
        let record = match found {
            Found::Record(record) => record,
            Found::Repair(repair) => {
                self.repair(repair);
                return true;
            }
            Found::Violation(violation) => {
                let offset = violation.position().offset();
                return self.error(&Error::from(&violation), Some(offset..offset));
            }
            _ => return true,
        };
        record.repairs().iter().for_each(|&repair| self.repair(repair));
        self.records += 1;
        match record
            .violations()
            .next()
            .map_or_else(|| sink.push(&record), |first| Err(Refusal::Record((&first).into())))
        {
            Ok(()) => true,
            Err(Refusal::Record(error)) => self.error(&error, Some(record.byte_range())),
            Err(Refusal::Fault(error)) => self.error(&error, None),
            Err(Refusal::All(failure)) => {
                self.failure = Some(failure);
                false
            }
        }
    }
}
