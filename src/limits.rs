//! The bounds that keep hostile input from taking all time or memory.

use std::fmt;

/// Above this capacity, a buffer that is mostly unused gives its memory back.
pub(crate) const KEPT_CAPACITY: usize = 1 << 20;

/// One of the bounds in [`Limits`]. It displays as its name on the command line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// Elements open at once. Default: 10,000.
    Depth,
    /// Attributes written in one tag, namespace declarations included. Default: 100,000.
    Attributes,
    /// Namespace bindings in scope. Default: 65,536.
    Namespaces,
    /// Bytes in a name or a reference. Default: 64 KiB.
    NameLength,
    /// Bytes in a tag, an XML declaration or a literal of the DTD, in a run of text with its
    /// entities, or inside a comment, instruction or CDATA section. Default: 256 MiB. The first
    /// three are never read past 1 GiB.
    TokenLength,
    /// Entities open at once. Default: 64.
    EntityDepth,
    /// How many times the input so far that entities, defaults, validation and names that are
    /// repeated from event to event may add to it. Default: 100.
    Amplification,
    /// Bytes that may be added before [`Limit::Amplification`] applies. Default: 8 MiB.
    AmplificationThreshold,
    /// Bytes of declarations in a DTD, with a fixed cost for each token. Default: 64 MiB.
    DtdSize,
    /// Bytes of IDs and pending ID references that validation keeps, with a fixed cost for each.
    /// Default: 256 MiB.
    IdTableSize,
    /// Bytes of names that the SAX adapter interns, with a fixed cost for each. Default: 16 MiB.
    InternedNames,
    /// Bytes of one [`Record`](crate::Record), with the text of its entities, and so the most that
    /// is read ahead to settle a damaged one. Default: 256 MiB. None is read past 1 GiB.
    RecordSize,
}

/// Each limit's name and default, in the order of the enum.
const TABLE: [(Limit, &str, u64); 12] = [
    (Limit::Depth, "depth", 10_000),
    (Limit::Attributes, "attributes", 100_000),
    (Limit::Namespaces, "namespaces", 65_536),
    (Limit::NameLength, "name-length", 64 << 10),
    (Limit::TokenLength, "token-length", 256 << 20),
    (Limit::EntityDepth, "entity-depth", 64),
    (Limit::Amplification, "amplification", 100),
    (Limit::AmplificationThreshold, "amplification-threshold", 8 << 20),
    (Limit::DtdSize, "dtd-size", 64 << 20),
    (Limit::IdTableSize, "id-table-size", 256 << 20),
    (Limit::InternedNames, "interned-names", 16 << 20),
    (Limit::RecordSize, "record-size", 256 << 20),
];

impl Limit {
    /// Every limit.
    pub fn all() -> impl Iterator<Item = Limit> {
        TABLE.iter().map(|row| row.0)
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(TABLE[*self as usize].1)
    }
}

/// The value of each [`Limit`]. Sizes count text as UTF-8.
///
/// ```
/// use saxifrage::{Bump, ErrorKind, Limit, Limits, Options, Parser};
///
/// let options = Options::new().limits(Limits::new().with(Limit::Depth, 2));
/// let arena = Bump::new();
/// let error = Parser::with_options("<a><b><c/></b></a>", &arena, options).find_map(Result::err);
/// assert_eq!(error.unwrap().kind(), ErrorKind::Limit(Limit::Depth));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Limits([u64; TABLE.len()]);

impl Limits {
    /// The defaults, which are meant for untrusted input.
    pub fn new() -> Self {
        Self(TABLE.map(|row| row.2))
    }

    /// Sets one limit. Input may reach the value but not pass it; `u64::MAX` lifts the limit.
    #[must_use]
    pub fn with(mut self, limit: Limit, value: u64) -> Self {
        self.0[limit as usize] = value;
        self
    }

    /// The value of one limit.
    #[inline]
    pub fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    /// The value as a size in memory, small enough to add to another.
    #[inline]
    pub(crate) fn size(&self, limit: Limit) -> usize {
        self.get(limit).min(usize::MAX as u64 / 4) as usize
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
