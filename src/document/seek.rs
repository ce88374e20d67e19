//! Reading on to an element, or past the end of one, without lending the events on the way.

use std::ops::Range;

use super::lend::Keeper;
use super::outbox::{Data, Item, Piece};
use super::quick::Token;
use super::sources::Inner;
use super::{Document, Step, Text};
use crate::error::Result;
use crate::limits::{KEPT_CAPACITY, Limit};
use crate::selector::Selector;
use crate::token::fault::Fault;

/// What to keep of an element's content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Collect {
    Nothing,
    Text,
    Raw,
}

/// A search for an element's end.
#[derive(Debug)]
struct Underway {
    what: Collect,
    depth: usize,
    /// For raw source, where it begins if that is in an entity.
    inner: Option<Inner>,
}

#[derive(Debug, Default)]
pub(super) struct Seek {
    /// Set while it waits for input.
    waiting: Option<Underway>,
    /// What has been collected: this range of the decoded stream, or else `joined`.
    slice: Range<u64>,
    joined: String,
}

impl Seek {
    pub(super) fn reset(&mut self) {
        self.abandon();
        self.slice = 0..0;
        self.joined.clear();
        self.joined.shrink_to(KEPT_CAPACITY);
    }

    #[inline]
    pub(super) fn abandon(&mut self) {
        self.waiting = None;
    }

    /// The offset from which the buffer has to be kept.
    pub(super) fn held(&self) -> Option<u64> {
        self.waiting.as_ref().filter(|underway| underway.what == Collect::Raw).map(|_| self.slice.start)
    }
}

impl Document {
    pub(super) fn find(&mut self, text: Text<'_>, selector: &Selector) -> Result<Step> {
        loop {
            match self.quick(text.text) {
                token @ Token::Start(_) if self.elements.is_selected(selector) => {
                    self.current.item = Item::Quick(token);
                    return Ok(Step::Event);
                }
                Token::Other => {
                    let step = self.step(text)?;
                    if step != Step::Event
                        || (self.current.item.is_start() && self.elements.is_selected(selector))
                    {
                        return Ok(step);
                    }
                }
                _ => {}
            }
        }
    }

    /// Goes to the next child of the element at the depth `parent`. It is `Done` once that has ended.
    pub(super) fn find_child(&mut self, text: Text<'_>, parent: usize) -> Result<Step> {
        // Recovery closes a bad record before it tells the error.
        let mut is_over = self.elements.open.len() < parent && !self.is_failing();
        while !is_over {
            match self.quick(text.text) {
                Token::Other => match self.step(text)? {
                    Step::Event => {}
                    other => return Ok(other),
                },
                token => self.current.item = Item::Quick(token),
            }
            let depth = self.elements.open.len();
            if self.current.item.is_start() && depth - 1 == parent {
                return Ok(Step::Event);
            }
            is_over = self.current.item.is_end() && depth < parent;
        }
        Ok(Step::Done)
    }

    pub(super) fn finish_element(&mut self, text: Text<'_>, what: Collect) -> Result<Step> {
        let underway =
            self.seek.waiting.take().filter(|underway| underway.what == what).unwrap_or_else(|| {
                self.seek.reset();
                if what == Collect::Raw {
                    let start = self.shared.sources.tracker.stream_offset(self.span().1.start);
                    self.seek.slice = start..start;
                }
                Underway { what, depth: self.elements.open.len(), inner: self.inner_place().cloned() }
            });
        let step = match what {
            _ if underway.depth == 0 => return Ok(Step::Event),
            Collect::Nothing => self.skip_below(text, underway.depth)?,
            _ => self.collect_below(text, &underway)?,
        };
        match step {
            Step::Event if what == Collect::Raw => self.settle_raw(underway.inner),
            Step::Event => {}
            Step::NeedInput => {
                if what == Collect::Text {
                    self.join_slice(text.text);
                }
                self.seek.waiting = Some(underway);
            }
            Step::Done => self.seek.reset(),
        }
        Ok(step)
    }

    fn skip_below(&mut self, text: Text<'_>, depth: usize) -> Result<Step> {
        loop {
            let is_end = match self.quick(text.text) {
                Token::Other => match self.step(text)? {
                    Step::Event => self.current.item.is_end(),
                    other => return Ok(other),
                },
                token => matches!(token, Token::End(_)),
            };
            if is_end && self.elements.open.len() < depth {
                return Ok(Step::Event);
            }
        }
    }

    fn collect_below(&mut self, text: Text<'_>, underway: &Underway) -> Result<Step> {
        loop {
            match self.quick(text.text) {
                Token::Other => match self.step(text)? {
                    Step::Event => {}
                    other => return Ok(other),
                },
                token => self.current.item = Item::Quick(token),
            }
            match underway.what {
                Collect::Raw => {
                    self.seek.slice.end = self.shared.sources.tracker.stream_offset(self.span().1.end)
                }
                _ => self.collect_text(text.text),
            }
            let (limits, slice) = (&self.shared.options.limits, &self.seek.slice);
            if slice.end.saturating_sub(slice.start) + self.seek.joined.len() as u64
                > limits.get(Limit::TokenLength)
            {
                let fault = Fault::limit(limits, Limit::TokenLength, self.shared.sources.pos());
                return self.refuse(text, *fault);
            }
            if self.current.item.is_end() && self.elements.open.len() < underway.depth {
                return Ok(Step::Event);
            }
        }
    }

    /// Whether an error has yet to be told.
    fn is_failing(&self) -> bool {
        self.shared.outbox.failure.is_some()
            || self.recovery.as_ref().is_some_and(|recovery| recovery.is_searching())
    }

    /// Fails, and reads on to the error.
    #[cold]
    fn refuse(&mut self, text: Text<'_>, fault: Fault) -> Result<Step> {
        if !self.is_failing() {
            self.fail(text.text, fault);
        }
        loop {
            match self.step(text)? {
                Step::Event => {}
                other => return Ok(other),
            }
        }
    }

    fn collect_text(&mut self, text: &str) {
        let piece = match self.current.item {
            Item::Quick(Token::Text { start, end }) => {
                Piece::Source { start: self.shared.sources.tracker.stream_offset(start), len: end - start }
            }
            Item::Data { kind: Data::Text | Data::CData | Data::Ignorable, value, .. } => value,
            _ => return,
        };
        match piece {
            Piece::Source { start, len }
                if self.inner_place().is_none()
                    && self.seek.slice.is_empty()
                    && self.seek.joined.is_empty() =>
            {
                self.seek.slice = start..start + len as u64;
            }
            _ => {
                self.join_slice(text);
                let mut joined = std::mem::take(&mut self.seek.joined);
                joined.push_str(self.piece(piece, text, |own| own));
                self.seek.joined = joined;
            }
        }
    }

    fn join_slice(&mut self, text: &str) {
        let slice = self.slice(text);
        self.seek.joined.push_str(slice);
        self.seek.slice = 0..0;
    }

    fn slice<'t>(&self, text: &'t str) -> &'t str {
        let index = |offset: u64| self.shared.sources.tracker.index(offset);
        &text[index(self.seek.slice.start)..index(self.seek.slice.end)]
    }

    /// The source of an element that lies in an entity is a part of that entity.
    fn settle_raw(&mut self, first: Option<Inner>) {
        let last = self.inner_place().map(|last| (last.origin, last.range.end));
        if let Some((first, (_, end))) = first.zip(last).filter(|(first, last)| first.origin == last.0) {
            self.seek.joined.push_str(&first.source.text[first.range.start..end]);
            self.seek.slice = 0..0;
        }
    }

    /// What the last search for an element's end collected.
    pub(crate) fn collected<'s, 'a>(&'s self, text: &'a str, keeper: impl Keeper<'s, 'a>) -> &'a str {
        if self.seek.joined.is_empty() { self.slice(text) } else { keeper.text(&self.seek.joined) }
    }
}
