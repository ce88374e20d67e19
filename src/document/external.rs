//! Asking for an external entity, and decoding what is supplied.

use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;

use super::outbox::{Item, Role};
use super::shared::{Flow, Shared, View, repair_of};
use super::sources::Setting;
use super::{lend, references, xml_decl};
use crate::dtd::{Entity, Source};
use crate::error::ErrorKind;
use crate::input::{Decoder, Tracker, starts_with_xml_decl};
use crate::limits::Limit;
use crate::quote::{Escaped, Quoted};
use crate::resolver::EntitySource;
use crate::token::fault::{Fault, Faulty};

/// An external entity that is to be read next.
pub(super) struct Wanted {
    entity: Arc<Entity>,
    reference: Range<u64>,
    setting: Setting,
    pub supplied: Option<EntitySource>,
}

/// Makes reading the entity the next step. `setting` is marked unless it is in markup.
pub(super) fn want(
    shared: &mut Shared,
    entity: Arc<Entity>,
    reference: Range<usize>,
    setting: Setting,
) -> Faulty<()> {
    shared.check(Limit::EntityDepth, shared.sources.level() + 1, reference.start)?;
    shared.charge(entity.description_len() as u64, reference.start)?;
    if shared.controls.requests {
        let item =
            Item::Reference { role: Role::Request, entity: entity.clone(), in_markup: setting.in_markup };
        shared.emit(item, reference.start..reference.start);
    }
    let reference = shared.sources.fix(reference.start)..shared.sources.fix(reference.end);
    let setting = Setting { marked: !setting.in_markup, ..setting };
    shared.wanted = Some(Box::new(Wanted { entity, reference, setting, supplied: None }));
    Ok(())
}

/// Enters the entity if the caller or the resolver has it, and else skips it.
pub(super) fn fetch(shared: &mut Shared, view: View<'_>, wanted: Wanted) -> Faulty<Flow> {
    let Wanted { entity, reference, setting, mut supplied } = wanted;
    let reference = shared.sources.unfix(reference.start)..shared.sources.unfix(reference.end);
    let unreadable = |cause: io::Error| {
        let (name, id) = (Quoted(entity.label()), Quoted(entity.id.system.as_deref().unwrap_or_default()));
        let message = format!("cannot read the entity {name} from {id}: {}", Escaped(&cause.to_string()));
        let mut fault = Fault::new(ErrorKind::UnreadableEntity, reference.start, message);
        fault.io = Some(cause);
        fault
    };
    if let (None, Some(resolver)) = (&supplied, &shared.options.resolver) {
        supplied = resolver
            .resolve(&lend::entity_ref(&entity, setting.in_markup, |text| text))
            .map_err(unreadable)?;
    }
    let Some(EntitySource { reader, system_id, encoding }) = supplied else {
        references::skip(shared, view, entity, reference, setting.in_markup);
        return Ok(Flow::Go);
    };
    let forced = encoding.map(|label| xml_decl::known_label(&label, reference.start)).transpose()?;
    let (mut bytes, allowance) = (Vec::new(), shared.allowance());
    reader.take(allowance.saturating_add(1)).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > allowance {
        return Err(Fault::limit(&shared.options.limits, Limit::Amplification, reference.start));
    }

    let (mut text, mut tracker) = (String::new(), Tracker::new());
    Decoder::for_entity(forced, shared.options.lenient).decode(&bytes, true, &mut text, &mut tracker);
    let location = system_id.as_deref().or(entity.id.system.as_deref()).unwrap_or_default().into();
    let mut source = Source::new(entity, text, Some(location));
    if shared.options.lenient {
        tracker.flaws.iter().for_each(|flaw| shared.repair(repair_of(flaw.kind), reference.start));
    } else {
        source.flaw = tracker.flaws.front().map(|&flaw| (flaw, tracker.detected.encoding));
    }
    let source = Arc::new(source);
    references::enter(shared, source.clone(), reference, setting)?;
    if starts_with_xml_decl(source.text.as_bytes()) {
        let view = View { text: &source.text, ended: true, ..view };
        xml_decl::read_text_decl(shared, view, tracker.detected, setting.marked)?;
    }
    Ok(Flow::Go)
}
