//! Reading a workload through the adapters, with the place asked for in every call.

use std::hint::black_box;

use saxifrage::sax::expat::{self, Handle};
use saxifrage::sax::{self, AttributesNs, ExpandedName, Locator, Outcome, XmlReader};
use saxifrage::{ErrorKind, Options, ParameterEntities, Violation};

const CHUNK: usize = 200;

struct Locate;

fn locate(at: &Locator<'_>) -> Outcome {
    black_box((at.line(), at.column(), at.system_id()));
    Ok(())
}

impl sax::ContentHandler for Locate {
    fn start_element_ns(
        &mut self,
        _: ExpandedName<'_>,
        _: &str,
        _: &AttributesNs<'_>,
        at: &Locator<'_>,
    ) -> Outcome {
        locate(at)
    }

    fn end_element_ns(&mut self, _: ExpandedName<'_>, _: &str, at: &Locator<'_>) -> Outcome {
        locate(at)
    }

    fn characters(&mut self, _: &str, at: &Locator<'_>) -> Outcome {
        locate(at)
    }

    fn as_error_handler(&mut self) -> Option<&mut dyn sax::ErrorHandler> {
        Some(self)
    }
}

impl sax::ErrorHandler for Locate {
    fn error(&mut self, _: &Violation<'_>, at: &Locator<'_>) -> Result<(), sax::Error> {
        locate(at).map_err(sax::Error::Handler)
    }

    fn fatal_error(&mut self, error: saxifrage::Error, _: &Locator<'_>) -> Result<(), sax::Error> {
        error.skipped().map(drop).ok_or(error.into())
    }
}

fn kind(error: &sax::Error) -> ErrorKind {
    let sax::Error::Xml(error) = error else { panic!("{error}") };
    error.kind()
}

/// With namespaces, their declarations as attributes, interning and buffered text.
pub fn sax(document: &[u8], options: Options) -> Option<ErrorKind> {
    let mut reader = XmlReader::new(Locate);
    reader.set_options(options).expect("an idle reader");
    for feature in [sax::FEATURE_NAMESPACES, sax::FEATURE_NAMESPACE_PREFIXES, sax::FEATURE_STRING_INTERNING] {
        reader.set_feature(feature, true).expect("a known feature");
    }
    reader.set_buffer_text(true);
    document
        .chunks(CHUNK)
        .try_for_each(|chunk| reader.feed(chunk))
        .and_then(|()| reader.close())
        .err()
        .as_ref()
        .map(kind)
}

/// With expanded names, and a Default handler for all but tags.
pub fn expat(document: &[u8], options: Options) -> Option<ErrorKind> {
    let locate = |at: &mut Handle<'_>| {
        black_box((at.current_line_number(), at.current_column_number(), at.current_byte_index()));
        Ok(())
    };
    let mut parser = expat::Parser::new(()).options(options).namespace_separator(" ");
    parser.set_param_entity_parsing(ParameterEntities::Always).expect("a fresh parser");
    parser.set_start_element_handler(move |(), _, _, at| locate(at));
    parser.set_end_element_handler(move |(), _, at| locate(at));
    parser.set_default_handler_expand(move |(), _, at| locate(at));
    let fed = document.chunks(CHUNK).try_for_each(|chunk| parser.parse(chunk, false).map(drop));
    fed.and_then(|()| parser.parse("", true))
        .err()
        .map(|error| error.cause().map_or_else(|| panic!("{error}"), kind))
}
