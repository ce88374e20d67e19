//! Text and CDATA sections on their way to the CharacterData handler: cut, joined, or as they come.

use std::ops::Range;

use super::{Dispatcher, Flow, call, flushes_next};
use crate::Context;
use crate::sax::expat::settings::Spot;
use crate::sax::place::Place;
use crate::sax::split::Pieces;

const CDATA_START: &str = "<![CDATA[";
const CDATA_END: &str = "]]>";

/// Takes text whose source is `span` of the event's.
#[inline(never)]
pub(super) fn take<S, E>(
    dispatcher: &mut Dispatcher<'_, S, E>,
    text: &str,
    span: Range<usize>,
    context: Context<'_>,
) -> Flow<E> {
    let Dispatcher { handlers, settings, seen, .. } = &*dispatcher;
    let needs_no_cut = match handlers.character_data {
        Some(_) => settings.buffer.takes(text),
        None => !dispatcher.has_default(),
    };
    if !settings.split_tokens || needs_no_cut {
        return piece(dispatcher, text, span, context);
    }
    for (text, span) in Pieces::new(text, span, seen.in_cdata, context) {
        dispatcher.settings.spot = Spot::Within(span.start);
        piece(dispatcher, text, span, context)?;
    }
    Ok(())
}

#[inline(always)]
fn piece<S, E>(
    dispatcher: &mut Dispatcher<'_, S, E>,
    text: &str,
    span: Range<usize>,
    context: Context<'_>,
) -> Flow<E> {
    // The flush runs a handler, which may change what the buffer takes and which handlers are set.
    if !dispatcher.settings.buffer.takes(text) {
        dispatcher.flush(context)?;
    }
    let Dispatcher { handlers, settings, .. } = dispatcher;
    if handlers.character_data.is_none() {
        return dispatcher.default(span, context);
    }
    let is_alone = !settings.split_tokens && settings.buffer.is_empty() && flushes_next(handlers, context);
    if is_alone || !settings.buffer.takes(text) {
        handled!(dispatcher, context, character_data(text));
        return Ok(());
    }
    if settings.buffer.is_empty() {
        let start = || Place::within(context, Some(span.start));
        dispatcher.buffered_at = (!settings.split_tokens).then(start);
    }
    settings.buffer.text.push_str(text);
    Ok(())
}

pub(super) fn deliver_buffer<S, E>(dispatcher: &mut Dispatcher<'_, S, E>, context: Context<'_>) -> Flow<E> {
    let Dispatcher { state, handlers, settings, buffered_at, .. } = dispatcher;
    let (mut text, spot) = (std::mem::take(&mut settings.buffer.text), settings.spot);
    (settings.spot, settings.buffer_used) = (buffered_at.map_or(spot, Spot::Earlier), text.len());
    let flow = match &mut handlers.character_data {
        Some(handler) => call(settings, context, |at| handler(state, &text, at)),
        None => Ok(()),
    };
    text.clear();
    (settings.buffer.text, settings.buffer_used, settings.spot) = (text, 0, spot);
    dispatcher.switch_handlers();
    flow
}

#[inline(never)]
pub(super) fn cdata<S, E>(
    dispatcher: &mut Dispatcher<'_, S, E>,
    text: &str,
    context: Context<'_>,
) -> Flow<E> {
    let (raw, closes) = (context.raw(), !context.is_partial());
    let opens = !std::mem::replace(&mut dispatcher.seen.in_cdata, true);
    let content = raw.strip_prefix(CDATA_START).filter(|_| opens).unwrap_or(raw);
    let start = raw.len() - content.len();
    let end = start + content.strip_suffix(CDATA_END).filter(|_| closes).unwrap_or(content).len();
    if opens && !handled!(dispatcher, context, start_cdata()) {
        dispatcher.default(0..start, context)?;
    }
    let Dispatcher { handlers, settings, .. } = dispatcher;
    settings.spot = Spot::Within(start);
    let is_alone =
        closes && handlers.end_cdata.is_some() && settings.buffer.is_empty() && !settings.split_tokens;
    if text.is_empty() {
        // Any source here is text of which `lenient` has left nothing.
        if dispatcher.handlers.character_data.is_none() {
            dispatcher.default(start..end, context)?;
        }
    } else if !(is_alone && handled!(dispatcher, context, character_data(text))) {
        take(dispatcher, text, start..end, context)?;
    }
    (dispatcher.settings.spot, dispatcher.seen.in_cdata) = (Spot::Within(end), !closes);
    if closes && !handled!(dispatcher, context, end_cdata()) {
        dispatcher.default(end..raw.len(), context)?;
    }
    Ok(())
}
