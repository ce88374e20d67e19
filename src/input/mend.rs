//! UTF-8 under `lenient`: what bytes that are not UTF-8 were meant to be.

use super::FlawKind;
use super::sink::Sink;
use super::transcode::{self, Progress, Stop};

/// What follows an accented letter in windows-1252, among the bytes that continue a character in UTF-8.
const AFTER_LETTER: &[u8] =
    b"\x85\x8A\x8E\x91\x92\x93\x94\x96\x97\x99\x9A\x9B\x9C\x9E\xA0\xAB\xAE\xB0\xB2\xB4\xB7\xBB";

/// How many bytes before a flaw are looked at.
const RECENT: usize = 8;

#[derive(Debug, Default)]
pub(super) struct Mender {
    /// The last bytes that were decoded.
    recent: [u8; RECENT],
    /// Since the last `<`, all outside ASCII has been windows-1252, and there has been some.
    is_in_legacy_text: bool,
}

impl Mender {
    /// One that goes on after these bytes of UTF-8.
    pub(super) fn after(decoded: &[u8]) -> Self {
        let mut mender = Self::default();
        mender.note(decoded);
        mender
    }

    pub(super) fn step(&mut self, bytes: &[u8], last: bool, sink: &mut Sink<'_>) -> Progress {
        let (read, stop) = match bytes[0] {
            0x80.. => self.other(bytes, last, sink),
            _ if self.is_in_legacy_text => {
                let len = bytes.iter().take_while(|&&byte| byte.is_ascii() && byte != b'<').count();
                self.is_in_legacy_text = bytes.get(len) != Some(&b'<');
                transcode::utf8(&bytes[..len], sink.text)
            }
            _ => (transcode::utf8(bytes, sink.text).0, None),
        };
        self.note(&bytes[..read]);
        (read, stop)
    }

    fn note(&mut self, decoded: &[u8]) {
        match decoded.last_chunk() {
            Some(recent) => self.recent = *recent,
            None => {
                self.recent.copy_within(decoded.len().., 0);
                self.recent[RECENT - decoded.len()..].copy_from_slice(decoded);
            }
        }
    }

    /// Reads from a byte outside ASCII.
    fn other(&mut self, bytes: &[u8], last: bool, sink: &mut Sink<'_>) -> Progress {
        let head = &bytes[..bytes.len().min(4)];
        let flawed = match std::str::from_utf8(head).err().filter(|error| error.valid_up_to() == 0) {
            Some(error) => error.error_len(),
            None => return self.valid(bytes, sink),
        };
        let Some(len) = flawed else { return (0, Some(Stop::Incomplete)) };
        let start = sink.text.len();
        match *bytes {
            // Java writes U+0000 so, and each half of a surrogate pair as a character.
            [0xC0, 0x80, ..] => {
                sink.text.push('\0');
                sink.came_from(start, 2);
                (2, None)
            }
            [0xC0]
            | [0xED, 0xA0..=0xBF]
            | [0xED, 0xA0..=0xAF, 0x80..=0xBF]
            | [0xED, 0xA0..=0xAF, 0x80..=0xBF, 0xED]
            | [0xED, 0xA0..=0xAF, 0x80..=0xBF, 0xED, 0xB0..=0xBF]
                if !last =>
            {
                (0, Some(Stop::Incomplete))
            }
            [0xED, a @ 0xA0..=0xAF, b @ 0x80..=0xBF, 0xED, c @ 0xB0..=0xBF, d @ 0x80..=0xBF, ..] => {
                let half = |high: u8, low: u8| 0xD000 | u16::from(high & 0x3F) << 6 | u16::from(low & 0x3F);
                sink.note(FlawKind::Surrogates, 0xED);
                sink.text.extend(char::decode_utf16([half(a, b), half(c, d)]).flatten());
                sink.came_from(start, 6);
                (6, None)
            }
            [0xED, 0xA0..=0xBF, 0x80..=0xBF, ..] if !self.is_in_legacy_text => replace(&bytes[..3], sink),
            _ if self.is_cut(&bytes[..len]) => replace(&bytes[..len], sink),
            _ => self.legacy(&bytes[..len], sink),
        }
    }

    /// In `“CAFÉ”`, the last two bytes are a character of UTF-8 by accident.
    fn valid(&mut self, bytes: &[u8], sink: &mut Sink<'_>) -> Progress {
        let (sequence, before) = (&bytes[..bytes[0].leading_ones() as usize], self.recent[RECENT - 1]);
        let continues_word = match sequence[0] {
            0xC6..=0xDE => before.is_ascii_uppercase(),
            0xDF..=0xE1 | 0xE4..=0xEE => before.is_ascii_alphabetic(),
            _ => false,
        };
        if self.is_in_legacy_text
            && continues_word
            && sequence[1..].iter().all(|byte| AFTER_LETTER.contains(byte))
        {
            return self.legacy(sequence, sink);
        }
        self.is_in_legacy_text = false;
        (transcode::utf8(bytes, sink.text).0, None)
    }

    fn legacy(&mut self, bytes: &[u8], sink: &mut Sink<'_>) -> Progress {
        self.is_in_legacy_text = true;
        bytes.iter().for_each(|&byte| sink.flaw(FlawKind::LoneByte, byte, 1));
        (bytes.len(), None)
    }

    /// Whether `start` is what is left of a character, and not windows-1252.
    fn is_cut(&self, start: &[u8]) -> bool {
        let gap = self.recent.iter().rev().take(2).take_while(|byte| b" ,.:;!?-(".contains(byte)).count();
        let before = match self.recent[..RECENT - gap] {
            _ if self.is_in_legacy_text => 0,
            [.., lead @ 0xC2..=0xDF, 0x80..=0xBF]
            | [.., lead @ 0xE0..=0xEF, 0x80..=0xBF, 0x80..=0xBF]
            | [.., lead @ 0xF0..=0xF4, 0x80..=0xBF, 0x80..=0xBF, 0x80..=0xBF] => lead,
            _ => 0,
        };
        let is_own_script = match (before, start[0]) {
            (0xC3..=0xC5, 0xC3..=0xC5) => gap == 0,
            (0xCE..=0xDF, lead @ 0xCE..=0xDF) => before.abs_diff(lead) <= 3,
            (0xE3..=0xEF, 0xE3..=0xEF) | (0xE0, 0xE0) | (0xE1, 0xE1) | (0xF0, 0xF0) => true,
            // No Latin letter clings to a word of another script.
            (0xCE..=0xE0 | 0xE3.., 0xC2..=0xF4) => gap == 0,
            _ => false,
        };
        let is_word_end = self.is_in_legacy_text || !matches!(start, [0xF0, 0x9F, ..] | [0xE2, 0x96..=0x9E]);
        is_own_script || !(is_word_end && start[1..].iter().all(|byte| AFTER_LETTER.contains(byte)))
    }
}

fn replace(bytes: &[u8], sink: &mut Sink<'_>) -> Progress {
    sink.flaw(FlawKind::Invalid, bytes[0], bytes.len());
    (bytes.len(), None)
}
