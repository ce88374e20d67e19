//! The general path, which alone defines the grammar, the faults and the repairs.
//!
//! At each turn one reader takes one token and queues what it found: [`prolog`] outside the root,
//! [`subset`] in the DOCTYPE, [`content`] in an element, and [`run`] in character data.

mod content;
mod entity;
mod external;
mod misplaced;
mod namespaces;
mod prolog;
mod recovery;
mod references;
mod report;
mod run;
mod start_tag;
mod subset;
mod values;
mod xml_decl;

pub(super) use namespaces::{binding_of, declared_prefix, objection};
pub(super) use prolog::Prolog;
#[cfg(feature = "parallel")]
pub(super) use recovery::FREE_RESCANS;
use recovery::Recovery;
pub(super) use references::EXPANSION_COST;
pub(crate) use report::{excerpt, raising};
pub(super) use run::Run;
pub(super) use start_tag::{DEFAULT_COST, is_loose};
use subset::Subset;

use super::state::{Elements, Entry, Flow, Item, Phase, State, Step, Text, View};
use crate::error::{Error, ErrorKind, Result};
use crate::event::Repair;
use crate::options::Options;
use crate::token::fault::{Fault, Faulty};

#[derive(Default)]
pub(super) struct GeneralPath {
    pub prolog: Prolog,
    pub subset: Subset,
    /// The character data being read.
    pub run: Option<Run>,
    pub recovery: Option<Box<Recovery>>,
    failed_in: Option<Phase>,
}

impl GeneralPath {
    pub(super) fn configure(&mut self, options: &Options) {
        self.recovery = options.recover.clone().map(Recovery::new);
    }

    pub(super) fn reset(&mut self) {
        (self.prolog, self.run, self.failed_in) = Default::default();
        self.subset.reset();
        if let Some(recovery) = &mut self.recovery {
            recovery.reset();
        }
    }

    /// Reads until the queue has an event, and makes that the current one.
    pub(super) fn next(
        &mut self,
        state: &mut State,
        elements: &mut Elements,
        text: Text<'_>,
    ) -> Result<Step> {
        let mut flow = Flow::Go;
        loop {
            if let Some(entry) = state.next_entry(text.text) {
                if let Item::Repair(repair) = entry.item
                    && state.options.repairs & repair.kind.bit() == 0
                {
                    self.refuse(state, elements, text.text, repair);
                    flow = Flow::Go;
                    continue;
                }
                state.current = entry;
                return Ok(Step::Event);
            }
            // After a fatal error, the context stays at the start of the faulty token.
            let (is_done, has_failed) = (state.phase == Phase::Done, state.queue.has_failure());
            if self.is_idle(state, elements) && !(is_done && has_failed) {
                state.sources.begin_token();
            }
            if flow == Flow::Wait || is_done || has_failed {
                state.current = Entry::nothing(state.sources.token_start());
                let step = if is_done { Step::Done } else { Step::NeedInput };
                return state.queue.take_failure().map_or(Ok(step), Err);
            }
            flow = self.turn(state, elements, text).unwrap_or_else(|fault| {
                self.fail(state, elements, text.text, *fault);
                Flow::Go
            });
            if state.options.lenient {
                state.gather_repairs();
            }
        }
    }

    /// Whether the next turn begins a token.
    pub(super) fn is_idle(&self, state: &State, elements: &Elements) -> bool {
        self.run.is_none() && state.sources.request.is_none() && elements.is_idle() && self.subset.is_idle()
    }

    /// Whether an error waits for the end of the record that it costs.
    pub(super) fn is_recovering(&self) -> bool {
        self.recovery.as_ref().is_some_and(|recovery| recovery.is_searching())
    }

    /// Whether the scratch buffer holds a part of an unfinished run.
    pub(super) fn uses_scratch(&self) -> bool {
        self.run.as_ref().is_some_and(Run::uses_scratch)
    }

    /// Lets the reader whose turn it is read on.
    fn turn(&mut self, state: &mut State, elements: &mut Elements, text: Text<'_>) -> Faulty<Flow> {
        let entity = state.sources.entity().cloned();
        let view = match &entity {
            Some(source) => View { text: &source.text, ended: true, document: text.text },
            None => View { text: text.text, ended: text.ended, document: text.text },
        };
        if let Some(recovery) = self.recovery.as_mut().filter(|recovery| recovery.is_searching()) {
            return Ok(recovery.search(state, elements, view));
        }
        let depth = elements.open.len();
        let mut flow = if let Some(run) = self.run.take() {
            run.go_on(&mut self.run, state, view, depth)?
        } else if let Some(request) = state.sources.request.take() {
            external::fetch(state, view, request)?
        } else if depth > 0 {
            content::read(state, elements, view)?
        } else if state.phase == Phase::Doctype {
            self.subset.read(state, view)?
        } else {
            self.prolog.read(state, view, elements, &mut self.subset)?
        };
        if let Flow::Run(kind, mark) = flow {
            self.recovery.as_ref().map_or(Ok(()), |recovery| recovery.check_section(state, kind))?;
            let run = run::begin(state, view, kind, mark as usize);
            // A violation at its start leaves before the repairs in it, however much of it is at hand.
            if state.validator.is_some() && state.has_events() {
                (self.run, flow) = (Some(run), Flow::Go);
            } else {
                flow = run.go_on(&mut self.run, state, view, depth)?;
            }
        }
        state.charge_validation()?;
        if let Some(recovery) = &mut self.recovery {
            recovery.observe(state, elements, view)?;
        }
        Ok(flow)
    }

    /// Queues the error for a fault, after the text that came before it.
    #[cold]
    pub(super) fn fail(&mut self, state: &mut State, elements: &mut Elements, text: &str, fault: Fault) {
        // Recovery may go back to the start of a run, whose repairs so far are due in any case.
        if state.options.lenient && self.run.is_some() {
            state.gather_repairs();
        }
        run::cut_short(self.run.take().filter(|_| !matches!(fault.kind, ErrorKind::Limit(_))), state);
        let error = report::describe(state, text, fault);
        self.fail_with(state, elements, text, error);
    }

    /// Fails in the place of a repair that is not allowed, and takes back what that has given.
    #[cold]
    fn refuse(&mut self, state: &mut State, elements: &mut Elements, text: &str, repair: Repair) {
        self.run = None;
        state.queue.retract();
        state.queue.retract_repairs();
        if !self.is_recovering() {
            self.fail_with(state, elements, text, repair.into());
        }
    }

    fn fail_with(&mut self, state: &mut State, elements: &mut Elements, text: &str, error: Error) {
        let fatal = match &mut self.recovery {
            Some(recovery) => recovery.begin(state, elements, text, error),
            None => Some(error),
        };
        if let Some(error) = fatal {
            self.failed_in = Some(std::mem::replace(&mut state.phase, Phase::Done));
            state.has_failed = true;
            state.queue.fail(error);
        }
    }

    /// The phase, or the one that a fault has ended.
    pub(super) fn last_phase(&self, state: &State) -> Phase {
        self.failed_in.unwrap_or(state.phase)
    }

    /// Forgets a fault, the events that wait, and the token and entities being read.
    pub(super) fn abandon(&mut self, state: &mut State) {
        state.phase = self.failed_in.take().unwrap_or(state.phase);
        state.has_failed = false;
        self.subset.abandon(state);
        self.run = None;
        while state.sources.pop().is_some() {}
        state.queue.reset();
        state.abandon_token();
    }

    /// Queues the event of the text or junk being read, as if that ended here.
    pub(super) fn interrupt(&mut self, state: &mut State, text: &str) {
        run::cut_short(self.run.take(), state);
        self.prolog.end_junk(state, View { text, ended: false, document: text });
        state.abandon_token();
    }
}
