//! Start tags of the usual kind, read through the window.
//!
//! Whatever is ill-formed or unfinished gives `None`, and is left to [`super::tag`].

use std::ops::ControlFlow::{self, Break, Continue};

use super::tag::Tag;
use crate::chars::{is_space, local_start, name_end, space_end};
use crate::event::{AttributeSpan, IN_SCRATCH};
use crate::hot::unlikely;
use crate::scan::{Class, Scratch, Stops, Window, rewrite};

/// The most attributes that are checked for duplicates by comparing them.
const MOST_COMPARED: usize = 48;

/// Past those, each attribute needs a bit of its own in the filter.
pub(crate) const MOST_ATTRIBUTES: usize = MOST_COMPARED + 64;

/// The longest prefix or local name that is measured in the bitmap.
const LONGEST_PART: usize = 54;

/// A name that is a `QName`, or without namespaces any name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct QuickName {
    pub len: usize,
    /// The length of the prefix with its colon.
    pub local_start: usize,
}

/// Whether a byte begins a name, given that it is an ASCII name character.
#[inline(always)]
pub(crate) fn may_begin_name(byte: u8) -> bool {
    byte >= b'A'
}

/// The ASCII name at `spot`, and the byte after it. Unless that is one that can follow a name,
/// the name is wrong.
#[inline(always)]
fn usual_name(window: &Window, spot: usize) -> (QuickName, u8) {
    let (ahead, len) = (window.ahead(spot), window.name_len(spot, LONGEST_PART));
    if ahead[len] != b':' || len == LONGEST_PART || !may_begin_name(ahead[len + 1]) {
        return (QuickName { len, local_start: 0 }, ahead[len]);
    }
    let (local_start, len) = (len + 1, len + 1 + window.name_len(spot + len + 1, LONGEST_PART));
    (QuickName { len, local_start }, ahead[len])
}

/// A name that is not ASCII, is long, or leaves the window.
#[inline(never)]
fn other_name(text: &str, from: usize, namespaces: bool) -> Option<QuickName> {
    let name = &text[from..name_end(text, from)];
    let local_start = if namespaces { local_start(name)? } else { 0 };
    (1..Window::SIZE).contains(&name.len()).then_some(QuickName { len: name.len(), local_start })
}

/// A start tag, but for its attributes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct QuickTag {
    pub tag: Tag,
    pub local_start: usize,
    /// The name of an attribute means something to namespaces.
    pub is_qualified: bool,
}

/// Reads one start tag.
pub(crate) struct Scanner<'s> {
    pub window: &'s mut Window,
    pub spans: &'s mut Vec<AttributeSpan>,
    pub scratch: &'s mut Scratch,
    pub text: &'s str,
    pub namespaces: bool,
}

/// What has been learnt from a tag's attributes.
#[derive(Clone, Copy)]
struct Seen {
    /// A bit for each hash of a name.
    names: u64,
    is_qualified: bool,
}

/// Where a tag ends, and whether it is an empty element's.
type End = (usize, bool);

impl Scanner<'_> {
    /// Reads the tag whose name begins at `base`.
    #[inline(always)]
    pub(crate) fn start_tag(mut self, base: usize) -> Option<QuickTag> {
        self.spans.clear();
        self.scratch.clear();
        let spot = self.window.spot(base).filter(|&spot| may_begin_name(self.window.ahead(spot)[0]));
        let name = match spot.map(|spot| usual_name(self.window, spot)) {
            Some((name, b' ' | b'>' | b'/')) => name,
            _ => other_name(self.text, base, self.namespaces)?,
        };
        let (mut at, mut seen) = (base + name.len, Seen { names: 0, is_qualified: false });
        let (end, empty) = loop {
            if let Some(spot) = self.window.spot(at) {
                match self.usual_attributes(base, spot, &mut seen) {
                    Break(end) => break end,
                    Continue(spot) => at = self.window.index(spot),
                }
            }
            unlikely();
            if !self.window.advance(self.text.as_bytes(), at) {
                let step;
                (step, seen) =
                    other_attribute(self.text, (base, at), seen, self.namespaces, self.spans, self.scratch)?;
                match step {
                    Break(end) => break end,
                    Continue(next) => at = next,
                }
            }
        };
        let tag = Tag { name: base, name_len: name.len, end, empty };
        Some(QuickTag { tag, local_start: name.local_start, is_qualified: seen.is_qualified })
    }

    /// Reads on to the tag's end, or to the spot before an attribute that is unusual.
    #[inline(always)]
    fn usual_attributes(&mut self, base: usize, mut spot: usize, seen: &mut Seen) -> ControlFlow<End, usize> {
        let window = &*self.window;
        let shift = window.index(0).wrapping_sub(base);
        loop {
            let mut name_spot = spot + 1;
            match *window.ahead(spot) {
                [b' ', first, ..] if may_begin_name(first) => {}
                [b'>', ..] => return Break((window.index(spot + 1), false)),
                [b'/', b'>', ..] => return Break((window.index(spot + 2), true)),
                [first, ..] if is_space(first) => {
                    while is_space(window.ahead(name_spot)[0]) {
                        name_spot += 1;
                    }
                    match *window.ahead(name_spot) {
                        [b'/', b'>', ..] => return Break((window.index(name_spot + 2), true)),
                        [first, ..] if may_begin_name(first) => {}
                        _ => return Continue(spot),
                    }
                }
                _ => return Continue(spot),
            }
            let ahead = window.ahead(name_spot);
            let mut len = window.name_len(name_spot, LONGEST_PART);
            // The opening quote is the first stop. Not waiting for the name's length saves time.
            let mut close = window.find_second(Class::Value, name_spot);
            if ahead[len] != b'=' {
                unlikely();
                let (name, b'=') = usual_name(window, name_spot) else { return Continue(spot) };
                (len, seen.is_qualified) = (name.len, true);
                close = window.find_second(Class::Value, name_spot + len);
            }
            let (written, quote) = (&ahead[..len], ahead[len + 1]);
            if (quote != b'"' && quote != b'\'') || window.ahead(close)[0] != quote {
                return Continue(spot);
            }
            let bit = filter_bit(ahead[0], ahead[len.wrapping_sub(1) % ahead.len()], len);
            if seen.names & bit != 0 && is_repeated(&self.text.as_bytes()[base..], self.spans, written) {
                return Continue(spot);
            }
            seen.names |= bit;
            if ahead[0] == b'x' {
                unlikely();
                seen.is_qualified |= self.namespaces && written == b"xmlns";
            }
            let name_start = name_spot.wrapping_add(shift) as u32;
            self.spans.push(AttributeSpan {
                name_start,
                name_end: name_start.wrapping_add(len as u32),
                value_start: name_start.wrapping_add(len as u32 + 2),
                value_end: close.wrapping_add(shift) as u32,
            });
            spot = close + 1;
        }
    }
}

/// Reads one attribute without the window, or else the tag's end.
#[inline(never)]
fn other_attribute(
    text: &str,
    (base, at): (usize, usize),
    mut seen: Seen,
    namespaces: bool,
    spans: &mut Vec<AttributeSpan>,
    scratch: &mut Scratch,
) -> Option<(ControlFlow<End, usize>, Seen)> {
    let (bytes, start) = (text.as_bytes(), space_end(text, at));
    match bytes[start..] {
        [b'>', ..] => return Some((Break((start + 1, false)), seen)),
        [b'/', b'>', ..] => return Some((Break((start + 2, true)), seen)),
        _ if start == at => return None,
        _ => {}
    }
    let name = other_name(text, start, namespaces)?;
    let (written, equals) = (&bytes[start..start + name.len], space_end(text, start + name.len));
    let open = space_end(text, equals + 1);
    let bit = filter_bit(written[0], written[name.len - 1], name.len);
    if !matches!((bytes.get(equals)?, bytes.get(open)?), (b'=', b'"' | b'\''))
        || (seen.names & bit != 0 && is_repeated(&bytes[base..], spans, written))
    {
        return None;
    }
    seen.names |= bit;
    seen.is_qualified |= name.local_start != 0 || (namespaces && written == b"xmlns");
    let (close, value_start, value_end) = value(bytes, base, open, scratch)?;
    let (name_start, name_end) = ((start - base) as u32, (start + name.len - base) as u32);
    spans.push(AttributeSpan { name_start, name_end, value_start, value_end });
    Some((Continue(close + 1), seen))
}

/// The bit of a name with this first and last byte. WFC: Unique Att Spec
#[inline(always)]
fn filter_bit(first: u8, last: u8, len: usize) -> u64 {
    1 << ((5 * usize::from(first) + 3 * usize::from(last) + 9 * len) % 64)
}

/// Whether one of `spans` has this name. Too many to compare count as that too.
#[cold]
#[inline(never)]
fn is_repeated(tag: &[u8], spans: &[AttributeSpan], name: &[u8]) -> bool {
    spans.len() >= MOST_COMPARED
        || spans.iter().any(|span| {
            span.name_end.wrapping_sub(span.name_start) as usize == name.len()
                && tag.get(span.name_start as usize..span.name_end as usize) == Some(name)
        })
}

/// The closing quote and the span of the value whose opening quote is at `open`.
fn value(bytes: &[u8], base: usize, open: usize, scratch: &mut Scratch) -> Option<(usize, u32, u32)> {
    let (quote, mut at) = (bytes[open], open + 1);
    let stops = Stops::value(quote);
    let stop = stops.find(bytes, at);
    if *bytes.get(stop)? == quote {
        return Some((stop, (at - base) as u32, (stop - base) as u32));
    }
    let start = scratch.len();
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
