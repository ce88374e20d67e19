//! Where an attribute's name and value lie, before they are slices.

use std::ops::Range;

use crate::hot::unlikely;

/// Set in an extent's start when it counts from the start of the scratch buffer.
const IN_SCRATCH: u32 = 1 << 31;

/// Set in a span's value when that is an [`Extent`]. It is more than the length of any text.
const APART: u64 = 1 << 63;

/// A stretch of a tag, counted from the first byte of its name, or a stretch of the scratch buffer.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent {
    start: u32,
    len: u32,
}

impl Extent {
    pub(crate) const EMPTY: Self = Self { start: 0, len: 0 };

    pub(crate) fn in_tag(range: Range<usize>) -> Self {
        Self { start: range.start as u32, len: (range.end - range.start) as u32 }
    }

    pub(crate) fn in_scratch(range: Range<usize>) -> Self {
        let Self { start, len } = Self::in_tag(range);
        Self { start: start | IN_SCRATCH, len }
    }

    pub(crate) fn is_in_scratch(self) -> bool {
        self.start & IN_SCRATCH != 0
    }

    pub(crate) fn len(self) -> usize {
        self.len as usize
    }

    /// All but its first `len` bytes.
    #[cfg(feature = "serde")]
    #[inline]
    pub(crate) fn skip(self, len: usize) -> Self {
        Self { start: self.start + len as u32, len: self.len - len as u32 }
    }

    /// The same stretch, counted as `tag` and `scratch` are, which begin where its own two do.
    #[inline]
    pub(crate) fn within(self, tag: Self, scratch: Self) -> Self {
        let base = if self.is_in_scratch() { scratch.start } else { tag.start };
        Self { start: base + (self.start & !IN_SCRATCH), ..self }
    }

    pub(crate) fn range(self) -> Range<usize> {
        let start = (self.start & !IN_SCRATCH) as usize;
        start..start + self.len()
    }

    #[inline]
    pub(crate) fn slice<'t>(self, tag: &'t str, scratch: &'t str) -> &'t str {
        &(if self.is_in_scratch() { scratch } else { tag })[self.range()]
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct AttributeSpan {
    pub name: Extent,
    /// The value's end if it stands two bytes after the name, so that one test bounds both.
    value: u64,
}

impl AttributeSpan {
    /// The span of `name="value"` at `start` in a tag.
    pub(crate) fn usual(start: usize, name_len: usize, value_end: usize) -> Self {
        Self { name: Extent { start: start as u32, len: name_len as u32 }, value: value_end as u64 }
    }

    #[inline(always)]
    pub(crate) fn new(name: Extent, value: Extent) -> Self {
        let is_usual = !name.is_in_scratch() && value.start as usize == name.range().end + "='".len();
        let apart = APART | u64::from(value.len) << 32 | u64::from(value.start);
        Self { name, value: if is_usual { value.range().end as u64 } else { apart } }
    }

    #[inline(always)]
    pub(crate) fn value(self) -> Extent {
        match self.value & APART {
            0 => Extent::in_tag(self.name.range().end + "='".len()..self.value as usize),
            _ => Extent { start: self.value as u32, len: ((self.value & !APART) >> 32) as u32 },
        }
    }

    /// The value's length if it is the usual one, and else more than that of any text.
    #[inline(always)]
    pub(crate) fn usual_len(self) -> usize {
        usize::try_from(self.value - (self.name.range().end + "='".len()) as u64).unwrap_or(usize::MAX)
    }

    /// The name and value, if the value is the usual one and a character of `tag` follows it.
    #[inline(always)]
    pub(crate) fn usual_parts<'t>(&self, tag: &'t str) -> Option<(&'t str, &'t str)> {
        // In 64 bits, no sum can overflow.
        let name_start = u64::from(self.name.start);
        let name_end = name_start + u64::from(self.name.len);
        let (value_start, end) = (name_end + "='".len() as u64, self.value);
        let begins_char = |at: u64| tag.as_bytes()[at as usize].cast_signed() >= -0x40;
        let slice = |start: u64, end: u64| tag.get(start as usize..end as usize);
        if value_start <= end
            && end < tag.len() as u64
            && begins_char(name_start)
            && begins_char(name_end)
            && begins_char(value_start)
            && begins_char(end)
        {
            return slice(name_start, name_end).zip(slice(value_start, end));
        }
        unlikely();
        None
    }
}
