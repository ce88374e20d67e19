//! The stack of open elements.

use std::collections::HashMap;

use super::item::NameSpan;
use crate::hot::unlikely;
use crate::simd::common_prefix;

/// The most bytes of a name that an [`OpenElement`] holds itself.
pub(crate) const HEAD: usize = 32;

/// Above these capacities, a stack that is mostly unused gives its memory back.
const KEPT_ELEMENTS: usize = 1024;
const KEPT_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Debug)]
#[repr(align(16))]
pub(crate) struct OpenElement {
    /// A short name and whatever came after it, or where a long one begins in `long`.
    head: [u8; HEAD],
    /// The name's length, and above that any marks. Each makes it more than [`HEAD`], so that one
    /// test tells whether the element's end needs more than a pop.
    marked_len: u64,
    pub local_start: u32,
    pub binding: u32,
}

/// The end of an element with this mark is left to a call.
const WATCHED: u64 = 1 << 32;
/// Its namespace declarations end with it.
const HAS_SCOPE: u64 = 2 << 32;
/// It is in [`OpenElements::depths`].
const INDEXED: u64 = 4 << 32;

impl OpenElement {
    /// The length of its name.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.marked_len as u32 as usize
    }

    /// Its name, where that is written from `start` on.
    #[inline(always)]
    pub(crate) fn name_at(&self, start: usize) -> NameSpan {
        NameSpan { start, end: start + self.len(), local_start: self.local_start, binding: self.binding }
    }

    /// The name's length, if `found` begins with it and `>`, and a pop is all that its end needs.
    #[inline]
    pub(crate) fn is_ended_by(&self, found: &[u8; HEAD + 1]) -> Option<usize> {
        self.matched(found, self.marked_len)
    }

    #[inline(always)]
    fn matched(&self, found: &[u8; HEAD + 1], len: u64) -> Option<usize> {
        let same_from = |at: usize| {
            Some(common_prefix(found[at..].first_chunk()?, self.head[at..].first_chunk()?) as u64)
        };
        let same = same_from(0)?;
        if len > same {
            unlikely();
            (same == HEAD as u64 / 2 && len <= same + same_from(HEAD / 2)?).then_some(())?;
        }
        (*found.get(len as usize)? == b'>').then_some(len as usize)
    }

    /// Where a long name begins.
    fn long_start(&self) -> usize {
        self.head.first_chunk().map_or(0, |start| usize::from_le_bytes(*start))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct OpenElements {
    stack: Vec<OpenElement>,
    long: String,
    /// For `lenient`, by name, the depth of the innermost element. It is brought up to date on demand.
    depths: HashMap<Box<str>, usize>,
    /// The names in `depths`, each with the depth that it hides there.
    indexed: Vec<(Box<str>, Option<usize>)>,
}

impl OpenElements {
    /// With room for a small document, which then grows nothing.
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self { stack: Vec::with_capacity(16), ..Self::default() }
    }

    pub(crate) fn len(&self) -> usize {
        self.stack.len()
    }

    /// Whether an element can be opened at a depth up to `bound` without allocating.
    pub(crate) fn has_room(&self, bound: usize) -> bool {
        self.stack.len() < bound && self.stack.len() != self.stack.capacity()
    }

    pub(crate) fn top(&self) -> Option<&OpenElement> {
        self.stack.last()
    }

    /// The element at `depth`, which counts from 1.
    pub(crate) fn get(&self, depth: usize) -> &OpenElement {
        &self.stack[depth - 1]
    }

    /// Notes that the end of the element at `depth` needs more than a pop.
    pub(crate) fn watch_end(&mut self, depth: usize) {
        self.stack[depth - 1].marked_len |= WATCHED;
    }

    /// Notes that the innermost element, which has just been opened, declares namespaces.
    #[inline]
    pub(crate) fn mark_scope(&mut self) {
        if let Some(top) = self.stack.last_mut() {
            top.marked_len |= HAS_SCOPE;
        }
    }

    /// Takes that mark back if `found` ends the innermost element, and tells whether it has.
    #[inline]
    pub(crate) fn leave_scope(&mut self, found: &[u8; HEAD + 1]) -> bool {
        let Some(top) = self.stack.last_mut().filter(|top| top.marked_len & HAS_SCOPE != 0) else {
            return false;
        };
        let Some(len) = top.matched(found, top.marked_len & !HAS_SCOPE) else { return false };
        top.marked_len = len as u64;
        true
    }

    /// Corrects the name of the innermost element, which is short and has just been opened.
    #[inline(always)]
    pub(crate) fn qualify_top(&mut self, len: usize, local_start: usize, binding: u32) {
        if let Some(top) = self.stack.last_mut() {
            (top.marked_len, top.local_start, top.binding) = (len as u64, local_start as u32, binding);
        }
    }

    #[inline]
    pub(crate) fn name_bytes(&self, depth: usize) -> &[u8] {
        let element = self.get(depth);
        let len = element.len();
        element.head.get(..len).unwrap_or_else(|| &self.long.as_bytes()[element.long_start()..][..len])
    }

    pub(crate) fn name(&self, depth: usize) -> &str {
        std::str::from_utf8(self.name_bytes(depth)).expect("a whole name was stored")
    }

    /// Opens the element whose name is the `len` bytes at `at`.
    #[inline(always)]
    pub(crate) fn push(&mut self, text: &str, at: usize, len: usize, local_start: u32, binding: u32) {
        match text.as_bytes().get(at..).and_then(<[u8]>::first_chunk) {
            Some(head) if len <= HEAD => self.push_short(head, len, local_start, binding),
            _ => self.push_other(&text[at..at + len], local_start, binding),
        }
    }

    /// Opens the element whose name is the first `len` bytes of `head`.
    #[inline(always)]
    pub(crate) fn push_short(&mut self, head: &[u8; HEAD], len: usize, local_start: u32, binding: u32) {
        self.stack.push(OpenElement { head: *head, marked_len: len as u64, local_start, binding });
    }

    #[cold]
    #[inline(never)]
    fn push_other(&mut self, name: &str, local_start: u32, binding: u32) {
        let (mut head, start) = ([0; HEAD], self.long.len().to_le_bytes());
        let held = if name.len() <= HEAD { name.as_bytes() } else { &start };
        head[..held.len()].copy_from_slice(held);
        if name.len() > HEAD {
            self.long.push_str(name);
        }
        self.push_short(&head, name.len(), local_start, binding);
    }

    /// Closes the innermost element, whose name is short.
    #[inline]
    pub(crate) fn pop_short(&mut self) {
        self.stack.pop();
    }

    #[inline]
    pub(crate) fn pop(&mut self) {
        if let Some(element) = self.stack.pop().filter(|element| element.len() > HEAD) {
            unlikely();
            self.long.truncate(element.long_start());
        }
    }

    /// Gives back the memory of many or long names that have been closed.
    pub(crate) fn shrink(&mut self) {
        if self.stack.capacity() > KEPT_ELEMENTS.max(8 * self.stack.len())
            || self.long.capacity() > KEPT_BYTES.max(8 * self.long.len())
        {
            self.forget_closed();
            self.stack.shrink_to_fit();
            self.long.shrink_to_fit();
            self.depths.shrink_to_fit();
            self.indexed.shrink_to_fit();
        }
    }

    /// Takes the elements that have been closed out of `depths`, and gives how many stay.
    fn forget_closed(&mut self) -> usize {
        let current =
            self.stack.iter().rposition(|element| element.marked_len & INDEXED != 0).map_or(0, |at| at + 1);
        for (name, hidden) in self.indexed.drain(current..).rev() {
            match hidden {
                Some(depth) => self.depths.insert(name, depth),
                None => self.depths.remove(&name),
            };
        }
        current
    }

    /// The depth of the innermost element with this name, in amortised constant time.
    pub(crate) fn find(&mut self, name: &str) -> Option<usize> {
        for depth in self.forget_closed() + 1..=self.len() {
            let name = Box::<str>::from(self.name(depth));
            let hidden = self.depths.insert(name.clone(), depth);
            self.indexed.push((name, hidden));
            self.stack[depth - 1].marked_len |= INDEXED;
        }
        self.depths.get(name).copied()
    }
}
