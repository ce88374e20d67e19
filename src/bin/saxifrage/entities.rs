//! Which files a document may have read: `--external`, `--confine` and `--dtd`.

use std::path::{self, Path, PathBuf};
use std::{fs, io};

use saxifrage::{FileResolver, Options};

use crate::args::Common;
use crate::terminal::path_name;

pub struct Entities {
    external: bool,
    confinement: Option<PathBuf>,
}

impl Entities {
    /// An error is a mistake in the flags, in words.
    pub fn new(flags: &Common) -> Result<Self, String> {
        let confinement = flags.confine.as_ref().map(|path| existing("--confine", path, Kind::Folder));
        let confinement = confinement.transpose()?;
        if let Some(path) = &flags.dtd {
            existing("--dtd", path, Kind::File)?;
        }
        Ok(Self { external: flags.external || flags.validate || flags.confine.is_some(), confinement })
    }

    /// Gives `options` the resolver for the document at `path`, if it may name files.
    pub fn add_to(&self, options: Options, path: &Path) -> Options {
        if !self.external {
            return options;
        }
        let mut files = FileResolver::new(path.parent().unwrap_or(Path::new("")));
        if let Some(folder) = &self.confinement {
            files = files.confine_to(folder);
        }
        options.resolver(files)
    }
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
