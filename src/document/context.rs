//! What is known about an event beyond its content, computed on demand.

use std::fmt;
use std::ops::Range;

use super::Document;
use super::general::raising;
use crate::chars::boundary_from;
use crate::error::{Error, Result};
use crate::limits::Limit;
use crate::position::{EntityPosition, OwnedEntityPosition, Position};
use crate::selector::Selector;
use crate::token::fault::Fault;

/// The place, source text and depth of an event.
///
/// Nothing is computed until asked for, and asking at every event stays linear.
///
/// ```
/// use saxifrage::{Event, Reader};
///
/// let mut reader = Reader::new(&b"<a>\n  <b x='&lt;'/>\n</a>"[..]);
/// while let Some((event, context)) = reader.next_with_context()? {
///     if matches!(event, Event::Start(tag) if tag.name() == "b") {
///         assert_eq!(context.position().to_string(), "2:3");
///         assert_eq!((context.byte_range(), context.raw(), context.depth()), (6..19, "<b x='&lt;'/>", 2));
///     }
/// }
/// # Ok::<(), saxifrage::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub(super) document: &'a Document,
    pub(super) text: &'a str,
}

impl<'a> Context<'a> {
    pub(crate) fn new(document: &'a Document, text: &'a str) -> Self {
        Self { document, text }
    }

    /// Where the event begins. Inside an entity, the place of the outermost reference.
    pub fn position(&self) -> Position {
        let (anchor, span) = self.document.span();
        self.document.state.sources.tracker.position(self.text, anchor, span.start)
    }

    /// The bytes of input that the event came from, as they came in. The end of `<a/>`, and
    /// whatever else has no source of its own, has an empty range.
    pub fn byte_range(&self) -> Range<u64> {
        let (anchor, span) = self.document.span();
        let offset = |at: usize| self.document.state.sources.tracker.offset(self.text, anchor, at);
        offset(span.start)..offset(span.end)
    }

    /// The event's source: decoded, but with its markup, references and line ends as written.
    /// For an event that begins in an entity, it is a part of that entity's text.
    #[inline]
    pub fn raw(&self) -> &'a str {
        match self.document.entity_place() {
            Some(inner) => inner.raw(),
            None => &self.text[self.document.span().1],
        }
    }

    /// How many elements are open after the event: 1 at the root's start, and 0 at its end.
    #[inline]
    pub fn depth(&self) -> usize {
        self.document.depth()
    }

    /// Whether `selector` picks the innermost open element: at a start event, that element.
    #[inline]
    pub fn matches(&self, selector: &Selector) -> bool {
        self.document.is_selected(selector)
    }

    /// The innermost entity that the event begins in, and its place there.
    pub fn entity(&self) -> Option<EntityPosition<'a>> {
        self.document.entity_place().map(|inner| inner.source.position(inner.range.start))
    }

    /// Whether this text or CDATA is not known to be whole: more of it may follow under
    /// [`Options::text_pieces`](crate::Options::text_pieces), or an error cuts it short.
    #[inline]
    pub fn is_partial(&self) -> bool {
        self.document.general_entry().is_some_and(|entry| entry.item.is_partial())
    }

    /// Whether an error has ended the document. After one, a reader answers `None` as it does at a good
    /// end, and this tells the two apart. An error that reading can go on from does not count.
    pub fn has_failed(&self) -> bool {
        self.document.state.has_failed && !self.document.state.queue.has_failure()
    }

    /// How many repairs there have been in this document, in skipped parts too.
    pub fn repairs(&self) -> u64 {
        self.document.state.queue.repairs_sent()
    }

    /// How many validity violations there have been in this document, in skipped parts too.
    pub fn violations(&self) -> u64 {
        self.document.state.queue.violations_sent()
    }
}

/// For adapters such as [`sax`](crate::sax). How far a front end has decoded ahead depends on its
/// input's chunks, and may change between releases.
impl<'a> Context<'a> {
    /// The place of the byte at `index` of [`remaining`](Self::remaining), or of its end. For an
    /// event that begins in an entity, it is [`position`](Self::position).
    ///
    /// ```
    /// let mut reader = saxifrage::Reader::new(&b"<a\n b='1'/>"[..]);
    /// let (_, context) = reader.next_with_context()?.unwrap();
    /// let value = context.raw().find('1').unwrap();
    /// assert_eq!(context.position_at(value).to_string(), "2:5");
    /// # Ok::<(), saxifrage::Error>(())
    /// ```
    pub fn position_at(&self, index: usize) -> Position {
        let (anchor, span) = self.document.span();
        let within = if self.document.entity_place().is_some() { 0 } else { index };
        let at = boundary_from(self.text, span.start.saturating_add(within).min(self.text.len()));
        self.document.state.sources.tracker.position(self.text, anchor, at)
    }

    /// The document's text from the event's start on, as far as it has been decoded.
    pub fn remaining(&self) -> &'a str {
        &self.text[self.document.span().1.start..]
    }

    /// The decoded text, as UTF-8, that the parser has but has not read yet. It is empty while the
    /// parser is inside an entity.
    ///
    /// ```
    /// let mut reader = saxifrage::Reader::new(&b"<a>text</a>"[..]);
    /// let (_, context) = reader.next_with_context()?.unwrap();
    /// assert_eq!(context.unread(), b"text</a>");
    /// # Ok::<(), saxifrage::Error>(())
    /// ```
    #[inline]
    pub fn unread(&self) -> &'a [u8] {
        let sources = &self.document.state.sources;
        self.text.as_bytes().get(sources.cursor()..).filter(|_| sources.level() == 0).unwrap_or_default()
    }

    /// The innermost external entity that the event begins in, and its place there.
    pub fn external_entity(&self) -> Option<EntityPosition<'a>> {
        let (source, at) = self.document.entity_place()?.external.as_ref()?;
        Some(source.position(*at))
    }

    /// Holds something that the caller keeps for this document to one of the parser's limits.
    ///
    /// # Errors
    /// The parser's own error for `limit`, at this event, if `amount` is over it.
    pub fn check_limit(&self, limit: Limit, amount: u64) -> Result<()> {
        let limits = &self.document.state.options.limits;
        if amount <= limits.get(limit) {
            return Ok(());
        }
        let fault = Fault::limit(limits, limit, 0);
        let mut error = Error::new(fault.kind, fault.message, self.position());
        (error.0.hint, error.0.entity) = (Some(raising(limit)), self.entity().map(OwnedEntityPosition::new));
        Err(error)
    }
}

impl fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("position", &self.position()).field("depth", &self.depth()).finish()
    }
}
