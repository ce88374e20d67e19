//! Content models as a tree that is stored flat, so that nothing recurses on its depth.

use std::fmt;

/// What a node of a [`ContentModel`] is. XML 1.0 has exactly these, and their numbers are Expat's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ContentKind {
    /// `EMPTY`
    Empty = 1,
    /// `ANY`
    Any = 2,
    /// `(#PCDATA | a | b)*`, with the names as children.
    Mixed = 3,
    /// An element's name.
    Name = 4,
    /// `(a | b)`
    Choice = 5,
    /// `(a, b)`, or `(a)`.
    Sequence = 6,
}

/// How often a node of a [`ContentModel`] may occur. XML 1.0 has exactly these, and their numbers are Expat's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    /// No suffix.
    One = 0,
    /// `?`
    Optional = 1,
    /// `*`
    ZeroOrMore = 2,
    /// `+`
    OneOrMore = 3,
}

/// One node. A tree is its nodes in preorder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Particle<S> {
    pub kind: ContentKind,
    pub quantifier: Quantifier,
    pub name: S,
    /// The nodes in its subtree, itself included.
    pub size: usize,
}

/// What an element may hold, or one node of that. It displays in DTD syntax, without spaces.
///
/// ```
/// use saxifrage::{Bump, ContentKind, Event, Parser};
///
/// let arena = Bump::new();
/// for event in Parser::new("<!DOCTYPE a [<!ELEMENT a (b, (c | d)*)>]><a/>", &arena) {
///     if let Event::ElementDecl(decl) = event? {
///         let kinds: Vec<_> = decl.model().children().map(|child| child.kind()).collect();
///         assert_eq!(kinds, [ContentKind::Name, ContentKind::Choice]);
///         assert_eq!(decl.model().to_string(), "(b,(c|d)*)");
///     }
/// }
/// # Ok::<(), saxifrage::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ContentModel<'a> {
    /// Never empty.
    pub(crate) nodes: &'a [Particle<&'a str>],
}

impl<'a> ContentModel<'a> {
    /// What this node is.
    pub fn kind(&self) -> ContentKind {
        self.nodes[0].kind
    }

    /// How often it may occur.
    pub fn quantifier(&self) -> Quantifier {
        self.nodes[0].quantifier
    }

    /// The element's name, for a node of kind [`ContentKind::Name`].
    pub fn name(&self) -> Option<&'a str> {
        (self.kind() == ContentKind::Name).then_some(self.nodes[0].name)
    }

    /// The nodes directly below this one.
    pub fn children(&self) -> impl Iterator<Item = ContentModel<'a>> + Clone + use<'a> {
        let mut rest = &self.nodes[1..];
        std::iter::from_fn(move || Some(ContentModel { nodes: rest.split_off(..rest.first()?.size)? }))
    }
}

impl fmt::Display for ContentModel<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let suffix = |at: usize| match self.nodes[at].quantifier {
            Quantifier::One => "",
            Quantifier::Optional => "?",
            Quantifier::ZeroOrMore => "*",
            Quantifier::OneOrMore => "+",
        };
        let mut groups: Vec<usize> = Vec::new();
        for (at, node) in self.nodes.iter().enumerate() {
            match groups.last().map(|&group| (self.nodes[group].kind, at == group + 1)) {
                Some((ContentKind::Mixed, _) | (ContentKind::Choice, false)) => f.write_str("|")?,
                Some((_, false)) => f.write_str(",")?,
                _ => {}
            }
            match node.kind {
                ContentKind::Empty => f.write_str("EMPTY")?,
                ContentKind::Any => f.write_str("ANY")?,
                ContentKind::Name => write!(f, "{}{}", node.name, suffix(at))?,
                kind => {
                    f.write_str(if kind == ContentKind::Mixed { "(#PCDATA" } else { "(" })?;
                    groups.push(at);
                }
            }
            while let Some(group) = groups.pop_if(|group| *group + self.nodes[*group].size == at + 1) {
                write!(f, "){}", suffix(group))?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for ContentModel<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
