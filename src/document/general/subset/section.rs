//! Conditional sections, which stand only in external entities.

use super::apply::ignore;
use crate::document::general::references;
use crate::document::state::{Flow, Place, State, View};
use crate::error::ErrorKind;
use crate::token::fault::{Fault, Faulty, check_chars};

#[derive(Debug, Default)]
pub(in crate::document) struct Sections {
    /// The entity in which each included section began.
    open: Vec<u64>,
    /// The section being ignored, and how many are open in it, itself included.
    ignored: Option<Box<(Place, usize)>>,
}

impl Sections {
    pub(super) fn depth(&self) -> usize {
        self.open.len()
    }

    pub(crate) fn is_ignoring(&self) -> bool {
        self.ignored.is_some()
    }

    /// Goes on after the `[` of a section whose head is at `place`.
    pub(super) fn open(&mut self, state: &mut State, ignored: bool, place: Place) -> Flow {
        if ignored {
            self.ignored = Some(Box::new((place, 1)));
        } else {
            self.open.push(place.inner.as_ref().map_or(0, |inner| inner.origin));
            ignore(state, place);
        }
        Flow::Go
    }

    /// `ignoreSectContents ::= Ignore ('<![' ignoreSectContents ']]>' Ignore)*`
    pub(super) fn ignore(&mut self, state: &mut State, view: View<'_>) -> Faulty<Flow> {
        let Some((place, depth)) = self.ignored.as_deref_mut() else { return Ok(Flow::Go) };
        let (text, start) = (view.text.as_bytes(), state.sources.pos());
        let mut at = start;
        while *depth > 0 {
            (*depth, at) = match text[at..] {
                [] => break,
                [b'<'] | [b'<', b'!'] | [b']'] | [b']', b']'] if !view.ended => break,
                [b'<', b'!', b'[', ..] => (*depth + 1, at + 3),
                [b']', b']', b'>', ..] => (*depth - 1, at + 3),
                _ => (*depth, at + 1),
            };
        }
        check_chars(view.text, start, at)?;
        state.sources.set_pos(at);
        state.sources.extend(place);
        state.check_token((place.range.end - place.range.start) as usize, at)?;
        if let Some(section) = self.ignored.take_if(|section| section.1 == 0) {
            ignore(state, section.0);
        } else if !view.ended {
            return Ok(Flow::Wait);
        } else if state.sources.top().is_some_and(|frame| frame.site.in_markup) {
            // The keyword's entity held the `[` too.
            references::leave(state);
        } else {
            let message = "the entity ends inside an ignored section";
            return Err(Fault::new(ErrorKind::UnbalancedParameterEntity, at, message));
        }
        Ok(Flow::Go)
    }

    /// `']]>'`
    pub(super) fn close(&mut self, state: &mut State, view: View<'_>) -> Faulty<Flow> {
        let (start, origin) = (state.sources.pos(), state.sources.origin());
        let floor =
            state.sources.top().filter(|frame| !frame.site.in_markup).map_or(0, |frame| frame.site.depth);
        if self.open.len() <= floor {
            return Err(Fault::new(
                ErrorKind::Syntax,
                start,
                "`]]>` closes no conditional section of this entity",
            ));
        }
        if self.open.pop() != Some(origin)
            && let Some((validator, _)) = state.validator(view, start)
        {
            let message = "a conditional section begins in one entity and ends in another";
            validator.report.breach("Proper Conditional Section/PE Nesting", message);
        }
        Ok(state.pass(start + "]]>".len()))
    }
}
