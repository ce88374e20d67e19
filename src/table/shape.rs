//! Finding one shape that all records fit.

use std::fmt;
use std::str::FromStr;

use super::cell::Scalar;
use super::error::SchemaError;
use super::guess::Guess;
use super::names::Named;
use super::schema::{Content, Layout, Schema};
use crate::quote::Quoted;
use crate::record::{Element, Node, Record};

const MOST_COLUMNS: usize = 10_000;

/// Each level can be a list of objects, and Arrow's readers take 64 levels of those.
const DEEPEST: usize = 30;

/// Paths that turn out to lie in mixed content are no columns, so more of them are kept meanwhile.
const MOST_PATHS: usize = 20 * MOST_COLUMNS;

/// One shape for all the records that it has been given.
///
/// | an element that ever | is |
/// |---|---|
/// | has attributes or children | an object, with the keys of [`json`](crate::json) |
/// | repeats | a list |
/// | has text beside children, or holds an element of its own name | a string of its inner XML; if it has attributes too, an object with that as `#xml` |
///
/// The record's own members are the columns. It displays as text that parses back, for another process.
///
/// ```
/// use saxifrage::Records;
/// use saxifrage::table::{Encoder, Shape};
///
/// let xml = "<log><e><id>7</id></e><e><id q='1'>8</id><tag/><tag>b</tag></e></log>".as_bytes();
/// let (mut shape, mut records) = (Shape::new(), Records::new(xml, "e".parse()?));
/// while let Some(record) = records.next_record()? {
///     shape.add(&record)?;
/// }
/// let (mut encoder, mut line) = (Encoder::json(&shape.schema(true)?), Vec::new());
/// encoder.encode(&Records::new(xml, "e".parse()?).next_record()?.unwrap(), &mut line)?;
/// assert_eq!(line, b"{\"id\":{\"@q\":null,\"#text\":7},\"tag\":[]}\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Shape {
    /// The records, by their names.
    records: Named<Seen>,
    paths: usize,
    /// Counts the elements that have been looked into.
    visits: u64,
}

/// What the elements on one path have had.
#[derive(Clone, Debug)]
struct Seen {
    attributes: Named<Guess>,
    children: Named<Seen>,
    text: Guess,
    repeats: bool,
    /// Its content is kept as XML, and is not looked into.
    is_xml: bool,
    /// It was read without namespaces, and has an attribute that would declare one.
    has_plain_xmlns: bool,
    /// The visit to the parent in which it came last.
    visit: u64,
}

impl Shape {
    /// The shape of no records.
    pub fn new() -> Self {
        Self::default()
    }

    /// Widens it so that this record fits.
    ///
    /// # Errors
    /// It has grown far past what [`schema`](Self::schema) allows, so there is no use in going on.
    pub fn add(&mut self, record: &Record<'_>) -> Result<(), SchemaError> {
        let mut records = std::mem::take(&mut self.records);
        let at = records.find_or_push(record.name().as_str(), 0, || self.count(Seen::new()));
        self.visit(&mut records.list[at].1, record.element(), &mut Vec::with_capacity(8));
        self.records = records;
        self.check()
    }

    /// Widens it to fit the records of `later` too. The result is as if they had been added here.
    ///
    /// # Errors
    /// As for [`add`](Self::add).
    pub fn merge(&mut self, later: &Self) -> Result<(), SchemaError> {
        merge_children(&mut self.records, &later.records, &mut self.paths);
        self.check()
    }

    /// Its columns. With `infer_types`, those are numbers or booleans whose every value prints back
    /// the same. A record that does not fit the schema is an error, so nothing is dropped.
    ///
    /// # Errors
    /// It has more than 10,000 columns, those inside objects included, or more than 30 levels.
    pub fn schema(&self, infer_types: bool) -> Result<Schema, SchemaError> {
        let (mut all, mut plan) = (Seen::new(), Plan { infer_types, columns: 0 });
        self.records.iter().for_each(|(_, seen)| all.merge(seen, &mut 0));
        let layout = plan.layout(&all, all.is_xml, 0)?;
        if plan.columns > MOST_COLUMNS { Err(too_wide()) } else { Ok(Schema::from_layout(layout)) }
    }

    fn check(&self) -> Result<(), SchemaError> {
        if self.paths > MOST_PATHS { Err(too_wide()) } else { Ok(()) }
    }

    fn count<T>(&mut self, new: T) -> T {
        self.paths += 1;
        new
    }

    /// `around` has the names of the elements that hold it. It recurses to one past [`DEEPEST`].
    fn visit<'a>(&mut self, seen: &mut Seen, element: Element<'a>, around: &mut Vec<&'a str>) {
        let mut at = 0;
        element.nodes.for_each_in_tag(element.index, |name, value| {
            if self.paths <= MOST_PATHS {
                at = seen.attributes.find_or_push(name, at, || self.count(Guess::EXACT));
                seen.attributes.list[at].1.add(value);
                seen.has_plain_xmlns |= is_declaration(name) && element.namespace_decls().len() == 0;
            }
        });
        if seen.is_xml || around.len() > DEEPEST {
            return;
        }
        let holds = Holds::of(element);
        if holds.text && holds.children {
            (seen.is_xml, seen.children) = (true, Named::default());
        } else if holds.text {
            seen.text.add(element.text().trim());
        } else if holds.children {
            around.push(element.name().as_str());
            self.visit_children(&mut seen.children, element, around);
            around.pop();
        }
    }

    fn visit_children<'a>(
        &mut self,
        children: &mut Named<Seen>,
        parent: Element<'a>,
        around: &mut Vec<&'a str>,
    ) {
        self.visits += 1;
        let (visit, mut at) = (self.visits, 0);
        for child in parent.children() {
            if self.paths > MOST_PATHS {
                return;
            }
            let name = child.name().as_str();
            at = children.find_or_push(name, at, || {
                self.count(Seen { is_xml: around.contains(&name), ..Seen::new() })
            });
            let seen = &mut children.list[at].1;
            seen.repeats |= std::mem::replace(&mut seen.visit, visit) == visit;
            self.visit(seen, child, around);
        }
    }
}

/// What an element has directly in it. White space is no text.
pub(super) struct Holds {
    pub text: bool,
    pub children: bool,
}

impl Holds {
    #[inline]
    pub(super) fn of(element: Element<'_>) -> Self {
        let mut holds = Self { text: false, children: false };
        for node in element.nodes() {
            match node {
                Node::Element(_) => holds.children = true,
                Node::Text(text) | Node::CData(text) => {
                    holds.text |= !text.trim_ascii_start().trim_start().is_empty()
                }
                _ => {}
            }
        }
        holds
    }
}

impl Seen {
    fn new() -> Self {
        let (attributes, children, repeats, is_xml, has_plain_xmlns, visit) = Default::default();
        Self { attributes, children, text: Guess::EXACT, repeats, is_xml, has_plain_xmlns, visit }
    }

    fn merge(&mut self, other: &Self, paths: &mut usize) {
        for (name, &guess) in other.attributes.iter() {
            let known = self.attributes.list.len();
            let at = self.attributes.find_or_push(name, 0, || guess);
            self.attributes.list[at].1.merge(guess);
            *paths += usize::from(at == known);
        }
        self.text.merge(other.text);
        self.has_plain_xmlns |= other.has_plain_xmlns;
        (self.repeats, self.is_xml) = (self.repeats || other.repeats, self.is_xml || other.is_xml);
        if self.is_xml {
            self.children = Named::default();
        } else {
            merge_children(&mut self.children, &other.children, paths);
        }
    }

    fn holds(&self, name: &str) -> bool {
        self.children.iter().any(|(own, child)| own == name || child.holds(name))
    }
}

fn merge_children(children: &mut Named<Seen>, others: &Named<Seen>, paths: &mut usize) {
    for (name, other) in others.iter() {
        let known = children.list.len();
        let at = children.find_or_push(name, 0, Seen::new);
        *paths += usize::from(at == known);
        children.list[at].1.merge(other, paths);
    }
}

/// Turns what was seen into a layout.
struct Plan {
    infer_types: bool,
    columns: usize,
}

impl Plan {
    fn scalar(&self, guess: Guess) -> Scalar {
        if self.infer_types { guess.scalar() } else { Scalar::String }
    }

    fn layout(&mut self, seen: &Seen, is_xml: bool, depth: usize) -> Result<Layout, SchemaError> {
        let (mut attributes, mut children) = (Named::default(), Named::default());
        // Inner XML declares the namespaces that it uses.
        if !is_xml || seen.has_plain_xmlns || !seen.attributes.iter().all(|(name, _)| is_declaration(name)) {
            for (name, &guess) in seen.attributes.iter() {
                attributes.push(name, self.scalar(guess));
            }
        }
        let mut width = attributes.list.len();
        for (name, child) in seen.children.iter().filter(|_| !is_xml) {
            if depth == DEEPEST {
                let name = Quoted(name);
                return Err(SchemaError(format!(
                    "the records have more than {DEEPEST} levels, down to {name}; {ADVICE}"
                )));
            }
            let layout = self.layout(child, child.is_xml || child.holds(name), depth + 1)?;
            width += if layout.is_list { 1 } else { layout.width };
            children.push(name, layout);
        }
        let is_object = width > 0;
        let content = match is_xml {
            true => Content::Xml,
            false if is_object && !seen.text.has_value() => Content::None,
            false => Content::Text(self.scalar(seen.text)),
        };
        self.columns += attributes.list.len() + usize::from(content != Content::None);
        Ok(Layout { attributes, children, content, is_list: seen.repeats, is_object, width: width + 1 })
    }
}

pub(super) fn is_declaration(name: &str) -> bool {
    name == "xmlns" || name.starts_with("xmlns:")
}

const ADVICE: &str = "pick fields instead, or a smaller element as the record";

fn too_wide() -> SchemaError {
    SchemaError(format!("the records have more than {MOST_COLUMNS} columns; {ADVICE}"))
}

/// A line for each path: its depth, its types, its flags (`*` repeats, `x` is XML, `n` has `xmlns` as a plain
/// attribute, `@` is an attribute) and its name.
impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn write(f: &mut fmt::Formatter<'_>, children: &Named<Seen>, depth: usize) -> fmt::Result {
            for (name, seen) in children.iter() {
                let flags = [(seen.repeats, "*"), (seen.is_xml, "x"), (seen.has_plain_xmlns, "n")];
                let flags = flags.map(|(is_set, flag)| if is_set { flag } else { "" }).concat();
                writeln!(f, "{depth},{},{flags},{name}", seen.text.0)?;
                for (name, guess) in seen.attributes.iter() {
                    writeln!(f, "{},{},@,{name}", depth + 1, guess.0)?;
                }
                write(f, &seen.children, depth + 1)?;
            }
            Ok(())
        }
        write(f, &self.records, 0)
    }
}

/// Reads what the same version of this crate has displayed.
impl FromStr for Shape {
    type Err = SchemaError;

    fn from_str(text: &str) -> Result<Self, SchemaError> {
        let mut top = Seen::new();
        for line in text.lines() {
            add_line(&mut top, line)
                .ok_or_else(|| SchemaError(format!("{} is no line of a shape", Quoted(line))))?;
        }
        Ok(Self { records: top.children, paths: text.lines().count(), visits: 0 })
    }
}

fn add_line(top: &mut Seen, line: &str) -> Option<()> {
    let [depth, guess, flags, name] = line.splitn(4, ',').collect::<Vec<_>>().try_into().ok()?;
    let depth: usize = depth.parse().ok().filter(|&depth| depth <= DEEPEST + 2)?;
    let text = Guess(guess.parse().ok()?);
    let parent = (0..depth).try_fold(top, |seen, _| Some(&mut seen.children.list.last_mut()?.1))?;
    if flags == "@" {
        parent.attributes.find_or_push(name, 0, || text);
    } else {
        let [repeats, is_xml, has_plain_xmlns] = ['*', 'x', 'n'].map(|flag| flags.contains(flag));
        parent.children.find_or_push(name, 0, || Seen {
            text,
            repeats,
            is_xml,
            has_plain_xmlns,
            ..Seen::new()
        });
    }
    Some(())
}
