//! The Windows, ISO, KOI8 and CJK encodings, through `encoding_rs`.

use encoding_rs::{BIG5, DecoderResult, EUC_JP, GB18030, GBK, SHIFT_JIS, WINDOWS_874, WINDOWS_1254};

use super::sink::Sink;
use super::transcode::{ByteTable, Progress, Stop, push_valid};
use super::{Encoding, FlawKind};

type Table = &'static encoding_rs::Encoding;

/// Looks a label up as written, then by its `key`: lower case, without hyphens and underscores.
pub(super) fn for_label(label: &[u8], key: &str) -> Option<Encoding> {
    let known = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
    let code_page = ["windows", "win", "cp", "ms", "ibm"].iter().find_map(|prefix| key.strip_prefix(prefix));
    let table = known(std::str::from_utf8(label).ok()?).or_else(|| match (key, code_page) {
        ("shiftjis", _) | (_, Some("932" | "31j")) => known("shift_jis"),
        ("euckr" | "uhc", _) | (_, Some("949")) => known("euc-kr"),
        ("euccn", _) | (_, Some("936")) => known("gbk"),
        ("big5hkscs", _) | (_, Some("950")) => known("big5"),
        ("eucjp", _) => known("euc-jp"),
        ("iso2022jp", _) => known("iso-2022-jp"),
        ("koi8r", _) => known("koi8-r"),
        ("koi8u", _) => known("koi8-u"),
        ("tis620", _) => known("tis-620"),
        ("macroman", _) => known("macintosh"),
        ("maccyrillic", _) => known("x-mac-cyrillic"),
        ("latin9", _) => known("iso-8859-15"),
        ("iso885916", _) => known("iso-8859-16"),
        (_, Some(number)) => known(&format!("windows-{number}")).or_else(|| known(&format!("cp{number}"))),
        _ => known(key),
    })?;
    if table == encoding_rs::X_USER_DEFINED || table.output_encoding() == encoding_rs::UTF_8 {
        return None;
    }
    // The web reads ISO-8859-9 and -11 as the code pages that extend them; XML does not.
    let c1 =
        (table == WINDOWS_1254 || table == WINDOWS_874) && !key.ends_with("1254") && !key.ends_with("874");
    Some(if table.is_single_byte() { Encoding::SingleByte { table, c1 } } else { Encoding::MultiByte(table) })
}

pub(super) fn byte_table(table: Table, c1: bool) -> Box<ByteTable> {
    let high: [u8; 128] = std::array::from_fn(|index| 0x80 + index as u8);
    let (decoded, _) = table.decode_without_bom_handling(&high);
    let mut chars = decoded.chars();
    ByteTable::new(|byte| {
        let c = chars.next().filter(|&c| c != char::REPLACEMENT_CHARACTER);
        if c1 && byte < 0xA0 { Some(char::from(byte)) } else { c }
    })
}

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
        }
    }
}
