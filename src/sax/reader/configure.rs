//! The SAX2 reader's handlers, features, properties and options.

use super::{Stage, XmlReader};
use crate::Options;
use crate::sax::settings::*;
use crate::sax::{
    ContentHandler, DeclHandler, DtdHandler, EntityResolver, ErrorHandler, LexicalHandler, SettingError,
};

macro_rules! handler_accessors {
    ($($slot:ident: $handler:ident, $get:ident, $set:ident;)*) => {$(
        #[doc = concat!("The [`", stringify!($handler), "`] that was set, or else the content handler if it is one.")]
        pub fn $get(&mut self) -> Option<&mut dyn $handler<E>> {
            self.dispatcher.handlers.$slot()
        }

        #[doc = concat!("Sets the [`", stringify!($handler), "`]. Pass a `&mut` to have it back after the parse.")]
        pub fn $set(&mut self, handler: impl $handler<E> + Send + 'h) {
            self.dispatcher.handlers.$slot = Some(Box::new(handler));
        }
    )*};
}

macro_rules! feature_setters {
    ($($set:ident: $uri:ident;)*) => {$(
        #[doc = concat!("Sets [`", stringify!($uri), "`].\n\n# Errors\n\"Not supported\" during a parse.")]
        pub fn $set(&mut self, on: bool) -> Result<(), SettingError> {
            self.set_feature($uri, on)
        }
    )*};
}

/// Handlers, which may change between any two calls.
impl<'h, H: ContentHandler<E>, E> XmlReader<'h, H, E> {
    /// The content handler.
    pub fn content_handler(&self) -> &H {
        &self.dispatcher.handlers.content
    }

    /// The content handler, to change.
    pub fn content_handler_mut(&mut self) -> &mut H {
        &mut self.dispatcher.handlers.content
    }

    /// Sets the content handler, and gives back the old one.
    pub fn set_content_handler(&mut self, handler: H) -> H {
        std::mem::replace(self.content_handler_mut(), handler)
    }

    /// The content handler, when you are done with the reader.
    pub fn into_content_handler(self) -> H {
        self.dispatcher.handlers.content
    }

    handler_accessors! {
        dtd: DtdHandler, dtd_handler, set_dtd_handler;
        resolver: EntityResolver, entity_resolver, set_entity_resolver;
        errors: ErrorHandler, error_handler, set_error_handler;
        lexical: LexicalHandler, lexical_handler, set_lexical_handler;
        decls: DeclHandler, decl_handler, set_decl_handler;
    }
}

/// Features, properties and options.
impl<'h, H: ContentHandler<E>, E> XmlReader<'h, H, E> {
    /// Whether the feature with this URI is on.
    ///
    /// # Errors
    /// "Not recognized" unless it is one of [`ALL_FEATURES`].
    pub fn get_feature(&self, uri: &str) -> Result<bool, SettingError> {
        self.dispatcher.features.get(uri)
    }

    /// Turns the feature with this URI on or off.
    ///
    /// # Errors
    /// "Not recognized" unless it is one of [`ALL_FEATURES`], and "not supported" during a parse.
    pub fn set_feature(&mut self, uri: &str, on: bool) -> Result<(), SettingError> {
        let mut features = self.dispatcher.features;
        *features.flag(uri)? = on;
        self.reconfigure("features")?;
        self.dispatcher.features = features;
        Ok(())
    }

    feature_setters! {
        set_namespaces: FEATURE_NAMESPACES;
        set_namespace_prefixes: FEATURE_NAMESPACE_PREFIXES;
        set_string_interning: FEATURE_STRING_INTERNING;
        set_validation: FEATURE_VALIDATION;
        set_external_general_entities: FEATURE_EXTERNAL_GENERAL_ENTITIES;
        set_external_parameter_entities: FEATURE_EXTERNAL_PARAMETER_ENTITIES;
    }

    /// The value of the property with this URI.
    ///
    /// # Errors
    /// "Not recognized" unless it is one of [`ALL_PROPERTIES`]. "Not supported" for `dom-node`, and for
    /// `xml-string` before the first parse.
    pub fn get_property(&mut self, uri: &str) -> Result<PropertyRef<'_, E>, SettingError> {
        match (uri, &self.feeder) {
            (PROPERTY_LEXICAL_HANDLER, _) => {
                Ok(PropertyRef::LexicalHandler(self.dispatcher.handlers.lexical()))
            }
            (PROPERTY_DECLARATION_HANDLER, _) => {
                Ok(PropertyRef::DeclHandler(self.dispatcher.handlers.decls()))
            }
            (PROPERTY_XML_STRING, Some(feeder)) => Ok(PropertyRef::XmlString(feeder.context().raw())),
            _ => Err(refuse_property(uri, "has no value here")),
        }
    }

    /// Sets the property with this URI.
    ///
    /// # Errors
    /// "Not recognized" unless it is one of [`ALL_PROPERTIES`], and "not supported" if it cannot take `value`.
    pub fn set_property(&mut self, uri: &str, value: Property<'h, E>) -> Result<(), SettingError> {
        let handlers = &mut self.dispatcher.handlers;
        match (uri, value) {
            (PROPERTY_LEXICAL_HANDLER, Property::LexicalHandler(handler)) => handlers.lexical = handler,
            (PROPERTY_DECLARATION_HANDLER, Property::DeclHandler(handler)) => handlers.decls = handler,
            _ => return Err(refuse_property(uri, "cannot take this value")),
        }
        Ok(())
    }

    /// Accepts English (`en`, `en_GB`, `en-US`, `C` and so on), the only language of the messages.
    ///
    /// # Errors
    /// "Not supported" for any other.
    pub fn set_locale(&mut self, locale: &str) -> Result<(), SettingError> {
        let language = locale.split(['_', '-', '.', '@']).next().unwrap_or_default();
        let english = language.eq_ignore_ascii_case("en") || matches!(language, "C" | "POSIX");
        english.then_some(()).ok_or_else(|| SettingError::NotSupported(format!("the locale {locale:?}")))
    }

    /// The pull API's options.
    pub fn options(&self) -> &Options {
        &self.dispatcher.options
    }

    /// Sets the pull API's options, such as `fragments`, `lenient` and the limits. The feature
    /// `namespaces` counts instead of [`Options::namespaces`]. An [`Options::resolver`] reads external
    /// entities whatever the features say.
    ///
    /// # Errors
    /// "Not supported" during a parse.
    pub fn set_options(&mut self, options: Options) -> Result<(), SettingError> {
        self.reconfigure("options")?;
        self.dispatcher.options = options;
        Ok(())
    }

    /// Whether runs of text are joined.
    pub fn buffer_text(&self) -> bool {
        self.dispatcher.buffer.enabled
    }

    /// Joins runs of text and CDATA that no other callback comes between, up to
    /// [`buffer_size`](Self::buffer_size) and the end of each [`feed`](Self::feed). Off at first.
    pub fn set_buffer_text(&mut self, on: bool) {
        self.dispatcher.buffer.enabled = on;
    }

    /// The most bytes that are joined.
    pub fn buffer_size(&self) -> usize {
        self.dispatcher.buffer.size()
    }

    /// Sets the most bytes that are joined; 8,192 at first. A longer run arrives whole.
    ///
    /// # Errors
    /// "Not supported" for 0.
    pub fn set_buffer_size(&mut self, bytes: usize) -> Result<(), SettingError> {
        self.dispatcher.buffer.set_size(bytes)
    }

    /// Whether the DTD's default attributes are left out.
    pub fn specified_attributes(&self) -> bool {
        self.dispatcher.specified_only
    }

    /// Leaves out the DTD's default attributes. Off at first.
    pub fn set_specified_attributes(&mut self, on: bool) {
        self.dispatcher.specified_only = on;
    }

    /// Whether text is cut as Expat cuts it.
    pub fn split_text(&self) -> bool {
        self.dispatcher.split_text
    }

    /// Gives text line by line, with each line end and each reference apart, as Python's reader does.
    /// [`buffer_text`](Self::set_buffer_text) overrides it. Off at first.
    pub fn set_split_text(&mut self, on: bool) {
        self.dispatcher.split_text = on;
    }

    fn reconfigure(&mut self, what: &str) -> Result<(), SettingError> {
        if self.stage == Stage::Parsing {
            return Err(SettingError::NotSupported(format!("changing {what} during a parse")));
        }
        self.feeder = None;
        Ok(())
    }
}

fn refuse_property(uri: &str, why: &str) -> SettingError {
    if ALL_PROPERTIES.contains(&uri) {
        SettingError::NotSupported(format!("the property {uri:?} {why}"))
    } else {
        SettingError::NotRecognized(format!("the property {uri:?}"))
    }
}
