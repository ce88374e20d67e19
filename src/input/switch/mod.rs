//! Finding where the encoding changes in the middle of a stream, under `fragments` or `lenient`, and
//! under `recover` where UTF-16 or UTF-32 has lost a byte.
//!
//! Each decision rests on a bounded stretch of bytes around its place, and the bytes of that stretch
//! are kept from the codec until it is made. So chunks cannot change it. No stretch reaches past the
//! end of an element, so a finished record never waits for later input.

mod context;
mod evidence;
mod scan;
mod width;

use context::{Root, Sections, begins_feed};
use evidence::Rival;
use memchr::memchr2;
pub(super) use width::LEAD_REACH;

use super::detect::declared_encoding;
use super::sink::OnFlaw;
use super::{Detected, Encoding, Evidence, FlawKind, UsualXmlDecl, starts_with_xml_decl};

/// How far a declaration, an instruction or a root's tag is followed.
const MARKUP_REACH: usize = 1 << 10;

const UTF8_BOM: &[u8] = b"\xEF\xBB\xBF";

/// The encoding of the bytes from some place on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Switch {
    pub encoding: Encoding,
    pub evidence: Evidence,
    /// How to report it, if it is a guess.
    pub flaw: Option<FlawKind>,
}

/// What came of a look at one place.
enum Look {
    /// More bytes are needed.
    Wait,
    /// Nothing changes. The search goes on at this index.
    Pass(usize),
    Switch(usize, Switch),
}

/// The bytes that are not decoded yet, and whether the input ends with them.
#[derive(Clone, Copy)]
struct Ahead<'a> {
    bytes: &'a [u8],
    last: bool,
}

impl<'a> Ahead<'a> {
    /// From `at` up to and with the next angle bracket, or `reach` bytes. `None` until that is here.
    fn to_bracket(self, at: usize, reach: usize) -> Option<&'a [u8]> {
        let rest = &self.bytes[at..self.bytes.len().min(at + reach)];
        let end = memchr2(b'<', b'>', &rest[1..]).map(|len| &rest[..len + 2]);
        end.or((self.last || rest.len() == reach).then_some(rest))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Watcher {
    fragments: bool,
    lenient: bool,
    /// The first fault ends the input, so no document is cut short by the next.
    halts: bool,
    encoding: Encoding,
    /// The legacy encoding that a declaration has named, against which UTF-8 is weighed.
    rival: Option<Rival>,
    sections: Sections,
    root: Root,
    /// How many of the bytes ahead have been searched.
    searched: usize,
    /// The search stands in a run of text that has been weighed.
    is_in_run: bool,
    /// Nothing but white space has been decoded since the BOM that the input began with.
    follows_bom: bool,
    /// The byte before those ahead.
    behind: u8,
}

impl Watcher {
    pub(super) fn new(detected: Detected, fragments: bool, on_flaw: OnFlaw) -> Self {
        let mut watcher = Self {
            fragments,
            lenient: on_flaw == OnFlaw::Guess,
            halts: on_flaw == OnFlaw::Halt,
            encoding: detected.encoding,
            rival: None,
            sections: Sections::default(),
            root: Root::Unwatched,
            searched: 0,
            is_in_run: false,
            follows_bom: detected.evidence == Evidence::Bom,
            behind: b'>',
        };
        watcher.begin_document(detected.encoding);
        watcher
    }

    /// For UTF-8 outside any section, whose first `lead` bytes are only to be looked back at.
    pub(super) fn after_lead(lead: usize, on_flaw: OnFlaw) -> Self {
        Self { searched: lead, ..Self::new(Detected::new(Encoding::Utf8, Evidence::None), false, on_flaw) }
    }

    /// Whether it knows nothing that one from [`after_lead`](Self::after_lead) would not.
    pub(super) fn is_fresh(&self) -> bool {
        self.encoding == Encoding::Utf8 && self.rival.is_none() && !self.fragments
    }

    /// Takes over what `earlier` has learnt. This input may go on with its document, or begin one with no label.
    pub(super) fn follow(&mut self, earlier: Self) {
        self.rival = earlier.rival;
        self.root = if self.rival.is_some() { Root::Closed { was_feed: false } } else { Root::Unwatched };
    }

    /// How many of `bytes` are in the present encoding for certain, and the switch if one follows them.
    pub(super) fn next(&mut self, bytes: &[u8], last: bool) -> (usize, Option<Switch>) {
        let ahead = Ahead { bytes, last };
        let undecided = loop {
            let at = self.search(ahead);
            self.searched = at;
            let look = match bytes.get(at) {
                None => break at,
                Some(b'<') => self.at_bracket(ahead, at),
                Some(_) => self.at_run(ahead, at),
            };
            match look {
                Look::Wait => break at,
                Look::Pass(next) => self.searched = next,
                Look::Switch(at, switch) => {
                    self.encoding = switch.encoding;
                    return (at, Some(switch));
                }
            }
        };
        (if last { bytes.len() } else { width::lead_in(&bytes[..undecided], self.encoding) }, None)
    }

    /// Whether `bytes` end in a `<` that has yet to be looked at, but is certain to be that character.
    /// The parser needs it to give the text before it.
    pub(super) fn ends_in_plain_bracket(&self, bytes: &[u8]) -> bool {
        self.searched + 1 == bytes.len()
            && bytes[self.searched] == b'<'
            && self.is_in_text(bytes, self.searched)
    }

    /// Whether text stands before the `<` at `at`, so that a document there would be a fault that ends all.
    fn is_in_text(&self, bytes: &[u8], at: usize) -> bool {
        self.halts && self.encoding.extends_ascii() && !self.encoding.has_state() && {
            let before = self.byte_before(bytes, width::lead_in(&bytes[..at], self.encoding));
            before != b'>' && width::lead_in(&[before], self.encoding) > 0
        }
    }

    fn byte_before(&self, bytes: &[u8], at: usize) -> u8 {
        bytes[..at].last().copied().unwrap_or(self.behind)
    }

    /// Takes note that the first `len` of `bytes` have been decoded.
    pub(super) fn consume(&mut self, bytes: &[u8], len: usize) {
        self.follows_bom = self.follows_bom && bytes[..len].trim_ascii_start().is_empty();
        self.behind = self.byte_before(bytes, len);
        self.sections.consume(&bytes[..self.searched.max(len)], len);
        self.searched = self.searched.saturating_sub(len);
    }

    /// The next place that needs a look.
    fn search(&mut self, ahead: Ahead<'_>) -> usize {
        let (bytes, mut from) = (ahead.bytes, self.searched);
        if self.is_in_run {
            let Some(len) = memchr2(b'<', b'>', &bytes[from..]) else { return bytes.len() };
            (from, self.is_in_run) = (from + len, false);
        }
        let weighs = self.rival.is_some() && (self.lenient || self.root.is_closed());
        if !self.encoding.extends_ascii() {
            scan::foreign_bracket(bytes, from, self.encoding)
        } else if weighs || self.root.is_watched() {
            scan::markup_or_text(bytes, from, self.root.is_watched(), weighs)
        } else {
            scan::rare_markup(ahead, from, &mut self.sections)
        }
    }

    fn at_bracket(&mut self, ahead: Ahead<'_>, at: usize) -> Look {
        match ahead.bytes[at + 1..] {
            [] if !ahead.last => Look::Wait,
            _ if !self.encoding.extends_ascii() => self.at_other_width(ahead, at),
            [0, ..] => self.at_other_width(ahead, at),
            _ if ahead.bytes[..at].ends_with(width::BIG_ENDIAN_START) => self.at_other_width(ahead, at),
            [b'!', ..] => self.sections.open(ahead, at).map_or(Look::Wait, Look::Pass),
            [b'?', ..] => self.at_instruction(ahead, at),
            _ => self.at_tag(ahead, at),
        }
    }

    fn at_instruction(&mut self, ahead: Ahead<'_>, at: usize) -> Look {
        if let Some(usual) = UsualXmlDecl::at_start(&ahead.bytes[at..])
            && matches!((self.encoding, self.rival, &self.root), (Encoding::Utf8, None, Root::Unwatched))
        {
            return Look::Pass(at + usual.len);
        }
        let Some(markup) = ahead.to_bracket(at, MARKUP_REACH) else { return Look::Wait };
        if starts_with_xml_decl(markup) {
            return self.at_declaration(ahead.bytes, at, declared_encoding(markup));
        }
        // An instruction may quote other markup.
        let rest = &ahead.bytes[at..ahead.bytes.len().min(at + MARKUP_REACH)];
        match memchr::memchr(b'>', rest) {
            None if !ahead.last && rest.len() < MARKUP_REACH => Look::Wait,
            _ if self.sections.holds(ahead.bytes, at) => Look::Pass(at + 1),
            // What is outside ASCII has yet to be weighed.
            Some(end) if rest[end - 1] == b'?' && rest[..end].is_ascii() => Look::Pass(at + end),
            // In ISO-2022-JP these two bytes may be a character.
            _ if self.encoding.has_state() => Look::Pass(at + 1),
            _ => {
                self.sections.begin(b"?>", at + 2);
                Look::Pass(at + 1)
            }
        }
    }

    fn at_declaration(&mut self, bytes: &[u8], at: usize, declared: Option<Encoding>) -> Look {
        let floor = width::lead_in(&bytes[..at], self.encoding);
        let lead = bytes[floor..at].trim_ascii_end();
        if (std::mem::take(&mut self.follows_bom) && bytes[..at].trim_ascii_start().is_empty())
            || self.is_in_text(bytes, at)
        {
            return Look::Pass(at + 1);
        }
        let is_quoted = matches!(bytes[floor..at], [.., b'"' | b'\'']) || self.sections.holds(bytes, at);
        if is_quoted && !(self.lenient && self.root.is_closed() && self.sections.outlasts_root()) {
            // What quotes it may have been cut short, and then bytes that are no UTF-8 will show that.
            if self.lenient && self.encoding == Encoding::Utf8 && self.rival.is_none_or(Rival::is_fallback) {
                self.rival = declared.and_then(Rival::fallback);
            }
            return Look::Pass(at + 1);
        }
        let (start, encoding, evidence) = match declared {
            _ if lead.ends_with(UTF8_BOM) => {
                (floor + lead.len() - UTF8_BOM.len(), Encoding::Utf8, Evidence::Bom)
            }
            Some(encoding) => (at, encoding, Evidence::Content),
            None => (at, Encoding::Utf8, Evidence::None),
        };
        // Inside a root it may begin a message that was logged unescaped, after which the log goes on.
        let outer =
            self.rival.filter(|rival| self.lenient && !rival.is_fallback() && !self.root.is_outside());
        self.begin_document(encoding);
        self.rival = self.rival.or(outer.and_then(|outer| Rival::fallback(outer.encoding)));
        self.searched = at + 1;
        if encoding == self.encoding && !encoding.has_state() {
            return Look::Pass(at + 1);
        }
        Look::Switch(start, Switch { encoding, evidence, flaw: None })
    }

    fn begin_document(&mut self, encoding: Encoding) {
        let is_legacy = encoding.extends_ascii() && encoding != Encoding::Utf8;
        self.rival = Rival::declared(encoding);
        self.root = if is_legacy && self.fragments { Root::Awaited } else { Root::Unwatched };
        self.sections = Sections::default();
    }

    /// A declaration speaks for one root. What follows that may be a log's next record, or a document
    /// with no label, as a feed after a feed is.
    fn at_tag(&mut self, ahead: Ahead<'_>, at: usize) -> Look {
        if !self.root.is_watched() || (self.root.is_outside() && self.sections.holds(ahead.bytes, at)) {
            return Look::Pass(at + 1);
        }
        let Some(tag) = ahead.to_bracket(at, MARKUP_REACH) else { return Look::Wait };
        if self.root.is_closed() {
            return if begins_feed(tag) {
                self.at_declaration(ahead.bytes, at, None)
            } else {
                Look::Pass(at + 1)
            };
        }
        self.root.take(tag);
        if !self.root.is_closed() {
            return Look::Pass(at + 1);
        }
        self.sections.leave_root(ahead.bytes, at);
        self.rival = self.rival.and_then(|rival| Rival::declared(rival.encoding));
        self.searched = at + tag.len() - 1;
        match self.encoding {
            Encoding::Ascii => Look::Switch(
                self.searched,
                Switch { encoding: Encoding::Utf8, evidence: Evidence::None, flaw: None },
            ),
            _ => Look::Pass(self.searched),
        }
    }

    /// At the first byte outside ASCII of a run of text.
    fn at_run(&mut self, ahead: Ahead<'_>, at: usize) -> Look {
        let before = self.byte_before(ahead.bytes, at);
        let Some(rival) = &mut self.rival else { return Look::Pass(at + 1) };
        let Some(run) = ahead.to_bracket(at, evidence::REACH) else { return Look::Wait };
        let is_unlabelled = self.root.is_closed();
        let encoding = if rival.loses(before, run) { Encoding::Utf8 } else { rival.encoding };
        let flaw = match (rival.is_fallback(), encoding == Encoding::Utf8) {
            (true, false) => Some(FlawKind::Switch),
            (false, true) if !is_unlabelled => Some(FlawKind::Mislabelled),
            _ => None,
        };
        if is_unlabelled && run.starts_with(UTF8_BOM) && encoding == Encoding::Utf8 {
            self.begin_document(encoding);
        }
        self.is_in_run = true;
        if encoding == self.encoding {
            return Look::Pass(at);
        }
        Look::Switch(at, Switch { encoding, evidence: Evidence::Content, flaw })
    }

    /// At a `<` that may be in code units of another size, order or alignment.
    fn at_other_width(&mut self, ahead: Ahead<'_>, at: usize) -> Look {
        let Some(found) = width::recognise(ahead, at, self.encoding, self.behind) else { return Look::Wait };
        let Some(found) = found else { return Look::Pass(at + 1) };
        let is_guess = !(self.fragments && found.begins_document);
        let is_quoted = self.sections.holds_message(ahead.bytes, at) && !found.is_set_apart;
        // To find the step again after a lost byte is no more than to go on after a fault.
        let may_guess = self.lenient || (!self.halts && found.encoding == self.encoding);
        if is_quoted || (is_guess && !may_guess) || self.is_in_text(ahead.bytes, at) {
            return Look::Pass(at + 1);
        }
        self.begin_document(found.encoding);
        // A declaration in single bytes has yet to be read.
        self.searched = at + usize::from(!found.encoding.extends_ascii());
        let flaw = (is_guess && self.lenient).then_some(FlawKind::Switch);
        Look::Switch(found.start, Switch { encoding: found.encoding, evidence: found.evidence, flaw })
    }
}
