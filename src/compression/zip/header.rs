//! The records of a zip archive (PKWARE's APPNOTE, section 4.3).

use oem_cp::code_table::DECODING_TABLE_CP437;

pub(super) const LOCAL: &[u8] = b"PK\x03\x04";
pub(super) const DESCRIPTOR: &[u8] = b"PK\x07\x08";
pub(super) const CENTRAL: &[u8] = b"PK\x01\x02";
pub(super) const END: &[u8] = b"PK\x05\x06";

/// The most bytes that a data descriptor and the signature after it take.
pub(super) const DESCRIPTOR_REACH: usize = 28;

/// A little-endian number of `len` bytes.
pub(super) fn number(bytes: &[u8], at: usize, len: usize) -> u64 {
    bytes[at..at + len].iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// The length of the record that `bytes` begin, or of its fixed part until they hold all of that.
/// `None` if they begin no record.
pub(super) fn record_len(bytes: &[u8]) -> Option<usize> {
    let (fixed, lengths): (usize, &[usize]) = match bytes.get(..4) {
        None => (4, &[]),
        Some(LOCAL) => (30, &[26, 28]),
        Some(CENTRAL) => (46, &[28, 30, 32]),
        Some(END) => (22, &[20]),
        // The digital signature, the Zip64 end record and its locator.
        Some(b"PK\x05\x05") => (6, &[4]),
        Some(b"PK\x06\x06") => (12, &[4]),
        Some(b"PK\x06\x07") => (20, &[]),
        Some(_) => return None,
    };
    let lengths = lengths.iter().filter(|_| bytes.len() >= fixed);
    Some(fixed + lengths.map(|&at| number(bytes, at, 2) as usize).sum::<usize>())
}

/// A local file header.
pub(super) struct Local {
    pub name: String,
    pub method: u16,
    pub is_encrypted: bool,
    /// For LZMA: whether the data marks its own end.
    pub has_end_marker: bool,
    /// The compressed size and the checksum, unless a data descriptor gives them after the data.
    pub extent: Option<(u64, u32)>,
    pub size: u64,
}

impl Local {
    pub(super) fn parse(record: &[u8]) -> Self {
        let flags = number(record, 6, 2);
        let (name, extra) = record[30..].split_at(number(record, 26, 2) as usize);
        let mut wide = extra_field(extra, 1).chunks_exact(8).map(|field| number(field, 0, 8));
        let [size, compressed] = [22, 18].map(|at| match (number(record, at, 4), wide.next()) {
            (0xFFFF_FFFF, Some(wide)) => wide,
            (narrow, _) => narrow,
        });
        Self {
            name: match std::str::from_utf8(name) {
                Ok(name) => name.to_owned(),
                Err(_) => oem_cp::decode_string_complete_table(name, &DECODING_TABLE_CP437),
            },
            method: number(record, 8, 2) as u16,
            is_encrypted: flags & 1 != 0,
            has_end_marker: flags & 2 != 0,
            extent: (flags & 8 == 0).then(|| (compressed, number(record, 14, 4) as u32)),
            size,
        }
    }
}

fn extra_field(mut extra: &[u8], id: u64) -> &[u8] {
    while extra.len() >= 4 {
        let Some((field, rest)) = extra[4..].split_at_checked(number(extra, 2, 2) as usize) else { break };
        if number(extra, 0, 2) == id {
            return field;
        }
        extra = rest;
    }
    &[]
}

/// A data descriptor, and the data before it.
#[derive(Clone, Copy)]
pub(super) struct Descriptor {
    pub at: usize,
    pub len: usize,
    pub checksum: u32,
}

/// Finds the descriptor in `bytes`, before which `passed` bytes of the member's data have gone.
///
/// It has an optional signature and sizes of 4 or 8 bytes. It is told from data by giving the
/// number of bytes before it, and by the record that follows it.
pub(super) fn find_descriptor(bytes: &[u8], passed: u64) -> Option<Descriptor> {
    let records = memchr::memmem::find_iter(bytes, b"PK");
    let mut records = records.filter(|&at| matches!(bytes.get(at..at + 4), Some(LOCAL | CENTRAL)));
    records.find_map(|next| {
        [(4, 8), (4, 4), (0, 8), (0, 4)].into_iter().find_map(|(signature, width)| {
            let len = signature + 4 + 2 * width;
            let at = next.checked_sub(len)?;
            let fits = bytes[at..].starts_with(&DESCRIPTOR[..signature])
                && number(bytes, at + signature + 4, width)
                    == (passed + at as u64) & u64::MAX >> (64 - 8 * width);
            fits.then(|| Descriptor { at, len, checksum: number(bytes, at + signature, 4) as u32 })
        })
    })
}
