//! Asking for an external entity, and decoding what is supplied.

use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;

use super::{references, xml_decl};
use crate::document::state::{Flow, Item, Request, Role, Site, State, View, repair_of};
use crate::dtd::Entity;
use crate::error::ErrorKind;
use crate::input::{Decoder, Tracker, starts_with_xml_decl};
use crate::limits::Limit;
use crate::quote::{Escaped, Quoted};
use crate::resolver::EntitySource;
use crate::token::fault::{Fault, Faulty};

/// Makes reading the entity the next step. `site` is marked unless it is in markup.
pub(super) fn request(
    state: &mut State,
    entity: Arc<Entity>,
    reference: Range<usize>,
    site: Site,
) -> Faulty<()> {
    state.check(Limit::EntityDepth, state.sources.level() + 1, reference.start)?;
    state.charge(entity.description_len() as u64, reference.start)?;
    if state.controls.requests {
        let item = Item::Reference { role: Role::Request, entity: entity.clone(), in_markup: site.in_markup };
        state.emit(item, reference.start..reference.start);
    }
    let reference = state.sources.to_offset(reference.start)..state.sources.to_offset(reference.end);
    let site = Site { marked: !site.in_markup, ..site };
    state.sources.request = Some(Request { entity, reference, site, supplied: None });
    Ok(())
}

/// Enters the entity if the caller or the resolver has it, and else skips it.
pub(super) fn fetch(state: &mut State, view: View<'_>, request: Request) -> Faulty<Flow> {
    let Request { entity, reference, site, mut supplied } = request;
    let reference = state.sources.to_index(reference.start)..state.sources.to_index(reference.end);
    let unreadable = |cause: io::Error| {
        let (name, id) = (Quoted(entity.label()), Quoted(entity.system_id().unwrap_or_default()));
        let message = format!("cannot read the entity {name} from {id}: {}", Escaped(&cause.to_string()));
        let mut fault = Fault::new(ErrorKind::UnreadableEntity, reference.start, message);
        fault.io = Some(cause);
        fault
    };
    if let (None, Some(resolver)) = (&supplied, &state.options.resolver) {
        supplied = resolver.resolve(&entity.reference(site.in_markup, |text| text)).map_err(unreadable)?;
    }
    let Some(EntitySource { reader, system_id, encoding }) = supplied else {
        references::skip(state, view, entity, reference, site.in_markup);
        return Ok(Flow::Go);
    };
    let forced = encoding.map(|label| xml_decl::known_label(&label, reference.start)).transpose()?;
    let (mut bytes, allowance) = (Vec::new(), state.allowance());
    reader.take(allowance.saturating_add(1)).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > allowance {
        return Err(Fault::limit(&state.options.limits, Limit::Amplification, reference.start));
    }

    let (mut text, mut tracker) = (String::new(), Tracker::new());
    Decoder::for_entity(forced, state.options.lenient).decode(&bytes, true, &mut text, &mut tracker);
    let location = system_id.as_deref().or(entity.system_id()).unwrap_or_default().into();
    let mut source = entity.read_from(location, text);
    if state.options.lenient {
        tracker.flaws.iter().for_each(|flaw| state.repair(repair_of(flaw.kind), reference.start));
    } else {
        source.flaw = tracker.flaws.front().map(|&flaw| (flaw, tracker.detected.encoding));
    }
    let source = Arc::new(source);
    references::enter(state, source.clone(), reference, site)?;
    if starts_with_xml_decl(source.text.as_bytes()) {
        let view = View { text: &source.text, ended: true, ..view };
        xml_decl::read_text_decl(state, view, tracker.detected, site.marked)?;
    }
    Ok(Flow::Go)
}
