//! What a parser shares with the parsers of its external entities.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::ChildParser;
use crate::document::nested::{self, Tables};
use crate::{EntityKind, Feeder};

/// What a parser lends to its children while its ExternalEntityRef handler runs. A child holds the
/// tables only during a call, so nothing is copied and either side may be dropped at any time.
#[derive(Clone, Default)]
pub(super) struct Loan(Arc<Mutex<Lent>>);

#[derive(Default)]
pub(super) struct Lent {
    pub tables: Option<Tables>,
    /// That of the entity they are lent for.
    pub kind: Option<EntityKind>,
    /// A child has been given input.
    pub is_read: bool,
    /// Takes an entity that stands inside a declaration, which only the parent can read.
    pub collector: Option<ChildParser>,
}

impl Loan {
    pub(super) fn open(&self) -> MutexGuard<'_, Lent> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One parser's share in the tally of bytes that entities have added to the outermost document.
#[derive(Default)]
pub(super) struct Family {
    /// There is none until a child is asked for.
    tally: Option<Arc<AtomicU64>>,
    /// How much of this parser's own count is in the tally.
    entered: u64,
    /// What this parser is lending now.
    pub loan: Option<Loan>,
}

impl Family {
    pub(super) fn joining(tally: Arc<AtomicU64>) -> Self {
        Self { tally: Some(tally), entered: 0, loan: None }
    }

    /// The tally, brought up to this parser's `count`.
    pub(super) fn tally(&mut self, count: u64) -> &Arc<AtomicU64> {
        let tally = self.tally.get_or_insert_default();
        tally.fetch_add(count.saturating_sub(std::mem::replace(&mut self.entered, count)), Ordering::Relaxed);
        tally
    }

    /// Enters what `feeder` has added in the tally, and tells it what the others have.
    #[inline]
    pub(super) fn share(&mut self, feeder: &mut Feeder) {
        if self.tally.is_some() {
            let count = nested::added(feeder.document());
            *count = self.tally(*count).load(Ordering::Relaxed);
            self.entered = *count;
        }
    }
}
