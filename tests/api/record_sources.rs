//! The sources of records, ranges, and the choice of repairs.

use std::fmt::{Debug, Display};
use std::fs::File;
use std::str::FromStr;

use saxifrage::{
    Cut, Error, ErrorKind, FieldPath, Found, Limit, Options, Record, RecordFeeder, Records, Repair,
    RepairKind, Result, Selector, Violation,
};

fn reading<'a>(mut records: Records<File>, path: &FieldPath) {
    let _: for<'r> fn(&'r mut Records<File>) -> Result<Option<Record<'r>>> = Records::next_record;
    let _: for<'r> fn(&'r mut Records<File>) -> Result<Option<Found<'r>>> = Records::next_found;
    let _: fn(&mut Records<File>, usize) = Records::set_read_size;
    let _: fn(&mut Records<File>, &str) = Records::set_file_name;
    let _: fn(&mut Records<File>) = Records::settle;
    let _: fn(&Records<File>) -> u64 = Records::repairs;
    let _: &File = records.get_ref();
    let _: &mut File = records.get_mut();
    records.set_fields([path]);
    records.set_range(1..);
    let _: File = records.into_inner();
    implements!([Debug + Send] Records<File>, RecordFeeder);
    let _: fn(Record<'a>) -> Found<'a> = Found::Record;
    let _: (fn(Repair) -> Found<'a>, fn(Violation<'a>) -> Found<'a>) = (Found::Repair, Found::Violation);
}

fn feeding(path: &FieldPath) {
    let _: fn(Selector) -> RecordFeeder = RecordFeeder::new;
    let mut feeder = RecordFeeder::with_options(Selector::name("r"), Options::new());
    feeder.set_fields([path]);
    feeder.keep_only([path]);
    feeder.set_file_name("");
    feeder.feed(b"");
    feeder.settle();
    feeder.finish();
    let _: (bool, u64) = (feeder.is_done(), feeder.repairs());
    let _: Result<Option<Record<'_>>> = feeder.next_record();
    let _: Result<Option<Found<'_>>> = feeder.next_found();
}

fn ranges(file: &File, selector: Selector) {
    let _: Records<&File> = Records::in_range(file, selector, Options::new(), ..5);
    let _: fn(Records<File>, u64) -> Result<Vec<Cut>> = Records::plan_cuts;
    let _: fn(File, Selector, Options, &Cut, Option<u64>) -> Records<File> = Records::from_cut;
    let _: fn(&Cut) -> u64 = Cut::offset;
    implements!([Clone + Debug + PartialEq + Display + FromStr<Err = Error> + Send + Sync] Cut);
    variants!(ErrorKind: Range);
}

fn repairs() {
    let _: Options = Options::new().repairs(RepairKind::all());
    let _: fn(RepairKind) -> &'static str = RepairKind::name;
    let _: fn(RepairKind) -> ErrorKind = ErrorKind::Repair;
    let _: fn(Repair) -> Error = Error::from;
    variants!(Limit: RecordSize);
    variants!(RepairKind: EscapeSequence StrayQuote UnreadEntity UnclosedTag UnclosedSection UnclosedRecord ExtraRoot);
}

#[cfg(feature = "tokio")]
async fn asynchronous(selector: Selector, path: &FieldPath) {
    let _ = saxifrage::AsyncRecords::new(&b""[..], selector.clone());
    let mut records = saxifrage::AsyncRecords::with_options(&b""[..], selector, Options::new());
    let _: Result<Option<Record<'_>>> = records.next_record().await;
    let _: Result<Option<Found<'_>>> = records.next_found().await;
    #[cfg(feature = "serde")]
    let _: Result<Option<u8>> = records.next_value().await;
    let _: [(); 3] = [records.set_fields([path]), records.keep_only([path]), records.set_file_name("")];
    let _: ((), (), u64) = (records.set_read_size(1), records.settle(), records.repairs());
    let _: &&[u8] = records.get_ref();
    let _: &mut &[u8] = records.get_mut();
    let _: &[u8] = records.into_inner();
    implements!([Debug + Send] saxifrage::AsyncRecords<&[u8]>);
}

#[cfg(feature = "parallel")]
fn parallel(file: &File, selector: Selector, path: &FieldPath) -> Result<(), String> {
    implements!([Debug + Send] saxifrage::ParallelRecords<File>);
    let _ = saxifrage::ParallelRecords::new(file, selector.clone());
    #[cfg(feature = "serde")]
    saxifrage::ParallelRecords::new(file, selector.clone())
        .for_each_value(|_: Result<u8>| Ok::<_, String>(()))?;
    let mut records = saxifrage::ParallelRecords::with_options(file, selector, Options::new());
    records.set_fields([path]);
    records.set_file_name("");
    records.jobs(2).batch_size(1).for_each_batch(|_: Result<Found<'_>>, _: &mut u8| Ok(()), |_| Ok(()))
}
