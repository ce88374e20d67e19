//! Looking through what lies between records, for the next one and for what would hide it.

use memchr::{memchr_iter, memmem};

use super::layout::{first_attribute, has_prefix, indent};
use super::lexer::{Lexer, Markup, REACH, Section, Undecided};
use crate::chars::{is_space, name_end, space_end};
use crate::token::opening::{Opening, opening};

/// Why the grammar may read no further by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// A start tag that may be a record's.
    Record,
    /// The opening mark, of this length, of a section that would swallow records.
    Opener(usize),
    /// An XML declaration in a line of text. Inside a root, it is quoted there and begins no document.
    Declaration,
    /// An end tag in a line of text. If it is the root's, it may be quoted there too.
    EndTag,
    /// What is left of a record whose start tag is lost or cut, unless it ends an open element of this name.
    Remains,
    /// The end of what may be the root's start tag, after which the search is likely to be needed no more.
    Root,
    /// More text is needed to tell.
    Undecided,
    End,
}

/// The first stop from `from` on, and its index. A section may be as long as `limit`.
pub(crate) fn next_stop(
    lexer: &mut Lexer<'_>,
    from: usize,
    limit: usize,
    awaits_root: bool,
) -> (usize, Stop) {
    let (text, mut at) = (lexer.text, from);
    loop {
        let start = lexer.find_markup(at).unwrap_or(text.len());
        // The tail of an empty element: its start would have been passed over whole.
        let mut brackets =
            memchr_iter(b'>', &text.as_bytes()[at..start]).filter(|&len| len > 0).map(|len| at + len - 1);
        let is_tail = |&tail: &usize| {
            text.as_bytes()[tail] == b'/' && text[..tail].trim_end_matches(' ').ends_with('"')
        };
        if let Some(tail) = brackets.find(is_tail) {
            return (tail, Stop::Remains);
        }
        if start == text.len() {
            let kept = start - usize::from(!lexer.ended && text[at..].ends_with('/'));
            return (kept, if lexer.ended { Stop::End } else { Stop::Undecided });
        }
        match pass(lexer, start, limit) {
            Ok(Ok(end)) if awaits_root && end > start + 1 && opening(&text[start..]) == Opening::StartTag => {
                return (end, Stop::Root);
            }
            Ok(Ok(end)) => at = end,
            Ok(Err(stop)) => return (start, stop),
            Err(Undecided) => return (start, Stop::Undecided),
        }
    }
}

/// The end of the markup at `start`, or the stop that it is.
fn pass(lexer: &mut Lexer<'_>, start: usize, limit: usize) -> Result<Result<usize, Stop>, Undecided> {
    let text = lexer.text;
    let kind = match opening(&text[start..]) {
        Opening::CData => Section::CData,
        Opening::Comment => Section::Comment,
        Opening::Pi if whole_name(lexer, start + 2)? != "xml" => Section::Pi,
        Opening::Pi if has_prefix(text, start) => return Ok(Err(Stop::Declaration)),
        Opening::Pi => return Ok(Ok(start + 1)),
        Opening::Declaration => return subset_end(lexer, start).map(Ok),
        Opening::EndTag if lexer.is_record_name(whole_name(lexer, start + 2)?) => {
            return Ok(Err(Stop::Remains));
        }
        Opening::EndTag if has_prefix(text, start) => return Ok(Err(Stop::EndTag)),
        Opening::EndTag => return Ok(Ok(start + 1)),
        Opening::Undecided if !lexer.ended => return Err(Undecided),
        _ => return start_tag(lexer, start),
    };
    // In the middle of a line of text, a section has to close before any record.
    let reach = if has_prefix(text, start) { 0 } else { limit };
    Ok(match lexer.section(kind, start, reach)? {
        (Markup::Section(_), end) => Ok(end),
        (_, end) => Err(Stop::Opener(end - start)),
    })
}

fn whole_name<'t>(lexer: &Lexer<'t>, at: usize) -> Result<&'t str, Undecided> {
    let name = lexer.name_at(at);
    if at + name.len() < lexer.text.len() { Ok(name) } else { lexer.at_end(name) }
}

fn start_tag(lexer: &mut Lexer<'_>, start: usize) -> Result<Result<usize, Stop>, Undecided> {
    let (text, name) = (lexer.text, whole_name(lexer, start + 1)?);
    if !name.is_empty() && lexer.selector.may_name(name) {
        return Ok(Err(Stop::Record));
    }
    let after = start + 1 + name.len();
    let close = tag_close(lexer, after)?;
    let ends_abruptly = !text.as_bytes().get(after).is_some_and(|&byte| byte >= b' ' && byte != b'<');
    let has_end = text[close..].starts_with('>');
    let is_stub = |record: &str| {
        let shared = record.bytes().zip(name.bytes()).take_while(|(one, other)| one == other).count();
        let is_alone = indent(text, start).is_some();
        if shared == name.len() {
            ends_abruptly && (shared > 0 || is_alone)
        } else {
            shared >= 3 && !has_end && is_alone
        }
    };
    let is_tag = has_end
        && (text[after..close].trim_end_matches('/').bytes().all(is_space)
            || !first_attribute(text, after).is_empty());
    if !is_tag && lexer.shapes.record_names(lexer.selector).any(is_stub) {
        return Ok(Err(Stop::Remains));
    }
    Ok(Ok(if has_end && !name.is_empty() { close + 1 } else { start + 1 }))
}

/// The `>` of the tag whose name ends at `from`, or else the next `<`. One in a value that closes does not count.
fn tag_close(lexer: &Lexer<'_>, from: usize) -> Result<usize, Undecided> {
    let (text, bytes, mut at) = (lexer.text, lexer.text.as_bytes(), from);
    loop {
        let Some(len) = memchr::memchr3(b'<', b'>', b'=', &bytes[at..]) else {
            return lexer.at_end(text.len());
        };
        if bytes[at + len] != b'=' {
            return Ok(at + len);
        }
        at = space_end(text, at + len + 1);
        if let Some(&quote @ (b'"' | b'\'')) = bytes.get(at) {
            match memchr::memchr2(quote, b'<', &bytes[at + 1..]).map(|len| at + 1 + len) {
                Some(close) if bytes[close] == quote => at = close + 1,
                Some(_) => {}
                None => lexer.at_end(())?,
            }
        }
    }
}

/// The end of the internal subset of the DOCTYPE at `start`, whose literals may hold any tag. What only
/// looks like one ends at once.
fn subset_end(lexer: &mut Lexer<'_>, start: usize) -> Result<usize, Undecided> {
    if lexer.base + (start as u64) < lexer.searches.no_subset_until {
        return Ok(start + 1);
    }
    Ok(walk_subset(lexer, start)?.unwrap_or_else(|reached| {
        lexer.searches.no_subset_until = lexer.base + reached as u64;
        start + 1
    }))
}

/// Its end, or how far it took to find that it is none.
fn walk_subset(lexer: &Lexer<'_>, start: usize) -> Result<Result<usize, usize>, Undecided> {
    enum Within {
        Head,
        Subset,
        Declaration,
    }
    let (bytes, mut at, mut within) = (lexer.text.as_bytes(), start + 1, Within::Head);
    loop {
        let closer: &[u8];
        (within, closer) = match (within, &bytes[at..]) {
            (_, [] | [b'<'] | [b'<', b'!'] | [b'<', b'!', b'-']) => return lexer.at_end(Err(at)),
            (Within::Head, [b'>', ..]) | (Within::Subset, [b']', ..]) => return Ok(Ok(at)),
            (Within::Head, [b'[', ..]) | (Within::Declaration, [b'>', ..]) => (Within::Subset, &b""[..]),
            (Within::Subset, [b'<', b'!', b'-', b'-', ..]) => (Within::Subset, &b"-->"[..]),
            (Within::Subset, [b'<', b'?', ..]) => (Within::Subset, &b"?>"[..]),
            (Within::Subset, [b'<', b'!', ..]) => (Within::Declaration, &b""[..]),
            (Within::Subset, [b'%', ..]) => {
                at = name_end(lexer.text, at + 1) - 1;
                (Within::Subset, &b""[..])
            }
            (Within::Subset, [byte, ..]) if !is_space(*byte) && *byte != b';' => return Ok(Err(at)),
            (_, [b'<' | b'[', ..]) => return Ok(Err(at)),
            (Within::Declaration, [b'"' | b'\'', ..]) => (Within::Declaration, &bytes[at..=at]),
            (within, _) => (within, &b""[..]),
        };
        match memmem::find(&bytes[at + 1..bytes.len().min(at + REACH)], closer) {
            Some(len) => at += 1 + len + closer.len(),
            None if bytes.len() >= at + REACH => return Ok(Err(at + REACH)),
            None => return lexer.at_end(Err(bytes.len())),
        }
        if closer.len() == 1 && bytes.get(at).is_some_and(|&next| !is_space(next) && next != b'>') {
            return Ok(Err(at));
        }
    }
}

/// Whether a record or another end tag of the `root` follows the one whose name ends at `from`, before a
/// document begins. That is never so in a well-formed document.
pub(crate) fn has_records_after(lexer: &Lexer<'_>, from: usize, root: &str) -> Result<bool, Undecided> {
    let (text, near) = (lexer.text, &lexer.text.as_bytes()[from..lexer.text.len().min(from + REACH)]);
    for (count, at) in memchr_iter(b'<', near).map(|len| from + len).enumerate() {
        let sign = text[at + 1..].chars().next().filter(|sign| "/?!".contains(*sign));
        match (sign, whole_name(lexer, at + 1 + usize::from(sign.is_some()))?) {
            (None, name) if lexer.is_record_name(name) => return Ok(true),
            (None | Some('/'), name) if name == root => return Ok(sign.is_some()),
            (Some('?'), "xml") => return Ok(false),
            // It may follow a root by right, and hold anything.
            (Some('?' | '!'), _) if count == 0 && text[from..at].trim_ascii() == ">" => return Ok(false),
            _ => {}
        }
    }
    if near.len() == REACH { Ok(false) } else { lexer.at_end(false) }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Closure {
    Closes,
    Never,
    /// Not within reach.
    Unknown,
}

/// The bytes that searches for end tags have gone through, which must stay in proportion to the input.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Budget(u64);

impl Budget {
    /// Beyond this many bytes, and this many for each byte read, no more is searched.
    const FREE: u64 = 256 << 20;
    const PER_BYTE: u64 = 16;

    /// Whether an end tag after `from` closes an element of this name that is open there. Also gives
    /// how many bytes were searched.
    pub(crate) fn closure(
        &mut self,
        lexer: &Lexer<'_>,
        from: usize,
        name: &str,
    ) -> Result<(Closure, usize), Undecided> {
        if self.0 > Self::FREE + Self::PER_BYTE * lexer.base {
            return Ok((Closure::Unknown, 0));
        }
        closure(lexer, from, name).inspect(|found| self.0 += found.1 as u64)
    }
}

fn closure(lexer: &Lexer<'_>, from: usize, name: &str) -> Result<(Closure, usize), Undecided> {
    let (text, mut depth) = (lexer.text, 0usize);
    let near = &text.as_bytes()[from..text.len().min(from + REACH)];
    for at in memmem::find_iter(near, name.as_bytes()).map(|len| from + len) {
        let (before, after) = (&text.as_bytes()[..at], at + name.len());
        if !(before.ends_with(b"<") || before.ends_with(b"</")) || name_end(text, at) != after {
            continue;
        }
        let close = tag_close(lexer, after)?;
        match before.ends_with(b"</") {
            true if depth == 0 => return Ok((Closure::Closes, at - from)),
            true => depth -= 1,
            false => depth += usize::from(!text[..close].ends_with('/')),
        }
    }
    Ok((if near.len() == REACH { Closure::Unknown } else { lexer.at_end(Closure::Never)? }, near.len()))
}
