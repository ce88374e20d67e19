//! Namespaces for a start tag whose names are known to be `QName`s.

use crate::document::general::{binding_of, declared_prefix, objection};
use crate::document::state::{FEW, FullAttribute, NamespaceScopes, Purpose, TagAttributes};
use crate::limits::Limit;
use crate::options::Options;
use crate::token::fast::FastTag;

/// Gives the binding of the tag's name.
/// If anything may be at fault it gives `None`, and the tag has to be unbound and read again.
#[inline(always)]
pub(super) fn apply(
    attributes: &mut TagAttributes,
    options: &Options,
    text: &str,
    found: FastTag,
    scopes: &mut NamespaceScopes,
    depth: usize,
) -> Option<u32> {
    let source = &text[found.tag.name..];
    let (mut plain, mut has_prefixes) = (0, false);
    for at in 0..if found.is_qualified { attributes.spans.len() } else { 0 } {
        let (span, name) = (attributes.spans[at], &source[attributes.spans[at].name.range()]);
        let full = FullAttribute::new(span, true, None);
        if let Some(prefix) = declared_prefix(name) {
            let (_, uri) = span.usual_parts(source)?;
            if objection(prefix, uri).is_some() || scopes.len() >= options.limits.size(Limit::Namespaces) {
                return None;
            }
            scopes.bind(prefix, uri, Some(found.tag.name + span.value().range().start), depth);
            attributes
                .full
                .push(FullAttribute { purpose: Purpose::NamespaceDecl(Some(plain as u32)), ..full });
            continue;
        }
        let local_start = name.bytes().position(|byte| byte == b':').map_or(0, |colon| colon as u32 + 1);
        has_prefixes |= local_start != 0;
        if has_prefixes {
            attributes.full.push(FullAttribute { local_start, ..full });
        } else {
            attributes.spans[plain] = span;
            plain += 1;
        }
    }
    attributes.spans.truncate(if found.is_qualified { plain } else { usize::MAX });
    if has_prefixes {
        resolve(attributes, options, source, scopes)?;
    }
    match found.local_start.checked_sub(1) {
        Some(len) => binding_of(options, scopes, &source[..len]),
        None => Some(scopes.default_binding()),
    }
}

/// Resolves the attributes' prefixes, unless one is unbound or two have the same local name.
fn resolve(
    attributes: &mut TagAttributes,
    options: &Options,
    tag: &str,
    scopes: &NamespaceScopes,
) -> Option<()> {
    for at in 0..attributes.full.len() {
        let FullAttribute { span, local_start, .. } = attributes.full[at];
        let Some(len) = local_start.checked_sub(1) else { continue };
        let (prefix, rest) = tag[span.name.range()].split_at(len as usize);
        let binding = binding_of(options, scopes, prefix)?;
        // Under one prefix, the names are already known to differ.
        let is_rival = |other: &FullAttribute| {
            other.binding != binding && other.local_start != 0 && tag[other.span.name.range()].ends_with(rest)
        };
        if at > 4 * FEW || attributes.full[..at].iter().any(is_rival) {
            return None;
        }
        attributes.full[at].binding = binding;
    }
    Some(())
}
