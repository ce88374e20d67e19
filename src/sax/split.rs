//! Cutting text and declarations where Expat does.

use std::ops::Range;

use crate::Context;
use crate::dtd::lexer;
use crate::token::reference::{self, Reference};

/// The most bytes that Expat converts to UTF-8 for one call.
const CONVERTED_BYTES: usize = 1024;

/// The length of the start of `text` that one call takes.
pub(super) fn call_len(text: &str, context: Context<'_>) -> usize {
    if text.len() <= CONVERTED_BYTES || !context.is_converted() {
        return text.len();
    }
    (0..=CONVERTED_BYTES).rfind(|&len| text.is_char_boundary(len)).unwrap_or(text.len())
}

/// The lines, line ends and references of a text, each with the range of the event's source that it
/// stands for. Joined, they are always the whole text.
pub(super) struct Pieces<'a> {
    text: &'a str,
    span: Range<usize>,
    context: Context<'a>,
    /// What else ends a piece: `&` in text, and `]` in a CDATA section.
    mark: u8,
    /// An internal entity's line ends are normalised already, so there a CR is a character like any other.
    cr: u8,
}

impl<'a> Pieces<'a> {
    /// For `text`, whose source is `span` of the event's.
    pub(super) fn new(text: &'a str, span: Range<usize>, is_cdata: bool, context: Context<'a>) -> Self {
        let cr = if context.is_in_internal_entity() { b'\n' } else { b'\r' };
        Self { text, span, context, mark: if is_cdata { b']' } else { b'&' }, cr }
    }

    /// The lengths of the next piece and of its source, unless a repair has made the two differ.
    fn measure(&self, source: &str) -> Option<(usize, usize)> {
        let (expected, source_len) = match *source.as_bytes() {
            [b'\r', b'\n', ..] if self.cr == b'\r' => ('\n', 2),
            [first, ..] if first == b'\n' || first == self.cr => ('\n', 1),
            [b'&', ..] if self.mark == b'&' => match reference::parse(source, 0).ok()? {
                (Reference::Char(code), end) => (char::from_u32(code)?, end),
                (Reference::Entity(name), end) => (reference::predefined(name)?, end),
            },
            _ => {
                // Looking no further than a call can reach keeps a long line linear.
                let line = &source[..call_len(source, self.context)];
                let end = memchr::memchr3(b'\n', self.cr, self.mark, line.as_bytes().get(1..)?);
                let len = end.map_or(line.len(), |len| 1 + len);
                return self.text.starts_with(&line[..len]).then_some((len, len));
            }
        };
        self.text.starts_with(expected).then_some((expected.len_utf8(), source_len))
    }
}

impl<'a> Iterator for Pieces<'a> {
    type Item = (&'a str, Range<usize>);

    fn next(&mut self) -> Option<Self::Item> {
        if self.text.is_empty() {
            return None;
        }
        let (start, source) = (self.span.start, &self.context.raw()[self.span.clone()]);
        let measured = self.measure(source).filter(|lens| lens.0 < self.text.len());
        let (len, source_len) = measured.unwrap_or((self.text.len(), source.len()));
        let piece;
        (piece, self.text) = self.text.split_at(len);
        self.span.start += source_len;
        Some((piece, start..self.span.start))
    }
}

/// The ranges of the tokens in `span` of a declaration, or of other markup of the DTD.
pub(super) fn tokens(raw: &str, span: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let (raw, mut at) = (&raw[..span.end], span.start);
    std::iter::from_fn(move || {
        let start = at;
        at = match raw.as_bytes()[start..] {
            [] => return None,
            [b'<', b'!', b'[', ..] if start == 0 => 3,
            [b']', b']', b'>', ..] => start + 3,
            // What follows the head of a conditional section is ignored, and one token.
            _ if start > 3 && raw.starts_with("<![") && raw[..start].ends_with('[') => raw.len(),
            _ => lexer::token(raw, start).map_or(raw.len(), |token| token.1),
        };
        Some(start..at)
    })
}
