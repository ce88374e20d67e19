//! Finishing a start tag: its values, and the DTD's types and defaults.

use super::namespaces::{self, ReadTag};
use super::values;
use crate::document::state::{FullAttribute, State, TagAttributes, Texts, View, repeats, scopes};
use crate::dtd::{Dtd, Key};
use crate::error::ErrorKind;
use crate::event::{AttributeSpan, AttributeType, Extent, RepairKind};
use crate::limits::Limit;
use crate::quote::Quoted;
use crate::token::fault::{Fault, Faulty};
use crate::token::tag::{Tag, TagReader};

/// What a default counts as against the amplification limit, beside its name and value.
pub(in crate::document) const DEFAULT_COST: u64 = 16;

/// Reads the tag that begins here and ends by `end`, and finishes its values.
pub(super) fn read(
    attributes: &mut TagAttributes,
    state: &mut State,
    view: View<'_>,
    end: usize,
) -> Faulty<Tag> {
    let (start, lenient) = (state.sources.pos(), state.options.lenient);
    let (base, mut repairs) = (start + 1, Vec::new());
    let mut note = |kind: RepairKind, at: usize| repairs.push((kind, at));
    let mut reader = TagReader::new(&view.text[..end], start, lenient.then_some(&mut note));
    attributes.spans.clear();
    state.scratch.clear();
    let tag = reader.start_tag(|mut span| {
        let (at, value) = (base + span.name.range().start, span.value().range());
        state.check(Limit::Attributes, attributes.spans.len() + 1, at)?;
        state.check(Limit::NameLength, span.name.len(), at)?;
        if let Some(range) = values::normalize(state, view, base + value.start..base + value.end)? {
            span = AttributeSpan::new(span.name, Extent::in_scratch(range));
        }
        attributes.spans.push(span);
        Ok(())
    })?;
    state.check(Limit::NameLength, tag.name_len, base)?;
    repairs.into_iter().for_each(|(kind, at)| state.repair(kind, at));

    // WFC: Unique Att Spec
    let name = |span: &AttributeSpan| &view.text[base..][span.name.range()];
    for repeat in repeats(attributes.spans.iter().map(name).enumerate()) {
        let span = &mut attributes.spans[repeat];
        let at = base + span.name.range().start;
        state.repair_or(RepairKind::DuplicateAttribute, at, || {
            let message = format!("the attribute {} is given twice", Quoted(name(span)));
            Fault::new(ErrorKind::DuplicateAttribute, at, message)
        })?;
        span.name = Extent::in_tag(0..0);
    }
    attributes.spans.retain(|span| span.name.len() > 0);
    Ok(tag)
}

/// Applies the DTD and namespaces to a tag. Gives where the local part of its name begins, and its binding.
pub(super) fn finish(
    mut tag: ReadTag<'_>,
    state: &mut State,
    view: View<'_>,
    name_len: usize,
) -> Faulty<(u32, u32)> {
    let ReadTag { ref mut attributes, source, base, .. } = tag;
    let (name, namespaces) = (&source[..name_len], state.options.namespaces);
    let dtd =
        state.declared.dtd.as_ref().filter(|dtd| dtd.has_attributes || state.validator.is_some()).cloned();
    let element = dtd.as_ref().and_then(|dtd| dtd.element_number(Key::within(source.as_bytes(), name_len)));
    let needs_work = |span: &AttributeSpan| {
        let name = &source.as_bytes()[span.name.range()];
        namespaces && (name == b"xmlns" || name.contains(&b':'))
    };
    let plain = match element.is_some() || state.validator.is_some() {
        true => 0,
        false => attributes.spans.iter().position(needs_work).unwrap_or(attributes.spans.len()),
    };
    attributes.full.clear();
    attributes
        .full
        .extend(attributes.spans[plain..].iter().map(|&span| FullAttribute::new(span, true, None)));
    attributes.spans.truncate(plain);

    if state.validator.is_some() {
        let allowance = state.allowance();
        if let Some((validator, dtd)) = state.validator(view, base - 1) {
            validator.start(dtd, name, allowance);
        }
    }
    if let Some(dtd) = &dtd {
        apply_types(&mut tag, state, dtd, element);
        element.map_or(Ok(()), |element| add_defaults(&mut tag, state, dtd, element))?;
    }
    if namespaces { namespaces::apply(&mut tag, state, name) } else { Ok((0, scopes::NONE)) }
}

/// Whether a value of this type has spaces to lose.
#[inline]
pub(in crate::document) fn is_loose(declared_type: AttributeType, value: &str) -> bool {
    let value = value.as_bytes();
    declared_type != AttributeType::CData
        && (matches!(value, [b' ', ..] | [.., b' ']) || value.windows(2).any(|pair| pair == b"  "))
}

fn apply_types(tag: &mut ReadTag<'_>, state: &mut State, dtd: &Dtd, element: Option<usize>) {
    let (attributes, tag) = (&mut *tag.attributes, tag.source);
    attributes.given.begin_tag(dtd.attribute_count());
    for attribute in &mut attributes.full {
        let span = &mut attribute.span;
        let name = &tag[span.name.range()];
        let definition = element.and_then(|element| {
            let (number, definition) = dtd.attribute(element, name.into())?;
            attributes.given.insert(number);
            Some(definition)
        });
        attribute.declared_type = definition.map(|definition| definition.declared_type);
        let value = Texts { tag, scratch: &state.scratch }.get(span.value());
        let is_loose = attribute.declared_type.is_some_and(|declared| is_loose(declared, value));
        if is_loose {
            let start = state.scratch.len();
            value.clone_into(&mut attributes.moved);
            state.scratch.push(attributes.moved.as_bytes());
            state.scratch.collapse_spaces(start);
            *span = AttributeSpan::new(span.name, Extent::in_scratch(start..state.scratch.len()));
        }
        if let Some(validator) = &mut state.validator {
            validator.attribute(
                dtd,
                definition,
                name,
                Texts { tag, scratch: &state.scratch }.get(span.value()),
            );
            if is_loose
                && validator.standalone
                && definition.is_some_and(|definition| definition.external_markup)
            {
                validator.not_standalone(format_args!("the value of {} is changed", Quoted(name)));
            }
        }
    }
}

fn add_defaults(tag: &mut ReadTag<'_>, state: &mut State, dtd: &Dtd, element: usize) -> Faulty<()> {
    let (attributes, tag) = (&mut *tag.attributes, tag.source);
    let (at, is_missing) = (state.sources.pos(), |number: usize| !attributes.given.contains(number));
    if let Some(validator) = &mut state.validator {
        for (_, definition) in dtd.required(element).filter(|&(number, _)| is_missing(number)) {
            let (element, name) = (Quoted(dtd.element_name(element)), Quoted(&dtd.strings[definition.name]));
            validator
                .report
                .breach("Required Attribute", format_args!("{element} lacks its attribute {name}"));
        }
    }
    for (_, definition) in dtd.defaults(element).filter(|&(number, _)| is_missing(number)) {
        let (name, value) = (&dtd.strings[definition.name], &dtd.strings[definition.value]);
        let len = name.len() + value.len();
        state.charge(len as u64 + DEFAULT_COST, at)?;
        state.check_token(tag.len() + state.scratch.len() + len, at)?;
        attributes.full.push(FullAttribute::by_default(
            name,
            value,
            definition.declared_type,
            &mut state.scratch,
        ));
        if let Some(validator) = &mut state.validator {
            validator.attribute(dtd, Some(definition), name, value);
            if validator.standalone && definition.external_markup {
                validator.not_standalone(format_args!("{} gets a default", Quoted(name)));
            }
        }
    }
    Ok(())
}
