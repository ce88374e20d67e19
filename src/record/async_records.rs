//! The records of tokio's `AsyncRead`.

use std::fmt;

use tokio::io::{AsyncRead, AsyncReadExt};

use super::engine::Engine;
use super::methods::{progress_methods, reading_methods, setting_methods};
use super::scanner::Turn;
use super::view::{Found, Record};
use crate::error::Result;
use crate::options::Options;
use crate::pull::Chunk;
use crate::selector::Selector;

/// [`Records`](crate::Records) for tokio's [`AsyncRead`]. It needs the feature `tokio`, and is cancel-safe.
///
/// ```
/// use saxifrage::AsyncRecords;
///
/// # tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
/// let socket = &b"<stream><message>hello</message></stream>"[..];
/// let mut records = AsyncRecords::new(socket, "message".parse()?);
/// while let Some(record) = records.next_record().await? {
///     assert_eq!(record.text(), "hello");
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(()) }).unwrap();
/// ```
pub struct AsyncRecords<R> {
    pub(super) engine: Engine,
    chunk: Chunk,
    source: R,
}

impl<R: AsyncRead + Unpin> AsyncRecords<R> {
    /// A reader with the default options. Of records inside records, it takes the outermost.
    pub fn new(source: R, selector: Selector) -> Self {
        Self::with_options(source, selector, Options::new())
    }

    /// A reader with these options. Under [`Options::recover`], the records are those of `selector`.
    pub fn with_options(source: R, selector: Selector, options: Options) -> Self {
        Self { engine: Engine::new(selector, &options), chunk: Chunk::new(), source }
    }

    fn step(&mut self, all: bool) -> Result<Turn> {
        self.engine.next(all)
    }

    reading_methods!(async await);
    setting_methods!();
    progress_methods!();
}

impl<R> fmt::Debug for AsyncRecords<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AsyncRecords").finish_non_exhaustive()
    }
}
