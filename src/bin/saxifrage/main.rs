//! The `saxifrage` command: checks XML, or turns it into JSON lines.

#![forbid(unsafe_code)]

mod args;
mod check;
mod convert;
mod entities;
mod events;
mod input;
mod json;
mod output;
mod progress;
mod record;
mod records;
mod report;
mod settings;
mod terminal;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use args::Command;
use report::Status;
use settings::Settings;

fn main() -> ExitCode {
    let status = match Command::try_parse() {
        Ok(command) => run(command).unwrap_or_else(|mistake| {
            terminal::tell(&format!("error: {mistake}"));
            Status::Failed
        }),
        Err(error) if error.use_stderr() => {
            // The message quotes arguments, and those may be file names that a pattern matched.
            error.to_string().lines().for_each(terminal::tell);
            Status::Failed
        }
        Err(help) => {
            let _ = write!(io::stdout(), "{help}");
            Status::Read
        }
    };
    ExitCode::from(status as u8)
}

/// An error is a mistake in the flags, in words.
fn run(command: Command) -> Result<Status, String> {
    Ok(match command {
        Command::Check { files, common } => check::run(&files, &Settings::new(common)?),
        Command::Events { file, common } => events::run(&file, &Settings::new(common)?),
        Command::Records { file, records, common } => records::run(&file, &records, Settings::new(common)?),
    })
}
