//! Values from each source of records.

use saxifrage::{ErrorKind, Options, RecordFeeder, Records, Result, Selector};

use super::One;

type Seen = std::result::Result<Vec<u32>, ErrorKind>;

fn see(value: Result<One<Vec<u32>>>) -> Seen {
    value.map(|one| one.n).map_err(|error| error.kind())
}

/// A log with records that do not fit and that are damaged, and what must come of it.
fn log() -> (String, Vec<Seen>) {
    let record = |at: u32| match at % 50 {
        7 => ("<r><n>x</n></r>\n".to_owned(), Err(ErrorKind::Deserialize)),
        9 => ("<r><n>1</m></r>\n".to_owned(), Err(ErrorKind::TagMismatch)),
        11 => ("<r/>\n".to_owned(), Ok(vec![])),
        _ => (format!("<r><n>{at}</n></r>\n"), Ok(vec![at])),
    };
    (0..500).map(record).unzip()
}

fn settings() -> (Selector, Options) {
    (Selector::name("r"), Options::new().fragments(true).recover(Selector::name("r")))
}

#[test]
fn the_iterator_and_the_feeder_go_on_after_a_bad_record() {
    let ((xml, expected), (selector, options)) = (log(), settings());
    let values = Records::with_options(xml.as_bytes(), selector.clone(), options.clone()).into_values();
    assert_eq!(values.map(see).collect::<Vec<_>>(), expected);

    let (mut feeder, mut seen) = (RecordFeeder::with_options(selector, options), Vec::new());
    for chunk in xml.as_bytes().chunks(7).map(Some).chain([None]) {
        match chunk {
            Some(chunk) => feeder.feed(chunk),
            None => feeder.finish(),
        }
        seen.extend(std::iter::from_fn(|| feeder.next_value().transpose()).map(see));
    }
    assert_eq!(seen, expected);
}

#[test]
fn the_iterator_ends_after_a_fatal_error() {
    let values = Records::new(&b"<f><r><n>1</n></r><r></f><r/>"[..], Selector::name("r")).into_values();
    assert_eq!(values.map(see).collect::<Vec<_>>(), [Ok(vec![1]), Err(ErrorKind::TagMismatch)]);
}

#[test]
fn a_violation_costs_its_record() {
    let xml =
        "<!DOCTYPE f [<!ELEMENT f (r*)><!ELEMENT r (n)><!ELEMENT n (#PCDATA)>]><f><r/><r><n>1</n></r></f>";
    let records = Records::with_options(xml.as_bytes(), Selector::name("r"), Options::new().validate(true));
    assert_eq!(records.into_values().map(see).collect::<Vec<_>>(), [Err(ErrorKind::Violation), Ok(vec![1])]);
}

#[cfg(feature = "tokio")]
#[tokio::test]
async fn a_spawned_task_reads_values() {
    let ((xml, expected), (selector, options)) = (log(), settings());
    let task = tokio::spawn(async move {
        let (mut records, mut seen) =
            (saxifrage::AsyncRecords::with_options(xml.as_bytes(), selector, options), Vec::new());
        while let Some(value) = records.next_value().await.transpose() {
            seen.push(see(value));
        }
        seen
    });
    assert_eq!(task.await.unwrap(), expected);
}

#[cfg(feature = "parallel")]
#[test]
fn all_cores_give_the_values_in_order() {
    let ((xml, expected), (selector, options), mut seen) = (log(), settings(), Vec::new());
    let records =
        saxifrage::ParallelRecords::with_options(xml.as_bytes(), selector, options).jobs(3).batch_size(200);
    let read = records.for_each_value(|value| {
        seen.push(see(value));
        Ok::<(), ()>(())
    });
    assert_eq!((read, seen), (Ok(()), expected));
}
