//! Decoding a stream chunk by chunk, to the same text wherever the chunks are cut.

use std::sync::Arc;

use bumpalo::Bump;

use super::codec::Codec;
use super::detect::Detector;
use super::mend::Mender;
use super::sink::{OnFlaw, Sink};
use super::switch::{LEAD_REACH, Watcher};
use super::{Detected, Encoding, Evidence, Label, Tracker, transcode};
use crate::options::Options;

/// The most capacity that is kept for the next document's first bytes.
const KEPT_HEAD: usize = 16 << 10;

/// How many bytes of a chunk at a time join those that were held back.
const JOINED: usize = 64;

/// Turns the bytes of one document or external entity into text.
pub(crate) struct Decoder {
    detector: Detector,
    on_flaw: OnFlaw,
    fragments: bool,
    /// Whether the encoding may change after the start, as it cannot in an external entity.
    is_document: bool,
    watcher: Option<Watcher>,
    byte_table: Option<Arc<[Option<char>; 128]>>,
    /// What an earlier input has left to this one.
    inherited: Option<Encoding>,
    codec: Option<(Encoding, Codec)>,
    /// An earlier codec that can be used again.
    spare: Option<(Encoding, Codec)>,
    /// The text of one chunk of a whole input, on its way to the arena.
    piece: String,
    /// The first bytes, until the encoding is known.
    head: Vec<u8>,
    /// The bytes of an unfinished character, and those whose encoding is not yet certain.
    held: Vec<u8>,
    /// How many of those are decoded already, and held only for the watcher.
    given: usize,
    ended: bool,
    /// While the watcher rests, bytes that are no UTF-8 have come. They are held, and the text ends in U+0000.
    is_stalled: bool,
}

impl Decoder {
    /// A decoder for a document. An unknown label in `options` is the parser's to report.
    #[inline(always)]
    pub(crate) fn new(options: &Options) -> Self {
        let mut decoder = Self::for_entity(
            options.encoding.as_deref().and_then(|label| Label::parse(label.as_bytes())),
            options.lenient,
        );
        (decoder.fragments, decoder.is_document) = (options.fragments, true);
        decoder.byte_table = options.byte_table.clone();
        let goes_on = options.lenient || options.recover.is_some();
        decoder.detector.skip_blanks = goes_on || options.fragments;
        decoder.detector.skip_junk = goes_on && !options.fragments;
        if goes_on && !options.lenient {
            (decoder.on_flaw, decoder.detector.junk_is_fault) = (OnFlaw::Mark, true);
        }
        decoder
    }

    /// A decoder for the middle of a document, whose encoding is known.
    pub(crate) fn resume(options: &Options, detected: Detected, tracker: &mut Tracker) -> Self {
        let mut decoder = Self::new(options);
        decoder.begin(detected, tracker);
        decoder
    }

    #[inline(always)]
    pub(crate) fn for_entity(forced: Option<Label>, lenient: bool) -> Self {
        let on_flaw = if lenient { OnFlaw::Guess } else { OnFlaw::Halt };
        let detector = Detector { forced, ..Detector::default() };
        Self {
            detector,
            on_flaw,
            fragments: false,
            is_document: false,
            watcher: None,
            byte_table: None,
            inherited: None,
            codec: None,
            spare: None,
            piece: String::new(),
            head: Vec::new(),
            held: Vec::new(),
            given: 0,
            ended: false,
            is_stalled: false,
        }
    }

    /// Starts over, keeping the memory.
    pub(crate) fn reset(&mut self) {
        self.head.clear();
        self.held.clear();
        (self.given, self.is_stalled) = (0, false);
        (self.detector.searched, self.detector.junk_searched, self.ended) = (0, 0, false);
        self.spare = self.codec.take().filter(|codec| codec.1.is_reusable()).or(self.spare.take());
    }

    /// Whether all text has been given, or all that there is until the watcher is woken.
    pub(crate) fn has_ended(&self) -> bool {
        self.ended || self.is_stalled
    }

    /// Stops the search for a change of encoding, if nothing has come of it and the text is the
    /// input's own bytes. Tells whether it has. From then on the caller has to notice the need for it.
    pub(crate) fn rest_watcher(&mut self, tracker: &Tracker) -> bool {
        let may_rest =
            !self.ended && tracker.is_verbatim() && self.watcher.as_ref().is_some_and(Watcher::is_fresh);
        if may_rest {
            (self.watcher, self.codec) = (None, Some((Encoding::Utf8, Codec::SoundUtf8)));
        }
        may_rest
    }

    /// Decodes `text` from `at` on again, and what has been held, with a new watcher.
    pub(crate) fn wake_watcher(&mut self, text: &mut String, at: usize, tracker: &mut Tracker) {
        let (lead, end) =
            (at.min(LEAD_REACH), text.len() - usize::from(std::mem::take(&mut self.is_stalled)));
        let bytes = [&text.as_bytes()[at - lead..end], &std::mem::take(&mut self.held)].concat();
        text.truncate(at);
        tracker.truncate(at);
        (self.watcher, self.given) = (Some(Watcher::after_lead(lead, self.on_flaw)), lead);
        self.codec = Some((Encoding::Utf8, Codec::MendedUtf8(Mender::after(text.as_bytes()))));
        self.decode_rest(&bytes, self.ended, text, tracker);
    }

    /// Takes all text as given, where another decoder gives it.
    #[cfg(feature = "parallel")]
    pub(crate) fn end(&mut self) {
        self.ended = true;
    }

    /// Goes on in the encoding of `earlier`, unless a BOM or the watcher finds another.
    pub(crate) fn follow(&mut self, earlier: &Self) {
        self.inherited = earlier.codec.as_ref().map(|codec| codec.0).or(earlier.inherited);
        self.inherited.take_if(|encoding| *encoding == Encoding::Ascii);
        self.watcher.clone_from(&earlier.watcher);
    }

    /// Takes the encoding as known.
    #[inline(always)]
    fn begin(&mut self, detected: Detected, tracker: &mut Tracker) {
        let is_plain = self.on_flaw != OnFlaw::Guess && !self.fragments && self.inherited.is_none();
        if is_plain && detected.encoding == Encoding::Utf8 {
            tracker.begin(detected);
            self.codec.get_or_insert((Encoding::Utf8, Codec::Utf8));
        } else {
            self.begin_otherwise(detected, tracker);
        }
    }

    fn begin_otherwise(&mut self, mut detected: Detected, tracker: &mut Tracker) {
        let earlier = self.watcher.take();
        let inherited = self.inherited.take().filter(|_| detected.bom_len == 0);
        detected.encoding = inherited.unwrap_or(detected.encoding);
        tracker.begin(detected);
        self.watcher = self.watcher_from(detected);
        if let (Some(table), Encoding::Latin1) = (&self.byte_table, detected.encoding) {
            self.spare = Some((Encoding::Latin1, Codec::from_table(table)));
        }
        if let (Some(watcher), Some(earlier), Some(_)) = (&mut self.watcher, earlier, inherited) {
            watcher.follow(earlier);
        }
        self.switch_to(detected.encoding);
    }

    #[inline]
    fn watcher_from(&self, detected: Detected) -> Option<Watcher> {
        let lenient = self.on_flaw == OnFlaw::Guess;
        let may_lose_step = self.on_flaw == OnFlaw::Mark && !detected.encoding.extends_ascii();
        let may_switch = self.is_document
            && (self.fragments || lenient || may_lose_step)
            && detected.evidence != Evidence::Caller;
        may_switch.then(|| Watcher::new(detected, self.fragments, self.on_flaw))
    }

    fn switch_to(&mut self, encoding: Encoding) {
        let spare = self.spare.take_if(|spare| spare.0 == encoding);
        let codec = spare.unwrap_or_else(|| (encoding, Codec::new(encoding, self.on_flaw)));
        if let Some(earlier) = self.codec.replace(codec).filter(|codec| codec.1.is_reusable()) {
            self.spare = Some(earlier);
        }
    }

    /// Takes the input as already decoded if `text` is its start, and gives that without a BOM.
    pub(crate) fn begin_text<'a>(&mut self, text: &'a str, tracker: &mut Tracker) -> &'a str {
        if self.codec.is_some() || !self.head.is_empty() || text.is_empty() {
            return text;
        }
        let mut detected = Detected::new(Encoding::Utf8, Evidence::Caller);
        if self.detector.skip_junk {
            let seen = Detector { forced: Some(Label::Exact(Encoding::Utf8)), ..self.detector }
                .detect(text.as_bytes(), true);
            detected.declaration_after_junk = seen.is_some_and(|seen| seen.declaration_after_junk);
        }
        let body = text.strip_prefix('\u{FEFF}').unwrap_or(text);
        detected.bom_len = text.len() - body.len();
        self.begin(detected, tracker);
        body
    }

    /// The text of a whole input: a slice of it if possible, and else in the arena.
    pub(crate) fn decode_whole<'a>(
        &mut self,
        bytes: &'a [u8],
        arena: &'a Bump,
        tracker: &mut Tracker,
    ) -> &'a str {
        const CHUNK: usize = 16 << 10;
        let Some(detected) = self.detector.detect(bytes, true) else { return "" };
        let mut body = &bytes[detected.bom_len..];
        self.begin(detected, tracker);
        if (detected.encoding == Encoding::Utf8 || (detected.encoding == Encoding::Ascii && body.is_ascii()))
            && let Ok(text) = simdutf8::basic::from_utf8(body)
            && self.watcher_from(detected).is_none_or(|mut watcher| watcher.next(body, true).1.is_none())
        {
            return text;
        }
        let unit = detected.encoding.unit_len();
        let mut whole =
            bumpalo::collections::String::with_capacity_in((body.len() + body.len() / 16) / unit, arena);
        // Up to the first flaw, staged text can go straight to the arena.
        while let (Some((_, codec)), None) = (&mut self.codec, &self.watcher)
            && let (text, (read @ 1.., _)) = codec.stage(body)
        {
            whole.push_str(text);
            body = &body[read..];
        }
        let mut piece = std::mem::take(&mut self.piece);
        for (chunk, last) in body.chunks(CHUNK).map(|chunk| (chunk, false)).chain([(&[][..], true)]) {
            // To the tracker, each piece is a buffer that begins where the whole ends.
            tracker.rebase(whole.len());
            self.decode(chunk, last, &mut piece, tracker);
            whole.push_str(&piece);
            piece.clear();
        }
        self.piece = piece;
        tracker.rebase(0);
        whole.into_bump_str()
    }

    /// Appends the text of the next chunk, which ends the input if `last`.
    #[inline]
    pub(crate) fn decode(&mut self, bytes: &[u8], last: bool, text: &mut String, tracker: &mut Tracker) {
        match self.codec {
            _ if self.ended => {}
            None => self.decode_head(bytes, last, text, tracker),
            Some(_) => self.decode_body(bytes, last, text, tracker),
        }
    }

    fn decode_head(&mut self, bytes: &[u8], last: bool, text: &mut String, tracker: &mut Tracker) {
        let mut head = std::mem::take(&mut self.head);
        if !head.is_empty() {
            head.extend_from_slice(bytes);
        }
        let all = if head.is_empty() { bytes } else { &head };
        match self.detector.detect(all, last) {
            Some(detected) => {
                self.begin(detected, tracker);
                self.decode_body(&all[detected.bom_len..], last, text, tracker);
                head.clear();
                head.shrink_to(KEPT_HEAD);
            }
            None if head.is_empty() => head.extend_from_slice(bytes),
            None => {}
        }
        self.head = head;
    }

    #[inline(always)]
    fn decode_body(&mut self, mut bytes: &[u8], last: bool, text: &mut String, tracker: &mut Tracker) {
        // A short input in UTF-8 is one step, and its end none.
        if let (Some((_, Codec::Utf8)), None, []) = (&self.codec, &self.watcher, &self.held[..]) {
            if !bytes.is_empty() {
                bytes = &bytes[transcode::utf8(bytes, text).0..];
            }
            if bytes.is_empty() {
                return self.ended = last;
            }
        }
        self.decode_rest(bytes, last, text, tracker);
    }

    fn decode_rest(&mut self, mut bytes: &[u8], last: bool, text: &mut String, tracker: &mut Tracker) {
        let mut sink = Sink { text, tracker, on_flaw: self.on_flaw, halted: false };
        let mut held = std::mem::take(&mut self.held);
        // What was held back is completed a little at a time, so that the chunk is not copied.
        while !held.is_empty() && !bytes.is_empty() {
            let joined = bytes.len().min(JOINED.max(held.len()));
            held.extend_from_slice(&bytes[..joined]);
            let read = self.decode_some(&held, false, &mut sink);
            let left = held.len() - read;
            held.drain(..if left <= joined { held.len() } else { read });
            bytes = &bytes[if left <= joined { joined - left } else { joined }..];
        }
        if held.is_empty() {
            let read = self.decode_some(bytes, last, &mut sink);
            held.extend_from_slice(&bytes[read..]);
        } else if last {
            let read = self.decode_some(&held, true, &mut sink);
            held.drain(..read);
        }
        if let (Some((_, Codec::SoundUtf8)), false) = (&self.codec, self.is_stalled)
            && let Err(flaw) = std::str::from_utf8(&held)
            && (last || flaw.error_len().is_some())
        {
            self.is_stalled = true;
            sink.text.push('\0');
        }
        (self.held, self.ended) = (held, last || sink.halted);
    }

    /// Decodes all that later bytes cannot change, and returns how many bytes that is.
    fn decode_some(&mut self, bytes: &[u8], last: bool, sink: &mut Sink<'_>) -> usize {
        let mut rest = bytes;
        while let (Some((_, codec)), false) = (&mut self.codec, sink.halted) {
            let Some(watcher) = &mut self.watcher else { return codec.decode(rest, last, sink) };
            let (len, switch) = watcher.next(rest, last);
            let certain =
                if switch.is_none() && watcher.ends_in_plain_bracket(rest) { rest.len() } else { len };
            let fresh = &rest[self.given..certain.max(self.given)];
            let decoded = self.given + codec.decode(fresh, last || switch.is_some(), sink);
            let read = decoded.min(len);
            self.given = decoded - read;
            watcher.consume(rest, read);
            rest = &rest[read..];
            match switch {
                _ if sink.halted => {}
                None => return bytes.len() - rest.len(),
                Some(switch) => {
                    sink.tracker.switch(sink.text.len(), switch.encoding, switch.evidence);
                    switch.flaw.into_iter().for_each(|kind| sink.note(kind, rest[0]));
                    self.switch_to(switch.encoding);
                }
            }
        }
        bytes.len()
    }
}
