//! Naming the elements to look for.

/// Picks elements by name or by a simple path.
///
/// A step is a name as written in the tag (`item`, `log4j:event`), or `{uri}local` to match by
/// namespace whatever the prefix (`{}local` for no namespace, `{*}local` for any or none), or `*`
/// for any element. Steps are joined by `/`, and each is the parent of the next. A leading `/`
/// makes the first step the root.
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
    /// Outermost first, and never empty.
    pub(crate) steps: Vec<Step>,
    pub(crate) rooted: bool,
    pub(crate) nested: bool,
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

    fn of(step: Step) -> Self {
        Self { steps: vec![step], rooted: false, nested: false }
    }

    /// For [`Options::recover`](crate::Options::recover): a record may hold elements of its own
    /// name. A record that was cut short then swallows the ones after it, until some other fault.
    #[must_use]
    pub fn nested(mut self, on: bool) -> Self {
        self.nested = on;
        self
    }

    /// Whether a tag with this name could be selected, whatever its place and namespaces.
    #[inline]
    pub(crate) fn may_name(&self, written: &str) -> bool {
        match self.steps.last() {
            Some(Step::Written(name)) => name == written,
            Some(Step::Expanded { local, .. }) => {
                written.strip_suffix(local).is_some_and(|prefix| prefix.is_empty() || prefix.ends_with(':'))
            }
            _ => true,
        }
    }
}

impl std::str::FromStr for Selector {
    type Err = ParseSelectorError;

    fn from_str(path: &str) -> Result<Self, Self::Err> {
        let error = || ParseSelectorError(path.to_owned());
        let mut rest = path.strip_prefix('/').unwrap_or(path);
        let mut steps = Vec::new();
        loop {
            let mut namespace = None;
            if let Some(braced) = rest.strip_prefix('{') {
                let (uri, after) = braced.split_once('}').ok_or_else(error)?;
                (namespace, rest) = (Some(uri), after);
            }
            let (name, after) = rest.split_once('/').map_or((rest, None), |(a, b)| (a, Some(b)));
            steps.push(match namespace {
                None if name == "*" => Step::Any,
                _ if !crate::chars::is_name(name) => return Err(error()),
                None => Step::Written(name.to_owned()),
                Some(_) if name.contains(':') => return Err(error()),
                Some(uri) => {
                    Step::Expanded { namespace: (uri != "*").then(|| uri.to_owned()), local: name.to_owned() }
                }
            });
            match after {
                Some(after) => rest = after,
                None => return Ok(Self { steps, rooted: path.starts_with('/'), nested: false }),
            }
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
