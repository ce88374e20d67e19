//! As much of the markup as tells whether a document can begin at some place.

use std::ops::Range;

use memchr::{memchr, memchr_iter, memmem};

use super::{Ahead, MARKUP_REACH};
use crate::input::junk::is_feed;

const CDATA: &[u8] = b"<![CDATA[";
const COMMENT: &[u8] = b"<!--";

/// The declarations whose literals may hold a `<`.
const DECLARATIONS: [&[u8]; 3] = [b"<!DOCTYPE", b"<!ENTITY", b"<!NOTATION"];

#[derive(Clone, Copy, Debug)]
struct Section {
    end: &'static [u8],
    /// Its end does not begin before this index.
    from: usize,
}

/// Whether a place is in a CDATA section, a comment, an instruction or a declaration's literals.
/// An end is looked for only once that is asked.
#[derive(Clone, Debug, Default)]
pub(super) struct Sections {
    open: Option<Section>,
    /// The open one began inside a root that has since ended.
    outlasts_root: bool,
}

impl Sections {
    /// Takes note of a CDATA section that begins with `rest`, if that needs no search: whether or
    /// not an earlier one has ended, the place after this is inside one.
    #[inline(always)]
    pub(super) fn passes_cdata(&mut self, rest: &[u8], at: usize) -> bool {
        let passes = rest.starts_with(CDATA) && self.open.is_none_or(|open| open.end[0] == b']');
        if passes {
            self.begin(b"]]>", at + CDATA.len());
        }
        passes
    }

    /// Takes note of a section whose content begins at `from`.
    #[inline(always)]
    pub(super) fn begin(&mut self, end: &'static [u8], from: usize) {
        *self = Self { open: Some(Section { end, from }), outlasts_root: false };
    }

    pub(super) fn may_be_in_cdata(&self) -> bool {
        self.open.is_some_and(|open| open.end[0] == b']')
    }

    /// Takes note that no `]>` begins in `plain`.
    pub(super) fn pass_plain(&mut self, bytes: &[u8], plain: Range<usize>) {
        if !plain.is_empty()
            && self.holds(bytes, plain.start + 1)
            && let Some(open) = &mut self.open
        {
            open.from = open.from.max(plain.end - 1);
        }
    }

    /// Reads a `<!`, and gives the index to go on at. `None` until enough of it is here.
    pub(super) fn open(&mut self, ahead: Ahead<'_>, at: usize) -> Option<usize> {
        let rest = &ahead.bytes[at..];
        if self.passes_cdata(rest, at) {
            return Some(at + 1);
        }
        for start in [CDATA, COMMENT].into_iter().chain(DECLARATIONS) {
            if rest.starts_with(start) && !self.holds(ahead.bytes, at) {
                match start {
                    CDATA => self.begin(b"]]>", at + start.len()),
                    COMMENT => self.begin(b"-->", at + start.len()),
                    _ => match last_quote(rest, ahead.last)? {
                        0 => {}
                        end => self.begin(if rest[end] == b'"' { b"\"" } else { b"'" }, at + end),
                    },
                }
            } else if !ahead.last && rest.len() < start.len() && start.starts_with(rest) {
                return None;
            }
        }
        Some(at + 1)
    }

    pub(super) fn holds(&mut self, bytes: &[u8], at: usize) -> bool {
        let Some(Section { end, from }) = &mut self.open else { return false };
        let passed = &bytes[(*from).min(at)..at];
        // In most sections the first such byte is the end's, and a search for one byte is the quickest.
        let mut marks = memchr_iter(end[0], passed);
        let has_ended = marks.by_ref().take(8).any(|index| passed[index..].starts_with(end))
            || marks.next().is_some_and(|index| memmem::find(&passed[index..], end).is_some());
        *from = at.saturating_sub(2).max(*from);
        if has_ended {
            *self = Self::default();
        }
        !has_ended
    }

    /// Whether it is in a CDATA section or a comment, where a log may have put bytes of any kind.
    pub(super) fn holds_message(&mut self, bytes: &[u8], at: usize) -> bool {
        self.holds(bytes, at) && self.open.is_some_and(|open| matches!(open.end, b"]]>" | b"-->"))
    }

    pub(super) fn leave_root(&mut self, bytes: &[u8], at: usize) {
        self.outlasts_root = self.holds(bytes, at);
    }

    /// Whether the open section was never closed in a root that was.
    pub(super) fn outlasts_root(&self) -> bool {
        self.outlasts_root
    }

    /// The first `len` of the `searched` bytes go. The start of a section's end is never among them.
    pub(super) fn consume(&mut self, searched: &[u8], len: usize) {
        self.holds(searched, searched.len());
        if let Some(open) = &mut self.open {
            open.from = open.from.saturating_sub(len);
        }
    }
}

/// Where the last literal of the declaration at `rest` ends, or 0. The stretch from a cut to the next
/// document's first quote is none. `None` until enough is here.
fn last_quote(rest: &[u8], last: bool) -> Option<usize> {
    let is_all = last || rest.len() >= MARKUP_REACH;
    let (rest, mut end) = (&rest[..rest.len().min(MARKUP_REACH)], 0);
    while let Some(gap) = rest[end + 1..].iter().position(|byte| b"\"'<>[".contains(byte)) {
        let [quote @ (b'"' | b'\''), ref literal @ ..] = rest[end + 1 + gap..] else { return Some(end) };
        let Some(len) = memchr(quote, literal) else { break };
        match literal.get(len + 1) {
            Some(next) if next.is_ascii_whitespace() || b">[".contains(next) => end += gap + len + 2,
            Some(_) => return Some(end),
            None => break,
        }
    }
    is_all.then_some(end)
}

/// How far the first root after a declaration has come. Only tags of its own name are counted, so
/// that other tags may be damaged.
#[derive(Clone, Debug)]
pub(super) enum Root {
    Unwatched,
    Awaited,
    Open { name: Box<[u8]>, depth: u64 },
    Closed { was_feed: bool },
}

/// The name at the start of `tag`, which is without its `<` or `</`.
fn name_in(tag: &[u8]) -> &[u8] {
    tag.split(|byte| byte.is_ascii_whitespace() || b"/<>".contains(byte)).next().unwrap_or_default()
}

pub(super) fn begins_feed(tag: &[u8]) -> bool {
    is_feed(name_in(&tag[1..]))
}

impl Root {
    pub(super) fn is_watched(&self) -> bool {
        matches!(self, Self::Awaited | Self::Open { .. } | Self::Closed { was_feed: true })
    }

    pub(super) fn is_closed(&self) -> bool {
        matches!(self, Self::Closed { .. })
    }

    pub(super) fn is_outside(&self) -> bool {
        matches!(self, Self::Awaited | Self::Closed { .. })
    }

    pub(super) fn take(&mut self, tag: &[u8]) {
        let is_end = tag.starts_with(b"</");
        let (own, opens) = (name_in(&tag[1 + usize::from(is_end)..]), !is_end && !tag.ends_with(b"/>"));
        match self {
            Self::Awaited if is_end || own.is_empty() => {}
            Self::Awaited if opens => *self = Self::Open { name: own.into(), depth: 1 },
            Self::Awaited => *self = Self::Closed { was_feed: is_feed(own) },
            Self::Open { name, depth: 1 } if is_end && **name == *own => {
                *self = Self::Closed { was_feed: is_feed(own) }
            }
            Self::Open { name, depth } if **name == *own => {
                *depth = *depth + u64::from(opens) - u64::from(is_end)
            }
            _ => {}
        }
    }
}
