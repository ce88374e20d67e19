//! The 22 handlers: their signatures, their storage and their setters.

use super::{AttlistDecl, Attributes, ExternalEntity, Handle, Parser};
use crate::{ContentModel, Doctype, EntityDecl, NotationDecl, XmlDecl};

macro_rules! handlers {
    ($($(#[$doc:meta])* $name:ident, $slot:ident, $set:ident($($argument:ty),*) -> $result:ty $(, replacing $rival:ident)?;)*) => {
        /// Names a handler, for [`Parser::has_handler`] and [`Parser::unset_handler`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Callback {
            $(
                #[doc = concat!("See [`Parser::", stringify!($set), "`].")]
                $name,
            )*
        }

        pub(super) struct Handlers<'h, S, E> {
            $(pub $slot: Option<Box<dyn FnMut(&mut S, $($argument,)* &mut Handle<'_>) -> Result<$result, E> + Send + 'h>>,)*
        }

        impl<S, E> Handlers<'_, S, E> {
            pub(super) fn new() -> Self {
                Self { $($slot: None),* }
            }
        }

        /// Handlers, which may change between any two calls. Each gets the state, the arguments that
        /// are named here, and a [`Handle`]. An error that it returns ends the parse.
        impl<'h, S, E> Parser<'h, S, E> {
            $(
                $(#[$doc])*
                pub fn $set(
                    &mut self,
                    handler: impl FnMut(&mut S, $($argument,)* &mut Handle<'_>) -> Result<$result, E> + Send + 'h,
                ) {
                    self.dispatcher.handlers.$slot = Some(Box::new(handler));
                    $(self.dispatcher.handlers.$rival = None;)?
                }
            )*

            /// Whether this handler is set.
            pub fn has_handler(&self, callback: Callback) -> bool {
                match callback {
                    $(Callback::$name => self.dispatcher.handlers.$slot.is_some(),)*
                }
            }

            /// Removes this handler.
            pub fn unset_handler(&mut self, callback: Callback) {
                match callback {
                    $(Callback::$name => self.dispatcher.handlers.$slot = None,)*
                }
            }
        }
    };
}

handlers! {
    /// The XML declaration, or the text declaration of an external entity.
    XmlDecl, xml_decl, set_xml_decl_handler(XmlDecl<'_>) -> ();
    /// The head of the document type declaration.
    StartDoctypeDecl, start_doctype, set_start_doctype_decl_handler(&Doctype<'_>) -> ();
    /// The end of the document type declaration, after the external subset.
    EndDoctypeDecl, end_doctype, set_end_doctype_decl_handler() -> ();
    /// An element type's name and content model. Cast the model's kind and quantifier with `as`
    /// for Expat's numbers.
    ElementDecl, element_decl, set_element_decl_handler(&str, ContentModel<'_>) -> ();
    /// Each attribute of an attribute-list declaration, even if it was declared before.
    AttlistDecl, attlist_decl, set_attlist_decl_handler(AttlistDecl<'_>) -> ();
    /// An element's name and attributes.
    StartElement, start_element, set_start_element_handler(&str, &Attributes<'_>) -> ();
    /// The name of the element that ends.
    EndElement, end_element, set_end_element_handler(&str) -> ();
    /// A processing instruction's target and data.
    ProcessingInstruction, instruction, set_processing_instruction_handler(&str, &str) -> ();
    /// A whole run of text, or the content of a CDATA section. It is never empty.
    CharacterData, character_data, set_character_data_handler(&str) -> ();
    /// The declaration of an `NDATA` entity, which the EntityDecl handler then does not get.
    UnparsedEntityDecl, unparsed_entity_decl, set_unparsed_entity_decl_handler(&EntityDecl<'_>) -> ();
    /// The first declaration of an entity.
    EntityDecl, entity_decl, set_entity_decl_handler(&EntityDecl<'_>) -> ();
    /// A notation declaration.
    NotationDecl, notation_decl, set_notation_decl_handler(&NotationDecl<'_>) -> ();
    /// A prefix and its URI, before their element starts. The default namespace has no prefix, and
    /// `xmlns=""` has no URI.
    StartNamespaceDecl, start_namespace, set_start_namespace_decl_handler(Option<&str>, Option<&str>) -> ();
    /// A prefix that leaves scope, after its element has ended. The last declared ends first.
    EndNamespaceDecl, end_namespace, set_end_namespace_decl_handler(Option<&str>) -> ();
    /// The text of a comment.
    Comment, comment, set_comment_handler(&str) -> ();
    /// The start of a CDATA section.
    StartCdataSection, start_cdata, set_start_cdata_section_handler() -> ();
    /// The end of a CDATA section.
    EndCdataSection, end_cdata, set_end_cdata_section_handler() -> ();
    /// The source text of whatever has no handler. Internal entities in content are then not
    /// expanded. It replaces the DefaultExpand handler.
    Default, default, set_default_handler(&str) -> (), replacing default_expand;
    /// As the Default handler, which it replaces, but internal entities are expanded.
    DefaultExpand, default_expand, set_default_handler_expand(&str) -> (), replacing default;
    /// An external subset or a parameter entity reference, without `standalone="yes"`.
    /// `false` is [`ErrorCode::NotStandalone`](super::ErrorCode::NotStandalone).
    NotStandalone, not_standalone, set_not_standalone_handler() -> bool;
    /// An external entity to be read. `false` is
    /// [`ErrorCode::ExternalEntityHandling`](super::ErrorCode::ExternalEntityHandling).
    ExternalEntityRef, external_entity, set_external_entity_ref_handler(&mut ExternalEntity<'_>) -> bool;
    /// The name of an entity that is not declared where that is no error, or that the Default
    /// handler keeps from expanding; and whether it is a parameter entity.
    SkippedEntity, skipped_entity, set_skipped_entity_handler(&str, bool) -> ();
}
