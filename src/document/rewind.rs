//! Going back after a fault, and reading a mended text in the place of a damaged one.

use super::Document;
use super::state::{Entry, Item, Phase, Purpose, repair_of, scopes};
use crate::event::{AttributeSpan, Repair};
use crate::input::Tracker;
use crate::selector::Selector;

/// What the record layer does to a document beyond reading it.
pub(crate) struct Rewind<'d>(pub &'d mut Document);

impl Rewind<'_> {
    /// Forgets any fault, all that is under way, and the elements below `depth`, and goes on at `at`.
    pub(crate) fn restart(self, text: &str, depth: usize, at: usize) {
        let Document { state, elements, fast, general } = self.0;
        fast.reset();
        general.abandon(state);
        state.brackets = None;
        elements.unwind(depth);
        if let Some(validator) = &mut state.validator {
            validator.unwind(depth);
            validator.report.breaches.clear();
        }
        state.sources.tracker.pin(text, at);
        state.sources.set_cursor(at);
        state.sources.begin_token();
        state.current = Entry::nothing(state.sources.token_start());
    }

    /// Ends the text or junk that waits for more, with its event. Any other token is left unread.
    pub(crate) fn interrupt(self, text: &str) {
        self.0.leave_fast_path();
        self.0.general.interrupt(&mut self.0.state, text);
    }

    /// Prepares for a shorter text than the last.
    pub(crate) fn drop_window(self) {
        self.0.leave_fast_path();
        self.0.fast.slide(0);
    }

    /// Goes on in the text that `tracker` describes, and gives the one for the text before. It
    /// must be followed by a [`restart`](Self::restart).
    pub(crate) fn switch_text(self, tracker: Tracker) -> Tracker {
        std::mem::replace(&mut self.0.state.sources.tracker, tracker)
    }

    /// Has [`Progress::lacks_opener`] answer for the CDATA sections to come, until the next restart.
    #[inline]
    pub(crate) fn watch_sections(self) {
        self.0.state.brackets.get_or_insert_default();
    }

    pub(crate) fn set_lenient(self, on: bool) {
        self.0.state.options.lenient = on;
    }

    /// Lets more roots follow the first.
    pub(crate) fn allow_roots(self) {
        self.0.state.options.fragments = true;
    }

    /// Lets the root begin again.
    pub(crate) fn forget_root(self) {
        self.0.state.phase = Phase::Prolog;
    }

    /// Takes a root as read, even if it was too damaged for that.
    pub(crate) fn assume_root(self) {
        self.0.state.phase = Phase::Rooted;
        self.0.general.prolog.note_root();
    }

    /// Takes the decoder's next repair, if it lies before `end`.
    #[inline]
    pub(crate) fn take_flaw(self, text: &str, end: usize) -> Option<Repair> {
        let tracker = &mut self.0.state.sources.tracker;
        let flaw = tracker.take_flaw_before(end)?;
        let at = tracker.index(flaw.at);
        Some(Repair { kind: repair_of(flaw.kind), position: tracker.position(text, at, at), skipped: 0 })
    }
}

/// What the record layer asks of a document beyond its events. Places are indices into the text.
#[derive(Clone, Copy)]
pub(crate) struct Progress<'d>(pub &'d Document);

impl<'d> Progress<'d> {
    #[inline]
    pub(crate) fn tracker(self) -> &'d Tracker {
        &self.0.state.sources.tracker
    }

    /// How far the text has been read.
    #[inline]
    pub(crate) fn cursor(self) -> usize {
        self.0.state.sources.cursor()
    }

    /// Where the last event begins.
    #[inline]
    pub(crate) fn event_start(self) -> usize {
        self.0.span().1.start
    }

    /// The plain attributes of the last start tag.
    #[inline(always)]
    pub(crate) fn spans(self) -> &'d [AttributeSpan] {
        &self.0.elements.attributes.spans
    }

    /// Its namespace declarations, each with how many plain attributes come before it.
    #[inline]
    pub(crate) fn declarations(self) -> impl Iterator<Item = (AttributeSpan, u32)> {
        let (only, full) = match self.0.state.current.item {
            Item::Declaring { span, index, .. } => (Some((span, index)), &[][..]),
            _ => (None, &self.0.elements.attributes.full[..]),
        };
        let others = full.iter().filter_map(move |full| match full.purpose {
            Purpose::NamespaceDecl(plain) => Some((full.span, plain.unwrap_or(self.spans().len() as u32))),
            _ => None,
        });
        only.into_iter().chain(others)
    }

    /// Its rewritten values.
    #[inline]
    pub(crate) fn rewritten(self) -> &'d str {
        if self.0.state.scratch.len() == 0 { "" } else { self.0.state.scratch.as_str() }
    }

    /// The number of the binding that it has made last. A tag that only repeats a declaration makes none.
    #[inline]
    pub(crate) fn last_binding(self) -> Option<u32> {
        let scopes = &self.0.elements.scopes;
        (scopes.innermost_depth() == self.0.depth()).then(|| scopes.len() as u32 + scopes::FIRST - 1)
    }

    /// The URI of a token's binding.
    #[inline]
    pub(crate) fn namespace(self, binding: u32) -> &'d str {
        self.0.elements.scopes.uri(binding)
    }

    /// Whether the last event is a CDATA section that is known to hold no opening mark of another.
    #[inline]
    pub(crate) fn lacks_opener(self) -> bool {
        let offset = |at: usize| self.tracker().stream_offset(at);
        let content =
            offset(self.event_start() + "<![CDATA[".len())..offset(self.cursor().saturating_sub("]]>".len()));
        !self.is_in_entity()
            && !content.is_empty()
            && self.0.state.brackets.as_ref().is_some_and(|known| known.is_clear(content))
    }

    /// Where the token begins that has failed, or that waits for input.
    pub(crate) fn token_start(self) -> usize {
        self.tracker().index(self.0.state.sources.token_start())
    }

    #[inline]
    pub(crate) fn is_in_entity(self) -> bool {
        self.0.state.sources.level() > 0
    }

    /// Whether the next event is that of a token which begins at the cursor.
    pub(crate) fn is_between_tokens(self) -> bool {
        let Document { state, elements, general, .. } = self.0;
        general.is_idle(state, elements) && !state.has_events() && !self.is_in_entity()
    }

    pub(crate) fn is_in_doctype(self) -> bool {
        self.0.general.last_phase(&self.0.state) == Phase::Doctype
    }

    pub(crate) fn has_dtd(self) -> bool {
        self.0.state.declared.dtd.is_some()
    }

    pub(crate) fn has_root(self) -> bool {
        self.0.general.last_phase(&self.0.state) == Phase::Rooted
    }

    /// Whether the open element at `depth` declares a namespace, if no deeper one does.
    pub(crate) fn declares_from(self, depth: usize) -> bool {
        self.0.elements.scopes.innermost_depth() >= depth
    }

    /// Whether `selector` might pick a child of this name, of the open element at `depth`.
    pub(crate) fn may_select(self, selector: &Selector, depth: usize, name: &str) -> bool {
        selector.matches(depth + 1, |at, step| match at > depth {
            true => step.may_name(name),
            false => self.0.elements.is_named(at, step),
        })
    }
}
