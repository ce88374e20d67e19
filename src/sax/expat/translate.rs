//! From a fault in the document to the code and the place that Expat gives it.

use super::ErrorCode;
use crate::sax::place::{Place, external};
use crate::{Context, Error, ErrorKind, Limit};

/// `context` is that of the feeder after the error, and so stands at the start of the faulty token.
pub(super) fn translate(error: &Error, context: Context<'_>) -> (ErrorCode, Place) {
    let entity = external(error.entity());
    let site = Site::of(error, context).filter(|_| entity.is_none());
    match site.and_then(|site| site.as_expat_sees(error)) {
        Some((code, index)) => (code, Place::new(context.position_at(index), None)),
        None => (code(error), Place::new(error.position(), entity)),
    }
}

/// The faulty token's text before a fault, and the document's from the fault on.
struct Site<'a> {
    before: &'a str,
    rest: &'a str,
}

impl<'a> Site<'a> {
    fn of(error: &Error, context: Context<'a>) -> Option<Self> {
        let (text, wanted) = (context.remaining(), error.position().offset());
        let (mut low, mut high) = (0, text.len());
        while low < high {
            let middle = low + (high - low) / 2;
            if context.position_at(middle).offset() <= wanted {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        // An index inside a character has the place of the next one.
        let index = if context.position_at(low).offset() == wanted { low } else { low.checked_sub(1)? };
        let (before, rest) = text.split_at_checked(index)?;
        (context.position_at(index) == error.position()).then_some(Self { before, rest })
    }

    /// Whether the fault is in character data, and outside any reference.
    fn is_in_text(&self) -> bool {
        !self.before.starts_with('<') && self.before.rfind('&') <= self.before.rfind(';')
    }

    /// Whether the `%` at the fault opens a reference. After the subset's `]`, the rest is not read.
    fn is_at_reference(&self) -> bool {
        let has_name = self.rest[1..].starts_with(|c: char| c.is_alphabetic() || c == '_');
        self.before.starts_with(']') || (self.before.is_empty() && has_name)
    }

    /// Where the literal that holds the fault has its opening quote.
    fn open_quote(&self) -> Option<usize> {
        let (bytes, mut open) = (self.before.as_bytes(), None);
        for at in memchr::memchr2_iter(b'"', b'\'', bytes) {
            open = open.map_or(Some(at), |start: usize| (bytes[start] != bytes[at]).then_some(start));
        }
        open.filter(|_| self.before.starts_with('<'))
    }

    /// The code and the index into the token, where Expat's way of cutting tokens makes them differ from ours.
    /// It looks no further than the parser has, so that the answer does not depend on chunks.
    fn as_expat_sees(&self, error: &Error) -> Option<(ErrorCode, usize)> {
        let (at, rest, quote) = (self.before.len(), self.rest.as_bytes(), self.open_quote());
        let in_declaration = self.before.starts_with("<!");
        // Expat knows no place inside a value but that of its tag, or in the DTD of its literal.
        let holder = quote.map(|quote| if in_declaration { quote } else { 0 });
        Some(match (error.kind(), rest) {
            (ErrorKind::UnclosedToken, _) if error.entity().is_some() => (ErrorCode::InvalidToken, holder?),
            (ErrorKind::UnclosedToken | ErrorKind::UndeclaredEntity, _) => (code(error), holder?),
            _ if error.entity().is_some() => (code(error), holder?),
            (ErrorKind::InvalidToken, [b']', b']', b'>', ..]) if self.is_in_text() => {
                (ErrorCode::InvalidToken, at + 2)
            }
            (ErrorKind::InvalidToken, [b'<', b'/', ..]) if at == 0 => (ErrorCode::InvalidToken, 1),
            (ErrorKind::InvalidToken, [next, ..])
                if in_declaration && *next == self.before.as_bytes()[quote?] =>
            {
                (ErrorCode::InvalidToken, self.before.rfind(['&', '%'])?)
            }
            (ErrorKind::Syntax | ErrorKind::TextOutsideRoot, [b'%', ..]) if self.is_at_reference() => {
                (ErrorCode::ParamEntityRef, at)
            }
            (ErrorKind::InvalidXmlDecl, _) if quote? + 1 == at => {
                let len =
                    rest.iter().position(|byte| !byte.is_ascii_alphanumeric() && !b"._-".contains(byte))?;
                let is_closed = rest[len] == self.before.as_bytes()[at - 1];
                (ErrorCode::XmlDecl, if is_closed { at } else { at + len })
            }
            _ => return None,
        })
    }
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
