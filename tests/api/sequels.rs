//! Going on in a log's next file.

use std::fs::File;

use saxifrage::{Options, Records, RepairKind};

fn continuing(file: File, earlier: &Records<&[u8]>) -> Records<File> {
    variants!(RepairKind: EncodingSwitch);
    Records::continuing(file, earlier, Options::new())
}
