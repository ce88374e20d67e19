//! Driving each front end through a case, and writing down all that it says.

use std::io::{self, Read};
use std::ops::Range;

use saxifrage::{Bump, Context, Error, ErrorKind, Event, Feeder, IdleParser, Position, Reader, Resolver};

use super::case::{Call, Case};
use super::describe;

/// No case of a few kilobytes says this much under its limits, so more is a loop.
const MOST_ENTRIES: usize = 1 << 20;

/// The answer to one call.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    /// A word for the kind of answer, a space, and its content.
    pub line: String,
    pub error: Option<ErrorKind>,
    /// Events have one.
    pub place: Option<Place>,
}

/// What the `Context` says of an event.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub position: Position,
    pub bytes: Range<u64>,
    pub raw: String,
    pub depth: usize,
    pub entities: [Option<String>; 2],
    pub partial: bool,
    pub notices: [u64; 2],
}

impl Entry {
    pub fn word(&self) -> &str {
        self.line.split(' ').next().unwrap_or_default()
    }

    pub fn content(&self) -> &str {
        self.line.split_once(' ').map_or("", |(_, content)| content)
    }
}

fn place(context: Context<'_>) -> Place {
    let place = Place {
        position: context.position(),
        bytes: context.byte_range(),
        raw: context.raw().to_owned(),
        depth: context.depth(),
        entities: [context.entity(), context.external_entity()].map(describe::entity),
        partial: context.is_partial(),
        notices: [context.repairs(), context.violations()],
    };
    assert!(
        place.bytes.start == place.position.offset() && place.bytes.start <= place.bytes.end,
        "{place:?}"
    );
    assert!(place.entities[0].is_some() || context.remaining().starts_with(&place.raw), "{place:?}");
    place
}

enum Answer {
    Event(String),
    Collected(String),
    End,
}

fn of_event(event: Option<Event<'_>>) -> Answer {
    event.map_or(Answer::End, |event| Answer::Event(describe::event(event)))
}

/// Makes a call on a front end that needs no feeding.
macro_rules! call {
    ($front:ident, $call:ident, $next:expr) => {
        match $call {
            Call::NextEvent => $next.map(of_event),
            Call::NextElement(selector) => {
                $front.next_element(selector).map(|tag| of_event(tag.map(Event::Start)))
            }
            Call::SkipElement => $front.skip_element().map(|()| Answer::Collected(String::new())),
            Call::ReadText => $front.read_text().map(|text| Answer::Collected(text.to_owned())),
            Call::ReadRaw => $front.read_raw().map(|text| Answer::Collected(text.to_owned())),
        }
    };
}

/// Makes the case's calls through `front` until the document ends. The context is asked for after
/// every call, since it must be safe at any time.
fn drive(case: &Case<'_>, mut front: impl FnMut(&Call) -> (Result<Answer, Error>, Place)) -> Vec<Entry> {
    let (mut trace, mut failed) = (Vec::new(), false);
    for call in case.calls.iter().chain([&Call::NextEvent]).cycle() {
        assert!(trace.len() < MOST_ENTRIES, "no end after {:#?}", trace.last());
        let (answer, place) = front(call);
        assert!(place.bytes.end <= case.document.len() as u64, "{place:?} lies past the input");
        trace.push(match answer {
            Ok(Answer::End) => break,
            Ok(Answer::Collected(text)) if text.is_empty() => continue,
            Ok(Answer::Collected(line) | Answer::Event(line)) if failed => {
                panic!("{line:?} after {trace:#?}")
            }
            Ok(Answer::Collected(text)) => {
                Entry { line: format!("collected {text}"), error: None, place: None }
            }
            Ok(Answer::Event(line)) => Entry { line, error: None, place: Some(place) },
            Err(error) => {
                assert!(!failed, "{error} after {trace:#?}");
                let skipped = error.skipped().unwrap_or_default();
                let end = error.position().offset().max(skipped.end);
                assert!(
                    skipped.start <= skipped.end && end <= case.document.len() as u64,
                    "{error} {skipped:?}"
                );
                failed = error.skipped().is_none();
                Entry { line: describe::error(&error), error: Some(error.kind()), place: None }
            }
        });
    }
    assert!(matches!(front(&Call::NextEvent).0, Ok(Answer::End)), "more after the end");
    trace
}

pub fn parser(case: &Case<'_>) -> Vec<Entry> {
    reused_parser(case, b"")
}

/// With a parser that was first left halfway through `earlier`.
pub fn reused_parser(case: &Case<'_>, earlier: &[u8]) -> Vec<Entry> {
    let arena = Bump::new();
    let mut used = IdleParser::with_options(case.options()).parse(earlier, &arena);
    used.by_ref().take(earlier.len() / 8).for_each(drop);
    let mut parser = used.reset().parse(case.document, &arena);
    drive(case, |call| (call!(parser, call, parser.next().transpose()), place(parser.context())))
}

/// Gives bytes in chunks of these sizes, and now and then asks for a retry.
struct Stutter<'a> {
    rest: &'a [u8],
    chunks: &'a [usize],
    reads: usize,
}

impl Read for Stutter<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reads += 1;
        match self.reads % 7 {
            3 => Err(io::ErrorKind::Interrupted.into()),
            5 => Err(io::ErrorKind::WouldBlock.into()),
            _ => (&mut self.rest).take(self.chunks[self.reads % self.chunks.len()] as u64).read(buffer),
        }
    }
}

pub fn reader(case: &Case<'_>) -> Vec<Entry> {
    let source = Stutter { rest: case.document, chunks: &case.chunks, reads: 0 };
    let mut reader = Reader::with_options(source, case.options());
    drive(case, |call| {
        loop {
            match call!(reader, call, reader.next_event()) {
                Err(error) if error.is_would_block() => drop(place(reader.context())),
                answer => return (answer, place(reader.context())),
            }
        }
    })
}

/// With the case's controls, and a feeder that was first left in the middle of `earlier`.
pub fn feeder(case: &Case<'_>, chunks: &[usize], earlier: &[u8]) -> Vec<Entry> {
    let mut feeder = Feeder::with_options(case.options());
    feeder.feed(earlier);
    while let Ok(Some(_)) = feeder.next_event() {}
    feeder.reset();
    let (mut sizes, mut controls) = (chunks.iter().cycle(), case.controls.iter().cycle());
    let mut unfed = Some(case.document);
    drive(case, |call| {
        controls.next().copied().unwrap_or_default().apply(&mut feeder);
        loop {
            let answer = call_feeder(case, &mut feeder, call);
            let place = place(feeder.context());
            match answer.transpose() {
                Some(answer) => return (answer, place),
                None if !feeder.is_done() => {}
                None if matches!(call, Call::NextEvent | Call::NextElement(_)) => {
                    return (Ok(Answer::End), place);
                }
                None => return (Ok(Answer::Collected(String::new())), place),
            }
            match unfed.take().expect("a finished feeder wants more input") {
                [] => feeder.finish(),
                rest => {
                    let (chunk, rest) = rest.split_at(rest.len().min(*sizes.next().expect("a size")));
                    feeder.feed(chunk);
                    unfed = Some(rest);
                }
            }
        }
    })
}

fn call_feeder(case: &Case<'_>, feeder: &mut Feeder, call: &Call) -> Result<Option<Answer>, Error> {
    let collected = |text: &str| Answer::Collected(text.to_owned());
    Ok(match call {
        Call::NextEvent => {
            let Some(event) = feeder.next_event()? else { return Ok(None) };
            let answer = of_event(Some(event));
            // Some requests go unanswered, and so to the resolver.
            if let Event::EntityRequest(entity) = event
                && entity.name().len() % 2 == 1
                && let Ok(Some(source)) = case.entities.resolve(entity)
            {
                feeder.supply_entity(source);
            }
            Some(answer)
        }
        Call::NextElement(selector) => {
            feeder.next_element(selector)?.map(|tag| of_event(Some(Event::Start(tag))))
        }
        Call::SkipElement => feeder.skip_element()?.map(|()| collected("")),
        Call::ReadText => feeder.read_text()?.map(collected),
        Call::ReadRaw => feeder.read_raw()?.map(collected),
    })
}

/// Asserts that two lists are equal, and shows where they part.
#[track_caller]
pub fn assert_same<T: PartialEq + std::fmt::Debug>(what: &str, expected: &[T], found: &[T]) {
    if let Some(at) = (0..expected.len().max(found.len())).find(|&at| expected.get(at) != found.get(at)) {
        let (before, expected, found) = (expected[..at].last(), expected.get(at), found.get(at));
        panic!("{what}, at answer {at}\n   after {before:?}\nexpected {expected:?}\n   found {found:?}");
    }
}
