//! The document type declaration, and which entity references it makes well-formed.

use std::collections::HashMap;
use std::io;

use super::refusal::refuse;
use super::text::{VALUE, check_chars, push_all, push_escaped};
use crate::chars::{is_name, is_pubid_char, local_start};
use crate::event::{
    AttributeDecl, AttributeDefault, AttributeType, Doctype, ElementDecl, EntityDecl, EntityKind, EntityRef,
    NotationDecl,
};
use crate::quote::Quoted;

/// What has been written of one document's DTD.
#[derive(Debug, Default)]
pub(super) struct WrittenDtd {
    pub is_standalone: bool,
    has_subset: bool,
    /// Whether it refers to declarations that were not written.
    has_external_part: bool,
    /// For each entity, whether it is external and parsed.
    entities: HashMap<(EntityKind, String), bool>,
}

impl WrittenDtd {
    /// `doctypedecl ::= '<!DOCTYPE' S Name (S ExternalID)? S? ('[' intSubset ']' S?)? '>'`
    pub(super) fn start(
        &mut self,
        out: &mut Vec<u8>,
        doctype: &Doctype<'_>,
        namespaces: bool,
    ) -> io::Result<()> {
        // A lenient parser passes on the head of a broken declaration.
        let (name, public, system) = (doctype.name(), doctype.public_id(), doctype.system_id());
        if !is_name(name)
            || (namespaces && local_start(name).is_none())
            || public.is_some_and(|public| system.is_none() || !public.chars().all(is_pubid_char))
        {
            refuse!("the document type declaration of {} is malformed; leave its events out", Quoted(name));
        }
        check_chars(system.unwrap_or_default())?;
        push_all(out, &["<!DOCTYPE ", name]);
        push_external_id(out, public, system);
        self.has_external_part = system.is_some();
        Ok(())
    }

    pub(super) fn end(&self, out: &mut Vec<u8>) {
        push_all(out, &[if self.has_subset { "\n]>" } else { ">" }]);
    }

    /// Begins a line of the internal subset.
    pub(super) fn line(&mut self, out: &mut Vec<u8>, parts: &[&str]) {
        push_all(out, &[if std::mem::replace(&mut self.has_subset, true) { "\n" } else { " [\n" }]);
        push_all(out, parts);
    }

    pub(super) fn element(&mut self, out: &mut Vec<u8>, decl: &ElementDecl<'_>) {
        self.line(out, &["<!ELEMENT ", decl.name(), " ", &decl.model().to_string(), ">"]);
    }

    /// `AttDef ::= S Name S AttType S DefaultDecl`
    pub(super) fn attribute(&mut self, out: &mut Vec<u8>, decl: &AttributeDecl<'_>) -> io::Result<()> {
        let mut default = Vec::new();
        match decl.default() {
            AttributeDefault::Required => default.extend(b" #REQUIRED"),
            AttributeDefault::Implied => default.extend(b" #IMPLIED"),
            AttributeDefault::Fixed(_) => default.extend(b" #FIXED"),
            AttributeDefault::Value(_) => {}
        }
        if let Some(value) = decl.default().value() {
            default.extend(b" \"");
            push_escaped::<VALUE>(&mut default, value)?;
            default.push(b'"');
        }
        self.line(out, &["<!ATTLIST ", decl.element(), " ", decl.name()]);
        if let Some(keyword) = decl.declared_type().keyword() {
            push_all(out, &[" ", keyword]);
        }
        if matches!(decl.declared_type(), AttributeType::Notation | AttributeType::Enumeration) {
            push_all(out, &[" (", &decl.choices().join("|"), ")"]);
        }
        out.extend(default);
        out.push(b'>');
        Ok(())
    }

    /// `EntityDecl ::= '<!ENTITY' S ('%' S)? Name S (EntityValue | ExternalID NDataDecl?) S? '>'`
    pub(super) fn entity(&mut self, out: &mut Vec<u8>, decl: &EntityDecl<'_>) {
        let sign = if decl.kind() == EntityKind::Parameter { "% " } else { "" };
        self.line(out, &["<!ENTITY ", sign, decl.name()]);
        if let Some(value) = decl.value() {
            out.extend(b" \"");
            for byte in value.bytes() {
                match byte {
                    b'&' | b'%' | b'"' | b'\r' => push_all(out, &["&#", &byte.to_string(), ";"]),
                    _ => out.push(byte),
                }
            }
            out.push(b'"');
        }
        push_external_id(out, decl.public_id(), decl.system_id());
        if let Some(notation) = decl.notation() {
            push_all(out, &[" NDATA ", notation]);
        }
        out.push(b'>');
        let is_external = decl.value().is_none() && decl.notation().is_none();
        self.entities.entry((decl.kind(), decl.name().to_owned())).or_insert(is_external);
    }

    pub(super) fn notation(&mut self, out: &mut Vec<u8>, decl: &NotationDecl<'_>) {
        self.line(out, &["<!NOTATION ", decl.name()]);
        push_external_id(out, decl.public_id(), decl.system_id());
        out.push(b'>');
    }

    pub(super) fn parameter_reference(
        &mut self,
        out: &mut Vec<u8>,
        entity: &EntityRef<'_>,
    ) -> io::Result<()> {
        self.has_external_part |= !self.is_standalone;
        self.check_reference(entity)?;
        self.line(out, &["%", entity.name(), ";"]);
        Ok(())
    }

    /// WFC: Entity Declared. The text of an internal entity that was not read has not been checked.
    pub(super) fn check_reference(&self, entity: &EntityRef<'_>) -> io::Result<()> {
        let name = Quoted(entity.name());
        match self.entities.get(&(entity.kind(), entity.name().to_owned())) {
            _ if entity.is_in_markup() => {
                refuse!(
                    "the entity {name} was left out of a value, so its place is lost; let the parser read the DTD"
                )
            }
            Some(true) => Ok(()),
            None if self.has_external_part && !self.is_standalone => Ok(()),
            Some(false) => refuse!("the entity {name} was not read, so it may not be well-formed"),
            None => refuse!("the entity {name} was not read, and no DTD that was written could declare it"),
        }
    }
}

/// `ExternalID ::= 'SYSTEM' S SystemLiteral | 'PUBLIC' S PubidLiteral S SystemLiteral`
fn push_external_id(out: &mut Vec<u8>, public: Option<&str>, system: Option<&str>) {
    match (public, system) {
        (Some(public), _) => push_all(out, &[" PUBLIC \"", public, "\""]),
        (None, Some(_)) => push_all(out, &[" SYSTEM"]),
        (None, None) => {}
    }
    if let Some(system) = system {
        let quote = if system.contains('"') { "'" } else { "\"" };
        push_all(out, &[" ", quote, system, quote]);
    }
}
