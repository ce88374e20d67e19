//! The arguments of handlers that the pull API has no type for.

use std::fmt;
use std::ops::Index;

use crate::sax::entries::Entries;
use crate::sax::{self, OwnedAttributes, Pairs};
use crate::{AttributeDecl, AttributeDefault};

/// An element's attributes, in the shape that `ordered_attributes` picks. Either way, the specified
/// ones come in document order, and then the defaults in declaration order.
///
/// ```
/// use saxifrage::sax::expat::{self, Attributes, Parser};
///
/// let mut parser = Parser::new(());
/// parser.set_ordered_attributes(true);
/// parser.set_start_element_handler(|_, _name, attributes, _| {
///     let Attributes::List(list) = attributes else { panic!("they are ordered") };
///     assert_eq!(list.get(1), Some(("a", "2")));
///     assert_eq!(attributes.get("z"), Some("1"));
///     Ok(())
/// });
/// parser.parse(b"<e z='1' a='2'/>", true)?;
/// # Ok::<(), expat::Error>(())
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub enum Attributes<'a> {
    /// By name, without `ordered_attributes`.
    Map(sax::Attributes<'a>),
    /// By position, with `ordered_attributes`.
    List(AttributeList<'a>),
}

impl<'a> Attributes<'a> {
    #[inline(always)]
    pub(super) fn new(entries: Entries<'a>, ordered: bool) -> Self {
        let view = sax::Attributes(entries);
        if ordered { Self::List(AttributeList(view)) } else { Self::Map(view) }
    }

    #[inline(always)]
    fn view(&self) -> &sax::Attributes<'a> {
        let (Self::Map(view) | Self::List(AttributeList(view))) = self;
        view
    }

    /// How many attributes there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.view().len()
    }

    /// Whether there are none.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.view().is_empty()
    }

    /// Each name with its value.
    #[inline(always)]
    pub fn iter(&self) -> Pairs<'a> {
        self.view().iter()
    }

    /// The names.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &'a str> + Clone + use<'a> {
        self.view().names()
    }

    /// The values.
    pub fn values(&self) -> impl ExactSizeIterator<Item = &'a str> + Clone + use<'a> {
        self.view().values()
    }

    /// Whether an attribute has this name.
    #[inline]
    pub fn contains(&self, name: &str) -> bool {
        self.view().contains(name)
    }

    /// The value of the attribute with this name, in either shape. Indexing gives it too, and
    /// panics without one.
    #[inline]
    pub fn get(&self, name: &str) -> Option<&'a str> {
        self.view().get(name)
    }

    /// A copy that outlives the handler.
    pub fn copy(&self) -> OwnedAttributes {
        self.view().copy()
    }
}

impl Index<&str> for Attributes<'_> {
    type Output = str;

    fn index(&self, name: &str) -> &str {
        &self.view()[name]
    }
}

impl<'a> IntoIterator for &Attributes<'a> {
    type Item = (&'a str, &'a str);
    type IntoIter = Pairs<'a>;

    #[inline(always)]
    fn into_iter(self) -> Pairs<'a> {
        self.iter()
    }
}

impl fmt::Debug for Attributes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Map(map) => map.fmt(f),
            Self::List(list) => list.fmt(f),
        }
    }
}

/// Attributes by position; see [`Attributes`].
#[derive(Clone)]
pub struct AttributeList<'a>(sax::Attributes<'a>);

impl<'a> AttributeList<'a> {
    /// The name and value at this position, from 0, in constant time.
    pub fn get(&self, index: usize) -> Option<(&'a str, &'a str)> {
        self.0.iter().nth(index)
    }

    /// Python's list: the first name, its value, the second name, and so on.
    pub fn flat(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.0.iter().flat_map(<[_; 2]>::from)
    }
}

impl fmt::Debug for AttributeList<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.flat()).finish()
    }
}

/// One attribute of an attribute-list declaration, in Expat's terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AttlistDecl<'a> {
    pub(super) decl: &'a AttributeDecl<'a>,
    pub(super) type_text: &'a str,
}

impl<'a> AttlistDecl<'a> {
    /// The element type's name.
    pub fn element(&self) -> &'a str {
        self.decl.element()
    }

    /// The attribute's name.
    pub fn name(&self) -> &'a str {
        self.decl.name()
    }

    /// The type without spaces: `CDATA`, `(u|v)`, `NOTATION(q|r)`.
    pub fn type_text(&self) -> &'a str {
        self.type_text
    }

    /// The default value, fixed or not.
    pub fn default(&self) -> Option<&'a str> {
        self.decl.default().value()
    }

    /// Whether it is `#REQUIRED` or `#FIXED`.
    pub fn is_required(&self) -> bool {
        matches!(self.decl.default(), AttributeDefault::Required | AttributeDefault::Fixed(_))
    }
}
