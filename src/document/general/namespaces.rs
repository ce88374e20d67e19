//! Applying namespaces to a start tag: binding what it declares, and resolving its prefixes.

use crate::chars::{XML_URI, XMLNS_URI, local_start};
use crate::document::state::scopes;
use crate::document::state::{FullAttribute, NamespaceScopes, Purpose, State, TagAttributes, Texts, repeats};
use crate::error::ErrorKind;
use crate::event::RepairKind;
use crate::limits::Limit;
use crate::options::Options;
use crate::quote::Quoted;
use crate::token::fault::{Fault, Faulty};

/// The prefix that an attribute of this name declares, which is empty for the default namespace.
#[inline]
pub(in crate::document) fn declared_prefix(name: &str) -> Option<&str> {
    let rest = name.strip_prefix("xmlns")?;
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix(':') }
}

/// What is wrong with a declaration. NSC: Reserved Prefixes and Namespace Names, No Prefix Undeclaring
#[inline(always)]
pub(in crate::document) fn objection(prefix: &str, uri: &str) -> Option<(ErrorKind, &'static str)> {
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
pub(in crate::document) fn binding_of(
    options: &Options,
    scopes: &NamespaceScopes,
    prefix: &str,
) -> Option<u32> {
    scopes.look_up(prefix).or(options.fragments.then_some(scopes::NONE))
}

/// A start tag whose attributes have been read. Its `source` begins with its name, at the index `base`.
pub(super) struct ReadTag<'t> {
    pub attributes: &'t mut TagAttributes,
    pub scopes: &'t mut NamespaceScopes,
    pub source: &'t str,
    pub base: usize,
    pub depth: usize,
}

/// Gives where the local part of the tag's name begins, and its binding.
pub(super) fn apply(tag: &mut ReadTag<'_>, state: &mut State, name: &str) -> Faulty<(u32, u32)> {
    declare(tag, state)?;
    let own = resolve(state, tag.scopes, name, tag.base, tag.scopes.default_binding())
        .or_else(|unresolved| unresolved.settle(state))?;
    qualify(tag, state).map(|()| own)
}

/// Binds what the tag declares. Namespace faults are the whole tag's.
fn declare(tag: &mut ReadTag<'_>, state: &mut State) -> Faulty<()> {
    let ReadTag { ref mut attributes, ref mut scopes, source: tag, base, depth } = *tag;
    for attribute in &mut attributes.full {
        let (texts, span) = (Texts { tag, scratch: &state.scratch }, attribute.span);
        let name = texts.get(span.name);
        let Some(prefix) = declared_prefix(name).filter(|_| local_start(name).is_some()) else {
            continue;
        };
        let (value, uri) = (span.value(), texts.get(span.value()));
        let Some((kind, complaint)) = objection(prefix, uri) else {
            state.check(Limit::Namespaces, scopes.len() + 1, base - 1)?;
            let in_buffer = !value.is_in_scratch() && state.sources.level() == 0;
            scopes.bind(prefix, uri, in_buffer.then(|| base + value.range().start), depth);
            attribute.purpose = Purpose::NamespaceDecl(None);
            continue;
        };
        let fault = Fault::new(kind, base - 1, format_args!("{} {complaint}", Quoted(name)));
        state.repair_or(RepairKind::InvalidNamespaceDecl, base - 1, || fault)?;
        attribute.purpose = Purpose::Dropped;
    }
    Ok(())
}

/// Resolves the attributes' prefixes. NSC: Attributes Unique
fn qualify(tag: &mut ReadTag<'_>, state: &mut State) -> Faulty<()> {
    let ReadTag { ref mut attributes, ref mut scopes, source: tag, base, .. } = *tag;
    let mut qualified = 0;
    for attribute in attributes.full.iter_mut().filter(|attribute| attribute.purpose == Purpose::Attribute) {
        let name = Texts { tag, scratch: &state.scratch }.get(attribute.span.name);
        let at = if attribute.specified { base + attribute.span.name.range().start } else { base };
        (attribute.local_start, attribute.binding) =
            resolve(state, scopes, name, at, scopes::NONE).or_else(|unresolved| unresolved.settle(state))?;
        qualified += usize::from(attribute.binding != scopes::NONE);
    }
    if qualified < 2 {
        return Ok(());
    }
    let texts = Texts { tag, scratch: &state.scratch };
    let qualified =
        attributes.full.iter().enumerate().filter(|(_, attribute)| attribute.binding != scopes::NONE);
    let local = |attribute: &FullAttribute| &texts.get(attribute.span.name)[attribute.local_start as usize..];
    if repeats(qualified.clone().map(|(at, attribute)| (at, local(attribute)))).is_empty() {
        return Ok(());
    }
    qualified.clone().for_each(|(_, attribute)| scopes.hash_uri(attribute.binding));
    for repeat in
        repeats(qualified.map(|(at, attribute)| (at, (scopes.uri_hash(attribute.binding), local(attribute)))))
    {
        let name = Quoted(Texts { tag, scratch: &state.scratch }.get(attributes.full[repeat].span.name));
        let message =
            format_args!("the attribute {name} is given twice, under two prefixes of one namespace");
        let fault = Fault::new(ErrorKind::DuplicateAttribute, base - 1, message);
        state.repair_or(RepairKind::DuplicateAttribute, base - 1, || fault)?;
        attributes.full[repeat].purpose = Purpose::Dropped;
    }
    Ok(())
}

/// A name that gets no namespace, if it is allowed at all.
struct Unresolved {
    local_start: u32,
    fault: Box<Fault>,
}

impl Unresolved {
    #[cold]
    fn settle(self, state: &mut State) -> Faulty<(u32, u32)> {
        state.repair_or(RepairKind::UnboundPrefix, self.fault.at, || self.fault)?;
        Ok((self.local_start, scopes::NONE))
    }
}

/// Where the local part of the name at `at` begins, and its binding.
fn resolve(
    state: &State,
    scopes: &NamespaceScopes,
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
    binding_of(&state.options, scopes, prefix).map(|binding| (local_start as u32, binding)).ok_or_else(|| {
        let message = format!("the prefix {} is not bound to a namespace", Quoted(prefix));
        Unresolved {
            local_start: local_start as u32,
            fault: Fault::new(ErrorKind::UnboundPrefix, state.sources.pos(), message),
        }
    })
}
