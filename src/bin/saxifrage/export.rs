//! The `records` command as a whole: its checks, its passes over the files, and its output.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use saxifrage::table::{Notes, Schema, SchemaError};

use crate::args::Records;
use crate::destination::Destination;
use crate::format::{Columns, Format, Writing};
use crate::input::{self, Pace};
use crate::output::Output;
use crate::records::Pass;
use crate::report::{Report, Status};
use crate::rows::{Form, Gathered, Maker};
use crate::settings::Settings;
use crate::terminal::path_name;

/// An error is a mistake in the flags, in words.
pub fn run(
    files: &[PathBuf],
    flags: &Records,
    writing: &Writing,
    mut settings: Settings,
) -> Result<Status, String> {
    let format = writing.format()?;
    let columns = writing.columns(format)?;
    check(files, flags, writing, format, &columns)?;
    if flags.recover {
        settings.options = settings.options.recover(flags.selector());
    }
    if flags.follow {
        // What is written after a truncation has lost its root.
        settings.options = settings.options.fragments(true);
    }
    let (mut output, mut destination) = (Output::new(), None);
    if let Some(path) = writing.output() {
        let opened = Destination::create(path, files.iter().chain(&settings.dtd))
            .and_then(|made| Ok((made.writer()?, made)));
        let (file, made) = opened.map_err(|error| format!("cannot write {}: {error}", path_name(path)))?;
        (output, destination) = (Output::to(Some(file)), Some(made));
    }
    let export = Export { files, flags, writing, settings: &settings, format };
    let passes = if matches!(columns, Columns::Stable) { 2 } else { 1 };
    Ok(Report::over(files, passes, output, |report| {
        let schema = match columns {
            Columns::None => None,
            Columns::Fields(schema) => Some(schema),
            Columns::Stable => match export.find_shape(report)? {
                Ok(schema) => Some(schema),
                Err(error) => {
                    return report
                        .refuse(&format!("{error}; `saxifrage paths` lists what `--field` can take"));
                }
            },
        };
        let has_matched = export.write(schema, report)?;
        // A mistyped input must not replace a good output with an empty one.
        match destination.filter(|_| has_matched || !report.has_failed()) {
            Some(destination) => destination.commit(),
            None => Ok(()),
        }
    }))
}

fn check(
    files: &[PathBuf],
    flags: &Records,
    writing: &Writing,
    format: Format,
    columns: &Columns,
) -> Result<(), String> {
    let (is_stable, stream) =
        (matches!(columns, Columns::Stable), files.iter().find(|path| input::is_stream(path)));
    let mistake = match stream {
        _ if flags.follow && files.len() > 1 => "--follow takes one file",
        _ if flags.follow && flags.range.as_ref().is_some_and(|range| range.end < u64::MAX) => {
            "--follow has no end, so its range has none: give --range START.."
        }
        _ if flags.follow && format.is_binary() => "--follow has no end, so it needs a text format",
        _ if flags.follow && writing.output().is_some() => {
            "--follow has no end at which --output would appear; redirect it with `>`"
        }
        _ if flags.follow && is_stable => {
            "--follow has no end at which a stable shape would be known; pick columns with --field"
        }
        Some(path) if is_stable => {
            let name = path_name(path);
            return Err(format!(
                "a stable shape takes two passes, and the pipe `{name}` cannot be read twice; pick columns with --field"
            ));
        }
        _ if format.is_binary() && writing.output().is_none() && io::stdout().is_terminal() => {
            "this format is not for a terminal; give --output"
        }
        _ => return Ok(()),
    };
    Err(mistake.to_owned())
}

struct Export<'a> {
    files: &'a [PathBuf],
    flags: &'a Records,
    writing: &'a Writing,
    settings: &'a Settings,
    format: Format,
}

impl Export<'_> {
    /// It says nothing of the files' faults, which the second pass meets too.
    fn find_shape(&self, report: &mut Report) -> io::Result<Result<Schema, SchemaError>> {
        let mut pass = Pass::new(self.flags, self.settings, &Form::Shape, Gathered::default());
        match report.quietly(|report| pass.read(self.files, report)) {
            Ok(_) => Ok(pass.gathered.shape.schema(self.writing.infer_types)),
            Err(error) => error.downcast().map(Err),
        }
    }

    /// Tells whether there was a record.
    fn write(&self, schema: Option<Schema>, report: &mut Report) -> io::Result<bool> {
        #[cfg_attr(not(feature = "parquet"), allow(unused_mut))]
        let mut gathered = Gathered::default();
        let form = match (self.format, schema) {
            (Format::Xml, _) => Form::Xml,
            (_, None) => Form::Json,
            (Format::Csv, Some(schema)) => Form::Csv { schema, raw_cells: self.writing.raw_cells },
            #[cfg(feature = "parquet")]
            (Format::Parquet | Format::Arrow, Some(schema)) => {
                use crate::columnar::Columnar;
                let begin = if self.format == Format::Parquet { Columnar::parquet } else { Columnar::arrow };
                gathered.file = Some(begin(
                    report.output.stream()?,
                    saxifrage::table::BatchBuilder::new(&schema).schema(),
                )?);
                Form::Batches(schema)
            }
            (_, Some(schema)) => Form::JsonRows(schema),
        };
        if let Maker::Text(encoder) = Maker::new(&form) {
            encoder.header(&mut report.output.lines);
        }
        let mut pass = Pass::new(self.flags, self.settings, &form, gathered);
        let has_matched = pass.read(self.files, report)?;
        #[cfg(feature = "parquet")]
        pass.gathered.file.take().map(|file| file.finish()).transpose()?;
        if let Some(schema) = form.schema() {
            let notes = &mut pass.gathered.notes;
            if notes.has_unmatched() {
                report.quietly(|report| self.look_around(schema, notes, report))?;
            }
            report.warn_of_all(&pass.gathered.new_warnings(schema))?;
        }
        Ok(has_matched)
    }

    /// Reads a first record again with all that its ancestors hold, for paths to suggest.
    fn look_around(&self, schema: &Schema, notes: &mut Notes, report: &mut Report) -> io::Result<()> {
        let Some(path) = self.files.iter().find(|path| !input::is_stream(path)) else { return Ok(()) };
        let looked = report.each_document(path, Pace::Steady, self.settings, |_, input| {
            let options = self.settings.options_for(path);
            if let Ok(Some(record)) =
                saxifrage::Records::with_options(input, self.flags.selector(), options).next_record()
            {
                notes.suggest_from(schema, &record);
            }
            // Only an error ends the walk over a zip's members.
            Err(io::ErrorKind::Interrupted.into())
        });
        looked.or_else(|error| if error.kind() == io::ErrorKind::Interrupted { Ok(()) } else { Err(error) })
    }
}
