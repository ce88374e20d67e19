//! The tokens that are too long or too rare to inline: long or rewritten text, CDATA sections, the
//! tags of a root, and end tags with long names.

use super::entities::text_with_entities;
use super::tag_reader::StartTag;
use super::validated::is_free_text;
use super::{FastPath, GENERAL, Mode, is_markup};
use crate::chars::{boundary_from, is_ascii_name_start, space_end};
use crate::document::general::{GeneralPath, Run};
use crate::document::state::{Data, Elements, Item, Phase, Piece, State, Token};
use crate::hot::is_same;
use crate::limits::Limit;
use crate::scan::{Stops, Window, rewrite};

/// The bytes before a first reference that the rewriting kernel is left to copy.
const SHORT_START: usize = 128;

impl FastPath {
    /// Tries to make the current event of what [`next`](Self::next) has missed. If that fails, the
    /// turn is the general path's.
    #[inline(always)]
    pub(in crate::document) fn next_long(
        &mut self,
        state: &mut State,
        elements: &mut Elements,
        general: &mut GeneralPath,
        text: &str,
    ) -> bool {
        let hit = match self.mode {
            Mode::On => match text.as_bytes()[state.sources.cursor()..] {
                [b'<', b'/', ..] => self.long_end_tag(state, elements, text),
                [b'<', b'!', b'[', b'C', b'D', b'A', b'T', b'A', b'[', ..] => {
                    general.recovery.is_none()
                        && self.run(state, &mut general.run, text, Data::CData).is_some()
                }
                [] | [b'<', ..] => false,
                _ => self.any_text(state, &mut general.run, text),
            },
            Mode::Validating => is_free_text(state, text) && self.any_text(state, &mut general.run, text),
            _ => elements.open.len() == 0 && self.root_tag(state, elements, general, text),
        };
        if !hit {
            self.stop(state, elements);
            self.mark = GENERAL;
        }
        hit
    }

    #[inline(always)]
    fn any_text(&mut self, state: &mut State, unfinished: &mut Option<Run>, text: &str) -> bool {
        (state.declared.dtd.is_some() && text_with_entities(self, state, text).is_some())
            || self.run(state, unfinished, text, Data::Text).is_some()
    }

    /// A root's start tag, and the white space before it.
    #[inline(never)]
    fn root_tag(
        &mut self,
        state: &mut State,
        elements: &mut Elements,
        general: &mut GeneralPath,
        text: &str,
    ) -> bool {
        if general.recovery.is_some() || state.controls.trivia || !self.try_start(state, elements, general) {
            return false;
        }
        let at = space_end(text, state.sources.cursor());
        if !matches!(text.as_bytes()[at..], [b'<', first, ..] if is_ascii_name_start(first))
            || !general.prolog.admits_root(state)
        {
            return false;
        }
        state.sources.set_cursor(at);
        self.window.advance(state.before_repair(text).as_bytes(), at);
        let Some(spot) = self.window.spot(at) else { return false };
        if let Some(token) = (StartTag { path: self, state, elements }).read(text, at, spot) {
            state.current.item = Item::Fast(token);
        } else if !self.take_ready() {
            return false;
        }
        elements.open.watch_end(1);
        general.prolog.note_root();
        state.phase = Phase::Rooted;
        if self.mode != Mode::On {
            self.stop(state, elements);
        }
        true
    }

    /// Reads text or a CDATA section that needs no more than the kernels. Any other run is left in
    /// `unfinished`, so that nothing is read twice.
    #[inline(always)]
    fn run(&mut self, state: &mut State, unfinished: &mut Option<Run>, text: &str, kind: Data) -> Option<()> {
        let (stops, skip) =
            if kind == Data::Text { (&Stops::TEXT, 0) } else { (&Stops::CDATA, "<![CDATA[".len()) };
        let (start, options) = (state.sources.cursor(), &state.options);
        let first_stop = self.window.spot(start).filter(|_| kind == Data::Text).map(|spot| {
            let stop = self.window.find_text_stop(spot);
            self.window.learn_from(stop);
            start + (stop - spot)
        });
        let from = start + skip;
        let longest = options.limits.size(Limit::TokenLength).min(options.piece_size.unwrap_or(usize::MAX));
        let bytes = state.before_repair(text).as_bytes();
        let bytes = bytes
            .get(..boundary_from(text, from + longest).min(bytes.len()))
            .filter(|bytes| bytes.len() > from)?;
        let is_rewritten = |at: &usize| matches!(bytes.get(*at), Some(b'&' | b'\r'));
        let mut at =
            first_stop.filter(is_rewritten).unwrap_or_else(|| state.find_stop(kind, stops, bytes, from));
        let copied = is_rewritten(&at);
        if copied {
            state.scratch.clear();
            // A short start is cheaper to scan again than to copy apart.
            let clean = if at - from < SHORT_START { from } else { at };
            if clean > from {
                state.scratch.push(&bytes[from..clean]);
            }
            at = rewrite(stops, bytes, clean, &mut state.scratch);
        }
        let end = match (kind, &bytes[at..]) {
            (Data::Text, [b'<', ..]) if !state.options.lenient || is_markup(text, at) => at,
            (Data::CData, [b']', b']', b'>', ..]) => at + "]]>".len(),
            _ => {
                state.sources.begin_token();
                *unfinished = Some(Run::begun(state, kind, start, at - from, copied));
                state.sources.set_cursor(at);
                return None;
            }
        };
        let source = Piece::Source { start: state.sources.tracker.stream_offset(from), len: at - from };
        state.current.item =
            Item::Data { kind, value: if copied { Piece::Scratch } else { source }, partial: false };
        self.commit(state, start, end);
        Some(())
    }

    /// The end tag of a root, or with a long name.
    fn long_end_tag(&mut self, state: &mut State, elements: &mut Elements, text: &str) -> bool {
        let (at, open) = (state.sources.cursor(), &mut elements.open);
        let (depth, start) = (open.len(), at + "</".len());
        let (top, name) = (open.get(depth), open.name_bytes(depth));
        let rest = state.before_repair(text).as_bytes().get(start..).unwrap_or_default();
        if state.options.recover.is_some()
            || name.len() + "</>".len() > Window::SIZE
            || !matches!(rest.split_at_checked(name.len()), Some((found, [b'>', ..])) if is_same(found, name))
        {
            return false;
        }
        let name = top.name_at(start);
        open.pop();
        elements.scopes.unwind(depth - 1);
        state.current.item = Item::Fast(Token::End(name));
        self.commit(state, at, name.end + 1);
        if depth == 1 {
            self.set_mode(Mode::Off);
        }
        true
    }
}
