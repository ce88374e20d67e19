//! `Unpacker`: what comes out of compressed streams and archives, whole, cut and damaged.

use std::io::{self, ErrorKind, Read, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use saxifrage::compression::Unpacker;

const XML: &str = "<r>packed</r>";

/// [`XML`], from `xz`.
const XZ: &str =
    "/Td6WFoAAATm1rRGAgAhARYAAAB0L+WjAQAMPHI+cGFja2VkPC9yPgAAAADXD4IHDHT+ZAABJQ1xGcS2H7bzfQEAAAAABFla";

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// [`XML`] in each compression.
fn streams() -> [(&'static str, Vec<u8>); 4] {
    let mut bzip2 = Vec::new();
    bzip2::read::BzEncoder::new(XML.as_bytes(), bzip2::Compression::fast()).read_to_end(&mut bzip2).unwrap();
    let zstd = zstd::encode_all(XML.as_bytes(), 1).unwrap();
    [("gzip", gzip(XML)), ("bzip2", bzip2), ("xz", BASE64_STANDARD.decode(XZ).unwrap()), ("zstd", zstd)]
}

/// An archive of stored members. With `is_streamed`, each has its size after its data.
fn zip(members: &[(&str, &[u8])], is_streamed: bool) -> Vec<u8> {
    let (mut archive, mut directory) = (Vec::new(), Vec::new());
    for &(name, data) in members {
        let facts =
            [crc32fast::hash(data), data.len() as u32, data.len() as u32].map(u32::to_le_bytes).concat();
        let head = [20, 0, 8 * u8::from(is_streamed), 0, 0, 0, 0, 0, 0, 0];
        let (lengths, offset) = ([name.len() as u8, 0, 0, 0], (archive.len() as u32).to_le_bytes());
        let early: &[u8] = if is_streamed { &[0; 12] } else { &facts };
        archive.extend([b"PK\x03\x04", &head[..], early, &lengths, name.as_bytes(), data].concat());
        archive.extend([b"PK\x07\x08", &facts[..]].concat().into_iter().filter(|_| is_streamed));
        directory.extend(
            [b"PK\x01\x02\x14\0", &head[..], &facts, &lengths, &[0; 10], &offset, name.as_bytes()].concat(),
        );
    }
    let place = [directory.len() as u32, archive.len() as u32].map(u32::to_le_bytes).concat();
    let count = [members.len() as u8, 0].repeat(2);
    [&archive[..], &directory, b"PK\x05\x06\0\0\0\0", &count, &place, &[0, 0]].concat()
}

/// Gives one byte at a time, and has none ready before each.
struct Trickle<'a>(&'a [u8], bool);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        if self.1 { Err(ErrorKind::WouldBlock.into()) } else { self.0.by_ref().take(1).read(out) }
    }
}

fn patiently<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            done => return done,
        }
    }
}

/// Each entry as `name=content`, and each error as `!message`.
fn entries(source: impl Read, lenient: bool) -> Vec<String> {
    let (mut unpacker, mut found) = (Unpacker::new(source).lenient(lenient), Vec::new());
    while let Some(entry) = patiently(|| unpacker.next_entry()).transpose() {
        let read = entry.and_then(|entry| {
            let mut content = Vec::new();
            let read = match entry.is_xml() {
                true => patiently(|| unpacker.read_to_end(&mut content)),
                false => content.write(b"(other)"),
            };
            found.push(format!("{}={}", entry.name().unwrap_or(""), String::from_utf8_lossy(&content)));
            read
        });
        if let Err(error) = read {
            assert_eq!(error.kind(), ErrorKind::InvalidData);
            found.push(format!("!{error}"));
        }
        assert!(found.len() < 100, "{found:?}");
    }
    found
}

/// The same must come of a source that trickles.
#[track_caller]
fn unpack(bytes: &[u8], lenient: bool) -> Vec<String> {
    let found = entries(bytes, lenient);
    assert_eq!(entries(Trickle(bytes, false), lenient), found);
    found
}

#[test]
fn plain_bytes_come_as_they_are() {
    for plain in ["", "P", "PK <r/>", "BZh", XML] {
        assert_eq!(unpack(plain.as_bytes(), false), [format!("={plain}")]);
    }
    assert!(!Unpacker::new(XML.as_bytes()).next_entry().unwrap().unwrap().is_compressed());
    assert!(Unpacker::new(&gzip(XML)[..]).next_entry().unwrap().unwrap().is_compressed());
}

#[test]
fn streams_follow_each_other_with_or_without_padding() {
    for (_, stream) in streams() {
        for padding in [&b""[..], b"\r\n", &[0; 512]] {
            assert_eq!(
                unpack(&[&stream, padding].concat().repeat(3), false),
                [format!("={}", XML.repeat(3))]
            );
        }
    }
}

#[test]
fn junk_is_an_error_after_the_data_and_under_lenient_hides_nothing() {
    for (name, stream) in streams() {
        let bytes = [&stream[..], b"<!-- cached -->", &stream].concat();
        let error = format!("!junk follows the {name} stream; to pass over it, turn on `lenient`");
        assert_eq!(unpack(&bytes, false), [format!("={XML}"), error]);
        assert_eq!(unpack(&bytes, true), [format!("={XML}{XML}")]);
        assert_eq!(unpack(&[&stream[..], b"<r>plain</r>"].concat(), true), [format!("={XML}<r>plain</r>")]);
    }
}

#[test]
fn no_cut_goes_unnoticed_and_nothing_is_made_up() {
    for (name, stream) in streams() {
        for len in 1..stream.len() {
            let found = unpack(&[&stream, &stream[..len]].concat(), true);
            assert!(format!("={XML}{XML}").starts_with(&found[0]) && found[0].len() > XML.len(), "{found:?}");
            assert_eq!(found[1..], [format!("!the {name} stream is cut short")], "at {len}");
        }
    }
    for is_streamed in [false, true] {
        let archive = zip(&[("a.xml", b"<a>1</a>"), ("b.xml", b"<b>2</b>")], is_streamed);
        for len in 4..archive.len() {
            let found = unpack(&archive[..len], true);
            assert!(found.last().unwrap().ends_with("the zip archive is cut short"), "{len}: {found:?}");
            assert!(len < 100 || found[0] == "a.xml=<a>1</a>", "{len}: {found:?}");
        }
    }
}

#[test]
fn a_changed_byte_gives_an_error_or_changes_no_content() {
    // This zstd frame has no checksum.
    let archives = [false, true].map(|is_streamed| zip(&[("a.xml", XML.as_bytes())], is_streamed));
    for whole in streams().into_iter().take(3).map(|(_, stream)| stream).chain(archives) {
        for at in 6..whole.len() {
            let mut bytes = whole.clone();
            bytes[at] ^= 0x10;
            let found = entries(&bytes[..], false);
            assert!(found.iter().any(|line| line.starts_with('!')) || found[0].ends_with(XML), "{found:?}");
        }
    }
}

#[test]
fn members_come_in_turn_with_their_names() {
    for is_streamed in [false, true] {
        let inner = zip(&[("c.xml", b"<c/>")], is_streamed);
        let members: [(&str, &[u8]); 8] = [
            ("d/", b""),
            ("d/é.xml", b"<a>PK\x07\x08</a>"),
            ("logo.png", b"\x89PNG\r\n\x1A\n"),
            ("README.md", b"Holds <r></r>."),
            ("__MACOSX/._a.xml", b"\0\x05\x16\x07\0\x02"),
            ("log", b"started\n<b/>"),
            ("b.xml.gz", &gzip("<b/>")),
            ("more.zip", &inner),
        ];
        let expected = [
            "d/é.xml=<a>PK\x07\x08</a>",
            "logo.png=(other)",
            "README.md=(other)",
            "__MACOSX/._a.xml=(other)",
            "log=started\n<b/>",
            "b.xml.gz=<b/>",
            "more.zip/c.xml=<c/>",
        ];
        assert_eq!(unpack(&zip(&members, is_streamed), false), expected);
        assert_eq!(unpack(&gzip(zip(&members, is_streamed)), false), expected);
    }
}

#[test]
fn a_bad_member_costs_only_itself() {
    let whole = zip(&[("a.xml", b"<a/>"), ("b.xml", b"<b/>")], false);
    let with = |at: usize, byte: u8| unpack(&[&whole[..at], &[byte], &whole[at + 1..]].concat(), false);
    assert_eq!(
        with(36, b'x'),
        ["a.xml=<x/>", "!the zip member is damaged: incorrect data check", "b.xml=<b/>"]
    );
    let encrypted = "!the zip member is encrypted; pipe it in through `7z e -so`";
    assert_eq!(with(6, 1), ["a.xml=", encrypted, "b.xml=<b/>"]);
}

#[test]
fn an_archive_without_xml_is_an_error() {
    assert_eq!(unpack(&zip(&[], false), false), ["!the zip archive holds no XML"]);
    assert_eq!(
        unpack(&zip(&[("a.txt", b"a")], false), false),
        ["a.txt=(other)", "!the zip archive holds no XML"]
    );
}

#[test]
fn layers_are_unwrapped_up_to_the_limit() {
    let wrapped = |layers| (0..layers).fold(XML.as_bytes().to_vec(), |bytes, _| gzip(bytes));
    assert_eq!(unpack(&wrapped(8), false), [format!("={XML}")]);
    assert_eq!(unpack(&wrapped(9), false), ["!the data is wrapped past the limit of 8 layers"]);
}

#[test]
#[cfg(target_pointer_width = "64")]
fn a_window_past_the_limit_is_refused() {
    let mut xz = BASE64_STANDARD.decode(XZ).unwrap();
    // The block header's dictionary size, and its checksum.
    xz[16] = 39;
    let checksum = crc32fast::hash(&xz[12..20]);
    xz[20..24].copy_from_slice(&checksum.to_le_bytes());
    for (name, bytes) in [("xz", &xz[..]), ("zstd", b"\x28\xB5\x2F\xFD\0\xB0\x09\0\0x")] {
        let error = format!(
            "!the {name} stream needs a window past the limit of 2 GiB; pipe it in through its own tool"
        );
        assert_eq!(unpack(bytes, false), ["=", &error]);
    }
}

#[test]
fn a_chain_of_filters_that_is_not_read_is_not_called_damage() {
    // From `xz --x86 --delta --lzma2`.
    let xz = "/Td6WFoAAATm1rRGAwIEAAMBACEBFgAAYL+CKQEAAzw2vQ8AI2oZEuS93MgAASAEkFVvsh+2830BAAAAAARZWg==";
    let error = "!the xz stream has filters that are not read; pipe it in through its own tool";
    assert_eq!(unpack(&BASE64_STANDARD.decode(xz).unwrap(), false), ["=", error]);
}

#[test]
fn under_lenient_plain_xml_and_streams_may_come_in_any_order() {
    let (long, text) = (format!("<r>BZh9 {}</r>", "x".repeat(9000)), "a line\n".repeat(2000));
    for (_, stream) in streams() {
        for plain in ["<r>plain</r>", &long, &(text.clone() + "<r/>")] {
            let bytes = [&stream, plain.as_bytes(), &stream].concat();
            assert_eq!(unpack(&bytes, true), [format!("={XML}{plain}{XML}")]);
        }
        assert_eq!(unpack(&[&stream[..], b"\x01\x02\n<r/>"].concat(), true), [format!("={XML}<r/>")]);
    }
}

#[test]
fn junk_that_holds_data_is_an_error_under_lenient_too() {
    let gzip = gzip(XML);
    for (name, stream) in streams() {
        let lost = format!("!{} bytes of a stream whose start is damaged were left out", stream.len());
        for damage in [0..1, 1..2, 0..2] {
            let mut stream = stream.clone();
            stream[damage].fill(1);
            let bytes = [&gzip[..], &stream, &gzip].concat();
            assert_eq!(unpack(&bytes, true), [format!("={XML}{XML}"), lost.clone()], "{name}");
        }
    }
    for after in [&gzip[..], b"<r>plain</r>"] {
        let bytes = [&zip(&[("a.xml", b"<a/>")], false), after].concat();
        assert_eq!(
            unpack(&bytes, true),
            ["a.xml=<a/>", "!XML or compressed data follows the zip archive, and is not read"]
        );
    }
}

#[test]
fn a_stream_with_a_damaged_start_is_an_error_though_padded_large_or_like_xml_inside() {
    let first = gzip(XML);
    let check = |damaged: &[u8]| {
        let found = entries(&[&first[..], damaged].concat()[..], true);
        assert!(found[0].starts_with(&format!("={XML}")), "{found:?}");
        assert_eq!(
            found[1..],
            [format!("!{} bytes of a stream whose start is damaged were left out", damaged.len())]
        );
    };
    for (_, mut stream) in streams().into_iter().take(3) {
        stream[..2].fill(1);
        check(&[&stream[..], &[0; 512]].concat());
        check(&[&stream[..], b"\r\n"].concat());
        stream[12..16].copy_from_slice(b"\n<x>");
        check(&stream);
    }
    let mut random = fastrand::Rng::with_seed(1);
    check(&Vec::from_iter((0..60_000).map(|_| random.u8(1..0x1F))));
    check(&[&b"\x1E\x8B\x08"[..], &[0xFF; 40]].concat());
    for junk in
        [&b"a line of text that a proxy has added\n\0\0\0\0"[..], &[&[1][..], &[0xFF; 100_000]].concat()]
    {
        assert_eq!(entries(&[&first[..], junk].concat()[..], true), [format!("={XML}")]);
    }
}

#[test]
fn a_stream_may_pause_for_any_number_of_reads() {
    struct Slow<'a>(&'a [u8], u8);
    impl Read for Slow<'_> {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            self.1 = (self.1 + 1) % 40;
            Trickle(&self.0[..self.0.len().min(1)], self.1 == 0)
                .read(out)
                .inspect(|&len| self.0 = &self.0[len..])
        }
    }
    for (_, stream) in streams() {
        assert_eq!(entries(Slow(&stream, 0), false), [format!("={XML}")]);
    }
}
