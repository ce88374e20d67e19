//! The names and values of SAX2's features and properties.

use std::fmt;

use super::{DeclHandler, HandlerError, LexicalHandler, SettingError};
use crate::EntityKind;

/// Resolves prefixes, and calls the `_ns` methods and those for prefix mappings.
pub const FEATURE_NAMESPACES: &str = "http://xml.org/sax/features/namespaces";
/// With namespaces on, keeps `xmlns` declarations among the attributes.
pub const FEATURE_NAMESPACE_PREFIXES: &str = "http://xml.org/sax/features/namespace-prefixes";
/// Gives equal names, prefixes and URIs of one document's elements and attributes one address,
/// within [`Limit::InternedNames`](crate::Limit::InternedNames).
pub const FEATURE_STRING_INTERNING: &str = "http://xml.org/sax/features/string-interning";
/// Checks the document against its DTD. It implies both features for external entities.
pub const FEATURE_VALIDATION: &str = "http://xml.org/sax/features/validation";
/// Reads external general entities, and unless the document is standalone the external subset, which may
/// declare them; see [`EntityResolver`](super::EntityResolver).
pub const FEATURE_EXTERNAL_GENERAL_ENTITIES: &str = "http://xml.org/sax/features/external-general-entities";
/// Reads external parameter entities and the external subset; see [`EntityResolver`](super::EntityResolver).
pub const FEATURE_EXTERNAL_PARAMETER_ENTITIES: &str =
    "http://xml.org/sax/features/external-parameter-entities";

/// The URI of every feature.
pub const ALL_FEATURES: &[&str] = &[
    FEATURE_NAMESPACES,
    FEATURE_NAMESPACE_PREFIXES,
    FEATURE_STRING_INTERNING,
    FEATURE_VALIDATION,
    FEATURE_EXTERNAL_GENERAL_ENTITIES,
    FEATURE_EXTERNAL_PARAMETER_ENTITIES,
];

/// The [`LexicalHandler`].
pub const PROPERTY_LEXICAL_HANDLER: &str = "http://xml.org/sax/properties/lexical-handler";
/// The [`DeclHandler`].
pub const PROPERTY_DECLARATION_HANDLER: &str = "http://xml.org/sax/properties/declaration-handler";
/// The source text of the current event, which is read-only. A callback has it from
/// [`Locator::xml_string`](super::Locator::xml_string); after a stop, the reader has it too.
pub const PROPERTY_XML_STRING: &str = "http://xml.org/sax/properties/xml-string";
/// Recognized but not supported, as this reader walks no DOM.
pub const PROPERTY_DOM_NODE: &str = "http://xml.org/sax/properties/dom-node";

/// The URI of every property.
pub const ALL_PROPERTIES: &[&str] =
    &[PROPERTY_LEXICAL_HANDLER, PROPERTY_DECLARATION_HANDLER, PROPERTY_XML_STRING, PROPERTY_DOM_NODE];

/// A value for [`XmlReader::set_property`](super::XmlReader::set_property).
#[non_exhaustive]
pub enum Property<'h, E = HandlerError> {
    /// For [`PROPERTY_LEXICAL_HANDLER`]. `None` removes the handler.
    LexicalHandler(Option<Box<dyn LexicalHandler<E> + Send + 'h>>),
    /// For [`PROPERTY_DECLARATION_HANDLER`]. `None` removes the handler.
    DeclHandler(Option<Box<dyn DeclHandler<E> + Send + 'h>>),
}

/// A value from [`XmlReader::get_property`](super::XmlReader::get_property).
#[non_exhaustive]
pub enum PropertyRef<'a, E = HandlerError> {
    /// Of [`PROPERTY_LEXICAL_HANDLER`].
    LexicalHandler(Option<&'a mut dyn LexicalHandler<E>>),
    /// Of [`PROPERTY_DECLARATION_HANDLER`].
    DeclHandler(Option<&'a mut dyn DeclHandler<E>>),
    /// Of [`PROPERTY_XML_STRING`].
    XmlString(&'a str),
}

impl<E> fmt::Debug for Property<'_, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::LexicalHandler(_) => "LexicalHandler(..)",
            Self::DeclHandler(_) => "DeclHandler(..)",
        })
    }
}

impl<E> fmt::Debug for PropertyRef<'_, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LexicalHandler(_) => f.write_str("LexicalHandler(..)"),
            Self::DeclHandler(_) => f.write_str("DeclHandler(..)"),
            Self::XmlString(text) => f.debug_tuple("XmlString").field(text).finish(),
        }
    }
}

/// The features as they were set.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Features {
    pub namespaces: bool,
    pub namespace_prefixes: bool,
    pub string_interning: bool,
    pub validation: bool,
    external_general_entities: bool,
    external_parameter_entities: bool,
}

impl Features {
    pub(super) fn reads(self, kind: EntityKind, is_standalone: bool) -> bool {
        let (general, parameter) = (self.external_general_entities, self.external_parameter_entities);
        self.validation
            || match kind {
                EntityKind::General => general,
                EntityKind::ExternalSubset => parameter || (general && !is_standalone),
                _ => parameter,
            }
    }

    pub(super) fn get(mut self, uri: &str) -> Result<bool, SettingError> {
        self.external_general_entities |= self.validation;
        self.external_parameter_entities |= self.validation;
        self.flag(uri).copied()
    }

    pub(super) fn flag(&mut self, uri: &str) -> Result<&mut bool, SettingError> {
        Ok(match uri {
            FEATURE_NAMESPACES => &mut self.namespaces,
            FEATURE_NAMESPACE_PREFIXES => &mut self.namespace_prefixes,
            FEATURE_STRING_INTERNING => &mut self.string_interning,
            FEATURE_VALIDATION => &mut self.validation,
            FEATURE_EXTERNAL_GENERAL_ENTITIES => &mut self.external_general_entities,
            FEATURE_EXTERNAL_PARAMETER_ENTITIES => &mut self.external_parameter_entities,
            _ => return Err(SettingError::NotRecognized(format!("the feature {uri:?}"))),
        })
    }
}
