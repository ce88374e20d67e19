//! Reading the document type declaration and its subsets, through parameter entities.

mod apply;
mod literal;
mod section;

use std::ops::Range;
use std::sync::Arc;

use super::outbox::{Data, Item};
use super::shared::{Flow, Phase, Shared, View};
use super::sources::{Place, Setting};
use super::{external, references, run, xml_decl};
use crate::chars::{boundary_from, is_space};
use crate::dtd::lexer::{self, Token};
use crate::dtd::{Declaration, Declared, Entity, Keyword};
use crate::error::ErrorKind;
use crate::event::{EntityKind, RepairKind};
use crate::limits::Limit;
use crate::options::{Expansion, ParameterEntities};
use crate::quote::Quoted;
use crate::token::fault::{Fault, Faulty};
use crate::token::frame::Shape;
use crate::token::opening::{Opening, opening};
use literal::EntityValue;

/// What a token counts as against the DTD's size, beside its bytes.
const TOKEN_COST: usize = 12;

/// A declaration being read.
#[derive(Debug)]
struct Pending {
    declaration: Declaration,
    place: Place,
    value: Option<EntityValue>,
}

#[derive(Debug, Default)]
pub(super) struct Subset {
    pending: Option<Box<Pending>>,
    /// The entity in which each open conditional section began.
    sections: Vec<u64>,
    external: Option<Arc<Entity>>,
    /// The source of the DOCTYPE's end, which is reported after the external subset.
    closing: Option<Place>,
    /// Its start has been reported.
    announced: bool,
    /// `lenient` is skipping a malformed declaration.
    skipping: bool,
    size: usize,
    /// The phase to go back to.
    was_rooted: bool,
}

impl Subset {
    #[inline]
    pub(super) fn is_idle(&self) -> bool {
        self.pending.is_none() && self.closing.is_none()
    }

    fn start_over(&mut self, shared: &mut Shared) {
        *self = Self { was_rooted: shared.phase == Phase::Rooted, ..Self::default() };
        (shared.phase, shared.declared.dtd, shared.declared.unreliable) =
            (Phase::Doctype, Some(Arc::default()), false);
    }

    /// Begins the DOCTYPE whose keyword ends at `end`.
    pub(super) fn begin(&mut self, shared: &mut Shared, end: usize) -> Flow {
        self.start_over(shared);
        self.open(shared, Keyword::Doctype, end)
    }

    /// Reads the caller's DTD for a document without a DOCTYPE.
    pub(super) fn begin_default(&mut self, shared: &mut Shared) -> Faulty<Flow> {
        self.start_over(shared);
        self.name_external(shared, &Default::default());
        self.close(shared, shared.sources.pos()..shared.sources.pos())
    }

    fn open(&mut self, shared: &mut Shared, keyword: Keyword, end: usize) -> Flow {
        let (declaration, start) =
            (Declaration::new(keyword, shared.options.namespaces), shared.sources.pos());
        self.pending =
            Some(Box::new(Pending { declaration, place: shared.sources.place(start..end), value: None }));
        shared.sources.set_pos(end);
        Flow::Go
    }

    pub(super) fn read(&mut self, shared: &mut Shared, view: View<'_>) -> Faulty<Flow> {
        match self.read_strictly(shared, view) {
            Err(fault) if shared.options.lenient && fault.is_curable() => Ok(self.give_up(shared, fault.at)),
            outcome => outcome,
        }
    }

    fn read_strictly(&mut self, shared: &mut Shared, view: View<'_>) -> Faulty<Flow> {
        if self.closing.is_some() && shared.sources.level() == 0 {
            return Ok(self.finish(shared, view));
        }
        if self.pending.as_ref().is_some_and(|pending| pending.value.is_some()) {
            return self.entity_value(shared, view);
        }
        match view.text.as_bytes().get(shared.sources.pos()) {
            None if !view.ended => Ok(Flow::Wait),
            None => self.end_of_text(shared, view),
            Some(_) if self.skipping => self.skip(shared, view),
            Some(_) if self.pending.is_some() => self.inside(shared, view),
            Some(_) => self.between(shared, view),
        }
    }

    fn end_of_text(&mut self, shared: &mut Shared, view: View<'_>) -> Faulty<Flow> {
        let Some(setting) = shared.sources.top().map(|frame| frame.setting) else {
            if shared.options.lenient {
                shared.repair(RepairKind::UnclosedToken, view.text.len());
                return Ok(self.finish(shared, view));
            }
            return Err(Fault::new(ErrorKind::NoRoot, view.text.len(), "the input ends inside the DOCTYPE"));
        };
        // WFC: PE Between Declarations
        if !setting.in_markup && (self.pending.is_some() || self.sections.len() != setting.depth) {
            let message = "the entity ends inside a declaration or conditional section that began in it";
            return Err(Fault::new(ErrorKind::UnbalancedParameterEntity, view.text.len(), message));
        }
        references::leave(shared);
        Ok(Flow::Go)
    }

    /// `intSubset ::= (markupdecl | DeclSep)*`, `extSubsetDecl ::= (markupdecl | conditionalSect | DeclSep)*`
    fn between(&mut self, shared: &mut Shared, view: View<'_>) -> Faulty<Flow> {
        let (text, start) = (view.text, shared.sources.pos());
        let misplaced = |what: &str| Fault::new(ErrorKind::Syntax, start, format_args!("{what} in the DTD"));
        match text.as_bytes()[start..] {
            [first, ..] if is_space(first) => return shared.pass_space(view),
            [b']', ..] if shared.sources.level() == 0 => return self.end_of_subset(shared, view),
            [b']', b']', b'>', ..] => return self.close_section(shared, view),
            [b'<', ..] => match opening(&text[start..]) {
                Opening::Declaration => {}
                Opening::Comment => return run::begin(shared, view, Data::Comment, "<!--".len(), 0),
                Opening::Pi if xml_decl::is_at(&text.as_bytes()[start..]) => {
                    return xml_decl::misplaced(shared, view);
                }
                Opening::Pi => return run::begin_pi(shared, view, 0),
                Opening::Undecided => return shared.undecided(view),
                Opening::Section | Opening::CData if shared.sources.is_within_external() => {
                    return Ok(self.open(shared, Keyword::Section, start + "<![".len()));
                }
                Opening::Section | Opening::CData => {
                    let message = "a conditional or CDATA section in the internal subset";
                    return Err(Fault::new(ErrorKind::Syntax, start, message));
                }
                Opening::StartTag if shared.options.lenient && shared.sources.level() == 0 => {
                    shared.repair(RepairKind::InvalidDeclaration, start);
                    return Ok(self.finish(shared, view));
                }
                Opening::StartTag => return Err(misplaced("a start tag")),
                other => return Err(Fault::stray(text, start, other)),
            },
            _ => {}
        }
        let Some((token, end)) = self.lex(shared, view)? else { return Ok(Flow::Wait) };
        match (token, Keyword::opened_by(token)) {
            (Token::Reference(name), _) => self.reference(shared, view, name, start..end, false),
            (_, Some(keyword)) => Ok(self.open(shared, keyword, end)),
            _ => Err(misplaced(&format!("{} where a declaration should begin", Quoted(&text[start..end])))),
        }
    }

    fn lex<'t>(&mut self, shared: &mut Shared, view: View<'t>) -> Faulty<Option<(Token<'t>, usize)>> {
        let start = shared.sources.pos();
        if let Some((shape, skip)) = lexer::shape(&view.text.as_bytes()[start..])
            && shared.frame(view, shape, skip)?.is_none()
        {
            return Ok(None);
        }
        let (token, end) = lexer::token(view.text, start)?;
        // White space is taken as it comes, so its fault lies at the byte that is one too many.
        let room = shared.options.limits.size(Limit::DtdSize).saturating_sub(self.size);
        let (cost, at) = if token == Token::Space { (0, end.min(start + room)) } else { (TOKEN_COST, start) };
        self.grow(shared, end - start + cost, at)?;
        Ok(Some((token, end)))
    }

    fn grow(&mut self, shared: &Shared, bytes: usize, at: usize) -> Faulty<()> {
        self.size += bytes;
        shared.check(Limit::DtdSize, self.size, at)
    }

    /// Reads one token of a declaration.
    fn inside(&mut self, shared: &mut Shared, view: View<'_>) -> Faulty<Flow> {
        let start = shared.sources.pos();
        let Some((token, end)) = self.lex(shared, view)? else { return Ok(Flow::Wait) };
        match token {
            Token::Space => {
                shared.sources.set_pos(end);
                Ok(Flow::Go)
            }
            Token::Reference(name) if self.announced || shared.sources.level() > 0 => {
                self.reference(shared, view, name, start..end, true)
            }
            Token::Literal(_) => self.literal(shared, view, start..end),
            token => self.take(shared, view, token, start..end),
        }
    }

    /// Gives the token at `range` to the grammar.
    fn take(
        &mut self,
        shared: &mut Shared,
        view: View<'_>,
        token: Token<'_>,
        range: Range<usize>,
    ) -> Faulty<Flow> {
        let Some(pending) = &mut self.pending else { return Ok(Flow::Go) };
        let is_whole = pending.declaration.take(token, shared.sources.origin()).map_err(|expected| {
            let (what, found) = (pending.declaration.keyword.describe(), Quoted(&view.text[range.clone()]));
            Fault::new(
                ErrorKind::Syntax,
                range.start,
                format_args!("expected {expected} in {what}, not {found}"),
            )
        })?;
        shared.sources.set_pos(range.end);
        match self.pending.take_if(|_| is_whole) {
            Some(pending) => self.apply(shared, view, *pending),
            None => Ok(Flow::Go),
        }
    }

    /// `PEReference ::= '%' Name ';'`
    fn reference(
        &mut self,
        shared: &mut Shared,
        view: View<'_>,
        name: &str,
        range: Range<usize>,
        in_markup: bool,
    ) -> Faulty<Flow> {
        let refuse = |kind: ErrorKind, complaint: &str| {
            Err(Fault::new(
                kind,
                range.start,
                format_args!("the parameter entity {} {complaint}", Quoted(name)),
            ))
        };
        // WFC: PEs in Internal Subset
        if in_markup && !shared.sources.is_within_external() {
            return refuse(
                ErrorKind::MisplacedParameterEntity,
                "is used inside a declaration of the internal subset",
            );
        }
        if shared.options.namespaces && name.contains(':') {
            return refuse(ErrorKind::InvalidToken, "has a colon in its name");
        }
        let dtd = shared.declared.dtd_mut();
        dtd.open_ended = true;
        let declared =
            dtd.entity(name, EntityKind::Parameter).cloned().filter(|_| reads_parameter_entities(shared));
        let must_be_declared =
            shared.declared.standalone && shared.sources.level() == 0 && reads_parameter_entities(shared);
        match &declared {
            None if must_be_declared => return refuse(ErrorKind::UndeclaredEntity, "is not declared"),
            Some(found) if shared.sources.is_open(&found.entity) => {
                return refuse(ErrorKind::RecursiveEntity, "refers to itself");
            }
            _ => {}
        }
        shared.sources.set_pos(range.end);
        let marked = !in_markup && shared.controls.expansion != Expansion::Inline;
        let setting = Setting { depth: self.sections.len(), marked, in_markup };
        match declared {
            Some(Declared { source: Some(source), .. }) => references::enter(shared, source, range, setting)?,
            Some(Declared { entity, .. }) => external::want(shared, entity, range, setting)?,
            None => references::skip(
                shared,
                view,
                Arc::new(Entity::named(name, EntityKind::Parameter)),
                range,
                in_markup,
            ),
        }
        Ok(Flow::Go)
    }

    /// `']' S? '>'`
    fn end_of_subset(&mut self, shared: &mut Shared, view: View<'_>) -> Faulty<Flow> {
        let start = shared.sources.pos();
        let Some(close) = shared.frame(view, Shape::Space, 1)? else { return Ok(Flow::Wait) };
        if !view.text[close..].starts_with('>') {
            let mut fault = Fault::unexpected(view.text, start, close, "the DOCTYPE", "`>` after `]`");
            if fault.kind == ErrorKind::InvalidToken {
                fault.kind = ErrorKind::Syntax;
            }
            return Err(fault);
        }
        self.close(shared, start..close + 1)
    }

    /// Takes the DOCTYPE's last token, after which comes the external subset.
    fn close(&mut self, shared: &mut Shared, range: Range<usize>) -> Faulty<Flow> {
        self.closing = Some(shared.sources.place(range.clone()));
        shared.sources.set_pos(range.end);
        match self.external.take() {
            Some(entity) if reads_parameter_entities(shared) => {
                external::want(shared, entity, range.start..range.start, Setting::default())?;
            }
            Some(entity) => references::report_skipped(shared, entity, range.start..range.start, false),
            None => {}
        }
        Ok(Flow::Go)
    }

    fn finish(&mut self, shared: &mut Shared, view: View<'_>) -> Flow {
        let here = shared.sources.pos();
        let place = self.closing.take().unwrap_or_else(|| shared.sources.place(here..here));
        if let Some((validator, Some(dtd))) = shared.validator_at(view, &place) {
            validator.end_of_dtd(dtd);
        }
        if self.announced {
            shared.outbox.push(Item::DoctypeEnd, place);
        }
        shared.phase = if self.was_rooted { Phase::Rooted } else { Phase::Prolog };
        *self = Self::default();
        Flow::Go
    }

    /// For `lenient`, abandons a malformed declaration and every entity that it lies in.
    #[cold]
    fn give_up(&mut self, shared: &mut Shared, at: usize) -> Flow {
        shared.repair(RepairKind::InvalidDeclaration, at);
        self.skipping = match self.pending.take() {
            Some(pending) => pending.place.inner.is_none(),
            None => shared.sources.level() == 0,
        };
        while shared.sources.level() > 0 {
            references::leave(shared);
        }
        self.sections.clear();
        Flow::Go
    }

    /// Skips to the end of the abandoned declaration.
    fn skip(&mut self, shared: &mut Shared, view: View<'_>) -> Faulty<Flow> {
        let start = shared.sources.pos();
        let is_opening = self.announced && view.text[start..].starts_with('<');
        let Some(end) = shared.frame(view, Shape::Declaration, usize::from(is_opening))? else {
            return Ok(Flow::Wait);
        };
        let last = view.text.as_bytes()[end - 1];
        self.skipping = false;
        shared.pass(boundary_from(
            view.text,
            end - usize::from(last == b'<' && (end - 1 > start || !is_opening)),
        ));
        if !self.announced && last == b'[' {
            // The head was the fault. Its subset can still be read.
            self.announce_nameless(shared);
        } else if !self.announced {
            return Ok(self.finish(shared, view));
        }
        Ok(Flow::Go)
    }
}

fn reads_parameter_entities(shared: &Shared) -> bool {
    match shared.controls.parameter_entities {
        ParameterEntities::Never => false,
        ParameterEntities::UnlessStandalone => !shared.declared.standalone,
        ParameterEntities::Always => true,
    }
}
