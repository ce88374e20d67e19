//! The front end over tokio's `AsyncRead`.

use std::fmt;

use tokio::io::{AsyncRead, AsyncReadExt};

use super::stream::{Chunk, Stream};
use crate::document::{Collect, Context, Goal, Step, Token};
use crate::error::Result;
use crate::event::{Event, StartTag};
use crate::options::Options;
use crate::selector::Selector;

/// A [`Reader`](crate::Reader) for tokio's [`AsyncRead`], with the same methods and errors.
/// It needs the feature `tokio`.
///
/// Every method is cancel-safe: drop its future, make the same call again, and nothing is lost.
/// A [`Resolver`](crate::Resolver) is called without `await`, so one that reads files blocks.
///
/// ```
/// use saxifrage::{AsyncReader, Selector};
///
/// # tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
/// let socket = &b"<stream><message>hello</message></stream>"[..];
/// let (mut reader, message) = (AsyncReader::new(socket), Selector::name("message"));
/// while reader.next_element(&message).await?.is_some() {
///     assert_eq!(reader.read_text().await?, "hello");
/// }
/// # Ok::<(), saxifrage::Error>(()) }).unwrap();
/// ```
pub struct AsyncReader<R> {
    stream: Stream,
    chunk: Chunk,
    source: R,
}

impl<R: AsyncRead + Unpin> AsyncReader<R> {
    /// A reader with the default options.
    pub fn new(source: R) -> Self {
        Self::with_options(source, Options::new())
    }

    /// A reader with these options.
    pub fn with_options(source: R, options: Options) -> Self {
        Self { stream: Stream::new(options), chunk: Chunk::new(), source }
    }

    /// See [`Reader::next_event`](crate::Reader::next_event).
    pub async fn next_event(&mut self) -> Result<Option<Event<'_>>> {
        Ok(self.next_with_context().await?.map(|(event, _)| event))
    }

    /// See [`Reader::next_with_context`](crate::Reader::next_with_context).
    pub async fn next_with_context(&mut self) -> Result<Option<(Event<'_>, Context<'_>)>> {
        let token = self.stream.quick();
        if matches!(token, Token::Other) && !self.pursue(Goal::Event).await? {
            return Ok(None);
        }
        Ok(Some(self.stream.lend(token)))
    }

    /// See [`Reader::next_element`](crate::Reader::next_element).
    pub async fn next_element(&mut self, selector: &Selector) -> Result<Option<StartTag<'_>>> {
        Ok(if self.pursue(Goal::Element(selector)).await? { self.stream.event().start_tag() } else { None })
    }

    /// See [`Reader::next_child`](crate::Reader::next_child).
    pub async fn next_child(&mut self, depth: usize) -> Result<Option<StartTag<'_>>> {
        Ok(if self.pursue(Goal::Child(depth)).await? { self.stream.event().start_tag() } else { None })
    }

    /// See [`Reader::skip_element`](crate::Reader::skip_element).
    pub async fn skip_element(&mut self) -> Result<()> {
        self.pursue(Goal::End(Collect::Nothing)).await.map(drop)
    }

    /// See [`Reader::read_text`](crate::Reader::read_text).
    pub async fn read_text(&mut self) -> Result<&str> {
        self.pursue(Goal::End(Collect::Text)).await?;
        Ok(self.stream.collected())
    }

    /// See [`Reader::read_raw`](crate::Reader::read_raw).
    pub async fn read_raw(&mut self) -> Result<&str> {
        self.pursue(Goal::End(Collect::Raw)).await?;
        Ok(self.stream.collected())
    }

    /// The only `await` is tokio's cancel-safe `read`, and all progress is kept in `self`.
    async fn pursue(&mut self, goal: Goal<'_>) -> Result<bool> {
        loop {
            let step = self.stream.pursue(goal)?;
            if step != Step::NeedInput {
                return Ok(step == Step::Event);
            }
            let read = self.source.read(self.chunk.room()).await;
            self.stream.accept(&mut self.chunk, read)?;
        }
    }
}

impl<R> AsyncReader<R> {
    /// See [`Reader::context`](crate::Reader::context).
    pub fn context(&self) -> Context<'_> {
        self.stream.context()
    }

    /// See [`Reader::set_read_size`](crate::Reader::set_read_size).
    pub fn set_read_size(&mut self, bytes: usize) {
        self.chunk.size = bytes;
    }

    /// See [`Reader::reset`](crate::Reader::reset).
    pub fn reset(&mut self, source: R) -> R {
        self.stream.reset();
        std::mem::replace(&mut self.source, source)
    }

    /// See [`Reader::get_ref`](crate::Reader::get_ref).
    pub fn get_ref(&self) -> &R {
        &self.source
    }

    /// See [`Reader::get_mut`](crate::Reader::get_mut).
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source
    }

    /// See [`Reader::into_inner`](crate::Reader::into_inner).
    pub fn into_inner(self) -> R {
        self.source
    }
}

impl<R> fmt::Debug for AsyncReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("AsyncReader").field(&self.context()).finish()
    }
}
