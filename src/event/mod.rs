//! What the parser reports.

mod declaration;
mod model;
mod name;
mod notice;
mod span;
mod tag;

pub use declaration::{
    AttributeDecl, AttributeDefault, AttributeType, Doctype, ElementDecl, EntityDecl, NotationDecl, XmlDecl,
};
pub(crate) use model::Particle;
pub use model::{ContentKind, ContentModel, Quantifier};
pub use name::Name;
pub use notice::{Repair, RepairKind, Violation};
pub(crate) use span::{AttributeSpan, Extent};
pub(crate) use tag::Resolved;
pub use tag::{Attribute, Attributes, NamespaceDecl, StartTag};

/// One thing read from a document.
///
/// Its strings are finished: references are resolved, and line ends and attribute values are
/// normalised. Each is a slice of the input unless that changed it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A start tag. `<a/>` gives `Start` and then `End`.
    Start(StartTag<'a>),
    /// An end tag.
    End(Name<'a>),
    /// A whole run of text, across references and internal entities. It is never empty.
    Text(&'a str),
    /// The content of a CDATA section.
    CData(&'a str),
    /// White space between the children of an element declared to hold only elements.
    /// Without [`Options::validate`](crate::Options::validate), it is `Text`.
    IgnorableWhitespace(&'a str),
    /// The content of a comment, in the DTD too.
    Comment(&'a str),
    /// A processing instruction, in the DTD too.
    ProcessingInstruction(ProcessingInstruction<'a>),
    /// The XML declaration, or the text declaration of an external entity.
    XmlDecl(XmlDecl<'a>),
    /// The head of the document type declaration. The DTD's events follow.
    DoctypeStart(&'a Doctype<'a>),
    /// The end of the document type declaration, after the external subset if that is read.
    DoctypeEnd,
    /// An element type declaration.
    ElementDecl(&'a ElementDecl<'a>),
    /// One attribute of an attribute-list declaration.
    AttributeDecl(&'a AttributeDecl<'a>),
    /// The first declaration of an entity, which is the one that counts. The five predefined
    /// entities, such as `lt`, have none.
    EntityDecl(&'a EntityDecl<'a>),
    /// A notation declaration.
    NotationDecl(&'a NotationDecl<'a>),
    /// The start of an external entity, or of an internal one under
    /// [`Expansion::Marked`](crate::Expansion::Marked).
    EntityStart(&'a EntityRef<'a>),
    /// The end of the entity whose `EntityStart` came last and is still open.
    EntityEnd(&'a EntityRef<'a>),
    /// An entity that is left out: it is external and was not read, or a part of the DTD that was
    /// not read could have declared it. One in an attribute value comes before its `Start`.
    SkippedEntity(&'a EntityRef<'a>),
    /// The parser wants an external entity; see [`Feeder::set_entity_requests`](crate::Feeder::set_entity_requests).
    EntityRequest(&'a EntityRef<'a>),
    /// Source text that means nothing; see [`Feeder::set_trivia`](crate::Feeder::set_trivia).
    Trivia(&'a str),
    /// What [`Options::lenient`](crate::Options::lenient) mended. It comes before the event it concerns.
    Repair(Repair),
    /// What [`Options::validate`](crate::Options::validate) found. It comes before the event it concerns.
    Violation(&'a Violation<'a>),
}

impl<'a> Event<'a> {
    pub(crate) fn start_tag(self) -> Option<StartTag<'a>> {
        if let Self::Start(tag) = self { Some(tag) } else { None }
    }
}

/// `<?target data?>`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ProcessingInstruction<'a> {
    pub(crate) target: &'a str,
    pub(crate) data: &'a str,
}

impl<'a> ProcessingInstruction<'a> {
    /// The name after `<?`.
    pub fn target(&self) -> &'a str {
        self.target
    }

    /// The rest, without its leading white space. It may be empty.
    pub fn data(&self) -> &'a str {
        self.data
    }
}

/// What an [`EntityRef`] refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EntityKind {
    /// A general entity: `&name;`.
    General,
    /// A parameter entity: `%name;`.
    Parameter,
    /// The external subset of the DTD. Its name is `[dtd]`.
    ExternalSubset,
}

/// A reference to an entity, with what its declaration says of where to find it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EntityRef<'a> {
    pub(crate) name: &'a str,
    pub(crate) kind: EntityKind,
    pub(crate) system_id: Option<&'a str>,
    pub(crate) public_id: Option<&'a str>,
    pub(crate) base: Option<&'a str>,
    pub(crate) in_markup: bool,
}

impl<'a> EntityRef<'a> {
    /// The entity's name, without `&` or `%`.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// The kind of entity.
    pub fn kind(&self) -> EntityKind {
        self.kind
    }

    /// The system identifier as declared. An internal or undeclared entity has none.
    pub fn system_id(&self) -> Option<&'a str> {
        self.system_id
    }

    /// The public identifier, with its white space normalised.
    pub fn public_id(&self) -> Option<&'a str> {
        self.public_id
    }

    /// What a relative system identifier is relative to: the system identifier of the external
    /// entity that holds the declaration, or for the document what
    /// [`Feeder::set_base`](crate::Feeder::set_base) gave.
    pub fn base(&self) -> Option<&'a str> {
        self.base
    }

    /// Whether the reference stands inside an attribute value or a declaration. Such an entity
    /// gets no `EntityStart` or `EntityEnd`.
    pub fn is_in_markup(&self) -> bool {
        self.in_markup
    }
}
