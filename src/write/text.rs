//! Appending character data, checked and escaped so that it reads back the same.

use std::io;

use fearless_simd::{Level, dispatch, prelude::*, u8x16};

use super::refusal::{refusal, refuse};
use crate::chars::{char_at, is_char, is_name};
use crate::quote::Quoted;

const BLOCK: usize = 16;

/// Where characters stand. Comments and instructions are searched as CDATA is.
pub(super) const TEXT: usize = 0;
pub(super) const VALUE: usize = 1;
const CDATA: usize = 2;

/// Whether a byte may need escaping or begin an illegal character. `EF` begins U+FFFE and U+FFFF.
const fn is_stop(byte: u8, place: usize) -> bool {
    match byte {
        b'\t' | b'\n' | b'"' => place == VALUE,
        b'<' | b'>' | b'&' => place != CDATA,
        b']' => place == CDATA,
        ..0x20 | 0xEF => true,
        _ => false,
    }
}

/// [`is_stop`] for each place.
static STOPS: [[bool; 256]; 3] = {
    let mut tables = [[false; 256]; 3];
    let mut byte = 0;
    while byte < 256 {
        tables[TEXT][byte] = is_stop(byte as u8, TEXT);
        tables[VALUE][byte] = is_stop(byte as u8, VALUE);
        tables[CDATA][byte] = is_stop(byte as u8, CDATA);
        byte += 1;
    }
    tables
};

/// A bit for each stop.
#[inline(always)]
fn stops_of<const PLACE: usize>(block: &[u8; BLOCK]) -> u64 {
    dispatch!(Level::baseline(), simd => {
        let bytes = u8x16::from_slice(simd, block);
        let markup = if PLACE == CDATA { bytes.simd_eq(b']') } else { (bytes | 2).simd_eq(b'>') | bytes.simd_eq(b'&') };
        let others = match PLACE == VALUE {
            true => bytes.simd_lt(0x20) | bytes.simd_eq(b'"'),
            false => bytes.simd_lt(0x20) ^ (bytes.simd_eq(b'\t') | bytes.simd_eq(b'\n')),
        };
        (markup | others | bytes.simd_eq(0xEF)).to_bitmask()
    })
}

/// The first stop at or after `from`.
#[inline(always)]
fn find<const PLACE: usize>(bytes: &[u8], mut from: usize) -> Option<usize> {
    let Some(last) = bytes.last_chunk() else {
        let table = &STOPS[PLACE];
        return Some(from + bytes[from..].iter().position(|&byte| table[usize::from(byte)])?);
    };
    while let Some(block) = bytes[from..].first_chunk() {
        match stops_of::<PLACE>(block) {
            0 => from += BLOCK,
            stops => return Some(from + stops.trailing_zeros() as usize),
        }
    }
    let stops = stops_of::<PLACE>(last) >> (BLOCK - (bytes.len() - from));
    (stops != 0).then(|| from + stops.trailing_zeros() as usize)
}

/// What stands for a byte that cannot always stand for itself.
pub(crate) fn reference(byte: u8) -> Option<&'static str> {
    Some(match byte {
        b'<' => "&lt;",
        b'>' => "&gt;",
        b'&' => "&amp;",
        b'"' => "&quot;",
        b'\'' => "&apos;",
        b'\t' => "&#9;",
        b'\n' => "&#10;",
        b'\r' => "&#13;",
        _ => return None,
    })
}

/// WFC: Legal Character
fn check_char(text: &str, at: usize) -> io::Result<()> {
    match char_at(text, at) {
        Some(c) if !is_char(c) => Err(refusal(format_args!(
            "XML cannot hold the character U+{:04X}, at byte {at} of {}",
            u32::from(c),
            Quoted(text)
        ))),
        _ => Ok(()),
    }
}

pub(super) fn check_chars(text: &str) -> io::Result<()> {
    let mut from = 0;
    while let Some(at) = find::<CDATA>(text.as_bytes(), from) {
        check_char(text, at)?;
        from = at + 1;
    }
    Ok(())
}

/// Appends text, or a value for double quotes. After an error, a part of it has been appended.
#[inline]
pub(super) fn push_escaped<const PLACE: usize>(out: &mut Vec<u8>, text: &str) -> io::Result<()> {
    match find::<PLACE>(text.as_bytes(), 0) {
        None => {
            out.extend_from_slice(text.as_bytes());
            Ok(())
        }
        Some(at) => push_from_stop::<PLACE>(out, text, at),
    }
}

#[inline(never)]
fn push_from_stop<const PLACE: usize>(out: &mut Vec<u8>, text: &str, first: usize) -> io::Result<()> {
    let (bytes, mut copied, mut next) = (text.as_bytes(), 0, Some(first));
    while let Some(at) = next {
        match reference(bytes[at]) {
            Some(reference) => {
                out.extend_from_slice(&bytes[copied..at]);
                out.extend_from_slice(reference.as_bytes());
                copied = at + 1;
            }
            None => check_char(text, at)?,
        }
        next = find::<PLACE>(bytes, at + 1);
    }
    out.extend_from_slice(&bytes[copied..]);
    Ok(())
}

pub(super) fn push_all(out: &mut Vec<u8>, parts: &[&str]) {
    parts.iter().for_each(|part| out.extend_from_slice(part.as_bytes()));
}

/// `CDSect ::= '<![CDATA[' (Char* - (Char* ']]>' Char*)) ']]>'`
///
/// The section is ended and begun again inside `]]>`, and around a CR, which only a reference keeps.
pub(super) fn push_cdata(out: &mut Vec<u8>, text: &str) -> io::Result<()> {
    let (bytes, mut copied, mut from) = (text.as_bytes(), 0, 0);
    out.extend_from_slice(b"<![CDATA[");
    while let Some(at) = find::<CDATA>(bytes, from) {
        from = at + 1;
        let replacement = match bytes[at] {
            b']' if bytes[from..].starts_with(b">") && bytes[..at].ends_with(b"]") => "]]]><![CDATA[",
            b'\r' => "]]>&#13;<![CDATA[",
            _ => {
                check_char(text, at)?;
                continue;
            }
        };
        push_all(out, &[&text[copied..at], replacement]);
        copied = from;
    }
    push_all(out, &[&text[copied..], "]]>"]);
    Ok(())
}

/// `Comment ::= '<!--' ((Char - '-') | ('-' (Char - '-')))* '-->'`
pub(super) fn check_comment(text: &str) -> io::Result<()> {
    if text.contains("--") || text.ends_with('-') {
        refuse!("a comment cannot hold `--` or end in `-`, as {} does", Quoted(text));
    }
    check_chars(text)
}

/// `PI ::= '<?' PITarget (S (Char* - (Char* '?>' Char*)))? '?>'`
pub(super) fn check_instruction(target: &str, data: &str, namespaces: bool) -> io::Result<()> {
    if !is_name(target) || target.eq_ignore_ascii_case("xml") || (namespaces && target.contains(':')) {
        refuse!("{} cannot be the target of a processing instruction", Quoted(target));
    }
    if data.contains("?>") {
        refuse!("a processing instruction cannot hold `?>`, as {} does", Quoted(data));
    }
    check_chars(data)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_finds_each_stop_at_each_offset() {
        for (len, byte) in (1..40).flat_map(|len| (0..=255).map(move |byte| (len, byte))) {
            for at in 0..len {
                let mut bytes = vec![b'a'; len];
                bytes[at] = byte;
                for from in [0, at, at + 1] {
                    let expected = |place| (from <= at && is_stop(byte, place)).then_some(at);
                    assert_eq!(find::<TEXT>(&bytes, from), expected(TEXT));
                    assert_eq!(find::<CDATA>(&bytes, from), expected(CDATA));
                    assert_eq!(find::<VALUE>(&bytes, from), expected(VALUE));
                }
            }
        }
    }
}
