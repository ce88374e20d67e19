//! One file that has had the followed name, and the records in it.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::time::Instant;

use same_file::Handle;
use saxifrage::Records;
use saxifrage::compression::Unpacker;

use super::tail::Tail;
use super::zeros::Search;

/// How many of its first bytes tell one content of a log from another.
pub const HEAD_SIZE: usize = 4096;

/// The content of a file as it grows, decompressed.
pub struct Content {
    unpacker: Unpacker<Tail>,
    /// Its first bytes have shown what it is.
    is_open: bool,
    told_junk: u64,
    head: Vec<u8>,
}

impl Content {
    pub fn new(tail: Tail, lenient: bool) -> Self {
        Self {
            unpacker: Unpacker::new(tail).lenient(lenient),
            is_open: false,
            told_junk: 0,
            head: Vec::new(),
        }
    }

    pub fn tail(&self) -> &Tail {
        self.unpacker.get_ref()
    }

    /// The bytes of junk between compressed streams that have not been told yet.
    pub fn take_junk(&mut self) -> u64 {
        let skipped = self.unpacker.skipped_junk();
        skipped - std::mem::replace(&mut self.told_junk, skipped)
    }

    /// Makes the reads end.
    pub fn end(&mut self) {
        self.unpacker.get_mut().end();
    }
}

impl Read for Content {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.is_open {
            let entry = self.unpacker.next_entry()?.filter(|entry| entry.name().is_none());
            let refusal = || io::Error::new(ErrorKind::InvalidData, "a zip archive cannot be followed");
            self.unpacker.get_mut().is_compressed = entry.ok_or_else(refusal)?.is_compressed();
            self.is_open = true;
        }
        let len = self.unpacker.read(buffer)?;
        self.head.extend_from_slice(&buffer[..len.min(HEAD_SIZE - self.head.len())]);
        Ok(len)
    }
}

pub struct Log {
    pub handle: Handle,
    /// It is the last file that was found under the name.
    pub has_name: bool,
    /// `None` until the file has content.
    pub records: Option<Records<Content>>,
    search: Search,
    /// Its reader has begun where a record may have been cut, and has not given one yet.
    pub is_at_seam: bool,
    /// When a later file with the name got content.
    pub outlived: Option<Instant>,
    /// Since it was outlived, its end has been taken for one at this offset.
    pub ended_at: Option<u64>,
}

impl Log {
    pub fn new(handle: Handle) -> Self {
        Self {
            handle,
            has_name: true,
            records: None,
            search: Search::new(),
            is_at_seam: false,
            outlived: None,
            ended_at: None,
        }
    }

    pub fn file(&self) -> io::Result<File> {
        self.handle.as_file().try_clone()
    }

    /// Where its content begins, if it has just got some.
    pub fn fresh_start(&mut self) -> io::Result<Option<u64>> {
        if self.records.is_some() { Ok(None) } else { self.search.start_of(self.handle.as_file()) }
    }

    /// The first bytes that its reader has been given.
    pub fn head(&self) -> &[u8] {
        self.records.as_ref().map_or(&[], |records| &records.get_ref().head)
    }

    pub fn tail(&self) -> Option<&Tail> {
        self.records.as_ref().map(|records| records.get_ref().tail())
    }
}
