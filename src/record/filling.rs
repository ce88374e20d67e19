//! Filling a tree from what the fast path reads, without making events of it.

use std::ops::ControlFlow::Break;
use std::ops::Range;

use super::tree::{FastTag, Tree};
use crate::document::{Document, NameSpan, Progress, Stretch, Token};
use crate::hot::unlikely;
use crate::scan::Window;
use crate::simd::common_prefix;
use crate::token::fast::{Filter, Seen, may_begin_name, usual_attributes};

/// The longest name that is read in a [`Stretch`].
const LONGEST_NAME: usize = 31;

/// What takes the content of an element. Ranges are of the document's text.
pub(crate) trait Filler {
    fn text(&mut self, text: Range<usize>);

    fn start(&mut self, tag: FastTag<'_>);

    /// Tells whether that was the end of all that it takes.
    fn end(&mut self) -> bool;

    /// An element that has nothing but this text, which may be empty.
    fn leaf(&mut self, tag: FastTag<'_>, text: Range<usize>);

    /// Whether reading is to stop after a start tag of this name.
    #[inline(always)]
    fn halts_at(&self, _: NameSpan) -> bool {
        false
    }

    /// Whether text that comes now needs only to be checked.
    #[inline(always)]
    fn drops_text(&self) -> bool {
        false
    }
}

/// Why [`fill`] has stopped.
pub(crate) enum Halt {
    End,
    /// The last event is a start tag that the filler halts at.
    Start,
    /// The next event is to be had from [`Document::next`].
    Other,
}

#[inline(always)]
pub(crate) fn fill(filler: &mut impl Filler, document: &mut Document, text: &str) -> Halt {
    loop {
        if let Some(stretch) = document.stretch() {
            let (end, is_over) = fill_from_stretch(filler, stretch);
            document.pass_to(end);
            if is_over {
                return Halt::End;
            }
        }
        let (name, has_details) = match document.next_fast(text) {
            Token::Text { start, end } => {
                filler.text(start..end);
                continue;
            }
            Token::End(_) if filler.end() => return Halt::End,
            Token::End(_) => continue,
            Token::Start(name) => (name, false),
            Token::Other => match document.take_ready_tag() {
                Some(name) => (name, true),
                None => return Halt::Other,
            },
        };
        filler.start(FastTag::new(Progress(document), name, has_details));
        if filler.halts_at(name) {
            return Halt::Start;
        }
    }
}

/// Reads plain text and tags for as long as they last, with the checks of [`Document::next_fast`]. It is
/// quicker in that its place stays in a register, and an element without children is never opened.
///
/// Gives how far it has come, and whether the filler has had all.
#[inline(always)]
fn fill_from_stretch(filler: &mut impl Filler, stretch: Stretch<'_>) -> (usize, bool) {
    let Stretch { window, mut spot, open, depth_bound, spans, binding, namespace } = stretch;
    let is_over = loop {
        if window.ahead(spot)[0] != b'<' {
            // Text that begins with CRLF is a slice from the LF on.
            let start = if window.ahead(spot).starts_with(b"\r\n") {
                unlikely();
                spot + 1
            } else {
                spot
            };
            let stop = window.find_text_stop(start);
            if window.byte(stop) == b'<' {
                filler.text(window.index(start)..window.index(stop));
                spot = stop;
            } else if filler.drops_text()
                && let Some(end) = end_of_rewritten(window, stop)
            {
                spot = end;
            } else {
                break false;
            }
        }
        let ahead = window.ahead(spot);
        if ahead[1] == b'/' {
            let Some(len) = open.top().and_then(|top| top.is_ended_by(ahead[2..].first_chunk()?)) else {
                break false;
            };
            open.pop_short();
            spot += len + "</>".len();
            if filler.end() {
                break true;
            }
            continue;
        }
        let (start, len) = (window.index(spot + 1), window.name_len(spot + 1, LONGEST_NAME));
        let name = NameSpan { start, end: start + len, local_start: 0, binding };
        if !may_begin_name(ahead[1]) || len == 0 || !open.has_room(depth_bound) || filler.halts_at(name) {
            break false;
        }
        spans.clear();
        let (content, is_empty) = match ahead[1 + len] {
            b'>' => (spot + len + "<>".len(), false),
            _ => {
                let seen = &mut Seen::from(Filter::NEW);
                match usual_attributes::<true>(window, "", start, spot + 1 + len, seen, spans) {
                    Break(end) => end,
                    _ => break false,
                }
            }
        };
        let tag = FastTag { name, spans, namespace, details: None };
        if is_empty {
            filler.leaf(tag, start..start);
            spot = content;
            continue;
        }
        // Few tags have a stop of text in them, so this search need not wait for the tag to be read.
        let mut stop = window.find_text_stop(spot + 1);
        if stop < content {
            unlikely();
            stop = window.find_text_stop(content);
        }
        if ends_element(window.ahead(stop), ahead, len) {
            filler.leaf(tag, window.index(content)..window.index(stop));
            spot = stop + len + "</>".len();
        } else {
            let Some(head) = ahead[1..].first_chunk() else { break false };
            open.push_short(head, len, 0, binding);
            filler.start(tag);
            spot = content;
        }
    };
    (window.index(spot), is_over)
}

/// The `<` after some text, if each stop from this one on is a CR or a reference to a predefined entity.
#[inline(never)]
fn end_of_rewritten(window: &Window, mut stop: usize) -> Option<usize> {
    loop {
        let len = match *window.ahead(stop) {
            _ if window.byte(stop) == 0 => return None,
            [b'<', ..] => return Some(stop),
            [b'\r', ..] => 1,
            [b'&', b'l' | b'g', b't', b';', ..] => 4,
            [b'&', b'a', b'm', b'p', b';', ..] => 5,
            [b'&', b'q', b'u', b'o', b't', b';', ..] | [b'&', b'a', b'p', b'o', b's', b';', ..] => 6,
            _ => return None,
        };
        stop = window.find_text_stop(stop + len);
    }
}

/// Whether `end` begins with the end tag for `start`, whose name has this length. WFC: Element Type Match
#[inline(always)]
fn ends_element<const N: usize>(end: &[u8; N], start: &[u8; N], len: usize) -> bool {
    let same_from = |at: usize| {
        let halves = end[2 + at..].first_chunk().zip(start[1 + at..].first_chunk());
        halves.map_or(0, |(one, other)| common_prefix(one, other))
    };
    end.starts_with(b"</")
        && (len <= same_from(0) || (same_from(0) == 16 && len <= 16 + same_from(16)))
        && end[2 + len] == b'>'
}

/// Keeps all, in a tree whose source is the document's text from `base` on.
struct Whole<'t> {
    tree: &'t mut Tree,
    text: &'t [u8],
    base: usize,
    own_len: usize,
}

/// Fills `tree` until it has no open element. Unless `own_len` is 0, it halts at a start tag that may
/// have the name of that length with which the source begins.
///
/// It is a function of its own, so that the compiler knows the tree and the document to be apart.
#[inline(never)]
pub(crate) fn fill_whole(
    tree: &mut Tree,
    document: &mut Document,
    text: &str,
    base: usize,
    own_len: usize,
) -> Halt {
    fill(&mut Whole { tree, text: text.as_bytes(), base, own_len }, document, text)
}

impl Filler for Whole<'_> {
    #[inline(always)]
    fn text(&mut self, text: Range<usize>) {
        self.tree.fast_text(text, self.base);
    }

    #[inline(always)]
    fn start(&mut self, tag: FastTag<'_>) {
        self.tree.fast_start(tag, self.base);
    }

    #[inline(always)]
    fn end(&mut self) -> bool {
        self.tree.close();
        self.tree.depth() == 0
    }

    #[inline(always)]
    fn leaf(&mut self, tag: FastTag<'_>, text: Range<usize>) {
        self.tree.fast_leaf(tag, text, self.base);
    }

    #[inline(always)]
    fn halts_at(&self, name: NameSpan) -> bool {
        name.end - name.start == self.own_len
            && self.text.get(name.end - 1) == self.text.get(self.base + self.own_len)
    }
}
