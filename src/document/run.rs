//! Runs of characters: text, CDATA sections, comments and processing instructions.
//!
//! A run is read as far as the text goes and resumed from there. It stays a slice of its source
//! until something in it has to be rewritten.

use super::external;
use super::outbox::{Data, Item, Piece};
use super::references::{self, Meaning};
use super::shared::{Flow, Shared, View};
use super::sources::{Place, Setting};
use crate::chars::{boundary_from, char_at, is_char, is_space, name_end};
use crate::dtd::Declared;
use crate::error::ErrorKind;
use crate::event::RepairKind;
use crate::limits::Limit;
use crate::options::Expansion;
use crate::quote::Quoted;
use crate::scan::{LONGEST_REFERENCE, Stops, rewrite};
use crate::token::fault::{Fault, Faulty};
use crate::token::frame::Shape;
use crate::token::opening::Opening;

/// The bytes before a first reference that the rewriting kernel is left to copy.
const SHORT_START: usize = 128;

#[derive(Debug)]
pub(super) struct Run {
    kind: Data,
    place: Place,
    /// The bytes just before the reading position that belong to the run as they stand.
    clean: usize,
    /// What came before those is in the scratch buffer.
    copied: bool,
    /// Bytes of source in the run, or in its current piece.
    len: usize,
    has_char_ref: bool,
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
pub(super) fn begin(
    shared: &mut Shared,
    view: View<'_>,
    kind: Data,
    skip: usize,
    depth: usize,
) -> Faulty<Flow> {
    let start = shared.sources.pos();
    if let Some((validator, Some(dtd))) = shared.validator(view, start) {
        validator.other_content(dtd);
    }
    let run = Run::new(kind, shared.sources.place(start..start));
    shared.sources.set_pos(start + skip);
    // A violation at its start leaves before the repairs in it, however much of it is at hand.
    if shared.validator.is_some() && shared.has_mail() {
        shared.run = Some(run);
        return Ok(Flow::Go);
    }
    run.go_on(shared, view, depth)
}

/// `PI ::= '<?' PITarget (S (Char* - (Char* '?>' Char*)))? '?>'`
pub(super) fn begin_pi(shared: &mut Shared, view: View<'_>, depth: usize) -> Faulty<Flow> {
    const TOKEN: &str = "a processing instruction";
    let (text, start) = (view.text, shared.sources.pos());
    if !view.ended && "<?xml".starts_with(&text[start..]) {
        return Ok(Flow::Wait);
    }
    // `?` needs the byte after it too. The frame is then found again, at the cost of the target's length.
    let framed = shared.frame(view, Shape::Word, 2)?;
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
        _ => target.find(':').filter(|_| shared.options.namespaces).map(|colon| {
            Fault::new(
                ErrorKind::InvalidToken,
                start + 2 + colon,
                "a colon in the target of a processing instruction",
            )
        }),
    };
    if let Some(fault) = fault {
        shared.mend(RepairKind::MalformedTag, fault.at, || fault)?;
    }
    begin(shared, view, Data::Pi { target_len: target.len() as u32 }, end - start, depth)
}

pub(super) fn resume(shared: &mut Shared, view: View<'_>, depth: usize) -> Faulty<Flow> {
    shared.run.take().map_or(Ok(Flow::Go), |run| run.go_on(shared, view, depth))
}

/// Delivers the character data that was read before a fault.
pub(super) fn cut_short(shared: &mut Shared, fault: &Fault) {
    let run = shared.run.take().filter(|run| matches!(run.kind, Data::Text | Data::CData));
    if let Some(run) = run.filter(|run| !matches!(fault.kind, ErrorKind::Limit(_)) && !run.is_empty(shared)) {
        run.emit(shared, true);
    }
}

impl Run {
    pub(super) fn uses_scratch(&self) -> bool {
        self.copied
    }

    #[inline(always)]
    fn new(kind: Data, place: Place) -> Self {
        Self { kind, place, clean: 0, copied: false, len: 0, has_char_ref: false, resumed: false }
    }

    /// For the quick path, reads text or a CDATA section that needs no more than the kernels, and
    /// gives its value and end. Any other run is left under way, so that nothing is read twice.
    /// `first_stop` is what the window has found, if it has looked.
    #[inline(always)]
    pub(super) fn whole(
        shared: &mut Shared,
        text: &str,
        kind: Data,
        first_stop: Option<usize>,
        is_markup: impl FnOnce(&Shared, usize) -> bool,
    ) -> Option<(Piece, usize)> {
        let (stops, skip) =
            if kind == Data::Text { (&Stops::TEXT, 0) } else { (&Stops::CDATA, "<![CDATA[".len()) };
        let (start, options) = (shared.sources.in_document, &shared.options);
        let from = start + skip;
        let longest = options.limits.size(Limit::TokenLength).min(options.piece_size.unwrap_or(usize::MAX));
        let bytes = shared.flawless(text).as_bytes();
        let bytes = bytes
            .get(..boundary_from(text, from + longest).min(bytes.len()))
            .filter(|bytes| bytes.len() > from)?;
        let is_rewritten = |at: &usize| matches!(bytes.get(*at), Some(b'&' | b'\r'));
        let mut at = first_stop.filter(is_rewritten).unwrap_or_else(|| stops.find(bytes, from));
        let copied = is_rewritten(&at);
        if copied {
            shared.scratch.clear();
            // A short start is cheaper to scan again than to copy apart.
            let clean = if at - from < SHORT_START { from } else { at };
            if clean > from {
                shared.scratch.push(&bytes[from..clean]);
            }
            at = rewrite(stops, bytes, clean, &mut shared.scratch);
        }
        let end = match (kind, &bytes[at..]) {
            (Data::Text, [b'<', ..]) if is_markup(shared, at) => at,
            (Data::CData, [b']', b']', b'>', ..]) => at + "]]>".len(),
            _ => {
                shared.sources.begin_token();
                let (run, len) = (Self::new(kind, shared.sources.place(start..start)), at - from);
                shared.run = Some(Self { clean: if copied { 0 } else { len }, copied, len, ..run });
                shared.sources.in_document = at;
                return None;
            }
        };
        let source = Piece::Source { start: shared.sources.tracker.stream_offset(from), len: at - from };
        Some((if copied { Piece::Scratch } else { source }, end))
    }

    #[inline(always)]
    fn go_on(mut self, shared: &mut Shared, view: View<'_>, depth: usize) -> Faulty<Flow> {
        let outcome = self.read(shared, view, depth);
        if self.copied {
            self.copy(shared, view.text);
        }
        let Ok(Outcome::Ended { mark, partial }) = outcome else {
            shared.run = (!matches!(outcome, Ok(Outcome::Nothing))).then_some(self);
            return outcome.map(|outcome| if outcome == Outcome::Wait { Flow::Wait } else { Flow::Go });
        };
        if shared.validator.is_some() {
            self.validate(shared, view);
        }
        let value = self.value(shared);
        shared.sources.set_pos(shared.sources.pos() + mark);
        if self.kind != Data::Text || !self.is_empty(shared) {
            shared.sources.extend(&mut self.place);
            shared.outbox.push(Item::Data { kind: self.kind, value, partial }, self.place);
        }
        // The rest of a text is a new run, but that of a section has no opening mark to tell it by.
        if partial && self.kind == Data::CData {
            let place = shared.sources.place(shared.sources.pos()..shared.sources.pos());
            shared.run = Some(Self { place, clean: 0, copied: false, len: 0, resumed: true, ..self });
        }
        Ok(Flow::Go)
    }

    #[inline(always)]
    fn read(&mut self, shared: &mut Shared, view: View<'_>, depth: usize) -> Faulty<Outcome> {
        let (text, bytes) = (view.text, view.text.as_bytes());
        let stops = match self.kind {
            Data::Text | Data::Ignorable => &Stops::TEXT,
            Data::CData => &Stops::CDATA,
            Data::Comment => &Stops::COMMENT,
            Data::Pi { .. } => &Stops::PI,
        };
        if std::mem::take(&mut self.resumed) {
            shared.sources.begin_token();
        }
        let limit = shared.options.limits.size(Limit::TokenLength);
        let piece = shared.options.piece_size.filter(|_| matches!(self.kind, Data::Text | Data::CData));
        let piece = piece.unwrap_or(usize::MAX);
        // The kernel would hide character references from validation, normalise line ends twice, and
        // pass over a very low limit on names.
        let may_rewrite = !shared.sources.is_internal()
            && shared.validator.is_none()
            && shared.options.limits.size(Limit::NameLength) >= LONGEST_REFERENCE;
        loop {
            let from = shared.sources.pos();
            let horizon = boundary_from(text, from + piece.min(limit + 1).saturating_sub(self.len));
            // A reference that was cut is finished by the framer, which holds its state.
            let (mut at, may_rewrite) = (from, may_rewrite && !shared.is_framing());
            if !self.copied || !may_rewrite {
                at = stops.find(&bytes[..horizon], from);
                self.clean += at - from;
                shared.sources.set_pos(at);
            }
            if may_rewrite && (self.copied || matches!(bytes[at..horizon], [b'&' | b'\r', ..])) {
                self.copy(shared, text);
                at = rewrite(stops, &bytes[..horizon], at, &mut shared.scratch);
                shared.sources.set_pos(at);
            }
            self.len += at - from;
            if self.len > limit {
                let start =
                    shared.sources.entity().map_or(shared.sources.unfix(self.place.range.start), |_| at);
                return Err(Fault::limit(&shared.options.limits, Limit::TokenLength, start));
            }
            let end = match self.unit(shared, view, at)? {
                Unit::Wait => return Ok(Outcome::Wait),
                Unit::End(mark) => {
                    let cut = at == text.len() && shared.sources.level() == 0 && !shared.options.lenient;
                    return Ok(Outcome::Ended { mark, partial: cut });
                }
                Unit::Leave => {
                    self.copy(shared, text);
                    references::leave_content(shared, depth)?;
                    return Ok(Outcome::Moved);
                }
                _ if self.len >= piece && !self.is_empty(shared) => {
                    return Ok(Outcome::Ended { mark: 0, partial: true });
                }
                Unit::Keep(len, repair) => {
                    repair.into_iter().for_each(|(kind, at)| shared.repair(kind, at));
                    self.clean += len;
                    at + len
                }
                Unit::Replace(meaning @ (Meaning::Entity(_) | Meaning::Unknown(_)), end) => {
                    return self.entity(shared, view, meaning, end, depth);
                }
                Unit::Replace(meaning, end) => {
                    self.copy(shared, text);
                    self.has_char_ref |= bytes[at] == b'&';
                    super::values::push(shared, meaning, at);
                    end
                }
            };
            self.len += end - at;
            shared.sources.set_pos(end);
            if !shared.outbox.repairs.is_empty() {
                return Ok(Outcome::Moved);
            }
        }
    }

    #[inline(always)]
    fn unit(&self, shared: &mut Shared, view: View<'_>, at: usize) -> Faulty<Unit> {
        let rest = &view.text.as_bytes()[at..];
        let undecided = |mark: &[u8]| !view.ended && rest.len() < mark.len() && mark.starts_with(rest);
        Ok(match (self.kind, rest) {
            (Data::Text, [b'<', ..]) if !shared.options.lenient => Unit::End(0),
            (Data::Text, [b'<', ..]) => match shared.opening(view)? {
                Opening::Stray(_) => Unit::Keep(1, Some((RepairKind::StrayLessThan, at))),
                Opening::Undecided if !view.ended => Unit::Wait,
                _ => Unit::End(0),
            },
            (Data::Text, [b'&', ..]) => match shared.frame(view, Shape::Word, 1)? {
                None => Unit::Wait,
                Some(_) => match references::meaning(shared, view, at, false)? {
                    (Meaning::Undecided, _) => Unit::Wait,
                    (meaning, end) => Unit::Replace(meaning, end),
                },
            },
            (Data::CData, [b']', b']', b'>', ..]) | (Data::Comment, [b'-', b'-', b'>', ..]) => Unit::End(3),
            (Data::Pi { .. }, [b'?', b'>', ..]) => Unit::End(2),
            (_, []) if view.ended => self.end_of_text(shared, at)?,
            (_, [b'\r', ..]) if shared.sources.is_internal() => Unit::Keep(1, None),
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
                keep(shared, RepairKind::CDataEndInText, at - 1, || {
                    Fault::new(ErrorKind::InvalidToken, at - 1, message)
                })?
            }
            (Data::Comment, [b'-', b'-', _, ..]) => keep(shared, RepairKind::HyphensInComment, at, || {
                Fault::unexpected(view.text, at, at + 2, "a comment", "`>` after `--`")
            })?,
            _ => match char_at(view.text, at).unwrap_or_default() {
                c if is_char(c) => Unit::Keep(c.len_utf8(), None),
                c if !shared.options.lenient => return Err(Fault::illegal_char(at, c)),
                c => Unit::Replace(Meaning::Repaired(RepairKind::IllegalChar, None, ""), at + c.len_utf8()),
            },
        })
    }

    #[cold]
    fn end_of_text(&self, shared: &mut Shared, at: usize) -> Faulty<Unit> {
        if self.kind == Data::Text {
            let goes_on = shared.sources.top().is_some_and(|frame| !frame.setting.marked);
            return Ok(if goes_on { Unit::Leave } else { Unit::End(0) });
        }
        let start = self
            .place
            .inner
            .as_ref()
            .map_or(shared.sources.unfix(self.place.range.start), |inner| inner.range.start);
        shared.mend(RepairKind::UnclosedToken, start, || match self.kind {
            Data::CData => Fault::new(ErrorKind::UnclosedCData, at, "the input ends inside a CDATA section"),
            Data::Comment => Fault::unclosed(start, "a comment"),
            _ => Fault::unclosed(start, "a processing instruction"),
        })?;
        Ok(Unit::End(0))
    }

    /// Goes on in an entity, or ends before a reference that is an event of its own.
    fn entity(
        &mut self,
        shared: &mut Shared,
        view: View<'_>,
        meaning: Meaning,
        end: usize,
        depth: usize,
    ) -> Faulty<Outcome> {
        let (reference, expansion) = (shared.sources.pos()..end, shared.controls.expansion);
        let inline = expansion == Expansion::Inline
            && matches!(meaning, Meaning::Entity(Declared { source: Some(_), .. }));
        if !inline && !self.is_empty(shared) {
            return Ok(Outcome::Ended { mark: 0, partial: false });
        }
        self.copy(shared, view.text);
        self.len += reference.len();
        shared.sources.set_pos(end);
        let setting = Setting { depth, marked: !inline, in_markup: false };
        match meaning {
            Meaning::Entity(Declared { entity, source: None }) => {
                external::want(shared, entity, reference, setting)?
            }
            Meaning::Entity(Declared { entity, .. }) if expansion == Expansion::Skip => {
                references::report_skipped(shared, entity, reference, false);
            }
            Meaning::Entity(Declared { source: Some(source), .. }) => {
                references::enter(shared, source, reference, setting)?
            }
            Meaning::Unknown(entity) => references::skip(shared, view, entity, reference, false),
            _ => {}
        }
        Ok(if inline { Outcome::Moved } else { Outcome::Nothing })
    }

    /// Moves the clean bytes to the scratch buffer.
    #[inline]
    fn copy(&mut self, shared: &mut Shared, text: &str) {
        if !std::mem::replace(&mut self.copied, true) {
            shared.scratch.clear();
        }
        if self.clean > 0 {
            let pos = shared.sources.pos();
            shared.scratch.push(&text.as_bytes()[pos - std::mem::take(&mut self.clean)..pos]);
        }
    }

    #[inline]
    fn is_empty(&self, shared: &Shared) -> bool {
        self.clean == 0 && (!self.copied || shared.scratch.len() == 0)
    }

    #[inline]
    fn value(&self, shared: &Shared) -> Piece {
        let sources = &shared.sources;
        if self.copied {
            Piece::Scratch
        } else {
            Piece::Source { start: sources.fix(sources.pos() - self.clean), len: self.clean }
        }
    }

    fn emit(mut self, shared: &mut Shared, partial: bool) {
        shared.sources.extend(&mut self.place);
        shared.outbox.push(Item::Data { kind: self.kind, value: self.value(shared), partial }, self.place);
    }

    #[cold]
    fn validate(&mut self, shared: &mut Shared, view: View<'_>) {
        let pos = shared.sources.pos();
        let is_blank = match self.kind {
            Data::CData => false,
            Data::Text if self.is_empty(shared) => return,
            Data::Text if self.copied => !self.has_char_ref && shared.scratch.as_str().bytes().all(is_space),
            Data::Text => view.text[pos - self.clean..pos].bytes().all(is_space),
            _ => return,
        };
        if let Some((validator, Some(dtd))) = shared.validator_at(view, &self.place)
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
fn keep(shared: &Shared, kind: RepairKind, at: usize, fault: impl FnOnce() -> Box<Fault>) -> Faulty<Unit> {
    if shared.options.lenient { Ok(Unit::Keep(1, Some((kind, at)))) } else { Err(fault()) }
}
