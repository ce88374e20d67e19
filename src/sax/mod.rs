//! Callbacks over the pull parser: the SAX2 traits here, and Expat's interface in [`expat`].
//!
//! ```
//! use saxifrage::sax::{self, Attributes, ContentHandler, Locator, Outcome};
//!
//! struct Count(usize);
//!
//! impl ContentHandler for Count {
//!     fn start_element(&mut self, _name: &str, _: &Attributes, _: &Locator) -> Outcome {
//!         self.0 += 1;
//!         Ok(())
//!     }
//! }
//!
//! let mut count = Count(0);
//! sax::parse("<log><line/><line/></log>", &mut count)?;
//! assert_eq!(count.0, 3);
//! # Ok::<(), sax::Error>(())
//! ```
//!
//! [`parse`] reads with every feature off, namespaces too. [`XmlReader`] has the features, the
//! other handlers, [`Options`](crate::Options) and incremental parsing.

mod attributes;
mod copies;
mod dispatch;
mod entries;
mod error;
pub mod expat;
mod forward;
mod handler;
mod intern;
mod location;
mod locator;
mod place;
mod prefixes;
mod reader;
mod settings;
mod source;
mod split;
mod text;

pub use attributes::{Attributes, AttributesNs, ExpandedName, OwnedAttributes, Pairs, PairsNs};
pub use error::{Error, HandlerError, Outcome, SettingError};
pub use handler::{ContentHandler, DeclHandler, DtdHandler, EntityResolver, ErrorHandler, LexicalHandler};
pub use location::Location;
pub use locator::Locator;
pub use reader::XmlReader;
pub use settings::{
    ALL_FEATURES, ALL_PROPERTIES, FEATURE_EXTERNAL_GENERAL_ENTITIES, FEATURE_EXTERNAL_PARAMETER_ENTITIES,
    FEATURE_NAMESPACE_PREFIXES, FEATURE_NAMESPACES, FEATURE_STRING_INTERNING, FEATURE_VALIDATION,
    PROPERTY_DECLARATION_HANDLER, PROPERTY_DOM_NODE, PROPERTY_LEXICAL_HANDLER, PROPERTY_XML_STRING, Property,
    PropertyRef,
};
pub use source::InputSource;

/// How much input the feeder gets at a time, so that its buffer stays small and in cache.
const CHUNK_SIZE: usize = 128 << 10;

/// Reads one document into `handler`, with every feature off.
///
/// A string or bytes are the XML itself. For a file, pass a [`Path`](std::path::Path) or a
/// [`File`](std::fs::File), and for a `file:` URL or any reader an [`InputSource`].
///
/// ```
/// use std::path::Path;
///
/// saxifrage::sax::parse(Path::new("examples/samples/feed.xml"), &mut ())?;
/// # Ok::<(), saxifrage::sax::Error>(())
/// ```
///
/// # Errors
/// As for [`XmlReader::parse`].
pub fn parse<'s, H, E>(source: impl Into<InputSource<'s>>, handler: &mut H) -> Result<(), Error<E>>
where
    H: ContentHandler<E> + ?Sized,
{
    XmlReader::new(handler).parse(source)
}
