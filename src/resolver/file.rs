//! The bundled resolver: regular local files, and nothing else.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::{EntitySource, Resolver, uri};
use crate::event::EntityRef;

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

    /// Opens a URI reference or a `file:` URL, as RFC 3986 reads it. A relative one starts at the
    /// folder of `base`, which is a plain path or a `file:` URL. Where that names no file, the
    /// identifier is tried as a plain path, so that `%`, `?` and `#` may stand in a file's name.
    ///
    /// # Errors
    /// If the identifier names a host or another scheme, or the file is missing, not a regular
    /// file, or outside the confinement.
    pub fn open(&self, system_id: &str, base: Option<&str>) -> io::Result<EntitySource> {
        let base = self.base_path(base.unwrap_or_default())?;
        let (start, part) = (base.parent().unwrap_or(Path::new("")), uri::local_part(system_id)?);
        let as_uri = uri::without_dots(&start.join(uri::decoded(uri::without_query(part))));
        self.open_path(&as_uri).or_else(|error| {
            let others = [uri::decoded(part), part.into()].map(|path| start.join(path));
            others
                .iter()
                .filter(|&path| *path != as_uri)
                .find_map(|path| self.open_path(path).ok())
                .ok_or(error)
        })
    }

    fn base_path(&self, base: &str) -> io::Result<PathBuf> {
        match uri::scheme(base) {
            Some(scheme) if scheme.eq_ignore_ascii_case("file") || !self.folder.join(base).is_file() => {
                Ok(uri::decoded(uri::local_part(base)?))
            }
            _ => Ok(base.into()),
        }
    }

    fn open_path(&self, relative: &Path) -> io::Result<EntitySource> {
        let path = self.admit(&self.folder.join(relative))?;
        // Asked before opening, since opening a FIFO would block.
        if !fs::metadata(&path)?.is_file() {
            return Err(io::Error::new(ErrorKind::InvalidInput, "not a regular file"));
        }
        Ok(EntitySource::from_reader(File::open(path)?).system_id(&uri::identifier(relative)))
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
