//! `--follow`: the records of whichever files have had a name, across truncation and rotation.

mod copy;
mod log;
mod missed;
mod successors;
mod tail;
mod zeros;

use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::{Duration, Instant, SystemTime};

pub use log::Content;
use log::Log;
use missed::Missed;
use same_file::Handle;
use saxifrage::{Found, Records, RepairKind, Selector};
use tail::{Pause, Tail};

use crate::pipe;
use crate::report::Report;
use crate::settings::Settings;
use crate::terminal::path_name;

const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Once a file has a successor and has been quiet so long, a record that it ends in has been cut.
const PATIENCE: Duration = Duration::from_secs(3);

/// Once it has been quiet so long, no writer is taken to have it open.
const LINGERING: Duration = Duration::from_secs(60);

const RESTART: &str = "truncated or replaced; reading it from the start";

/// What the command does with the records.
pub trait Consumer {
    fn report(&mut self) -> &mut Report;

    fn prepare(&self, records: &mut Records<Content>);

    /// Tells whether to go on.
    fn take(&mut self, found: saxifrage::Result<Found<'_>>) -> io::Result<bool>;

    /// All that has been written so far has been taken.
    fn catch_up(&mut self) -> io::Result<()>;
}

/// Why following ends.
enum Stop {
    /// A fault, which has been reported.
    Fault,
    Input(io::Error),
    Output(io::Error),
}

/// Whether `path` names what can be followed. Anything else is just read to its end.
pub fn is_possible(path: &Path) -> bool {
    path.as_os_str() != "-" && path.is_file()
}

pub struct Follower<'a, C> {
    pub path: &'a Path,
    pub selector: &'a Selector,
    pub settings: &'a Settings,
    pub recovers: bool,
    /// The offset from which the records of the first file are wanted.
    pub from: u64,
    pub consumer: &'a mut C,
}

impl<C: Consumer> Follower<'_, C> {
    /// Returns at a fault. An error is a failure to write the output.
    pub fn run(mut self) -> io::Result<()> {
        self.consumer.report().tell_each_repair();
        let Err(stop) = self.follow();
        match stop {
            Stop::Fault => Ok(()),
            Stop::Input(error) => self.consumer.report().unreadable(&error),
            Stop::Output(error) => Err(error),
        }
    }

    fn follow(&mut self) -> Result<std::convert::Infallible, Stop> {
        // The oldest first.
        let mut logs = vec![Log::new(successors::open(self.path).map_err(Stop::Input)?)];
        let successors = successors::watch(self.path, &logs[0].handle, POLL_INTERVAL).map_err(Stop::Input)?;
        let missed = &mut Missed::new(self.path);
        if logs[0].file().and_then(|file| file.metadata()).map_err(Stop::Input)?.len() < self.from {
            self.warn(RESTART)?;
            self.from = 0;
        }
        loop {
            let looked = SystemTime::now();
            let is_idle = self.read_all(&mut logs, missed)?;
            for successor in successors.try_iter() {
                missed.note_change();
                self.take_successor(&mut logs, successor)?;
            }
            if is_idle || logs.last().is_some_and(|last| last.records.is_some()) {
                for file in missed.take(self.path, &logs, looked) {
                    let file = path_name(&file);
                    self.lose(format!("{file} seems to have been rotated away before it could be read"))?;
                }
            }
            if is_idle {
                self.retire(&mut logs, missed)?;
                self.consumer.catch_up().and_then(|()| pipe::idle(POLL_INTERVAL)).map_err(Stop::Output)?;
            }
        }
    }

    fn take_successor(&mut self, logs: &mut Vec<Log>, successor: io::Result<Handle>) -> Result<(), Stop> {
        match successor {
            Ok(handle) => {
                logs.iter_mut().for_each(|log| log.has_name = log.handle == handle);
                match logs.iter_mut().find(|log| log.has_name) {
                    Some(named) => named.outlived = None,
                    None => logs.push(Log::new(handle)),
                }
            }
            Err(error) => {
                let why =
                    format!("the file that now has this name cannot be read, and is tried again: {error}");
                self.consumer.report().unreadable(&io::Error::other(why)).map_err(Stop::Output)?;
            }
        }
        Ok(())
    }

    /// Reads each log once those before it are idle, and tells whether all are.
    fn read_all(&mut self, logs: &mut [Log], missed: &mut Missed) -> Result<bool, Stop> {
        // Asked first, so that what was written to an older file before that is read before it.
        let starts =
            logs.iter_mut().map(Log::fresh_start).collect::<io::Result<Vec<_>>>().map_err(Stop::Input)?;
        for (index, start) in starts.into_iter().enumerate() {
            let (older, [log, ..]) = logs.split_at_mut(index) else { break };
            if let Some(start) = start {
                missed.note_change();
                for old in older.iter_mut().filter(|old| !old.has_name) {
                    old.outlived.get_or_insert_with(Instant::now);
                }
                let earlier = older.iter().rev().find_map(|old| old.records.as_ref());
                if earlier.is_some() {
                    self.warn(RESTART)?;
                }
                (log.records, log.is_at_seam) =
                    (Some(self.begin(log, start, earlier)?), earlier.is_some() || start > 0);
            }
            if !self.read(log, missed)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn begin(
        &self,
        log: &Log,
        start: u64,
        earlier: Option<&Records<Content>>,
    ) -> Result<Records<Content>, Stop> {
        let tail = Tail::new(log.file().map_err(Stop::Input)?, self.path, start);
        let (content, mut options) =
            (Content::new(tail, self.settings.is_lenient), self.settings.options_for(self.path));
        if (earlier.is_some() || start > 0) && !self.settings.is_lenient {
            // It may begin with the rest of a record, which must not end the run.
            options = options.recover(self.selector.clone());
        }
        let mut records = match earlier {
            Some(earlier) => Records::continuing(content, earlier, options),
            None => Records::with_options(content, self.selector.clone(), options),
        };
        self.consumer.prepare(&mut records);
        if earlier.is_none() && self.from > 0 {
            records.set_range(self.from..);
        }
        Ok(records)
    }

    /// Takes what `log` has for now, and tells whether that was all.
    fn read(&mut self, log: &mut Log, missed: &mut Missed) -> Result<bool, Stop> {
        let mut settled_at = None;
        while let Some(records) = &mut log.records {
            let found = match records.next_found().transpose().ok_or(Stop::Fault)? {
                Err(error) if error.is_would_block() => None,
                found => Some(found),
            };
            if let Some(found) = found {
                let is_fatal =
                    found.is_err() && !(self.recovers || self.settings.is_lenient || log.is_at_seam);
                log.is_at_seam &= !matches!(found, Ok(Found::Record(_)));
                if !self.consumer.take(found).map_err(Stop::Output)? || is_fatal {
                    return Err(Stop::Fault);
                }
                continue;
            }
            self.consumer.report().skipped_junk(records.get_mut().take_junk()).map_err(Stop::Output)?;
            let (pause, offset) = (records.get_ref().tail().pause, records.get_ref().tail().offset());
            match pause {
                Pause::Busy => return Ok(false),
                Pause::Idle if settled_at.replace(offset) == Some(offset) => break,
                Pause::Idle => records.settle(),
                Pause::Truncated => self.warn(RESTART)?,
                Pause::Restarted { start, is_news } => {
                    missed.note_change();
                    self.restart(log, start, missed)?;
                    if is_news {
                        self.warn(RESTART)?;
                    }
                    if start > offset {
                        self.lose(format!(
                            "bytes {offset}..{start} were truncated before they could be read"
                        ))?;
                    }
                }
            }
        }
        Ok(true)
    }

    /// Ends the reader of `log`, which reports what that cuts, and begins another at `start`.
    fn restart(&mut self, log: &mut Log, start: u64, missed: &mut Missed) -> Result<(), Stop> {
        missed.remember(log.head());
        let next = self.begin(log, start, log.records.as_ref())?;
        log.is_at_seam = true;
        let Some(mut old) = log.records.replace(next) else { return Ok(()) };
        old.get_mut().end();
        while let Some(found) = old.next_found().transpose() {
            // A log that is rotated has not always closed its root.
            let is_open_root = match &found {
                Ok(Found::Repair(repair)) => repair.kind() == RepairKind::UnclosedElement,
                Ok(_) => false,
                Err(error) => {
                    error.kind() == saxifrage::ErrorKind::UnclosedElement
                        && error.skipped().is_none_or(|lost| lost.is_empty())
                }
            };
            if !is_open_root && !self.consumer.take(found).map_err(Stop::Output)? {
                return Err(Stop::Fault);
            }
        }
        Ok(())
    }

    /// Ends the logs that have a successor and have gone quiet, and in time lets go of them.
    fn retire(&mut self, logs: &mut Vec<Log>, missed: &mut Missed) -> Result<(), Stop> {
        let quiet = |log: &Log| {
            let grew = log.tail().map(|tail| tail.grew);
            log.outlived.map_or(Duration::ZERO, |outlived| grew.unwrap_or(outlived).max(outlived).elapsed())
        };
        for log in logs.iter_mut().filter(|log| quiet(log) > PATIENCE) {
            if let Some(end) = log.tail().map(Tail::offset).filter(|&end| log.ended_at != Some(end)) {
                log.ended_at = Some(end);
                self.restart(log, end, missed)?;
            }
        }
        logs.retain(|log| quiet(log) < LINGERING);
        Ok(())
    }

    fn warn(&mut self, message: &str) -> Result<(), Stop> {
        self.consumer.report().warn(message).map_err(Stop::Output)
    }

    fn lose(&mut self, why: String) -> Result<(), Stop> {
        self.consumer.report().unreadable(&io::Error::new(ErrorKind::InvalidData, why)).map_err(Stop::Output)
    }
}
