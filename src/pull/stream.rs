//! The sliding buffer that the streaming front ends share.

use bumpalo::Bump;

use crate::document::{Context, Document, Goal, Lender, Progress, Rewind, Seek, Step, Text, Token};
use crate::error::Result;
use crate::event::{Event, StartTag};
use crate::input::Decoder;
use crate::limits::KEPT_CAPACITY;
use crate::options::Options;

pub(crate) struct Stream {
    pub document: Box<Document>,
    decoder: Decoder,
    text: String,
    arena: Bump,
    seek: Seek,
    /// The offset in the decoded stream from which the record layer needs the text.
    pub held: Option<u64>,
}

impl Stream {
    #[inline(always)]
    pub(crate) fn new(options: Options) -> Self {
        let document = Document::new(options);
        let decoder = Decoder::new(document.options());
        Self { decoder, document, text: String::new(), arena: Bump::new(), seek: Seek::default(), held: None }
    }

    pub(crate) fn from_parts(document: Box<Document>, text: String, options: &Options) -> Self {
        Self {
            document,
            decoder: Decoder::new(options),
            text,
            arena: Bump::new(),
            seek: Seek::default(),
            held: None,
        }
    }

    /// Goes on with other text and another decoder. The document has to be told.
    pub(crate) fn replace_text(&mut self, text: &str, decoder: Decoder) {
        text.clone_into(&mut self.text);
        (self.decoder, self.held) = (decoder, None);
    }

    pub(crate) fn reset(&mut self) {
        self.document.reset();
        self.decoder.reset();
        self.seek.reset();
        self.held = None;
        self.text.clear();
        self.text.shrink_to(KEPT_CAPACITY);
    }

    /// Makes the input begin in the encoding that `earlier` has come to, unless it names its own.
    pub(crate) fn decode_after(&mut self, earlier: &Self) {
        self.decoder.follow(&earlier.decoder);
    }

    /// Appends a chunk, which ends the input if `last`.
    pub(crate) fn push(&mut self, bytes: &[u8], last: bool) {
        if self.document.is_done() && !self.document.controls().for_callbacks {
            return;
        }
        if !bytes.is_empty() {
            self.make_room(bytes.len());
        }
        self.decoder.decode(bytes, last, &mut self.text, self.document.tracker());
    }

    /// Drops text that is needed no more, before about `coming` bytes are appended.
    #[inline]
    fn make_room(&mut self, coming: usize) {
        // Moving no more than is dropped keeps the cost linear while a long token grows.
        let spent = self.document.spent(&self.text, self.seek.held().or(self.held));
        if spent > 0 && spent >= self.text.len() - spent {
            self.document.slide(&self.text, spent);
            self.text.drain(..spent);
            let needed = self.text.len() + coming;
            if self.text.capacity() > KEPT_CAPACITY.max(8 * needed) {
                self.text.shrink_to(2 * needed);
            }
        }
    }

    /// See [`Decoder::rest_watcher`].
    pub(crate) fn rest_watcher(&mut self) -> bool {
        self.decoder.rest_watcher(Progress(&self.document).tracker())
    }

    /// Decodes the text from the document's cursor on again, which is at the start of a token.
    pub(crate) fn wake_watcher(&mut self) {
        let at = Progress(&self.document).cursor();
        Rewind(&mut self.document).drop_window();
        self.decoder.wake_watcher(&mut self.text, at, self.document.tracker());
    }

    pub(crate) fn push_text(&mut self, text: &str) {
        let text = self.decoder.begin_text(text, self.document.tracker());
        self.push(text.as_bytes(), false);
    }

    #[inline(always)]
    pub(crate) fn next_fast(&mut self) -> Token {
        self.document.next_fast(&self.text)
    }

    #[inline(always)]
    pub(crate) fn read_to(&mut self, goal: Goal<'_>) -> Result<Step> {
        if self.arena.allocated_bytes() > KEPT_CAPACITY {
            self.arena = Bump::new();
        }
        self.arena.reset();
        self.seek.read_to(
            &mut self.document,
            goal,
            Text { text: &self.text, ended: self.decoder.has_ended() },
        )
    }

    /// The event of `token`, which for `Other` is the one that [`read_to`](Self::read_to) reached.
    #[inline(always)]
    pub(crate) fn lend(&self, token: Token) -> (Event<'_>, Context<'_>) {
        let event = match token {
            Token::Other => *self.event_in(&mut Event::DoctypeEnd),
            token => self.document.fast_event(token, &self.text, self.lender()),
        };
        (event, self.context())
    }

    /// By reference, so that the fast path's events can stay in registers.
    #[inline(never)]
    fn event_in<'a, 's>(&'a self, slot: &'s mut Event<'a>) -> &'s Event<'a> {
        self.document.put_event(slot, &self.text, self.lender());
        slot
    }

    #[inline]
    pub(crate) fn event(&self) -> Event<'_> {
        *self.event_in(&mut Event::DoctypeEnd)
    }

    #[inline]
    fn lender(&self) -> Lender<'_> {
        Lender { document: &self.document, arena: &self.arena }
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// For a caller that drives the document itself.
    pub(crate) fn parts(&mut self) -> (&mut Document, Text<'_>) {
        (&mut self.document, Text { text: &self.text, ended: self.decoder.has_ended() })
    }

    /// The tag that a search has reached, if it is `found`.
    pub(crate) fn start_tag(&self, found: bool) -> Option<StartTag<'_>> {
        found.then(|| self.event().start_tag())?
    }

    pub(crate) fn collected(&self) -> &str {
        self.seek.collected(&self.document, &self.text, self.lender())
    }

    #[inline]
    pub(crate) fn context(&self) -> Context<'_> {
        Context::new(&self.document, &self.text)
    }

    pub(super) fn charge(&mut self, bytes: usize) -> Result<()> {
        crate::document::nested::charge(&mut self.document, &self.text, bytes)
    }

    pub(crate) fn fail(&mut self, cause: std::io::Error) -> crate::Error {
        self.document.read_failed(&self.text, cause)
    }
}

/// For a stream whose text is decoded elsewhere.
#[cfg(feature = "parallel")]
impl Stream {
    pub(crate) fn into_parts(self) -> (Box<Document>, String) {
        (self.document, self.text)
    }

    /// Appends text that `tracker` describes, and that ends the input if `last`.
    pub(crate) fn push_decoded(&mut self, text: &str, tracker: crate::input::Tracker, last: bool) {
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

    pub(crate) fn checkpoint(&self) -> Option<crate::document::Checkpoint> {
        crate::document::Checkpoint::of(&self.document, &self.text)
    }
}
