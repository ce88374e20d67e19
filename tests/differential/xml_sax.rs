//! The SAX2 reader beside `xml.sax`, with every handler that Python calls.

mod support;

use saxifrage::sax::{
    Attributes, AttributesNs, ContentHandler, DtdHandler, Error, ErrorHandler, ExpandedName, LexicalHandler,
    Locator, Outcome, XmlReader,
};
use serde_json::{Value, json};

use support::{EXCEPTIONS, Exceptions, Findings, documents, forgive_early_call, small_chunk, traces};

const SAX_EXCEPTIONS: Exceptions =
    &[(&["valid/sa/097.xml"], "an external parameter entity that is not read is reported as skipped")];

/// Writes down calls as `oracle.py` does.
#[derive(Default)]
struct Trace {
    calls: Vec<Value>,
    text: String,
    failed: bool,
}

impl Trace {
    fn call(&mut self, call: Value) -> Outcome {
        if !self.text.is_empty() {
            self.calls.push(json!(["CharacterData", std::mem::take(&mut self.text)]));
        }
        self.calls.push(call);
        Ok(())
    }
}

impl ContentHandler for Trace {
    fn start_document(&mut self, _: &Locator) -> Outcome {
        self.call(json!(["startDocument"]))
    }

    /// Python leaves it out after a fatal error.
    fn end_document(&mut self, _: &Locator) -> Outcome {
        if self.failed { Ok(()) } else { self.call(json!(["endDocument"])) }
    }

    fn start_prefix_mapping(&mut self, prefix: Option<&str>, uri: Option<&str>, _: &Locator) -> Outcome {
        self.call(json!(["startPrefixMapping", prefix, uri]))
    }

    fn end_prefix_mapping(&mut self, prefix: Option<&str>, _: &Locator) -> Outcome {
        self.call(json!(["endPrefixMapping", prefix]))
    }

    fn start_element(&mut self, name: &str, attributes: &Attributes, _: &Locator) -> Outcome {
        self.call(json!(["startElement", name, attributes.iter().collect::<Vec<_>>()]))
    }

    fn end_element(&mut self, name: &str, _: &Locator) -> Outcome {
        self.call(json!(["endElement", name]))
    }

    fn start_element_ns(&mut self, name: ExpandedName, _: &str, all: &AttributesNs, _: &Locator) -> Outcome {
        let all: Vec<_> = all.iter().map(|(name, value)| (name, all.qname_by_name(name), value)).collect();
        self.call(json!(["startElementNS", name, all]))
    }

    fn end_element_ns(&mut self, name: ExpandedName, _: &str, _: &Locator) -> Outcome {
        self.call(json!(["endElementNS", name]))
    }

    fn characters(&mut self, text: &str, _: &Locator) -> Outcome {
        self.text.push_str(text);
        Ok(())
    }

    fn processing_instruction(&mut self, target: &str, data: &str, _: &Locator) -> Outcome {
        self.call(json!(["processingInstruction", target, data]))
    }

    /// Python is silent about the external subset that it does not read.
    fn skipped_entity(&mut self, name: &str, _: &Locator) -> Outcome {
        if name == "[dtd]" { Ok(()) } else { self.call(json!(["skippedEntity", name])) }
    }

    fn as_dtd_handler(&mut self) -> Option<&mut dyn DtdHandler> {
        Some(self)
    }

    fn as_error_handler(&mut self) -> Option<&mut dyn ErrorHandler> {
        Some(self)
    }

    fn as_lexical_handler(&mut self) -> Option<&mut dyn LexicalHandler> {
        Some(self)
    }
}

impl DtdHandler for Trace {
    fn notation_decl(
        &mut self,
        name: &str,
        public: Option<&str>,
        system: Option<&str>,
        _: &Locator,
    ) -> Outcome {
        self.call(json!(["notationDecl", name, public, system]))
    }

    fn unparsed_entity_decl(
        &mut self,
        name: &str,
        public: Option<&str>,
        system: &str,
        notation: &str,
        _: &Locator,
    ) -> Outcome {
        self.call(json!(["unparsedEntityDecl", name, public, system, notation]))
    }
}

impl ErrorHandler for Trace {
    fn fatal_error(&mut self, _: saxifrage::Error, at: &Locator) -> Result<(), Error> {
        self.text.clear();
        self.failed = true;
        self.call(json!(["Error", at.line()])).map_err(Error::Handler)
    }
}

impl LexicalHandler for Trace {
    fn comment(&mut self, text: &str, _: &Locator) -> Outcome {
        self.call(json!(["comment", text]))
    }

    fn start_dtd(&mut self, name: &str, public: Option<&str>, system: Option<&str>, _: &Locator) -> Outcome {
        self.call(json!(["startDTD", name, public, system]))
    }

    fn end_dtd(&mut self, _: &Locator) -> Outcome {
        self.call(json!(["endDTD"]))
    }

    fn start_cdata(&mut self, _: &Locator) -> Outcome {
        self.call(json!(["startCDATA"]))
    }

    fn end_cdata(&mut self, _: &Locator) -> Outcome {
        self.call(json!(["endCDATA"]))
    }
}

fn compare(namespaces: bool) {
    let mut findings = Findings::new(&[EXCEPTIONS, SAX_EXCEPTIONS]);
    let mut reader = XmlReader::new(Trace::default());
    reader.set_namespaces(namespaces).unwrap();
    for (file, lines) in traces(["sax", if namespaces { "namespaces" } else { "plain" }, "all"], documents())
    {
        let mut theirs: Vec<Value> = lines.iter().map(|line| line.parse().unwrap()).collect();
        reader.parse(&file).unwrap();
        forgive_early_call(&reader.content_handler().calls, &mut theirs, &["startCDATA"]);
        findings.compare(&file, "whole", &reader.set_content_handler(Trace::default()).calls, &theirs);
        let document = std::fs::read(&file).unwrap();
        document.chunks(small_chunk(&document)).for_each(|chunk| reader.feed(chunk).unwrap());
        reader.close().unwrap();
        findings.compare(&file, "fed", &reader.set_content_handler(Trace::default()).calls, &theirs);
    }
    findings.assert_none();
}

#[test]
#[ignore = "needs Python and SAXIFRAGE_TEST_DATA"]
fn calls_are_equal_with_namespaces_off() {
    compare(false);
}

#[test]
#[ignore = "needs Python and SAXIFRAGE_TEST_DATA"]
fn calls_are_equal_with_namespaces_on() {
    compare(true);
}
