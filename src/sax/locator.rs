//! What a SAX callback can ask of the parse.

use std::cell::Cell;
use std::fmt;
use std::sync::Arc;

use super::Location;
use super::place::Place;
use crate::{Context, EntityPosition, Position};

/// Where the current event begins. Every callback is lent one, which can also stop the parse.
///
/// Nothing is computed until asked for, and asking at every event stays linear.
///
/// ```
/// use saxifrage::sax::{self, Attributes, ContentHandler, Locator, Outcome};
///
/// struct FirstItem(Option<(u64, u64)>);
///
/// impl ContentHandler for FirstItem {
///     fn start_element(&mut self, name: &str, _: &Attributes, at: &Locator) -> Outcome {
///         if name == "item" {
///             self.0 = Some((at.line(), at.column()));
///             at.stop();
///         }
///         Ok(())
///     }
/// }
///
/// let mut first = FirstItem(None);
/// sax::parse("<rss>\n  <item/> the rest is never read", &mut first)?;
/// assert_eq!(first.0, Some((2, 3)));
/// # Ok::<(), sax::Error>(())
/// ```
pub struct Locator<'a> {
    context: Context<'a>,
    origin: &'a Origin,
    stopped: Cell<bool>,
}

impl<'a> Locator<'a> {
    #[inline(always)]
    pub(super) fn new(context: Context<'a>, origin: &'a Origin) -> Self {
        Self { context, origin, stopped: Cell::new(false) }
    }

    /// The line, from 1, in the innermost external entity or else in the document.
    #[inline]
    pub fn line(&self) -> u64 {
        let nearby = if self.origin.pinned { None } else { self.context.line_nearby() };
        nearby.unwrap_or_else(|| self.line_elsewhere())
    }

    /// The column in that line, from 1, in Unicode scalar values.
    #[inline]
    pub fn column(&self) -> u64 {
        self.place().column
    }

    /// The public identifier of the innermost external entity, or else of the document.
    pub fn public_id(&self) -> Option<&'a str> {
        self.identifiers().0
    }

    /// The system identifier of the innermost external entity, or else of the document.
    pub fn system_id(&self) -> Option<&'a str> {
        self.identifiers().1
    }

    /// The place and the identifiers together, to keep.
    pub fn location(&self) -> Location {
        Location::new(self.place(), self.identifiers())
    }

    /// The source text of the current event: the property [`xml-string`](super::PROPERTY_XML_STRING).
    /// Text that was buffered or split has none, and gives an empty string.
    pub fn xml_string(&self) -> &'a str {
        if self.origin.pinned { "" } else { self.context.raw() }
    }

    /// The pull API's view of the current event, with its byte range and depth. For text that was
    /// buffered, it is that of the event that ended the text.
    pub fn context(&self) -> Context<'a> {
        self.context
    }

    /// Ends the parse without an error once this callback returns. Only
    /// [`end_document`](super::ContentHandler::end_document) follows.
    #[inline]
    pub fn stop(&self) {
        self.stopped.set(true);
    }

    #[inline(always)]
    pub(super) fn is_stopped(&self) -> bool {
        self.stopped.get()
    }

    #[cold]
    fn line_elsewhere(&self) -> u64 {
        self.place().line
    }

    #[inline]
    fn place(&self) -> Place {
        if self.origin.pinned { self.origin.place } else { Place::of(self.context) }
    }

    fn identifiers(&self) -> (Option<&'a str>, Option<&'a str>) {
        let origin = self.origin;
        match self.context.external_entity() {
            _ if origin.pinned && origin.place.in_entity => origin.entity.get(),
            Some(entity) if !origin.pinned => (entity.public_id(), entity.system_id()),
            _ => origin.document.get(),
        }
    }
}

impl fmt::Debug for Locator<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Locator")
            .field("system_id", &self.system_id())
            .field("line", &self.line())
            .field("column", &self.column())
            .finish()
    }
}

/// What a [`Locator`] knows beyond the current event.
pub(super) struct Origin {
    pub document: Identifiers,
    /// Whether `place` and `entity` count instead of the current event's: for buffered text and faults.
    pub pinned: bool,
    place: Place,
    entity: Identifiers,
    /// Where the parser keeps the system identifier that `entity` was copied from. Comparing a
    /// long one at each event would be quadratic.
    copied_from: Option<usize>,
}

impl Origin {
    pub(super) fn new() -> Self {
        let (document, entity) = Default::default();
        Self { document, pinned: false, place: Place::START, entity, copied_from: None }
    }

    /// A new entity or an error comes, whose identifier may get the address of an earlier one.
    pub(super) fn forget_address(&mut self) {
        self.copied_from = None;
    }

    /// The place that was noted last.
    pub(super) fn noted(&self) -> Location {
        Location::new(self.place, if self.place.in_entity { &self.entity } else { &self.document }.get())
    }

    /// Keeps a place for when it is `pinned`.
    pub(super) fn note(&mut self, position: Position, entity: Option<EntityPosition<'_>>) {
        self.place = Place::new(position, entity);
        let address = entity.and_then(|entity| entity.system_id()).map(|id| id.as_ptr().addr());
        if let Some(entity) = entity.filter(|_| address != self.copied_from) {
            self.entity.set(entity.public_id(), entity.system_id());
            self.copied_from = address;
        }
    }
}

#[derive(Default)]
pub(super) struct Identifiers {
    public: Option<String>,
    system: Option<String>,
}

impl Identifiers {
    pub(super) fn get(&self) -> (Option<&str>, Option<&str>) {
        (self.public.as_deref(), self.system.as_deref())
    }

    /// Makes them the document's in `error`.
    pub(super) fn sign(&self, error: &mut crate::Error) {
        error.0.document = Some(Arc::new([self.public.clone(), self.system.clone()]));
    }

    /// Allocates only for a change.
    pub(super) fn set(&mut self, public: Option<&str>, system: Option<&str>) {
        if self.get() != (public, system) {
            *self = Self { public: public.map(str::to_owned), system: system.map(str::to_owned) };
        }
    }
}
