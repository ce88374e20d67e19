//! The data of one member of a zip archive: where it ends, and what it decodes to.

use std::io;

use super::header::{self, DESCRIPTOR_REACH, Local};
use crate::compression::codec::{Codec, Fault};
use crate::compression::format::{Compression, bad_data};
use crate::compression::lookahead::Lookahead;

const NOUN: &str = "the zip member";

/// The version and the properties that LZMA data begins with.
const LZMA_HEADER: usize = 9;

/// How far the compressed data goes.
struct Extent {
    passed: u64,
    /// Bytes ahead that are known to be data.
    ahead: u64,
    /// Once `ahead` reaches the end: the checksum, and the length of the descriptor.
    end: Option<(u32, usize)>,
}

impl Extent {
    /// The data that is held, and whether it is the last.
    fn held<'i>(&self, input: &'i Lookahead<'_>) -> (&'i [u8], bool) {
        let len = self.ahead.min(input.held().len() as u64);
        (&input.held()[..len as usize], self.end.is_some() && len == self.ahead)
    }

    fn consume(&mut self, input: &mut Lookahead<'_>, len: usize) {
        input.consume(len);
        (self.passed, self.ahead) = (self.passed + len as u64, self.ahead - len as u64);
    }

    /// Reads on, and tells whether there is more to know than before.
    fn extend(&mut self, input: &mut Lookahead<'_>) -> io::Result<bool> {
        if self.end.is_some() {
            return input.fill();
        }
        let wanted = self.ahead as usize + DESCRIPTOR_REACH + 1;
        let (held, before) = (input.peek(wanted)?, self.ahead);
        if let Some(found) =
            header::find_descriptor(held, self.passed).filter(|found| found.at as u64 >= before)
        {
            (self.ahead, self.end) = (found.at as u64, Some((found.checksum, found.len)));
            return Ok(true);
        }
        self.ahead = if held.len() >= wanted {
            held.len() - DESCRIPTOR_REACH
        } else {
            // The archive is cut, perhaps inside the descriptor.
            let tail = &held[before as usize..];
            before as usize + memchr::memmem::find(tail, header::DESCRIPTOR).unwrap_or(tail.len())
        } as u64;
        Ok(self.ahead > before)
    }
}

enum State {
    Unopened,
    Decoding(Codec),
    Decoded,
    /// The fault comes after the bytes that were decoded before it.
    Failed(Fault),
}

pub(super) struct Member {
    pub header: Local,
    extent: Extent,
    state: State,
    checksum: crc32fast::Hasher,
    /// The archive ends inside it, and that has been told.
    pub is_cut: bool,
}

impl Member {
    pub(super) fn new(header: Local) -> Self {
        let (ahead, end) = header.extent.map_or((0, None), |(len, checksum)| (len, Some((checksum, 0))));
        let extent = Extent { passed: 0, ahead, end };
        Self { header, extent, state: State::Unopened, checksum: crc32fast::Hasher::new(), is_cut: false }
    }

    pub(super) fn read(&mut self, input: &mut Lookahead<'_>, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let (data, last) = self.extent.held(input);
            match &mut self.state {
                State::Unopened => self.open(input)?,
                State::Decoding(codec) => {
                    let step = codec.run(data, last, out);
                    self.extent.consume(input, step.read);
                    self.checksum.update(&out[..step.written]);
                    match step.outcome {
                        Ok(true) => self.state = State::Decoded,
                        Ok(false) if step.read + step.written > 0 => {}
                        Ok(false) if last => self.state = State::Failed(damaged("its data ends too soon")),
                        Ok(false) => self.extend(input)?,
                        Err(fault) => self.state = State::Failed(fault),
                    }
                    if step.written > 0 {
                        return Ok(step.written);
                    }
                }
                State::Decoded => {
                    if self.pass_data(input)? == self.checksum.clone().finalize() {
                        return Ok(0);
                    }
                    self.state = State::Failed(damaged("incorrect data check"));
                }
                State::Failed(fault) => return Err(fault.in_data(NOUN)),
            }
        }
    }

    /// Goes to the next record, without decoding what is left.
    pub(super) fn skip(&mut self, input: &mut Lookahead<'_>) -> io::Result<()> {
        self.pass_data(input)?;
        input.consume(self.extent.end.map_or(0, |(_, descriptor)| descriptor));
        Ok(())
    }

    /// Goes to the end of the data, and gives the checksum that it should have.
    fn pass_data(&mut self, input: &mut Lookahead<'_>) -> io::Result<u32> {
        loop {
            let (data, last) = self.extent.held(input);
            self.extent.consume(input, data.len());
            match self.extent.end {
                Some((checksum, _)) if last => return Ok(checksum),
                _ => self.extend(input)?,
            }
        }
    }

    fn extend(&mut self, input: &mut Lookahead<'_>) -> io::Result<()> {
        self.is_cut = !self.extent.extend(input)?;
        if self.is_cut { Err(input.cut("the zip archive")) } else { Ok(()) }
    }

    fn open(&mut self, input: &mut Lookahead<'_>) -> io::Result<()> {
        let (data, last) = self.extent.held(input);
        let unread = |why: &str| Err(bad_data(format_args!("{NOUN} {why}; pipe it in through `7z e -so`")));
        self.state = State::Decoding(match self.header.method {
            _ if self.header.is_encrypted => return unread("is encrypted"),
            _ if data.is_empty() && !last => return self.extend(input),
            // An empty member need hold no stream of its method.
            _ if data.is_empty() => Codec::Stored,
            0 => Codec::Stored,
            8 => Codec::deflate(),
            9 => Codec::deflate64(),
            12 => Codec::new(Compression::Bzip2)?,
            14 if data.len() < LZMA_HEADER && !last => return self.extend(input),
            14 if data.len() < LZMA_HEADER => return Err(damaged("its data ends too soon").in_data(NOUN)),
            14 => {
                let size = (!self.header.has_end_marker).then_some(self.header.size);
                let codec = Codec::lzma(data[4], header::number(data, 5, 4) as u32, size);
                self.extent.consume(input, LZMA_HEADER);
                codec.map_err(|fault| fault.in_data(NOUN))?
            }
            93 => Codec::new(Compression::Zstd)?,
            95 => Codec::new(Compression::Xz)?,
            other => return unread(&format!("has the compression method {other}, which is not read")),
        });
        Ok(())
    }
}

fn damaged(how: &str) -> Fault {
    Fault::Damaged(how.to_owned())
}
