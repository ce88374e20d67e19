//! What whole records cost beside events, and what `lenient` and `recover` add to that.

use std::collections::HashMap;

use saxifrage::{Event, Options, Reader, Records, Selector};

use super::speed::READER;
use super::{Section, ratio, speed};
use crate::Result;
use crate::common::ours::{WELL_FORMED, options};
use crate::contestant::{Contestant, Entry};

pub fn section() -> Section {
    Section::new(
        "records",
        "`Records` lends each outermost element of the name that most bytes lie in, among those that \
         repeat. `Reader` does the yardstick's work. The modes are against strict `Records`.",
        vec![
            speed("Records", &[STRICT]),
            ratio("Records / Reader", STRICT, &[READER]),
            ratio("lenient", LENIENT, &[STRICT]),
            ratio("recover", RECOVER, &[STRICT]),
        ],
    )
}

const STRICT: Contestant = Contestant::new("records", |xml| entry(xml, |_| options()));
const LENIENT: Contestant = Contestant::new("records-lenient", |xml| entry(xml, |_| options().lenient(true)));
const RECOVER: Contestant =
    Contestant::new("records-recover", |xml| entry(xml, |records| options().recover(records)));

fn entry(xml: &str, options: fn(Selector) -> Options) -> Result<Entry<'_>> {
    let (name, expected) = commonest(xml)?;
    let selector = Selector::name(&name);
    let options = options(selector.clone());
    Entry::checked(xml.len(), expected, move || read(xml.as_bytes(), &selector, &options))
}

/// The records' count and bytes.
#[inline(never)]
fn read(xml: &[u8], selector: &Selector, options: &Options) -> (u64, u64) {
    let (mut records, mut totals) = (Records::with_options(xml, selector.clone(), options.clone()), (0, 0));
    records.set_fields([]);
    while let Some(record) = records.next_record().expect(WELL_FORMED) {
        let bytes = record.byte_range();
        totals = (totals.0 + 1, totals.1 + bytes.end - bytes.start);
    }
    totals
}

/// The name to select, with the count and bytes of its outermost elements.
fn commonest(xml: &str) -> Result<(String, (u64, u64))> {
    let mut reader = Reader::with_options(xml.as_bytes(), options());
    let (mut open, mut totals) = (Vec::<(String, u64)>::new(), HashMap::<String, (u64, u64)>::new());
    while let Some((event, context)) = reader.next_with_context()? {
        if let Event::Start(tag) = event {
            open.push((tag.name().to_string(), context.byte_range().start));
        } else if let Event::End(_) = event
            && let Some((name, start)) = open.pop()
            && open.iter().all(|outer| outer.0 != name)
        {
            let total = totals.entry(name).or_default();
            *total = (total.0 + 1, total.1 + context.byte_range().end - start);
        }
    }
    let repeated = totals.into_iter().filter(|(_, total)| total.0 >= 5);
    Ok(repeated.max_by_key(|(_, total)| total.1).ok_or("no element repeats")?)
}
