//! From a fault in the document to the code and the place that Expat gives it.

use super::ErrorCode;
use crate::sax::place::{Place, external};
use crate::{Context, Error, ErrorKind, Limit};

/// `context` is that of the feeder after the error.
pub(super) fn translate(error: &Error, _context: Context<'_>) -> (ErrorCode, Place) {
    (code(error), Place::new(error.position(), external(error.entity())))
}

fn code(error: &Error) -> ErrorCode {
    match error.kind() {
        ErrorKind::Io => ErrorCode::Aborted,
        ErrorKind::Limit(Limit::Amplification | Limit::AmplificationThreshold) => {
            ErrorCode::AmplificationLimitBreach
        }
        ErrorKind::Limit(_) => ErrorCode::NoMemory,
        ErrorKind::UnknownEncoding => ErrorCode::UnknownEncoding,
        ErrorKind::EncodingMismatch => ErrorCode::IncorrectEncoding,
        ErrorKind::InvalidBytes | ErrorKind::IllegalChar | ErrorKind::InvalidToken => ErrorCode::InvalidToken,
        ErrorKind::UnclosedChar => ErrorCode::PartialChar,
        ErrorKind::NoRoot | ErrorKind::UnclosedElement => ErrorCode::NoElements,
        ErrorKind::UnclosedToken => ErrorCode::UnclosedToken,
        ErrorKind::UnclosedCData => ErrorCode::UnclosedCdataSection,
        ErrorKind::ContentAfterRoot | ErrorKind::MultipleRoots => ErrorCode::JunkAfterDocElement,
        ErrorKind::TagMismatch | ErrorKind::UnclosedRecord => ErrorCode::TagMismatch,
        ErrorKind::DuplicateAttribute => ErrorCode::DuplicateAttribute,
        ErrorKind::InvalidCharRef => ErrorCode::BadCharRef,
        ErrorKind::MisplacedXmlDecl => ErrorCode::MisplacedXmlPi,
        ErrorKind::InvalidXmlDecl if external(error.entity()).is_some() => ErrorCode::TextDecl,
        ErrorKind::InvalidXmlDecl => ErrorCode::XmlDecl,
        ErrorKind::InvalidPublicId => ErrorCode::Publicid,
        ErrorKind::UndeclaredEntity => ErrorCode::UndefinedEntity,
        ErrorKind::RecursiveEntity => ErrorCode::RecursiveEntityRef,
        ErrorKind::UnbalancedEntity => ErrorCode::AsyncEntity,
        ErrorKind::UnbalancedParameterEntity => ErrorCode::IncompletePe,
        ErrorKind::MisplacedParameterEntity => ErrorCode::ParamEntityRef,
        ErrorKind::UnparsedEntityRef => ErrorCode::BinaryEntityRef,
        ErrorKind::ExternalEntityInAttribute => ErrorCode::AttributeExternalEntityRef,
        ErrorKind::NotStandalone => ErrorCode::EntityDeclaredInPe,
        ErrorKind::UnreadableEntity => ErrorCode::ExternalEntityHandling,
        ErrorKind::UnboundPrefix => ErrorCode::UnboundPrefix,
        ErrorKind::EmptyNamespace => ErrorCode::UndeclaringPrefix,
        ErrorKind::ReservedPrefixXml => ErrorCode::ReservedPrefixXml,
        ErrorKind::ReservedPrefixXmlns => ErrorCode::ReservedPrefixXmlns,
        ErrorKind::ReservedNamespace => ErrorCode::ReservedNamespaceUri,
        ErrorKind::Syntax | ErrorKind::TextOutsideRoot | ErrorKind::Violation => ErrorCode::Syntax,
    }
}
