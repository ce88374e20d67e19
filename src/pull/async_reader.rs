//! The front end over tokio's `AsyncRead`.

use tokio::io::{AsyncRead, AsyncReadExt};

use super::methods::{seek_methods, source_methods};
use super::source::Chunk;
use super::stream::Stream;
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
        let token = self.stream.next_fast();
        if matches!(token, Token::Other) && !self.read_to(Goal::Event).await? {
            return Ok(None);
        }
        Ok(Some(self.stream.lend(token)))
    }

    seek_methods!(async await);

    /// The only `await` is tokio's cancel-safe `read`, and all progress is kept in `self`.
    async fn read_to(&mut self, goal: Goal<'_>) -> Result<bool> {
        loop {
            let step = self.stream.read_to(goal)?;
            if step != Step::NeedInput {
                return Ok(step == Step::Event);
            }
            let read = self.source.read(self.chunk.room()).await;
            self.chunk.deliver(read, &mut self.stream)?;
        }
    }
}

source_methods!(AsyncReader);
