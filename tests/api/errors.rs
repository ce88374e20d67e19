//! Errors and positions.

use std::fmt::Display;
use std::io;
use std::ops::Range;

use saxifrage::{
    EntityPosition, Error, ErrorKind, Limit, ParseSelectorError, Position, Reader, Result, Selector,
    Violation,
};

use crate::{Failure, Value};

fn methods<'a>() {
    let _: fn(&Error) -> ErrorKind = Error::kind;
    let _: for<'s> fn(&'s Error) -> &'s str = Error::message;
    let _: for<'s> fn(&'s Error) -> Option<&'s str> = Error::hint;
    let _: fn(&Error) -> Position = Error::position;
    let _: for<'s> fn(&'s Error) -> Option<EntityPosition<'s>> = Error::entity;
    let _: for<'s> fn(&'s Error) -> Option<(&'s str, &'s str)> = Error::excerpt;
    let _: fn(&Error) -> Option<Range<u64>> = Error::skipped;
    let _: for<'s> fn(&'s Error) -> Option<&'s io::Error> = Error::io_error;
    let _: fn(&Error) -> bool = Error::is_would_block;

    let _: fn(Position) -> u64 = Position::line;
    let _: fn(Position) -> u64 = Position::column;
    let _: fn(Position) -> u64 = Position::offset;

    let _: fn(&EntityPosition<'a>) -> &'a str = EntityPosition::name;
    let _: fn(&EntityPosition<'a>) -> Option<&'a str> = EntityPosition::system_id;
    let _: fn(&EntityPosition<'a>) -> Option<&'a str> = EntityPosition::public_id;
    let _: fn(&EntityPosition<'a>) -> u64 = EntityPosition::line;
    let _: fn(&EntityPosition<'a>) -> u64 = EntityPosition::column;
}

fn kinds() {
    let _: fn(Limit) -> ErrorKind = ErrorKind::Limit;
    variants! { ErrorKind:
        Io UnknownEncoding EncodingMismatch InvalidBytes UnclosedChar NoRoot UnclosedElement UnclosedToken
        UnclosedCData IllegalChar InvalidToken Syntax TextOutsideRoot ContentAfterRoot MultipleRoots
        TagMismatch DuplicateAttribute InvalidCharRef MisplacedXmlDecl InvalidXmlDecl InvalidPublicId
        UndeclaredEntity RecursiveEntity UnbalancedEntity UnbalancedParameterEntity MisplacedParameterEntity
        UnparsedEntityRef ExternalEntityInAttribute NotStandalone UnreadableEntity UnboundPrefix
        EmptyNamespace ReservedPrefixXml ReservedPrefixXmlns ReservedNamespace UnclosedRecord Violation
    }
}

fn traits<'a>() {
    let _: fn(Result<u8>) -> std::result::Result<u8, Error> = |result| result;
    let _: fn(Result<u8, ()>) -> std::result::Result<u8, ()> = |result| result;
    implements!([Failure + Into<io::Error>] Error, ParseSelectorError);
    implements!([Clone + Eq] ParseSelectorError);
    implements!([From<&'a Violation<'a>>] Error);
    implements!([Value + Copy] ErrorKind);
    implements!([Value + Copy + Display] Position, EntityPosition<'a>);
    implements!([Ord] Position);
}

#[test]
fn an_io_error_keeps_the_parsers_error_inside() {
    let error = io::Error::from(Reader::new(&b"<a b>"[..]).next_event().unwrap_err());
    assert_eq!(error.kind(), io::ErrorKind::InvalidData);
    assert_eq!(error.downcast::<Error>().unwrap().kind(), ErrorKind::InvalidToken);
}

#[test]
fn a_bad_path_is_invalid_input() {
    assert_eq!(io::Error::from("a//b".parse::<Selector>().unwrap_err()).kind(), io::ErrorKind::InvalidInput);
}
