//! The buffer that a source is read into.

use std::io::Read;

use super::stream::Stream;
use crate::error::Result;

/// What is asked for until a read gives as much.
const FIRST: usize = 2 << 10;

/// What a source reads into. It grows with what has been read, as fresh memory costs a short input
/// more than further reads do.
pub(crate) struct Chunk {
    bytes: Vec<u8>,
    pub size: usize,
    /// The bytes of the reads that have filled it.
    filled: usize,
    reads_on_stack: u8,
}

impl Chunk {
    pub(crate) fn new() -> Self {
        Self { bytes: Vec::new(), size: 64 << 10, filled: 0, reads_on_stack: 0 }
    }

    pub(crate) fn room(&mut self) -> &mut [u8] {
        let wanted = match self.filled {
            0 => FIRST,
            1..0x10_0000 => 32 << 10,
            more => more,
        };
        self.bytes.resize(wanted.min(self.size.max(1)), 0);
        &mut self.bytes
    }

    /// What a read of `len` bytes has put in the [`room`](Self::room).
    pub(crate) fn take(&mut self, len: usize) -> &[u8] {
        self.filled = self.filled.saturating_add(if len == self.bytes.len() { len } else { 0 });
        &self.bytes[..len]
    }

    /// Gives `stream` what one read of `source` brings. A short input needs no memory for it: after
    /// one read that is not full, the next is likely to find the end.
    #[inline(never)]
    pub(crate) fn read(&mut self, source: &mut impl Read, stream: &mut Stream) -> Result<()> {
        match self.reads_on_stack {
            0 if self.size >= FIRST => self.read_on_stack::<FIRST>(source, stream),
            1 if self.size >= FIRST && self.filled == 0 => {
                self.read_on_stack::<{ FIRST / 8 }>(source, stream)
            }
            _ => {
                let read = source.read(self.room());
                self.deliver(read, stream)
            }
        }
    }

    #[inline(always)]
    fn read_on_stack<const N: usize>(&mut self, source: &mut impl Read, stream: &mut Stream) -> Result<()> {
        let mut room = [0; N];
        match source.read(&mut room) {
            Ok(len) => {
                (self.filled, self.reads_on_stack) =
                    (if len == FIRST { len } else { 0 }, self.reads_on_stack + 1);
                stream.push(&room[..len], len == 0);
                Ok(())
            }
            failed => self.deliver(failed, stream),
        }
    }

    /// Gives `stream` the outcome of one read into the [`room`](Self::room).
    pub(crate) fn deliver(&mut self, read: std::io::Result<usize>, stream: &mut Stream) -> Result<()> {
        match read {
            Ok(len) => stream.push(self.take(len), len == 0),
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
            Err(error) => return Err(stream.fail(error)),
        }
        Ok(())
    }
}
