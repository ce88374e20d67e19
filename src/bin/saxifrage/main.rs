//! The `saxifrage` command: checks XML, or turns it into JSON lines and tables.

#![forbid(unsafe_code)]

mod args;
mod check;
#[cfg(feature = "parquet")]
mod columnar;
mod convert;
mod destination;
mod entities;
mod events;
mod export;
mod follow;
mod format;
mod input;
mod json;
mod manual;
mod output;
mod paths;
mod pipe;
mod progress;
mod records;
mod report;
mod rows;
mod settings;
mod terminal;

use std::io::Write;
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
            let mut stdout = pipe::stdout();
            let written = stdout.write_all(help.to_string().as_bytes()).and_then(|()| stdout.flush());
            Status::Read.after_writing(written)
        }
    };
    ExitCode::from(status as u8)
}

/// An error is a mistake in the flags, in words.
fn run(command: Command) -> Result<Status, String> {
    Ok(match command {
        Command::Check { files, common } => check::run(&files, &Settings::new(common)?),
        Command::Events { file, common } => events::run(&file, &Settings::new(common)?),
        Command::Paths { files, json, common } => {
            paths::run(&files, json, &common.words(), &Settings::new(common)?)
        }
        Command::Completions { shell } => manual::completions(shell),
        Command::Man => manual::man(),
        Command::Records { files, records, writing, common } => {
            export::run(&files, &records, &writing, Settings::new(common)?)?
        }
    })
}
