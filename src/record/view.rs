//! A record as it is lent, and as it is owned.

use std::borrow::Cow;
use std::fmt;
use std::ops::{ControlFlow, Deref, Range};
use std::sync::Arc;

use super::ancestors::Ancestors;
#[cfg(feature = "serde")]
use super::de;
use super::element::Element;
use super::held::Held;
use super::nodes::Nodes;
use super::origin::{Origin, Place};
use super::path::{FieldPath, Form, Function, Match, Search};
use super::tree::Tree;
use crate::event::{Repair, Violation};
use crate::position::Position;

/// One whole element, read and checked before it is lent.
///
/// It has the methods of its [`Element`] too. It borrows the reader and is not `Send`; to keep it, or
/// to hold it across an `await` in a spawned task, take [`to_owned`](Self::to_owned).
///
/// ```
/// use saxifrage::{FieldPath, Records};
///
/// let xml = "<log>\n  <line level='warn'><text> disk &gt; 90% </text></line>\n</log>";
/// let text: FieldPath = "text".parse()?;
/// let mut records = Records::new(xml.as_bytes(), "line".parse()?);
/// let line = records.next_record()?.unwrap();
/// assert_eq!((line.attribute("level"), line.get(&text).as_deref()), (Some("warn"), Some("disk > 90%")));
/// assert_eq!((line.position().to_string(), line.byte_range()), ("2:3".into(), 8..62));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Record<'a> {
    element: Element<'a>,
    held: &'a Arc<Held>,
    pub(crate) origin: Origin<'a>,
    /// How much of the element's source is the record's.
    len: usize,
}

impl<'a> Record<'a> {
    /// `tree` was filled from the first `len` bytes of `source`, and has no open element. The bytes after
    /// those let the last names and values be read as whole blocks.
    #[inline]
    pub(crate) fn new(
        source: &'a str,
        len: usize,
        tree: &'a Tree,
        ancestors: &'a Ancestors,
        origin: Origin<'a>,
    ) -> Self {
        Self { len, ..Self::with_held(source, tree, ancestors.held(), origin) }
    }

    #[inline]
    fn with_held(source: &'a str, tree: &'a Tree, held: &'a Arc<Held>, origin: Origin<'a>) -> Self {
        Self {
            element: Element { nodes: Nodes { tree, source }, index: 0, around: &held.pieces },
            held,
            origin,
            len: source.len(),
        }
    }

    /// The record's element.
    #[inline]
    pub fn element(&self) -> Element<'a> {
        self.element
    }

    /// The [`text`](Match::text) of the first thing that `path` takes.
    #[inline]
    pub fn get(&self, path: &FieldPath) -> Option<Cow<'a, str>> {
        self.find(path).map(|found| found.text())
    }

    /// The first thing that `path` takes.
    pub fn find(&self, path: &FieldPath) -> Option<Match<'a>> {
        match &path.form {
            Form::Function(function) => self.call(*function),
            Form::Union(branches) => self.search().first(branches),
        }
    }

    /// All that `path` takes, in document order.
    pub fn matches(&self, path: &FieldPath) -> impl ExactSizeIterator<Item = Match<'a>> + use<'a> {
        let mut all = Vec::new();
        self.for_each_match(path, &mut |found| {
            all.push(found);
            ControlFlow::Continue(())
        });
        all.into_iter()
    }

    /// Like [`matches`](Self::matches), until `visit` breaks. Most paths allocate nothing.
    pub(crate) fn for_each_match(
        &self,
        path: &FieldPath,
        visit: &mut dyn FnMut(Match<'a>) -> ControlFlow<()>,
    ) {
        let _ = match &path.form {
            Form::Function(function) => self.call(*function).into_iter().try_for_each(visit),
            Form::Union(branches) => self.search().run(branches, visit),
        };
    }

    fn search(&self) -> Search<'a> {
        Search { record: self.element.nodes, pieces: self.element.around }
    }

    fn call(&self, function: Function) -> Option<Match<'a>> {
        Some(match function {
            Function::Name => Match::of_text(self.name().as_str()),
            Function::File => Match::of_text(self.file()?),
            Function::Line => Match::of_number(Some(self.position().line).filter(|&line| line > 0)?),
            Function::Offset => Match::of_number(self.byte_range().start),
            Function::Before => Match::of_text(self.before()),
        })
    }

    /// Whether its ancestors held more than is kept for `..` paths, so that one may miss matches.
    ///
    /// Past 1 MiB, an ancestor keeps only the first child of each new name, and past 4 MiB none.
    pub fn has_cut_ancestors(&self) -> bool {
        self.held.is_cut
    }

    /// Where its start tag begins.
    pub fn position(&self) -> Position {
        self.origin.place.position()
    }

    /// The bytes of input that it came from, as they came in.
    pub fn byte_range(&self) -> Range<u64> {
        self.origin.place.byte_range()
    }

    /// The name that its input was given, if any.
    pub fn file(&self) -> Option<&'a str> {
        self.origin.file
    }

    /// The text that precedes it on its line, such as a syslog prefix: at most 64 KiB, and nothing
    /// of the record before. It is empty if that is only white space, or ends with a tag.
    pub fn before(&self) -> &'a str {
        let line = self.origin.before.rsplit(['\n', '\r']).next().unwrap_or_default();
        if matches!(line.trim_ascii_end().as_bytes(), [] | [.., b'>']) { "" } else { line }
    }

    /// What [`Options::lenient`](crate::Options::lenient) mended in it.
    pub fn repairs(&self) -> &'a [Repair] {
        &self.element.nodes.tree.repairs
    }

    /// What [`Options::validate`](crate::Options::validate) found in it. Those of its own start tag come
    /// before it, from [`next_found`](crate::Records::next_found).
    pub fn violations(&self) -> impl ExactSizeIterator<Item = Violation<'a>> + use<'a> {
        self.element.nodes.tree.violations()
    }

    /// The record as a `T`, by the rules of [`de`](crate::de). Any text can be borrowed.
    ///
    /// ```
    /// #[derive(serde::Deserialize)]
    /// struct Line<'a> {
    ///     #[serde(rename = "@level")]
    ///     level: u8,
    ///     text: &'a str,
    /// }
    ///
    /// let xml = "<log><line level='3'><text>disk &gt; 90%</text></line></log>";
    /// let mut records = saxifrage::Records::new(xml.as_bytes(), "line".parse()?);
    /// let line: Line = records.next_record()?.unwrap().deserialize()?;
    /// assert_eq!((line.level, line.text), (3, "disk > 90%"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`ErrorKind::Deserialize`](crate::ErrorKind::Deserialize) if it does not fit. That costs only
    /// this record, whose bytes the error has as [`skipped`](crate::Error::skipped).
    #[cfg(feature = "serde")]
    pub fn deserialize<T: serde::Deserialize<'a>>(&self) -> crate::Result<T> {
        let Nodes { tree, source } = self.element.nodes;
        de::deserialize(self.element, de::Lasting { source, tree: Some(tree) }).map_err(|mismatch| {
            let position_at = |at| self.origin.place.position_within(&source[..self.len], at);
            let mut error = mismatch.into_error(self.element.nodes, position_at);
            error.0.skipped = Some(self.byte_range());
            error
        })
    }

    /// A copy that borrows nothing.
    pub fn to_owned(&self) -> OwnedRecord {
        OwnedRecord {
            source: self.element.nodes.source[..self.len].into(),
            tree: self.element.nodes.tree.clone(),
            held: Arc::clone(self.held),
            start: self.position(),
            end: self.byte_range().end,
            file: self.file().map(Box::from),
            before: self.before().into(),
        }
    }
}

impl<'a> Deref for Record<'a> {
    type Target = Element<'a>;

    #[inline]
    fn deref(&self) -> &Element<'a> {
        &self.element
    }
}

impl fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record").field("position", &self.position()).field("xml", &self.outer_xml()).finish()
    }
}

/// A record, or what was found between two. Those inside one are the record's to tell.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Found<'a> {
    /// A record.
    Record(Record<'a>),
    /// What [`Options::lenient`](crate::Options::lenient) mended.
    Repair(Repair),
    /// What [`Options::validate`](crate::Options::validate) found.
    Violation(Violation<'a>),
}

#[cfg(any(feature = "serde", feature = "arrow"))]
impl Found<'_> {
    /// A value or a row has no place to tell of a violation, so that is an error.
    #[inline(always)]
    pub(crate) fn check(&self) -> crate::Result<()> {
        match self {
            Self::Record(record) if record.violations().len() == 0 => Ok(()),
            _ => self.check_rare(),
        }
    }

    #[cold]
    fn check_rare(&self) -> crate::Result<()> {
        let (violation, skipped) = match self {
            Self::Record(record) => (record.violations().next(), Some(record)),
            Self::Violation(violation) => (Some(*violation), None),
            Self::Repair(_) => (None, None),
        };
        violation.map_or(Ok(()), |violation| {
            let (mut error, offset) = (crate::Error::from(&violation), violation.position.offset);
            error.0.skipped = Some(skipped.map_or(offset..offset, Record::byte_range));
            Err(error)
        })
    }

    /// `None` for what is no record and no fault.
    #[cfg(feature = "serde")]
    #[inline]
    pub(crate) fn value<T: serde::de::DeserializeOwned>(&self) -> Option<crate::Result<T>> {
        match (self.check(), self) {
            (Err(error), _) => Some(Err(error)),
            (_, Self::Record(record)) => Some(record.deserialize()),
            _ => None,
        }
    }
}

/// A [`Record`] that can be kept, and sent to another thread.
///
/// ```
/// use saxifrage::Records;
///
/// let mut records = Records::new(&b"<log><line>one</line><line>two</line></log>"[..], "line".parse()?);
/// let first = records.next_record()?.unwrap().to_owned();
/// records.next_record()?;
/// let text = std::thread::spawn(move || first.as_record().text().into_owned());
/// assert_eq!(text.join().unwrap(), "one");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct OwnedRecord {
    source: Box<str>,
    tree: Tree,
    held: Arc<Held>,
    start: Position,
    end: u64,
    file: Option<Box<str>>,
    before: Box<str>,
}

impl OwnedRecord {
    /// The record, with all that it had when it was lent.
    pub fn as_record(&self) -> Record<'_> {
        let place = Place::Known { start: self.start, end: self.end };
        let origin = Origin { place, file: self.file.as_deref(), before: &self.before };
        Record::with_held(&self.source, &self.tree, &self.held, origin)
    }

    /// See [`Record::get`].
    pub fn get(&self, path: &FieldPath) -> Option<Cow<'_, str>> {
        self.as_record().get(path)
    }
}

impl From<Record<'_>> for OwnedRecord {
    fn from(record: Record<'_>) -> Self {
        Record::to_owned(&record)
    }
}

impl fmt::Debug for OwnedRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_record().fmt(f)
    }
}
