//! Naming the elements to look for.

use crate::chars::name_end;
use crate::event::Name;
use crate::hot::is_same;

/// Picks elements by name or by a simple path.
///
/// A step is a name as written in the tag (`item`, `log4j:event`), or `{uri}local` to match by
/// namespace whatever the prefix (`{}local` for no namespace, `{*}local` for any or none), or `*`
/// for any element. Steps are joined by `/`, and each is the parent of the next. A leading `/`
/// makes the first step the root, and a leading `//` changes nothing. Paths joined by `|`
/// (`item|entry`) pick what any of them picks.
///
/// ```
/// use saxifrage::{Bump, Parser, Selector};
///
/// let xml = "<f xmlns:a='urn:a'><title>feed</title><a:entry><title>post</title></a:entry></f>";
/// let title: Selector = "{urn:a}entry/title".parse()?;
/// let arena = Bump::new();
/// let mut parser = Parser::new(xml, &arena);
/// assert!(parser.next_element(&title)?.is_some());
/// assert_eq!(parser.read_text()?, "post");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Selector {
    /// The alternatives, of which there is at least one.
    paths: Vec<Path>,
    pub(crate) nested: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Path {
    /// The steps before the last, outermost first.
    parents: Vec<Step>,
    last: Step,
    rooted: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    Any,
    Written(String),
    /// Any namespace will do for `None`.
    Expanded {
        namespace: Option<String>,
        local: String,
    },
}

impl Step {
    /// The step that `text` begins with and what follows it, or else what is wrong.
    pub(crate) fn split(text: &str) -> Result<(Self, &str), &'static str> {
        let (uri, text) = match text.strip_prefix('{') {
            Some(braced) => {
                braced.split_once('}').map(|(uri, rest)| (Some(uri), rest)).ok_or("a `{` is not closed")?
            }
            None => (None, text),
        };
        let (name, rest) = text.split_at(name_end(text, 0));
        let step = match uri {
            None if name.is_empty() => {
                return text.strip_prefix('*').map(|rest| (Self::Any, rest)).ok_or("expected a name or `*`");
            }
            None => Self::Written(name.to_owned()),
            Some(_) if name.is_empty() || name.contains(':') => {
                return Err("expected a name without a prefix after `}`");
            }
            Some(uri) => {
                Self::Expanded { namespace: (uri != "*").then(|| uri.to_owned()), local: name.to_owned() }
            }
        };
        Ok((step, rest))
    }

    #[inline]
    pub(crate) fn names(&self, name: Name<'_>) -> bool {
        self.matches(name.written.as_bytes(), name.local_start, || name.namespace)
    }

    /// Whether it names an element of this name in some namespace.
    #[inline]
    pub(crate) fn may_name(&self, written: &str) -> bool {
        match self {
            Self::Written(name) => is_same(name.as_bytes(), written.as_bytes()),
            Self::Expanded { local, .. } => {
                written.strip_suffix(local).is_some_and(|prefix| prefix.is_empty() || prefix.ends_with(':'))
            }
            Self::Any => true,
        }
    }

    /// Whether it names an element of this name and namespace.
    #[inline]
    pub(crate) fn matches<'u>(
        &self,
        written: &[u8],
        local_start: usize,
        uri: impl FnOnce() -> &'u str,
    ) -> bool {
        match self {
            Self::Any => true,
            Self::Written(name) => is_same(name.as_bytes(), written),
            Self::Expanded { namespace, local } => {
                *local.as_bytes() == written[local_start..]
                    && namespace.as_ref().is_none_or(|own| is_same(own.as_bytes(), uri().as_bytes()))
            }
        }
    }
}

impl Selector {
    /// Elements whose tag has exactly this name, prefix included. For a path, use [`str::parse`].
    pub fn name(name: &str) -> Self {
        Self::of(Step::Written(name.to_owned()))
    }

    /// Elements with this namespace (empty for none) and local name.
    pub fn namespaced(namespace: &str, local: &str) -> Self {
        Self::of(Step::Expanded { namespace: Some(namespace.to_owned()), local: local.to_owned() })
    }

    /// Elements with this local name, in any namespace or none.
    pub fn local(local: &str) -> Self {
        Self::of(Step::Expanded { namespace: None, local: local.to_owned() })
    }

    /// `/*`
    #[cfg(feature = "serde")]
    pub(crate) fn roots() -> Self {
        Self { paths: vec![Path { parents: Vec::new(), last: Step::Any, rooted: true }], nested: false }
    }

    fn of(step: Step) -> Self {
        Self { paths: vec![Path { parents: Vec::new(), last: step, rooted: false }], nested: false }
    }

    /// Says that a record may hold elements of its own name. [`Records`](crate::Records) finds that out
    /// by itself, and needs it only if the first such record is damaged. An event loop under
    /// [`Options::recover`](crate::Options::recover) needs it, and there a record that was cut short
    /// then swallows the ones after it, until some other fault.
    #[must_use]
    pub fn nested(mut self, on: bool) -> Self {
        self.nested = on;
        self
    }

    /// Whether it picks the element at `depth`, given which steps name the open elements.
    #[inline]
    pub(crate) fn matches(&self, depth: usize, is_named: impl Fn(usize, &Step) -> bool) -> bool {
        self.paths.iter().any(|Path { parents, last, rooted }| {
            (depth == parents.len() + 1 || (depth > parents.len() && !rooted))
                && is_named(depth, last)
                && parents.iter().rev().zip((1..depth).rev()).all(|(step, depth)| is_named(depth, step))
        })
    }

    /// The steps that name the selected element itself, one for each alternative.
    #[inline]
    pub(crate) fn last_steps(&self) -> impl Iterator<Item = &Step> {
        self.paths.iter().map(|path| &path.last)
    }

    /// Whether an element's own name decides, whatever its ancestors are.
    pub(crate) fn is_name_only(&self) -> bool {
        !self.takes_any() && self.paths.iter().all(|path| path.parents.is_empty() && !path.rooted)
    }

    /// Whether it has `*` for the selected element itself.
    pub(crate) fn takes_any(&self) -> bool {
        self.last_steps().any(|step| *step == Step::Any)
    }

    /// Whether a tag with this name could be selected, whatever its place and namespaces.
    #[inline(always)]
    pub(crate) fn may_name(&self, written: &str) -> bool {
        match self.plain_name() {
            Some(name) => is_same(name, written.as_bytes()),
            None => self.last_steps().any(|step| step.may_name(written)),
        }
    }

    /// The name as written, if that is all there is to it, as there mostly is.
    #[inline(always)]
    pub(crate) fn plain_name(&self) -> Option<&[u8]> {
        match &self.paths[..] {
            [Path { parents, last: Step::Written(name), rooted: false }] if parents.is_empty() => {
                Some(name.as_bytes())
            }
            _ => None,
        }
    }
}

impl Path {
    /// The path that `text` begins with, and what follows it.
    fn split(text: &str) -> Option<(Self, &str)> {
        let relative = text.strip_prefix("//").or_else(|| text.strip_prefix('/')).unwrap_or(text);
        let (mut parents, (mut last, mut rest)) = (Vec::new(), Step::split(relative).ok()?);
        while let Some(after) = rest.strip_prefix('/') {
            parents.push(last);
            (last, rest) = Step::split(after).ok()?;
        }
        Some((Self { parents, last, rooted: text.len() - relative.len() == 1 }, rest))
    }
}

impl std::str::FromStr for Selector {
    type Err = ParseSelectorError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let error = || ParseSelectorError(text.to_owned());
        let (mut paths, mut rest) = (Vec::new(), text);
        loop {
            let (path, after) = Path::split(rest).ok_or_else(error)?;
            paths.push(path);
            if after.is_empty() {
                return Ok(Self { paths, nested: false });
            }
            rest = after.trim_ascii_start().strip_prefix('|').ok_or_else(error)?.trim_ascii_start();
        }
    }
}

/// The text is not a path that a [`Selector`] understands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseSelectorError(String);

impl std::fmt::Display for ParseSelectorError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let path = crate::quote::Quoted(&self.0);
        write!(f, "{path} is not a path: join steps like `name`, `{{uri}}local` or `*` with `/`")
    }
}

impl std::error::Error for ParseSelectorError {}

impl From<ParseSelectorError> for std::io::Error {
    fn from(error: ParseSelectorError) -> Self {
        Self::new(std::io::ErrorKind::InvalidInput, error)
    }
}
