//! Streams that can keep us waiting, and that another process may have left in non-blocking mode.

use std::io::{self, ErrorKind, Read, Write};
use std::time::{Duration, Instant};

use system::{Stream, await_room, has_input};
pub use system::{idle, stdin, stdout};

/// How long finished records may wait for a batch to fill.
const BATCH_WAIT: Duration = Duration::from_millis(50);

/// What happens when the input has nothing to give yet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// The read waits.
    Steady,
    /// Before each read that waits comes one `WouldBlock`, so that the caller can flush.
    Pausing,
    /// Like `Pausing`, for an input that is not expected to end.
    Following,
    /// Whenever the reads have waited [`BATCH_WAIT`] in all, one times out.
    Batching,
}

/// A file, a pipe, a socket or a terminal to read from.
pub struct Source<R> {
    stream: R,
    pace: Pace,
    has_paused: bool,
    waited: Duration,
}

impl<R: Stream> Source<R> {
    pub fn new(stream: R, pace: Pace) -> Self {
        Self { stream, pace, has_paused: false, waited: Duration::ZERO }
    }

    /// The error that is due before the next read.
    fn pause(&mut self) -> Option<ErrorKind> {
        match self.pace {
            Pace::Steady => None,
            Pace::Pausing | Pace::Following => {
                self.has_paused =
                    !self.has_paused && has_input(&self.stream, Some(Duration::ZERO)) != Some(true);
                self.has_paused.then_some(ErrorKind::WouldBlock)
            }
            Pace::Batching if has_input(&self.stream, Some(Duration::ZERO)) != Some(false) => None,
            Pace::Batching => {
                let began = Instant::now();
                let has_come =
                    has_input(&self.stream, Some(BATCH_WAIT.saturating_sub(self.waited))) == Some(true);
                self.waited = if has_come { self.waited + began.elapsed() } else { Duration::ZERO };
                (!has_come).then_some(ErrorKind::TimedOut)
            }
        }
    }
}

impl<R: Read + Stream> Read for Source<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(pause) = self.pause() {
            return Err(pause.into());
        }
        loop {
            match self.stream.read(buffer) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => has_input(&self.stream, None),
                // The command sets no timeout, so this is the system's last word.
                Err(error) if error.kind() == ErrorKind::TimedOut => return Err(io::Error::other(error)),
                read => return read,
            };
        }
    }
}

/// Writes to a stream, and waits while that is full.
pub struct Sink<W>(W);

impl<W: Write + Stream> Write for Sink<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            match self.0.write(bytes) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => await_room(&self.0),
                written => return written,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub fn stderr() -> impl Write {
    Sink(io::stderr().lock())
}

#[cfg(unix)]
mod system {
    use std::fs::File;
    use std::io::{self, Read, Write};
    pub(super) use std::os::fd::AsFd as Stream;
    use std::time::Duration;

    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    /// Without the standard library's buffer, in which `poll` would not see what waits.
    pub fn stdin() -> io::Result<impl Read + Stream + Send> {
        io::stdin().as_fd().try_clone_to_owned().map(File::from)
    }

    /// Unbuffered. The standard library's own handle takes a descriptor that is not open for writing
    /// as one that discards.
    pub fn stdout() -> impl Write + Send {
        super::Sink(Descriptor(io::stdout()))
    }

    struct Descriptor(io::Stdout);

    impl Stream for Descriptor {
        fn as_fd(&self) -> std::os::fd::BorrowedFd<'_> {
            self.0.as_fd()
        }
    }

    impl Write for Descriptor {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            Ok(rustix::io::write(&self.0, bytes)?)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    /// What has happened of `wanted` and of the faults, which need not be asked for.
    fn events(stream: &impl Stream, wanted: PollFlags, limit: Option<Duration>) -> PollFlags {
        let mut asked = [PollFd::new(stream, wanted)];
        // After a failure, the read or write that follows tells what is wrong.
        let _ = poll(&mut asked, limit.and_then(|limit| Timespec::try_from(limit).ok()).as_ref());
        asked[0].revents()
    }

    /// Whether a read will not wait, after waiting for that up to `limit`.
    pub(super) fn has_input(stream: &impl Stream, limit: Option<Duration>) -> Option<bool> {
        Some(!events(stream, PollFlags::IN, limit).is_empty())
    }

    pub(super) fn await_room(stream: &impl Stream) {
        events(stream, PollFlags::OUT, None);
    }

    /// Sleeps, and fails as a write would if the reader of standard output has gone.
    pub fn idle(time: Duration) -> io::Result<()> {
        std::thread::sleep(time);
        let faults = events(&io::stdout(), PollFlags::OUT, Some(Duration::ZERO));
        if faults.intersects(PollFlags::ERR | PollFlags::HUP) {
            Err(io::ErrorKind::BrokenPipe.into())
        } else {
            Ok(())
        }
    }
}

/// Where a stream cannot be asked, any read may have to wait.
#[cfg(not(unix))]
mod system {
    use std::io::{self, Read, Write};
    pub(super) use std::marker::Sized as Stream;
    use std::time::Duration;

    pub fn stdin() -> io::Result<impl Read + Send> {
        Ok(io::stdin())
    }

    pub fn stdout() -> impl Write + Send {
        super::Sink(io::stdout())
    }

    pub(super) fn has_input(stream: &impl Stream, limit: Option<Duration>) -> Option<bool> {
        if limit.is_none() {
            await_room(stream);
        }
        None
    }

    pub fn idle(time: Duration) -> io::Result<()> {
        std::thread::sleep(time);
        Ok(())
    }

    pub(super) fn await_room(_: &impl Stream) {
        std::thread::sleep(Duration::from_millis(5));
    }
}
