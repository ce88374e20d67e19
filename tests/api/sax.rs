//! The SAX2 face.

use std::borrow::Cow;
use std::fmt::Debug;
use std::fs::File;
use std::io::{self, Read};
use std::iter::FusedIterator;
use std::ops::Index;
use std::path::{Path, PathBuf};

use saxifrage::sax::{
    self, Attributes, AttributesNs, ContentHandler, DeclHandler, DtdHandler, EntityResolver, Error,
    ErrorHandler, ExpandedName, HandlerError, InputSource, LexicalHandler, Locator, Outcome, OwnedAttributes,
    Pairs, PairsNs, Property, PropertyRef, SettingError, XmlReader,
};
use saxifrage::{AttributeDecl, AttributeType, ContentModel, Context, Options, Repair, Violation};

use crate::{Failure, Value};

/// Overrides every callback.
struct Every;

/// Overrides none.
struct Defaults;

macro_rules! methods {
    ($($name:ident($($argument:ty),*) -> $result:ty;)*) => {$(
        fn $name(&mut self, $(_: $argument),*) -> $result {
            unreachable!("only the signature counts")
        }
    )*};
}

impl<E> ContentHandler<E> for Every {
    methods! {
        set_document_locator(&Locator) -> Outcome<E>;
        start_document(&Locator) -> Outcome<E>;
        end_document(&Locator) -> Outcome<E>;
        start_prefix_mapping(Option<&str>, Option<&str>, &Locator) -> Outcome<E>;
        end_prefix_mapping(Option<&str>, &Locator) -> Outcome<E>;
        start_element(&str, &Attributes, &Locator) -> Outcome<E>;
        end_element(&str, &Locator) -> Outcome<E>;
        start_element_ns(ExpandedName, &str, &AttributesNs, &Locator) -> Outcome<E>;
        end_element_ns(ExpandedName, &str, &Locator) -> Outcome<E>;
        characters(&str, &Locator) -> Outcome<E>;
        ignorable_whitespace(&str, &Locator) -> Outcome<E>;
        processing_instruction(&str, &str, &Locator) -> Outcome<E>;
        skipped_entity(&str, &Locator) -> Outcome<E>;
        as_dtd_handler() -> Option<&mut dyn DtdHandler<E>>;
        as_entity_resolver() -> Option<&mut dyn EntityResolver<E>>;
        as_error_handler() -> Option<&mut dyn ErrorHandler<E>>;
        as_lexical_handler() -> Option<&mut dyn LexicalHandler<E>>;
        as_decl_handler() -> Option<&mut dyn DeclHandler<E>>;
    }
}

impl<E> ContentHandler<E> for Defaults {}

impl<E> DtdHandler<E> for Every {
    methods! {
        notation_decl(&str, Option<&str>, Option<&str>, &Locator) -> Outcome<E>;
        unparsed_entity_decl(&str, Option<&str>, &str, &str, &Locator) -> Outcome<E>;
    }
}

impl<E> DtdHandler<E> for Defaults {}

impl<E> EntityResolver<E> for Every {
    methods! {
        resolve_entity(Option<&str>, &str, &Locator) -> Result<InputSource<'_>, E>;
    }
}

impl<E> EntityResolver<E> for Defaults {}

impl<E> ErrorHandler<E> for Every {
    methods! {
        warning(Repair, &Locator) -> Result<(), Error<E>>;
        error(&Violation, &Locator) -> Result<(), Error<E>>;
        fatal_error(saxifrage::Error, &Locator) -> Result<(), Error<E>>;
    }
}

impl<E> ErrorHandler<E> for Defaults {}

impl<E> LexicalHandler<E> for Every {
    methods! {
        comment(&str, &Locator) -> Outcome<E>;
        start_dtd(&str, Option<&str>, Option<&str>, &Locator) -> Outcome<E>;
        end_dtd(&Locator) -> Outcome<E>;
        start_cdata(&Locator) -> Outcome<E>;
        end_cdata(&Locator) -> Outcome<E>;
    }
}

impl<E> LexicalHandler<E> for Defaults {}

impl<E> DeclHandler<E> for Every {
    methods! {
        element_decl(&str, ContentModel, &Locator) -> Outcome<E>;
        attribute_decl(&AttributeDecl, &Locator) -> Outcome<E>;
        internal_entity_decl(&str, &str, &Locator) -> Outcome<E>;
        external_entity_decl(&str, Option<&str>, &str, &Locator) -> Outcome<E>;
    }
}

impl<E> DeclHandler<E> for Defaults {}

fn reader<'a, H: ContentHandler<E>, E>() {
    let _: fn(InputSource<'a>, &mut H) -> Result<(), Error<E>> = sax::parse;

    let _: fn(H) -> XmlReader<'a, H, E> = XmlReader::new;
    let _: fn(&mut XmlReader<'a, H, E>, InputSource<'a>) -> Result<(), Error<E>> = XmlReader::parse;
    let _: fn(&mut XmlReader<'a, H, E>, &[u8]) -> Result<(), Error<E>> = XmlReader::feed;
    let _: fn(&mut XmlReader<'a, H, E>, &str) -> Result<(), Error<E>> = XmlReader::feed_str;
    let _: fn(&mut XmlReader<'a, H, E>) -> Result<(), Error<E>> = XmlReader::close;
    let _: fn(&mut XmlReader<'a, H, E>) = XmlReader::reset;
    let _: fn(&XmlReader<'a, H, E>) -> bool = XmlReader::is_done;
    let _: for<'s> fn(&'s XmlReader<'a, H, E>) -> &'s H = XmlReader::content_handler;
    let _: for<'s> fn(&'s mut XmlReader<'a, H, E>) -> &'s mut H = XmlReader::content_handler_mut;
    let _: fn(&mut XmlReader<'a, H, E>, H) -> H = XmlReader::set_content_handler;
    let _: fn(XmlReader<'a, H, E>) -> H = XmlReader::into_content_handler;
    let _: fn(&XmlReader<'a, H, E>, &str) -> Result<bool, SettingError> = XmlReader::get_feature;
    let _: fn(&mut XmlReader<'a, H, E>, &str, bool) -> Result<(), SettingError> = XmlReader::set_feature;
    let _: for<'s> fn(&'s mut XmlReader<'a, H, E>, &str) -> Result<PropertyRef<'s, E>, SettingError> =
        XmlReader::get_property;
    let _: fn(&mut XmlReader<'a, H, E>, &str, Property<'a, E>) -> Result<(), SettingError> =
        XmlReader::set_property;
    let _: fn(&mut XmlReader<'a, H, E>, &str) -> Result<(), SettingError> = XmlReader::set_locale;
    let _: for<'s> fn(&'s XmlReader<'a, H, E>) -> &'s Options = XmlReader::options;
    let _: fn(&mut XmlReader<'a, H, E>, Options) -> Result<(), SettingError> = XmlReader::set_options;
    let _: fn(&XmlReader<'a, H, E>) -> bool = XmlReader::buffer_text;
    let _: fn(&mut XmlReader<'a, H, E>, bool) = XmlReader::set_buffer_text;
    let _: fn(&XmlReader<'a, H, E>) -> usize = XmlReader::buffer_size;
    let _: fn(&mut XmlReader<'a, H, E>, usize) -> Result<(), SettingError> = XmlReader::set_buffer_size;
    let _: fn(&XmlReader<'a, H, E>) -> bool = XmlReader::specified_attributes;
    let _: fn(&mut XmlReader<'a, H, E>, bool) = XmlReader::set_specified_attributes;
    let _: for<'s> fn(&'s mut XmlReader<'a, H, E>) -> Option<&'s mut dyn DtdHandler<E>> =
        XmlReader::dtd_handler;
    let _: fn(&mut XmlReader<'a, H, E>, &'a mut Every) = XmlReader::set_dtd_handler;
    let _: for<'s> fn(&'s mut XmlReader<'a, H, E>) -> Option<&'s mut dyn EntityResolver<E>> =
        XmlReader::entity_resolver;
    let _: fn(&mut XmlReader<'a, H, E>, &'a mut Every) = XmlReader::set_entity_resolver;
    let _: for<'s> fn(&'s mut XmlReader<'a, H, E>) -> Option<&'s mut dyn ErrorHandler<E>> =
        XmlReader::error_handler;
    let _: fn(&mut XmlReader<'a, H, E>, &'a mut Every) = XmlReader::set_error_handler;
    let _: for<'s> fn(&'s mut XmlReader<'a, H, E>) -> Option<&'s mut dyn LexicalHandler<E>> =
        XmlReader::lexical_handler;
    let _: fn(&mut XmlReader<'a, H, E>, &'a mut Every) = XmlReader::set_lexical_handler;
    let _: for<'s> fn(&'s mut XmlReader<'a, H, E>) -> Option<&'s mut dyn DeclHandler<E>> =
        XmlReader::decl_handler;
    let _: fn(&mut XmlReader<'a, H, E>, &'a mut Every) = XmlReader::set_decl_handler;
    let _: fn(&mut XmlReader<'a, H, E>, bool) -> Result<(), SettingError> = XmlReader::set_namespaces;
    let _: fn(&mut XmlReader<'a, H, E>, bool) -> Result<(), SettingError> = XmlReader::set_namespace_prefixes;
    let _: fn(&mut XmlReader<'a, H, E>, bool) -> Result<(), SettingError> = XmlReader::set_string_interning;
    let _: fn(&mut XmlReader<'a, H, E>, bool) -> Result<(), SettingError> = XmlReader::set_validation;
    let _: fn(&mut XmlReader<'a, H, E>, bool) -> Result<(), SettingError> =
        XmlReader::set_external_general_entities;
    let _: fn(&mut XmlReader<'a, H, E>, bool) -> Result<(), SettingError> =
        XmlReader::set_external_parameter_entities;
}

fn methods<'a, E>() {
    let _: fn(&Locator<'a>) -> u64 = Locator::line;
    let _: fn(&Locator<'a>) -> u64 = Locator::column;
    let _: fn(&Locator<'a>) -> Option<&'a str> = Locator::public_id;
    let _: fn(&Locator<'a>) -> Option<&'a str> = Locator::system_id;
    let _: fn(&Locator<'a>) -> &'a str = Locator::xml_string;
    let _: fn(&Locator<'a>) -> Context<'a> = Locator::context;
    let _: fn(&Locator<'a>) = Locator::stop;

    let _: fn() -> InputSource<'a> = InputSource::new;
    let _: fn(&str) -> InputSource<'a> = InputSource::from_system_id;
    let _: fn(PathBuf) -> InputSource<'a> = InputSource::from_path;
    let _: fn(&'a File) -> InputSource<'a> = InputSource::from_reader;
    let _: fn(Cow<'a, [u8]>) -> InputSource<'a> = InputSource::from_bytes;
    let _: fn(Cow<'a, str>) -> InputSource<'a> = InputSource::from_text;
    let _: fn(InputSource<'a>, &str) -> InputSource<'a> = InputSource::public_id;
    let _: fn(InputSource<'a>, &str) -> InputSource<'a> = InputSource::system_id;
    let _: fn(InputSource<'a>, &str) -> InputSource<'a> = InputSource::encoding;
    let _: fn(InputSource<'a>, &'a File) -> InputSource<'a> = InputSource::byte_stream;
    let _: fn(InputSource<'a>, &'a File) -> InputSource<'a> = InputSource::character_stream;
    let _: for<'s> fn(&'s InputSource<'a>) -> Option<&'s str> = InputSource::get_public_id;
    let _: for<'s> fn(&'s InputSource<'a>) -> Option<&'s str> = InputSource::get_system_id;
    let _: for<'s> fn(&'s InputSource<'a>) -> Option<&'s str> = InputSource::get_encoding;
    let _: for<'s> fn(&'s mut InputSource<'a>) -> Option<&'s mut (dyn Read + 'a)> =
        InputSource::get_byte_stream;
    let _: for<'s> fn(&'s mut InputSource<'a>) -> Option<&'s mut (dyn Read + 'a)> =
        InputSource::get_character_stream;

    let _: fn(Error<E>) -> Result<E, Error<E>> = Error::into_handler_error;

    let _: fn(&AttributesNs<'a>, &str) -> Option<&'a str> = AttributesNs::value_by_qname;
    let _: fn(&AttributesNs<'a>, &str) -> Option<ExpandedName<'a>> = AttributesNs::name_by_qname;
    let _: fn(&AttributesNs<'a>, ExpandedName<'_>) -> Option<&'a str> = AttributesNs::qname_by_name;

    let _: for<'s> fn(&'s OwnedAttributes) -> Attributes<'s> = OwnedAttributes::as_attributes;
    let _: for<'s> fn(&'s OwnedAttributes) -> AttributesNs<'s> = OwnedAttributes::as_attributes_ns;
}

fn attributes<'a>(plain: Attributes<'a>, expanded: AttributesNs<'a>) {
    fn yields<T>(_: impl ExactSizeIterator<Item = T> + Clone) {}
    yields::<&'a str>(plain.names());
    yields::<&'a str>(plain.values());
    yields::<(Option<&'a str>, &'a str)>(expanded.names());
    yields::<&'a str>(expanded.values());
    yields::<&'a str>(expanded.qnames());

    let _: fn(&Attributes<'a>) -> usize = Attributes::len;
    let _: fn(&Attributes<'a>) -> bool = Attributes::is_empty;
    let _: fn(&Attributes<'a>) -> Pairs<'a> = Attributes::iter;
    let _: fn(&Attributes<'a>, &str) -> Option<&'a str> = Attributes::get;
    let _: fn(&Attributes<'a>, &str) -> bool = Attributes::contains;
    let _: fn(&Attributes<'a>, &str) -> Option<AttributeType> = Attributes::get_type;
    let _: fn(&Attributes<'a>) -> OwnedAttributes = Attributes::copy;
    implements!([Clone + Debug + Index<&'a str, Output = str>] Attributes<'a>);
    implements!([IntoIterator<IntoIter = Pairs<'a>>] &Attributes<'a>);
    implements!([ExactSizeIterator<Item = (&'a str, &'a str)> + FusedIterator + Clone + Debug] Pairs<'a>);

    let _: fn(&AttributesNs<'a>) -> usize = AttributesNs::len;
    let _: fn(&AttributesNs<'a>) -> bool = AttributesNs::is_empty;
    let _: fn(&AttributesNs<'a>) -> PairsNs<'a> = AttributesNs::iter;
    let _: fn(&AttributesNs<'a>, ExpandedName<'_>) -> Option<&'a str> = AttributesNs::get;
    let _: fn(&AttributesNs<'a>, ExpandedName<'_>) -> bool = AttributesNs::contains;
    let _: fn(&AttributesNs<'a>, ExpandedName<'_>) -> Option<AttributeType> = AttributesNs::get_type;
    let _: fn(&AttributesNs<'a>) -> OwnedAttributes = AttributesNs::copy;
    implements!([Clone + Debug + Index<ExpandedName<'a>, Output = str>] AttributesNs<'a>);
    implements!([IntoIterator<IntoIter = PairsNs<'a>>] &AttributesNs<'a>);
    implements!([ExactSizeIterator<Item = (ExpandedName<'a>, &'a str)> + FusedIterator + Clone + Debug] PairsNs<'a>);
}

fn kinds<'a, E: 'a>() {
    let _: fn(saxifrage::Error) -> Error<E> = Error::Xml;
    let _: fn(io::Error) -> Error<E> = Error::Io;
    let _: fn(E) -> Error<E> = Error::Handler;
    let _: fn(SettingError) -> Error<E> = Error::Setting;
    let _: Error<E> = Error::AlreadyFailed;
    let _: fn(String) -> SettingError = SettingError::NotRecognized;
    let _: fn(String) -> SettingError = SettingError::NotSupported;
    let _: fn(Option<Box<dyn LexicalHandler<E> + Send + 'a>>) -> Property<'a, E> = Property::LexicalHandler;
    let _: fn(Option<Box<dyn DeclHandler<E> + Send + 'a>>) -> Property<'a, E> = Property::DeclHandler;
    let _: fn(Option<&'a mut dyn LexicalHandler<E>>) -> PropertyRef<'a, E> = PropertyRef::LexicalHandler;
    let _: fn(Option<&'a mut dyn DeclHandler<E>>) -> PropertyRef<'a, E> = PropertyRef::DeclHandler;
    let _: fn(&'a str) -> PropertyRef<'a, E> = PropertyRef::XmlString;
}

fn traits<'a>() {
    let _: fn(Outcome) -> Result<(), Box<dyn std::error::Error + Send + Sync>> = |outcome| outcome;
    implements!([Failure + Into<io::Error>] Error, Error<io::Error>, SettingError);
    implements!([From<saxifrage::Error> + From<io::Error> + From<SettingError>] Error<HandlerError>, Error<()>);
    implements!([Value] SettingError, OwnedAttributes);
    implements!([Default + Debug] OwnedAttributes, InputSource<'a>);
    implements!([Debug] Locator<'a>, Property<'a>, PropertyRef<'a>);
    implements!([Debug + Send] XmlReader<'a, Every>);
    implements!([Into<InputSource<'a>>] &'a str, &'a String, String, &'a [u8], &'a [u8; 4], &'a Vec<u8>, Vec<u8>);
    implements!([Into<InputSource<'a>>] &Path, &PathBuf, PathBuf, File, &'a File, io::Stdin);
    implements!([ContentHandler](), &mut Every, Box<dyn ContentHandler>);
    implements!([DtdHandler + EntityResolver + ErrorHandler + LexicalHandler + DeclHandler] &mut Every, Box<Every>);
}

#[test]
fn features_and_properties_have_their_uris() {
    for (uri, name) in [
        (sax::FEATURE_NAMESPACES, "features/namespaces"),
        (sax::FEATURE_NAMESPACE_PREFIXES, "features/namespace-prefixes"),
        (sax::FEATURE_STRING_INTERNING, "features/string-interning"),
        (sax::FEATURE_VALIDATION, "features/validation"),
        (sax::FEATURE_EXTERNAL_GENERAL_ENTITIES, "features/external-general-entities"),
        (sax::FEATURE_EXTERNAL_PARAMETER_ENTITIES, "features/external-parameter-entities"),
        (sax::PROPERTY_LEXICAL_HANDLER, "properties/lexical-handler"),
        (sax::PROPERTY_DECLARATION_HANDLER, "properties/declaration-handler"),
        (sax::PROPERTY_XML_STRING, "properties/xml-string"),
        (sax::PROPERTY_DOM_NODE, "properties/dom-node"),
    ] {
        assert_eq!(uri, format!("http://xml.org/sax/{name}"));
        let all: &[&str] = if name.starts_with("features") { sax::ALL_FEATURES } else { sax::ALL_PROPERTIES };
        assert!(all.contains(&uri), "{uri}");
    }
}

#[test]
fn a_refused_setting_passes_through_a_question_mark() {
    let set = || -> Result<(), Error> { Ok(XmlReader::new(()).set_buffer_size(0)?) };
    assert_eq!(io::Error::from(set().unwrap_err()).kind(), io::ErrorKind::InvalidInput);
}
