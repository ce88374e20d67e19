//! The course of one parse: which calls may come, and the feeding of their input.

use std::sync::Arc;

use super::dispatch::{Dispatcher, Flow, Halt};
use super::family::Family;
use super::parent::Lineage;
use super::settings::{Settings, Setup, Wish};
use super::translate::{self, needs_input, translate};
use super::{Error, ErrorCode};
use crate::document::nested;
use crate::sax::place::Place;
use crate::sax::{self, CHUNK_SIZE};
use crate::{Feeder, Options};

/// Where a parse stands after a call that did not fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// All input so far has been read, and the final call is yet to come.
    Parsing,
    /// It waits for [`Parser::resume`](super::Parser::resume).
    Suspended,
    /// The document has been read.
    Finished,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Fresh,
    Running(Status),
    Failed(ErrorCode, Place),
}

/// What comes after some input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Then {
    /// More input at once, so text may wait for it.
    More,
    /// A pause, before which all text is due.
    Pause,
    End,
}

pub(super) struct Course {
    /// For the next document that begins.
    pub setup: Arc<Setup>,
    pub lineage: Option<Box<Lineage>>,
    pub feeder: Feeder,
    /// Whether a setting that `feeder` was built from has changed.
    is_stale: bool,
    /// Whether the document began with a string.
    is_decoded: bool,
    pub stage: Stage,
    has_input: bool,
    has_final: bool,
    /// A fault that is told once the rest of its token has come.
    fault: Option<crate::Error>,
    pub error: Option<(ErrorCode, Place)>,
}

impl Course {
    pub(super) fn new(setup: Arc<Setup>) -> Self {
        Self {
            setup,
            lineage: None,
            feeder: Feeder::with_options(Options::new().namespaces(false)),
            is_stale: false,
            is_decoded: false,
            stage: Stage::Fresh,
            has_input: false,
            has_final: false,
            fault: None,
            error: None,
        }
    }

    pub(super) fn setup_mut(&mut self) -> &mut Setup {
        self.is_stale = true;
        Arc::make_mut(&mut self.setup)
    }

    pub(super) fn place(&self, settings: &Settings) -> Place {
        match self.stage {
            Stage::Fresh => Place::START,
            Stage::Running(_) => settings.place(self.feeder.context()),
            Stage::Failed(_, place) => place,
        }
    }

    /// An error that leaves the parse as it is.
    pub(super) fn misuse<E>(&mut self, settings: &Settings, code: ErrorCode) -> Error<E> {
        let place = self.place(settings);
        self.error = Some((code, place));
        Error { code, place, cause: None }
    }

    pub(super) fn interrupt<E>(&mut self, settings: &Settings, wanted: Status) -> Result<(), Error<E>> {
        let code = match self.stage {
            Stage::Fresh => ErrorCode::NotStarted,
            Stage::Failed(..) | Stage::Running(Status::Finished) => ErrorCode::Finished,
            Stage::Running(status) if status == wanted => ErrorCode::Suspended,
            Stage::Running(_) => {
                self.stage = Stage::Running(wanted);
                return Ok(());
            }
        };
        Err(self.misuse(settings, code))
    }

    pub(super) fn admit_input<S, E>(
        &mut self,
        dispatcher: &mut Dispatcher<'_, S, E>,
        is_decoded: bool,
    ) -> Result<(), Error<E>> {
        let code = match self.stage {
            Stage::Fresh => return self.begin(dispatcher, is_decoded),
            Stage::Running(Status::Parsing) => return Ok(()),
            Stage::Running(Status::Suspended) => ErrorCode::Suspended,
            Stage::Running(Status::Finished) | Stage::Failed(ErrorCode::Aborted, _) => ErrorCode::Finished,
            Stage::Failed(code, _) => code,
        };
        Err(self.misuse(&dispatcher.settings, code))
    }

    fn begin<S, E>(
        &mut self,
        dispatcher: &mut Dispatcher<'_, S, E>,
        is_decoded: bool,
    ) -> Result<(), Error<E>> {
        self.is_stale |= std::mem::replace(&mut self.is_decoded, is_decoded) != is_decoded;
        if std::mem::take(&mut self.is_stale) {
            self.feeder = Feeder::with_options(self.setup.feeder_options(is_decoded));
        } else {
            self.feeder.reset();
        }
        self.feeder.set_parameter_entities(self.setup.parameter_entities);
        self.feeder.document().controls().for_callbacks = true;
        self.fault = None;
        dispatcher.start_document(self.setup.clone());
        (self.stage, self.has_input, self.has_final) = (Stage::Running(Status::Parsing), false, false);
        let Some(lineage) = &self.lineage else { return Ok(()) };
        dispatcher.settings.family = Family::joining(lineage.tally.clone());
        dispatcher.settings.family.share(&mut self.feeder);
        lineage
            .heritage
            .pass_to(self.feeder.document(), lineage.kind)
            .map_err(|fault| self.fail(dispatcher, Halt::Fault(fault)))
    }

    /// Reads `data` after what the feeder still has.
    pub(super) fn advance<S, E>(
        &mut self,
        dispatcher: &mut Dispatcher<'_, S, E>,
        data: &[u8],
        then: Then,
    ) -> Result<Status, Error<E>> {
        if let (false, Some(first)) = (self.has_input, data.first()) {
            // No other well-formed document begins with one of these bytes.
            (self.has_input, dispatcher.settings.has_bom) = (true, matches!(first, 0xEF | 0xFE | 0xFF));
        }
        let mut flow = match self.lineage {
            None => self.pump(dispatcher, data, then),
            Some(_) => self.pump_entity(dispatcher, data, then),
        };
        let pauses = then != Then::More || dispatcher.settings.wish >= Wish::Suspend;
        if flow.as_ref().map_or_else(|halt| !matches!(**halt, Halt::Handler(..)), |()| pauses) {
            flow = dispatcher.flush(self.feeder.context()).and(flow);
        }
        dispatcher.settings.family.share(&mut self.feeder);
        let status = match (flow, dispatcher.settings.wish) {
            (Err(halt), _) => return Err(self.fail(dispatcher, *halt)),
            (Ok(()), Wish::Stop) => return Err(self.fail(dispatcher, Halt::Refused(ErrorCode::Aborted))),
            (Ok(()), Wish::Suspend) => Status::Suspended,
            (Ok(()), _) if self.has_final => Status::Finished,
            (Ok(()), _) => Status::Parsing,
        };
        self.stage = Stage::Running(status);
        Ok(status)
    }

    /// Feeds all of `data`, of which a suspended parser keeps the rest for later.
    fn pump<S, E>(&mut self, dispatcher: &mut Dispatcher<'_, S, E>, data: &[u8], then: Then) -> Flow<E> {
        for chunk in data.chunks(CHUNK_SIZE) {
            let (settings, feeder) = (&mut dispatcher.settings, &mut self.feeder);
            if settings.wish == Wish::Stop {
                break;
            }
            if settings.setup.keeps_input {
                settings.input.push(chunk, feeder.context().byte_range().start);
            }
            if self.lineage.is_some() {
                settings.family.share(feeder);
                feeder.charge(chunk.len())?;
            }
            feeder.feed(chunk);
            self.drain(dispatcher)?;
        }
        if then == Then::End {
            self.feeder.finish();
            self.has_final = true;
        }
        self.feeder.set_prompt_text(then == Then::Pause || dispatcher.settings.split_tokens);
        let flow = self.drain(dispatcher);
        self.feeder.set_prompt_text(false);
        flow
    }

    fn drain<S, E>(&mut self, dispatcher: &mut Dispatcher<'_, S, E>) -> Flow<E> {
        let fault = match self.fault.take() {
            Some(fault) => fault,
            None => match dispatcher.drain(&mut self.feeder).map_err(|halt| *halt) {
                Err(Halt::Fault(fault)) => fault,
                other => return other.map_err(Box::new),
            },
        };
        // The adapter's own faults leave the feeder in the middle of the document.
        let may_wait = !self.has_final && self.feeder.is_done();
        if !(may_wait && needs_input(&fault, self.feeder.context(), self.input(dispatcher))) {
            return Err(fault.into());
        }
        self.fault = Some(fault);
        Ok(())
    }

    fn input<S, E>(&self, dispatcher: &Dispatcher<'_, S, E>) -> translate::Input {
        translate::Input { has_ended: self.has_final, is_in_cdata: dispatcher.is_in_cdata() }
    }

    /// As [`pump`](Self::pump), with what the parent has lent.
    #[cold]
    fn pump_entity<S, E>(
        &mut self,
        dispatcher: &mut Dispatcher<'_, S, E>,
        data: &[u8],
        then: Then,
    ) -> Flow<E> {
        let Some(loan) = self.lineage.as_ref().and_then(|lineage| lineage.loan.clone()) else {
            return self.pump(dispatcher, data, then);
        };
        let mut lent = loan.open();
        lent.is_read = true;
        if let Some(collector) = &mut lent.collector {
            self.has_final |= then == Then::End;
            let encoding = if self.is_decoded { Some("UTF-8") } else { self.setup.encoding.as_deref() };
            return collector
                .collect(data, encoding, dispatcher.settings.base.as_deref())
                .map_err(|error| Box::new(Halt::Unreadable(error)));
        }
        let tables = lent.tables.take().zip(lent.kind);
        drop(lent);
        let Some((tables, kind)) = tables else { return self.pump(dispatcher, data, then) };
        nested::restore(self.feeder.document(), tables);
        let flow = self.pump(dispatcher, data, then);
        loan.open().tables = Some(nested::lend(self.feeder.document(), kind));
        flow
    }

    fn fail<S, E>(&mut self, dispatcher: &Dispatcher<'_, S, E>, halt: Halt<E>) -> Error<E> {
        let settings = &dispatcher.settings;
        let (code, place, cause) = match halt {
            Halt::Refused(code) => (code, self.place(settings), None),
            Halt::Handler(code, error) => (code, self.place(settings), Some(sax::Error::Handler(error))),
            Halt::Unreadable(error) => {
                (ErrorCode::NoMemory, self.place(settings), Some(sax::Error::Io(error)))
            }
            Halt::Fault(fault) => {
                let (code, place) = translate(&fault, self.feeder.context(), self.input(dispatcher));
                (code, settings.counting_bom(place), Some(sax::Error::Xml(fault)))
            }
        };
        (self.stage, self.error) = (Stage::Failed(code, place), Some((code, place)));
        Error { code, place, cause: cause.map(Box::new) }
    }
}
