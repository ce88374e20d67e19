//! A buffer over a source, in which bytes can be looked at before they are taken.

use std::io::{self, ErrorKind, Read};

use super::format::{self, Sign, bad_data};
use crate::error::is_passing;

const FIRST_READ: usize = 2 << 10;

/// How a source has ended.
enum End {
    Clean,
    Failed { error: io::Error, is_told: bool },
}

/// What has been read ahead. A failure waits here until the bytes before it are taken.
#[derive(Default)]
pub(super) struct Buffer {
    bytes: Vec<u8>,
    start: usize,
    end: usize,
    ended: Option<End>,
}

impl Buffer {
    /// Makes later reads ask for up to `size` bytes.
    pub(super) fn with_room(mut self, size: usize) -> Self {
        self.bytes.resize(size.max(self.bytes.len()), 0);
        self
    }

    pub(super) fn has_failed(&self) -> bool {
        matches!(self.ended, Some(End::Failed { .. }))
    }

    /// The failure that ended the source, if nobody has met it yet.
    pub(super) fn into_untold_failure(self) -> Option<io::Error> {
        match self.ended {
            Some(End::Failed { error, is_told: false }) => Some(error),
            _ => None,
        }
    }
}

/// An error from a method that looks ahead is one to try again after, and has changed nothing.
pub(super) struct Lookahead<'a> {
    pub buffer: &'a mut Buffer,
    pub source: &'a mut dyn Read,
}

impl Lookahead<'_> {
    pub(super) fn held(&self) -> &[u8] {
        &self.buffer.bytes[self.buffer.start..self.buffer.end]
    }

    pub(super) fn consume(&mut self, len: usize) {
        self.buffer.start += len;
    }

    /// Reads once, and tells whether more is held than before.
    pub(super) fn fill(&mut self) -> io::Result<bool> {
        let buffer = &mut *self.buffer;
        buffer.bytes.copy_within(buffer.start..buffer.end, 0);
        (buffer.start, buffer.end) = (0, buffer.end - buffer.start);
        if buffer.end == buffer.bytes.len() {
            buffer.bytes.resize((2 * buffer.end).max(FIRST_READ), 0);
        }
        let len = read_once(self.source, &mut buffer.bytes[buffer.end..], &mut buffer.ended)?;
        buffer.end += len;
        Ok(len > 0)
    }

    /// At least `len` bytes, or all that are left.
    pub(super) fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        while self.held().len() < len && self.fill()? {}
        Ok(self.held())
    }

    /// What the next bytes show. It waits for no byte that it does not need, as the source may be live.
    pub(super) fn sign(&mut self) -> io::Result<Sign> {
        while matches!(format::sign(self.held()), Sign::StartOf(_)) && self.fill()? {}
        Ok(if self.held().is_empty() { Sign::Plain } else { format::sign(self.held()) })
    }

    /// Once the source has given out: its failure, if that was why.
    pub(super) fn check_end(&mut self) -> io::Result<()> {
        let Some(End::Failed { error, is_told }) = &mut self.buffer.ended else { return Ok(()) };
        let copy = match error.raw_os_error() {
            Some(code) => io::Error::from_raw_os_error(code),
            None => io::Error::new(error.kind(), error.to_string()),
        };
        *is_told = true;
        Err(std::mem::replace(error, copy))
    }

    /// The error for a source that has given out in the middle of `noun`.
    pub(super) fn cut(&mut self, noun: &str) -> io::Error {
        self.check_end().err().unwrap_or_else(|| bad_data(format_args!("{noun} is cut short")))
    }
}

impl Read for Lookahead<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if !self.held().is_empty() || out.is_empty() {
            let len = self.held().read(out)?;
            self.consume(len);
            return Ok(len);
        }
        match read_once(self.source, out, &mut self.buffer.ended)? {
            0 => self.check_end().map(|()| 0),
            len => Ok(len),
        }
    }
}

fn read_once(source: &mut dyn Read, out: &mut [u8], ended: &mut Option<End>) -> io::Result<usize> {
    while ended.is_none() {
        match source.read(out) {
            Ok(0) => *ended = Some(End::Clean),
            Ok(len) => return Ok(len),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) if is_passing(&error) => return Err(error),
            Err(error) => *ended = Some(End::Failed { error, is_told: false }),
        }
    }
    Ok(0)
}
