//! The ranges that have been read ahead, and the workers' attempts at them.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use rayon::ScopeFifo;

use super::batch::{Batch, Supply};
use super::split::{Ending, Range, Splitter};
use crate::document::{Checkpoint, Document};
use crate::options::Options;
use crate::pull::stream::Stream;
use crate::selector::Selector;

/// How many ranges are read ahead for each worker.
const RANGES_PER_THREAD: usize = 3;

/// What all threads share.
pub(super) struct Job<'j, M> {
    pub records: &'j Selector,
    pub options: &'j Options,
    pub map: M,
}

/// A range that has come back, with the worker's result and end state if it read the range through.
type Attempt<T> = (Range, Option<(T, Box<Document>)>);

enum Slot<T> {
    Unread(Box<Range>),
    /// With the state that the worker takes the range to begin in.
    Sent(Arc<Checkpoint>, Receiver<Attempt<T>>),
}

pub(super) struct Window<'w, 'scope, R, M, T> {
    job: &'scope Job<'scope, M>,
    splitter: Splitter<R>,
    /// The scope to start workers in, and their number.
    workers: Option<(&'w ScopeFifo<'scope>, usize)>,
    slots: VecDeque<Slot<T>>,
    /// The true state at the last cut that lay between records.
    guess: Option<Arc<Checkpoint>>,
    is_after_guess: bool,
    /// A document whose buffers the next worker can use.
    spare: Option<Box<Document>>,
    /// What stopped the source after the last range.
    failure: Option<io::Error>,
}

impl<'w, 'scope, R, M, T, E> Window<'w, 'scope, R, M, T>
where
    R: Read,
    M: Fn(&mut Batch<'_>, &mut T) -> Result<(), E> + Sync,
    T: Default + Send + 'scope,
{
    pub(super) fn new(
        job: &'scope Job<'scope, M>,
        splitter: Splitter<R>,
        workers: Option<(&'w ScopeFifo<'scope>, usize)>,
    ) -> Self {
        Self {
            job,
            splitter,
            workers,
            slots: VecDeque::new(),
            guess: None,
            is_after_guess: false,
            spare: None,
            failure: None,
        }
    }

    /// Moves `stream`, which has read all its text, on to the next range. If a worker has read that
    /// from the right state, `stream` goes to its end and the result is given.
    pub(super) fn adopt(&mut self, stream: &mut Stream) -> Option<T> {
        let state = stream.checkpoint().map(Arc::new);
        self.guess = state.clone().or(self.guess.take());
        let (guess, (range, outcome)) = self.next_attempt()?;
        if let Some((result, mut document)) = outcome.filter(|_| guess == state)
            && document.inherit(&stream.document)
        {
            let earlier =
                std::mem::replace(stream, Stream::from_parts(document, range.text, self.job.options));
            let (document, text) = earlier.into_parts();
            self.spare = Some(document);
            self.splitter.recycle(text);
            return Some(result);
        }
        self.append(range, stream);
        None
    }

    /// Waits for the next range, and gives it with the state that was guessed for it.
    fn next_attempt(&mut self) -> Option<(Option<Arc<Checkpoint>>, Attempt<T>)> {
        let wanted = match self.workers {
            Some((_, threads)) if self.guess.is_some() => RANGES_PER_THREAD * threads + 1,
            _ => 1,
        };
        while self.slots.len() < wanted
            && let Some(range) = self.splitter.next_range(self.job.records)
        {
            let slot = self.dispatch(range);
            self.slots.push_back(slot);
        }
        Some(match self.slots.pop_front()? {
            Slot::Unread(range) => (None, (*range, None)),
            Slot::Sent(guess, attempt) => (Some(guess), attempt.recv().expect("a worker always answers")),
        })
    }

    /// Sends a range to a worker if both its ends seem to lie between records.
    fn dispatch(&mut self, range: Range) -> Slot<T> {
        let ends_at_guess = matches!(range.ending, Ending::Guess);
        let is_promising = std::mem::replace(&mut self.is_after_guess, ends_at_guess) && ends_at_guess;
        let (true, Some((scope, _)), Some(guess)) = (is_promising, self.workers, &self.guess) else {
            return Slot::Unread(Box::new(range));
        };
        let (job, state, (sender, receiver)) = (self.job, guess.clone(), mpsc::sync_channel(1));
        let document = self.spare.take().unwrap_or_else(|| Document::new(job.options.clone()));
        // After an error, nobody waits for the answer.
        scope.spawn_fifo(move |_| drop(sender.send(attempt(job, document, &state, range))));
        Slot::Sent(guess.clone(), receiver)
    }

    fn append(&mut self, range: Range, stream: &mut Stream) {
        stream.push_decoded(&range.text[range.start..], range.tracker, matches!(range.ending, Ending::Last));
        if let Ending::Failure(cause) = range.ending {
            self.failure = Some(cause);
        }
        self.splitter.recycle(range.text);
    }
}

impl<'scope, R, M, T, E> Supply for Window<'_, 'scope, R, M, T>
where
    R: Read,
    M: Fn(&mut Batch<'_>, &mut T) -> Result<(), E> + Sync,
    T: Default + Send + 'scope,
{
    fn extend(&mut self, stream: &mut Stream) {
        if let Some((_, (range, _))) = self.next_attempt() {
            self.append(range, stream);
        }
    }

    fn take_failure(&mut self) -> Option<io::Error> {
        self.failure.take()
    }

    fn learn(&mut self, name: &str) {
        self.splitter.learn(name);
    }
}

/// A worker's part.
fn attempt<M, T, E>(
    job: &Job<'_, M>,
    mut document: Box<Document>,
    state: &Checkpoint,
    range: Range,
) -> Attempt<T>
where
    M: Fn(&mut Batch<'_>, &mut T) -> Result<(), E>,
    T: Default,
{
    document.resume(state, range.tracker.clone(), range.start);
    let mut stream = Stream::from_parts(document, range.text, job.options);
    let read = AssertUnwindSafe(|| {
        let (mut batch, mut result) = (Batch::new(&mut stream, job.records, None), T::default());
        (job.map)(&mut batch, &mut result).ok()?;
        batch.finish().ok()?.then_some(result)
    });
    // If the panic is not the guess's fault, it comes again when the calling thread reads the range.
    let result = panic::catch_unwind(read).ok().flatten();
    let (document, text) = stream.into_parts();
    (Range { text, ..range }, result.map(|result| (result, document)))
}
