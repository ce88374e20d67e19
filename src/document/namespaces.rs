//! Applying namespaces to a start tag: binding what it declares, and resolving its prefixes.

use super::scopes::{self, Scopes, XML_URI, XMLNS_URI};
use super::shared::Shared;
use super::start_tag::{FEW, Part, TagParts, Texts, Worked, repeats};
use crate::chars::local_start;
use crate::error::ErrorKind;
use crate::event::RepairKind;
use crate::limits::Limit;
use crate::options::Options;
use crate::quote::Quoted;
use crate::token::fault::{Fault, Faulty};
use crate::token::quick::QuickTag;
use crate::token::tag::Tag;

/// The prefix that an attribute of this name declares, which is empty for the default namespace.
#[inline(always)]
fn declared_prefix(name: &str) -> Option<&str> {
    let rest = name.strip_prefix("xmlns")?;
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix(':') }
}

/// What is wrong with a declaration. NSC: Reserved Prefixes and Namespace Names, No Prefix Undeclaring
#[inline(always)]
fn objection(prefix: &str, uri: &str) -> Option<(ErrorKind, &'static str)> {
    Some(match (prefix, uri) {
        ("xmlns", _) => (ErrorKind::ReservedPrefixXmlns, "declares a reserved prefix"),
        (_, "") if !prefix.is_empty() => (ErrorKind::EmptyNamespace, "binds a prefix to an empty namespace"),
        ("xml", uri) if uri != XML_URI => (ErrorKind::ReservedPrefixXml, "binds a reserved prefix anew"),
        (_, XML_URI | XMLNS_URI) if prefix != "xml" => {
            (ErrorKind::ReservedNamespace, "binds a reserved namespace")
        }
        _ => return None,
    })
}

/// The binding of a prefix that is not empty. NSC: Prefix Declared
#[inline(always)]
fn binding_of(options: &Options, scopes: &Scopes, prefix: &str) -> Option<u32> {
    scopes.look_up(prefix).or(options.fragments.then_some(scopes::NONE))
}

impl TagParts {
    /// For the quick path, whose names are known to be `QName`s. Gives the binding of the tag's name.
    /// If anything may be at fault it gives `None`, and the tag has to be unbound and read again.
    #[inline(always)]
    pub(super) fn apply_usual_namespaces(
        &mut self,
        options: &Options,
        text: &str,
        found: QuickTag,
        scopes: &mut Scopes,
        depth: usize,
    ) -> Option<u32> {
        let source = &text[found.tag.name..];
        let (mut plain, mut has_prefixes) = (0, false);
        for at in 0..if found.is_qualified { self.spans.len() } else { 0 } {
            let (span, name) = (self.spans[at], &source[self.spans[at].name.range()]);
            let worked = Worked::new(span, true, None);
            if let Some(prefix) = declared_prefix(name) {
                let (_, uri) = span.usual_parts(source)?;
                if objection(prefix, uri).is_some() || scopes.len() >= options.limits.size(Limit::Namespaces)
                {
                    return None;
                }
                scopes.bind(prefix, uri, Some(found.tag.name + span.value().range().start), depth);
                self.worked.push(Worked { part: Part::NamespaceDecl(Some(plain as u32)), ..worked });
                continue;
            }
            let local_start = name.bytes().position(|byte| byte == b':').map_or(0, |colon| colon as u32 + 1);
            has_prefixes |= local_start != 0;
            if has_prefixes {
                self.worked.push(Worked { local_start, ..worked });
            } else {
                self.spans[plain] = span;
                plain += 1;
            }
        }
        self.spans.truncate(if found.is_qualified { plain } else { usize::MAX });
        if has_prefixes {
            self.resolve_usual(options, source, scopes)?;
        }
        match found.local_start.checked_sub(1) {
            Some(len) => binding_of(options, scopes, &source[..len]),
            None => Some(scopes.default),
        }
    }

    /// Resolves the attributes' prefixes, unless one is unbound or two have the same local name.
    fn resolve_usual(&mut self, options: &Options, tag: &str, scopes: &Scopes) -> Option<()> {
        for at in 0..self.worked.len() {
            let Worked { span, local_start, .. } = self.worked[at];
            let Some(len) = local_start.checked_sub(1) else { continue };
            let (prefix, rest) = tag[span.name.range()].split_at(len as usize);
            let binding = binding_of(options, scopes, prefix)?;
            // Under one prefix, the names are already known to differ.
            let is_rival = |other: &Worked| {
                other.binding != binding
                    && other.local_start != 0
                    && tag[other.span.name.range()].ends_with(rest)
            };
            if at > 4 * FEW || self.worked[..at].iter().any(is_rival) {
                return None;
            }
            self.worked[at].binding = binding;
        }
        Some(())
    }

    /// For the general path. Gives where the local part of the tag's name begins, and its binding.
    pub(super) fn apply_namespaces(
        &mut self,
        shared: &mut Shared,
        text: &str,
        tag: Tag,
        scopes: &mut Scopes,
        depth: usize,
    ) -> Faulty<(u32, u32)> {
        let source = &text[tag.name..tag.end];
        self.declare(shared, source, tag.name, scopes, depth)?;
        let own = resolve(shared, scopes, &source[..tag.name_len], tag.name, scopes.default)
            .or_else(|unresolved| unresolved.settle(shared))?;
        self.qualify(shared, source, tag.name, scopes)?;
        Ok(own)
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
            let name = texts.get(span.name);
            let Some(prefix) = declared_prefix(name).filter(|_| local_start(name).is_some()) else {
                continue;
            };
            let (value, uri) = (span.value(), texts.get(span.value()));
            let Some((kind, complaint)) = objection(prefix, uri) else {
                shared.check(Limit::Namespaces, scopes.len() + 1, base - 1)?;
                let in_buffer = !value.is_in_scratch() && shared.sources.level() == 0;
                scopes.bind(prefix, uri, in_buffer.then(|| base + value.range().start), depth);
                attribute.part = Part::NamespaceDecl(None);
                continue;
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
            let name = Texts { tag, scratch: &shared.scratch }.get(attribute.span.name);
            let at = if attribute.specified { base + attribute.span.name.range().start } else { base };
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
        let local = |attribute: &Worked| &texts.get(attribute.span.name)[attribute.local_start as usize..];
        if repeats(qualified.clone().map(|(at, attribute)| (at, local(attribute)))).is_empty() {
            return Ok(());
        }
        qualified.clone().for_each(|(_, attribute)| scopes.hash_uri(attribute.binding));
        for repeat in repeats(
            qualified.map(|(at, attribute)| (at, (scopes.uri_hash(attribute.binding), local(attribute)))),
        ) {
            let name = Quoted(Texts { tag, scratch: &shared.scratch }.get(self.worked[repeat].span.name));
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

/// Where the local part of the name at `at` begins, and its binding.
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
    binding_of(&shared.options, scopes, prefix).map(|binding| (local_start as u32, binding)).ok_or_else(
        || {
            let message = format!("the prefix {} is not bound to a namespace", Quoted(prefix));
            Unresolved {
                local_start: local_start as u32,
                fault: Fault::new(ErrorKind::UnboundPrefix, shared.sources.pos(), message),
            }
        },
    )
}
