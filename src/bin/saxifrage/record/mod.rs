//! From the events of one element to a line of JSON, in the shape that xmltodict gives it.
//!
//! JSON is written as the events come. Only repeated names change its order, and
//! [ropes](rope) do that without copying, so time is linear whatever the record's shape.

mod members;
mod rope;

use std::ops::Range;

use saxifrage::StartTag;

use crate::json;
use members::{Members, Scope};
use rope::{Rope, Ropes};

/// What each record's bytes begin with, for ropes to point at.
const BRACKETS: &[u8] = b"[]";
const OPEN_ARRAY: Range<usize> = 0..1;
const CLOSE_ARRAY: Range<usize> = 1..2;

/// What stands on each side of a member's name: `{"` or `,"`, and `":`.
const KEY_MARGIN: usize = 2;

/// The most bytes that a buffer keeps from one record to the next.
pub const KEPT_SIZE: usize = 1 << 20;

/// The record has passed the size limit. The rest of its events are still to be pushed, and are dropped.
#[derive(Debug)]
pub struct TooLarge;

/// Takes a record's events, from its start to its end, and appends its line to a buffer.
/// Once warm, it does not allocate.
pub struct Builder {
    json: Ropes,
    members: Members,
    open: Vec<Element>,
    /// The text so far of each open element, without leading white space.
    text: String,
    /// The elements still open in a record that is too large.
    dropped_depth: usize,
    size_limit: usize,
}

struct Element {
    /// Its member of the parent, and whether that already has a value.
    member: usize,
    is_repeat: bool,
    /// Its JSON before its children's: the comma of a repeat, and the attributes.
    head: Range<usize>,
    has_attributes: bool,
    children: Scope,
    text_start: usize,
}

impl Builder {
    /// `size_limit` bounds the bytes of JSON and text that are held for one record.
    pub fn new(size_limit: usize) -> Self {
        let (json, members, open, text) = Default::default();
        Self { json, members, open, text, dropped_depth: 0, size_limit }
    }

    /// Whether a record has begun and not ended. If not, the next start event begins one.
    #[inline]
    pub fn is_open(&self) -> bool {
        !self.open.is_empty() || self.dropped_depth > 0
    }

    /// Forgets the open record.
    pub fn discard(&mut self) {
        self.json.clear();
        self.members.clear();
        recycle(&mut self.open);
        self.text.clear();
        self.text.shrink_to(KEPT_SIZE);
        self.dropped_depth = 0;
    }

    #[inline(always)]
    fn check_size(&mut self) -> Result<(), TooLarge> {
        if (self.json.bytes.len() + self.text.len()).saturating_sub(BRACKETS.len()) <= self.size_limit {
            return Ok(());
        }
        let depth = self.open.len();
        self.discard();
        self.dropped_depth = depth;
        Err(TooLarge)
    }

    #[inline(always)]
    pub fn start(&mut self, tag: &StartTag<'_>) -> Result<(), TooLarge> {
        if self.dropped_depth > 0 {
            self.dropped_depth += 1;
            return Ok(());
        }
        let json = &mut self.json.bytes;
        let (mut member, mut is_repeat) = (0, false);
        match self.open.last_mut() {
            None => json.extend_from_slice(BRACKETS),
            Some(parent) => {
                let name = tag.name().as_str().as_bytes();
                let known = self.members.find(&parent.children, name, json);
                is_repeat = known.is_some();
                member = if let Some(member) = known {
                    member
                } else {
                    let is_first = !parent.has_attributes && self.members.is_empty(&parent.children);
                    json.extend_from_slice(&[separator(is_first), b'"']);
                    json::name(json, name);
                    let name = json.len() - name.len()..json.len();
                    json.extend_from_slice(b"\":");
                    self.members.add(&mut parent.children, name, json)
                };
            }
        }
        let head_start = json.len();
        if is_repeat {
            json.push(b',');
        }
        let has_attributes = write_attributes(json, tag);
        self.open.push(Element {
            member,
            is_repeat,
            head: head_start..json.len(),
            has_attributes,
            children: self.members.open(),
            text_start: self.text.len(),
        });
        self.check_size()
    }

    #[inline(always)]
    pub fn characters(&mut self, text: &str) -> Result<(), TooLarge> {
        let Some(element) = self.open.last() else { return Ok(()) };
        let is_first = self.text.len() == element.text_start;
        let text = if is_first { trim_start(text) } else { text };
        if text.is_empty() {
            return Ok(());
        }
        self.text.push_str(text);
        self.check_size()
    }

    /// At the record's end, its line goes to `out`.
    #[inline(always)]
    pub fn end(&mut self, out: &mut Vec<u8>) -> Result<(), TooLarge> {
        let Some(element) = self.open.pop() else {
            self.dropped_depth = self.dropped_depth.saturating_sub(1);
            return Ok(());
        };
        let value = self.value_of(&element);
        self.check_size()?;
        if self.open.is_empty() {
            self.json.write(value, out);
            out.push(b'\n');
            self.discard();
        } else {
            let member = &mut self.members.stack[element.member];
            if element.is_repeat {
                member.is_array = true;
                self.json.join(&mut member.values, value);
            } else {
                member.values = value;
            }
        }
        Ok(())
    }

    /// Closes the element, and gives its JSON.
    #[inline(always)]
    fn value_of(&mut self, element: &Element) -> Rope {
        let has_children = !self.members.is_empty(&element.children);
        let json = &mut self.json.bytes;
        let tail_start = json.len();
        match (element.has_attributes || has_children, trim_end(&self.text[element.text_start..])) {
            (false, "") => json.extend_from_slice(b"null"),
            (false, text) => json::string(json, text),
            (true, "") => json.push(b'}'),
            (true, text) => {
                json.extend_from_slice(b",\"#text\":\"");
                json::escape(json, text);
                json.extend_from_slice(b"\"}");
            }
        }
        self.text.truncate(element.text_start);
        let tail = tail_start..json.len();
        // Nothing lies between the head and the tail of a leaf.
        if has_children {
            self.join_children(element, tail)
        } else {
            Rope::from(element.head.start..tail.end)
        }
    }

    fn join_children(&mut self, element: &Element, tail: Range<usize>) -> Rope {
        let value = &mut Rope::from(element.head.clone());
        for member in self.members.close(&element.children) {
            self.json.join(value, member.name.start - KEY_MARGIN..member.name.end + KEY_MARGIN);
            if member.is_array {
                self.json.join(value, OPEN_ARRAY);
            }
            self.json.join(value, member.values);
            if member.is_array {
                self.json.join(value, CLOSE_ARRAY);
            }
        }
        self.json.join(value, tail);
        *value
    }
}

/// Begins an object if the tag has attributes or namespace declarations, which keep the order
/// that they were written in. Tells whether it did.
#[inline(always)]
fn write_attributes(json: &mut Vec<u8>, tag: &StartTag<'_>) -> bool {
    let (mut attributes, mut decls) = (tag.attributes(), tag.namespace_decls());
    let mut count = 0;
    loop {
        let (name, value) = match decls {
            [decl, rest @ ..] if decl.index() <= count || attributes.len() == 0 => {
                decls = rest;
                (decl.attribute_name(), decl.uri())
            }
            _ => match attributes.next() {
                Some(attribute) => (attribute.name().as_str(), attribute.value()),
                None => return count > 0,
            },
        };
        json.extend_from_slice(&[separator(count == 0), b'"', b'@']);
        json::name(json, name.as_bytes());
        json.extend_from_slice(b"\":\"");
        json::escape(json, value);
        json.push(b'"');
        count += 1;
    }
}

/// Rust's white space and Python's differ only in characters that XML forbids.
#[inline(always)]
fn trim_start(text: &str) -> &str {
    let text = text.trim_ascii_start();
    if text.bytes().next().is_none_or(|first| first.is_ascii()) { text } else { text.trim_start() }
}

#[inline(always)]
fn trim_end(text: &str) -> &str {
    if text.bytes().next_back().is_none_or(|last| last.is_ascii_graphic()) { text } else { text.trim_end() }
}

#[inline(always)]
fn separator(is_first: bool) -> u8 {
    if is_first { b'{' } else { b',' }
}

/// Empties a buffer, and gives back what one huge record made it take.
fn recycle<T>(buffer: &mut Vec<T>) {
    buffer.clear();
    buffer.shrink_to(KEPT_SIZE / size_of::<T>());
}
