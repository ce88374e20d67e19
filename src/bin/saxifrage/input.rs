//! The documents in a file or in standard input, decompressed.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek};
use std::path::{Path, PathBuf};

use saxifrage::compression::{Entry, Unpacker};

pub use crate::pipe::Pace;
use crate::pipe::{self, Source};
use crate::progress::Progress;
use crate::terminal::path_name;

/// Reads the document that [`next_entry`](Self::next_entry) has come to.
pub struct Input {
    bytes: Unpacker<Box<dyn Read + Send>>,
    is_idle: bool,
    is_compressed: bool,
}

impl Input {
    pub fn open(path: &Path, pace: Pace, lenient: bool, progress: &Progress) -> io::Result<Self> {
        let raw: Box<dyn Read + Send> = if path.as_os_str() == "-" {
            let stdin = Source::new(pipe::stdin()?, pace);
            let is_endless = io::stdin().is_terminal() || pace == Pace::Following;
            if is_endless { Box::new(stdin) } else { progress.watch(stdin) }
        } else if path.is_dir() {
            let advice = format!("this is a folder; name its files, as in `{}`", path_name(&path.join("*")));
            return Err(io::Error::new(io::ErrorKind::IsADirectory, advice));
        } else {
            let file = File::open(path)?;
            let pace = if file.metadata()?.is_file() { Pace::Steady } else { pace };
            progress.watch(Source::new(file, pace))
        };
        Ok(Self { bytes: Unpacker::new(raw).lenient(lenient), is_idle: false, is_compressed: false })
    }

    pub fn next_entry(&mut self) -> io::Result<Option<Entry>> {
        let entry = self.bytes.next_entry()?;
        self.is_compressed = entry.as_ref().is_some_and(Entry::is_compressed);
        Ok(entry)
    }

    pub fn is_compressed(&self) -> bool {
        self.is_compressed
    }

    pub fn skipped_junk(&self) -> u64 {
        self.bytes.skipped_junk()
    }

    /// Whether the next read will wait.
    pub fn is_idle(&self) -> bool {
        self.is_idle
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.bytes.read(buffer);
        self.is_idle = read.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock);
        read
    }
}

/// The file at `path`, if it can be entered in the middle. Why not is left for another opening to tell.
pub fn open_plain(path: &Path) -> Option<File> {
    let mut file = File::open(Some(path).filter(|path| !is_stream(path))?).ok()?;
    let is_plain = !Unpacker::new(&file).next_entry().ok()??.is_compressed();
    (is_plain && file.rewind().is_ok()).then_some(file)
}

/// Whether it is a pipe or a device, which has no size and cannot be read twice.
pub fn is_stream(path: &Path) -> bool {
    path.as_os_str() == "-" || path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

/// The bytes in all these files, if that can be known.
pub fn total_size(files: &[PathBuf]) -> Option<u64> {
    files
        .iter()
        .map(|path| (!is_stream(path)).then(|| path.metadata().map_or(0, |metadata| metadata.len())))
        .sum()
}

/// Whether the bytes are at fault, and not the system that delivered them.
pub fn is_bad_content(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::InvalidData
}
