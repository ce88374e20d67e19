//! Reading on to an element, or past the end of one, without lending the events on the way.

use std::ops::Range;

use super::Document;
use super::events::Storage;
use super::state::{Data, EntityPlace, Item, Piece, Role, Step, Text, Token};
use crate::error::Result;
use crate::limits::{KEPT_CAPACITY, Limit};
use crate::selector::Selector;
use crate::token::fault::Fault;

/// How far to read.
#[derive(Clone, Copy)]
pub(crate) enum Goal<'s> {
    /// To the event that the fast path has missed.
    Event,
    Element(&'s Selector),
    /// To the next child of the element at this depth, or past that element's end.
    Child(usize),
    /// Past the end of the innermost open element.
    End(Collect),
}

/// What to keep of an element's content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Collect {
    Nothing,
    Text,
    Raw,
    /// The source between the tags.
    Inner,
}

/// A search for an element's end.
#[derive(Debug)]
struct Search {
    what: Collect,
    depth: usize,
    /// For raw source, where it begins if that is in an entity.
    entity: Option<EntityPlace>,
}

/// The one implementation of every front end's seeking methods.
#[derive(Debug, Default)]
pub(crate) struct Seek {
    /// Set while it waits for input.
    waiting: Option<Search>,
    /// What has been collected: this range of the decoded stream, or else `joined`.
    slice: Range<u64>,
    joined: String,
}

impl Seek {
    pub(crate) fn reset(&mut self) {
        (self.waiting, self.slice) = (None, 0..0);
        self.joined.clear();
        self.joined.shrink_to(KEPT_CAPACITY);
    }

    /// The offset from which the buffer has to be kept.
    pub(crate) fn held(&self) -> Option<u64> {
        self.waiting
            .as_ref()
            .filter(|search| matches!(search.what, Collect::Raw | Collect::Inner))
            .map(|_| self.slice.start)
    }

    /// What the last search for an element's end collected.
    pub(crate) fn collected<'s, 'a>(
        &'s self,
        document: &Document,
        text: &'a str,
        storage: impl Storage<'s, 'a>,
    ) -> &'a str {
        if self.joined.is_empty() { self.slice(document, text) } else { storage.text(&self.joined) }
    }

    #[inline(always)]
    pub(crate) fn read_to(
        &mut self,
        document: &mut Document,
        goal: Goal<'_>,
        text: Text<'_>,
    ) -> Result<Step> {
        if self.waiting.is_some() && !matches!(goal, Goal::End(_)) {
            self.reset();
        }
        match goal {
            Goal::Event => document.next(text),
            Goal::Element(selector) => find(document, text, selector),
            Goal::Child(depth) => find_child(document, text, depth),
            Goal::End(what) => self.finish_element(document, text, what),
        }
    }

    fn finish_element(&mut self, document: &mut Document, text: Text<'_>, what: Collect) -> Result<Step> {
        let search = self.waiting.take().filter(|search| search.what == what);
        let search = search.unwrap_or_else(|| {
            self.reset();
            if matches!(what, Collect::Raw | Collect::Inner) {
                let last = document.span().1;
                let start = if what == Collect::Raw { last.start } else { last.end };
                let start = document.state.sources.tracker.stream_offset(start);
                self.slice = start..start;
            }
            Search { what, depth: document.depth(), entity: document.entity_place().cloned() }
        });
        let step = match what {
            _ if search.depth == 0 => return Ok(Step::Event),
            Collect::Nothing => skip_below(document, text, search.depth)?,
            _ => self.collect_below(document, text, &search)?,
        };
        match step {
            Step::Event if matches!(what, Collect::Raw | Collect::Inner) => {
                self.take_from_entity(document, search)
            }
            Step::Event => {}
            Step::NeedInput => {
                if what == Collect::Text {
                    self.join_slice(document, text.text);
                }
                self.waiting = Some(search);
            }
            Step::Done => self.reset(),
        }
        Ok(step)
    }

    fn collect_below(&mut self, document: &mut Document, text: Text<'_>, search: &Search) -> Result<Step> {
        loop {
            if let other @ (Step::NeedInput | Step::Done) = next(document, text)? {
                return Ok(other);
            }
            let state = &document.state;
            match search.what {
                Collect::Raw => self.slice.end = state.sources.tracker.stream_offset(document.span().1.end),
                Collect::Inner => {
                    self.slice.end =
                        state.sources.tracker.stream_offset(document.span().1.start).max(self.slice.start);
                }
                _ => self.collect_text(document, text.text),
            }
            let size = self.slice.end.saturating_sub(self.slice.start) + self.joined.len() as u64;
            if size > state.options.limits.get(Limit::TokenLength) {
                let fault = Fault::limit(&state.options.limits, Limit::TokenLength, state.sources.pos());
                return refuse(document, text, *fault);
            }
            if state.current.item.is_end() && document.depth() < search.depth {
                return Ok(Step::Event);
            }
        }
    }

    fn collect_text(&mut self, document: &Document, text: &str) {
        let piece = match document.state.current.item {
            Item::Fast(Token::Text { start, end }) => {
                Piece::Source { start: document.state.sources.tracker.stream_offset(start), len: end - start }
            }
            Item::Data { kind: Data::Text | Data::CData | Data::Ignorable, value, .. } => value,
            Item::Reference { role: Role::Skipped, ref entity, in_markup: false } => {
                self.join_slice(document, text);
                return self.joined.extend(["&", entity.name(), ";"]);
            }
            _ => return,
        };
        let is_first = self.slice.is_empty() && self.joined.is_empty();
        match piece {
            Piece::Source { start, len } if is_first && document.entity_place().is_none() => {
                self.slice = start..start + len as u64;
            }
            _ => {
                self.join_slice(document, text);
                self.joined.push_str(document.piece(piece, text, |own| own));
            }
        }
    }

    fn join_slice(&mut self, document: &Document, text: &str) {
        self.joined.push_str(self.slice(document, text));
        self.slice = 0..0;
    }

    fn slice<'t>(&self, document: &Document, text: &'t str) -> &'t str {
        let index = |offset: u64| document.state.sources.tracker.index(offset);
        &text[index(self.slice.start)..index(self.slice.end)]
    }

    /// The source of an element that lies in an entity is a part of that entity.
    fn take_from_entity(&mut self, document: &Document, search: Search) {
        if let Some((first, last)) =
            search.entity.zip(document.entity_place()).filter(|(a, b)| a.origin == b.origin)
        {
            let range = match search.what {
                Collect::Inner => first.range.end..last.range.start.max(first.range.end),
                _ => first.range.start..last.range.end,
            };
            self.joined.push_str(&first.source.text[range]);
            self.slice = 0..0;
        }
    }
}

/// Makes the next event the current one, whichever path reads it.
#[inline(always)]
fn next(document: &mut Document, text: Text<'_>) -> Result<Step> {
    match document.next_fast(text.text) {
        Token::Other => return document.next(text),
        token => document.state.current.item = Item::Fast(token),
    }
    Ok(Step::Event)
}

fn find(document: &mut Document, text: Text<'_>, selector: &Selector) -> Result<Step> {
    loop {
        match document.next_fast(text.text) {
            token @ Token::Start(_) if document.is_selected(selector) => {
                document.state.current.item = Item::Fast(token);
                return Ok(Step::Event);
            }
            Token::Other => {
                let step = document.next(text)?;
                if step != Step::Event
                    || (document.state.current.item.is_start() && document.is_selected(selector))
                {
                    return Ok(step);
                }
            }
            _ => {}
        }
    }
}

/// Goes to the next child of the element at the depth `parent`. It is `Done` once that has ended.
fn find_child(document: &mut Document, text: Text<'_>, parent: usize) -> Result<Step> {
    // Recovery closes a bad record before it tells the error.
    let mut is_over = document.depth() < parent && !document.is_failing();
    while !is_over {
        let step = next(document, text)?;
        let (item, depth) = (&document.state.current.item, document.depth());
        if step != Step::Event || (item.is_start() && depth - 1 == parent) {
            return Ok(step);
        }
        is_over = item.is_end() && depth < parent;
    }
    Ok(Step::Done)
}

fn skip_below(document: &mut Document, text: Text<'_>, depth: usize) -> Result<Step> {
    loop {
        let is_end = match document.next_fast(text.text) {
            Token::Other => match document.next(text)? {
                Step::Event => document.state.current.item.is_end(),
                other => return Ok(other),
            },
            token => matches!(token, Token::End(_)),
        };
        if is_end && document.depth() < depth {
            return Ok(Step::Event);
        }
    }
}

/// Fails, and reads on to the error.
#[cold]
fn refuse(document: &mut Document, text: Text<'_>, fault: Fault) -> Result<Step> {
    document.fail(text.text, fault);
    loop {
        if let other @ (Step::NeedInput | Step::Done) = document.next(text)? {
            return Ok(other);
        }
    }
}
