//! The Expat face.

use std::fmt::{Debug, Display};
use std::fs::File;
use std::io;
use std::ops::Index;

use saxifrage::sax::expat::{
    AttlistDecl, AttributeList, Attributes, Callback, ChildParser, Error, ErrorCode, ExternalEntity, Handle,
    Parser, Status,
};
use saxifrage::sax::{self, OwnedAttributes, Pairs, SettingError};
use saxifrage::{
    ContentModel, Context, Doctype, EntityDecl, NotationDecl, Options, ParameterEntities, XmlDecl,
};

use crate::{Failure, Value};

fn methods<'a, S, E>() {
    let _: fn(&Handle<'a>) -> &'a str = Handle::input_context;
    let _: fn(&Handle<'a>) -> Context<'a> = Handle::context;
    let _: fn(&mut Handle<'a>) = Handle::stop;
    let _: fn(&mut Handle<'a>) = Handle::suspend;

    let _: fn(&Attributes<'a>) -> usize = Attributes::len;
    let _: fn(&Attributes<'a>) -> bool = Attributes::is_empty;
    let _: fn(&Attributes<'a>) -> Pairs<'a> = Attributes::iter;
    let _: fn(&Attributes<'a>, &str) -> bool = Attributes::contains;
    let _: fn(&Attributes<'a>, &str) -> Option<&'a str> = Attributes::get;
    let _: fn(&Attributes<'a>) -> OwnedAttributes = Attributes::copy;

    let _: fn(&AttributeList<'a>, usize) -> Option<(&'a str, &'a str)> = AttributeList::get;

    let _: fn(&AttlistDecl<'a>) -> &'a str = AttlistDecl::element;
    let _: fn(&AttlistDecl<'a>) -> &'a str = AttlistDecl::name;
    let _: fn(&AttlistDecl<'a>) -> &'a str = AttlistDecl::type_text;
    let _: fn(&AttlistDecl<'a>) -> Option<&'a str> = AttlistDecl::default;
    let _: fn(&AttlistDecl<'a>) -> bool = AttlistDecl::is_required;

    let _: fn(&ExternalEntity<'a>) -> Option<&'a str> = ExternalEntity::context;
    let _: fn(&ExternalEntity<'a>) -> Option<&'a str> = ExternalEntity::base;
    let _: fn(&ExternalEntity<'a>) -> Option<&'a str> = ExternalEntity::system_id;
    let _: fn(&ExternalEntity<'a>) -> Option<&'a str> = ExternalEntity::public_id;
    let _: for<'s> fn(&'s mut ExternalEntity<'a>, Option<&str>) -> &'s mut ChildParser =
        ExternalEntity::create_parser;

    let _: fn(&mut ChildParser, &'a [u8], bool) -> io::Result<()> = ChildParser::parse;
    let _: fn(&mut ChildParser, &'a File) -> io::Result<()> = ChildParser::parse_file;
    let _: fn(&mut ChildParser, &str) = ChildParser::set_base;
    let _: for<'s> fn(&'s ChildParser) -> Option<&'s str> = ChildParser::get_base;

    let _: fn(&Error<E>) -> ErrorCode = Error::code;
    let _: fn(&Error<E>) -> u64 = Error::line;
    let _: fn(&Error<E>) -> u64 = Error::offset;
    let _: fn(&Error<E>) -> u64 = Error::byte_index;
    let _: for<'s> fn(&'s Error<E>) -> Option<&'s sax::Error<E>> = Error::cause;
    let _: fn(Error<E>) -> Result<E, Error<E>> = Error::into_handler_error;

    let _: fn(u32) -> Option<ErrorCode> = ErrorCode::from_number;
    let _: fn(&str) -> Option<ErrorCode> = ErrorCode::from_message;
    let _: fn(ErrorCode) -> u32 = ErrorCode::number;
    let _: fn(ErrorCode) -> &'static str = ErrorCode::message;

    let _: fn(S) -> Parser<'a, S> = Parser::new;
    let _: fn(S) -> Parser<'a, S, E> = Parser::with_error_type;
    let _: fn(Parser<'a, S, E>, &str) -> Parser<'a, S, E> = Parser::encoding;
    let _: fn(Parser<'a, S, E>, &str) -> Parser<'a, S, E> = Parser::namespace_separator;
    let _: fn(Parser<'a, S, E>, bool) -> Parser<'a, S, E> = Parser::namespace_prefixes;
    let _: fn(Parser<'a, S, E>, Options) -> Parser<'a, S, E> = Parser::options;
    let _: fn(&mut Parser<'a, S, E>, ParameterEntities) -> Result<(), Error<E>> =
        Parser::set_param_entity_parsing;
    let _: fn(&mut Parser<'a, S, E>, bool) -> Result<(), Error<E>> = Parser::use_foreign_dtd;
    let _: fn(&mut Parser<'a, S, E>, &'a [u8], bool) -> Result<Status, Error<E>> = Parser::parse;
    let _: fn(&mut Parser<'a, S, E>, &'a File) -> Result<Status, Error<E>> = Parser::parse_file;
    let _: fn(&mut Parser<'a, S, E>) -> Result<Status, Error<E>> = Parser::resume;
    let _: fn(&mut Parser<'a, S, E>) -> Result<(), Error<E>> = Parser::suspend;
    let _: fn(&mut Parser<'a, S, E>) -> Result<(), Error<E>> = Parser::stop;
    let _: fn(&mut Parser<'a, S, E>) = Parser::reset;
    let _: for<'s> fn(&'s Parser<'a, S, E>) -> &'s S = Parser::state;
    let _: for<'s> fn(&'s mut Parser<'a, S, E>) -> &'s mut S = Parser::state_mut;
    let _: fn(Parser<'a, S, E>) -> S = Parser::into_state;
    let _: fn(&Parser<'a, S, E>) -> Option<ErrorCode> = Parser::error_code;
    let _: fn(&Parser<'a, S, E>) -> Option<u64> = Parser::error_line_number;
    let _: fn(&Parser<'a, S, E>) -> Option<u64> = Parser::error_column_number;
    let _: fn(&Parser<'a, S, E>) -> Option<u64> = Parser::error_byte_index;
    let _: fn(&Parser<'a, S, E>, Callback) -> bool = Parser::has_handler;
    let _: fn(&mut Parser<'a, S, E>, Callback) = Parser::unset_handler;
}

fn settings<'a, S, E>() {
    macro_rules! on {
        ($type:ty) => {
            let _: fn(&$type) -> bool = <$type>::buffer_text;
            let _: fn(&mut $type, bool) = <$type>::set_buffer_text;
            let _: fn(&$type) -> usize = <$type>::buffer_size;
            let _: fn(&mut $type, usize) -> Result<(), SettingError> = <$type>::set_buffer_size;
            let _: fn(&$type) -> usize = <$type>::buffer_used;
            let _: fn(&$type) -> bool = <$type>::ordered_attributes;
            let _: fn(&mut $type, bool) = <$type>::set_ordered_attributes;
            let _: fn(&$type) -> bool = <$type>::specified_attributes;
            let _: fn(&mut $type, bool) = <$type>::set_specified_attributes;
            let _: for<'s> fn(&'s $type) -> Option<&'s str> = <$type>::get_base;
            let _: fn(&mut $type, &str) = <$type>::set_base;
            let _: fn(&$type) -> u64 = <$type>::current_line_number;
            let _: fn(&$type) -> u64 = <$type>::current_column_number;
            let _: fn(&$type) -> u64 = <$type>::current_byte_index;
        };
    }
    on!(Parser<'a, S, E>);
    on!(Handle<'a>);
}

/// A handler may borrow, and be `FnMut` and not `Sync`.
fn handlers<'a, S: 'a, E: 'a>(parser: &mut Parser<'a, S, E>) {
    fn any<T>() -> T {
        unreachable!("only the type counts")
    }
    macro_rules! setters {
        ($($set:ident($($argument:ty),*) -> $result:ty;)*) => {$(
            parser.$set(any::<Box<dyn FnMut(&mut S, $($argument,)* &mut Handle) -> Result<$result, E> + Send + 'a>>());
        )*};
    }
    setters! {
        set_xml_decl_handler(XmlDecl) -> ();
        set_start_doctype_decl_handler(&Doctype) -> ();
        set_end_doctype_decl_handler() -> ();
        set_element_decl_handler(&str, ContentModel) -> ();
        set_attlist_decl_handler(AttlistDecl) -> ();
        set_start_element_handler(&str, &Attributes) -> ();
        set_end_element_handler(&str) -> ();
        set_processing_instruction_handler(&str, &str) -> ();
        set_character_data_handler(&str) -> ();
        set_unparsed_entity_decl_handler(&EntityDecl) -> ();
        set_entity_decl_handler(&EntityDecl) -> ();
        set_notation_decl_handler(&NotationDecl) -> ();
        set_start_namespace_decl_handler(Option<&str>, Option<&str>) -> ();
        set_end_namespace_decl_handler(Option<&str>) -> ();
        set_comment_handler(&str) -> ();
        set_start_cdata_section_handler() -> ();
        set_end_cdata_section_handler() -> ();
        set_default_handler(&str) -> ();
        set_default_handler_expand(&str) -> ();
        set_not_standalone_handler() -> bool;
        set_external_entity_ref_handler(&mut ExternalEntity) -> bool;
        set_skipped_entity_handler(&str, bool) -> ();
    }
}

fn iterators<'a>(attributes: Attributes<'a>, list: AttributeList<'a>) {
    fn yields<T>(_: impl Iterator<Item = T> + Clone) {}
    yields::<&'a str>(attributes.names());
    yields::<&'a str>(attributes.values());
    yields::<&'a str>(list.flat());
    let _: Option<ErrorCode> = ErrorCode::all().next();
}

fn kinds<'a>() {
    let _: fn(sax::Attributes<'a>) -> Attributes<'a> = Attributes::Map;
    let _: fn(AttributeList<'a>) -> Attributes<'a> = Attributes::List;
    variants! { Status:
        Parsing Suspended Finished
    }
    variants! { Callback:
        XmlDecl StartDoctypeDecl EndDoctypeDecl ElementDecl AttlistDecl StartElement EndElement
        ProcessingInstruction CharacterData UnparsedEntityDecl EntityDecl NotationDecl StartNamespaceDecl
        EndNamespaceDecl Comment StartCdataSection EndCdataSection Default DefaultExpand NotStandalone
        ExternalEntityRef SkippedEntity
    }
    variants! { ErrorCode:
        NoMemory Syntax NoElements InvalidToken UnclosedToken PartialChar TagMismatch DuplicateAttribute
        JunkAfterDocElement ParamEntityRef UndefinedEntity RecursiveEntityRef AsyncEntity BadCharRef
        BinaryEntityRef AttributeExternalEntityRef MisplacedXmlPi UnknownEncoding IncorrectEncoding
        UnclosedCdataSection ExternalEntityHandling NotStandalone UnexpectedState EntityDeclaredInPe
        FeatureRequiresXmlDtd CantChangeFeatureOnceParsing UnboundPrefix UndeclaringPrefix IncompletePe
        XmlDecl TextDecl Publicid Suspended NotSuspended Aborted Finished SuspendPe ReservedPrefixXml
        ReservedPrefixXmlns ReservedNamespaceUri InvalidArgument NoBuffer AmplificationLimitBreach
        NotStarted
    }
}

fn traits<'a>() {
    implements!([Failure + Into<io::Error>] Error, Error<io::Error>);
    implements!([Failure + Value + Copy + Ord + Display] ErrorCode);
    implements!([Value + Copy] Status, Callback, AttlistDecl<'a>);
    implements!([Clone + Debug] Attributes<'a>, AttributeList<'a>);
    implements!([Index<&'a str, Output = str>] Attributes<'a>);
    implements!([IntoIterator<IntoIter = Pairs<'a>>] &Attributes<'a>);
    implements!([Debug] Handle<'a>, ExternalEntity<'a>, ChildParser);
    implements!([Debug + Send] Parser<'a, ()>);
}

#[test]
fn attributes_answer_by_name_in_either_shape() {
    for ordered in [false, true] {
        let mut parser = Parser::new(String::new());
        parser.set_ordered_attributes(ordered);
        parser.set_start_element_handler(|seen, _, all, _| {
            seen.extend(all.names().chain(all.values()).chain([&all["b"]]));
            assert!(all.contains("a") && !all.contains("c"));
            Ok(())
        });
        parser.parse("<e a='1' b='2'/>", true).unwrap();
        assert_eq!(parser.state(), "ab122");
    }
}
