//! The decompressors behind one interface, from slice to slice.

use std::io;

use lzma_rust2::{Action, LzmaStream, StreamResult, XzStream};
use zstd::stream::raw::{DParameter, InBuffer, Operation, OutBuffer};

use super::format::{Compression, bad_data};

/// The most history that a decoder keeps is 2 GiB, which `zstd --long=31` needs. `xz` stops at 1.5.
const WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };

/// The window, and room for the decoder's tables.
const LZMA_MEMORY_KIB: u32 = (1 << (WINDOW_LOG - 10)) + (8 << 10);

/// The decoder of one stream.
pub(super) enum Codec {
    Stored,
    Deflate(Box<flate2::Decompress>),
    Deflate64(Box<deflate64::InflaterManaged>),
    Bzip2(bzip2::Decompress),
    Lzma(Box<LzmaStream>),
    Xz(Box<XzStream>),
    Zstd(Zstd),
}

pub(super) struct Zstd {
    decoder: zstd::stream::raw::Decoder<'static>,
    /// The number of bytes that it wants next.
    wanted: usize,
    /// The last call filled the output, so that more may be waiting.
    may_have_more: bool,
}

pub(super) enum Fault {
    Damaged(String),
    /// It is sound, and uses what the decoder lacks.
    Unsupported,
    /// It asks for more than the limit.
    TooMuchMemory,
    /// The system does not give what it asks for.
    OutOfMemory,
}

impl Fault {
    pub(super) fn in_data(&self, noun: &str) -> io::Error {
        match self {
            Self::Damaged(how) => bad_data(format_args!("{noun} is damaged: {how}")),
            Self::Unsupported => bad_data(format_args!(
                "{noun} has filters that are not read; pipe it in through its own tool"
            )),
            Self::TooMuchMemory => bad_data(format_args!(
                "{noun} needs a window past the limit of {} GiB; pipe it in through its own tool",
                1 << (WINDOW_LOG - 30)
            )),
            Self::OutOfMemory => io::Error::new(
                io::ErrorKind::OutOfMemory,
                format!("{noun} needs more memory than the system gives"),
            ),
        }
    }
}

/// What one call did. The bytes written count even where a fault follows them.
pub(super) struct Step {
    pub read: usize,
    pub written: usize,
    /// Whether the stream is complete.
    pub outcome: Result<bool, Fault>,
}

impl Codec {
    pub(super) fn new(compression: Compression) -> io::Result<Self> {
        Ok(match compression {
            Compression::Gzip => Self::Deflate(Box::new(flate2::Decompress::new_gzip(15))),
            Compression::Bzip2 => Self::Bzip2(bzip2::Decompress::new(false)),
            Compression::Xz => Self::Xz(Box::new(XzStream::new_mem_limit(false, LZMA_MEMORY_KIB))),
            Compression::Zstd => {
                let mut decoder = zstd::stream::raw::Decoder::new()?;
                decoder.set_parameter(DParameter::WindowLogMax(WINDOW_LOG))?;
                Self::Zstd(Zstd { decoder, wanted: 1, may_have_more: false })
            }
        })
    }

    pub(super) fn deflate() -> Self {
        Self::Deflate(Box::new(flate2::Decompress::new(false)))
    }

    pub(super) fn deflate64() -> Self {
        Self::Deflate64(Box::new(deflate64::InflaterManaged::new()))
    }

    /// For raw LZMA data of this size, or else with an end marker.
    pub(super) fn lzma(properties: u8, window: u32, size: Option<u64>) -> Result<Self, Fault> {
        if window > 1 << WINDOW_LOG {
            return Err(Fault::TooMuchMemory);
        }
        let stream = LzmaStream::new_with_props(size.unwrap_or(u64::MAX), properties, window, None);
        stream.map(|stream| Self::Lzma(Box::new(stream))).map_err(damaged)
    }

    /// Decodes some of `input`, which is all that is left if `last`. Nothing read and nothing
    /// written means that it needs more.
    pub(super) fn run(&mut self, input: &[u8], last: bool, out: &mut [u8]) -> Step {
        let action = if last { Action::Finish } else { Action::Run };
        let before = self.totals();
        let outcome = match self {
            Self::Stored => {
                let len = input.len().min(out.len());
                out[..len].copy_from_slice(&input[..len]);
                return Step { read: len, written: len, outcome: Ok(last && len == input.len()) };
            }
            Self::Deflate64(decoder) => {
                let done = decoder.inflate(input, out);
                let outcome =
                    if done.data_error { Err(damaged("invalid data")) } else { Ok(decoder.finished()) };
                return Step { read: done.bytes_consumed, written: done.bytes_written, outcome };
            }
            Self::Zstd(zstd) => return run_zstd(zstd, input, out),
            Self::Deflate(decoder) => (decoder.decompress(input, out, flate2::FlushDecompress::None))
                .map(|status| status == flate2::Status::StreamEnd)
                .map_err(|error| damaged(error.message().unwrap_or("invalid data"))),
            Self::Bzip2(decoder) => match decoder.decompress(input, out) {
                Ok(bzip2::Status::MemNeeded) => Err(Fault::OutOfMemory),
                Ok(status) => Ok(status == bzip2::Status::StreamEnd),
                Err(_) => Err(damaged("invalid data")),
            },
            Self::Lzma(decoder) => lzma_outcome(decoder.process(input, out, action)),
            // Told to finish, it would decode the zeros that it pads a cut chunk with.
            Self::Xz(decoder) => lzma_outcome(decoder.process(input, out, Action::Run)),
        };
        let after = self.totals();
        Step { read: (after.0 - before.0) as usize, written: (after.1 - before.1) as usize, outcome }
    }

    /// The bytes read and written so far, for the decoders that tell no more of a call that fails.
    fn totals(&self) -> (u64, u64) {
        match self {
            Self::Deflate(decoder) => (decoder.total_in(), decoder.total_out()),
            Self::Bzip2(decoder) => (decoder.total_in(), decoder.total_out()),
            Self::Lzma(decoder) => (decoder.total_in(), decoder.total_out()),
            Self::Xz(decoder) => (decoder.total_in(), decoder.total_out()),
            Self::Stored | Self::Deflate64(_) | Self::Zstd(..) => (0, 0),
        }
    }
}

fn damaged(how: impl ToString) -> Fault {
    Fault::Damaged(how.to_string())
}

fn lzma_outcome(result: io::Result<StreamResult>) -> Result<bool, Fault> {
    match result {
        Ok(result) => Ok(result.status == lzma_rust2::Status::StreamEnd),
        Err(error) if error.to_string().contains("mem_limit_kb") => Err(Fault::TooMuchMemory),
        Err(error) if error.kind() == io::ErrorKind::OutOfMemory => Err(Fault::OutOfMemory),
        Err(error) if error.to_string().contains("multiple non-LZMA2 filters") => Err(Fault::Unsupported),
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(false),
        Err(error) => Err(damaged(error)),
    }
}

/// A call that fails does not tell what it wrote, so each call decodes at most one block, and only
/// once the block before is all out. It fails after 16 calls that do nothing, so none is made in vain.
fn run_zstd(Zstd { decoder, wanted, may_have_more }: &mut Zstd, input: &[u8], out: &mut [u8]) -> Step {
    let mut out = OutBuffer::around(out);
    let mut input = InBuffer::around(&input[..input.len().min(*wanted)]);
    let flushed =
        if *may_have_more { decoder.run(&mut InBuffer::around(&[]), &mut out) } else { Ok(*wanted) };
    let result = match flushed {
        Ok(_) if out.pos() == 0 && !input.src.is_empty() => decoder.run(&mut input, &mut out),
        flushed => flushed,
    };
    *may_have_more = out.pos() == out.capacity();
    let outcome = match result {
        Ok(next) => {
            *wanted = next.max(1);
            Ok(next == 0)
        }
        Err(error) if error.to_string().contains("too much memory") => Err(Fault::TooMuchMemory),
        Err(error) if error.kind() == io::ErrorKind::OutOfMemory => Err(Fault::OutOfMemory),
        Err(error) => Err(damaged(error.to_string().to_lowercase())),
    };
    Step { read: input.pos(), written: out.pos(), outcome }
}
