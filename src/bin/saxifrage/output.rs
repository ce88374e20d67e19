//! Buffered output, kept in order with the messages and clear of the progress bar.

use std::fs::File;
use std::io::{self, IsTerminal, Write};

use crate::progress::Progress;
use crate::{pipe, terminal};

pub const FLUSH_SIZE: usize = 64 << 10;

pub struct Output {
    /// Whole lines that are not written yet.
    pub lines: Vec<u8>,
    pub progress: Progress,
    /// Whether messages are dropped.
    pub is_quiet: bool,
    /// `None` for standard output.
    file: Option<File>,
    on_terminal: bool,
}

impl Output {
    pub fn new() -> Self {
        Self::to(None)
    }

    pub fn to(file: Option<File>) -> Self {
        let on_terminal = file.as_ref().map_or_else(|| io::stdout().is_terminal(), File::is_terminal);
        Self { lines: Vec::new(), progress: Progress::new(), is_quiet: false, file, on_terminal }
    }

    /// For a format that has no lines.
    #[cfg(feature = "parquet")]
    pub fn stream(&self) -> io::Result<Box<dyn Write + Send>> {
        Ok(match &self.file {
            Some(file) => Box::new(file.try_clone()?),
            None => Box::new(pipe::stdout()),
        })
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
        let write = |lines: &[u8]| match self.file.as_ref() {
            Some(mut file) => file.write_all(lines),
            None => {
                let mut stdout = pipe::stdout();
                stdout.write_all(lines).and_then(|()| stdout.flush())
            }
        };
        match self.on_terminal {
            true => self.progress.aside(|| write(terminal::without_controls(lines).as_bytes())),
            false => write(lines),
        }
    }

    /// Writes to standard error, after the output so far.
    pub fn tell(&mut self, message: &[String]) -> io::Result<()> {
        self.flush()?;
        if !self.is_quiet {
            self.progress.aside(|| message.iter().for_each(|line| terminal::tell(line)));
        }
        Ok(())
    }
}
