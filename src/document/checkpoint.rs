//! The state between two records, from which another thread can read on at a later place.

use super::Document;
#[cfg(feature = "parallel")]
use super::general::FREE_RESCANS;
use super::general::Prolog;
use super::state::{Declarations, Entry, Phase};
use crate::input::Tracker;

/// The most bytes of names and namespaces that are worth copying for each range.
#[cfg(feature = "parallel")]
const LARGEST: usize = 64 << 10;

/// All that decides how the input after a place is read, but for the tally of bytes added and bytes
/// rescanned, which only grows and is checked apart.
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

impl Checkpoint {
    /// The state of a document that waits for input, if it is in no token and has read all of `text`.
    /// Validation has none, as any ID may matter later.
    #[cfg(feature = "parallel")]
    pub(crate) fn of(document: &Document, text: &str) -> Option<Self> {
        let Document { state, elements, general, .. } = document;
        let is_at_rest = state.phase == Phase::Rooted
            && state.sources.cursor() == text.len()
            && state.sources.level() == 0
            && state.validator.is_none()
            && !state.is_framing()
            && general.recovery.as_ref().is_none_or(|recovery| recovery.record.is_none())
            && general.is_idle(state, elements)
            && document.is_settled();
        let names = (1..=elements.open.len()).map(|depth| elements.open.name_bytes(depth).len());
        let uris = elements.scopes.bindings().map(|(prefix, uri, _)| prefix.len() + uri.len());
        if !is_at_rest || names.chain(uris).sum::<usize>() > LARGEST {
            return None;
        }
        Some(Self {
            prolog: general.prolog.declarations()?,
            parent: general.recovery.as_ref().and_then(|recovery| recovery.parent),
            ..Self::within(document, elements.open.len())
        })
    }

    /// The state in the content of the open element at `depth`, whatever has been read of that.
    pub(crate) fn within(document: &Document, depth: usize) -> Self {
        let Document { state, elements, .. } = document;
        let element = |depth| {
            let open = elements.open.get(depth);
            (elements.open.name(depth).to_owned(), open.local_start, open.binding)
        };
        let binding = |(prefix, uri, depth): (&str, &str, usize)| (prefix.to_owned(), uri.to_owned(), depth);
        Self {
            open: (1..=depth).map(element).collect(),
            bindings: elements.scopes.bindings().filter(|binding| binding.2 <= depth).map(binding).collect(),
            declared: state.declared.clone(),
            prolog: (false, false),
            parent: None,
        }
    }

    /// Starts `document` over in this state, at the index `at` of the text that `tracker` describes.
    /// The tally starts at zero.
    pub(crate) fn resume(&self, document: &mut Document, tracker: Tracker, at: usize) {
        document.reset();
        let Document { state, elements, general, .. } = document;
        for (index, (name, local_start, binding)) in self.open.iter().enumerate() {
            elements.open.push(name, 0, name.len(), *local_start, *binding);
            elements.open.watch_end(index + 1);
        }
        for (prefix, uri, depth) in &self.bindings {
            elements.scopes.bind(prefix, uri, None, *depth);
        }
        (state.phase, state.declared) = (Phase::Rooted, self.declared.clone());
        state.sources.start_at(tracker, at);
        state.current = Entry::nothing(state.sources.token_start());
        general.prolog = Prolog::resume(self.prolog);
        if let Some(recovery) = &mut general.recovery {
            recovery.parent = self.parent;
        }
    }

    /// Gives `document` the tally of `earlier`, which stands where it was resumed. Fails if the sum is
    /// so high that a bound could have been met on the way.
    #[cfg(feature = "parallel")]
    pub(crate) fn inherit(document: &mut Document, earlier: &Document) -> bool {
        let total = rescanned(earlier) + rescanned(document);
        if document.state.added > earlier.state.allowance()
            || (rescanned(document) > 0 && total > FREE_RESCANS + earlier.state.sources.token_start())
        {
            return false;
        }
        document.state.added += earlier.state.added;
        if let Some(recovery) = &mut document.general.recovery {
            recovery.rescanned = total;
        }
        true
    }
}

#[cfg(feature = "parallel")]
fn rescanned(document: &Document) -> u64 {
    document.general.recovery.as_ref().map_or(0, |recovery| recovery.rescanned)
}
