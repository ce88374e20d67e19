//! The six SAX2 handler traits.

#![expect(unused_variables, reason = "the defaults do nothing, and their arguments' names are documentation")]

use super::{Attributes, AttributesNs, Error, ExpandedName, HandlerError, InputSource, Locator, Outcome};
use crate::{AttributeDecl, ContentModel, Repair, Violation};

/// Receives the content of a document. `E` is the error type of its callbacks.
///
/// The last argument of every callback is the [`Locator`], which tells the place and can stop the
/// parse. A value that implements other handler traits too says so in the `as_` methods:
///
/// ```
/// use saxifrage::sax::{self, ContentHandler, LexicalHandler, Locator, Outcome};
///
/// struct Words(Vec<String>);
///
/// impl ContentHandler for Words {
///     fn characters(&mut self, text: &str, _: &Locator) -> Outcome {
///         self.0.push(text.to_owned());
///         Ok(())
///     }
///
///     fn as_lexical_handler(&mut self) -> Option<&mut dyn LexicalHandler> {
///         Some(self)
///     }
/// }
///
/// impl LexicalHandler for Words {
///     fn comment(&mut self, text: &str, at: &Locator) -> Outcome {
///         self.0.push(format!("{text} in line {}", at.line()));
///         Ok(())
///     }
/// }
///
/// let mut words = Words(Vec::new());
/// sax::parse("<a>text<!--remark--></a>", &mut words)?;
/// assert_eq!(words.0, ["text", "remark in line 1"]);
/// # Ok::<(), sax::Error>(())
/// ```
pub trait ContentHandler<E = HandlerError> {
    /// The first call of a parse. The locator has the document's identifiers, and is lent again
    /// to every later callback.
    fn set_document_locator(&mut self, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }

    /// The document begins.
    fn start_document(&mut self, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }

    /// The last call, also after a fatal error or a [stop](Locator::stop). Only a callback's own
    /// failure leaves it out.
    fn end_document(&mut self, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }

    /// With namespaces on, a declaration, before its element starts. The default namespace has no
    /// prefix, and `xmlns=""` has no URI.
    fn start_prefix_mapping(
        &mut self,
        prefix: Option<&str>,
        uri: Option<&str>,
        at: &Locator<'_>,
    ) -> Outcome<E> {
        Ok(())
    }

    /// A declaration leaves scope, after its element has ended. The last declared ends first.
    fn end_prefix_mapping(&mut self, prefix: Option<&str>, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }

    /// With namespaces off, an element starts.
    fn start_element(&mut self, name: &str, attributes: &Attributes<'_>, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }

    /// With namespaces off, an element ends.
    fn end_element(&mut self, name: &str, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }

    /// With namespaces on, an element starts. `qname` is its name as written.
    fn start_element_ns(
        &mut self,
        name: ExpandedName<'_>,
        qname: &str,
        attributes: &AttributesNs<'_>,
        at: &Locator<'_>,
    ) -> Outcome<E> {
        Ok(())
    }

    /// With namespaces on, an element ends.
    fn end_element_ns(&mut self, name: ExpandedName<'_>, qname: &str, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }

    /// A whole run of text or the content of a CDATA section. It is never empty, and never spans
    /// two external entities. [`buffer_text`](super::XmlReader::set_buffer_text) joins runs.
    fn characters(&mut self, text: &str, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }

    /// Under validation, white space in an element declared to hold only elements.
    fn ignorable_whitespace(&mut self, text: &str, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }

    /// A processing instruction, in the DTD too. The XML declaration is not one.
    fn processing_instruction(&mut self, target: &str, data: &str, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }

    /// An entity that is not read: `%name` for a parameter entity, `[dtd]` for the external subset.
    /// One in an attribute value comes before its element.
    fn skipped_entity(&mut self, name: &str, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }

    /// `Some(self)` makes this value the [`DtdHandler`] too, unless the reader is given another.
    fn as_dtd_handler(&mut self) -> Option<&mut dyn DtdHandler<E>> {
        None
    }

    /// `Some(self)` makes this value the [`EntityResolver`] too, unless the reader is given another.
    fn as_entity_resolver(&mut self) -> Option<&mut dyn EntityResolver<E>> {
        None
    }

    /// `Some(self)` makes this value the [`ErrorHandler`] too, unless the reader is given another.
    fn as_error_handler(&mut self) -> Option<&mut dyn ErrorHandler<E>> {
        None
    }

    /// `Some(self)` makes this value the [`LexicalHandler`] too, unless the reader is given another.
    fn as_lexical_handler(&mut self) -> Option<&mut dyn LexicalHandler<E>> {
        None
    }

    /// `Some(self)` makes this value the [`DeclHandler`] too, unless the reader is given another.
    fn as_decl_handler(&mut self) -> Option<&mut dyn DeclHandler<E>> {
        None
    }
}

/// Ignores all content, for a parse that only checks or only has other handlers.
impl ContentHandler for () {}

/// Receives notations and unparsed entities. It is called once it is given to
/// [`set_dtd_handler`](super::XmlReader::set_dtd_handler) or returned by [`ContentHandler::as_dtd_handler`].
pub trait DtdHandler<E = HandlerError> {
    /// `<!NOTATION name …>`
    fn notation_decl(
        &mut self,
        name: &str,
        public_id: Option<&str>,
        system_id: Option<&str>,
        at: &Locator<'_>,
    ) -> Outcome<E> {
        Ok(())
    }

    /// `<!ENTITY name … NDATA notation>`
    fn unparsed_entity_decl(
        &mut self,
        name: &str,
        public_id: Option<&str>,
        system_id: &str,
        notation: &str,
        at: &Locator<'_>,
    ) -> Outcome<E> {
        Ok(())
    }
}

/// Finds the external entities that the features ask for. It is called once it is given to
/// [`set_entity_resolver`](super::XmlReader::set_entity_resolver) or returned by
/// [`ContentHandler::as_entity_resolver`].
pub trait EntityResolver<E = HandlerError> {
    /// Gives the entity's content, or a system identifier to read it from; by default, the one declared.
    ///
    /// The declared identifier goes to the [`Options::resolver`](crate::Options::resolver) if there is
    /// one. Otherwise an identifier is a local file, relative to the entity that holds the declaration.
    fn resolve_entity(
        &mut self,
        public_id: Option<&str>,
        system_id: &str,
        at: &Locator<'_>,
    ) -> Result<InputSource<'_>, E> {
        Ok(InputSource::from_system_id(system_id))
    }
}

/// Decides what faults do to a parse. It is called once it is given to
/// [`set_error_handler`](super::XmlReader::set_error_handler) or returned by
/// [`ContentHandler::as_error_handler`]. To fail with your own error, return [`Error::Handler`].
pub trait ErrorHandler<E = HandlerError> {
    /// A repair under [`Options::lenient`](crate::Options::lenient). By default it goes to the `log` facade.
    fn warning(&mut self, repair: Repair, at: &Locator<'_>) -> Result<(), Error<E>> {
        log::warn!("{repair}");
        Ok(())
    }

    /// A validity error. The parse goes on unless this fails, which by default it does.
    fn error(&mut self, violation: &Violation<'_>, at: &Locator<'_>) -> Result<(), Error<E>> {
        Err(Error::Xml(violation.into()))
    }

    /// An ill-formed document, or a limit. By default the error is returned.
    ///
    /// After `Ok` the parse ends without an error; or, if [`Options::recover`](crate::Options::recover)
    /// has [skipped](crate::Error::skipped) a record, it goes on, and that record's elements never end.
    fn fatal_error(&mut self, error: crate::Error, at: &Locator<'_>) -> Result<(), Error<E>> {
        Err(Error::Xml(error))
    }
}

/// Receives comments and the edges of the DTD and of CDATA sections. It is called once it is given to
/// [`set_lexical_handler`](super::XmlReader::set_lexical_handler) or returned by
/// [`ContentHandler::as_lexical_handler`].
pub trait LexicalHandler<E = HandlerError> {
    /// A comment, in the DTD and outside the root too.
    fn comment(&mut self, text: &str, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }

    /// The document type declaration begins.
    fn start_dtd(
        &mut self,
        name: &str,
        public_id: Option<&str>,
        system_id: Option<&str>,
        at: &Locator<'_>,
    ) -> Outcome<E> {
        Ok(())
    }

    /// The document type declaration ends, after the external subset.
    fn end_dtd(&mut self, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }

    /// A CDATA section begins. Its content goes to [`ContentHandler::characters`].
    fn start_cdata(&mut self, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }

    /// A CDATA section ends.
    fn end_cdata(&mut self, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }
}

/// Receives the declarations that [`DtdHandler`] does not. It is called once it is given to
/// [`set_decl_handler`](super::XmlReader::set_decl_handler) or returned by [`ContentHandler::as_decl_handler`].
pub trait DeclHandler<E = HandlerError> {
    /// `<!ELEMENT name model>`. The model displays as SAX2 writes it.
    fn element_decl(&mut self, name: &str, model: ContentModel<'_>, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }

    /// The first declaration of an attribute.
    fn attribute_decl(&mut self, decl: &AttributeDecl<'_>, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }

    /// The first declaration of an internal entity: `%name` for a parameter entity.
    fn internal_entity_decl(&mut self, name: &str, value: &str, at: &Locator<'_>) -> Outcome<E> {
        Ok(())
    }

    /// The first declaration of a parsed external entity: `%name` for a parameter entity.
    fn external_entity_decl(
        &mut self,
        name: &str,
        public_id: Option<&str>,
        system_id: &str,
        at: &Locator<'_>,
    ) -> Outcome<E> {
        Ok(())
    }
}
