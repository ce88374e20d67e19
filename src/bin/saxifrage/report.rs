//! What is said about the files on standard error, and the exit status that follows from it.

use std::fmt::Write;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use saxifrage::{Error, ErrorKind, Event, Position, Repair, RepairKind, Violation};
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

impl Status {
    /// A reader that has closed its pipe has had enough. Any other failure to write is told.
    pub fn after_writing(self, written: io::Result<()>) -> Self {
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                terminal::tell(&format!("error: writing the output failed: {error}"));
                Self::Failed
            }
            _ => self,
        }
    }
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
        Self::over(&[path.to_owned()], 1, Output::new(), |report| report.file(path, command))
    }

    /// Runs a `command` that reads each of `files` so many times, under one progress bar.
    pub fn over(
        files: &[PathBuf],
        passes: u64,
        output: Output,
        command: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> Status {
        output.progress.expect(input::total_size(files).map(|size| size.saturating_mul(passes)));
        let mut report = Self {
            output,
            name: String::new(),
            status: Status::Read,
            tells_repairs: false,
            repairs: 0,
            skipped_records: 0,
        };
        let written = command(&mut report);
        report.output.progress.clear();
        report.status.after_writing(written)
    }

    /// Runs `read`, whose messages are about the file at `path`, and then tells that file's counts.
    pub fn file(&mut self, path: &Path, read: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<()> {
        (self.name, self.repairs, self.skipped_records) = (path_name(path), 0, 0);
        let earlier = std::mem::replace(&mut self.status, Status::Read);
        let written = read(self).and_then(|()| self.conclude());
        self.worsen(earlier);
        written
    }

    /// Runs `read` without messages, and forgets the faults that it meets.
    pub fn quietly<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let status = self.status;
        self.output.is_quiet = true;
        let result = read(self);
        (self.status, self.output.is_quiet) = (status, false);
        result
    }

    /// The document that is being read.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Reports a fault of the files together.
    pub fn refuse(&mut self, message: &str) -> io::Result<()> {
        self.worsen(Status::Faulty);
        self.output.tell(&[format!("error: {message}")])
    }

    /// Tells what concerns the files together.
    pub fn warn_of_all(&mut self, warnings: &[String]) -> io::Result<()> {
        self.output.tell(&Vec::from_iter(warnings.iter().map(|warning| format!("warning: {warning}"))))
    }

    /// Whether some file could not be read.
    pub fn has_failed(&self) -> bool {
        self.status == Status::Failed
    }

    /// Runs `read` on each document at `path`: the file's content, or a zip's members in turn, which
    /// messages then name. What cannot be opened is reported, and so is a member that is passed over.
    pub fn each_document(
        &mut self,
        path: &Path,
        pace: Pace,
        settings: &Settings,
        mut read: impl FnMut(&mut Self, &mut Input) -> io::Result<()>,
    ) -> io::Result<()> {
        self.output.flush()?;
        let mut input = match Input::open(path, pace, settings.is_lenient, &self.output.progress) {
            Ok(input) => input,
            Err(error) => return self.unreadable(&error),
        };
        loop {
            match input.next_entry() {
                Ok(Some(entry)) => {
                    let own_len = self.name.len();
                    self.name.extend(entry.name().into_iter().flat_map(|member| ["/", member]));
                    if entry.is_xml() {
                        read(self, &mut input)?
                    } else {
                        self.warn("not XML; passed over")?
                    }
                    self.name.truncate(own_len);
                }
                Ok(None) => break,
                Err(error) if matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut) => {
                    self.output.flush()?
                }
                Err(error) => self.unreadable(&error)?,
            }
        }
        self.skipped_junk(input.skipped_junk())
    }

    pub fn skipped_junk(&mut self, bytes: u64) -> io::Result<()> {
        if bytes == 0 {
            return Ok(());
        }
        self.repairs += 1;
        self.warn(&format!("skipped junk after the compressed data ({bytes} bytes)"))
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

    pub fn tell_each_repair(&mut self) {
        self.tells_repairs = true;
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
                self.warn_at(error.position(), &with_flags(&cause.to_string()))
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

    pub fn unreadable(&mut self, error: &io::Error) -> io::Result<()> {
        self.worsen(input_status(error));
        self.warn(&with_flags(&error.to_string()))
    }

    fn worsen(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    fn conclude(&mut self) -> io::Result<()> {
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
    const FLAGS: [(&str, &str); 6] = [
        ("`Limits::with` or ", ""),
        ("`Records::plan_cuts` or ", ""),
        ("`fragments`", "`--fragments`"),
        ("`lenient`", "`--lenient`"),
        ("turn off `namespaces`", "pass `--no-namespaces`"),
        ("`encoding`", "`--encoding`"),
    ];
    FLAGS.iter().fold(hint.to_owned(), |hint, (option, flag)| hint.replace(option, flag))
}
