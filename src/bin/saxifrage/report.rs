//! What is said about one file on standard error, and the exit status that follows from it.

use std::fmt::Write;
use std::io;
use std::ops::Range;
use std::path::Path;

use saxifrage::{Error, ErrorKind, Event, Position, Reader, Repair, RepairKind, Violation};
use unicode_width::UnicodeWidthStr;

use crate::input::{self, Input, Pace};
use crate::output::Output;
use crate::settings::Settings;
use crate::terminal::{self, path_name};

/// The exit status. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Read = 0,
    Faulty = 1,
    /// A usage or I/O error.
    Failed = 2,
}

/// An `io::Error` from any method is a failure to write the output, and ends the command.
pub struct Report {
    pub output: Output,
    name: String,
    status: Status,
    /// A followed file has no end at which to count repairs, so each is told as it comes.
    tells_repairs: bool,
    repairs: u64,
    skipped_records: u64,
}

impl Report {
    /// Runs `command` on the file at `path`, and then writes what is left of the output and the counts.
    pub fn on(path: &Path, command: impl FnOnce(&mut Self) -> io::Result<()>) -> Status {
        let mut report = Self {
            output: Output::new(),
            name: path_name(path),
            status: Status::Read,
            tells_repairs: false,
            repairs: 0,
            skipped_records: 0,
        };
        let written = command(&mut report).and_then(|()| report.conclude());
        report.output.progress.clear();
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                terminal::tell(&format!("error: writing the output failed: {error}"));
                Status::Failed
            }
            _ => report.status,
        }
    }

    /// `None` if the file cannot be read, which is then reported.
    pub fn open(
        &mut self,
        path: &Path,
        pace: Pace,
        settings: &Settings,
    ) -> io::Result<Option<Reader<Input>>> {
        Ok(self.open_input(path, pace)?.map(|input| settings.reader(input, path)))
    }

    pub fn open_input(&mut self, path: &Path, pace: Pace) -> io::Result<Option<Input>> {
        self.output.flush()?;
        match Input::open(path, pace, &self.output.progress) {
            Ok(input) => {
                self.tells_repairs = input.is_followed();
                Ok(Some(input))
            }
            Err(error) => self.unreadable(&error).map(|()| None),
        }
    }

    /// Takes note of a repair or a violation, and ignores other events.
    #[inline(always)]
    pub fn notice(&mut self, event: &Event<'_>) -> io::Result<()> {
        match *event {
            Event::Repair(repair) => self.repair(repair),
            Event::Violation(violation) => {
                self.fault_at(violation.position(), &describe_violation(violation))
            }
            _ => Ok(()),
        }
    }

    pub fn repair(&mut self, repair: Repair) -> io::Result<()> {
        self.repairs += 1;
        let (kind, bytes) = (repair.kind(), repair.skipped_bytes());
        match kind {
            // A count alone would hide that all records but the first are gone.
            RepairKind::JunkWithElements => {
                let message = format!("{kind} ({bytes} bytes); to read them, turn on `--fragments`");
                self.warn_at(repair.position(), &message)
            }
            _ if self.tells_repairs => self.warn_at(repair.position(), &kind.to_string()),
            _ => Ok(()),
        }
    }

    pub fn count_repairs(&mut self, count: u64) {
        self.repairs += count;
    }

    /// Deals with any error from a reader. The next call to the reader goes on if it can.
    #[cold]
    pub fn error(&mut self, error: &Error) -> io::Result<()> {
        match error.io_error() {
            _ if error.is_would_block() => self.output.flush(),
            Some(cause) if error.kind() == ErrorKind::Io => {
                self.worsen(input_status(cause));
                self.warn_at(error.position(), &cause.to_string())
            }
            _ => {
                self.worsen(Status::Faulty);
                self.output.tell(&self.describe(error))?;
                error.skipped().map_or(Ok(()), |bytes| self.skipped(bytes))
            }
        }
    }

    fn describe(&self, error: &Error) -> Vec<String> {
        let mut head = format!("{}:{}: {}", self.name, error.position(), error.message());
        if let Some(entity) = error.entity() {
            let _ = write!(head, ", in {entity}");
        }
        if let Some(hint) = error.hint() {
            let _ = write!(head, "; {}", with_flags(hint));
        }
        match error.excerpt() {
            None | Some(("", "")) => vec![head],
            Some((before, after)) => {
                vec![head, format!("  {before}{after}"), format!("  {}^", " ".repeat(before.width()))]
            }
        }
    }

    fn skipped(&mut self, bytes: Range<u64>) -> io::Result<()> {
        self.count_skipped_record();
        self.output.tell(&[format!("  skipped bytes {}..{}", bytes.start, bytes.end)])
    }

    pub fn count_skipped_record(&mut self) {
        self.skipped_records += 1;
    }

    /// Reports a fault in the document that is no error of the reader.
    pub fn fault_at(&mut self, position: Position, message: &str) -> io::Result<()> {
        self.worsen(Status::Faulty);
        self.warn_at(position, message)
    }

    pub fn warn_at(&mut self, position: Position, message: &str) -> io::Result<()> {
        self.output.tell(&[format!("{}:{position}: {message}", self.name)])
    }

    pub fn warn(&mut self, message: &str) -> io::Result<()> {
        self.output.tell(&[format!("{}: {message}", self.name)])
    }

    pub fn is_clean(&self) -> bool {
        self.status == Status::Read
    }

    fn unreadable(&mut self, error: &io::Error) -> io::Result<()> {
        self.worsen(input_status(error));
        self.warn(&error.to_string())
    }

    fn worsen(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    fn conclude(&mut self) -> io::Result<()> {
        self.output.progress.clear();
        let counts: Vec<String> = [(self.repairs, "repair"), (self.skipped_records, "skipped record")]
            .into_iter()
            .filter(|&(count, _)| count > 0)
            .map(|(count, noun)| format!("{count} {noun}{}", if count == 1 { "" } else { "s" }))
            .collect();
        if counts.is_empty() { self.output.flush() } else { self.warn(&counts.join(", ")) }
    }
}

pub fn describe_violation(violation: &Violation<'_>) -> String {
    let entity = violation.entity().map(|entity| format!(", in {entity}")).unwrap_or_default();
    format!("{}{entity} (VC: {})", violation.message(), violation.constraint())
}

fn input_status(error: &io::Error) -> Status {
    if input::is_bad_content(error) { Status::Faulty } else { Status::Failed }
}

/// Puts flags where the library's hint names its own options.
fn with_flags(hint: &str) -> String {
    const FLAGS: [(&str, &str); 5] = [
        ("`Limits::with` or ", ""),
        ("`fragments`", "`--fragments`"),
        ("`lenient`", "`--lenient`"),
        ("turn off `namespaces`", "pass `--no-namespaces`"),
        ("`encoding`", "`--encoding`"),
    ];
    FLAGS.iter().fold(hint.to_owned(), |hint, (option, flag)| hint.replace(option, flag))
}
