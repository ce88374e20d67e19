//! Reports that do not stop the parse: repairs and validity violations.

use std::fmt;

use crate::position::{EntityPosition, Position};

/// The fault that a [`Repair`] mended. It displays as the fault and what was done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RepairKind {
    /// Blank lines or junk before the declaration or outside the root were skipped.
    Junk,
    /// Junk that holds elements was skipped.
    JunkWithElements,
    /// One of HTML's named entities was decoded.
    HtmlEntity,
    /// A bare `&`, or a reference that is unknown, cut or not allowed there, was kept as text.
    BareAmpersand,
    /// A `<` that opens no markup was kept as text.
    StrayLessThan,
    /// `]]>` in text was kept.
    CDataEndInText,
    /// `--` in a comment was kept.
    HyphensInComment,
    /// An illegal character, raw or as a reference, was dropped.
    IllegalChar,
    /// Two references to the halves of a surrogate pair were joined.
    SurrogatePair,
    /// A byte that is no character in the document's encoding was read as windows-1252.
    Windows1252Byte,
    /// A cut or invalid byte sequence became U+FFFD.
    InvalidBytes,
    /// The declared encoding contradicts the bytes, and was ignored.
    EncodingMismatch,
    /// An attribute value without quotes was read.
    UnquotedAttribute,
    /// An attribute given again was dropped.
    DuplicateAttribute,
    /// A tag or processing instruction with missing or extra characters was read as far as it made sense.
    MalformedTag,
    /// A name whose prefix is unbound, or that is no qualified name, got no namespace.
    UnboundPrefix,
    /// A forbidden namespace declaration was dropped.
    InvalidNamespaceDecl,
    /// A malformed or misplaced XML, document type or markup declaration was skipped.
    InvalidDeclaration,
    /// An element left open was closed.
    UnclosedElement,
    /// An end tag that matches no open element was ignored.
    StrayEndTag,
    /// An element begins in one entity and ends in another, which was allowed.
    UnbalancedEntity,
    /// The input ends inside a token, and what was read of it was used.
    UnclosedToken,
}

impl fmt::Display for RepairKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Junk => "skipped junk outside the root",
            Self::JunkWithElements => "skipped junk with elements outside the root",
            Self::HtmlEntity => "decoded an HTML entity",
            Self::BareAmpersand => "kept a bare `&` or an unusable reference as text",
            Self::StrayLessThan => "kept a stray `<` as text",
            Self::CDataEndInText => "kept `]]>` as text",
            Self::HyphensInComment => "kept `--` in a comment",
            Self::IllegalChar => "dropped an illegal character",
            Self::SurrogatePair => "joined a surrogate pair of references",
            Self::Windows1252Byte => "read a byte as windows-1252",
            Self::InvalidBytes => "replaced invalid bytes with U+FFFD",
            Self::EncodingMismatch => "ignored a declared encoding that contradicts the bytes",
            Self::UnquotedAttribute => "read an attribute value without quotes",
            Self::DuplicateAttribute => "dropped a duplicate attribute",
            Self::MalformedTag => "read a malformed tag",
            Self::UnboundPrefix => "gave no namespace to a name with an unbound prefix",
            Self::InvalidNamespaceDecl => "dropped a forbidden namespace declaration",
            Self::InvalidDeclaration => "skipped a malformed or misplaced declaration",
            Self::UnclosedElement => "closed an element that was left open",
            Self::StrayEndTag => "ignored an end tag that matches no open element",
            Self::UnbalancedEntity => "let an element cross the edge of an entity",
            Self::UnclosedToken => "used a token that the input cuts short",
        })
    }
}

/// One thing that [`Options::lenient`](crate::Options::lenient) mended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Repair {
    pub(crate) kind: RepairKind,
    pub(crate) position: Position,
    pub(crate) skipped: u64,
}

impl Repair {
    /// What was mended.
    pub fn kind(&self) -> RepairKind {
        self.kind
    }

    /// Where the fault is. For one inside an entity, the place of the outermost reference.
    pub fn position(&self) -> Position {
        self.position
    }

    /// The size of skipped junk in bytes of input, and 0 for other kinds.
    pub fn skipped_bytes(&self) -> u64 {
        self.skipped
    }
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.kind, self.position)?;
        if self.skipped > 0 {
            write!(f, " ({} bytes)", self.skipped)?;
        }
        if self.kind == RepairKind::JunkWithElements {
            f.write_str("; to read them, turn on `fragments`")?;
        }
        Ok(())
    }
}

/// A breach of a validity constraint, found by [`Options::validate`](crate::Options::validate).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Violation<'a> {
    pub(crate) constraint: &'static str,
    pub(crate) message: &'a str,
    pub(crate) position: Position,
    pub(crate) entity: Option<EntityPosition<'a>>,
}

impl<'a> Violation<'a> {
    /// The constraint's title in the XML specification, such as `Required Attribute`.
    pub fn constraint(&self) -> &'static str {
        self.constraint
    }

    /// The breach in words, without the place. The wording may change between releases.
    pub fn message(&self) -> &'a str {
        self.message
    }

    /// The place in the document. For a breach inside an entity, that of the outermost reference.
    pub fn position(&self) -> Position {
        self.position
    }

    /// The entity that holds the breach and the place in it, if it is not in the document itself.
    pub fn entity(&self) -> Option<EntityPosition<'a>> {
        self.entity
    }
}

impl fmt::Display for Violation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.message, self.position)?;
        if let Some(entity) = self.entity {
            write!(f, ", in {entity}")?;
        }
        write!(f, " (VC: {})", self.constraint)
    }
}
