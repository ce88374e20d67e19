//! Finishing the four kinds of quoted literal.

use std::ops::Range;

use super::Subset;
use crate::chars::is_pubid_char;
use crate::document::shared::{Flow, Shared, View};
use crate::document::{references, values};
use crate::dtd::Literal;
use crate::dtd::lexer::Token;
use crate::error::ErrorKind;
use crate::event::AttributeType;
use crate::quote::Quoted;
use crate::token::fault::{Fault, Faulty, check_chars};
use crate::token::reference::{self, Reference};

/// An entity's value, which is put together across parameter entities.
#[derive(Debug)]
pub(super) struct EntityValue {
    text: String,
    /// The literal with its quotes, and how many entities are open around it. Only one in an
    /// entity takes more than a step, so the buffer never slides under it.
    range: Range<usize>,
    level: usize,
}

impl Subset {
    /// Takes the literal at `range`, quotes included.
    pub(super) fn literal(
        &mut self,
        shared: &mut Shared,
        view: View<'_>,
        range: Range<usize>,
    ) -> Faulty<Flow> {
        let Some(pending) = &mut self.pending else { return Ok(Flow::Go) };
        let inner = range.start + 1..range.end - 1;
        let written = &view.text[inner.clone()];
        let value = match pending.declaration.literal() {
            Some(Literal::EntityValue) => {
                pending.value = Some(EntityValue {
                    text: String::new(),
                    range: range.clone(),
                    level: shared.sources.level(),
                });
                shared.sources.set_pos(inner.start);
                // `lenient` skips a bad literal from its opening quote.
                return self.entity_value(shared, view).inspect_err(|_| {
                    if shared.sources.level() == 0 {
                        shared.sources.set_pos(range.start);
                    }
                });
            }
            Some(Literal::PublicId) => {
                if let Some((at, c)) = written.char_indices().find(|&(_, c)| !is_pubid_char(c)) {
                    let message = format!("{} in a public identifier", Quoted(&c.to_string()));
                    return Err(Fault::new(ErrorKind::InvalidPublicId, inner.start + at, message));
                }
                written.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
            }
            Some(Literal::Default(declared_type)) => {
                shared.scratch.clear();
                if values::normalize(shared, view, inner)?.is_none() {
                    shared.scratch.push(written.as_bytes());
                }
                if declared_type != AttributeType::CData {
                    shared.scratch.collapse_spaces(0);
                }
                self.grow(shared, shared.scratch.len().saturating_sub(written.len()), range.start)?;
                shared.scratch.as_str().to_owned()
            }
            _ if shared.sources.is_internal() => written.to_owned(),
            _ => written.replace("\r\n", "\n").replace('\r', "\n"),
        };
        self.take(shared, view, Token::Literal(&value), range)
    }

    /// `EntityValue ::= '"' ([^%&"] | PEReference | Reference)* '"' | "'" … "'"`
    pub(super) fn entity_value(&mut self, shared: &mut Shared, view: View<'_>) -> Faulty<Flow> {
        let Some(value) = self.pending.as_mut().and_then(|pending| pending.value.as_mut()) else {
            return Ok(Flow::Go);
        };
        let (text, mut at, is_included) =
            (view.text, shared.sources.pos(), shared.sources.level() > value.level);
        let (end, before) = (if is_included { text.len() } else { value.range.end - 1 }, value.text.len());
        let parameter = loop {
            let stop =
                memchr::memchr3(b'&', b'%', b'\r', &text.as_bytes()[at..end]).map_or(end, |len| at + len);
            check_chars(text, at, stop)?;
            value.text.push_str(&text[at..stop]);
            at = match text.as_bytes()[stop..end] {
                [] => break None,
                [b'\r', ref rest @ ..] => {
                    let is_literal = shared.sources.is_internal();
                    value.text.push(if is_literal { '\r' } else { '\n' });
                    stop + 1 + usize::from(!is_literal && rest.starts_with(b"\n"))
                }
                [sign, ..] => {
                    let (found, after) =
                        reference::parse(text, stop).map_err(|at| reference::malformed(text, stop, at))?;
                    match found {
                        Reference::Entity(name) if sign == b'%' => break Some((name, stop..after)),
                        // A general entity is expanded where this one is used.
                        Reference::Entity(_) => value.text.push_str(&text[stop..after]),
                        Reference::Char(code) => {
                            value.text.push(
                                reference::legal_char(code).ok_or_else(|| reference::illegal(code, stop))?,
                            );
                        }
                    }
                    after
                }
            };
        };
        let included = if is_included { value.text.len() - before } else { 0 };
        self.grow(shared, included, shared.sources.pos())?;
        if let Some((name, range)) = parameter {
            return self.reference(shared, view, name, range, true);
        }
        match self.pending.as_mut().and_then(|pending| pending.value.take_if(|_| !is_included)) {
            Some(value) => self.take(shared, view, Token::Literal(&value.text), value.range),
            None => {
                references::leave(shared);
                Ok(Flow::Go)
            }
        }
    }
}
