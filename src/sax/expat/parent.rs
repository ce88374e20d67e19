//! What the parser of an external entity starts from.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::family::Loan;
use super::settings::{Settings, Setup};
use crate::document::nested::Heritage;
use crate::sax::text::TextBuffer;
use crate::{Context, EntityKind};

/// A parser as it stands at a reference, for [`Parser::child_of`](super::Parser::child_of): its
/// settings, declarations and namespaces, and how much of each limit it has used. It borrows nothing.
#[doc(alias = "ExternalEntityParserCreate")]
pub struct Parent {
    pub(super) setup: Arc<Setup>,
    pub(super) buffer: TextBuffer,
    pub(super) ordered_attributes: bool,
    pub(super) specified_attributes: bool,
    pub(super) split_tokens: bool,
    pub(super) lineage: Lineage,
}

/// What a child keeps of its parent.
#[derive(Clone)]
pub(super) struct Lineage {
    pub heritage: Heritage,
    pub tally: Arc<AtomicU64>,
    pub loan: Option<Loan>,
    pub kind: EntityKind,
}

impl Parent {
    pub(super) fn new(settings: &mut Settings, context: Context<'_>) -> Self {
        let mut setup =
            Setup { encoding: None, byte_table: None, foreign_dtd: false, ..Setup::clone(&settings.setup) };
        let options = &mut setup.options;
        // Under validation, the child borrows its parent's validator.
        (options.encoding, options.default_dtd, options.recover, options.validate) = Default::default();
        let (heritage, loan) = (Heritage::at(context), settings.family.loan.clone());
        let tally = settings.family.tally(heritage.added).clone();
        tally.fetch_add(heritage.copied_bytes() as u64, Ordering::Relaxed);
        Self {
            setup: Arc::new(setup),
            buffer: settings.buffer.like(),
            ordered_attributes: settings.ordered_attributes,
            specified_attributes: settings.specified_attributes,
            split_tokens: settings.split_tokens,
            lineage: Lineage { heritage, tally, loan, kind: EntityKind::General },
        }
    }
}

impl fmt::Debug for Parent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parent").finish_non_exhaustive()
    }
}
