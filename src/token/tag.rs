//! Start and end tags in full generality: every fault, and every repair.

use std::ops::Range;

use super::fault::{Fault, Faulty};
use super::quotes::{closing_quote, may_follow_value};
use crate::chars::{char_at, is_space, name_end, space_end};
use crate::event::{AttributeSpan, Extent, RepairKind};

/// Spans are 32 bits, and their top bit is a flag, so no tag may be longer than this.
pub(crate) const LONGEST_TAG: usize = 1 << 30;

/// A start tag without its attributes, which are in a list of spans beside it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tag {
    /// Where its name begins.
    pub name: usize,
    pub name_len: usize,
    pub end: usize,
    pub empty: bool,
}

/// Reads tags from a text that ends where the tag must, at the latest.
pub(crate) struct TagReader<'r> {
    text: &'r str,
    /// Where the `<` is.
    start: usize,
    /// Takes the repairs under `lenient`; without it they are faults.
    repair: Option<&'r mut dyn FnMut(RepairKind, usize)>,
    /// A search for a value's true end has failed, and is not made again.
    has_no_later_quote: bool,
}

impl<'r> TagReader<'r> {
    pub(crate) fn new(
        text: &'r str,
        start: usize,
        repair: Option<&'r mut dyn FnMut(RepairKind, usize)>,
    ) -> Self {
        Self { text, start, repair, has_no_later_quote: false }
    }

    /// What stands at `at` is not what the tag needs there.
    fn repair_or(&mut self, kind: RepairKind, at: usize, expected: &str) -> Faulty<()> {
        let token = if self.text[self.start..].starts_with("</") { "an end tag" } else { "a start tag" };
        match &mut self.repair {
            Some(repair) if at == self.text.len() => repair(RepairKind::UnclosedToken, self.start),
            Some(repair) => repair(kind, at),
            None => return Err(Fault::unexpected(self.text, self.start, at, token, expected)),
        }
        Ok(())
    }

    /// Gives the tag, and each attribute to `found` with its value as written.
    ///
    /// `STag ::= '<' Name (S Attribute)* S? '>'`, `EmptyElemTag ::= '<' Name (S Attribute)* S? '/>'`
    pub(crate) fn start_tag(&mut self, mut found: impl FnMut(AttributeSpan) -> Faulty<()>) -> Faulty<Tag> {
        let (text, name) = (self.text, self.start + 1);
        let mut at = name_end(text, name);
        let tag = Tag { name, name_len: at - name, end: 0, empty: false };
        loop {
            let next = space_end(text, at);
            let next_end = name_end(text, next);
            match text.as_bytes()[next..] {
                [b'>', ..] => return Ok(Tag { end: next + 1, ..tag }),
                [b'/', b'>', ..] => return Ok(Tag { end: next + 2, empty: true, ..tag }),
                [] | [b'<', ..] => {
                    self.repair_or(RepairKind::MalformedTag, next, "`>`")?;
                    return Ok(Tag { end: next, ..tag });
                }
                [b'/', ..] => {
                    self.repair_or(RepairKind::MalformedTag, next + 1, "`>` after `/`")?;
                    at = next + 1;
                }
                [byte, ..] if next_end == next => {
                    self.repair_or(RepairKind::MalformedTag, next, "an attribute or `>`")?;
                    let skipped = char_at(text, next).map_or(1, char::len_utf8);
                    at = if byte == b'=' { self.value(next + 1)?.1 } else { next + skipped };
                }
                _ => {
                    if next == at {
                        self.repair_or(RepairKind::MalformedTag, next, "white space before an attribute")?;
                    }
                    let equals = space_end(text, next_end);
                    let value;
                    (value, at) = if text[equals..].starts_with('=') {
                        self.value(equals + 1)?
                    } else {
                        self.repair_or(RepairKind::MalformedTag, equals, "`=` after an attribute's name")?;
                        (next_end..next_end, next_end)
                    };
                    let extent = |range: Range<usize>| Extent::in_tag(range.start - name..range.end - name);
                    found(AttributeSpan::new(extent(next..next_end), extent(value)))?;
                }
            }
        }
    }

    /// The value that follows `from`, and where the tag goes on.
    fn value(&mut self, from: usize) -> Faulty<(Range<usize>, usize)> {
        let (bytes, open) = (self.text.as_bytes(), space_end(self.text, from));
        let Some(&quote @ (b'"' | b'\'')) = bytes.get(open) else {
            self.repair_or(RepairKind::UnquotedAttribute, open, "a quoted value")?;
            let len =
                bytes[open..].iter().take_while(|&&byte| !is_space(byte) && !b"<>".contains(&byte)).count();
            let end = open + len - usize::from(len > 0 && bytes[open + len - 1..].starts_with(b"/>"));
            return Ok((open..end, end));
        };
        // A value that the text ends in is still given, as a fault in it comes first.
        let mut close = memchr::memchr(quote, &bytes[open + 1..]).map_or(bytes.len(), |len| open + 1 + len);
        if let Some(repair) = self.repair.as_mut().filter(|_| close < bytes.len() && !self.has_no_later_quote)
            && may_follow_value(self.text, close + 1).is_ok_and(|may| !may)
        {
            match closing_quote(self.text, open).ok().flatten().filter(|&later| later > close) {
                Some(later) => repair(RepairKind::StrayQuote, std::mem::replace(&mut close, later)),
                None => self.has_no_later_quote = true,
            }
        }
        Ok((open + 1..close, bytes.len().min(close + 1)))
    }

    /// Gives the tag's name and its end.
    ///
    /// `ETag ::= '</' Name S? '>'`
    pub(crate) fn end_tag(&mut self) -> Faulty<(Range<usize>, usize)> {
        let first = space_end(self.text, self.start + 2);
        if first > self.start + 2 {
            self.repair_or(RepairKind::MalformedTag, self.start + 2, "a name")?;
        }
        let name = first..name_end(self.text, first);
        let close = space_end(self.text, name.end);
        if !self.text[close..].starts_with('>') {
            self.repair_or(RepairKind::MalformedTag, close, "`>`")?;
        }
        Ok((name, self.text.len() - usize::from(self.text.ends_with('<'))))
    }
}
