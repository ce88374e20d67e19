//! External entities, and the child parsers that their content is given to.

use std::fmt;
use std::io::{self, Read};

use super::ErrorCode;
use crate::sax::source::{entity_source, read_entity};
use crate::{EntityKind, EntityRef, EntitySource, Input};

/// The entity that the ExternalEntityRef handler is asked for. The handler reads it with a
/// [parser of its own](super::Parser::child_of), or [hands its content](Self::create_parser) to the
/// parser that asked. Otherwise it is left out.
///
/// ```
/// use saxifrage::sax::expat::{self, Parser};
///
/// let mut parser = Parser::new(String::new());
/// parser.set_character_data_handler(|all, text, _| Ok(all.push_str(text)));
/// parser.set_external_entity_ref_handler(|_, entity, _| {
///     if entity.system_id() != Some("terms.xml") {
///         return Ok(false);
///     }
///     entity.create_parser(None).parse(b"<p>no warranty</p>", true)?;
///     Ok(true)
/// });
/// parser.parse(b"<!DOCTYPE a [<!ENTITY t SYSTEM 'terms.xml'>]><a>&t;</a>", true)?;
/// assert_eq!(parser.state(), "no warranty");
/// # Ok::<(), expat::Error>(())
/// ```
#[derive(Debug)]
pub struct ExternalEntity<'a> {
    request: &'a Request,
    limit: u64,
    child: Option<ChildParser>,
}

/// A copy of the feeder's request for an entity, so that the feeder is free while it is answered.
#[derive(Debug)]
pub(super) struct Request {
    name: String,
    pub kind: EntityKind,
    base: Option<String>,
    pub system_id: Option<String>,
    public_id: Option<String>,
    pub is_in_markup: bool,
}

impl Request {
    pub(super) fn new(entity: &EntityRef<'_>) -> Box<Self> {
        Box::new(Self {
            name: entity.name().to_owned(),
            kind: entity.kind(),
            base: entity.base().map(str::to_owned),
            system_id: entity.system_id().map(str::to_owned),
            public_id: entity.public_id().map(str::to_owned),
            is_in_markup: entity.is_in_markup(),
        })
    }
}

impl<'a> ExternalEntity<'a> {
    pub(super) fn new(request: &'a Request, limit: u64) -> Self {
        Self { request, limit, child: None }
    }

    /// Whether it holds content, or declarations as a parameter entity or the external subset.
    pub fn kind(&self) -> EntityKind {
        self.request.kind
    }

    /// The name of a general entity. A parameter entity and a DTD have none.
    pub fn context(&self) -> Option<&'a str> {
        (self.request.kind == EntityKind::General).then_some(&self.request.name)
    }

    /// What the system identifier is relative to: the base of the parser that read the declaration.
    pub fn base(&self) -> Option<&'a str> {
        self.request.base.as_deref()
    }

    /// The system identifier as declared. A foreign DTD has none.
    pub fn system_id(&self) -> Option<&'a str> {
        self.request.system_id.as_deref()
    }

    /// The public identifier.
    pub fn public_id(&self) -> Option<&'a str> {
        self.request.public_id.as_deref()
    }

    /// The parser for the entity's content, which is read in `encoding` whatever it declares, if one
    /// is given. A second call starts over.
    pub fn create_parser(&mut self, encoding: Option<&str>) -> &mut ChildParser {
        let encoding = encoding.map(str::to_owned);
        self.child.insert(ChildParser { encoding, ..ChildParser::new(self.limit) })
    }

    pub(super) fn into_source(self) -> Option<EntitySource> {
        self.child?.into_source()
    }
}

/// Takes the content of an [`ExternalEntity`].
///
/// The content's events reach the parent's handlers once the ExternalEntityRef handler has
/// returned, and a fault in it is the parent's error. For a parser that calls its own handlers at
/// once, see [`Parser::child_of`](super::Parser::child_of).
pub struct ChildParser {
    bytes: Vec<u8>,
    encoding: Option<String>,
    base: Option<String>,
    limit: u64,
    begun: bool,
    ended: bool,
}

impl ChildParser {
    pub(super) fn new(limit: u64) -> Self {
        Self { bytes: Vec::new(), encoding: None, base: None, limit, begun: false, ended: false }
    }

    /// Takes the input of a child parser that has this encoding and base.
    pub(super) fn collect(
        &mut self,
        data: &[u8],
        encoding: Option<&str>,
        base: Option<&str>,
    ) -> io::Result<()> {
        (self.encoding, self.base) = (encoding.map(str::to_owned), base.map(str::to_owned));
        self.parse(data, false)
    }

    pub(super) fn into_source(self) -> Option<EntitySource> {
        self.begun.then(|| entity_source(self.bytes, self.base.as_deref(), self.encoding.as_deref()))
    }

    /// Takes the next bytes. If the first chunk is a string, all are read as UTF-8.
    ///
    /// # Errors
    /// [`ErrorCode::Finished`] after the final ones, or more of them than
    /// [`Limit::TokenLength`](crate::Limit::TokenLength).
    pub fn parse(&mut self, data: impl Input, is_final: bool) -> io::Result<()> {
        if data.is_decoded() && !self.begun {
            self.encoding = Some("UTF-8".to_owned());
        }
        self.parse_file(data.input_bytes())?;
        self.ended = is_final;
        Ok(())
    }

    /// Takes all that is left in `file`.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse), or a failure of `file`.
    pub fn parse_file(&mut self, file: impl Read) -> io::Result<()> {
        if self.ended {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, ErrorCode::Finished));
        }
        (self.begun, self.ended) = (true, true);
        read_entity(file, &mut self.bytes, self.limit)
    }

    /// Sets the base of what the entity declares. Without one, that is the entity's system identifier.
    pub fn set_base(&mut self, base: &str) {
        self.base = Some(base.to_owned());
    }

    /// The base that was set.
    pub fn get_base(&self) -> Option<&str> {
        self.base.as_deref()
    }
}

impl fmt::Debug for ChildParser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ChildParser")
            .field("bytes", &self.bytes.len())
            .field("base", &self.base)
            .finish_non_exhaustive()
    }
}
