//! The sliding buffer that the streaming front ends share.

use bumpalo::Bump;

use crate::document::{Context, Document, Goal, Keeper, Step, Text, Token};
use crate::error::Result;
use crate::event::{AttributeSpan, Event};
use crate::input::Decoder;
use crate::limits::KEPT_CAPACITY;
use crate::options::Options;

pub(super) struct Stream {
    pub document: Box<Document>,
    decoder: Decoder,
    text: String,
    arena: Bump,
}

/// Events last only until the next call, so nothing is copied.
impl<'a> Keeper<'a, 'a> for &'a Stream {
    #[inline(always)]
    fn arena(self) -> &'a Bump {
        &self.arena
    }

    #[inline(always)]
    fn text(self, text: &'a str) -> &'a str {
        text
    }

    #[inline(always)]
    fn spans(self, spans: &'a [AttributeSpan]) -> &'a [AttributeSpan] {
        spans
    }

    #[inline(always)]
    fn uri(self, slot: usize) -> Option<&'a str> {
        self.document.uri(slot)
    }
}

impl Stream {
    pub(super) fn new(options: Options) -> Self {
        let decoder = Decoder::new(&options);
        Self { decoder, document: Document::new(options), text: String::new(), arena: Bump::new() }
    }

    pub(super) fn reset(&mut self) {
        self.document.reset();
        self.decoder.reset();
        self.text.clear();
        self.text.shrink_to(KEPT_CAPACITY);
    }

    /// Appends a chunk, which ends the input if `last`.
    pub(super) fn push(&mut self, bytes: &[u8], last: bool) {
        if self.document.is_done() {
            return;
        }
        self.make_room(bytes.len());
        self.decoder.decode(bytes, last, &mut self.text, self.document.tracker());
    }

    /// Drops text that is needed no more, before about `coming` bytes are appended.
    #[inline]
    fn make_room(&mut self, coming: usize) {
        // Moving no more than is dropped keeps the cost linear while a long token grows.
        let spent = self.document.spent(&self.text);
        if spent > 0 && spent >= self.text.len() - spent {
            self.document.slide(&self.text, spent);
            self.text.drain(..spent);
            let needed = self.text.len() + coming;
            if self.text.capacity() > KEPT_CAPACITY.max(8 * needed) {
                self.text.shrink_to(2 * needed);
            }
        }
    }

    pub(super) fn push_text(&mut self, text: &str) {
        let text = self.decoder.begin_text(text, self.document.tracker());
        self.push(text.as_bytes(), false);
    }

    #[inline(always)]
    pub(super) fn quick(&mut self) -> Token {
        self.document.quick(&self.text)
    }

    #[inline(always)]
    pub(super) fn pursue(&mut self, goal: Goal<'_>) -> Result<Step> {
        if self.arena.allocated_bytes() > KEPT_CAPACITY {
            self.arena = Bump::new();
        }
        self.arena.reset();
        self.document.pursue(goal, Text { text: &self.text, ended: self.decoder.has_ended() })
    }

    /// The event of `token`, which for `Other` is the one that [`pursue`](Self::pursue) reached.
    #[inline(always)]
    pub(super) fn lend(&self, token: Token) -> (Event<'_>, Context<'_>) {
        let event = match token {
            Token::Other => *self.event(),
            token => self.document.quick_event(token, &self.text, self),
        };
        (event, self.context())
    }

    /// By reference, so that the quick path's events can stay in registers.
    #[inline(never)]
    pub(super) fn event(&self) -> &Event<'_> {
        self.arena.alloc_with(|| self.document.event(&self.text, self))
    }

    pub(super) fn collected(&self) -> &str {
        self.document.collected(&self.text, self)
    }

    #[inline(always)]
    pub(super) fn context(&self) -> Context<'_> {
        self.document.context(&self.text)
    }

    /// Takes the outcome of one read into `chunk`.
    pub(super) fn accept(&mut self, chunk: &mut Chunk, read: std::io::Result<usize>) -> Result<()> {
        match read {
            Ok(len) => {
                self.push(chunk.take(len), len == 0);
                Ok(())
            }
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => Ok(()),
            Err(error) => Err(self.fail(error)),
        }
    }

    pub(super) fn fail(&mut self, cause: std::io::Error) -> crate::Error {
        self.document.read_failed(&self.text, cause)
    }
}

/// For a stream whose text is decoded elsewhere.
#[cfg(feature = "parallel")]
impl Stream {
    pub(super) fn from_parts(document: Box<Document>, text: String, options: &Options) -> Self {
        Self { document, decoder: Decoder::new(options), text, arena: Bump::new() }
    }

    pub(super) fn into_parts(self) -> (Box<Document>, String) {
        (self.document, self.text)
    }

    /// Appends text that `tracker` describes, and that ends the input if `last`.
    pub(super) fn push_decoded(&mut self, text: &str, tracker: crate::input::Tracker, last: bool) {
        self.make_room(text.len());
        match self.document.tracker() {
            own if own.stream_offset(self.text.len()) == 0 => *own = tracker,
            own => own.append(tracker),
        }
        self.text.push_str(text);
        if last {
            self.decoder.end();
        }
    }

    pub(super) fn checkpoint(&self) -> Option<crate::document::Checkpoint> {
        self.document.checkpoint(&self.text)
    }
}

/// What a source reads into. It grows with what has been read, as fresh memory costs a short input
/// more than further reads do.
pub(super) struct Chunk {
    bytes: Vec<u8>,
    pub size: usize,
    /// The bytes of the reads that have filled it.
    filled: usize,
}

impl Chunk {
    pub(super) fn new() -> Self {
        Self { bytes: Vec::new(), size: 64 << 10, filled: 0 }
    }

    pub(super) fn room(&mut self) -> &mut [u8] {
        let wanted = match self.filled {
            0 => 2 << 10,
            1..0x10_0000 => 32 << 10,
            more => more,
        };
        self.bytes.resize(wanted.min(self.size.max(1)), 0);
        &mut self.bytes
    }

    /// What a read of `len` bytes has put in the [`room`](Self::room).
    pub(super) fn take(&mut self, len: usize) -> &[u8] {
        self.filled = self.filled.saturating_add(if len == self.bytes.len() { len } else { 0 });
        &self.bytes[..len]
    }
}
