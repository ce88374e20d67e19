//! The `check` command.

use std::io;
use std::path::{Path, PathBuf};

use saxifrage::{Event, Reader};

use crate::input::{Input, Pace};
use crate::report::{Report, Status};
use crate::settings::Settings;

pub fn run(files: &[PathBuf], settings: &Settings) -> Status {
    let statuses = files.iter().map(|path| Report::on(path, |report| check(path, settings, report)));
    statuses.fold(Status::Read, Status::max)
}

fn check(path: &Path, settings: &Settings, report: &mut Report) -> io::Result<()> {
    report.each_document(path, Pace::Steady, settings, |report, input| {
        check_document(settings.reader(input, path), settings, report)
    })
}

fn check_document(
    mut reader: Reader<&mut Input>,
    settings: &Settings,
    report: &mut Report,
) -> io::Result<()> {
    loop {
        let step = match reader.next_event() {
            Ok(None) => return Ok(()),
            // Skipping checks as much as reading, but builds no events.
            Ok(Some(Event::Start(_))) if !settings.has_notices => reader.skip_element(),
            Ok(Some(event)) => Ok(report.notice(&event)?),
            Err(error) => Err(error),
        };
        if let Err(error) = step {
            return report.error(&error);
        }
    }
}
