//! What stands outside the root: before it, after it, and between the roots of `fragments`.

use super::misplaced::{after_root, text_outside};
use super::subset::Subset;
use super::{content, entity, run, xml_decl};
use crate::chars::{char_at, is_name_start, is_space};
use crate::document::state::{Data, Elements, Entry, Flow, Phase, State, View};
use crate::dtd::lexer;
use crate::error::ErrorKind;
use crate::event::{EntityKind, Repair, RepairKind};
use crate::input::PHP_WARNING;
use crate::position::Position;
use crate::quote::Quoted;
use crate::token::fault::{Fault, Faulty};
use crate::token::frame::Shape;
use crate::token::opening::Opening;

#[derive(Debug, Default)]
pub(crate) struct Prolog {
    /// What the document is, if it is an external entity.
    pub entity: Option<EntityKind>,
    pub has_root: bool,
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

impl Prolog {
    /// Whether an XML declaration and a DOCTYPE have come since the last root, unless junk is being skipped.
    #[cfg(feature = "parallel")]
    pub(crate) fn declarations(&self) -> Option<(bool, bool)> {
        self.junk.is_none().then_some((self.has_xml_decl, self.has_doctype))
    }

    /// The inverse of `declarations`, once a root has begun.
    pub(crate) fn resume((has_xml_decl, has_doctype): (bool, bool)) -> Self {
        Self { begun: true, has_xml_decl, has_doctype, ..Self::default() }
    }
}

impl Prolog {
    /// `document ::= XMLDecl? Misc* (doctypedecl Misc*)? element Misc*`
    pub(super) fn read(
        &mut self,
        state: &mut State,
        view: View<'_>,
        elements: &mut Elements,
        subset: &mut Subset,
    ) -> Faulty<Flow> {
        let start = state.sources.pos();
        let rest = &view.text.as_bytes()[start..];
        if rest.is_empty() && !view.ended {
            return Ok(Flow::Wait);
        }
        if !std::mem::replace(&mut self.begun, true) {
            self.begin(state, view)?;
        }
        if let Some(kind) = self.entity {
            return entity::read(state, view, elements, kind);
        }
        if let Some(junk) = self.junk {
            return self.skip_junk(state, view, junk);
        }
        let is_over = state.phase == Phase::Rooted && !state.options.fragments;
        let opening = match rest {
            _ if awaits_warning(state, view, rest) => return Ok(Flow::Wait),
            _ if skips_warnings(state) && rest.starts_with(PHP_WARNING) => {
                return Ok(self.begin_junk(state, view));
            }
            [b'<', ..] => state.opening(view)?,
            [first, ..] if is_space(*first) => return state.pass_space(view),
            [0xEF, 0xBB, 0xBF, ..] if state.options.fragments => return Ok(state.pass(start + 3)),
            [] => return end(state, view),
            _ if state.options.lenient => return Ok(self.begin_junk(state, view)),
            _ => return text_outside(state, view, is_over),
        };
        match opening {
            Opening::Undecided => state.undecided(view),
            Opening::Comment => Ok(Flow::Run(Data::Comment, "<!--".len() as u32)),
            Opening::Pi if !xml_decl::is_at(rest) => run::pi_target(state, view),
            _ if is_over && state.options.lenient => Ok(self.begin_junk(state, view)),
            _ if is_over => Err(after_root(view, start, opening)),
            Opening::StartTag if state.declared.dtd.is_none() && state.options.default_dtd.is_some() => {
                subset.begin_default(state)
            }
            Opening::StartTag => {
                (self.has_xml_decl, self.has_doctype) = (false, false);
                let flow = content::start_tag(state, elements, view);
                self.has_root |= state.phase == Phase::Rooted;
                flow
            }
            Opening::Pi => self.xml_decl(state, view),
            Opening::Declaration => self.doctype(state, view, subset),
            Opening::EndTag if state.options.lenient => content::end_tag(state, elements, view),
            _ if state.options.lenient => Ok(self.begin_junk(state, view)),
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
    pub(crate) fn admits_root(&self, state: &State) -> bool {
        let (options, detected) = (&state.options, &state.sources.tracker.detected);
        (state.phase == Phase::Prolog || (state.phase == Phase::Rooted && options.fragments))
            && (self.begun
                || (options.encoding.is_none()
                    && detected.foreign.is_none()
                    && !detected.declaration_after_junk))
            && self.junk.is_none()
            && options.default_dtd.is_none()
            && !skips_warnings(state)
    }

    /// Whether this is a document, in which no junk is being skipped.
    pub(crate) fn is_plain(&self) -> bool {
        self.entity.is_none() && self.junk.is_none()
    }

    /// For the fast path, reads a usual XML declaration that the input begins with.
    #[inline]
    pub(crate) fn usual_xml_decl(&mut self, state: &mut State, text: &str) -> Option<Entry> {
        if self.begun || state.sources.to_offset(0) > 0 || !self.admits_root(state) {
            return None;
        }
        let (item, len) = xml_decl::usual(state, text, 0)?;
        (self.begun, self.has_xml_decl) = (true, true);
        state.sources.begin_token();
        state.sources.set_cursor(len);
        Some(Entry { item, place: state.sources.place(0..len) })
    }

    pub(crate) fn note_root(&mut self) {
        (self.begun, self.has_xml_decl, self.has_doctype) = (true, false, false);
        self.has_root = true;
    }

    fn begin(&mut self, state: &mut State, view: View<'_>) -> Faulty<()> {
        let detected = state.sources.tracker.detected;
        if let Some(label) = &state.options.encoding {
            xml_decl::known_label(label, 0)?;
        }
        if let Some(what) = detected.foreign {
            return Err(Fault::new(ErrorKind::UnknownEncoding, 0, format_args!("the input is {what}")));
        }
        if detected.declaration_after_junk {
            self.junk = Some(Junk {
                position: state.sources.tracker.position(view.document, 0, 0),
                has_elements: false,
            });
        }
        Ok(())
    }

    fn xml_decl(&mut self, state: &mut State, view: View<'_>) -> Faulty<Flow> {
        let (start, options) = (state.sources.pos(), &state.options);
        let (offset, is_first) = (state.sources.to_offset(start), !self.has_xml_decl && !self.has_doctype);
        if offset > 0 && !options.fragments {
            if !options.lenient || !is_first {
                return xml_decl::misplaced(state, view);
            }
            if self.junk_end.replace(offset) != Some(offset) {
                let tracker = &state.sources.tracker;
                let position = Position { offset: tracker.detected.bom_len as u64, ..Position::START };
                self.report_junk(state, view, Junk { position, has_elements: false });
                return Ok(Flow::Go);
            }
        }
        let flow = xml_decl::read(state, view)?;
        if flow == Flow::Go {
            (self.has_xml_decl, self.has_doctype) = (true, false);
        }
        Ok(flow)
    }

    fn doctype(&mut self, state: &mut State, view: View<'_>, subset: &mut Subset) -> Faulty<Flow> {
        let start = state.sources.pos();
        if self.has_doctype && state.options.lenient {
            return xml_decl::skip(state, view, Shape::LooseDeclaration);
        }
        if state.frame(view, Shape::Word, 2)?.is_none() {
            return Ok(Flow::Wait);
        }
        let end = match lexer::token(view.text, start) {
            Ok((lexer::Token::Open("DOCTYPE"), end)) if !self.has_doctype => end,
            _ if state.options.lenient => {
                state.repair(RepairKind::InvalidDeclaration, start);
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
        Ok(subset.begin(state, end))
    }

    fn begin_junk(&mut self, state: &mut State, view: View<'_>) -> Flow {
        let start = state.sources.pos();
        let position = state.sources.tracker.position(view.document, start, start);
        let has_elements =
            view.text[start..].strip_prefix('<').is_some_and(|rest| rest.starts_with(is_name_start));
        self.junk = Some(Junk { position, has_elements });
        state.sources.set_pos(start + char_at(view.text, start).map_or(0, char::len_utf8));
        Flow::Go
    }

    /// Junk reaches to the declaration if one is known to follow, else to the next markup, and
    /// after the only root to the end.
    fn skip_junk(&mut self, state: &mut State, view: View<'_>, mut junk: Junk) -> Faulty<Flow> {
        let is_over = state.phase == Phase::Rooted && !state.options.fragments;
        let seeks_declaration =
            state.sources.tracker.detected.declaration_after_junk && self.junk_end.is_none();
        let flow = loop {
            let from = state.sources.pos();
            let at =
                memchr::memchr(b'<', &view.text.as_bytes()[from..]).map_or(view.text.len(), |len| from + len);
            state.sources.set_pos(at);
            while state.sources.tracker.take_flaw_before(at).is_some() {}
            // A fault here finds the same state as if a chunk had just ended.
            state.sources.begin_token();
            self.junk = Some(junk);
            let rest = &view.text.as_bytes()[at..];
            let is_short = rest.is_empty()
                || (seeks_declaration && b"<?xml".starts_with(rest))
                || awaits_warning(state, view, rest);
            match if is_short { Opening::Undecided } else { state.opening(view)? } {
                Opening::Undecided if !view.ended => break Flow::Wait,
                Opening::Undecided if rest.is_empty() => break Flow::Go,
                Opening::Pi if seeks_declaration && xml_decl::is_at(rest) => break Flow::Go,
                Opening::StartTag if is_over || seeks_declaration => junk.has_elements = true,
                Opening::StartTag if skips_warnings(state) && junk.has_tag(rest) => junk.has_elements = true,
                Opening::StartTag | Opening::Comment | Opening::Pi | Opening::Declaration
                    if !is_over && !seeks_declaration =>
                {
                    break Flow::Go;
                }
                _ => {}
            }
            state.sources.set_pos(at + 1);
        };
        self.junk = (flow == Flow::Wait).then_some(junk);
        if flow == Flow::Go {
            self.report_junk(state, view, junk);
        }
        Ok(flow)
    }

    /// Ends the junk that is being skipped, if any.
    pub(super) fn end_junk(&mut self, state: &mut State, view: View<'_>) {
        if let Some(junk) = self.junk.take() {
            self.report_junk(state, view, junk);
        }
    }

    /// Reports junk that ends here.
    fn report_junk(&mut self, state: &mut State, view: View<'_>, junk: Junk) {
        let end = state.sources.pos();
        let skipped = state.sources.tracker.offset(view.document, end, end) - junk.position.offset;
        let kind = if junk.has_elements { RepairKind::JunkWithElements } else { RepairKind::Junk };
        self.junk_end = Some(state.sources.to_offset(end));
        state
            .queue
            .push_junk(Repair { kind, position: junk.position, skipped }, state.sources.place(end..end));
    }
}

/// Under `fragments`, a warning's elements are roots like any other.
fn skips_warnings(state: &State) -> bool {
    state.options.lenient && !state.options.fragments && state.phase != Phase::Rooted
}

/// Whether more text is needed to tell if a warning begins at `rest`.
fn awaits_warning(state: &State, view: View<'_>, rest: &[u8]) -> bool {
    skips_warnings(state) && !view.ended && rest.len() < PHP_WARNING.len() && PHP_WARNING.starts_with(rest)
}

fn end(state: &mut State, view: View<'_>) -> Faulty<Flow> {
    if state.phase != Phase::Rooted && !state.options.fragments {
        let is_empty = state.sources.to_offset(view.text.len()) == 0;
        let message = if is_empty { "the input is empty" } else { "the input ends before a root element" };
        return Err(Fault::new(ErrorKind::NoRoot, view.text.len(), message));
    }
    state.phase = Phase::Done;
    Ok(Flow::Go)
}
