//! The records of any [`Read`].

use std::fmt;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::RangeBounds;

use super::cut::Cut;
use super::engine::Engine;
use super::methods::{progress_methods, reading_methods, setting_methods};
use super::range::{Span, bounds_of};
use super::scanner::Turn;
use super::view::{Found, Record};
use crate::error::{ErrorKind, Result};
use crate::options::Options;
use crate::pull::Chunk;
use crate::selector::Selector;

/// Reads the elements that a [`Selector`] picks, each as a whole [`Record`].
///
/// A slice is a `Read` too. Under [`lenient`](Options::lenient) or [`recover`](Options::recover), a
/// damaged record costs only itself, and none is left out without an error: see [`Error::skipped`](crate::Error::skipped).
///
/// ```
/// use saxifrage::{FieldPath, Records};
///
/// let file = &b"<feed><item><id>1</id></item><item><id>2</id></item></feed>"[..];
/// let (mut records, id, mut ids) = (Records::new(file, "item".parse()?), "id".parse::<FieldPath>()?, Vec::new());
/// while let Some(record) = records.next_record()? {
///     ids.extend(record.get(&id).map(String::from));
/// }
/// assert_eq!(ids, ["1", "2"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Records<R> {
    pub(super) engine: Engine,
    chunk: Chunk,
    source: R,
    span: Option<Box<Span<R>>>,
}

impl<R: Read> Records<R> {
    /// A reader with the default options. Of records inside records, it takes the outermost.
    pub fn new(source: R, selector: Selector) -> Self {
        Self::with_options(source, selector, Options::new())
    }

    /// A reader with these options. Under [`Options::recover`], the records are those of `selector`.
    pub fn with_options(source: R, selector: Selector, options: Options) -> Self {
        Self { engine: Engine::new(selector, &options), chunk: Chunk::new(), source, span: None }
    }

    /// Gives only the records whose start tag begins in these bytes, and what is found from the first
    /// of them to the first past them. Call it before the first record is read.
    ///
    /// All that comes before is read and passed over, so it is always exact, and needs no `Seek`.
    /// [`in_range`](Self::in_range) and [`from_cut`](Self::from_cut) go straight there.
    pub fn set_range(&mut self, range: impl RangeBounds<u64>) {
        self.span = Some(Span::in_sequence(&mut self.engine, bounds_of(&range)));
    }

    /// Reads all the input, and gives the cuts that divide it into parts of about `size` bytes, for
    /// [`from_cut`](Self::from_cut). The first is at its start.
    ///
    /// A cut holds what `..` paths need, so name the paths with [`set_fields`](Self::set_fields) first.
    /// An input that is validated, or in an encoding with state, stays in one part.
    ///
    /// ```
    /// use std::io::Cursor;
    /// use saxifrage::{Options, Records, Selector};
    ///
    /// let (file, row) = ("<t><row>1</row><row>2</row><row>3</row></t>", Selector::name("row"));
    /// let cuts = Records::new(file.as_bytes(), row.clone()).plan_cuts(20)?;
    /// let mut last = Records::from_cut(Cursor::new(file), row, Options::new(), &cuts[1], None);
    /// assert_eq!((cuts.len(), last.next_record()?.unwrap().text().as_ref()), (2, "3"));
    /// # Ok::<(), saxifrage::Error>(())
    /// ```
    ///
    /// # Errors
    /// A failure of the source. A fault in the document is left to the part that it lies in.
    pub fn plan_cuts(mut self, size: u64) -> Result<Vec<Cut>> {
        let mut cuts = vec![Cut::first()];
        (self.span, self.engine.scanner.until) = (None, size.max(1));
        loop {
            match self.next_turn(false) {
                Ok(Turn::Cut) => {
                    let cut = self.engine.cut();
                    if !self.engine.can_be_entered(&cut) {
                        return Ok(cuts);
                    }
                    self.engine.scanner.until = cut.offset().saturating_add(size.max(1));
                    cuts.push(cut);
                }
                Ok(Turn::Done) => return Ok(cuts),
                Err(error) if error.kind() == ErrorKind::Io => return Err(error),
                _ => {}
            }
        }
    }

    #[inline(always)]
    fn step(&mut self, all: bool) -> Result<Turn> {
        match &mut self.span {
            None => self.engine.next(all),
            Some(span) => span.next(&mut self.engine, &mut self.source, all),
        }
    }

    /// A reader for the next file of a log that has been rotated or truncated under `earlier`.
    ///
    /// It picks the same records, under [`fragments`](Options::fragments). Unless `source` begins with an
    /// XML declaration, a DOCTYPE or the root's start tag, its writer is taken to go on with the same
    /// document: the encoding, the DTD, the ancestors and their namespaces are kept. Under
    /// [`validate`](Options::validate) only the encoding is. Positions count from the start of `source`.
    ///
    /// Call it before `earlier` meets the end of its input, which closes the ancestors.
    ///
    /// ```
    /// use saxifrage::{Options, Records};
    ///
    /// let old = &b"<?xml version='1.0' encoding='latin1'?><log><e>one</e>"[..];
    /// let mut earlier = Records::new(old, "/log/e".parse()?);
    /// assert_eq!(earlier.next_record()?.unwrap().text(), "one");
    /// let mut later = Records::continuing(&b"<e>caf\xE9</e></log>"[..], &earlier, Options::new());
    /// assert_eq!(later.next_record()?.unwrap().text(), "café");
    /// assert!(later.next_record()?.is_none());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn continuing<S>(source: R, earlier: &Records<S>, options: Options) -> Self {
        Self {
            engine: Engine::after(&earlier.engine, &options.fragments(true)),
            chunk: Chunk::new(),
            source,
            span: None,
        }
    }

    /// An iterator of [`next_value`](Self::next_value).
    #[cfg(feature = "serde")]
    pub fn into_values<T: serde::de::DeserializeOwned>(self) -> Values<R, T> {
        Values { records: self, value: std::marker::PhantomData }
    }

    reading_methods!();
    setting_methods!();
    progress_methods!();
}

impl<R: Read + Seek> Records<R> {
    /// A reader of the records whose start tag begins in these bytes of `source`, which stands at its start.
    ///
    /// It guesses where its first record is, and checks the guess that the range after it will make.
    /// So ranges that tile the input give each record once, or one of them ends with an error of the
    /// kind [`Range`](ErrorKind::Range). [`plan_cuts`](Self::plan_cuts) is the cure for that.
    ///
    /// Every range takes its ancestors to be those of the first record. Unless [`set_fields`](Self::set_fields)
    /// shows that no path needs them, their attributes and content have to be the same too. An input
    /// that is validated, or in an encoding with state, belongs whole to the range that begins at 0.
    ///
    /// ```
    /// use std::io::Cursor;
    /// use saxifrage::{Options, Records};
    ///
    /// let file = Cursor::new("<t><row>1</row><row>2</row><!-- <row/> --><row>3</row></t>");
    /// let mut records = Records::in_range(file, "row".parse()?, Options::new(), 20..);
    /// let row = records.next_record()?.unwrap();
    /// assert_eq!((row.text().as_ref(), row.byte_range()), ("3", 42..54));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn in_range(source: R, selector: Selector, options: Options, range: impl RangeBounds<u64>) -> Self {
        let mut records = Self::with_options(source, selector, options.clone());
        records.span = Some(Span::guessed(&mut records.engine, bounds_of(&range), options, seek));
        records
    }

    /// A reader of the records from `cut` to the offset of the next, or to the end. The selector, options
    /// and fields have to be those that it was [planned](Self::plan_cuts) with.
    pub fn from_cut(source: R, selector: Selector, options: Options, cut: &Cut, end: Option<u64>) -> Self {
        let mut records = Self::with_options(source, selector, options.clone());
        records.span = Some(Span::planned(&mut records.engine, cut, end.unwrap_or(u64::MAX), options, seek));
        records
    }
}

fn seek<R: Seek>(source: &mut R, offset: u64) -> io::Result<()> {
    source.seek(SeekFrom::Start(offset)).map(drop)
}

impl<R> fmt::Debug for Records<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Records").finish_non_exhaustive()
    }
}

/// The records of a stream as values of `T`. It goes on after an error that costs only one record.
///
/// ```
/// let xml = "<counts><n>1</n><n>many</n><n>3</n></counts>";
/// let counts = saxifrage::Records::new(xml.as_bytes(), "n".parse()?).into_values::<u8>();
/// assert_eq!(counts.map(Result::ok).collect::<Vec<_>>(), [Some(1), None, Some(3)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[cfg(feature = "serde")]
pub struct Values<R, T> {
    records: Records<R>,
    value: std::marker::PhantomData<fn() -> T>,
}

#[cfg(feature = "serde")]
impl<R: Read, T: serde::de::DeserializeOwned> Iterator for Values<R, T> {
    type Item = Result<T>;

    #[inline]
    fn next(&mut self) -> Option<Result<T>> {
        self.records.next_value().transpose()
    }
}

#[cfg(feature = "serde")]
impl<R, T> fmt::Debug for Values<R, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Values").finish_non_exhaustive()
    }
}
