//! A handler of all six kinds that writes down each call, and can fail or stop at any of them.

use saxifrage::sax::{
    Attributes, AttributesNs, ContentHandler, DeclHandler, DtdHandler, EntityResolver, Error, ErrorHandler,
    ExpandedName, InputSource, LexicalHandler, Locator, XmlReader,
};
use saxifrage::{AttributeDecl, ContentModel, Repair, Violation};

/// The number of the call that failed.
#[derive(Debug, PartialEq)]
pub struct Refusal(pub usize);

type Outcome = Result<(), Refusal>;

#[derive(Default)]
pub struct Recorder {
    pub calls: Vec<String>,
    /// `system id:line:column` for each call.
    pub places: Vec<String>,
    pub sources: Vec<String>,
    /// System identifiers with their content. Others are left to the reader.
    pub entities: Vec<(&'static str, &'static str)>,
    pub without_lexical: bool,
    pub fail_at: Option<usize>,
    pub stop_at: Option<usize>,
}

pub type Reader = XmlReader<'static, Recorder, Refusal>;

pub fn reader(features: &[&str]) -> Reader {
    let mut reader = XmlReader::new(Recorder::default());
    features.iter().for_each(|feature| reader.set_feature(feature, true).unwrap());
    reader
}

/// The calls between `start_document` and `end_document`.
pub fn calls(reader: &mut Reader, source: impl Into<InputSource<'static>>) -> Vec<String> {
    reader.parse(source).unwrap();
    let mut calls = std::mem::take(&mut reader.content_handler_mut().calls);
    assert!(calls.drain(..2).eq(["locator", "start_document"]));
    assert_eq!(calls.pop().unwrap(), "end_document");
    calls
}

impl Recorder {
    fn note(&mut self, call: impl ToString, at: &Locator) -> Outcome {
        let number = self.calls.len();
        self.calls.push(call.to_string());
        self.places.push(format!("{}:{}:{}", at.system_id().unwrap_or_default(), at.line(), at.column()));
        self.sources.push(at.xml_string().to_owned());
        if self.stop_at == Some(number) {
            at.stop();
        }
        if self.fail_at == Some(number) { Err(Refusal(number)) } else { Ok(()) }
    }

    /// The place of the first call that reads so.
    pub fn place_of(&self, call: &str) -> &str {
        &self.places[self.calls.iter().position(|made| made == call).expect(call)]
    }
}

fn clark((uri, local): ExpandedName) -> String {
    uri.map_or(local.to_owned(), |uri| format!("{{{uri}}}{local}"))
}

impl ContentHandler<Refusal> for Recorder {
    fn set_document_locator(&mut self, at: &Locator) -> Outcome {
        self.note("locator", at)
    }

    fn start_document(&mut self, at: &Locator) -> Outcome {
        self.note("start_document", at)
    }

    fn end_document(&mut self, at: &Locator) -> Outcome {
        self.note("end_document", at)
    }

    fn start_prefix_mapping(&mut self, prefix: Option<&str>, uri: Option<&str>, at: &Locator) -> Outcome {
        self.note(format!("bind {prefix:?} {uri:?}"), at)
    }

    fn end_prefix_mapping(&mut self, prefix: Option<&str>, at: &Locator) -> Outcome {
        self.note(format!("unbind {prefix:?}"), at)
    }

    fn start_element(&mut self, name: &str, attributes: &Attributes, at: &Locator) -> Outcome {
        let pairs: String = attributes.iter().map(|(name, value)| format!(" {name}={value}")).collect();
        self.note(format!("<{name}{pairs}>"), at)
    }

    fn end_element(&mut self, name: &str, at: &Locator) -> Outcome {
        self.note(format!("</{name}>"), at)
    }

    fn start_element_ns(
        &mut self,
        name: ExpandedName,
        qname: &str,
        all: &AttributesNs,
        at: &Locator,
    ) -> Outcome {
        let pairs: String = all.iter().map(|(name, value)| format!(" {}={value}", clark(name))).collect();
        self.note(format!("<{} as {qname}{pairs}>", clark(name)), at)
    }

    fn end_element_ns(&mut self, name: ExpandedName, qname: &str, at: &Locator) -> Outcome {
        self.note(format!("</{} as {qname}>", clark(name)), at)
    }

    fn characters(&mut self, text: &str, at: &Locator) -> Outcome {
        self.note(text, at)
    }

    fn ignorable_whitespace(&mut self, text: &str, at: &Locator) -> Outcome {
        self.note(format!("ignorable {text:?}"), at)
    }

    fn processing_instruction(&mut self, target: &str, data: &str, at: &Locator) -> Outcome {
        self.note(format!("pi {target} {data}"), at)
    }

    fn skipped_entity(&mut self, name: &str, at: &Locator) -> Outcome {
        self.note(format!("skipped {name}"), at)
    }

    fn as_dtd_handler(&mut self) -> Option<&mut dyn DtdHandler<Refusal>> {
        Some(self)
    }

    fn as_entity_resolver(&mut self) -> Option<&mut dyn EntityResolver<Refusal>> {
        if self.entities.is_empty() { None } else { Some(self) }
    }

    fn as_error_handler(&mut self) -> Option<&mut dyn ErrorHandler<Refusal>> {
        Some(self)
    }

    fn as_lexical_handler(&mut self) -> Option<&mut dyn LexicalHandler<Refusal>> {
        if self.without_lexical { None } else { Some(self) }
    }

    fn as_decl_handler(&mut self) -> Option<&mut dyn DeclHandler<Refusal>> {
        Some(self)
    }
}

impl DtdHandler<Refusal> for Recorder {
    fn notation_decl(
        &mut self,
        name: &str,
        public: Option<&str>,
        system: Option<&str>,
        at: &Locator,
    ) -> Outcome {
        self.note(format!("notation {name} {public:?} {system:?}"), at)
    }

    fn unparsed_entity_decl(
        &mut self,
        name: &str,
        public: Option<&str>,
        system: &str,
        notation: &str,
        at: &Locator,
    ) -> Outcome {
        self.note(format!("unparsed {name} {public:?} {system} {notation}"), at)
    }
}

impl EntityResolver<Refusal> for Recorder {
    fn resolve_entity(
        &mut self,
        public: Option<&str>,
        system: &str,
        at: &Locator,
    ) -> Result<InputSource<'_>, Refusal> {
        self.note(format!("resolve {public:?} {system}"), at)?;
        let known = self.entities.iter().find(|entity| entity.0 == system);
        Ok(known.map_or(InputSource::from_system_id(system), |entity| entity.1.into()))
    }
}

impl ErrorHandler<Refusal> for Recorder {
    fn warning(&mut self, repair: Repair, at: &Locator) -> Result<(), Error<Refusal>> {
        self.note(format!("warning {:?}", repair.kind()), at).map_err(Error::Handler)
    }

    fn error(&mut self, violation: &Violation, at: &Locator) -> Result<(), Error<Refusal>> {
        self.note(format!("error {}", violation.constraint()), at).map_err(Error::Handler)
    }

    fn fatal_error(&mut self, error: saxifrage::Error, at: &Locator) -> Result<(), Error<Refusal>> {
        self.note(format!("fatal {:?}", error.kind()), at).map_err(Error::Handler)
    }
}

impl LexicalHandler<Refusal> for Recorder {
    fn comment(&mut self, text: &str, at: &Locator) -> Outcome {
        self.note(format!("comment {text}"), at)
    }

    fn start_dtd(&mut self, name: &str, public: Option<&str>, system: Option<&str>, at: &Locator) -> Outcome {
        self.note(format!("dtd {name} {public:?} {system:?}"), at)
    }

    fn end_dtd(&mut self, at: &Locator) -> Outcome {
        self.note("end_dtd", at)
    }

    fn start_cdata(&mut self, at: &Locator) -> Outcome {
        self.note("cdata", at)
    }

    fn end_cdata(&mut self, at: &Locator) -> Outcome {
        self.note("end_cdata", at)
    }
}

impl DeclHandler<Refusal> for Recorder {
    fn element_decl(&mut self, name: &str, model: ContentModel, at: &Locator) -> Outcome {
        self.note(format!("element {name} {model}"), at)
    }

    fn attribute_decl(&mut self, decl: &AttributeDecl, at: &Locator) -> Outcome {
        self.note(format!("attribute {} {} {:?}", decl.element(), decl.name(), decl.default()), at)
    }

    fn internal_entity_decl(&mut self, name: &str, value: &str, at: &Locator) -> Outcome {
        self.note(format!("internal {name} {value}"), at)
    }

    fn external_entity_decl(
        &mut self,
        name: &str,
        public: Option<&str>,
        system: &str,
        at: &Locator,
    ) -> Outcome {
        self.note(format!("external {name} {public:?} {system}"), at)
    }
}
