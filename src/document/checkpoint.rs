//! The state between two records, from which another thread can read on at a later place.

use std::sync::Arc;

use super::Document;
use super::outbox::Entry;
use super::prolog::Prolog;
use super::recovery::FREE_RESCANS;
use super::shared::{Declarations, Phase};
use crate::input::Tracker;
use crate::selector::Selector;

/// The most bytes of names and namespaces that are worth copying for each range.
const LARGEST: usize = 64 << 10;

/// All that decides how the input after a place is read, but for the tally of bytes added and bytes
/// rescanned, which only grows and is [checked](Document::inherit) apart.
#[derive(Debug, PartialEq)]
pub(crate) struct Checkpoint {
    /// Each open element's name, the start of its local part, and its binding.
    open: Vec<(String, u32, u32)>,
    /// Each binding's prefix, URI and depth.
    bindings: Vec<(String, String, usize)>,
    declared: Declarations,
    /// Whether an XML declaration and a DOCTYPE have come since the last root.
    prolog: (bool, bool),
    /// The depth that recovery goes back to.
    parent: Option<usize>,
}

impl PartialEq for Declarations {
    fn eq(&self, other: &Self) -> bool {
        let key = |Self { standalone, later_version, dtd, unreliable }: &Self| {
            (*standalone, *later_version, dtd.as_ref().map(Arc::as_ptr), *unreliable)
        };
        key(self) == key(other)
    }
}

impl Document {
    /// The state of a document that waits for input, if it is in no token and has read all of `text`.
    /// Validation has none, as any ID may matter later.
    pub(crate) fn checkpoint(&self, text: &str) -> Option<Checkpoint> {
        let (shared, elements) = (&self.shared, &self.elements);
        let is_at_rest = shared.phase == Phase::Rooted
            && shared.sources.in_document == text.len()
            && shared.sources.level() == 0
            && shared.validator.is_none()
            && !shared.is_framing()
            && self.recovery.as_ref().is_none_or(|recovery| recovery.record.is_none())
            && self.is_idle()
            && self.is_settled();
        let names = (1..=elements.open.len()).map(|depth| elements.open.name_bytes(depth).len());
        let uris = elements.scopes.bindings().map(|(prefix, uri, _)| prefix.len() + uri.len());
        if !is_at_rest || names.chain(uris).sum::<usize>() > LARGEST {
            return None;
        }
        let element = |depth| {
            let open = elements.open.get(depth);
            (elements.open.name(depth).to_owned(), open.local_start, open.binding)
        };
        let binding = |(prefix, uri, depth): (&str, &str, usize)| (prefix.to_owned(), uri.to_owned(), depth);
        Some(Checkpoint {
            open: (1..=elements.open.len()).map(element).collect(),
            bindings: elements.scopes.bindings().map(binding).collect(),
            declared: shared.declared.clone(),
            prolog: self.prolog.declarations()?,
            parent: self.recovery.as_ref().and_then(|recovery| recovery.parent),
        })
    }

    /// Starts over in the state of `checkpoint`, at the index `at` of the text that `tracker` describes.
    /// The tally starts at zero.
    pub(crate) fn resume(&mut self, checkpoint: &Checkpoint, tracker: Tracker, at: usize) {
        self.reset();
        let Self { shared, elements, prolog, recovery, current, .. } = self;
        for (index, (name, local_start, binding)) in checkpoint.open.iter().enumerate() {
            elements.open.push(name, 0, name.len(), *local_start, *binding);
            elements.open.mark_special(index + 1);
        }
        for (prefix, uri, depth) in &checkpoint.bindings {
            elements.scopes.bind(prefix, uri, None, *depth);
        }
        (shared.phase, shared.declared) = (Phase::Rooted, checkpoint.declared.clone());
        (shared.sources.tracker, shared.sources.in_document) = (tracker, at);
        shared.sources.begin_token();
        *current = Entry::nothing(shared.sources.token);
        *prolog = Prolog::resume(checkpoint.prolog);
        if let Some(recovery) = recovery {
            recovery.parent = checkpoint.parent;
        }
    }

    /// Takes over the tally of `earlier`, which stands where this document was resumed. Fails if
    /// the sum is so high that a bound could have been met on the way.
    pub(crate) fn inherit(&mut self, earlier: &Self) -> bool {
        let rescanned = earlier.rescanned() + self.rescanned();
        if self.added() > earlier.shared.allowance()
            || (self.rescanned() > 0 && rescanned > FREE_RESCANS + earlier.shared.sources.token)
        {
            return false;
        }
        self.shared.added += earlier.added();
        if let Some(recovery) = &mut self.recovery {
            recovery.rescanned = rescanned;
        }
        true
    }

    fn rescanned(&self) -> u64 {
        self.recovery.as_ref().map_or(0, |recovery| recovery.rescanned)
    }

    /// The bytes that entities, defaults and validation have added to the input.
    pub(crate) fn added(&self) -> u64 {
        self.shared.added
    }

    /// Whether all that was found has been delivered, errors that wait for recovery included.
    pub(crate) fn is_settled(&self) -> bool {
        !self.shared.has_mail() && self.recovery.as_ref().is_none_or(|recovery| !recovery.is_searching())
    }

    /// The depth of the outermost open element that `records` picks. Its end will not be inlined.
    pub(crate) fn watch_record(&mut self, records: &Selector) -> Option<usize> {
        let depth =
            (1..=self.elements.open.len()).find(|&depth| self.elements.is_selected_at(depth, records))?;
        self.elements.open.mark_special(depth);
        Some(depth)
    }

    /// The name of the open element at `depth`, which counts from 1.
    pub(crate) fn open_name(&self, depth: usize) -> &str {
        self.elements.open.name(depth)
    }

    /// Keeps the next event from the inlined path, so that the caller can stop before it.
    pub(crate) fn hold(&mut self) {
        self.close_gate();
    }

    /// Counts repairs and violations from here on.
    pub(crate) fn restart_counts(&mut self) {
        (self.shared.outbox.repairs_sent, self.shared.outbox.violations_sent) = (0, 0);
    }
}
