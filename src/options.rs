//! How a document is to be read.

use std::fmt;
use std::path::{self, Path};
use std::sync::Arc;

use crate::event::RepairKind;
use crate::limits::Limits;
use crate::resolver::{GivenDtd, Resolver};
use crate::selector::Selector;

/// Settings for any front end.
///
/// The defaults: XML 1.0 fifth edition with every check on, namespaces on, the internal subset
/// applied, nothing external read, and the default [`Limits`].
///
/// ```
/// use saxifrage::{Bump, Event, Options, Parser};
///
/// let options = Options::new().fragments(true).lenient(true);
/// let arena = Bump::new();
/// let starts = Parser::with_options("<a>Q&A</a><a>R&nbsp;D", &arena, options)
///     .filter(|event| matches!(event, Ok(Event::Start(_))));
/// assert_eq!(starts.count(), 2);
/// ```
#[derive(Clone)]
pub struct Options {
    pub(crate) namespaces: bool,
    pub(crate) fragments: bool,
    pub(crate) lenient: bool,
    /// The kinds that `lenient` may make, as a set of [`RepairKind::bit`].
    pub(crate) repairs: u64,
    pub(crate) validate: bool,
    pub(crate) piece_size: Option<usize>,
    pub(crate) limits: Limits,
    pub(crate) encoding: Option<Arc<str>>,
    /// What the bytes from 0x80 on stand for where `encoding` is Latin-1.
    pub(crate) byte_table: Option<Arc<[Option<char>; 128]>>,
    pub(crate) default_dtd: Option<Arc<str>>,
    /// The file that `resolver` gives for any external subset.
    pub(crate) dtd: Option<Arc<Path>>,
    pub(crate) resolver: Option<Arc<dyn Resolver>>,
    pub(crate) recover: Option<Arc<Selector>>,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self {
            namespaces: true,
            fragments: false,
            lenient: false,
            repairs: u64::MAX,
            validate: false,
            piece_size: None,
            limits: Limits::new(),
            encoding: None,
            byte_table: None,
            default_dtd: None,
            dtd: None,
            resolver: None,
            recover: None,
        }
    }

    /// Resolves prefixes and checks Namespaces in XML 1.0. When off, a colon is a name character
    /// like any other and `xmlns` an ordinary attribute.
    #[must_use]
    pub fn namespaces(mut self, on: bool) -> Self {
        self.namespaces = on;
        self
    }

    /// Reads any number of roots, with a BOM, an XML declaration and a DOCTYPE allowed before
    /// each. A name with an unbound prefix just has no namespace.
    #[must_use]
    pub fn fragments(mut self, on: bool) -> Self {
        self.fragments = on;
        self
    }

    /// Repairs ill-formed input, and reports each repair as an
    /// [`Event::Repair`](crate::Event::Repair). Start and end events always balance.
    #[must_use]
    pub fn lenient(mut self, on: bool) -> Self {
        self.lenient = on;
        self
    }

    /// Turns on [`lenient`](Self::lenient) for these kinds of repair alone. A fault that needs any
    /// other is an error.
    ///
    /// ```
    /// use saxifrage::{Bump, ErrorKind, Options, Parser, RepairKind};
    ///
    /// let (options, arena) = (Options::new().repairs([RepairKind::HtmlEntity]), Bump::new());
    /// let error = Parser::with_options("<a>&copy; Q&A</a>", &arena, options).find_map(Result::err);
    /// assert_eq!(error.unwrap().kind(), ErrorKind::Repair(RepairKind::BareAmpersand));
    /// ```
    #[must_use]
    pub fn repairs(mut self, allowed: impl IntoIterator<Item = RepairKind>) -> Self {
        self.repairs = allowed.into_iter().fold(0, |set, kind| set | kind.bit());
        self.lenient(true)
    }

    /// Checks the document against its DTD, and reports each breach as an
    /// [`Event::Violation`](crate::Event::Violation). An external DTD needs a
    /// [`resolver`](Self::resolver) too.
    #[must_use]
    pub fn validate(mut self, on: bool) -> Self {
        self.validate = on;
        self
    }

    /// Reads the bytes in this encoding, whatever the document declares. A BOM still wins.
    /// An unknown label is the first event's error.
    #[must_use]
    pub fn encoding(mut self, label: &str) -> Self {
        self.encoding = Some(label.into());
        self
    }

    /// Reads external entities and the external subset through `resolver`.
    #[must_use]
    pub fn resolver(mut self, resolver: impl Resolver + 'static) -> Self {
        self.resolver = Some(Arc::new(resolver));
        self.with_dtd_first()
    }

    /// Reads this file as the external subset, whether the document names another or none. By itself it
    /// lets no further file be read: the entities in it need a [`resolver`](Self::resolver).
    #[must_use]
    pub fn dtd(mut self, file: impl AsRef<Path>) -> Self {
        let file = file.as_ref();
        self.dtd = Some(path::absolute(file).map_or_else(|_| file.into(), Arc::from));
        self.default_dtd(&file.to_string_lossy()).with_dtd_first()
    }

    fn with_dtd_first(mut self) -> Self {
        if let Some(path) = self.dtd.clone() {
            self.resolver = Some(Arc::new(GivenDtd { path, others: self.resolver.take() }));
        }
        self
    }

    /// The system identifier of the external subset for a document that names none.
    /// The [`resolver`](Self::resolver) reads it.
    #[must_use]
    pub fn default_dtd(mut self, system_id: &str) -> Self {
        self.default_dtd = Some(system_id.into());
        self
    }

    /// Delivers long text and CDATA in pieces of about `bytes` of input, so that a node of any
    /// size passes in constant memory. [`Context::is_partial`](crate::Context::is_partial) tells
    /// that more may follow.
    #[must_use]
    pub fn text_pieces(mut self, bytes: usize) -> Self {
        self.piece_size = Some(bytes.clamp(1, usize::MAX / 4));
        self
    }

    /// Goes on after a fault in or between the elements that `records` selects.
    ///
    /// The error then has [`skipped`](crate::Error::skipped) bytes, and the next event is the
    /// start of the next record or the end of its parent. Drop what you have of the bad record:
    /// its elements get no end events. A record's start tag inside a record is taken for a log
    /// that was cut and appended to, unless the selector is [`nested`](Selector::nested). So is one
    /// inside a CDATA section or processing instruction, if a second `<![CDATA[` or `<?` follows it there.
    ///
    /// ```
    /// use saxifrage::{Bump, Event, Options, Parser, Selector};
    ///
    /// let log = "<r>one</r><r><m>tw<r>three</r>";
    /// let options = Options::new().fragments(true).recover(Selector::name("r"));
    /// let (arena, mut whole, mut lost) = (Bump::new(), 0, Vec::new());
    /// for event in Parser::with_options(log, &arena, options) {
    ///     match event {
    ///         Ok(Event::End(name)) if name == "r" => whole += 1,
    ///         Ok(_) => {}
    ///         Err(error) => lost.push(error.skipped().ok_or(error)?),
    ///     }
    /// }
    /// assert_eq!((whole, lost), (2, vec![10..18]));
    /// # Ok::<(), saxifrage::Error>(())
    /// ```
    #[must_use]
    pub fn recover(mut self, records: Selector) -> Self {
        self.recover = Some(Arc::new(records));
        self
    }

    /// Replaces the default limits.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// The limits in force.
    pub fn get_limits(&self) -> &Limits {
        &self.limits
    }

    /// The resolver that was set.
    pub fn get_resolver(&self) -> Option<&dyn Resolver> {
        self.resolver.as_deref()
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("namespaces", &self.namespaces)
            .field("fragments", &self.fragments)
            .field("lenient", &self.lenient)
            .field("repairs", &format_args!("{:#x}", self.repairs))
            .field("validate", &self.validate)
            .field("text_pieces", &self.piece_size)
            .field("limits", &self.limits)
            .field("encoding", &self.encoding)
            .field("default_dtd", &self.default_dtd)
            .field("dtd", &self.dtd)
            .field("resolver", &self.resolver.is_some())
            .field("recover", &self.recover)
            .finish()
    }
}

/// What a [`Feeder`](crate::Feeder) does at a reference to an internal entity in content.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Expansion {
    /// Expands it, and lets a run of text go on across it.
    #[default]
    Inline,
    /// Expands it between [`Event::EntityStart`](crate::Event::EntityStart) and
    /// [`Event::EntityEnd`](crate::Event::EntityEnd).
    Marked,
    /// Reports it as [`Event::SkippedEntity`](crate::Event::SkippedEntity).
    Skip,
}

/// When a [`Feeder`](crate::Feeder) expands parameter entities and asks for the external subset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ParameterEntities {
    /// Never.
    Never,
    /// Unless the document says `standalone="yes"`.
    UnlessStandalone,
    /// Always.
    #[default]
    Always,
}
