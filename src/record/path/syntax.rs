//! What a path is made of.

use std::fmt;

use crate::event::Attribute;
use crate::selector::Step as NameTest;

/// The way from a [`Record`](crate::Record) to a value in or around it.
///
/// What is also XPath 1.0 means what it means there, except that names match as in a
/// [`Selector`](crate::Selector).
///
/// | path | takes |
/// |---|---|
/// | `System/EventID`, `{uri}local`, `{*}local`, `*`, `.`, `.//link` | an element's text, its children's included |
/// | `@Id`, `link/@href`, `@*`, `.//@href` | an attribute's value |
/// | `Data[@Name='param1']`, `Data[@Name]`, `author[2]` | elements by attribute, or by place from 1 |
/// | `pubDate\|updated` | either, in document order |
/// | `../title`, `../@name`, `../../@version` | what an ancestor held before the record began |
/// | `name()`, `file()`, `line()`, `offset()`, `before()` | what is known of the record itself |
///
/// ```
/// use saxifrage::{FieldPath, Records};
///
/// let xml = "<suite name='io'><case><at kind='line'>7</at><at kind='file'> a.rs </at></case></suite>";
/// let (suite, file): (FieldPath, FieldPath) = ("../@name".parse()?, "at[@kind='file']".parse()?);
/// let mut records = Records::new(xml.as_bytes(), "case".parse()?);
/// let case = records.next_record()?.unwrap();
/// assert_eq!((case.get(&suite).as_deref(), case.get(&file).as_deref()), (Some("io"), Some("a.rs")));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct FieldPath {
    pub(crate) written: Box<str>,
    pub(crate) form: Form,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    Function(Function),
    /// Never empty.
    Union(Vec<Branch>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Name,
    File,
    Line,
    Offset,
    Before,
}

/// `ups` times to the parent, and then down by `steps`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Branch {
    pub ups: usize,
    pub steps: Vec<Step>,
    pub target: Target,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    Element,
    Attribute(NameTest),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Step {
    pub axis: Axis,
    pub name: NameTest,
    pub predicates: Vec<Predicate>,
}

/// Only a step to a child has place predicates, and one that includes its start has no test at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Axis {
    Child,
    Descendant,
    SelfOrDescendant,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Predicate {
    /// `[@name]` or `[@name='value']`
    Attribute(NameTest, Option<String>),
    /// `[2]`. A step has one at most.
    Place(usize),
}

impl FieldPath {
    /// The path as it was written.
    pub fn as_str(&self) -> &str {
        &self.written
    }

    /// Whether each of its alternatives has a predicate like `[@Name]`, so that every match has a
    /// [`key`](crate::Match::key).
    #[cfg(feature = "table")]
    pub(crate) fn has_key(&self) -> bool {
        let is_keyed =
            |branch: &Branch| branch.steps.iter().flat_map(|step| &step.predicates).any(Predicate::is_key);
        !self.branches().is_empty() && self.branches().iter().all(is_keyed)
    }

    pub(crate) fn branches(&self) -> &[Branch] {
        match &self.form {
            Form::Function(_) => &[],
            Form::Union(branches) => branches,
        }
    }
}

impl Step {
    pub(crate) fn is_positional(&self) -> bool {
        self.predicates.iter().any(|predicate| matches!(predicate, Predicate::Place(_)))
    }
}

impl Predicate {
    pub(crate) fn is_key(&self) -> bool {
        matches!(self, Self::Attribute(_, None))
    }

    /// The value of the first attribute that satisfies it.
    #[inline]
    pub(crate) fn value_in<'a>(
        &self,
        mut attributes: impl Iterator<Item = Attribute<'a>>,
    ) -> Option<&'a str> {
        let Self::Attribute(name, value) = self else { return None };
        let fits = |found: &Attribute<'_>| {
            name.names(found.name) && value.as_ref().is_none_or(|value| value == found.value)
        };
        attributes.find(fits).map(|found| found.value)
    }
}

impl fmt::Display for FieldPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.written)
    }
}

impl fmt::Debug for FieldPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("FieldPath").field(&self.written).finish()
    }
}
