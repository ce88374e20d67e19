//! Writing JSON strings and flat objects.

use std::io::Write;

use fearless_simd::{Level, dispatch, prelude::*, u8x16};

const BLOCK: usize = 16;

/// Whether a byte can begin a character that is escaped. Beyond what JSON demands, those are DEL
/// and the C1 controls, which drive terminals, and U+2028 and U+2029, which some take for line ends.
const SUSPECT: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = matches!(byte as u8, ..0x20 | b'"' | b'\\' | 0x7F | 0xC2 | 0xE2);
        byte += 1;
    }
    table
};

/// Appends `text` between quotes.
#[inline]
pub fn string(out: &mut Vec<u8>, text: &str) {
    out.push(b'"');
    escape(out, text);
    out.push(b'"');
}

/// Appends `text` as the inside of a JSON string.
pub fn escape(out: &mut Vec<u8>, text: &str) {
    let mut rest = text.as_bytes();
    // Most strings are short, so the level that needs no check at run time serves best.
    dispatch!(Level::baseline(), simd => escape_blocks(simd, out, &mut rest));
    while let Some(plain) = rest.iter().position(|&byte| SUSPECT[usize::from(byte)]) {
        out.extend_from_slice(&rest[..plain]);
        rest = escape_first(out, &rest[plain..]);
    }
    out.extend_from_slice(rest);
}

/// Leaves less than a block in `rest`.
#[inline(always)]
fn escape_blocks<S: Simd>(simd: S, out: &mut Vec<u8>, rest: &mut &[u8]) {
    while let Some((block, after)) = rest.split_first_chunk::<BLOCK>() {
        let bytes = u8x16::from_slice(simd, block);
        let quoting = bytes.simd_eq(b'"') | bytes.simd_eq(b'\\');
        let controls = bytes.simd_lt(0x20) | bytes.simd_eq(0x7F) | (bytes | 0x20).simd_eq(0xE2);
        let suspects = (quoting | controls).to_bitmask();
        // A copy of fixed width that is cut back costs less than one of the exact length.
        out.extend_from_slice(block);
        *rest = if suspects == 0 {
            after
        } else {
            let plain = suspects.trailing_zeros() as usize;
            out.truncate(out.len() - BLOCK + plain);
            escape_first(out, &rest[plain..])
        };
    }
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
    #[test]
    fn every_kind_of_character_is_right_at_every_offset() {
        for c in ('\0'..='\u{17F}').chain('\u{2020}'..='\u{2030}').chain(['\u{20A8}', '\u{1F4E6}']) {
            let expected = match c {
                '"' | '\\' | '\n' | '\t' | '\r' => c.escape_default().to_string(),
                _ if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') => format!("\\u{:04x}", c as u32),
                _ => c.to_string(),
            };
            for before in 0..36 {
                let (head, tail) = ("a".repeat(before), "z".repeat(35 - before));
                let mut out = Vec::new();
                super::escape(&mut out, &format!("{head}{c}{c}{tail}"));
                assert_eq!(String::from_utf8(out).unwrap(), format!("{head}{expected}{expected}{tail}"));
            }
        }
    }
}
