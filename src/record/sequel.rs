//! What a log's next file takes over from the one before, if its writer goes on with the same document.

use super::ancestors::Ancestors;
use super::damage::shapes::Shapes;
use crate::chars::{is_space, name_end};
use crate::document::{Checkpoint, Text};

/// Comments longer than this are not waited out.
const LONGEST_WAIT: usize = 64 << 10;

/// All that stood around the records where an input broke off.
pub(super) struct Surroundings {
    pub checkpoint: Checkpoint,
    pub root: Option<String>,
    pub ancestors: Ancestors,
    pub shapes: Shapes,
}

impl Surroundings {
    /// Whether `text` goes on inside these, and begins no document. `None` until that can be told.
    pub(super) fn are_continued_by(&self, text: Text<'_>) -> Option<bool> {
        let unless_final = (text.ended || text.text.len() > LONGEST_WAIT).then_some(true);
        let mut rest = text.text.trim_start_matches(|c: char| c == '\u{FEFF}' || c.is_ascii_whitespace());
        while let Some(comment) = rest.strip_prefix("<!--") {
            let Some((_, after)) = comment.split_once("-->") else { return unless_final };
            rest = after.trim_ascii_start();
        }
        match rest.as_bytes() {
            [b'<', b'?', b'x', b'm', b'l', next, ..] => Some(!is_space(*next)),
            _ if rest.starts_with("<!DOCTYPE") => Some(false),
            _ if ["<?xml", "<!DOCTYPE", "<!--"].iter().any(|start| start.starts_with(rest)) => unless_final,
            [b'<', ..] if name_end(rest, 1) == rest.len() => unless_final,
            [b'<', ..] => Some(self.root.as_deref() != Some(&rest[1..name_end(rest, 1)])),
            _ => Some(true),
        }
    }
}
