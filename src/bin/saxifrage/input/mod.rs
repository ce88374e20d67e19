//! The bytes of a file or of standard input, decompressed.

mod follow;
mod format;

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::time::Duration;

use follow::Followed;
pub use follow::await_file;
pub use format::is_bad_content;

use crate::progress::Progress;

/// What happens when the input has nothing to give yet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// The read waits.
    Steady,
    /// Before each read that may wait comes one `WouldBlock`, so that the caller can flush.
    Pausing,
    /// Like `Pausing`, and a regular file ends only when it is truncated or replaced.
    Following,
}

pub struct Input {
    bytes: Box<dyn Read + Send>,
    pauses: bool,
    has_paused: bool,
    followed: bool,
    ended: bool,
}

impl Input {
    pub fn open(path: &Path, pace: Pace, progress: &Progress) -> io::Result<Self> {
        let (mut may_wait, mut followed) = (true, false);
        let raw: Box<dyn Read + Send> = if path.as_os_str() == "-" {
            let stdin = io::stdin();
            let is_endless = stdin.is_terminal() || pace == Pace::Following;
            if is_endless { Box::new(Patient(stdin)) } else { progress.watch(Patient(stdin), None) }
        } else {
            let file = File::open(path)?;
            let metadata = file.metadata()?;
            followed = metadata.is_file() && pace == Pace::Following;
            may_wait = followed || !metadata.is_file();
            if followed {
                Box::new(Followed::new(file, path)?)
            } else {
                progress.watch(file, metadata.is_file().then_some(metadata.len()))
            }
        };
        let pauses = may_wait && pace != Pace::Steady;
        Ok(Self { bytes: format::unpack(raw)?, pauses, has_paused: false, followed, ended: false })
    }

    pub fn is_followed(&self) -> bool {
        self.followed
    }

    /// Whether a followed file has been read up to its truncation or replacement.
    pub fn is_superseded(&self) -> bool {
        self.followed && self.ended
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.has_paused = self.pauses && !self.has_paused;
        if self.has_paused {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        let len = self.bytes.read(buffer)?;
        self.ended = len == 0;
        Ok(len)
    }
}

/// Waits for a source that another process has left in non-blocking mode.
struct Patient<R>(R);

impl<R: Read> Read for Patient<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.0.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    std::thread::sleep(Duration::from_millis(5));
                }
                read => return read,
            }
        }
    }
}
