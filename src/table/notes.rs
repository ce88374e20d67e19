//! What a user should know about the rows that were made.

use super::field::Takes;
use super::nearest::Candidates;
use super::schema::Schema;
use crate::quote::{Escaped, Quoted};
use crate::record::Record;

/// What was noticed while rows were made: fields that matched nothing, or more than they could take.
///
/// ```
/// use saxifrage::Records;
/// use saxifrage::table::{Encoder, Schema};
///
/// let schema = Schema::from_fields(["id=EventId".parse()?])?;
/// let mut records = Records::new(&b"<Event><System><EventID/></System></Event>"[..], "Event".parse()?);
/// let mut encoder = Encoder::json(&schema);
/// encoder.encode(&records.next_record()?.unwrap(), &mut Vec::new())?;
/// assert_eq!(
///     encoder.take_notes().warnings(&schema),
///     ["field `id`: `EventId` matched in no record; the nearest path is `System/EventID`"]
/// );
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Notes {
    pub(super) records: u64,
    pub(super) fields: Vec<FieldNotes>,
    /// The records whose ancestors held more than is kept.
    pub(super) cut: u64,
    /// The timestamps that lost digits.
    pub(super) rounded: u64,
    /// Where records are kept as XML: those with text beside children, and those with only children.
    pub(super) mixed: u64,
    pub(super) unmixed: u64,
    pub(super) candidates: Candidates,
}

/// Counts of records.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FieldNotes {
    pub matched: u64,
    pub repeated: u64,
}

impl Notes {
    /// Adds the notes on other records of the same schema.
    pub fn merge(&mut self, other: Self) {
        self.fields.resize(self.fields.len().max(other.fields.len()), FieldNotes::default());
        for (own, other) in self.fields.iter_mut().zip(other.fields) {
            (own.matched, own.repeated) = (own.matched + other.matched, own.repeated + other.repeated);
        }
        (self.records, self.cut) = (self.records + other.records, self.cut + other.cut);
        self.rounded += other.rounded;
        (self.mixed, self.unmixed) = (self.mixed + other.mixed, self.unmixed + other.unmixed);
        self.candidates.merge(other.candidates);
    }

    /// Looks in and around one more record for paths to suggest. A reader that was told its fields
    /// keeps only those of an ancestor's children, so this is for a record from one that was not.
    pub fn suggest_from(&mut self, schema: &Schema, record: &Record<'_>) {
        self.candidates.add(record, schema.fields().iter());
    }

    /// Whether some field matched in none of the records.
    pub fn has_unmatched(&self) -> bool {
        self.records > 0 && self.fields.iter().any(|field| field.matched == 0)
    }

    /// A sentence for each thing to tell.
    pub fn warnings(&self, schema: &Schema) -> Vec<String> {
        let count = |count: u64, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let mut warnings = Vec::new();
        for (field, notes) in schema.fields().iter().zip(&self.fields).filter(|_| self.records > 0) {
            let (name, path) = (Quoted(field.name()), Quoted(field.path().as_str()));
            if notes.matched == 0 {
                let nearest =
                    self.candidates.nearest(field.path()).filter(|_| !field.path().branches().is_empty());
                let advice = nearest.map(|path| format!("; the nearest path is `{}`", Escaped(path)));
                warnings
                    .push(format!("field {name}: {path} matched in no record{}", advice.unwrap_or_default()));
            } else if notes.repeated > 0 {
                let records = count(notes.repeated, "record");
                warnings.push(match field.takes {
                    Takes::Map => format!("field {name}: a key came more than once in {records}, and its first value counts"),
                    _ => format!(
                        "field {name}: {path} matched more than once in {records}, and the first counts; `:list` takes all"
                    ),
                });
            }
        }
        if self.cut > 0 {
            let records = count(self.cut, "record");
            warnings.push(format!(
                "the ancestors of {records} held more than is kept, so `..` may have missed matches"
            ));
        }
        if (1..self.unmixed).contains(&self.mixed) {
            let records = count(self.mixed, "record");
            warnings.push(format!(
                "the content of all records is one column `#xml`, as {records} had text beside child elements; \
                 for columns, pick fields"
            ));
        }
        if self.rounded > 0 {
            let timestamps = count(self.rounded, "timestamp");
            warnings.push(format!(
                "{timestamps} had digits past the microsecond, which only a string field keeps"
            ));
        }
        warnings
    }
}
