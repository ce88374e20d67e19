//! Compressed streams one after another, and the padding or junk that may follow each.

use std::io::{self, Read};

use super::codec::Codec;
use super::content;
use super::format::{self, Compression, Format, Sign, bad_data};
use super::lookahead::Lookahead;
use super::remains::Remains;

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
    remains: Remains,
    /// The bytes of junk that were a stream. That is told once all else has been read.
    lost: u64,
}

impl Streams {
    pub(super) fn new(compression: Compression) -> Self {
        Self { compression, state: State::Between, remains: Remains::default(), lost: 0 }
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
                _ if input.peek(1)?.is_empty() => return self.end(input).map(|()| 0),
                State::Plain => match len_before(input, out.len(), begins_stream)? {
                    0 if !out.is_empty() => self.state = State::Between,
                    len => {
                        return input.read(&mut out[..len]).inspect(|&len| self.remains.extend(&out[..len]));
                    }
                },
                State::Between => self.look_between(input, junk.is_allowed)?,
                State::InJunk => match len_before(input, usize::MAX, ends_junk)? {
                    0 => {
                        self.remains.judge();
                        self.state = State::Between;
                    }
                    len => {
                        self.remains.skip(&input.held()[..len]);
                        input.consume(len);
                        junk.skipped += len as u64;
                    }
                },
            }
        }
    }

    fn look_between(&mut self, input: &mut Lookahead<'_>, allows_junk: bool) -> io::Result<()> {
        let padding = content::padding_len(input.held());
        if padding > 0 {
            if !self.remains.is_empty() {
                self.remains.extend(&input.held()[..padding]);
            }
            input.consume(padding);
            return Ok(());
        }
        let noun = self.compression.noun();
        match input.sign()? {
            Sign::Of(Format::Compressed(next)) => {
                self.end_junk();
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
            _ if is_appended_xml(input)? => self.state = State::Plain,
            _ => self.state = State::InJunk,
        }
        Ok(())
    }

    fn end_junk(&mut self) {
        self.lost += std::mem::take(&mut self.remains).judge();
    }

    fn end(&mut self, input: &mut Lookahead<'_>) -> io::Result<()> {
        input.check_end()?;
        self.end_junk();
        match self.lost {
            0 => Ok(()),
            lost => {
                Err(bad_data(format_args!("{lost} bytes of a stream whose start is damaged were left out")))
            }
        }
    }
}

/// Junk must hide neither a stream nor a line of XML that comes after it.
fn ends_junk(rest: &[u8]) -> Option<bool> {
    match rest {
        [b'\n'] | [b'\n', b'<'] => None,
        [b'\n', b'<', first, ..] => Some(first.is_ascii_alphabetic() || *first == b'?'),
        _ => begins_stream(rest),
    }
}

/// How many bytes are sure to come before the first place that `stops`, which answers `None` for too few
/// bytes. It is 0 only at such a place, and it waits for no byte that it does not need.
fn len_before(input: &mut Lookahead<'_>, most: usize, stops: fn(&[u8]) -> Option<bool>) -> io::Result<usize> {
    while stops(input.held()).is_none() && input.fill()? {}
    let (held, end) = (input.held(), input.held().len().min(most));
    if stops(held) == Some(true) {
        return Ok(0);
    }
    Ok((1..end).find(|&at| stops(&held[at..]) != Some(false)).unwrap_or(end))
}

/// Whether text follows that has a tag before any further stream, or is too long to tell.
fn is_appended_xml(input: &mut Lookahead<'_>) -> io::Result<bool> {
    for at in 0..content::SAMPLE_SIZE {
        while begins_stream(&input.held()[at..]).is_none() && input.fill()? {}
        let rest = &input.held()[at..];
        match rest.first().copied() {
            _ if begins_stream(rest) == Some(true) => return Ok(false),
            Some(b'<') if input.peek(at + 2)?.get(at + 1).is_some_and(|&next| next != b'!') => {
                return Ok(true);
            }
            Some(byte) if byte == 0 || !content::is_binary(byte) => {}
            _ => return Ok(false),
        }
    }
    Ok(true)
}

/// Whether a stream or an archive begins here, by more bytes than turn up by chance. `None` if they are too few.
pub(super) fn begins_stream(bytes: &[u8]) -> Option<bool> {
    if !matches!(bytes.first()?, 0x1F | b'B' | 0xFD | 0x28 | 0x50..=0x5F) {
        return Some(false);
    }
    Some(match format::sign(bytes) {
        // The method, and flags that leave three bits clear.
        Sign::Of(Format::Compressed(Compression::Gzip)) => matches!(bytes.get(2..4)?, [8, 0..0x20]),
        // The mark of a block, or of the end.
        Sign::Of(Format::Compressed(Compression::Bzip2)) => matches!(bytes.get(4..8)?, b"1AY&" | b"\x17rE8"),
        Sign::Of(format) => !matches!(format, Format::Unread(_)),
        Sign::StartOf(_) => return None,
        Sign::Plain => false,
    })
}
