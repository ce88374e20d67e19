//! What the general path has found and not yet delivered.

use std::collections::VecDeque;

use super::item::{Entry, Item};
use super::sources::Place;
use crate::error::Error;
use crate::event::{Repair, RepairKind};
use crate::position::Position;

/// Repairs leave first, then entries, and then the failure.
#[derive(Debug, Default)]
pub(crate) struct EventQueue {
    /// Each with its offset in the stream. One token can have millions, so they are kept small.
    repairs: VecDeque<(u64, RepairKind)>,
    /// Most tokens give one entry, which then needs no queue.
    first: Option<Entry>,
    others: VecDeque<Entry>,
    failure: Option<Error>,
    repairs_sent: u64,
    violations_sent: u64,
}

impl EventQueue {
    pub(crate) fn reset(&mut self) {
        self.repairs.clear();
        self.others.clear();
        (self.first, self.failure) = (None, None);
        self.restart_counts();
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.first.is_none() && self.others.is_empty() && self.repairs.is_empty() && self.failure.is_none()
    }

    pub(crate) fn push(&mut self, item: Item, place: Place) {
        match self.first {
            None if self.others.is_empty() => self.first = Some(Entry { item, place }),
            _ => self.others.push_back(Entry { item, place }),
        }
    }

    pub(crate) fn pop(&mut self) -> Option<Entry> {
        self.first.take().or_else(|| self.others.pop_front())
    }

    pub(crate) fn push_repair(&mut self, offset: u64, kind: RepairKind) {
        self.repairs.push_back((offset, kind));
    }

    /// Queues a repair that stays in order with the events.
    pub(crate) fn push_junk(&mut self, repair: Repair, place: Place) {
        self.repairs_sent += 1;
        self.push(Item::Repair(repair), place);
    }

    pub(crate) fn repair_kinds(&self) -> impl Iterator<Item = RepairKind> {
        self.repairs.iter().map(|repair| repair.1)
    }

    pub(crate) fn has_repairs(&self) -> bool {
        !self.repairs.is_empty()
    }

    /// Puts the repairs in the order of the input. That a token is cut shows last, when earlier
    /// chunks' repairs in it have left.
    pub(crate) fn sort_repairs(&mut self) {
        if self.repairs.len() > 1 {
            self.repairs.make_contiguous().sort_by_key(|&(at, kind)| (kind == RepairKind::UnclosedToken, at));
        }
    }

    pub(crate) fn pop_repair(&mut self, locate: impl FnOnce(u64) -> Position) -> Option<Entry> {
        let (offset, kind) = self.repairs.pop_front()?;
        self.repairs_sent += 1;
        Some(Entry::at(offset, Item::Repair(Repair { kind, position: locate(offset), skipped: 0 })))
    }

    pub(crate) fn retract_repairs(&mut self) {
        self.repairs.clear();
    }

    pub(crate) fn fail(&mut self, error: Error) {
        self.failure = Some(error);
    }

    pub(crate) fn has_failure(&self) -> bool {
        self.failure.is_some()
    }

    pub(crate) fn take_failure(&mut self) -> Option<Error> {
        self.failure.take()
    }

    pub(crate) fn repairs_sent(&self) -> u64 {
        self.repairs_sent
    }

    pub(crate) fn violations_sent(&self) -> u64 {
        self.violations_sent
    }

    pub(crate) fn count_violation(&mut self) {
        self.violations_sent += 1;
    }

    pub(crate) fn restart_counts(&mut self) {
        (self.repairs_sent, self.violations_sent) = (0, 0);
    }

    pub(crate) fn queued(&self) -> usize {
        self.others.len()
    }

    pub(crate) fn last(&self) -> Option<&Entry> {
        self.others.back().or(self.first.as_ref())
    }

    /// Takes back the entries that the last token gave.
    pub(crate) fn retract(&mut self) {
        self.others.clear();
        self.first = None;
    }

    /// Gives back the memory of a huge token that is over.
    pub(crate) fn shrink(&mut self) {
        const KEPT: usize = 1024;
        self.repairs.shrink_to(KEPT);
        self.others.shrink_to(KEPT);
    }
}
