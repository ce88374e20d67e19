//! The stack of open elements.

use std::collections::HashMap;

/// The most bytes of a name that an [`OpenElement`] holds itself.
pub(super) const HEAD: usize = 16;

/// Above these capacities, a stack that is mostly unused gives its memory back.
const KEPT_ELEMENTS: usize = 1024;
const KEPT_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Debug)]
pub(super) struct OpenElement {
    /// A short name and whatever came after it, or where a long one begins in `long`.
    pub head: [u8; HEAD],
    pub len: u32,
    pub local_start: u32,
    pub binding: u32,
    /// Its end needs the general path.
    pub special: bool,
    indexed: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct OpenElements {
    stack: Vec<OpenElement>,
    long: String,
    /// For `lenient`, by name, the depth of the innermost element. It is brought up to date on demand.
    depths: HashMap<Box<str>, usize>,
    /// The names in `depths`, each with the depth that it hides there.
    indexed: Vec<(Box<str>, Option<usize>)>,
}

impl OpenElements {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.stack.len()
    }

    #[inline(always)]
    pub(super) fn top(&self) -> Option<&OpenElement> {
        self.stack.last()
    }

    /// The element at `depth`, which counts from 1.
    pub(super) fn get(&self, depth: usize) -> &OpenElement {
        &self.stack[depth - 1]
    }

    pub(super) fn mark_special(&mut self, depth: usize) {
        self.stack[depth - 1].special = true;
    }

    #[inline]
    pub(super) fn name_bytes(&self, depth: usize) -> &[u8] {
        let element = self.get(depth);
        let len = element.len as usize;
        element
            .head
            .get(..len)
            .unwrap_or_else(|| &self.long.as_bytes()[u128::from_le_bytes(element.head) as usize..][..len])
    }

    pub(super) fn name(&self, depth: usize) -> &str {
        std::str::from_utf8(self.name_bytes(depth)).expect("a whole name was stored")
    }

    /// Opens the element whose name is the `len` bytes at `at`.
    #[inline(always)]
    pub(super) fn push(&mut self, text: &str, at: usize, len: usize, local_start: u32, binding: u32) {
        let head = match text.as_bytes().get(at..).and_then(<[u8]>::first_chunk) {
            Some(head) if len <= HEAD => *head,
            _ => self.other_head(&text[at..at + len]),
        };
        self.stack.push(OpenElement {
            head,
            len: len as u32,
            local_start,
            binding,
            special: false,
            indexed: false,
        });
    }

    #[inline(never)]
    fn other_head(&mut self, name: &str) -> [u8; HEAD] {
        let mut head = [0; HEAD];
        match head.get_mut(..name.len()) {
            Some(room) => room.copy_from_slice(name.as_bytes()),
            None => {
                head = (self.long.len() as u128).to_le_bytes();
                self.long.push_str(name);
            }
        }
        head
    }

    /// Closes the innermost element, whose name is short.
    #[inline(always)]
    pub(super) fn pop_short(&mut self) {
        self.stack.pop();
    }

    #[inline]
    pub(super) fn pop(&mut self) {
        if let Some(element) = self.stack.pop().filter(|element| element.len as usize > HEAD) {
            self.long.truncate(u128::from_le_bytes(element.head) as usize);
        }
    }

    /// Gives back the memory of many or long names that have been closed.
    pub(super) fn shrink(&mut self) {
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
        let current = self.stack.iter().rposition(|element| element.indexed).map_or(0, |at| at + 1);
        for (name, hidden) in self.indexed.drain(current..).rev() {
            match hidden {
                Some(depth) => self.depths.insert(name, depth),
                None => self.depths.remove(&name),
            };
        }
        current
    }

    /// The depth of the innermost element with this name, in amortised constant time.
    pub(super) fn find(&mut self, name: &str) -> Option<usize> {
        for depth in self.forget_closed() + 1..=self.len() {
            let name = Box::<str>::from(self.name(depth));
            let hidden = self.depths.insert(name.clone(), depth);
            self.indexed.push((name, hidden));
            self.stack[depth - 1].indexed = true;
        }
        self.depths.get(name).copied()
    }
}
