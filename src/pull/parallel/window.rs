//! The ranges that have been read ahead, and the workers' attempts at them.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use rayon::Scope;

use super::attempt::{Attempt, Job, Task};
use super::batch::{Batch, Supply};
use super::split::{Ending, Range, Splitter};
use crate::document::{Checkpoint, Document};
use crate::pull::stream::Stream;

/// How many ranges are read ahead for each thread.
const RANGES_PER_THREAD: usize = 4;

/// How the calling thread waits for a range.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Waiting {
    /// It works on the newest ranges, which are still in its core's cache.
    Busy,
    /// It is inside `map`, which need not be re-entrant.
    Idle,
}

enum Slot<T> {
    Unread(Box<Range>),
    /// With the state that the worker takes the range to begin in.
    Sent(Arc<Checkpoint>, Receiver<Attempt<T>>),
}

pub(super) struct Window<'w, 'scope, R, M, T> {
    job: &'scope Job<'scope, M, T>,
    splitter: Splitter<R>,
    /// The scope to start workers in, and the number of all threads.
    workers: Option<(&'w Scope<'scope>, usize)>,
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
        job: &'scope Job<'scope, M, T>,
        splitter: Splitter<R>,
        workers: Option<(&'w Scope<'scope>, usize)>,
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
        let (guess, (range, outcome)) = self.next_attempt(Waiting::Busy)?;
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
    fn next_attempt(&mut self, waiting: Waiting) -> Option<(Option<Arc<Checkpoint>>, Attempt<T>)> {
        let wanted = match self.workers {
            Some((_, threads)) if self.guess.is_some() => RANGES_PER_THREAD * threads,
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
            Slot::Sent(guess, attempt) => (Some(guess), self.wait(&attempt, waiting)),
        })
    }

    fn wait(&self, answer: &Receiver<Attempt<T>>, waiting: Waiting) -> Attempt<T> {
        loop {
            match answer.try_recv() {
                Ok(attempt) => return attempt,
                Err(_) if waiting == Waiting::Busy && self.job.work(VecDeque::pop_back) => {}
                Err(_) => return answer.recv().expect("a task is always answered"),
            }
        }
    }

    /// Sends a range to a worker if both its ends seem to lie between records.
    fn dispatch(&mut self, range: Range) -> Slot<T> {
        let ends_at_guess = matches!(range.ending, Ending::Guess);
        let is_promising = std::mem::replace(&mut self.is_after_guess, ends_at_guess) && ends_at_guess;
        let (true, Some((scope, _)), Some(guess)) = (is_promising, self.workers, &self.guess) else {
            return Slot::Unread(Box::new(range));
        };
        let (job, (answer, receiver)) = (self.job, mpsc::sync_channel(1));
        let document = self.spare.take().unwrap_or_else(|| Document::new(job.options.clone()));
        job.tasks().push_back(Task { range, guess: guess.clone(), document, answer });
        scope.spawn(move |_| {
            job.work(VecDeque::pop_front);
        });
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
        if let Some((_, (range, _))) = self.next_attempt(Waiting::Idle) {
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
