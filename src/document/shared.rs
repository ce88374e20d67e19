//! What every part of the general path works with.

use std::ops::Range;
use std::sync::Arc;

use super::external::Wanted;
use super::outbox::{Entry, Item, Outbox};
use super::run::Run;
use super::sources::{Place, Sources};
use crate::chars::{boundary_from, space_end};
use crate::dtd::{Dtd, Validator};
use crate::event::{Repair, RepairKind};
use crate::hot::unlikely;
use crate::input::FlawKind;
use crate::limits::Limit;
use crate::options::{Expansion, Options, ParameterEntities};
use crate::scan::Scratch;
use crate::token::fault::{Fault, Faulty};
use crate::token::frame::{Framer, Shape};
use crate::token::opening::{Judge, Opening, opening};
use crate::token::tag::LONGEST_TAG;

/// What a notice from an entity counts as against the amplification limit.
const NOTICE_COST: u64 = 128;

/// What each event that waits for the end of a token counts as, past the first few.
const ENTRY_COST: usize = 256;
const FREE_ENTRIES: usize = 4096;

/// The innermost text, which is the document's or an entity's.
#[derive(Clone, Copy)]
pub(super) struct View<'t> {
    pub text: &'t str,
    /// No more of it will come.
    pub ended: bool,
    pub document: &'t str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flow {
    Go,
    /// For more input.
    Wait,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phase {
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
    pub expansion: Expansion,
    pub parameter_entities: ParameterEntities,
    pub base: Option<Arc<str>>,
}

/// What the prolog has declared.
#[derive(Clone, Debug, Default)]
pub(super) struct Declarations {
    pub standalone: bool,
    /// The version is not `1.0`.
    pub later_version: bool,
    pub dtd: Option<Arc<Dtd>>,
    /// A parameter entity was not read, and could have overridden the declarations after it.
    pub unreliable: bool,
}

impl Declarations {
    /// The tables, copied first if a checkpoint shares them.
    pub(super) fn dtd_mut(&mut self) -> &mut Dtd {
        Arc::make_mut(self.dtd.get_or_insert_default())
    }
}

pub(super) struct Shared {
    pub options: Options,
    pub controls: Controls,
    pub sources: Sources,
    pub outbox: Outbox,
    pub scratch: Scratch,
    pub phase: Phase,
    pub declared: Declarations,
    pub validator: Option<Box<Validator>>,
    /// The character data being read.
    pub run: Option<Run>,
    pub wanted: Option<Box<Wanted>>,
    /// Bytes that entities, defaults and validation have added to the input.
    pub added: u64,
    framer: Framer,
    judge: Judge,
}

impl Shared {
    pub(super) fn new(options: Options) -> Self {
        let (controls, outbox, scratch, declared, run, wanted, added, framer, judge) = Default::default();
        let validator = options.validate.then(|| Validator::new(options.namespaces));
        let (sources, phase) = (Sources::new(), Phase::Prolog);
        Self {
            options,
            controls,
            sources,
            outbox,
            scratch,
            phase,
            declared,
            validator,
            run,
            wanted,
            added,
            framer,
            judge,
        }
    }

    pub(super) fn reset(&mut self) {
        self.abandon_token();
        self.sources.reset();
        self.outbox.reset();
        self.scratch.clear();
        self.scratch.shrink();
        self.validator = self.options.validate.then(|| Validator::new(self.options.namespaces));
        (self.phase, self.declared, self.added) = (Phase::Prolog, Declarations::default(), 0);
    }

    pub(super) fn abandon_token(&mut self) {
        (self.run, self.wanted, self.framer, self.judge) = Default::default();
    }

    /// Whether the search for a token's end is under way.
    #[inline]
    pub(super) fn is_framing(&self) -> bool {
        self.framer.is_waiting() || self.judge.is_waiting()
    }

    /// The document's text up to the decoder's next repair, which only the general path reports.
    #[inline(always)]
    pub(super) fn flawless<'t>(&self, text: &'t str) -> &'t str {
        let tracker = &self.sources.tracker;
        match tracker.flaws.front() {
            Some(flaw) if self.options.lenient => {
                unlikely();
                text.get(..tracker.index(flaw.at)).unwrap_or(text)
            }
            _ => text,
        }
    }

    #[inline]
    pub(super) fn emit(&mut self, item: Item, range: Range<usize>) {
        self.outbox.push(item, self.sources.place(range));
    }

    /// Reads up to `end` as one event.
    #[inline]
    pub(super) fn consume(&mut self, item: Item, end: usize) -> Flow {
        self.emit(item, self.sources.pos()..end);
        self.sources.set_pos(end);
        Flow::Go
    }

    /// Reads up to `end` as something that means nothing.
    pub(super) fn pass(&mut self, end: usize) -> Flow {
        if self.controls.trivia {
            self.emit(Item::Trivia, self.sources.pos()..end);
        }
        self.sources.set_pos(end);
        Flow::Go
    }

    /// Reads white space that means nothing. Only as an event does it have to be whole.
    pub(super) fn pass_space(&mut self, view: View<'_>) -> Faulty<Flow> {
        if self.controls.trivia && self.frame(view, Shape::Space, 0)?.is_none() {
            return Ok(Flow::Wait);
        }
        self.framer = Framer::default();
        Ok(self.pass(space_end(view.text, self.sources.pos())))
    }

    /// Counts a repair or a skipped entity that comes out of an entity, where a few bytes could
    /// otherwise make many. The next expansion meets the limit.
    pub(super) fn count_notice(&mut self) {
        if self.sources.level() > 0 {
            self.added = self.added.saturating_add(NOTICE_COST);
        }
    }

    /// Refuses a token whose waiting events take more memory than the token itself may.
    pub(super) fn check_queue(&self, at: usize) -> Faulty<()> {
        match self.outbox.queued().checked_sub(FREE_ENTRIES) {
            Some(entries) => self.check(Limit::TokenLength, entries.saturating_mul(ENTRY_COST), at),
            None => Ok(()),
        }
    }

    pub(super) fn repair(&mut self, kind: RepairKind, at: usize) {
        self.count_notice();
        self.outbox.repairs.push_back((self.sources.in_stream(at), kind));
    }

    /// A repair under `lenient`, and else a fault.
    #[cold]
    pub(super) fn mend(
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

    /// Adds the decoder's repairs in what has been read, and puts all in the order of the input.
    pub(super) fn gather_repairs(&mut self) {
        while let Some(flaw) = self.sources.tracker.take_flaw_before(self.sources.in_document) {
            self.outbox.repairs.push_back((flaw.at, repair_of(flaw.kind)));
        }
        if self.outbox.repairs.len() > 1 {
            // That a token is cut shows last, when earlier chunks' repairs in it have left.
            let order = |&(at, kind): &(u64, RepairKind)| (kind == RepairKind::UnclosedToken, at);
            self.outbox.repairs.make_contiguous().sort_by_key(order);
        }
    }

    #[inline]
    pub(super) fn has_mail(&self) -> bool {
        !self.outbox.is_empty()
            || self.validator.as_ref().is_some_and(|validator| !validator.breaches.is_empty())
    }

    #[inline]
    pub(super) fn next_entry(&mut self, document: &str) -> Option<Entry> {
        if (!self.outbox.repairs.is_empty() || self.validator.is_some())
            && let Some(notice) = self.next_notice(document)
        {
            return Some(notice);
        }
        self.outbox.pop()
    }

    #[cold]
    fn next_notice(&mut self, document: &str) -> Option<Entry> {
        if let Some((offset, kind)) = self.outbox.repairs.pop_front() {
            let mut entry = Entry::nothing(offset);
            let position = self.sources.spot(document, &entry.place).position;
            entry.item = Item::Repair(Repair { kind, position, skipped: 0 });
            self.outbox.repairs_sent += 1;
            return Some(entry);
        }
        let breach = self.validator.as_mut()?.breaches.pop_front()?;
        self.outbox.violations_sent += 1;
        Some(Entry::at(self.sources.token, Item::Violation(Box::new(breach))))
    }

    /// The validator, set to report at `place`.
    #[inline]
    pub(super) fn validator_at(
        &mut self,
        view: View<'_>,
        place: &Place,
    ) -> Option<(&mut Validator, Option<&Dtd>)> {
        let validator = self.validator.as_deref_mut()?;
        (validator.spot, validator.standalone) =
            (self.sources.spot(view.document, place), self.declared.standalone);
        Some((validator, self.declared.dtd.as_deref()))
    }

    /// The validator, set to report at an index into the innermost text.
    #[inline]
    pub(super) fn validator(&mut self, view: View<'_>, at: usize) -> Option<(&mut Validator, Option<&Dtd>)> {
        self.validator.as_ref()?;
        self.validator_at(view, &self.sources.place(at..at))
    }

    #[inline]
    pub(super) fn charge_validation(&mut self) -> Faulty<()> {
        let Some(validator) = &mut self.validator else { return Ok(()) };
        let (work, size, at) =
            (std::mem::take(&mut validator.work), validator.id_table_size(), self.sources.pos());
        self.check(Limit::IdTableSize, size, at)?;
        self.charge(work, at)
    }

    /// The bytes that may still be added to the input.
    pub(super) fn allowance(&self) -> u64 {
        let (limits, read) =
            (&self.options.limits, self.sources.tracker.stream_offset(self.sources.in_document));
        let most = read.saturating_mul(limits.get(Limit::Amplification));
        most.max(limits.get(Limit::AmplificationThreshold)).saturating_sub(self.added)
    }

    /// Counts bytes against the amplification limit.
    pub(super) fn charge(&mut self, bytes: u64, at: usize) -> Faulty<()> {
        if bytes > self.allowance() {
            return Err(Fault::limit(&self.options.limits, Limit::Amplification, at));
        }
        self.added += bytes;
        Ok(())
    }

    #[inline]
    pub(super) fn check(&self, limit: Limit, amount: usize, at: usize) -> Faulty<()> {
        Fault::check(&self.options.limits, limit, amount, at)
    }

    /// Refuses a token of `len` bytes if it is over the limit, or too long for its spans.
    #[inline]
    pub(super) fn check_token(&self, len: usize, at: usize) -> Faulty<()> {
        if len > LONGEST_TAG {
            let limits = self.options.limits.clone().with(Limit::TokenLength, LONGEST_TAG as u64);
            return Err(Fault::limit(&limits, Limit::TokenLength, at));
        }
        self.check(Limit::TokenLength, len, at)
    }

    /// The end of the token that begins here, searched for after its first `skip` bytes, or `None`
    /// until it is whole. Its length is checked first, so that the verdict does not depend on chunks.
    pub(super) fn frame(&mut self, view: View<'_>, shape: Shape, skip: usize) -> Faulty<Option<usize>> {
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
    #[inline]
    pub(super) fn opening(&mut self, view: View<'_>) -> Faulty<Opening> {
        let (start, rest) = (self.sources.pos(), &view.text[self.sources.pos()..]);
        if !self.options.lenient || self.framer.is_waiting() {
            return Ok(opening(rest));
        }
        let reach = &rest[..boundary_from(rest, self.options.limits.size(Limit::TokenLength) + 1)];
        let verdict = self.judge.opening(reach);
        if verdict == Opening::Undecided {
            self.check_token(reach.len(), start)?;
            if view.ended {
                self.judge = Judge::default();
                return Ok(opening(rest));
            }
        }
        Ok(verdict)
    }

    /// Waits for the rest of a token that cannot be told yet. If none will come, it is a fault.
    #[cold]
    pub(super) fn undecided(&mut self, view: View<'_>) -> Faulty<Flow> {
        if !view.ended {
            return Ok(Flow::Wait);
        }
        let start = self.sources.pos();
        self.mend(RepairKind::UnclosedToken, start, || Fault::unclosed(start, "markup"))?;
        Ok(self.pass(view.text.len()))
    }
}

pub(super) fn repair_of(flaw: FlawKind) -> RepairKind {
    match flaw {
        FlawKind::LoneByte => RepairKind::Windows1252Byte,
        FlawKind::Invalid | FlawKind::Cut => RepairKind::InvalidBytes,
        FlawKind::NotAscii => RepairKind::EncodingMismatch,
    }
}
