//! When records appear, from sources that pause or fail.

use std::io::{self, Read};

use saxifrage::{ErrorKind, Options, RecordFeeder, Records, Selector};

fn feeder() -> RecordFeeder {
    RecordFeeder::with_options(Selector::name("r"), Options::new().fragments(true).lenient(true))
}

fn after(feeder: &mut RecordFeeder, chunk: &str, is_idle: bool) -> Vec<String> {
    feeder.feed(chunk.as_bytes());
    if is_idle {
        feeder.settle();
    }
    std::iter::from_fn(|| Some(feeder.next_record().unwrap()?.text().trim().to_owned())).collect()
}

#[test]
fn a_whole_record_appears_at_once_and_so_does_one_whose_end_is_plain() {
    let feeder = &mut feeder();
    assert_eq!(after(feeder, "<log>\n<r>1</r>", false), ["1"]);
    assert_eq!(after(feeder, "\n<r>Q&A <br></r>", false), ["Q&A <br>"]);
    assert_eq!(after(feeder, "\n<r><a b='cut\n<r>3</r>", false), ["", "3"]);
}

#[test]
fn a_cut_is_settled_once_a_whole_record_follows_and_the_writer_is_idle() {
    for (cut, first) in [
        ("<r><m>cut", "cut"),
        ("<r><m><![CDATA[cut", "cut"),
        ("<r><m>cut</m>", "cut"),
        ("<r>0</r>\nget <?php", "0"),
    ] {
        for root in ["", "<log>\n"] {
            let feeder = &mut feeder();
            let mut seen = after(feeder, &format!("{root}{cut}\n<r>2"), true);
            assert!(!seen.contains(&"2".to_owned()));
            seen.extend(after(feeder, "</r>\n", true));
            assert_eq!(seen, [first, "2"], "{root}{cut}");
            assert_eq!(after(feeder, "<r>3</r>", false), ["3"], "{root}{cut}");
        }
    }
}

#[test]
fn a_writer_that_pauses_in_a_nested_record_does_not_cut_it() {
    for xml in [
        "<r>a<s><r>b</r><r>c</r></s></r>\n",
        "<r>\n  <r>a</r>\n  <r>b</r>\n</r>\n",
        "<r><m><![CDATA[\n<r>a</r>\n]]></m></r>\n",
    ] {
        let (feeder, xml) = (&mut feeder(), format!("<r>0</r>\n{xml}").repeat(2));
        let seen: Vec<_> = (0..xml.len()).flat_map(|at| after(feeder, &xml[at..=at], true)).collect();
        assert_eq!(seen, after(&mut self::feeder(), &xml, false), "{xml}");
    }
}

struct Failing(io::ErrorKind);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        match std::mem::replace(&mut self.0, io::ErrorKind::UnexpectedEof) {
            io::ErrorKind::UnexpectedEof => Ok(0),
            kind => Err(kind.into()),
        }
    }
}

#[test]
fn the_records_before_a_failed_read_are_delivered() {
    let source = b"<log><r>1</r><r><m>cut<r>3</r><r>4</r><r>fi".chain(Failing(io::ErrorKind::BrokenPipe));
    let mut records = Records::with_options(source, Selector::name("r"), Options::new().lenient(true));
    for text in ["1", "cut", "3", "4"] {
        assert_eq!(records.next_record().unwrap().unwrap().text(), text);
    }
    assert_eq!(records.next_record().unwrap_err().kind(), ErrorKind::Io);
    assert!(records.next_record().unwrap().is_none());
}

#[test]
fn a_read_that_would_block_is_resumed() {
    let source = b"<r>o".chain(Failing(io::ErrorKind::WouldBlock)).chain(&b"ne</r>"[..]);
    let mut records = Records::new(source, Selector::name("r"));
    assert!(records.next_record().unwrap_err().is_would_block());
    assert_eq!(records.next_record().unwrap().unwrap().text(), "one");
}

#[test]
fn a_prefix_belongs_to_its_record() {
    let log = "09:01 INFO <r>1</r>\n09:02 WARN <r><m>cu\n<13>09:03 <r>3</r> and <r>4</r><r>5</r>\n";
    for log in ["\n", "\r\n", "\r"].map(|end| log.replace('\n', end)) {
        let mut records =
            Records::with_options(log.as_bytes(), Selector::name("r"), Options::new().lenient(true));
        records.set_read_size(3);
        let seen = std::iter::from_fn(|| {
            records
                .next_record()
                .unwrap()
                .map(|record| format!("{}|{}", record.before(), record.text().trim()))
        });
        assert_eq!(
            seen.collect::<Vec<_>>(),
            ["09:01 INFO |1", "09:02 WARN |cu", "<13>09:03 |3", " and |4", "|5"]
        );
    }
}

#[cfg(feature = "tokio")]
#[tokio::test]
async fn tokio_gives_the_same_records_and_errors() {
    use crate::checks::{drain, see};

    let (xml, selector) = (&b"<f><r>1</r><r><m>cu<r>3</r><r>&</r></f>"[..], Selector::name("r"));
    let options = Options::new().recover(selector.clone());
    let (mut records, mut seen) =
        (saxifrage::AsyncRecords::with_options(xml, selector.clone(), options.clone()), Vec::new());
    records.set_read_size(2);
    while let Some(found) = records.next_found().await.transpose() {
        seen.push(see(found));
    }
    assert_eq!((seen.len(), &seen), (4, &drain(Records::with_options(xml, selector, options))));
}

/// Fed whole, the input is searched for a change of encoding from its start. In chunks, the search
/// rests once a root has begun, and has to be woken in time.
#[test]
fn a_change_of_encoding_in_a_sound_root_is_read_alike_whenever_its_bytes_come() {
    let wide =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let cyrillic = b"<?xml version='1.0' encoding='windows-1251'?>";
    let pieces: Vec<Vec<u8>> = vec![
        b"<r>sound \xC3\xA9</r>\n".into(),
        b"<r>\xCF\xF0\xE8</r>\n".into(),
        b"<r a='\xD0\xB0\xD0'/>".into(),
        b"text \xE9 ".into(),
        b"<t>\xC0\x80</t>".into(),
        b"\"".into(),
        b"</f>\n".into(),
        b"<r><![CDATA[cut".into(),
        b"<r>".into(),
        [&cyrillic[..], b"<f>"].concat(),
        [b"<r><![CDATA[", &cyrillic[..], b"]]></r>"].concat(),
        [b"<!--", &cyrillic[..], b"-->"].concat(),
        [b"<r><?p >", &cyrillic[..], b"</r>"].concat(),
        wide("\n<r>Łódź</r>", u16::to_le_bytes),
        wide("\u{FEFF}<r>Łódź</r>", u16::to_be_bytes),
        format!("<r>{}</r>", "x".repeat(9000)).into(),
        format!("<r><a>{}", "x".repeat(10_000)).into(),
        b"\xE2\x82".into(),
    ];
    let selector = Selector::name("r");
    let mut failures = Vec::new();
    for seed in crate::promises::seeds(1500) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut bytes = b"<f>\n<r>first</r>\n".to_vec();
        (0..rng.usize(1..6)).for_each(|_| bytes.extend(&pieces[rng.usize(..pieces.len())]));
        let limits = saxifrage::Limits::new().with(saxifrage::Limit::RecordSize, 8500 + rng.u64(..1000));
        let options = Options::new().lenient(true).limits(limits);
        let options = if rng.bool() { options.recover(selector.clone()) } else { options };
        let whole = || {
            let mut feeder = RecordFeeder::with_options(selector.clone(), options.clone());
            feeder.set_fields([&crate::checks::parent_path()]);
            feeder.feed(&bytes);
            feeder.finish();
            std::iter::from_fn(|| feeder.next_found().transpose().map(crate::checks::see)).collect::<Vec<_>>()
        };
        for size in [1, rng.usize(2..20)] {
            let chunked = crate::checks::fed(&bytes, &selector, &options, size);
            if chunked != whole() {
                failures.push(format!(
                    "{} in chunks of {size}:\n{chunked:?}\n{:?}",
                    bytes.escape_ascii(),
                    whole()
                ));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
