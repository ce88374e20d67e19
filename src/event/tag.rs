//! Start tags, their attributes and their namespace declarations.

use std::hash::{Hash, Hasher};
use std::{fmt, slice};

use super::{AttributeSpan, AttributeType, Name};

/// The parts of a tag that are more than slices of it.
#[derive(Debug)]
pub(crate) struct Resolved<'a> {
    /// The values that were rewritten.
    pub scratch: &'a str,
    pub attributes: &'a [Attribute<'a>],
    pub namespace_decls: &'a [NamespaceDecl<'a>],
}

impl Resolved<'_> {
    pub(crate) const NONE: &'static Resolved<'static> =
        &Resolved { scratch: "", attributes: &[], namespace_decls: &[] };
}

/// A start tag or an empty-element tag.
///
/// ```
/// use saxifrage::{Bump, Event, Parser};
///
/// let arena = Bump::new();
/// let Some(Ok(Event::Start(tag))) = Parser::new("<a id='1' to='R&amp;D'/>", &arena).next() else {
///     panic!()
/// };
/// assert_eq!(tag.attribute("to"), Some("R&D"));
/// let names: Vec<&str> = tag.attributes().map(|a| a.name().as_str()).collect();
/// assert_eq!(names, ["id", "to"]);
/// ```
#[derive(Clone, Copy)]
pub struct StartTag<'a> {
    pub(crate) name: Name<'a>,
    /// The tag's source from its name on. Leading attributes that need no work are `spans` of it,
    /// and become slices only when asked for; the others follow in `resolved`.
    pub(crate) source: &'a str,
    pub(crate) spans: &'a [AttributeSpan],
    pub(crate) resolved: &'a Resolved<'a>,
}

impl<'a> StartTag<'a> {
    /// The element's name.
    pub fn name(&self) -> Name<'a> {
        self.name
    }

    /// The attributes in document order, then the DTD's defaults in declaration order.
    /// With namespaces on, `xmlns` attributes are in [`namespace_decls`](Self::namespace_decls) instead.
    #[inline]
    pub fn attributes(&self) -> Attributes<'a> {
        Attributes { source: self.source, spans: self.spans.iter(), resolved: self.resolved, given: 0 }
    }

    /// The value of the attribute with this name as written, prefix included.
    #[inline]
    pub fn attribute(&self, name: &str) -> Option<&'a str> {
        self.attributes().find(|a| a.name == name).map(|a| a.value)
    }

    /// The value of the attribute with this namespace (empty for none) and local name.
    #[inline]
    pub fn attribute_ns(&self, namespace: &str, local: &str) -> Option<&'a str> {
        self.attributes().find(|a| a.name.is(namespace, local)).map(|a| a.value)
    }

    /// The namespaces that this tag declares, in document order and then by the DTD's defaults.
    pub fn namespace_decls(&self) -> &'a [NamespaceDecl<'a>] {
        self.resolved.namespace_decls
    }
}

impl PartialEq for StartTag<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
            && self.attributes().eq(other.attributes())
            && self.namespace_decls() == other.namespace_decls()
    }
}

impl Eq for StartTag<'_> {}

impl Hash for StartTag<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.name(), self.namespace_decls(), self.attributes().len()).hash(state);
        self.attributes().for_each(|attribute| attribute.hash(state));
    }
}

impl fmt::Debug for StartTag<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StartTag")
            .field("name", &self.name)
            .field("attributes", &self.attributes())
            .field("namespace_decls", &self.namespace_decls())
            .finish()
    }
}

/// An attribute, with its value normalised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Attribute<'a> {
    pub(crate) name: Name<'a>,
    pub(crate) value: &'a str,
    pub(crate) specified: bool,
    pub(crate) declared_type: Option<AttributeType>,
}

impl<'a> Attribute<'a> {
    /// The attribute's name.
    pub fn name(&self) -> Name<'a> {
        self.name
    }

    /// The attribute's value.
    pub fn value(&self) -> &'a str {
        self.value
    }

    /// Whether the tag gives it; if not, it is a default from the DTD.
    pub fn is_specified(&self) -> bool {
        self.specified
    }

    /// Its type, if the DTD declares it.
    pub fn declared_type(&self) -> Option<AttributeType> {
        self.declared_type
    }
}

/// The iterator of [`StartTag::attributes`]. Its `len` and `nth` take constant time.
#[derive(Clone)]
pub struct Attributes<'a> {
    source: &'a str,
    spans: slice::Iter<'a, AttributeSpan>,
    resolved: &'a Resolved<'a>,
    /// How many of the resolved ones have been given.
    given: usize,
}

impl Default for Attributes<'_> {
    fn default() -> Self {
        Self { source: "", spans: [].iter(), resolved: Resolved::NONE, given: 0 }
    }
}

#[cold]
#[inline(never)]
fn other_parts<'a>(span: &AttributeSpan, source: &'a str, resolved: &Resolved<'a>) -> (&'a str, &'a str) {
    (&source[span.name.range()], span.value().slice(source, resolved.scratch))
}

impl<'a> Iterator for Attributes<'a> {
    type Item = Attribute<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Attribute<'a>> {
        let Some(span) = self.spans.next() else {
            let attribute = self.resolved.attributes.get(self.given)?;
            self.given += 1;
            return Some(*attribute);
        };
        let (name, value) = match span.usual_parts(self.source) {
            Some(parts) => parts,
            None => other_parts(span, self.source, self.resolved),
        };
        Some(Attribute { name: Name::plain(name), value, specified: true, declared_type: None })
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = self.spans.len() + self.resolved.attributes.len() - self.given;
        (len, Some(len))
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<Attribute<'a>> {
        let skipped = n.min(self.spans.len());
        self.spans = self.spans.as_slice()[skipped..].iter();
        self.given = self.given.saturating_add(n - skipped).min(self.resolved.attributes.len());
        self.next()
    }
}

impl ExactSizeIterator for Attributes<'_> {}
impl std::iter::FusedIterator for Attributes<'_> {}

impl fmt::Debug for Attributes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

/// An `xmlns` or `xmlns:prefix` attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NamespaceDecl<'a> {
    pub(crate) name: &'a str,
    pub(crate) uri: &'a str,
    pub(crate) specified: bool,
    pub(crate) index: usize,
}

impl<'a> NamespaceDecl<'a> {
    /// The attribute's name as written: `xmlns` or `xmlns:prefix`.
    pub fn attribute_name(&self) -> &'a str {
        self.name
    }

    /// The prefix that it binds, or `None` for the default namespace.
    pub fn prefix(&self) -> Option<&'a str> {
        self.name.get("xmlns:".len()..)
    }

    /// The namespace. It is empty for `xmlns=""`, which ends the default namespace.
    pub fn uri(&self) -> &'a str {
        self.uri
    }

    /// Whether the tag gives it; if not, it is a default from the DTD.
    pub fn is_specified(&self) -> bool {
        self.specified
    }

    /// How many attributes and declarations come before it in the tag.
    pub fn index(&self) -> usize {
        self.index
    }
}
