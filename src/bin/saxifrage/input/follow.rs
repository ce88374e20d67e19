//! Reading a file while it grows, until it is truncated or replaced.

use std::fs::{self, File};
use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use same_file::Handle;

const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// How many of the last bytes read must still be in their place.
const WITNESS_SIZE: usize = 4096;

pub struct Followed {
    file: Handle,
    path: PathBuf,
    offset: u64,
    /// The bytes before `offset`. The file's size cannot show a truncation once it has grown again.
    witness: Vec<u8>,
}

impl Followed {
    pub fn new(file: File, path: &Path) -> io::Result<Self> {
        Ok(Self { file: Handle::from_file(file)?, path: path.to_owned(), offset: 0, witness: Vec::new() })
    }

    /// An empty successor does not count yet: the writer keeps to the old file until it is told.
    fn is_replaced(&self) -> bool {
        fs::metadata(&self.path).is_ok_and(|new| new.is_file() && new.len() > 0)
            && Handle::from_path(&self.path).is_ok_and(|new| new != self.file)
    }

    fn is_truncated(&self) -> io::Result<bool> {
        let mut found = [0; WITNESS_SIZE];
        let found = &mut found[..self.witness.len()];
        match self.at(self.offset - found.len() as u64)?.read_exact(found) {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => Ok(true),
            read => read.map(|()| *found != *self.witness),
        }
    }

    /// A writer that keeps its own offset across a truncation leaves zeros before what it writes
    /// next. A single zero is no such hole, but the start of UTF-16.
    fn hole_size(&self) -> io::Result<u64> {
        let mut zeros = 0;
        for byte in BufReader::new(self.at(0)?).bytes() {
            if byte? != 0 {
                break;
            }
            zeros += 1;
        }
        Ok(if zeros > 1 { zeros } else { 0 })
    }

    fn at(&self, offset: u64) -> io::Result<&File> {
        let mut file = self.file.as_file();
        file.seek(SeekFrom::Start(offset))?;
        Ok(file)
    }

    fn advance(&mut self, bytes: &[u8]) {
        self.offset += bytes.len() as u64;
        self.witness.extend_from_slice(&bytes[bytes.len().saturating_sub(WITNESS_SIZE)..]);
        self.witness.drain(..self.witness.len().saturating_sub(WITNESS_SIZE));
    }
}

impl Read for Followed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut replaced = false;
        loop {
            let len = self.at(self.offset)?.read(buffer)?;
            // Asked after the read, so that bytes from after a truncation are never let through.
            if self.is_truncated()? || (len == 0 && replaced) {
                return Ok(0);
            }
            if self.offset == 0 && buffer[..len].starts_with(&[0]) {
                self.offset = self.hole_size()?;
                if self.offset > 0 {
                    continue;
                }
            }
            if len > 0 {
                self.advance(&buffer[..len]);
                return Ok(len);
            }
            // Once replaced, the old file gets one more read for what came in the meantime.
            replaced = self.is_replaced();
            if !replaced {
                thread::sleep(POLL_INTERVAL);
            }
        }
    }
}

/// Waits out the moment of a rotation in which the name has no file.
pub fn await_file(path: &Path) {
    while matches!(path.try_exists(), Ok(false)) {
        thread::sleep(POLL_INTERVAL);
    }
}
