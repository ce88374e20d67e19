//! The order and nesting of what is written, apart from where it goes.

use std::io;

use super::doctype::WrittenDtd;
use super::indent::Indenter;
use super::refusal::refuse;
use super::tag::OpenTag;
use super::text::{self, push_all};
use crate::chars::is_space;
use crate::event::{EntityKind, EntityRef, Event, StartTag};
use crate::quote::Quoted;

/// `document ::= XMLDecl? Misc* (doctypedecl Misc*)? element Misc*`
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Empty,
    Prolog,
    InDoctype,
    AfterDoctype,
    /// From the root's start tag on.
    Body,
}

#[derive(Debug)]
struct OpenElement {
    name_start: usize,
    outer_bindings: usize,
}

#[derive(Debug)]
pub(super) struct Document {
    /// The output that has not been passed on.
    pub out: Vec<u8>,
    pub fragments: bool,
    pub indenter: Option<Indenter>,
    pub tag: OpenTag,
    /// Whether `out` ends in a start tag that can take more attributes.
    pub in_tag: bool,
    stage: Stage,
    open: Vec<OpenElement>,
    open_names: String,
    dtd: WrittenDtd,
    open_entities: usize,
    /// While an external part of the DTD is read, the number of entities outside it. Its events are
    /// not written, as the reference to it is.
    external_part: Option<usize>,
}

impl Document {
    pub(super) fn new() -> Self {
        let (out, fragments, indenter, in_tag, open, open_names, dtd, open_entities, external_part) =
            Default::default();
        let (tag, stage) = (OpenTag::new(), Stage::Empty);
        Self {
            out,
            fragments,
            indenter,
            tag,
            in_tag,
            stage,
            open,
            open_names,
            dtd,
            open_entities,
            external_part,
        }
    }

    pub(super) fn depth(&self) -> usize {
        self.open.len()
    }

    #[inline]
    pub(super) fn close_tag(&mut self) -> io::Result<()> {
        if self.in_tag {
            self.tag.check(&self.out)?;
            self.out.push(b'>');
            self.in_tag = false;
            if let Some(indenter) = &mut self.indenter {
                indenter.enter(&self.out, self.tag.preserves_space(&self.out));
            }
        }
        Ok(())
    }

    /// Ends the line of something that stands outside the root.
    fn end_outer_line(&mut self) {
        self.out.push(b'\n');
        self.stage = self.stage.max(Stage::Prolog);
    }

    /// Under `fragments`, a prolog after a root begins another document.
    fn begin_prolog(&mut self) {
        if self.fragments && self.open.is_empty() && self.stage == Stage::Body {
            (self.stage, self.dtd) = (Stage::Empty, WrittenDtd::default());
        }
    }

    pub(super) fn declaration(&mut self, has_encoding: bool, standalone: Option<bool>) -> io::Result<()> {
        self.begin_prolog();
        if self.stage != Stage::Empty {
            refuse!("the XML declaration must come first");
        }
        let encoding = if has_encoding { " encoding=\"UTF-8\"" } else { "" };
        push_all(&mut self.out, &["<?xml version=\"1.0\"", encoding]);
        if let Some(standalone) = standalone {
            push_all(&mut self.out, &[" standalone=\"", if standalone { "yes" } else { "no" }, "\""]);
            self.dtd.is_standalone = standalone;
        }
        push_all(&mut self.out, &["?>"]);
        self.end_outer_line();
        Ok(())
    }

    pub(super) fn start(&mut self, uri: Option<&str>, name: &str) -> io::Result<()> {
        self.start_with(name, |tag, out| tag.start(out, uri, name))
    }

    /// All of it or nothing, so what could fail after the start tag is checked before it.
    pub(super) fn element(&mut self, name: &str, text: &str) -> io::Result<()> {
        text::check_chars(text)?;
        self.start_with(name, |tag, out| tag.start(out, None, name).and_then(|()| tag.check(out)))?;
        self.text(text)?;
        self.end(None)
    }

    fn copy_start(&mut self, start: &StartTag<'_>) -> io::Result<()> {
        self.start_with(start.name().as_str(), |tag, out| tag.copy(out, start))
    }

    #[inline]
    fn start_with(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut OpenTag, &mut Vec<u8>) -> io::Result<()>,
    ) -> io::Result<()> {
        self.close_tag()?;
        match self.stage {
            _ if !self.open.is_empty() => {}
            Stage::InDoctype => {
                refuse!("the element {} is inside the document type declaration", Quoted(name))
            }
            Stage::Body if !self.fragments => {
                refuse!(
                    "{} would be a second root; for a log without a root, turn on `fragments`",
                    Quoted(name)
                )
            }
            _ => {}
        }
        let (start, outer_bindings) = (self.out.len(), self.tag.scopes.len());
        self.in_tag_or_not_at_all(write)?;
        if let Some(indenter) = &mut self.indenter {
            indenter.child(&self.out[..start]);
        }
        self.open.push(OpenElement { name_start: self.open_names.len(), outer_bindings });
        self.open_names.push_str(name);
        (self.stage, self.in_tag) = (Stage::Body, true);
        Ok(())
    }

    #[inline]
    fn in_tag_or_not_at_all(
        &mut self,
        write: impl FnOnce(&mut OpenTag, &mut Vec<u8>) -> io::Result<()>,
    ) -> io::Result<()> {
        let mark = self.tag.mark(&self.out);
        write(&mut self.tag, &mut self.out).inspect_err(|_| self.tag.undo(&mut self.out, mark))
    }

    pub(super) fn attribute(&mut self, uri: Option<&str>, name: &str, value: &str) -> io::Result<()> {
        if !self.in_tag {
            refuse!("the attribute {} does not follow a start tag", Quoted(name));
        }
        self.in_tag_or_not_at_all(|tag, out| match uri {
            None => tag.attribute(out, name, value),
            Some(uri) => tag.attribute_ns(out, uri, name, value),
        })
    }

    /// WFC: Element Type Match
    pub(super) fn end(&mut self, expected: Option<&str>) -> io::Result<()> {
        let Some(&OpenElement { name_start, outer_bindings }) = self.open.last() else {
            refuse!("an end tag where no element is open");
        };
        let name = &self.open_names[name_start..];
        if let Some(expected) = expected.filter(|&expected| expected != name) {
            refuse!("the end tag {} does not match the open element {}", Quoted(expected), Quoted(name));
        }
        if self.in_tag {
            self.tag.check(&self.out)?;
            self.out.extend_from_slice(b"/>");
            self.in_tag = false;
        } else {
            if let Some(indenter) = &mut self.indenter {
                indenter.leave(&self.out);
            }
            self.out.extend_from_slice(b"</");
            self.out.extend_from_slice(name.as_bytes());
            self.out.push(b'>');
        }
        self.open.pop();
        self.open_names.truncate(name_start);
        self.tag.scopes.truncate(outer_bindings);
        if self.open.is_empty() && (self.fragments || self.indenter.is_some()) {
            self.end_outer_line();
        }
        Ok(())
    }

    pub(super) fn text(&mut self, text: &str) -> io::Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        if self.open.is_empty() && text.bytes().all(is_space) {
            self.out.extend_from_slice(text.as_bytes());
            self.stage = self.stage.max(Stage::Prolog);
            return Ok(());
        }
        self.content(text, |out| text::push_escaped::<{ text::TEXT }>(out, text))
    }

    pub(super) fn cdata(&mut self, text: &str) -> io::Result<()> {
        self.content(text, |out| text::push_cdata(out, text))
    }

    #[inline]
    fn content(&mut self, text: &str, write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> io::Result<()> {
        if self.open.is_empty() {
            refuse!("the text {} is outside the root", Quoted(text));
        }
        self.close_tag()?;
        let start = self.out.len();
        let written = write(&mut self.out).and_then(|()| match &mut self.indenter {
            Some(indenter) => indenter.text(&self.out[start..]),
            None => Ok(()),
        });
        written.inspect_err(|_| self.out.truncate(start))
    }

    pub(super) fn comment(&mut self, text: &str) -> io::Result<()> {
        text::check_comment(text)?;
        self.misc(&["<!--", text, "-->"])
    }

    pub(super) fn instruction(&mut self, target: &str, data: &str) -> io::Result<()> {
        text::check_instruction(target, data, self.tag.namespaces)?;
        self.misc(&["<?", target, if data.is_empty() { "" } else { " " }, data, "?>"])
    }

    fn misc(&mut self, parts: &[&str]) -> io::Result<()> {
        if self.stage == Stage::InDoctype {
            self.dtd.line(&mut self.out, parts);
            return Ok(());
        }
        self.close_tag()?;
        if let Some(indenter) = &mut self.indenter {
            indenter.child(&self.out);
        }
        push_all(&mut self.out, parts);
        if self.open.is_empty() {
            self.end_outer_line();
        }
        Ok(())
    }

    #[inline]
    pub(super) fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        match *event {
            Event::Start(ref tag) => self.copy_start(tag),
            Event::End(name) => self.end(Some(name.as_str())),
            Event::Text(text) | Event::IgnorableWhitespace(text) => self.text(text),
            Event::CData(text) => self.cdata(text),
            _ => self.rare_event(*event),
        }
    }

    fn rare_event(&mut self, event: Event<'_>) -> io::Result<()> {
        match event {
            Event::EntityStart(entity) => self.enter_entity(entity)?,
            Event::EntityEnd(_) => {
                self.open_entities = self.open_entities.saturating_sub(1);
                self.external_part.take_if(|outside| *outside == self.open_entities);
            }
            _ if self.external_part.is_some() => {}
            // A text declaration belongs to its entity, whose text is written in place.
            Event::XmlDecl(_) if self.open_entities > 0 || self.stage == Stage::InDoctype => {}
            Event::XmlDecl(decl) => self.declaration(decl.encoding().is_some(), decl.standalone())?,
            Event::Comment(text) => self.comment(text)?,
            Event::ProcessingInstruction(pi) => self.instruction(pi.target(), pi.data())?,
            Event::DoctypeStart(doctype) => {
                self.begin_prolog();
                if self.stage > Stage::Prolog {
                    refuse!("a document type declaration must come once, before the root");
                }
                self.dtd.start(&mut self.out, doctype, self.tag.namespaces)?;
                self.stage = Stage::InDoctype;
            }
            Event::DoctypeEnd => {
                self.in_doctype(|dtd, out| dtd.end(out))?;
                self.stage = Stage::AfterDoctype;
                self.end_outer_line();
            }
            Event::ElementDecl(decl) => self.in_doctype(|dtd, out| dtd.element(out, decl))?,
            Event::AttributeDecl(decl) => self.in_doctype(|dtd, out| dtd.attribute(out, decl))??,
            Event::EntityDecl(decl) => self.in_doctype(|dtd, out| dtd.entity(out, decl))?,
            Event::NotationDecl(decl) => self.in_doctype(|dtd, out| dtd.notation(out, decl))?,
            Event::SkippedEntity(entity) => self.reference(entity)?,
            _ => {}
        }
        Ok(())
    }

    fn in_doctype<T>(&mut self, write: impl FnOnce(&mut WrittenDtd, &mut Vec<u8>) -> T) -> io::Result<T> {
        if self.stage != Stage::InDoctype {
            refuse!("a part of a DTD is outside the document type declaration");
        }
        Ok(write(&mut self.dtd, &mut self.out))
    }

    fn enter_entity(&mut self, entity: &EntityRef<'_>) -> io::Result<()> {
        let is_external = entity.kind() == EntityKind::ExternalSubset
            || (entity.kind() == EntityKind::Parameter && entity.system_id().is_some());
        if is_external && self.external_part.is_none() {
            self.reference(entity)?;
            self.external_part = Some(self.open_entities);
        }
        self.open_entities += 1;
        Ok(())
    }

    fn reference(&mut self, entity: &EntityRef<'_>) -> io::Result<()> {
        match entity.kind() {
            EntityKind::ExternalSubset => Ok(()),
            EntityKind::Parameter => self.in_doctype(|dtd, out| dtd.parameter_reference(out, entity))?,
            EntityKind::General => {
                self.dtd.check_reference(entity)?;
                self.content(entity.name(), |out| {
                    push_all(out, &["&", entity.name(), ";"]);
                    Ok(())
                })
            }
        }
    }

    pub(super) fn check_complete(&self) -> io::Result<()> {
        match self.open.last() {
            Some(element) => {
                refuse!("the element {} is not ended", Quoted(&self.open_names[element.name_start..]))
            }
            None if self.stage == Stage::InDoctype => refuse!("the document type declaration is not ended"),
            None if self.stage != Stage::Body && !self.fragments => {
                refuse!("the document has no root element")
            }
            None => Ok(()),
        }
    }
}
