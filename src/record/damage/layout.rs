//! How markup stands on its line, which is evidence of what its writer meant.

use crate::chars::{is_space, name_end, space_end};

/// The most white space that is looked through, which is less than the buffer keeps before a token.
const REACH: usize = 128;

fn before(text: &str, at: usize) -> impl Iterator<Item = u8> {
    text.as_bytes()[at.saturating_sub(REACH)..at].iter().rev().copied()
}

/// The indentation of what begins its line at `at`.
pub(super) fn indent(text: &str, at: usize) -> Option<usize> {
    let len = before(text, at).take_while(|byte| b" \t".contains(byte)).count();
    (len == at || matches!(before(text, at).nth(len), Some(b'\n' | b'\r'))).then_some(len)
}

/// Whether text comes before `at`, and not markup, but for white space.
pub(super) fn follows_text(text: &str, at: usize) -> bool {
    before(text, at).find(|&byte| !is_space(byte)).is_some_and(|byte| byte != b'>')
}

/// Whether text comes before `at` on its line.
pub(crate) fn has_prefix(text: &str, at: usize) -> bool {
    indent(text, at).is_none() && follows_text(text, at)
}

pub(super) fn ends_line(text: &str, at: usize) -> bool {
    text[at..].trim_start_matches([' ', '\t']).starts_with(['\n', '\r'])
}

pub(super) fn is_blank(text: &str) -> bool {
    text.bytes().all(is_space)
}

/// The name of the first attribute of the tag whose name ends at `at`, or nothing.
pub(super) fn first_attribute(text: &str, at: usize) -> &str {
    let start = space_end(text, at);
    let end = name_end(text, start);
    if text[end..].trim_ascii_start().starts_with('=') { &text[start..end] } else { "" }
}

/// What precedes `at` on its line. If the record that ends at `after` is on that line, it begins with that one's `>`.
pub(crate) fn lead(text: &str, after: usize, at: usize) -> String {
    match text[after..at].rfind(['\n', '\r']) {
        Some(len) => text[after + len + 1..at].to_owned(),
        None => [if after > 0 { ">" } else { "" }, &text[after..at]].concat(),
    }
}
