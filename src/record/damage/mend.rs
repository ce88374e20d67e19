//! Writing a damaged record anew with its tags balanced, its sections closed and its quotes paired.
//!
//! What needs no more than its own token is left as it is, for the grammar to repair.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::Range;

use super::layout::is_blank;
use super::lexer::{Lexer, Markup, Section, Token, is_split};
use super::open::Open;
use super::unclosed::{self, Parent, Part, PartKind, Reading};
use crate::event::RepairKind;

/// Opening marks that were meant to be `<![CDATA[`, in any case.
const MISSPELT_CDATA: [&str; 5] = ["<![CDATA[", "<![CDATA", "<!CDATA[", "<[CDATA[", "<! [CDATA["];

/// A record's new text. Indices of the old one are those of the buffer.
#[derive(Debug, Default)]
pub(crate) struct Mended {
    pub text: String,
    /// Each with its index in the old text.
    pub repairs: Vec<(usize, RepairKind)>,
    /// It was cut in the middle of a field, so that more is missing than an end tag.
    pub is_torn: bool,
    /// It holds a whole element of its own name, or such a tag in CDATA that never closes.
    pub holds_namesake: bool,
    /// Where each piece of the old text begins, in the new and in the old.
    pieces: Vec<(usize, Range<usize>)>,
}

impl Mended {
    /// The index in the old text of one in the new.
    pub(crate) fn origin(&self, at: usize) -> usize {
        let after = self.pieces.partition_point(|piece| piece.0 <= at);
        let (start, old) = &self.pieces[after.saturating_sub(1)];
        old.end.min(old.start + (at - start))
    }
}

/// Mends the record that begins at `start`, and ends with the lexer's text.
pub(crate) fn mend(lexer: &mut Lexer<'_>, start: usize) -> Mended {
    let (text, (edits, repairs, parts, closed, held)) = (lexer.text, Default::default());
    let mut mender = Mender {
        lexer,
        text,
        edits,
        repairs,
        parts,
        closed,
        held,
        open: Open::new(),
        is_torn: false,
        holds_namesake: false,
        unclosed_cdata: false,
    };
    mender.read(start);
    let Mender { mut edits, repairs, is_torn, holds_namesake, .. } = mender;
    // Of the insertions at one place, the inner element's come first, as they were made.
    edits.sort_by_key(|edit| (edit.0.start, edit.0.end));
    let (mut mended, mut at) = (Mended { repairs, is_torn, holds_namesake, ..Mended::default() }, start);
    for (range, new) in edits.into_iter().chain([(text.len()..text.len(), "".into())]) {
        let kept = at..range.start.max(at);
        mended.pieces.push((mended.text.len(), kept.clone()));
        mended.text.extend([&text[kept], &new]);
        at = range.end.max(at);
    }
    mended
}

struct Mender<'l, 't> {
    lexer: &'l mut Lexer<'t>,
    text: &'t str,
    edits: Vec<(Range<usize>, Cow<'static, str>)>,
    repairs: Vec<(usize, RepairKind)>,
    /// The content of all open elements, in a row.
    parts: Vec<Part<'t>>,
    /// Each with its index in `parts`.
    open: Open<'t, usize>,
    closed: HashSet<&'t str>,
    held: HashSet<(&'t str, &'t str)>,
    is_torn: bool,
    holds_namesake: bool,
    /// No `]]>` is left in the record.
    unclosed_cdata: bool,
}

impl<'t> Mender<'_, 't> {
    fn edit(&mut self, range: Range<usize>, new: impl Into<Cow<'static, str>>) {
        self.edits.push((range, new.into()));
    }

    fn read(&mut self, start: usize) {
        self.lexer.begin_record(start);
        let own = self.lexer.start_tag(start, &mut |_, _| {}).ok();
        let (mut token, mut at) = (own.map(|(markup, end)| Token { markup, start, end }), start);
        while let Some(found) = token {
            self.characters(at..found.start);
            at = self.markup(found);
            if self.open.len() == 0 {
                return;
            }
            token = self.lexer.next(at).ok().flatten();
        }
        self.characters(at..self.text.len());
        self.cut();
    }

    fn characters(&mut self, range: Range<usize>) {
        let text = &self.text[range.clone()];
        if !is_blank(text) {
            let end = range.start + text.trim_ascii_end().len();
            match self.parts.last_mut().filter(|last| last.kind == PartKind::Text) {
                Some(last) => last.range.end = end,
                None => self.parts.push(Part { kind: PartKind::Text, range: range.start..end }),
            }
        }
    }

    /// Takes a token, and gives where to go on.
    fn markup(&mut self, Token { markup, start, end }: Token<'t>) -> usize {
        match markup {
            Markup::Start { name, is_empty: true, .. } => {
                self.holds_namesake |= self.open.len() > 0 && name == self.lexer.own_name;
                self.mend_start_tag(start);
                self.parts.push(Part { kind: PartKind::Element, range: start..end });
            }
            Markup::Start { name, .. } => {
                self.open.push(name, self.parts.len());
                self.parts
                    .push(Part { kind: PartKind::Open { name, has_wrong_end: false }, range: start..end });
            }
            Markup::End(name) => self.end_tag(name, start..end),
            Markup::Section(Section::CData) => {
                return self.cdata(start..start + "<![CDATA[".len(), Some(end));
            }
            Markup::Section(_) => {}
            Markup::Unclosed(Section::CData) => return self.cdata(start..end, None),
            Markup::Unclosed(_) => self.keep_as_text(start..end, RepairKind::UnclosedSection),
            Markup::XmlDecl if end > start + 1 => self.drop(start..end, RepairKind::InvalidDeclaration),
            Markup::XmlDecl | Markup::Stray => return self.stray(start),
        }
        end
    }

    fn drop(&mut self, range: Range<usize>, kind: RepairKind) {
        self.repairs.push((range.start, kind));
        self.edit(range, "");
    }

    fn keep_as_text(&mut self, range: Range<usize>, kind: RepairKind) {
        self.escape_markup(range.clone(), kind);
        self.characters(range);
    }

    fn escape_markup(&mut self, range: Range<usize>, kind: RepairKind) {
        self.repairs.push((range.start, kind));
        for len in memchr::memchr_iter(b'<', &self.text.as_bytes()[range.clone()]) {
            self.edit(range.start + len..range.start + len + 1, "&lt;");
        }
    }

    fn stray(&mut self, start: usize) -> usize {
        let rest = &self.text.as_bytes()[start..];
        let is_mark =
            |mark: &&str| rest.get(..mark.len()).is_some_and(|own| own.eq_ignore_ascii_case(mark.as_bytes()));
        if let Some(mark) = MISSPELT_CDATA.into_iter().find(is_mark).filter(|_| !self.unclosed_cdata) {
            let close = self.text[start..].find("]]>").map(|len| start + len + "]]>".len());
            self.unclosed_cdata = close.is_none();
            if close.is_some() {
                self.repairs.push((start, RepairKind::UnclosedSection));
                self.edit(start..start + mark.len(), "<![CDATA[");
                return self.cdata(start..start + mark.len(), close);
            }
        }
        // The start of a token that the cut has left too little of.
        if [&b"<![CDATA"[..], b"<!-", b"</", b"<?"].iter().any(|mark| mark.starts_with(rest.trim_ascii_end()))
        {
            self.is_torn = true;
            self.drop(start..self.text.len(), RepairKind::UnclosedToken);
            return self.text.len();
        }
        self.keep_as_text(start..start + 1, RepairKind::StrayLessThan);
        start + 1
    }

    /// Takes the CDATA section with this opening mark, which seems to reach to `end`, and gives its true end.
    fn cdata(&mut self, mark: Range<usize>, end: Option<usize>) -> usize {
        let text = self.text;
        let end_tag = format!("</{}>", self.open.top().map_or("", |parent| parent.0));
        let content = &text[mark.end..end.unwrap_or(text.len())];
        let is_field_end = |end: usize| text[end..].trim_ascii_start().starts_with(&end_tag);
        let doubt = end
            .is_none_or(|end| !is_field_end(end) && !is_split(text, end))
            .then(|| content.find(&end_tag))
            .flatten();
        let end = match (end, doubt) {
            // Its closing mark lacks something, and the field's end tag shows where it was.
            (_, Some(len)) if end.is_none() || content[len..].contains("<![CDATA[") => {
                let before = content[..len].trim_ascii_end();
                let broken =
                    ["]] >", "] ]>", "]]", "]>", "]"].iter().find_map(|mark| before.strip_suffix(mark));
                let range = mark.end + broken.unwrap_or(before).len()..mark.end + before.len();
                self.repairs.push((mark.start, RepairKind::UnclosedSection));
                self.edit(range.clone(), "]]>");
                range.end
            }
            (Some(end), _) => self.outer_cdata_end(mark.end, end),
            (None, _) => {
                let own_end =
                    text.strip_suffix(&format!("</{}>", self.lexer.own_name)).map_or(text.len(), str::len);
                let end = own_end.max(mark.end);
                self.holds_namesake |= self.lexer.record_tags(mark.end..end).any(|tag| !tag.is_end);
                self.is_torn = true;
                self.repairs.push((mark.start, RepairKind::UnclosedSection));
                self.edit(end..end, "]]>");
                end
            }
        };
        self.characters(mark.start..end);
        end
    }

    /// The end of a section whose content begins at `body`. The `]]>` of others that it holds become content,
    /// and so does one that the field's own comes after.
    fn outer_cdata_end(&mut self, mut body: usize, mut end: usize) -> usize {
        let (text, mut inner) = (self.text, 0usize);
        while !self.unclosed_cdata {
            inner += text[body..end].matches("<![CDATA[").count();
            let Some(len) = text[end..].find("]]>") else {
                self.unclosed_cdata = true;
                break;
            };
            // What lies between has to be content: the next `]]>` is not another section's own.
            let between = &text[end..end + len];
            let parent = self.open.top().map_or("", |parent| parent.0);
            let ends_field =
                between.match_indices("</").any(|(at, _)| self.lexer.name_at(end + at + 2) == parent);
            let after = text[end + len + "]]>".len()..].trim_ascii_start();
            let may_be_in_markup = inner == 0 && between.contains('<') && !after.starts_with("</");
            if ends_field || may_be_in_markup || between.contains("<![CDATA[") {
                break;
            }
            self.repairs.push((end - "]]>".len(), RepairKind::UnclosedSection));
            self.edit(end - 1..end - 1, "]]><![CDATA[");
            (inner, body, end) = (inner.saturating_sub(1), end, end + len + "]]>".len());
        }
        end
    }

    /// Pairs the quotes of the start tag at `start`, and ends it.
    fn mend_start_tag(&mut self, start: usize) {
        let (text, mut values) = (self.text, Vec::new());
        let tag = self.lexer.start_tag(start, &mut |value, is_closed| values.push((value, is_closed)));
        for (value, is_closed) in values {
            let quote = text.as_bytes()[value.start];
            let inner = value.start + 1..value.end;
            let mut quotes = memchr::memchr_iter(quote, &text.as_bytes()[inner.clone()])
                .map(|len| inner.start + len)
                .peekable();
            self.repairs.extend(quotes.peek().map(|&at| (at, RepairKind::StrayQuote)));
            quotes.for_each(|at| self.edit(at..at + 1, if quote == b'"' { "&quot;" } else { "&apos;" }));
            if !is_closed {
                self.repairs.push((value.end, RepairKind::MalformedTag));
                self.edit(value.end..value.end, char::from(quote).to_string());
            }
        }
        if let Ok((Markup::Start { is_broken: true, .. }, end)) = tag {
            // A `/` would make an empty element of it, whose end tag is still to come.
            let slash = text[..end]
                .strip_suffix('/')
                .filter(|_| self.edits.last().is_none_or(|edit| edit.0.start != end));
            self.repairs.push((
                end,
                if end == text.len() { RepairKind::UnclosedToken } else { RepairKind::MalformedTag },
            ));
            self.edit(end..end, if slash.is_some() { " >" } else { ">" });
        }
    }

    fn end_tag(&mut self, name: &'t str, range: Range<usize>) {
        let Some(place) = self.open.find(name) else {
            if let [
                ..,
                Part { kind: PartKind::Open { has_wrong_end, .. }, .. },
                Part { kind: PartKind::Text, .. },
            ] = &mut self.parts[..]
            {
                *has_wrong_end = true;
            }
            return self.drop(range, RepairKind::StrayEndTag);
        };
        let first = *self.open.get(place);
        let mut parts = std::mem::take(&mut self.parts);
        let PartKind::Open { name: own_name, .. } = parts[first].kind else { return };
        self.mend_start_tag(parts[first].range.start);
        if place + 1 < self.open.len() {
            let (content, mut readings) = (&parts[first + 1..], Vec::new());
            let parent = Parent {
                text: self.text,
                is_record: place == 0,
                end: range.start,
                closed: &self.closed,
                held: &self.held,
            };
            unclosed::read(content, &parent, |at, reading| readings.push((at, reading)));
            self.apply(content, &readings);
        }
        if self.text[range.clone()]
            .strip_prefix("</")
            .and_then(|rest| rest.strip_prefix(own_name))
            .is_none_or(|rest| rest.trim_ascii_start() != ">")
        {
            self.repairs.push((range.start, RepairKind::MalformedTag));
            self.edit(range.clone(), format!("</{own_name}>"));
        }
        if place > 0 && place + 1 == self.open.len() {
            let children = parts[first + 1..].iter().filter_map(|part| part.name(self.text));
            self.held.extend(children.map(|child| (own_name, child)));
        }
        self.holds_namesake |= place > 0 && own_name == self.lexer.own_name;
        self.closed.insert(own_name);
        self.open.truncate(place);
        parts.truncate(first + 1);
        parts[first] = Part { kind: PartKind::Element, range: parts[first].range.start..range.end };
        self.parts = parts;
    }

    /// Ends a record that has no end tag.
    fn cut(&mut self) {
        let (parts, end, mut readings) = (std::mem::take(&mut self.parts), self.text.len(), Vec::new());
        let Some((own, content)) = parts.split_first() else { return };
        unclosed::read_cut(content, end, |at, reading| readings.push((at, reading)));
        self.is_torn |= parts.last().is_some_and(|last| last.kind != PartKind::Element)
            || readings.iter().any(|reading| reading.1 == Reading::EndsAt(end));
        self.mend_start_tag(own.range.start);
        self.apply(content, &readings);
        self.repairs.push((end, RepairKind::UnclosedRecord));
        self.edit(end..end, format!("</{}>", self.lexer.own_name));
    }

    fn apply(&mut self, parts: &[Part<'t>], readings: &[(usize, Reading)]) {
        // Every tag is whole before any end tag is put after it.
        for &(at, reading) in readings {
            match reading {
                Reading::Text => self.escape_markup(parts[at].range.clone(), RepairKind::UnclosedTag),
                Reading::EndsAt(_) => self.mend_start_tag(parts[at].range.start),
            }
        }
        for &(at, reading) in readings {
            if let (Reading::EndsAt(end), PartKind::Open { name, .. }) = (reading, parts[at].kind) {
                self.repairs.push((end, RepairKind::UnclosedElement));
                self.edit(end..end, format!("</{name}>"));
            }
        }
    }
}
