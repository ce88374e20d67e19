//! From a fault in the document to the code and the place that Expat gives it.

mod tokens;

use tokens::{Break, Scan, Scanner, fault_in_declaration};

use super::ErrorCode;
use crate::chars::boundary_from;
use crate::document::insight::Region;
use crate::sax::place::{Place, external};
use crate::{Context, Error, ErrorKind, Limit};

/// How far past a fault the end of its token is looked for, unless that is a tag.
const REACH: usize = 4096;

/// What the adapter knows of the input at a fault.
#[derive(Clone, Copy)]
pub(super) struct Input {
    pub has_ended: bool,
    /// A part of a CDATA section has been delivered, and not its end.
    pub is_in_cdata: bool,
}

/// `context` is that of the feeder after the error, and so stands at the start of the faulty token.
pub(super) fn translate(error: &Error, context: Context<'_>, input: Input) -> (ErrorCode, Place) {
    match Site::of(error, context, input).and_then(|site| site.as_expat_sees()) {
        Some((code, index)) => (code, Place::new(context.position_in_buffer(index), None)),
        None => (code(error, context), Place::new(error.position(), external(error.entity()))),
    }
}

/// Whether Expat would wait for the rest of the faulty token, which may then change the code or the place.
pub(super) fn needs_input(error: &Error, context: Context<'_>, input: Input) -> bool {
    Site::of(error, context, input).is_some_and(|site| {
        let is_near = site.text.len() < site.at + REACH && site.at < site.token + REACH;
        is_near && matches!(site.rescan(), (_, Err(Break::Cut)))
    })
}

/// A fault in the decoded text that the parser holds.
struct Site<'a> {
    error: &'a Error,
    context: Context<'a>,
    input: Input,
    text: &'a str,
    /// Where the faulty token begins, as the parser cuts them, and where the fault is.
    token: usize,
    at: usize,
}

impl<'a> Site<'a> {
    fn of(error: &'a Error, context: Context<'a>, input: Input) -> Option<Self> {
        let is_in_grammar =
            !matches!(error.kind(), ErrorKind::Limit(_) | ErrorKind::Violation | ErrorKind::Io);
        // After recovery has skipped bytes, the faulty token may have left the buffer.
        if !is_in_grammar || external(error.entity()).is_some() || error.skipped().is_some() {
            return None;
        }
        let (text, wanted) = (context.buffer(), error.position().offset());
        let token = text.len() - context.remaining().len();
        // The first byte of `]]>` may have left with earlier text.
        let earliest = token - usize::from(text[..token].ends_with(']'));
        let (mut low, mut high) = (earliest, text.len());
        while low < high {
            let middle = low + (high - low) / 2;
            if context.position_in_buffer(middle).offset() <= wanted {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        // An index inside a character has the place of the next one.
        let at = if context.position_in_buffer(low).offset() == wanted { low } else { low.checked_sub(1)? };
        let is_found =
            at >= earliest && text.is_char_boundary(at) && context.position_in_buffer(at) == error.position();
        is_found.then_some(Self { error, context, input, text, token: token.min(at), at })
    }

    /// The start of the token in which Expat would stop, and its end or why it has none. A character
    /// that the input's end has cut is left off.
    fn rescan(&self) -> (usize, Scan<usize>) {
        let (region, before) = (self.context.region(), &self.text[self.token..self.at]);
        let text =
            if self.context.ends_in_character() { self.text.trim_end_matches('\0') } else { self.text };
        let mut scanner = Scanner { text, at: self.token, namespaces: self.context.has_namespaces() };
        let rest = &text[self.token.min(text.len())..];
        if region != Region::Content || rest.starts_with("<?") {
            scanner.text = &text[..boundary_from(text, text.len().min(self.at + REACH))];
        }
        if region == Region::Content {
            let reference =
                before.rfind('&').filter(|&at| !before[at..].contains(';')).map(|at| self.token + at);
            let (start, scan) =
                match reference.or(text[self.at.min(text.len())..].starts_with('&').then_some(self.at)) {
                    _ if self.is_in_cdata() => (self.at, Ok(())),
                    _ if rest.starts_with('<') => (self.token, {
                        scanner.at += 1;
                        scanner.markup()
                    }),
                    Some(start) => (start, {
                        scanner.at = start + 1;
                        scanner.reference()
                    }),
                    None => (self.at, Ok(())),
                };
            return (start, scan.map(|()| scanner.at));
        }
        loop {
            let start = scanner.at;
            let scan = match scanner.prolog_token() {
                _ if start >= scanner.text.len() => return (start, Ok(start)),
                Ok(true) if region == Region::Prolog => {
                    scanner.text = text;
                    scanner.markup()
                }
                other => other.map(drop),
            };
            if scan.is_err() || scanner.at > self.at {
                // A word that reaches the end may go on.
                let is_open = scanner.at == self.text.len() && !self.input.has_ended && !text.ends_with('>');
                return (
                    start,
                    if is_open && scan.is_ok() { Err(Break::Cut) } else { scan.map(|()| scanner.at) },
                );
            }
        }
    }

    /// The code and the index, where Expat's way of cutting tokens makes them differ from ours.
    fn as_expat_sees(&self) -> Option<(ErrorCode, usize)> {
        if self.error.kind() == ErrorKind::UnbalancedParameterEntity && self.error.entity().is_none() {
            let ignored =
                self.context.is_ignoring_section().then(|| self.text[self.token + "<![".len()..].find('['));
            if let Some(len) = ignored {
                return Some((ErrorCode::Syntax, self.token + "<![[".len() + len?));
            }
        }
        let (start, mut scan) = self.rescan();
        let (kind, rest) = (self.error.kind(), &self.text[start..]);
        if kind == ErrorKind::InvalidXmlDecl && self.context.is_converted() && !self.context.is_utf16() {
            // Until the declaration is over, Expat reads UTF-8, in which no byte over 0x7F stands alone.
            let end = match scan {
                Ok(end) => end,
                Err(Break::At(at)) => boundary_from(self.text, at + 1),
                Err(Break::Cut) => self.text.len(),
            };
            let token = &self.text[start..end];
            let pairs = token.char_indices().zip(token.chars().skip(1)).take(REACH);
            if let Some(((len, _), _)) =
                { pairs }.find(|pair| !pair.0.1.is_ascii()).filter(|pair| pair.1.is_ascii())
            {
                scan = Err(Break::At(start + len));
            }
        }
        let cut = match self.context.ends_in_character() && !self.context.is_utf16() {
            true => ErrorCode::PartialChar,
            false => ErrorCode::UnclosedToken,
        };
        match scan {
            Err(Break::At(at)) => Some((ErrorCode::InvalidToken, at)),
            Err(Break::Cut) if self.input.has_ended || kind == ErrorKind::InvalidXmlDecl => {
                Some((cut, start))
            }
            Err(Break::Cut) => None,
            Ok(end) if kind == ErrorKind::InvalidXmlDecl => {
                let declaration = rest[..end - start].strip_suffix("?>")?;
                let at = fault_in_declaration(declaration, self.context.is_entity())?;
                Some((code(self.error, self.context), start + at))
            }
            Ok(_) if kind == ErrorKind::UnclosedChar && !self.is_in_cdata() => Some((cut, start)),
            Ok(end) => self.in_whole_token(start, end),
        }
    }

    /// For a fault in the token from `start` to `end`, in which Expat sees nothing malformed.
    fn in_whole_token(&self, start: usize, end: usize) -> Option<(ErrorCode, usize)> {
        let (error, at, region) = (self.error, self.at, self.context.region());
        let (before, rest, code) = (&self.text[..at], &self.text[at..], code(error, self.context));
        let is_literal = region != Region::Content && self.text[start..].starts_with(['"', '\'']);
        Some(match error.kind() {
            // Expat knows no place inside a value but that of its tag, or in the DTD of its literal.
            ErrorKind::UnclosedToken
                if error.entity().is_some() && self.text[start..].starts_with(['<', '"', '\'']) =>
            {
                (ErrorCode::InvalidToken, start)
            }
            _ if error.entity().is_some() => (code, start),
            ErrorKind::UndeclaredEntity | ErrorKind::NotStandalone => (code, start),
            ErrorKind::UnclosedToken if region == Region::Dtd && rest.trim_ascii_end() == "]" => {
                (ErrorCode::NoElements, self.text.len())
            }
            ErrorKind::UnclosedElement if before.ends_with('\r') => (code, at - 1),
            ErrorKind::UnclosedCData | ErrorKind::UnclosedChar => {
                // What may be the start of a longer token has not been passed.
                let held =
                    ["]]", "]", "\r"].into_iter().find(|mark| before.ends_with(mark)).map_or(0, str::len);
                let is_cut = error.kind() == ErrorKind::UnclosedChar && !self.context.is_utf16();
                if is_cut { return None } else { (ErrorCode::UnclosedCdataSection, at - held) }
            }
            ErrorKind::InvalidToken
                if region == Region::Content && start == at && rest.starts_with("]]>") =>
            {
                (code, at + 2)
            }
            ErrorKind::InvalidToken if is_literal && at + 1 == end => (code, before.rfind(['&', '%'])?),
            _ if is_literal && at > start || region == Region::Content => return None,
            _ if region == Region::Epilog => (ErrorCode::JunkAfterDocElement, start),
            ErrorKind::Syntax | ErrorKind::TextOutsideRoot if rest.starts_with('%') && end > at + 1 => {
                (ErrorCode::ParamEntityRef, start)
            }
            ErrorKind::Syntax
            | ErrorKind::InvalidToken
            | ErrorKind::UnclosedToken
            | ErrorKind::InvalidBytes
                if !self.is_root(start) =>
            {
                (ErrorCode::Syntax, start)
            }
            _ => return None,
        })
    }

    fn is_in_cdata(&self) -> bool {
        self.input.is_in_cdata || self.text[self.token..self.at].starts_with("<![CDATA[")
    }

    /// Whether the whole token at `start` is the root's start tag.
    fn is_root(&self, start: usize) -> bool {
        self.context.region() == Region::Prolog
            && matches!(self.text.as_bytes()[start..], [b'<', next, ..] if !b"!?".contains(&next))
    }
}

fn code(error: &Error, context: Context<'_>) -> ErrorCode {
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
        ErrorKind::UnclosedElement if context.is_entity() => ErrorCode::AsyncEntity,
        ErrorKind::NoRoot | ErrorKind::UnclosedElement => ErrorCode::NoElements,
        ErrorKind::UnclosedToken => ErrorCode::UnclosedToken,
        ErrorKind::UnclosedCData => ErrorCode::UnclosedCdataSection,
        ErrorKind::ContentAfterRoot | ErrorKind::MultipleRoots => ErrorCode::JunkAfterDocElement,
        ErrorKind::TagMismatch | ErrorKind::UnclosedRecord => ErrorCode::TagMismatch,
        ErrorKind::DuplicateAttribute => ErrorCode::DuplicateAttribute,
        ErrorKind::InvalidCharRef => ErrorCode::BadCharRef,
        ErrorKind::MisplacedXmlDecl => ErrorCode::MisplacedXmlPi,
        ErrorKind::InvalidXmlDecl if context.is_entity() || external(error.entity()).is_some() => {
            ErrorCode::TextDecl
        }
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
        ErrorKind::Column | ErrorKind::Deserialize | ErrorKind::Repair(_) | ErrorKind::Range => {
            ErrorCode::Syntax
        }
    }
}
