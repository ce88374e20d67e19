//! The turns of the quick path that are not inlined: tags with attributes or prefixes, long or
//! rewritten text, CDATA sections, roots, and end tags that need more than a pop.

use std::num::NonZeroUsize;
use std::ops::ControlFlow::{Break, Continue};

use super::Document;
use super::elements::Elements;
use super::open::HEAD;
use super::outbox::{Data, Item};
use super::quick::{self, Gate, Token};
use super::run::Run;
use super::scopes;
use super::shared::{Phase, Shared};
use super::start_tag::TagParts;
use crate::chars::{is_ascii_name_start, space_end};
use crate::event::AttributeSpan;
use crate::limits::Limit;
use crate::scan::{Class, Window};
use crate::token::quick::{
    Begun, NameRules, QuickName, QuickTag, Scanner, Seen, is_repeated, may_begin_name, usual_attributes,
    usual_name,
};

impl Document {
    /// Reads a start tag with attributes or a prefix. Its `<` is at `spot`, and `len` name characters
    /// follow that. Gives the name's length if the tag is a [`Token`], and on top of the stack.
    #[inline(never)]
    pub(super) fn usual_start_tag(&mut self, text: &str, spot: usize, len: usize) -> Option<NonZeroUsize> {
        match self.elements.window.ahead(spot).get(1..HEAD + 2).and_then(|name| name.get(len)) {
            Some(b':') => self.prefixed_start_tag(text, spot),
            Some(_) => {
                self.finish_usual(text, spot, QuickName { len, local_start: 0 }, self.elements.scopes.default)
            }
            None => self.other_start_tag(text, None),
        }
    }

    #[inline(never)]
    fn prefixed_start_tag(&mut self, text: &str, spot: usize) -> Option<NonZeroUsize> {
        let Elements { window, scopes, .. } = &self.elements;
        let (name, _) = usual_name(window, spot + 1);
        let binding = name
            .local_start
            .checked_sub(1)
            .filter(|_| name.len <= HEAD)
            .and_then(|len| scopes.look_up_near(&window.ahead(spot)[1..], len));
        match binding {
            Some(binding) => self.finish_usual(text, spot, name, binding),
            None => self.other_start_tag(text, None),
        }
    }

    /// Goes on after a name of at most [`HEAD`] bytes, which is not yet known to end there.
    #[inline(always)]
    fn finish_usual(
        &mut self,
        text: &str,
        spot: usize,
        name: QuickName,
        binding: u32,
    ) -> Option<NonZeroUsize> {
        let Elements { window, open, tag: TagParts { spans, .. }, .. } = &mut self.elements;
        let (at, head) = (window.index(spot), window.ahead(spot)[1..].first_chunk()?);
        if !may_begin_name(head[0]) || !open.has_room(self.quick.depth_bound) {
            return self.other_start_tag(text, None);
        }
        // Opening it first leaves fewer values to keep through the attributes.
        open.push_short(head, name.len, name.local_start as u32, binding);
        spans.clear();
        let mut seen = Seen::default();
        let is_new = |spans: &[AttributeSpan], name: &[u8]| !is_repeated(window.rest(spot + 1), spans, name);
        match usual_attributes(window, at + 1, spot + 1 + name.len, &mut seen, spans, is_new) {
            Break((end, empty)) if !seen.is_qualified || !self.shared.options.namespaces => {
                let end = window.index(end);
                self.commit(at, end);
                self.quick.gate = if empty { Gate::Empty } else { Gate::Open };
                NonZeroUsize::new(name.len)
            }
            step => {
                open.pop_short();
                let (Break(stop) | Continue(stop)) =
                    step.map_break(|(end, empty)| end - 1 - usize::from(empty));
                let begun = (!spans.is_empty()).then(|| Begun { name, at: window.index(stop), seen });
                self.other_start_tag(text, begun)
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn other_start_tag(&mut self, text: &str, begun: Option<Begun>) -> Option<NonZeroUsize> {
        let at = self.shared.sources.in_document;
        if text.as_bytes().get(at + 1) == Some(&b'!') {
            return None;
        }
        let Some(found) = self.elements.scan(&mut self.shared, text, begun) else {
            self.quick.gate = Gate::Closed;
            return None;
        };
        let (tag, mut binding) = (found.tag, self.elements.scopes.default);
        if found.local_start != 0 || found.is_qualified || self.elements.open.len() >= self.quick.depth_bound
        {
            let Some(own) = self.look_closer(text, found) else {
                (self.elements.scanned, self.quick.gate) = (Some(tag), Gate::Closed);
                return None;
            };
            binding = own;
        }
        let local_start = found.local_start as u32;
        self.elements.open.push(text, tag.name, tag.name_len, local_start, binding);
        self.commit(at, tag.end);
        self.quick.gate = if tag.empty { Gate::Empty } else { Gate::Open };
        if self.shared.scratch.len() == 0 {
            return NonZeroUsize::new(tag.name_len);
        }
        self.keep_ready(Item::Start { name_len: tag.name_len as u32, local_start, binding });
        None
    }

    #[cold]
    fn keep_ready(&mut self, item: Item) {
        self.elements.tag.worked.clear();
        (self.current.item, self.quick.is_ready) = (item, true);
    }

    /// The binding of a tag that can still stay on this path.
    #[inline(always)]
    fn look_closer(&self, text: &str, found: QuickTag) -> Option<u32> {
        let (scopes, name) = (&self.elements.scopes, found.tag.name);
        if found.is_qualified
            || (self.elements.open.len() >= self.quick.depth_bound
                && !self.is_ordinary(&text[name..name + found.tag.name_len]))
        {
            return None;
        }
        let Some(prefix_len) = found.local_start.checked_sub(1) else { return Some(scopes.default) };
        scopes.look_up(&text[name..name + prefix_len]).or(self
            .shared
            .options
            .fragments
            .then_some(scopes::NONE))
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
    #[inline(always)]
    pub(super) fn detour(&mut self, text: &str) -> bool {
        let hit = match self.quick.gate {
            _ if std::mem::take(&mut self.quick.is_ready) => true,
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
        let is_token =
            self.usual_start_tag(text, spot, self.elements.window.name_len(spot + 1, HEAD)).is_some();
        if is_token {
            self.current.item = Item::Quick(Token::Start(self.elements.open.get(1).name_at(at + 1)));
        } else if !std::mem::take(&mut self.quick.is_ready) {
            return false;
        }
        self.elements.open.mark_special(1);
        self.prolog.note_root();
        self.shared.phase = Phase::Rooted;
        self.seek.abandon();
        if self.quick.gate == Gate::Empty {
            self.close_gate();
        }
        true
    }

    #[inline(always)]
    fn other_run(&mut self, text: &str, kind: Data) -> bool {
        let at = self.shared.sources.in_document;
        let window = &mut self.elements.window;
        if let Some(spot) = window.spot(at).filter(|_| kind == Data::Text) {
            window.learn_from(spot + window.distance(Class::Text, spot));
        }
        let is_markup = |shared: &Shared, end: usize| !shared.options.lenient || quick::is_markup(text, end);
        let Some((value, end)) = Run::whole(&mut self.shared, text, kind, is_markup) else {
            return false;
        };
        self.current.item = Item::Data { kind, value, partial: false };
        self.commit(at, end);
        true
    }

    /// The end tag of a root, of a namespace scope, or with a long name.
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
