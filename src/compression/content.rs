//! Telling XML from what is plainly something else, by a sample of its start.

use memchr::memmem;

pub(super) const SAMPLE_SIZE: usize = 8 << 10;

/// Kinds of text that may quote a tag.
const OTHER_TEXT: [&str; 10] = ["md", "rst", "json", "csv", "tsv", "js", "css", "py", "java", "sh"];

/// The zeros and white space at the start of `bytes`.
pub(super) fn padding_len(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|&&byte| is_padding(byte)).count()
}

pub(super) fn is_padding(byte: u8) -> bool {
    byte == 0 || byte.is_ascii_whitespace()
}

/// One byte in ten of compressed data is such a control character.
pub(super) fn is_binary(byte: u8) -> bool {
    byte < 0x1B && !byte.is_ascii_whitespace()
}

/// Whether the sample is text in which an element ends.
fn has_elements(sample: &[u8]) -> bool {
    let text = narrowed(sample);
    let controls = text.iter().filter(|&&byte| is_binary(byte)).count();
    let is_text = controls <= text.len() / 32;
    is_text && (memmem::find(&text, b"</").is_some() || memmem::find(&text, b"/>").is_some())
}

/// Whether a zip's member is to be read. In doubt it is, so that a fault is told and no record lost.
pub(super) fn may_be_xml(name: &str, sample: &[u8]) -> bool {
    const APPLE_DOUBLE: &[u8] = b"\0\x05\x16\x07";
    let extension = name.rsplit_once('.').map_or(String::new(), |(_, last)| last.to_ascii_lowercase());
    let text = narrowed(sample);
    let boms: [&[u8]; 3] = [b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"];
    let start = boms.iter().find_map(|bom| text.strip_prefix(*bom)).unwrap_or(&text).trim_ascii_start();
    match extension.as_str() {
        _ if sample.starts_with(APPLE_DOUBLE) => false,
        _ if name.to_ascii_lowercase().split('.').skip(1).any(|part| part == "xml") => true,
        "html" | "htm" => start.starts_with(b"<?xml"),
        "dtd" | "ent" | "mod" => false,
        other if OTHER_TEXT.contains(&other) => start.starts_with(b"<?xml"),
        _ => {
            start.starts_with(b"<")
                || (start.is_empty() && sample.len() >= SAMPLE_SIZE)
                || has_elements(sample)
        }
    }
}

/// Without its zeros, the markup of UTF-16 and UTF-32 is that of ASCII.
fn narrowed(sample: &[u8]) -> Vec<u8> {
    sample.iter().take(SAMPLE_SIZE).copied().filter(|&byte| byte != 0).collect()
}
