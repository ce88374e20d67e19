//! Decoding a stream chunk by chunk, to the same text wherever the chunks are cut.

use bumpalo::Bump;

use super::detect::Detector;
#[cfg(feature = "encodings")]
use super::legacy;
use super::sink::{OnFlaw, Sink, windows_1252};
use super::transcode::{self, ByteTable, Progress, Stage, Stop};
use super::{Detected, Encoding, Evidence, FlawKind, Label, Tracker, utf16};
use crate::options::Options;

/// The most capacity that is kept for the next document's first bytes.
const KEPT_HEAD: usize = 16 << 10;

enum Codec {
    Utf8,
    Ascii,
    SingleByte(Box<ByteTable>, Box<Stage>),
    Utf16 {
        big_endian: bool,
        stage: Box<Stage>,
    },
    Utf32 {
        big_endian: bool,
    },
    #[cfg(feature = "encodings")]
    MultiByte(&'static encoding_rs::Encoding),
    #[cfg(feature = "encodings")]
    Escaped(legacy::Escaped),
}

impl Codec {
    fn new(encoding: Encoding, on_flaw: OnFlaw) -> Self {
        match encoding {
            Encoding::Utf8 => Self::Utf8,
            Encoding::Ascii => Self::Ascii,
            Encoding::Latin1 => {
                let meant = |byte, c| on_flaw != OnFlaw::Guess || windows_1252(byte) == c;
                let table = ByteTable::new(|byte| Some(char::from(byte)).filter(|&c| meant(byte, c)));
                Self::SingleByte(table, Stage::new())
            }
            Encoding::Utf16 { big_endian } => Self::Utf16 { big_endian, stage: Stage::new() },
            Encoding::Utf32 { big_endian } => Self::Utf32 { big_endian },
            #[cfg(feature = "encodings")]
            Encoding::SingleByte { table, c1 } => {
                Self::SingleByte(legacy::byte_table(table, c1), Stage::new())
            }
            #[cfg(feature = "encodings")]
            Encoding::MultiByte(table) if table.is_ascii_compatible() => Self::MultiByte(table),
            #[cfg(feature = "encodings")]
            Encoding::MultiByte(table) => Self::Escaped(legacy::Escaped::new(table)),
        }
    }

    #[cfg_attr(not(feature = "encodings"), expect(unused_variables))]
    fn step(&mut self, bytes: &[u8], last: bool, sink: &mut Sink<'_>) -> Progress {
        match self {
            Self::Utf8 => transcode::utf8(bytes, sink.text),
            Self::Ascii => transcode::ascii(bytes, sink.text),
            Self::SingleByte(table, stage) => transcode::single_byte(table, stage, bytes, sink.text),
            Self::Utf16 { big_endian: true, stage } => utf16::decode::<true>(stage, bytes, sink.text),
            Self::Utf16 { big_endian: false, stage } => utf16::decode::<false>(stage, bytes, sink.text),
            Self::Utf32 { big_endian } => transcode::utf32(*big_endian, bytes, sink.text),
            #[cfg(feature = "encodings")]
            Self::MultiByte(table) => legacy::multi_byte(table, bytes, last, sink),
            #[cfg(feature = "encodings")]
            Self::Escaped(decoder) => decoder.decode(bytes[0], sink),
        }
    }

    /// Decodes all but an unfinished last character, and returns how many bytes that took.
    fn decode(&mut self, bytes: &[u8], last: bool, sink: &mut Sink<'_>) -> usize {
        let mut rest = bytes;
        while !rest.is_empty() && !sink.halted {
            let (read, stop) = self.step(rest, last, sink);
            rest = &rest[read..];
            let (kind, len) = match stop {
                None => continue,
                Some(Stop::Incomplete) if last => (FlawKind::Cut, rest.len()),
                Some(Stop::Incomplete) => break,
                Some(Stop::Flaw(..)) if matches!(self, Self::Ascii) && sink.on_flaw == OnFlaw::Guess => {
                    sink.note(FlawKind::NotAscii, rest[0]);
                    *self = Self::Utf8;
                    continue;
                }
                Some(Stop::Flaw(kind, len)) => (kind, len),
            };
            sink.flaw(kind, rest[0], len);
            rest = &rest[len..];
        }
        if sink.halted { bytes.len() } else { bytes.len() - rest.len() }
    }
}

/// Turns the bytes of one document or external entity into text.
pub(crate) struct Decoder {
    detector: Detector,
    on_flaw: OnFlaw,
    codec: Option<(Encoding, Codec)>,
    /// The last document's codec, if it has memory worth keeping and no state.
    spare: Option<(Encoding, Codec)>,
    /// The text of one chunk of a whole input, on its way to the arena.
    piece: String,
    /// The first bytes, until the encoding is known.
    head: Vec<u8>,
    /// The bytes of an unfinished character.
    held: Vec<u8>,
    ended: bool,
}

impl Decoder {
    /// A decoder for a document. An unknown label in `options` is the parser's to report.
    pub(crate) fn new(options: &Options) -> Self {
        let mut decoder = Self::for_entity(
            options.encoding.as_deref().and_then(|label| Label::parse(label.as_bytes())),
            options.lenient,
        );
        decoder.detector.skip_blanks = options.lenient || options.fragments;
        decoder.detector.skip_junk = options.lenient && !options.fragments;
        if options.recover.is_some() && !options.lenient {
            decoder.on_flaw = OnFlaw::Mark;
        }
        decoder
    }

    pub(crate) fn for_entity(forced: Option<Label>, lenient: bool) -> Self {
        let on_flaw = if lenient { OnFlaw::Guess } else { OnFlaw::Halt };
        let detector = Detector { forced, ..Detector::default() };
        let (codec, spare, piece, head, held) = Default::default();
        Self { detector, on_flaw, codec, spare, piece, head, held, ended: false }
    }

    /// Starts over, keeping the memory.
    pub(crate) fn reset(&mut self) {
        self.head.clear();
        self.held.clear();
        (self.detector.searched, self.ended) = (0, false);
        if let codec @ Some((_, Codec::SingleByte(..) | Codec::Utf16 { .. })) = self.codec.take() {
            self.spare = codec;
        }
    }

    /// Whether all text has been given.
    #[inline]
    pub(crate) fn has_ended(&self) -> bool {
        self.ended
    }

    /// Takes all text as given, where another decoder gives it.
    #[cfg(feature = "parallel")]
    pub(crate) fn end(&mut self) {
        self.ended = true;
    }

    /// Takes the encoding as known.
    fn begin(&mut self, detected: Detected, tracker: &mut Tracker) {
        tracker.begin(detected);
        let spare = self.spare.take_if(|spare| spare.0 == detected.encoding);
        self.codec = spare.or_else(|| Some((detected.encoding, Codec::new(detected.encoding, self.on_flaw))));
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
        let body = &bytes[detected.bom_len..];
        self.begin(detected, tracker);
        if (detected.encoding == Encoding::Utf8 || (detected.encoding == Encoding::Ascii && body.is_ascii()))
            && let Ok(text) = simdutf8::basic::from_utf8(body)
        {
            return text;
        }
        let unit = detected.encoding.usual_len(" ") as usize;
        let mut whole =
            bumpalo::collections::String::with_capacity_in((body.len() + body.len() / 16) / unit, arena);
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
    pub(crate) fn decode(&mut self, bytes: &[u8], last: bool, text: &mut String, tracker: &mut Tracker) {
        if self.ended {
            return;
        }
        if self.codec.is_some() {
            return self.decode_body(bytes, last, text, tracker);
        }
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

    fn decode_body(&mut self, mut bytes: &[u8], last: bool, text: &mut String, tracker: &mut Tracker) {
        let Some((_, codec)) = &mut self.codec else { return };
        let mut sink = Sink { text, tracker, on_flaw: self.on_flaw, halted: false };
        // An unfinished character is completed byte by byte, so that the chunk is not copied.
        while let (false, Some((&byte, rest))) = (self.held.is_empty(), bytes.split_first()) {
            self.held.push(byte);
            let read = codec.decode(&self.held, false, &mut sink);
            self.held.drain(..read);
            bytes = rest;
        }
        if self.held.is_empty() {
            let read = codec.decode(bytes, last, &mut sink);
            self.held.extend_from_slice(&bytes[read..]);
        } else if last {
            codec.decode(&self.held, true, &mut sink);
        }
        #[cfg(feature = "encodings")]
        if let (Codec::Escaped(decoder), true) = (codec, last && !sink.halted) {
            decoder.finish(&mut sink);
        }
        self.ended = last || sink.halted;
    }
}
