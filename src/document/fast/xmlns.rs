//! Start tags with one namespace declaration among plain attributes, which some feeds have on every other line.
//!
//! Both ways to read one go on with a tag whose element has been opened, and make its event ready. After
//! `None`, the spans that they have added are to be dropped.

use super::Mode;
use super::tag_reader::{Rest, StartTag};
use crate::document::general::{declared_prefix, objection};
use crate::document::state::{Elements, Item, OpenElement};
use crate::event::AttributeSpan;
use crate::limits::Limit;
use crate::scan::Window;
use crate::simd::common_prefix;
use crate::token::fast::{FastName, Filter, Seen, usual_attributes, usual_name};

#[inline(always)]
pub(super) fn may_declare(window: &Window, spot: usize) -> bool {
    window.ahead(spot).starts_with(b" xmlns")
}

/// A declaration: the spot and the length of its name, and the spot of its closing quote.
#[derive(Clone, Copy)]
struct Declaration {
    spot: usize,
    len: usize,
    close: usize,
}

impl Declaration {
    /// The declaration that has this name, if the rest of it is usual.
    #[inline(always)]
    fn named(window: &Window, spot: usize, len: usize) -> Option<Self> {
        let [b'=', quote @ (b'"' | b'\''), ..] = *window.ahead(spot).get(len..)? else { return None };
        let close = window.find_second_value_stop(spot + len);
        (window.byte(close) == quote).then_some(Self { spot, len, close })
    }

    /// Its span in the tag whose name begins at `base`.
    #[inline(always)]
    fn span(self, window: &Window, base: usize) -> AttributeSpan {
        AttributeSpan::usual(window.index(self.spot) - base, self.len, window.index(self.close) - base)
    }
}

/// For the tag at `spot`, if its first attribute binds its own prefix to what that is bound to. In an
/// element without children that changes nothing, not even the count of bindings that a limit could meet.
#[inline(always)]
pub(super) fn with_repeated_declaration(
    tag: &mut StartTag<'_>,
    text: &str,
    spot: usize,
    name: FastName,
) -> Option<()> {
    let (window, first, prefix_len) = (&tag.path.window, spot + name.len + "< ".len(), name.local_start - 1);
    let prefix = window.ahead(first).strip_prefix(b"xmlns:")?.first_chunk()?;
    (common_prefix(prefix, window.ahead(spot)[1..].first_chunk()?) >= prefix_len).then_some(())?;
    let found = Declaration::named(window, first, "xmlns:".len() + prefix_len)?;
    let (end, empty) = after(tag, found, Filter::NEW)?;
    let (Elements { open, scopes, .. }, window) = (&*tag.elements, &tag.path.window);
    let uri = text.as_bytes().get(window.index(first + found.len + "='".len())..window.index(found.close))?;
    let top = open.top()?;
    (scopes.binds(top.binding, uri)
        && (empty || is_leaf(window, end, top, tag.state.declared.dtd.is_some())))
    .then_some(())?;
    make_ready(tag, found, 0, end, empty)
}

/// For a tag whose `rest` begins with a declaration. The element's binding holds so far only if `is_bound`.
#[inline(always)]
pub(super) fn with_declaration(tag: &mut StartTag<'_>, text: &str, rest: Rest, is_bound: bool) -> Option<()> {
    let (name, _) = usual_name(&tag.path.window, rest.spot + 1);
    let found = Declaration::named(&tag.path.window, rest.spot + 1, name.len)?;
    let (base, index) = (tag.state.sources.cursor() + 1, tag.elements.attributes.spans.len());
    let (end, empty) = after(tag, found, rest.names)?;
    let (Elements { open, scopes, .. }, span) = (&mut *tag.elements, found.span(&tag.path.window, base));
    let (source, top) = (text.get(base..)?, open.top()?);
    let (written, uri) = span.usual_parts(source)?;
    let prefix = declared_prefix(written)?;
    let is_own = prefix.as_bytes() == source.as_bytes().get(..top.local_start.saturating_sub(1) as usize)?;
    ((is_own || is_bound) && objection(prefix, uri).is_none()).then_some(())?;
    let binding = scopes.bind(prefix, uri, Some(base + span.value().range().start), open.len());
    if is_own {
        open.qualify_top(top.len(), top.local_start as usize, binding);
    }
    open.mark_scope();
    make_ready(tag, found, index as u32, end, empty)?;
    if empty {
        tag.path.set_mode(Mode::ScopeEnd);
    }
    Some(())
}

/// If there is room for a binding, reads the plain attributes after its declaration. Gives the spot
/// after the tag, and whether it is empty.
#[inline(always)]
fn after(tag: &mut StartTag<'_>, declaration: Declaration, names: Filter) -> Option<(usize, bool)> {
    let (Elements { scopes, attributes, .. }, window) = (&mut *tag.elements, &tag.path.window);
    ((scopes.len() as u64) < tag.state.options.limits.get(Limit::Namespaces)).then_some(())?;
    let (base, spot) = (tag.state.sources.cursor() + 1, declaration.close + 1);
    if window.byte(spot) == b'>' {
        return Some((spot + 1, false));
    }
    usual_attributes::<true>(window, "", base, spot, &mut Seen::from(names), &mut attributes.spans)
        .break_value()
}

#[inline(always)]
fn make_ready(
    tag: &mut StartTag<'_>,
    declaration: Declaration,
    index: u32,
    end: usize,
    empty: bool,
) -> Option<()> {
    let (window, base) = (&tag.path.window, tag.state.sources.cursor() + 1);
    let (element, span) = (tag.elements.open.top()?.name_at(base), declaration.span(window, base));
    tag.commit(window.index(end), empty);
    tag.state.scratch.clear();
    (tag.state.current.item, tag.path.is_ready) = (Item::Declaring { element, span, index }, true);
    Some(())
}

/// Whether the content that begins at `spot` is text, and then the end of `element`. Only under a DTD can
/// a reference hide children.
#[inline(always)]
fn is_leaf(window: &Window, spot: usize, element: &OpenElement, has_dtd: bool) -> bool {
    let mut stop = window.find_text_stop(spot);
    while window.byte(stop) == b'&' && !has_dtd {
        stop = window.find_text_stop(stop + 1);
    }
    let after = window.ahead(stop).strip_prefix(b"</");
    after.and_then(|name| element.is_ended_by(name.first_chunk()?)).is_some()
}
