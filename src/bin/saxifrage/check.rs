//! The `check` command.

use std::io;
use std::path::{Path, PathBuf};

use saxifrage::Event;

use crate::input::Pace;
use crate::report::{Report, Status};
use crate::settings::Settings;

pub fn run(files: &[PathBuf], settings: &Settings) -> Status {
    let statuses = files.iter().map(|path| Report::on(path, |report| check(path, settings, report)));
    statuses.fold(Status::Read, Status::max)
}

fn check(path: &Path, settings: &Settings, report: &mut Report) -> io::Result<()> {
    let Some(mut reader) = report.open(path, Pace::Steady, settings)? else { return Ok(()) };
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
