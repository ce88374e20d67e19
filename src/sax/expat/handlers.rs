//! The handlers: their signatures, their storage, and their change from inside a handler.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::{AttlistDecl, Attributes, ExternalEntity, Handle};
use crate::sax::HandlerError;
use crate::{ContentModel, Doctype, EntityDecl, NotationDecl, Repair, XmlDecl};

/// Gives the table of handlers to the macro `$with`.
macro_rules! each_handler {
    ($with:ident) => {
        $with! {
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
            /// A run of text, or the content of a CDATA section, as far as it has been given. It is never empty.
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
            /// What [`Options::lenient`](crate::Options::lenient) mended, before the call that it concerns.
            /// Expat has no such handler. Without it, repairs go to the `log` facade.
            Repair, repair, set_repair_handler(Repair) -> ();
        }
    };
}

pub(super) use each_handler;

macro_rules! storage {
    ($($(#[$doc:meta])* $name:ident, $slot:ident, $set:ident($($argument:ty),*) -> $result:ty $(, replacing $rival:ident)?;)*) => {
        /// Names a handler, for [`has_handler`](super::Parser::has_handler) and
        /// [`unset_handler`](super::Parser::unset_handler).
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Callback {
            $(
                #[doc = concat!("See [`Parser::", stringify!($set), "`](super::Parser::", stringify!($set), ").")]
                $name,
            )*
        }

        pub(super) enum Change<'h, S, E> {
            $($name(Box<dyn FnMut(&mut S, $($argument,)* &mut Handle<'_>) -> Result<$result, E> + Send + 'h>),)*
            Unset(Callback),
        }

        pub(super) struct Handlers<'h, S, E> {
            $(pub $slot: Option<Box<dyn FnMut(&mut S, $($argument,)* &mut Handle<'_>) -> Result<$result, E> + Send + 'h>>,)*
            changes: Option<Arc<Queue<S, E>>>,
        }

        impl<'h, S, E> Handlers<'h, S, E> {
            pub(super) fn new() -> Self {
                Self { $($slot: None,)* changes: None }
            }

            pub(super) fn has(&self, callback: Callback) -> bool {
                match callback {
                    $(Callback::$name => self.$slot.is_some(),)*
                }
            }

            pub(super) fn change(&mut self, change: Change<'h, S, E>) {
                match change {
                    $(Change::$name(handler) => {
                        self.$slot = Some(handler);
                        $(self.$rival = None;)?
                    })*
                    $(Change::Unset(Callback::$name) => self.$slot = None,)*
                }
            }
        }

        impl<S, E> HandlerSwitch<S, E> {
            $(
                #[doc = concat!("As [`Parser::", stringify!($set), "`](super::Parser::", stringify!($set), ").")]
                pub fn $set(
                    &self,
                    at: &mut Handle<'_>,
                    handler: impl FnMut(&mut S, $($argument,)* &mut Handle<'_>) -> Result<$result, E> + Send + 'static,
                ) {
                    self.send(at, Change::$name(Box::new(handler)));
                }
            )*
        }
    };
}

each_handler!(storage);

type Queue<S, E> = Mutex<Vec<Change<'static, S, E>>>;

impl<S, E> Handlers<'_, S, E> {
    pub(super) fn switch(&mut self) -> HandlerSwitch<S, E> {
        HandlerSwitch(Arc::downgrade(self.changes.get_or_insert_default()))
    }

    /// Makes the changes that the switches have asked for.
    #[cold]
    pub(super) fn take_changes(&mut self) {
        let Some(queue) = self.changes.take() else { return };
        queue.lock().unwrap_or_else(PoisonError::into_inner).drain(..).for_each(|change| self.change(change));
        self.changes = Some(queue);
    }
}

/// Sets and unsets a parser's handlers from inside a handler. A change counts as soon as the running
/// handler returns, so a handler may replace itself. A handler that is set this way borrows only
/// through the state.
///
/// ```
/// use saxifrage::sax::expat::{self, Callback, Parser};
///
/// let mut parser = Parser::new(String::new());
/// let switch = parser.handler_switch();
/// parser.set_start_element_handler(move |_, name, _, at| {
///     if name == "title" {
///         switch.set_character_data_handler(at, |title, text, _| Ok(title.push_str(text)));
///     } else {
///         switch.unset_handler(at, Callback::CharacterData);
///     }
///     Ok(())
/// });
/// parser.parse("<book>1<title>Emma</title><year>1815</year></book>", true)?;
/// assert_eq!(parser.state(), "Emma");
/// # Ok::<(), expat::Error>(())
/// ```
pub struct HandlerSwitch<S, E = HandlerError>(Weak<Queue<S, E>>);

impl<S, E> HandlerSwitch<S, E> {
    /// As [`Parser::unset_handler`](super::Parser::unset_handler).
    pub fn unset_handler(&self, at: &mut Handle<'_>, callback: Callback) {
        self.send(at, Change::Unset(callback));
    }

    fn send(&self, at: &mut Handle<'_>, change: Change<'static, S, E>) {
        if let Some(queue) = self.0.upgrade() {
            queue.lock().unwrap_or_else(PoisonError::into_inner).push(change);
            at.settings.under_review().has_new_handlers = true;
        }
    }
}

impl<S, E> Clone for HandlerSwitch<S, E> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<S, E> fmt::Debug for HandlerSwitch<S, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HandlerSwitch").finish_non_exhaustive()
    }
}
