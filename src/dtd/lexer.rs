//! The tokens of declarations.
//!
//! Each token admits only certain bytes after it. That is where the grammar's required white
//! space is enforced, so the grammar itself never sees any.

use crate::chars::{char_at, is_name, is_name_char, is_space, nmtoken_end, space_end};
use crate::event::Quantifier;
use crate::token::fault::{Fault, Faulty, check_chars};
use crate::token::frame::Shape;
use crate::token::reference::{self, Reference};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token<'t> {
    Space,
    /// `<!` and a keyword.
    Open(&'t str),
    /// `%name;`
    Reference(&'t str),
    /// An `Nmtoken`, or `#` and a name.
    Word(&'t str, Quantifier),
    /// What stands between quotes.
    Literal(&'t str),
    /// `)`
    Close(Quantifier),
    /// One of `( | , > [ ] %`, or a `<` that opens no declaration.
    Mark(u8),
}

/// What to wait for before the token at the start of `bytes` can be read, and from which byte on.
pub(crate) fn shape(bytes: &[u8]) -> Option<(Shape, usize)> {
    match bytes {
        [b'"' | b'\'', ..] => Some((Shape::Literal, 0)),
        [b'<', b'!', ..] => Some((Shape::Word, 2)),
        [b'%', ..] => Some((Shape::Word, 1)),
        [b')' | b'<', ..] => Some((Shape::Byte, 1)),
        [b'(' | b'|' | b',' | b'>' | b'[' | b']', ..] => None,
        [first, ..] if is_space(*first) => None,
        _ => Some((Shape::Word, 0)),
    }
}

/// Reads the token at `start`, and gives its end.
pub(crate) fn token(text: &str, start: usize) -> Faulty<(Token<'_>, usize)> {
    let bytes = text.as_bytes();
    let refuse = |at: usize, expected: &str| Fault::unexpected(text, start, at, "a declaration", expected);
    let followed = |token, end: usize, allowed: &[u8]| match bytes.get(end) {
        Some(byte) if !is_space(*byte) && !allowed.contains(byte) => Err(refuse(end, "white space")),
        _ => Ok((token, end)),
    };
    match bytes[start..] {
        [first, ..] if is_space(first) => Ok((Token::Space, space_end(text, start))),
        [quote @ (b'"' | b'\''), ..] => {
            let close = memchr::memchr(quote, &bytes[start + 1..]).map(|len| start + 1 + len);
            check_chars(text, start, close.unwrap_or(text.len()))?;
            let close = close.ok_or_else(|| Fault::unclosed(start, "a quoted literal"))?;
            followed(Token::Literal(&text[start + 1..close]), close + 1, b">%[")
        }
        [b'<', b'!', ..] => {
            let end =
                start + 2 + bytes[start + 2..].iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
            match &text[start + 2..end] {
                "" => Err(refuse(end, "a keyword")),
                keyword => followed(Token::Open(keyword), end, b"%"),
            }
        }
        [b'%', next, ..] if is_space(next) || next == b'%' => match bytes[..start] {
            // A keyword admits `%` after it for the sake of references, which this is not.
            [.., before] if before.is_ascii_alphabetic() => Err(refuse(start, "white space")),
            _ => Ok((Token::Mark(b'%'), start + 1)),
        },
        [b'%', ..] => match reference::parse(text, start) {
            Ok((Reference::Entity(name), end)) => Ok((Token::Reference(name), end)),
            Ok((Reference::Char(_), at)) | Err(at) => Err(reference::malformed(text, start, at)),
        },
        [b')', ..] => match quantifier(bytes, start + 1) {
            Quantifier::One => followed(Token::Close(Quantifier::One), start + 1, b">,|)%"),
            suffix => Ok((Token::Close(suffix), start + 2)),
        },
        [mark @ (b'(' | b'|' | b',' | b'>' | b'[' | b']' | b'<'), ..] => Ok((Token::Mark(mark), start + 1)),
        _ => {
            let first = start + usize::from(bytes[start] == b'#');
            if !char_at(text, first).is_some_and(is_name_char) {
                return Err(refuse(first, "a name"));
            }
            let end = nmtoken_end(text, first);
            let word = &text[start..end];
            match quantifier(bytes, end) {
                suffix if suffix != Quantifier::One && is_name(word) => {
                    Ok((Token::Word(word, suffix), end + 1))
                }
                _ => followed(Token::Word(word, Quantifier::One), end, b">),|[%"),
            }
        }
    }
}

fn quantifier(bytes: &[u8], at: usize) -> Quantifier {
    match bytes.get(at) {
        Some(b'?') => Quantifier::Optional,
        Some(b'*') => Quantifier::ZeroOrMore,
        Some(b'+') => Quantifier::OneOrMore,
        _ => Quantifier::One,
    }
}
