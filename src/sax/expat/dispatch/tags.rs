//! Tags that need more than their own handler: namespaces, dropped defaults, Default, or a flush.

use bumpalo::collections::String as ArenaString;

use super::{Dispatcher, Flow, Setup, call, refused};
use crate::sax::entries::{self, Entries};
use crate::sax::expat::{Attributes, ErrorCode};
use crate::{Context, Name, StartTag};

impl Setup {
    /// The parts of a name in a namespace: URI, separator, local name, and for a triplet the prefix.
    #[inline]
    fn parts<'a>(&'a self, name: Name<'a>) -> Option<[&'a str; 5]> {
        let (uri, separator) = (name.namespace()?, self.separator.as_deref()?);
        Some(match name.prefix().filter(|_| self.triplets && !separator.is_empty()) {
            Some(prefix) => [uri, separator, name.local(), separator, prefix],
            None => [uri, separator, name.local(), "", ""],
        })
    }

    #[inline]
    fn expand<'a>(&self, name: Name<'a>, scratch: &'a mut String) -> &'a str {
        let Some(parts) = self.parts(name) else { return name.as_str() };
        scratch.clear();
        scratch.extend(
            parts.into_iter().take_while(|part| !part.is_empty() || self.separator.as_deref() == Some("")),
        );
        scratch
    }

    /// Whether `uri` would make expanded names ambiguous. As in Expat, that is allowed for a
    /// separator such as `:`, which ordinary URIs hold.
    fn clashes(&self, uri: &str) -> bool {
        let in_uris = |c: char| c.is_ascii_alphanumeric() || "%-._~:/?#[]@!$&'()*+,;=".contains(c);
        self.separator
            .as_deref()
            .is_some_and(|separator| !separator.chars().all(in_uris) && uri.contains(separator))
    }
}

impl<S, E> Dispatcher<'_, S, E> {
    #[inline(never)]
    pub(super) fn start_tag(&mut self, tag: StartTag<'_>, context: Context<'_>) -> Flow<E> {
        self.copies.count(&tag, context)?;
        for decl in tag.namespace_decls() {
            if self.setup.clashes(decl.uri()) {
                return refused(ErrorCode::Syntax);
            }
            self.prefixes.push(decl.prefix(), context.depth());
            handled!(
                self,
                context,
                start_namespace(decl.prefix(), Some(decl.uri()).filter(|uri| !uri.is_empty()))
            );
        }
        if self.handlers.start_element.is_some() {
            self.flush(context)?;
        }
        let Self { state, handlers, settings, setup, scratch, arena, .. } = self;
        let Some(handler) = &mut handlers.start_element else {
            // The EndElement handler alone is enough to handle `<a/>`.
            let is_handled = handlers.end_element.is_some() && context.raw().ends_with("/>");
            return if is_handled { Ok(()) } else { self.default(context.raw(), context) };
        };
        let specified_only = settings.specified_attributes;
        let as_written =
            |a: crate::Attribute<'_>| a.name().namespace().is_none() && (a.is_specified() || !specified_only);
        let entries = if tag.attributes().all(as_written) {
            Entries::Tag(tag.attributes())
        } else {
            arena.reset();
            let entries = entries::list(&tag, &[], specified_only, arena);
            for (entry, attribute) in entries.iter_mut().zip(tag.attributes()) {
                if let Some(parts) = setup.parts(attribute.name()) {
                    let mut name =
                        ArenaString::with_capacity_in(parts.iter().map(|part| part.len()).sum(), arena);
                    name.extend(parts);
                    entry.qname = name.into_bump_str();
                }
            }
            Entries::Listed(entries.iter())
        };
        let attributes = Attributes::new(entries, settings.ordered_attributes);
        call(settings, context, |at| handler(state, setup.expand(tag.name(), scratch), &attributes, at))
    }

    #[inline(never)]
    pub(super) fn end_tag(&mut self, name: Name<'_>, context: Context<'_>) -> Flow<E> {
        if !handled!(self, context, end_element(self.setup.expand(name, &mut self.scratch))) {
            self.default(context.raw(), context)?;
        }
        while self.prefixes.ends_at(context.depth()) {
            handled!(self, context, end_namespace(self.prefixes.last()));
            self.prefixes.pop();
        }
        Ok(())
    }
}
