//! The iterator over a document in memory.

use std::fmt;

use bumpalo::Bump;

use super::input::{Input, Whole};
use crate::document::{Collect, Context, Document, Goal, Seek, Step, Storage, Text, Token};
use crate::error::Result;
use crate::event::{AttributeSpan, Event, StartTag};
use crate::input::Decoder;
use crate::options::Options;
use crate::selector::Selector;

/// An iterator over the events of a document in memory.
///
/// Events borrow the input and the arena, not the parser, so they can be collected. After an
/// error the iteration ends, unless the error has [`skipped`](crate::Error::skipped) bytes.
///
/// ```
/// use saxifrage::{Bump, Event, Parser};
///
/// let arena = Bump::new();
/// let events: Vec<Event> = Parser::new("<a>1 &lt; 2</a>", &arena).collect::<Result<_, _>>()?;
/// assert_eq!(events[1], Event::Text("1 < 2"));
/// # Ok::<(), saxifrage::Error>(())
/// ```
pub struct Parser<'a> {
    idle: IdleParser,
    text: &'a str,
    arena: &'a Bump,
    /// The URI of each namespace binding, with the lifetime of events.
    uris: &'a mut [&'a str],
    /// Where the general path leaves its event, so that the fast path's can stay in registers.
    slot: Event<'a>,
}

/// Copies to the arena what the parser will overwrite.
#[derive(Clone, Copy)]
struct Copier<'p, 'a> {
    arena: &'a Bump,
    uris: &'p [&'a str],
    input_len: usize,
}

/// Readies an arena that is filling up with rewritten text for as much again as the input holds.
/// One large chunk takes fewer page faults than doubling ones, and its unused part is never touched.
#[cold]
fn make_room(arena: &Bump, input_len: usize) {
    const FILLING: usize = 64 << 10;
    const MOST: usize = 16 << 20;
    if (FILLING..input_len.min(MOST) / 2).contains(&arena.allocated_bytes()) {
        // Dropping the newest allocation hands its bytes back. A refusal leaves the arena as it was.
        let _ = bumpalo::collections::Vec::<u8>::new_in(arena).try_reserve_exact(input_len.min(MOST));
    }
}

impl<'a> Storage<'_, 'a> for Copier<'_, 'a> {
    fn arena(self) -> &'a Bump {
        self.arena
    }

    #[inline(always)]
    fn text(self, text: &str) -> &'a str {
        if text.len() > self.arena.chunk_capacity() {
            make_room(self.arena, self.input_len);
        }
        self.arena.alloc_str(text)
    }

    #[inline(always)]
    fn spans(self, spans: &[AttributeSpan]) -> &'a [AttributeSpan] {
        match *spans {
            [] => &[],
            [only] => self.arena.alloc([only]),
            [first, second] => self.arena.alloc([first, second]),
            _ => self.arena.alloc_slice_copy(spans),
        }
    }

    #[inline]
    fn uri(self, slot: usize) -> Option<&'a str> {
        self.uris.get(slot).copied()
    }
}

impl<'a> Parser<'a> {
    /// A parser with the default options, for a `&str` or a `&[u8]`.
    pub fn new(xml: &'a (impl Input + ?Sized), arena: &'a Bump) -> Self {
        Self::with_options(xml, arena, Options::new())
    }

    /// A parser with these options.
    pub fn with_options(xml: &'a (impl Input + ?Sized), arena: &'a Bump, options: Options) -> Self {
        IdleParser::with_options(options).parse(xml, arena)
    }

    /// Lets go of the input and the arena, and keeps the parser's memory for the next document.
    pub fn reset(mut self) -> IdleParser {
        self.idle.document.reset();
        self.idle.decoder.reset();
        self.idle.seek.reset();
        self.idle
    }

    /// The place, source text and depth of the last event.
    #[inline]
    pub fn context(&self) -> Context<'_> {
        Context::new(&self.idle.document, self.text)
    }

    /// Goes to the next element that `selector` picks, at any depth. `None` is the document's end.
    /// It does not stop at the end of the open element; [`next_child`](Self::next_child) does.
    ///
    /// # Errors
    /// Whatever is passed over is checked all the same.
    pub fn next_element(&mut self, selector: &Selector) -> Result<Option<StartTag<'a>>> {
        Ok(self.event_at(Goal::Element(selector))?.and_then(|event| event.start_tag()))
    }

    /// See [`Reader::next_child`](crate::Reader::next_child).
    pub fn next_child(&mut self, depth: usize) -> Result<Option<StartTag<'a>>> {
        Ok(self.event_at(Goal::Child(depth))?.and_then(|event| event.start_tag()))
    }

    /// Goes past the end of the innermost open element: after a start event, that element.
    ///
    /// # Errors
    /// Whatever is passed over is checked all the same.
    pub fn skip_element(&mut self) -> Result<()> {
        self.read_to(Goal::End(Collect::Nothing)).map(drop)
    }

    /// Like [`skip_element`](Self::skip_element), and gives the text and CDATA on the way joined,
    /// that of child elements included. A [skipped entity](Event::SkippedEntity) stays as written.
    ///
    /// # Errors
    /// A fault on the way, or more text than [`Limit::TokenLength`](crate::Limit::TokenLength).
    pub fn read_text(&mut self) -> Result<&'a str> {
        self.collect_until_end(Collect::Text)
    }

    /// Like [`skip_element`](Self::skip_element), and gives the source from the start of the last
    /// event on: after a start event, the whole element with its tags. Prefixes and entities that
    /// are declared outside it are not declared in the result.
    ///
    /// # Errors
    /// A fault on the way, or more source than [`Limit::TokenLength`](crate::Limit::TokenLength).
    pub fn read_raw(&mut self) -> Result<&'a str> {
        self.collect_until_end(Collect::Raw)
    }

    /// Like [`read_raw`](Self::read_raw), but gives the source from the end of the last event to the
    /// start of the end tag: after a start event, what stands between the element's tags, as written.
    ///
    /// # Errors
    /// As for [`read_raw`](Self::read_raw).
    pub fn read_inner_xml(&mut self) -> Result<&'a str> {
        self.collect_until_end(Collect::Inner)
    }

    fn collect_until_end(&mut self, what: Collect) -> Result<&'a str> {
        self.read_to(Goal::End(what))?;
        Ok(self.idle.seek.collected(&self.idle.document, self.text, self.copier()))
    }

    fn copier(&self) -> Copier<'_, 'a> {
        Copier { arena: self.arena, uris: self.uris, input_len: self.text.len() }
    }

    #[inline(always)]
    fn read_to(&mut self, goal: Goal<'_>) -> Result<Step> {
        let step =
            self.idle.seek.read_to(&mut self.idle.document, goal, Text { text: self.text, ended: true });
        if self.idle.document.has_new_bindings() {
            self.copy_bindings();
        }
        step
    }

    fn copy_bindings(&mut self) {
        for (slot, uri, origin) in self.idle.document.take_new_bindings() {
            if slot >= self.uris.len() {
                let known = |slot: usize| self.uris.get(slot).copied().unwrap_or_default();
                self.uris = self.arena.alloc_slice_fill_with(2 * slot + 4, known);
            }
            self.uris[slot] = match origin {
                Some(at) => &self.text[at..at + uri.len()],
                None => self.arena.alloc_str(uri),
            };
        }
    }

    #[inline(always)]
    fn event_at(&mut self, goal: Goal<'_>) -> Result<Option<&Event<'a>>> {
        if self.read_to(goal)? != Step::Event {
            return Ok(None);
        }
        let copier = Copier { arena: self.arena, uris: self.uris, input_len: self.text.len() };
        self.idle.document.put_event(&mut self.slot, self.text, copier);
        Ok(Some(&self.slot))
    }

    #[inline(never)]
    fn next_general(&mut self) -> Result<Option<&Event<'a>>> {
        self.event_at(Goal::Event)
    }
}

impl<'a> Iterator for Parser<'a> {
    type Item = Result<Event<'a>>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        match self.idle.document.next_fast(&self.text) {
            Token::Other => self.next_general().map(Option::<&Event>::copied).transpose(),
            token => Some(Ok(self.idle.document.fast_event(token, self.text, self.copier()))),
        }
    }
}

impl std::iter::FusedIterator for Parser<'_> {}

impl fmt::Debug for Parser<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Parser").field(&self.context()).finish()
    }
}

/// A [`Parser`] between two documents. Once warm, it reads small ones without allocating.
///
/// ```
/// use saxifrage::{Bump, IdleParser};
///
/// let (mut idle, mut arena) = (IdleParser::new(), Bump::new());
/// for message in ["<m id='1'/>", "<m id='2'/>"] {
///     let mut parser = idle.parse(message, &arena);
///     for event in &mut parser {
///         println!("{:?}", event?);
///     }
///     idle = parser.reset();
///     arena.reset();
/// }
/// # Ok::<(), saxifrage::Error>(())
/// ```
pub struct IdleParser {
    document: Box<Document>,
    decoder: Decoder,
    seek: Seek,
}

impl IdleParser {
    /// A parser with the default options and no document yet.
    pub fn new() -> Self {
        Self::with_options(Options::new())
    }

    /// A parser with these options and no document yet.
    pub fn with_options(options: Options) -> Self {
        Self { decoder: Decoder::new(&options), document: Document::new(options), seek: Seek::default() }
    }

    /// Begins a document.
    pub fn parse<'a>(self, xml: &'a (impl Input + ?Sized), arena: &'a Bump) -> Parser<'a> {
        self.begin(xml.whole(), arena)
    }

    fn begin<'a>(mut self, whole: Whole<'a>, arena: &'a Bump) -> Parser<'a> {
        let tracker = self.document.tracker();
        let text = match whole {
            Whole::Text(text) => self.decoder.begin_text(text, tracker),
            Whole::Bytes(bytes) => self.decoder.decode_whole(bytes, arena, tracker),
        };
        Parser { idle: self, text, arena, uris: &mut [], slot: Event::DoctypeEnd }
    }
}

impl Default for IdleParser {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for IdleParser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IdleParser").finish_non_exhaustive()
    }
}
