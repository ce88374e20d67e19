//! The input's own bytes, for a handler that asks for them.

/// The bytes that have been fed and not yet passed.
#[derive(Default)]
pub(super) struct KeptInput {
    bytes: Vec<u8>,
    /// How many bytes of the input came before them.
    start: u64,
}

impl KeptInput {
    /// Adds a chunk, and lets go of what lies before the offset `needed`.
    pub(super) fn push(&mut self, chunk: &[u8], needed: u64) {
        let spent = self.index(needed);
        // Moving no more than is dropped keeps the cost linear while a long token grows.
        if spent >= self.bytes.len() - spent {
            self.bytes.drain(..spent);
            self.bytes.shrink_to(4 * (self.bytes.len() + chunk.len()));
            self.start += spent as u64;
        }
        self.bytes.extend_from_slice(chunk);
    }

    /// The bytes from this offset of the input on, as far as they are kept.
    pub(super) fn since(&self, offset: u64) -> &[u8] {
        &self.bytes[self.index(offset)..]
    }

    fn index(&self, offset: u64) -> usize {
        offset.saturating_sub(self.start).min(self.bytes.len() as u64) as usize
    }
}
