//! Start tags under a DTD: the types of plain attributes, defaults, and validity that is plain to see.

use std::ops::ControlFlow::Break;

use super::tag_reader::StartTag;
use crate::document::general::{DEFAULT_COST, is_loose};
use crate::document::state::{Elements, FullAttribute, HEAD, Item, State, TagAttributes};
use crate::dtd::{Dtd, Key};
use crate::limits::Limit;
use crate::scan::Window;
use crate::token::fast::{Filter, Seen, may_begin_name, usual_attributes};

/// Reads the tag at `spot` if it is a name alone, and gets no defaults. Nothing is validated.
#[inline(always)]
pub(super) fn bare_tag(tag: &mut StartTag<'_>, spot: usize) -> Option<()> {
    let (dtd, head, len) = name(tag.state, tag.elements, &tag.path.window, spot)?;
    (head[len] == b'>' && !dtd.gives_defaults(head, len)).then_some(())?;
    let Elements { open, scopes, attributes, .. } = &mut *tag.elements;
    attributes.spans.clear();
    open.push_short(head, len, 0, scopes.default_binding());
    tag.commit(tag.path.window.index(spot + len + "<>".len()), false);
    Some(())
}

/// Reads the tag at `spot` if it has no prefix and only plain attributes, and tells whether it is a token.
#[inline(always)]
pub(super) fn plain_tag(tag: &mut StartTag<'_>, text: &str, spot: usize) -> Option<bool> {
    let (state, window) = (&mut *tag.state, &tag.path.window);
    let (dtd, head, len) = name(state, tag.elements, window, spot)?;
    let Elements { open, scopes, attributes, .. } = &mut *tag.elements;
    let (base, mut seen) = (window.index(spot + 1), Seen::from(Filter::NEW));
    attributes.spans.clear();
    let Break((end, empty)) = (match head[len] {
        b'>' => Break((spot + len + 2, false)),
        _ => usual_attributes::<true>(window, "", base, spot + 1 + len, &mut seen, &mut attributes.spans),
    }) else {
        return None;
    };
    let (name, end) = (Key::within(head, len), window.index(end));
    let element = dtd.element_number(name);
    let has_work = |&element: &usize| {
        !attributes.spans.is_empty() || dtd.minds_absence(element, state.validator.is_some())
    };
    let cost = match element.filter(has_work) {
        Some(element) => Some(apply_list(state, attributes, element, text.get(base..)?, end - base)?),
        None => None,
    };
    if let Some(validator) = &mut state.validator {
        validator.try_start(state.declared.dtd.as_deref()?, element?, name).then_some(())?;
    }
    let binding = scopes.default_binding();
    open.push_short(head, len, 0, binding);
    if let Some(cost) = cost {
        state.added += cost;
        state.current.item = Item::Start { name_len: len as u32, local_start: 0, binding };
        tag.path.is_ready = true;
    }
    tag.commit(end, empty);
    Some(cost.is_none())
}

/// The DTD, the bytes from the name of the tag at `spot` on, and how many of them are usual in a name,
/// if neither the depth limit nor recovery has a say.
#[inline(always)]
fn name<'s, 'w>(
    state: &'s State,
    elements: &Elements,
    window: &'w Window,
    spot: usize,
) -> Option<(&'s Dtd, &'w [u8; HEAD], usize)> {
    let (dtd, head) = (state.declared.dtd.as_deref()?, window.ahead(spot)[1..].first_chunk()?);
    let is_free = (elements.open.len() as u64) < state.options.limits.get(Limit::Depth)
        && state.options.recover.is_none();
    (is_free && may_begin_name(head[0])).then(|| (dtd, head, window.name_len(spot + 1, HEAD - 1)))
}

/// Gives the attributes of the tag, which is the first `len` bytes of `source`, their types, and adds
/// defaults. Gives what those cost, which is allowed but not yet counted.
#[inline(never)]
fn apply_list(
    state: &mut State,
    attributes: &mut TagAttributes,
    element: usize,
    source: &str,
    len: usize,
) -> Option<u64> {
    let (dtd, validator) = (state.declared.dtd.as_deref()?, state.validator.as_deref());
    let TagAttributes { spans, full, given, .. } = attributes;
    full.clear();
    given.begin_tag(dtd.attribute_count());
    for &span in &*spans {
        let name = Key::within(source.as_bytes().get(span.name.range().start..)?, span.name.len());
        let ((number, definition), (_, value)) = (dtd.attribute(element, name)?, span.usual_parts(source)?);
        if is_loose(definition.declared_type, value)
            || validator.is_some_and(|validator| !validator.admits_value(dtd, definition, value))
        {
            return None;
        }
        given.insert(number);
        full.push(FullAttribute::new(span, true, Some(definition.declared_type)));
    }
    spans.clear();
    if validator.is_some() && !dtd.required(element).all(|(number, _)| given.contains(number)) {
        return None;
    }
    let mut cost = 0;
    state.scratch.clear();
    for (_, definition) in dtd.defaults(element).filter(|&(number, _)| !given.contains(number)) {
        let (name, value) = (&dtd.strings[definition.name], &dtd.strings[definition.value]);
        if definition.is_qualified
            || len + state.scratch.len() + name.len() + value.len() > Window::SIZE
            || validator.is_some_and(|validator| !validator.admits_default(dtd, definition))
        {
            return None;
        }
        cost += (name.len() + value.len()) as u64 + DEFAULT_COST;
        full.push(FullAttribute::by_default(name, value, definition.declared_type, &mut state.scratch));
    }
    (cost == 0 || cost <= state.allowance()).then_some(cost)
}
