//! The names of elements and attributes.

use std::fmt;

use crate::hot::is_same;

/// The name of an element or attribute. It displays, and compares with strings, as written.
///
/// ```
/// use saxifrage::{Bump, Event, Parser};
///
/// let arena = Bump::new();
/// let Some(Ok(Event::Start(tag))) = Parser::new("<m:a xmlns:m='urn:m'/>", &arena).next() else {
///     panic!()
/// };
/// let name = tag.name();
/// assert_eq!(name, "m:a");
/// assert_eq!((name.prefix(), name.local(), name.namespace()), (Some("m"), "a", Some("urn:m")));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name<'a> {
    pub(crate) written: &'a str,
    /// Empty for none.
    pub(crate) namespace: &'a str,
    pub(crate) local_start: usize,
}

impl<'a> Name<'a> {
    pub(crate) fn plain(written: &'a str) -> Self {
        Self { written, namespace: "", local_start: 0 }
    }

    /// The name as written, prefix included.
    pub fn as_str(&self) -> &'a str {
        self.written
    }

    /// The part after the prefix. With namespaces off, the whole name.
    #[inline]
    pub fn local(&self) -> &'a str {
        &self.written[self.local_start..]
    }

    /// The part before the colon. With namespaces off, there is none.
    #[inline]
    pub fn prefix(&self) -> Option<&'a str> {
        self.written.get(..self.local_start.checked_sub(1)?)
    }

    /// The namespace URI. An attribute without a prefix has none.
    #[inline]
    pub fn namespace(&self) -> Option<&'a str> {
        (!self.namespace.is_empty()).then_some(self.namespace)
    }

    /// Whether the name has this namespace (empty for none) and local part.
    #[inline]
    pub fn is(&self, namespace: &str, local: &str) -> bool {
        self.local() == local && is_same(self.namespace.as_bytes(), namespace.as_bytes())
    }
}

impl PartialEq<str> for Name<'_> {
    fn eq(&self, other: &str) -> bool {
        self.written == other
    }
}

impl PartialEq<&str> for Name<'_> {
    fn eq(&self, other: &&str) -> bool {
        self.written == *other
    }
}

impl PartialEq<Name<'_>> for str {
    fn eq(&self, other: &Name<'_>) -> bool {
        other == self
    }
}

impl PartialEq<Name<'_>> for &str {
    fn eq(&self, other: &Name<'_>) -> bool {
        other == self
    }
}

impl AsRef<str> for Name<'_> {
    fn as_ref(&self) -> &str {
        self.written
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.written)
    }
}

impl fmt::Debug for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.written)?;
        self.namespace().map_or(Ok(()), |uri| write!(f, " in {uri:?}"))
    }
}
