//! The answer to the last search of one kind, for the many opening marks that share a closing one.

use std::cell::Cell;
use std::ops::Range;

/// Offsets are in the stream.
#[derive(Clone, Debug, Default)]
pub(super) struct Memo(Cell<Option<(u64, u64, Option<u64>)>>);

impl Memo {
    /// The first match in `range`, or with `is_last` the last, if the search before tells that.
    pub(super) fn recall(&self, range: Range<u64>, is_last: bool) -> Option<Option<u64>> {
        let (_, _, found) =
            self.0.get().filter(|&(start, end, _)| start <= range.start && end == range.end)?;
        match found {
            Some(at) if at < range.start => is_last.then_some(None),
            found => Some(found),
        }
    }

    pub(super) fn note(&self, range: Range<u64>, found: Option<u64>) {
        self.0.set(Some((range.start, range.end, found)));
    }
}
