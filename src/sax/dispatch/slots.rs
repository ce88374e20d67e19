//! Which value serves as which handler.

use crate::sax::{ContentHandler, DeclHandler, DtdHandler, EntityResolver, ErrorHandler, LexicalHandler};

/// The content handler by its own type, for static dispatch. The others are rare enough to be boxed.
pub(in crate::sax) struct Handlers<'h, H, E> {
    pub content: H,
    pub dtd: Option<Box<dyn DtdHandler<E> + Send + 'h>>,
    pub resolver: Option<Box<dyn EntityResolver<E> + Send + 'h>>,
    pub errors: Option<Box<dyn ErrorHandler<E> + Send + 'h>>,
    pub lexical: Option<Box<dyn LexicalHandler<E> + Send + 'h>>,
    pub decls: Option<Box<dyn DeclHandler<E> + Send + 'h>>,
}

macro_rules! set_or_shared {
    ($($slot:ident: $handler:ident, $shared:ident;)*) => {$(
        pub(in crate::sax) fn $slot(&mut self) -> Option<&mut dyn $handler<E>> {
            match &mut self.$slot {
                Some(handler) => Some(&mut **handler),
                None => self.content.$shared(),
            }
        }
    )*};
}

impl<H: ContentHandler<E>, E> Handlers<'_, H, E> {
    pub(super) fn new(content: H) -> Self {
        Self { content, dtd: None, resolver: None, errors: None, lexical: None, decls: None }
    }

    set_or_shared! {
        dtd: DtdHandler, as_dtd_handler;
        resolver: EntityResolver, as_entity_resolver;
        errors: ErrorHandler, as_error_handler;
        lexical: LexicalHandler, as_lexical_handler;
        decls: DeclHandler, as_decl_handler;
    }
}
