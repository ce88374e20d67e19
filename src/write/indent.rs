//! Line breaks between the children of elements that hold no text.
//!
//! Text may come after any number of children. So the output is held back, each break is only
//! noted, and the notes inside an element are dropped when it turns out to hold text.

use std::io;

use super::refusal::refuse;
use crate::chars::is_space;

/// How much of an element is held back to see whether it holds text.
pub(super) const LOOKAHEAD: usize = 1 << 20;

/// Deeper elements are not indented further, so that the output stays linear in the input.
const DEEPEST: usize = 128;

/// A line break that is to replace the white space at `start..end` of the held output.
#[derive(Debug)]
struct Break {
    start: usize,
    end: usize,
    depth: usize,
}

#[derive(Debug)]
struct Element {
    /// Where its content begins in the held output, or `None` once that has been released.
    start: Option<usize>,
    /// The number of breaks before it, released ones included.
    breaks_before: usize,
    has_children: bool,
    /// Whether it or an ancestor holds text or preserves white space.
    is_verbatim: bool,
}

#[derive(Debug)]
pub(super) struct Indenter {
    unit: Vec<u8>,
    open: Vec<Element>,
    breaks: Vec<Break>,
    released_breaks: usize,
    /// The length of the white space that ends the held output.
    space: usize,
}

impl Indenter {
    pub(super) fn new(unit: Vec<u8>) -> Self {
        Self { unit, open: Vec::new(), breaks: Vec::new(), released_breaks: 0, space: 0 }
    }

    /// After a start tag.
    pub(super) fn enter(&mut self, held: &[u8], preserves_space: bool) {
        let is_verbatim = preserves_space || self.open.last().is_some_and(|parent| parent.is_verbatim);
        let breaks_before = self.released_breaks + self.breaks.len();
        self.open.push(Element { start: Some(held.len()), breaks_before, has_children: false, is_verbatim });
    }

    /// Before an end tag.
    pub(super) fn leave(&mut self, held: &[u8]) {
        if self.open.last().is_some_and(|element| element.has_children) {
            self.break_line(held, self.open.len() - 1);
        }
        self.open.pop();
        self.space = 0;
    }

    /// For an element, comment or instruction that begins where `held` ends.
    pub(super) fn child(&mut self, held: &[u8]) {
        if let Some(parent) = self.open.last_mut() {
            parent.has_children = true;
            self.break_line(held, self.open.len());
        }
    }

    /// White space with a line end is taken for an earlier indentation. Any other is text.
    fn break_line(&mut self, held: &[u8], depth: usize) {
        let start = held.len() - std::mem::take(&mut self.space);
        if start < held.len() && !held[start..].contains(&b'\n') {
            self.keep_verbatim();
        } else if self.open.last().is_some_and(|element| !element.is_verbatim) {
            self.breaks.push(Break { start, end: held.len(), depth });
        }
    }

    /// For character data that became `written`.
    pub(super) fn text(&mut self, written: &[u8]) -> io::Result<()> {
        let Some(element) = self.open.last().filter(|element| !element.is_verbatim) else { return Ok(()) };
        if written.iter().copied().all(is_space) {
            self.space += written.len();
            return Ok(());
        }
        if element.breaks_before < self.released_breaks {
            refuse!(
                "text in an element whose earlier children have been indented and sent on; \
                 give it `xml:space=\"preserve\"`, or do not indent"
            );
        }
        self.keep_verbatim();
        Ok(())
    }

    fn keep_verbatim(&mut self) {
        if let Some(element) = self.open.last_mut() {
            (element.is_verbatim, self.space) = (true, 0);
            self.breaks.truncate(element.breaks_before.saturating_sub(self.released_breaks));
        }
    }

    /// Moves the held output to `out` with its breaks, but for the open elements that begin in
    /// its last `kept` bytes.
    pub(super) fn release(&mut self, held: &mut Vec<u8>, kept: usize, out: &mut Vec<u8>) {
        let starts = self.open.iter().rev().map_while(|element| element.start);
        let cut = starts.take_while(|start| held.len() - start < kept).last().unwrap_or(held.len());
        if self.space > LOOKAHEAD {
            self.keep_verbatim();
        }
        let cut = cut.min(held.len() - self.space);
        // A break before a tag ends before the content of that tag's element begins.
        let count = self.breaks.partition_point(|next| next.start < cut);
        let mut copied = 0;
        for Break { start, end, depth } in self.breaks.drain(..count) {
            out.extend_from_slice(&held[copied..start]);
            out.push(b'\n');
            (0..depth.min(DEEPEST)).for_each(|_| out.extend_from_slice(&self.unit));
            copied = end;
        }
        out.extend_from_slice(&held[copied..cut]);
        held.drain(..cut);
        self.released_breaks += count;
        self.breaks.iter_mut().for_each(|next| (next.start, next.end) = (next.start - cut, next.end - cut));
        for element in self.open.iter_mut().rev().take_while(|element| element.start.is_some()) {
            element.start = element.start.and_then(|start| start.checked_sub(cut));
        }
    }
}
