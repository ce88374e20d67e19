//! From an element to its JSON, without recursion.

use fearless_simd::{Simd, dispatch};

use super::escape::Rest;
use super::stage::{Buffer, Stage};
use super::steps::{Action, Step, Steps};
use crate::event::Extent;
use crate::hot::unlikely;
use crate::limits::KEPT_CAPACITY;
use crate::record::{Element, Kind, NONE, Nodes, Slot};

/// Writes elements as JSON. It keeps its memory from one to the next.
///
/// ```
/// use saxifrage::{Records, json};
///
/// let xml = "<log><line n='1'><tag>a</tag><ok/><tag>b</tag>text</line></log>";
/// let mut records = Records::new(xml.as_bytes(), "line".parse()?);
/// let (mut encoder, mut lines) = (json::Encoder::new(), Vec::new());
/// while let Some(record) = records.next_record()? {
///     encoder.encode(record.element(), &mut lines);
///     lines.push(b'\n');
/// }
/// assert_eq!(lines, b"{\"@n\":\"1\",\"tag\":[\"a\",\"b\"],\"ok\":null,\"#text\":\"text\"}\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct Encoder {
    steps: Steps,
    buffer: Option<Box<Buffer>>,
    joined: String,
}

impl Encoder {
    /// An encoder that has no memory yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends the JSON of `element`, which is UTF-8 without a line break.
    pub fn encode(&mut self, element: Element<'_>, out: &mut Vec<u8>) {
        dispatch!(crate::simd::level(), simd => self.encode_with(simd, element.nodes, element.index, out));
        self.steps.shrink();
        if self.joined.capacity() > KEPT_CAPACITY {
            self.joined = String::new();
        }
    }

    /// Each value is written with a comma after it, which the end of an array or object takes back.
    #[inline(always)]
    fn encode_with<S: Simd>(&mut self, simd: S, nodes: Nodes<'_>, mut index: usize, out: &mut Vec<u8>) {
        let Self { steps, buffer, joined } = self;
        let stage = &mut Stage::new(buffer.get_or_insert_with(|| Box::new([0; _])), out);
        let slots = &nodes.tree.nodes[..];
        let mut slot = &slots[index];
        loop {
            let (has_attributes, end) =
                (write_attributes(simd, nodes, index, slot, stage), slot.end as usize);
            match slots.get(index + 1) {
                Some(only) if end == index + 2 && only.is_text() => {
                    write_last(simd, stage, has_attributes, trimmed(nodes, only.text));
                }
                _ if end == index + 1 => write_last(simd, stage, has_attributes, "".into()),
                // An only child needs no search for namesakes.
                Some(only) if only.kind == Kind::Element && only.end as usize == end => {
                    steps.add_end(index);
                    if !has_attributes {
                        stage.push(b"{");
                    }
                    stage.name(b"\"", rest(nodes, only.text), b"\":");
                    (index, slot) = (index + 1, only);
                    continue;
                }
                _ if !steps.add(nodes, index, end) => {
                    write_last(simd, stage, has_attributes, own_text(nodes, index, joined).into())
                }
                _ if has_attributes => {}
                _ => stage.push(b"{"),
            }
            loop {
                let Some(Step { action, node }) = steps.next() else {
                    stage.drop_comma();
                    stage.flush();
                    return;
                };
                (index, slot) = (node as usize, &slots[node as usize]);
                if action == Action::Member {
                    break stage.name(b"\"", rest(nodes, slot.text), b"\":");
                }
                unlikely();
                match action {
                    Action::Member | Action::Item => break,
                    Action::FirstItem => break stage.name(b"\"", rest(nodes, slot.text), b"\":["),
                    Action::EndArray => close(stage, b']'),
                    Action::EndObject => close(stage, b'}'),
                    Action::EndWithText => {
                        write_last(simd, stage, true, own_text(nodes, index, joined).into())
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn close(stage: &mut Stage<'_>, bracket: u8) {
    stage.drop_comma();
    stage.push(&[bracket, b',']);
}

/// The text directly in an element, joined and trimmed.
#[inline(never)]
fn own_text<'j>(nodes: Nodes<'_>, index: usize, joined: &'j mut String) -> &'j str {
    let slots = nodes.siblings(nodes.inside(index)).map(|child| &nodes.tree.nodes[child]);
    joined.clear();
    joined.extend(slots.filter(|slot| slot.is_text()).map(|slot| nodes.get(slot.text)));
    joined.trim()
}

#[inline(always)]
fn rest(nodes: Nodes<'_>, extent: Extent) -> Rest<'_> {
    Rest { bytes: &nodes.home(extent).as_bytes()[extent.range().start..], len: extent.len() }
}

/// Rust's white space and Python's differ only in characters that XML forbids.
#[inline(always)]
fn trimmed(nodes: Nodes<'_>, extent: Extent) -> Rest<'_> {
    let whole = rest(nodes, extent);
    // No byte of white space is more than the space, as a signed number.
    let is_solid = |byte: Option<&u8>| byte.is_some_and(|byte| byte.cast_signed() > 0x20);
    if is_solid(whole.bytes.get(whole.len.wrapping_sub(1))) && is_solid(whole.bytes.first()) {
        return whole;
    }
    unlikely();
    let (start, len) = trim(nodes.get(extent));
    Rest { bytes: &whole.bytes[start..], len }
}

/// Where the trimmed text starts, and its length.
#[inline(never)]
fn trim(text: &str) -> (usize, usize) {
    let rest = text.trim_ascii_start().trim_start();
    (text.len() - rest.len(), rest.trim_ascii_end().trim_end().len())
}

/// Writes an element's text, and the end of its object if it is one.
#[inline(always)]
fn write_last<S: Simd>(simd: S, stage: &mut Stage<'_>, is_object: bool, text: Rest<'_>) {
    match (is_object, text.len) {
        (false, 0) => stage.push(b"null,"),
        (false, _) => stage.string(simd, b"\"", text, b"\","),
        (true, 0) => close(stage, b'}'),
        (true, _) => stage.string(simd, b"\"#text\":\"", text, b"\"},"),
    }
}

/// Begins an object with the element's attributes, if it has any.
#[inline(always)]
fn write_attributes<S: Simd>(
    simd: S,
    nodes: Nodes<'_>,
    index: usize,
    slot: &Slot,
    stage: &mut Stage<'_>,
) -> bool {
    if slot.span_count == 0 && slot.details == NONE {
        return false;
    }
    stage.push(b"{");
    if slot.details != NONE {
        for (name, value) in nodes.in_tag(index) {
            write_attribute(simd, stage, rest(nodes, name), rest(nodes, value));
        }
        return true;
    }
    let tag = rest(nodes, slot.text).bytes;
    for span in &nodes.tree.spans[slot.first_span as usize..][..slot.span_count as usize] {
        let name = Rest { bytes: &tag[span.name.range().start..], len: span.name.len() };
        if stage.short_attribute(simd, name.bytes, name.len, span.usual_len()).is_some() {
            continue;
        }
        let value = Rest { bytes: &tag[span.value().range().start..], len: span.value().len() };
        write_attribute(simd, stage, name, value);
    }
    true
}

#[inline(always)]
fn write_attribute<S: Simd>(simd: S, stage: &mut Stage<'_>, name: Rest<'_>, value: Rest<'_>) {
    stage.name(b"\"@", name, b"\":\"");
    stage.string(simd, b"", value, b"\",");
}
