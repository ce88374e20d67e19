//! Where a record ends that may be damaged.
//!
//! The hard question is whether a start tag with a record's name begins a child or the next record.
//! It begins a child if the element that holds it is closed by its own end tag. In a damaged record that is
//! no proof, as the end tag may be all that is left of a later one. There it counts how the tag stands.

use std::collections::VecDeque;

use super::layout::{ends_line, first_attribute, follows_text, has_prefix, indent, is_blank};
use super::lexer::{Lexer, Markup, REACH, Token, Undecided};
use super::open::Open;
use crate::chars::{is_name_start, space_end};
use crate::token::opening::{LenientOpening, Opening};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// With its end tag. It is sound if no tag in it is in doubt, and no bytes are zeroed.
    Whole {
        is_sound: bool,
    },
    /// Where the next record begins.
    Next,
    /// Where an ancestor ends or a document begins.
    Outside,
    Input,
    /// Not within the limit on its size.
    TooLarge,
    /// There is too little of its start tag to make a record of.
    Stub,
    /// It is a mention of the tag in a line of junk.
    Mention,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub end: usize,
    pub ending: Ending,
}

/// A start tag with a record's name, inside the record, in an element that has not closed.
#[derive(Clone, Copy)]
struct Suspect {
    at: usize,
    /// How many elements are open around it.
    depth: usize,
    /// Once its element has closed.
    end: Option<usize>,
    /// The index of the suspect that it is in.
    owner: Option<usize>,
    /// The first suspect that it has taken in, though that stood as a record does.
    doubt: Option<usize>,
}

impl Suspect {
    fn is_open(&self) -> bool {
        self.end.is_none()
    }
}

/// The records that an earlier search has shown to be cut, each with the start of the next. With
/// them, a long row of cut records is searched once. Offsets are in the stream.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cuts(VecDeque<(u64, u64)>);

/// What is known around the record.
pub(crate) struct Around<'s> {
    pub is_ancestor: &'s mut dyn FnMut(&str) -> bool,
    /// The limit on a record's size.
    pub limit: usize,
    pub cuts: &'s mut Cuts,
}

/// The bounds of the record whose start tag is at `start`.
pub(crate) fn find(lexer: &mut Lexer<'_>, start: usize, around: Around<'_>) -> Result<Bounds, Undecided> {
    let (text, base) = (lexer.text, lexer.base);
    lexer.begin_record(start);
    let (markup, end) = lexer.start_tag(start, &mut |_, _| {})?;
    let Markup::Start { name, is_empty, is_broken, is_sound } = markup else { return Err(Undecided) };
    let is_tag = !matches!(LenientOpening::default().opening(&text[start..end]), Opening::Stray(_));
    let is_bare = is_broken && first_attribute(text, start + 1 + name.len()).is_empty();
    if !is_tag || (is_bare && (end == text.len() || lexer.record_tags(end..end + 1).next().is_some())) {
        return Ok(Bounds { end: start + 1 + name.len(), ending: Ending::Stub });
    }
    if is_empty {
        return Ok(Bounds { end, ending: Ending::Whole { is_sound } });
    }
    let cuts = &mut around.cuts.0;
    while cuts.front().is_some_and(|cut| cut.0 < base + start as u64) {
        cuts.pop_front();
    }
    let own = Token { markup, start, end };
    let bounds = match cuts
        .front()
        .filter(|cut| cut.0 == base + start as u64 && (end..=text.len()).contains(&((cut.1 - base) as usize)))
    {
        Some(cut) => Bounds { end: (cut.1 - base) as usize, ending: Ending::Next },
        None => Search::new(lexer, own).run(around)?,
    };
    Ok(refine(text, own, bounds))
}

/// Tells a line of junk from a cut record, and leaves the next record the prefix of its line.
fn refine(text: &str, own: Token<'_>, bounds: Bounds) -> Bounds {
    let (content, is_plain) = (&text[own.end..bounds.end], !text[own.start..own.end].contains('='));
    let stub = Bounds { end: own.end, ending: Ending::Stub };
    if bounds.ending == Ending::Next && is_plain && is_blank(content) {
        return stub;
    } else if matches!(bounds.ending, Ending::Whole { .. } | Ending::TooLarge) {
        return bounds;
    }
    let (is_in_text, is_bare) = (has_prefix(text, own.start), is_plain && !content.contains('<'));
    let line = content.rfind(['\n', '\r']).map(|len| own.end + len + 1);
    if is_in_text && bounds.ending == Ending::Next && has_prefix(text, bounds.end) && line.is_some() {
        let line = line.filter(|&line| !holds_tag(&text[line..bounds.end]));
        Bounds { end: line.unwrap_or(bounds.end), ..bounds }
    } else if is_in_text && is_bare && line.is_some() {
        Bounds { end: own.end, ending: Ending::Mention }
    } else if is_bare && content.strip_prefix(' ').is_some_and(|rest| rest.starts_with(char::is_alphabetic)) {
        // It reads as a word of a sentence, but may be a record all the same.
        stub
    } else {
        bounds
    }
}

/// A syslog priority such as `<13>` is no tag.
fn holds_tag(text: &str) -> bool {
    text.split('<').skip(1).any(|rest| rest.starts_with(|c| c == '/' || is_name_start(c)))
}

struct Search<'l, 't> {
    lexer: &'l mut Lexer<'t>,
    own: Token<'t>,
    open: Open<'t, ()>,
    suspects: Vec<Suspect>,
    /// Where the record ends unless its end tag is still to come.
    outside: Option<usize>,
    /// The place among the open elements, and the start, of one that may be the next records' parent.
    parent: Option<(usize, usize)>,
    /// The start of each such element that has held a suspect. A cut record ends before it.
    parents: Vec<usize>,
    /// The start of the last token that is unsound, or that follows zeros.
    damage: Option<usize>,
    /// As for a [`Suspect`].
    doubt: Option<usize>,
    /// The start and the doubt of each suspect that has closed with both a doubt and damage.
    false_ends: Vec<(usize, usize)>,
    /// Its children are indented no more than it is, so that indentation tells nothing.
    is_flat: Option<bool>,
}

impl<'l, 't> Search<'l, 't> {
    fn new(lexer: &'l mut Lexer<'t>, own: Token<'t>) -> Self {
        let (mut open, is_sound) = (Open::new(), matches!(own.markup, Markup::Start { is_sound: true, .. }));
        open.push(lexer.own_name, ());
        let own_source = &lexer.text[own.start..own.end];
        Self {
            lexer,
            own,
            open,
            suspects: Vec::new(),
            outside: None,
            parent: None,
            parents: Vec::new(),
            damage: (!is_sound || own_source.contains('\0')).then_some(own.start),
            doubt: None,
            false_ends: Vec::new(),
            is_flat: None,
        }
    }

    fn run(mut self, around: Around<'_>) -> Result<Bounds, Undecided> {
        let (mut last, limit) = (self.own, self.own.start.saturating_add(around.limit));
        // The search either meets what proves the record cut, or goes as far as it may.
        let is_proven = loop {
            let horizon = self.suspects.first().map_or(limit, |first| limit.min(first.at + REACH));
            let token = match self.lexer.next(last.end) {
                Ok(Some(token)) if token.end <= horizon => token,
                Ok(None) if self.lexer.text.len() <= horizon => break true,
                Err(Undecided) if self.lexer.text.len() <= horizon.saturating_add(REACH) => {
                    if self.lexer.text.len() <= horizon
                        || self.lexer.find_markup(last.end).is_some_and(|at| at < horizon)
                    {
                        return Err(Undecided);
                    }
                    break false;
                }
                _ => break false,
            };
            self.note(token, !self.lexer.text[last.end..token.end].contains('\0'));
            let goes_on = match token.markup {
                Markup::Start { name, .. } => self.start_tag(token, last, (around.is_ancestor)(name)),
                Markup::End(name) => match self.open.find(name) {
                    Some(place) => self.close(place, token),
                    None => self.stray_end_tag(token, (around.is_ancestor)(name)),
                },
                Markup::XmlDecl => self.stray_end_tag(token, true),
                other => {
                    self.note(token, matches!(other, Markup::Section(_)));
                    true
                }
            };
            last = token;
            if self.open.len() == 0 && (self.damage.is_none() || self.doubt.is_none()) {
                return Ok(Bounds {
                    end: token.end,
                    ending: Ending::Whole { is_sound: self.damage.is_none() },
                });
            } else if !goes_on || self.open.len() == 0 {
                break true;
            }
        };
        let offset = |at: usize| self.lexer.base + at as u64;
        let is_cut =
            |pair: &&[Suspect]| pair[0].is_open() && (is_proven || pair[0].at + REACH / 2 <= last.end);
        let end_of = |start: usize, next: usize| {
            let parent = self.parents.get(self.parents.partition_point(|&parent| parent < start));
            parent.map_or(next, |&parent| parent.min(next))
        };
        if self.suspects.len() > 1 || !self.false_ends.is_empty() {
            let rows = self.suspects.windows(2).filter(is_cut);
            let mut cuts = std::mem::take(&mut self.false_ends);
            cuts.extend(rows.map(|pair| (pair[0].at, pair[0].doubt.unwrap_or(pair[1].at))));
            cuts.sort_unstable();
            around.cuts.0 =
                cuts.iter().map(|&(start, next)| (offset(start), offset(end_of(start, next)))).collect();
        }
        let first = self.doubt.filter(|_| is_proven).or(self.suspects.first().map(|first| first.at));
        let next = first.into_iter().chain(self.parents.first().copied()).min();
        Ok(match (next, self.outside) {
            (Some(next), outside) if outside.is_none_or(|outside| next < outside) => {
                Bounds { end: next, ending: Ending::Next }
            }
            (_, Some(end)) => Bounds { end, ending: Ending::Outside },
            _ if is_proven => Bounds { end: self.lexer.text.len(), ending: Ending::Input },
            _ => Bounds { end: last.end, ending: Ending::TooLarge },
        })
    }

    fn note(&mut self, token: Token<'t>, is_sound: bool) {
        if !is_sound {
            self.damage = Some(token.start);
        }
    }

    /// Tells whether the record can still be whole.
    fn start_tag(&mut self, token: Token<'t>, last: Token<'t>, names_ancestor: bool) -> bool {
        let Markup::Start { name, is_empty, is_sound, .. } = token.markup else { return true };
        self.note(token, is_sound);
        let is_level = self.is_level(token.start);
        self.is_flat.get_or_insert(is_level);
        if self.may_be_record(token, name) && !self.is_child(token, name) {
            let owner = self.suspects.last().and_then(|last| match last.is_open() {
                true => Some(self.suspects.len() - 1),
                false => last.owner,
            });
            let (depth, end) = (self.open.len(), is_empty.then_some(token.end));
            self.suspects.push(Suspect { at: token.start, depth, end, owner, doubt: None });
            self.parents.extend(self.parent.take().map(|parent| parent.1));
            let follows_cut = matches!(last.markup, Markup::Start { is_broken: true, .. });
            if follows_cut || self.outside.is_some() {
                return false;
            }
        } else if !is_empty && (names_ancestor || (is_level && self.is_flat == Some(false))) {
            self.parent.get_or_insert((self.open.len(), token.start));
        }
        if !is_empty {
            self.open.push(name, ());
        }
        true
    }

    /// Whether what is at `at` begins its line, indented no more than the record.
    fn is_level(&self, at: usize) -> bool {
        indent(self.lexer.text, at)
            .is_some_and(|own| own <= indent(self.lexer.text, self.own.start).unwrap_or(0))
    }

    fn may_be_record(&self, token: Token<'t>, name: &str) -> bool {
        let (text, after) = (self.lexer.text, token.start + 1 + name.len());
        if !self.lexer.is_record_name(name) {
            return self.lexer.selector.takes_any()
                && self.is_flat == Some(false)
                && self.is_level(token.start);
        }
        // A longer name that was cut or broken into can look like a record's.
        text[space_end(text, after)..].starts_with(['>', '/']) || !first_attribute(text, after).is_empty()
    }

    /// Whether the tag stands as the children of earlier records have, and not as a record does.
    fn is_child(&self, token: Token<'t>, name: &str) -> bool {
        let (Lexer { text, shapes, selector, own_name, .. }, own) = (&*self.lexer, self.own.start);
        let is_holder = self.open.top().is_some_and(|parent| shapes.is_holder(parent.0));
        if !(is_holder || selector.nested) || follows_text(text, token.start) || !self.suspects.is_empty() {
            return false;
        }
        let (own_indent, indent) = (indent(text, own), indent(text, token.start));
        let differs = first_attribute(text, token.start + 1 + name.len())
            != first_attribute(text, own + 1 + own_name.len());
        match (own_indent, indent) {
            (Some(own), Some(indent)) if indent > own => true,
            // Records have lines of their own. One appended to a cut would end this line.
            (Some(_), None) => differs || !self.ends_line_when_closed(token),
            _ => is_holder && differs,
        }
    }

    /// Whether the next end tag with a record's name is the last thing on its line.
    fn ends_line_when_closed(&self, token: Token<'t>) -> bool {
        let text = self.lexer.text;
        if text[..token.end].ends_with("/>") {
            return ends_line(text, token.end);
        }
        let next = self.lexer.record_tags(token.end..text.len()).next().filter(|tag| tag.is_end);
        next.is_some_and(|tag| text[tag.at..].split_once('>').is_some_and(|(_, rest)| ends_line(rest, 0)))
    }

    /// Whether the suspect is whole, and stands as a record that follows a cut one does.
    fn stands_as_record(&self, suspect: &Suspect) -> bool {
        let (Lexer { text, shapes, own_name, .. }, at) = (&*self.lexer, suspect.at);
        let Some(end) = suspect.end.filter(|_| self.lexer.name_at(at + 1) == *own_name) else { return false };
        let next = space_end(text, end);
        let is_in_a_row = text[next..].starts_with('<') && self.lexer.name_at(next + 1) == *own_name;
        match self.is_level(at) {
            _ if text[next..].starts_with('\0') => true,
            true => follows_text(text, at) || self.is_flat == Some(false) || shapes.are_flat(),
            false => has_prefix(text, at) && (ends_line(text, end) || (is_in_a_row && shapes.are_flat())),
        }
    }

    /// Closes the element at `place`, and tells whether the record can still be whole.
    fn close(&mut self, place: usize, token: Token<'t>) -> bool {
        self.note(token, place + 1 == self.open.len());
        let inner = self.suspects.partition_point(|suspect| suspect.depth <= place);
        let is_left_open = |suspect: &Suspect| suspect.is_open() || suspect.depth > place + 1;
        match &self.suspects[inner..] {
            // An end tag reaches past it, so it was no record: `<title>The <item> tag</title>`.
            [only] if only.is_open() && place > 0 && !self.is_level(only.at) => {}
            others if others.iter().any(is_left_open) => return false,
            all @ &[Suspect { at, owner, .. }, ..] if all.iter().any(|one| self.stands_as_record(one)) => {
                owner.map_or(&mut self.doubt, |owner| &mut self.suspects[owner].doubt).get_or_insert(at);
            }
            _ => {}
        }
        self.suspects.truncate(inner);
        if let Some(suspect) = self.suspects.last_mut().filter(|suspect| suspect.depth == place) {
            suspect.end = Some(token.end);
            let doubt = suspect.doubt.filter(|_| self.damage >= Some(suspect.at));
            self.false_ends.extend(doubt.map(|doubt| (suspect.at, doubt)));
        }
        self.parent.take_if(|parent| parent.0 >= place);
        self.open.truncate(place);
        true
    }

    /// Tells whether the record can still be whole.
    fn stray_end_tag(&mut self, token: Token<'t>, ends_ancestor: bool) -> bool {
        self.note(token, false);
        if ends_ancestor {
            self.outside.get_or_insert(token.start);
            return self.suspects.is_empty();
        }
        self.suspects.last().is_none_or(|last| last.is_open() || last.depth < self.open.len())
    }
}

/// Whether the record at `start`, which has shown no fault, can be taken to end at `end` without
/// reading on: a whole record comes next, and stands as a child would not.
pub(crate) fn is_plainly_cut(lexer: &mut Lexer<'_>, start: usize, end: usize) -> bool {
    let text = lexer.text;
    let next_record = |lexer: &Lexer<'_>, from: usize| {
        lexer.record_tags(from..text.len()).find(|tag| !tag.is_end).map(|tag| tag.at)
    };
    let Some(next) = next_record(lexer, end) else { return false };
    let is_deeper = indent(text, next).is_some_and(|own| own > indent(text, start).unwrap_or(0));
    if lexer.selector.nested || (is_deeper && !follows_text(text, next)) {
        return false;
    }
    let (mut whole, mut cuts) = (next, Cuts::default());
    let whole_end = loop {
        let around = Around { is_ancestor: &mut |_| false, limit: REACH, cuts: &mut cuts };
        match find(lexer, whole, around) {
            Ok(Bounds { end, ending: Ending::Whole { .. } }) => break end,
            Ok(Bounds { end, ending: Ending::Next }) => match next_record(lexer, end) {
                Some(next) => whole = next,
                None => return false,
            },
            _ => return false,
        }
    };
    let before = text[start..next].trim_ascii_end();
    let tag = before.rfind('<').map_or(start, |len| start + len);
    let last = &before[tag - start..];
    let is_first_child = !follows_text(text, next) && !last.starts_with("</") && !last.ends_with("/>");
    let is_outdented = indent(text, next) < indent(text, tag);
    let has_own_line = indent(text, next).is_some() || ends_line(text, whole_end);
    let is_first_of_its_kind = lexer.shapes.are_flat();
    !matches!(last, "<![CDATA[" | "<!--")
        && ((has_own_line && (!before.contains('\n') || follows_text(text, next)))
            || (is_first_of_its_kind && (!is_first_child || is_outdented)))
}
