//! The decoder of one encoding.

#[cfg(feature = "encodings")]
use super::legacy;
use super::mend::Mender;
use super::sink::{OnFlaw, Sink};
use super::stage::Stage;
use super::transcode::{self, ByteTable, Progress, Stop};
use super::{Encoding, FlawKind, utf16, windows_1252};

pub(super) enum Codec {
    Utf8,
    /// It stops before a flaw, and leaves that to another.
    SoundUtf8,
    MendedUtf8(Mender),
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
    Escaped(Box<legacy::Escaped>),
}

impl Codec {
    /// ASCII, and these characters from 0x80 on.
    pub(super) fn from_table(high: &[Option<char>; 128]) -> Self {
        Self::SingleByte(ByteTable::new(|byte| high[usize::from(byte & 0x7F)]), Stage::new())
    }

    pub(super) fn new(encoding: Encoding, on_flaw: OnFlaw) -> Self {
        match encoding {
            Encoding::Utf8 if on_flaw == OnFlaw::Guess => Self::MendedUtf8(Mender::default()),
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
            Encoding::SingleByte(page) => {
                Self::SingleByte(ByteTable::new(|byte| page.char_of(byte)), Stage::new())
            }
            #[cfg(feature = "encodings")]
            Encoding::MultiByte(table) if table.is_ascii_compatible() => Self::MultiByte(table),
            #[cfg(feature = "encodings")]
            Encoding::MultiByte(table) => Self::Escaped(Box::new(legacy::Escaped::new(table))),
        }
    }

    /// Whether it has memory worth keeping, and no state.
    pub(super) fn is_reusable(&self) -> bool {
        matches!(self, Self::SingleByte(..) | Self::Utf16 { .. })
    }

    /// The text of the first few kilobytes, up to a flaw. It is empty for a codec without a stage.
    pub(super) fn stage(&mut self, bytes: &[u8]) -> (&str, Progress) {
        match self {
            Self::SingleByte(table, stage) => transcode::single_byte(table, stage, bytes),
            Self::Utf16 { big_endian: true, stage } => utf16::decode::<true>(stage, bytes),
            Self::Utf16 { big_endian: false, stage } => utf16::decode::<false>(stage, bytes),
            _ => ("", (0, None)),
        }
    }

    fn step(&mut self, bytes: &[u8], last: bool, sink: &mut Sink<'_>) -> Progress {
        match self {
            Self::Utf8 | Self::SoundUtf8 => transcode::utf8(bytes, sink.text),
            Self::MendedUtf8(mender) => mender.step(bytes, last, sink),
            Self::Ascii => transcode::ascii(bytes, sink.text),
            Self::SingleByte(..) | Self::Utf16 { .. } => {
                let (text, progress) = self.stage(bytes);
                sink.tracker.measure(sink.text.len(), text.len(), progress.0);
                sink.text.push_str(text);
                progress
            }
            Self::Utf32 { big_endian } => transcode::utf32(*big_endian, bytes, sink.text),
            #[cfg(feature = "encodings")]
            Self::MultiByte(table) => legacy::multi_byte(table, bytes, last, sink),
            #[cfg(feature = "encodings")]
            Self::Escaped(decoder) => decoder.decode(bytes[0], sink),
        }
    }

    /// Decodes all but an unfinished last character, and returns how many bytes that took.
    pub(super) fn decode(&mut self, bytes: &[u8], last: bool, sink: &mut Sink<'_>) -> usize {
        let mut rest = bytes;
        while !rest.is_empty() && !sink.halted {
            let (read, stop) = self.step(rest, last, sink);
            rest = &rest[read..];
            let (kind, len) = match stop {
                None => continue,
                Some(_) if matches!(self, Self::SoundUtf8) => break,
                Some(Stop::Incomplete) if last => (FlawKind::Cut, rest.len()),
                Some(Stop::Incomplete) => break,
                Some(Stop::Flaw(..)) if matches!(self, Self::Ascii) && sink.on_flaw == OnFlaw::Guess => {
                    sink.note(FlawKind::Mislabelled, rest[0]);
                    *self = Self::MendedUtf8(Mender::default());
                    continue;
                }
                Some(Stop::Flaw(kind, len)) => (kind, len),
            };
            sink.flaw(kind, rest[0], len);
            rest = &rest[len..];
        }
        #[cfg(feature = "encodings")]
        if let (Self::Escaped(decoder), true) = (self, last && !sink.halted) {
            decoder.finish(sink);
        }
        if sink.halted { bytes.len() } else { bytes.len() - rest.len() }
    }
}
