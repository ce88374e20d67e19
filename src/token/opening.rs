//! Telling what a `<` opens.

use crate::chars::{boundary_from, char_at, is_name_char, is_name_start, is_space, name_end, space_end};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Opening {
    StartTag,
    EndTag,
    Comment,
    CData,
    Pi,
    /// `<!` and a letter: `<!DOCTYPE`, or one of the DTD's.
    Declaration,
    /// `<![` other than CDATA.
    Section,
    /// Nothing: the byte at this distance from the `<` rules every token out.
    Stray(usize),
    /// The text ends too early to tell.
    Undecided,
}

/// What the `<` at the start of `text` opens.
pub(crate) fn opening(text: &str) -> Opening {
    let named = |at: usize, token: Opening| match char_at(text, at) {
        None => Opening::Undecided,
        Some(c) if is_name_start(c) => token,
        Some(_) => Opening::Stray(at),
    };
    match text.as_bytes() {
        [_, b'/', ..] => named(2, Opening::EndTag),
        [_, b'?', ..] => named(2, Opening::Pi),
        [_, b'!', b'-', b'-', ..] => Opening::Comment,
        [_, b'!'] | [_, b'!', b'-'] => Opening::Undecided,
        bytes @ [_, b'!', b'[', ..] if bytes.starts_with(b"<![CDATA[") => Opening::CData,
        bytes @ [_, b'!', b'[', ..] if b"<![CDATA[".starts_with(bytes) => Opening::Undecided,
        [_, b'!', b'[', ..] => Opening::Section,
        [_, b'!', letter, ..] if letter.is_ascii_alphabetic() => Opening::Declaration,
        [_, b'!', b'-', ..] => Opening::Stray(3),
        [_, b'!', ..] => Opening::Stray(2),
        _ => named(1, Opening::StartTag),
    }
}

/// For `lenient`, which keeps a `<` as text unless what follows looks enough like markup.
///
/// A start tag must be names set apart by white space, up to `>`, `/>`, or an `=` after the
/// second name or a later one. So `<y and z</p>` and `<jo@example.org>` are text.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LenientOpening {
    searched: usize,
    spaced: bool,
    has_attribute: bool,
}

impl LenientOpening {
    pub(crate) fn is_waiting(&self) -> bool {
        self.searched > 0
    }

    /// What the `<` at the start of `text` opens. After `Undecided`, call it again with more text.
    pub(crate) fn opening(&mut self, text: &str) -> Opening {
        let verdict = match opening(text) {
            Opening::StartTag => self.start_tag(text),
            Opening::Stray(2) if text.starts_with("</") => spaced_end_tag(text),
            Opening::Section => Opening::Stray(2),
            Opening::Declaration => {
                let word = &text.as_bytes()[..text.len().min(9)];
                match (b"<!DOCTYPE"[..word.len()].eq_ignore_ascii_case(word), word.len()) {
                    (true, 9) => Opening::Declaration,
                    (true, _) => Opening::Undecided,
                    (false, _) => Opening::Stray(2),
                }
            }
            other => other,
        };
        if verdict != Opening::Undecided {
            *self = Self::default();
        }
        verdict
    }

    fn start_tag(&mut self, text: &str) -> Opening {
        self.searched = self.searched.max(1);
        while let Some(c) = char_at(text, self.searched) {
            match c {
                '>' => return Opening::StartTag,
                '=' if self.has_attribute => return Opening::StartTag,
                '/' => match text.as_bytes().get(self.searched + 1) {
                    Some(b'>') => return Opening::StartTag,
                    Some(_) => return Opening::Stray(self.searched),
                    None => break,
                },
                _ if c.is_ascii() && is_space(c as u8) => self.spaced = true,
                _ if self.spaced && is_name_start(c) => (self.spaced, self.has_attribute) = (false, true),
                _ if !self.spaced && is_name_char(c) => {}
                _ => return Opening::Stray(self.searched),
            }
            self.searched += c.len_utf8();
        }
        Opening::Undecided
    }
}

/// Whether `text` begins with an end tag like `</ name>`.
fn spaced_end_tag(text: &str) -> Opening {
    const REACH: usize = 256;
    let near = &text[..boundary_from(text, REACH)];
    let name = space_end(near, "</".len());
    match near.as_bytes().get(space_end(near, name_end(near, name))) {
        Some(b'>') if name_end(near, name) > name => Opening::EndTag,
        None if near.len() < REACH => Opening::Undecided,
        _ => Opening::Stray(2),
    }
}
