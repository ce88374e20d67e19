//! Records from any bytes: the same from every source, and unchanged by the modes if nothing is wrong.
//! The fuzz target `records` shares this file.

use std::io::Cursor;

use saxifrage::json::Encoder;
use saxifrage::{Error, ErrorKind, FieldPath, Found, Options, RecordFeeder, Records, Selector};

/// A record, a repair between records, or an error.
#[derive(Clone, Debug, PartialEq)]
pub enum Seen {
    Record {
        json: String,
        bytes: std::ops::Range<u64>,
        before: String,
        parent: Option<String>,
        repairs: Vec<String>,
    },
    Repair(String),
    Error {
        kind: ErrorKind,
        offset: u64,
        skipped: Option<std::ops::Range<u64>>,
    },
}

pub fn parent_path() -> FieldPath {
    "../@name".parse().unwrap()
}

pub fn see(found: Result<Found<'_>, Error>) -> Seen {
    match found {
        Ok(Found::Record(record)) => {
            let mut json = Vec::new();
            Encoder::new().encode(record.element(), &mut json);
            Seen::Record {
                json: String::from_utf8(json).unwrap(),
                bytes: record.byte_range(),
                before: record.before().to_owned(),
                parent: record.get(&parent_path()).map(String::from),
                repairs: record
                    .repairs()
                    .iter()
                    .map(|repair| format!("{}@{}", repair.kind().name(), repair.position().offset()))
                    .collect(),
            }
        }
        Ok(Found::Repair(repair)) => {
            Seen::Repair(format!("{}@{}", repair.kind().name(), repair.position().offset()))
        }
        Ok(other) => Seen::Repair(format!("{other:?}")),
        Err(error) => {
            Seen::Error { kind: error.kind(), offset: error.position().offset(), skipped: error.skipped() }
        }
    }
}

pub fn drain<R: std::io::Read>(mut records: Records<R>) -> Vec<Seen> {
    records.set_fields([&parent_path()]);
    std::iter::from_fn(|| records.next_found().transpose().map(see)).collect()
}

pub fn fed(bytes: &[u8], selector: &Selector, options: &Options, size: usize) -> Vec<Seen> {
    let (mut feeder, mut seen) = (RecordFeeder::with_options(selector.clone(), options.clone()), Vec::new());
    feeder.set_fields([&parent_path()]);
    for chunk in bytes.chunks(size).map(Some).chain([None]) {
        match chunk {
            Some(chunk) => feeder.feed(chunk),
            None => feeder.finish(),
        }
        seen.extend(std::iter::from_fn(|| feeder.next_found().transpose().map(see)));
    }
    assert!(feeder.is_done());
    seen
}

pub fn only_records(seen: &[Seen]) -> Vec<&Seen> {
    seen.iter().filter(|seen| matches!(seen, Seen::Record { .. })).collect()
}

/// Strict, `recover`, `lenient`, and both.
pub fn modes(selector: &Selector, fragments: bool) -> [Options; 4] {
    let strict = Options::new().fragments(fragments);
    let lenient = strict.clone().lenient(true);
    [strict.clone(), strict.recover(selector.clone()), lenient.clone(), lenient.recover(selector.clone())]
}

/// What the ranges between these offsets give, one after the other.
pub fn tiled(bytes: &[u8], selector: &Selector, options: &Options, offsets: &[u64]) -> Vec<Seen> {
    let (starts, ends) = ([0].iter().chain(offsets), offsets.iter().chain(&[u64::MAX]));
    let read = |(&start, &end)| {
        drain(Records::in_range(Cursor::new(bytes), selector.clone(), options.clone(), start..end))
    };
    starts.zip(ends).flat_map(read).collect()
}

/// The first three bytes choose the selector, the chunks and a cut.
pub fn records(data: &[u8]) {
    let Some((&[choice, size, cut], bytes)) = data.split_first_chunk() else { return };
    let selector: Selector =
        ["r", "item", "/*/*", "f/r|e", "{*}r", "/*"][usize::from(choice >> 1) % 6].parse().unwrap();
    let results = modes(&selector, choice & 1 == 0).map(|options| {
        let whole = drain(Records::with_options(bytes, selector.clone(), options.clone()));
        let size = usize::from(size % 32) + 1;
        assert_eq!(
            only_records(&fed(bytes, &selector, &options, size)),
            only_records(&whole),
            "in chunks of {size}, {options:?}"
        );
        let mut end = 0;
        for seen in &whole {
            if let Seen::Record { bytes: range, .. } = seen {
                assert!(
                    range.start <= range.end && range.end <= bytes.len() as u64 && end <= range.end,
                    "{whole:#?}"
                );
                end = range.end;
            }
        }
        let parts = tiled(bytes, &selector, &options, &[bytes.len() as u64 * u64::from(cut) / 256]);
        let is_clean = |seen: &[Seen]| {
            seen.iter().all(|seen| matches!(seen, Seen::Record { repairs, .. } if repairs.is_empty()))
        };
        if is_clean(&parts) {
            assert_eq!(parts, whole, "in two ranges, {options:?}");
        }
        whole
    });
    let [strict, others @ ..] = &results;
    // A section that holds its own opening mark may be one that was cut, and encodings are guessed at.
    let has_twice = |mark: &[u8]| bytes.windows(mark.len()).filter(|window| window == &mark).count() > 1;
    let is_plain =
        !has_twice(b"<![CDATA[") && !has_twice(b"<?") && bytes.iter().all(|&byte| (1..0x80).contains(&byte));
    if is_plain
        && strict.iter().all(|seen| matches!(seen, Seen::Record { repairs, .. } if repairs.is_empty()))
    {
        others
            .iter()
            .for_each(|other| assert_eq!(only_records(other), only_records(strict), "well-formed input"));
    }
}
