//! Finishing a start tag: its values, the DTD's types and defaults, and its namespaces.

use std::collections::HashSet;
use std::hash::Hash;
use std::ops::Range;

use super::scopes::{self, Scopes, XML_URI, XMLNS_URI};
use super::shared::{Shared, View};
use super::values;
use crate::chars::local_start;
use crate::dtd::{Dtd, ElementType};
use crate::error::ErrorKind;
use crate::event::{AttributeSpan, AttributeType, IN_SCRATCH, RepairKind};
use crate::limits::Limit;
use crate::quote::Quoted;
use crate::scan::Scratch;
use crate::token::fault::{Fault, Faulty};
use crate::token::tag::{Tag, TagReader};

/// What a default counts as against the amplification limit, beside its name and value.
const DEFAULT_COST: u64 = 16;

/// Up to this many attributes are compared pair by pair.
const FEW: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Attribute,
    NamespaceDecl,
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
    fn new(span: AttributeSpan, specified: bool, declared_type: Option<AttributeType>) -> Self {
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
struct Texts<'t> {
    tag: &'t str,
    scratch: &'t Scratch,
}

impl<'t> Texts<'t> {
    #[inline]
    fn get(self, start: u32, end: u32) -> &'t str {
        let range = (start & !IN_SCRATCH) as usize..end as usize;
        if start & IN_SCRATCH == 0 { &self.tag[range] } else { self.scratch.get(range) }
    }

    #[inline]
    fn name(self, span: AttributeSpan) -> &'t str {
        self.get(span.name_start, span.name_end)
    }

    #[inline]
    fn value(self, span: AttributeSpan) -> &'t str {
        self.get(span.value_start, span.value_end)
    }
}

fn in_scratch(range: Range<usize>) -> (u32, u32) {
    (range.start as u32 | IN_SCRATCH, range.end as u32)
}

/// The indices of the keys that an earlier one equals.
fn repeats<K: Eq + Hash>(keys: impl Iterator<Item = (usize, K)> + Clone) -> Vec<usize> {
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
            let at = base + span.name_start as usize;
            shared.check(Limit::Attributes, self.spans.len() + 1, at)?;
            shared.check(Limit::NameLength, (span.name_end - span.name_start) as usize, at)?;
            let value = base + span.value_start as usize..base + span.value_end as usize;
            if let Some(range) = values::normalize(shared, view, value)? {
                (span.value_start, span.value_end) = in_scratch(range);
            }
            self.spans.push(span);
            Ok(())
        })?;
        shared.check(Limit::NameLength, tag.name_len, base)?;
        repairs.into_iter().for_each(|(kind, at)| shared.repair(kind, at));

        // WFC: Unique Att Spec
        let name =
            |span: &AttributeSpan| &view.text[base..][span.name_start as usize..span.name_end as usize];
        for repeat in repeats(self.spans.iter().map(name).enumerate()) {
            let span = &mut self.spans[repeat];
            shared.mend(RepairKind::DuplicateAttribute, base + span.name_start as usize, || {
                let message = format!("the attribute {} is given twice", Quoted(name(span)));
                Fault::new(ErrorKind::DuplicateAttribute, base + span.name_start as usize, message)
            })?;
            span.name_end = span.name_start;
        }
        self.spans.retain(|span| span.name_end > span.name_start);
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
            let name = &source.as_bytes()[span.name_start as usize..span.name_end as usize];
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
        self.declare(shared, source, tag.name, scopes, depth)?;
        let own = resolve(shared, scopes, name, tag.name, scopes.default)
            .or_else(|unresolved| unresolved.settle(shared))?;
        self.qualify(shared, source, tag.name, scopes)?;
        Ok(own)
    }

    fn apply_types(&mut self, shared: &mut Shared, tag: &str, dtd: &Dtd, element: Option<&ElementType>) {
        self.tags += 1;
        self.given.resize(self.given.len().max(element.map_or(0, |element| element.attributes.len())), 0);
        for attribute in &mut self.worked {
            let span = &mut attribute.span;
            let name = &tag[span.name_start as usize..span.name_end as usize];
            let definition = element.and_then(|element| {
                let number = element.attribute_number(name)?;
                self.given[number] = self.tags;
                Some(&element.attributes[number])
            });
            attribute.declared_type = definition.map(|definition| definition.declared_type);
            let value = Texts { tag, scratch: &shared.scratch }.value(*span);
            let is_loose = attribute.declared_type.is_some_and(|declared| declared != AttributeType::CData)
                && (value.starts_with(' ') || value.ends_with(' ') || value.contains("  "));
            if is_loose {
                let (value, start) = (value.to_owned(), shared.scratch.len());
                shared.scratch.push(value.as_bytes());
                shared.scratch.collapse_spaces(start);
                (span.value_start, span.value_end) = in_scratch(start..shared.scratch.len());
            }
            if let Some(validator) = &mut shared.validator {
                validator.attribute(
                    dtd,
                    definition,
                    name,
                    Texts { tag, scratch: &shared.scratch }.value(*span),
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
            let [(name_start, name_end), (value_start, value_end)] = [&definition.name, &definition.value]
                .map(|text| {
                    shared.scratch.push(text.as_bytes());
                    in_scratch(shared.scratch.len() - text.len()..shared.scratch.len())
                });
            let span = AttributeSpan { name_start, name_end, value_start, value_end };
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

    /// Binds what the tag declares. Namespace faults are the whole tag's, whose name is at `base`.
    fn declare(
        &mut self,
        shared: &mut Shared,
        tag: &str,
        base: usize,
        scopes: &mut Scopes,
        depth: usize,
    ) -> Faulty<()> {
        for attribute in &mut self.worked {
            let (texts, span) = (Texts { tag, scratch: &shared.scratch }, attribute.span);
            let name = texts.name(span);
            let prefix = match name.strip_prefix("xmlns") {
                Some("") => "",
                Some(rest) if local_start(name) == Some("xmlns:".len()) => &rest[1..],
                _ => continue,
            };
            let (kind, complaint) = match (prefix, texts.value(span)) {
                ("xmlns", _) => (ErrorKind::ReservedPrefixXmlns, "declares a reserved prefix"),
                (_, "") if !prefix.is_empty() => {
                    (ErrorKind::EmptyNamespace, "binds a prefix to an empty namespace")
                }
                ("xml", uri) if uri != XML_URI => {
                    (ErrorKind::ReservedPrefixXml, "binds a reserved prefix anew")
                }
                (_, XML_URI | XMLNS_URI) if prefix != "xml" => {
                    (ErrorKind::ReservedNamespace, "binds a reserved namespace")
                }
                (_, uri) => {
                    shared.check(Limit::Namespaces, scopes.len() + 1, base - 1)?;
                    let in_buffer = span.value_start & IN_SCRATCH == 0 && shared.sources.level() == 0;
                    scopes.bind(prefix, uri, in_buffer.then(|| base + span.value_start as usize), depth);
                    attribute.part = Part::NamespaceDecl;
                    continue;
                }
            };
            let fault = Fault::new(kind, base - 1, format_args!("{} {complaint}", Quoted(name)));
            shared.mend(RepairKind::InvalidNamespaceDecl, base - 1, || fault)?;
            attribute.part = Part::Dropped;
        }
        Ok(())
    }

    /// Resolves the attributes' prefixes. NSC: Attributes Unique
    fn qualify(&mut self, shared: &mut Shared, tag: &str, base: usize, scopes: &mut Scopes) -> Faulty<()> {
        let mut qualified = 0;
        for attribute in self.worked.iter_mut().filter(|attribute| attribute.part == Part::Attribute) {
            let name = Texts { tag, scratch: &shared.scratch }.name(attribute.span);
            let at = if attribute.specified { base + attribute.span.name_start as usize } else { base };
            (attribute.local_start, attribute.binding) = resolve(shared, scopes, name, at, scopes::NONE)
                .or_else(|unresolved| unresolved.settle(shared))?;
            qualified += usize::from(attribute.binding != scopes::NONE);
        }
        if qualified < 2 {
            return Ok(());
        }
        let texts = Texts { tag, scratch: &shared.scratch };
        let qualified =
            self.worked.iter().enumerate().filter(|(_, attribute)| attribute.binding != scopes::NONE);
        let local = |attribute: &Worked| &texts.name(attribute.span)[attribute.local_start as usize..];
        if repeats(qualified.clone().map(|(at, attribute)| (at, local(attribute)))).is_empty() {
            return Ok(());
        }
        qualified.clone().for_each(|(_, attribute)| scopes.hash_uri(attribute.binding));
        for repeat in repeats(
            qualified.map(|(at, attribute)| (at, (scopes.uri_hash(attribute.binding), local(attribute)))),
        ) {
            let name = Quoted(Texts { tag, scratch: &shared.scratch }.name(self.worked[repeat].span));
            let message =
                format_args!("the attribute {name} is given twice, under two prefixes of one namespace");
            let fault = Fault::new(ErrorKind::DuplicateAttribute, base - 1, message);
            shared.mend(RepairKind::DuplicateAttribute, base - 1, || fault)?;
            self.worked[repeat].part = Part::Dropped;
        }
        Ok(())
    }
}

/// A name that gets no namespace, if it is allowed at all.
struct Unresolved {
    local_start: u32,
    fault: Box<Fault>,
}

impl Unresolved {
    #[cold]
    fn settle(self, shared: &mut Shared) -> Faulty<(u32, u32)> {
        shared.mend(RepairKind::UnboundPrefix, self.fault.at, || self.fault)?;
        Ok((self.local_start, scopes::NONE))
    }
}

/// Where the local part of the name at `at` begins, and its binding. NSC: Prefix Declared
#[inline]
fn resolve(
    shared: &Shared,
    scopes: &Scopes,
    name: &str,
    at: usize,
    default: u32,
) -> Result<(u32, u32), Unresolved> {
    let Some(local_start) = local_start(name) else {
        let message = format!("the name {} is not a prefix and a local name around one colon", Quoted(name));
        let mut fault = Fault::new(ErrorKind::InvalidToken, at, message);
        fault.hint = Some("turn off `namespaces`, or turn on `lenient`");
        return Err(Unresolved { local_start: 0, fault });
    };
    let Some(prefix) = local_start.checked_sub(1).map(|len| &name[..len]) else { return Ok((0, default)) };
    let binding = scopes.look_up(prefix).or(shared.options.fragments.then_some(scopes::NONE));
    binding.map(|binding| (local_start as u32, binding)).ok_or_else(|| {
        let message = format!("the prefix {} is not bound to a namespace", Quoted(prefix));
        Unresolved {
            local_start: local_start as u32,
            fault: Fault::new(ErrorKind::UnboundPrefix, shared.sources.pos(), message),
        }
    })
}
