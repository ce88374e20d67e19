//! Byte ranges that tile an input give each record once, or one of them fails.

use std::io::Cursor;

use fastrand::Rng;
use saxifrage::{Cut, ErrorKind, Options, Records, Selector};

use crate::checks::{Seen, drain, modes, only_records, parent_path, tiled};
use crate::generate::{Log, damage, junk};
use crate::promises::{has_error, seeds};

fn whole(bytes: &[u8], selector: &Selector, options: &Options) -> Vec<Seen> {
    drain(Records::with_options(bytes, selector.clone(), options.clone()))
}

fn is_refused(seen: &[Seen]) -> bool {
    has_error(seen, |kind, _| kind == ErrorKind::Range)
}

/// The cuts go through their text, as to another process.
fn planned(bytes: &[u8], selector: &Selector, options: &Options, size: u64) -> Vec<Seen> {
    let mut planner = Records::with_options(bytes, selector.clone(), options.clone());
    planner.set_fields([&parent_path()]);
    let cuts: Vec<Cut> =
        planner.plan_cuts(size).unwrap().iter().map(|cut| cut.to_string().parse().unwrap()).collect();
    let ends = cuts.iter().skip(1).map(|cut| Some(cut.offset())).chain([None]);
    let read = |(cut, end)| {
        drain(Records::from_cut(Cursor::new(bytes), selector.clone(), options.clone(), cut, end))
    };
    cuts.iter().zip(ends).flat_map(read).collect()
}

fn check_every_offset(bytes: &[u8], selector: &str, options: &Options) {
    let selector = selector.parse().unwrap();
    let (all, shown) = (whole(bytes, &selector, options), String::from_utf8_lossy(bytes));
    assert!(only_records(&all).len() > 1, "{all:?}");
    for at in 0..=bytes.len() as u64 + 1 {
        assert_eq!(tiled(bytes, &selector, options, &[at, at + at % 90]), all, "cut at {at}\n{shown}");
    }
    assert_eq!(planned(bytes, &selector, options, 1), all, "{shown}");
}

#[test]
fn ordinary_files_with_traps_need_no_cure_wherever_they_are_cut() {
    for seed in seeds(12) {
        let rng = &mut Rng::with_seed(seed);
        let log = Log::new(rng, 5, true);
        let mut parts = log.parts();
        parts[2].extend(b"<!--\n<entry id='gone'>\n</entry>\n--><?skip <entry/> ?>");
        let options = &modes(&log.selector.parse().unwrap(), log.is_rootless())[seed as usize % 4];
        check_every_offset(&log.join(&parts), log.selector, options);
    }
}

#[test]
fn other_encodings_need_no_cure() {
    let xml = "<f name='ż'><r>Łódź 😀</r>\n<r><r>㰀</r></r><r a='ö'/></f>";
    let units = || "\u{FEFF}".encode_utf16().chain(xml.encode_utf16());
    check_every_offset(&units().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), "r", &Options::new());
    check_every_offset(&units().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), "/f/*", &Options::new());
    check_every_offset(
        b"<?xml version='1.0' encoding='latin1'?><f name='\xe9'><r>\xe9</r><r>\xfc</r></f>",
        "r",
        &Options::new(),
    );
    #[cfg(feature = "encodings")]
    for (label, text) in [
        ("Shift_JIS", &b"\x83\x5d\x95\x5c"[..]),
        ("koi8-u", b"\xae\xbe"),
        ("cp850", b"\x94"),
        ("ISO-2022-JP", b"\x1b$B<r\x1b(B"),
    ] {
        let record = [b"<r>", text, b"</r>"].concat();
        let head = format!("<?xml version='1.0' encoding='{label}'?><f>");
        check_every_offset(&[head.as_bytes(), &record.repeat(3), b"</f>"].concat(), "r", &Options::new());
    }
}

#[test]
fn a_path_passes_over_deeper_elements_of_its_name() {
    check_every_offset(
        b"<f><t>1</t><i><t>no</t></i><t>2</t><i><j><t/></j></i><t>3</t></f>",
        "f/t",
        &Options::new(),
    );
}

#[test]
fn damage_reads_alike_in_ranges_or_is_refused() {
    let (mut tried, mut refused) = (0, 0);
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let log = Log::new(rng, 7, false);
        let (selector, mut parts) = (log.selector.parse().unwrap(), log.parts());
        parts[3] = damage(rng, &parts[3]);
        parts[rng.usize(4..7)].extend(junk(rng));
        let (bytes, options) =
            (log.join(&parts), &modes(&selector, log.is_rootless())[1 + seed as usize % 3]);
        let (all, shown) = (whole(&bytes, &selector, options), String::from_utf8_lossy(&bytes));
        for at in (0..20).map(|_| rng.u64(..bytes.len() as u64)) {
            let seen = tiled(&bytes, &selector, options, &[at]);
            (tried, refused) = (tried + 1, refused + usize::from(is_refused(&seen)));
            assert!(
                is_refused(&seen) || only_records(&seen) == only_records(&all),
                "seed {seed}, cut at {at}\n{shown}\n{seen:#?}"
            );
        }
        assert_eq!(
            only_records(&planned(&bytes, &selector, options, 50)),
            only_records(&all),
            "seed {seed}\n{shown}"
        );
    }
    assert!(refused * 50 <= tried, "{refused} of {tried} refused");
}

#[test]
fn what_a_guess_cannot_know_is_refused_and_cured() {
    let (selector, options) = (Selector::name("r"), Options::new().fragments(true));
    let long_comment = format!("<f><r>1</r><!-- {} and more --><r>2</r></f>", "<r>no</r>".repeat(100_000));
    for xml in [
        "<f><g name='a'><r>1</r></g>           <g name='b'><r>2</r></g></f>",
        "<f><r>1</r>                     <g xmlns='urn:g'><r>2</r></g></f>",
        "<!DOCTYPE f [<!ENTITY e '1'>]><r>&e;</r><!DOCTYPE f [<!ENTITY e '2'>]><r>&e;</r>",
        &long_comment,
    ] {
        let (bytes, half) = (xml.as_bytes(), xml.len() as u64 / 2);
        let all = whole(bytes, &selector, &options);
        assert!(is_refused(&tiled(bytes, &selector, &options, &[half])), "{xml:.80}");
        assert_eq!(planned(bytes, &selector, &options, half), all);
        let exact = [0..half, half..u64::MAX].map(|range| {
            let mut records = Records::with_options(bytes, selector.clone(), options.clone());
            records.set_range(range);
            drain(records)
        });
        assert_eq!(exact.concat(), all);
    }
}

#[test]
fn records_and_gaps_larger_than_the_guess_looks_at_need_no_cure() {
    let (text, cdata) = ("x".repeat(1 << 20), format!("<![CDATA[{}]]>", "<r>no</r>".repeat(20_000)));
    let xml = format!("<f><r>1</r><r><a>{text}</a></r>{}<r>{cdata}</r><r>4</r></f>", " ".repeat(1 << 20));
    let (selector, options) = (Selector::name("r"), Options::new());
    let offsets: Vec<u64> = (1..15).map(|part| part * xml.len() as u64 / 15).collect();
    assert!(
        tiled(xml.as_bytes(), &selector, &options, &offsets) == whole(xml.as_bytes(), &selector, &options)
    );
}

#[test]
fn a_line_is_known_only_after_a_planned_cut() {
    let (xml, selector, line) =
        ("<f>\n<r/>\n <r/>\n<r>&</r></f>", Selector::name("r"), "line()".parse().unwrap());
    let mut guessed = Records::in_range(Cursor::new(xml), selector.clone(), Options::new(), 6..);
    let record = guessed.next_record().unwrap().unwrap();
    assert_eq!((record.position().to_string(), record.get(&line)), ("byte 10".to_owned(), None));
    assert_eq!(guessed.next_record().unwrap_err().position().to_string(), "byte 19");

    let cuts = Records::new(xml.as_bytes(), selector.clone()).plan_cuts(6).unwrap();
    let mut exact = Records::from_cut(Cursor::new(xml), selector, Options::new(), &cuts[1], None);
    assert_eq!(exact.next_record().unwrap().unwrap().position().to_string(), "3:2");
    assert_eq!("cut".parse::<Cut>().unwrap_err().kind(), ErrorKind::Range);
}

#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA"]
fn real_files_need_no_cure_at_random_offsets() {
    let data = std::path::PathBuf::from(
        std::env::var_os("SAXIFRAGE_TEST_DATA").expect("SAXIFRAGE_TEST_DATA is set"),
    );
    let (list, rng) =
        (std::fs::read_to_string(data.join("damage-files.tsv")).unwrap(), &mut Rng::with_seed(1));
    for (path, name) in list.lines().map(|line| line.split_once('\t').unwrap()) {
        let (bytes, selector) = (std::fs::read(data.join(path)).unwrap(), Selector::name(name));
        let options = Options::new().fragments(true);
        let read = |range: std::ops::Range<u64>| {
            let mut records =
                Records::in_range(Cursor::new(&bytes), selector.clone(), options.clone(), range);
            records.set_fields([]);
            std::iter::from_fn(|| {
                records
                    .next_record()
                    .unwrap()
                    .map(|record| (record.byte_range(), record.outer_xml().to_string()))
            })
            .collect::<Vec<_>>()
        };
        let mut offsets: Vec<u64> =
            (0..12).map(|_| rng.u64(..bytes.len() as u64)).chain([0, u64::MAX]).collect();
        offsets.sort_unstable();
        let parts: Vec<_> = offsets.windows(2).flat_map(|pair| read(pair[0]..pair[1])).collect();
        assert!(parts.len() > 5 && parts == read(0..u64::MAX), "{path}");
    }
}
