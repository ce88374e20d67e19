//! Zeros that are not content: the hole before what a writer adds to a truncated file, and the room
//! at the end of a preallocated one.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::time::Instant;

use memchr::memmem;

const BLOCK_SIZE: usize = 64 << 10;

/// Searching takes at most one part in so many of the time.
const THRIFT: u32 = 20;

/// Fills as much of `buffer` as the file has at `offset`.
pub fn read_at<'b>(mut file: &File, offset: u64, buffer: &'b mut [u8]) -> io::Result<&'b [u8]> {
    file.seek(SeekFrom::Start(offset))?;
    let mut len = 0;
    while len < buffer.len() {
        match file.read(&mut buffer[len..]) {
            Ok(0) => break,
            Ok(more) => len += more,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(&buffer[..len])
}

pub fn trim_end(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]
}

/// The bytes of a code unit, if `sample` has enough markup to tell.
pub fn unit_len(sample: &[u8]) -> Option<u64> {
    let sample = trim_end(sample);
    let has = |bytes: &[u8]| memmem::find(sample, bytes).is_some();
    match () {
        () if has(b"<\0\0\0") => Some(4),
        () if has(b"<\0") => Some(2),
        () => (has(b"</") || has(b"/>") || has(b"?>") || sample.len() >= BLOCK_SIZE / 2).then_some(1),
    }
}

/// Finds the end of a run of zeros, which may be gigabytes long and is asked about at every poll.
pub struct Search {
    not_before: Instant,
}

impl Search {
    pub fn new() -> Self {
        Self { not_before: Instant::now() }
    }

    /// The first byte from `offset` on that is not zero. `None` if there is none, or it is too soon to look.
    pub fn content_from(&mut self, file: &File, offset: u64) -> io::Result<Option<u64>> {
        let began = Instant::now();
        let reach = if began < self.not_before { offset + 1 } else { u64::MAX };
        let mut found = first_content(file, offset, reach)?;
        // A writer may have filled in what the search had passed.
        while let Some(at) = found.filter(|&at| at > offset) {
            found = first_content(file, offset, at + 1)?;
            if found == Some(at) {
                break;
            }
        }
        if found.is_none() && reach == u64::MAX {
            self.not_before = began + began.elapsed() * THRIFT;
        }
        Ok(found)
    }

    /// Where a file's content begins: after a hole, if it has one, of whole code units.
    pub fn start_of(&mut self, file: &File) -> io::Result<Option<u64>> {
        let Some(first) = self.content_from(file, 0)?.filter(|&first| first > 0) else {
            return Ok(matches!(read_at(file, 0, &mut [0])?, [1..=255]).then_some(0));
        };
        let mut block = vec![0; BLOCK_SIZE];
        let sample = read_at(file, first, &mut block)?;
        let unit = if sample.starts_with(b"\x1F\x8B") { Some(1) } else { unit_len(sample) };
        Ok(unit.map(|unit| first / unit * unit))
    }
}

/// Looks at whole blocks that begin before `end`.
fn first_content(file: &File, mut offset: u64, end: u64) -> io::Result<Option<u64>> {
    let (mut buffer, zeros) = (vec![0; BLOCK_SIZE], vec![0; BLOCK_SIZE]);
    while offset < end {
        let block = read_at(file, offset, &mut buffer)?;
        if *block != zeros[..block.len()] {
            return Ok(block.iter().position(|&byte| byte != 0).map(|len| offset + len as u64));
        } else if block.len() < BLOCK_SIZE {
            break;
        }
        offset += BLOCK_SIZE as u64;
    }
    Ok(None)
}
