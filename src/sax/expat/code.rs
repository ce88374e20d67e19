//! Expat's error codes and their messages.

use std::fmt;

macro_rules! error_codes {
    ($($name:ident = $number:literal: $message:literal,)*) => {
        /// One of Expat's `XML_ERROR_` codes. It displays as Expat's message.
        ///
        /// ```
        /// use saxifrage::sax::expat::ErrorCode;
        ///
        /// assert_eq!(ErrorCode::from_number(7).map(ErrorCode::message), Some("mismatched tag"));
        /// assert_eq!(ErrorCode::from_message("mismatched tag").map(ErrorCode::number), Some(7));
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum ErrorCode {
            $(
                #[doc = concat!(stringify!($number), ": ", $message)]
                $name = $number,
            )*
        }

        /// Each code with its message, in the order of the numbers.
        const TABLE: &[(ErrorCode, &str)] = &[$((ErrorCode::$name, $message)),*];
    };
}

error_codes! {
    NoMemory = 1: "out of memory",
    Syntax = 2: "syntax error",
    NoElements = 3: "no element found",
    InvalidToken = 4: "not well-formed (invalid token)",
    UnclosedToken = 5: "unclosed token",
    PartialChar = 6: "partial character",
    TagMismatch = 7: "mismatched tag",
    DuplicateAttribute = 8: "duplicate attribute",
    JunkAfterDocElement = 9: "junk after document element",
    ParamEntityRef = 10: "illegal parameter entity reference",
    UndefinedEntity = 11: "undefined entity",
    RecursiveEntityRef = 12: "recursive entity reference",
    AsyncEntity = 13: "asynchronous entity",
    BadCharRef = 14: "reference to invalid character number",
    BinaryEntityRef = 15: "reference to binary entity",
    AttributeExternalEntityRef = 16: "reference to external entity in attribute",
    MisplacedXmlPi = 17: "XML or text declaration not at start of entity",
    UnknownEncoding = 18: "unknown encoding",
    IncorrectEncoding = 19: "encoding specified in XML declaration is incorrect",
    UnclosedCdataSection = 20: "unclosed CDATA section",
    ExternalEntityHandling = 21: "error in processing external entity reference",
    NotStandalone = 22: "document is not standalone",
    UnexpectedState = 23: "unexpected parser state - please send a bug report",
    EntityDeclaredInPe = 24: "entity declared in parameter entity",
    FeatureRequiresXmlDtd = 25: "requested feature requires XML_DTD support in Expat",
    CantChangeFeatureOnceParsing = 26: "cannot change setting once parsing has begun",
    UnboundPrefix = 27: "unbound prefix",
    UndeclaringPrefix = 28: "must not undeclare prefix",
    IncompletePe = 29: "incomplete markup in parameter entity",
    XmlDecl = 30: "XML declaration not well-formed",
    TextDecl = 31: "text declaration not well-formed",
    Publicid = 32: "illegal character(s) in public id",
    Suspended = 33: "parser suspended",
    NotSuspended = 34: "parser not suspended",
    Aborted = 35: "parsing aborted",
    Finished = 36: "parsing finished",
    SuspendPe = 37: "cannot suspend in external parameter entity",
    ReservedPrefixXml = 38: "reserved prefix (xml) must not be undeclared or bound to another namespace name",
    ReservedPrefixXmlns = 39: "reserved prefix (xmlns) must not be declared or undeclared",
    ReservedNamespaceUri = 40: "prefix must not be bound to one of the reserved namespace names",
    InvalidArgument = 41: "invalid argument",
    NoBuffer = 42: "a successful prior call to function XML_GetBuffer is required",
    AmplificationLimitBreach = 43: "limit on input amplification factor (from DTD and entities) breached",
    NotStarted = 44: "parser not started",
}

impl ErrorCode {
    /// Every code, in the order of the numbers.
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|row| row.0)
    }

    /// The code with this number.
    pub fn from_number(number: u32) -> Option<Self> {
        Self::all().find(|code| code.number() == number)
    }

    /// The code with this message.
    pub fn from_message(message: &str) -> Option<Self> {
        Self::all().find(|code| code.message() == message)
    }

    /// Expat's number, from 1.
    pub fn number(self) -> u32 {
        self as u32
    }

    /// Expat's message.
    #[doc(alias = "ErrorString")]
    pub fn message(self) -> &'static str {
        TABLE[self as usize - 1].1
    }
}

impl fmt::Display for ErrorCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.message())
    }
}

impl std::error::Error for ErrorCode {}
