//! Finding the markup in text that may be damaged anywhere. A tag or section that does not close
//! ends before the next record's tag.

use std::ops::Range;
use std::sync::LazyLock;

use memchr::memmem;

use super::layout;
use super::memo::Memo;
use super::shapes::Shapes;
use crate::chars::{boundary_from, is_space, name_end, space_end};
use crate::selector::Selector;
use crate::token::opening::{LenientOpening, Opening, opening};
pub(crate) use crate::token::quotes::Undecided;
use crate::token::quotes::{closing_quote, may_follow_value};

/// How far to look for the end of what may have swallowed records, in a record that is damaged.
pub(crate) const REACH: usize = 8 << 20;

/// How far past a record's tag the value that holds it may reach.
const VALUE_REACH: usize = 16 << 10;

/// How much of a record is looked at where a section ends in it.
const TAG_REACH: usize = 4 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Section {
    CData,
    Comment,
    Pi,
}

impl Section {
    pub(crate) fn marks(self) -> (&'static str, &'static str) {
        [("<![CDATA[", "]]>"), ("<!--", "-->"), ("<?", "?>")][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Markup<'t> {
    /// One that is broken has no `>`. In a sound one, each value ends at its second quote and holds no `<`.
    Start {
        name: &'t str,
        is_empty: bool,
        is_broken: bool,
        is_sound: bool,
    },
    End(&'t str),
    Section(Section),
    /// Only the opening mark of a section.
    Unclosed(Section),
    XmlDecl,
    /// A `<` that opens nothing.
    Stray,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'t> {
    pub markup: Markup<'t>,
    pub start: usize,
    pub end: usize,
}

/// The last search for one thing, so that no text is searched for it twice. Offsets are in the stream.
#[derive(Clone, Debug, Default)]
struct Search {
    /// There is none here.
    clear: Range<u64>,
    is_found: bool,
}

/// What searches have shown.
#[derive(Clone, Debug, Default)]
pub(crate) struct Searches {
    closers: [Search; 3],
    /// Up to here, a value with a `<` has no closing quote that a search would find.
    unquoted_until: u64,
    /// Up to here, a search for the end of an internal subset has run in vain.
    pub(super) no_subset_until: u64,
    memos: [[Memo; Sought::NextTag as usize + 1]; 3],
}

/// What tells whether a section was cut. The tags are those with a record's name.
#[derive(Clone, Copy)]
enum Sought {
    LastOpener,
    EscapedCloser,
    Zeros,
    FirstTagBeforeOpener,
    LastTagBeforeOpener,
    FirstTag,
    LastTag,
    /// After the section.
    NextTag,
}

pub(crate) struct Lexer<'t> {
    pub text: &'t str,
    pub ended: bool,
    /// The offset of `text` in the stream.
    pub base: u64,
    pub selector: &'t Selector,
    pub shapes: &'t Shapes,
    /// The name of the record being read.
    pub own_name: &'t str,
    pub searches: &'t mut Searches,
}

/// A tag with a record's name.
#[derive(Clone, Copy)]
pub(super) struct RecordTag {
    pub at: usize,
    pub is_end: bool,
}

impl<'t> Lexer<'t> {
    /// `value` if the text has ended, since then nothing more can change it.
    pub(super) fn at_end<T>(&self, value: T) -> Result<T, Undecided> {
        if self.ended { Ok(value) } else { Err(Undecided) }
    }

    /// Begins the record at `start`. A search that is made again has to go as it did the first time.
    pub(super) fn begin_record(&mut self, start: usize) {
        (self.own_name, self.searches.unquoted_until) = (self.name_at(start + 1), 0);
    }

    pub(super) fn is_record_name(&self, name: &str) -> bool {
        !name.is_empty() && (name == self.own_name || self.shapes.is_record_name(self.selector, name))
    }

    pub(crate) fn name_at(&self, at: usize) -> &'t str {
        &self.text[at..name_end(self.text, at)]
    }

    pub(crate) fn find_markup(&self, from: usize) -> Option<usize> {
        memchr::memchr(b'<', &self.text.as_bytes()[from..]).map(|len| from + len)
    }

    pub(super) fn record_tags(&self, range: Range<usize>) -> impl DoubleEndedIterator<Item = RecordTag> {
        memchr::memchr_iter(b'<', &self.text.as_bytes()[range.clone()]).filter_map(move |len| {
            let (at, is_end) = (range.start + len, self.text[range.start + len..].starts_with("</"));
            let name = self.name_at(at + 1 + usize::from(is_end));
            let is_whole = self.ended || at + 1 + usize::from(is_end) + name.len() < self.text.len();
            (is_whole && self.is_record_name(name)).then_some(RecordTag { at, is_end })
        })
    }

    /// The first markup from `from` on.
    pub(crate) fn next(&mut self, from: usize) -> Result<Option<Token<'t>>, Undecided> {
        let Some(start) = self.find_markup(from) else { return self.at_end(None) };
        let rest = &self.text[start..];
        let (markup, end) = match LenientOpening::default().opening(rest) {
            Opening::StartTag => self.start_tag(start, &mut |_, _| {})?,
            Opening::Undecided if opening(rest) == Opening::StartTag => {
                self.start_tag(start, &mut |_, _| {})?
            }
            Opening::Undecided => self.at_end((Markup::Stray, start + 1))?,
            Opening::Pi if self.name_at(start + 2) == "xml" => {
                (Markup::XmlDecl, self.bare_end(start, start + 1)?)
            }
            Opening::Pi => self.section(Section::Pi, start, REACH)?,
            Opening::CData => self.section(Section::CData, start, REACH)?,
            Opening::Comment => self.section(Section::Comment, start, REACH)?,
            _ => self.end_tag(start)?,
        };
        Ok(Some(Token { markup, start, end }))
    }

    /// The end of the `>` that comes before any other `<`, or else `otherwise`.
    fn bare_end(&self, start: usize, otherwise: usize) -> Result<usize, Undecided> {
        match memchr::memchr2(b'<', b'>', &self.text.as_bytes()[start + 1..]).map(|len| start + 1 + len) {
            Some(close) if self.text.as_bytes()[close] == b'>' => Ok(close + 1),
            Some(_) => Ok(otherwise),
            None => self.at_end(otherwise),
        }
    }

    /// An end tag, which may have white space around its `/`, or else a stray `<`.
    fn end_tag(&self, start: usize) -> Result<(Markup<'t>, usize), Undecided> {
        let slash = space_end(self.text, start + 1);
        let first = if self.text[slash..].starts_with('/') { space_end(self.text, slash + 1) } else { slash };
        let (name, stray) = (self.name_at(first), (Markup::Stray, start + 1));
        let close = space_end(self.text, first + name.len());
        match self.text.as_bytes().get(close) {
            None if !self.ended => Err(Undecided),
            _ if first == slash || name.is_empty() => Ok(stray),
            Some(b'>') => Ok((Markup::End(name), close + 1)),
            _ if first > start + 2 => Ok(stray),
            _ => Ok((Markup::End(name), self.bare_end(start, first + name.len())?)),
        }
    }

    /// Reads the start tag at `start`. `unsound` gets each value that holds more than it may, from
    /// its opening quote on, and whether a closing quote follows that.
    pub(super) fn start_tag(
        &mut self,
        start: usize,
        unsound: &mut dyn FnMut(Range<usize>, bool),
    ) -> Result<(Markup<'t>, usize), Undecided> {
        let (bytes, name) = (self.text.as_bytes(), self.name_at(start + 1));
        let (mut at, mut is_sound) = (start + 1 + name.len(), true);
        let (end, is_broken) = loop {
            match bytes.get(at) {
                None => break self.at_end((at, true))?,
                Some(b'<') => break (at, true),
                Some(b'>') => break (at + 1, false),
                Some(b'=') => at = space_end(self.text, at + 1),
                Some(_) => {
                    at += 1;
                    continue;
                }
            }
            if !matches!(bytes.get(at), Some(b'"' | b'\'')) {
                at +=
                    bytes[at..].iter().take_while(|&&byte| !is_space(byte) && !b"<>".contains(&byte)).count();
                continue;
            }
            let (end, is_closed) = self.value(at)?;
            if !is_closed || memchr::memchr2(bytes[at], b'<', &bytes[at + 1..end]).is_some() {
                is_sound = false;
                unsound(at..end, is_closed);
            }
            at = end + usize::from(is_closed);
        };
        let is_empty = !is_broken && bytes[end - 2] == b'/';
        Ok((Markup::Start { name, is_empty, is_broken, is_sound: is_sound && !is_broken }, end))
    }

    /// The end of the value whose quote is at `open`, and whether a quote stands there.
    fn value(&mut self, open: usize) -> Result<(usize, bool), Undecided> {
        let (text, bytes) = (self.text, self.text.as_bytes());
        let first = memchr::memchr2(bytes[open], b'<', &bytes[open + 1..]).map(|len| open + 1 + len);
        let Some(first) = first else { return self.at_end((text.len(), false)) };
        let is_quote = bytes[first] != b'<';
        if is_quote && may_follow_value(text, first + 1).or_else(|_| self.at_end(true))? {
            return Ok((first, true));
        }
        let is_worth_a_search = is_quote || self.base + open as u64 >= self.searches.unquoted_until;
        if is_worth_a_search && let Some(close) = self.later_quote(open, first)? {
            return Ok((close, true));
        }
        if is_quote {
            return Ok((first, true));
        }
        let Some(close) = memchr::memchr(b'>', &bytes[open..first]).map(|len| open + len) else {
            return Ok((first, false));
        };
        Ok((close - usize::from(bytes[close - 1] == b'/'), false))
    }

    /// Searches past `first`, which is a `<` or a quote that ends no value.
    fn later_quote(&mut self, open: usize, first: usize) -> Result<Option<usize>, Undecided> {
        let (text, bytes) = (self.text, self.text.as_bytes());
        let is_doomed = self.base + (open as u64) < self.searches.unquoted_until;
        let mut reach = if is_doomed { 256 } else { 1 << 10 };
        // Doubling keeps the cost in proportion to what is found.
        let bound = loop {
            let horizon = boundary_from(text, first + reach);
            let tag = self.record_tags(first..horizon).next().map(|tag| tag.at);
            // Its `<` stays in view, as it may follow a value.
            match closing_quote(&text[..tag.map_or(horizon, |tag| tag + 1)], open) {
                Ok(found) => return Ok(found),
                Err(Undecided) if tag.is_some() => break tag,
                Err(Undecided) if is_doomed || reach >= REACH => break None,
                Err(Undecided) if horizon == text.len() => break self.at_end(None)?,
                Err(Undecided) => reach *= 2,
            }
        };
        // A value may hold a record's tag if nothing else is wrong with it.
        if let Some(tag) = bound.filter(|_| bytes[first] == b'<') {
            let near = &bytes[..bytes.len().min(tag + VALUE_REACH)];
            match memchr::memchr(bytes[open], &near[first..]).map(|len| first + len) {
                Some(close)
                    if close > tag
                        && bytes[close - 1] != b'='
                        && !text[open..close].contains('\n')
                        && may_follow_value(text, close + 1).or_else(|_| self.at_end(false))? =>
                {
                    return Ok(Some(close));
                }
                None if near.len() < tag + VALUE_REACH && !text[open..].contains('\n') => self.at_end(())?,
                _ => {}
            }
        }
        if !is_doomed {
            self.searches.unquoted_until = self.base + bound.unwrap_or(text.len().min(first + reach)) as u64;
        }
        Ok(None)
    }

    /// The first closing mark of `kind` from `from` on.
    fn closer(&mut self, kind: Section, from: usize) -> Option<usize> {
        let (search, mark) = (&mut self.searches.closers[kind as usize], kind.marks().1);
        let start = self.base + from as u64;
        if !(search.clear.start..=search.clear.end).contains(&start) {
            *search = Search { clear: start..start, is_found: false };
        }
        let resumed = (search.clear.end - self.base) as usize;
        if !search.is_found && resumed < self.text.len() {
            let found = memmem::find(&self.text.as_bytes()[resumed..], mark.as_bytes());
            let len = found.unwrap_or((self.text.len() - resumed).saturating_sub(mark.len() - 1));
            (search.clear.end, search.is_found) = (search.clear.end + len as u64, found.is_some());
        }
        let at = (search.clear.end - self.base) as usize;
        (search.is_found && at + mark.len() <= self.text.len()).then_some(at)
    }

    /// The section at `start`. One that holds a record's tag has to close within `reach` after that.
    pub(super) fn section(
        &mut self,
        kind: Section,
        start: usize,
        reach: usize,
    ) -> Result<(Markup<'t>, usize), Undecided> {
        let (opener, closer) = kind.marks();
        let (body, close) = (start + opener.len(), self.closer(kind, start + opener.len()));
        let (end, unclosed) = (close.unwrap_or(self.text.len()), (Markup::Unclosed(kind), body));
        // Looking no further than a second opening mark keeps many of them from costing more than one.
        let second = memmem::find(&self.text.as_bytes()[body..end], opener.as_bytes()).map(|len| body + len);
        let first_tag = self.record_tags(body..second.unwrap_or(end)).next();
        let horizon = first_tag.map(|tag| tag.at).or(second).map(|at| at.saturating_add(reach));
        let is_within = horizon.is_none_or(|horizon| end <= horizon);
        if !is_within || (kind != Section::CData && first_tag.is_some() && second.is_some()) {
            return Ok(unclosed);
        }
        let Some(close) = close else { return self.at_end(unclosed) };
        if close + closer.len() + SPLIT_REACH > self.text.len() && second.is_some() {
            self.at_end(())?;
        }
        let is_cut = horizon.is_some()
            && (self.has_swallowed(kind, body..close)
                // Where a crash has zeroed a later record's start, its opening mark is gone too.
                || first_tag.is_some_and(|tag| self.seek(kind, Sought::Zeros, tag.at..close).is_some())
                || (kind != Section::CData && self.has_cut_a_record(kind, body..close)?));
        Ok(if is_cut { unclosed } else { (Markup::Section(kind), close + closer.len()) })
    }

    fn seek(&self, kind: Section, sought: Sought, range: Range<usize>) -> Option<usize> {
        let (memo, offsets) = (
            &self.searches.memos[kind as usize][sought as usize],
            self.base + range.start as u64..self.base + range.end as u64,
        );
        let is_last = matches!(sought, Sought::LastOpener | Sought::LastTagBeforeOpener | Sought::LastTag);
        if let Some(found) = memo.recall(offsets.clone(), is_last) {
            return found.map(|offset| (offset - self.base) as usize);
        }
        let first =
            |mark| memmem::find(&self.text.as_bytes()[range.clone()], mark).map(|len| range.start + len);
        let found = match sought {
            Sought::LastOpener => {
                memmem::rfind(&self.text.as_bytes()[range.clone()], kind.marks().0.as_bytes())
                    .map(|len| range.start + len)
            }
            Sought::EscapedCloser => first(b"]]&gt;"),
            Sought::Zeros => first(&[0; 4]),
            _ if is_last => self.record_tags(range.clone()).next_back().map(|tag| tag.at),
            _ => self.record_tags(range.clone()).next().map(|tag| tag.at),
        };
        // A name at the text's end may yet turn out to be a record's.
        if found.is_some() || range.end < self.text.len() {
            memo.note(offsets, found.map(|at| self.base + at as u64));
        }
        found
    }

    fn is_end_tag(&self, at: usize) -> bool {
        self.text[at..].starts_with("</")
    }

    /// Whether the section with this content was cut, and ends with one in a later record. That is
    /// well-formed, and shows only by a record's tag and then a second opening mark.
    pub(super) fn has_swallowed(&self, kind: Section, content: Range<usize>) -> bool {
        let Some(opener) = self.seek(kind, Sought::LastOpener, content.clone()) else { return false };
        let before = |sought| self.seek(kind, sought, content.start..opener);
        let Some(last) = before(Sought::LastTagBeforeOpener) else { return false };
        if kind != Section::CData {
            return true;
        }
        // A record that is quoted whole has the end of its own section escaped, and then its end tag.
        let is_quoted = self.seek(kind, Sought::EscapedCloser, opener..content.end).is_some_and(|closer| {
            self.seek(kind, Sought::LastTag, content.clone())
                .is_some_and(|at| at > closer && self.is_end_tag(at))
        });
        !is_quoted
            && !is_split(self.text, content.end + kind.marks().1.len())
            && (!self.is_end_tag(last)
                || before(Sought::FirstTagBeforeOpener).is_some_and(|at| self.is_end_tag(at)))
    }

    /// What `content` has of the last record that begins in it, if that is left open and may be more than a
    /// mention of its tag.
    fn open_record(&self, kind: Section, content: Range<usize>) -> Option<&'t str> {
        let last = self.seek(kind, Sought::LastTag, content.clone()).filter(|&at| !self.is_end_tag(at))?;
        let rest = &self.text[last..content.end.min(boundary_from(self.text, last + TAG_REACH))];
        let is_empty = tag_end(rest).is_ok_and(|close| rest[..close].ends_with('/'));
        let is_likely = self.seek(kind, Sought::FirstTag, content) != Some(last)
            || layout::indent(self.text, last).is_some()
            || rest.contains('=');
        (!is_empty && is_likely).then_some(rest)
    }

    /// Whether a record begins in `content` and goes on after it.
    fn has_cut_a_record(&self, kind: Section, content: Range<usize>) -> Result<bool, Undecided> {
        let Some(rest) = self.open_record(kind, content.clone()) else { return Ok(false) };
        if tag_end(rest).is_err() {
            return Ok(true);
        } else if !self.own_name.is_empty() {
            // An end tag follows in any case. A comment of one line that ends with the tag only mentions it.
            return Ok(content.len() > TAG_REACH
                || self.text[content].contains('\n')
                || rest[1..].contains('<'));
        }
        let end = boundary_from(self.text, content.end + REACH);
        match self.seek(kind, Sought::NextTag, content.end..end) {
            Some(next) => Ok(self.is_end_tag(next)),
            None if end < self.text.len() => Ok(false),
            None => self.at_end(false),
        }
    }
}

/// The most bytes from the end of a CDATA section through the opening mark of one that continues it.
const SPLIT_REACH: usize = "]]&gt;<![CDATA[".len();

/// Whether the CDATA section that ends at `end` goes on in another, as when a writer has had to put `]]>` in it.
pub(super) fn is_split(text: &str, end: usize) -> bool {
    ["", "]", "]]", ">", "]>", "&gt;", "]&gt;", "]]&gt;"]
        .iter()
        .any(|between| text[end..].strip_prefix(between).is_some_and(|rest| rest.starts_with("<![CDATA[")))
}

/// Whether the section at `range`, which lies between records, may be junk that a later record has closed.
pub(crate) fn is_doubtful(lexer: &Lexer<'_>, range: Range<usize>) -> bool {
    lexer.open_record(Section::Comment, range.clone()).is_some()
        || (layout::has_prefix(lexer.text, range.start) && lexer.record_tags(range).next().is_some())
}

/// Whether the section at `range` begins in a line of text and ends in a value of a record's start tag.
pub(crate) fn ends_in_a_value(lexer: &Lexer<'_>, range: Range<usize>) -> bool {
    let tag = lexer
        .record_tags(range.clone())
        .next_back()
        .and_then(|tag| lexer.text[tag.at..range.end].strip_suffix('>'));
    layout::has_prefix(lexer.text, range.start) && tag.is_some_and(|tag| tag_end(tag) == Err(true))
}

/// The `>` of the tag that `text` begins with, or else whether the text ends in one of its values.
fn tag_end(text: &str) -> Result<usize, bool> {
    let mut quote = None;
    for (at, byte) in text.bytes().enumerate() {
        match (quote, byte) {
            (None, b'>') => return Ok(at),
            (None, b'"' | b'\'') if text[..at].ends_with('=') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
    }
    Err(quote.is_some())
}

/// Whether the CDATA section or instruction at `range` has swallowed records.
pub(crate) fn is_cut_section(lexer: &Lexer<'_>, range: Range<usize>) -> bool {
    [Section::CData, Section::Pi].into_iter().any(|kind| {
        let (opener, closer) = kind.marks();
        let source = &lexer.text[range.clone()];
        source.strip_prefix(opener).is_some_and(|rest| rest.ends_with(closer))
            && lexer.has_swallowed(kind, range.start + opener.len()..range.end - closer.len())
    })
}

/// Whether this content of a CDATA section holds an opening mark. Nearly all sections are cleared by this alone.
#[inline]
pub(crate) fn holds_cdata(content: &str) -> bool {
    static OPENER: LazyLock<memmem::Finder<'static>> = LazyLock::new(|| memmem::Finder::new("<![CDATA["));
    let first = memchr::memchr(b'[', content.as_bytes());
    first.is_some_and(|at| OPENER.find(&content.as_bytes()[at.saturating_sub("<!".len())..]).is_some())
}
