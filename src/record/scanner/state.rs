//! What the scanner knows, and the small moves that all its readings make.

use std::ops::Range;

use bumpalo::Bump;

use super::notices::Notices;
use super::patience::Patience;
use super::prolog::PrologText;
use super::pruning::Pruning;
use super::reading::{index, input_offset, offset, position};
use super::suspects::Suspects;
use crate::chars::boundary_from;
use crate::document::{Document, Progress, Rewind, Text};
use crate::error::Error;
use crate::event::{Repair, RepairKind};
use crate::limits::{KEPT_CAPACITY, Limit};
use crate::options::Options;
use crate::record::ancestors::Ancestors;
use crate::record::damage::bounds::{Cuts, Ending};
use crate::record::damage::junk::{Budget, Stop};
use crate::record::damage::lexer::{Lexer, REACH, Searches};
use crate::record::damage::shapes::Shapes;
use crate::record::tree::Tree;
use crate::selector::Selector;

/// The most that is kept of the text before a record.
pub(super) const LONGEST_PREFIX: u64 = 64 << 10;

/// A record is shown at least this much text, which is more than the fast path looks ahead.
pub(super) const LEAST_SHOWN: usize = 8 << 10;

/// How a call to read has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::record) enum Turn {
    Record,
    /// It is [`Scanner::repair`].
    Repair,
    /// It is the document's current event.
    Violation,
    /// A record begins at or past the offset [`Scanner::until`].
    Cut,
    NeedInput,
    Done,
}

/// Why no more text is coming for now, if the input has not ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::record) enum Pause {
    #[default]
    None,
    /// The writer is idle, so what is plainly damaged need not wait for proof.
    Idle,
    /// The source has failed.
    Final,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// Between records, after one or at the very start.
    After,
    Between,
    /// Between records, reading no further than to the next stop, which is at this offset.
    Junk(u64, Stop),
    /// At a record's start tag, whose ancestors may be junk.
    Doubt,
    Inside,
    /// At a record's start tag, looking for its end.
    Survey,
    /// In a record that is too large.
    Skip,
    /// After a record that an error has cost.
    Dropped,
    /// At a place that is to be read again, once it has been decoded again.
    Again,
    Done,
}

/// The state of the decoder's search for a change of encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Watch {
    MayRest,
    Resting,
    /// It has rested, or never will.
    On,
}

/// The record being read, or the last. Offsets are in the decoded stream.
#[derive(Debug, Default)]
pub(super) struct Current {
    pub(super) start: u64,
    pub(super) end: u64,
    /// The end of the record before it.
    pub(super) after: u64,
    /// How many elements are open around it.
    pub(super) depth: usize,
    /// How far the strict reading may go before it has to look ahead.
    pub(super) horizon: u64,
    /// Its end, once a survey has found that.
    pub(super) bounds: Option<(u64, Ending)>,
    /// The first element in which it holds one of its own name.
    pub(super) holder: Option<Box<str>>,
    /// The text that its tree points into, if that is not the stream's.
    pub(super) mended: Option<String>,
}

/// A section between records that ends inside one. A fault that follows it in the same element, before
/// the next record, shows it to be junk. It is then read again, so the decoder's repairs in it have to wait.
#[derive(Clone, Copy, Debug)]
pub(super) struct Doubtful {
    /// An offset in the decoded stream.
    pub(super) start: u64,
    /// How many elements are open around it.
    pub(super) depth: usize,
}

impl Doubtful {
    /// Whether the reading has left it too far behind to go back.
    pub(super) fn is_out_of_reach(&self, document: &Document) -> bool {
        self.start + (REACH as u64) < offset(document, Progress(document).cursor())
    }
}

pub(in crate::record) struct Scanner {
    pub(super) selector: Selector,
    /// Under `lenient` or `recover`.
    pub(super) is_guarded: bool,
    pub(super) learns_names: bool,
    /// The selector can pick tags that are written differently.
    pub(super) has_many_names: bool,
    pub(super) is_lenient: bool,
    pub(super) recovers: bool,
    pub(super) has_fragments: bool,
    pub(super) limit: usize,
    pub file: Option<Box<str>>,
    pub ancestors: Ancestors,
    pub shapes: Shapes,
    /// Never under `lenient` or `recover`, which learn from whole records.
    pub(super) pruning: Option<Pruning>,
    pub notices: Notices,
    /// The last that was told. A turn without it fits a register.
    pub(super) repair: Option<Repair>,
    pub pause: Pause,
    /// An offset in the input. Once reached, it is lifted.
    pub until: u64,
    pub(super) is_at_cut: bool,
    pub(super) prolog: PrologText,
    pub(super) mode: Mode,
    pub(super) watch: Watch,
    pub(super) current: Current,
    pub(super) tree: Tree,
    pub(super) arena: Bump,
    pub(super) suspects: Suspects,
    /// The name and the end of each start tag that `pass_over` has not taken yet.
    pub(super) passed: Vec<(Range<usize>, usize)>,
    /// Where the last token that failed begins.
    pub(super) faulty: Option<u64>,
    pub(super) doubtful: Option<Doubtful>,
    /// A strict reading has run up to here in vain. Before it, the end of each record is sought
    /// first, so that many that are cut do not each run as far.
    pub(super) failed_until: u64,
    /// The end of the last reference whose entity has given events between records, and the depth there.
    pub(super) entity: Option<(u64, usize)>,
    pub(super) searches: Searches,
    pub(super) cuts: Cuts,
    pub(super) patience: Patience,
    pub(super) oversize_budget: Budget,
}

impl Scanner {
    pub(in crate::record) fn new(selector: Selector, options: &Options) -> Self {
        let (is_lenient, recovers) = (options.lenient, options.recover.is_some());
        let is_nested = selector.nested || options.recover.as_ref().is_some_and(|records| records.nested);
        Self {
            learns_names: is_lenient || recovers || selector.takes_any(),
            has_many_names: selector.plain_name().is_none(),
            selector: selector.nested(is_nested),
            is_guarded: is_lenient || recovers,
            is_lenient,
            recovers,
            has_fragments: options.fragments,
            limit: options.limits.size(Limit::RecordSize).min(Tree::MAX_SIZE / 2),
            file: None,
            ancestors: Ancestors::new(),
            shapes: Shapes::default(),
            pruning: None,
            notices: Notices::new(options),
            repair: None,
            pause: Pause::None,
            until: u64::MAX,
            is_at_cut: false,
            prolog: PrologText::default(),
            mode: Mode::After,
            watch: if is_lenient && !options.fragments { Watch::MayRest } else { Watch::On },
            current: Current::default(),
            tree: Tree::default(),
            arena: Bump::new(),
            suspects: Suspects::default(),
            passed: Vec::new(),
            faulty: None,
            doubtful: None,
            failed_until: 0,
            entity: None,
            searches: Searches::default(),
            cuts: Cuts::default(),
            patience: Patience::default(),
            oversize_budget: Budget::default(),
        }
    }

    /// Gives up, as when the source has failed.
    pub(in crate::record) fn stop(&mut self) {
        self.mode = Mode::Done;
        self.notices.flush(None);
    }

    /// Goes on at `at`, where `depth` elements are open.
    #[cold]
    pub(super) fn go_back(
        &mut self,
        document: &mut Document,
        text: &str,
        depth: usize,
        at: usize,
        mode: Mode,
    ) {
        self.suspects.forget(self.ancestors.depth().saturating_sub(depth));
        self.ancestors.truncate(depth);
        Rewind(document).restart(text, depth, at);
        Rewind(document).set_lenient(false);
        self.prolog.open = None;
        self.doubtful.take_if(|_| mode != Mode::Again);
        if depth == 0 && mode == Mode::Survey && !document.has_fragments() {
            Rewind(document).forget_root();
        }
        (self.current.start, self.current.depth, self.mode) = (offset(document, at), depth, mode);
    }

    pub(super) fn begin_junk(&mut self, document: &mut Document) {
        Rewind(document).drop_window();
        self.mode = Mode::Junk(offset(document, Progress(document).cursor()), Stop::Undecided);
        self.current.bounds = None;
    }

    pub(super) fn skip_to(&mut self, document: &mut Document, text: &str, depth: usize, at: usize) {
        self.go_back(document, text, depth, boundary_from(text, at.min(text.len())), Mode::Between);
        self.begin_junk(document);
    }

    pub(super) fn allow_roots(&mut self, document: &mut Document) {
        Rewind(document).allow_roots();
        self.notices.end_root();
    }

    pub(super) fn give_up(&mut self, error: Error) {
        self.stop();
        self.notices.error(error);
    }

    /// Reports a repair of the text at `range`, between records.
    #[cold]
    pub(super) fn note(&mut self, document: &Document, text: &str, kind: RepairKind, range: Range<usize>) {
        let position = position(document, text, range.start);
        let skipped = input_offset(document, text, range.end) - position.offset();
        self.take_repair(Repair { kind, position, skipped });
    }

    pub(super) fn take_repair(&mut self, repair: Repair) {
        if self.notices.allows(&repair) {
            return self.notices.repair(repair);
        }
        let mut error = Error::from(repair);
        error.0.hint = (!self.is_lenient).then(|| "to make it, turn on `lenient`".to_owned());
        if self.recovers { self.notices.lose(error, repair.position().offset()) } else { self.give_up(error) }
    }

    #[inline]
    pub(super) fn take_flaws_between(&mut self, document: &mut Document, text: &str, end: usize) {
        while let Some(repair) = Rewind(document).take_flaw(text, end) {
            if self.is_lenient {
                self.take_repair(repair);
            }
        }
    }

    /// Takes those before `end` that no reading will go back to, as the text that holds them may be dropped.
    pub(super) fn take_settled_flaws(&mut self, document: &mut Document, text: &str, end: usize) {
        self.doubtful.take_if(|section| section.is_out_of_reach(document));
        let settled = self.doubtful.map_or(end, |section| index(document, section.start));
        self.take_flaws_between(document, text, settled);
    }

    #[inline]
    pub(super) fn recycle_arena(&mut self) {
        if self.arena.allocated_bytes() > KEPT_CAPACITY {
            self.arena = Bump::new();
        }
        self.arena.reset();
    }

    /// Whether to search now, or to wait for more text first.
    pub(super) fn may_search(&mut self, document: &Document, text: Text<'_>) -> bool {
        self.patience.allows(offset(document, text.text.len())) || text.ended || self.pause != Pause::None
    }

    pub(super) fn lexer<'t>(&'t mut self, text: Text<'t>, base: u64) -> Lexer<'t> {
        let Self { selector, shapes, searches, .. } = self;
        Lexer { text: text.text, ended: text.ended, base, selector, shapes, own_name: "", searches }
    }
}
