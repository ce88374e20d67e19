//! The quick path: plain text, start tags and end tags, inlined into the caller's loop.
//!
//! It gives exactly the events that the general path would, and leaves to that whatever it is not
//! sure of. It never reports a fault. Its longer turns are in [`super::detour`].

use super::Document;
use super::elements::{Closing, Elements};
use super::open::HEAD;
use super::shared::{Phase, Shared};
use crate::chars::{boundary_from, is_ascii_name_start};
use crate::hot::unlikely;
use crate::limits::Limit;
use crate::options::Options;
use crate::scan::{Class, Window};
use crate::token::opening::{Judge, Opening};
use crate::token::quick::{MOST_ATTRIBUTES, may_begin_name};

/// A name in the buffer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NameSpan {
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) local_start: u32,
    pub(super) binding: u32,
}

/// What the quick path has read.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Token {
    /// Nothing: the next event needs the general path.
    Other,
    Text {
        start: usize,
        end: usize,
    },
    Start(NameSpan),
    End(NameSpan),
}

/// Its number, as a bar on [`Window::spot_unless`], makes one test do for the gate and the window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(usize)]
pub(super) enum Gate {
    Open = 0,
    /// The end of `<a/>` is due, whose name is short.
    Empty = Window::SIZE,
    Closed = 2 * Window::SIZE,
    /// The end of `<a xmlns="u"/>` is due, and first that of its declarations.
    EmptyScope = 3 * Window::SIZE,
}

#[derive(Debug)]
pub(super) struct QuickPath {
    pub gate: Gate,
    /// An event has been read that is no [`Token`], and waits as the document's current one.
    pub is_ready: bool,
    /// From this depth on, a start tag needs a closer look.
    pub depth_bound: usize,
    /// Where the last event begins, or [`GENERAL`].
    mark: usize,
    allowed: bool,
}

/// The mark after an event of the general path.
const GENERAL: usize = usize::MAX;

impl QuickPath {
    pub(super) fn new(options: &Options) -> Self {
        Self {
            gate: Gate::Closed,
            is_ready: false,
            depth_bound: 0,
            mark: GENERAL,
            allowed: is_allowed(options),
        }
    }

    #[inline]
    pub(super) fn mark(&self) -> Option<usize> {
        (self.mark != GENERAL).then_some(self.mark)
    }

    pub(super) fn slide(&mut self, len: usize) {
        self.mark = self.mark().map_or(GENERAL, |mark| mark - len);
    }

    /// Leaves the turn to the general path.
    #[inline]
    pub(super) fn give_way(&mut self) {
        (self.gate, self.mark) = (Gate::Closed, GENERAL);
    }
}

/// Whether the options leave room for the quick path: nothing is validated, and no token that fits
/// the window can meet a limit.
#[inline]
fn is_allowed(options: &Options) -> bool {
    let limits = &options.limits;
    let shortest = limits.size(Limit::NameLength).min(limits.size(Limit::TokenLength));
    shortest.min(options.piece_size.unwrap_or(usize::MAX)) >= Window::SIZE
        && limits.size(Limit::Attributes) >= MOST_ATTRIBUTES
        && !options.validate
}

impl Document {
    #[inline(always)]
    pub(crate) fn quick(&mut self, text: &str) -> Token {
        loop {
            let at = self.shared.sources.in_document;
            if let Some(spot) = self.elements.window.spot_unless(at, self.quick.gate as usize) {
                let token = match *self.elements.window.ahead(spot) {
                    [b'<', b'/', ..] => self.end_tag(at, spot),
                    [b'<', ..] => self.start_tag(text, at, spot),
                    _ => self.text(text, at, spot),
                };
                if let Some(token) = token {
                    return token;
                }
            } else if self.quick.gate == Gate::Empty {
                return self.end_of_empty(at);
            }
            if !self.clear_way(text) {
                return Token::Other;
            }
        }
    }

    /// Takes the text from `start` to `end` as the last event's.
    #[inline(always)]
    pub(super) fn commit(&mut self, start: usize, end: usize) {
        (self.quick.mark, self.shared.sources.in_document) = (start, end);
    }

    #[inline(always)]
    fn text(&mut self, text: &str, at: usize, spot: usize) -> Option<Token> {
        let window = &self.elements.window;
        let (mut start, mut len) = (at, window.distance(Class::Text, spot));
        if window.ahead(spot + len)[0] != b'<' {
            // Text that begins with CRLF is a slice from the LF on.
            unlikely();
            window.ahead(spot).starts_with(b"\r\n").then_some(())?;
            (start, len) = (at + 1, 1 + window.distance(Class::Text, spot + 1));
            (window.ahead(spot + len)[0] == b'<').then_some(())?;
        }
        let end = at + len;
        if self.shared.options.lenient {
            unlikely();
            (is_usual_markup(window, spot + len) || is_markup(text, end)).then_some(())?;
        }
        self.commit(at, end);
        Some(Token::Text { start, end })
    }

    #[inline(always)]
    pub(super) fn start_tag(&mut self, text: &str, at: usize, spot: usize) -> Option<Token> {
        let (elements, start) = (&mut self.elements, at + 1);
        let (ahead, len) = (elements.window.ahead(spot), elements.window.name_len(spot + 1, HEAD));
        let is_token = if may_begin_name(ahead[1]) && elements.open.has_room(self.quick.depth_bound) {
            // Opening it first leaves fewer values to keep through the attributes.
            let (binding, after) = (elements.scopes.default, ahead[1 + len]);
            elements.open.push_short(ahead[1..].first_chunk()?, len, 0, binding);
            elements.tag.spans.clear();
            let token = Token::Start(NameSpan { start, end: start + len, local_start: 0, binding });
            if after == b'>' {
                self.commit(at, start + len + 1);
                return Some(token);
            } else if after == b':' {
                self.prefixed_start_tag(text, spot)
            } else {
                let Some(stall) = self.plain_attributes(spot + 1 + len) else { return Some(token) };
                self.stalled_start_tag(text, stall, true)
            }
        } else {
            self.other_start_tag(text, None)
        };
        Some(Token::Start(self.elements.open.top().filter(|_| is_token)?.name_at(start)))
    }

    /// Compares the tag with the name on the stack, without scanning it.
    #[inline(always)]
    fn end_tag(&mut self, at: usize, spot: usize) -> Option<Token> {
        let top = self.elements.open.top()?;
        let len = top.is_ended_by(self.elements.window.ahead(spot)[2..].first_chunk()?)?;
        let name =
            NameSpan { start: at + 2, end: at + 2 + len, local_start: top.local_start, binding: top.binding };
        self.elements.open.pop_short();
        self.commit(at, name.end + 1);
        Some(Token::End(name))
    }

    #[inline(always)]
    fn end_of_empty(&mut self, at: usize) -> Token {
        let Some(top) = self.elements.open.top() else { return Token::Other };
        let name = top.name_at(self.quick.mark + 1);
        (self.quick.gate, self.quick.mark) = (Gate::Open, at);
        self.elements.open.pop_short();
        Token::End(name)
    }

    /// After a miss, clears away what may have been its reason: the window's end, or namespace
    /// declarations that have to end. Tells whether another try is worth while.
    #[cold]
    #[inline(never)]
    fn clear_way(&mut self, text: &str) -> bool {
        let (Elements { window, open, scopes, .. }, at) =
            (&mut self.elements, self.shared.sources.in_document);
        match self.quick.gate {
            _ if self.quick.is_ready => return false,
            Gate::Open => {
                let end_tag =
                    window.spot(at).and_then(|spot| window.ahead(spot).strip_prefix(b"</")?.first_chunk());
                if !end_tag.is_some_and(|name| open.leave_scope(name)) {
                    return window.advance(self.shared.flawless(text).as_bytes(), at);
                }
            }
            Gate::EmptyScope => self.quick.gate = Gate::Empty,
            Gate::Empty | Gate::Closed => return false,
        }
        scopes.unwind(open.len() - 1);
        true
    }

    /// Leaves the next event to the general path.
    #[inline]
    pub(super) fn close_gate(&mut self) {
        if let Gate::Empty | Gate::EmptyScope = std::mem::replace(&mut self.quick.gate, Gate::Closed) {
            let sources = &mut self.shared.sources;
            sources.token = sources.fix(self.quick.mark);
            self.elements.closing = Closing::Empty(sources.token + 1);
        }
    }

    /// Opens the gate after an event of the general path, if that has nothing left to do.
    #[inline]
    pub(super) fn settle_gate(&mut self) {
        if self.elements.open.len() > 0 && self.shared.phase == Phase::Rooted && self.is_clear() {
            self.open_gate();
        }
    }

    /// Whether the quick path is allowed, and the general path has nothing under way.
    #[inline]
    pub(super) fn is_clear(&self) -> bool {
        self.quick.allowed
            && self.shared.sources.level() == 0
            && self.shared.outbox.is_empty()
            && self.is_idle()
            && !self.shared.is_framing()
            && self.recovery.as_ref().is_none_or(|recovery| !recovery.is_searching())
    }

    #[inline]
    pub(super) fn open_gate(&mut self) {
        let Shared { declared, options, .. } = &self.shared;
        let is_fussy = self.recovery.is_some() || declared.dtd.as_ref().is_some_and(|dtd| dtd.has_attributes);
        self.quick.gate = Gate::Open;
        self.quick.depth_bound = if is_fussy { 0 } else { options.limits.size(Limit::Depth) };
    }
}

/// Whether the `<` at `spot` begins `</a`, `<a>` or `<a b=`.
#[inline(always)]
fn is_usual_markup(window: &Window, spot: usize) -> bool {
    let ahead = window.ahead(spot);
    if ahead[1] == b'/' {
        return is_ascii_name_start(ahead[2]);
    }
    let end = 1 + window.name_len(spot + 1, HEAD);
    may_begin_name(ahead[1])
        && (ahead[end] == b'>'
            || (ahead[end] == b' '
                && may_begin_name(ahead[end + 1])
                && ahead[end + 1 + window.name_len(spot + end + 1, HEAD)] == b'='))
}

/// Whether `lenient` is sure to take the `<` at `at` for markup.
#[inline(never)]
pub(super) fn is_markup(text: &str, at: usize) -> bool {
    let reach = &text[at..boundary_from(text, at + Window::SIZE / 2)];
    !matches!(Judge::default().opening(reach), Opening::Stray(_) | Opening::Undecided)
}

#[cfg(test)]
mod tests {
    use super::{Limit, Options, Window, is_allowed};
    use crate::limits::Limits;

    /// The tests that compare the two paths, in `tests/pull` and `tests/hardening`, rely on both numbers.
    #[test]
    fn a_limit_under_the_window_of_4096_bytes_turns_the_quick_path_off() {
        let allows =
            |longest| is_allowed(&Options::new().limits(Limits::new().with(Limit::NameLength, longest)));
        assert_eq!((Window::SIZE, allows(4095), allows(4096)), (4096, false, true));
    }
}
