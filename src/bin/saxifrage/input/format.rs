//! Telling by its first bytes what an input is, and decompressing gzip.

use std::io::{self, BufReader, Cursor, ErrorKind, Read};
use std::{error, fmt};

use flate2::bufread::MultiGzDecoder;

const GZIP: &[u8] = b"\x1F\x8B";

/// Formats that XML is often found in, each with the way to get it out.
const UNREAD: [(&[u8], &str); 5] = [
    (b"BZh", "this is bzip2 data; pipe it in through `bzip2 -dc`"),
    (b"\xFD7zXZ\0", "this is xz data; pipe it in through `xz -dc`"),
    (b"\x28\xB5\x2F\xFD", "this is Zstandard data; pipe it in through `zstd -dc`"),
    (b"PK\x03\x04", "this is a zip archive; pipe a member in through `unzip -p`"),
    (b"ElfFile\0", "this is a binary Windows event log; export it with `wevtutil qe FILE /lf:true`"),
];

/// The XML in `raw`. It waits for no byte that it does not need, as the input may be live.
pub fn unpack(mut raw: Box<dyn Read + Send>) -> io::Result<Box<dyn Read + Send>> {
    let magics = || UNREAD.iter().map(|row| row.0).chain([GZIP]);
    let mut head = Vec::new();
    while magics().any(|magic| magic.len() > head.len() && magic.starts_with(&head)) {
        if raw.by_ref().take(1).read_to_end(&mut head)? == 0 {
            return Ok(Box::new(Cursor::new(head)));
        }
    }
    if let Some((_, advice)) = UNREAD.iter().find(|row| row.0 == head) {
        return Err(bad_content((*advice).to_owned()));
    }
    let is_gzip = head == GZIP;
    let whole = Cursor::new(head).chain(raw);
    Ok(if is_gzip {
        Box::new(Gzip(MultiGzDecoder::new(BufReader::with_capacity(64 << 10, whole))))
    } else {
        Box::new(whole)
    })
}

struct Gzip<R>(MultiGzDecoder<BufReader<R>>);

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.kind() {
            _ if error.raw_os_error().is_some() => error,
            ErrorKind::UnexpectedEof => bad_content("the gzip stream is cut short".to_owned()),
            ErrorKind::InvalidInput | ErrorKind::InvalidData => {
                bad_content(format!("the gzip stream is damaged: {error}"))
            }
            _ => error,
        })
    }
}

#[derive(Debug)]
struct BadContent(String);

impl fmt::Display for BadContent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl error::Error for BadContent {}

fn bad_content(why: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, BadContent(why))
}

/// Whether the bytes are at fault, and not the system that delivered them.
pub fn is_bad_content(error: &io::Error) -> bool {
    error.get_ref().is_some_and(|cause| cause.is::<BadContent>())
}
