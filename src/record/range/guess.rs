//! Guessing where the first record at or after an offset begins, from the bytes around it alone.
//!
//! The text is walked from a little before the offset to well past it. An end tag or closing mark
//! that nothing has opened shows that all before it lay inside something, and the guess moves on.

use std::io::{self, Read};

use memchr::memmem;

use super::Seeker;
use crate::document::{Document, Progress};
use crate::input::{Decoder, Detected, Tracker};
use crate::options::Options;
use crate::position::Position;
use crate::record::cut::Cut;
use crate::record::damage::bounds::{self, Around, Cuts, Ending};
use crate::record::damage::layout::{has_prefix, lead};
use crate::record::damage::lexer::{Lexer, Markup, Searches, Section};
use crate::record::damage::open::Open;
use crate::selector::Selector;

/// How far the walk begins before the offset, and so the longest comment that is sure to be seen as one.
const BEHIND: u64 = 64 << 10;

/// How far it goes past a guess at the least, and so the longest record that may hold others, or
/// CDATA section that may hold records.
const AHEAD: u64 = 512 << 10;

/// The first record of the input, which the others are taken to stand like.
pub(super) struct Head<'h> {
    pub cut: &'h Cut,
    pub selector: &'h Selector,
    pub options: &'h Options,
    /// Its first `depth` open elements are the ancestors.
    pub document: &'h Document,
    pub depth: usize,
}

/// A part of the input, decoded.
struct Window {
    text: String,
    tracker: Tracker,
    is_last: bool,
}

pub(super) fn guess<R: Read>(
    source: &mut R,
    seek: Seeker<R>,
    head: &Head<'_>,
    offset: u64,
) -> io::Result<Option<Cut>> {
    if offset <= head.cut.offset() {
        return Ok(Some(head.cut.clone()));
    }
    let mut from = offset;
    loop {
        let window = Window::read(source, seek, head, from)?;
        let place = |at: usize| window.tracker.position(&window.text, at, at);
        let cut = |(after, at): (usize, usize)| Cut {
            position: place(at),
            lead: lead(&window.text, after, at),
            ..head.cut.clone()
        };
        let starts = window.walk(head);
        let first = starts.partition_point(|&(_, at)| place(at).offset < offset);
        let start = starts.get(first).filter(|start| window.is_last || place(start.1).offset < from + AHEAD);
        if start.is_some() || window.is_last {
            return Ok(start.copied().map(cut));
        }
        from += AHEAD;
    }
}

impl Window {
    fn read<R: Read>(source: &mut R, seek: Seeker<R>, head: &Head<'_>, around: u64) -> io::Result<Self> {
        let (first, (encoding, evidence)) = (head.cut.offset(), head.cut.encoding);
        let unit = encoding.unit_len();
        let mut start =
            first + around.saturating_sub(BEHIND).saturating_sub(first) / unit as u64 * unit as u64;
        let (wanted, mut bytes) = (around + 2 * AHEAD - start, Vec::new());
        seek(source, start)?;
        let is_last = (source.take(wanted).read_to_end(&mut bytes)? as u64) < wanted;
        // In no encoding without state is this byte a part of another character.
        let skipped = if unit == 1 { memchr::memchr(b'<', &bytes).unwrap_or(bytes.len()) } else { 0 };
        start += skipped as u64;
        let mut tracker = Tracker::starting_at(Position { offset: start, line: 0, column: 0 });
        let options = head.options.clone().recover(head.selector.clone());
        let (mut decoder, mut text) =
            (Decoder::resume(&options, Detected::new(encoding, evidence), &mut tracker), String::new());
        decoder.decode(&bytes[skipped..], true, &mut text, &mut tracker);
        Ok(Self { text, tracker, is_last })
    }

    /// Where the records seem to begin, each after the end of the one before.
    fn walk(&self, head: &Head<'_>) -> Vec<(usize, usize)> {
        let (text, progress, mut searches) =
            (self.text.as_str(), Progress(head.document), Searches::default());
        let (selector, shapes) = (head.selector, &head.cut.shapes);
        let mut lexer =
            Lexer { text, ended: true, base: 0, selector, shapes, own_name: "", searches: &mut searches };
        let is_ancestor = |name: &str| (1..=head.depth).any(|depth| head.document.open_name(depth) == name);
        let is_guarded = head.options.lenient || head.options.recover.is_some();
        // Of the other elements that are open, how many records began before each.
        let (mut starts, mut open, mut cuts) = (Vec::new(), Open::<usize>::new(), Cuts::default());
        let is_first = self.tracker.offset(text, 0, 0) == head.cut.offset();
        let mut at = if is_first { 0 } else { past_cut_cdata(text) };
        // The end of the last record, and whether only elements and white space have come since.
        let (mut after, mut is_tidy) = (at, true);
        loop {
            lexer.own_name = "";
            let Some(start) = lexer.find_markup(at) else { return starts };
            let between = text[at..start].trim_ascii_start();
            if open.len() == 0 && !between.is_empty() {
                if is_tidy && !is_first && between.starts_with("-->") {
                    starts.clear();
                }
                is_tidy = false;
            }
            let name = lexer.name_at(start + 1);
            if !name.is_empty()
                && !is_ancestor_only(selector, name, &is_ancestor)
                && progress.may_select(selector, head.depth, name)
            {
                let around =
                    Around { is_ancestor: &mut |name| is_ancestor(name), limit: usize::MAX, cuts: &mut cuts };
                let Ok(bounds) = bounds::find(&mut lexer, start, around) else { return starts };
                starts.push((after, start));
                (at, is_tidy) = (bounds.end, matches!(bounds.ending, Ending::Whole { .. }));
                after = if matches!(bounds.ending, Ending::Stub | Ending::Mention) { after } else { at };
                continue;
            }
            let Ok(Some(token)) = lexer.next(start) else { return starts };
            at = token.end;
            match token.markup {
                // In the middle of a line of junk, it hides no record.
                Markup::Section(kind @ (Section::Comment | Section::Pi))
                    if is_guarded && head.depth == 0 && has_prefix(text, start) =>
                {
                    at = start + kind.marks().0.len();
                }
                Markup::Start { name, is_empty: false, .. } if !is_ancestor(name) => {
                    open.push(name, starts.len())
                }
                Markup::End(name) => match open.find(name) {
                    Some(place) => {
                        if !selector.is_name_only() {
                            starts.truncate(*open.get(place));
                        }
                        open.truncate(place);
                    }
                    None if is_first || is_ancestor(name) || (is_guarded && !is_tidy) => {}
                    None if selector.is_name_only() && !selector.may_name(name) => {}
                    None => {
                        starts.clear();
                        open.truncate(0);
                        (after, is_tidy) = (at, true);
                    }
                },
                _ => {}
            }
        }
    }
}

/// Whether a tag of this name is an ancestor's, which `*` would take for a record's.
fn is_ancestor_only(selector: &Selector, name: &str, is_ancestor: &dyn Fn(&str) -> bool) -> bool {
    selector.takes_any() && is_ancestor(name)
}

/// The end of the CDATA section that `text` begins in, or else 0.
fn past_cut_cdata(text: &str) -> usize {
    let close = memmem::find(text.as_bytes(), b"]]>");
    close.filter(|&close| !text[..close].contains("<![CDATA[")).map_or(0, |close| close + "]]>".len())
}
