//! The elements opened since the last record, which are the next one's ancestors or else junk, such
//! as the `<info>` in a line of text.

use crate::document::{Document, Progress};
use crate::record::damage::junk::{Budget, Closure};
use crate::record::damage::lexer::{Lexer, Undecided};
use crate::selector::Selector;

/// How many names of junk are remembered.
const MOST_NAMES: usize = 32;

/// How many elements beyond those around the first record show that junk has filled the stack.
const MANY: usize = 64;

#[derive(Clone, Debug, Default)]
pub(super) struct Suspects {
    /// For each, outermost first, whether its start tag has text beside it on its line.
    in_text: Vec<bool>,
    /// The innermost has had no line end yet.
    is_on_first_line: bool,
    /// They have been judged, and none has been opened since.
    is_judged: bool,
    budget: Budget,
    pub verdicts: Verdicts,
}

/// What has been learnt of the elements between records.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Verdicts {
    /// The name that was last found to close, and those that were found not to.
    real_name: String,
    junk_names: Vec<Box<str>>,
    /// The least depth of a record's parent so far.
    floor: Option<usize>,
    /// The depth of an element that hides records if it turns out to be junk.
    pub hiding: Option<usize>,
}

impl Suspects {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.in_text.is_empty()
    }

    pub(super) fn len(&self) -> usize {
        self.in_text.len()
    }

    /// Whether [`text`](Self::text) would learn something.
    #[inline]
    pub(super) fn awaits_text(&self) -> bool {
        !self.is_empty() && self.is_on_first_line
    }

    pub(super) fn open(&mut self, follows_text: bool) {
        self.in_text.push(follows_text);
        (self.is_on_first_line, self.is_judged) = (true, false);
    }

    /// Takes the end of an element, after which `depth` are open.
    pub(super) fn close(&mut self, depth: usize) {
        self.in_text.pop();
        self.is_on_first_line = false;
        self.verdicts.hiding.take_if(|hiding| *hiding > depth);
    }

    #[inline]
    pub(super) fn text(&mut self, text: &str) {
        if std::mem::take(&mut self.is_on_first_line)
            && let Some(in_text) = self.in_text.last_mut()
        {
            *in_text |= text.trim_start_matches([' ', '\t']).starts_with(|c| !matches!(c, '\n' | '\r' | '<'));
        }
    }

    /// A record begins in the element at `depth`, so all are its ancestors.
    #[inline]
    pub(super) fn settle(&mut self, depth: usize) {
        self.in_text.clear();
        if self.verdicts.floor.is_none_or(|floor| floor > depth) {
            crate::hot::unlikely();
            self.verdicts.floor = Some(depth);
        }
    }

    pub(super) fn forget(&mut self, count: usize) {
        self.in_text.truncate(self.in_text.len().saturating_sub(count));
    }

    /// Whether they need to be judged before a tag of this name, in the element at `depth`.
    pub(super) fn doubts(
        &self,
        progress: Progress<'_>,
        selector: &Selector,
        depth: usize,
        name: &str,
    ) -> bool {
        if self.is_judged || self.is_empty() || !selector.may_name(name) {
            return false;
        }
        let nearest = self.in_text.iter().rev().take(MANY);
        nearest.clone().any(|&in_text| in_text)
            || (progress.0.open_name(depth) != self.verdicts.real_name
                && !progress.may_select(selector, depth, name)
                && [1, 2, self.in_text.len()].iter().any(|&junk| {
                    junk <= self.in_text.len() && progress.may_select(selector, depth - junk, name)
                }))
    }

    /// How many of the innermost are junk, given the tag at `at`. If `hurries`, no more text is waited for.
    pub(super) fn judge(
        &mut self,
        document: &Document,
        lexer: &Lexer<'_>,
        at: usize,
        hurries: bool,
    ) -> Result<usize, Undecided> {
        let (progress, depth, name) = (Progress(document), document.depth(), lexer.name_at(at + 1));
        let picks = |depth: usize| progress.may_select(lexer.selector, depth, name);
        let (mut junk, mut budget) = (0, self.budget);
        for (count, &in_text) in (1..).zip(self.in_text.iter().rev()) {
            let (own, parent) = (document.open_name(depth + 1 - count), depth - count);
            let is_known = in_text && self.verdicts.junk_names.iter().any(|known| **known == *own);
            // Records need the namespaces that a root declares, even if it never ends.
            let is_among_records = in_text && self.verdicts.floor.is_some_and(|floor| floor <= parent);
            let verdict = if progress.declares_from(parent + 1) && !is_among_records {
                Closure::Closes
            } else if is_known {
                Closure::Unknown
            } else {
                let found = budget.closure(lexer, at, own).map(|found| found.0);
                found.or_else(|wait| hurries.then_some(Closure::Unknown).ok_or(wait))?
            };
            let is_needed = picks(parent) && !picks(depth - junk);
            let is_sure = verdict == Closure::Never || is_known || self.verdicts.floor == Some(parent);
            match verdict {
                Closure::Closes => {
                    own.clone_into(&mut self.verdicts.real_name);
                    break;
                }
                _ if picks(depth - junk) && !picks(parent) => {}
                _ if (is_needed && (in_text || verdict == Closure::Never)) || (in_text && is_sure) => {
                    junk = count
                }
                _ if is_needed => {
                    own.clone_into(&mut self.verdicts.real_name);
                    self.verdicts.hiding = Some(parent + 1);
                }
                _ => {}
            }
            if junk == count && !is_known && self.verdicts.junk_names.len() < MOST_NAMES {
                self.verdicts.junk_names.push(own.into());
            }
        }
        (self.budget, self.is_judged) = (budget, true);
        Ok(junk)
    }

    /// The depth to go back to, if it is junk that has opened `depth` elements between records.
    pub(super) fn overflow(&self, depth: usize) -> Option<usize> {
        let first_in_text =
            self.in_text.iter().position(|&in_text| in_text).map(|at| depth - self.in_text.len() + at);
        first_in_text.into_iter().chain(self.verdicts.floor).min().filter(|floor| floor + MANY <= depth)
    }
}
