//! Names and start tags that outlive their reader.

use std::fmt;

use bumpalo::Bump;

use crate::event::{Attribute, AttributeType, Name, NamespaceDecl, Resolved, StartTag};

/// A copy of a [`Name`], from [`Name::into_owned`]. It displays, and compares with strings, as written.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct OwnedName {
    /// The name as written, and then its namespace.
    text: Box<str>,
    len: usize,
    local_start: usize,
}

impl Name<'_> {
    /// A copy that can be kept across calls to the reader.
    pub fn into_owned(self) -> OwnedName {
        let text = [self.written, self.namespace].concat().into();
        OwnedName { text, len: self.written.len(), local_start: self.local_start }
    }
}

impl OwnedName {
    /// The name, with its prefix, local part and namespace.
    pub fn as_name(&self) -> Name<'_> {
        let (written, namespace) = self.text.split_at(self.len);
        Name { written, namespace, local_start: self.local_start }
    }

    /// The name as written, prefix included.
    pub fn as_str(&self) -> &str {
        &self.text[..self.len]
    }
}

impl PartialEq<Name<'_>> for OwnedName {
    fn eq(&self, other: &Name<'_>) -> bool {
        self.as_name() == *other
    }
}

impl PartialEq<OwnedName> for Name<'_> {
    fn eq(&self, other: &OwnedName) -> bool {
        other == self
    }
}

impl PartialEq<&str> for OwnedName {
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

impl fmt::Display for OwnedName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.as_name(), f)
    }
}

impl fmt::Debug for OwnedName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.as_name(), f)
    }
}

/// A copy of a [`StartTag`], from [`StartTag::into_owned`].
///
/// ```
/// use saxifrage::{Reader, Selector};
///
/// let mut reader = Reader::new("<log><line level='warn'>disk full</line></log>".as_bytes());
/// let tag = reader.next_element(&Selector::name("line"))?.unwrap().into_owned();
/// let text = reader.read_text()?;
/// assert_eq!((tag.attribute("level"), text), (Some("warn"), "disk full"));
/// # Ok::<(), saxifrage::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct OwnedStartTag {
    name: OwnedName,
    /// Each namespace of the attributes, once for each prefix, as one can be far longer than the tag.
    namespaces: Vec<Box<str>>,
    attributes: Vec<OwnedAttribute>,
    namespace_decls: Vec<OwnedNamespaceDecl>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct OwnedAttribute {
    name: Box<str>,
    local_start: usize,
    namespace: Option<usize>,
    value: Box<str>,
    specified: bool,
    declared_type: Option<AttributeType>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct OwnedNamespaceDecl {
    name: Box<str>,
    uri: Box<str>,
    specified: bool,
    index: usize,
}

impl StartTag<'_> {
    /// A copy that can be kept across calls to the reader.
    pub fn into_owned(self) -> OwnedStartTag {
        let (mut namespaces, mut by_prefix) = (Vec::new(), std::collections::BTreeMap::new());
        let attributes = self.attributes().map(|Attribute { name, value, specified, declared_type }| {
            let namespace = name.namespace().map(|uri| {
                *by_prefix.entry(name.prefix()).or_insert_with(|| {
                    namespaces.push(uri.into());
                    namespaces.len() - 1
                })
            });
            let (name, local_start, value) = (name.written.into(), name.local_start, value.into());
            OwnedAttribute { name, local_start, namespace, value, specified, declared_type }
        });
        let attributes = attributes.collect();
        let decls = self.namespace_decls().iter().map(|&NamespaceDecl { name, uri, specified, index }| {
            OwnedNamespaceDecl { name: name.into(), uri: uri.into(), specified, index }
        });
        OwnedStartTag {
            name: self.name.into_owned(),
            namespaces,
            attributes,
            namespace_decls: decls.collect(),
        }
    }
}

impl OwnedStartTag {
    /// The element's name.
    pub fn name(&self) -> Name<'_> {
        self.name.as_name()
    }

    /// The attributes, as [`StartTag::attributes`] gives them.
    pub fn attributes(&self) -> impl ExactSizeIterator<Item = Attribute<'_>> + Clone {
        self.attributes.iter().map(|owned| {
            let namespace = owned.namespace.map_or("", |index| &self.namespaces[index]);
            let name = Name { written: &owned.name, namespace, local_start: owned.local_start };
            Attribute {
                name,
                value: &owned.value,
                specified: owned.specified,
                declared_type: owned.declared_type,
            }
        })
    }

    /// The value of the attribute with this name as written, prefix included.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes().find(|a| a.name == name).map(|a| a.value)
    }

    /// The value of the attribute with this namespace (empty for none) and local name.
    pub fn attribute_ns(&self, namespace: &str, local: &str) -> Option<&str> {
        self.attributes().find(|a| a.name.is(namespace, local)).map(|a| a.value)
    }

    /// The namespaces that this tag declares.
    pub fn namespace_decls(&self) -> impl ExactSizeIterator<Item = NamespaceDecl<'_>> + Clone {
        self.namespace_decls.iter().map(|OwnedNamespaceDecl { name, uri, specified, index }| NamespaceDecl {
            name,
            uri,
            specified: *specified,
            index: *index,
        })
    }

    /// The tag as a parser gives it. The arena holds its list of attributes, but none of the text.
    pub fn as_tag<'a>(&'a self, arena: &'a Bump) -> StartTag<'a> {
        let attributes = arena.alloc_slice_fill_iter(self.attributes());
        let namespace_decls = arena.alloc_slice_fill_iter(self.namespace_decls());
        let resolved = arena.alloc(Resolved { scratch: "", attributes, namespace_decls });
        StartTag { name: self.name(), source: "", spans: &[], resolved }
    }
}
