//! The bytes of one open file as it grows. A read never waits.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use super::copy::rest_of_copy;
use super::zeros::{self, Search, read_at};

/// How many of the last bytes read must still be in their place.
const WITNESS_SIZE: usize = 4096;

/// The least that is read from the file at once, so that content can be told from the room after it.
const BLOCK_SIZE: usize = 64 << 10;

/// So many zeros may end a compressed stream.
const TRAILER_SIZE: usize = 16;

/// How long a file is read before the others get a look.
const TURN: Duration = Duration::from_millis(50);

/// A truncation is told together with what follows it, if that comes so soon.
const SOON: Duration = Duration::from_millis(500);

/// Why the last read would have blocked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    /// There is more, but its turn is over.
    Busy,
    /// All that has been written has been read.
    Idle,
    /// It has been truncated, and is still empty or goes on from the last byte read.
    Truncated,
    /// It has content again, at this offset, which does not go on from the last byte read.
    Restarted { start: u64, is_news: bool },
}

enum State {
    Reading,
    /// Reading what the copy has beyond the offset.
    Salvaging(Box<dyn Read>),
    AwaitingContent,
    Ended,
}

pub struct Tail {
    file: File,
    path: PathBuf,
    state: State,
    pub pause: Pause,
    pub is_compressed: bool,
    /// When it was truncated, until a pause has told that.
    truncated: Option<Instant>,
    /// Read from the file and not yet given, from the index `given` on.
    block: Vec<u8>,
    given: usize,
    /// The end of `block` in the file.
    offset: u64,
    /// The bytes before `offset`. The file's size cannot show a truncation once it has grown again.
    witness: Vec<u8>,
    /// Zeros before this offset have content after them.
    written: u64,
    search: Search,
    seen_whole: SystemTime,
    pub grew: Instant,
    turn_began: Option<Instant>,
}

impl Tail {
    pub fn new(file: File, path: &Path, offset: u64) -> Self {
        Self {
            file,
            path: path.to_owned(),
            state: State::Reading,
            pause: Pause::Busy,
            is_compressed: false,
            truncated: None,
            block: Vec::new(),
            given: 0,
            offset,
            witness: Vec::new(),
            written: 0,
            search: Search::new(),
            seen_whole: SystemTime::now(),
            grew: Instant::now(),
            turn_began: None,
        }
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Makes the reads end.
    pub fn end(&mut self) {
        self.state = State::Ended;
    }

    /// Reads the next block, or tells why there is none.
    fn fill(&mut self) -> io::Result<Option<Pause>> {
        match &mut self.state {
            State::Reading => return self.read_file(),
            State::Salvaging(copy) => {
                // What cannot be read of it is lost as if there were no copy.
                let _ = copy.take(BLOCK_SIZE as u64).read_to_end(&mut self.block);
                if self.block.len() < BLOCK_SIZE {
                    self.state = State::AwaitingContent;
                    self.block.truncate(self.content_len());
                }
                self.advance();
            }
            State::AwaitingContent => match self.search.start_of(&self.file)? {
                None => {
                    let news = self.truncated.take_if(|truncated| truncated.elapsed() > SOON);
                    return Ok(Some(if news.is_some() { Pause::Truncated } else { Pause::Idle }));
                }
                // The writer has kept its place, and nothing is missing.
                Some(start) if start == self.offset => {
                    (self.state, self.witness) = (State::Reading, Vec::new());
                    return Ok(self.truncated.take().map(|_| Pause::Truncated));
                }
                Some(start) => {
                    return Ok(Some(Pause::Restarted { start, is_news: self.truncated.take().is_some() }));
                }
            },
            State::Ended => {}
        }
        Ok(None)
    }

    fn read_file(&mut self) -> io::Result<Option<Pause>> {
        let now = SystemTime::now();
        self.block.resize(BLOCK_SIZE, 0);
        let len = read_at(&self.file, self.offset, &mut self.block)?.len();
        self.block.truncate(len);
        // Asked after the read, so that bytes from after a truncation are never let through.
        if self.is_truncated()? {
            self.block.clear();
            let copy = rest_of_copy(&self.path, self.seen_whole, self.offset, &self.witness);
            self.state = copy.map_or(State::AwaitingContent, State::Salvaging);
            self.truncated = Some(Instant::now());
            return Ok(None);
        }
        // A file that was never read to its end may have been written long ago.
        self.seen_whole = self.file.metadata()?.modified().map_or(now, |modified| modified.min(now));
        let written = self.written.saturating_sub(self.offset).min(len as u64) as usize;
        self.block.truncate(self.content_len().max(written));
        if self.block.is_empty() && len > 0 {
            let Some(content) = self.search.content_from(&self.file, self.offset)? else {
                return Ok(Some(Pause::Idle));
            };
            self.written = content;
            return Ok(Some(Pause::Busy));
        }
        self.advance();
        Ok(self.block.is_empty().then_some(Pause::Idle))
    }

    /// The length of the block without the zeros at its end, which may yet be overwritten.
    fn content_len(&self) -> usize {
        let content = zeros::trim_end(&self.block);
        let zeros = self.block.len() - content.len();
        let ends_data = if self.is_compressed { zeros <= TRAILER_SIZE } else { self.block.ends_with(b">\0") };
        if zeros == 0 || (ends_data && self.block.len() < BLOCK_SIZE) {
            return self.block.len();
        }
        let recent = [&self.witness, &content[content.len().saturating_sub(WITNESS_SIZE)..]].concat();
        let end =
            (self.offset + content.len() as u64).next_multiple_of(zeros::unit_len(&recent).unwrap_or(1));
        self.block.len().min((end - self.offset) as usize)
    }

    fn is_truncated(&self) -> io::Result<bool> {
        let mut found = [0; WITNESS_SIZE];
        let len = self.witness.len();
        Ok(read_at(&self.file, self.offset - len as u64, &mut found[..len])? != self.witness)
    }

    fn advance(&mut self) {
        self.offset += self.block.len() as u64;
        self.witness.extend_from_slice(&self.block[self.block.len().saturating_sub(WITNESS_SIZE)..]);
        self.witness.drain(..self.witness.len().saturating_sub(WITNESS_SIZE));
        if !self.block.is_empty() {
            self.grew = Instant::now();
        }
    }
}

impl Read for Tail {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.given == self.block.len() && !matches!(self.state, State::Ended) {
            self.block.clear();
            self.given = 0;
            let is_over = self.turn_began.get_or_insert_with(Instant::now).elapsed() > TURN;
            if let Some(pause) = if is_over { Some(Pause::Busy) } else { self.fill()? } {
                (self.pause, self.turn_began) = (pause, None);
                return Err(ErrorKind::WouldBlock.into());
            }
        }
        let len = (&self.block[self.given..]).read(buffer)?;
        self.given += len;
        Ok(len)
    }
}
