//! What both the caller and a running handler can read and change.

use std::fmt;

use super::settings::{Settings, Wish};
use super::{Parent, Position};
use crate::Context;
use crate::sax::SettingError;
use crate::sax::place::Place;

/// The parser as a handler sees it: the place, the settings, and the means to stop.
///
/// ```
/// use saxifrage::sax::expat::{self, Parser, Status};
///
/// let mut parser = Parser::new(Vec::new());
/// parser.set_end_element_handler(|places, _name, at| {
///     places.push(at.current_byte_index());
///     at.suspend();
///     Ok(())
/// });
/// assert_eq!(parser.parse(b"<a><b></b></a>", true)?, Status::Suspended);
/// assert_eq!(parser.state(), &[6]);
/// while parser.resume()? == Status::Suspended {}
/// assert_eq!(parser.state(), &[6, 10]);
/// # Ok::<(), expat::Error>(())
/// ```
pub struct Handle<'a> {
    pub(super) settings: &'a mut Settings,
    pub(super) context: Context<'a>,
}

/// The methods that [`Handle`] and [`Parser`](super::Parser) share. Both have `settings` and `place`.
macro_rules! shared_methods {
    () => {
        /// Whether runs of text are joined.
        pub fn buffer_text(&self) -> bool {
            self.settings().buffer.enabled
        }

        /// Joins runs of text until another event with a handler comes, the next run would not fit in
        /// [`buffer_size`](Self::buffer_size), or the `parse` call ends. Off at first.
        pub fn set_buffer_text(&mut self, on: bool) {
            self.settings_mut().under_review().buffer.enabled = on;
        }

        /// The most bytes that are joined.
        pub fn buffer_size(&self) -> usize {
            self.settings().buffer.size()
        }

        /// Sets the most bytes that are joined; 8,192 at first. A longer run arrives whole.
        ///
        /// # Errors
        /// "Not supported" for 0.
        pub fn set_buffer_size(&mut self, bytes: usize) -> Result<(), SettingError> {
            self.settings_mut().buffer.set_size(bytes)
        }

        /// The bytes in the text buffer. It is flushed before any other handler runs and before `parse`
        /// returns, so only the handler that it is being flushed to sees more than 0.
        pub fn buffer_used(&self) -> usize {
            self.settings().buffer_used
        }

        /// Whether attributes come as a list.
        pub fn ordered_attributes(&self) -> bool {
            self.settings().ordered_attributes
        }

        /// Gives [`Attributes`](super::Attributes) as a list by position instead of a map by name. Off at first.
        pub fn set_ordered_attributes(&mut self, on: bool) {
            self.settings_mut().ordered_attributes = on;
        }

        /// Whether the DTD's default attributes are left out.
        pub fn specified_attributes(&self) -> bool {
            self.settings().specified_attributes
        }

        /// Leaves out the DTD's default attributes. A defaulted `xmlns` still binds. Off at first.
        pub fn set_specified_attributes(&mut self, on: bool) {
            self.settings_mut().under_review().specified_attributes = on;
        }

        /// Whether calls are cut and placed as Expat's are.
        pub fn split_tokens(&self) -> bool {
            self.settings().split_tokens
        }

        /// Cuts and places calls as Expat does. Text comes line by line, with each line end and each
        /// reference apart, and Default gets a declaration token by token. A declaration is placed at
        /// the token that completes it, and buffered text where it is flushed. Off at first.
        pub fn set_split_tokens(&mut self, on: bool) {
            self.settings_mut().under_review().split_tokens = on;
        }

        /// The base that was set.
        pub fn get_base(&self) -> Option<&str> {
            self.settings().base.as_deref()
        }

        /// Sets what the system identifiers that are declared from here on are relative to.
        pub fn set_base(&mut self, base: &str) {
            let settings = self.settings_mut().under_review();
            (settings.base, settings.has_new_base) = (Some(base.to_owned()), true);
        }

        /// The line of the current event's first character, from 1. Inside an external entity it is
        /// that entity's line, and inside an internal one that of the reference.
        pub fn current_line_number(&self) -> u64 {
            self.place().line
        }

        /// The column in that line, from 0, in Unicode scalar values.
        pub fn current_column_number(&self) -> u64 {
            self.place().column - 1
        }

        /// The number of bytes of the document before the current event, in its own encoding.
        pub fn current_byte_index(&self) -> u64 {
            self.place().offset
        }

        /// The line, column and byte index together, to keep.
        #[inline]
        pub fn current_position(&self) -> Position {
            Position::new(self.place())
        }
    };
}

pub(super) use shared_methods;

impl<'a> Handle<'a> {
    shared_methods!();

    /// The document from the current event on, decoded, as far as it has been read.
    pub fn input_context(&self) -> &'a str {
        self.context.remaining()
    }

    /// The input from the [current byte](Self::current_byte_index) on, in its own encoding, as far as it
    /// has been read. There is none without [`keep_input`](super::Parser::keep_input).
    #[doc(alias = "GetInputContext")]
    pub fn input_bytes(&self) -> Option<&[u8]> {
        self.settings.setup.keeps_input.then(|| self.settings.input.since(self.place().offset))
    }

    /// The parser as it stands, for a [child](super::Parser::child_of).
    pub fn as_parent(&mut self) -> Parent {
        Parent::new(self.settings.under_review(), self.context)
    }

    /// The pull API's view of the current event, with its source text and depth. For text that was
    /// buffered, it is that of the event that ended the text.
    pub fn context(&self) -> Context<'a> {
        self.context
    }

    /// Ends the parse with [`ErrorCode::Aborted`](super::ErrorCode::Aborted) once this handler returns.
    #[doc(alias = "XML_StopParser")]
    pub fn stop(&mut self) {
        self.settings.wish = Wish::Stop;
    }

    /// Makes the parser return [`Status::Suspended`](super::Status::Suspended) until it is
    /// [resumed](super::Parser::resume). Other handlers for the same piece of markup still run first:
    /// its namespace declarations, and the markup that buffered text was flushed for.
    pub fn suspend(&mut self) {
        self.settings.wish = self.settings.wish.max(Wish::Suspend);
    }

    fn settings(&self) -> &Settings {
        self.settings
    }

    fn settings_mut(&mut self) -> &mut Settings {
        self.settings
    }

    #[inline]
    fn place(&self) -> Place {
        self.settings.place(self.context)
    }
}

impl fmt::Debug for Handle<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Handle").field(&self.context).finish()
    }
}
