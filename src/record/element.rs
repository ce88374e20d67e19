//! The view of one element of a record.

use std::borrow::Cow;
use std::fmt;

use bumpalo::Bump;

use super::held::Piece;
use super::markup;
use super::nodes::Nodes;
use super::tree::Kind;
use crate::event::{Attribute, Event, Name, NamespaceDecl, ProcessingInstruction};

/// An element of a [`Record`](crate::Record), with all that it holds.
///
/// ```
/// use saxifrage::Records;
///
/// let xml = "<feed xmlns:m='urn:m'><item><m:by id='7'>Ann <b>Lee</b></m:by></item></feed>";
/// let mut records = Records::new(xml.as_bytes(), "item".parse()?);
/// let by = records.next_record()?.unwrap().child("m:by").unwrap();
/// assert_eq!((by.name().local(), by.attribute("id"), &*by.text()), ("by", Some("7"), "Ann Lee"));
/// assert_eq!(by.inner_xml(), "Ann <b>Lee</b>");
/// assert_eq!(by.outer_xml(), r#"<m:by xmlns:m="urn:m" id="7">Ann <b>Lee</b></m:by>"#);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub(crate) nodes: Nodes<'a>,
    pub(crate) index: usize,
    /// The ancestors outside its tree.
    pub(crate) around: &'a [Piece],
}

/// A child of an [`Element`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Node<'a> {
    /// An element.
    Element(Element<'a>),
    /// Text, which more text may follow. An entity that was not read stays as written: `&name;`.
    Text(&'a str),
    /// The content of a CDATA section.
    CData(&'a str),
    /// The content of a comment.
    Comment(&'a str),
    /// A processing instruction.
    ProcessingInstruction(ProcessingInstruction<'a>),
}

impl<'a> Element<'a> {
    /// The element's name.
    #[inline]
    pub fn name(&self) -> Name<'a> {
        self.nodes.name(self.index)
    }

    /// The attributes, as in [`StartTag::attributes`](crate::StartTag::attributes).
    #[inline]
    pub fn attributes(&self) -> impl ExactSizeIterator<Item = Attribute<'a>> + Clone + use<'a> {
        self.nodes.attributes(self.index)
    }

    /// The value of the attribute with this name as written, prefix included.
    #[inline]
    pub fn attribute(&self, name: &str) -> Option<&'a str> {
        self.attributes().find(|attribute| attribute.name == name).map(|attribute| attribute.value)
    }

    /// The value of the attribute with this namespace (empty for none) and local name.
    pub fn attribute_ns(&self, namespace: &str, local: &str) -> Option<&'a str> {
        self.attributes()
            .find(|attribute| attribute.name.is(namespace, local))
            .map(|attribute| attribute.value)
    }

    /// The namespaces that its own tag declares.
    #[inline]
    pub fn namespace_decls(&self) -> impl ExactSizeIterator<Item = NamespaceDecl<'a>> + Clone + use<'a> {
        self.nodes.decls(self.index)
    }

    /// Its children of every kind, in order.
    #[inline]
    pub fn nodes(&self) -> impl Iterator<Item = Node<'a>> + Clone + use<'a> {
        let Self { nodes, index, around } = *self;
        nodes.siblings(nodes.inside(index)).map(move |index| {
            let slot = &nodes.tree.nodes[index];
            match slot.kind {
                Kind::Element => Node::Element(Self { nodes, index, around }),
                Kind::Text => Node::Text(nodes.get(slot.text)),
                Kind::CData => Node::CData(nodes.get(slot.text)),
                Kind::Comment => Node::Comment(nodes.get(slot.text)),
                Kind::Instruction => Node::ProcessingInstruction(nodes.instruction(index)),
            }
        })
    }

    /// Its child elements, in order.
    #[inline]
    pub fn children(&self) -> impl Iterator<Item = Element<'a>> + Clone + use<'a> {
        let Self { nodes, index, around } = *self;
        let is_element = move |&index: &usize| nodes.tree.nodes[index].kind == Kind::Element;
        nodes.siblings(nodes.inside(index)).filter(is_element).map(move |index| Self { nodes, index, around })
    }

    /// The first child element with this name as written, prefix included.
    pub fn child(&self, name: &str) -> Option<Element<'a>> {
        self.children().find(|child| child.name() == name)
    }

    /// All its text and CDATA in order, that of its descendants included, untrimmed.
    #[inline]
    pub fn text(&self) -> Cow<'a, str> {
        self.nodes.text(self.nodes.inside(self.index))
    }

    /// Its content as XML. Each child declares the inherited namespaces that are used in it.
    pub fn inner_xml(&self) -> String {
        let mut xml = String::new();
        markup::write_inner(&mut xml, self.nodes, self.index, self.around);
        xml
    }

    /// The element as XML that parses by itself: it declares every namespace that it inherits, and
    /// entities and the DTD's defaults are filled in.
    pub fn outer_xml(&self) -> String {
        let mut xml = String::new();
        self.write_outer_xml(&mut xml);
        xml
    }

    /// Appends [`outer_xml`](Self::outer_xml) to `out`.
    pub fn write_outer_xml(&self, out: &mut String) {
        markup::write_outer(out, self.nodes, self.index, self.around);
    }

    /// Its events, from its start to its end. Tags with namespaces or rewritten values use the arena.
    pub fn events<'e>(&self, arena: &'e Bump) -> impl Iterator<Item = Event<'e>> + use<'e>
    where
        'a: 'e,
    {
        let nodes: Nodes<'e> = self.nodes;
        nodes.events(self.index..nodes.tree.end_of(self.index), arena)
    }
}

impl fmt::Debug for Element<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Element").field(&self.outer_xml()).finish()
    }
}
