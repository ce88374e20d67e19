//! Why a call of the Expat parser failed.

use std::{error, fmt, io};

use super::{ErrorCode, Position};
use crate::ErrorKind;
use crate::sax::place::Place;
use crate::sax::{self, HandlerError};

/// A code with a place, as Python's `ExpatError`. `E` is the handlers' own error type.
///
/// It displays as Expat's does. The [`cause`](Self::cause) of a fault in the document says more,
/// such as the option that would read the file.
///
/// ```
/// use saxifrage::sax::expat::{ErrorCode, Parser};
///
/// let error = Parser::new(()).parse(b"<a></b>", true).unwrap_err();
/// assert_eq!((error.code(), error.line(), error.offset()), (ErrorCode::TagMismatch, 1, 5));
/// assert_eq!(error.to_string(), "mismatched tag: line 1, column 5");
/// ```
pub struct Error<E = HandlerError> {
    pub(super) code: ErrorCode,
    pub(super) place: Place,
    pub(super) cause: Option<Box<sax::Error<E>>>,
}

impl<E> Error<E> {
    /// Expat's code. A handler's error is [`Aborted`](ErrorCode::Aborted), except that of the
    /// ExternalEntityRef and NotStandalone handlers, which have their own codes.
    pub fn code(&self) -> ErrorCode {
        self.code
    }

    /// The line, from 1. A fault inside an external entity has that entity's line and column.
    #[doc(alias = "lineno")]
    pub fn line(&self) -> u64 {
        self.place.line
    }

    /// The column, from 0, in Unicode scalar values.
    #[doc(alias = "column")]
    pub fn offset(&self) -> u64 {
        self.place.column - 1
    }

    /// The number of bytes of the document before the place.
    pub fn byte_index(&self) -> u64 {
        self.place.offset
    }

    /// The line, column and byte index together.
    pub fn position(&self) -> Position {
        Position::new(self.place)
    }

    /// The fault in the document, the failure of the source, or the handler's error.
    /// A call at the wrong time and a refusal by a handler have none.
    pub fn cause(&self) -> Option<&sax::Error<E>> {
        self.cause.as_deref()
    }

    /// The error that a handler failed with.
    ///
    /// # Errors
    /// Gives `self` back if the cause is another.
    pub fn into_handler_error(self) -> Result<E, Self> {
        match self.cause.map(|cause| cause.into_handler_error()) {
            Some(Ok(error)) => Ok(error),
            Some(Err(cause)) => Err(Self { cause: Some(Box::new(cause)), ..self }),
            None => Err(Self { cause: None, ..self }),
        }
    }

    /// The fault in the document, if Expat's message tells it well enough to stand alone.
    fn plain_fault(&self) -> Option<&crate::Error> {
        let Some(sax::Error::Xml(fault)) = self.cause() else { return None };
        let untold =
            matches!(fault.kind(), ErrorKind::Limit(_) | ErrorKind::UnreadableEntity | ErrorKind::Violation);
        (!untold).then_some(fault)
    }
}

/// A cause that Expat has no message for follows in brackets.
impl<E: fmt::Display> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: line {}, column {}", self.code, self.line(), self.offset())?;
        match self.cause() {
            Some(cause) if self.plain_fault().is_none() => write!(f, " ({cause})"),
            _ => Ok(()),
        }
    }
}

impl<E: fmt::Debug> fmt::Debug for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Error")
            .field("code", &self.code)
            .field("line", &self.line())
            .field("offset", &self.offset())
            .field("cause", &self.cause)
            .finish()
    }
}

impl<E: fmt::Display + fmt::Debug> error::Error for Error<E> {
    fn source(&self) -> Option<&(dyn error::Error + 'static)> {
        match self.plain_fault() {
            Some(fault) => Some(fault),
            None => self.cause()?.source(),
        }
    }
}

/// An I/O error of the source or of a handler comes out as it was; anything else is `InvalidData`.
impl<E: Into<HandlerError>> From<Error<E>> for io::Error {
    fn from(Error { code, place, cause }: Error<E>) -> Self {
        let cause = match cause.map(|cause| *cause) {
            Some(sax::Error::Xml(fault)) => Some(Box::new(sax::Error::Xml(fault))),
            Some(other) => return other.into(),
            None => None,
        };
        io::Error::new(io::ErrorKind::InvalidData, Error::<HandlerError> { code, place, cause })
    }
}
