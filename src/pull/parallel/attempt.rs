//! Taking the next range from the source and reading it from a guessed state, on whichever thread is free.
//!
//! One thread does both, and in buffers of its own, so that the text never leaves its core's cache.

use std::collections::VecDeque;
use std::io::Read;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::split::{Buffers, Range, Splitter};
use crate::document::{Checkpoint, Document};
use crate::options::Options;
use crate::pull::stream::Stream;
use crate::selector::Selector;

/// The number of the calling thread. The workers come after it.
pub(super) const CALLER: usize = 0;

/// How often a thread gives way before it sleeps until the source is free. Waking it takes longer
/// than most turns at the source do.
const PATIENCE: usize = 200;

/// What is done with a range whose start has been guessed.
pub(crate) trait Work: Sync {
    /// What has to be guessed beside the document's own state.
    type State: PartialEq + Send + Sync;
    type Outcome: Send;

    /// Reads all of `stream`, or gives up.
    fn attempt(&self, stream: &mut Stream, state: &Self::State) -> Option<Self::Outcome>;
}

pub(super) type Guess<W> = Arc<(Checkpoint, <W as Work>::State)>;

pub(super) struct Attempt<T> {
    pub range: Range,
    /// The thread whose buffer holds the range.
    pub thread: usize,
    /// The result and the end state, if the range was read through.
    pub outcome: Option<(T, Box<Document>)>,
}

/// `None` is the input's end, and an error is a panic of the source.
pub(super) type Answer<T> = thread::Result<Option<Attempt<T>>>;

/// An order for whichever range comes next.
pub(super) struct Task<W: Work> {
    /// The state to read it from, and a document of which only the memory is of use.
    pub guess: Option<(Guess<W>, Box<Document>)>,
    pub answer: SyncSender<Answer<W::Outcome>>,
}

/// What all threads share.
pub(super) struct Job<'j, R, W: Work> {
    pub records: &'j Selector,
    /// Those of the documents.
    pub options: &'j Options,
    pub work: &'j W,
    pub splitter: Mutex<Splitter<R>>,
    /// Those that no thread has begun, in the document's order.
    pub tasks: Mutex<VecDeque<Task<W>>>,
    /// By the number of a thread.
    pub buffers: Vec<Mutex<Buffers>>,
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<R: Read, W: Work> Job<'_, R, W> {
    /// Does the oldest task on the thread of this number, and tells whether there was one.
    pub(super) fn work(&self, thread: usize) -> bool {
        if lock(&self.tasks).is_empty() {
            return false;
        }
        // Tasks and ranges pair up in order, because both are taken under this lock.
        let free = (0..PATIENCE).find_map(|_| self.splitter.try_lock().map_err(|_| thread::yield_now()).ok());
        let mut splitter = free.unwrap_or_else(|| lock(&self.splitter));
        let Some(Task { guess, answer }) = lock(&self.tasks).pop_front() else { return false };
        let range = panic::catch_unwind(AssertUnwindSafe(|| {
            let (mut chunk, text) = lock(&self.buffers[thread]).take();
            let range = splitter.next_range(self.records, &mut chunk, text);
            lock(&self.buffers[thread]).chunk = chunk;
            range
        }));
        drop(splitter);
        let attempt = |mut range: Range| {
            let guess = guess.filter(|_| range.is_promising);
            let outcome = guess.and_then(|(state, document)| self.read(&mut range, &state, document));
            Attempt { range, thread, outcome }
        };
        // After an error, nobody waits for the answer.
        let _ = answer.send(range.map(|range| range.map(attempt)));
        true
    }

    fn read(
        &self,
        range: &mut Range,
        (checkpoint, state): &(Checkpoint, W::State),
        mut document: Box<Document>,
    ) -> Option<(W::Outcome, Box<Document>)> {
        checkpoint.resume(&mut document, range.tracker.clone(), range.start);
        let mut stream = Stream::from_parts(document, std::mem::take(&mut range.text), self.options);
        let read = AssertUnwindSafe(|| self.work.attempt(&mut stream, state));
        // If a panic is not the guess's fault, it comes again when the range is read in its turn.
        let result = panic::catch_unwind(read).ok().flatten();
        (document, range.text) = stream.into_parts();
        result.map(|result| (result, document))
    }
}
