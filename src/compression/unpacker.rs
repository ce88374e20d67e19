//! Peeling the layers off a source, down to each document in it.

use std::fmt;
use std::io::{self, ErrorKind, Read};
use std::mem;

use super::content;
use super::format::{Format, Sign, bad_data};
use super::lookahead::{Buffer, Lookahead};
use super::streams::{Junk, Streams};
use super::zip::Archive;
use crate::error::is_passing;

const MOST_LAYERS: usize = 8;
const READ_SIZE: usize = 64 << 10;

enum Wrapping {
    Streams(Streams),
    Zip(Box<Archive>),
}

struct Layer {
    wrapping: Wrapping,
    /// Bytes of the layer around it, or of the source.
    input: Buffer,
}

/// What the innermost of `layers` gives.
struct Peeled<'a> {
    source: &'a mut dyn Read,
    layers: &'a mut [Layer],
    junk: &'a mut Junk,
}

impl Peeled<'_> {
    /// Runs `step` on the innermost layer and its input.
    fn on_innermost<T>(
        &mut self,
        step: impl FnOnce(&mut Wrapping, &mut Lookahead<'_>, &mut Junk) -> T,
    ) -> Option<T> {
        let (layer, layers) = self.layers.split_last_mut()?;
        let mut own = Junk { skipped: 0, ..*self.junk };
        let source = &mut Peeled { source: self.source, layers, junk: self.junk };
        let result = step(&mut layer.wrapping, &mut Lookahead { buffer: &mut layer.input, source }, &mut own);
        self.junk.skipped += own.skipped;
        Some(result)
    }
}

impl Read for Peeled<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let read = self.on_innermost(|wrapping, input, junk| match wrapping {
            Wrapping::Streams(streams) => streams.read(input, junk, out),
            Wrapping::Zip(archive) => archive.read(input, out),
        });
        read.unwrap_or_else(|| self.source.read(out))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    /// What the innermost layer gives may be wrapped again.
    Peeling,
    Reading,
    Leaving,
    Ended,
}

/// Gives the documents in a source: the source itself, what it decompresses to, or the members of a
/// zip archive in turn. Go to each with [`next_entry`](Self::next_entry), and then [`Read`] it.
///
/// It never seeks and writes nothing to disk, so a pipe will do. Streams that follow each other are
/// one document, and what is compressed again is unwrapped again, to a depth of 8. A decoder keeps
/// at most 2 GiB of history, and takes that only as the data needs it.
///
/// An error of the kind [`InvalidData`](ErrorKind::InvalidData) blames the bytes: they are cut,
/// damaged or past a limit. What was decoded before it has been given. After `WouldBlock` or
/// `TimedOut` from the source, make the same call again.
///
/// ```
/// use saxifrage::compression::Unpacker;
/// use saxifrage::{Reader, Selector};
///
/// let file = &b"\x28\xB5\x2F\xFD\x20\x09\x49\0\0<r>42</r>"[..];
/// let (mut unpacker, mut found) = (Unpacker::new(file), Vec::new());
/// while let Some(entry) = unpacker.next_entry()? {
///     if entry.is_xml() {
///         let mut reader = Reader::new(&mut unpacker);
///         while reader.next_element(&Selector::name("r"))?.is_some() {
///             found.push(reader.read_text()?.to_owned());
///         }
///     }
/// }
/// assert_eq!(found, ["42"]);
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Unpacker<R> {
    source: R,
    /// The outermost first.
    layers: Vec<Layer>,
    /// The first bytes of the current entry.
    head: Buffer,
    junk: Junk,
    state: State,
    /// Whether an entry was XML, or an error has told why none is.
    has_answered: bool,
}

impl<R: Read> Unpacker<R> {
    /// An unpacker that has read nothing yet. The source needs no `BufReader`.
    pub fn new(source: R) -> Self {
        let (layers, head, junk) = Default::default();
        Self { source, layers, head, junk, state: State::Peeling, has_answered: false }
    }

    /// Goes to the next entry, past what is left of the one before. `None` is the source's end.
    ///
    /// # Errors
    /// A fault in an archive, an archive with no XML, a format that is known and not read, or a
    /// failure of the source. Call again to go on with what can still be read.
    pub fn next_entry(&mut self) -> io::Result<Option<Entry>> {
        let found = self.find_entry();
        self.has_answered |= match &found {
            Ok(entry) => entry.as_ref().is_some_and(Entry::is_xml),
            Err(error) => !is_passing(error),
        };
        if matches!(found, Ok(None)) && !mem::replace(&mut self.has_answered, true) {
            return Err(bad_data("the zip archive holds no XML"));
        }
        found
    }

    fn find_entry(&mut self) -> io::Result<Option<Entry>> {
        loop {
            match self.state {
                State::Peeling => {
                    if let Some(entry) = self.peel()? {
                        self.state = State::Reading;
                        return Ok(Some(entry));
                    }
                }
                State::Reading => self.state = State::Leaving,
                State::Leaving => self.leave()?,
                State::Ended => return Ok(None),
            }
        }
    }

    /// Adds a layer, or finds that there is no more to take off.
    fn peel(&mut self) -> io::Result<Option<Entry>> {
        let name = self.member_name();
        let refusal = match self.with_head(|head| head.sign())? {
            Sign::Of(Format::Unread(advice)) => advice.to_owned(),
            Sign::Of(_) if self.layers.len() == MOST_LAYERS => {
                format!("the data is wrapped past the limit of {MOST_LAYERS} layers")
            }
            Sign::Of(format) => {
                let wrapping = match format {
                    Format::Compressed(compression) => Wrapping::Streams(Streams::new(compression)),
                    _ => Wrapping::Zip(Box::default()),
                };
                self.state = if format == Format::Zip { State::Leaving } else { State::Peeling };
                self.layers.push(Layer { wrapping, input: mem::take(&mut self.head).with_room(READ_SIZE) });
                return Ok(None);
            }
            Sign::StartOf(_) | Sign::Plain => {
                let is_xml = match &name {
                    Some(name) => self.with_head(|head| is_to_be_read(name, head))?,
                    None => true,
                };
                return Ok(Some(Entry { name, is_xml, is_compressed: !self.layers.is_empty() }));
            }
        };
        self.state = State::Leaving;
        Err(bad_data(name.map(|name| name + ": ").unwrap_or_default() + &refusal))
    }

    /// Goes to the next member of the innermost layer, or takes that layer away.
    fn leave(&mut self) -> io::Result<()> {
        let name = self.member_name();
        // A failure that was read ahead, and that the caller never reached, may have ended an archive.
        if let (Some(error), Some(name)) = (mem::take(&mut self.head).into_untold_failure(), name) {
            return Err(io::Error::new(error.kind(), format!("{name}: {error}")));
        }
        let mut peeled = Peeled { source: &mut self.source, layers: &mut self.layers, junk: &mut self.junk };
        let advanced = peeled.on_innermost(|wrapping, input, junk| match wrapping {
            Wrapping::Zip(archive) => archive.advance(input, junk),
            Wrapping::Streams(_) => Ok(false),
        });
        match advanced.transpose()? {
            Some(true) => self.state = State::Peeling,
            Some(false) => self.head = self.layers.pop().map(|layer| layer.input).unwrap_or_default(),
            None => self.state = State::Ended,
        }
        Ok(())
    }

    fn with_head<T>(&mut self, step: impl FnOnce(&mut Lookahead<'_>) -> T) -> T {
        let source = &mut Peeled { source: &mut self.source, layers: &mut self.layers, junk: &mut self.junk };
        step(&mut Lookahead { buffer: &mut self.head, source })
    }

    fn member_name(&self) -> Option<String> {
        let names = self.layers.iter().filter_map(|layer| match &layer.wrapping {
            Wrapping::Zip(archive) => archive.member_name(),
            Wrapping::Streams(_) => None,
        });
        Some(names.collect::<Vec<_>>()).filter(|names| !names.is_empty()).map(|names| names.join("/"))
    }
}

/// A member of which nothing can be read may be anything, so reading it is left to tell why.
fn is_to_be_read(name: &str, head: &mut Lookahead<'_>) -> io::Result<bool> {
    let sample = head.peek(content::SAMPLE_SIZE)?;
    Ok(content::may_be_xml(name, sample) || (sample.is_empty() && head.buffer.has_failed()))
}

impl<R> Unpacker<R> {
    /// Passes over junk after a compressed stream or an archive, which is otherwise an error.
    /// Further streams in it are still found, and uncompressed XML after a stream is read.
    /// Zeros and white space are padding, and need no leniency.
    #[must_use]
    pub fn lenient(mut self, on: bool) -> Self {
        self.junk.is_allowed = on;
        self
    }

    /// The bytes of junk that have been passed over so far.
    pub fn skipped_junk(&self) -> u64 {
        self.junk.skipped
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.source
    }

    /// The source. Bytes that you read from it are lost to the unpacker.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source
    }

    /// The source. What was read from it but not yet given is lost.
    pub fn into_inner(self) -> R {
        self.source
    }
}

/// The bytes of the current entry. It is an error to read where there is none.
impl<R: Read> Read for Unpacker<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.state != State::Reading {
            return Err(io::Error::new(
                ErrorKind::InvalidInput,
                "there is no entry to read; call `next_entry`",
            ));
        }
        self.with_head(|head| head.read(out))
    }
}

impl<R> fmt::Debug for Unpacker<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Unpacker").field("layers", &self.layers.len()).finish_non_exhaustive()
    }
}

/// What an [`Unpacker`] has come to: a member of a zip archive, or all that the source holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    name: Option<String>,
    is_xml: bool,
    is_compressed: bool,
}

impl Entry {
    /// A member's path in its archive, after the paths of any archives around it:
    /// `2025.zip/may/report.xml`. The archive chose it, so do not trust it as a file's name.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// False for a member that by its name and first bytes is plainly something else. Tell your
    /// user that you passed it over.
    pub fn is_xml(&self) -> bool {
        self.is_xml
    }

    /// False if the entry's bytes are the source's own, so that their offsets are too.
    pub fn is_compressed(&self) -> bool {
        self.is_compressed
    }
}
