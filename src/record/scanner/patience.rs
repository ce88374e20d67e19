//! When to search again after a search has run out of text.

/// What may be searched in vain before any more text has come.
const MOST_CREDIT: u64 = 64 << 10;

/// What each new byte allows to be searched.
const CREDIT_PER_BYTE: u64 = 4;

/// A search starts over when more text has come. Small ones do so at once, and large ones when
/// enough has come to pay for it, which keeps the work linear whatever the size of the chunks.
#[derive(Debug, Default)]
pub(super) struct Patience {
    /// Bytes searched in vain that new text has not yet paid for.
    debt: u64,
    /// The offset that the text ended at then.
    seen: u64,
}

impl Patience {
    /// Whether to search in a text that ends at this offset.
    pub(super) fn allows(&mut self, end: u64) -> bool {
        self.debt = self.debt.saturating_sub(CREDIT_PER_BYTE * end.saturating_sub(self.seen));
        self.seen = end;
        self.debt <= MOST_CREDIT
    }

    pub(super) fn spend(&mut self, bytes: usize) {
        self.debt += bytes as u64;
    }

    /// A search has succeeded, so the next is not held up by those before it.
    pub(super) fn forgive(&mut self) {
        self.debt = self.debt.min(MOST_CREDIT);
    }
}
