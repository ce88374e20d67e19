//! Reading the records of files: in sequence, on many threads, or as a file grows.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use saxifrage::{Error, Found, ParallelRecords, Selector};

use crate::args::Records;
use crate::convert::{Converter, Note};
use crate::follow::{self, Consumer, Content, Follower};
use crate::input::{self, Input, Pace};
use crate::report::Report;
use crate::rows::{Form, Gathered};
use crate::settings::Settings;

/// The most capacity that a buffer keeps for the next batch.
const KEPT_SIZE: usize = 1 << 20;

/// One reading of all the files.
pub struct Pass<'a> {
    flags: &'a Records,
    settings: &'a Settings,
    selector: Selector,
    form: &'a Form,
    pub gathered: Gathered,
}

impl<'a> Pass<'a> {
    pub fn new(flags: &'a Records, settings: &'a Settings, form: &'a Form, gathered: Gathered) -> Self {
        Self { flags, settings, selector: flags.selector(), form, gathered }
    }

    /// Tells whether there was a record.
    pub fn read(&mut self, files: &[PathBuf], report: &mut Report) -> io::Result<bool> {
        // It goes from file to file, so that small ones share a batch.
        let mut converter = Converter::new(self.form, self.settings, self.flags.recover, self.flags.follow);
        let mut has_matched = false;
        for path in files {
            report.file(path, |report| {
                self.read_file(path, &mut converter, report).map(|found| has_matched |= found)
            })?;
        }
        self.gathered.take(&mut converter.maker).map(|()| has_matched)
    }

    fn read_file(&mut self, path: &Path, converter: &mut Converter, report: &mut Report) -> io::Result<bool> {
        let Self { flags, settings, form, ref selector, ref mut gathered } = *self;
        // Validation has to see the whole document in order.
        let is_parallel = flags.jobs != 1 && !settings.validates && flags.range.is_none();
        let pace = match (flags.follow, is_parallel) {
            (true, _) => Pace::Following,
            (_, true) => Pace::Batching,
            _ => Pace::Pausing,
        };
        let job = Job { flags, settings, selector, form };
        if flags.follow && follow::is_possible(path) {
            let consumer = &mut Followed(Conversion::new(job, gathered, report), converter);
            let from = flags.range.as_ref().map_or(0, |range| range.start);
            return Follower { path, selector, settings, recovers: flags.recover, from, consumer }
                .run()
                .map(|()| true);
        }
        if let Some(range) = flags.range.clone().filter(|_| !flags.exact_cuts)
            && let Some(file) = input::open_plain(path)
        {
            let records =
                saxifrage::Records::in_range(file, selector.clone(), settings.options_for(path), range);
            let mut conversion = Conversion::new(job, gathered, report);
            return conversion.convert(records, |_| false, converter).map(|()| conversion.has_matched);
        }
        let mut has_matched = false;
        report.each_document(path, pace, settings, |report, input| {
            let mut conversion = Conversion::new(job, gathered, report);
            if is_parallel {
                conversion.in_parallel(input, path)
            } else {
                conversion.in_sequence(input, path, converter)
            }?;
            has_matched |= conversion.has_matched;
            Ok(())
        })?;
        if !has_matched && report.is_clean() && flags.range.is_none() {
            report.warn("no element matches")?;
        }
        Ok(has_matched)
    }
}

/// What is asked for.
#[derive(Clone, Copy)]
struct Job<'a> {
    flags: &'a Records,
    settings: &'a Settings,
    selector: &'a Selector,
    form: &'a Form,
}

/// The reading of one document.
struct Conversion<'a> {
    job: Job<'a>,
    gathered: &'a mut Gathered,
    report: &'a mut Report,
    has_matched: bool,
    has_unread_entity: bool,
}

/// What one batch gives under `--jobs`.
#[derive(Default)]
struct Batch {
    converter: Option<Converter>,
    lines: Vec<u8>,
    /// Each with the length of the lines before it.
    notes: Vec<(usize, Note)>,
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

impl<'a> Conversion<'a> {
    fn new(job: Job<'a>, gathered: &'a mut Gathered, report: &'a mut Report) -> Self {
        Self { job, gathered, report, has_matched: false, has_unread_entity: false }
    }

    fn prepare<R: io::Read>(&self, records: &mut saxifrage::Records<R>) {
        records.set_read_size(self.job.settings.read_size);
        records.set_fields(self.job.form.paths());
        records.set_file_name(self.report.name());
    }

    fn in_sequence(&mut self, input: &mut Input, path: &Path, converter: &mut Converter) -> io::Result<()> {
        let options = self.job.settings.options_for(path);
        let is_compressed = input.is_compressed();
        let mut records = saxifrage::Records::with_options(input, self.job.selector.clone(), options);
        match self.job.flags.range.clone() {
            // It cannot be entered in the middle, so it belongs whole to the range that holds its first byte.
            Some(range) if is_compressed && !range.contains(&0) => return Ok(()),
            Some(range) if !is_compressed => records.set_range(range),
            _ => {}
        }
        self.convert(records, |input| input.is_idle(), converter)
    }

    fn convert<R: io::Read>(
        &mut self,
        mut records: saxifrage::Records<R>,
        is_idle: fn(&R) -> bool,
        converter: &mut Converter,
    ) -> io::Result<()> {
        self.prepare(&mut records);
        converter.has_unread_entity = false;
        let (mut notes, mut may_prune) = (Vec::new(), self.job.form.paths().next().is_some());
        loop {
            if may_prune && converter.maker.needs_only_fields() {
                records.keep_only(self.job.form.paths());
                may_prune = false;
            }
            let goes_on = match records.next_found() {
                Ok(None) => break,
                Ok(Some(found)) => converter.take(Ok(found), &mut self.report.output.lines, &mut notes),
                Err(error) => {
                    if error.is_would_block() && self.job.flags.follow {
                        records.settle();
                    }
                    converter.take(Err(error), &mut self.report.output.lines, &mut notes)
                }
            };
            if !notes.is_empty() {
                notes.drain(..).try_for_each(|(_, note)| self.tell(note))?;
            }
            self.count(converter);
            if converter.maker.is_full() {
                self.gathered.take(&mut converter.maker)?;
            }
            if is_idle(records.get_ref()) {
                self.report.output.flush()
            } else {
                self.report.output.flush_if_full()
            }?;
            if !goes_on {
                break;
            }
        }
        Ok(())
    }

    fn in_parallel(&mut self, input: &mut Input, path: &Path) -> io::Result<()> {
        let (form, settings, recovers, spares) =
            (self.job.form, self.job.settings, self.job.flags.recover, Spares::new());
        // `None` stops without a failure to write.
        let map = |found: Result<Found<'_>, Error>, batch: &mut Batch| {
            if batch.converter.is_none() {
                *batch = spares.take().unwrap_or_default();
            }
            let converter =
                batch.converter.get_or_insert_with(|| Converter::new(form, settings, recovers, false));
            converter.take(found, &mut batch.lines, &mut batch.notes).then_some(()).ok_or(None)
        };
        let mut records =
            ParallelRecords::with_options(input, self.job.selector.clone(), settings.options_for(path));
        records.set_fields(form.paths());
        records.set_file_name(self.report.name());
        let records = records.jobs(self.job.flags.jobs).batch_size(form.batch_size());
        let deliver = |batch| {
            self.print(batch).map(|empty| empty.into_iter().for_each(|empty| spares.put(empty))).map_err(Some)
        };
        records.for_each_batch(map, deliver).err().flatten().map_or(Ok(()), Err)
    }

    /// Gives the batch back empty, if it has any memory to use again.
    fn print(&mut self, mut batch: Batch) -> io::Result<Option<Batch>> {
        let Some(converter) = &mut batch.converter else { return Ok(None) };
        self.count(converter);
        self.gathered.take(&mut converter.maker)?;
        let mut printed = 0;
        for (len, note) in batch.notes.drain(..) {
            self.report.output.write(&batch.lines[printed..len])?;
            printed = len;
            self.tell(note)?;
        }
        self.report.output.write(&batch.lines[printed..])?;
        batch.lines.clear();
        batch.lines.shrink_to(KEPT_SIZE);
        Ok(Some(batch))
    }

    fn count(&mut self, converter: &mut Converter) {
        self.has_matched |= std::mem::take(&mut converter.has_matched);
        self.report.count_repairs(std::mem::take(&mut converter.repairs));
    }

    fn tell(&mut self, note: Note) -> io::Result<()> {
        match note {
            Note::Repair(repair) => self.report.repair(repair),
            Note::Violation(position, message) => self.report.fault_at(position, &message),
            Note::Misfit(error) if self.job.flags.recover => self.report.error(&error),
            Note::Misfit(error) => {
                let message =
                    format!("{}; to leave such records out and go on, turn on `--recover`", error.message());
                self.report.fault_at(error.position(), &message)
            }
            Note::Error(error) => self.report.error(&error),
            Note::UnreadEntity(_) if std::mem::replace(&mut self.has_unread_entity, true) => Ok(()),
            Note::UnreadEntity(position) => {
                let message = "an entity that was not read stays as written, as does any other; \
                    to read them, turn on `--external` or give `--dtd`";
                self.report.warn_at(position, message)
            }
            Note::TooLarge(position) => {
                let limit = self.job.settings.record_size;
                let message = format!(
                    "a record passes the limit `record-size` of {limit}; raise it with `--limit record-size=N`"
                );
                if self.job.flags.recover {
                    self.report.count_skipped_record();
                }
                self.report.fault_at(position, &message)
            }
        }
    }
}

struct Followed<'a>(Conversion<'a>, &'a mut Converter);

impl Consumer for Followed<'_> {
    fn report(&mut self) -> &mut Report {
        self.0.report
    }

    fn prepare(&self, records: &mut saxifrage::Records<Content>) {
        self.0.prepare(records);
    }

    fn take(&mut self, found: saxifrage::Result<Found<'_>>) -> io::Result<bool> {
        let (Self(conversion, converter), mut notes) = (self, Vec::new());
        let goes_on = converter.take(found, &mut conversion.report.output.lines, &mut notes);
        notes.into_iter().try_for_each(|(_, note)| conversion.tell(note))?;
        conversion.count(converter);
        conversion.report.output.flush_if_full().map(|()| goes_on)
    }

    /// There is no end at which to warn about the fields, so each thing is told when it is first known.
    fn catch_up(&mut self) -> io::Result<()> {
        let Self(Conversion { job, gathered, report, has_matched, .. }, converter) = self;
        if let Some(schema) = job.form.schema().filter(|_| std::mem::take(has_matched)) {
            gathered.take(&mut converter.maker)?;
            report.warn_of_all(&gathered.new_warnings(schema))?;
        }
        report.output.flush()
    }
}
