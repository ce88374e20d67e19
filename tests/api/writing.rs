//! Owned events, inner XML, and the writer.

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::io;

use saxifrage::{
    Attribute, Bump, Error, Event, Feeder, Name, NamespaceDecl, OtherEvent, OwnedEvent, OwnedName,
    OwnedStartTag, Parser, Reader, Repair, StartTag, Writer, escape, unescape,
};

use crate::{Shared, Value};

fn owned<'a>(event: &'a OwnedEvent, tag: &'a OwnedStartTag, name: &'a OwnedName, arena: &'a Bump) {
    implements!([Value + 'static] OwnedName, OwnedStartTag);
    implements!([Clone + Debug + Eq + Shared + 'static] OwnedEvent, OtherEvent);
    implements!([Clone] Error);
    implements!([Display + PartialEq<Name<'a>> + PartialEq<&'a str>] OwnedName);
    implements!([PartialEq<OwnedName>] Name<'a>);
    let _: (Name<'a>, &'a str, OwnedName) = (name.as_name(), name.as_str(), name.as_name().into_owned());
    let _: (Name<'a>, [Option<&'a str>; 2]) = (tag.name(), [tag.attribute(""), tag.attribute_ns("", "")]);
    let _: (Vec<Attribute<'a>>, Vec<NamespaceDecl<'a>>) =
        (tag.attributes().collect(), tag.namespace_decls().collect());
    let _: (StartTag<'a>, OwnedStartTag) = (tag.as_tag(arena), tag.as_tag(arena).into_owned());
    let _: (Event<'a>, OwnedEvent) = (event.as_event(arena), event.as_event(arena).into_owned());
    let _: fn(OwnedStartTag) -> OwnedEvent = OwnedEvent::Start;
    let _: fn(OwnedName) -> OwnedEvent = OwnedEvent::End;
    let _: [fn(String) -> OwnedEvent; 4] =
        [OwnedEvent::Text, OwnedEvent::CData, OwnedEvent::IgnorableWhitespace, OwnedEvent::Comment];
    let _: fn(Repair) -> OwnedEvent = OwnedEvent::Repair;
    let _: fn(OtherEvent) -> OwnedEvent = OwnedEvent::Other;
}

fn inner_xml<'a>(parser: &mut Parser<'a>, reader: &mut Reader<&[u8]>, feeder: &mut Feeder) {
    let _: (Result<&'a str, Error>, bool) = (parser.read_inner_xml(), parser.context().has_failed());
    let _: (Result<&str, Error>, Result<Option<&str>, Error>) =
        (reader.read_inner_xml(), feeder.read_inner_xml());
}

fn writer<W: io::Write>(sink: W, event: Event<'_>) -> io::Result<W> {
    implements!([Debug + Shared] Writer<Vec<u8>>);
    let _: [fn(&str) -> Result<Cow<'_, str>, Error>; 2] = [escape, unescape];
    let mut writer: Writer<W> = Writer::new(sink).indent(2u8).fragments(true).namespaces(true);
    writer.declaration()?.write_event(event)?.start("")?.start_ns("", "")?;
    writer.attribute("", "")?.attribute_ns("", "", "")?.element("", "")?.text("")?.cdata("")?;
    let _: usize = writer.comment("")?.processing_instruction("", "")?.end()?.depth();
    writer.flush()?;
    writer.finish()
}
