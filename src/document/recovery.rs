//! Going on at the next record after a fault.

use std::sync::Arc;

use super::elements::Elements;
use super::outbox::{Data, Entry, Item};
use super::references;
use super::shared::{Flow, Phase, Shared, View};
use crate::chars::{boundary_from, name_end};
use crate::error::{Error, ErrorKind};
use crate::limits::Limit;
use crate::quote::Quoted;
use crate::selector::{Selector, Step};
use crate::token::fault::{Fault, Faulty};

/// The most bytes looked at to tell whether a `<` begins a record.
const TAG_REACH: usize = 512;

/// The bytes that may be read twice, beside as many as have been read once.
pub(super) const FREE_RESCANS: u64 = 1 << 20;

#[derive(Debug)]
pub(super) struct Recovery {
    records: Arc<Selector>,
    /// The open record's depth, and its first byte in the input.
    pub record: Option<(usize, u64)>,
    /// The depth of the last record's parent, while that is open.
    pub parent: Option<usize>,
    /// The error that waits for the end of what it costs, and the start of that.
    lost: Option<(Error, u64)>,
    /// The depth to go on at. Elements stay open for the events that come before the error.
    depth: usize,
    pub rescanned: u64,
}

impl Recovery {
    pub(super) fn new(records: Arc<Selector>) -> Box<Self> {
        Box::new(Self { records, record: None, parent: None, lost: None, depth: 0, rescanned: 0 })
    }

    pub(super) fn reset(&mut self) {
        (self.record, self.parent, self.lost, self.rescanned) = (None, None, None, 0);
    }

    #[inline]
    pub(super) fn is_searching(&self) -> bool {
        self.lost.is_some()
    }

    /// Keeps track of records after each step of the general path, which their tags always take.
    pub(super) fn observe(
        &mut self,
        shared: &mut Shared,
        elements: &mut Elements,
        view: View<'_>,
    ) -> Faulty<()> {
        let depth = elements.open.len();
        self.record.take_if(|record| record.0 > depth);
        self.parent.take_if(|parent| *parent > depth);
        let Some(Entry { item, place }) = shared.outbox.last() else { return Ok(()) };
        let index = shared.sources.tracker.index(place.range.start);
        if self.record.is_none() && item.is_start() && elements.is_selected(&self.records) {
            self.record = Some((depth, shared.sources.tracker.offset(view.document, index, index)));
            self.parent = Some(depth - 1);
            (depth.max(2) - 1..=depth).for_each(|depth| elements.open.mark_special(depth));
            return Ok(());
        }
        let step = self.records.steps.last().filter(|step| **step != Step::Any && !self.records.nested);
        let (Some((record, _)), Some(step)) = (self.record, step) else { return Ok(()) };
        let swallowed = |mark: &str| {
            let source = &view.document[index..shared.sources.tracker.index(place.range.end)];
            self.swallowed_record(source, mark).map(|at| index + at)
        };
        let next_record = match item {
            Item::Data { kind: Data::CData, .. } => swallowed("<![CDATA["),
            Item::Data { kind: Data::Pi { .. }, .. } => swallowed("<?"),
            _ => (item.is_start() && elements.is_named(depth, step))
                .then(|| place.inner.as_ref().map_or(index, |inner| inner.range.start)),
        };
        let Some(at) = next_record else { return Ok(()) };
        let message = format!("the record {} is cut short by the next", Quoted(elements.open.name(record)));
        // A start tag is read again, with its repairs. Those in a section may have left already.
        if item.is_start() {
            shared.outbox.repairs.clear();
        } else if shared.options.lenient {
            shared.gather_repairs();
        }
        shared.outbox.retract();
        Err(Fault::new(ErrorKind::UnclosedRecord, at, message))
    }

    /// Where a record begins in the source of a section that `mark` opens. A section that was cut
    /// ends with one in a later record, which is well-formed. It shows by holding that record's
    /// start tag and then a second opening mark.
    fn swallowed_record(&self, source: &str, mark: &str) -> Option<usize> {
        let second = memchr::memmem::rfind(source.as_bytes(), mark.as_bytes())?;
        memchr::memchr_iter(b'<', &source.as_bytes()[..second])
            .find(|&at| self.records.may_name(&source[at + 1..name_end(source, at + 1)]))
    }

    /// Begins the search for the next record, or gives the error back if there can be none.
    pub(super) fn begin(
        &mut self,
        shared: &mut Shared,
        elements: &mut Elements,
        text: &str,
        error: Error,
    ) -> Option<Error> {
        let (open, sources) = (elements.open.len(), &shared.sources);
        let depth = self.parent.unwrap_or(open);
        let is_hopeless = shared.phase == Phase::Doctype
            || (depth == 0 && !shared.options.fragments)
            || (error.kind() == ErrorKind::UnclosedElement && depth == open)
            || matches!(
                error.kind(),
                ErrorKind::UnknownEncoding
                    | ErrorKind::EncodingMismatch
                    | ErrorKind::Limit(Limit::Amplification | Limit::IdTableSize)
            );
        if is_hopeless {
            return Some(error);
        }
        let (token, read) = (sources.tracker.index(sources.token), sources.in_document);
        let start =
            self.record.take().map_or_else(|| sources.tracker.offset(text, token, token), |record| record.1);
        // A cut comment or CDATA section has swallowed records, so the search begins at its start.
        // The faulty token may itself be the way on, but not if all stays as it was.
        let first = boundary_from(text, token + usize::from(depth == open));
        self.rescanned += read.saturating_sub(first) as u64;
        let may_rewind =
            sources.level() == 0 && self.rescanned <= FREE_RESCANS + sources.token + (read - token) as u64;
        let resume = if may_rewind { first } else { read.max(first) };
        while shared.sources.level() > 0 {
            references::leave(shared);
        }
        shared.abandon_token();
        shared.sources.set_pos(resume);
        elements.unwind(open);
        if let Some(validator) = &mut shared.validator {
            validator.unwind(depth);
        }
        (self.lost, self.depth) = (Some((error, start)), depth);
        None
    }

    /// Looks for a record's start tag, its parent's end tag, or between roots an XML declaration.
    pub(super) fn search(&mut self, shared: &mut Shared, elements: &mut Elements, view: View<'_>) -> Flow {
        let (text, from, depth) = (view.text, shared.sources.pos(), self.depth);
        elements.unwind(depth);
        let mut candidates = memchr::memchr_iter(b'<', &text.as_bytes()[from..]).map(|len| from + len);
        let (at, is_found) = loop {
            let Some(at) = candidates.next() else { break (text.len(), view.ended) };
            let tag = &text[at..boundary_from(text, at + TAG_REACH)];
            let name_start = if tag[1..].starts_with(['/', '?']) { 2 } else { 1 };
            let (sign, name) = (&tag[..name_start], &tag[name_start..name_end(tag, name_start)]);
            if at + name_start + name.len() == text.len() && !view.ended && tag.len() < TAG_REACH {
                break (at, false);
            }
            let is_way_on = match sign {
                "<" => !name.is_empty() && self.records.may_name(name),
                "</" => depth > 0 && name.as_bytes() == elements.open.name_bytes(depth),
                _ => depth == 0 && name == "xml",
            };
            if is_way_on {
                break (at, true);
            }
        };
        shared.sources.set_pos(at);
        while shared.options.lenient && shared.sources.tracker.take_flaw_before(at).is_some() {}
        let Some((mut error, start)) = self.lost.take_if(|_| is_found) else { return Flow::Wait };
        error.0.skipped = Some(start..shared.sources.tracker.offset(text, at, at));
        shared.outbox.failure = Some(error);
        Flow::Go
    }
}
