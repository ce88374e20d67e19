//! Why reading stopped.

use std::ops::Range;
use std::sync::Arc;
use std::{fmt, io};

use crate::event::{Repair, RepairKind, Violation};
use crate::limits::Limit;
use crate::position::{EntityPosition, OwnedEntityPosition, Position};

/// A result whose error is this crate's [`Error`] unless another is named.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, for code to match on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source failed; see [`Error::io_error`].
    Io,
    /// The input passed a limit.
    Limit(Limit),
    /// The encoding is not one that this build reads.
    UnknownEncoding,
    /// The declared encoding contradicts the BOM or the bytes.
    EncodingMismatch,
    /// Bytes that are not a character in the document's encoding.
    InvalidBytes,
    /// The input ends inside a character.
    UnclosedChar,
    /// The input ends before a root element.
    NoRoot,
    /// The input ends inside an element.
    UnclosedElement,
    /// The input ends inside a tag, comment, reference or other token.
    UnclosedToken,
    /// The input ends inside a CDATA section.
    UnclosedCData,
    /// A character that XML allows nowhere.
    IllegalChar,
    /// A character that cannot stand at this place in a token, such as a bare `&` or `<`. As in
    /// Expat, so is an end tag outside the root, and text there that is no token of a prolog.
    InvalidToken,
    /// A token that cannot stand at this place in the prolog or the DTD.
    Syntax,
    /// Text before the root element, or between the roots of `fragments`.
    TextOutsideRoot,
    /// Text or markup after the root element.
    ContentAfterRoot,
    /// A second root element.
    MultipleRoots,
    /// An end tag that does not match the open element.
    TagMismatch,
    /// An attribute given twice, as written or once prefixes are resolved.
    DuplicateAttribute,
    /// A character reference to an illegal character.
    InvalidCharRef,
    /// An XML or text declaration that is not at the very start.
    MisplacedXmlDecl,
    /// A malformed XML or text declaration.
    InvalidXmlDecl,
    /// An illegal character in a public identifier.
    InvalidPublicId,
    /// A reference to an entity that is not declared.
    UndeclaredEntity,
    /// An entity that refers to itself.
    RecursiveEntity,
    /// An element that begins in one entity and ends in another.
    UnbalancedEntity,
    /// A declaration or conditional section that begins in a parameter entity and does not end there.
    UnbalancedParameterEntity,
    /// A parameter entity reference inside a declaration of the internal subset.
    MisplacedParameterEntity,
    /// A reference to an unparsed (`NDATA`) entity.
    UnparsedEntityRef,
    /// A reference to an external entity in an attribute value.
    ExternalEntityInAttribute,
    /// A standalone document refers to an entity declared outside its internal subset.
    NotStandalone,
    /// The resolver could not read an external entity; see [`Error::io_error`].
    UnreadableEntity,
    /// A prefix with no namespace declaration in scope.
    UnboundPrefix,
    /// A prefix bound to the empty string.
    EmptyNamespace,
    /// The prefix `xml` bound to another namespace than its own.
    ReservedPrefixXml,
    /// A declaration of the prefix `xmlns`.
    ReservedPrefixXmlns,
    /// The namespace of `xml` or `xmlns` bound to another prefix.
    ReservedNamespace,
    /// A record is cut short: under [`Options::recover`](crate::Options::recover) by the next, and in
    /// [`Records`](crate::Records) also by the input's end or by the loss of its start.
    UnclosedRecord,
    /// A [`Violation`] that was turned into an error.
    Violation,
    /// A record does not fit a column of its table.
    Column,
    /// A fault whose [`Repair`] is not [allowed](crate::Options::repairs), or was turned into an error.
    Repair(RepairKind),
    /// An element does not fit the type that it is read into; see [`Error::path`].
    Deserialize,
    /// The byte range after this one would not begin at the next record, or not in its state.
    Range,
}

/// A fault in the document, a limit met, or a failure of the source.
///
/// It displays as the cause, the place and, where one exists, the option that would read the file.
///
/// ```
/// use saxifrage::{Bump, ErrorKind, Parser};
///
/// let arena = Bump::new();
/// let error = Parser::new("<a/>\n<a/>", &arena).find_map(Result::err).unwrap();
/// assert_eq!(error.kind(), ErrorKind::MultipleRoots);
/// assert_eq!(
///     error.to_string(),
///     "a second root element at 2:1; for a log without a root, turn on `fragments`"
/// );
/// ```
#[derive(Clone)]
pub struct Error(pub(crate) Box<Details>);

#[derive(Clone, Debug)]
pub(crate) struct Details {
    pub kind: ErrorKind,
    pub message: String,
    pub hint: Option<String>,
    pub position: Position,
    pub entity: Option<OwnedEntityPosition>,
    /// The public and system identifiers of the document, where an adapter knows them.
    pub document: Option<Arc<[Option<String>; 2]>>,
    pub excerpt: Option<(String, String)>,
    pub path: Option<String>,
    pub skipped: Option<Range<u64>>,
    pub io: Option<Arc<io::Error>>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: String, position: Position) -> Self {
        let (hint, entity, document, excerpt, path, skipped, io) = Default::default();
        Self(Box::new(Details {
            kind,
            message,
            hint,
            position,
            entity,
            document,
            excerpt,
            path,
            skipped,
            io,
        }))
    }

    pub(crate) fn from_io(cause: io::Error, position: Position) -> Self {
        let mut error = Self::new(ErrorKind::Io, format!("reading failed: {cause}"), position);
        error.0.io = Some(Arc::new(cause));
        error
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause in words, without the place or the hint. The wording may change between releases.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What would read the file, if anything, such as an option to turn on or a limit to raise.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// The place in the document. For a fault inside an entity, that of the outermost reference.
    pub fn position(&self) -> Position {
        self.0.position
    }

    /// The entity that holds the fault and the place in it, if the fault is not in the document itself.
    pub fn entity(&self) -> Option<EntityPosition<'_>> {
        self.0.entity.as_ref().map(OwnedEntityPosition::borrow)
    }

    /// The text of the faulty line before [`position`](Self::position) and from it on, each
    /// bounded and with control characters escaped. The second part holds only what had been read.
    pub fn excerpt(&self) -> Option<(&str, &str)> {
        self.0.excerpt.as_ref().map(|(before, after)| (before.as_str(), after.as_str()))
    }

    /// Under [`Options::recover`](crate::Options::recover), the bytes of the record that this
    /// error cost. If there are any, reading can go on.
    pub fn skipped(&self) -> Option<Range<u64>> {
        self.0.skipped.clone()
    }

    /// For [`ErrorKind::Deserialize`], the way to what does not fit, such as `Event/System/Level`.
    pub fn path(&self) -> Option<&str> {
        self.0.path.as_deref()
    }

    /// The failure of the source or the resolver behind this error.
    pub fn io_error(&self) -> Option<&io::Error> {
        self.0.io.as_deref()
    }

    /// Whether the source had nothing to give yet: its read failed with `WouldBlock`, or with
    /// `TimedOut`, which is how some systems tell the same. The same call can then be made again.
    pub fn is_would_block(&self) -> bool {
        self.0.kind == ErrorKind::Io && self.io_error().is_some_and(is_passing)
    }
}

/// Whether a read that failed so may be made again.
pub(crate) fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut)
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.0.message, self.0.position)?;
        if let Some(entity) = self.entity() {
            write!(f, ", in {entity}")?;
        }
        self.hint().map_or(Ok(()), |hint| write!(f, "; {hint}"))
    }
}

/// Shows the message too, as `main` prints a returned error in this form.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.0.kind)
    }
}

/// The message already tells the I/O failure, so `source` gives what caused that.
impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.io_error().and_then(std::error::Error::source)
    }
}

/// For a caller to whom an invalid document is as bad as an ill-formed one.
impl From<&Violation<'_>> for Error {
    fn from(violation: &Violation<'_>) -> Self {
        let message = format!("{} (VC: {})", violation.message, violation.constraint);
        let mut error = Self::new(ErrorKind::Violation, message, violation.position);
        error.0.entity = violation.entity.map(OwnedEntityPosition::new);
        error
    }
}

/// For a caller to whom some repairs are as bad as the fault.
impl From<Repair> for Error {
    fn from(repair: Repair) -> Self {
        let message = format!("a fault that needs the repair `{}`", repair.kind.name());
        Self::new(ErrorKind::Repair(repair.kind), message, repair.position)
    }
}

/// A failure of the source keeps its kind; a fault in the document is `InvalidData`.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        io::Error::new(error.io_error().map_or(io::ErrorKind::InvalidData, io::Error::kind), error)
    }
}
