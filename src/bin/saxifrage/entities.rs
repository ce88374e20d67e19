//! Which files a document may have read: `--external`, `--confine` and `--dtd`.

use std::fs::{self, File};
use std::io;
use std::path::{self, Path, PathBuf};

use percent_encoding::{AsciiSet, CONTROLS, percent_encode};
use saxifrage::{EntityKind, EntityRef, EntitySource, FileResolver, Options, Resolver};

use crate::args::Common;
use crate::terminal::path_name;

pub struct Entities {
    external: bool,
    confinement: Option<PathBuf>,
    /// Absolute, since the files that it names are relative to it and not to the document.
    dtd: Option<PathBuf>,
}

impl Entities {
    /// An error is a mistake in the flags, in words.
    pub fn new(flags: &Common) -> Result<Self, String> {
        let confinement = flags.confine.as_ref().map(|path| existing("--confine", path, Kind::Folder));
        let dtd = flags.dtd.as_ref().map(|path| existing("--dtd", path, Kind::File));
        Ok(Self {
            external: flags.external || flags.validate || flags.confine.is_some(),
            confinement: confinement.transpose()?,
            dtd: dtd.transpose()?,
        })
    }

    /// Gives `options` the resolver for the document at `path`, if anything may be read.
    pub fn add_to(&self, options: Options, path: &Path) -> Options {
        if !self.external && self.dtd.is_none() {
            return options;
        }
        let mut files = FileResolver::new(path.parent().unwrap_or(Path::new("")));
        if let Some(folder) = &self.confinement {
            files = files.confine_to(folder);
        }
        options.resolver(Files { dtd: self.dtd.clone(), others: self.external.then_some(files) })
    }
}

/// A path that is no text can be a base only as a URL.
fn identifier(absolute: &Path) -> String {
    const RESERVED: &AsciiSet = &CONTROLS.add(b'%');
    let as_url = || format!("file://{}", percent_encode(absolute.as_os_str().as_encoded_bytes(), RESERVED));
    absolute.to_str().map_or_else(as_url, str::to_owned)
}

enum Kind {
    File,
    Folder,
}

fn existing(flag: &str, path: &Path, kind: Kind) -> Result<PathBuf, String> {
    let found = fs::metadata(path).and_then(|metadata| match kind {
        Kind::File if !metadata.is_file() => Err(io::Error::other("not a regular file")),
        Kind::Folder if !metadata.is_dir() => Err(io::Error::other("not a folder")),
        _ => path::absolute(path),
    });
    found.map_err(|error| format!("{flag} {}: {error}", path_name(path)))
}

/// The user chose the DTD, so no confinement holds for it, and it lets the document choose no file.
struct Files {
    dtd: Option<PathBuf>,
    others: Option<FileResolver>,
}

impl Resolver for Files {
    fn resolve(&self, entity: &EntityRef<'_>) -> io::Result<Option<EntitySource>> {
        match (&self.dtd, &self.others) {
            (Some(dtd), _) if entity.kind() == EntityKind::ExternalSubset => {
                Ok(Some(EntitySource::from_reader(File::open(dtd)?).system_id(&identifier(dtd))))
            }
            (_, Some(files)) => files.resolve(entity),
            (_, None) => Ok(None),
        }
    }
}
