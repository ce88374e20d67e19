//! For `lenient`: which quote ends an attribute value that holds quotes, or whole tags.

use crate::chars::{is_space, name_end, space_end};

/// The text ends before it can be told.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Undecided;

/// The first quote like the one at `open` after which a tag can go on. Those of a tag inside the
/// value do not count, and an end tag that closes none of these ends the search.
pub(crate) fn closing_quote(text: &str, open: usize) -> Result<Option<usize>, Undecided> {
    let (bytes, mut at, mut depth) = (text.as_bytes(), open + 1, 0usize);
    loop {
        at += memchr::memchr2(bytes[open], b'<', &bytes[at..]).ok_or(Undecided)?;
        if bytes[at] != b'<' {
            if may_follow_value(text, at + 1)? {
                return Ok(Some(at));
            }
        } else if let Some(end) = inner_tag_end(text, at)? {
            depth = match (bytes[at + 1], bytes[end - 1]) {
                (b'/', _) if depth == 0 => return Ok(None),
                (b'/', _) => depth - 1,
                (_, b'/') => depth,
                _ => depth + 1,
            };
            at = end;
        }
        at += 1;
    }
}

/// Whether the tag's end or another attribute comes at `at`, even if it is a little malformed.
pub(crate) fn may_follow_value(text: &str, at: usize) -> Result<bool, Undecided> {
    let bytes = text.as_bytes();
    let byte = |at: usize| bytes.get(at).copied().ok_or(Undecided);
    let first = space_end(text, at);
    let next = if b",;/".contains(&byte(first)?) { space_end(text, first + 1) } else { first };
    let end = name_end(text, next);
    if end == next {
        return Ok(byte(next)? == b'>' || (byte(next)? == b'<' && first > at));
    }
    let (is_spaced, after) = (is_space(bytes[next - 1]), space_end(text, end));
    Ok(match byte(after)? {
        b'=' => is_spaced || b"\"'".contains(&byte(space_end(text, after + 1))?),
        b'>' => is_spaced,
        b'/' => is_spaced && byte(after + 1)? == b'>',
        // An attribute without a value, if one with a value follows.
        _ => is_spaced && name_end(text, after) > after && byte(name_end(text, after))? == b'=',
    })
}

/// The `>` of the tag at `start`, if it has a name and its quotes pair up after `=`.
fn inner_tag_end(text: &str, start: usize) -> Result<Option<usize>, Undecided> {
    let bytes = text.as_bytes();
    let name = start + 1 + usize::from(*bytes.get(start + 1).ok_or(Undecided)? == b'/');
    let (mut at, mut quote) = (name_end(text, name), None);
    if at == name && at < text.len() {
        return Ok(None);
    }
    loop {
        match (*bytes.get(at).ok_or(Undecided)?, quote) {
            (b'<', _) => return Ok(None),
            (b'>', None) => return Ok(Some(at)),
            (byte @ (b'"' | b'\''), None) if bytes[at - 1] == b'=' => quote = Some(byte),
            (b'"' | b'\'', None) => return Ok(None),
            (byte, Some(open)) if byte == open => quote = None,
            _ => {}
        }
        at += 1;
    }
}
