//! The `records` command.

use std::io;
use std::path::Path;

use saxifrage::{Context, EntityKind, EntityRef, Error, ErrorKind, Event, Reader, Selector};

use crate::args::Records;
use crate::input::{self, Input, Pace};
use crate::record::Builder;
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
        let builder = Builder::new(settings.record_size);
        let (has_matched, has_skipped_entity) = (false, false);
        Conversion { flags, settings, selector, builder, report, has_matched, has_skipped_entity }.run(path)
    })
}

struct Conversion<'a> {
    flags: &'a Records,
    settings: Settings,
    selector: Selector,
    builder: Builder,
    report: &'a mut Report,
    has_matched: bool,
    has_skipped_entity: bool,
}

impl Conversion<'_> {
    fn run(&mut self, path: &Path) -> io::Result<()> {
        let pace = if self.flags.follow { Pace::Following } else { Pace::Pausing };
        while let Some(mut reader) = self.report.open(path, pace, &self.settings)? {
            self.convert(&mut reader)?;
            if !reader.get_ref().is_superseded() {
                break;
            }
            self.builder.discard();
            self.report.warn("truncated or replaced; reading it from the start")?;
            input::await_file(path);
        }
        if !self.has_matched && self.report.is_clean() {
            self.report.warn("no element matches")?;
        }
        Ok(())
    }

    fn convert(&mut self, reader: &mut Reader<Input>) -> io::Result<()> {
        loop {
            let (event, context) = match reader.next_with_context() {
                Ok(Some(next)) => next,
                Ok(None) => return Ok(()),
                Err(error) => {
                    self.error(&error, reader.get_ref())?;
                    continue;
                }
            };
            match event {
                Event::Start(_) if !self.builder.is_open() => {
                    if !context.matches(&self.selector) {
                        continue;
                    }
                    self.has_matched = true;
                }
                Event::SkippedEntity(entity) => self.skipped_entity(entity, context)?,
                _ => self.report.notice(&event)?,
            }
            if self.builder.push(&event, &mut self.report.output.lines).is_err() {
                self.too_large(context)?;
                if !self.flags.recover {
                    return Ok(());
                }
                self.report.count_skipped_record();
            }
            self.report.output.flush_if_full()?;
        }
    }

    #[cold]
    fn error(&mut self, error: &Error, input: &Input) -> io::Result<()> {
        if error.is_would_block() {
            return self.report.error(error);
        }
        let between_records =
            !self.builder.is_open() && matches!(error.kind(), ErrorKind::NoRoot | ErrorKind::UnclosedElement);
        self.builder.discard();
        // A log that is rotated has not always closed its root.
        if between_records && input.is_superseded() { Ok(()) } else { self.report.error(error) }
    }

    #[cold]
    fn too_large(&mut self, context: Context<'_>) -> io::Result<()> {
        let limit = self.settings.record_size;
        let message =
            format!("a record passes the limit `record-size` of {limit}; raise it with `--limit record-size=N`");
        self.report.fault_at(context.position(), &message)
    }

    /// The JSON has no place to show that text is missing.
    #[cold]
    fn skipped_entity(&mut self, entity: &EntityRef<'_>, context: Context<'_>) -> io::Result<()> {
        if entity.kind() != EntityKind::General || std::mem::replace(&mut self.has_skipped_entity, true) {
            return Ok(());
        }
        let name: String = entity.name().chars().take(80).collect();
        let message = format!(
            "`&{name};` is left out, as is any other entity that was not read; \
             to read them, turn on `--external` or give `--dtd`"
        );
        self.report.warn_at(context.position(), &message)
    }
}
