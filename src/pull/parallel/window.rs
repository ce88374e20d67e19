//! The ranges that have been ordered ahead, and taking up the attempts at them in turn.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use rayon::Scope;

use super::attempt::{Answer, Attempt, CALLER, Guess, Job, Task, Work, lock};
use super::batch::Supply;
use super::split::Ending;
use crate::document::{Checkpoint, Document};
use crate::pull::stream::Stream;

/// How many ranges are read ahead for each thread.
const RANGES_PER_THREAD: usize = 4;

/// The input, as the calling thread takes it.
pub(crate) trait Ranges<S, T>: Supply {
    /// Moves `stream`, which has read all its text, on to the next range. If that has been read
    /// from the right state, `stream` goes to its end and the result is given.
    fn adopt(&mut self, state: Option<S>, stream: &mut Stream) -> Option<T>;
}

/// How the calling thread waits for a range.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Waiting {
    /// It works on later ranges.
    Busy,
    /// It is inside `map`, which need not be re-entrant.
    Idle,
}

/// An attempt, with the state that was guessed for it.
type Guessed<W> = (Option<Guess<W>>, Attempt<<W as Work>::Outcome>);

struct Slot<W: Work> {
    /// The state that the range is taken to begin in.
    guess: Option<Guess<W>>,
    answer: Receiver<Answer<W::Outcome>>,
}

pub(super) struct Window<'w, 'scope, R, W: Work> {
    job: &'scope Job<'scope, R, W>,
    workers: Option<&'w Scope<'scope>>,
    slots: VecDeque<Slot<W>>,
    /// The true state at the last cut that lay between records.
    guess: Option<Guess<W>>,
    /// A document whose buffers the next task can use.
    spare: Option<Box<Document>>,
    /// The thread that the buffer of the true stream has come from.
    lender: usize,
    /// What stopped the source after the last range.
    failure: Option<io::Error>,
    /// The last range ended in a pause, so none is ordered ahead.
    is_paused: bool,
}

impl<'w, 'scope, R: Read + Send, W: Work> Window<'w, 'scope, R, W> {
    pub(super) fn new(job: &'scope Job<'scope, R, W>, workers: Option<&'w Scope<'scope>>) -> Self {
        Self {
            job,
            workers,
            slots: VecDeque::new(),
            guess: None,
            spare: None,
            lender: CALLER,
            failure: None,
            is_paused: false,
        }
    }

    /// Waits for the next range.
    fn next_attempt(&mut self, waiting: Waiting) -> Option<Guessed<W>> {
        match self.workers.zip(self.guess.clone()) {
            _ if self.is_paused && !self.slots.is_empty() => {}
            Some((scope, guess)) if !self.is_paused => {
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
            _ => {
                lock(&self.job.splitter).is_paused = false;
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
        let attempt = answer.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        self.is_paused = matches!(attempt.range.ending, Ending::Pause);
        Some((guess, attempt))
    }

    fn order(&mut self, guess: Option<(Guess<W>, Box<Document>)>) {
        let (sender, answer) = mpsc::sync_channel(1);
        self.slots.push_back(Slot { guess: guess.as_ref().map(|(state, _)| state.clone()), answer });
        lock(&self.job.tasks).push_back(Task { guess, answer: sender });
    }

    fn append(&mut self, Attempt { range, thread, .. }: Attempt<W::Outcome>, stream: &mut Stream) {
        stream.push_decoded(&range.text[range.start..], range.tracker, matches!(range.ending, Ending::Last));
        if let Ending::Failure(cause) = range.ending {
            self.failure = Some(cause);
        }
        lock(&self.job.buffers[thread]).recycle(range.text);
    }
}

/// Once the calling thread has left, no more is read from the source.
impl<R, W: Work> Drop for Window<'_, '_, R, W> {
    fn drop(&mut self) {
        lock(&self.job.tasks).clear();
    }
}

impl<R: Read + Send, W: Work> Supply for Window<'_, '_, R, W> {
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

impl<R: Read + Send, W: Work> Ranges<W::State, W::Outcome> for Window<'_, '_, R, W> {
    fn adopt(&mut self, state: Option<W::State>, stream: &mut Stream) -> Option<W::Outcome> {
        let state = stream.checkpoint().zip(state).map(Arc::new);
        self.guess = state.clone().or(self.guess.take());
        let (guess, mut attempt) = self.next_attempt(Waiting::Busy)?;
        if let Some((result, mut document)) = attempt.outcome.take().filter(|_| guess == state)
            && Checkpoint::inherit(&mut document, &stream.document)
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
}
