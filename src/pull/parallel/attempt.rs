//! Reading one range from a guessed state, on whichever thread is free.

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::batch::Batch;
use super::split::Range;
use crate::document::{Checkpoint, Document};
use crate::options::Options;
use crate::pull::stream::Stream;
use crate::selector::Selector;

/// A range that has come back, with the result and the end state if it was read through.
pub(super) type Attempt<T> = (Range, Option<(T, Box<Document>)>);

pub(super) struct Task<T> {
    pub range: Range,
    pub guess: Arc<Checkpoint>,
    /// Only its memory is of use.
    pub document: Box<Document>,
    pub answer: SyncSender<Attempt<T>>,
}

/// What all threads share.
pub(super) struct Job<'j, M, T> {
    pub records: &'j Selector,
    pub options: &'j Options,
    pub map: M,
    /// Those that no thread has begun, in the document's order.
    pub tasks: Mutex<VecDeque<Task<T>>>,
}

impl<M, T, E> Job<'_, M, T>
where
    M: Fn(&mut Batch<'_>, &mut T) -> Result<(), E>,
    T: Default,
{
    pub(super) fn tasks(&self) -> MutexGuard<'_, VecDeque<Task<T>>> {
        self.tasks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does the task that `pick` takes, and tells whether there was one.
    pub(super) fn work(&self, pick: fn(&mut VecDeque<Task<T>>) -> Option<Task<T>>) -> bool {
        let Some(Task { range, guess, mut document, answer }) = pick(&mut self.tasks()) else { return false };
        document.resume(&guess, range.tracker.clone(), range.start);
        let mut stream = Stream::from_parts(document, range.text, self.options);
        let read = AssertUnwindSafe(|| {
            let (mut batch, mut result) = (Batch::new(&mut stream, self.records, None), T::default());
            (self.map)(&mut batch, &mut result).ok()?;
            batch.finish().ok()?.then_some(result)
        });
        // If a panic is not the guess's fault, it comes again when the range is read in its turn.
        let result = panic::catch_unwind(read).ok().flatten();
        let (document, text) = stream.into_parts();
        // After an error, nobody waits for the answer.
        let _ = answer.send((Range { text, ..range }, result.map(|result| (result, document))));
        true
    }
}
