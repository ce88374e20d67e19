//! Compressed streams one after another, and the padding or junk that may follow each.

use std::io::{self, Read};

use super::codec::Codec;
use super::content;
use super::format::{self, Compression, Format, LONGEST_MAGIC, Sign, bad_data};
use super::lookahead::Lookahead;

/// What becomes of bytes after a stream that are neither padding nor another stream.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Junk {
    pub is_allowed: bool,
    pub skipped: u64,
}

enum State {
    Decoding(Codec),
    /// The fault comes after the bytes that were decoded before it.
    Failed(io::Error),
    Between,
    InJunk,
    /// Uncompressed XML follows, which is data and no junk.
    Plain,
}

pub(super) struct Streams {
    /// Of the current stream, or of the last.
    compression: Compression,
    state: State,
}

impl Streams {
    pub(super) fn new(compression: Compression) -> Self {
        Self { compression, state: State::Between }
    }

    pub(super) fn read(
        &mut self,
        input: &mut Lookahead<'_>,
        junk: &mut Junk,
        out: &mut [u8],
    ) -> io::Result<usize> {
        loop {
            let noun = self.compression.noun();
            match &mut self.state {
                State::Decoding(codec) => {
                    let step = codec.run(input.held(), false, out);
                    input.consume(step.read);
                    match step.outcome {
                        Ok(true) => self.state = State::Between,
                        Ok(false) if step.read + step.written == 0 && !input.fill()? => {
                            return Err(input.cut(noun));
                        }
                        Ok(false) => {}
                        Err(fault) => self.state = State::Failed(fault.in_data(noun)),
                    }
                    if step.written > 0 {
                        return Ok(step.written);
                    }
                }
                State::Failed(error) => return Err(io::Error::new(error.kind(), error.to_string())),
                State::Plain => return input.read(out),
                State::Between | State::InJunk if input.peek(1)?.is_empty() => {
                    return input.check_end().map(|()| 0);
                }
                State::Between => self.look_between(input, junk.is_allowed)?,
                State::InJunk => self.skip_junk(input, junk)?,
            }
        }
    }

    fn look_between(&mut self, input: &mut Lookahead<'_>, allows_junk: bool) -> io::Result<()> {
        let padding = content::padding_len(input.held());
        if padding > 0 {
            input.consume(padding);
            return Ok(());
        }
        let noun = self.compression.noun();
        match input.sign()? {
            Sign::Of(Format::Compressed(next)) => {
                (self.compression, self.state) = (next, State::Decoding(Codec::new(next)?));
            }
            Sign::StartOf(Format::Compressed(next)) if next == self.compression => {
                return Err(input.cut(noun));
            }
            Sign::Of(_) => return Err(bad_data(format_args!("an archive of another kind follows {noun}"))),
            _ if !allows_junk => {
                return Err(bad_data(format_args!(
                    "junk follows {noun}; to pass over it, turn on `lenient`"
                )));
            }
            _ if is_appended_xml(input.peek(content::SAMPLE_SIZE)?) => self.state = State::Plain,
            _ => self.state = State::InJunk,
        }
        Ok(())
    }

    /// Junk must not hide a stream that comes after it.
    fn skip_junk(&mut self, input: &mut Lookahead<'_>, junk: &mut Junk) -> io::Result<()> {
        let held = input.peek(LONGEST_MAGIC)?;
        // The last few bytes wait for what follows them, unless nothing does.
        let sure = held.len().checked_sub(LONGEST_MAGIC).map_or(held.len(), |len| len + 1);
        let found = (0..sure).find(|&at| begins_stream(&held[at..]));
        input.consume(found.unwrap_or(sure));
        junk.skipped += found.unwrap_or(sure) as u64;
        if found.is_some() {
            self.state = State::Between;
        }
        Ok(())
    }
}

/// A stream may hold its data as it is, so only what comes before the next one counts.
fn is_appended_xml(held: &[u8]) -> bool {
    let sample = &held[..held.len().min(content::SAMPLE_SIZE)];
    let end = (0..sample.len()).find(|&at| begins_stream(&sample[at..]));
    content::has_elements(&sample[..end.unwrap_or(sample.len())])
}

fn begins_stream(bytes: &[u8]) -> bool {
    match format::sign(bytes) {
        // Two bytes would turn up by chance; the next is the method, and the flags leave three bits clear.
        Sign::Of(Format::Compressed(Compression::Gzip)) => matches!(bytes[2..], [8, 0..0x20, ..]),
        Sign::Of(format) => !matches!(format, Format::Unread(_)),
        _ => false,
    }
}
