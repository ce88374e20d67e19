//! What a start tag means that is never closed. It never adopts its siblings.

use std::collections::HashSet;
use std::ops::Range;

use super::layout::indent;
use crate::chars::name_end;

/// A part of an element's content. Closed elements are single parts.
#[derive(Clone, Debug)]
pub(super) struct Part<'t> {
    pub kind: PartKind<'t>,
    pub range: Range<usize>,
}

impl Part<'_> {
    /// `None` for text.
    pub(super) fn name<'t>(&self, text: &'t str) -> Option<&'t str> {
        let start = self.range.start + 1;
        (self.kind != PartKind::Text).then(|| &text[start..name_end(text, start)])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PartKind<'t> {
    /// Text that is not blank, without the white space after it.
    Text,
    Element,
    /// A start tag, and whether a stray end tag follows its text.
    Open {
        name: &'t str,
        has_wrong_end: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reading {
    Text,
    /// An element that ends at this index.
    EndsAt(usize),
}

/// The element whose content it is.
pub(super) struct Parent<'p, 't> {
    pub text: &'t str,
    pub is_record: bool,
    /// Where its end tag is, or the cut.
    pub end: usize,
    /// The names of the elements that have been closed in this record.
    pub closed: &'p HashSet<&'t str>,
    /// Each of those names, with that of each child that such an element has had.
    pub held: &'p HashSet<(&'t str, &'t str)>,
}

/// What shows that the fields after a start tag are its children, and not its siblings.
#[derive(Clone, Copy)]
enum Group<'t> {
    /// They are indented further than this.
    Indented(usize),
    /// Closed elements of this name have had such children.
    Like(&'t str),
}

impl Group<'_> {
    fn holds(self, part: &Part<'_>, parent: &Parent<'_, '_>) -> bool {
        match self {
            Self::Indented(own) => indent(parent.text, part.range.start).is_some_and(|inner| inner > own),
            Self::Like(name) => part
                .name(parent.text)
                .is_some_and(|child| child != name && parent.held.contains(&(name, child))),
        }
    }
}

/// HTML's elements that have no content, and whose names no format is likely to give to a field.
fn is_void(name: &str) -> bool {
    ["br", "hr", "img", "wbr"].iter().any(|void| name.eq_ignore_ascii_case(void))
}

fn is_text(part: Option<&Part<'_>>) -> bool {
    part.is_some_and(|part| part.kind == PartKind::Text)
}

/// Reads each start tag among `parts`, and gives that with the tag's index.
pub(super) fn read(parts: &[Part<'_>], parent: &Parent<'_, '_>, mut take: impl FnMut(usize, Reading)) {
    let has_fields = parent.is_record || parts.iter().any(|part| part.kind == PartKind::Element);
    let is_spread = indent(parent.text, parent.end).is_some();
    let mut groups: Vec<(usize, Group<'_>)> = Vec::new();
    let (mut at, mut in_text) = (0, false);
    while let Some(part) = parts.get(at) {
        let own_indent = indent(parent.text, part.range.start);
        while let Some(&(group, _)) = groups.last().filter(|group| !group.1.holds(part, parent)) {
            take(group, Reading::EndsAt(parts[at - 1].range.end));
            groups.pop();
        }
        at += 1;
        let PartKind::Open { name, has_wrong_end } = part.kind else {
            in_text |= part.kind == PartKind::Text;
            continue;
        };
        let is_field = has_fields
            || has_wrong_end
            || parent.closed.contains(name)
            || (is_spread && own_indent.is_some());
        if in_text || !is_field || (is_void(name) && is_text(parts.get(at))) {
            in_text = true;
            take(at - 1, Reading::Text);
        } else if is_text(parts.get(at)) {
            let (tag, end) = (at - 1, end_of_field(parts, at, parent.text));
            (at..end)
                .filter(|&inner| matches!(parts[inner].kind, PartKind::Open { .. }))
                .for_each(|inner| take(inner, Reading::Text));
            take(tag, Reading::EndsAt(parts[end - 1].range.end));
            at = end;
        } else if let Some(group) = (own_indent.map(Group::Indented).into_iter().chain([Group::Like(name)]))
            .find(|group| !is_void(name) && parts.get(at).is_some_and(|next| group.holds(next, parent)))
        {
            groups.push((at - 1, group));
        } else {
            take(at - 1, Reading::EndsAt(part.range.end));
        }
    }
    for (group, _) in groups.into_iter().rev() {
        take(group, Reading::EndsAt(parts[at - 1].range.end));
    }
}

/// The index after the last part of the field whose text is `parts[from]`.
fn end_of_field(parts: &[Part<'_>], from: usize, text: &str) -> usize {
    let mut end = from + 1;
    while let Some(part) = parts.get(end) {
        let has_text_after = is_text(parts.get(end + 1));
        let is_inline = match part.kind {
            PartKind::Text => true,
            _ if indent(text, part.range.start).is_some() => false,
            PartKind::Element => has_text_after,
            PartKind::Open { name, .. } => {
                is_void(name) || !has_text_after || text[part.range.end..].starts_with([' ', '(', '.', ','])
            }
        };
        if !is_inline {
            break;
        }
        end += 1;
    }
    end
}

/// Reads the start tags of a record that was cut. Those that stand as fields do were open at the cut.
pub(super) fn read_cut(parts: &[Part<'_>], end: usize, mut take: impl FnMut(usize, Reading)) {
    let (mut in_text, mut open) = (false, Vec::new());
    for (at, part) in parts.iter().enumerate() {
        match part.kind {
            PartKind::Text => in_text = true,
            PartKind::Element => {}
            PartKind::Open { name, .. } if in_text || (is_void(name) && is_text(parts.get(at + 1))) => {
                in_text = true;
                take(at, Reading::Text);
            }
            PartKind::Open { name, .. } if is_void(name) => take(at, Reading::EndsAt(part.range.end)),
            PartKind::Open { .. } => open.push(at),
        }
    }
    open.into_iter().rev().for_each(|at| take(at, Reading::EndsAt(end)));
}
