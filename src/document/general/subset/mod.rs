//! Reading the document type declaration and its subsets, through parameter entities.

mod apply;
mod doctype;
mod literal;
mod section;

use std::ops::Range;
use std::sync::Arc;

use super::{external, references, run, xml_decl};
use crate::chars::{boundary_from, is_space};
use crate::document::state::{Data, Flow, Phase, Place, Site, State, View};
use crate::dtd::lexer::{self, Token};
use crate::dtd::{Declaration, Entity, Keyword, Literal};
use crate::error::ErrorKind;
use crate::event::{EntityKind, RepairKind};
use crate::limits::Limit;
use crate::options::Expansion;
use crate::quote::Quoted;
use crate::token::fault::{Fault, Faulty};
use crate::token::frame::Shape;
use crate::token::opening::{Opening, opening};
use literal::EntityValue;
use section::Sections;

/// What a token counts as against the DTD's size, beside its bytes.
const TOKEN_COST: usize = 12;

/// After a larger DTD than this, the memory for reading declarations is given back.
const KEPT_SIZE: usize = 128 << 10;

/// A declaration being read.
#[derive(Debug, Default)]
struct Pending {
    declaration: Declaration,
    place: Place,
    value: Option<EntityValue>,
    /// The literal being finished.
    literal: String,
}

#[derive(Debug, Default)]
pub(in crate::document) struct Subset {
    pending: Option<Box<Pending>>,
    /// The declaration before it, whose events are all delivered before the next takes over its memory.
    last: Option<Box<Pending>>,
    pub sections: Sections,
    external: Option<Arc<Entity>>,
    /// The source of the DOCTYPE's end, which is reported after the external subset.
    closing: Option<Place>,
    /// Its start has been reported.
    announced: bool,
    /// `lenient` is skipping a malformed declaration.
    skipping: bool,
    pub size: usize,
    /// The phase to go back to.
    was_rooted: bool,
}

impl Subset {
    pub(super) fn reset(&mut self) {
        *self = Self { last: self.last.take().filter(|_| self.size <= KEPT_SIZE), ..Self::default() };
    }

    pub(crate) fn last_declaration(&self) -> &Declaration {
        &self.last.as_ref().expect("a declaration has given the event").declaration
    }

    pub(super) fn is_idle(&self) -> bool {
        self.pending.is_none() && self.closing.is_none() && !self.sections.is_ignoring()
    }

    /// Whether the reader is inside a DOCTYPE.
    pub(crate) fn is_open(&self) -> bool {
        self.announced || self.pending.is_some()
    }

    fn open(&mut self, state: &mut State, keyword: Keyword, end: usize) -> Flow {
        let pending = self.pending.insert(self.last.take().unwrap_or_default());
        pending.declaration.begin(keyword, state.options.namespaces);
        pending.place = state.sources.place(state.sources.pos()..end);
        state.sources.set_pos(end);
        Flow::Go
    }

    pub(super) fn read(&mut self, state: &mut State, view: View<'_>) -> Faulty<Flow> {
        match self.read_strictly(state, view) {
            Err(fault) if state.options.lenient && fault.is_curable() => Ok(self.give_up(state, fault.at)),
            outcome => outcome,
        }
    }

    fn read_strictly(&mut self, state: &mut State, view: View<'_>) -> Faulty<Flow> {
        if self.closing.is_some() && state.sources.level() == 0 {
            return Ok(self.finish(state, view));
        }
        if self.pending.as_ref().is_some_and(|pending| pending.value.is_some()) {
            return self.entity_value(state, view);
        }
        if self.sections.is_ignoring() {
            return self.sections.ignore(state, view);
        }
        match view.text.as_bytes().get(state.sources.pos()) {
            None if !view.ended => Ok(Flow::Wait),
            None => self.end_of_text(state, view),
            Some(_) if self.skipping => self.skip(state, view),
            Some(_) if self.pending.is_some() => self.inside(state, view),
            Some(_) => self.between(state, view),
        }
    }

    fn end_of_text(&mut self, state: &mut State, view: View<'_>) -> Faulty<Flow> {
        if state.sources.is_outermost() {
            if state.options.lenient {
                state.repair(RepairKind::UnclosedToken, view.text.len());
                return Ok(self.finish(state, view));
            }
            return Err(Fault::new(ErrorKind::NoRoot, view.text.len(), "the input ends inside the DOCTYPE"));
        }
        let site = state.sources.top().map(|frame| frame.site).unwrap_or_default();
        // WFC: PE Between Declarations
        if !site.in_markup && (self.pending.is_some() || self.sections.depth() != site.depth) {
            let message = "the entity ends inside a declaration or conditional section that began in it";
            return Err(Fault::new(ErrorKind::UnbalancedParameterEntity, view.text.len(), message));
        }
        match state.sources.level() {
            0 => state.phase = Phase::Done,
            _ => references::leave(state),
        }
        Ok(Flow::Go)
    }

    /// `intSubset ::= (markupdecl | DeclSep)*`, `extSubsetDecl ::= (markupdecl | conditionalSect | DeclSep)*`
    fn between(&mut self, state: &mut State, view: View<'_>) -> Faulty<Flow> {
        let (text, start) = (view.text, state.sources.pos());
        let misplaced = |what: &str| Fault::new(ErrorKind::Syntax, start, format_args!("{what} in the DTD"));
        match text.as_bytes()[start..] {
            [first, ..] if is_space(first) => return state.pass_space(view),
            [b']', ..] if state.sources.is_outermost() => return self.end_of_subset(state, view),
            [b']'] | [b']', b']'] if !view.ended => return Ok(Flow::Wait),
            [b']', b']', b'>', ..] => return self.sections.close(state, view),
            [b'<', ..] => match opening(&text[start..]) {
                Opening::Declaration => {}
                Opening::Comment => return Ok(Flow::Run(Data::Comment, "<!--".len() as u32)),
                Opening::Pi if xml_decl::is_at(&text.as_bytes()[start..]) => {
                    return xml_decl::misplaced(state, view);
                }
                Opening::Pi => return run::pi_target(state, view),
                Opening::Undecided => return state.undecided(view),
                Opening::Section | Opening::CData if state.sources.is_within_external() => {
                    return Ok(self.open(state, Keyword::Section, start + "<![".len()));
                }
                Opening::Section | Opening::CData => {
                    let message = "a conditional or CDATA section in the internal subset";
                    return Err(Fault::new(ErrorKind::Syntax, start, message));
                }
                Opening::StartTag if state.options.lenient && state.sources.is_outermost() => {
                    state.repair(RepairKind::InvalidDeclaration, start);
                    return Ok(self.finish(state, view));
                }
                Opening::StartTag => return Err(misplaced("a start tag")),
                other => return Err(Fault::stray(text, start, other)),
            },
            _ => {}
        }
        let Some((token, end)) = self.lex(state, view)? else { return Ok(Flow::Wait) };
        match (token, Keyword::opened_by(token)) {
            (Token::Reference(name), _) => self.reference(state, view, name, start..end, false),
            (_, Some(keyword)) => Ok(self.open(state, keyword, end)),
            _ => Err(misplaced(&format!("{} where a declaration should begin", Quoted(&text[start..end])))),
        }
    }

    fn lex<'t>(&mut self, state: &mut State, view: View<'t>) -> Faulty<Option<(Token<'t>, usize)>> {
        let start = state.sources.pos();
        if let Some((shape, skip)) = lexer::shape(&view.text.as_bytes()[start..])
            && state.frame(view, shape, skip)?.is_none()
        {
            return Ok(None);
        }
        let (token, end) = lexer::token(view.text, start)?;
        // White space is taken as it comes, so its fault lies at the byte that is one too many.
        let room = state.options.limits.size(Limit::DtdSize).saturating_sub(self.size);
        let (cost, at) = if token == Token::Space { (0, end.min(start + room)) } else { (TOKEN_COST, start) };
        self.grow(state, end - start + cost, at)?;
        Ok(Some((token, end)))
    }

    fn grow(&mut self, state: &State, bytes: usize, at: usize) -> Faulty<()> {
        self.size += bytes;
        state.check(Limit::DtdSize, self.size, at)
    }

    /// Reads one token of a declaration.
    fn inside(&mut self, state: &mut State, view: View<'_>) -> Faulty<Flow> {
        let start = state.sources.pos();
        let Some((token, end)) = self.lex(state, view)? else { return Ok(Flow::Wait) };
        match token {
            Token::Space => {
                state.sources.set_pos(end);
                Ok(Flow::Go)
            }
            Token::Reference(name) if self.announced || !state.sources.is_outermost() => {
                self.reference(state, view, name, start..end, true)
            }
            Token::Literal(_) => self.literal(state, view, start..end),
            token => self.take(state, view, token, start..end),
        }
    }

    /// Gives the token at `range` to the grammar.
    fn take(
        &mut self,
        state: &mut State,
        view: View<'_>,
        token: Token<'_>,
        range: Range<usize>,
    ) -> Faulty<Flow> {
        let Some(pending) = &mut self.pending else { return Ok(Flow::Go) };
        let is_whole = pending.declaration.take(token, state.sources.origin()).map_err(|expected| {
            let (what, found) = (pending.declaration.keyword.describe(), Quoted(&view.text[range.clone()]));
            Fault::new(
                ErrorKind::Syntax,
                range.start,
                format_args!("expected {expected} in {what}, not {found}"),
            )
        })?;
        state.sources.set_pos(range.end);
        let Some(mut whole) = self.pending.take_if(|_| is_whole) else { return Ok(Flow::Go) };
        let flow = self.apply(state, view, &whole.declaration, std::mem::take(&mut whole.place));
        self.last = Some(whole);
        flow
    }

    /// Gives the grammar the literal at `range`, which has been finished.
    fn take_literal(&mut self, state: &mut State, view: View<'_>, range: Range<usize>) -> Faulty<Flow> {
        let Some(pending) = &mut self.pending else { return Ok(Flow::Go) };
        let literal = std::mem::take(&mut pending.literal);
        let flow = self.take(state, view, Token::Literal(&literal), range)?;
        if let Some(pending) = &mut self.pending {
            pending.literal = literal;
        }
        Ok(flow)
    }

    /// Takes the literal at `range`, quotes included.
    fn literal(&mut self, state: &mut State, view: View<'_>, range: Range<usize>) -> Faulty<Flow> {
        let Some(pending) = &mut self.pending else { return Ok(Flow::Go) };
        let (kind, inner) = (pending.declaration.literal(), range.start + 1..range.end - 1);
        pending.literal.clear();
        if matches!(kind, Some(Literal::EntityValue)) {
            let level = state.sources.level();
            let offsets = state.sources.to_offset(range.start)..state.sources.to_offset(range.end);
            pending.value = Some(EntityValue { range: offsets, level });
            state.sources.set_pos(inner.start);
            // `lenient` skips a bad literal from its opening quote.
            return self.entity_value(state, view).inspect_err(|_| {
                if state.sources.level() == 0 {
                    state.sources.set_pos(range.start);
                }
            });
        }
        literal::value(state, view, kind, inner.clone(), &mut pending.literal)?;
        let added = pending.literal.len().saturating_sub(inner.len());
        self.grow(state, added, range.start)?;
        self.take_literal(state, view, range)
    }

    /// Reads on in an entity's value, which parameter entities may be a part of.
    fn entity_value(&mut self, state: &mut State, view: View<'_>) -> Faulty<Flow> {
        let Some(Pending { value: Some(value), literal, .. }) = self.pending.as_deref_mut() else {
            return Ok(Flow::Go);
        };
        let (is_included, before) = (value.is_included(state), literal.len());
        let parameter = value.read(state, view.text, literal)?;
        let included = if is_included { literal.len() - before } else { 0 };
        self.grow(state, included, state.sources.pos())?;
        if let Some((name, range)) = parameter {
            return self.reference(state, view, name, range, true);
        }
        match self.pending.as_mut().and_then(|pending| pending.value.take_if(|_| !is_included)) {
            Some(value) => self.take_literal(state, view, value.indices(state)),
            None => {
                references::leave(state);
                Ok(Flow::Go)
            }
        }
    }

    fn apply(
        &mut self,
        state: &mut State,
        view: View<'_>,
        declaration: &Declaration,
        mut place: Place,
    ) -> Faulty<Flow> {
        state.sources.extend(&mut place);
        let (keyword, origin) = (declaration.keyword, place.inner.as_ref().map_or(0, |inner| inner.origin));
        let is_misnested = origin != state.sources.origin();
        if let Some((validator, _)) = state.validator_at(view, &place).filter(|_| is_misnested) {
            let constraint = match keyword {
                Keyword::Section => "Proper Conditional Section/PE Nesting",
                _ => "Proper Declaration/PE Nesting",
            };
            validator.report.breach(
                constraint,
                format_args!("{} begins in one entity and goes on in another", keyword.describe()),
            );
        }
        match keyword {
            Keyword::Doctype => self.head(state, declaration, place),
            Keyword::Section => Ok(self.sections.open(state, declaration.name() == "IGNORE", place)),
            _ => apply::enter(state, declaration, place).map(|()| Flow::Go),
        }
    }

    /// `PEReference ::= '%' Name ';'`
    fn reference(
        &mut self,
        state: &mut State,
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
        if in_markup && !state.sources.is_within_external() {
            return refuse(
                ErrorKind::MisplacedParameterEntity,
                "is used inside a declaration of the internal subset",
            );
        }
        if state.options.namespaces && name.contains(':') {
            return refuse(ErrorKind::InvalidToken, "has a colon in its name");
        }
        let dtd = state.declared.dtd_mut();
        (dtd.open_ended, dtd.has_parameter_references) = (true, true);
        let declared = dtd
            .entity(name.into(), EntityKind::Parameter)
            .cloned()
            .filter(|_| state.reads_parameter_entities());
        let must_be_declared =
            state.declared.standalone && state.sources.is_outermost() && state.reads_parameter_entities();
        match &declared {
            None if must_be_declared => return refuse(ErrorKind::UndeclaredEntity, "is not declared"),
            Some(found) if state.sources.is_open(found) => {
                return refuse(ErrorKind::RecursiveEntity, "refers to itself");
            }
            _ => {}
        }
        state.sources.set_pos(range.end);
        let marked = !in_markup && state.controls.expansion != Expansion::Inline;
        let site = Site { depth: self.sections.depth(), marked, in_markup };
        match declared {
            Some(entity) if entity.is_internal => references::enter(state, entity, range, site)?,
            Some(entity) => external::request(state, entity, range, site)?,
            None => {
                let entity = references::undeclared(state, view, range.clone(), EntityKind::Parameter);
                references::skip(state, view, entity, range, in_markup);
            }
        }
        Ok(Flow::Go)
    }

    /// For `lenient`, abandons a malformed declaration and every entity that it lies in.
    #[cold]
    fn give_up(&mut self, state: &mut State, at: usize) -> Flow {
        state.repair(RepairKind::InvalidDeclaration, at);
        self.skipping = match self.pending.take() {
            Some(pending) => pending.place.inner.is_none(),
            None => state.sources.level() == 0,
        };
        while state.sources.level() > 0 {
            references::leave(state);
        }
        self.sections = Sections::default();
        Flow::Go
    }

    /// Skips to the end of the abandoned declaration.
    fn skip(&mut self, state: &mut State, view: View<'_>) -> Faulty<Flow> {
        let start = state.sources.pos();
        let is_past_head = self.announced || state.sources.outer.is_some();
        let is_opening = is_past_head && view.text[start..].starts_with('<');
        let Some(end) = state.frame(view, Shape::Declaration, usize::from(is_opening))? else {
            return Ok(Flow::Wait);
        };
        let last = view.text.as_bytes()[end - 1];
        self.skipping = false;
        state.pass(boundary_from(
            view.text,
            end - usize::from(last == b'<' && (end - 1 > start || !is_opening)),
        ));
        if !is_past_head && last == b'[' {
            // The head was the fault. Its subset can still be read.
            self.announce_nameless(state);
        } else if !is_past_head {
            return Ok(self.finish(state, view));
        }
        Ok(Flow::Go)
    }
}
