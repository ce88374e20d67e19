//! The settings of a parser: those fixed for a document, and those that a handler may change.

use std::sync::Arc;

use super::family::Family;
use super::kept::KeptInput;
use crate::sax::place::Place;
use crate::sax::text::TextBuffer;
use crate::{Context, Options, ParameterEntities};

/// What is fixed when a document begins.
#[derive(Clone)]
pub(super) struct Setup {
    pub options: Options,
    pub encoding: Option<Box<str>>,
    pub byte_table: Option<Arc<[Option<char>; 128]>>,
    pub separator: Option<Box<str>>,
    pub triplets: bool,
    pub interns_names: bool,
    pub keeps_input: bool,
    pub parameter_entities: ParameterEntities,
    pub foreign_dtd: bool,
}

impl Setup {
    pub(super) fn new() -> Self {
        Self {
            options: Options::new(),
            encoding: None,
            byte_table: None,
            separator: None,
            triplets: false,
            interns_names: false,
            keeps_input: false,
            parameter_entities: ParameterEntities::Never,
            foreign_dtd: false,
        }
    }

    /// The feeder's options, for input that `is_decoded` already or not.
    pub(super) fn feeder_options(&self, is_decoded: bool) -> Options {
        let mut options = self.options.clone().namespaces(self.separator.is_some());
        if let Some(label) = if is_decoded { Some("UTF-8") } else { self.encoding.as_deref() } {
            options = options.encoding(label);
            options.byte_table = self.byte_table.clone();
        }
        if self.foreign_dtd && self.parameter_entities != ParameterEntities::Never {
            options = options.default_dtd("");
        }
        options
    }
}

/// What a handler wants of the parse. The stronger wish is the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Wish {
    Continue,
    /// A setting that the loop does not read for each event has changed.
    Review,
    Suspend,
    Stop,
}

/// The place of a callback.
#[derive(Clone, Copy)]
pub(super) enum Spot {
    /// This many bytes into the current event's source.
    Within(usize),
    /// The end of that source.
    After,
    /// In an earlier event.
    Earlier(Place),
}

pub(super) struct Settings {
    /// That of the document being read.
    pub setup: Arc<Setup>,
    pub buffer: TextBuffer,
    pub buffer_used: usize,
    pub ordered_attributes: bool,
    pub specified_attributes: bool,
    pub split_tokens: bool,
    pub base: Option<String>,
    /// The feeder has yet to hear of `base`.
    pub has_new_base: bool,
    /// Changes wait in a [`HandlerSwitch`](super::HandlerSwitch).
    pub has_new_handlers: bool,
    pub wish: Wish,
    pub spot: Spot,
    pub has_bom: bool,
    pub input: KeptInput,
    pub family: Family,
}

impl Settings {
    pub(super) fn new(setup: Arc<Setup>) -> Self {
        Self {
            setup,
            buffer: TextBuffer::new(),
            buffer_used: 0,
            ordered_attributes: false,
            specified_attributes: false,
            split_tokens: false,
            base: None,
            has_new_base: false,
            has_new_handlers: false,
            wish: Wish::Continue,
            spot: Spot::Within(0),
            has_bom: false,
            input: KeptInput::default(),
            family: Family::default(),
        }
    }

    pub(super) fn under_review(&mut self) -> &mut Self {
        self.wish = self.wish.max(Wish::Review);
        self
    }

    #[inline]
    pub(super) fn place(&self, context: Context<'_>) -> Place {
        let index = match self.spot {
            Spot::Earlier(place) => return self.counting_bom(place),
            Spot::Within(index) => Some(index),
            Spot::After => None,
        };
        self.counting_bom(Place::within(context, index))
    }

    /// To Expat, a BOM is a column of the first line.
    #[inline]
    pub(super) fn counting_bom(&self, place: Place) -> Place {
        let after_bom = self.has_bom && place.line == 1 && place.offset > 0 && !place.in_entity;
        Place { column: place.column + u64::from(after_bom), ..place }
    }
}
