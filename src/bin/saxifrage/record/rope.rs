//! JSON that is written in document order, and put in another order without being moved.

use std::ops::Range;

/// The link that leads to no piece.
const NONE: usize = usize::MAX;

/// Bytes, and the pieces of them that [`Rope`]s are made of.
#[derive(Default)]
pub struct Ropes {
    pub bytes: Vec<u8>,
    pieces: Vec<Piece>,
}

struct Piece {
    range: Range<usize>,
    next: usize,
}

/// The linked pieces from `head` to `tail`, and then the bytes from `start` to `end`.
/// Ranges that touch are merged, so what is already in order needs no pieces at all.
#[derive(Clone, Copy)]
pub struct Rope {
    head: usize,
    tail: usize,
    start: usize,
    end: usize,
}

impl From<Range<usize>> for Rope {
    #[inline(always)]
    fn from(range: Range<usize>) -> Self {
        Self { head: NONE, tail: NONE, start: range.start, end: range.end }
    }
}

impl Ropes {
    /// Appends `more` to `rope` in constant time. `more` must not be used again.
    #[inline(always)]
    pub fn join(&mut self, rope: &mut Rope, more: impl Into<Rope>) {
        let more = more.into();
        if more.head == NONE && more.start == rope.end {
            rope.end = more.end;
        } else {
            self.link(rope, more);
        }
    }

    fn link(&mut self, rope: &mut Rope, more: Rope) {
        let piece = self.pieces.len();
        self.pieces.push(Piece { range: rope.start..rope.end, next: more.head });
        match self.pieces.get_mut(rope.tail) {
            Some(tail) => tail.next = piece,
            None => rope.head = piece,
        }
        *rope = Rope { head: rope.head, tail: if more.head == NONE { piece } else { more.tail }, ..more };
    }

    pub fn write(&self, rope: Rope, out: &mut Vec<u8>) {
        let mut next = rope.head;
        while let Some(piece) = self.pieces.get(next) {
            out.extend_from_slice(&self.bytes[piece.range.clone()]);
            next = piece.next;
        }
        out.extend_from_slice(&self.bytes[rope.start..rope.end]);
    }

    pub fn clear(&mut self) {
        super::recycle(&mut self.bytes);
        super::recycle(&mut self.pieces);
    }
}
