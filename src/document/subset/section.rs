//! Conditional sections. They stand only in external entities, whose text is whole.

use super::Subset;
use super::apply::ignore;
use crate::document::references;
use crate::document::shared::{Flow, Shared, View};
use crate::document::sources::Place;
use crate::error::ErrorKind;
use crate::token::fault::{Fault, Faulty, check_chars};

impl Subset {
    /// Goes on after the `[` of a section whose head is at `place`.
    ///
    /// `ignoreSectContents ::= Ignore ('<![' ignoreSectContents ']]>' Ignore)*`
    pub(super) fn open_section(
        &mut self,
        shared: &mut Shared,
        view: View<'_>,
        ignored: bool,
        mut place: Place,
    ) -> Faulty<Flow> {
        if !ignored {
            self.sections.push(place.inner.as_ref().map_or(0, |inner| inner.origin));
            ignore(shared, place);
            return Ok(Flow::Go);
        }
        let mut depth = 1;
        while let Some(source) = shared.sources.entity().cloned() {
            let (text, start) = (source.text.as_bytes(), shared.sources.pos());
            let mut at = start;
            while depth > 0 && at < text.len() {
                (depth, at) = match text[at..] {
                    [b'<', b'!', b'[', ..] => (depth + 1, at + 3),
                    [b']', b']', b'>', ..] => (depth - 1, at + 3),
                    _ => (depth, at + 1),
                };
            }
            check_chars(&source.text, start, at)?;
            shared.sources.set_pos(at);
            // The keyword's entity may have held the `[` too.
            if depth == 0 || shared.sources.top().is_some_and(|frame| !frame.setting.in_markup) {
                break;
            }
            references::leave(shared);
        }
        if depth > 0 {
            let at = shared.sources.entity().map_or(view.document.len(), |source| source.text.len());
            return Err(Fault::new(
                ErrorKind::UnbalancedParameterEntity,
                at,
                "the entity ends inside an ignored section",
            ));
        }
        shared.sources.extend(&mut place);
        ignore(shared, place);
        Ok(Flow::Go)
    }

    /// `']]>'`
    pub(super) fn close_section(&mut self, shared: &mut Shared, view: View<'_>) -> Faulty<Flow> {
        let (start, origin) = (shared.sources.pos(), shared.sources.origin());
        let floor = shared
            .sources
            .top()
            .filter(|frame| !frame.setting.in_markup)
            .map_or(0, |frame| frame.setting.depth);
        if self.sections.len() <= floor {
            return Err(Fault::new(
                ErrorKind::Syntax,
                start,
                "`]]>` closes no conditional section of this entity",
            ));
        }
        if self.sections.pop() != Some(origin)
            && let Some((validator, _)) = shared.validator(view, start)
        {
            let message = "a conditional section begins in one entity and ends in another";
            validator.breach("Proper Conditional Section/PE Nesting", message);
        }
        Ok(shared.pass(start + "]]>".len()))
    }
}
