//! The parser's methods that set its handlers.

use super::handlers::{Change, each_handler};
use super::{AttlistDecl, Attributes, Callback, ExternalEntity, Handle, HandlerSwitch, Parser};
use crate::{ContentModel, Doctype, EntityDecl, NotationDecl, Repair, XmlDecl};

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident, $slot:ident, $set:ident($($argument:ty),*) -> $result:ty $(, replacing $rival:ident)?;)*) => {$(
        $(#[$doc])*
        pub fn $set(
            &mut self,
            handler: impl FnMut(&mut S, $($argument,)* &mut Handle<'_>) -> Result<$result, E> + Send + 'h,
        ) {
            self.dispatcher.handlers.change(Change::$name(Box::new(handler)));
        }
    )*};
}

/// Handlers, which may change between any two calls. Each gets the state, the arguments that
/// are named here, and a [`Handle`]. An error that it returns ends the parse.
impl<'h, S, E> Parser<'h, S, E> {
    each_handler!(setters);

    /// Whether this handler is set.
    pub fn has_handler(&self, callback: Callback) -> bool {
        self.dispatcher.handlers.has(callback)
    }

    /// Removes this handler.
    pub fn unset_handler(&mut self, callback: Callback) {
        self.dispatcher.handlers.change(Change::Unset(callback));
    }

    /// The means to change this parser's handlers from inside one.
    pub fn handler_switch(&mut self) -> HandlerSwitch<S, E> {
        self.dispatcher.handlers.switch()
    }
}
