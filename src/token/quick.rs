//! Start tags of the usual kind, read through the bitmaps.
//!
//! Whatever is unusual, ill-formed or unfinished gives `None`, and is left to [`super::tag`].

use super::tag::{IN_SCRATCH, Tag};
use crate::chars::{is_ascii_name_start, is_space, local_start, name_end};
use crate::event::AttributeSpan;
use crate::scan::{Class, Scratch, Stops, Window, rewrite};

/// The most attributes that are checked for duplicates by comparing them.
const MOST_COMPARED: usize = 48;

/// Past those, each attribute needs a bit of its own in the filter.
pub(crate) const MOST_ATTRIBUTES: usize = MOST_COMPARED + 64;

/// A name that is a `QName`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct QuickName {
    pub end: usize,
    /// The length of the prefix with its colon.
    pub local_start: usize,
    /// The byte after the name.
    pub next: u8,
}

/// What [`attributes`] found, beside the spans.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rest {
    pub end: usize,
    pub empty: bool,
    /// A value is in the scratch buffer, or a name means something to namespaces.
    pub needs_work: bool,
}

impl Rest {
    #[inline(always)]
    pub(crate) fn plain(end: usize, empty: bool) -> Self {
        Self { end, empty, needs_work: false }
    }

    #[inline(always)]
    pub(crate) fn tag(self, name: usize, name_len: usize) -> Tag {
        Tag { name, name_len, end: self.end, empty: self.empty }
    }
}

/// The name at `from`, whose first byte is `first`.
#[inline(always)]
pub(crate) fn name(window: &Window, text: &str, from: usize, first: u8) -> Option<QuickName> {
    let bytes = text.as_bytes();
    if is_ascii_name_start(first) {
        let end = window.find(Class::Name, from);
        let next = *bytes.get(end)?;
        if matches!(next, b'>' | b' ' | b'=' | b'/') {
            return Some(QuickName { end, local_start: 0, next });
        }
        if next == b':' && is_ascii_name_start(*bytes.get(end + 1)?) {
            let (local_start, end) = (end + 1 - from, window.find(Class::Name, end + 1));
            let next = *bytes.get(end)?;
            if matches!(next, b'>' | b' ' | b'=' | b'/') {
                return Some(QuickName { end, local_start, next });
            }
        }
    }
    let (end, local_start) = other_name(text, from)?;
    Some(QuickName { end, local_start, next: *bytes.get(end)? })
}

/// A name that is not ASCII, leaves the window, or has a line end after it.
#[inline(never)]
fn other_name(text: &str, from: usize) -> Option<(usize, usize)> {
    let end = name_end(text, from);
    (end > from && end - from < Window::SIZE).then(|| Some((end, local_start(&text[from..end])?)))?
}

/// Reads the rest of a tag from `at`, just after the name that begins at `base`.
#[inline(always)]
pub(crate) fn attributes(
    window: &mut Window,
    text: &str,
    base: usize,
    mut at: usize,
    namespaces: bool,
    spans: &mut Vec<AttributeSpan>,
    scratch: &mut Scratch,
) -> Option<Rest> {
    let bytes = text.as_bytes();
    let mut rest = Rest::plain(0, false);
    let mut seen = 0u64;
    scratch.clear();
    loop {
        let mut first = *bytes.get(at)?;
        let spaced = is_space(first);
        while is_space(first) {
            at += 1;
            first = *bytes.get(at)?;
        }
        match first {
            b'>' => return Some(Rest { end: at + 1, ..rest }),
            b'/' => {
                return (*bytes.get(at + 1)? == b'>').then_some(Rest { end: at + 2, empty: true, ..rest });
            }
            _ if !spaced => return None,
            _ => {}
        }
        if !window.covers(at, 0) {
            window.classify(bytes, at);
        }
        let name = name(window, text, at, first)?;
        let quote = *bytes.get(name.end + 1)?;
        if name.next != b'=' || (quote != b'"' && quote != b'\'') {
            return None;
        }
        let written = &bytes[at..name.end];
        rest.needs_work |= namespaces && (name.local_start != 0 || written == b"xmlns");

        // WFC: Unique Att Spec
        let hash = 5 * usize::from(first) + 3 * usize::from(bytes[name.end - 1]) + 17 * written.len();
        if seen >> (hash % 64) & 1 != 0 && is_repeated(&bytes[base..], spans, written) {
            return None;
        }
        seen |= 1 << (hash % 64);

        let value = name.end + 2;
        let mut close = window.find(Class::Value, value);
        let mut span = AttributeSpan {
            name_start: (at - base) as u32,
            name_end: (name.end - base) as u32,
            value_start: (value - base) as u32,
            value_end: (close - base) as u32,
        };
        if *bytes.get(close)? != quote {
            (close, span.value_start, span.value_end) = other_value(bytes, base, value, close, scratch)?;
            rest.needs_work |= span.value_start & IN_SCRATCH != 0;
        }
        spans.push(span);
        at = close + 1;
    }
}

/// Whether one of `spans` has this name. Too many to compare count as that too.
#[inline(never)]
fn is_repeated(tag: &[u8], spans: &[AttributeSpan], name: &[u8]) -> bool {
    spans.len() >= MOST_COMPARED
        || spans.iter().any(|span| {
            (span.name_end - span.name_start) as usize == name.len()
                && tag.get(span.name_start as usize..span.name_end as usize) == Some(name)
        })
}

/// A value with a stop in it. Gives its closing quote and its span.
#[inline(never)]
fn other_value(
    bytes: &[u8],
    base: usize,
    value: usize,
    mut at: usize,
    scratch: &mut Scratch,
) -> Option<(usize, u32, u32)> {
    let quote = bytes[value - 1];
    let stops = Stops::value(quote);
    if bytes[at] != b'&' {
        at = stops.find(bytes, at);
    }
    if *bytes.get(at)? == quote {
        return Some((at, (value - base) as u32, (at - base) as u32));
    }
    let start = scratch.len();
    at = value;
    loop {
        at = rewrite(stops, bytes, at, scratch);
        match *bytes.get(at)? {
            byte if byte == quote => return Some((at, start as u32 | IN_SCRATCH, scratch.len() as u32)),
            b'\n' | b'\t' => scratch.push(b" "),
            _ => return None,
        }
        at += 1;
    }
}
