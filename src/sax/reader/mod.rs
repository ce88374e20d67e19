//! The SAX2 reader: the course of a parse, whole or fed in chunks.

mod configure;

use std::borrow::Cow;
use std::fmt;

use super::dispatch::{Dispatcher, Flow, Halt};
use super::place::Place;
use super::source::{Content, read_chunk};
use super::{CHUNK_SIZE, ContentHandler, Error, HandlerError, InputSource, Location, Locator};
use crate::Feeder;

/// Reads documents, one after another, into its handlers.
///
/// `H` is the content handler, or a `&mut` or `Box` of one; `E` is the callbacks' error type; `'h`
/// is what the other handlers borrow. All features are off at first.
///
/// ```
/// use saxifrage::sax::{ContentHandler, ExpandedName, Locator, Outcome, XmlReader};
///
/// struct Entries(usize);
///
/// impl ContentHandler for Entries {
///     fn end_element_ns(&mut self, name: ExpandedName, _qname: &str, _: &Locator) -> Outcome {
///         self.0 += usize::from(name == (Some("urn:log"), "entry"));
///         Ok(())
///     }
/// }
///
/// let mut reader = XmlReader::new(Entries(0));
/// reader.set_namespaces(true)?;
/// for chunk in ["<log xmlns='urn:log'><en", "try/><entry/></log>"] {
///     reader.feed(chunk.as_bytes())?;
/// }
/// reader.close()?;
/// assert_eq!(reader.content_handler().0, 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct XmlReader<'h, H, E = HandlerError> {
    dispatcher: Dispatcher<'h, H, E>,
    /// Kept between documents until a setting that it was built from changes.
    feeder: Option<Feeder>,
    /// The source's encoding that `feeder` was built for.
    encoding: Option<Cow<'static, str>>,
    stage: Stage,
    room: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Idle,
    Parsing,
    /// Ended early without an error. Further input is ignored.
    Stopped,
    Failed,
}

impl<H: ContentHandler<E>, E> XmlReader<'_, H, E> {
    /// A reader with this content handler.
    pub fn new(content_handler: H) -> Self {
        let dispatcher = Dispatcher::new(content_handler);
        Self { dispatcher, feeder: None, encoding: None, stage: Stage::Idle, room: Vec::new() }
    }

    /// Reads a whole document, in memory that follows its largest token. One that was being
    /// [fed](Self::feed) is dropped.
    ///
    /// A string or bytes are the XML itself. For a file, pass a [`Path`](std::path::Path) or a
    /// [`File`](std::fs::File), and for a `file:` URL or any reader an [`InputSource`].
    ///
    /// # Errors
    /// What the [`ErrorHandler`](super::ErrorHandler) makes of a fault in the document, a failure
    /// of the source, or a callback's error.
    pub fn parse<'s>(&mut self, source: impl Into<InputSource<'s>>) -> Result<(), Error<E>> {
        self.reset();
        let result = self.read(source.into());
        self.reset();
        result
    }

    fn read(&mut self, source: InputSource<'_>) -> Result<(), Error<E>> {
        let source = source.open(None)?;
        self.dispatcher.origin.document.set(source.public_id.as_deref(), source.system_id.as_deref());
        self.begin(source.encoding)?;
        match source.content {
            Content::Memory(bytes) => self.push(&bytes)?,
            Content::Stream(mut reader) => {
                let mut room = std::mem::take(&mut self.room);
                while self.stage == Stage::Parsing {
                    match read_chunk(&mut reader, &mut room) {
                        Ok([]) => break,
                        Ok(chunk) => self.push(chunk)?,
                        Err(error) => self.step(|dispatcher, feeder| {
                            dispatcher.flush(feeder.context())?;
                            Err(Halt::Failed(Error::Io(error)))
                        })?,
                    }
                }
                self.room = room;
            }
        }
        self.close()
    }

    /// Reads the next bytes of a document, which may end anywhere. The first call begins the
    /// document. After a [stop](super::Locator::stop), input is ignored until [`close`](Self::close).
    ///
    /// The text in `chunk` reaches the handler before the call returns, so a run that goes on in the
    /// next chunk arrives in pieces.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse), and [`Error::AlreadyFailed`] after any of those.
    pub fn feed(&mut self, chunk: &[u8]) -> Result<(), Error<E>> {
        self.feed_in(None, chunk)
    }

    /// Reads text that is already decoded. If it is the document's first chunk, the whole
    /// document is taken as UTF-8 and its encoding declaration is ignored.
    ///
    /// # Errors
    /// As for [`feed`](Self::feed).
    pub fn feed_str(&mut self, chunk: &str) -> Result<(), Error<E>> {
        self.feed_in(Some("UTF-8".into()), chunk.as_bytes())
    }

    fn feed_in(&mut self, encoding: Option<Cow<'static, str>>, chunk: &[u8]) -> Result<(), Error<E>> {
        match self.stage {
            Stage::Failed => return Err(Error::AlreadyFailed),
            Stage::Idle => {
                self.dispatcher.origin.document.set(None, None);
                self.begin(encoding)?;
            }
            Stage::Parsing | Stage::Stopped => {}
        }
        self.push(chunk)?;
        self.step(|dispatcher, feeder| {
            feeder.set_prompt_text(true);
            let flow = dispatcher.drain(feeder);
            feeder.set_prompt_text(false);
            flow.and_then(|()| dispatcher.flush(feeder.context()))
        })
    }

    /// Ends the document that was fed, and makes the reader ready for another.
    ///
    /// # Errors
    /// As for [`feed`](Self::feed). A cut or empty document shows only now.
    pub fn close(&mut self) -> Result<(), Error<E>> {
        let fed = if self.stage == Stage::Parsing { Ok(()) } else { self.feed(&[]) };
        let result = fed.and_then(|()| {
            self.step(|dispatcher, feeder| {
                feeder.finish();
                dispatcher.drain(feeder)?;
                dispatcher.flush(feeder.context())?;
                Err(Halt::Stop)
            })
        });
        self.reset();
        result
    }

    /// Drops the document that is being fed, without any callback. Handlers and settings stay.
    pub fn reset(&mut self) {
        self.stage = Stage::Idle;
    }

    /// Whether the document that is being fed has stopped or failed, so that more input is of no use.
    pub fn is_done(&self) -> bool {
        matches!(self.stage, Stage::Stopped | Stage::Failed)
    }

    /// Where the reader stands between calls: at a fatal error, at the event of a stop, or after all
    /// that it has read. It holds until the next document begins, or a feature or option changes.
    pub fn location(&self) -> Location {
        let Some(feeder) = &self.feeder else { return Location::new(Place::START, (None, None)) };
        let Dispatcher { origin, has_failed, .. } = &self.dispatcher;
        if *has_failed { origin.noted() } else { Locator::new(feeder.context(), origin).location() }
    }

    fn begin(&mut self, encoding: Option<Cow<'static, str>>) -> Result<(), Error<E>> {
        let features = self.dispatcher.features;
        let feeder = match &mut self.feeder {
            Some(feeder) if encoding == self.encoding => {
                feeder.reset();
                feeder
            }
            slot => {
                let mut options = self.dispatcher.options.clone().namespaces(features.namespaces);
                if features.validation {
                    options = options.validate(true);
                }
                if let Some(label) = &encoding {
                    options = options.encoding(label);
                }
                slot.insert(Feeder::with_options(options))
            }
        };
        feeder.set_entity_requests(true);
        feeder.document().controls().for_callbacks = true;
        feeder.set_base(self.dispatcher.origin.document.get().1);
        (self.encoding, self.stage) = (encoding, Stage::Parsing);
        self.step(|dispatcher, feeder| dispatcher.start_document(feeder.context()))
    }

    fn push(&mut self, bytes: &[u8]) -> Result<(), Error<E>> {
        self.step(|dispatcher, feeder| {
            bytes.chunks(CHUNK_SIZE).try_for_each(|chunk| {
                feeder.feed(chunk);
                dispatcher.drain(feeder)
            })
        })
    }

    /// Does `work` if the document is still being read, and ends the document if that halts.
    fn step(
        &mut self,
        work: impl FnOnce(&mut Dispatcher<'_, H, E>, &mut Feeder) -> Flow<E>,
    ) -> Result<(), Error<E>> {
        let (Stage::Parsing, Some(feeder)) = (self.stage, &mut self.feeder) else { return Ok(()) };
        let mut verdict = match work(&mut self.dispatcher, feeder) {
            Ok(()) => return Ok(()),
            Err(Halt::Stop) => Ok(()),
            Err(Halt::Fault(error)) => Err(Error::Xml(error)),
            Err(Halt::Failed(error)) => Err(error),
        };
        if let Err(Error::Xml(error)) = &mut verdict {
            self.dispatcher.origin.document.sign(error);
        }
        let result = match verdict {
            Err(Error::Handler(_)) => verdict,
            _ => verdict.and(self.dispatcher.end_document(feeder.context()).map_err(Error::Handler)),
        };
        self.stage = if result.is_ok() { Stage::Stopped } else { Stage::Failed };
        result
    }
}

impl<H, E> fmt::Debug for XmlReader<'_, H, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("XmlReader")
            .field("stage", &self.stage)
            .field("features", &self.dispatcher.features)
            .field("options", &self.dispatcher.options)
            .finish_non_exhaustive()
    }
}
