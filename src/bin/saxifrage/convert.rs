//! From records to their lines, and to what has to be said about them.

use saxifrage::{Error, ErrorKind, Found, Limit, Position, Record, Repair, RepairKind, Result, Violation};

use crate::report;
use crate::rows::{Form, Maker};
use crate::settings::Settings;

/// What has to be said on standard error.
pub enum Note {
    Repair(Repair),
    Violation(Position, String),
    /// The first entity that was not read.
    UnreadEntity(Position),
    TooLarge(Position),
    /// A record does not fit its columns.
    Misfit(Error),
    Error(Error),
}

pub struct Converter {
    pub maker: Maker,
    record_size: usize,
    is_lenient: bool,
    recovers: bool,
    /// Each repair gets a note, and is not just counted.
    notes_repairs: bool,
    pub has_unread_entity: bool,
    pub has_matched: bool,
    /// Those that have no note.
    pub repairs: u64,
}

impl Converter {
    pub fn new(form: &Form, settings: &Settings, recovers: bool, notes_repairs: bool) -> Self {
        let (maker, record_size, is_lenient) = (Maker::new(form), settings.record_size, settings.is_lenient);
        let (has_unread_entity, has_matched, repairs) = Default::default();
        Self {
            maker,
            record_size,
            is_lenient,
            recovers,
            notes_repairs,
            has_unread_entity,
            has_matched,
            repairs,
        }
    }

    /// Appends a record's line, and each note with the length of the lines before it. Tells whether to go on.
    #[inline(always)]
    pub fn take(
        &mut self,
        found: Result<Found<'_>>,
        lines: &mut Vec<u8>,
        notes: &mut Vec<(usize, Note)>,
    ) -> bool {
        let before = lines.len();
        let mut note = |note| notes.push((before, note));
        match found {
            Ok(Found::Record(record)) => return self.record(&record, lines, &mut note),
            Ok(Found::Repair(repair)) => self.repair(repair, &mut note),
            Ok(Found::Violation(violation)) => note(violation_note(&violation)),
            Ok(_) => {}
            Err(error) if error.kind() == ErrorKind::Limit(Limit::RecordSize) => {
                note(Note::TooLarge(error.position()))
            }
            Err(error) => note(Note::Error(error)),
        }
        true
    }

    #[inline(always)]
    fn record(&mut self, record: &Record<'_>, lines: &mut Vec<u8>, note: &mut impl FnMut(Note)) -> bool {
        self.has_matched = true;
        if !record.repairs().is_empty() || record.violations().len() > 0 {
            self.flaws(record, note);
        }
        let before = lines.len();
        if let Err(error) = self.maker.add(record, lines) {
            note(Note::Misfit(error));
            return self.recovers;
        }
        // The line end does not count.
        if (lines.len() - before).saturating_sub(1) > self.record_size {
            lines.truncate(before);
            note(Note::TooLarge(record.position()));
            return self.recovers;
        }
        true
    }

    #[inline(never)]
    fn flaws(&mut self, record: &Record<'_>, note: &mut impl FnMut(Note)) {
        record.repairs().iter().for_each(|&repair| self.repair(repair, note));
        record.violations().for_each(|violation| note(violation_note(&violation)));
    }

    fn repair(&mut self, repair: Repair, note: &mut impl FnMut(Note)) {
        if repair.kind() == RepairKind::UnreadEntity && !std::mem::replace(&mut self.has_unread_entity, true)
        {
            note(Note::UnreadEntity(repair.position()));
        }
        if self.is_lenient && (self.notes_repairs || repair.kind() == RepairKind::JunkWithElements) {
            note(Note::Repair(repair));
        } else {
            self.repairs += u64::from(self.is_lenient);
        }
    }
}

fn violation_note(violation: &Violation<'_>) -> Note {
    Note::Violation(violation.position(), report::describe_violation(violation))
}
