//! What callbacks return, and why a parse or a setting fails.

use std::{error, fmt, io};

use super::Location;
use super::place::{Place, external};

/// The error type of callbacks that name no other. `?` turns any error into it, and `downcast`
/// gives that error back.
pub type HandlerError = Box<dyn error::Error + Send + Sync>;

/// What a callback returns. An error ends the parse, and comes back to the caller intact.
pub type Outcome<E = HandlerError> = Result<(), E>;

/// Why a parse failed. `E` is the callbacks' own error type.
///
/// ```
/// use saxifrage::{ErrorKind, sax};
///
/// match sax::parse("<a></b>", &mut ()) {
///     Err(sax::Error::Xml(error)) => assert_eq!(error.kind(), ErrorKind::TagMismatch),
///     other => panic!("{other:?}"),
/// }
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum Error<E = HandlerError> {
    /// The document is ill-formed or invalid, passes a limit, or needs an entity that cannot be read.
    Xml(crate::Error),
    /// The document could not be opened or read.
    Io(io::Error),
    /// A callback failed.
    Handler(E),
    /// Input was fed to a parse that had failed already.
    AlreadyFailed,
    /// A setting was refused. No parse fails with this; it lets `?` pass a setter's error on.
    Setting(SettingError),
}

impl<E> Error<E> {
    /// Where a fault in the document is: in the innermost external entity, or else in the document.
    pub fn location(&self) -> Option<Location> {
        let Self::Xml(error) = self else { return None };
        let place = Place::new(error.position(), external(error.entity()));
        Some(Location::new(place, (self.public_id(), self.system_id())))
    }

    /// The public identifier of its [`location`](Self::location).
    pub fn public_id(&self) -> Option<&str> {
        self.identifiers()?.0
    }

    /// The system identifier of its [`location`](Self::location).
    pub fn system_id(&self) -> Option<&str> {
        self.identifiers()?.1
    }

    fn identifiers(&self) -> Option<(Option<&str>, Option<&str>)> {
        let Self::Xml(error) = self else { return None };
        match external(error.entity()) {
            Some(entity) => Some((entity.public_id(), entity.system_id())),
            None => {
                error.0.document.as_deref().map(|[public, system]| (public.as_deref(), system.as_deref()))
            }
        }
    }

    /// The error that a callback failed with.
    ///
    /// # Errors
    /// Gives `self` back if the cause is another.
    pub fn into_handler_error(self) -> Result<E, Self> {
        match self {
            Self::Handler(error) => Ok(error),
            other => Err(other),
        }
    }
}

impl<E: fmt::Display> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Xml(error) => error.fmt(f),
            Self::Io(error) => error.fmt(f),
            Self::Handler(error) => error.fmt(f),
            Self::Setting(error) => error.fmt(f),
            Self::AlreadyFailed => f.write_str("the parse has failed already; `reset` begins another"),
        }
    }
}

/// `E` need not implement the trait itself, as boxed errors and `anyhow::Error` do not.
impl<E: fmt::Display + fmt::Debug> error::Error for Error<E> {
    fn source(&self) -> Option<&(dyn error::Error + 'static)> {
        match self {
            Self::Xml(error) => error.source(),
            Self::Io(error) => error.source(),
            Self::Handler(_) | Self::Setting(_) | Self::AlreadyFailed => None,
        }
    }
}

impl<E> From<crate::Error> for Error<E> {
    fn from(error: crate::Error) -> Self {
        Self::Xml(error)
    }
}

impl<E> From<io::Error> for Error<E> {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl<E> From<SettingError> for Error<E> {
    fn from(error: SettingError) -> Self {
        Self::Setting(error)
    }
}

/// An I/O error of the source or of a callback comes out as it was; a fault in the document is `InvalidData`.
impl<E: Into<HandlerError>> From<Error<E>> for io::Error {
    fn from(error: Error<E>) -> Self {
        match error {
            Error::Xml(error) => error.into(),
            Error::Io(error) => error,
            Error::Handler(error) => error.into().downcast().map_or_else(io::Error::other, |error| *error),
            Error::Setting(error) => error.into(),
            Error::AlreadyFailed => io::Error::other(Error::<HandlerError>::AlreadyFailed),
        }
    }
}

/// Why a feature, property or other setting was refused. Each variant holds its message.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SettingError {
    /// No feature or property has this name.
    NotRecognized(String),
    /// The setting is known, but cannot be read, or take this value, or change now.
    NotSupported(String),
}

impl fmt::Display for SettingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotRecognized(what) => write!(f, "not recognized: {what}"),
            Self::NotSupported(what) => write!(f, "not supported: {what}"),
        }
    }
}

impl error::Error for SettingError {}

impl From<SettingError> for io::Error {
    fn from(error: SettingError) -> Self {
        io::Error::new(io::ErrorKind::InvalidInput, error)
    }
}
