//! The `paths` command: what is in a file, and how to get it out.

use std::io::{self, Write};
use std::path::PathBuf;

use saxifrage::Reader;
use saxifrage::table::{PathSummary, Survey};
use unicode_width::UnicodeWidthStr;

use crate::input::{Input, Pace};
use crate::json::Object;
use crate::output::Output;
use crate::report::{Report, Status};
use crate::settings::Settings;
use crate::terminal::{self, path_name};

/// Longer paths stick out of their column.
const PATH_WIDTH: usize = 72;

/// `flags` are those that were needed to read the files, for the command that is suggested.
pub fn run(files: &[PathBuf], as_json: bool, flags: &[String], settings: &Settings) -> Status {
    Report::over(files, 1, Output::new(), |report| {
        let mut survey = Survey::new();
        for path in files {
            report.file(path, |report| {
                report.each_document(path, Pace::Steady, settings, |report, input| {
                    count(settings.reader(input, path), &mut survey, report)
                })
            })?;
        }
        report.output.progress.clear();
        if as_json {
            json_lines(&survey, &mut report.output)?;
        } else if let Some(record) = survey.likely_record() {
            table(&survey, &mut report.output)?;
            let words = command(&survey, record, flags, files);
            let advice =
                format!("The likely record is {} ({} in all). To read it:", record.path(), record.count());
            writeln!(report.output.lines, "\n{}\n\n  {}", terminal::safe(&advice), words.join(" "))?;
        }
        match survey.left_out() {
            0 => report.output.flush(),
            count => report.output.tell(&[format!("{count} elements and attributes are not listed: their paths are too deep, too long or too many")]),
        }
    })
}

fn count(mut reader: Reader<&mut Input>, survey: &mut Survey, report: &mut Report) -> io::Result<()> {
    loop {
        match reader.next_event() {
            Ok(Some(event)) => {
                survey.add(event);
                report.notice(&event)?;
            }
            Ok(None) => break,
            Err(error) => report.error(&error)?,
        }
    }
    survey.end_document();
    Ok(())
}

fn json_lines(survey: &Survey, output: &mut Output) -> io::Result<()> {
    for path in survey.paths() {
        Object::new(&mut output.lines, "path", &path.path())
            .number("count", path.count())
            .number("max_per_parent", path.max_per_parent())
            .optional("type", path.type_name())
            .optional("sample", path.sample())
            .close();
        output.lines.push(b'\n');
        output.flush_if_full()?;
    }
    Ok(())
}

fn table(survey: &Survey, output: &mut Output) -> io::Result<()> {
    let width = survey.paths().map(|path| path.path().width()).fold("PATH".len(), usize::max).min(PATH_WIDTH);
    let digits = survey.paths().map(|path| path.count().to_string().len()).fold("COUNT".len(), usize::max);
    let rows = survey.paths().map(|path| {
        let sample = path.sample().unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ");
        let type_name = path.type_name().unwrap_or_default().to_owned();
        [path.path(), path.count().to_string(), path.max_per_parent().to_string(), type_name, sample]
    });
    let head = ["PATH", "COUNT", "MOST", "TYPE", "SAMPLE"].map(str::to_owned);
    for [path, count, most, type_name, sample] in [head].into_iter().chain(rows) {
        let gap = " ".repeat(width.saturating_sub(path.width()));
        let line = format!("{path}{gap}  {count:>digits$}  {most:>digits$}  {type_name:9}  {sample}");
        writeln!(output.lines, "{}", terminal::safe(line.trim_end()))?;
        output.flush_if_full()?;
    }
    Ok(())
}

/// The words of a `records` command, quoted for a POSIX shell.
fn command(survey: &Survey, record: PathSummary<'_>, flags: &[String], files: &[PathBuf]) -> Vec<String> {
    let path = record.path();
    let name = path.rsplit('/').next().unwrap_or_default();
    // An element of that name inside a record is a part of it.
    let (inside, ending) = (format!("{path}/"), format!("/{name}"));
    let is_rival = |other: String| other != path && other.ends_with(&ending) && !other.starts_with(&inside);
    let choice = if survey.paths().map(|other| other.path()).any(is_rival) {
        ["--select", &path]
    } else {
        ["--element", name]
    };
    let mut words: Vec<String> =
        ["saxifrage", "records"].into_iter().chain(choice).map(str::to_owned).collect();
    words.extend_from_slice(flags);
    for field in record.likely_fields() {
        words.extend(["--field".to_owned(), without_default_type(&field.to_string())]);
    }
    let names = files.iter().map(|file| path_name(file));
    words.extend(
        names.map(|name| if name.len() > 1 && name.starts_with('-') { format!("./{name}") } else { name }),
    );
    words.iter().map(|word| quoted(&terminal::safe(word))).collect()
}

fn without_default_type(field: &str) -> String {
    let (column, path) = field.split_at(field.find('=').unwrap_or(0));
    column.replacen(":string", "", 1) + path
}

fn quoted(word: &str) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./:=@,+".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
