//! The fast path: the usual tokens of content, read through a window of bitmaps.
//!
//! It gives exactly the events that the general path would, and leaves to that whatever it is not
//! sure of. It never reports a fault. What is in this file is inlined into the caller's loop.

mod declared;
mod entities;
mod long;
mod namespaces;
mod outside;
mod start_tag;
mod tag_reader;
mod validated;
mod xmlns;

pub(super) use outside::next_outside;
use tag_reader::StartTag;

use super::general::GeneralPath;
use super::state::{Closing, Elements, HEAD, NameSpan, OpenElements, State, Token};
use crate::chars::{boundary_from, is_ascii_name_start};
use crate::event::AttributeSpan;
use crate::hot::unlikely;
use crate::limits::Limit;
use crate::options::Options;
use crate::scan::Window;
use crate::token::fast::{MOST_ATTRIBUTES, may_begin_name};
use crate::token::opening::{LenientOpening, Opening};

/// What the fast path does next. The window is open only when that is `On`, so that one test does for both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    On,
    /// The end of `<a/>` is due, whose name is short.
    EmptyEnd,
    Off,
    /// The end of `<a xmlns="u"/>` is due, and first that of its declarations.
    ScopeEnd,
    /// It is on, but the validator has to see each token first.
    Validating,
}

#[repr(C)]
pub(super) struct FastPath {
    window: Window,
    mode: Mode,
    /// An event has been read that is no [`Token`], and waits as the current one.
    pub is_ready: bool,
    /// From this depth on, a start tag's name is looked up.
    depth_bound: usize,
    /// Where the last event begins, or [`GENERAL`].
    mark: usize,
    allowed: bool,
}

/// The window from the next token on, and what plain tags in it read and change.
pub(crate) struct Stretch<'d> {
    pub window: &'d Window,
    pub spot: usize,
    pub open: &'d mut OpenElements,
    pub depth_bound: usize,
    pub spans: &'d mut Vec<AttributeSpan>,
    /// The default namespace.
    pub binding: u32,
    pub namespace: &'d str,
}

/// The mark after an event of the general path.
const GENERAL: usize = usize::MAX;

/// Whether the options leave room for the fast path: no token that fits the window can meet a limit,
/// and validation is not mixed with recovery.
fn is_allowed(options: &Options) -> bool {
    let limits = &options.limits;
    let shortest = limits.size(Limit::NameLength).min(limits.size(Limit::TokenLength));
    shortest.min(options.piece_size.unwrap_or(usize::MAX)) >= Window::SIZE
        && limits.size(Limit::Attributes) >= MOST_ATTRIBUTES
        && !(options.validate && options.recover.is_some())
}

impl FastPath {
    #[inline(always)]
    pub(super) fn new(options: &Options) -> Self {
        let (mut window, allowed) = (Window::new(), is_allowed(options));
        if !options.namespaces {
            window.admit_colon();
        }
        Self { mode: Mode::Off, window, is_ready: false, depth_bound: 0, mark: GENERAL, allowed }
    }

    pub(super) fn forbid(&mut self) {
        self.allowed = false;
    }

    pub(super) fn reset(&mut self) {
        (self.mode, self.is_ready, self.mark) = (Mode::Off, false, GENERAL);
        self.window.clear();
    }

    #[inline]
    pub(super) fn mark(&self) -> Option<usize> {
        (self.mark != GENERAL).then_some(self.mark)
    }

    #[inline]
    pub(super) fn take_ready(&mut self) -> bool {
        std::mem::take(&mut self.is_ready)
    }

    pub(super) fn slide(&mut self, len: usize) {
        self.mark = self.mark().map_or(GENERAL, |mark| mark - len);
        self.window.clear();
    }

    /// Leaves the next event to the general path.
    #[inline]
    pub(super) fn stop(&mut self, state: &mut State, elements: &mut Elements) {
        if let Mode::EmptyEnd | Mode::ScopeEnd = self.mode {
            state.sources.begin_token_at(self.mark);
            elements.closing = Closing::Empty(state.sources.token_start() + 1);
        }
        self.set_mode(Mode::Off);
    }

    #[inline(always)]
    fn set_mode(&mut self, mode: Mode) {
        self.mode = mode;
        self.window.set_open(mode == Mode::On);
    }

    /// Whether it is allowed, and the general path has nothing under way.
    #[inline(always)]
    fn can_start(&self, state: &State, elements: &Elements, general: &GeneralPath) -> bool {
        self.allowed
            && state.sources.level() == 0
            && !state.has_events()
            && general.is_idle(state, elements)
            && !state.is_framing()
            && !general.is_recovering()
    }

    /// Takes over if it can, and tells whether it is `On`.
    #[inline]
    pub(super) fn try_start(&mut self, state: &State, elements: &Elements, general: &GeneralPath) -> bool {
        let State { declared, options, .. } = state;
        let is_clear = self.can_start(state, elements, general);
        if is_clear {
            let names_matter = options.recover.is_some()
                || options.validate
                || declared.dtd.as_ref().is_some_and(|dtd| dtd.has_attributes);
            self.set_mode(if options.validate { Mode::Validating } else { Mode::On });
            self.depth_bound = if names_matter { 0 } else { options.limits.size(Limit::Depth) };
        }
        is_clear && !options.validate
    }

    /// After a miss, [`prepare_retry`](Self::prepare_retry). Only calls ask for the text, so that it
    /// takes no register here.
    #[inline(always)]
    pub(super) fn next(
        &mut self,
        state: &mut State,
        elements: &mut Elements,
        text: &(impl AsRef<str> + ?Sized),
    ) -> Option<Token> {
        let at = state.sources.cursor();
        let Some(spot) = self.window.open_spot(at) else { return self.end_of_empty(elements, at) };
        match *self.window.ahead(spot) {
            [b'<', b'/', ..] => self.end_tag(state, elements, at, spot),
            [b'<', ..] => StartTag { path: self, state, elements }.read(text, at, spot),
            _ => self.text(state, text, at, spot),
        }
    }

    #[inline(always)]
    pub(super) fn stretch<'d>(&'d self, state: &State, elements: &'d mut Elements) -> Option<Stretch<'d>> {
        let (Self { window, depth_bound, .. }, Elements { open, scopes, attributes, .. }) = (self, elements);
        let spot = window.open_spot(state.sources.cursor()).filter(|_| !state.options.lenient)?;
        let (spans, binding) = (&mut attributes.spans, scopes.default_binding());
        let (depth_bound, namespace) = (*depth_bound, scopes.uri(binding));
        Some(Stretch { window, spot, open, depth_bound, spans, binding, namespace })
    }

    /// The next token, if a validator is all that keeps it from [`next`](Self::next).
    #[inline(always)]
    pub(super) fn next_validated(
        &mut self,
        state: &mut State,
        elements: &mut Elements,
        text: &str,
    ) -> Option<Token> {
        (self.mode == Mode::Validating).then(|| validated::read(self, state, elements, text))?
    }

    /// Takes the text from `start` to `end` as the last event's.
    #[inline]
    pub(super) fn commit(&mut self, state: &mut State, start: usize, end: usize) {
        self.mark = start;
        state.sources.set_cursor(end);
    }

    #[inline(always)]
    fn text(
        &mut self,
        state: &mut State,
        text: &(impl AsRef<str> + ?Sized),
        at: usize,
        spot: usize,
    ) -> Option<Token> {
        let window = &self.window;
        let (mut start, mut stop) = (at, window.find_text_stop(spot));
        if window.byte(stop) != b'<' {
            // Text that begins with CRLF is a slice from the LF on.
            unlikely();
            window.ahead(spot).starts_with(b"\r\n").then_some(())?;
            (start, stop) = (at + 1, window.find_text_stop(spot + 1));
            (window.byte(stop) == b'<').then_some(())?;
        }
        let end = at + (stop - spot);
        if state.options.lenient {
            unlikely();
            (is_usual_markup(window, stop) || is_markup(text.as_ref(), end)).then_some(())?;
        }
        self.commit(state, at, end);
        Some(Token::Text { start, end })
    }

    /// Compares the tag with the name on the stack, without scanning it.
    #[inline(always)]
    fn end_tag(
        &mut self,
        state: &mut State,
        elements: &mut Elements,
        at: usize,
        spot: usize,
    ) -> Option<Token> {
        let top = elements.open.top()?;
        let len = top.is_ended_by(self.window.ahead(spot)[2..].first_chunk()?)?;
        let name =
            NameSpan { start: at + 2, end: at + 2 + len, local_start: top.local_start, binding: top.binding };
        elements.open.pop_short();
        self.commit(state, at, name.end + 1);
        Some(Token::End(name))
    }

    #[inline(always)]
    fn end_of_empty(&mut self, elements: &mut Elements, at: usize) -> Option<Token> {
        (self.mode == Mode::EmptyEnd).then_some(())?;
        let name = elements.open.top()?.name_at(self.mark + 1);
        self.set_mode(Mode::On);
        self.mark = at;
        elements.open.pop_short();
        Some(Token::End(name))
    }

    /// After a miss, clears away what may have been its reason: the window's end, or namespace
    /// declarations that have to end. Tells whether another try is worth while.
    #[inline]
    pub(super) fn prepare_retry(&mut self, state: &State, elements: &mut Elements, text: &str) -> bool {
        let (window, at) = (&mut self.window, state.sources.cursor());
        match self.mode {
            _ if self.is_ready => return false,
            Mode::On => {
                let end_tag =
                    window.spot(at).and_then(|spot| window.ahead(spot).strip_prefix(b"</")?.first_chunk());
                if !end_tag.is_some_and(|name| elements.open.leave_scope(name)) {
                    return window.advance(state.before_repair(text).as_bytes(), at);
                }
            }
            Mode::ScopeEnd => self.mode = Mode::EmptyEnd,
            Mode::EmptyEnd | Mode::Off | Mode::Validating => return false,
        }
        elements.scopes.unwind(elements.open.len() - 1);
        true
    }
}

/// Whether the `<` at `spot` begins `</a`, `<a>`, `<a/>` or `<a b=`.
#[inline(always)]
fn is_usual_markup(window: &Window, spot: usize) -> bool {
    let ahead = window.ahead(spot);
    if ahead[1] == b'/' {
        return is_ascii_name_start(ahead[2]);
    }
    let end = 1 + window.name_len(spot + 1, HEAD);
    may_begin_name(ahead[1])
        && (matches!(ahead[end..], [b'>', ..] | [b'/', b'>', ..])
            || (ahead[end] == b' '
                && may_begin_name(ahead[end + 1])
                && ahead[end + 1 + window.name_len(spot + end + 1, HEAD)] == b'='))
}

/// Whether `lenient` is sure to take the `<` at `at` for markup.
#[inline(never)]
fn is_markup(text: &str, at: usize) -> bool {
    let reach = &text[at..boundary_from(text, at + Window::SIZE / 2)];
    !matches!(LenientOpening::default().opening(reach), Opening::Stray(_) | Opening::Undecided)
}

#[cfg(test)]
mod tests {
    use super::{Limit, Options, Window, is_allowed};
    use crate::limits::Limits;

    /// The tests that compare the two paths, in `tests/pull` and `tests/hardening`, rely on both numbers.
    #[test]
    fn a_limit_under_the_window_of_4096_bytes_turns_the_fast_path_off() {
        let allows =
            |longest| is_allowed(&Options::new().limits(Limits::new().with(Limit::NameLength, longest)));
        assert_eq!((Window::SIZE, allows(4095), allows(4096)), (4096, false, true));
    }
}
