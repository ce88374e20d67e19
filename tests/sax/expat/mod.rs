//! The Expat face, and a parser that writes down the calls of the handlers that a test picks.

mod buffering;
mod children;
mod control;
mod default;
mod entities;
mod errors;
mod markup;
mod pieces;

use saxifrage::sax::expat::{self, Callback, Callback::*, Handle};

use crate::recorder::Refusal;

type Action = fn(&mut Handle);

#[derive(Debug, std::default::Default)]
pub struct Log {
    calls: Vec<String>,
    /// Line, column and byte index for each call.
    places: Vec<(u64, u64, u64)>,
    fail_at: Option<usize>,
    /// What to do in the call with this number.
    action: Option<(usize, Action)>,
}

impl Log {
    fn note(&mut self, call: impl ToString, at: &mut Handle) -> Result<(), Refusal> {
        let number = self.calls.len();
        self.calls.push(call.to_string());
        self.places.push((at.current_line_number(), at.current_column_number(), at.current_byte_index()));
        if let Some((_, act)) = self.action.filter(|action| action.0 == number) {
            act(at);
        }
        if self.fail_at == Some(number) { Err(Refusal(number)) } else { Ok(()) }
    }
}

type Parser = expat::Parser<'static, Log, Refusal>;

const TAGS_AND_TEXT: &[Callback] = &[StartElement, EndElement, CharacterData];

/// All but Default and DefaultExpand.
const SPECIFIC: &[Callback] = &[
    XmlDecl,
    StartDoctypeDecl,
    EndDoctypeDecl,
    ElementDecl,
    AttlistDecl,
    StartElement,
    EndElement,
    ProcessingInstruction,
    CharacterData,
    UnparsedEntityDecl,
    EntityDecl,
    NotationDecl,
    StartNamespaceDecl,
    EndNamespaceDecl,
    Comment,
    StartCdataSection,
    EndCdataSection,
    NotStandalone,
    ExternalEntityRef,
    SkippedEntity,
];

/// What the ExternalEntityRef handler knows. It leaves other entities out.
const ENTITIES: [(Option<&str>, &str); 4] = [
    (Some("e.xml"), "<?xml encoding='UTF-8'?>x\n <b/>"),
    (Some("bad.xml"), "\n\n<b></c>"),
    (Some("a.dtd"), "<!ENTITY own 'named'>"),
    (None, "<!ENTITY own 'foreign'>"),
];

fn parser(callbacks: &[Callback]) -> Parser {
    let mut parser = Parser::with_error_type(Log::default());
    callbacks.iter().for_each(|&callback| set(&mut parser, callback));
    parser
}

fn calls(mut parser: Parser, xml: impl saxifrage::Input) -> Vec<String> {
    parser.parse(xml, true).unwrap();
    parser.into_state().calls
}

fn set(parser: &mut Parser, callback: Callback) {
    match callback {
        XmlDecl => parser.set_xml_decl_handler(|log, decl, at| {
            log.note(format!("xml {:?} {:?} {:?}", decl.version(), decl.encoding(), decl.standalone()), at)
        }),
        StartDoctypeDecl => parser.set_start_doctype_decl_handler(|log, head, at| {
            log.note(
                format!("doctype {} {:?} {}", head.name(), head.system_id(), head.has_internal_subset()),
                at,
            )
        }),
        EndDoctypeDecl => parser.set_end_doctype_decl_handler(|log, at| log.note("end doctype", at)),
        ElementDecl => {
            parser.set_element_decl_handler(|log, name, model, at| {
                log.note(format!("element {name} {model}"), at)
            });
        }
        AttlistDecl => parser.set_attlist_decl_handler(|log, decl, at| {
            let (name, default, required) = (decl.name(), decl.default(), decl.is_required());
            log.note(
                format!("attlist {} {name} {} {default:?} {required}", decl.element(), decl.type_text()),
                at,
            )
        }),
        StartElement => {
            parser.set_start_element_handler(|log, name, attributes, at| match attributes.len() {
                0 => log.note(format!("<{name}>"), at),
                _ => log.note(format!("<{name} {attributes:?}>").replace('"', ""), at),
            })
        }
        EndElement => parser.set_end_element_handler(|log, name, at| log.note(format!("</{name}>"), at)),
        ProcessingInstruction => parser.set_processing_instruction_handler(|log, target, data, at| {
            log.note(format!("pi {target} {data}"), at)
        }),
        CharacterData => parser.set_character_data_handler(|log, text, at| log.note(text, at)),
        UnparsedEntityDecl => {
            parser.set_unparsed_entity_decl_handler(|log, decl, at| {
                log.note(format!("unparsed {}", decl.name()), at)
            });
        }
        EntityDecl => parser.set_entity_decl_handler(|log, decl, at| {
            log.note(format!("entity {} {:?} {:?}", decl.name(), decl.value(), decl.base()), at)
        }),
        NotationDecl => {
            parser
                .set_notation_decl_handler(|log, decl, at| log.note(format!("notation {}", decl.name()), at));
        }
        StartNamespaceDecl => parser.set_start_namespace_decl_handler(|log, prefix, uri, at| {
            log.note(format!("bind {prefix:?} {uri:?}"), at)
        }),
        EndNamespaceDecl => {
            parser
                .set_end_namespace_decl_handler(|log, prefix, at| log.note(format!("unbind {prefix:?}"), at));
        }
        Comment => parser.set_comment_handler(|log, text, at| log.note(format!("comment {text}"), at)),
        StartCdataSection => parser.set_start_cdata_section_handler(|log, at| log.note("cdata", at)),
        EndCdataSection => parser.set_end_cdata_section_handler(|log, at| log.note("end cdata", at)),
        Default => parser.set_default_handler(|log, raw, at| log.note(format!("~{raw}"), at)),
        DefaultExpand => parser.set_default_handler_expand(|log, raw, at| log.note(format!("~{raw}"), at)),
        NotStandalone => {
            parser.set_not_standalone_handler(|log, at| log.note("not standalone", at).map(|()| true))
        }
        ExternalEntityRef => parser.set_external_entity_ref_handler(|log, entity, at| {
            let system_id = entity.system_id();
            log.note(format!("external {:?} {:?} {system_id:?}", entity.context(), entity.base()), at)?;
            if let Some((_, content)) = ENTITIES.iter().find(|known| known.0 == system_id) {
                entity.create_parser(None).parse(content, true).unwrap();
            }
            Ok(true)
        }),
        SkippedEntity => parser.set_skipped_entity_handler(|log, name, is_parameter, at| {
            log.note(format!("skipped {name} {is_parameter}"), at)
        }),
        other => panic!("{other:?} has no recording handler"),
    }
    assert!(parser.has_handler(callback));
}
