//! Finishing a start tag: its values, and the DTD's types and defaults.

use std::collections::HashSet;
use std::hash::Hash;

use super::scopes::{self, Scopes};
use super::shared::{Shared, View};
use super::values;
use crate::dtd::{Dtd, ElementType};
use crate::error::ErrorKind;
use crate::event::{AttributeSpan, AttributeType, Extent, RepairKind};
use crate::limits::Limit;
use crate::quote::Quoted;
use crate::scan::Scratch;
use crate::token::fault::{Fault, Faulty};
use crate::token::tag::{Tag, TagReader};

/// What a default counts as against the amplification limit, beside its name and value.
const DEFAULT_COST: u64 = 16;

/// Up to this many attributes are compared pair by pair.
pub(super) const FEW: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Attribute,
    /// With how many of the plain attributes come before it, if not all do.
    NamespaceDecl(Option<u32>),
    Dropped,
}

/// An attribute that is more than two slices of its tag.
#[derive(Clone, Copy, Debug)]
pub(super) struct Worked {
    pub span: AttributeSpan,
    pub part: Part,
    pub local_start: u32,
    pub binding: u32,
    pub specified: bool,
    pub declared_type: Option<AttributeType>,
}

impl Worked {
    #[inline(always)]
    pub(super) fn new(span: AttributeSpan, specified: bool, declared_type: Option<AttributeType>) -> Self {
        Self { span, part: Part::Attribute, local_start: 0, binding: scopes::NONE, specified, declared_type }
    }
}

/// The attributes of the last start tag: plain ones, and then the others.
#[derive(Debug, Default)]
pub(super) struct TagParts {
    pub spans: Vec<AttributeSpan>,
    pub worked: Vec<Worked>,
    /// By number in its element type, the tag that last gave each attribute.
    given: Vec<u64>,
    tags: u64,
}

/// The texts that spans point into.
#[derive(Clone, Copy)]
pub(super) struct Texts<'t> {
    pub tag: &'t str,
    pub scratch: &'t Scratch,
}

impl<'t> Texts<'t> {
    #[inline]
    pub(super) fn get(self, extent: Extent) -> &'t str {
        if extent.is_in_scratch() { self.scratch.get(extent.range()) } else { &self.tag[extent.range()] }
    }
}

/// The indices of the keys that an earlier one equals.
pub(super) fn repeats<K: Eq + Hash>(keys: impl Iterator<Item = (usize, K)> + Clone) -> Vec<usize> {
    if keys.clone().nth(FEW).is_none() {
        let is_repeat =
            |(at, key): &(usize, K)| keys.clone().any(|earlier| earlier.0 < *at && earlier.1 == *key);
        return keys.clone().filter(is_repeat).map(|(at, _)| at).collect();
    }
    let mut seen = HashSet::new();
    keys.filter_map(|(at, key)| (!seen.insert(key)).then_some(at)).collect()
}

impl TagParts {
    /// With room for the tags of a small document, which then grows nothing.
    pub(super) fn new() -> Self {
        Self { spans: Vec::with_capacity(16), ..Self::default() }
    }

    /// Gives back the memory of a huge tag that is over.
    pub(super) fn shrink(&mut self) {
        const KEPT: usize = 1024;
        self.spans.clear();
        self.spans.shrink_to(KEPT);
        self.worked.clear();
        self.worked.shrink_to(KEPT);
    }

    /// Reads the tag that begins here and ends by `end`, and finishes its values.
    pub(super) fn read(&mut self, shared: &mut Shared, view: View<'_>, end: usize) -> Faulty<Tag> {
        let (start, lenient) = (shared.sources.pos(), shared.options.lenient);
        let (base, mut repairs) = (start + 1, Vec::new());
        let mut note = |kind: RepairKind, at: usize| repairs.push((kind, at));
        let mut reader = TagReader { text: &view.text[..end], start, repair: lenient.then_some(&mut note) };
        self.spans.clear();
        shared.scratch.clear();
        let tag = reader.start_tag(|mut span| {
            let (at, value) = (base + span.name.range().start, span.value().range());
            shared.check(Limit::Attributes, self.spans.len() + 1, at)?;
            shared.check(Limit::NameLength, span.name.len(), at)?;
            if let Some(range) = values::normalize(shared, view, base + value.start..base + value.end)? {
                span = AttributeSpan::new(span.name, Extent::in_scratch(range));
            }
            self.spans.push(span);
            Ok(())
        })?;
        shared.check(Limit::NameLength, tag.name_len, base)?;
        repairs.into_iter().for_each(|(kind, at)| shared.repair(kind, at));

        // WFC: Unique Att Spec
        let name = |span: &AttributeSpan| &view.text[base..][span.name.range()];
        for repeat in repeats(self.spans.iter().map(name).enumerate()) {
            let span = &mut self.spans[repeat];
            let at = base + span.name.range().start;
            shared.mend(RepairKind::DuplicateAttribute, at, || {
                let message = format!("the attribute {} is given twice", Quoted(name(span)));
                Fault::new(ErrorKind::DuplicateAttribute, at, message)
            })?;
            span.name = Extent::in_tag(0..0);
        }
        self.spans.retain(|span| span.name.len() > 0);
        Ok(tag)
    }

    /// Applies the DTD and namespaces to the tag of an element at `depth`. Gives where the local
    /// part of its name begins, and its binding.
    pub(super) fn finish(
        &mut self,
        shared: &mut Shared,
        view: View<'_>,
        tag: Tag,
        scopes: &mut Scopes,
        depth: usize,
    ) -> Faulty<(u32, u32)> {
        let source = &view.text[tag.name..tag.end];
        let (name, namespaces) = (&source[..tag.name_len], shared.options.namespaces);
        let dtd = shared
            .declared
            .dtd
            .as_ref()
            .filter(|dtd| dtd.has_attributes || shared.validator.is_some())
            .cloned();
        let element = dtd.as_ref().and_then(|dtd| dtd.element(name));
        let needs_work = |span: &AttributeSpan| {
            let name = &source.as_bytes()[span.name.range()];
            namespaces && (name == b"xmlns" || name.contains(&b':'))
        };
        let plain = match element.is_some() || shared.validator.is_some() {
            true => 0,
            false => self.spans.iter().position(needs_work).unwrap_or(self.spans.len()),
        };
        self.worked.clear();
        self.worked.extend(self.spans[plain..].iter().map(|&span| Worked::new(span, true, None)));
        self.spans.truncate(plain);

        if shared.validator.is_some() {
            let allowance = shared.allowance();
            if let Some((validator, dtd)) = shared.validator(view, tag.name - 1) {
                validator.start(dtd, name, allowance);
            }
        }
        if let Some(dtd) = &dtd {
            self.apply_types(shared, source, dtd, element);
            element.map_or(Ok(()), |element| self.add_defaults(shared, source, dtd, element))?;
        }
        if !namespaces {
            return Ok((0, scopes::NONE));
        }
        self.apply_namespaces(shared, view.text, tag, scopes, depth)
    }

    fn apply_types(&mut self, shared: &mut Shared, tag: &str, dtd: &Dtd, element: Option<&ElementType>) {
        self.tags += 1;
        self.given.resize(self.given.len().max(element.map_or(0, |element| element.attributes.len())), 0);
        for attribute in &mut self.worked {
            let span = &mut attribute.span;
            let name = &tag[span.name.range()];
            let definition = element.and_then(|element| {
                let number = element.attribute_number(name)?;
                self.given[number] = self.tags;
                Some(&element.attributes[number])
            });
            attribute.declared_type = definition.map(|definition| definition.declared_type);
            let value = Texts { tag, scratch: &shared.scratch }.get(span.value());
            let is_loose = attribute.declared_type.is_some_and(|declared| declared != AttributeType::CData)
                && (value.starts_with(' ') || value.ends_with(' ') || value.contains("  "));
            if is_loose {
                let (value, start) = (value.to_owned(), shared.scratch.len());
                shared.scratch.push(value.as_bytes());
                shared.scratch.collapse_spaces(start);
                *span = AttributeSpan::new(span.name, Extent::in_scratch(start..shared.scratch.len()));
            }
            if let Some(validator) = &mut shared.validator {
                validator.attribute(
                    dtd,
                    definition,
                    name,
                    Texts { tag, scratch: &shared.scratch }.get(span.value()),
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

    fn add_defaults(
        &mut self,
        shared: &mut Shared,
        tag: &str,
        dtd: &Dtd,
        element: &ElementType,
    ) -> Faulty<()> {
        let missing = |numbers: &'_ [usize]| {
            let absent = numbers.iter().filter(|&&number| self.given[number] != self.tags);
            absent.map(|&number| &element.attributes[number]).collect::<Vec<_>>()
        };
        let at = shared.sources.pos();
        if let Some(validator) = &mut shared.validator {
            for definition in missing(&element.required) {
                let message = format_args!(
                    "{} lacks its attribute {}",
                    Quoted(&element.name),
                    Quoted(&definition.name)
                );
                validator.breach("Required Attribute", message);
            }
        }
        for &number in element.defaults.iter().filter(|&&number| self.given[number] != self.tags) {
            let definition = &element.attributes[number];
            let len = definition.name.len() + definition.value.len();
            shared.charge(len as u64 + DEFAULT_COST, at)?;
            shared.check_token(tag.len() + shared.scratch.len() + len, at)?;
            let [name, value] = [&definition.name, &definition.value].map(|text| {
                shared.scratch.push(text.as_bytes());
                Extent::in_scratch(shared.scratch.len() - text.len()..shared.scratch.len())
            });
            let span = AttributeSpan::new(name, value);
            self.worked.push(Worked::new(span, false, Some(definition.declared_type)));
            if let Some(validator) = &mut shared.validator {
                validator.attribute(dtd, Some(definition), &definition.name, &definition.value);
                if validator.standalone && definition.external_markup {
                    validator.not_standalone(format_args!("{} gets a default", Quoted(&definition.name)));
                }
            }
        }
        Ok(())
    }
}
