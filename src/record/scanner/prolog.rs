//! What the prolog has declared, as text that can be read again elsewhere.

use crate::document::Progress;
use crate::event::Event;

#[derive(Clone, Debug, Default)]
pub(super) struct PrologText {
    is_standalone: bool,
    doctype: String,
    /// The offset in the stream of the DOCTYPE being read.
    pub open: Option<u64>,
}

impl PrologText {
    /// Takes an event between records.
    pub(super) fn observe(&mut self, event: &Event<'_>, progress: Progress<'_>, text: &str) {
        match event {
            Event::XmlDecl(decl) if !progress.is_in_entity() => {
                *self = Self { is_standalone: decl.standalone == Some(true), ..Self::default() };
            }
            Event::DoctypeStart(_) => {
                self.open = Some(progress.tracker().stream_offset(progress.event_start()))
            }
            Event::DoctypeEnd => {
                let start =
                    self.open.take().map_or(progress.cursor(), |start| progress.tracker().index(start));
                text[start..progress.cursor()].clone_into(&mut self.doctype);
            }
            _ => {}
        }
    }

    pub(super) fn to_text(&self) -> String {
        [if self.is_standalone { "<?xml version='1.0' standalone='yes'?>" } else { "" }, &self.doctype]
            .concat()
    }
}
