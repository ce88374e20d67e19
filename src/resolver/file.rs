//! The bundled resolver: regular local files, and nothing else.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::{EntitySource, Resolver};
use crate::event::EntityRef;
use crate::quote::Quoted;

/// Reads external entities from regular local files, each relative to the entity that declares it.
/// It never opens a network connection.
///
/// ```
/// use saxifrage::{FileResolver, Options};
///
/// // For `dumps/books.xml`, whose DTD may not reach outside `dumps`.
/// let options = Options::new().resolver(FileResolver::new("dumps").confine_to("dumps"));
/// ```
#[derive(Clone, Debug)]
pub struct FileResolver {
    folder: PathBuf,
    confinement: Option<PathBuf>,
}

impl FileResolver {
    /// A resolver for a document that lies in `folder`. It reads any file that the process can:
    /// [confine](Self::confine_to) it unless the document is trusted.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), confinement: None }
    }

    /// Refuses every file outside `folder`, once links and `..` are followed.
    #[must_use]
    pub fn confine_to(mut self, folder: impl Into<PathBuf>) -> Self {
        self.confinement = Some(folder.into());
        self
    }

    /// Opens a path or `file:` URL. A relative one starts at the folder of `base`, which is itself
    /// a path or `file:` URL.
    ///
    /// # Errors
    /// If the identifier names a host or another scheme, or the file is missing, not a regular
    /// file, or outside the confinement.
    pub fn open(&self, system_id: &str, base: Option<&str>) -> io::Result<EntitySource> {
        let base = match base {
            Some(base) if scheme(base).is_some() => local_path(base)?,
            base => PathBuf::from(base.unwrap_or_default()),
        };
        let relative = base.parent().unwrap_or(Path::new("")).join(local_path(system_id)?);
        let path = self.admit(&self.folder.join(&relative))?;
        // Asked before opening, since opening a FIFO would block.
        if !fs::metadata(&path)?.is_file() {
            return Err(io::Error::new(ErrorKind::InvalidInput, "not a regular file"));
        }
        Ok(EntitySource::from_reader(File::open(path)?).system_id(&relative.to_string_lossy()))
    }

    fn admit(&self, path: &Path) -> io::Result<PathBuf> {
        let Some(folder) = &self.confinement else { return Ok(path.to_owned()) };
        let folder = fs::canonicalize(Path::new(".").join(folder))?;
        // One answer for both cases, so that a document cannot probe for files outside.
        fs::canonicalize(path).ok().filter(|real| real.starts_with(&folder)).ok_or_else(|| {
            let why = "no such file in the folder that entities are confined to";
            io::Error::new(ErrorKind::PermissionDenied, why)
        })
    }
}

impl Resolver for FileResolver {
    fn resolve(&self, entity: &EntityRef<'_>) -> io::Result<Option<EntitySource>> {
        entity.system_id().map(|id| self.open(id, entity.base())).transpose()
    }
}

/// A URI's scheme. A single letter is a Windows drive.
fn scheme(id: &str) -> Option<&str> {
    let (scheme, _) = id.split_once(':')?;
    let plain = scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c));
    (plain && scheme.len() > 1).then_some(scheme)
}

fn local_path(id: &str) -> io::Result<PathBuf> {
    let refuse = |what: String| {
        let why = format!("{what} is not a local file, and the network is never used");
        Err(io::Error::new(ErrorKind::Unsupported, why))
    };
    let mut path = match scheme(id) {
        Some(scheme) if scheme.eq_ignore_ascii_case("file") => &id[scheme.len() + 1..],
        Some(scheme) => return refuse(format!("an identifier with the scheme {}", Quoted(scheme))),
        None => id,
    };
    if let Some(rest) = path.strip_prefix("//") {
        path = rest.strip_prefix("localhost").unwrap_or(rest);
        if !path.starts_with('/') {
            return refuse("a file on another host".to_owned());
        }
    }
    let path = percent_decode_str(path).decode_utf8_lossy();
    match path.as_bytes() {
        [b'/' | b'\\', b'/' | b'\\', ..] => refuse("a network share".to_owned()),
        [b'/', _, b':', ..] if cfg!(windows) => Ok(PathBuf::from(&path[1..])),
        _ => Ok(PathBuf::from(&*path)),
    }
}
