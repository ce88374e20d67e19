//! One pass over the records of one input, which may be an archive or a range.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Mutex;

use pyo3::prelude::*;
use saxifrage::compression::Unpacker;
use saxifrage::{Cut, FieldPath, Records};

use super::report::{Notice, Report, Sink};
use super::settings::{Settings, value_error};
use super::source::Source;

/// Python takes the notices once there are so many.
const MOST_NOTICES: usize = 100;

enum Stream {
    Unpacked(Box<Unpacker<Source>>),
    Plain(Source),
}

impl Read for Stream {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Unpacked(unpacker) => unpacker.read(room),
            Self::Plain(source) => source.read(room),
        }
    }
}

impl Seek for Stream {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match self {
            Self::Unpacked(_) => Err(io::ErrorKind::NotSeekable.into()),
            Self::Plain(source) => source.seek(to),
        }
    }
}

#[derive(Default)]
enum Stage {
    Between(Box<Unpacker<Source>>),
    Inside(Box<Records<Stream>>),
    #[default]
    Done,
}

/// Which of an input's records are read.
enum Part {
    Whole,
    Range(u64, Option<u64>),
    Cut(Box<Cut>, Option<u64>),
}

struct Pass {
    stage: Stage,
    name: Option<String>,
    part: Part,
    report: Report,
    /// Whether the current entry's records keep only what the sink's paths reach.
    is_pruned: bool,
    /// Whether the current entry is compressed or a member of an archive.
    is_packed: bool,
}

impl Pass {
    /// Goes on until the sink is full, the source has to be waited for, or there is much to tell.
    fn fill(&mut self, sink: &mut impl Sink) {
        while !sink.is_full() && self.report.notices.len() < MOST_NOTICES {
            let goes_on = match &mut self.stage {
                Stage::Done => return,
                Stage::Between(_) => match self.begin_entry(&sink.paths()) {
                    Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => return,
                    begun => begun.map_err(|cause| self.report.io_error(&cause, None)).is_ok(),
                },
                Stage::Inside(records) if !self.is_pruned && sink.needs_only_paths() => {
                    records.keep_only(sink.paths());
                    self.is_pruned = true;
                    continue;
                }
                Stage::Inside(records) => match records.next_found() {
                    Ok(Some(found)) => self.report.take(found, sink),
                    Ok(None) => self.end_entry(),
                    Err(error) if error.is_would_block() => return,
                    Err(error) => self.report.error(&error, error.skipped()),
                },
            };
            if !goes_on {
                self.stage = Stage::Done;
            }
        }
    }

    fn begin_entry(&mut self, paths: &[&FieldPath]) -> io::Result<()> {
        let Stage::Between(unpacker) = &mut self.stage else { return Ok(()) };
        self.report.file.clone_from(&self.name);
        let Some(entry) = unpacker.next_entry()? else {
            if let bytes @ 1.. = unpacker.skipped_junk() {
                self.report.repairs += 1;
                self.report.tell(
                    "repair",
                    format!("skipped junk after the compressed data ({bytes} bytes)"),
                    None,
                );
            }
            self.stage = Stage::Done;
            return Ok(());
        };
        if let Some(member) = entry.name() {
            self.report.file =
                Some(self.name.as_ref().map_or(member.to_owned(), |name| format!("{name}/{member}")));
        }
        self.is_packed = entry.is_compressed() || entry.name().is_some();
        if !entry.is_xml() {
            self.report.tell("note", "not XML; passed over".to_owned(), None);
        } else if let Stage::Between(unpacker) = std::mem::take(&mut self.stage)
            && let Some(mut records) = self.records_of(unpacker)?
        {
            records.set_fields(paths.iter().copied());
            self.report.file.iter().for_each(|file| records.set_file_name(file));
            (self.stage, self.is_pruned) = (Stage::Inside(Box::new(records)), false);
        }
        Ok(())
    }

    /// What is packed belongs whole to the part that has its first byte.
    fn records_of(&self, unpacker: Box<Unpacker<Source>>) -> io::Result<Option<Records<Stream>>> {
        let (settings, is_packed) = (self.report.settings.get(), self.is_packed);
        let (selector, options) = (settings.selector.clone(), settings.options_for(self.name.as_deref()));
        let rewound = |unpacker: Box<Unpacker<Source>>| {
            let mut source = unpacker.into_inner();
            source.rewind().map(|()| Stream::Plain(source))
        };
        Ok(Some(match &self.part {
            &Part::Range(start, end) if is_packed && (start > 0 || end == Some(0)) => return Ok(None),
            &Part::Range(start, end)
                if !is_packed && (settings.has_exact_cuts || unpacker.get_ref().is_live()) =>
            {
                let mut records = Records::with_options(Stream::Unpacked(unpacker), selector, options);
                records.set_range(start..end.unwrap_or(u64::MAX));
                records
            }
            &Part::Range(start, end) if !is_packed => {
                let end = end.map_or(std::ops::Bound::Unbounded, std::ops::Bound::Excluded);
                Records::in_range(
                    rewound(unpacker)?,
                    selector,
                    options,
                    (std::ops::Bound::Included(start), end),
                )
            }
            Part::Cut(cut, end) => Records::from_cut(rewound(unpacker)?, selector, options, cut, *end),
            _ => Records::with_options(Stream::Unpacked(unpacker), selector, options),
        }))
    }

    fn end_entry(&mut self) -> bool {
        if let Stage::Inside(records) = std::mem::take(&mut self.stage)
            && let Stream::Unpacked(unpacker) = records.into_inner()
            && (self.is_packed || matches!(self.part, Part::Whole) || !unpacker.get_ref().is_live())
        {
            self.stage = Stage::Between(unpacker);
        }
        true
    }

    /// None for an input that is packed.
    fn plan(&mut self, paths: &[&FieldPath], size: u64) -> io::Result<Vec<Cut>> {
        self.part = Part::Range(0, None);
        self.begin_entry(paths)?;
        match std::mem::take(&mut self.stage) {
            Stage::Inside(records) if matches!(records.get_ref(), Stream::Plain(_)) => {
                Ok(records.plan_cuts(size)?)
            }
            _ => Ok(Vec::new()),
        }
    }
}

#[pyclass(module = "saxifrage._native")]
pub(super) struct Scan(Mutex<Pass>);

#[pymethods]
impl Scan {
    /// With a `cut`, the start of `range` does not count.
    #[new]
    #[pyo3(signature = (settings, source, name, can_seek, range=None, cut=None))]
    fn new(
        settings: Py<Settings>,
        source: &Bound<'_, PyAny>,
        name: Option<String>,
        can_seek: bool,
        range: Option<(u64, Option<u64>)>,
        cut: Option<&str>,
    ) -> PyResult<Self> {
        let part = match (cut, range) {
            (Some(cut), _) => {
                Part::Cut(Box::new(cut.parse().map_err(value_error)?), range.and_then(|range| range.1))
            }
            (_, Some((start, end))) => Part::Range(start, end),
            _ => Part::Whole,
        };
        let unpacker = Unpacker::new(Source::open(source, can_seek)?).lenient(settings.get().is_lenient);
        let report = Report::new(settings);
        Ok(Self(Mutex::new(Pass {
            stage: Stage::Between(Box::new(unpacker)),
            name,
            part,
            report,
            is_pruned: false,
            is_packed: false,
        })))
    }

    fn is_done(&mut self) -> bool {
        matches!(self.pass().stage, Stage::Done)
    }

    /// What is to be told, and the numbers of records and repairs, since the last call.
    fn take_news(&mut self) -> PyResult<(Vec<Notice>, u64, u64)> {
        use std::mem::take;
        let report = &mut self.pass().report;
        report.failure.take().map_or_else(
            || Ok((take(&mut report.notices), take(&mut report.records), take(&mut report.repairs))),
            Err,
        )
    }

    /// The offset and text of each cut for parts of about `size` bytes.
    fn plan(&mut self, py: Python<'_>, paths: Vec<String>, size: u64) -> PyResult<Vec<(u64, String)>> {
        let paths = paths
            .iter()
            .map(|path| path.parse().map_err(value_error))
            .collect::<PyResult<Vec<FieldPath>>>()?;
        let pass = self.pass();
        let cuts = py.detach(|| pass.plan(&paths.iter().collect::<Vec<_>>(), size))?;
        Ok(cuts.iter().map(|cut| (cut.offset(), cut.to_string())).collect())
    }
}

impl Scan {
    fn pass(&mut self) -> &mut Pass {
        self.0.get_mut().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    pub(super) fn fill(&mut self, py: Python<'_>, sink: &mut impl Sink) {
        let pass = self.pass();
        py.detach(|| pass.fill(sink));
    }
}
