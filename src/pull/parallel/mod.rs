//! The front end that reads one document's records on many threads.
//!
//! The threads take turns to decode the input and [cut](split) a range off it where a record seems to
//! begin. Each [reads](attempt) its range from a guessed state: a checkpoint taken at an earlier cut. The
//! calling thread holds the one stream that is known to be right, and takes the ranges in order. If
//! its own state equals the guess, it adopts the attempt's result and stream. If not, it reads the
//! range again. So a wrong guess costs time and nothing else.

mod attempt;
mod batch;
mod plan;
mod split;
mod window;

use std::fmt;
use std::io::Read;

pub(crate) use attempt::Work;
pub use batch::Batch;
pub(crate) use batch::MOST_ADDED;
use batch::Supply;
pub(crate) use plan::{BATCH_SIZE, Leader, Plan};
pub(crate) use window::Ranges;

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
        Self { source, records, options, jobs: 0, batch_size: BATCH_SIZE }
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
        let plan = Plan {
            records: &records,
            options: &options,
            document: &options,
            jobs,
            batch_size,
            resumes: false,
        };
        let work = Mapper { map: &map, records: &records };
        plan.run(source, &work, InOrder { work: &work, options: &options, deliver })
    }
}

struct Mapper<'m, T, E> {
    map: &'m (dyn Fn(&mut Batch<'_>, &mut T) -> Result<(), E> + Sync),
    records: &'m Selector,
}

impl<T: Default + Send, E> Work for Mapper<'_, T, E> {
    type State = ();
    type Outcome = T;

    fn attempt(&self, stream: &mut Stream, (): &()) -> Option<T> {
        let (mut batch, mut result) = (Batch::new(stream, self.records, None), T::default());
        (self.map)(&mut batch, &mut result).ok()?;
        batch.finish().ok()?.then_some(result)
    }
}

/// The calling thread's part.
struct InOrder<'m, T, E, D> {
    work: &'m Mapper<'m, T, E>,
    options: &'m Options,
    deliver: D,
}

impl<T: Default, E: From<Error>, D: FnMut(T) -> Result<(), E>> Leader<(), T> for InOrder<'_, T, E, D> {
    type Output = Result<(), E>;

    fn lead(mut self, ranges: &mut impl Ranges<(), T>) -> Result<(), E> {
        let (mut stream, mut is_starved) = (Stream::new(self.options.clone()), true);
        while !stream.document.is_done() {
            if is_starved && let Some(result) = ranges.adopt(Some(()), &mut stream) {
                (self.deliver)(result)?;
                continue;
            }
            let supply: &mut dyn Supply = ranges;
            let (mut batch, mut result) =
                (Batch::new(&mut stream, self.work.records, Some(supply)), T::default());
            let outcome = (self.work.map)(&mut batch, &mut result).and_then(|()| Ok(batch.finish()?));
            (self.deliver)(result)?;
            is_starved = outcome?;
        }
        Ok(())
    }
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
