//! The four promises, on seeded records and damage, from every source.

use fastrand::Rng;
use saxifrage::{ErrorKind, Options, Records, Selector};

use crate::checks::{self, Seen, drain, fed, modes, only_records};
use crate::generate::{Log, damage, junk};

pub fn has_error(seen: &[Seen], is_it: impl Fn(ErrorKind, bool) -> bool) -> bool {
    seen.iter()
        .any(|seen| matches!(seen, Seen::Error { kind, skipped, .. } if is_it(*kind, skipped.is_some())))
}

pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("SAXIFRAGE_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}

/// What `Records` gives, once fed chunks and all cores have given the same.
fn read(rng: &mut Rng, bytes: &[u8], selector: &Selector, options: &Options) -> Vec<Seen> {
    let whole = drain(Records::with_options(bytes, selector.clone(), options.clone()));
    let shown = String::from_utf8_lossy(bytes);
    for size in [1, rng.usize(2..200)] {
        assert_eq!(fed(bytes, selector, options, size), whole, "in chunks of {size}, {options:?}\n{shown}");
    }
    let mut bare = Records::with_options(bytes, selector.clone(), options.clone());
    bare.set_fields([]);
    let mut orphans = whole.clone();
    let mut seen: Vec<_> = std::iter::from_fn(|| bare.next_found().transpose().map(checks::see)).collect();
    for seen in orphans.iter_mut().chain(&mut seen) {
        if let Seen::Record { parent, .. } = seen {
            *parent = None;
        }
    }
    assert_eq!(seen, orphans, "with no fields, {options:?}\n{shown}");
    #[cfg(feature = "parallel")]
    {
        let (mut all, size) = (Vec::new(), rng.usize(1..300));
        let mut records = saxifrage::ParallelRecords::with_options(bytes, selector.clone(), options.clone());
        records.set_fields([&checks::parent_path()]);
        let map = |found: saxifrage::Result<saxifrage::Found<'_>>, seen: &mut Vec<Seen>| {
            seen.push(checks::see(found));
            Ok::<(), ()>(())
        };
        let deliver = |seen| {
            all.extend(seen);
            Ok(())
        };
        records.jobs(2).batch_size(size).for_each_batch(map, deliver).unwrap();
        assert_eq!(all, whole, "in batches of {size}, {options:?}\n{shown}");
    }
    whole
}

/// Each record's JSON and its parent's name.
fn contents(seen: &[Seen]) -> Vec<(&str, Option<&str>)> {
    let content = seen.iter().filter_map(|seen| match seen {
        Seen::Record { json, parent, .. } => Some((json.as_str(), parent.as_deref())),
        _ => None,
    });
    content.collect()
}

#[test]
fn a_damaged_record_costs_only_itself_and_none_is_lost_without_an_error() {
    let mut failures = Vec::new();
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let log = Log::new(rng, 7, false);
        let (selector, mut parts, hurt) = (log.selector.parse().unwrap(), log.parts(), rng.usize(..7));
        let [strict, others @ ..] = modes(&selector, log.is_rootless());
        let clean = read(rng, &log.join(&parts), &selector, &strict);
        parts[hurt] = damage(rng, &parts[hurt]);
        let (bytes, clean) = (log.join(&parts), contents(&clean));
        if !has_error(&read(rng, &bytes, &selector, &strict), |_, _| true) {
            continue;
        }
        for options in others {
            let seen = read(rng, &bytes, &selector, &options);
            let mut got = contents(&seen);
            let is_told = got.len() == clean.len() || has_error(&seen, |_, is_skipped| is_skipped);
            if got.len() == clean.len() {
                got.remove(hurt);
            }
            if !is_told || got != [&clean[..hurt], &clean[hurt + 1..]].concat() {
                failures.push(format!(
                    "seed {seed}, record {hurt}, {options:?}\n{}\n{seen:?}",
                    String::from_utf8_lossy(&bytes)
                ));
                break;
            }
        }
    }
    assert!(
        failures.is_empty(),
        "{} failures\n{}",
        failures.len(),
        failures[..failures.len().min(6)].join("\n\n")
    );
}

#[test]
fn text_between_records_hides_none() {
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let log = Log::new(rng, 8, seed % 2 == 0);
        let (selector, mut parts) = (log.selector.parse().unwrap(), log.parts());
        let [strict, others @ ..] = modes(&selector, log.is_rootless());
        let clean = read(rng, &log.join(&parts), &selector, &strict);
        for _ in 0..rng.usize(1..6) {
            parts[rng.usize(..8)].extend(junk(rng));
        }
        let bytes = log.join(&parts);
        if !has_error(&read(rng, &bytes, &selector, &strict), |_, _| true) {
            continue;
        }
        for (options, is_lenient) in others.iter().zip([false, true, true]) {
            let (seen, shown) = (read(rng, &bytes, &selector, options), String::from_utf8_lossy(&bytes));
            assert_eq!(contents(&seen), contents(&clean), "seed {seed}, {options:?}\n{shown}");
            assert_eq!(
                has_error(&seen, |_, _| true),
                !is_lenient,
                "seed {seed}, {options:?}\n{shown}\n{seen:?}"
            );
        }
    }
}

#[test]
fn thousands_of_lines_of_junk_use_up_no_limit() {
    let selector: Selector = "r".parse().unwrap();
    for line in ["<info> up\n", "<info>\n", "<?php\n", "x <a href='\n", "<![CDATA[\n", "<!--\n"] {
        for (head, foot) in [("", ""), ("<log>", "</log>")] {
            let spread = format!("<r>1</r>\n{line}").repeat(12_000);
            let xml = format!("{head}{spread}{}<r>1</r>{foot}", line.repeat(12_000));
            let seen =
                drain(Records::with_options(xml.as_bytes(), selector.clone(), Options::new().lenient(true)));
            assert!(
                contents(&seen) == vec![("\"1\"", None); 12_001] && !has_error(&seen, |_, _| true),
                "{head}{line}"
            );
        }
    }
}

#[test]
fn the_modes_change_nothing_in_well_formed_input() {
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let log = Log::new(rng, 6, true);
        let (selector, mut parts) = (log.selector.parse().unwrap(), log.parts());
        parts[2].extend(b"<!--\n<entry id='gone'>\n</entry>\n--><?skip <entry/> ?>");
        let [strict, others @ ..] = modes(&selector, log.is_rootless())
            .map(|options| read(rng, &log.join(&parts), &selector, &options));
        assert_eq!(only_records(&strict).len(), 6, "{strict:?}");
        others.iter().for_each(|other| assert_eq!(*other, strict, "seed {seed}"));
    }
}

#[test]
fn any_damage_reads_alike_from_every_source() {
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let log = Log::new(rng, 5, true);
        let mut bytes = log.join(&log.parts());
        for _ in 0..rng.usize(1..5) {
            bytes = if bytes.len() > 20 { damage(rng, &bytes) } else { bytes };
        }
        let bytes = String::from_utf8_lossy(&bytes).replace("entry", "r");
        checks::records(&[&[rng.u8(..), rng.u8(..), rng.u8(..)], bytes.as_bytes()].concat());
    }
}

#[test]
fn what_the_fuzzer_has_found_stays_mended() {
    checks::records(b"\x00\x0b\x64<f>x<![CDATA[\n<r a=\"1\"/>\n<r  \xff");
    checks::records(
        b"\x00\x0b\x64<f>\n<r a='b<?xml c='d'?> e=\"f g='h'i=\"j\" <a k=\"l\">m</ n='o'\n<r/>\n</f>",
    );
    checks::records(
        b"\x02\x22\x64<![CDATA[\n<item><a>1</b<c></item>\n<item>2</x>\n]]></d></item>\n<item><t</M>3</item>\n</rss>",
    );
    checks::records(b"\x00\x01\x64<r><a>1</b>\xfe\xff\x00<![CDATA[></r>\n<r><a>5</a></r>");
}
