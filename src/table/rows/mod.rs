//! From a record to a row. All of it is checked before a format sees any of it.

mod fields;
mod plain;
mod shaped;

use plain::{PathEnd, PlainPaths};

use super::cell::Row;
use super::notes::{FieldNotes, Notes};
use super::schema::{Content, Schema, Source};
use super::shape::Holds;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::KEPT_CAPACITY;
use crate::record::Record;

/// While a field has not matched, this many records are searched for paths to suggest, and then one in so many.
const SEARCHED: u64 = 256;
const SEARCH_EVERY: u64 = 32;

#[derive(Debug)]
pub(super) struct Rows {
    pub schema: Schema,
    pub notes: Notes,
    pub row: Row,
    /// The values that the row takes up in columns, nulls inside absent objects included.
    #[cfg_attr(not(feature = "arrow"), allow(dead_code))]
    pub width: usize,
    /// For each field, its matches in this record up to 2, and whether it has ever had one.
    matches: Vec<(u8, bool)>,
    plain: PlainPaths,
    /// For each field, its end among the plain paths.
    ends: Vec<Option<PathEnd>>,
    records: u64,
    looks_up: bool,
    children: Vec<(usize, usize)>,
}

impl Rows {
    pub(super) fn new(schema: &Schema) -> Self {
        let mut branches = schema.fields().iter().flat_map(|field| field.path().branches());
        let (looks_up, matches) =
            (branches.any(|branch| branch.ups > 0), vec![(0, false); schema.fields().len()]);
        let (notes, row, width, records, children) = Default::default();
        let mut plain = PlainPaths::new();
        let ends = schema.fields().iter().map(|field| plain.add(field.path())).collect();
        Self { schema: schema.clone(), notes, row, width, matches, plain, ends, records, looks_up, children }
    }

    pub(super) fn fill(&mut self, record: &Record<'_>) -> Result<()> {
        if self.row.text.capacity().max(size_of_val(&*self.row.cells)) > KEPT_CAPACITY {
            (self.row, self.children) = Default::default();
        }
        self.row.cells.clear();
        self.row.text.clear();
        self.row.lent = 0;
        let filled = match &*self.schema.source {
            Source::Fields(all) => {
                let nodes = record.element().nodes;
                self.plain.walk(nodes);
                let mut fields = all.iter().zip(&self.ends).zip(&mut self.matches);
                let filled = fields.try_for_each(|((field, end), (matches, _))| {
                    let only = end.as_ref().and_then(|end| self.plain.only_value(end, nodes));
                    fields::fill(&mut self.row, field, only, record).map(|n| *matches = n)
                });
                filled.map(|()| self.row.cells.len())
            }
            Source::Shape(layout) => shaped::fill(&mut self.row, &mut self.children, layout, record),
        };
        self.width = filled.map_err(|message| misfit(record, message))?;
        if self.row.text_len() > Row::MAX_TEXT {
            return Err(misfit(record, "the row has more than 1 GiB of text".to_owned()));
        }
        self.note(record);
        Ok(())
    }

    pub(super) fn needs_only_fields(&self) -> bool {
        !self.matches.is_empty() && self.matches.iter().all(|&(_, has_matched)| has_matched)
    }

    fn note(&mut self, record: &Record<'_>) {
        if self.notes.fields.is_empty() {
            self.notes.fields.resize(self.matches.len(), FieldNotes::default());
        }
        let mut has_missed = false;
        for ((matches, has_matched), notes) in self.matches.iter_mut().zip(&mut self.notes.fields) {
            notes.matched += u64::from(*matches > 0);
            notes.repeated += u64::from(*matches > 1);
            *has_matched |= *matches > 0;
            has_missed |= !*has_matched;
        }
        self.notes.cut += u64::from(self.looks_up && record.has_cut_ancestors());
        if matches!(&*self.schema.source, Source::Shape(layout) if layout.content == Content::Xml) {
            let holds = Holds::of(record.element());
            self.notes.mixed += u64::from(holds.children && holds.text);
            self.notes.unmixed += u64::from(holds.children && !holds.text);
        }
        self.notes.records += 1;
        self.records += 1;
        if has_missed && (self.records <= SEARCHED || self.records.is_multiple_of(SEARCH_EVERY)) {
            let missed =
                self.schema.fields().iter().zip(&self.matches).filter(|(_, (_, has_matched))| !has_matched);
            self.notes.candidates.add(record, missed.map(|(field, _)| field));
        }
    }
}

#[cold]
fn misfit(record: &Record<'_>, message: String) -> Error {
    let mut error = Error::new(ErrorKind::Column, message, record.position());
    error.0.skipped = Some(record.byte_range());
    error
}
