//! The front end that reads one document's records on many threads.
//!
//! The threads take turns to decode the input and [cut](split) a range off it where a record seems to
//! begin. Each [reads](attempt) its range from a guessed state: a checkpoint taken at an earlier cut. The
//! calling thread holds the one stream that is known to be right, and takes the ranges in order. If
//! its own state equals the guess, it adopts the attempt's result and stream. If not, it reads the
//! range again. So a wrong guess costs time and nothing else.

mod attempt;
mod batch;
mod split;
mod window;

use std::io::Read;
use std::num::NonZero;
use std::sync::Mutex;
use std::{fmt, thread};

use attempt::Job;
pub use batch::Batch;
use batch::Supply;
use rayon::{ThreadPool, ThreadPoolBuilder};
use split::{Buffers, Splitter};
use window::Window;

use super::stream::Stream;
use crate::error::Error;
use crate::options::Options;
use crate::selector::Selector;

/// Reads the records of one large document or rootless log on all cores, in order and in bounded memory.
/// It needs the feature `parallel`.
///
/// Events, errors and positions are those that a [`Reader`](crate::Reader) gives, under any options
/// and in any encoding. With [`validate`](Options::validate), one thread does all the work.
/// The threads take turns at the source, so that has to be `Send`.
///
/// ```
/// use saxifrage::{Error, ParallelReader, Selector};
///
/// let file = &b"<posts><row id='1'>Why?</row><!-- <row/> --><row id='2'>So.</row></posts>"[..];
/// let (row, mut all) = (Selector::name("row"), Vec::new());
/// ParallelReader::new(file, row.clone()).for_each_batch(
///     |batch, texts: &mut Vec<String>| {
///         while batch.next_element(&row)?.is_some() {
///             texts.push(batch.read_text()?.to_uppercase());
///         }
///         Ok::<(), Error>(())
///     },
///     |texts| {
///         all.extend(texts);
///         Ok(())
///     },
/// )?;
/// assert_eq!(all, ["WHY?", "SO."]);
/// # Ok::<(), Error>(())
/// ```
pub struct ParallelReader<R> {
    source: R,
    records: Selector,
    options: Options,
    jobs: usize,
    batch_size: usize,
}

impl<R: Read + Send> ParallelReader<R> {
    /// A reader with the default options. The outermost elements that `records` picks are kept whole.
    pub fn new(source: R, records: Selector) -> Self {
        Self::with_options(source, records, Options::new())
    }

    /// A reader with these options.
    pub fn with_options(source: R, records: Selector, options: Options) -> Self {
        Self { source, records, options, jobs: 0, batch_size: 128 << 10 }
    }

    /// Sets the number of threads, the calling one included. The default, 0, is one for each core.
    #[doc(alias = "threads")]
    #[must_use]
    pub fn jobs(mut self, count: usize) -> Self {
        self.jobs = count;
        self
    }

    /// Sets about how many bytes of text make a batch, from 1. The default is 128 KiB. A few
    /// batches for each thread are in memory at once, each with its result.
    #[must_use]
    pub fn batch_size(mut self, bytes: usize) -> Self {
        self.batch_size = bytes.max(1);
        self
    }

    /// Lets `map` fill a new `T` from each [`Batch`], on any thread, and gives those to `deliver`
    /// in the document's order, on this thread. What `map` leaves unread is checked all the same.
    ///
    /// `map` should have no effect but on its `T`. It may be run on a wrong guess, such as records
    /// in a comment. All that comes of such a run is dropped, be it an error or a panic. Nor may it
    /// hold a lock while it reads, as a read can wait for another thread's `map`.
    ///
    /// # Errors
    /// The first error of `deliver`, of `map`, or in what `map` left unread. The `T` as far as it
    /// was filled is delivered before that. A source that would block has failed.
    pub fn for_each_batch<T, E>(
        self,
        map: impl Fn(&mut Batch<'_>, &mut T) -> Result<(), E> + Sync,
        deliver: impl FnMut(T) -> Result<(), E>,
    ) -> Result<(), E>
    where
        T: Default + Send,
        E: From<Error>,
    {
        let Self { source, records, options, jobs, batch_size } = self;
        let threads = NonZero::new(jobs).or(thread::available_parallelism().ok()).map_or(1, NonZero::get);
        // Where no thread can be started, this one can still do the work.
        let pool =
            (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads - 1).build().ok()).flatten();
        let workers = pool.as_ref().map_or(0, ThreadPool::current_num_threads);
        let job = Job {
            records: &records,
            options: &options,
            map,
            splitter: Mutex::new(Splitter::new(source, &options, batch_size)),
            tasks: Mutex::default(),
            buffers: (0..=workers).map(|_| Mutex::new(Buffers::new(batch_size))).collect(),
        };
        match pool {
            Some(pool) => pool.in_place_scope(|scope| lead(&job, Window::new(&job, Some(scope)), deliver)),
            None => lead(&job, Window::new(&job, None), deliver),
        }
    }
}

/// The calling thread's part.
fn lead<'scope, R, M, T, E>(
    job: &Job<'_, R, M, T>,
    mut window: Window<'_, 'scope, R, M, T>,
    mut deliver: impl FnMut(T) -> Result<(), E>,
) -> Result<(), E>
where
    R: Read + Send,
    M: Fn(&mut Batch<'_>, &mut T) -> Result<(), E> + Sync,
    T: Default + Send + 'scope,
    E: From<Error>,
{
    let (mut stream, mut is_starved) = (Stream::new(job.options.clone()), true);
    while !stream.document.is_done() {
        if is_starved && let Some(result) = window.adopt(&mut stream) {
            deliver(result)?;
            continue;
        }
        let supply: &mut dyn Supply = &mut window;
        let (mut batch, mut result) = (Batch::new(&mut stream, job.records, Some(supply)), T::default());
        let outcome = (job.map)(&mut batch, &mut result).and_then(|()| Ok(batch.finish()?));
        deliver(result)?;
        is_starved = outcome?;
    }
    Ok(())
}

impl<R> fmt::Debug for ParallelReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParallelReader")
            .field("records", &self.records)
            .field("options", &self.options)
            .field("jobs", &self.jobs)
            .field("batch_size", &self.batch_size)
            .finish_non_exhaustive()
    }
}
