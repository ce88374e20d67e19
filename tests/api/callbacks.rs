//! Child parsers, handler switches, kept places and built attributes.

use saxifrage::sax::expat::{
    self, Callback, ExternalEntity, Handle, HandlerSwitch, Parent, Parser, Position, Status,
};
use saxifrage::sax::{self, ExpandedName, Location, Locator, OwnedAttributes, XmlReader};
use saxifrage::{EntityKind, Repair};

use crate::{Shared, Value};

fn expat_methods<S, E>(mut parser: Parser<'_, S, E>, at: &mut Handle<'_>, error: expat::Error<E>) {
    let parent: Parent = parser.as_parent();
    let _: Parent = at.as_parent();
    parser = parser.child_of(&parent, EntityKind::General).intern_names(true).keep_input(true);
    parser = parser.single_byte_encoding(|byte: u8| Some(char::from(byte)));
    let _: [bool; 3] = [parser.get_namespace_prefixes(), parser.split_tokens(), at.split_tokens()];
    let _: [(); 2] = [parser.set_split_tokens(true), at.set_split_tokens(true)];
    let _: Result<Status, expat::Error<E>> = parser.feed(b"");
    let _: [Position; 3] = [parser.current_position(), at.current_position(), error.position()];
    let _: [fn(Position) -> u64; 3] = [Position::line, Position::column, Position::byte_index];
    let _: Option<&[u8]> = at.input_bytes();
    let _ = |entity: &ExternalEntity<'_>| -> EntityKind { entity.kind() };
    parser.set_repair_handler(|_: &mut S, _: Repair, _: &mut Handle<'_>| Ok(()));
    let switch: HandlerSwitch<S, E> = parser.handler_switch();
    switch.clone().set_comment_handler(at, |_: &mut S, _: &str, _: &mut Handle<'_>| Ok(()));
    switch.unset_handler(at, Callback::Repair);
}

fn is_covariant<'a>(parser: Parser<'static, ()>) -> Parser<'a, ()> {
    parser
}

fn sax_methods(mut reader: XmlReader<'_, ()>, at: &Locator<'_>, error: sax::Error, name: ExpandedName<'_>) {
    let location: Location = reader.location();
    let _: (Location, Option<Location>) = (at.location(), error.location());
    let _: [u64; 2] = [location.line(), location.column()];
    let _: [Option<&str>; 4] =
        [location.public_id(), location.system_id(), error.public_id(), error.system_id()];
    let _: (bool, ()) = (reader.split_text(), reader.set_split_text(true));
    let [mut owned, _] = [OwnedAttributes::new(), OwnedAttributes::from_iter([("name", String::new())])];
    let _: [(); 2] = [owned.insert("name", "value"), owned.insert_ns(name, "qname", "value")];
}

fn traits() {
    implements!([Value] Position, Location);
    implements!([Copy] Position);
    implements!([std::fmt::Display] Location);
    implements!([Shared + std::fmt::Debug] Parent, HandlerSwitch<()>);
}
