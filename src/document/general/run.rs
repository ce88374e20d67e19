//! Runs of characters: text, CDATA sections, comments and processing instructions.
//!
//! A run is read as far as the text goes and resumed from there. It stays a slice of its source
//! until something in it has to be rewritten.

use super::references::{self, Meaning};
use super::{external, values};
use crate::chars::{boundary_from, char_at, is_char, is_space, name_end};
use crate::document::state::{Data, Flow, Item, Piece, Place, Site, State, View};
use crate::error::ErrorKind;
use crate::event::{EntityKind, RepairKind};
use crate::limits::Limit;
use crate::options::Expansion;
use crate::quote::Quoted;
use crate::scan::{LONGEST_REFERENCE, Stops, rewrite};
use crate::token::fault::{Fault, Faulty};
use crate::token::frame::Shape;
use crate::token::opening::Opening;

#[derive(Debug)]
pub(in crate::document) struct Run {
    kind: Data,
    place: Place,
    /// The bytes just before the reading position that belong to the run as they stand.
    clean: usize,
    /// What came before those is in the scratch buffer.
    copied: bool,
    /// Bytes of source in the run, or in its current piece.
    len: usize,
    has_char_ref: bool,
    /// `lenient` has dropped some of its source.
    has_gap: bool,
    /// It is the rest of a section, whose earlier pieces the buffer need not keep.
    resumed: bool,
}

/// What stands at a stop.
enum Unit {
    /// The run's end, with the length of its closing mark.
    End(usize),
    /// Bytes that stay as they are.
    Keep(usize, Option<(RepairKind, usize)>),
    /// Bytes that stand for something else.
    Replace(Meaning, usize),
    /// The end of an entity that text goes on after.
    Leave,
    Wait,
}

/// Begins a run whose opening mark is `skip` bytes long.
pub(super) fn begin(state: &mut State, view: View<'_>, kind: Data, skip: usize) -> Run {
    let start = state.sources.pos();
    if let Some((validator, Some(dtd))) = state.validator(view, start) {
        validator.other_content(dtd);
    }
    state.sources.set_pos(start + skip);
    Run::new(kind, state.sources.place(start..start))
}

/// `PI ::= '<?' PITarget (S (Char* - (Char* '?>' Char*)))? '?>'`
pub(super) fn pi_target(state: &mut State, view: View<'_>) -> Faulty<Flow> {
    const TOKEN: &str = "a processing instruction";
    let (text, start) = (view.text, state.sources.pos());
    if !view.ended && "<?xml".starts_with(&text[start..]) {
        return Ok(Flow::Wait);
    }
    // `?` needs the byte after it too. The frame is then found again, at the cost of the target's length.
    let framed = state.frame(view, Shape::Word, 2)?;
    let Some(end) =
        framed.filter(|&end| view.ended || &text[end..] != "?").map(|_| name_end(text, start + 2))
    else {
        return Ok(Flow::Wait);
    };
    let target = &text[start + 2..end];
    let fault = match text.as_bytes()[end..] {
        [b'?', next, ..] if next != b'>' => {
            Some(Fault::unexpected(text, start, end + 1, TOKEN, "`>` after `?`"))
        }
        [next, ..] if next != b'?' && !is_space(next) => {
            Some(Fault::unexpected(text, start, end, TOKEN, "white space"))
        }
        [_, ..] if target.eq_ignore_ascii_case("xml") => Some(Fault::new(
            ErrorKind::InvalidToken,
            end,
            format_args!("the reserved target {} (an XML declaration is in lower case)", Quoted(target)),
        )),
        _ => target.find(':').filter(|_| state.options.namespaces).map(|colon| {
            Fault::new(
                ErrorKind::InvalidToken,
                start + 2 + colon,
                "a colon in the target of a processing instruction",
            )
        }),
    };
    if let Some(fault) = fault {
        state.repair_or(RepairKind::MalformedTag, fault.at, || fault)?;
    }
    Ok(Flow::Run(Data::Pi { target_len: target.len() as u32 }, (end - start) as u32))
}

/// Delivers the character data that has been read of a run that goes no further.
pub(super) fn cut_short(run: Option<Run>, state: &mut State) {
    let run = run.filter(|run| matches!(run.kind, Data::Text | Data::CData));
    let has_news =
        |run: &Run| !run.is_empty(state) || (state.controls.for_callbacks && run.has_begun_section(state));
    if let Some(run) = run.filter(has_news) {
        run.emit(state, true);
    }
}

/// Whether validation allows no text here but white space.
fn is_in_element_content(state: &State) -> bool {
    matches!((&state.validator, &state.declared.dtd), (Some(it), Some(dtd)) if it.is_in_element_content(dtd))
}

impl Run {
    pub(super) fn uses_scratch(&self) -> bool {
        self.copied
    }

    fn new(kind: Data, place: Place) -> Self {
        Self {
            kind,
            place,
            clean: 0,
            copied: false,
            len: 0,
            has_char_ref: false,
            has_gap: false,
            resumed: false,
        }
    }

    /// A run from `start` of which the fast path has read `len` bytes, into the scratch buffer if `copied`.
    pub(in crate::document) fn begun(
        state: &State,
        kind: Data,
        start: usize,
        len: usize,
        copied: bool,
    ) -> Self {
        let run = Self::new(kind, state.sources.place(start..start));
        Self { clean: if copied { 0 } else { len }, copied, len, ..run }
    }

    /// Reads on. If the run is left unfinished, it goes to `slot`.
    pub(super) fn go_on(
        mut self,
        slot: &mut Option<Self>,
        state: &mut State,
        view: View<'_>,
        depth: usize,
    ) -> Faulty<Flow> {
        let outcome = self.read(state, view, depth);
        if self.copied {
            self.copy(state, view.text);
        }
        let Ok(Outcome::Ended { mark, partial }) = outcome else {
            *slot = (!matches!(outcome, Ok(Outcome::Nothing))).then_some(self);
            return outcome.map(|outcome| if outcome == Outcome::Wait { Flow::Wait } else { Flow::Go });
        };
        if is_in_element_content(state) {
            self.validate(state, view);
        }
        let value = self.value(state);
        state.sources.set_pos(state.sources.pos() + mark);
        if self.kind != Data::Text || !self.is_empty(state) {
            state.sources.extend(&mut self.place);
            state.queue.push(Item::Data { kind: self.kind, value, partial }, self.place);
        } else if self.is_trivia(state) {
            state.sources.extend(&mut self.place);
            state.queue.push(Item::Trivia, self.place);
        }
        // The rest of a text is a new run, but that of a section has no opening mark to tell it by.
        if partial && self.kind == Data::CData {
            let place = state.sources.place(state.sources.pos()..state.sources.pos());
            *slot = Some(Self { place, clean: 0, copied: false, len: 0, resumed: true, ..self });
        }
        Ok(Flow::Go)
    }

    #[inline(always)]
    fn read(&mut self, state: &mut State, view: View<'_>, depth: usize) -> Faulty<Outcome> {
        let (text, bytes) = (view.text, view.text.as_bytes());
        let stops = match self.kind {
            Data::Text | Data::Ignorable => &Stops::TEXT,
            Data::CData => &Stops::CDATA,
            Data::Comment => &Stops::COMMENT,
            Data::Pi { .. } => &Stops::PI,
        };
        if std::mem::take(&mut self.resumed) {
            state.sources.begin_token();
        }
        let limit = state.options.limits.size(Limit::TokenLength);
        let piece = state.options.piece_size.filter(|_| matches!(self.kind, Data::Text | Data::CData));
        let piece = piece.unwrap_or(usize::MAX);
        // The kernel would hide character references from validation, normalise line ends twice, and
        // pass over a very low limit on names.
        let may_rewrite = !state.sources.is_internal()
            && !is_in_element_content(state)
            && state.options.limits.size(Limit::NameLength) >= LONGEST_REFERENCE;
        loop {
            let from = state.sources.pos();
            let horizon = boundary_from(text, from + piece.min(limit + 1).saturating_sub(self.len));
            // A reference that was cut is finished by the framer, which holds its state.
            let (mut at, may_rewrite) = (from, may_rewrite && !state.is_framing());
            if !self.copied || !may_rewrite {
                at = state.find_stop(self.kind, stops, &bytes[..horizon], from);
                self.clean += at - from;
                state.sources.set_pos(at);
            }
            if may_rewrite && (self.copied || matches!(bytes[at..horizon], [b'&' | b'\r', ..])) {
                self.copy(state, text);
                at = rewrite(stops, &bytes[..horizon], at, &mut state.scratch);
                state.sources.set_pos(at);
            }
            self.len += at - from;
            if self.len > limit {
                let start =
                    state.sources.entity().map_or(state.sources.to_index(self.place.range.start), |_| at);
                return Err(Fault::limit(&state.options.limits, Limit::TokenLength, start));
            }
            let end = match self.unit(state, view, at)? {
                Unit::Wait if state.controls.prompt && self.is_due(state) => {
                    return Ok(Outcome::Ended { mark: 0, partial: true });
                }
                Unit::Wait => return Ok(Outcome::Wait),
                Unit::End(mark) => {
                    let cut = at == text.len() && state.sources.level() == 0 && !state.options.lenient;
                    return Ok(Outcome::Ended { mark, partial: cut });
                }
                Unit::Leave => {
                    self.copy(state, text);
                    references::leave_content(state, depth)?;
                    return Ok(Outcome::Moved);
                }
                _ if self.len >= piece && !self.is_empty(state) => {
                    return Ok(Outcome::Ended { mark: 0, partial: true });
                }
                Unit::Keep(len, repair) => {
                    repair.into_iter().for_each(|(kind, at)| state.repair(kind, at));
                    self.clean += len;
                    at + len
                }
                // Text in which nothing can happen is copied without entering its entity.
                Unit::Replace(Meaning::Entity(entity), end)
                    if entity.is_plain
                        && state.controls.expansion == Expansion::Inline
                        && self.len + (end - at) + entity.text.len() < piece.min(limit) =>
                {
                    self.copy(state, text);
                    self.len += entity.text.len();
                    state.sources.set_pos(end);
                    references::count(state, &entity, at)?;
                    state.scratch.push(entity.text.as_bytes());
                    end
                }
                Unit::Replace(meaning @ (Meaning::Entity(_) | Meaning::Unknown), end) => {
                    return self.entity(state, view, meaning, end, depth);
                }
                Unit::Replace(meaning, end) => {
                    self.copy(state, text);
                    self.has_char_ref |= bytes[at] == b'&';
                    self.has_gap |= matches!(meaning, Meaning::Repaired(_, None, ""));
                    values::push(state, meaning, at);
                    end
                }
            };
            self.len += end - at;
            state.sources.set_pos(end);
            if state.queue.has_repairs() {
                return Ok(Outcome::Moved);
            }
        }
    }

    #[inline(always)]
    fn unit(&self, state: &mut State, view: View<'_>, at: usize) -> Faulty<Unit> {
        let rest = &view.text.as_bytes()[at..];
        let undecided = |mark: &[u8]| !view.ended && rest.len() < mark.len() && mark.starts_with(rest);
        Ok(match (self.kind, rest) {
            (Data::Text, [b'<', ..]) if !state.options.lenient => Unit::End(0),
            (Data::Text, [b'<', ..]) => match state.opening(view)? {
                Opening::Stray(_) => Unit::Keep(1, Some((RepairKind::StrayLessThan, at))),
                Opening::Undecided if !view.ended => Unit::Wait,
                _ => Unit::End(0),
            },
            (Data::Text, [b'&', ..]) => match state.frame(view, Shape::Word, 1)? {
                None => Unit::Wait,
                Some(_) => match references::meaning(state, view, at, false)? {
                    (Meaning::Undecided, _) => Unit::Wait,
                    (meaning, end) => Unit::Replace(meaning, end),
                },
            },
            (Data::CData, [b']', b']', b'>', ..]) | (Data::Comment, [b'-', b'-', b'>', ..]) => Unit::End(3),
            (Data::Pi { .. }, [b'?', b'>', ..]) => Unit::End(2),
            (_, []) if view.ended => self.end_of_text(state, at)?,
            (_, [b'\r', ..]) if state.sources.is_internal() => Unit::Keep(1, None),
            _ if undecided(b"\r\n") => Unit::Wait,
            (_, [b'\r', next @ ..]) => {
                Unit::Replace(Meaning::Char('\n'), at + 1 + usize::from(next.starts_with(b"\n")))
            }
            (Data::Text, _) if undecided(b"]>") => Unit::Wait,
            (Data::CData, _) if undecided(b"]]>") => Unit::Wait,
            (Data::Comment, _) if undecided(b"-->") => Unit::Wait,
            (Data::Pi { .. }, _) if undecided(b"?>") => Unit::Wait,
            (Data::Text, [b']', b'>', ..]) if view.text[..at].ends_with(']') => {
                let message = "`]]>` in text, which should be `]]&gt;`";
                keep(state, RepairKind::CDataEndInText, at - 1, || {
                    Fault::new(ErrorKind::InvalidToken, at - 1, message)
                })?
            }
            (Data::Comment, [b'-', b'-', _, ..]) => keep(state, RepairKind::HyphensInComment, at, || {
                Fault::unexpected(view.text, at, at + 2, "a comment", "`>` after `--`")
            })?,
            _ => match char_at(view.text, at).unwrap_or_default() {
                c if is_char(c) => Unit::Keep(c.len_utf8(), None),
                c if !state.options.lenient => return Err(Fault::illegal_char(at, c)),
                c => match references::illegal(view, c.into(), at + c.len_utf8(), self.kind == Data::Text) {
                    (Meaning::Undecided, _) => Unit::Wait,
                    (meaning, end) => Unit::Replace(meaning, end),
                },
            },
        })
    }

    #[cold]
    fn end_of_text(&self, state: &mut State, at: usize) -> Faulty<Unit> {
        if self.kind == Data::Text {
            let goes_on = state.sources.top().is_some_and(|frame| !frame.site.marked);
            return Ok(if goes_on { Unit::Leave } else { Unit::End(0) });
        }
        let start = self
            .place
            .inner
            .as_ref()
            .map_or(state.sources.to_index(self.place.range.start), |inner| inner.range.start);
        state.repair_or(RepairKind::UnclosedToken, start, || match self.kind {
            Data::CData => Fault::new(ErrorKind::UnclosedCData, at, "the input ends inside a CDATA section"),
            Data::Comment => Fault::unclosed(start, "a comment"),
            _ => Fault::unclosed(start, "a processing instruction"),
        })?;
        Ok(Unit::End(0))
    }

    /// Goes on in an entity, or ends before a reference that is an event of its own.
    fn entity(
        &mut self,
        state: &mut State,
        view: View<'_>,
        meaning: Meaning,
        end: usize,
        depth: usize,
    ) -> Faulty<Outcome> {
        let (reference, expansion) = (state.sources.pos()..end, state.controls.expansion);
        let inline = expansion == Expansion::Inline
            && matches!(&meaning, Meaning::Entity(entity) if entity.is_internal);
        if !inline && (!self.is_empty(state) || self.is_trivia(state)) {
            return Ok(Outcome::Ended { mark: 0, partial: false });
        }
        self.copy(state, view.text);
        self.len += reference.len();
        state.sources.set_pos(end);
        let site = Site { depth, marked: !inline, in_markup: false };
        match meaning {
            Meaning::Entity(entity) if !entity.is_internal => {
                external::request(state, entity, reference, site)?
            }
            Meaning::Entity(entity) if expansion == Expansion::Skip => {
                references::report_skipped(state, entity, reference, false);
            }
            Meaning::Entity(entity) => references::enter(state, entity, reference, site)?,
            _ => {
                let entity = references::undeclared(state, view, reference.clone(), EntityKind::General);
                references::skip(state, view, entity, reference, false);
            }
        }
        Ok(if inline { Outcome::Moved } else { Outcome::Nothing })
    }

    /// Whether it has something to tell before a pause: text, or that a section has begun.
    fn is_due(&self, state: &State) -> bool {
        // Where only white space may stand, a run is judged whole.
        !is_in_element_content(state)
            && (self.has_begun_section(state) || (self.kind == Data::Text && !self.is_empty(state)))
    }

    /// Whether it is a CDATA section, of which more has been read than has been told.
    fn has_begun_section(&self, state: &State) -> bool {
        let start =
            self.place.inner.as_ref().map_or(self.place.range.start, |inner| inner.range.start as u64);
        self.kind == Data::CData && state.sources.to_offset(state.sources.pos()) > start
    }

    /// Moves the clean bytes to the scratch buffer.
    fn copy(&mut self, state: &mut State, text: &str) {
        if !std::mem::replace(&mut self.copied, true) {
            state.scratch.clear();
        }
        if self.clean > 0 {
            let pos = state.sources.pos();
            state.scratch.push(&text.as_bytes()[pos - std::mem::take(&mut self.clean)..pos]);
        }
    }

    fn is_empty(&self, state: &State) -> bool {
        self.clean == 0 && (!self.copied || state.scratch.len() == 0)
    }

    /// Whether its source is to be told even if no text is left of it.
    fn is_trivia(&self, state: &State) -> bool {
        self.has_gap && state.controls.trivia
    }

    fn value(&self, state: &State) -> Piece {
        let sources = &state.sources;
        if self.copied {
            Piece::Scratch
        } else {
            Piece::Source { start: sources.to_offset(sources.pos() - self.clean), len: self.clean }
        }
    }

    fn emit(mut self, state: &mut State, partial: bool) {
        state.sources.extend(&mut self.place);
        state.queue.push(Item::Data { kind: self.kind, value: self.value(state), partial }, self.place);
    }

    #[cold]
    fn validate(&mut self, state: &mut State, view: View<'_>) {
        let pos = state.sources.pos();
        let is_blank = match self.kind {
            Data::CData => false,
            Data::Text if self.is_empty(state) => return,
            Data::Text if self.copied => !self.has_char_ref && state.scratch.as_str().bytes().all(is_space),
            Data::Text => view.text[pos - self.clean..pos].bytes().all(is_space),
            _ => return,
        };
        if let Some((validator, Some(dtd))) = state.validator_at(view, &self.place)
            && validator.text(dtd, is_blank)
        {
            self.kind = Data::Ignorable;
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Outcome {
    /// With the length of its closing mark.
    Ended {
        mark: usize,
        partial: bool,
    },
    /// It is over, and was empty.
    Nothing,
    /// It goes on, in another text or once a repair has been delivered.
    Moved,
    Wait,
}

/// Keeps one byte under `lenient`.
#[cold]
fn keep(state: &State, kind: RepairKind, at: usize, fault: impl FnOnce() -> Box<Fault>) -> Faulty<Unit> {
    if state.options.lenient { Ok(Unit::Keep(1, Some((kind, at)))) } else { Err(fault()) }
}
