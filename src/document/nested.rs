//! A document that reads an external entity for another: what it starts from, and what it borrows.

use super::state::{Declarations, Outer};
use super::{Context, Document};
use crate::dtd::Validator;
use crate::error::Result;
use crate::event::EntityKind;
use crate::limits::Limit;

/// What another document counts as against the amplification limit, beside what it copies.
const DOCUMENT_COST: usize = 128;

/// A document as it stands at a reference.
#[derive(Clone)]
pub(crate) struct Heritage {
    outer: Outer,
    declared: Declarations,
    /// Each prefix in scope with its URI, outermost first.
    bindings: Vec<(Box<str>, Box<str>)>,
    pub added: u64,
}

impl Heritage {
    pub(crate) fn at(context: Context<'_>) -> Self {
        let Document { state, elements, .. } = context.document;
        let bindings = elements.scopes.bindings().map(|(prefix, uri, _)| (prefix.into(), uri.into()));
        Self {
            outer: state.sources.as_outer(elements.open.len(), state.input_read()),
            declared: state.declared.clone(),
            bindings: bindings.collect(),
            added: state.added,
        }
    }

    /// What it costs to make or to pass on.
    pub(crate) fn copied_bytes(&self) -> usize {
        self.bindings.iter().map(|(prefix, uri)| 1 + prefix.len() + uri.len()).sum()
    }

    /// Has `document`, which has read nothing, read an entity of this kind.
    pub(crate) fn pass_to(&self, document: &mut Document, kind: EntityKind) -> Result<()> {
        let Document { state, elements, fast, general } = document;
        fast.forbid();
        state.declared = self.declared.clone();
        state.sources.outer = Some(Box::new(self.outer.clone()));
        self.bindings.iter().for_each(|(prefix, uri)| _ = elements.scopes.bind(prefix, uri, None, 0));
        general.prolog.entity = Some(kind);
        Context::new(document, "").check_limit(Limit::EntityDepth, self.outer.levels as u64)?;
        charge(document, "", DOCUMENT_COST + self.copied_bytes())
    }
}

/// What an entity's reader may change for the document that refers to it.
pub(crate) struct Tables {
    declared: Declarations,
    validator: Option<Box<Validator>>,
    dtd_size: usize,
}

/// Takes the tables for an entity of this kind. One that may declare gets the only reference to the
/// DTD, which then need not be copied.
pub(crate) fn lend(document: &mut Document, kind: EntityKind) -> Tables {
    let declared = document.state.declared.clone();
    document.state.declared.dtd.take_if(|_| kind != EntityKind::General);
    Tables { declared, validator: document.state.validator.take(), dtd_size: document.general.subset.size }
}

pub(crate) fn restore(document: &mut Document, tables: Tables) {
    let Document { state, general, .. } = document;
    Tables { declared: state.declared, validator: state.validator, dtd_size: general.subset.size } = tables;
}

/// Counts bytes of a requested entity against the amplification limit.
pub(crate) fn charge(document: &mut Document, text: &str, bytes: usize) -> Result<()> {
    let state = &mut document.state;
    let is_requested = state.sources.outer.as_ref().is_some_and(|outer| outer.is_requested);
    match state.charge(if is_requested { bytes as u64 } else { 0 }, 0) {
        Ok(()) => Ok(()),
        Err(_) => Context::new(document, text).check_limit(Limit::Amplification, u64::MAX),
    }
}

/// The bytes that have been added to the input.
pub(crate) fn added(document: &mut Document) -> &mut u64 {
    &mut document.state.added
}

/// Takes the entity that was requested last as read.
pub(crate) fn pass(document: &mut Document) {
    document.state.sources.request = None;
}

/// Goes on as if the caller had named no DTD.
pub(crate) fn forget_default_dtd(document: &mut Document) {
    let dtd = document.state.declared.dtd_mut();
    dtd.open_ended = dtd.has_parameter_references;
}
