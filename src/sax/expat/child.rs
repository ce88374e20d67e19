//! External entities, and the child parsers that their content is given to.

use std::fmt;
use std::io::{self, Read};

use super::ErrorCode;
use crate::sax::source::{entity_source, read_entity};
use crate::{EntityKind, EntityRef, EntitySource, Input};

/// The entity that the ExternalEntityRef handler is asked for. It is read if the handler
/// [creates a parser](Self::create_parser) and gives that the content, and left out otherwise.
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
    entity: &'a EntityRef<'a>,
    is_foreign: bool,
    limit: u64,
    child: Option<ChildParser>,
}

impl<'a> ExternalEntity<'a> {
    pub(super) fn new(entity: &'a EntityRef<'a>, is_foreign: bool, limit: u64) -> Self {
        Self { entity, is_foreign, limit, child: None }
    }

    /// The name of a general entity. A parameter entity and a DTD have none.
    pub fn context(&self) -> Option<&'a str> {
        (self.entity.kind() == EntityKind::General).then(|| self.entity.name())
    }

    /// What the system identifier is relative to: the base of the parser that read the declaration.
    pub fn base(&self) -> Option<&'a str> {
        self.entity.base()
    }

    /// The system identifier as declared. A foreign DTD has none.
    pub fn system_id(&self) -> Option<&'a str> {
        self.entity.system_id().filter(|_| !self.is_foreign)
    }

    /// The public identifier.
    pub fn public_id(&self) -> Option<&'a str> {
        self.entity.public_id()
    }

    /// The parser for the entity's content, which is read in `encoding` whatever it declares, if one
    /// is given. A second call starts over.
    #[doc(alias = "ExternalEntityParserCreate")]
    pub fn create_parser(&mut self, encoding: Option<&str>) -> &mut ChildParser {
        let encoding = encoding.map(str::to_owned);
        self.child.insert(ChildParser {
            bytes: Vec::new(),
            encoding,
            base: None,
            limit: self.limit,
            begun: false,
            ended: false,
        })
    }

    pub(super) fn into_source(self) -> Option<EntitySource> {
        let child = self.child.filter(|child| child.begun)?;
        Some(entity_source(child.bytes, child.base.as_deref(), child.encoding.as_deref()))
    }
}

/// Takes the content of an [`ExternalEntity`].
///
/// The content's events reach the parent's handlers once the ExternalEntityRef handler has
/// returned, and a fault in it is the parent's error.
pub struct ChildParser {
    bytes: Vec<u8>,
    encoding: Option<String>,
    base: Option<String>,
    limit: u64,
    begun: bool,
    ended: bool,
}

impl ChildParser {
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
