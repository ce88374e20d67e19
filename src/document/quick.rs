//! The quick path: plain text, start tags and end tags, inlined into the caller's loop.
//!
//! It gives exactly the events that the general path would, and leaves to that whatever it is not
//! sure of. It never reports a fault.

use super::Document;
use super::elements::{Closing, Elements};
use super::open::HEAD;
use super::outbox::Item;
use super::scopes;
use super::shared::{Phase, Shared, View};
use crate::chars::is_ascii_name_start;
use crate::limits::Limit;
use crate::options::Options;
use crate::scan::{Class, Window};
use crate::token::opening::{Judge, Opening};
use crate::token::quick::{self, QuickName, Rest};
use crate::token::tag::Tag;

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Gate {
    Open,
    /// The end of `<a/>` is due.
    Empty,
    /// Open only as far as the decoder's next repair.
    Wary,
    Closed,
}

#[derive(Debug)]
pub(super) struct QuickPath {
    gate: Gate,
    /// Where the last event begins, or [`GENERAL`].
    mark: usize,
    /// From this depth on, a start tag needs a closer look.
    depth_bound: usize,
    /// The options leave room for it: no token that fits the window can meet a limit.
    allowed: bool,
}

/// The mark after an event of the general path.
const GENERAL: usize = usize::MAX;

impl QuickPath {
    pub(super) fn new(options: &Options) -> Self {
        Self { gate: Gate::Closed, mark: GENERAL, depth_bound: 0, allowed: is_allowed(options) }
    }

    #[inline]
    pub(super) fn mark(&self) -> Option<usize> {
        (self.mark != GENERAL).then_some(self.mark)
    }

    pub(super) fn slide(&mut self, len: usize) {
        self.mark = self.mark().map_or(GENERAL, |mark| mark - len);
    }
}

#[inline]
fn is_allowed(options: &Options) -> bool {
    let limits = &options.limits;
    let shortest = limits.size(Limit::NameLength).min(limits.size(Limit::TokenLength));
    shortest.min(options.piece_size.unwrap_or(usize::MAX)) >= Window::SIZE
        && limits.size(Limit::Attributes) >= quick::MOST_ATTRIBUTES
        && !options.validate
}

impl Document {
    #[inline(always)]
    pub(crate) fn quick(&mut self, text: &str) -> Token {
        let at = self.shared.sources.in_document;
        if self.quick.gate != Gate::Open {
            return if self.quick.gate == Gate::Empty { self.end_of_empty(at) } else { Token::Other };
        }
        let token = match text.as_bytes().get(at..).and_then(<[u8]>::first_chunk) {
            Some([b'<', b'/']) => self.end_tag(text, at),
            Some(&[b'<', first]) => self.start_tag(text, at, first),
            Some(&[first, second]) => self.text(text, at + usize::from([first, second] == *b"\r\n")),
            None => None,
        };
        let Some((token, end)) = token else { return Token::Other };
        (self.quick.mark, self.shared.sources.in_document) = (at, end);
        token
    }

    /// Text that begins with CRLF is a slice from the LF on.
    #[inline(always)]
    fn text(&mut self, text: &str, start: usize) -> Option<(Token, usize)> {
        let end = self.elements.window.find(Class::Text, start);
        let ends_here = *text.as_bytes().get(end)? == b'<'
            && (!self.shared.options.lenient || is_markup(&self.elements.window, text, end));
        ends_here.then_some((Token::Text { start, end }, end))
    }

    #[inline(always)]
    fn start_tag(&mut self, text: &str, at: usize, first: u8) -> Option<(Token, usize)> {
        let start = at + 1;
        let name = quick::name(&self.elements.window, text, start, first)?;
        let rest = if name.next == b'>' {
            self.elements.tag.spans.clear();
            Rest::plain(name.end + 1, false)
        } else {
            self.elements.attributes(&mut self.shared, text, start, name.end)?
        };
        let (mut local_start, mut binding) = (0, self.elements.scopes.default);
        if name.local_start != 0 || rest.needs_work || self.elements.open.len() >= self.quick.depth_bound {
            (local_start, binding) = self.look_closer(text, start, name, rest)?;
        }
        self.elements.open.push(text, start, name.end - start, local_start, binding);
        if rest.empty {
            self.quick.gate = Gate::Empty;
        }
        Some((Token::Start(NameSpan { start, end: name.end, local_start, binding }), rest.end))
    }

    /// The local start and binding of a tag that can still stay on this path. Any other is handed over.
    #[inline(never)]
    fn look_closer(&mut self, text: &str, start: usize, name: QuickName, rest: Rest) -> Option<(u32, u32)> {
        let (options, written) = (&self.shared.options, &text[start..name.end]);
        let is_ordinary = self.elements.open.len() < self.quick.depth_bound
            || (self.elements.open.len() < options.limits.size(Limit::Depth)
                && self.shared.declared.dtd.as_ref().is_none_or(|dtd| dtd.element(written).is_none())
                && options.recover.as_ref().is_none_or(|records| !records.may_name(written)));
        let scopes = &self.elements.scopes;
        let resolved = match name.local_start {
            _ if rest.needs_work || !is_ordinary => None,
            local_start if local_start == 0 || !options.namespaces => Some((0, scopes.default)),
            local_start => {
                let binding = scopes.look_up(&written[..local_start - 1]);
                binding
                    .or(options.fragments.then_some(scopes::NONE))
                    .map(|binding| (local_start as u32, binding))
            }
        };
        if resolved.is_none() {
            (self.elements.scanned, self.quick.gate) = (Some(rest.tag(start, written.len())), Gate::Closed);
        }
        resolved
    }

    /// Compares the tag with the name on the stack, without scanning it.
    #[inline(always)]
    fn end_tag(&mut self, text: &str, at: usize) -> Option<(Token, usize)> {
        let (top, start) = (self.elements.open.top().filter(|top| !top.special)?, at + 2);
        let (len, local_start, binding) = (top.len as usize, top.local_start, top.binding);
        let found = text.as_bytes().get(start..)?.first_chunk::<{ HEAD + 1 }>()?;
        if let (Some(&after), Some(head)) = (found.get(len), found.first_chunk()) {
            let difference = u128::from_le_bytes(*head) ^ u128::from_le_bytes(top.head);
            if after != b'>' || (difference.trailing_zeros() as usize) < 8 * len {
                return None;
            }
            self.elements.open.pop_short();
        } else {
            self.long_end_tag(&text.as_bytes()[start..])?;
        }
        Some((Token::End(NameSpan { start, end: start + len, local_start, binding }), start + len + 1))
    }

    #[inline(never)]
    fn long_end_tag(&mut self, rest: &[u8]) -> Option<()> {
        let open = &mut self.elements.open;
        let name = open.name_bytes(open.len());
        (name.len() < Window::SIZE - 3 && rest.strip_prefix(name)?.starts_with(b">")).then(|| open.pop())
    }

    #[inline(always)]
    fn end_of_empty(&mut self, at: usize) -> Token {
        let Some(&top) = self.elements.open.top() else { return Token::Other };
        let start = self.quick.mark + 1;
        (self.quick.gate, self.quick.mark) = (Gate::Open, at);
        self.elements.open.pop();
        Token::End(NameSpan {
            start,
            end: start + top.len as usize,
            local_start: top.local_start,
            binding: top.binding,
        })
    }

    /// Tries once more if the window may have been the reason for a miss. If that fails too, the
    /// turn is the general path's.
    #[inline(always)]
    pub(super) fn retry(&mut self, text: &str) -> bool {
        let hit = match self.quick.gate {
            Gate::Closed => false,
            Gate::Wary => self.retry_warily(text),
            _ => self.move_window(text) && self.quick_entry(text),
        };
        if !hit {
            (self.quick.gate, self.quick.mark) = (Gate::Closed, GENERAL);
        }
        hit
    }

    /// Moves the window on if the token here may reach past it.
    #[inline]
    fn move_window(&mut self, text: &str) -> bool {
        let (window, at) = (&mut self.elements.window, self.shared.sources.in_document);
        let moves =
            window.can_advance(text.as_bytes(), at) && !window.covers(window.find(Class::Text, at + 1), 0);
        if moves {
            window.classify(text.as_bytes(), at);
        }
        moves
    }

    #[inline(never)]
    fn quick_entry(&mut self, text: &str) -> bool {
        let token = self.quick(text);
        self.current.item = Item::Quick(token);
        !matches!(token, Token::Other)
    }

    #[cold]
    fn retry_warily(&mut self, text: &str) -> bool {
        let tracker = &self.shared.sources.tracker;
        let clean = &text[..tracker.flaws.front().map_or(text.len(), |flaw| tracker.index(flaw.at))];
        self.quick.gate = Gate::Open;
        self.move_window(text);
        let hit = self.quick_entry(clean);
        self.close_gate();
        if hit && self.elements.is_idle() {
            self.quick.gate = Gate::Wary;
        }
        hit
    }

    /// Leaves the next event to the general path.
    #[inline]
    pub(super) fn close_gate(&mut self) {
        if std::mem::replace(&mut self.quick.gate, Gate::Closed) == Gate::Empty {
            let sources = &mut self.shared.sources;
            sources.token = sources.fix(self.quick.mark);
            self.elements.closing = Closing::Empty(sources.token + 1);
        }
    }

    /// Opens the gate after an event of the general path, if that has nothing left to do.
    #[inline]
    pub(super) fn settle_gate(&mut self) {
        let shared = &self.shared;
        let is_clear = self.quick.allowed
            && self.elements.open.len() > 0
            && shared.phase == Phase::Rooted
            && shared.sources.level() == 0
            && shared.outbox.is_empty()
            && self.is_idle()
            && !shared.is_framing()
            && self.recovery.as_ref().is_none_or(|recovery| !recovery.is_searching());
        if is_clear {
            let is_wary = shared.options.lenient && !shared.sources.tracker.flaws.is_empty();
            let is_fussy =
                self.recovery.is_some() || shared.declared.dtd.as_ref().is_some_and(|dtd| dtd.has_attributes);
            self.quick.gate = if is_wary { Gate::Wary } else { Gate::Open };
            self.quick.depth_bound = if is_fussy { 0 } else { shared.options.limits.size(Limit::Depth) };
        }
    }
}

impl Elements {
    #[inline(never)]
    fn attributes(&mut self, shared: &mut Shared, text: &str, base: usize, at: usize) -> Option<Rest> {
        self.tag.spans.clear();
        let (window, namespaces) = (&mut self.window, shared.options.namespaces);
        let rest =
            quick::attributes(window, text, base, at, namespaces, &mut self.tag.spans, &mut shared.scratch)?;
        let len = rest.end + 1 - base;
        (len <= Window::SIZE || shared.check_token(len, 0).is_ok()).then_some(rest)
    }

    /// For the general path, reads a tag that the quick path has not seen: a root's, mostly.
    pub(super) fn scan(&mut self, shared: &mut Shared, view: View<'_>) -> Option<Tag> {
        let start = shared.sources.in_document + 1;
        if self.open.len() > 0 || shared.is_framing() || !is_allowed(&shared.options) {
            return None;
        }
        if !self.window.covers(start, 0) {
            self.window.classify(view.text.as_bytes(), start - 1);
        }
        let name = quick::name(&self.window, view.text, start, *view.text.as_bytes().get(start)?)?;
        Some(self.attributes(shared, view.text, start, name.end)?.tag(start, name.end - start))
    }
}

/// Whether `lenient` is sure to take the `<` at `at` for markup.
#[inline(always)]
fn is_markup(window: &Window, text: &str, at: usize) -> bool {
    let bytes = text.as_bytes();
    let after_name = |from: usize| {
        bytes.get(from).copied().filter(|&first| is_ascii_name_start(first))?;
        let end = window.find(Class::Name, from);
        Some((end, *bytes.get(end)?))
    };
    let is_usual = match bytes.get(at + 1..at + 3) {
        Some(&[b'/', first]) => is_ascii_name_start(first),
        _ => match after_name(at + 1) {
            Some((end, b' ')) => matches!(after_name(end + 1), Some((_, b'='))),
            found => matches!(found, Some((_, b'>'))),
        },
    };
    is_usual || is_other_markup(&text[at..])
}

#[inline(never)]
fn is_other_markup(rest: &str) -> bool {
    let reach = &rest[..crate::chars::boundary_from(rest, Window::SIZE / 2)];
    !matches!(Judge::default().opening(reach), Opening::Stray(_) | Opening::Undecided)
}
