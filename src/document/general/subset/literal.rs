//! Finishing the four kinds of quoted literal.

use std::ops::Range;

use crate::chars::{is_pubid_char, legal_char};
use crate::document::general::values;
use crate::document::state::{State, View};
use crate::dtd::Literal;
use crate::error::ErrorKind;
use crate::event::AttributeType;
use crate::quote::Quoted;
use crate::token::fault::{Fault, Faulty, check_chars};
use crate::token::reference::{self, Reference};

/// An entity's value, which is put together across parameter entities.
#[derive(Debug)]
pub(super) struct EntityValue {
    /// The literal with its quotes, and how many entities are open around it. See `Sources::to_offset`.
    pub range: Range<u64>,
    pub level: usize,
}

/// Appends the value of a literal other than an entity's, whose text lies at `inner`, to `out`.
pub(super) fn value(
    state: &mut State,
    view: View<'_>,
    kind: Option<Literal>,
    inner: Range<usize>,
    out: &mut String,
) -> Faulty<()> {
    let written = &view.text[inner.clone()];
    match kind {
        Some(Literal::PublicId) => {
            if let Some((at, c)) = written.char_indices().find(|&(_, c)| !is_pubid_char(c)) {
                let message = format!("{} in a public identifier", Quoted(&c.to_string()));
                return Err(Fault::new(ErrorKind::InvalidPublicId, inner.start + at, message));
            }
            out.extend(written.split_ascii_whitespace().flat_map(|word| [" ", word]).skip(1));
        }
        Some(Literal::Default(declared_type)) => {
            state.scratch.clear();
            if values::normalize(state, view, inner)?.is_none() {
                state.scratch.push(written.as_bytes());
            }
            if declared_type != AttributeType::CData {
                state.scratch.collapse_spaces(0);
            }
            out.push_str(state.scratch.as_str());
        }
        _ if state.sources.is_internal() => out.push_str(written),
        _ => {
            let lines = written.split("\r\n").flat_map(|part| part.split('\r'));
            out.extend(lines.flat_map(|line| ["\n", line]).skip(1));
        }
    }
    Ok(())
}

/// A parameter entity's name, and the range of its reference.
type Parameter<'t> = (&'t str, Range<usize>);

impl EntityValue {
    /// Whether the innermost text is that of a parameter entity in the literal.
    pub(super) fn is_included(&self, state: &State) -> bool {
        state.sources.level() > self.level
    }

    /// Where the literal is in the innermost text, which holds it.
    pub(super) fn indices(&self, state: &State) -> Range<usize> {
        state.sources.to_index(self.range.start)..state.sources.to_index(self.range.end)
    }

    /// Reads into `out` to the end of the innermost text or the literal, or to a parameter entity.
    ///
    /// `EntityValue ::= '"' ([^%&"] | PEReference | Reference)* '"' | "'" … "'"`
    pub(super) fn read<'t>(
        &self,
        state: &State,
        text: &'t str,
        out: &mut String,
    ) -> Faulty<Option<Parameter<'t>>> {
        let mut at = state.sources.pos();
        let end = if self.is_included(state) { text.len() } else { self.indices(state).end - 1 };
        loop {
            let stop =
                memchr::memchr3(b'&', b'%', b'\r', &text.as_bytes()[at..end]).map_or(end, |len| at + len);
            check_chars(text, at, stop)?;
            out.push_str(&text[at..stop]);
            at = match text.as_bytes()[stop..end] {
                [] => return Ok(None),
                [b'\r', ref rest @ ..] => {
                    let is_literal = state.sources.is_internal();
                    out.push(if is_literal { '\r' } else { '\n' });
                    stop + 1 + usize::from(!is_literal && rest.starts_with(b"\n"))
                }
                [sign, ..] => {
                    let (found, after) =
                        reference::parse(text, stop).map_err(|at| reference::malformed(text, stop, at))?;
                    match found {
                        Reference::Entity(name) if sign == b'%' => return Ok(Some((name, stop..after))),
                        // A general entity is expanded where this one is used.
                        Reference::Entity(_) => out.push_str(&text[stop..after]),
                        Reference::Char(code) => {
                            out.push(legal_char(code).ok_or_else(|| reference::illegal(code, stop))?);
                        }
                    }
                    after
                }
            };
        }
    }
}
