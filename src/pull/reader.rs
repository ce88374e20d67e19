//! The front end over [`io::Read`](std::io::Read).

use std::fmt;
use std::io::Read;

use super::stream::{Chunk, Stream};
use crate::document::{Collect, Context, Goal, Step, Token};
use crate::error::Result;
use crate::event::{Event, StartTag};
use crate::options::Options;
use crate::selector::Selector;

/// Reads events from any [`Read`], in memory that follows the largest token and not the stream.
///
/// It has its own buffer, so the source needs no `BufReader`. It retries on `Interrupted`. After an
/// error that [would block](crate::Error::is_would_block), make the same call again to go on.
///
/// ```
/// use saxifrage::{Event, Reader};
///
/// let file = &b"<log><line level='warn'/><line level='info'/></log>"[..];
/// let (mut reader, mut warnings) = (Reader::new(file), 0);
/// while let Some(event) = reader.next_event()? {
///     if let Event::Start(tag) = event {
///         warnings += usize::from(tag.attribute("level") == Some("warn"));
///     }
/// }
/// assert_eq!(warnings, 1);
/// # Ok::<(), saxifrage::Error>(())
/// ```
pub struct Reader<R> {
    stream: Stream,
    chunk: Chunk,
    source: R,
}

impl<R: Read> Reader<R> {
    /// A reader with the default options.
    pub fn new(source: R) -> Self {
        Self::with_options(source, Options::new())
    }

    /// A reader with these options.
    pub fn with_options(source: R, options: Options) -> Self {
        Self { stream: Stream::new(options), chunk: Chunk::new(), source }
    }

    /// The next event, which is valid until the next call. `None` is the document's end.
    ///
    /// # Errors
    /// A fault in the document, a limit, or a failure of the source. There are no events after it,
    /// unless it would block or has [`skipped`](crate::Error::skipped) bytes.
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
        let token = self.stream.quick();
        if matches!(token, Token::Other) && !self.next_general()? {
            return Ok(None);
        }
        Ok(Some(self.stream.lend(token)))
    }

    /// Goes to the next element that `selector` picks, at any depth. `None` is the document's end.
    /// It does not stop at the end of the open element; [`next_child`](Self::next_child) does.
    ///
    /// # Errors
    /// Whatever is passed over is checked all the same.
    pub fn next_element(&mut self, selector: &Selector) -> Result<Option<StartTag<'_>>> {
        Ok(if self.pursue(Goal::Element(selector))? { self.stream.event().start_tag() } else { None })
    }

    /// Goes to the next child of the open element at this [`depth`](Context::depth), past whatever
    /// is left of the child before. `None` is that element's end, or that none is open there.
    ///
    /// ```
    /// use saxifrage::{Reader, Selector};
    ///
    /// let file = &b"<feed><item><id>1</id><by><id>7</id></by></item><item/><id>9</id></feed>"[..];
    /// let (mut reader, item, mut ids) = (Reader::new(file), Selector::name("item"), Vec::new());
    /// while reader.next_element(&item)?.is_some() {
    ///     let (depth, mut id) = (reader.context().depth(), String::new());
    ///     while let Some(tag) = reader.next_child(depth)? {
    ///         if tag.name() == "id" {
    ///             id = reader.read_text()?.to_owned();
    ///         }
    ///     }
    ///     ids.push(id);
    /// }
    /// assert_eq!(ids, ["1", ""]);
    /// # Ok::<(), saxifrage::Error>(())
    /// ```
    ///
    /// # Errors
    /// Whatever is passed over is checked all the same.
    pub fn next_child(&mut self, depth: usize) -> Result<Option<StartTag<'_>>> {
        Ok(if self.pursue(Goal::Child(depth))? { self.stream.event().start_tag() } else { None })
    }

    /// Goes past the end of the innermost open element: after a start event, that element.
    ///
    /// # Errors
    /// Whatever is passed over is checked all the same.
    pub fn skip_element(&mut self) -> Result<()> {
        self.pursue(Goal::End(Collect::Nothing)).map(drop)
    }

    /// The rest of the element's text; see [`Parser::read_text`](crate::Parser::read_text). The start
    /// tag is gone after it, so copy what you need of its attributes first.
    ///
    /// # Errors
    /// A fault on the way, or more text than [`Limit::TokenLength`](crate::Limit::TokenLength).
    pub fn read_text(&mut self) -> Result<&str> {
        self.pursue(Goal::End(Collect::Text))?;
        Ok(self.stream.collected())
    }

    /// The element's source; see [`Parser::read_raw`](crate::Parser::read_raw).
    ///
    /// # Errors
    /// A fault on the way, or more source than [`Limit::TokenLength`](crate::Limit::TokenLength).
    pub fn read_raw(&mut self) -> Result<&str> {
        self.pursue(Goal::End(Collect::Raw))?;
        Ok(self.stream.collected())
    }

    #[inline(never)]
    fn next_general(&mut self) -> Result<bool> {
        self.pursue(Goal::Event)
    }

    #[inline(always)]
    fn pursue(&mut self, goal: Goal<'_>) -> Result<bool> {
        loop {
            match self.stream.pursue(goal)? {
                Step::NeedInput => {
                    let read = self.source.read(self.chunk.room());
                    self.stream.accept(&mut self.chunk, read)?;
                }
                step => return Ok(step == Step::Event),
            }
        }
    }
}

impl<R> Reader<R> {
    /// The place, source text and depth of the last event.
    #[inline]
    pub fn context(&self) -> Context<'_> {
        self.stream.context()
    }

    /// Sets the most bytes that one read asks for, from 1. The default is 64 KiB. The command's
    /// flag for it is `--buffer-size`.
    #[doc(alias = "buffer_size")]
    pub fn set_read_size(&mut self, bytes: usize) {
        self.chunk.size = bytes;
    }

    /// Begins another document with the same options and memory, and gives back the old source.
    pub fn reset(&mut self, source: R) -> R {
        self.stream.reset();
        std::mem::replace(&mut self.source, source)
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.source
    }

    /// The source. Bytes that you read from it are lost to the parser.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source
    }

    /// The source. What was read from it but not yet parsed is lost.
    pub fn into_inner(self) -> R {
        self.source
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Reader").field(&self.context()).finish()
    }
}
