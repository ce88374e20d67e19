//! One file's records on all cores against one.

use fastrand::Rng;
use saxifrage::{Error, Options, ParallelReader, Selector};

use super::{Section, ratio, speed};
use crate::Result;
use crate::common::generate::KINDS;
use crate::common::inputs::{Input, SEED};
use crate::common::ours::{WELL_FORMED, hand_over};
use crate::common::totals::Totals;
use crate::contestant::{Contestant, Entry};

/// Enough that starting the threads does not count, and that no core's own cache holds it.
const BYTES: usize = 32 << 20;

pub fn section() -> Section {
    Section {
        own_inputs: Some(inputs),
        ..Section::new(
            "parallel",
            "Every event of a generated 32 MiB file handed over, with namespaces on. Ratios are against `Reader`.",
            vec![
                speed("Reader", &[SEQUENTIAL]),
                ratio("ParallelReader, 2 threads", TWO, &[SEQUENTIAL]),
                ratio("ParallelReader, all cores", ALL, &[SEQUENTIAL]),
                ratio("ceiling: 2 Readers at once", PAIR, &[SEQUENTIAL]),
            ],
        )
    }
}

const SEQUENTIAL: Contestant =
    Contestant::new("sequential", |xml| Entry::checked(xml.len(), sequential(xml), || sequential(xml)));
const TWO: Contestant = Contestant::new("parallel-2", |xml| entry(xml, 2));
const ALL: Contestant = Contestant::new("parallel", |xml| entry(xml, 0));
/// What two cores give when the threads share nothing.
const PAIR: Contestant = Contestant::new("two-readers", |xml| {
    let both = || {
        std::thread::scope(|scope| {
            scope.spawn(|| std::hint::black_box(sequential(xml)));
            sequential(xml)
        })
    };
    Entry::checked(2 * xml.len(), sequential(xml), both)
});

fn inputs() -> Vec<Input> {
    let inputs = KINDS.iter().map(|kind| Input {
        name: format!("large-{}", kind.name),
        xml: kind.document(&mut Rng::with_seed(SEED), BYTES),
    });
    inputs.collect()
}

fn entry(xml: &str, threads: usize) -> Result<Entry<'_>> {
    let names = ["Event", "record", "request", "item", "entry"];
    let name = names
        .into_iter()
        .find(|name| xml.contains(&format!("<{name} ")) || xml.contains(&format!("<{name}>")));
    let records = Selector::name(name.ok_or("it has no known record")?);
    Entry::checked(xml.len(), sequential(xml), move || parallel(xml, &records, threads))
}

#[inline(never)]
fn sequential(xml: &str) -> Totals {
    crate::common::ours::reader(xml.as_bytes(), &Options::new())
}

#[inline(never)]
fn parallel(xml: &str, records: &Selector, threads: usize) -> Totals {
    let mut all = Totals::default();
    let outcome = ParallelReader::new(xml.as_bytes(), records.clone()).jobs(threads).for_each_batch(
        |batch, result: &mut Totals| {
            let mut totals = Totals::default();
            while let Some(event) = batch.next_event()? {
                hand_over(event, &mut totals);
            }
            *result = totals;
            Ok::<(), Error>(())
        },
        |totals| {
            all.starts += totals.starts;
            all.ends += totals.ends;
            all.attributes += totals.attributes;
            all.name_bytes += totals.name_bytes;
            all.value_bytes += totals.value_bytes;
            all.text_bytes += totals.text_bytes;
            Ok(())
        },
    );
    outcome.expect(WELL_FORMED);
    all
}
