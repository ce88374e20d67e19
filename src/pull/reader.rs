//! The front end over [`io::Read`](std::io::Read).

use std::io::Read;

use super::methods::{seek_methods, source_methods};
use super::source::Chunk;
use super::stream::Stream;
use crate::document::{Collect, Context, Goal, Step, Token};
use crate::error::Result;
use crate::event::{Event, StartTag};
use crate::options::Options;
use crate::selector::Selector;

/// Reads events from any [`Read`], in memory that follows the largest token and not the stream.
///
/// It has its own buffer, so the source needs no `BufReader`. It retries on `Interrupted`. After an
/// error that [would block](crate::Error::is_would_block), make the same call again to go on.
/// A read that gives `Ok(0)` is the end of the input, so a source that may yet grow has to wait, or
/// fail with `WouldBlock`.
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
///
/// It can also go from element to element:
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
    #[inline]
    pub fn with_options(source: R, options: Options) -> Self {
        Self { stream: Stream::new(options), chunk: Chunk::new(), source }
    }

    /// The next event, which is valid until the next call. `None` is the document's end.
    ///
    /// # Errors
    /// A fault in the document, a limit, or a failure of the source. There are no events after it,
    /// unless it would block or has [`skipped`](crate::Error::skipped) bytes. Later calls give `None`, and
    /// [`Context::has_failed`] tells that from a good end.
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

    seek_methods!();

    #[inline(never)]
    fn next_general(&mut self) -> Result<bool> {
        self.read_to(Goal::Event)
    }

    #[inline(always)]
    fn read_to(&mut self, goal: Goal<'_>) -> Result<bool> {
        loop {
            match self.stream.read_to(goal)? {
                Step::NeedInput => self.chunk.read(&mut self.source, &mut self.stream)?,
                step => return Ok(step == Step::Event),
            }
        }
    }
}

source_methods!(Reader);
