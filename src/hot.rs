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

/// Compares names, most of which are too short to be worth a call.
#[inline(always)]
pub(crate) fn is_same(one: &[u8], other: &[u8]) -> bool {
    one.len() == other.len()
        && match one.len() {
            // With AVX-512, `memcmp` takes a slow fault on the dangling pointer of an empty string.
            0 => true,
            1..4 => {
                one[0] == other[0] && one[one.len() / 2] == other[one.len() / 2] && one.last() == other.last()
            }
            4..8 => {
                one.first_chunk::<4>() == other.first_chunk() && one.last_chunk::<4>() == other.last_chunk()
            }
            8..=16 => {
                one.first_chunk::<8>() == other.first_chunk() && one.last_chunk::<8>() == other.last_chunk()
            }
            _ => one == other,
        }
}
