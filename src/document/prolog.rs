//! What stands outside the root: before it, after it, and between the roots of `fragments`.

use super::elements::Elements;
use super::outbox::{Data, Item};
use super::shared::{Flow, Phase, Shared, View};
use super::subset::Subset;
use super::{run, xml_decl};
use crate::chars::{char_at, is_char, is_name_start, is_space};
use crate::dtd::lexer;
use crate::error::ErrorKind;
use crate::event::{Repair, RepairKind};
use crate::input::PHP_WARNING;
use crate::position::Position;
use crate::quote::Quoted;
use crate::token::fault::{Fault, Faulty};
use crate::token::frame::Shape;
use crate::token::opening::Opening;

/// The advice for whatever would begin a second document.
const MANY_DOCUMENTS: &str = "for a log of documents, turn on `fragments`";

/// The advice for an input that is one short line without markup, which no option would read.
const NOT_A_PATH: &str = "if this is a file's name, open the file: a string is read as the XML itself";

/// The longest input that gets that advice.
const LONGEST_PATH: usize = 1024;

#[derive(Debug, Default)]
pub(super) struct Prolog {
    begun: bool,
    /// Since the last root, a declaration of each kind has been read.
    has_xml_decl: bool,
    has_doctype: bool,
    /// Where the last junk ended, in the decoded stream.
    junk_end: Option<u64>,
    junk: Option<Junk>,
}

/// What `lenient` is skipping.
#[derive(Clone, Copy, Debug)]
struct Junk {
    position: Position,
    has_elements: bool,
}

impl Junk {
    /// Whether the start tag at `rest` is part of a PHP warning, and so not the root. Before the
    /// root, only such a warning makes junk hold elements.
    fn has_tag(self, rest: &[u8]) -> bool {
        rest.starts_with(PHP_WARNING)
            || (self.has_elements && (rest.starts_with(b"<br />") || rest.starts_with(b"<b>")))
    }
}

#[cfg(feature = "parallel")]
impl Prolog {
    /// Whether an XML declaration and a DOCTYPE have come since the last root, unless junk is being skipped.
    pub(super) fn declarations(&self) -> Option<(bool, bool)> {
        self.junk.is_none().then_some((self.has_xml_decl, self.has_doctype))
    }

    /// The inverse of [`declarations`](Self::declarations), once a root has begun.
    pub(super) fn resume((has_xml_decl, has_doctype): (bool, bool)) -> Self {
        Self { begun: true, has_xml_decl, has_doctype, ..Self::default() }
    }
}

impl Prolog {
    /// `document ::= XMLDecl? Misc* (doctypedecl Misc*)? element Misc*`
    pub(super) fn read(
        &mut self,
        shared: &mut Shared,
        view: View<'_>,
        elements: &mut Elements,
        subset: &mut Subset,
    ) -> Faulty<Flow> {
        let start = shared.sources.pos();
        let rest = &view.text.as_bytes()[start..];
        if rest.is_empty() && !view.ended {
            return Ok(Flow::Wait);
        }
        if !std::mem::replace(&mut self.begun, true) {
            self.begin(shared, view)?;
        }
        if let Some(junk) = self.junk {
            return self.skip_junk(shared, view, junk);
        }
        let is_over = shared.phase == Phase::Rooted && !shared.options.fragments;
        let opening = match rest {
            _ if awaits_warning(shared, view, rest) => return Ok(Flow::Wait),
            _ if skips_warnings(shared) && rest.starts_with(PHP_WARNING) => {
                return Ok(self.begin_junk(shared, view));
            }
            [b'<', ..] => shared.opening(view)?,
            [first, ..] if is_space(*first) => return shared.pass_space(view),
            [0xEF, 0xBB, 0xBF, ..] if shared.options.fragments => return Ok(shared.pass(start + 3)),
            [] => return end(shared, view),
            _ if shared.options.lenient => return Ok(self.begin_junk(shared, view)),
            _ => return text_outside(shared, view, is_over),
        };
        match opening {
            Opening::Undecided => shared.undecided(view),
            Opening::Comment => run::begin(shared, view, Data::Comment, "<!--".len(), 0),
            Opening::Pi if !xml_decl::is_at(rest) => run::begin_pi(shared, view, 0),
            _ if is_over && shared.options.lenient => Ok(self.begin_junk(shared, view)),
            _ if is_over => Err(after_root(view, start, opening)),
            Opening::StartTag if shared.declared.dtd.is_none() && shared.options.default_dtd.is_some() => {
                subset.begin_default(shared)
            }
            Opening::StartTag => {
                self.note_root();
                elements.start_tag(shared, view)
            }
            Opening::Pi => self.xml_decl(shared, view),
            Opening::Declaration => self.doctype(shared, view, subset),
            Opening::EndTag if shared.options.lenient => elements.end_tag(shared, view),
            _ if shared.options.lenient => Ok(self.begin_junk(shared, view)),
            Opening::EndTag => {
                Err(Fault::new(ErrorKind::InvalidToken, start + 1, "an end tag where no element is open"))
            }
            Opening::CData | Opening::Section => Err(Fault::new(
                ErrorKind::TextOutsideRoot,
                start,
                "a CDATA or conditional section outside the root element",
            )),
            Opening::Stray(_) => Err(Fault::stray(view.text, start, opening)),
        }
    }

    /// Whether a start tag here would begin a root, and need nothing before it.
    #[inline]
    pub(super) fn admits_root(&self, shared: &Shared) -> bool {
        let (options, detected) = (&shared.options, &shared.sources.tracker.detected);
        (shared.phase == Phase::Prolog || (shared.phase == Phase::Rooted && options.fragments))
            && (self.begun
                || (options.encoding.is_none()
                    && detected.foreign.is_none()
                    && !detected.declaration_after_junk))
            && self.junk.is_none()
            && options.default_dtd.is_none()
            && !skips_warnings(shared)
    }

    #[inline]
    pub(super) fn note_root(&mut self) {
        (self.begun, self.has_xml_decl, self.has_doctype) = (true, false, false);
    }

    fn begin(&mut self, shared: &mut Shared, view: View<'_>) -> Faulty<()> {
        let detected = shared.sources.tracker.detected;
        if let Some(label) = &shared.options.encoding {
            xml_decl::known_label(label, 0)?;
        }
        if let Some(what) = detected.foreign {
            return Err(Fault::new(ErrorKind::UnknownEncoding, 0, format_args!("the input is {what}")));
        }
        if detected.declaration_after_junk {
            self.junk = Some(Junk {
                position: shared.sources.tracker.position(view.document, 0, 0),
                has_elements: false,
            });
        }
        Ok(())
    }

    fn xml_decl(&mut self, shared: &mut Shared, view: View<'_>) -> Faulty<Flow> {
        let (start, options) = (shared.sources.pos(), &shared.options);
        let (offset, is_first) = (shared.sources.fix(start), !self.has_xml_decl && !self.has_doctype);
        if offset > 0 && !options.fragments {
            if !options.lenient || !is_first {
                return xml_decl::misplaced(shared, view);
            }
            if self.junk_end.replace(offset) != Some(offset) {
                let tracker = &shared.sources.tracker;
                let position = Position { offset: tracker.detected.bom_len as u64, ..Position::START };
                self.report_junk(shared, view, Junk { position, has_elements: false });
                return Ok(Flow::Go);
            }
        }
        let flow = xml_decl::read(shared, view)?;
        if flow == Flow::Go {
            (self.has_xml_decl, self.has_doctype) = (true, false);
        }
        Ok(flow)
    }

    fn doctype(&mut self, shared: &mut Shared, view: View<'_>, subset: &mut Subset) -> Faulty<Flow> {
        let start = shared.sources.pos();
        if self.has_doctype && shared.options.lenient {
            return xml_decl::skip(shared, view, Shape::Declaration);
        }
        if shared.frame(view, Shape::Word, 2)?.is_none() {
            return Ok(Flow::Wait);
        }
        let end = match lexer::token(view.text, start) {
            Ok((lexer::Token::Open("DOCTYPE"), end)) if !self.has_doctype => end,
            _ if shared.options.lenient => {
                shared.repair(RepairKind::InvalidDeclaration, start);
                start + "<!DOCTYPE".len().min(view.text.len() - start)
            }
            Ok((lexer::Token::Open("DOCTYPE"), _)) => {
                return Err(Fault::new(ErrorKind::Syntax, start, "a second DOCTYPE"));
            }
            Ok((_, end)) => {
                let message = format!("expected `<!DOCTYPE`, not {}", Quoted(&view.text[start..end]));
                return Err(Fault::new(ErrorKind::Syntax, start, message));
            }
            Err(fault) => return Err(fault),
        };
        self.has_doctype = true;
        Ok(subset.begin(shared, end))
    }

    fn begin_junk(&mut self, shared: &mut Shared, view: View<'_>) -> Flow {
        let start = shared.sources.pos();
        let position = shared.sources.tracker.position(view.document, start, start);
        let has_elements =
            view.text[start..].strip_prefix('<').is_some_and(|rest| rest.starts_with(is_name_start));
        self.junk = Some(Junk { position, has_elements });
        shared.sources.set_pos(start + char_at(view.text, start).map_or(0, char::len_utf8));
        Flow::Go
    }

    /// Junk reaches to the declaration if one is known to follow, else to the next markup, and
    /// after the only root to the end.
    fn skip_junk(&mut self, shared: &mut Shared, view: View<'_>, mut junk: Junk) -> Faulty<Flow> {
        let is_over = shared.phase == Phase::Rooted && !shared.options.fragments;
        let seeks_declaration =
            shared.sources.tracker.detected.declaration_after_junk && self.junk_end.is_none();
        let flow = loop {
            let from = shared.sources.pos();
            let at =
                memchr::memchr(b'<', &view.text.as_bytes()[from..]).map_or(view.text.len(), |len| from + len);
            shared.sources.set_pos(at);
            while shared.sources.tracker.take_flaw_before(at).is_some() {}
            // A fault here finds the same state as if a chunk had just ended.
            shared.sources.begin_token();
            self.junk = Some(junk);
            let rest = &view.text.as_bytes()[at..];
            let is_short = rest.is_empty()
                || (seeks_declaration && b"<?xml".starts_with(rest))
                || awaits_warning(shared, view, rest);
            match if is_short { Opening::Undecided } else { shared.opening(view)? } {
                Opening::Undecided if !view.ended => break Flow::Wait,
                Opening::Undecided if rest.is_empty() => break Flow::Go,
                Opening::Pi if seeks_declaration && xml_decl::is_at(rest) => break Flow::Go,
                Opening::StartTag if is_over || seeks_declaration => junk.has_elements = true,
                Opening::StartTag if skips_warnings(shared) && junk.has_tag(rest) => junk.has_elements = true,
                Opening::StartTag | Opening::Comment | Opening::Pi | Opening::Declaration
                    if !is_over && !seeks_declaration =>
                {
                    break Flow::Go;
                }
                _ => {}
            }
            shared.sources.set_pos(at + 1);
        };
        self.junk = (flow == Flow::Wait).then_some(junk);
        if flow == Flow::Go {
            self.report_junk(shared, view, junk);
        }
        Ok(flow)
    }

    /// Reports junk that ends here.
    fn report_junk(&mut self, shared: &mut Shared, view: View<'_>, junk: Junk) {
        let end = shared.sources.pos();
        let skipped = shared.sources.tracker.offset(view.document, end, end) - junk.position.offset;
        let kind = if junk.has_elements { RepairKind::JunkWithElements } else { RepairKind::Junk };
        self.junk_end = Some(shared.sources.fix(end));
        shared.outbox.repairs_sent += 1;
        shared.emit(Item::Repair(Repair { kind, position: junk.position, skipped }), end..end);
    }
}

/// Under `fragments`, a warning's elements are roots like any other.
fn skips_warnings(shared: &Shared) -> bool {
    shared.options.lenient && !shared.options.fragments && shared.phase != Phase::Rooted
}

/// Whether more text is needed to tell if a warning begins at `rest`.
fn awaits_warning(shared: &Shared, view: View<'_>, rest: &[u8]) -> bool {
    skips_warnings(shared) && !view.ended && rest.len() < PHP_WARNING.len() && PHP_WARNING.starts_with(rest)
}

fn end(shared: &mut Shared, view: View<'_>) -> Faulty<Flow> {
    if shared.phase != Phase::Rooted && !shared.options.fragments {
        let is_empty = shared.sources.fix(view.text.len()) == 0;
        let message = if is_empty { "the input is empty" } else { "the input ends before a root element" };
        return Err(Fault::new(ErrorKind::NoRoot, view.text.len(), message));
    }
    shared.phase = Phase::Done;
    Ok(Flow::Go)
}

/// Refuses text outside the root. As in Expat, what is not even a token of the prolog is an invalid token.
#[cold]
fn text_outside(shared: &mut Shared, view: View<'_>, is_over: bool) -> Faulty<Flow> {
    let start = shared.sources.pos();
    let may_be_path = shared.sources.fix(start) == 0
        && shared.options.recover.is_none()
        && view.text.len() <= LONGEST_PATH
        && view.text.bytes().all(|byte| byte >= b' ' && byte != b'<');
    if may_be_path && !view.ended {
        return Ok(Flow::Wait);
    }
    if let Some((shape, skip)) = lexer::shape(&view.text.as_bytes()[start..])
        && shared.options.recover.is_none()
        && shared.frame(view, shape, skip)?.is_none()
    {
        return Ok(Flow::Wait);
    }
    let lexed =
        if shared.options.recover.is_some() { Ok(()) } else { lexer::token(view.text, start).map(drop) };
    let kind = match (lexed, char_at(view.text, start).unwrap_or_default()) {
        (_, first) if !is_char(first) => return Err(Fault::illegal_char(start, first)),
        (Err(fault), _) if fault.kind == ErrorKind::UnclosedToken => ErrorKind::UnclosedToken,
        (Err(_), _) => ErrorKind::InvalidToken,
        _ if is_over => ErrorKind::ContentAfterRoot,
        _ => ErrorKind::TextOutsideRoot,
    };
    let place = if shared.phase == Phase::Rooted { "after" } else { "before" };
    let mut fault = Fault::new(kind, start, format_args!("text {place} the root element"));
    if may_be_path {
        fault.hint = Some(NOT_A_PATH);
    } else if is_over && view.text[start..].starts_with('\u{FEFF}') {
        fault.hint = Some(MANY_DOCUMENTS);
    }
    Err(fault)
}

#[cold]
fn after_root(view: View<'_>, start: usize, opening: Opening) -> Box<Fault> {
    let (kind, message, hint) = match opening {
        Opening::StartTag => (
            ErrorKind::MultipleRoots,
            "a second root element",
            Some("for a log without a root, turn on `fragments`"),
        ),
        Opening::Pi | Opening::Declaration => {
            (ErrorKind::ContentAfterRoot, "a declaration after the root element", Some(MANY_DOCUMENTS))
        }
        Opening::EndTag => (ErrorKind::InvalidToken, "an end tag after the root element", None),
        Opening::Stray(_) => return Fault::stray(view.text, start, opening),
        _ => (ErrorKind::ContentAfterRoot, "a CDATA or conditional section after the root element", None),
    };
    let mut fault = Fault::new(kind, start, message);
    fault.hint = hint;
    fault
}
