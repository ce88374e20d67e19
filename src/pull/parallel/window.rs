//! The ranges that have been ordered ahead, and taking up the attempts at them in turn.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use rayon::Scope;

use super::attempt::{Answer, Attempt, CALLER, Job, Task, lock};
use super::batch::{Batch, Supply};
use super::split::Ending;
use crate::document::{Checkpoint, Document};
use crate::pull::stream::Stream;

/// How many ranges are read ahead for each thread.
const RANGES_PER_THREAD: usize = 4;

/// How the calling thread waits for a range.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Waiting {
    /// It works on later ranges.
    Busy,
    /// It is inside `map`, which need not be re-entrant.
    Idle,
}

struct Slot<T> {
    /// The state that the range is taken to begin in.
    guess: Option<Arc<Checkpoint>>,
    answer: Receiver<Answer<T>>,
}

pub(super) struct Window<'w, 'scope, R, M, T> {
    job: &'scope Job<'scope, R, M, T>,
    workers: Option<&'w Scope<'scope>>,
    slots: VecDeque<Slot<T>>,
    /// The true state at the last cut that lay between records.
    guess: Option<Arc<Checkpoint>>,
    /// A document whose buffers the next task can use.
    spare: Option<Box<Document>>,
    /// The thread that the buffer of the true stream has come from.
    lender: usize,
    /// What stopped the source after the last range.
    failure: Option<io::Error>,
}

impl<'w, 'scope, R, M, T, E> Window<'w, 'scope, R, M, T>
where
    R: Read + Send,
    M: Fn(&mut Batch<'_>, &mut T) -> Result<(), E> + Sync,
    T: Default + Send + 'scope,
{
    pub(super) fn new(job: &'scope Job<'scope, R, M, T>, workers: Option<&'w Scope<'scope>>) -> Self {
        Self { job, workers, slots: VecDeque::new(), guess: None, spare: None, lender: CALLER, failure: None }
    }

    /// Moves `stream`, which has read all its text, on to the next range. If that has been read
    /// from the right state, `stream` goes to its end and the result is given.
    pub(super) fn adopt(&mut self, stream: &mut Stream) -> Option<T> {
        let state = stream.checkpoint().map(Arc::new);
        self.guess = state.clone().or(self.guess.take());
        let (guess, mut attempt) = self.next_attempt(Waiting::Busy)?;
        if let Some((result, mut document)) = attempt.outcome.take().filter(|_| guess == state)
            && document.inherit(&stream.document)
        {
            let adopted = Stream::from_parts(document, attempt.range.text, self.job.options);
            let (document, text) = std::mem::replace(stream, adopted).into_parts();
            self.spare = Some(document);
            lock(&self.job.buffers[std::mem::replace(&mut self.lender, attempt.thread)]).recycle(text);
            return Some(result);
        }
        self.append(attempt, stream);
        None
    }

    /// Waits for the next range, and gives it with the state that was guessed for it.
    fn next_attempt(&mut self, waiting: Waiting) -> Option<(Option<Arc<Checkpoint>>, Attempt<T>)> {
        match self.workers.zip(self.guess.clone()) {
            Some((scope, guess)) => {
                while self.slots.len() < RANGES_PER_THREAD * self.job.buffers.len() {
                    let (job, spare) = (self.job, self.spare.take());
                    self.order(Some((
                        guess.clone(),
                        spare.unwrap_or_else(|| Document::new(job.options.clone())),
                    )));
                    scope.spawn(move |_| {
                        job.work(CALLER + 1 + rayon::current_thread_index().unwrap_or_default());
                    });
                }
            }
            None => {
                self.order(None);
                self.job.work(CALLER);
            }
        }
        let Slot { guess, answer } = self.slots.pop_front()?;
        let answer = loop {
            match answer.try_recv() {
                Ok(answer) => break answer,
                Err(_) if waiting == Waiting::Busy && self.job.work(CALLER) => {}
                Err(_) => break answer.recv().expect("a task is always answered"),
            }
        };
        Some((guess, answer.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?))
    }

    fn order(&mut self, guess: Option<(Arc<Checkpoint>, Box<Document>)>) {
        let (sender, answer) = mpsc::sync_channel(1);
        self.slots.push_back(Slot { guess: guess.as_ref().map(|(state, _)| state.clone()), answer });
        lock(&self.job.tasks).push_back(Task { guess, answer: sender });
    }

    fn append(&mut self, Attempt { range, thread, .. }: Attempt<T>, stream: &mut Stream) {
        stream.push_decoded(&range.text[range.start..], range.tracker, matches!(range.ending, Ending::Last));
        if let Ending::Failure(cause) = range.ending {
            self.failure = Some(cause);
        }
        lock(&self.job.buffers[thread]).recycle(range.text);
    }
}

/// Once the calling thread has left, no more is read from the source.
impl<R, M, T> Drop for Window<'_, '_, R, M, T> {
    fn drop(&mut self) {
        lock(&self.job.tasks).clear();
    }
}

impl<'scope, R, M, T, E> Supply for Window<'_, 'scope, R, M, T>
where
    R: Read + Send,
    M: Fn(&mut Batch<'_>, &mut T) -> Result<(), E> + Sync,
    T: Default + Send + 'scope,
{
    fn extend(&mut self, stream: &mut Stream) {
        if let Some((_, attempt)) = self.next_attempt(Waiting::Idle) {
            self.append(attempt, stream);
        }
    }

    fn take_failure(&mut self) -> Option<io::Error> {
        self.failure.take()
    }

    fn learn(&mut self, name: &str) {
        lock(&self.job.splitter).learn(name);
    }
}
