//! From a reader's events to the lines of its records, and to what has to be said about them.

use saxifrage::{Batch, Context, EntityKind, Error, Event, Position, Reader, Repair, Result, Selector};

use crate::input::Input;
use crate::output::FLUSH_SIZE;
use crate::record::Builder;
use crate::report;

pub trait Events {
    fn next(&mut self) -> Result<Option<(Event<'_>, Context<'_>)>>;
}

impl Events for Reader<Input> {
    #[inline(always)]
    fn next(&mut self) -> Result<Option<(Event<'_>, Context<'_>)>> {
        self.next_with_context()
    }
}

impl Events for Batch<'_> {
    #[inline(always)]
    fn next(&mut self) -> Result<Option<(Event<'_>, Context<'_>)>> {
        self.next_with_context()
    }
}

/// What interrupts the conversion.
pub enum Note {
    /// There are enough lines for a write.
    Lines,
    Repair(Repair),
    Violation(Position, String),
    /// The first entity that was not read. The JSON has no place to show that text is missing.
    SkippedEntity(Position, String),
    TooLarge(Position),
    Error {
        error: Error,
        in_record: bool,
    },
}

pub struct Converter<'s> {
    selector: &'s Selector,
    builder: &'s mut Builder,
    pub has_matched: bool,
    has_skipped_entity: bool,
}

impl<'s> Converter<'s> {
    pub fn new(selector: &'s Selector, builder: &'s mut Builder) -> Self {
        builder.discard();
        Self { selector, builder, has_matched: false, has_skipped_entity: false }
    }

    /// Appends records to `lines` as far as the next note. `None` is the end of the events.
    pub fn advance(&mut self, events: &mut impl Events, lines: &mut Vec<u8>) -> Option<Note> {
        let full = lines.len() + FLUSH_SIZE;
        loop {
            let (event, context) = match events.next() {
                Ok(next) => next?,
                Err(error) => return Some(self.error(error)),
            };
            let pushed = match event {
                Event::Start(tag) if self.builder.is_open() || context.matches(self.selector) => {
                    self.has_matched = true;
                    self.builder.start(&tag)
                }
                Event::Start(_) => continue,
                Event::End(_) => match self.builder.end(lines) {
                    Ok(()) if lines.len() >= full => return Some(Note::Lines),
                    pushed => pushed,
                },
                Event::Text(text) | Event::CData(text) | Event::IgnorableWhitespace(text) => {
                    self.builder.characters(text)
                }
                Event::Repair(repair) => return Some(Note::Repair(repair)),
                Event::Violation(violation) => {
                    return Some(Note::Violation(
                        violation.position(),
                        report::describe_violation(violation),
                    ));
                }
                Event::SkippedEntity(entity)
                    if entity.kind() == EntityKind::General && !self.has_skipped_entity =>
                {
                    self.has_skipped_entity = true;
                    return Some(Note::SkippedEntity(
                        context.position(),
                        entity.name().chars().take(80).collect(),
                    ));
                }
                _ => continue,
            };
            if pushed.is_err() {
                return Some(Note::TooLarge(context.position()));
            }
        }
    }

    #[cold]
    fn error(&mut self, error: Error) -> Note {
        let in_record = self.builder.is_open();
        if !error.is_would_block() {
            self.builder.discard();
        }
        Note::Error { error, in_record }
    }
}
