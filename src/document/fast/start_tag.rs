//! Start tags. Plain ones are read inline; prefixes, declarations and values to rewrite take a call.

use std::ops::ControlFlow::{Break, Continue};

use super::tag_reader::{Rest, StartTag};
use super::xmlns::{may_declare, with_declaration, with_repeated_declaration};
use super::{Mode, declared, namespaces};
use crate::document::state::{Elements, HEAD, Item, NameSpan, State, Token};
use crate::limits::Limit;
use crate::scan::Window;
use crate::token::fast::{
    FastName, FastTag, Filter, NameRules, PartialTag, Scanner, Seen, may_begin_name, usual_attributes,
    usual_name,
};
use crate::token::tag::Tag;

impl StartTag<'_> {
    #[inline(always)]
    pub(super) fn read(mut self, text: &(impl AsRef<str> + ?Sized), at: usize, spot: usize) -> Option<Token> {
        let (Self { path, elements, .. }, start) = (&mut self, at + 1);
        let (ahead, len) = (path.window.ahead(spot), path.window.name_len(spot + 1, HEAD - 1));
        let is_token = if may_begin_name(ahead[1]) && elements.open.has_room(path.depth_bound) {
            // Opening it first leaves fewer values to keep through the attributes.
            let (binding, after) = (elements.scopes.default_binding(), ahead[1 + len]);
            elements.open.push_short(ahead[1..].first_chunk()?, len, 0, binding);
            elements.attributes.spans.clear();
            let token = Token::Start(NameSpan { start, end: start + len, local_start: 0, binding });
            if after == b'>' {
                self.path.commit(self.state, at, start + len + 1);
                return Some(token);
            } else if after == b':' {
                self.reborrow().prefixed(text.as_ref(), spot)
            } else {
                let Some(rest) = self.plain_attributes(spot, spot + 1 + len) else { return Some(token) };
                self.reborrow().other_attributes(text.as_ref(), rest, true)
            }
        } else {
            self.reborrow().looked_up(text.as_ref(), spot)
        };
        Some(Token::Start(self.elements.open.top().filter(|_| is_token)?.name_at(start)))
    }

    /// A copy for a call, so that the inlined code keeps its own in registers.
    fn reborrow(&mut self) -> StartTag<'_> {
        StartTag { path: self.path, state: self.state, elements: self.elements }
    }

    /// Reads from `spot` to the end of the tag at `tag_spot`, whose element has just been opened.
    #[inline(always)]
    fn plain_attributes(&mut self, tag_spot: usize, spot: usize) -> Option<Rest> {
        let (base, mut seen) = (self.path.window.index(tag_spot + 1), Seen::from(Filter::NEW));
        let spans = &mut self.elements.attributes.spans;
        match usual_attributes::<true>(&self.path.window, "", base, spot, &mut seen, spans) {
            Break((end, empty)) => {
                self.commit(self.path.window.index(end), empty);
                None
            }
            Continue(spot) => Some(Rest { spot, names: seen.names }),
        }
    }

    /// Goes on with the tag at `spot`, whose element has been opened under the name of its prefix.
    #[inline(never)]
    fn prefixed(mut self, text: &str, spot: usize) -> bool {
        let (Elements { scopes, open, .. }, window) = (&mut *self.elements, &self.path.window);
        let (name, after) = usual_name(window, spot + 1);
        if name.local_start == 0 || name.len > HEAD {
            open.pop_short();
            return self.scan(text, None);
        }
        let (prefix, end) = (&window.ahead(spot)[1..], spot + 1 + name.len);
        let binding = scopes.look_up_near(prefix, name.local_start - 1, self.state.options.fragments);
        open.qualify_top(name.len, name.local_start, binding.unwrap_or_default());
        if binding.is_none() {
            return self.other_attributes(text, Rest { spot: end, names: Filter::NEW }, false);
        } else if after != b'>' {
            if may_declare(window, end) && with_repeated_declaration(&mut self, text, spot, name).is_some() {
                return false;
            }
            self.elements.attributes.spans.clear();
            return self
                .plain_attributes(spot, end)
                .is_none_or(|rest| self.other_attributes(text, rest, true));
        }
        self.commit(window.index(end + 1), false);
        true
    }

    /// Goes on with the tag whose element has been opened. Its binding there holds only if `is_bound`.
    #[inline(never)]
    fn other_attributes(mut self, text: &str, rest: Rest, is_bound: bool) -> bool {
        if may_declare(&self.path.window, rest.spot) && self.state.options.namespaces {
            let plain = self.elements.attributes.spans.len();
            if with_declaration(&mut self, text, rest, is_bound).is_some() {
                return false;
            }
            self.elements.attributes.spans.truncate(plain);
        }
        self.any_attributes(text, rest, is_bound)
    }

    #[inline(never)]
    fn any_attributes(mut self, text: &str, rest: Rest, is_bound: bool) -> bool {
        let (Elements { open, attributes, .. }, window) = (&mut *self.elements, &self.path.window);
        let (base, mut seen) = (self.state.sources.cursor() + 1, Seen::from(rest.names));
        let step = usual_attributes::<false>(window, text, base, rest.spot, &mut seen, &mut attributes.spans);
        let is_qualified = seen.is_qualified && self.state.options.namespaces;
        if let (Break((end, empty)), true) = (step, is_bound && !is_qualified) {
            self.commit(window.index(end), empty);
            return true;
        }
        let Some(top) = open.top() else { return false };
        let name = FastName { len: top.len(), local_start: top.local_start as usize };
        open.pop_short();
        match step {
            Break((end, empty)) => {
                let tag = Tag { name: base, name_len: name.len, end: window.index(end), empty };
                self.state.scratch.clear();
                self.open(text, &FastTag { tag, local_start: name.local_start, is_qualified })
            }
            // Until an attribute has been read, the name is not known to be whole.
            Continue(spot) => {
                let begun =
                    (!attributes.spans.is_empty()).then(|| PartialTag { name, at: window.index(spot), seen });
                self.scan(text, begun)
            }
        }
    }

    /// Reads the tag at `spot`, whose name may mean something to the DTD or to recovery, but not to a validator.
    #[inline(never)]
    fn looked_up(mut self, text: &str, spot: usize) -> bool {
        declared::bare_tag(&mut self, spot).is_some() || self.declared(text, spot)
    }

    /// Reads the tag at `spot` by all that the DTD says of it.
    #[inline(never)]
    pub(super) fn declared(mut self, text: &str, spot: usize) -> bool {
        declared::plain_tag(&mut self, text, spot).unwrap_or_else(|| self.scan(text, None))
    }

    /// Reads any tag that is whole and well-formed, or the rest of one.
    #[cold]
    #[inline(never)]
    fn scan(self, text: &str, begun: Option<PartialTag>) -> bool {
        let (at, state) = (self.state.sources.cursor(), &mut *self.state);
        if text.as_bytes().get(at + 1) == Some(&b'!') {
            return false;
        }
        let (options, clean) = (&state.options, state.before_repair(text));
        let rules =
            NameRules { namespaces: options.namespaces, longest: options.limits.size(Limit::NameLength) };
        let (window, spans) = (&mut self.path.window, &mut self.elements.attributes.spans);
        let found = Scanner { window, spans, scratch: &mut state.scratch, text: clean, rules }
            .start_tag(at + 1, begun);
        let fits = |len: usize| len <= Window::SIZE || state.check_token(len, 0).is_ok();
        let Some(found) = found.filter(|found| fits(found.tag.end - at)) else {
            self.path.set_mode(Mode::Off);
            return false;
        };
        self.open(text, &found)
    }

    /// Opens the element of a tag that has been read.
    #[inline(never)]
    fn open(mut self, text: &str, found: &FastTag) -> bool {
        let bindings = self.elements.scopes.len();
        let Some(binding) = self.bind(text, *found) else {
            self.path.set_mode(Mode::Off);
            return false;
        };
        let (tag, local_start) = (found.tag, found.local_start as u32);
        self.elements.open.push(text, tag.name, tag.name_len, local_start, binding);
        self.commit(tag.end, tag.empty);
        let Self { path, state, elements } = self;
        if tag.empty && tag.name_len > HEAD {
            path.stop(state, elements);
        } else if elements.scopes.len() > bindings {
            elements.open.mark_scope();
            path.set_mode(if tag.empty { Mode::ScopeEnd } else { Mode::On });
        }
        path.is_ready = found.is_qualified || state.scratch.len() > 0;
        if path.is_ready {
            state.current.item = Item::Start { name_len: tag.name_len as u32, local_start, binding };
        }
        !path.is_ready
    }

    /// Applies namespaces to a tag that can stay on this path, and gives the binding of its name.
    #[inline(always)]
    fn bind(&mut self, text: &str, found: FastTag) -> Option<u32> {
        let (tag, depth) = (found.tag, self.elements.open.len() + 1);
        if depth > self.path.depth_bound && !is_ordinary(self.state, depth, &text[tag.name..][..tag.name_len])
        {
            self.elements.scanned = Some(tag);
            return None;
        }
        let Elements { scopes, attributes, .. } = self.elements;
        attributes.full.clear();
        if found.local_start == 0 && !found.is_qualified {
            return Some(scopes.default_binding());
        }
        let binding = namespaces::apply(attributes, &self.state.options, text, found, scopes, depth);
        if binding.is_none() {
            scopes.unwind(depth - 1);
        }
        binding
    }
}

/// Whether an element of this depth and name is nothing to the depth limit, the DTD or recovery.
#[inline(never)]
fn is_ordinary(state: &State, depth: usize, name: &str) -> bool {
    depth <= state.options.limits.size(Limit::Depth)
        && state.validator.is_none()
        && state.declared.dtd.as_ref().is_none_or(|dtd| dtd.element_number(name.into()).is_none())
        && state.options.recover.as_ref().is_none_or(|records| !records.may_name(name))
}
