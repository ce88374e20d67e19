//! The Expat parser: its creation, and the course of a parse.

use std::fmt;
use std::io::Read;

use super::dispatch::{Dispatcher, Flow, Halt, Setup};
use super::handle::{Settings, Wish, shared_methods};
use super::translate::translate;
use super::{Error, ErrorCode};
use crate::sax::place::Place;
use crate::sax::source::read_chunk;
use crate::sax::{self, CHUNK_SIZE, HandlerError, SettingError};
use crate::{Feeder, Input, Limit, Options, ParameterEntities};

/// Where a parse stands after a call that did not fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// All input so far has been read, and the final call is yet to come.
    Parsing,
    /// It waits for [`Parser::resume`].
    Suspended,
    /// The document has been read.
    Finished,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Fresh,
    Running(Status),
    Failed(ErrorCode, Place),
}

/// Reads one document, and calls the handlers that are set.
///
/// `S` is your state, `E` the handlers' error type, and `'h` what the handlers borrow. See the
/// [module](super) for an example.
pub struct Parser<'h, S, E = HandlerError> {
    pub(super) dispatcher: Dispatcher<'h, S, E>,
    options: Options,
    encoding: Option<Box<str>>,
    /// Whether the document began with a string.
    is_decoded: bool,
    /// For the next document that begins.
    setup: Setup,
    foreign_dtd: bool,
    feeder: Feeder,
    /// Whether a setting that `feeder` was built from has changed.
    is_stale: bool,
    stage: Stage,
    has_input: bool,
    has_final: bool,
    error: Option<(ErrorCode, Place)>,
}

impl<S> Parser<'_, S> {
    /// A parser without handlers or namespace processing, whose handlers may fail with any error.
    #[doc(alias = "ParserCreate")]
    pub fn new(state: S) -> Self {
        Self::with_error_type(state)
    }
}

/// Creation. What is set here counts from the start of the next document.
impl<S, E> Parser<'_, S, E> {
    /// As [`new`](Parser::new), for handlers that fail with `E`: `Parser::<_, MyError>::with_error_type(state)`.
    pub fn with_error_type(state: S) -> Self {
        let setup = Setup {
            separator: None,
            triplets: false,
            parameter_entities: ParameterEntities::Never,
            entity_limit: 0,
            has_resolver: false,
        };
        Self {
            dispatcher: Dispatcher::new(state, setup.clone()),
            options: Options::new(),
            encoding: None,
            is_decoded: false,
            setup,
            foreign_dtd: false,
            feeder: Feeder::with_options(Options::new().namespaces(false)),
            is_stale: false,
            stage: Stage::Fresh,
            has_input: false,
            has_final: false,
            error: None,
        }
    }

    /// Reads the bytes in this encoding, whatever the document declares.
    #[must_use]
    pub fn encoding(self, label: &str) -> Self {
        Self { encoding: Some(label.into()), is_stale: true, ..self }
    }

    /// Processes namespaces: a name in one is its URI, `separator` and its local name, and `xmlns`
    /// attributes go to the handlers for namespace declarations.
    #[must_use]
    pub fn namespace_separator(mut self, separator: &str) -> Self {
        (self.setup.separator, self.is_stale) = (Some(separator.into()), true);
        self
    }

    /// Ends a name that has a prefix with another separator and that prefix.
    #[must_use]
    pub fn namespace_prefixes(mut self, on: bool) -> Self {
        self.setup.triplets = on;
        self
    }

    /// Sets the pull API's options, such as `fragments`, `lenient` and the limits. The separator
    /// counts instead of [`Options::namespaces`]. Repairs go to the `log` facade; a validity
    /// violation, and any error under [`Options::recover`], ends the parse.
    #[must_use]
    pub fn options(self, options: Options) -> Self {
        Self { options, is_stale: true, ..self }
    }

    /// Sets when parameter entities are expanded and the external subset is asked for; never, at first.
    ///
    /// # Errors
    /// [`ErrorCode::CantChangeFeatureOnceParsing`] once parsing has begun.
    pub fn set_param_entity_parsing(&mut self, when: ParameterEntities) -> Result<(), Error<E>> {
        self.reconfigure()?;
        self.setup.parameter_entities = when;
        Ok(())
    }

    /// Has the ExternalEntityRef handler asked for a DTD, without identifiers, if the document names
    /// none. It acts only with [parameter entity parsing](Self::set_param_entity_parsing) on.
    ///
    /// # Errors
    /// [`ErrorCode::CantChangeFeatureOnceParsing`] once parsing has begun.
    pub fn use_foreign_dtd(&mut self, on: bool) -> Result<(), Error<E>> {
        self.reconfigure()?;
        self.foreign_dtd = on;
        Ok(())
    }

    fn reconfigure(&mut self) -> Result<(), Error<E>> {
        if self.stage != Stage::Fresh {
            return Err(self.misuse(ErrorCode::CantChangeFeatureOnceParsing));
        }
        self.is_stale = true;
        Ok(())
    }
}

/// Parsing.
impl<S, E> Parser<'_, S, E> {
    /// Reads the next bytes, which may end anywhere. If the document's first chunk is a string, it is
    /// already decoded: as in Python, all of it is read as UTF-8, whatever encoding is declared or set.
    ///
    /// # Errors
    /// A fault in the document, or a handler's error or [stop](super::Handle::stop).
    /// [`ErrorCode::Suspended`] or [`ErrorCode::Finished`] at the wrong time, and after a fault that fault again.
    pub fn parse(&mut self, data: impl Input, is_final: bool) -> Result<Status, Error<E>> {
        self.admit_input(data.is_decoded())?;
        self.advance(data.input_bytes(), is_final, true)
    }

    /// Reads `file` to its end, which is the document's. To go on after [`Status::Suspended`],
    /// [`resume`](Self::resume) and, while that gives [`Status::Parsing`], call this again with the same file.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse), or a failure of `file`. After that one, the call may be made again.
    pub fn parse_file(&mut self, mut file: impl Read) -> Result<Status, Error<E>> {
        self.admit_input(false)?;
        let mut room = Vec::new();
        loop {
            let status = match read_chunk(&mut file, &mut room) {
                Ok(chunk) => self.advance(chunk, chunk.is_empty(), false)?,
                Err(error) => {
                    self.advance(&[], false, true)?;
                    let cause = Some(Box::new(sax::Error::Io(error)));
                    return Err(Error { cause, ..self.misuse(ErrorCode::Aborted) });
                }
            };
            if status != Status::Parsing {
                return Ok(status);
            }
        }
    }

    /// Goes on with the input that a suspended parser still has.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse), or [`ErrorCode::NotSuspended`].
    pub fn resume(&mut self) -> Result<Status, Error<E>> {
        if self.stage != Stage::Running(Status::Suspended) {
            return Err(self.misuse(ErrorCode::NotSuspended));
        }
        self.settings_mut().wish = Wish::Continue;
        self.advance(&[], false, true)
    }

    /// Suspends the parser between calls, as [`Handle::suspend`](super::Handle::suspend) does within one.
    ///
    /// # Errors
    /// [`ErrorCode::NotStarted`], [`ErrorCode::Suspended`] or [`ErrorCode::Finished`].
    pub fn suspend(&mut self) -> Result<(), Error<E>> {
        self.interrupt(Status::Suspended)
    }

    /// Gives up the document between calls, also while suspended.
    ///
    /// # Errors
    /// [`ErrorCode::NotStarted`] or [`ErrorCode::Finished`].
    pub fn stop(&mut self) -> Result<(), Error<E>> {
        self.interrupt(Status::Finished)
    }

    /// Makes the parser ready for another document, with the same state, handlers and settings.
    pub fn reset(&mut self) {
        (self.stage, self.error) = (Stage::Fresh, None);
    }

    fn interrupt(&mut self, wanted: Status) -> Result<(), Error<E>> {
        match self.stage {
            Stage::Fresh => return Err(self.misuse(ErrorCode::NotStarted)),
            Stage::Failed(..) | Stage::Running(Status::Finished) => {
                return Err(self.misuse(ErrorCode::Finished));
            }
            Stage::Running(status) if status == wanted => return Err(self.misuse(ErrorCode::Suspended)),
            Stage::Running(_) => self.stage = Stage::Running(wanted),
        }
        Ok(())
    }

    fn admit_input(&mut self, is_decoded: bool) -> Result<(), Error<E>> {
        match self.stage {
            Stage::Fresh => self.begin(is_decoded),
            Stage::Running(Status::Parsing) => {}
            Stage::Running(Status::Suspended) => return Err(self.misuse(ErrorCode::Suspended)),
            Stage::Running(Status::Finished) | Stage::Failed(ErrorCode::Aborted, _) => {
                return Err(self.misuse(ErrorCode::Finished));
            }
            Stage::Failed(code, _) => return Err(self.misuse(code)),
        }
        Ok(())
    }

    fn begin(&mut self, is_decoded: bool) {
        self.is_stale |= std::mem::replace(&mut self.is_decoded, is_decoded) != is_decoded;
        if std::mem::take(&mut self.is_stale) {
            self.feeder = self.build_feeder();
        } else {
            self.feeder.reset();
        }
        self.feeder.set_parameter_entities(self.setup.parameter_entities);
        self.setup.entity_limit = self.options.get_limits().get(Limit::TokenLength);
        self.setup.has_resolver = self.options.get_resolver().is_some();
        self.dispatcher.start_document(self.setup.clone());
        (self.stage, self.has_input, self.has_final) = (Stage::Running(Status::Parsing), false, false);
    }

    fn build_feeder(&self) -> Feeder {
        let mut options = self.options.clone().namespaces(self.setup.separator.is_some());
        if let Some(label) = if self.is_decoded { Some("UTF-8") } else { self.encoding.as_deref() } {
            options = options.encoding(label);
        }
        if self.foreign_dtd && self.setup.parameter_entities != ParameterEntities::Never {
            options = options.default_dtd("");
        }
        Feeder::with_options(options)
    }

    /// Reads `data` after what the feeder still has. Text stays buffered only if `flush` is off and more is to come.
    fn advance(&mut self, data: &[u8], is_final: bool, flush: bool) -> Result<Status, Error<E>> {
        if let (false, Some(first)) = (self.has_input, data.first()) {
            // No other well-formed document begins with one of these bytes.
            (self.has_input, self.settings_mut().has_bom) = (true, matches!(first, 0xEF | 0xFE | 0xFF));
        }
        self.has_final |= is_final;
        let Self { dispatcher, feeder, .. } = self;
        let mut flow = pump(dispatcher, feeder, data, is_final);
        let pauses = flush || is_final || dispatcher.settings.wish >= Wish::Suspend;
        if flow.as_ref().map_or_else(|halt| !matches!(**halt, Halt::Handler(..)), |()| pauses) {
            flow = dispatcher.flush(feeder.context()).and(flow);
        }
        let status = match (flow, dispatcher.settings.wish) {
            (Err(halt), _) => return Err(self.fail(*halt)),
            (Ok(()), Wish::Stop) => return Err(self.fail(Halt::Refused(ErrorCode::Aborted))),
            (Ok(()), Wish::Suspend) => Status::Suspended,
            (Ok(()), _) if self.has_final => Status::Finished,
            (Ok(()), _) => Status::Parsing,
        };
        self.stage = Stage::Running(status);
        Ok(status)
    }

    fn fail(&mut self, halt: Halt<E>) -> Error<E> {
        let (code, place, cause) = match halt {
            Halt::Refused(code) => (code, self.place(), None),
            Halt::Handler(code, error) => (code, self.place(), Some(sax::Error::Handler(error))),
            Halt::Fault(fault) => {
                let (code, place) = translate(&fault, self.feeder.context());
                (code, self.settings().counting_bom(place), Some(sax::Error::Xml(fault)))
            }
        };
        (self.stage, self.error) = (Stage::Failed(code, place), Some((code, place)));
        Error { code, place, cause: cause.map(Box::new) }
    }

    /// An error that leaves the parse as it is.
    fn misuse(&mut self, code: ErrorCode) -> Error<E> {
        let place = self.place();
        self.error = Some((code, place));
        Error { code, place, cause: None }
    }
}

/// Feeds all of `data`, of which a suspended parser keeps the rest for later.
fn pump<S, E>(
    dispatcher: &mut Dispatcher<'_, S, E>,
    feeder: &mut Feeder,
    data: &[u8],
    is_final: bool,
) -> Flow<E> {
    for chunk in data.chunks(CHUNK_SIZE) {
        if dispatcher.settings.wish == Wish::Stop {
            break;
        }
        feeder.feed(chunk);
        dispatcher.drain(feeder)?;
    }
    if is_final {
        feeder.finish();
    }
    if is_final || data.is_empty() { dispatcher.drain(feeder) } else { Ok(()) }
}

/// State, settings and places. The settings may change between any two calls, and in a handler through its [`Handle`](super::Handle).
impl<S, E> Parser<'_, S, E> {
    /// Your state.
    pub fn state(&self) -> &S {
        &self.dispatcher.state
    }

    /// Your state, to change.
    pub fn state_mut(&mut self) -> &mut S {
        &mut self.dispatcher.state
    }

    /// Your state, when you are done with the parser.
    pub fn into_state(self) -> S {
        self.dispatcher.state
    }

    shared_methods!();

    /// The code of the last error.
    pub fn error_code(&self) -> Option<ErrorCode> {
        self.error.map(|error| error.0)
    }

    /// The line of the last error, from 1.
    pub fn error_line_number(&self) -> Option<u64> {
        self.error.map(|error| error.1.line)
    }

    /// The column of the last error, from 0.
    pub fn error_column_number(&self) -> Option<u64> {
        self.error.map(|error| error.1.column - 1)
    }

    /// The number of bytes of the document before the last error.
    pub fn error_byte_index(&self) -> Option<u64> {
        self.error.map(|error| error.1.offset)
    }

    fn settings(&self) -> &Settings {
        &self.dispatcher.settings
    }

    fn settings_mut(&mut self) -> &mut Settings {
        &mut self.dispatcher.settings
    }

    fn place(&self) -> Place {
        match self.stage {
            Stage::Fresh => Place::START,
            Stage::Running(_) => self.settings().place(self.feeder.context()),
            Stage::Failed(_, place) => place,
        }
    }
}

impl<S: fmt::Debug, E> fmt::Debug for Parser<'_, S, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parser")
            .field("state", self.state())
            .field("stage", &self.stage)
            .finish_non_exhaustive()
    }
}
