//! The longer turns of the quick path: tags with attributes or prefixes, long or rewritten text,
//! CDATA sections, roots, and end tags that need more than a pop.

use std::ops::ControlFlow::{Break, Continue};

use super::Document;
use super::elements::Elements;
use super::open::HEAD;
use super::outbox::{Data, Item};
use super::quick::{self, Gate, Token};
use super::run::Run;
use super::shared::{Phase, Shared};
use super::start_tag::TagParts;
use crate::chars::{is_ascii_name_start, space_end};
use crate::limits::Limit;
use crate::scan::{Class, Window};
use crate::token::quick::{
    Begun, Filter, NameRules, QuickName, QuickTag, Scanner, Seen, usual_attributes, usual_name,
};
use crate::token::tag::Tag;

/// Where the reading of plain attributes has met one that is not.
#[derive(Clone, Copy)]
pub(super) struct Stall {
    spot: usize,
    names: Filter,
}

/// Those of these that give a `bool` tell whether the tag is a [`Token`], and on top of the stack.
impl Document {
    /// Reads from `spot` to the end of the tag whose element has just been opened.
    #[inline(always)]
    pub(super) fn plain_attributes(&mut self, spot: usize) -> Option<Stall> {
        let (Elements { window, tag, .. }, at) = (&mut self.elements, self.shared.sources.in_document);
        let mut seen = Seen::from(Filter::NEW);
        match usual_attributes::<true>(window, "", at + 1, spot, &mut seen, &mut tag.spans) {
            Break((end, empty)) => {
                self.commit_tag(self.elements.window.index(end), empty);
                None
            }
            Continue(spot) => Some(Stall { spot, names: seen.names }),
        }
    }

    #[inline(always)]
    fn commit_tag(&mut self, end: usize, empty: bool) {
        self.commit(self.shared.sources.in_document, end);
        self.quick.gate = if empty { Gate::Empty } else { Gate::Open };
    }

    /// Goes on with the tag at `spot`, whose element has been opened under the name of its prefix.
    #[inline(never)]
    pub(super) fn prefixed_start_tag(&mut self, text: &str, spot: usize) -> bool {
        let Elements { window, scopes, open, .. } = &mut self.elements;
        let (name, after) = usual_name(window, spot + 1);
        if name.local_start == 0 || name.len > HEAD {
            open.pop_short();
            return self.other_start_tag(text, None);
        }
        let (prefix, end) = (&window.ahead(spot)[1..], spot + 1 + name.len);
        let binding = scopes.look_up_near(prefix, name.local_start - 1, self.shared.options.fragments);
        open.qualify_top(name.len, name.local_start, binding.unwrap_or_default());
        if binding.is_none() {
            return self.stalled_start_tag(text, Stall { spot: end, names: Filter::NEW }, false);
        } else if after != b'>' {
            return self.plain_attributes(end).is_none_or(|stall| self.stalled_start_tag(text, stall, true));
        }
        self.commit_tag(self.elements.window.index(end + 1), false);
        true
    }

    /// Goes on with the tag whose element has been opened. Its binding there holds only if `is_bound`.
    #[inline(never)]
    pub(super) fn stalled_start_tag(&mut self, text: &str, stall: Stall, is_bound: bool) -> bool {
        let Elements { window, open, tag: TagParts { spans, .. }, .. } = &mut self.elements;
        let (base, mut seen) = (self.shared.sources.in_document + 1, Seen::from(stall.names));
        let step = usual_attributes::<false>(window, text, base, stall.spot, &mut seen, spans);
        let is_qualified = seen.is_qualified && self.shared.options.namespaces;
        if let (Break((end, empty)), true) = (step, is_bound && !is_qualified) {
            self.commit_tag(self.elements.window.index(end), empty);
            return true;
        }
        let Some(top) = open.top() else { return false };
        let name = QuickName { len: top.len as usize, local_start: top.local_start as usize };
        open.pop_short();
        match step {
            Break((end, empty)) => {
                let tag = Tag { name: base, name_len: name.len, end: window.index(end), empty };
                self.shared.scratch.clear();
                self.finish_start_tag(text, &QuickTag { tag, local_start: name.local_start, is_qualified })
            }
            // Until an attribute has been read, the name is not known to be whole.
            Continue(spot) => {
                let begun = (!spans.is_empty()).then(|| Begun { name, at: window.index(spot), seen });
                self.other_start_tag(text, begun)
            }
        }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn other_start_tag(&mut self, text: &str, begun: Option<Begun>) -> bool {
        if text.as_bytes().get(self.shared.sources.in_document + 1) == Some(&b'!') {
            return false;
        }
        let Some(found) = self.elements.scan(&mut self.shared, text, begun) else {
            self.quick.gate = Gate::Closed;
            return false;
        };
        self.finish_start_tag(text, &found)
    }

    /// Opens the element of a tag that has been read.
    #[inline(never)]
    fn finish_start_tag(&mut self, text: &str, found: &QuickTag) -> bool {
        let bindings = self.elements.scopes.len();
        let Some(binding) = self.binding_of(text, *found) else {
            self.quick.gate = Gate::Closed;
            return false;
        };
        let (tag, local_start) = (found.tag, found.local_start as u32);
        self.elements.open.push(text, tag.name, tag.name_len, local_start, binding);
        self.commit_tag(tag.end, tag.empty);
        if tag.empty && tag.name_len > HEAD {
            self.close_gate();
        } else if self.elements.scopes.len() > bindings {
            self.elements.open.mark_scope();
            self.quick.gate = if tag.empty { Gate::EmptyScope } else { Gate::Open };
        }
        self.quick.is_ready = found.is_qualified || self.shared.scratch.len() > 0;
        if self.quick.is_ready {
            self.current.item = Item::Start { name_len: tag.name_len as u32, local_start, binding };
        }
        !self.quick.is_ready
    }

    /// Applies namespaces to a tag that can stay on this path, and gives the binding of its name.
    #[inline(always)]
    fn binding_of(&mut self, text: &str, found: QuickTag) -> Option<u32> {
        let (tag, depth) = (found.tag, self.elements.open.len() + 1);
        if depth > self.quick.depth_bound && !self.is_ordinary(&text[tag.name..][..tag.name_len]) {
            self.elements.scanned = Some(tag);
            return None;
        }
        let Elements { scopes, tag: parts, .. } = &mut self.elements;
        parts.worked.clear();
        if found.local_start == 0 && !found.is_qualified {
            return Some(scopes.default);
        }
        let binding = parts.apply_usual_namespaces(&self.shared.options, text, found, scopes, depth);
        if binding.is_none() {
            scopes.unwind(depth - 1);
        }
        binding
    }

    /// Whether an element of this name is nothing to the depth limit, the DTD or recovery.
    #[inline(never)]
    fn is_ordinary(&self, name: &str) -> bool {
        let options = &self.shared.options;
        self.elements.open.len() < options.limits.size(Limit::Depth)
            && self.shared.declared.dtd.as_ref().is_none_or(|dtd| dtd.element(name).is_none())
            && options.recover.as_ref().is_none_or(|records| !records.may_name(name))
    }

    /// Tries to make the current event of what the inlined path has missed. If that fails, the
    /// turn is the general path's.
    #[inline(never)]
    pub(super) fn detour(&mut self, text: &str) -> bool {
        let hit = match self.quick.gate {
            Gate::Open => match text.as_bytes()[self.shared.sources.in_document..] {
                [b'<', b'/', ..] => self.other_end_tag(text),
                [b'<', b'!', b'[', b'C', b'D', b'A', b'T', b'A', b'[', ..] => {
                    self.recovery.is_none() && self.other_run(text, Data::CData)
                }
                [] | [b'<', ..] => false,
                _ => self.other_run(text, Data::Text),
            },
            _ => self.elements.open.len() == 0 && self.root_tag(text),
        };
        if !hit {
            self.close_gate();
            self.quick.give_way();
        }
        hit
    }

    /// A root's start tag, and the white space before it.
    #[inline(never)]
    fn root_tag(&mut self, text: &str) -> bool {
        if !self.is_clear() || self.recovery.is_some() || self.shared.controls.trivia {
            return false;
        }
        let at = space_end(text, self.shared.sources.in_document);
        if !matches!(text.as_bytes()[at..], [b'<', first, ..] if is_ascii_name_start(first))
            || !self.prolog.admits_root(&self.shared)
        {
            return false;
        }
        self.shared.sources.in_document = at;
        self.elements.window.advance(self.shared.flawless(text).as_bytes(), at);
        let Some(spot) = self.elements.window.spot(at) else { return false };
        self.open_gate();
        if let Some(token) = self.start_tag(text, at, spot) {
            self.current.item = Item::Quick(token);
        } else if !std::mem::take(&mut self.quick.is_ready) {
            return false;
        }
        self.elements.open.mark_special(1);
        self.prolog.note_root();
        self.shared.phase = Phase::Rooted;
        self.seek.abandon();
        if self.quick.gate != Gate::Open {
            self.close_gate();
        }
        true
    }

    #[inline(always)]
    fn other_run(&mut self, text: &str, kind: Data) -> bool {
        let at = self.shared.sources.in_document;
        let window = &mut self.elements.window;
        let first_stop = window.spot(at).filter(|_| kind == Data::Text).map(|spot| {
            let len = window.distance(Class::Text, spot);
            window.learn_from(spot + len);
            at + len
        });
        let is_markup = |shared: &Shared, end: usize| !shared.options.lenient || quick::is_markup(text, end);
        let Some((value, end)) = Run::whole(&mut self.shared, text, kind, first_stop, is_markup) else {
            return false;
        };
        self.current.item = Item::Data { kind, value, partial: false };
        self.commit(at, end);
        true
    }

    /// The end tag of a root, or with a long name.
    fn other_end_tag(&mut self, text: &str) -> bool {
        let (at, open) = (self.shared.sources.in_document, &mut self.elements.open);
        let (depth, start) = (open.len(), at + "</".len());
        let (top, name) = (open.get(depth), open.name_bytes(depth));
        let rest = self.shared.flawless(text).as_bytes().get(start..).unwrap_or_default();
        if self.recovery.is_some()
            || name.len() + "</>".len() > Window::SIZE
            || !rest.strip_prefix(name).is_some_and(|after| after.starts_with(b">"))
        {
            return false;
        }
        let name = top.name_at(start);
        open.pop();
        self.elements.scopes.unwind(depth - 1);
        self.current.item = Item::Quick(Token::End(name));
        self.commit(at, name.end + 1);
        if depth == 1 {
            self.quick.gate = Gate::Closed;
        }
        true
    }
}

impl Elements {
    /// Reads the start tag that begins here, if it is whole and well-formed.
    #[inline(always)]
    fn scan(&mut self, shared: &mut Shared, text: &str, begun: Option<Begun>) -> Option<QuickTag> {
        let at = shared.sources.in_document;
        let (text, options) = (shared.flawless(text), &shared.options);
        let rules =
            NameRules { namespaces: options.namespaces, longest: options.limits.size(Limit::NameLength) };
        let (window, spans, scratch) = (&mut self.window, &mut self.tag.spans, &mut shared.scratch);
        let found = Scanner { window, spans, scratch, text, rules }.start_tag(at + 1, begun)?;
        let len = found.tag.end - at;
        (len <= Window::SIZE || shared.check_token(len, 0).is_ok()).then_some(found)
    }
}
