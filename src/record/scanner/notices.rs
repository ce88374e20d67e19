//! The repairs and errors that wait to be told.

use std::collections::VecDeque;

use crate::error::{Error, Result};
use crate::event::Repair;
use crate::options::Options;

#[derive(Debug)]
pub(in crate::record) struct Notices {
    queue: VecDeque<Result<Repair>>,
    /// The error that waits for the end of what it costs, and the offset in the input of its start.
    loss: Option<(Error, u64)>,
    /// The kinds of repair that are allowed, as in the options.
    allowed: u64,
    /// The root has ended, and the next one is to be reported.
    pub(super) awaits_root: Option<bool>,
    /// How many repairs have been made, in records and between them.
    pub repairs: u64,
    /// Nothing has had to be told.
    is_clean: bool,
}

impl Notices {
    pub(super) fn new(options: &Options) -> Self {
        let allowed = if options.lenient { options.repairs } else { 0 };
        Self { queue: VecDeque::new(), loss: None, allowed, awaits_root: None, repairs: 0, is_clean: true }
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<Result<Repair>> {
        self.queue.pop_front()
    }

    pub(super) fn allows(&self, repair: &Repair) -> bool {
        self.allowed & repair.kind.bit() != 0
    }

    pub(super) fn repair(&mut self, repair: Repair) {
        (self.repairs, self.is_clean) = (self.repairs + 1, false);
        self.queue.push_back(Ok(repair));
    }

    /// Queues an error, after which reading goes on only if it has skipped bytes.
    pub(super) fn error(&mut self, error: Error) {
        self.queue.push_back(Err(error));
    }

    /// Begins a loss at this offset of the input, unless one is under way.
    pub(super) fn lose(&mut self, error: Error, from: u64) {
        self.is_clean = false;
        self.loss.get_or_insert((error, from));
    }

    pub(super) fn is_clean(&self) -> bool {
        self.is_clean
    }

    pub(super) fn is_losing(&self) -> bool {
        self.loss.is_some()
    }

    /// Queues the loss that is under way. It reaches to `end`, or else is as far as its fault.
    pub(super) fn flush(&mut self, end: Option<u64>) {
        if let Some((mut error, from)) = self.loss.take() {
            error.0.skipped = Some(from..end.unwrap_or(error.position().offset()).max(from));
            self.error(error);
        }
    }

    pub(super) fn end_root(&mut self) {
        self.awaits_root.get_or_insert(true);
    }

    /// Whether this is the first root after the first. It is true once.
    #[inline]
    pub(super) fn awaits_root(&mut self) -> bool {
        self.awaits_root.as_mut().is_some_and(std::mem::take)
    }
}
