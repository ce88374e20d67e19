//! Where a document or an entity comes from.

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::CHUNK_SIZE;
use crate::{EntitySource, Feeder, FileResolver};

/// A document or an entity: its content, or the place to read that from, with its identifiers.
///
/// Characters win over bytes and ignore the encoding; bytes win over the system identifier.
/// Strings, byte slices, paths and files convert into one. A string is always the XML itself and
/// never a file's name.
///
/// ```
/// use saxifrage::sax::{self, InputSource};
///
/// let socket = &b"<a>caf\xE9</a>"[..];
/// let source = InputSource::from_reader(socket).encoding("latin1").system_id("feed.xml");
/// assert_eq!(source.get_system_id(), Some("feed.xml"));
/// sax::parse(source, &mut ())?;
/// # Ok::<(), sax::Error>(())
/// ```
#[derive(Default)]
pub struct InputSource<'a> {
    public_id: Option<String>,
    system_id: Option<String>,
    encoding: Option<String>,
    path: Option<PathBuf>,
    bytes: Option<Content<'a>>,
    characters: Option<Content<'a>>,
}

impl<'a> InputSource<'a> {
    /// A source with nothing set.
    pub fn new() -> Self {
        Self::default()
    }

    /// A local file by its path or `file:` URL, percent-encoded as system identifiers are.
    /// The network is never used: another scheme is an error when the source is opened.
    pub fn from_system_id(system_id: &str) -> Self {
        Self::new().system_id(system_id)
    }

    /// A file, whose path is the system identifier too.
    pub fn from_path(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self { system_id: Some(path.to_string_lossy().into_owned()), path: Some(path), ..Self::new() }
    }

    /// Bytes to be read. The reader needs no `BufReader`.
    pub fn from_reader(reader: impl Read + 'a) -> Self {
        Self::new().byte_stream(reader)
    }

    /// Bytes in memory.
    pub fn from_bytes(bytes: impl Into<Cow<'a, [u8]>>) -> Self {
        Self { bytes: Some(Content::Memory(bytes.into())), ..Self::new() }
    }

    /// Text that is already decoded.
    pub fn from_text(text: impl Into<Cow<'a, str>>) -> Self {
        let bytes = match text.into() {
            Cow::Borrowed(text) => Cow::Borrowed(text.as_bytes()),
            Cow::Owned(text) => Cow::Owned(text.into_bytes()),
        };
        Self { characters: Some(Content::Memory(bytes)), ..Self::new() }
    }

    /// Sets the public identifier.
    #[must_use]
    pub fn public_id(self, public_id: &str) -> Self {
        Self { public_id: Some(public_id.to_owned()), ..self }
    }

    /// Sets the system identifier, which relative ones in the content start from.
    #[must_use]
    pub fn system_id(self, system_id: &str) -> Self {
        Self { system_id: Some(system_id.to_owned()), ..self }
    }

    /// Reads the bytes in this encoding, whatever they declare.
    #[must_use]
    pub fn encoding(self, label: &str) -> Self {
        Self { encoding: Some(label.to_owned()), ..self }
    }

    /// Sets the stream of bytes.
    #[must_use]
    pub fn byte_stream(self, reader: impl Read + 'a) -> Self {
        Self { bytes: Some(Content::Stream(Box::new(reader))), ..self }
    }

    /// Sets the stream of characters: text that is already decoded, and so is UTF-8 whatever it declares.
    #[must_use]
    pub fn character_stream(self, reader: impl Read + 'a) -> Self {
        Self { characters: Some(Content::Stream(Box::new(reader))), ..self }
    }

    /// The public identifier.
    pub fn get_public_id(&self) -> Option<&str> {
        self.public_id.as_deref()
    }

    /// The system identifier.
    pub fn get_system_id(&self) -> Option<&str> {
        self.system_id.as_deref()
    }

    /// The encoding that was set.
    pub fn get_encoding(&self) -> Option<&str> {
        self.encoding.as_deref()
    }

    /// The stream of bytes. What you read from it is lost to the parser.
    pub fn get_byte_stream(&mut self) -> Option<&mut (dyn Read + 'a)> {
        self.bytes.as_mut().map(Content::as_stream)
    }

    /// The stream of characters. What you read from it is lost to the parser.
    pub fn get_character_stream(&mut self) -> Option<&mut (dyn Read + 'a)> {
        self.characters.as_mut().map(Content::as_stream)
    }

    /// Whether it says no more than that the content is at `system_id`.
    pub(super) fn only_names(&self, system_id: &str) -> bool {
        let has_content = self.path.is_some() || self.bytes.is_some() || self.characters.is_some();
        !has_content && self.encoding.is_none() && self.get_system_id() == Some(system_id)
    }

    /// Picks the content. A relative system identifier starts from `base`.
    pub(super) fn open(self, base: Option<&str>) -> io::Result<Opened<'a>> {
        let Self { public_id, mut system_id, encoding, path, bytes, characters } = self;
        let encoding = if characters.is_some() { Some("UTF-8".into()) } else { encoding.map(Cow::Owned) };
        let named = |error: io::Error, name: &dyn fmt::Debug| {
            io::Error::new(error.kind(), format!("{name:?}: {error}"))
        };
        let content = match (characters.or(bytes), path, &system_id) {
            (Some(content), ..) => content,
            (None, Some(path), _) => {
                Content::Stream(Box::new(File::open(&path).map_err(|e| named(e, &path))?))
            }
            // A plain path is not decoded as a URI.
            (None, None, Some(id)) if base.is_none() && std::path::Path::new(id).is_file() => {
                Content::Stream(Box::new(File::open(id).map_err(|e| named(e, id))?))
            }
            (None, None, Some(id)) => {
                let file = FileResolver::new("").open(id, base).map_err(|e| named(e, id))?;
                system_id = file.get_system_id().map(str::to_owned);
                Content::Stream(Box::new(file))
            }
            (None, None, None) => {
                let why = "the input source has no characters, bytes or system identifier";
                return Err(io::Error::new(io::ErrorKind::InvalidInput, why));
            }
        };
        Ok(Opened { public_id, system_id, encoding, content })
    }
}

impl fmt::Debug for InputSource<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("InputSource")
            .field("public_id", &self.public_id)
            .field("system_id", &self.system_id)
            .field("encoding", &self.encoding)
            .finish_non_exhaustive()
    }
}

macro_rules! conversions {
    ($($constructor:ident: $($type:ty),*;)*) => {$($(
        impl<'a> From<$type> for InputSource<'a> {
            fn from(source: $type) -> Self {
                Self::$constructor(source)
            }
        }
    )*)*};
}

conversions! {
    from_text: &'a str, &'a String, String;
    from_bytes: &'a [u8], &'a Vec<u8>, Vec<u8>;
    from_path: &Path, &PathBuf, PathBuf;
    from_reader: File, &'a File, io::Stdin;
}

impl<'a, const N: usize> From<&'a [u8; N]> for InputSource<'a> {
    fn from(bytes: &'a [u8; N]) -> Self {
        Self::from_bytes(bytes.as_slice())
    }
}

pub(super) enum Content<'a> {
    Memory(Cow<'a, [u8]>),
    Stream(Box<dyn Read + 'a>),
}

impl<'a> Content<'a> {
    fn as_stream(&mut self) -> &mut (dyn Read + 'a) {
        match self {
            Self::Stream(reader) => reader,
            Self::Memory(bytes) => {
                *self = Self::Stream(Box::new(io::Cursor::new(std::mem::take(bytes))));
                self.as_stream()
            }
        }
    }
}

/// An [`InputSource`] that is ready to be read.
pub(super) struct Opened<'a> {
    pub public_id: Option<String>,
    pub system_id: Option<String>,
    pub encoding: Option<Cow<'static, str>>,
    pub content: Content<'a>,
}

impl Opened<'_> {
    /// Reads it whole, since the parser's sources borrow nothing.
    pub(super) fn into_entity(mut self, limit: u64) -> io::Result<EntitySource> {
        let mut bytes = Vec::new();
        read_entity(self.content.as_stream(), &mut bytes, limit)?;
        Ok(entity_source(bytes, self.system_id.as_deref(), self.encoding.as_deref()))
    }
}

pub(super) fn entity_source(bytes: Vec<u8>, system_id: Option<&str>, encoding: Option<&str>) -> EntitySource {
    let source = system_id.into_iter().fold(EntitySource::from_bytes(bytes), EntitySource::system_id);
    encoding.into_iter().fold(source, EntitySource::encoding)
}

/// Passes on the answer to a request for an entity, if the event was one. More events may follow.
pub(super) fn supply(feeder: &mut Feeder, answer: Option<Box<EntitySource>>) -> bool {
    if let Some(entity) = answer {
        feeder.supply_entity(*entity);
    }
    true
}

/// Appends to an external entity's `bytes`, which may grow to `limit`.
pub(super) fn read_entity(reader: impl Read, bytes: &mut Vec<u8>, limit: u64) -> io::Result<()> {
    reader.take(limit.saturating_add(1).saturating_sub(bytes.len() as u64)).read_to_end(bytes)?;
    if bytes.len() as u64 > limit {
        let why = format!("more bytes than the `{}` limit of {limit}", crate::Limit::TokenLength);
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, why));
    }
    Ok(())
}

/// An entity whose reading fails, so that the parser reports the failure with its place.
pub(super) fn unreadable(error: io::Error) -> EntitySource {
    struct Failing(Option<io::Error>);

    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(self.0.take().unwrap_or_else(|| io::ErrorKind::Other.into()))
        }
    }

    EntitySource::from_reader(Failing(Some(error)))
}

/// The next bytes of `reader`, in `room`. None are left at its end.
pub(super) fn read_chunk<'r>(reader: &mut dyn Read, room: &'r mut Vec<u8>) -> io::Result<&'r [u8]> {
    room.resize(CHUNK_SIZE, 0);
    loop {
        match reader.read(room) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return Ok(&room[..result?]),
        }
    }
}
