//! The XML declaration and the declarations of a DTD.

use super::{ContentModel, EntityKind};

/// `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct XmlDecl<'a> {
    pub(crate) version: Option<&'a str>,
    pub(crate) encoding: Option<&'a str>,
    pub(crate) standalone: Option<bool>,
}

impl<'a> XmlDecl<'a> {
    /// The version. Only a text declaration can lack one.
    pub fn version(&self) -> Option<&'a str> {
        self.version
    }

    /// The encoding's label as written.
    pub fn encoding(&self) -> Option<&'a str> {
        self.encoding
    }

    /// What `standalone` says, if it is there.
    pub fn standalone(&self) -> Option<bool> {
        self.standalone
    }
}

/// `<!DOCTYPE name PUBLIC "public id" "system id" [`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Doctype<'a> {
    pub(crate) name: &'a str,
    pub(crate) system_id: Option<&'a str>,
    pub(crate) public_id: Option<&'a str>,
    pub(crate) internal_subset: bool,
}

impl<'a> Doctype<'a> {
    /// The name that the root element should have.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// The system identifier as written.
    pub fn system_id(&self) -> Option<&'a str> {
        self.system_id
    }

    /// The public identifier, with its white space normalised.
    pub fn public_id(&self) -> Option<&'a str> {
        self.public_id
    }

    /// Whether declarations follow between `[` and `]`.
    pub fn has_internal_subset(&self) -> bool {
        self.internal_subset
    }
}

/// `<!ELEMENT name model>`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ElementDecl<'a> {
    pub(crate) name: &'a str,
    pub(crate) model: ContentModel<'a>,
}

impl<'a> ElementDecl<'a> {
    /// The element type's name.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// What it may hold.
    pub fn model(&self) -> ContentModel<'a> {
        self.model
    }
}

/// One definition in `<!ATTLIST element name type default>`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AttributeDecl<'a> {
    pub(crate) element: &'a str,
    pub(crate) name: &'a str,
    pub(crate) declared_type: AttributeType,
    pub(crate) choices: &'a [&'a str],
    pub(crate) default: AttributeDefault<'a>,
    pub(crate) duplicate: bool,
}

impl<'a> AttributeDecl<'a> {
    /// The element type's name.
    pub fn element(&self) -> &'a str {
        self.element
    }

    /// The attribute's name.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// The attribute's type.
    pub fn declared_type(&self) -> AttributeType {
        self.declared_type
    }

    /// The names that an enumeration or a `NOTATION` type allows. Other types have none.
    pub fn choices(&self) -> &'a [&'a str] {
        self.choices
    }

    /// What holds when a tag leaves it out.
    pub fn default(&self) -> AttributeDefault<'a> {
        self.default
    }

    /// Whether an earlier declaration of the same attribute counts instead of this one.
    pub fn is_duplicate(&self) -> bool {
        self.duplicate
    }
}

/// `<!ENTITY name "value">`, or one with identifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EntityDecl<'a> {
    pub(crate) name: &'a str,
    pub(crate) kind: EntityKind,
    pub(crate) value: Option<&'a str>,
    pub(crate) system_id: Option<&'a str>,
    pub(crate) public_id: Option<&'a str>,
    pub(crate) notation: Option<&'a str>,
    pub(crate) base: Option<&'a str>,
}

impl<'a> EntityDecl<'a> {
    /// The entity's name, without `%`.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// General or parameter.
    pub fn kind(&self) -> EntityKind {
        self.kind
    }

    /// The replacement text of an internal entity.
    pub fn value(&self) -> Option<&'a str> {
        self.value
    }

    /// The system identifier as written.
    pub fn system_id(&self) -> Option<&'a str> {
        self.system_id
    }

    /// The public identifier, with its white space normalised.
    pub fn public_id(&self) -> Option<&'a str> {
        self.public_id
    }

    /// The notation of an unparsed entity.
    pub fn notation(&self) -> Option<&'a str> {
        self.notation
    }

    /// What the system identifier is relative to; see [`EntityRef::base`](super::EntityRef::base).
    pub fn base(&self) -> Option<&'a str> {
        self.base
    }
}

/// `<!NOTATION name PUBLIC "public id" "system id">`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NotationDecl<'a> {
    pub(crate) name: &'a str,
    pub(crate) system_id: Option<&'a str>,
    pub(crate) public_id: Option<&'a str>,
    pub(crate) base: Option<&'a str>,
}

impl<'a> NotationDecl<'a> {
    /// The notation's name.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// The system identifier as written.
    pub fn system_id(&self) -> Option<&'a str> {
        self.system_id
    }

    /// The public identifier, with its white space normalised.
    pub fn public_id(&self) -> Option<&'a str> {
        self.public_id
    }

    /// What the system identifier is relative to; see [`EntityRef::base`](super::EntityRef::base).
    pub fn base(&self) -> Option<&'a str> {
        self.base
    }
}

/// The declared type of an attribute. XML 1.0 has exactly these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AttributeType {
    /// `CDATA`
    CData,
    /// `ID`
    Id,
    /// `IDREF`
    IdRef,
    /// `IDREFS`
    IdRefs,
    /// `ENTITY`
    Entity,
    /// `ENTITIES`
    Entities,
    /// `NMTOKEN`
    Nmtoken,
    /// `NMTOKENS`
    Nmtokens,
    /// `NOTATION (a | b)`
    Notation,
    /// `(a | b)`
    Enumeration,
}

impl AttributeType {
    /// The keyword that declares the type. An enumeration has none.
    pub fn keyword(self) -> Option<&'static str> {
        Self::KEYWORDS.iter().find(|row| row.1 == self).map(|row| row.0)
    }

    pub(crate) const KEYWORDS: [(&'static str, Self); 9] = [
        ("CDATA", Self::CData),
        ("ID", Self::Id),
        ("IDREF", Self::IdRef),
        ("IDREFS", Self::IdRefs),
        ("ENTITY", Self::Entity),
        ("ENTITIES", Self::Entities),
        ("NMTOKEN", Self::Nmtoken),
        ("NMTOKENS", Self::Nmtokens),
        ("NOTATION", Self::Notation),
    ];
}

/// What holds when a tag leaves an attribute out. XML 1.0 has exactly these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AttributeDefault<'a> {
    /// `#REQUIRED`
    Required,
    /// `#IMPLIED`
    Implied,
    /// `"value"`, normalised.
    Value(&'a str),
    /// `#FIXED "value"`, normalised.
    Fixed(&'a str),
}

impl<'a> AttributeDefault<'a> {
    /// The default value, fixed or not.
    pub fn value(self) -> Option<&'a str> {
        match self {
            Self::Value(value) | Self::Fixed(value) => Some(value),
            Self::Required | Self::Implied => None,
        }
    }
}
