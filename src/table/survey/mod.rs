//! What a strange file holds.

mod advice;
mod counts;

use std::fmt;

use counts::{Counts, DEEPEST, Path};

use super::field::Field;
use crate::event::Event;

/// Counts the paths of documents, from their events.
///
/// It keeps 100,000 paths of up to 64 steps and 1,024 bytes, and [counts](Self::left_out) what lies past those.
///
/// ```
/// use saxifrage::Reader;
/// use saxifrage::table::Survey;
///
/// let (mut reader, mut survey) = (Reader::new(&b"<log><line n='1'/><line n='2'/></log>"[..]), Survey::new());
/// while let Some(event) = reader.next_event()? {
///     survey.add(event);
/// }
/// survey.end_document();
/// let paths: Vec<_> = survey.paths().map(|path| (path.path(), path.count(), path.type_name())).collect();
/// assert_eq!(paths[1..], [("/log/line".into(), 2, None), ("/log/line/@n".into(), 2, Some("int"))]);
/// assert_eq!(survey.likely_record().unwrap().likely_fields()[0].to_string(), "n:int=@n");
/// # Ok::<(), saxifrage::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Survey {
    counts: Counts,
}

impl Survey {
    /// A survey of nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes a document's next event.
    #[inline]
    pub fn add(&mut self, event: Event<'_>) {
        match event {
            Event::Start(tag) => self.counts.start(tag),
            Event::End(_) => self.counts.end(),
            Event::Text(text) | Event::CData(text) => self.counts.text(text),
            _ => {}
        }
    }

    /// Ends the elements that are still open, as after a fault. Another document may follow.
    pub fn end_document(&mut self) {
        self.counts.end_document();
    }

    /// Each path, with an element before its attributes and those before its children.
    pub fn paths(&self) -> impl Iterator<Item = PathSummary<'_>> {
        self.counts.below(0, DEEPEST + 1).map(|index| PathSummary { counts: &self.counts, index })
    }

    /// How many elements and attributes are on paths that were not kept.
    pub fn left_out(&self) -> u64 {
        self.counts.left_out
    }

    /// The element that most likely is the record: as a rule, the one that repeats and holds the most.
    pub fn likely_record(&self) -> Option<PathSummary<'_>> {
        advice::record(&self.counts).map(|index| PathSummary { counts: &self.counts, index })
    }
}

/// What a [`Survey`] has found on one path.
#[derive(Clone, Copy)]
pub struct PathSummary<'a> {
    counts: &'a Counts,
    index: usize,
}

impl<'a> PathSummary<'a> {
    fn own(&self) -> &'a Path {
        &self.counts.paths[self.index]
    }

    /// The path from the root, with names as written: `/rss/channel/item/guid/@isPermaLink`.
    pub fn path(&self) -> String {
        format!("/{}", self.counts.steps(0, self.index))
    }

    /// How often it occurs.
    pub fn count(&self) -> u64 {
        self.own().count
    }

    /// The most times that it occurs in one parent, or for a root in one document.
    pub fn max_per_parent(&self) -> u64 {
        self.own().most
    }

    /// The [type](Field) that all its values fit: `xml` if it has text beside children, and none if it has no text.
    pub fn type_name(&self) -> Option<&'static str> {
        self.own().type_name()
    }

    /// The first 60 characters of its first value that is not empty.
    pub fn sample(&self) -> Option<&'a str> {
        Some(&*self.own().sample).filter(|sample| !sample.is_empty())
    }

    /// A few fields to begin with, if this element is the record.
    pub fn likely_fields(&self) -> Vec<Field> {
        advice::fields(self.counts, self.index)
    }
}

impl fmt::Debug for PathSummary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PathSummary").field("path", &self.path()).field("count", &self.count()).finish()
    }
}
