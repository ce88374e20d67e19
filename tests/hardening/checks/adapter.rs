//! Both adapters with any set of handlers, one of which may fail, stop, suspend or change settings.

use std::collections::VecDeque;
use std::io::{self, Read};

use arbitrary::Unstructured;
use saxifrage::sax::expat::{self, Handle, Status};
use saxifrage::sax::{self, Attributes, AttributesNs, ExpandedName, InputSource, Locator, XmlReader};
use saxifrage::{AttributeDecl, ContentModel, ParameterEntities, Repair, Violation};

use super::case::{Case, below, one_in, pick};
use super::describe::assert_printable;
use super::trace::{self, assert_same};

/// What a handler does besides taking note of its call.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Act {
    Fail,
    Stop,
    /// Expat's interface alone has these, at every call from the chosen one on.
    Suspend,
    SwitchBuffer,
}

/// The error of a handler that fails.
#[derive(Debug, PartialEq)]
struct Failure;

type Outcome = Result<(), Failure>;

#[derive(Debug, Default)]
struct Log {
    calls: Vec<(&'static str, String)>,
    /// The number of the call that acts.
    plan: Option<(usize, Act)>,
    entities: Vec<Vec<u8>>,
    /// A bit for each handler that is set.
    handlers: u32,
}

impl Log {
    fn note(&mut self, handler: &'static str, arguments: String) -> Option<Act> {
        let number = self.calls.len();
        self.calls.push((handler, arguments));
        let (first, act) = self.plan?;
        (number == first || (number > first && matches!(act, Act::Suspend | Act::SwitchBuffer)))
            .then_some(act)
    }

    fn sax(&mut self, handler: &'static str, arguments: String, at: &Locator<'_>) -> Outcome {
        assert!(at.line() > 0 && at.context().raw().len() >= at.xml_string().len(), "{at:?}");
        let _ = (at.column(), at.public_id(), at.system_id());
        match self.note(handler, arguments) {
            Some(Act::Fail) => return Err(Failure),
            Some(Act::Stop) => at.stop(),
            _ => {}
        }
        Ok(())
    }

    fn expat(&mut self, handler: &'static str, arguments: String, handle: &mut Handle<'_>) -> Outcome {
        assert!(handle.current_line_number() > 0 && handle.buffer_used() <= handle.buffer_size());
        let _ = (handle.current_column_number(), handle.current_byte_index(), handle.input_context());
        match self.note(handler, arguments) {
            Some(Act::Fail) => return Err(Failure),
            Some(Act::Stop) => handle.stop(),
            Some(Act::Suspend) => handle.suspend(),
            Some(Act::SwitchBuffer) => handle.set_buffer_text(!handle.buffer_text()),
            None => {}
        }
        Ok(())
    }

    fn entity(&self, system_id: Option<&str>) -> Option<Vec<u8>> {
        self.entities.get(system_id.map_or(Ok(0), str::parse).ok()?).cloned()
    }

    fn count(&self, handler: &str) -> usize {
        self.calls.iter().filter(|call| call.0.starts_with(handler)).count()
    }

    fn text(&self) -> String {
        self.calls.iter().filter(|call| call.0 == "characters").map(|call| &*call.1).collect()
    }

    /// The calls, with those for adjacent text joined.
    fn joined(&self) -> Vec<(&str, String)> {
        let is_text = |handler| matches!(handler, "characters" | "default");
        let runs = self.calls.chunk_by(|left, right| left.0 == right.0 && is_text(left.0));
        runs.map(|run| (run[0].0, run.iter().map(|call| &*call.1).collect())).collect()
    }
}

/// Methods of a SAX2 handler that only take note.
macro_rules! noting {
    ($($method:ident($($argument:ident: $type:ty),*);)*) => {$(
        fn $method(&mut self, $($argument: $type,)* at: &Locator<'_>) -> Outcome {
            self.sax(stringify!($method), format!("{:?}", ($($argument,)*)), at)
        }
    )*};
}

/// The methods by which a content handler says which others it is too.
macro_rules! roles {
    ($($method:ident: $role:ident if $bit:literal;)*) => {$(
        fn $method(&mut self) -> Option<&mut dyn sax::$role<Failure>> {
            (self.handlers >> $bit & 1 == 1).then_some(self as _)
        }
    )*};
}

impl sax::ContentHandler<Failure> for Log {
    noting! {
        start_document();
        end_document();
        start_prefix_mapping(prefix: Option<&str>, uri: Option<&str>);
        end_prefix_mapping(prefix: Option<&str>);
        start_element(name: &str, attributes: &Attributes<'_>);
        end_element(name: &str);
        start_element_ns(name: ExpandedName<'_>, qname: &str, attributes: &AttributesNs<'_>);
        end_element_ns(name: ExpandedName<'_>, qname: &str);
        ignorable_whitespace(text: &str);
        processing_instruction(target: &str, data: &str);
        skipped_entity(name: &str);
    }

    roles! {
        as_dtd_handler: DtdHandler if 0;
        as_error_handler: ErrorHandler if 1;
        as_lexical_handler: LexicalHandler if 2;
        as_decl_handler: DeclHandler if 3;
    }

    fn characters(&mut self, text: &str, at: &Locator<'_>) -> Outcome {
        self.sax("characters", text.to_owned(), at)
    }

    /// Always there, as the default would open whatever file the input names.
    fn as_entity_resolver(&mut self) -> Option<&mut dyn sax::EntityResolver<Failure>> {
        Some(self)
    }
}

impl sax::EntityResolver<Failure> for Log {
    fn resolve_entity(
        &mut self,
        _: Option<&str>,
        id: &str,
        at: &Locator<'_>,
    ) -> Result<InputSource<'_>, Failure> {
        self.sax("resolve_entity", id.to_owned(), at)?;
        Ok(InputSource::from_bytes(self.entity(Some(id)).unwrap_or_default()))
    }
}

impl sax::DtdHandler<Failure> for Log {
    noting! {
        notation_decl(name: &str, public_id: Option<&str>, system_id: Option<&str>);
        unparsed_entity_decl(name: &str, public_id: Option<&str>, system_id: &str, notation: &str);
    }
}

impl sax::LexicalHandler<Failure> for Log {
    noting! {
        comment(text: &str);
        start_dtd(name: &str, public_id: Option<&str>, system_id: Option<&str>);
        end_dtd();
        start_cdata();
        end_cdata();
    }
}

impl sax::DeclHandler<Failure> for Log {
    noting! {
        element_decl(name: &str, model: ContentModel<'_>);
        attribute_decl(decl: &AttributeDecl<'_>);
        internal_entity_decl(name: &str, value: &str);
        external_entity_decl(name: &str, public_id: Option<&str>, system_id: &str);
    }
}

impl sax::ErrorHandler<Failure> for Log {
    fn warning(&mut self, repair: Repair, at: &Locator<'_>) -> Result<(), sax::Error<Failure>> {
        self.sax("warning", repair.to_string(), at).map_err(sax::Error::Handler)
    }

    fn error(&mut self, violation: &Violation<'_>, at: &Locator<'_>) -> Result<(), sax::Error<Failure>> {
        self.sax("error", violation.to_string(), at).map_err(sax::Error::Handler)
    }

    fn fatal_error(&mut self, error: saxifrage::Error, at: &Locator<'_>) -> Result<(), sax::Error<Failure>> {
        self.sax("fatal_error", error.to_string(), at).map_err(sax::Error::Handler)
    }
}

/// A face's settings, a bit each.
#[derive(Clone, Copy, Debug)]
struct Setup {
    handlers: u32,
    switches: u16,
    buffer_size: usize,
    /// Each chunk is a call of its own, by whose end its text is due.
    pauses: bool,
}

impl Setup {
    fn is_on(self, bit: usize) -> bool {
        self.switches >> bit & 1 == 1
    }
}

/// The calls, and how the reading ended: `Err(None)` is the handler's own error.
type Reading = (Log, Result<(), Option<String>>);

type Face = fn(&Case<'_>, Setup, Log, &[&[u8]]) -> Reading;

/// A stream that gives no more than a chunk at a read.
struct Chunks<'a>(VecDeque<&'a [u8]>);

impl Read for Chunks<'_> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let Some(chunk) = self.0.front_mut() else { return Ok(0) };
        let len = chunk.read(room)?;
        if chunk.is_empty() {
            self.0.pop_front();
        }
        Ok(len)
    }
}

fn read_sax(case: &Case<'_>, setup: Setup, log: Log, chunks: &[&[u8]]) -> Reading {
    let mut reader = XmlReader::new(log);
    reader.set_options(case.options()).unwrap();
    for (bit, feature) in sax::ALL_FEATURES.iter().enumerate() {
        reader.set_feature(feature, setup.is_on(bit)).unwrap();
    }
    reader.set_buffer_text(setup.is_on(6));
    reader.set_specified_attributes(setup.is_on(7));
    reader.set_buffer_size(setup.buffer_size).unwrap();
    reader.set_split_text(setup.is_on(9));
    let result = match setup.pauses {
        true => chunks.iter().try_for_each(|chunk| reader.feed(chunk)).and_then(|()| reader.close()),
        false => reader.parse(InputSource::new().byte_stream(Chunks(chunks.iter().copied().collect()))),
    };
    let result = result.map_err(|error| error.into_handler_error().err().map(|error| format!("{error:?}")));
    let log = reader.into_content_handler();
    assert_eq!(log.count("start_document"), 1);
    assert!(log.count("end_document") == 1 || result == Err(None), "{log:?}");
    (log, result)
}

fn read_expat(case: &Case<'_>, setup: Setup, log: Log, chunks: &[&[u8]]) -> Reading {
    let mut parser = expat::Parser::with_error_type(log).options(case.options());
    if setup.is_on(0) {
        parser = parser.namespace_separator(" ").namespace_prefixes(setup.is_on(1));
    }
    let when = [ParameterEntities::Never, ParameterEntities::UnlessStandalone, ParameterEntities::Always];
    parser.set_param_entity_parsing(when[usize::from(setup.is_on(2)) + usize::from(setup.is_on(3))]).unwrap();
    parser.use_foreign_dtd(setup.is_on(4) && setup.is_on(8)).unwrap();
    parser.set_ordered_attributes(setup.is_on(5));
    parser.set_buffer_text(setup.is_on(6));
    parser.set_specified_attributes(setup.is_on(7));
    parser.set_buffer_size(setup.buffer_size).unwrap();
    parser.set_split_tokens(setup.pauses && setup.is_on(9));
    set_handlers(&mut parser, setup.handlers);
    let result = chunks.iter().chain([&&[][..]]).enumerate().try_for_each(|(number, chunk)| {
        let is_final = number == chunks.len();
        let mut status =
            if setup.pauses || is_final { parser.parse(chunk, is_final) } else { parser.feed(chunk) }?;
        while status == Status::Suspended {
            status = parser.resume()?;
        }
        assert_eq!(status == Status::Finished, number == chunks.len());
        Ok(())
    });
    let result = result.map_err(|error: expat::Error<Failure>| {
        assert_eq!(parser.error_code(), Some(error.code()));
        assert!(parser.parse("<a/>", true).is_err());
        let shown = |error: expat::Error<_>| format!("{:?} at line {}", error.code(), error.line());
        error.into_handler_error().err().map(shown)
    });
    (parser.into_state(), result)
}

fn set_handlers(parser: &mut expat::Parser<'_, Log, Failure>, handlers: u32) {
    let mut bits = (0..).map(|bit| handlers >> bit & 1 == 1);
    let mut is_set = || bits.next() == Some(true);
    macro_rules! set {
        ($($set:ident $name:literal($($argument:ident),*) $shown:expr => $answer:expr;)*) => {$(
            if is_set() {
                parser.$set(|log, $($argument,)* handle| log.expat($name, $shown, handle).map(|()| $answer));
            }
        )*};
        ($($set:ident($($argument:ident),*))*) => {$(
            if is_set() {
                parser.$set(|log, $($argument,)* handle| {
                    log.expat(stringify!($set), format!("{:?}", ($($argument,)*)), handle)
                });
            }
        )*};
    }
    set! {
        set_default_handler_expand "default"(text) text.to_owned() => ();
        set_default_handler "default"(text) text.to_owned() => ();
        set_character_data_handler "characters"(text) text.to_owned() => ();
        set_start_element_handler "start_element"(name, attributes) format!("{name} {attributes:?}") => ();
        set_end_element_handler "end_element"(name) name.to_owned() => ();
        set_not_standalone_handler "not_standalone"() String::new() => true;
    }
    set! {
        set_xml_decl_handler(decl) set_start_doctype_decl_handler(doctype) set_end_doctype_decl_handler()
        set_element_decl_handler(name, model) set_attlist_decl_handler(decl) set_entity_decl_handler(decl)
        set_unparsed_entity_decl_handler(decl) set_notation_decl_handler(decl) set_comment_handler(text)
        set_processing_instruction_handler(target, data) set_skipped_entity_handler(name, is_parameter)
        set_start_namespace_decl_handler(prefix, uri) set_end_namespace_decl_handler(prefix)
        set_start_cdata_section_handler() set_end_cdata_section_handler()
    }
    if is_set() {
        parser.set_external_entity_ref_handler(|log, entity, handle| {
            log.expat("external_entity", format!("{:?}", (entity.context(), entity.system_id())), handle)?;
            let content = log.entity(entity.system_id());
            Ok(content.is_none_or(|content| entity.create_parser(None).parse(content, true).is_ok()))
        });
    }
}

/// The calls do not depend on chunks, elements balance, a failure or a stop ends the calls just
/// there, and a suspension loses none. The Default handler alone is given the whole input.
pub fn adapter(data: &[u8]) {
    let (case, mut settings) = Case::parse(data);
    let u: &mut Unstructured<'_> = &mut settings;
    let face: Face = pick(u, &[read_expat as Face, read_sax]);
    let (unset, switches): (u32, u16) = u.arbitrary().unwrap_or_default();
    let handlers = if one_in(u, 2) { !unset } else { !(unset & unset >> 9) };
    let setup = Setup { handlers, switches, buffer_size: pick(u, &[8192, 1, 5, 40]), pauses: false };
    let log = |handlers, plan| Log { plan, entities: case.entities.0.clone(), handlers, calls: Vec::new() };
    let read = |plan, chunks: &[&[u8]]| face(&case, setup, log(handlers, plan), chunks);

    let (whole, ending) = read(None, &[case.document]);
    if let Err(message) = &ending {
        assert_printable(message.as_ref().expect("no handler has failed"));
    }
    let chunks: Vec<&[u8]> = case.document.chunks(case.chunks[0]).collect();
    let (chunked, chunked_ending) = read(None, &chunks);
    assert_same(&format!("in chunks, with {setup:?}"), &whole.joined(), &chunked.joined());
    assert_eq!(ending, chunked_ending);
    let paused = Setup { pauses: true, ..setup };
    let (in_pieces, paused_ending) = face(&case, paused, log(handlers, None), &chunks);
    // Pieces of a run each meet the limit on tokens, and each has its own repairs before it.
    if case.limits == Default::default() && !case.lenient {
        assert_eq!(ending, paused_ending);
        if !setup.is_on(9) {
            assert_same(&format!("with {paused:?}"), &whole.joined(), &in_pieces.joined());
        }
    }
    if ending.is_ok() && whole.count("fatal_error") == 0 {
        assert_eq!((whole.text(), &ending), (in_pieces.text(), &paused_ending), "with {paused:?}");
    }
    if ending.is_ok() && case.recover.is_none() && whole.count("fatal_error") == 0 && handlers >> 3 & 3 == 3 {
        assert_eq!(whole.count("start_element"), whole.count("end_element"));
    }

    let (number, act) =
        (below(u, whole.calls.len()), pick(u, &[Act::Fail, Act::Stop, Act::Suspend, Act::SwitchBuffer]));
    let (acted, acted_ending) = read(Some((number, act)), &[case.document]);
    match act {
        _ if whole.calls.is_empty() => {}
        Act::Fail => {
            assert_same("up to a failure", &whole.calls[..=number], &acted.calls);
            assert!(
                acted_ending == Err(None) || (ending.is_err() && acted_ending == ending),
                "{acted_ending:?}"
            );
        }
        Act::Stop => {
            let after = &acted.calls[number + 1..];
            assert_same("up to a stop", &whole.calls[..=number], &acted.calls[..=number]);
            assert!(
                after.iter().all(|call| call.0 == "end_document"),
                "{after:?} after a stop at {:?}",
                whole.calls[number]
            );
        }
        Act::Suspend | Act::SwitchBuffer => {
            assert_same(&format!("{act:?}, with {setup:?}"), &whole.joined(), &acted.joined());
            assert_eq!(ending, acted_ending);
        }
    }

    let plain = Case { document: case.document, limits: case.limits.clone(), ..Case::default() };
    if let Some(text) = super::plain_utf8(&plain, &trace::parser(&plain)) {
        let (copy, ending) = read_expat(
            &plain,
            Setup { handlers: 2, switches: switches & 1 << 9, ..paused },
            log(2, None),
            &chunks,
        );
        let copied: String = copy.calls.iter().map(|call| &*call.1).collect();
        assert!(
            if ending.is_ok() { copied == text } else { text.starts_with(&copied) },
            "{copied:?} for {text:?}"
        );
    }
}
