//! Start tags of the usual kind, read through the window.
//!
//! Whatever is ill-formed or unfinished gives `None`, and is left to [`super::tag`].

use std::num::NonZeroU64;
use std::ops::ControlFlow::{self, Break, Continue};

use super::tag::Tag;
use crate::chars::{is_space, local_start, name_end, space_end};
use crate::event::{AttributeSpan, Extent};
use crate::hot::unlikely;
use crate::scan::{Scratch, Stops, Window, rewrite};

/// The most attributes that are checked for duplicates by comparing them.
const MOST_COMPARED: usize = 48;

/// The most attributes of a tag that is read here: past those compared, each needs a bit of its own
/// in the filter.
pub(crate) const MOST_ATTRIBUTES: usize = MOST_COMPARED + 64;

/// The longest prefix or local name that is measured in the bitmap.
const LONGEST_PART: usize = 54;

/// The longest attribute name that is measured in half a word.
const USUAL_NAME: usize = 31;

/// A name that is a `QName`, or without namespaces any name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FastName {
    pub len: usize,
    /// The length of the prefix with its colon.
    pub local_start: usize,
}

/// Whether a byte begins a name, given that the window takes it for a part of one.
pub(crate) fn may_begin_name(byte: u8) -> bool {
    byte >= b'A'
}

/// The usual name at `spot`, and the byte after it. Unless that is one that can follow a name,
/// the name is wrong.
#[inline(always)]
pub(crate) fn usual_name(window: &Window, spot: usize) -> (FastName, u8) {
    let (ahead, len) = (window.ahead(spot), window.name_len(spot, LONGEST_PART));
    if ahead[len] != b':' || len == LONGEST_PART || !may_begin_name(ahead[len + 1]) {
        return (FastName { len, local_start: 0 }, ahead[len]);
    }
    let (local_start, len) = (len + 1, len + 1 + window.name_len(spot + len + 1, LONGEST_PART));
    (FastName { len, local_start }, ahead[len])
}

/// What the options say about names.
#[derive(Clone, Copy)]
pub(crate) struct NameRules {
    pub namespaces: bool,
    pub longest: usize,
}

/// The name at `from`, of any kind.
#[inline(always)]
fn any_name(window: &mut Window, text: &str, from: usize, rules: NameRules) -> Option<FastName> {
    let spot = window.spot(from).filter(|&spot| may_begin_name(window.ahead(spot)[0]));
    match spot.map(|spot| usual_name(window, spot)) {
        Some((name, b' ' | b'>' | b'/' | b'=')) => Some(name),
        _ => other_name(window, text, from, rules),
    }
}

/// A name that has unusual characters, is long, or leaves the window.
#[inline(never)]
fn other_name(window: &mut Window, text: &str, from: usize, rules: NameRules) -> Option<FastName> {
    let name = &text[from..name_end(text, from)];
    if !name.is_ascii() {
        window.admit_all_scripts();
    }
    let local_start = if rules.namespaces { local_start(name)? } else { 0 };
    (1..=rules.longest).contains(&name.len()).then_some(FastName { len: name.len(), local_start })
}

/// A start tag, but for its attributes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FastTag {
    pub tag: Tag,
    pub local_start: usize,
    /// The name of an attribute means something to namespaces.
    pub is_qualified: bool,
}

/// A bit for the hash of each attribute name in a tag so far. WFC: Unique Att Spec
#[derive(Clone, Copy)]
pub(crate) struct Filter(NonZeroU64);

impl Filter {
    /// It has the bit of `xmlns` from the start, so that one test finds that name too.
    pub(crate) const NEW: Self = Self(NonZeroU64::new(Self::bit(b'x', b's', "xmlns".len())).expect("a bit"));

    const fn bit(first: u8, last: u8, len: usize) -> u64 {
        1 << ((4 * first as usize + 2 * last as usize + len) % 64)
    }

    /// The filter with a name that has this first and last byte, and whether it may have had that.
    #[inline]
    fn with(self, first: u8, last: u8, len: usize) -> (Self, bool) {
        let bit = Self::bit(first, last, len);
        (Self(self.0 | bit), self.0.get() & bit != 0)
    }
}

/// What has been learnt from a tag's attributes.
#[derive(Clone, Copy)]
pub(crate) struct Seen {
    pub names: Filter,
    /// A name has a prefix or is `xmlns`.
    pub is_qualified: bool,
}

impl From<Filter> for Seen {
    fn from(names: Filter) -> Self {
        Self { names, is_qualified: false }
    }
}

/// Where a tag ends, and whether it is an empty element's.
type End = (usize, bool);

/// A tag whose name and first attributes have been read.
#[derive(Clone, Copy)]
pub(crate) struct PartialTag {
    pub name: FastName,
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
    pub(crate) fn start_tag(self, base: usize, begun: Option<PartialTag>) -> Option<FastTag> {
        let Self { window, spans, scratch, text, rules } = self;
        scratch.clear();
        let PartialTag { name, mut at, mut seen } = begun.or_else(|| {
            spans.clear();
            let name = any_name(window, text, base, rules)?;
            Some(PartialTag { name, at: base + name.len, seen: Seen::from(Filter::NEW) })
        })?;
        let mut is_stuck = begun.is_some();
        let (end, empty) = loop {
            if let Some(spot) = window.spot(at).filter(|_| !std::mem::take(&mut is_stuck)) {
                match usual_attributes::<false>(window, text, base, spot, &mut seen, spans) {
                    Break((spot, empty)) => break (window.index(spot), empty),
                    Continue(spot) => at = window.index(spot),
                }
            }
            if let Some(spot) = window.spot(at + 1) {
                window.learn_from(window.find_second_value_stop(spot));
            }
            if !window.advance(text.as_bytes(), at) {
                match other_attribute(window, text, (base, at), &mut seen, rules, spans, scratch)? {
                    Break(end) => break end,
                    Continue(next) => at = next,
                }
            }
        };
        let tag = Tag { name: base, name_len: name.len, end, empty };
        Some(FastTag {
            tag,
            local_start: name.local_start,
            is_qualified: rules.namespaces && seen.is_qualified,
        })
    }
}

/// Reads on from `spot` to the tag's end, or to the spot before an attribute that is unusual.
///
/// If `PLAIN`, more is unusual: a name that means something to namespaces or that the filter
/// suspects, and white space other than one space. The loop then fits the registers, and needs no `text`.
#[inline(always)]
pub(crate) fn usual_attributes<const PLAIN: bool>(
    window: &Window,
    text: &str,
    base: usize,
    mut spot: usize,
    seen: &mut Seen,
    spans: &mut Vec<AttributeSpan>,
) -> ControlFlow<End, usize> {
    const EMPTY: u16 = u16::from_le_bytes(*b"/>");
    let shift = window.index(0).wrapping_sub(base);
    loop {
        spot %= Window::SIZE;
        if window.ahead(spot)[0] != b' ' || !may_begin_name(window.ahead(spot)[1]) {
            match *window.ahead(spot) {
                [b'>', ..] => return Break((spot + 1, false)),
                _ if window.pair(spot) == EMPTY => return Break((spot + 2, true)),
                _ if PLAIN && window.ahead(spot)[0] != b' ' => return Continue(spot),
                [first, ..] if !is_space(first) => return Continue(spot),
                _ => {}
            }
            let mut last = spot;
            while !PLAIN && is_space(window.ahead(last)[1]) {
                last += 1;
            }
            if window.pair(last + 1) == EMPTY {
                return Break((last + 3, true));
            } else if PLAIN || !may_begin_name(window.ahead(last)[1]) {
                return Continue(spot);
            }
            spot = last % Window::SIZE;
        }
        let (ahead, name_spot) = (window.ahead(spot), spot + 1);
        // The opening quote is the first stop. Not waiting for the name's length saves time.
        let (mut len, mut close) =
            (window.name_len(name_spot, USUAL_NAME), window.find_second_value_stop(name_spot));
        if ahead[1 + len] != b'=' {
            unlikely();
            let (false, (name, b'=')) = (PLAIN, usual_name(window, name_spot)) else {
                return Continue(spot);
            };
            (len, seen.is_qualified) = (name.len, seen.is_qualified || name.local_start != 0);
            close = window.find_second_value_stop(name_spot + len);
        }
        let quote = ahead[len + 2];
        if (quote != b'"' && quote != b'\'') || window.byte(close) != quote {
            unlikely();
            return Continue(spot);
        }
        let (names, is_suspect) = seen.names.with(ahead[1], ahead[len], len);
        if is_suspect {
            unlikely();
            let written = &ahead[1..1 + len];
            if PLAIN || is_repeated(text.as_bytes().get(base..).unwrap_or_default(), spans, written) {
                return Continue(spot);
            }
            seen.is_qualified |= written == b"xmlns";
        }
        if spans.len() == spans.capacity() {
            unlikely();
            return Continue(spot);
        }
        spans.push(AttributeSpan::usual(name_spot.wrapping_add(shift), len, close.wrapping_add(shift)));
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
    let name = any_name(window, text, start, rules)?;
    let (written, equals) = (&bytes[start..start + name.len], space_end(text, start + name.len));
    let open = space_end(text, equals + 1);
    let (names, is_suspect) = seen.names.with(written[0], written[name.len - 1], name.len);
    if !matches!((bytes.get(equals)?, bytes.get(open)?), (b'=', b'"' | b'\''))
        || (is_suspect && is_repeated(&bytes[base..], spans, written))
    {
        return None;
    }
    seen.names = names;
    seen.is_qualified |= name.local_start != 0 || written == b"xmlns";
    let (close, value) = value(bytes, base, open, scratch)?;
    spans.push(AttributeSpan::new(Extent::in_tag(start - base..start + name.len - base), value));
    Some(Continue(close + 1))
}

/// Whether one of `spans` has this name. Too many to compare count as that too.
/// It calls nothing, so that the loop around it keeps its registers.
#[inline(always)]
fn is_repeated(tag: &[u8], spans: &[AttributeSpan], name: &[u8]) -> bool {
    spans.len() >= MOST_COMPARED
        || spans.iter().any(|span| {
            span.name.len() == name.len()
                && tag.iter().skip(span.name.range().start).zip(name).all(|(earlier, byte)| earlier == byte)
        })
}

/// The closing quote and the extent of the value whose opening quote is at `open`.
fn value(bytes: &[u8], base: usize, open: usize, scratch: &mut Scratch) -> Option<(usize, Extent)> {
    let (quote, mut at) = (bytes[open], open + 1);
    let stops = Stops::value(quote);
    let stop = stops.find(bytes, at);
    if *bytes.get(stop)? == quote {
        return Some((stop, Extent::in_tag(at - base..stop - base)));
    }
    let start = scratch.len();
    loop {
        at = rewrite(stops, bytes, at, scratch);
        match *bytes.get(at)? {
            byte if byte == quote => return Some((at, Extent::in_scratch(start..scratch.len()))),
            b'\n' | b'\t' => scratch.push(b" "),
            _ => return None,
        }
        at += 1;
    }
}
