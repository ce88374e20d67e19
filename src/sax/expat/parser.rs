//! The Expat parser: its creation, and the calls that it takes.

use std::fmt;
use std::io::Read;
use std::sync::Arc;

use super::course::{Course, Stage, Then};
use super::dispatch::Dispatcher;
use super::handle::shared_methods;
use super::parent::Lineage;
use super::settings::{Settings, Setup, Wish};
use super::{Error, ErrorCode, Parent, Position, Status};
use crate::sax::place::Place;
use crate::sax::source::read_chunk;
use crate::sax::{self, HandlerError, SettingError};
use crate::{EntityKind, Feeder, Input, Options, ParameterEntities};

/// Reads one document, and calls the handlers that are set.
///
/// `S` is your state, `E` the handlers' error type, and `'h` what the handlers borrow. See the
/// [module](super) for an example.
pub struct Parser<'h, S, E = HandlerError> {
    pub(super) dispatcher: Dispatcher<'h, S, E>,
    course: Course,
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
        let setup = Arc::new(Setup::new());
        Self { dispatcher: Dispatcher::new(state, setup.clone()), course: Course::new(setup) }
    }

    /// Makes this the parser of an external entity of this kind, with its own state, handlers and positions. It takes
    /// the settings of `parent`, but for the encoding and the base, so call this first.
    ///
    /// A child that is made and fed in the ExternalEntityRef handler reads the entity for its parent:
    /// what it declares counts there, and the limits on depth and amplification count across both.
    /// If the handler passes the child's error on, the parent fails with
    /// [`ErrorCode::ExternalEntityHandling`].
    ///
    /// ```
    /// use saxifrage::sax::expat::{self, Parser};
    ///
    /// let mut parser = Parser::new(Vec::new());
    /// parser.set_external_entity_ref_handler(|lines, entity, at| {
    ///     let mut child = Parser::new(lines).child_of(&at.as_parent(), entity.kind());
    ///     child.set_start_element_handler(|lines, _, _, at| Ok(lines.push(at.current_line_number())));
    ///     child.parse("<p/>\n<p/>", true)?;
    ///     Ok(true)
    /// });
    /// parser.parse("<!DOCTYPE a [<!ENTITY t SYSTEM 'terms.xml'>]><a>&t;</a>", true)?;
    /// assert_eq!(parser.state(), &[1, 2]);
    /// # Ok::<(), expat::Error>(())
    /// ```
    #[must_use]
    #[doc(alias = "ExternalEntityParserCreate")]
    pub fn child_of(mut self, parent: &Parent, kind: EntityKind) -> Self {
        *self.course.setup_mut() = Setup::clone(&parent.setup);
        let settings = self.settings_mut();
        (settings.buffer, settings.split_tokens) = (parent.buffer.like(), parent.split_tokens);
        settings.ordered_attributes = parent.ordered_attributes;
        settings.specified_attributes = parent.specified_attributes;
        self.course.lineage = Some(Box::new(Lineage { kind, ..parent.lineage.clone() }));
        self
    }

    /// Reads the bytes in this encoding, whatever the document declares.
    #[must_use]
    pub fn encoding(mut self, label: &str) -> Self {
        let setup = self.course.setup_mut();
        (setup.encoding, setup.byte_table) = (Some(label.into()), None);
        self
    }

    /// Reads the bytes as ASCII, and those from 0x80 on as `decode` says, whatever the document declares.
    /// A byte that it gives no character for is a fault, and as in Expat so is one that it maps above U+FFFF.
    #[must_use]
    #[doc(alias = "XML_SetUnknownEncodingHandler")]
    pub fn single_byte_encoding(self, mut decode: impl FnMut(u8) -> Option<char>) -> Self {
        let mut parser = self.encoding("ISO-8859-1");
        parser.course.setup_mut().byte_table =
            Some(Arc::new(std::array::from_fn(|low| decode(0x80 | low as u8).filter(|c| c.len_utf8() < 4))));
        parser
    }

    /// Processes namespaces: a name in one is its URI, `separator` and its local name, and `xmlns`
    /// attributes go to the handlers for namespace declarations.
    #[must_use]
    pub fn namespace_separator(mut self, separator: &str) -> Self {
        self.course.setup_mut().separator = Some(separator.into());
        self
    }

    /// Ends a name that has a prefix with another separator and that prefix.
    #[must_use]
    pub fn namespace_prefixes(mut self, on: bool) -> Self {
        self.course.setup_mut().triplets = on;
        self
    }

    /// Whether [`namespace_prefixes`](Self::namespace_prefixes) is on.
    pub fn get_namespace_prefixes(&self) -> bool {
        self.course.setup.triplets
    }

    /// Gives equal names of one document's elements and attributes one address, and equal prefixes
    /// and URIs too, within [`Limit::InternedNames`](crate::Limit::InternedNames).
    #[must_use]
    #[doc(alias = "intern")]
    pub fn intern_names(mut self, on: bool) -> Self {
        self.course.setup_mut().interns_names = on;
        self
    }

    /// Keeps the input's own bytes for [`Handle::input_bytes`](super::Handle::input_bytes), which costs a copy.
    #[must_use]
    pub fn keep_input(mut self, on: bool) -> Self {
        self.course.setup_mut().keeps_input = on;
        self
    }

    /// Sets the pull API's options, such as `fragments`, `lenient` and the limits. The separator
    /// counts instead of [`Options::namespaces`]. Repairs go to their handler, or else to the `log` facade.
    /// A validity violation, and any error under [`Options::recover`], ends the parse.
    #[must_use]
    pub fn options(mut self, options: Options) -> Self {
        self.course.setup_mut().options = options;
        self
    }

    /// Sets when parameter entities are expanded and the external subset is asked for; never, at first.
    ///
    /// # Errors
    /// [`ErrorCode::CantChangeFeatureOnceParsing`] once parsing has begun.
    pub fn set_param_entity_parsing(&mut self, when: ParameterEntities) -> Result<(), Error<E>> {
        self.reconfigure()?.parameter_entities = when;
        Ok(())
    }

    /// Has the ExternalEntityRef handler asked for a DTD, without identifiers, if the document names
    /// none. It acts only with [parameter entity parsing](Self::set_param_entity_parsing) on.
    ///
    /// # Errors
    /// [`ErrorCode::CantChangeFeatureOnceParsing`] once parsing has begun.
    pub fn use_foreign_dtd(&mut self, on: bool) -> Result<(), Error<E>> {
        self.reconfigure()?.foreign_dtd = on;
        Ok(())
    }

    fn reconfigure(&mut self) -> Result<&mut Setup, Error<E>> {
        if self.course.stage != Stage::Fresh {
            return Err(self.misuse(ErrorCode::CantChangeFeatureOnceParsing));
        }
        Ok(self.course.setup_mut())
    }
}

/// Parsing.
impl<S, E> Parser<'_, S, E> {
    /// Reads the next bytes, which may end anywhere. If the document's first chunk is a string, it is
    /// already decoded: as in Python, all of it is read as UTF-8, whatever encoding is declared or set.
    ///
    /// The text in `data` reaches its handler before the call returns, so a run that goes on in the
    /// next call arrives in pieces.
    ///
    /// # Errors
    /// A fault in the document, or a handler's error or [stop](super::Handle::stop).
    /// [`ErrorCode::Suspended`] or [`ErrorCode::Finished`] at the wrong time, and after a fault that fault again.
    pub fn parse(&mut self, data: impl Input, is_final: bool) -> Result<Status, Error<E>> {
        self.course.admit_input(&mut self.dispatcher, data.is_decoded())?;
        self.advance(data.input_bytes(), if is_final { Then::End } else { Then::Pause })
    }

    /// As a call of [`parse`](Self::parse) that is not final, for when more input is at hand: text that
    /// may go on waits for the next call. Without [`split_tokens`](Self::set_split_tokens), the handlers
    /// then get the same calls wherever the input is cut.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn feed(&mut self, data: impl Input) -> Result<Status, Error<E>> {
        self.course.admit_input(&mut self.dispatcher, data.is_decoded())?;
        self.advance(data.input_bytes(), Then::More)
    }

    /// Reads `file` to its end, which is the document's. To go on after [`Status::Suspended`],
    /// [`resume`](Self::resume) and, while that gives [`Status::Parsing`], call this again with the same file.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse), or a failure of `file`. After that one, the call may be made again.
    pub fn parse_file(&mut self, mut file: impl Read) -> Result<Status, Error<E>> {
        self.course.admit_input(&mut self.dispatcher, false)?;
        let mut room = Vec::new();
        loop {
            let status = match read_chunk(&mut file, &mut room) {
                Ok([]) => self.advance(&[], Then::End)?,
                Ok(chunk) => self.advance(chunk, Then::More)?,
                Err(error) => {
                    self.advance(&[], Then::Pause)?;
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
        if self.course.stage != Stage::Running(Status::Suspended) {
            return Err(self.misuse(ErrorCode::NotSuspended));
        }
        self.settings_mut().wish = Wish::Continue;
        self.advance(&[], Then::Pause)
    }

    /// Suspends the parser between calls, as [`Handle::suspend`](super::Handle::suspend) does within one.
    ///
    /// # Errors
    /// [`ErrorCode::NotStarted`], [`ErrorCode::Suspended`] or [`ErrorCode::Finished`].
    pub fn suspend(&mut self) -> Result<(), Error<E>> {
        self.course.interrupt(&self.dispatcher.settings, Status::Suspended)
    }

    /// Gives up the document between calls, also while suspended.
    ///
    /// # Errors
    /// [`ErrorCode::NotStarted`] or [`ErrorCode::Finished`].
    pub fn stop(&mut self) -> Result<(), Error<E>> {
        self.course.interrupt(&self.dispatcher.settings, Status::Finished)
    }

    /// Makes the parser ready for another document, with the same state, handlers and settings.
    pub fn reset(&mut self) {
        (self.course.stage, self.course.error) = (Stage::Fresh, None);
    }

    fn advance(&mut self, data: &[u8], then: Then) -> Result<Status, Error<E>> {
        self.course.advance(&mut self.dispatcher, data, then)
    }

    fn misuse(&mut self, code: ErrorCode) -> Error<E> {
        self.course.misuse(&self.dispatcher.settings, code)
    }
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

    /// This parser as it stands between calls, for a [child](Self::child_of). What such a child
    /// declares stays its own.
    pub fn as_parent(&mut self) -> Parent {
        let settings = &mut self.dispatcher.settings;
        if self.course.stage != Stage::Fresh {
            return Parent::new(settings, self.course.feeder.context());
        }
        settings.setup = self.course.setup.clone();
        let parent = Parent::new(settings, Feeder::new().context());
        // A child that has read nothing stands where its own parent did.
        Parent { lineage: self.course.lineage.as_deref().cloned().unwrap_or(parent.lineage), ..parent }
    }

    /// The code of the last error.
    pub fn error_code(&self) -> Option<ErrorCode> {
        self.course.error.map(|error| error.0)
    }

    /// The line of the last error, from 1.
    pub fn error_line_number(&self) -> Option<u64> {
        self.course.error.map(|error| error.1.line)
    }

    /// The column of the last error, from 0.
    pub fn error_column_number(&self) -> Option<u64> {
        self.course.error.map(|error| error.1.column - 1)
    }

    /// The number of bytes of the document before the last error.
    pub fn error_byte_index(&self) -> Option<u64> {
        self.course.error.map(|error| error.1.offset)
    }

    fn settings(&self) -> &Settings {
        &self.dispatcher.settings
    }

    fn settings_mut(&mut self) -> &mut Settings {
        &mut self.dispatcher.settings
    }

    fn place(&self) -> Place {
        self.course.place(self.settings())
    }
}

impl<S: fmt::Debug, E> fmt::Debug for Parser<'_, S, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parser")
            .field("state", self.state())
            .field("stage", &self.course.stage)
            .finish_non_exhaustive()
    }
}
