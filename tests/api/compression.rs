//! The feature `compression`.

use std::fmt::Debug;
use std::fs::File;
use std::io::{self, Read};

use saxifrage::compression::{Entry, Unpacker};

use crate::Shared;

fn unpacker(file: File) -> io::Result<File> {
    implements!([Debug + Read + Send] Unpacker<File>);
    implements!([Clone + Debug + Eq + Shared] Entry);
    let mut unpacker = Unpacker::new(file).lenient(true);
    let entry: Option<Entry> = unpacker.next_entry()?;
    let _: Option<(Option<&str>, bool, bool)> =
        entry.as_ref().map(|entry| (entry.name(), entry.is_xml(), entry.is_compressed()));
    let _: u64 = unpacker.skipped_junk();
    let _: &File = unpacker.get_ref();
    let _: &mut File = unpacker.get_mut();
    Ok(unpacker.into_inner())
}
