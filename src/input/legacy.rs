//! The CJK encodings, through `encoding_rs`.

use encoding_rs::{BIG5, DecoderResult, EUC_JP, GB18030, GBK, SHIFT_JIS};

use super::FlawKind;
use super::sink::Sink;
use super::transcode::{Progress, Stop, push_valid};

type Table = &'static encoding_rs::Encoding;

/// The length of the sequence at the start of `bytes`, and whether it is usual: one byte for
/// ASCII, or two for one other character.
#[inline]
fn sequence(table: Table, bytes: &[u8]) -> (usize, bool) {
    match *bytes {
        [0..=0x7F, ..] => (1, true),
        [0x80 | 0xA1..=0xDF, ..] if table == SHIFT_JIS => (1, false),
        [0x8F, ..] if table == EUC_JP => (3, false),
        [0x80, ..] if table == GBK || table == GB18030 => (1, false),
        [_, b'0'..=b'9', ..] if table == GBK || table == GB18030 => (4, false),
        // Four pairs of this row are two characters each.
        [0x88, ..] if table == BIG5 => (2, false),
        _ => (2, true),
    }
}

/// Appends a decoder's output. The web reads six characters of JIS X 0208 as Windows does even in
/// EUC-JP and ISO-2022-JP, where `is_jis` gives them back the standard's meaning.
fn push_decoded(utf8: &[u8], is_jis: bool, text: &mut String) {
    if !is_jis {
        return push_valid(utf8, text);
    }
    text.extend(String::from_utf8_lossy(utf8).chars().map(|c| match c {
        '\u{FF5E}' => '\u{301C}',
        '\u{2225}' => '\u{2016}',
        '\u{FF0D}' => '\u{2212}',
        '\u{FFE0}' => '¢',
        '\u{FFE1}' => '£',
        '\u{FFE2}' => '¬',
        c => c,
    }));
}

/// Decodes a run of usual sequences, or one unusual one, so that byte offsets stay exact.
pub(super) fn multi_byte(table: Table, bytes: &[u8], last: bool, sink: &mut Sink<'_>) -> Progress {
    // A flaw makes the rest of the run be measured again, so runs are short.
    const RUN: usize = 512;
    let (mut len, usual) = sequence(table, bytes);
    if len > bytes.len() && !last {
        return (0, Some(Stop::Incomplete));
    }
    while usual && len < bytes.len().min(RUN) {
        match sequence(table, &bytes[len..]) {
            (next, true) if len + next <= bytes.len() => len += next,
            _ => break,
        }
    }
    let (run, start) = (&bytes[..len.min(bytes.len())], sink.text.len());
    let mut buffer = [0; 3 * RUN + 16];
    let mut decoder = table.new_decoder_without_bom_handling();
    let (result, read, written) = decoder.decode_to_utf8_without_replacement(run, &mut buffer, true);
    push_decoded(&buffer[..written], table == EUC_JP && usual, sink.text);
    let DecoderResult::Malformed(bad, after) = result else {
        if !usual {
            sink.came_from(start, read);
        }
        return (read, None);
    };
    let (good, bad) = (read - usize::from(after + bad), usize::from(bad));
    let cut = len > bytes.len() && bad == bytes.len();
    (good, Some(if cut { Stop::Incomplete } else { Stop::Flaw(FlawKind::Invalid, bad) }))
}

const ESCAPE_LEN: usize = 3;

/// ISO-2022-JP, whose escape sequences give it a state.
pub(super) struct Escaped {
    decoder: encoding_rs::Decoder,
    /// Bytes taken since the last character came out.
    taken: usize,
}

impl Escaped {
    pub(super) fn new(table: Table) -> Self {
        Self { decoder: table.new_decoder_without_bom_handling(), taken: 0 }
    }

    /// Takes one byte, or none if the one before it turns out to be a flaw.
    pub(super) fn decode(&mut self, byte: u8, sink: &mut Sink<'_>) -> Progress {
        // The web refuses an escape sequence right after another. Each sets the whole state.
        if byte == 0x1B && self.taken > 0 && self.taken.is_multiple_of(ESCAPE_LEN) {
            self.decoder = self.decoder.encoding().new_decoder_without_bom_handling();
        }
        let (mut buffer, start) = ([0; 16], sink.text.len());
        let (result, read, written) =
            self.decoder.decode_to_utf8_without_replacement(&[byte], &mut buffer, false);
        self.taken += read;
        if written > 0 {
            push_decoded(&buffer[..written], true, sink.text);
            sink.came_from(start, std::mem::take(&mut self.taken));
        }
        if matches!(result, DecoderResult::Malformed(..)) {
            sink.flaw(FlawKind::Invalid, byte, std::mem::take(&mut self.taken));
        }
        (read, None)
    }

    /// Reports a character or an escape sequence that the end of the input cuts.
    pub(super) fn finish(&mut self, sink: &mut Sink<'_>) {
        let (result, ..) = self.decoder.decode_to_utf8_without_replacement(&[], &mut [0; 16], true);
        if result != DecoderResult::InputEmpty {
            sink.flaw(FlawKind::Cut, 0x1B, self.taken);
        } else {
            sink.came_from(sink.text.len(), self.taken);
        }
    }
}
