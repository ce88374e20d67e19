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

/// The most attributes of a tag that is read here: past those compared, each needs a bit of its own
/// in the filter.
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

/// Whether a byte begins a name, given that the window takes it for a part of one.
#[inline(always)]
pub(crate) fn may_begin_name(byte: u8) -> bool {
    byte >= b'A'
}

/// The usual name at `spot`, and the byte after it. Unless that is one that can follow a name,
/// the name is wrong.
#[inline(always)]
pub(crate) fn usual_name(window: &Window, spot: usize) -> (QuickName, u8) {
    let (ahead, len) = (window.ahead(spot), window.name_len(spot, LONGEST_PART));
    if ahead[len] != b':' || len == LONGEST_PART || !may_begin_name(ahead[len + 1]) {
        return (QuickName { len, local_start: 0 }, ahead[len]);
    }
    let (local_start, len) = (len + 1, len + 1 + window.name_len(spot + len + 1, LONGEST_PART));
    (QuickName { len, local_start }, ahead[len])
}

/// What the options say about names.
#[derive(Clone, Copy)]
pub(crate) struct NameRules {
    pub namespaces: bool,
    pub longest: usize,
}

/// A name that has unusual characters, is long, or leaves the window.
#[inline(never)]
fn other_name(window: &mut Window, text: &str, from: usize, rules: NameRules) -> Option<QuickName> {
    let name = &text[from..name_end(text, from)];
    if !name.is_ascii() {
        window.admit_all_scripts();
    }
    let local_start = if rules.namespaces { local_start(name)? } else { 0 };
    (1..=rules.longest).contains(&name.len()).then_some(QuickName { len: name.len(), local_start })
}

/// A start tag, but for its attributes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct QuickTag {
    pub tag: Tag,
    pub local_start: usize,
    /// The name of an attribute means something to namespaces.
    pub is_qualified: bool,
}

/// What has been learnt from a tag's attributes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Seen {
    /// A bit for each hash of a name.
    names: u64,
    /// A name has a prefix or is `xmlns`.
    pub is_qualified: bool,
}

/// Where a tag ends, and whether it is an empty element's.
type End = (usize, bool);

/// A tag whose name and first attributes have been read.
#[derive(Clone, Copy)]
pub(crate) struct Begun {
    pub name: QuickName,
    pub at: usize,
    pub seen: Seen,
}

/// Reads one start tag, or the rest of one.
pub(crate) struct Scanner<'s> {
    pub window: &'s mut Window,
    pub spans: &'s mut Vec<AttributeSpan>,
    pub scratch: &'s mut Scratch,
    pub text: &'s str,
    pub rules: NameRules,
}

impl Scanner<'_> {
    /// Reads the tag whose name begins at `base`.
    #[inline(never)]
    pub(crate) fn start_tag(self, base: usize, begun: Option<Begun>) -> Option<QuickTag> {
        let Self { window, spans, scratch, text, rules } = self;
        scratch.clear();
        let Begun { name, mut at, mut seen } = begun.or_else(|| {
            spans.clear();
            let spot = window.spot(base).filter(|&spot| may_begin_name(window.ahead(spot)[0]));
            let name = match spot.map(|spot| usual_name(window, spot)) {
                Some((name, b' ' | b'>' | b'/')) => name,
                _ => other_name(window, text, base, rules)?,
            };
            Some(Begun { name, at: base + name.len, seen: Seen::default() })
        })?;
        let mut is_stuck = begun.is_some();
        let (end, empty) = loop {
            if let Some(spot) = window.spot(at).filter(|_| !std::mem::take(&mut is_stuck)) {
                let is_new = |spans: &[AttributeSpan], name: &[u8]| {
                    !is_repeated(&text.as_bytes()[base..], spans, name)
                };
                match usual_attributes(window, base, spot, &mut seen, spans, is_new) {
                    Break((spot, empty)) => break (window.index(spot), empty),
                    Continue(spot) => at = window.index(spot),
                }
            }
            if let Some(spot) = window.spot(at + 1) {
                window.learn_from(window.find_second(Class::Value, spot));
            }
            if !window.advance(text.as_bytes(), at) {
                match other_attribute(window, text, (base, at), &mut seen, rules, spans, scratch)? {
                    Break(end) => break end,
                    Continue(next) => at = next,
                }
            }
        };
        let tag = Tag { name: base, name_len: name.len, end, empty };
        Some(QuickTag {
            tag,
            local_start: name.local_start,
            is_qualified: rules.namespaces && seen.is_qualified,
        })
    }
}

/// Reads on from `spot` to the tag's end, or to the spot before an attribute that is unusual.
/// `is_new` decides on a name that the filter takes for a duplicate.
#[inline(always)]
pub(crate) fn usual_attributes(
    window: &Window,
    base: usize,
    mut spot: usize,
    seen: &mut Seen,
    spans: &mut Vec<AttributeSpan>,
    is_new: impl Fn(&[AttributeSpan], &[u8]) -> bool,
) -> ControlFlow<End, usize> {
    let shift = window.index(0).wrapping_sub(base);
    loop {
        // `lead` is the white space just before the name.
        let (pair, mut lead) = (window.pair(spot), spot);
        // A space and then a byte from `A` on, in one test that cannot become a jump table.
        if pair.rotate_left(8).wrapping_sub(u16::from_be_bytes(*b" A")) > u16::from(u8::MAX - b'A') {
            if pair == u16::from_le_bytes(*b"/>") {
                return Break((spot + 2, true));
            } else if pair as u8 == b'>' {
                return Break((spot + 1, false));
            } else if !is_space(pair as u8) {
                return Continue(spot);
            }
            while is_space(window.ahead(lead)[1]) {
                lead += 1;
            }
            if window.pair(lead + 1) == u16::from_le_bytes(*b"/>") {
                return Break((lead + 3, true));
            } else if !may_begin_name(window.ahead(lead)[1]) {
                return Continue(spot);
            }
            spot = lead;
        }
        let (ahead, name_spot) = (window.ahead(spot), spot + 1);
        let mut len = window.name_len(name_spot, LONGEST_PART);
        // The opening quote is the first stop. Not waiting for the name's length saves time.
        let mut close = window.find_second(Class::Value, name_spot);
        if ahead[1 + len] != b'=' {
            unlikely();
            let (name, b'=') = usual_name(window, name_spot) else { return Continue(spot) };
            (len, seen.is_qualified) = (name.len, true);
            close = window.find_second(Class::Value, name_spot + len);
        }
        let (written, quote) = (&ahead[1..1 + len], ahead[len + 2]);
        if (quote != b'"' && quote != b'\'') || window.ahead(close)[0] != quote {
            unlikely();
            return Continue(spot);
        }
        let names = seen.names | filter_bit(ahead[1], ahead[len], len);
        if names == seen.names || ahead[1] == b'x' {
            unlikely();
            if names == seen.names && !is_new(spans, written) {
                return Continue(spot);
            }
            seen.is_qualified |= written == b"xmlns";
        }
        if spans.len() == spans.capacity() {
            unlikely();
            return Continue(spot);
        }
        let name_start = name_spot.wrapping_add(shift) as u32;
        spans.push(AttributeSpan {
            name_start,
            name_end: name_start.wrapping_add(len as u32),
            value_start: name_start.wrapping_add(len as u32 + 2),
            value_end: close.wrapping_add(shift) as u32,
        });
        (seen.names, spot) = (names, close + 1);
    }
}

/// Reads one attribute without the bitmaps, or else the tag's end.
#[inline(never)]
fn other_attribute(
    window: &mut Window,
    text: &str,
    (base, at): (usize, usize),
    seen: &mut Seen,
    rules: NameRules,
    spans: &mut Vec<AttributeSpan>,
    scratch: &mut Scratch,
) -> Option<ControlFlow<End, usize>> {
    let (bytes, start) = (text.as_bytes(), space_end(text, at));
    match bytes[start..] {
        [b'>', ..] => return Some(Break((start + 1, false))),
        [b'/', b'>', ..] => return Some(Break((start + 2, true))),
        _ if start == at => return None,
        _ => {}
    }
    let name = other_name(window, text, start, rules)?;
    let (written, equals) = (&bytes[start..start + name.len], space_end(text, start + name.len));
    let open = space_end(text, equals + 1);
    let bit = filter_bit(written[0], written[name.len - 1], name.len);
    if !matches!((bytes.get(equals)?, bytes.get(open)?), (b'=', b'"' | b'\''))
        || (seen.names & bit != 0 && is_repeated(&bytes[base..], spans, written))
    {
        return None;
    }
    seen.names |= bit;
    seen.is_qualified |= name.local_start != 0 || written == b"xmlns";
    let (close, value_start, value_end) = value(bytes, base, open, scratch)?;
    let (name_start, name_end) = ((start - base) as u32, (start + name.len - base) as u32);
    spans.push(AttributeSpan { name_start, name_end, value_start, value_end });
    Some(Continue(close + 1))
}

/// The bit of a name with this first and last byte. WFC: Unique Att Spec
#[inline(always)]
fn filter_bit(first: u8, last: u8, len: usize) -> u64 {
    1 << ((5 * usize::from(first) + 3 * usize::from(last) + 9 * len) % 64)
}

/// Whether one of `spans` has this name. Too many to compare count as that too.
/// It calls nothing, so that the loop around it keeps its registers.
#[inline(always)]
pub(crate) fn is_repeated(tag: &[u8], spans: &[AttributeSpan], name: &[u8]) -> bool {
    spans.len() >= MOST_COMPARED
        || spans.iter().any(|span| {
            span.name_end.wrapping_sub(span.name_start) as usize == name.len()
                && tag.iter().skip(span.name_start as usize).zip(name).all(|(earlier, byte)| earlier == byte)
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
