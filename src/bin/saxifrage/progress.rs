//! The progress bar, which shows only on a terminal and only for a long input.

use std::io::{self, IsTerminal, Read};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// An input is long once it has given this many bytes, or has taken [`LONG_TIME`].
const LONG_SIZE: u64 = 32 << 20;
const LONG_TIME: Duration = Duration::from_millis(500);

const SIZED: &str = "{wide_bar} {percent}% of {total_bytes}, {bytes_per_sec}, {eta} left";
const UNSIZED: &str = "{spinner} {bytes}, {bytes_per_sec}";

/// A handle on the bar.
#[derive(Clone)]
pub struct Progress(Option<ProgressBar>);

impl Progress {
    pub fn new() -> Self {
        Self(io::stderr().is_terminal().then(ProgressBar::hidden))
    }

    /// Sets how many bytes will be read in all, if that is known.
    pub fn expect(&self, size: Option<u64>) {
        let Some(bar) = &self.0 else { return };
        let template = if size.is_some() { SIZED } else { UNSIZED };
        bar.set_style(ProgressStyle::with_template(template).expect("the templates are valid"));
        match size {
            Some(size) => bar.set_length(size),
            None => bar.unset_length(),
        }
    }

    /// Lets the bar follow what is read from `source`.
    pub fn watch(&self, source: impl Read + Send + 'static) -> Box<dyn Read + Send> {
        match self.0.clone() {
            Some(bar) => Box::new(Watched { source, shown: !bar.is_hidden(), bar }),
            None => Box::new(source),
        }
    }

    /// Takes the bar off the screen while `write` runs.
    pub fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        match &self.0 {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    pub fn clear(&mut self) {
        if let Some(bar) = self.0.take() {
            bar.finish_and_clear();
        }
    }
}

struct Watched<R> {
    source: R,
    bar: ProgressBar,
    shown: bool,
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.source.read(buffer)?;
        self.bar.inc(len as u64);
        if !self.shown && len > 0 && (self.bar.position() >= LONG_SIZE || self.bar.elapsed() >= LONG_TIME) {
            self.shown = true;
            self.bar.set_draw_target(ProgressDrawTarget::stderr_with_hz(10));
            self.bar.tick();
        }
        Ok(len)
    }
}
