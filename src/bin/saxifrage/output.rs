//! Buffered standard output, kept in order with the messages and clear of the progress bar.

use std::io::{self, IsTerminal, Write};

use crate::progress::Progress;
use crate::terminal;

const FLUSH_SIZE: usize = 64 << 10;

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
        if self.lines.is_empty() {
            return Ok(());
        }
        let write = || {
            let mut stdout = io::stdout().lock();
            stdout.write_all(&self.lines).and_then(|()| stdout.flush())
        };
        let written = if self.on_terminal { self.progress.aside(write) } else { write() };
        self.lines.clear();
        self.lines.shrink_to(16 * FLUSH_SIZE);
        written
    }

    /// Writes to standard error, after the output so far.
    pub fn tell(&mut self, message: &[String]) -> io::Result<()> {
        self.flush()?;
        self.progress.aside(|| message.iter().for_each(|line| terminal::tell(line)));
        Ok(())
    }
}
