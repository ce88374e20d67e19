//! Two aids that keep hot loops short and straight.

/// Tells the compiler that this branch is rarely taken.
#[cold]
#[inline]
pub(crate) fn unlikely() {}

/// `text[start..end]`, if a character follows it. That spares the tests for the text's two ends.
#[inline(always)]
pub(crate) fn inner_slice(text: &str, start: usize, end: usize) -> Option<&str> {
    let begins_char = |at: usize| text.as_bytes()[at].cast_signed() >= -0x40;
    if start <= end && end < text.len() && begins_char(start) && begins_char(end) {
        return text.get(start..end);
    }
    unlikely();
    None
}
