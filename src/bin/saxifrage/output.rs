//! Buffered standard output, kept in order with the messages and clear of the progress bar.

use std::io::{self, IsTerminal, Write};

use crate::progress::Progress;
use crate::terminal;

pub const FLUSH_SIZE: usize = 64 << 10;

pub struct Output {
    /// Whole lines that are not written yet.
    pub lines: Vec<u8>,
    pub progress: Progress,
    on_terminal: bool,
}

impl Output {
    pub fn new() -> Self {
        Self { lines: Vec::new(), progress: Progress::new(), on_terminal: io::stdout().is_terminal() }
    }

    #[inline]
    pub fn flush_if_full(&mut self) -> io::Result<()> {
        if self.lines.len() >= FLUSH_SIZE { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        let written = self.write(&self.lines);
        self.lines.clear();
        self.lines.shrink_to(16 * FLUSH_SIZE);
        written
    }

    /// Writes whole lines at once, past the buffer.
    pub fn write(&self, lines: &[u8]) -> io::Result<()> {
        if lines.is_empty() {
            return Ok(());
        }
        let write = || {
            let mut stdout = io::stdout().lock();
            stdout.write_all(lines).and_then(|()| stdout.flush())
        };
        if self.on_terminal { self.progress.aside(write) } else { write() }
    }

    /// Writes to standard error, after the output so far.
    pub fn tell(&mut self, message: &[String]) -> io::Result<()> {
        self.flush()?;
        self.progress.aside(|| message.iter().for_each(|line| terminal::tell(line)));
        Ok(())
    }
}
