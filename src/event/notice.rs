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
    /// The halves of a surrogate pair, as references or in Java's UTF-8, were joined.
    SurrogatePair,
    /// A byte that is no character in the document's encoding was read as windows-1252.
    Windows1252Byte,
    /// A cut or invalid byte sequence became U+FFFD.
    InvalidBytes,
    /// The declared encoding is unknown or contradicts the bytes, and was ignored.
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
    /// The bytes go on in another encoding where no document begins, and were read so.
    EncodingSwitch,
    /// A terminal's escape sequence, raw or as references, was dropped.
    EscapeSequence,
    /// A quote that does not end its attribute value was kept as text.
    StrayQuote,
    /// A reference to an entity that was not read stayed as written.
    UnreadEntity,
    /// In a record, a start tag that is never closed was kept as text.
    UnclosedTag,
    /// In or between records, a CDATA section, comment or instruction lacked a mark, or held one.
    UnclosedSection,
    /// A record without an end tag was closed. It may lack more than that.
    UnclosedRecord,
    /// Records were read on past the end of the root.
    ExtraRoot,
}

/// Each kind's name and description, in the order of the enum.
const KINDS: &[(RepairKind, &str, &str)] = &[
    (RepairKind::Junk, "junk", "skipped junk outside the root"),
    (RepairKind::JunkWithElements, "junk-with-elements", "skipped junk with elements outside the root"),
    (RepairKind::HtmlEntity, "html-entity", "decoded an HTML entity"),
    (RepairKind::BareAmpersand, "bare-ampersand", "kept a bare `&` or an unusable reference as text"),
    (RepairKind::StrayLessThan, "stray-less-than", "kept a stray `<` as text"),
    (RepairKind::CDataEndInText, "cdata-end-in-text", "kept `]]>` as text"),
    (RepairKind::HyphensInComment, "hyphens-in-comment", "kept `--` in a comment"),
    (RepairKind::IllegalChar, "illegal-char", "dropped an illegal character"),
    (RepairKind::SurrogatePair, "surrogate-pair", "joined a surrogate pair"),
    (RepairKind::Windows1252Byte, "windows1252-byte", "read a byte as windows-1252"),
    (RepairKind::InvalidBytes, "invalid-bytes", "replaced invalid bytes with U+FFFD"),
    (
        RepairKind::EncodingMismatch,
        "encoding-mismatch",
        "ignored a declared encoding that is unknown or contradicts the bytes",
    ),
    (RepairKind::UnquotedAttribute, "unquoted-attribute", "read an attribute value without quotes"),
    (RepairKind::DuplicateAttribute, "duplicate-attribute", "dropped a duplicate attribute"),
    (RepairKind::MalformedTag, "malformed-tag", "read a malformed tag"),
    (RepairKind::UnboundPrefix, "unbound-prefix", "gave no namespace to a name with an unbound prefix"),
    (RepairKind::InvalidNamespaceDecl, "invalid-namespace-decl", "dropped a forbidden namespace declaration"),
    (RepairKind::InvalidDeclaration, "invalid-declaration", "skipped a malformed or misplaced declaration"),
    (RepairKind::UnclosedElement, "unclosed-element", "closed an element that was left open"),
    (RepairKind::StrayEndTag, "stray-end-tag", "ignored an end tag that matches no open element"),
    (RepairKind::UnbalancedEntity, "unbalanced-entity", "let an element cross the edge of an entity"),
    (RepairKind::UnclosedToken, "unclosed-token", "used a token that the input cuts short"),
    (RepairKind::EncodingSwitch, "encoding-switch", "followed a change of encoding"),
    (RepairKind::EscapeSequence, "escape-sequence", "dropped a terminal's escape sequence"),
    (RepairKind::StrayQuote, "stray-quote", "kept a quote inside a value as text"),
    (RepairKind::UnreadEntity, "unread-entity", "kept an entity that was not read as written"),
    (RepairKind::UnclosedTag, "unclosed-tag", "kept a tag that is never closed as text"),
    (
        RepairKind::UnclosedSection,
        "unclosed-section",
        "mended a CDATA section, comment or instruction that does not close",
    ),
    (RepairKind::UnclosedRecord, "unclosed-record", "closed a record that was cut short"),
    (RepairKind::ExtraRoot, "extra-root", "read on past the end of the root"),
];

impl RepairKind {
    /// Every kind.
    pub fn all() -> impl Iterator<Item = RepairKind> {
        KINDS.iter().map(|row| row.0)
    }

    /// Its name on the command line, such as `bare-ampersand`.
    pub fn name(self) -> &'static str {
        KINDS[self as usize].1
    }

    /// Its place in a set of kinds.
    pub(crate) fn bit(self) -> u64 {
        1 << self as u32
    }
}

impl fmt::Display for RepairKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(KINDS[*self as usize].2)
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
