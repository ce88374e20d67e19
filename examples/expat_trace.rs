//! Prints the Expat callbacks for a file as Python would, one JSON array a line: `[handler, arguments...]`.
//!
//! `cargo run --example expat_trace -- [--separator TEXT] [--specified] [--chunk-size BYTES] [FILE]`
//!
//! Attributes are ordered and adjacent text is joined. A fault ends the trace with
//! `["Error", code, line, column]`, and the text just before it is left out.

use std::fmt::{self, Display, Formatter, Write as _};
use std::io::{self, BufWriter, Write};
use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::{env, fs, mem};

use saxifrage::sax::expat::Parser;
use saxifrage::{ContentModel, EntityKind};

const USAGE: &str = "usage: expat_trace [--separator TEXT] [--specified] [--chunk-size BYTES] [FILE]";

/// How a document is read.
#[derive(Debug, Default)]
pub struct Mode {
    /// Process namespaces, with this separator.
    pub separator: Option<String>,
    /// Leave out defaulted attributes.
    pub specified: bool,
    /// Bytes for each `parse` call, or else all at once.
    pub chunk_size: Option<NonZeroUsize>,
}

/// A string or `null`, in ASCII.
struct Json<'a>(Option<&'a str>);

fn json<'a>(text: impl Into<Option<&'a str>>) -> Json<'a> {
    Json(text.into())
}

impl Display for Json<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some(mut text) = self.0 else { return f.write_str("null") };
        f.write_char('"')?;
        while let Some(at) = text.bytes().position(|byte| matches!(byte, b'"' | b'\\' | ..b' ' | 0x7F..)) {
            let (plain, mut rest) = (&text[..at], text[at..].chars());
            f.write_str(plain)?;
            let c = rest.next().unwrap_or_default();
            text = rest.as_str();
            match c {
                '"' | '\\' => write!(f, "\\{c}")?,
                '\n' => f.write_str("\\n")?,
                '\r' => f.write_str("\\r")?,
                '\t' => f.write_str("\\t")?,
                _ => c.encode_utf16(&mut [0; 2]).iter().try_for_each(|unit| write!(f, "\\u{unit:04x}"))?,
            }
        }
        write!(f, "{text}\"")
    }
}

/// `[type, quantifier, name, [children]]`, without recursion, since the document picks the depth.
fn model_json(model: ContentModel<'_>) -> String {
    let head = |node: ContentModel<'_>| {
        format!("[{}, {}, {}, [", node.kind() as u8, node.quantifier() as u8, json(node.name()))
    };
    let (mut text, mut open) = (head(model), vec![model.children()]);
    while let Some(children) = open.last_mut() {
        if let Some(child) = children.next() {
            text += if text.ends_with('[') { "" } else { ", " };
            text += &head(child);
            open.push(child.children());
        } else {
            text += "]]";
            open.pop();
        }
    }
    text
}

struct Trace<W> {
    out: W,
    text: String,
}

impl<W: Write> Trace<W> {
    fn line(&mut self, handler: &str, arguments: &[&dyn Display]) -> io::Result<()> {
        if !self.text.is_empty() {
            let text = mem::take(&mut self.text);
            self.line("CharacterData", &[&json(&*text)])?;
        }
        write!(self.out, "[\"{handler}\"")?;
        arguments.iter().try_for_each(|argument| write!(self.out, ", {argument}"))?;
        writeln!(self.out, "]")
    }
}

fn set_dtd_handlers<W: Write>(parser: &mut Parser<'_, Trace<W>, io::Error>) {
    parser.set_start_doctype_decl_handler(|trace, head, _| {
        let subset = u8::from(head.has_internal_subset());
        trace.line(
            "StartDoctypeDecl",
            &[&json(head.name()), &json(head.system_id()), &json(head.public_id()), &subset],
        )
    });
    parser.set_end_doctype_decl_handler(|trace, _| trace.line("EndDoctypeDecl", &[]));
    parser.set_element_decl_handler(|trace, name, model, _| {
        trace.line("ElementDecl", &[&json(name), &model_json(model)])
    });
    parser.set_attlist_decl_handler(|trace, decl, _| {
        let (element, name, required) =
            (json(decl.element()), json(decl.name()), u8::from(decl.is_required()));
        trace.line(
            "AttlistDecl",
            &[&element, &name, &json(decl.type_text()), &json(decl.default()), &required],
        )
    });
    parser.set_entity_decl_handler(|trace, decl, _| {
        let (name, is_parameter) = (json(decl.name()), u8::from(decl.kind() == EntityKind::Parameter));
        let [value, base, system_id, public_id, notation] =
            [decl.value(), decl.base(), decl.system_id(), decl.public_id(), decl.notation()].map(json);
        trace.line("EntityDecl", &[&name, &is_parameter, &value, &base, &system_id, &public_id, &notation])
    });
    parser.set_notation_decl_handler(|trace, decl, _| {
        let [base, system_id, public_id] = [decl.base(), decl.system_id(), decl.public_id()].map(json);
        trace.line("NotationDecl", &[&json(decl.name()), &base, &system_id, &public_id])
    });
}

fn set_content_handlers<W: Write>(parser: &mut Parser<'_, Trace<W>, io::Error>) {
    parser.set_xml_decl_handler(|trace, decl, _| {
        let standalone = decl.standalone().map_or(-1, i8::from);
        trace.line("XmlDecl", &[&json(decl.version()), &json(decl.encoding()), &standalone])
    });
    parser.set_start_element_handler(|trace, name, attributes, _| {
        let pairs: Vec<_> =
            attributes.iter().map(|(name, value)| format!("{}, {}", json(name), json(value))).collect();
        trace.line("StartElement", &[&json(name), &format_args!("[{}]", pairs.join(", "))])
    });
    parser.set_end_element_handler(|trace, name, _| trace.line("EndElement", &[&json(name)]));
    parser.set_processing_instruction_handler(|trace, target, data, _| {
        trace.line("ProcessingInstruction", &[&json(target), &json(data)])
    });
    parser.set_character_data_handler(|trace, text, _| {
        trace.text.push_str(text);
        Ok(())
    });
    parser.set_start_namespace_decl_handler(|trace, prefix, uri, _| {
        trace.line("StartNamespaceDecl", &[&json(prefix), &json(uri)])
    });
    parser
        .set_end_namespace_decl_handler(|trace, prefix, _| trace.line("EndNamespaceDecl", &[&json(prefix)]));
    parser.set_comment_handler(|trace, text, _| trace.line("Comment", &[&json(text)]));
    parser.set_start_cdata_section_handler(|trace, _| trace.line("StartCdataSection", &[]));
    parser.set_end_cdata_section_handler(|trace, _| trace.line("EndCdataSection", &[]));
    parser.set_skipped_entity_handler(|trace, name, is_parameter, _| {
        trace.line("SkippedEntity", &[&json(name), &u8::from(is_parameter)])
    });
}

/// Writes the trace of `document`.
///
/// # Errors
/// Only a failure of `out`: a fault in the document is the trace's last line.
pub fn trace(document: &[u8], mode: &Mode, out: impl Write) -> io::Result<()> {
    let mut parser = Parser::with_error_type(Trace { out, text: String::new() });
    if let Some(separator) = &mode.separator {
        parser = parser.namespace_separator(separator);
    }
    parser.set_ordered_attributes(true);
    parser.set_specified_attributes(mode.specified);
    parser.set_buffer_text(true);
    set_dtd_handlers(&mut parser);
    set_content_handlers(&mut parser);

    let mut chunks = document.chunks(mode.chunk_size.map_or(usize::MAX, NonZeroUsize::get));
    let parsed = chunks
        .try_for_each(|chunk| parser.parse(chunk, false).map(drop))
        .and_then(|()| parser.parse([], true));
    let trace = parser.state_mut();
    match parsed.map_err(|error| error.into_handler_error()) {
        Ok(_) => {}
        Err(Ok(failed_write)) => return Err(failed_write),
        Err(Err(fault)) => {
            trace.text.clear();
            trace.line("Error", &[&fault.code().number(), &fault.line(), &fault.offset()])?;
        }
    }
    trace.out.flush()
}

fn arguments() -> Option<(Mode, String)> {
    let (mut mode, mut file, mut words) = (Mode::default(), None, env::args().skip(1));
    while let Some(word) = words.next() {
        let (flag, attached) =
            word.split_once('=').map_or((&*word, None), |(flag, value)| (flag, Some(value)));
        let mut value = || attached.map(str::to_owned).or_else(|| words.next());
        match flag {
            "--separator" => mode.separator = Some(value()?),
            "--chunk-size" => mode.chunk_size = Some(value()?.parse().ok()?),
            "--specified" if attached.is_none() => mode.specified = true,
            "--" if file.is_none() => file = Some(words.next()?),
            _ if file.is_none() && !word.starts_with('-') => file = Some(word),
            _ => return None,
        }
    }
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/samples/catalogue.xml");
    Some((mode, file.unwrap_or(sample.to_owned())))
}

fn main() -> ExitCode {
    let Some((mode, file)) = arguments() else {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    };
    match fs::read(&file).and_then(|document| trace(&document, &mode, BufWriter::new(io::stdout().lock()))) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("{file}: {error}");
            ExitCode::from(2)
        }
        _ => ExitCode::SUCCESS,
    }
}
