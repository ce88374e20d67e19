//! Going on at the next record after a fault.

use std::sync::Arc;

use super::references;
use crate::chars::{boundary_from, name_end};
use crate::document::state::{Data, Elements, Entry, Flow, Item, Phase, State, View};
use crate::error::{Error, ErrorKind};
use crate::limits::Limit;
use crate::quote::Quoted;
use crate::selector::{Selector, Step};
use crate::token::fault::{Fault, Faulty};

/// The most bytes looked at to tell whether a `<` begins a record.
const TAG_REACH: usize = 512;

/// The bytes that may be read twice, beside as many as have been read once.
pub(crate) const FREE_RESCANS: u64 = 1 << 20;

const SECTION_MARKS: [&str; 2] = ["<![CDATA[", "<?"];

#[derive(Debug)]
pub(crate) struct Recovery {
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
    /// Up to this offset, a CDATA section or an instruction would run into a fault that one has met.
    doomed: [u64; SECTION_MARKS.len()],
}

impl Recovery {
    pub(super) fn new(records: Arc<Selector>) -> Box<Self> {
        Box::new(Self {
            records,
            record: None,
            parent: None,
            lost: None,
            depth: 0,
            rescanned: 0,
            doomed: [0; 2],
        })
    }

    pub(super) fn reset(&mut self) {
        (self.record, self.parent, self.lost, self.rescanned, self.doomed) = (None, None, None, 0, [0; 2]);
    }

    pub(super) fn is_searching(&self) -> bool {
        self.lost.is_some()
    }

    /// Refuses the section that begins here if it is known not to close, so that it is not read to its end again.
    pub(super) fn check_section(&self, state: &State, kind: Data) -> Faulty<()> {
        let (mark, kind) = match kind {
            Data::CData => (0, ErrorKind::UnclosedCData),
            Data::Pi { .. } => (1, ErrorKind::UnclosedToken),
            _ => return Ok(()),
        };
        if state.sources.level() > 0 || state.sources.token_start() >= self.doomed[mark] {
            return Ok(());
        }
        Err(Fault::new(
            kind,
            state.sources.pos(),
            format_args!("a `{}` that is never closed", SECTION_MARKS[mark]),
        ))
    }

    /// Keeps track of records after each step of the general path, which their tags always take.
    pub(super) fn observe(
        &mut self,
        state: &mut State,
        elements: &mut Elements,
        view: View<'_>,
    ) -> Faulty<()> {
        let depth = elements.open.len();
        self.record.take_if(|record| record.0 > depth);
        self.parent.take_if(|parent| *parent > depth);
        let Some(Entry { item, place }) = state.queue.last() else { return Ok(()) };
        let index = state.sources.tracker.index(place.range.start);
        if self.record.is_none() && item.is_start() && elements.is_selected(depth, &self.records) {
            self.record = Some((depth, state.sources.tracker.offset(view.document, index, index)));
            self.parent = Some(depth - 1);
            (depth.max(2) - 1..=depth).for_each(|depth| elements.open.watch_end(depth));
            return Ok(());
        }
        let may_nest = self.records.nested || self.records.last_steps().any(|step| *step == Step::Any);
        let Some((record, _)) = self.record.filter(|_| !may_nest) else { return Ok(()) };
        let swallowed = |mark: &str| {
            let source = &view.document[index..state.sources.tracker.index(place.range.end)];
            self.swallowed_record(source, mark).map(|at| index + at)
        };
        let next_record = match item {
            Item::Data { kind: Data::CData, .. } => swallowed("<![CDATA["),
            Item::Data { kind: Data::Pi { .. }, .. } => swallowed("<?"),
            _ => (item.is_start() && self.records.last_steps().any(|step| elements.is_named(depth, step)))
                .then(|| place.inner.as_ref().map_or(index, |inner| inner.range.start)),
        };
        let Some(at) = next_record else { return Ok(()) };
        let message = format!("the record {} is cut short by the next", Quoted(elements.open.name(record)));
        // A start tag is read again, with its repairs. Those in a section may have left already.
        if item.is_start() {
            state.queue.retract_repairs();
        } else if state.options.lenient {
            state.gather_repairs();
        }
        state.queue.retract();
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
        state: &mut State,
        elements: &mut Elements,
        text: &str,
        error: Error,
    ) -> Option<Error> {
        let (open, sources) = (elements.open.len(), &state.sources);
        let depth = self.parent.unwrap_or(open);
        let is_hopeless = state.phase == Phase::Doctype
            || (depth == 0 && !state.options.fragments)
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
        let (token, read) = (sources.tracker.index(sources.token_start()), sources.cursor());
        let start =
            self.record.take().map_or_else(|| sources.tracker.offset(text, token, token), |record| record.1);
        // A cut comment or CDATA section has swallowed records, so the search begins at its start.
        // The faulty token may itself be the way on, but not if all stays as it was.
        let first = boundary_from(text, token + usize::from(depth == open));
        for (mark, doomed) in SECTION_MARKS.iter().zip(&mut self.doomed) {
            let section = text.get(token..read).filter(|section| section.starts_with(mark));
            if let Some(last) = section.and_then(|section| section.rfind(mark)) {
                *doomed = sources.tracker.stream_offset(token + last).max(*doomed);
            }
        }
        self.rescanned += read.saturating_sub(first) as u64;
        let may_rewind = sources.level() == 0
            && self.rescanned <= FREE_RESCANS + sources.token_start() + (read - token) as u64;
        let resume = if may_rewind { first } else { read.max(first) };
        while state.sources.level() > 0 {
            references::leave(state);
        }
        state.abandon_token();
        state.sources.set_pos(resume);
        elements.unwind(open);
        if let Some(validator) = &mut state.validator {
            validator.unwind(depth);
        }
        (self.lost, self.depth) = (Some((error, start)), depth);
        None
    }

    /// Looks for a record's start tag, its parent's end tag, or between roots an XML declaration.
    pub(super) fn search(&mut self, state: &mut State, elements: &mut Elements, view: View<'_>) -> Flow {
        let (text, from, depth) = (view.text, state.sources.pos(), self.depth);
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
        state.sources.set_pos(at);
        while state.options.lenient && state.sources.tracker.take_flaw_before(at).is_some() {}
        let Some((mut error, start)) = self.lost.take_if(|_| is_found) else { return Flow::Wait };
        error.0.skipped = Some(start..state.sources.tracker.offset(text, at, at));
        state.queue.fail(error);
        Flow::Go
    }
}
