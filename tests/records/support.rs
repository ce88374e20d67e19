//! Reading records in one call.

use saxifrage::{FieldPath, Options, OwnedRecord, Record, Records};

/// What `take` makes of each record, which must be the same for its owned copy.
#[track_caller]
pub fn each<T: PartialEq + std::fmt::Debug>(xml: &str, selector: &str, take: impl Fn(Record) -> T) -> Vec<T> {
    let mut records = Records::new(xml.as_bytes(), selector.parse().unwrap());
    let (mut lent, mut owned) = (Vec::new(), Vec::new());
    while let Some(record) = records.next_record().unwrap() {
        lent.push(take(record));
        owned.push(record.to_owned());
    }
    assert_eq!(owned.iter().map(|record| take(record.as_record())).collect::<Vec<_>>(), lent);
    lent
}

#[track_caller]
pub fn first(xml: impl AsRef<[u8]>, selector: &str, options: Options) -> OwnedRecord {
    let mut records = Records::with_options(xml.as_ref(), selector.parse().unwrap(), options);
    records.next_record().unwrap().unwrap().to_owned()
}

/// The text of all matches, joined by commas.
#[track_caller]
pub fn taken(record: Record, path: &FieldPath) -> String {
    let all: Vec<_> = record.matches(path).map(|found| found.text()).collect();
    assert_eq!(record.get(path).as_ref(), all.first(), "{path}");
    all.join(",")
}
