//! Making the same calls on every front end, and holding their answers equal.

use std::io::{self, Read};
use std::ops::Range;

use saxifrage::{Bump, Context, Event, Feeder, Options, Parser, Position, Reader, Result, Selector};

use super::{show, show_error};

const CHUNK_SIZES: [usize; 8] = [1, 2, 3, 5, 63, 64, 65, 4096];

/// A method that every front end has. Its result is shown as an event, `childless`,
/// `skip`, `text'…'` or `raw'…'`.
#[derive(Clone, Debug)]
pub enum Call {
    Next,
    Find(Selector),
    Child(usize),
    Skip,
    Text,
    Raw,
}

/// All that can be known of one result.
#[derive(Clone, Debug, PartialEq)]
pub struct Seen {
    pub event: String,
    pub position: Position,
    pub bytes: Range<u64>,
    /// For an error, its message.
    pub raw: String,
    pub depth: usize,
    pub entity: Option<String>,
}

impl Seen {
    /// `None` is the end of the document.
    fn new(result: Result<Option<String>>, context: Context<'_>) -> Option<Self> {
        Some(match result.transpose()? {
            Ok(event) => Self {
                event: event + if context.is_partial() { "…" } else { "" },
                position: context.position(),
                bytes: context.byte_range(),
                raw: context.raw().to_owned(),
                depth: context.depth(),
                entity: context.entity().map(|place| place.to_string()),
            },
            Err(error) => Self {
                event: show_error(&error),
                position: error.position(),
                bytes: error.position().offset()..error.position().offset(),
                raw: error.to_string(),
                depth: 0,
                entity: error.entity().map(|place| place.to_string()),
            },
        })
    }
}

/// Makes a call on a front end whose methods differ only in `$next`, `$wrap` and `.await`.
macro_rules! make {
    ($call:expr, $front:expr, $next:expr, $wrap:expr $(, $wait:tt)?) => {
        match $call {
            Call::Next => $next.map(|event| event.map(show)),
            Call::Find(what) => $front.next_element(what)$(.$wait)?.map(|tag| tag.map(Event::Start).map(show)),
            Call::Child(depth) => $front
                .next_child(*depth)$(.$wait)?
                .map(|tag| $wrap(tag).map(|tag| tag.map(Event::Start).map_or("childless".to_owned(), show))),
            Call::Skip => $front.skip_element()$(.$wait)?.map(|done| $wrap(done).map(|()| "skip".to_owned())),
            Call::Text => $front.read_text()$(.$wait)?.map(|text| $wrap(text).map(|text| format!("text'{text}'"))),
            Call::Raw => $front.read_raw()$(.$wait)?.map(|raw| $wrap(raw).map(|raw| format!("raw'{raw}'"))),
        }
    };
}

/// A source that gives `size` bytes at a time, and has nothing before each read that succeeds.
pub struct Halting<'a> {
    rest: &'a [u8],
    size: usize,
    kind: io::ErrorKind,
    halted: bool,
}

impl<'a> Halting<'a> {
    pub fn new(rest: &'a [u8], size: usize, kind: io::ErrorKind) -> Self {
        Self { rest, size, kind, halted: false }
    }
}

impl Read for Halting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.halted = !self.halted;
        if self.halted { Err(self.kind.into()) } else { (&mut self.rest).take(self.size as u64).read(buffer) }
    }
}

#[cfg(feature = "tokio")]
impl tokio::io::AsyncRead for Halting<'_> {
    fn poll_read(
        mut self: std::pin::Pin<&mut Self>,
        _: &mut std::task::Context<'_>,
        buffer: &mut tokio::io::ReadBuf<'_>,
    ) -> std::task::Poll<io::Result<()>> {
        let Ok(len) = self.read(buffer.initialize_unfilled()) else { return std::task::Poll::Pending };
        buffer.advance(len);
        std::task::Poll::Ready(Ok(()))
    }
}

/// Makes `calls`, and then takes events until the end.
fn collect(calls: &[Call], len: usize, make: impl FnMut(&Call) -> Option<Seen>) -> Vec<Seen> {
    let most = 1000 + 10 * len;
    let seen: Vec<_> =
        calls.iter().chain(std::iter::repeat(&Call::Next)).map_while(make).take(most).collect();
    assert!(seen.len() < most, "the events never end: {:?}", seen.last());
    seen
}

fn by_parser(options: &Options, xml: &[u8], calls: &[Call]) -> Vec<Seen> {
    let arena = Bump::new();
    let mut parser = Parser::with_options(xml, &arena, options.clone());
    collect(calls, xml.len(), |call| {
        Seen::new(make!(call, parser, parser.next().transpose(), Some), parser.context())
    })
}

fn by_reader(options: &Options, source: Halting<'_>, calls: &[Call]) -> Vec<Seen> {
    let len = source.rest.len();
    let mut reader = Reader::with_options(source, options.clone());
    collect(calls, len, |call| {
        loop {
            let result = make!(call, reader, reader.next_event(), Some);
            if !result.as_ref().is_err_and(|error| error.is_would_block()) {
                return Seen::new(result, reader.context());
            }
        }
    })
}

fn by_feeder(options: &Options, xml: &[u8], size: usize, calls: &[Call]) -> Vec<Seen> {
    let (mut feeder, mut chunks, mut finished) =
        (Feeder::with_options(options.clone()), xml.chunks(size), false);
    collect(calls, xml.len(), |call| {
        loop {
            let result = make!(call, feeder, feeder.next_event(), std::convert::identity);
            if !matches!(result, Ok(None)) || feeder.is_done() {
                return Seen::new(result, feeder.context());
            }
            assert!(!finished, "a finished feeder wants more input");
            match chunks.next() {
                Some(chunk) => feeder.feed(chunk),
                None => (finished, ()) = (true, feeder.finish()),
            }
        }
    })
}

/// Drops each future that has to wait, so every sample tests cancel safety.
#[cfg(feature = "tokio")]
fn by_async_reader(options: &Options, source: Halting<'_>, calls: &[Call]) -> Vec<Seen> {
    use std::task::{Context, Poll, Waker};
    let len = source.rest.len();
    let mut reader = saxifrage::AsyncReader::with_options(source, options.clone());
    collect(calls, len, |call| {
        loop {
            let future = async { make!(call, reader, reader.next_event().await, Some, await) };
            let polled = std::pin::pin!(future).poll(&mut Context::from_waker(Waker::noop()));
            if let Poll::Ready(result) = polled {
                return Seen::new(result, reader.context());
            }
        }
    })
}

/// What a `Parser` gives, once every other front end has given the same at every chunk size.
#[track_caller]
pub fn run(options: &Options, xml: &[u8], calls: &[Call]) -> Vec<Seen> {
    let expected = by_parser(options, xml, calls);
    for size in CHUNK_SIZES {
        let source = |kind| Halting::new(xml, size, kind);
        let others = [
            ("interrupted Reader", by_reader(options, source(io::ErrorKind::Interrupted), calls)),
            ("blocked Reader", by_reader(options, source(io::ErrorKind::WouldBlock), calls)),
            ("Feeder", by_feeder(options, xml, size, calls)),
            #[cfg(feature = "tokio")]
            ("cancelled AsyncReader", by_async_reader(options, source(io::ErrorKind::WouldBlock), calls)),
        ];
        for (front_end, seen) in others {
            for at in 0..seen.len().max(expected.len()) {
                let xml = xml.escape_ascii();
                assert_eq!(
                    seen.get(at),
                    expected.get(at),
                    "result {at} of the {front_end} in chunks of {size}: {xml}"
                );
            }
        }
    }
    expected
}
