//! What is known at a place in the document. Nothing here knows who reads.

mod attributes;
mod brackets;
mod elements;
mod item;
mod open;
mod queue;
pub(super) mod scopes;
mod sources;

use std::ops::Range;
use std::sync::Arc;

pub(super) use attributes::{FEW, FullAttribute, Purpose, TagAttributes, Texts, repeats};
pub(super) use brackets::Brackets;
pub(super) use elements::{Closing, Elements};
pub(super) use item::{Data, Entry, Item, Piece, Role};
pub(crate) use item::{NameSpan, Token};
pub(super) use open::{HEAD, OpenElement, OpenElements};
use queue::EventQueue;
pub(super) use scopes::NamespaceScopes;
use sources::Sources;
pub(super) use sources::{EntityPlace, Outer, Place, Request, Site};

use crate::chars::{boundary_from, space_end};
use crate::dtd::{Dtd, Validator};
use crate::event::RepairKind;
use crate::hot::unlikely;
use crate::input::FlawKind;
use crate::limits::Limit;
use crate::options::{Expansion, Options, ParameterEntities};
use crate::scan::{Scratch, Stops};
use crate::token::fault::{Fault, Faulty};
use crate::token::frame::{Framer, Shape};
use crate::token::opening::{LenientOpening, Opening, opening};
use crate::token::tag::LONGEST_TAG;

/// What a notice from an entity counts as against the amplification limit.
const NOTICE_COST: u64 = 128;

/// What each event that waits for the end of a token counts as, past the first few.
const ENTRY_COST: usize = 256;
const FREE_ENTRIES: usize = 4096;

/// The decoded text that is at hand.
#[derive(Clone, Copy)]
pub(crate) struct Text<'t> {
    pub text: &'t str,
    /// No more will come.
    pub ended: bool,
}

/// How a call to read has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Event,
    NeedInput,
    Done,
}

/// The innermost text, which is the document's or an entity's.
#[derive(Clone, Copy)]
pub(crate) struct View<'t> {
    pub text: &'t str,
    /// No more of it will come.
    pub ended: bool,
    pub document: &'t str,
}

/// What a reader leaves to be done after its turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    Go,
    /// For more input.
    Wait,
    /// Read character data, whose opening mark has this length.
    Run(Data, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Prolog,
    Doctype,
    /// A root has begun, and may have ended.
    Rooted,
    Done,
}

/// The settings that may change between events.
#[derive(Clone, Debug, Default)]
pub(crate) struct Controls {
    pub trivia: bool,
    pub requests: bool,
    /// A reference to an entity that was not read stays in an attribute value, as written.
    pub keeps_unread: bool,
    /// Text is due as far as the input goes, and does not wait for its end.
    pub prompt: bool,
    /// The caller is an adapter, which tells of a CDATA section as soon as it begins, and looks at the
    /// text that follows a fatal error.
    pub for_callbacks: bool,
    pub expansion: Expansion,
    pub parameter_entities: ParameterEntities,
    pub base: Option<Arc<str>>,
}

/// What the prolog has declared.
#[derive(Clone, Debug, Default)]
pub(crate) struct Declarations {
    pub standalone: bool,
    /// The version is not `1.0`.
    pub later_version: bool,
    pub dtd: Option<Arc<Dtd>>,
    /// A parameter entity was not read, and could have overridden the declarations after it.
    pub unreliable: bool,
}

impl Declarations {
    /// The tables, copied first if a checkpoint shares them.
    pub(crate) fn dtd_mut(&mut self) -> &mut Dtd {
        Arc::make_mut(self.dtd.get_or_insert_default())
    }
}

impl PartialEq for Declarations {
    fn eq(&self, other: &Self) -> bool {
        let key = |Self { standalone, later_version, dtd, unreliable }: &Self| {
            (*standalone, *later_version, dtd.as_ref().map(Arc::as_ptr), *unreliable)
        };
        key(self) == key(other)
    }
}

pub(crate) struct State {
    pub options: Options,
    pub controls: Controls,
    pub sources: Sources,
    pub queue: EventQueue,
    pub scratch: Scratch,
    pub phase: Phase,
    /// Whether an error ends the document.
    pub has_failed: bool,
    pub declared: Declarations,
    pub validator: Option<Box<Validator>>,
    /// The last event, unless the fast path has given a [`Token`] since.
    pub current: Entry,
    /// Bytes that entities, defaults and validation have added to the input.
    pub added: u64,
    /// It is there only while the record layer needs it.
    pub brackets: Option<Brackets>,
    /// The emptied tables of an earlier DTD, for the next.
    spare_dtd: Option<Arc<Dtd>>,
    framer: Framer,
    opener: LenientOpening,
}

impl State {
    /// Without its validator; see [`renew_validator`](Self::renew_validator).
    #[inline(always)]
    pub(crate) fn new(options: Options) -> Self {
        let (sources, phase, current) = (Sources::new(), Phase::Prolog, Entry::nothing(0));
        Self {
            options,
            controls: Controls::default(),
            sources,
            queue: EventQueue::default(),
            scratch: Scratch::default(),
            phase,
            has_failed: false,
            declared: Declarations::default(),
            validator: None,
            current,
            added: 0,
            brackets: None,
            spare_dtd: None,
            framer: Framer::default(),
            opener: LenientOpening::default(),
        }
    }

    pub(crate) fn renew_validator(&mut self) {
        match &mut self.validator {
            Some(validator) if self.options.validate => validator.reset(),
            other => *other = self.options.validate.then(|| Validator::new(self.options.namespaces)),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.abandon_token();
        self.sources.reset();
        self.queue.reset();
        self.current = Entry::nothing(0);
        self.scratch.clear();
        self.scratch.shrink();
        self.renew_validator();
        self.forget_dtd();
        (self.phase, self.declared, self.added) = (Phase::Prolog, Declarations::default(), 0);
        self.has_failed = false;
    }

    #[inline]
    pub(crate) fn forget_dtd(&mut self) {
        if let Some(dtd) = self.declared.dtd.take() {
            self.spare_dtd = dtd.emptied();
        }
    }

    pub(crate) fn begin_dtd(&mut self) {
        self.forget_dtd();
        self.declared.dtd = Some(self.spare_dtd.take().unwrap_or_default());
    }

    pub(crate) fn abandon_token(&mut self) {
        (self.sources.request, self.framer, self.opener) = Default::default();
    }

    pub(crate) fn reads_parameter_entities(&self) -> bool {
        match self.controls.parameter_entities {
            ParameterEntities::Never => false,
            ParameterEntities::UnlessStandalone => !self.declared.standalone,
            ParameterEntities::Always => true,
        }
    }

    /// Whether the search for a token's end is under way.
    pub(crate) fn is_framing(&self) -> bool {
        self.framer.is_waiting() || self.opener.is_waiting()
    }

    /// The document's text up to the decoder's next repair, which only the general path reports.
    #[inline(always)]
    pub(crate) fn before_repair<'t>(&self, text: &'t str) -> &'t str {
        let tracker = &self.sources.tracker;
        match tracker.flaws.front() {
            Some(flaw) if self.options.lenient => {
                unlikely();
                text.get(..tracker.index(flaw.at)).unwrap_or(text)
            }
            _ => text,
        }
    }

    /// The first stop of character data in `bytes`, which are the start of the innermost text.
    #[inline(always)]
    pub(crate) fn find_stop(&mut self, kind: Data, stops: &Stops, bytes: &[u8], from: usize) -> usize {
        match &mut self.brackets {
            Some(brackets) if kind == Data::CData && self.sources.level() == 0 => {
                brackets.find_stop(bytes, self.sources.tracker.stream_offset(0), from)
            }
            _ => stops.find(bytes, from),
        }
    }

    pub(crate) fn emit(&mut self, item: Item, range: Range<usize>) {
        self.queue.push(item, self.sources.place(range));
    }

    /// Reads up to `end` as one event.
    pub(crate) fn consume(&mut self, item: Item, end: usize) -> Flow {
        self.emit(item, self.sources.pos()..end);
        self.sources.set_pos(end);
        Flow::Go
    }

    /// Reads up to `end` as something that means nothing.
    pub(crate) fn pass(&mut self, end: usize) -> Flow {
        if self.controls.trivia {
            self.emit(Item::Trivia, self.sources.pos()..end);
        }
        self.sources.set_pos(end);
        Flow::Go
    }

    /// Reads white space that means nothing. Only as an event does it have to be whole.
    pub(crate) fn pass_space(&mut self, view: View<'_>) -> Faulty<Flow> {
        let is_due = self.controls.prompt && !view.text.ends_with('\r');
        if self.controls.trivia && !is_due && self.frame(view, Shape::Space, 0)?.is_none() {
            return Ok(Flow::Wait);
        }
        self.framer = Framer::default();
        Ok(self.pass(space_end(view.text, self.sources.pos())))
    }

    /// Counts a repair or a skipped entity that comes out of an entity, where a few bytes could
    /// otherwise make many. The next expansion meets the limit.
    pub(crate) fn count_notice(&mut self) {
        if self.sources.level() > 0 {
            self.added = self.added.saturating_add(NOTICE_COST);
        }
    }

    /// Refuses a token whose waiting events take more memory than the token itself may.
    pub(crate) fn check_queue(&self, at: usize) -> Faulty<()> {
        match self.queue.queued().checked_sub(FREE_ENTRIES) {
            Some(entries) => self.check(Limit::TokenLength, entries.saturating_mul(ENTRY_COST), at),
            None => Ok(()),
        }
    }

    pub(crate) fn repair(&mut self, kind: RepairKind, at: usize) {
        self.count_notice();
        self.queue.push_repair(self.sources.in_stream(at), kind);
    }

    /// A repair under `lenient`, and else a fault.
    #[cold]
    pub(crate) fn repair_or(
        &mut self,
        kind: RepairKind,
        at: usize,
        fault: impl FnOnce() -> Box<Fault>,
    ) -> Faulty<()> {
        if !self.options.lenient {
            return Err(fault());
        }
        self.repair(kind, at);
        Ok(())
    }

    /// Whether the token up to `end` needs a repair that is not allowed. It is then passed, and has to
    /// open or close nothing, as if it were a fault.
    #[inline]
    pub(crate) fn refuses_token(&mut self, end: usize) -> bool {
        let (allowed, tracker) = (self.options.repairs, &self.sources.tracker);
        let is_refused = self.options.lenient && allowed != u64::MAX && {
            let until = if self.sources.level() == 0 { tracker.stream_offset(end) } else { 0 };
            let flaws =
                tracker.flaws.iter().take_while(|flaw| flaw.at < until).map(|flaw| repair_of(flaw.kind));
            self.queue.repair_kinds().chain(flaws).any(|kind| allowed & kind.bit() == 0)
        };
        if is_refused {
            self.sources.set_pos(end);
        }
        is_refused
    }

    /// Adds the decoder's repairs in what has been read, and puts all in the order of the input.
    pub(crate) fn gather_repairs(&mut self) {
        while let Some(flaw) = self.sources.tracker.take_flaw_before(self.sources.cursor()) {
            self.queue.push_repair(flaw.at, repair_of(flaw.kind));
        }
        self.queue.sort_repairs();
    }

    pub(crate) fn has_events(&self) -> bool {
        !self.queue.is_empty()
            || self.validator.as_ref().is_some_and(|validator| !validator.report.breaches.is_empty())
    }

    pub(crate) fn next_entry(&mut self, document: &str) -> Option<Entry> {
        if (self.queue.has_repairs() || self.validator.is_some())
            && let Some(notice) = self.next_notice(document)
        {
            return Some(notice);
        }
        self.queue.pop()
    }

    #[cold]
    fn next_notice(&mut self, document: &str) -> Option<Entry> {
        let locate = |offset| self.sources.spot(document, &Entry::nothing(offset).place).position;
        if let Some(repair) = self.queue.pop_repair(locate) {
            return Some(repair);
        }
        let breach = self.validator.as_mut()?.report.breaches.pop_front()?;
        self.queue.count_violation();
        Some(Entry::at(self.sources.token_start(), Item::Violation(Box::new(breach))))
    }

    /// The validator, set to report at `place`.
    pub(crate) fn validator_at(
        &mut self,
        view: View<'_>,
        place: &Place,
    ) -> Option<(&mut Validator, Option<&Dtd>)> {
        let validator = self.validator.as_deref_mut()?;
        (validator.report.spot, validator.standalone) =
            (self.sources.spot(view.document, place), self.declared.standalone);
        Some((validator, self.declared.dtd.as_deref()))
    }

    /// The validator, set to report at an index into the innermost text.
    pub(crate) fn validator(&mut self, view: View<'_>, at: usize) -> Option<(&mut Validator, Option<&Dtd>)> {
        self.validator.as_ref()?;
        self.validator_at(view, &self.sources.place(at..at))
    }

    pub(crate) fn charge_validation(&mut self) -> Faulty<()> {
        let Some(validator) = &mut self.validator else { return Ok(()) };
        let (work, size, at) =
            (std::mem::take(&mut validator.report.work), validator.id_table_size(), self.sources.pos());
        self.check(Limit::IdTableSize, size, at)?;
        self.charge(work, at)
    }

    /// The bytes of the caller's own input that have been read.
    pub(crate) fn input_read(&self) -> u64 {
        let own = self.sources.tracker.stream_offset(self.sources.cursor());
        self.sources.outer.as_ref().map_or(own, |outer| outer.read + if outer.is_requested { 0 } else { own })
    }

    /// The bytes that may still be added to the input.
    pub(crate) fn allowance(&self) -> u64 {
        let (limits, read) = (&self.options.limits, self.input_read());
        let most = read.saturating_mul(limits.get(Limit::Amplification));
        most.max(limits.get(Limit::AmplificationThreshold)).saturating_sub(self.added)
    }

    /// Counts bytes against the amplification limit.
    pub(crate) fn charge(&mut self, bytes: u64, at: usize) -> Faulty<()> {
        if bytes > self.allowance() {
            return Err(Fault::limit(&self.options.limits, Limit::Amplification, at));
        }
        self.added += bytes;
        Ok(())
    }

    pub(crate) fn check(&self, limit: Limit, amount: usize, at: usize) -> Faulty<()> {
        let outside = match (limit, &self.sources.outer) {
            (Limit::Depth, Some(outer)) => outer.depth,
            (Limit::EntityDepth, Some(outer)) => outer.levels,
            _ => 0,
        };
        Fault::check(&self.options.limits, limit, outside + amount, at)
    }

    /// Refuses a token of `len` bytes if it is over the limit, or too long for its spans.
    pub(crate) fn check_token(&self, len: usize, at: usize) -> Faulty<()> {
        if len > LONGEST_TAG {
            let limits = self.options.limits.clone().with(Limit::TokenLength, LONGEST_TAG as u64);
            return Err(Fault::limit(&limits, Limit::TokenLength, at));
        }
        self.check(Limit::TokenLength, len, at)
    }

    /// The end of the token that begins here, searched for after its first `skip` bytes, or `None`
    /// until it is whole. Its length is checked first, so that the verdict does not depend on chunks.
    pub(crate) fn frame(&mut self, view: View<'_>, shape: Shape, skip: usize) -> Faulty<Option<usize>> {
        let start = self.sources.pos();
        let found =
            self.framer.find(shape, &view.text.as_bytes()[start + skip..]).map(|len| start + skip + len);
        let end = found.map_or(view.text.len(), |end| end - usize::from(shape.looks_ahead()));
        if found.is_some() || view.ended {
            self.framer = Framer::default();
        }
        match shape {
            Shape::Word => self.check(Limit::NameLength, end - start - skip, start)?,
            _ => self.check_token(end - start, start)?,
        }
        Ok((found.is_some() || view.ended).then_some(end))
    }

    /// What the `<` here opens. `Undecided` at the text's end means that the token is cut.
    pub(crate) fn opening(&mut self, view: View<'_>) -> Faulty<Opening> {
        let (start, rest) = (self.sources.pos(), &view.text[self.sources.pos()..]);
        if !self.options.lenient || self.framer.is_waiting() {
            return Ok(opening(rest));
        }
        let reach = &rest[..boundary_from(rest, self.options.limits.size(Limit::TokenLength) + 1)];
        let verdict = self.opener.opening(reach);
        if verdict == Opening::Undecided {
            self.check_token(reach.len(), start)?;
            if view.ended {
                self.opener = LenientOpening::default();
                return Ok(opening(rest));
            }
        }
        Ok(verdict)
    }

    /// Waits for the rest of a token that cannot be told yet. If none will come, it is a fault.
    #[cold]
    pub(crate) fn undecided(&mut self, view: View<'_>) -> Faulty<Flow> {
        if !view.ended {
            return Ok(Flow::Wait);
        }
        let start = self.sources.pos();
        self.repair_or(RepairKind::UnclosedToken, start, || Fault::unclosed(start, "markup"))?;
        Ok(self.pass(view.text.len()))
    }
}

pub(crate) fn repair_of(flaw: FlawKind) -> RepairKind {
    match flaw {
        FlawKind::LoneByte => RepairKind::Windows1252Byte,
        FlawKind::Invalid | FlawKind::Cut => RepairKind::InvalidBytes,
        FlawKind::Mislabelled => RepairKind::EncodingMismatch,
        FlawKind::Switch => RepairKind::EncodingSwitch,
        FlawKind::Surrogates => RepairKind::SurrogatePair,
    }
}
