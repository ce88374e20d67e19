//! Waiting for the end of a token without reading its start again.
//!
//! A token is parsed only once it is whole, so what it means cannot depend on where chunks are cut.

use crate::chars::{is_ascii_name_char, is_space};

/// The shape of a token, as far as finding its end needs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// Ends with `>` outside quotes, or is broken off by `<`.
    Tag,
    /// A `Tag` whose quotes count only after `=`, and may hold `<`.
    LenientTag,
    /// Ends with `>`, or is broken off by `<`.
    Bare,
    /// Ends with `>` or `[` outside quotes, or is broken off by `<` outside them.
    Declaration,
    /// A `Declaration` that `<` breaks off in quotes too.
    LooseDeclaration,
    /// Text between quotes, and the byte after them.
    Literal,
    /// Any one byte.
    Byte,
    /// Name characters and `#`, and the byte after them.
    Word,
    /// White space, and the byte after it.
    Space,
}

impl Shape {
    /// Whether the byte that ends the search is no part of the token.
    pub(crate) fn looks_ahead(self) -> bool {
        matches!(self, Self::Literal | Self::Byte | Self::Word | Self::Space)
    }
}

/// How far the search for one token's end has come.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Framer {
    searched: usize,
    /// The open quote, `=` just after one, `v` in an unquoted value, 1 after a literal, or 0.
    state: u8,
}

impl Framer {
    pub(crate) fn is_waiting(&self) -> bool {
        self.searched > 0
    }

    /// The length of the token that `bytes` go on with, up to and with the byte that ends it.
    /// After `None`, call it again with the same start and more bytes.
    pub(crate) fn find(&mut self, shape: Shape, bytes: &[u8]) -> Option<usize> {
        let mut at = self.searched;
        while let Some(&byte) = bytes.get(at) {
            if let quote @ (b'"' | b'\'') = self.state {
                let breaker =
                    if matches!(shape, Shape::Tag | Shape::LooseDeclaration) { b'<' } else { quote };
                let Some(len) = memchr::memchr2(quote, breaker, &bytes[at..]) else { break };
                at += len;
                if bytes[at] == quote {
                    (self.state, at) = (u8::from(shape == Shape::Literal), at + 1);
                    continue;
                }
            } else if !self.ends_at(shape, byte) {
                at += 1;
                continue;
            }
            *self = Self::default();
            return Some(at + 1);
        }
        self.searched = bytes.len();
        None
    }

    fn ends_at(&mut self, shape: Shape, byte: u8) -> bool {
        match (shape, byte) {
            (Shape::Word, _) => return byte.is_ascii() && !is_ascii_name_char(byte) && byte != b'#',
            (Shape::Space, _) => return !is_space(byte),
            (Shape::Literal, _) if self.state == 0 => self.state = byte,
            (Shape::Literal | Shape::Byte, _) => return true,
            (_, b'<' | b'>') | (Shape::Declaration | Shape::LooseDeclaration, b'[') => return true,
            (Shape::Tag | Shape::Declaration | Shape::LooseDeclaration, b'"' | b'\'') => self.state = byte,
            (Shape::LenientTag, _) => {
                self.state = match (self.state, byte) {
                    (0, b'=') | (b'=', b'"' | b'\'') => byte,
                    (b'=', _) if !is_space(byte) => b'v',
                    (b'v', _) if is_space(byte) => 0,
                    (state, _) => state,
                }
            }
            _ => {}
        }
        false
    }
}
