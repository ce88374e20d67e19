//! The records of chunks that the caller pushes in.

use std::fmt;

use super::engine::Engine;
use super::methods::{progress_methods, setting_methods};
use super::view::{Found, Record};
use crate::error::Result;
use crate::options::Options;
use crate::selector::Selector;

/// [`Records`](crate::Records) without I/O: feed it chunks cut anywhere, and take the records that they complete.
///
/// ```
/// use saxifrage::RecordFeeder;
///
/// let (mut feeder, mut texts) = (RecordFeeder::new("line".parse()?), Vec::new());
/// for chunk in ["<log><line>one</li", "ne><line>two</line></log>"] {
///     feeder.feed(chunk.as_bytes());
///     while let Some(record) = feeder.next_record()? {
///         texts.push(record.text().into_owned());
///     }
/// }
/// feeder.finish();
/// assert!(feeder.next_record()?.is_none() && feeder.is_done());
/// assert_eq!(texts, ["one", "two"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct RecordFeeder {
    pub(super) engine: Engine,
    is_finished: bool,
}

impl RecordFeeder {
    /// A feeder with the default options.
    pub fn new(selector: Selector) -> Self {
        Self::with_options(selector, Options::new())
    }

    /// A feeder with these options.
    pub fn with_options(selector: Selector, options: Options) -> Self {
        Self { engine: Engine::new(selector, &options), is_finished: false }
    }

    /// Appends bytes, which are copied.
    ///
    /// # Panics
    /// After [`finish`](Self::finish).
    pub fn feed(&mut self, chunk: &[u8]) {
        assert!(!self.is_finished, "a `RecordFeeder` was fed after `finish`");
        self.engine.push(chunk, false);
    }

    /// Says that the input has ended. Take the records after it too: some may have waited for it.
    pub fn finish(&mut self) {
        self.is_finished = true;
        self.engine.push(&[], true);
    }

    /// Whether there will be no more records.
    pub fn is_done(&self) -> bool {
        self.engine.scanner.is_done()
    }

    /// The next record, which is valid until the next call. `None` asks for more input, unless it
    /// [is done](Self::is_done).
    ///
    /// # Errors
    /// As for [`Records::next_record`](crate::Records::next_record).
    #[inline]
    pub fn next_record(&mut self) -> Result<Option<Record<'_>>> {
        self.engine.next(false).map(|turn| self.engine.record(turn))
    }

    /// Like [`next_record`](Self::next_record), but it also gives the repairs and violations that
    /// lie between the records.
    ///
    /// # Errors
    /// As for [`Records::next_record`](crate::Records::next_record).
    #[inline]
    pub fn next_found(&mut self) -> Result<Option<Found<'_>>> {
        self.engine.next(true).map(|turn| self.engine.found(turn))
    }

    /// The next record as a `T`. `None` asks for more input, unless it [is done](Self::is_done).
    ///
    /// # Errors
    /// As for [`Records::next_value`](crate::Records::next_value).
    #[cfg(feature = "serde")]
    pub fn next_value<T: serde::de::DeserializeOwned>(&mut self) -> Result<Option<T>> {
        while let Some(found) = self.next_found()? {
            if let Some(value) = found.value() {
                return value.map(Some);
            }
        }
        Ok(None)
    }

    setting_methods!();
    progress_methods!();
}

impl fmt::Debug for RecordFeeder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RecordFeeder").finish_non_exhaustive()
    }
}
