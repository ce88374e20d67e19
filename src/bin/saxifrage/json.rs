//! Writing JSON strings and flat objects.

use std::io::Write;

use fearless_simd::{Level, dispatch, prelude::*, u8x16};

const BLOCK: usize = 16;

/// Appends `text` between quotes.
#[inline]
pub fn string(out: &mut Vec<u8>, text: &str) {
    out.push(b'"');
    escape(out, text);
    out.push(b'"');
}

/// Appends `text` as the inside of a JSON string.
#[inline]
pub fn escape(out: &mut Vec<u8>, text: &str) {
    // Most strings are short, so the level that needs no check at run time serves best.
    dispatch!(Level::baseline(), simd => escape_with(simd, out, text.as_bytes()));
}

#[inline(always)]
fn escape_with<S: Simd>(simd: S, out: &mut Vec<u8>, mut rest: &[u8]) {
    loop {
        while let Some((block, after)) = rest.split_first_chunk::<BLOCK>() {
            // A copy of fixed width that is cut back costs less than one of the exact length.
            out.extend_from_slice(block);
            rest = match suspects(simd, block).trailing_zeros() as usize {
                BLOCK.. => after,
                plain => {
                    out.truncate(out.len() - BLOCK + plain);
                    escape_first(out, &rest[plain..])
                }
            };
        }
        let block = padded(rest);
        // The zeros after the text are suspects, so the search ends there at the latest.
        let plain = suspects(simd, &block).trailing_zeros() as usize;
        append_start(out, &block, plain);
        if plain >= rest.len() {
            return;
        }
        rest = escape_first(out, &rest[plain..]);
    }
}

/// A bit for each byte that can begin a character that is escaped. Beyond what JSON demands, those are
/// DEL and the C1 controls, which drive terminals, and U+2028 and U+2029, which some take for line ends.
#[inline(always)]
fn suspects<S: Simd>(simd: S, block: &[u8; BLOCK]) -> u64 {
    let bytes = u8x16::from_slice(simd, block);
    let quoting = bytes.simd_eq(b'"') | bytes.simd_eq(b'\\');
    let controls = bytes.simd_lt(0x20) | bytes.simd_eq(0x7F) | (bytes | 0x20).simd_eq(0xE2);
    (quoting | controls).to_bitmask()
}

/// Appends an XML name, which has no character that JSON escapes.
#[inline(always)]
pub fn name(out: &mut Vec<u8>, name: &[u8]) {
    if name.len() < BLOCK {
        append_start(out, &padded(name), name.len())
    } else {
        out.extend_from_slice(name)
    }
}

#[inline(always)]
fn append_start(out: &mut Vec<u8>, block: &[u8; BLOCK], len: usize) {
    let end = out.len() + len;
    out.extend_from_slice(block);
    out.truncate(end);
}

/// Less than a block of bytes, with zeros after them. Loads that overlap spare a call to copy them.
#[inline(always)]
fn padded(bytes: &[u8]) -> [u8; BLOCK] {
    let len = bytes.len();
    let (low, high) = if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u64::from_le_bytes(*first), u64::from_le_bytes(*last) >> 8 >> (8 * (BLOCK - 1 - len)))
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u64::from(u32::from_le_bytes(*first)) | u64::from(u32::from_le_bytes(*last)) << (8 * (len - 4)), 0)
    } else if len > 0 {
        let byte = |at: usize| u64::from(bytes[at]) << (8 * at);
        (byte(0) | byte(len / 2) | byte(len - 1), 0)
    } else {
        (0, 0)
    };
    (u128::from(low) | u128::from(high) << 64).to_le_bytes()
}

/// Writes the suspect that `bytes` begins with, and gives what follows it.
#[inline(always)]
fn escape_first<'b>(out: &mut Vec<u8>, bytes: &'b [u8]) -> &'b [u8] {
    let mut len = 1;
    match *bytes {
        [byte @ (b'"' | b'\\'), ..] => out.extend_from_slice(&[b'\\', byte]),
        [b'\n', ..] => out.extend_from_slice(b"\\n"),
        [b'\t', ..] => out.extend_from_slice(b"\\t"),
        [b'\r', ..] => out.extend_from_slice(b"\\r"),
        [byte @ ..0x80, ..] => by_number(out, byte.into()),
        [0xC2, low @ ..0xA0, ..] => {
            by_number(out, low.into());
            len = 2;
        }
        [0xE2, 0x80, low @ (0xA8 | 0xA9), ..] => {
            by_number(out, 0x2000 | u16::from(low & 0x3F));
            len = 3;
        }
        _ => out.push(bytes[0]),
    }
    &bytes[len..]
}

#[cold]
fn by_number(out: &mut Vec<u8>, code: u16) {
    let _ = write!(out, "\\u{code:04x}");
}

/// An object that is being appended to a buffer. Its keys are not escaped.
#[must_use]
pub struct Object<'o>(&'o mut Vec<u8>);

impl<'o> Object<'o> {
    /// Begins an object with its first member.
    #[inline(always)]
    pub fn new(out: &'o mut Vec<u8>, key: &str, value: &str) -> Self {
        Self(out).key(b'{', key).value(value)
    }

    #[inline(always)]
    pub fn string(self, key: &str, value: &str) -> Self {
        self.key(b',', key).value(value)
    }

    /// Leaves the member out if there is no value.
    #[inline(always)]
    pub fn optional(self, key: &str, value: Option<&str>) -> Self {
        match value {
            Some(value) => self.string(key, value),
            None => self,
        }
    }

    /// Leaves the member out unless `present`.
    #[inline(always)]
    pub fn flag(self, present: bool, key: &str, value: bool) -> Self {
        if present { self.key(b',', key).raw(if value { "true" } else { "false" }) } else { self }
    }

    pub fn number(self, key: &str, value: u64) -> Self {
        self.key(b',', key).raw(&value.to_string())
    }

    #[inline(always)]
    pub fn array<T>(
        self,
        key: &str,
        items: impl IntoIterator<Item = T>,
        write: impl Fn(&mut Vec<u8>, T),
    ) -> Self {
        let object = self.key(b',', key).raw("[");
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                object.0.push(b',');
            }
            write(object.0, item);
        }
        object.raw("]")
    }

    #[inline(always)]
    pub fn close(self) {
        self.0.push(b'}');
    }

    #[inline(always)]
    fn key(self, separator: u8, key: &str) -> Self {
        self.0.extend_from_slice(&[separator, b'"']);
        self.raw(key).raw("\":")
    }

    #[inline(always)]
    fn value(self, value: &str) -> Self {
        string(self.0, value);
        self
    }

    #[inline(always)]
    fn raw(self, json: &str) -> Self {
        self.0.extend_from_slice(json.as_bytes());
        self
    }
}

#[cfg(test)]
mod tests {
    const LETTERS: &str = "abcdefghijklmnopqrstuvwxyz0123456789";

    #[test]
    fn every_kind_of_character_is_right_at_every_offset() {
        for c in ('\0'..='\u{17F}').chain('\u{2020}'..='\u{2030}').chain(['\u{20A8}', '\u{1F4E6}']) {
            let expected = match c {
                '"' | '\\' | '\n' | '\t' | '\r' => c.escape_default().to_string(),
                _ if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') => format!("\\u{:04x}", c as u32),
                _ => c.to_string(),
            };
            for (before, after) in (0..36).flat_map(|before| (0..20).map(move |after| (before, after))) {
                let (head, tail) = (&LETTERS[..before], &LETTERS[36 - after..]);
                let mut out = Vec::new();
                super::escape(&mut out, &format!("{head}{c}{c}{tail}"));
                assert_eq!(String::from_utf8(out).unwrap(), format!("{head}{expected}{expected}{tail}"));
            }
        }
    }
}
