//! Tags that need more than their own handler: namespaces, interning, dropped defaults, Default, or a flush.

use bumpalo::collections::String as ArenaString;

use super::{Dispatcher, Flow, call, refused};
use crate::sax::entries::{self, Entries};
use crate::sax::expat::settings::{Setup, Spot};
use crate::sax::expat::{Attributes, ErrorCode};
use crate::sax::place::Place;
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

/// Whether the place of `<a/>` has to be kept for its end. Expat moves on only after a StartElement handler.
#[inline]
pub(super) fn notes_empty_tags<S, E>(dispatcher: &Dispatcher<'_, S, E>) -> bool {
    let Dispatcher { handlers, settings, .. } = dispatcher;
    settings.split_tokens && handlers.start_element.is_none() && handlers.end_element.is_some()
}

#[inline(never)]
pub(super) fn start<S, E>(
    dispatcher: &mut Dispatcher<'_, S, E>,
    tag: StartTag<'_>,
    context: Context<'_>,
) -> Flow<E> {
    dispatcher.copies.count(&tag, context)?;
    for decl in tag.namespace_decls() {
        if dispatcher.setup.clashes(decl.uri()) {
            return refused(ErrorCode::Syntax);
        }
        dispatcher.prefixes.push(decl.prefix(), context.depth());
        if dispatcher.setup.interns_names {
            dispatcher.interner.add(decl.prefix().into_iter().chain([decl.uri()]), context)?;
        }
        handled!(
            dispatcher,
            context,
            start_namespace(
                decl.prefix().map(|prefix| dispatcher.interner.get(prefix)),
                Some(dispatcher.interner.get(decl.uri())).filter(|uri| !uri.is_empty())
            )
        );
    }
    if dispatcher.handlers.start_element.is_some() {
        dispatcher.flush(context)?;
    }
    let Dispatcher { state, handlers, settings, setup, interner, scratch, arena, .. } = dispatcher;
    let Some(handler) = &mut handlers.start_element else { return unhandled_start(dispatcher, context) };
    let (specified_only, mut name) = (settings.specified_attributes, setup.expand(tag.name(), scratch));
    let as_written =
        |a: crate::Attribute<'_>| a.name().namespace().is_none() && (a.is_specified() || !specified_only);
    let entries = if !setup.interns_names && tag.attributes().all(as_written) {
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
        if setup.interns_names {
            interner.add(entries.iter().map(|entry| entry.qname).chain([name]), context)?;
            entries.iter_mut().for_each(|entry| entry.qname = interner.get(entry.qname));
            name = interner.get(name);
        }
        Entries::Listed(entries.iter())
    };
    let attributes = Attributes::new(entries, settings.ordered_attributes);
    call(settings, context, |at| handler(state, name, &attributes, at))
}

fn unhandled_start<S, E>(dispatcher: &mut Dispatcher<'_, S, E>, context: Context<'_>) -> Flow<E> {
    let is_empty = context.raw().ends_with("/>");
    let Dispatcher { handlers, settings, seen, .. } = dispatcher;
    let has_end = handlers.end_element.is_some();
    if is_empty && settings.split_tokens && (has_end || handlers.end_namespace.is_some()) {
        seen.places.push_back(Place::of(context));
    }
    // The EndElement handler alone is enough to handle `<a/>`.
    if is_empty && has_end { Ok(()) } else { dispatcher.default(0..context.raw().len(), context) }
}

#[inline(never)]
pub(super) fn end<S, E>(
    dispatcher: &mut Dispatcher<'_, S, E>,
    name: Name<'_>,
    context: Context<'_>,
) -> Flow<E> {
    if let Some(place) = dispatcher.seen.places.pop_front() {
        dispatcher.settings.spot = Spot::Earlier(place);
    }
    if dispatcher.setup.interns_names {
        dispatcher.interner.add([dispatcher.setup.expand(name, &mut dispatcher.scratch)], context)?;
    }
    if !handled!(
        dispatcher,
        context,
        end_element(dispatcher.interner.get(dispatcher.setup.expand(name, &mut dispatcher.scratch)))
    ) {
        dispatcher.default(0..context.raw().len(), context)?;
    }
    while dispatcher.prefixes.ends_at(context.depth()) {
        handled!(
            dispatcher,
            context,
            end_namespace(dispatcher.prefixes.last().map(|prefix| dispatcher.interner.get(prefix)))
        );
        dispatcher.prefixes.pop();
    }
    Ok(())
}
