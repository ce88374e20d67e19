//! Lets a `&mut` or a `Box` of a handler stand for the handler.

use super::{
    Attributes, AttributesNs, ContentHandler, DeclHandler, DtdHandler, EntityResolver, Error, ErrorHandler,
    ExpandedName, InputSource, LexicalHandler, Locator, Outcome,
};
use crate::{AttributeDecl, ContentModel, Repair, Violation};

macro_rules! forward {
    ($handler:ident $methods:tt) => {
        forward!($handler for &mut H, $methods);
        forward!($handler for Box<H>, $methods);
    };
    ($handler:ident for $pointer:ty, { $($method:ident($($name:ident: $type:ty),*) -> $result:ty;)* }) => {
        impl<E, H: $handler<E> + ?Sized> $handler<E> for $pointer {
            $(
                #[inline(always)]
                fn $method(&mut self, $($name: $type),*) -> $result {
                    (**self).$method($($name),*)
                }
            )*
        }
    };
}

forward!(ContentHandler {
    set_document_locator(at: &Locator<'_>) -> Outcome<E>;
    start_document(at: &Locator<'_>) -> Outcome<E>;
    end_document(at: &Locator<'_>) -> Outcome<E>;
    start_prefix_mapping(prefix: Option<&str>, uri: Option<&str>, at: &Locator<'_>) -> Outcome<E>;
    end_prefix_mapping(prefix: Option<&str>, at: &Locator<'_>) -> Outcome<E>;
    start_element(name: &str, attributes: &Attributes<'_>, at: &Locator<'_>) -> Outcome<E>;
    end_element(name: &str, at: &Locator<'_>) -> Outcome<E>;
    start_element_ns(name: ExpandedName<'_>, qname: &str, all: &AttributesNs<'_>, at: &Locator<'_>) -> Outcome<E>;
    end_element_ns(name: ExpandedName<'_>, qname: &str, at: &Locator<'_>) -> Outcome<E>;
    characters(text: &str, at: &Locator<'_>) -> Outcome<E>;
    ignorable_whitespace(text: &str, at: &Locator<'_>) -> Outcome<E>;
    processing_instruction(target: &str, data: &str, at: &Locator<'_>) -> Outcome<E>;
    skipped_entity(name: &str, at: &Locator<'_>) -> Outcome<E>;
    as_dtd_handler() -> Option<&mut dyn DtdHandler<E>>;
    as_entity_resolver() -> Option<&mut dyn EntityResolver<E>>;
    as_error_handler() -> Option<&mut dyn ErrorHandler<E>>;
    as_lexical_handler() -> Option<&mut dyn LexicalHandler<E>>;
    as_decl_handler() -> Option<&mut dyn DeclHandler<E>>;
});

forward!(DtdHandler {
    notation_decl(name: &str, public_id: Option<&str>, system_id: Option<&str>, at: &Locator<'_>) -> Outcome<E>;
    unparsed_entity_decl(name: &str, public_id: Option<&str>, system_id: &str, notation: &str, at: &Locator<'_>)
        -> Outcome<E>;
});

forward!(EntityResolver {
    resolve_entity(public_id: Option<&str>, system_id: &str, at: &Locator<'_>) -> Result<InputSource<'_>, E>;
});

forward!(ErrorHandler {
    warning(repair: Repair, at: &Locator<'_>) -> Result<(), Error<E>>;
    error(violation: &Violation<'_>, at: &Locator<'_>) -> Result<(), Error<E>>;
    fatal_error(error: crate::Error, at: &Locator<'_>) -> Result<(), Error<E>>;
});

forward!(LexicalHandler {
    comment(text: &str, at: &Locator<'_>) -> Outcome<E>;
    start_dtd(name: &str, public_id: Option<&str>, system_id: Option<&str>, at: &Locator<'_>) -> Outcome<E>;
    end_dtd(at: &Locator<'_>) -> Outcome<E>;
    start_cdata(at: &Locator<'_>) -> Outcome<E>;
    end_cdata(at: &Locator<'_>) -> Outcome<E>;
});

forward!(DeclHandler {
    element_decl(name: &str, model: ContentModel<'_>, at: &Locator<'_>) -> Outcome<E>;
    attribute_decl(decl: &AttributeDecl<'_>, at: &Locator<'_>) -> Outcome<E>;
    internal_entity_decl(name: &str, value: &str, at: &Locator<'_>) -> Outcome<E>;
    external_entity_decl(name: &str, public_id: Option<&str>, system_id: &str, at: &Locator<'_>) -> Outcome<E>;
});
