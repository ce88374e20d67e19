//! The front end that the caller pushes chunks into.

use std::fmt;

use super::stream::Stream;
use crate::document::{Collect, Context, Document, Goal, Step, Token};
use crate::error::Result;
use crate::event::{Event, StartTag};
use crate::options::{Expansion, Options, ParameterEntities};
use crate::resolver::EntitySource;
use crate::selector::Selector;

/// Takes chunks from the caller and lends out events.
///
/// An event is available as soon as its last byte has been fed; for text, the `<` after it
/// (under [`lenient`](Options::lenient), enough after the `<` to show that it opens markup).
/// `None` from any method means that it needs more input, or that the document
/// [is done](Self::is_done). Make the same call again after feeding.
///
/// ```
/// use saxifrage::{Event, Feeder};
///
/// let (mut feeder, mut texts) = (Feeder::new(), Vec::new());
/// for chunk in [Some("<a>caf"), Some("&#233;</"), Some("a>"), None] {
///     match chunk {
///         Some(chunk) => feeder.feed(chunk.as_bytes()),
///         None => feeder.finish(),
///     }
///     while let Some(event) = feeder.next_event()? {
///         if let Event::Text(text) = event {
///             texts.push(text.to_owned());
///         }
///     }
/// }
/// assert_eq!(texts, ["café"]);
/// # Ok::<(), saxifrage::Error>(())
/// ```
pub struct Feeder {
    stream: Stream,
    finished: bool,
}

impl Feeder {
    /// A feeder with the default options.
    pub fn new() -> Self {
        Self::with_options(Options::new())
    }

    /// A feeder with these options.
    pub fn with_options(options: Options) -> Self {
        Self { stream: Stream::new(options), finished: false }
    }

    /// Appends a copy of the next bytes. A chunk may end anywhere, inside a character too.
    ///
    /// # Panics
    /// After [`finish`](Self::finish), unless [`reset`](Self::reset) came since.
    pub fn feed(&mut self, chunk: &[u8]) {
        self.assert_open();
        self.stream.push(chunk, false);
    }

    /// Appends text that is already decoded. If it is the document's first chunk, the whole
    /// document is taken as UTF-8 and its encoding declaration is ignored. After [`feed`](Self::feed),
    /// it is only bytes in the encoding that has been found.
    ///
    /// # Panics
    /// As for [`feed`](Self::feed).
    pub fn feed_str(&mut self, chunk: &str) {
        self.assert_open();
        self.stream.push_text(chunk);
    }

    fn assert_open(&self) {
        assert!(!self.finished, "a `Feeder` was fed after `finish`; call `reset` between documents");
    }

    /// Marks the end of the input. Take the remaining events afterwards: a cut document shows only then.
    pub fn finish(&mut self) {
        self.finished = true;
        self.stream.push(&[], true);
    }

    /// Whether there will be no more events, as the document has ended or failed.
    pub fn is_done(&self) -> bool {
        self.stream.document.is_done()
    }

    /// Begins another document with the same options, settings and memory.
    pub fn reset(&mut self) {
        self.finished = false;
        self.stream.reset();
    }

    /// The next event, which is valid until the next call.
    ///
    /// # Errors
    /// A fault in the document or a limit. There are no events after it, unless it has
    /// [`skipped`](crate::Error::skipped) bytes.
    #[inline(always)]
    pub fn next_event(&mut self) -> Result<Option<Event<'_>>> {
        Ok(self.next_with_context()?.map(|(event, _)| event))
    }

    /// The next event together with its [`context`](Self::context).
    ///
    /// # Errors
    /// As for [`next_event`](Self::next_event).
    #[inline(always)]
    pub fn next_with_context(&mut self) -> Result<Option<(Event<'_>, Context<'_>)>> {
        let token = self.stream.next_fast();
        if matches!(token, Token::Other) && !self.next_general()? {
            return Ok(None);
        }
        Ok(Some(self.stream.lend(token)))
    }

    /// The place, source text and depth of the last event. After `None`, an empty place where
    /// the next event will begin, and after a fatal error one where the faulty token begins.
    #[inline]
    pub fn context(&self) -> Context<'_> {
        self.stream.context()
    }

    /// See [`Parser::next_element`](crate::Parser::next_element).
    pub fn next_element(&mut self, selector: &Selector) -> Result<Option<StartTag<'_>>> {
        self.read_to(Goal::Element(selector)).map(|found| self.stream.start_tag(found))
    }

    /// See [`Reader::next_child`](crate::Reader::next_child). `Some(None)` is the element's end.
    pub fn next_child(&mut self, depth: usize) -> Result<Option<Option<StartTag<'_>>>> {
        Ok(match self.stream.read_to(Goal::Child(depth))? {
            Step::Event => Some(self.stream.event().start_tag()),
            Step::Done => Some(None),
            Step::NeedInput => None,
        })
    }

    /// See [`Parser::skip_element`](crate::Parser::skip_element).
    pub fn skip_element(&mut self) -> Result<Option<()>> {
        Ok(self.read_to(Goal::End(Collect::Nothing))?.then_some(()))
    }

    /// See [`Parser::read_text`](crate::Parser::read_text).
    pub fn read_text(&mut self) -> Result<Option<&str>> {
        Ok(self.read_to(Goal::End(Collect::Text))?.then(|| self.stream.collected()))
    }

    /// See [`Parser::read_raw`](crate::Parser::read_raw).
    pub fn read_raw(&mut self) -> Result<Option<&str>> {
        Ok(self.read_to(Goal::End(Collect::Raw))?.then(|| self.stream.collected()))
    }

    /// See [`Parser::read_inner_xml`](crate::Parser::read_inner_xml).
    pub fn read_inner_xml(&mut self) -> Result<Option<&str>> {
        Ok(self.read_to(Goal::End(Collect::Inner))?.then(|| self.stream.collected()))
    }

    #[inline(never)]
    fn next_general(&mut self) -> Result<bool> {
        self.read_to(Goal::Event)
    }

    #[inline]
    fn read_to(&mut self, goal: Goal<'_>) -> Result<bool> {
        Ok(self.stream.read_to(goal)? == Step::Event)
    }
}

/// Settings for adapters, which may change between any two events.
impl Feeder {
    /// Reports as [`Event::Trivia`] what otherwise gives no event: white space outside the root and
    /// between declarations, declarations that do not count, the marks and ignored content of
    /// conditional sections, and text of which `lenient` leaves nothing. The [raw source](Context::raw)
    /// of all events joined is then the document, unless entities are expanded or junk is skipped.
    pub fn set_trivia(&mut self, on: bool) {
        self.stream.document.controls().trivia = on;
    }

    /// Gives text and CDATA as far as they have been fed, instead of waiting for their end.
    pub(crate) fn set_prompt_text(&mut self, on: bool) {
        self.stream.document.controls().prompt = on;
    }

    /// See [`nested::charge`](crate::document::nested::charge).
    pub(crate) fn charge(&mut self, bytes: usize) -> Result<()> {
        self.stream.charge(bytes)
    }

    pub(crate) fn document(&mut self) -> &mut Document {
        &mut self.stream.document
    }

    /// Sets what happens at a reference to an internal entity.
    pub fn set_expansion(&mut self, expansion: Expansion) {
        self.stream.document.controls().expansion = expansion;
    }

    /// Sets when parameter entities are expanded and the external subset is asked for.
    pub fn set_parameter_entities(&mut self, when: ParameterEntities) {
        self.stream.document.controls().parameter_entities = when;
    }

    /// Asks for each external entity with an [`Event::EntityRequest`]. Answer with
    /// [`supply_entity`](Self::supply_entity) before the next event. Without an answer, the
    /// [resolver](Options::resolver) is asked if there is one, or else the entity is skipped.
    pub fn set_entity_requests(&mut self, on: bool) {
        self.stream.document.controls().requests = on;
    }

    /// Answers the [`Event::EntityRequest`] that came last. At any other time it does nothing.
    pub fn supply_entity(&mut self, source: EntitySource) {
        self.stream.document.supply(source);
    }

    /// Sets the [`base`](crate::EntityRef::base) of what the document declares from here on.
    pub fn set_base(&mut self, base: Option<&str>) {
        self.stream.document.controls().base = base.map(Into::into);
    }
}

impl Default for Feeder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Feeder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Feeder").field(&self.context()).finish()
    }
}
