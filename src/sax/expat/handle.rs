//! What both the caller and a running handler can read and change.

use std::fmt;

use crate::Context;
use crate::sax::SettingError;
use crate::sax::place::Place;
use crate::sax::text::TextBuffer;

/// What a handler wants of the parse. The stronger wish is the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Wish {
    Continue,
    /// A setting that the loop does not read for each event has changed.
    Review,
    Suspend,
    Stop,
}

/// The place of a callback within or before the current event.
#[derive(Clone, Copy)]
pub(super) enum Spot {
    /// This many bytes into the event's source.
    Within(usize),
    /// The start of the text that was buffered.
    Buffered(Place),
}

pub(super) struct Settings {
    pub buffer: TextBuffer,
    pub buffer_used: usize,
    pub ordered_attributes: bool,
    pub specified_attributes: bool,
    pub base: Option<String>,
    /// The feeder has yet to hear of `base`.
    pub has_new_base: bool,
    pub wish: Wish,
    pub spot: Spot,
    pub has_bom: bool,
}

impl Settings {
    pub(super) fn new() -> Self {
        Self {
            buffer: TextBuffer::new(),
            buffer_used: 0,
            ordered_attributes: false,
            specified_attributes: false,
            base: None,
            has_new_base: false,
            wish: Wish::Continue,
            spot: Spot::Within(0),
            has_bom: false,
        }
    }

    pub(super) fn under_review(&mut self) -> &mut Self {
        self.wish = self.wish.max(Wish::Review);
        self
    }

    pub(super) fn place(&self, context: Context<'_>) -> Place {
        self.counting_bom(match (self.spot, context.external_entity()) {
            (Spot::Buffered(place), _) => place,
            (Spot::Within(index), None) => Place::new(context.position_at(index), None),
            (Spot::Within(_), entity) => Place::new(context.position(), entity),
        })
    }

    /// To Expat, a BOM is a column of the first line.
    pub(super) fn counting_bom(&self, place: Place) -> Place {
        let after_bom = self.has_bom && place.line == 1 && place.offset > 0 && !place.in_entity;
        Place { column: place.column + u64::from(after_bom), ..place }
    }
}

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
    };
}

pub(super) use shared_methods;

impl<'a> Handle<'a> {
    shared_methods!();

    /// The document from the current event on, decoded, as far as it has been read.
    pub fn input_context(&self) -> &'a str {
        self.context.remaining()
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

    fn place(&self) -> Place {
        self.settings.place(self.context)
    }
}

impl fmt::Debug for Handle<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Handle").field(&self.context).finish()
    }
}
