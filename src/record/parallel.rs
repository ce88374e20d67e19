//! The records of one input, read on many threads.

use std::fmt;
use std::io::Read;

use super::engine::Engine;
use super::methods::setting_methods;
use super::scanner::entry::{self, History};
use super::scanner::{Scanner, Turn, document_options};
use super::view::Found;
use crate::document::Progress;
use crate::error::Result;
use crate::options::Options;
use crate::pull::Stream;
use crate::pull::parallel::{BATCH_SIZE, Leader, MOST_ADDED, Plan, Ranges, Work};
use crate::selector::Selector;

/// [`Records`](crate::Records) on all cores, in order and in bounded memory. It needs the feature `parallel`.
///
/// Records, repairs and errors are those that `Records` gives. With [`validate`](Options::validate),
/// and near damage, one thread does the work.
///
/// ```
/// use saxifrage::{Error, Found, ParallelRecords};
///
/// let file = &b"<posts><row>Why?</row><!-- <row/> --><row>So.</row></posts>"[..];
/// let mut all = Vec::new();
/// ParallelRecords::new(file, "row".parse()?).for_each_batch(
///     |found, texts: &mut Vec<String>| {
///         if let Found::Record(row) = found? {
///             texts.push(row.text().to_uppercase());
///         }
///         Ok::<(), Error>(())
///     },
///     |texts| Ok(all.extend(texts)),
/// )?;
/// assert_eq!(all, ["WHY?", "SO."]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct ParallelRecords<R> {
    engine: Engine,
    source: R,
    selector: Selector,
    options: Options,
    jobs: usize,
    batch_size: usize,
}

impl<R: Read + Send> ParallelRecords<R> {
    /// A reader with the default options.
    pub fn new(source: R, selector: Selector) -> Self {
        Self::with_options(source, selector, Options::new())
    }

    /// A reader with these options.
    pub fn with_options(source: R, selector: Selector, options: Options) -> Self {
        let engine = Engine::new(selector.clone(), &options);
        Self { engine, source, selector, options, jobs: 0, batch_size: BATCH_SIZE }
    }

    /// Sets the number of threads, the calling one included. The default, 0, is one for each core.
    #[doc(alias = "threads")]
    #[must_use]
    pub fn jobs(mut self, count: usize) -> Self {
        self.jobs = count;
        self
    }

    /// Sets about how many bytes of text make a batch, from 1. The default is 128 KiB.
    #[must_use]
    pub fn batch_size(mut self, bytes: usize) -> Self {
        self.batch_size = bytes.max(1);
        self
    }

    setting_methods!();

    /// Gives `map` each result of [`Records::next_found`](crate::Records::next_found), on any thread,
    /// with the `T` of its batch. `deliver` gets each `T` on the calling thread, in the input's order.
    ///
    /// If `map` takes an error without failing, reading goes on where it can. `map` should have no
    /// effect but on its `T`: it may be run on a wrong guess, such as records in a comment, and all
    /// that comes of such a run is dropped.
    ///
    /// On a source that stays open, set a read timeout. After each `TimedOut`, all that has come is
    /// delivered, be it nothing, and the source is asked again. One that would block has failed.
    ///
    /// # Errors
    /// The first error of `map` or `deliver`. The `T` as far as it was filled is delivered before that.
    pub fn for_each_batch<T: Default + Send, E>(
        self,
        map: impl Fn(Result<Found<'_>>, &mut T) -> Result<(), E> + Sync,
        deliver: impl FnMut(T) -> Result<(), E>,
    ) -> Result<(), E> {
        let Self { engine, source, selector, options, jobs, batch_size } = self;
        let file = engine.scanner.file.clone();
        let work = Mapper { map: &map, selector: &selector, options: &options, file };
        let plan = Plan {
            records: &selector,
            options: &options,
            document: &document_options(&options),
            jobs,
            batch_size,
            resumes: true,
        };
        plan.run(source, &work, InOrder { engine, map: &map, deliver, batch_size })
    }

    /// Fills a `T` from each record on any thread, and gives `deliver` what
    /// [`Records::next_value`](crate::Records::next_value) would, on the calling thread and in order.
    ///
    /// ```
    /// let (file, mut sum) = (&b"<counts><n>1</n><n>2</n></counts>"[..], 0);
    /// saxifrage::ParallelRecords::new(file, "n".parse()?).for_each_value(|n: saxifrage::Result<u32>| {
    ///     sum += n?;
    ///     Ok::<(), saxifrage::Error>(())
    /// })?;
    /// assert_eq!(sum, 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// The first error of `deliver`.
    #[cfg(feature = "serde")]
    pub fn for_each_value<T: serde::de::DeserializeOwned + Send, E>(
        mut self,
        mut deliver: impl FnMut(Result<T>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.set_fields([]);
        self.for_each_batch(
            |found, values: &mut Vec<Result<T>>| {
                values.extend(found.map_or_else(|error| Some(Err(error)), |found| found.value()));
                Ok(())
            },
            |values| values.into_iter().try_for_each(&mut deliver),
        )
    }
}

type Map<'m, T, E> = &'m (dyn Fn(Result<Found<'_>>, &mut T) -> Result<(), E> + Sync);

/// Reads a range from a guessed state.
struct Mapper<'m, T, E> {
    map: Map<'m, T, E>,
    selector: &'m Selector,
    options: &'m Options,
    file: Option<Box<str>>,
}

impl<T: Default + Send, E> Work for Mapper<'_, T, E> {
    type State = History;
    type Outcome = (T, Box<Scanner>);

    fn attempt(&self, stream: &mut Stream, history: &History) -> Option<Self::Outcome> {
        let (mut scanner, mut batch) =
            (Box::new(Scanner::new(self.selector.clone(), self.options)), T::default());
        scanner.file.clone_from(&self.file);
        entry::resume(&mut scanner, history, &mut stream.document);
        loop {
            let found = match scanner.next(stream) {
                Ok(Turn::NeedInput) => {
                    return entry::is_at_rest(&scanner, stream).then_some((batch, scanner));
                }
                Ok(turn) if stream.document.added() <= MOST_ADDED => Ok(scanner.found(turn, stream)?),
                Err(error) if error.skipped().is_some() => Err(error),
                _ => return None,
            };
            (self.map)(found, &mut batch).ok()?;
        }
    }
}

/// The calling thread's part.
struct InOrder<'m, T, E, D> {
    engine: Engine,
    map: Map<'m, T, E>,
    deliver: D,
    batch_size: usize,
}

impl<T: Default, E, D: FnMut(T) -> Result<(), E>> InOrder<'_, T, E, D> {
    /// The bytes read so far, with those that entities have added.
    fn progress(&self) -> u64 {
        let document = &self.engine.stream.document;
        Progress(document).tracker().stream_offset(Progress(document).cursor()) + document.added()
    }

    /// Maps and delivers one batch, and gives the turn that ends it.
    fn read_batch(&mut self) -> Result<Turn, E> {
        let (mut batch, full) = (T::default(), self.progress() + MOST_ADDED.max(self.batch_size as u64));
        let ending = loop {
            let found = match self.engine.next(true) {
                Ok(turn) => match self.engine.found(turn) {
                    Some(found) => Ok(found),
                    None => break Ok(turn),
                },
                Err(error) => Err(error),
            };
            match (self.map)(found, &mut batch) {
                Ok(()) if self.progress() < full => {}
                outcome => break outcome.map(|()| Turn::Record),
            }
        };
        (self.deliver)(batch).and(ending)
    }
}

impl<T: Default, E, D: FnMut(T) -> Result<(), E>> Leader<History, (T, Box<Scanner>)>
    for InOrder<'_, T, E, D>
{
    type Output = Result<(), E>;

    fn lead(mut self, ranges: &mut impl Ranges<History, (T, Box<Scanner>)>) -> Result<(), E> {
        loop {
            match self.read_batch()? {
                Turn::Done => return Ok(()),
                Turn::NeedInput => {}
                _ => continue,
            }
            if let Some(cause) = ranges.take_failure() {
                self.engine.fail(cause);
                continue;
            }
            let Engine { stream, scanner, .. } = &mut self.engine;
            scanner.shapes.names().for_each(|name| ranges.learn(name));
            while let Some((batch, later)) = ranges.adopt(entry::history(scanner, stream), stream) {
                *scanner = *later;
                (self.deliver)(batch)?;
            }
        }
    }
}

impl<R> fmt::Debug for ParallelRecords<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParallelRecords").field("selector", &self.selector).finish_non_exhaustive()
    }
}
