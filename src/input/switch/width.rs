//! Telling at a `<` that the code units have changed their size, their order or their alignment.

use super::{Ahead, UTF8_BOM};
use crate::input::{Encoding, Evidence, starts_with_xml_decl};

/// How far before a `<` its white space and BOM are looked for.
pub(in crate::input) const LEAD_REACH: usize = 32;

/// So many bytes of UTF-8 markup are no text in UTF-16.
const NARROW_REACH: usize = 64;

/// The BOM of UTF-16BE, and the zero of a `<`.
pub(super) const BIG_ENDIAN_START: &[u8] = b"\xFE\xFF\0";

pub(super) struct Found {
    pub encoding: Encoding,
    pub evidence: Evidence,
    pub start: usize,
    /// A BOM or a declaration says so, or it is UTF-8, which needs neither.
    pub begins_document: bool,
    /// It has a BOM, or begins a line.
    pub is_set_apart: bool,
}

/// Where the last bytes begin that a later `<` may give another meaning: white space, zeros and
/// parts of BOMs, and in single bytes also quotes and the start of a section's end.
pub(super) fn lead_in(bytes: &[u8], encoding: Encoding) -> usize {
    let size = encoding.unit_len();
    let may_lead = |byte: &&u8| match byte {
        b'"' | b'\'' | b']' | b'-' | b'?' => size == 1,
        _ => byte.is_ascii_whitespace() || matches!(byte, 0 | 0xBB | 0xBF | 0xEF | 0xFE | 0xFF),
    };
    let len = bytes.iter().rev().take(LEAD_REACH).take_while(may_lead).count();
    (bytes.len() - len).next_multiple_of(size).min(bytes.len() / size * size)
}

/// The encoding that begins around the `<` at `at`, if another does. `None` until that can be told.
/// `behind` is the byte before those ahead.
pub(super) fn recognise(ahead: Ahead<'_>, at: usize, present: Encoding, behind: u8) -> Option<Option<Found>> {
    let floor = lead_in(&ahead.bytes[..at], present);
    let (lead, rest) = (&ahead.bytes[floor..at], &ahead.bytes[at..]);
    let found = match rest {
        [_, 0, 0, 0, 1..=255, 0, 0, 0, ..] => wide(ahead, floor, at, 4, present, behind)?,
        [_, 0, 0, 0, 1..=255] | [_, 0, 0, 0, 1..=255, 0] | [_, 0, 0, 0, 1..=255, 0, 0] if !ahead.last => {
            return None;
        }
        [_] | [_, 0] | [_, 0, 0] | [_, 0, 0, 0] if !ahead.last => return None,
        [_, 0, 1..=255, ..] => wide(ahead, floor, at, 2, present, behind)?,
        [_, 1..=255, _, ..] if lead.ends_with(BIG_ENDIAN_START) => {
            wide(ahead, floor, at, 2, present, behind)?
        }
        [_, _] if lead.ends_with(BIG_ENDIAN_START) && !ahead.last => return None,
        [_, 1..=255, ..] if !present.extends_ascii() => {
            let body = lead.trim_ascii_end();
            let has_bom = body.ends_with(UTF8_BOM);
            let start = floor + body.len() - if has_bom { UTF8_BOM.len() } else { 0 };
            is_narrow_markup(rest, ahead.last)?.then(|| Found {
                encoding: Encoding::Utf8,
                evidence: if has_bom { Evidence::Bom } else { Evidence::None },
                start: if has_bom { start } else { start.next_multiple_of(present.unit_len()).min(at) },
                begins_document: rest[1] != b'/',
                is_set_apart: true,
            })
        }
        _ => None,
    };
    Some(found)
}

/// For a `<` that zeros follow as in code units of `size` bytes. Both orders look alike from there
/// on, so what comes before it decides.
fn wide(
    ahead: Ahead<'_>,
    floor: usize,
    at: usize,
    size: usize,
    present: Encoding,
    behind: u8,
) -> Option<Option<Found>> {
    let (bytes, present_size) = (ahead.bytes, present.unit_len());
    if size == present_size && at % size == present.low_byte() {
        return Some(None);
    }
    let reading = |big_endian: bool| {
        let unit = |start: usize| {
            let fold = |code: u32, &byte: &u8| code << 8 | u32::from(byte);
            let unit = bytes[start..start + size].iter();
            if big_endian { unit.fold(0, fold) } else { unit.rev().fold(0, fold) }
        };
        let bracket = at.checked_sub(if big_endian { size - 1 } else { 0 });
        let mut start = bracket.filter(|&start| start >= floor && unit(start) == u32::from(b'<'))?;
        while start >= floor + size && matches!(unit(start - size), 0x09 | 0x0A | 0x0D | 0x20) {
            start -= size;
        }
        let has_bom = start >= floor + size && unit(start - size) == 0xFEFF;
        // Part of a longer unit before it may look like white space too.
        let whole = start.next_multiple_of(present_size);
        Some(match has_bom {
            true => (start - size, true),
            false if Some(whole) <= bracket && (whole - start).is_multiple_of(size) => (whole, false),
            false => (start, false),
        })
    };
    let little = reading(false).unwrap_or((at, false));
    let big = reading(true).filter(|&(start, has_bom)| {
        let follows_zeros =
            start >= floor + present_size && bytes[start - present_size..start].iter().all(|&byte| byte == 0);
        // Little-endian white space that is out of step leaves its first byte before that reading.
        let is_shifted =
            size == present_size && bytes[..start].last().unwrap_or(&behind).is_ascii_whitespace();
        let is_likely =
            present.low_byte() > 0 || (start % present_size == 0 && !follows_zeros && !is_shifted);
        // One unit of white space is the line end of the text before, and the zero of this `<`.
        has_bom || (is_likely && !little.1 && (little.0 + size >= at || start < little.0))
    });
    let (start, has_bom) = big.unwrap_or(little);
    let (first, second) = (bytes[at + size], bytes.get(at + size + 1..at + 2 * size + 1));
    let is_markup = match second {
        _ if has_bom => true,
        None if !ahead.last => return None,
        None => false,
        Some(second) => {
            (first.is_ascii_alphabetic() || b"?!/_".contains(&first))
                && matches!(second, [0, b'\t'..=b'~'] | [0, 0, 0, b'\t'..=b'~'])
        }
    };
    let big_endian = big.is_some();
    Some(is_markup.then(|| Found {
        encoding: if size == 2 { Encoding::Utf16 { big_endian } } else { Encoding::Utf32 { big_endian } },
        evidence: if has_bom { Evidence::Bom } else { Evidence::Content },
        start,
        begins_document: has_bom || first == b'?',
        is_set_apart: has_bom || bytes[floor..at].contains(&b'\n'),
    }))
}

/// Whether `rest` is UTF-8 from its `<` to the end of an element, or for [`NARROW_REACH`] bytes.
fn is_narrow_markup(rest: &[u8], last: bool) -> Option<bool> {
    if starts_with_xml_decl(rest) {
        return Some(true);
    } else if !(rest[1].is_ascii_alphabetic() || b"?!/_".contains(&rest[1]) || rest[1] >= 0xC2) {
        return Some(false);
    }
    let is_utf8 = |bytes| std::str::from_utf8(bytes).err().is_none_or(|error| error.error_len().is_none());
    let mut is_in_end_tag = false;
    for end in 1..rest.len().min(NARROW_REACH) {
        match (rest[end - 1], rest[end]) {
            (_, byte) if byte.is_ascii_control() && !byte.is_ascii_whitespace() => return Some(false),
            (b'<', b'/') => is_in_end_tag = true,
            (before, b'>') if is_in_end_tag || before == b'/' => return Some(is_utf8(&rest[..end])),
            _ => {}
        }
    }
    match rest.get(..NARROW_REACH) {
        Some(sample) => Some(is_utf8(sample)),
        None => last.then(|| rest.contains(&b'>') && is_utf8(rest)),
    }
}
