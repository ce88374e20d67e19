//! The `records` command.

use std::io;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Mutex;

use saxifrage::{Batch, Error, ErrorKind, ParallelReader, Reader, RepairKind, Selector};

use crate::args::Records;
use crate::convert::{Converter, Note};
use crate::input::{self, Input, Pace};
use crate::record::{Builder, KEPT_SIZE};
use crate::report::{Report, Status};
use crate::settings::Settings;

pub fn run(path: &Path, flags: &Records, mut settings: Settings) -> Status {
    let selector = flags.selector();
    if flags.recover {
        settings.options = settings.options.recover(selector.clone());
    }
    if flags.follow {
        // What is written after a truncation has lost its root.
        settings.options = settings.options.fragments(true);
    }
    Report::on(path, |report| {
        let (settings, selector, has_matched, has_skipped_entity) = (&settings, &selector, false, false);
        Conversion { flags, settings, selector, report, has_matched, has_skipped_entity }.run(path)
    })
}

struct Conversion<'a> {
    flags: &'a Records,
    settings: &'a Settings,
    selector: &'a Selector,
    report: &'a mut Report,
    has_matched: bool,
    has_skipped_entity: bool,
}

/// What one batch gives under `--jobs`.
#[derive(Default)]
struct Converted {
    lines: Vec<u8>,
    /// Each with the length of the lines before it.
    notes: Vec<(usize, Note)>,
    /// Those that need no note.
    repairs: u64,
    has_matched: bool,
}

/// Buffers that go from batch to batch, since fresh memory costs a page fault for every 4 KiB.
struct Spares<T>(Mutex<Vec<T>>);

impl<T> Spares<T> {
    fn new() -> Self {
        Self(Mutex::default())
    }

    fn take(&self) -> Option<T> {
        self.0.lock().ok()?.pop()
    }

    fn put(&self, spare: T) {
        if let Ok(mut spares) = self.0.lock() {
            spares.push(spare);
        }
    }
}

/// Why a run under `--jobs` ends early.
enum Stop {
    Enough,
    Input(Error),
    Output(io::Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Input(error)
    }
}

impl Conversion<'_> {
    fn run(&mut self, path: &Path) -> io::Result<()> {
        // Validation has to see the whole document in order.
        if self.flags.jobs == 1 || self.settings.validates {
            self.in_sequence(path)?;
        } else {
            self.in_parallel(path)?;
        }
        if !self.has_matched && self.report.is_clean() {
            self.report.warn("no element matches")?;
        }
        Ok(())
    }

    fn in_sequence(&mut self, path: &Path) -> io::Result<()> {
        let pace = if self.flags.follow { Pace::Following } else { Pace::Pausing };
        while let Some(mut reader) = self.report.open(path, pace, self.settings)? {
            if self.convert(&mut reader)?.is_break() || !reader.get_ref().is_superseded() {
                break;
            }
            self.report.warn("truncated or replaced; reading it from the start")?;
            input::await_file(path);
        }
        Ok(())
    }

    fn convert(&mut self, reader: &mut Reader<Input>) -> io::Result<ControlFlow<()>> {
        let mut builder = Builder::new(self.settings.record_size);
        let mut converter = Converter::new(self.selector, &mut builder);
        while let Some(note) = converter.advance(reader, &mut self.report.output.lines) {
            // A log that is rotated has not always closed its root.
            let is_rotation = matches!(&note, Note::Error { error, in_record: false }
                if matches!(error.kind(), ErrorKind::NoRoot | ErrorKind::UnclosedElement)
                    && reader.get_ref().is_superseded());
            if !is_rotation && self.tell(note)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
            self.report.output.flush_if_full()?;
        }
        self.has_matched |= converter.has_matched;
        Ok(ControlFlow::Continue(()))
    }

    fn in_parallel(&mut self, path: &Path) -> io::Result<()> {
        let Some(input) = self.report.open_input(path, Pace::Steady)? else { return Ok(()) };
        let (selector, record_size, recovers) =
            (self.selector, self.settings.record_size, self.flags.recover);
        let (builders, buffers) = (Spares::new(), Spares::new());
        let map = |batch: &mut Batch<'_>, converted: &mut Converted| {
            let mut builder = builders.take().unwrap_or_else(|| Builder::new(record_size));
            let mut converter = Converter::new(selector, &mut builder);
            converted.lines = buffers.take().unwrap_or_default();
            while let Some(note) = converter.advance(batch, &mut converted.lines) {
                let is_last = matches!(note, Note::TooLarge(_)) && !recovers;
                match note {
                    Note::Lines => {}
                    Note::Repair(repair) if repair.kind() != RepairKind::JunkWithElements => {
                        converted.repairs += 1
                    }
                    note => converted.notes.push((converted.lines.len(), note)),
                }
                if is_last {
                    return Err(Stop::Enough);
                }
            }
            converted.has_matched = converter.has_matched;
            builders.put(builder);
            Ok(())
        };
        let reader = ParallelReader::with_options(input, selector.clone(), self.settings.options_for(path));
        match reader.jobs(self.flags.jobs).for_each_batch(map, |batch| {
            self.print(batch).map(|lines| buffers.put(lines)).map_err(Stop::Output)
        }) {
            Ok(()) | Err(Stop::Enough) => Ok(()),
            Err(Stop::Input(error)) => self.report.error(&error),
            Err(Stop::Output(error)) => Err(error),
        }
    }

    /// Gives back the buffer of the lines, empty.
    fn print(&mut self, mut batch: Converted) -> io::Result<Vec<u8>> {
        self.has_matched |= batch.has_matched;
        self.report.count_repairs(batch.repairs);
        let mut printed = 0;
        for (len, note) in batch.notes {
            self.report.output.write(&batch.lines[printed..len])?;
            printed = len;
            // A note that ends the command has ended its batch.
            let _ = self.tell(note)?;
        }
        self.report.output.write(&batch.lines[printed..])?;
        batch.lines.clear();
        batch.lines.shrink_to(KEPT_SIZE);
        Ok(batch.lines)
    }

    /// Reports a note, and tells whether to go on.
    fn tell(&mut self, note: Note) -> io::Result<ControlFlow<()>> {
        match note {
            Note::Lines => {}
            Note::Repair(repair) => self.report.repair(repair)?,
            Note::Violation(position, message) => self.report.fault_at(position, &message)?,
            Note::Error { error, .. } => self.report.error(&error)?,
            Note::SkippedEntity(..) if std::mem::replace(&mut self.has_skipped_entity, true) => {}
            Note::SkippedEntity(position, name) => {
                let message = format!(
                    "`&{name};` is left out, as is any other entity that was not read; \
                     to read them, turn on `--external` or give `--dtd`"
                );
                self.report.warn_at(position, &message)?;
            }
            Note::TooLarge(position) => {
                let limit = self.settings.record_size;
                let message = format!(
                    "a record passes the limit `record-size` of {limit}; raise it with `--limit record-size=N`"
                );
                self.report.fault_at(position, &message)?;
                if !self.flags.recover {
                    return Ok(ControlFlow::Break(()));
                }
                self.report.count_skipped_record();
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}
