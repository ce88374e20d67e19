//! The checks that the fuzz targets and the seeded property tests share. Each takes any bytes, and
//! panics on a finding.

mod adapter;
pub mod case;
pub mod describe;
mod dtd;
pub mod generate;
mod models;
mod spell;
pub mod trace;
mod written;

use arbitrary::Unstructured;
use saxifrage::{ErrorKind, Expansion, Limit, ParameterEntities};

pub use adapter::adapter;
use case::{Case, Controls};
use trace::{Entry, assert_same};
pub use written::written;

/// How many bytes the fast path classifies at once. A limit on names under that turns the path off.
const WINDOW: usize = 4096;

/// Any bytes under any settings give well-behaved answers that agree with the source.
pub fn raw(data: &[u8]) {
    let (case, _) = Case::parse(data);
    trace::parser(&case);
    trace::feeder(&case, &case.chunks, b"");

    let plain = Case { calls: Vec::new(), controls: Vec::new(), recover: None, pieces: None, ..case.clone() };
    let whole = trace::parser(&plain);
    assert_nested(&whole);
    if whole.iter().any(|entry| entry.error.is_some()) {
        return;
    }
    if case.pieces.is_some() && !case.validate {
        let pieces = trace::parser(&Case { pieces: case.pieces, ..plain.clone() });
        assert_same("text in pieces", &joined(&whole), &joined(&pieces));
    }
    if let Some(text) = plain_utf8(&plain, &whole) {
        assert_located(text, &whole);
        let (expansion, parameter_entities) = (Expansion::Skip, ParameterEntities::Never);
        let controls = vec![Controls { trivia: true, requests: false, expansion, parameter_entities }];
        let verbatim = Case { controls, entities: Default::default(), ..plain };
        let trace = trace::feeder(&verbatim, &case.chunks, b"");
        if !case.lenient && trace.iter().all(|entry| entry.error.is_none()) {
            let source: String =
                trace.iter().flat_map(|entry| &entry.place).map(|place| &*place.raw).collect();
            assert_eq!(source, text, "the raw source of all events");
        }
    }
}

/// Events, errors, positions and raw source are the same in every front end, wherever chunks are
/// cut, on the fast and the general path, and after a reset.
pub fn chunked(data: &[u8]) {
    let (case, mut u) = Case::parse(data);
    let earlier = &case.document[..case.document.len() * 2 / 3];
    let whole = trace::parser(&case);
    assert_same("a reader", &whole, &trace::reader(&case));
    let fed = trace::feeder(&case, &case.chunks, earlier);
    if case.controls.is_empty() {
        assert_same("a feeder", &whole, &fed);
    } else {
        assert_same("a feeder with controls", &trace::feeder(&case, &[usize::MAX], b""), &fed);
    }
    assert_same("a reused parser", &whole, &trace::reused_parser(&case, earlier));

    // Filler after the first start tag puts the edge of a window inside even a short document.
    let tag = case.document.windows(2).position(|pair| pair[0] == b'<' && pair[1].is_ascii_alphabetic());
    let end = tag.and_then(|tag| Some(tag + 1 + case.document[tag..].iter().position(|&byte| byte == b'>')?));
    let (head, tail) = case.document.split_at(end.unwrap_or(0));
    let filler = if case::one_in(&mut u, 2) { WINDOW - 64 - case::below(&mut u, 512) } else { 0 };
    paths(&Case { document: &[head, &vec![b' '; filler], tail].concat(), ..case.clone() });
}

/// The fast path, whole and in chunks, says all that the general path says. Gives that.
pub fn paths(case: &Case<'_>) -> Vec<Entry> {
    let longest = case.limits.get(Limit::NameLength).min(WINDOW as u64 - 1);
    let limits = case.limits.clone().with(Limit::NameLength, longest);
    let general = trace::parser(&Case { limits, ..case.clone() });
    if general.iter().all(|entry| entry.error != Some(ErrorKind::Limit(Limit::NameLength))) {
        assert_same("the fast path", &general, &trace::parser(case));
        assert_same("the fast path in chunks", &general, &trace::reader(case));
    }
    general
}

/// `lenient` ends, balances its tags, does not depend on chunks, and repairs exactly when the
/// strict parser refuses.
pub fn lenient(data: &[u8]) {
    let (case, _) = Case::parse(data);
    let case = Case { lenient: true, recover: None, calls: Vec::new(), controls: Vec::new(), ..case };
    let repaired = trace::parser(&case);
    assert_same("in chunks", &repaired, &trace::feeder(&case, &case.chunks, b""));
    assert_nested(&repaired);
    if let Some(last) = repaired.last().filter(|entry| entry.error.is_some()) {
        let beyond_repair = matches!(
            last.error,
            Some(
                ErrorKind::Limit(_)
                    | ErrorKind::UnknownEncoding
                    | ErrorKind::UnreadableEntity
                    | ErrorKind::NoRoot
            )
        );
        assert!(beyond_repair, "not repaired: {}", last.line);
        return;
    }
    let strict = trace::parser(&Case { lenient: false, ..case.clone() });
    let repairs = || repaired.iter().filter(|entry| entry.word() == "repair");
    // Four repairs are made on well-formed input too.
    let known = |entry: &Entry| {
        ["HtmlEntity", "UnreadEntity", "Windows1252Byte", "EncodingMismatch"]
            .iter()
            .any(|kind| entry.content().starts_with(kind))
    };
    let is_ambiguous =
        may_seem_to_lose_a_byte(case.document, &strict) || spells_markup_in_utf8(case.document);
    match strict.last().and_then(|entry| entry.error) {
        Some(ErrorKind::Limit(_)) => {}
        Some(_) => assert!(repairs().count() > 0, "no repair for {:?}", strict.last()),
        None if is_ambiguous && repairs().count() > 0 => {
            let reported = repaired.iter().take_while(|entry| entry.word() != "repair").count();
            assert_same("before the first repair", &strict[..reported], &repaired[..reported]);
        }
        None if repairs().any(known) => {
            let mut repairs = in_the_declared_encoding(&repaired).filter(|entry| entry.word() == "repair");
            assert!(repairs.all(known), "{repaired:#?}");
        }
        None => assert_same("lenient on well-formed input", &strict, &repaired),
    }
}

/// What comes before the first token that is read in another encoding than its label's. From there on the
/// characters differ from those that the strict parser judged, and may need repairs of their own.
fn in_the_declared_encoding(trace: &[Entry]) -> impl Iterator<Item = &Entry> {
    let is_repair = |entry: &Entry| entry.word() == "repair";
    let is_mismatch =
        move |entry: &Entry| is_repair(entry) && entry.content().starts_with("EncodingMismatch");
    let groups = trace.chunk_by(move |one, next| is_repair(one) && is_repair(next));
    groups.take_while(move |group| !group.iter().any(is_mismatch)).flatten()
}

/// Whether UTF-16 or UTF-32 has the byte of `<` in another character, in the place where a lost byte leaves it.
/// That is a reading which `docs/bytes.md` states.
fn may_seem_to_lose_a_byte(document: &[u8], strict: &[Entry]) -> bool {
    let has_high_bracket = |c: char| u32::from(c).to_le_bytes()[1] == b'<';
    document.contains(&0) && strict.iter().any(|entry| entry.line.chars().any(has_high_bracket))
}

/// Whether the bytes of UTF-16 or UTF-32 spell a declaration, a tag or a long start of one in UTF-8.
/// That reading is stated there too.
fn spells_markup_in_utf8(document: &[u8]) -> bool {
    let runs = document.split(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace());
    let mut starts = runs.flat_map(|run| (0..run.len()).filter(|&at| run[at] == b'<').map(|at| &run[at..]));
    document.contains(&0)
        && starts.any(|rest| rest.starts_with(b"<?xml") || rest.contains(&b'>') || rest.len() >= 64)
}

/// A well-formed document gives the events that it was generated from, `lenient` changes nothing
/// in it, and validation agrees with a naive matcher of content models.
pub fn generated(data: &[u8]) {
    let u = &mut Unstructured::new(data);
    if case::one_in(u, 8) {
        return models::check(u);
    }
    let (chunks, no_namespaces, fragments) = (case::chunks(u), case::one_in(u, 4), case::one_in(u, 4));
    let sample = generate::sample(u, !no_namespaces);
    let (document, entities) = (&sample.bytes[..], sample.entities);
    let case = Case { document, entities, chunks, no_namespaces, fragments, ..Case::default() };
    let strict = trace::parser(&case);
    let lines: Vec<String> = strict.iter().map(|entry| entry.line.clone()).collect();
    assert_same(&format!("{:?}", sample.text), &sample.events, &lines);
    assert_same("lenient", &strict, &trace::reader(&Case { lenient: true, ..case.clone() }));

    let validated = trace::feeder(&Case { validate: true, ..case.clone() }, &case.chunks, b"");
    let validated =
        validated.iter().filter(|entry| entry.word() != "violation").map(|entry| match entry.word() {
            "space" => format!("text {}", entry.content()),
            _ => entry.line.clone(),
        });
    assert_same("under validation", &lines, &validated.collect::<Vec<_>>());
}

/// Each end matches its start, depths are right, and without an error nothing stays open.
fn assert_nested(trace: &[Entry]) {
    let mut open = Vec::new();
    for entry in trace {
        let Some(place) = &entry.place else { return };
        match entry.word() {
            "start" => open.push(entry.content()),
            "end" => {
                let after = open.pop().and_then(|start| start.strip_prefix(entry.content()));
                assert!(
                    after.is_some_and(|rest| rest.is_empty() || rest.starts_with(' ')),
                    "{entry:?} is stray"
                );
            }
            "text" | "cdata" | "space" => assert!(!open.is_empty(), "{entry:?} is outside the root"),
            _ => continue,
        }
        assert_eq!(place.depth, open.len(), "{entry:?}");
    }
    assert!(open.is_empty(), "{open:?} stay open");
}

/// The lines of a trace without its repairs, and with adjacent text and adjacent CDATA joined.
fn joined(trace: &[Entry]) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for entry in trace.iter().filter(|entry| entry.word() != "repair") {
        match (lines.last_mut(), entry.word()) {
            (Some(last), word @ ("text" | "cdata")) if last.starts_with(word) => {
                last.push_str(entry.content())
            }
            _ => lines.push(entry.line.clone()),
        }
    }
    lines
}

/// The document, if decoding cannot have changed it.
fn plain_utf8<'a>(case: &Case<'a>, trace: &[Entry]) -> Option<&'a str> {
    let text = std::str::from_utf8(case.document).ok()?;
    let labelled =
        case.encoding.is_some() || (text.contains("encoding") && (!text.is_ascii() || text.contains('\x1B')));
    (!labelled && !trace.is_empty() && !text.contains('\0') && !text.starts_with('\u{FEFF}')).then_some(text)
}

/// Byte ranges hold the raw source, and lines and columns equal a naive count.
fn assert_located(text: &str, trace: &[Entry]) {
    for place in trace.iter().flat_map(|entry| &entry.place).take(64) {
        let (start, end) = (place.bytes.start as usize, place.bytes.end as usize);
        assert!(place.entities[0].is_some() || text[start..end] == place.raw, "{place:?}");
        let before = text[..start].replace("\r\n", "\n").replace('\r', "\n");
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        let found = (place.position.line() as usize, place.position.column() as usize);
        assert_eq!(found, (before.matches('\n').count() + 1, column), "{place:?}");
    }
}
