//! The caller's way to supply external entities.

mod file;
mod given;
mod uri;

use std::fmt;
use std::io::{self, Read};

pub use file::FileResolver;
pub(crate) use given::GivenDtd;

use crate::event::EntityRef;

/// Finds the external subset and external entities. See [`Options::resolver`](crate::Options::resolver).
///
/// ```
/// use saxifrage::{Bump, EntityRef, EntitySource, Event, Options, Parser, Resolver};
///
/// struct Catalogue;
///
/// impl Resolver for Catalogue {
///     fn resolve(&self, entity: &EntityRef<'_>) -> std::io::Result<Option<EntitySource>> {
///         let known = entity.system_id() == Some("units.dtd");
///         Ok(known.then(|| EntitySource::from_text("<!ENTITY deg '&#176;'>")))
///     }
/// }
///
/// let xml = "<!DOCTYPE t SYSTEM 'units.dtd'><t>21&deg;</t>";
/// let arena = Bump::new();
/// let mut parser = Parser::with_options(xml, &arena, Options::new().resolver(Catalogue));
/// assert!(parser.any(|event| matches!(event, Ok(Event::Text("21°")))));
/// ```
pub trait Resolver: Send + Sync {
    /// Gives the entity's content, or `None` to have it skipped.
    ///
    /// # Errors
    /// An error ends the parse with [`ErrorKind::UnreadableEntity`](crate::ErrorKind::UnreadableEntity).
    fn resolve(&self, entity: &EntityRef<'_>) -> io::Result<Option<EntitySource>>;
}

impl<R: Resolver + ?Sized> Resolver for &R {
    fn resolve(&self, entity: &EntityRef<'_>) -> io::Result<Option<EntitySource>> {
        R::resolve(self, entity)
    }
}

impl<R: Resolver + ?Sized> Resolver for Box<R> {
    fn resolve(&self, entity: &EntityRef<'_>) -> io::Result<Option<EntitySource>> {
        R::resolve(self, entity)
    }
}

impl<R: Resolver + ?Sized> Resolver for std::sync::Arc<R> {
    fn resolve(&self, entity: &EntityRef<'_>) -> io::Result<Option<EntitySource>> {
        R::resolve(self, entity)
    }
}

/// The content of an external entity. The parser reads it whole, within the limits.
pub struct EntitySource {
    pub(crate) reader: Box<dyn Read + Send>,
    pub(crate) system_id: Option<String>,
    pub(crate) encoding: Option<String>,
}

impl EntitySource {
    /// Bytes to be read, in the encoding that their BOM or text declaration gives.
    pub fn from_reader(reader: impl Read + Send + 'static) -> Self {
        Self { reader: Box::new(reader), system_id: None, encoding: None }
    }

    /// Bytes in the encoding that their BOM or text declaration gives.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self::from_reader(io::Cursor::new(bytes.into()))
    }

    /// Text that is already decoded.
    pub fn from_text(text: impl Into<String>) -> Self {
        Self::from_bytes(text.into()).encoding("UTF-8")
    }

    /// Where the content came from. It names the entity in messages, and is the
    /// [`base`](EntityRef::base) of the entities declared in it. By default, the identifier as declared.
    #[must_use]
    pub fn system_id(mut self, system_id: &str) -> Self {
        self.system_id = Some(system_id.to_owned());
        self
    }

    /// Reads the bytes in this encoding, whatever they declare.
    #[must_use]
    pub fn encoding(mut self, label: &str) -> Self {
        self.encoding = Some(label.to_owned());
        self
    }

    /// The system identifier that was set.
    pub fn get_system_id(&self) -> Option<&str> {
        self.system_id.as_deref()
    }
}

/// The content's bytes, not decoded.
impl Read for EntitySource {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer)
    }
}

impl fmt::Debug for EntitySource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EntitySource")
            .field("system_id", &self.system_id)
            .field("encoding", &self.encoding)
            .finish_non_exhaustive()
    }
}
