//! Events and what they hold.

use std::collections::HashSet;
use std::fmt::{Debug, Display};
use std::iter::FusedIterator;

use saxifrage::{
    Attribute, AttributeDecl, AttributeDefault, AttributeType, Attributes, Bump, ContentKind, ContentModel,
    Doctype, ElementDecl, EntityDecl, EntityKind, EntityPosition, EntityRef, Event, Name, NamespaceDecl,
    NotationDecl, Parser, Position, ProcessingInstruction, Quantifier, Repair, RepairKind, StartTag,
    Violation, XmlDecl,
};

use crate::{Shared, Value};

fn events<'a>() {
    let _: fn(StartTag<'a>) -> Event<'a> = Event::Start;
    let _: fn(Name<'a>) -> Event<'a> = Event::End;
    let _: fn(&'a str) -> Event<'a> = Event::Text;
    let _: fn(&'a str) -> Event<'a> = Event::CData;
    let _: fn(&'a str) -> Event<'a> = Event::IgnorableWhitespace;
    let _: fn(&'a str) -> Event<'a> = Event::Comment;
    let _: fn(ProcessingInstruction<'a>) -> Event<'a> = Event::ProcessingInstruction;
    let _: fn(XmlDecl<'a>) -> Event<'a> = Event::XmlDecl;
    let _: fn(&'a Doctype<'a>) -> Event<'a> = Event::DoctypeStart;
    let _: fn(&'a ElementDecl<'a>) -> Event<'a> = Event::ElementDecl;
    let _: fn(&'a AttributeDecl<'a>) -> Event<'a> = Event::AttributeDecl;
    let _: fn(&'a EntityDecl<'a>) -> Event<'a> = Event::EntityDecl;
    let _: fn(&'a NotationDecl<'a>) -> Event<'a> = Event::NotationDecl;
    let _: fn(&'a EntityRef<'a>) -> Event<'a> = Event::EntityStart;
    let _: fn(&'a EntityRef<'a>) -> Event<'a> = Event::EntityEnd;
    let _: fn(&'a EntityRef<'a>) -> Event<'a> = Event::SkippedEntity;
    let _: fn(&'a EntityRef<'a>) -> Event<'a> = Event::EntityRequest;
    let _: fn(&'a str) -> Event<'a> = Event::Trivia;
    let _: fn(Repair) -> Event<'a> = Event::Repair;
    let _: fn(&'a Violation<'a>) -> Event<'a> = Event::Violation;
    variants! { Event:
        DoctypeEnd
    }
}

fn kinds() {
    variants! { EntityKind:
        General Parameter ExternalSubset
    }
    variants! { RepairKind:
        Junk JunkWithElements HtmlEntity BareAmpersand StrayLessThan CDataEndInText HyphensInComment
        IllegalChar SurrogatePair Windows1252Byte InvalidBytes EncodingMismatch UnquotedAttribute
        DuplicateAttribute MalformedTag UnboundPrefix InvalidNamespaceDecl InvalidDeclaration
        UnclosedElement StrayEndTag UnbalancedEntity UnclosedToken
    }
}

/// The enums that XML closes can be matched without a wildcard.
fn closed_enums(
    declared: AttributeType,
    default: AttributeDefault<'_>,
    kind: ContentKind,
    quantifier: Quantifier,
) {
    use AttributeType::*;
    let (CData | Id | IdRef | IdRefs | Entity | Entities | Nmtoken | Nmtokens | Notation | Enumeration) =
        declared;
    let _: &str = match default {
        AttributeDefault::Required | AttributeDefault::Implied => "",
        AttributeDefault::Value(value) | AttributeDefault::Fixed(value) => value,
    };
    let (ContentKind::Empty
    | ContentKind::Any
    | ContentKind::Mixed
    | ContentKind::Name
    | ContentKind::Choice
    | ContentKind::Sequence) = kind;
    let (Quantifier::One | Quantifier::Optional | Quantifier::ZeroOrMore | Quantifier::OneOrMore) =
        quantifier;
}

fn methods<'a>() {
    let _: fn(&Name<'a>) -> &'a str = Name::as_str;
    let _: fn(&Name<'a>) -> &'a str = Name::local;
    let _: fn(&Name<'a>) -> Option<&'a str> = Name::prefix;
    let _: fn(&Name<'a>) -> Option<&'a str> = Name::namespace;
    let _: fn(&Name<'a>, &str, &str) -> bool = Name::is;

    let _: fn(&StartTag<'a>) -> Name<'a> = StartTag::name;
    let _: fn(&StartTag<'a>) -> Attributes<'a> = StartTag::attributes;
    let _: fn(&StartTag<'a>, &str) -> Option<&'a str> = StartTag::attribute;
    let _: fn(&StartTag<'a>, &str, &str) -> Option<&'a str> = StartTag::attribute_ns;
    let _: fn(&StartTag<'a>) -> &'a [NamespaceDecl<'a>] = StartTag::namespace_decls;

    let _: fn(&Attribute<'a>) -> Name<'a> = Attribute::name;
    let _: fn(&Attribute<'a>) -> &'a str = Attribute::value;
    let _: fn(&Attribute<'a>) -> bool = Attribute::is_specified;
    let _: fn(&Attribute<'a>) -> Option<AttributeType> = Attribute::declared_type;

    let _: fn(&NamespaceDecl<'a>) -> &'a str = NamespaceDecl::attribute_name;
    let _: fn(&NamespaceDecl<'a>) -> Option<&'a str> = NamespaceDecl::prefix;
    let _: fn(&NamespaceDecl<'a>) -> &'a str = NamespaceDecl::uri;
    let _: fn(&NamespaceDecl<'a>) -> bool = NamespaceDecl::is_specified;
    let _: fn(&NamespaceDecl<'a>) -> usize = NamespaceDecl::index;

    let _: fn(&ProcessingInstruction<'a>) -> &'a str = ProcessingInstruction::target;
    let _: fn(&ProcessingInstruction<'a>) -> &'a str = ProcessingInstruction::data;

    let _: fn(&EntityRef<'a>) -> &'a str = EntityRef::name;
    let _: fn(&EntityRef<'a>) -> EntityKind = EntityRef::kind;
    let _: fn(&EntityRef<'a>) -> Option<&'a str> = EntityRef::system_id;
    let _: fn(&EntityRef<'a>) -> Option<&'a str> = EntityRef::public_id;
    let _: fn(&EntityRef<'a>) -> Option<&'a str> = EntityRef::base;
    let _: fn(&EntityRef<'a>) -> bool = EntityRef::is_in_markup;

    let _: fn(&XmlDecl<'a>) -> Option<&'a str> = XmlDecl::version;
    let _: fn(&XmlDecl<'a>) -> Option<&'a str> = XmlDecl::encoding;
    let _: fn(&XmlDecl<'a>) -> Option<bool> = XmlDecl::standalone;

    let _: fn(&Doctype<'a>) -> &'a str = Doctype::name;
    let _: fn(&Doctype<'a>) -> Option<&'a str> = Doctype::system_id;
    let _: fn(&Doctype<'a>) -> Option<&'a str> = Doctype::public_id;
    let _: fn(&Doctype<'a>) -> bool = Doctype::has_internal_subset;

    let _: fn(&ElementDecl<'a>) -> &'a str = ElementDecl::name;
    let _: fn(&ElementDecl<'a>) -> ContentModel<'a> = ElementDecl::model;

    let _: fn(&AttributeDecl<'a>) -> &'a str = AttributeDecl::element;
    let _: fn(&AttributeDecl<'a>) -> &'a str = AttributeDecl::name;
    let _: fn(&AttributeDecl<'a>) -> AttributeType = AttributeDecl::declared_type;
    let _: fn(&AttributeDecl<'a>) -> &'a [&'a str] = AttributeDecl::choices;
    let _: fn(&AttributeDecl<'a>) -> AttributeDefault<'a> = AttributeDecl::default;
    let _: fn(&AttributeDecl<'a>) -> bool = AttributeDecl::is_duplicate;

    let _: fn(&EntityDecl<'a>) -> &'a str = EntityDecl::name;
    let _: fn(&EntityDecl<'a>) -> EntityKind = EntityDecl::kind;
    let _: fn(&EntityDecl<'a>) -> Option<&'a str> = EntityDecl::value;
    let _: fn(&EntityDecl<'a>) -> Option<&'a str> = EntityDecl::system_id;
    let _: fn(&EntityDecl<'a>) -> Option<&'a str> = EntityDecl::public_id;
    let _: fn(&EntityDecl<'a>) -> Option<&'a str> = EntityDecl::notation;
    let _: fn(&EntityDecl<'a>) -> Option<&'a str> = EntityDecl::base;

    let _: fn(&NotationDecl<'a>) -> &'a str = NotationDecl::name;
    let _: fn(&NotationDecl<'a>) -> Option<&'a str> = NotationDecl::system_id;
    let _: fn(&NotationDecl<'a>) -> Option<&'a str> = NotationDecl::public_id;
    let _: fn(&NotationDecl<'a>) -> Option<&'a str> = NotationDecl::base;

    let _: fn(AttributeType) -> Option<&'static str> = AttributeType::keyword;

    let _: fn(AttributeDefault<'a>) -> Option<&'a str> = AttributeDefault::value;

    let _: fn(&Repair) -> RepairKind = Repair::kind;
    let _: fn(&Repair) -> Position = Repair::position;
    let _: fn(&Repair) -> u64 = Repair::skipped_bytes;

    let _: fn(&Violation<'a>) -> &'static str = Violation::constraint;
    let _: fn(&Violation<'a>) -> &'a str = Violation::message;
    let _: fn(&Violation<'a>) -> Position = Violation::position;
    let _: fn(&Violation<'a>) -> Option<EntityPosition<'a>> = Violation::entity;

    let _: fn(&ContentModel<'a>) -> ContentKind = ContentModel::kind;
    let _: fn(&ContentModel<'a>) -> Quantifier = ContentModel::quantifier;
    let _: fn(&ContentModel<'a>) -> Option<&'a str> = ContentModel::name;
}

fn children<'a>(model: ContentModel<'a>) -> impl Iterator<Item = ContentModel<'a>> + Clone + Shared {
    model.children()
}

fn traits<'a>() {
    implements!([Value + Copy] Event<'a>, StartTag<'a>, Attribute<'a>, NamespaceDecl<'a>, XmlDecl<'a>);
    implements!([Value + Copy] ProcessingInstruction<'a>, EntityRef<'a>, EntityKind, Doctype<'a>);
    implements!([Value + Copy] ElementDecl<'a>, AttributeDecl<'a>, EntityDecl<'a>, NotationDecl<'a>);
    implements!([Value + Copy] AttributeType, AttributeDefault<'a>, ContentKind, Quantifier);
    implements!([Value + Copy + Display] Name<'a>, ContentModel<'a>, Repair, RepairKind, Violation<'a>);
    implements!([AsRef<str> + PartialEq<str> + PartialEq<&'a str>] Name<'a>);
    implements!([PartialEq<Name<'a>>] str, &str);
    implements!([ExactSizeIterator<Item = Attribute<'a>> + FusedIterator] Attributes<'a>);
    implements!([Clone + Debug + Default + Shared] Attributes<'a>);
}

fn is_covariant<'a>(event: Event<'static>, attributes: Attributes<'static>) -> (Event<'a>, Attributes<'a>) {
    (event, attributes)
}

#[test]
fn content_models_have_expats_numbers() {
    use {ContentKind::*, Quantifier::*};
    assert_eq!([Empty, Any, Mixed, Name, Choice, Sequence].map(|kind| kind as u8), [1, 2, 3, 4, 5, 6]);
    assert_eq!([One, Optional, ZeroOrMore, OneOrMore].map(|quantifier| quantifier as u8), [0, 1, 2, 3]);
}

#[test]
fn equal_tags_hash_alike_however_they_are_written() {
    let arena = Bump::new();
    let parser = Parser::new("<r><a k='1'/><a  k=\"&#49;\"/><a k='2'/></r>", &arena);
    let starts: HashSet<_> =
        parser.map(Result::unwrap).filter(|event| matches!(event, Event::Start(_))).collect();
    assert_eq!(starts.len(), 3);
}
