//! The file of `--output`, which appears whole or not at all.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use same_file::Handle;
use tempfile::{Builder, TempPath};

pub struct Destination {
    file: File,
    staging: Staging,
}

enum Staging {
    /// A device or a pipe is written to as it is.
    None,
    /// The file has no name yet, so not even a kill leaves anything behind.
    #[cfg(target_os = "linux")]
    Unnamed {
        target: PathBuf,
    },
    Named {
        target: PathBuf,
        temporary: TempPath,
    },
}

impl Destination {
    /// `-` among the `inputs` is standard input.
    pub fn create<'p>(path: &Path, inputs: impl IntoIterator<Item = &'p PathBuf>) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(fs::Metadata::is_file) {
            let output = Handle::from_file(File::options().append(true).open(path)?)?;
            if inputs.into_iter().filter_map(|input| handle(input)).any(|input| input == output) {
                return Err(io::Error::other("it is also an input"));
            }
        }
        let is_descriptor =
            ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|head| path.starts_with(head));
        if is_descriptor || existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Ok(Self { file: File::options().append(true).open(path)?, staging: Staging::None });
        }
        if path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let destination = Self::beside(follow_links(path)?)?;
        if let Some(metadata) = existing {
            destination.file.set_permissions(metadata.permissions())?;
        }
        Ok(destination)
    }

    fn beside(target: PathBuf) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        if let Some(file) = unnamed::create(folder(&target)) {
            return Ok(Self { file, staging: Staging::Unnamed { target } });
        }
        // Unlike a usual temporary file, it gets the permissions of any new one.
        let (file, temporary) =
            hidden().make_in(folder(&target), |path| File::create_new(path))?.into_parts();
        Ok(Self { file, staging: Staging::Named { target, temporary } })
    }

    pub fn writer(&self) -> io::Result<File> {
        self.file.try_clone()
    }

    /// Gives what was written its name. Without this call, it is thrown away.
    pub fn commit(self) -> io::Result<()> {
        if !matches!(self.staging, Staging::None) {
            self.file.sync_all()?;
        }
        let (target, temporary) = match self.staging {
            Staging::None => return Ok(()),
            #[cfg(target_os = "linux")]
            Staging::Unnamed { target } => {
                let linked = hidden().make_in(folder(&target), |path| unnamed::link(&self.file, path))?;
                (target, linked.into_temp_path())
            }
            Staging::Named { target, temporary } => (target, temporary),
        };
        Ok(temporary.persist(target)?)
    }
}

/// Opening a named pipe would wait, and only a regular file can be the output.
fn handle(input: &Path) -> Option<Handle> {
    match input.as_os_str() == "-" {
        true => Handle::stdin().ok(),
        false => input.is_file().then(|| Handle::from_path(input).ok())?,
    }
}

/// The file that a link leads to is replaced or made, and the link stays.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        let Ok(next) = fs::read_link(&path) else { return Ok(path) };
        path = folder(&path).join(next);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn hidden() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".saxifrage-").suffix(".part");
    builder
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    /// `None` if the file system has no such files, or there is no `/proc` to name one by.
    pub(super) fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        descriptor(&file).exists().then_some(file)
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, descriptor(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn descriptor(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}
