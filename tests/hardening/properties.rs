//! The fuzz targets' checks on seeded inputs: generated documents and the fuzzers' seeds, damaged.

use std::{env, fs, panic};

use arbitrary::Unstructured;
use saxifrage::Selector;

use crate::checks::case::{Case, SEPARATOR, below, call, one_in, pick};
use crate::checks::trace::assert_same;
use crate::checks::{self, generate};
use crate::records;

/// How many inputs each check gets, unless `SAXIFRAGE_CASES` says otherwise.
const CASES: u64 = 2000;

const FUZZ: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fuzz");

fn cases() -> u64 {
    env::var("SAXIFRAGE_CASES").map_or(CASES, |cases| cases.parse().unwrap())
}

/// The SplitMix64 sequence.
fn noise(seed: u64, len: u64) -> Vec<u8> {
    let word = |index: u64| {
        let z = (seed << 16 | index).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let z = (z ^ z >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (z ^ z >> 31).to_le_bytes()
    };
    (1..=len / 8).flat_map(word).collect()
}

fn dictionary() -> Vec<Vec<u8>> {
    let unescape = |token: &str| {
        let mut parts = token.split("\\x");
        let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
        for part in parts {
            bytes.push(u8::from_str_radix(&part[..2], 16).unwrap());
            bytes.extend(part[2..].bytes());
        }
        bytes
    };
    let text = fs::read_to_string(format!("{FUZZ}/xml.dict")).unwrap();
    text.lines().filter_map(|line| line.strip_prefix('"')?.strip_suffix('"')).map(unescape).collect()
}

/// Each seed's document and external entities.
fn seeds() -> Vec<Vec<Vec<u8>>> {
    let mut paths: Vec<_> =
        fs::read_dir(format!("{FUZZ}/seeds")).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let parts = |data: Vec<u8>| {
        let (case, _) = Case::parse(&data);
        [vec![case.document.to_vec()], case.entities.0].concat()
    };
    paths.iter().map(|path| parts(fs::read(path).unwrap())).collect()
}

fn damage(u: &mut Unstructured<'_>, bytes: &mut Vec<u8>, tokens: &[Vec<u8>]) {
    let start = below(u, bytes.len() + 1);
    let end = bytes.len().min(start + below(u, 12));
    let token = tokens[below(u, tokens.len())].clone();
    match below(u, 12) {
        0 => bytes.truncate(start),
        1 | 2 => drop(bytes.drain(start..end)),
        3 => drop(bytes.splice(start..end, token)),
        4 => drop(bytes.splice(start..start, bytes[below(u, start + 1)..start].to_vec())),
        _ => drop(bytes.splice(start..start, token)),
    }
}

/// A document and two external entities, with a few tokens at random in place of each `_`.
fn soup(u: &mut Unstructured<'_>, tokens: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let frames = [
        "_",
        "_<r>_</r>_",
        "<r><a>_</a><a b='_'>_</a></r>",
        "<r><a _><![CDATA[_]]><!--_--><?t _?></a></r>",
        "<!DOCTYPE r [_]><r>_</r>",
        "<!DOCTYPE r _>_<r/>",
        "<!DOCTYPE r [<!ENTITY e '_'><!ATTLIST a b CDATA '_'>]><r><a>_&e;_</a><a c='&e;'/></r>",
        "<!DOCTYPE r [<!ENTITY % p '_'>%p;<!ELEMENT r (a)*><!ELEMENT a EMPTY>]><r>_<a>_</a></r>",
        "<!DOCTYPE r SYSTEM '0' [<!ENTITY e SYSTEM '1'>]><r><a>_&e;_</a><a/></r>",
    ];
    let subsets =
        ["_", "<!ENTITY % p '_'><![_[%p;]]>", "<!ENTITY % p SYSTEM '1'><!ENTITY f '%p;'><!ATTLIST a %p; _>"];
    let parts = [pick(u, &frames), pick(u, &subsets), "_"];
    let mut fill = |byte: u8| match byte {
        b'_' => {
            (0..pick(u, &[0, 0, 1, 2, 3, 6])).flat_map(|_| tokens[below(u, tokens.len())].clone()).collect()
        }
        _ => vec![byte],
    };
    parts.iter().map(|part| part.bytes().flat_map(&mut fill).collect()).collect()
}

/// A maker of cases with a few faults and arbitrary settings.
fn damaged() -> impl Fn(u64) -> Vec<u8> {
    let (tokens, seeds) = (dictionary(), seeds());
    move |seed| {
        let noise = noise(seed, 1024);
        let (settings, rest) = noise.split_at(64);
        let (choices, rest) = rest.split_at(128);
        let u = &mut Unstructured::new(choices);
        let mut parts = seeds[below(u, seeds.len())].clone();
        if one_in(u, 3) {
            let sample = generate::sample(&mut Unstructured::new(rest), true);
            parts = [vec![sample.bytes], sample.entities.0].concat();
        }
        if one_in(u, 2) {
            parts = soup(&mut Unstructured::new(rest), &tokens);
        }
        for _ in 0..below(u, 6) {
            let part = if one_in(u, 2) { below(u, parts.len()) } else { 0 };
            damage(u, &mut parts[part], &tokens);
        }
        parts.insert(1, settings.to_vec());
        parts.join(SEPARATOR)
    }
}

/// Runs a check. An input that fails is left in a file, which the fuzz target of that name reads.
fn hold(name: &str, check: fn(&[u8]), input: impl Fn(u64) -> Vec<u8>) {
    for seed in 0..cases() {
        let data = input(seed);
        if panic::catch_unwind(|| check(&data)).is_err() {
            let path = format!("{}/{name}-{seed}", env!("CARGO_TARGET_TMPDIR"));
            fs::write(&path, &data).unwrap();
            panic!("the `{name}` check fails on {path}");
        }
    }
}

#[test]
fn any_bytes_under_any_options_give_sound_answers() {
    hold("raw", checks::raw, damaged());
}

#[test]
fn generated_documents_give_their_known_events_also_under_lenient() {
    hold("generated", checks::generated, |seed| noise(seed, 1024));
}

#[test]
fn front_ends_chunks_and_paths_agree() {
    hold("chunked", checks::chunked, damaged());
}

#[test]
fn lenient_ends_balances_and_ignores_chunk_edges() {
    hold("lenient", checks::lenient, damaged());
}

#[test]
fn the_adapters_keep_their_promises_with_any_handlers() {
    hold("adapter", checks::adapter, damaged());
}

#[test]
fn what_is_written_reads_back_the_same() {
    hold("written", checks::written, damaged());
    hold("written", checks::written, |seed| {
        let noise = noise(seed, 1024);
        let sample = generate::sample(&mut Unstructured::new(&noise[64..]), true);
        [vec![sample.bytes, noise[..64].to_vec()], sample.entities.0].concat().join(SEPARATOR)
    });
}

/// Holds the fast path to the general one on documents of about three windows.
fn hold_paths(faults: usize) {
    let tokens = dictionary();
    for seed in 0..cases() / 8 {
        let noise = noise(seed << 2 | faults as u64, 4096);
        let (choices, rest) = noise.split_at(256);
        let u = &mut Unstructured::new(choices);
        let fragments = one_in(u, 4);
        let mut document = records::document(&mut Unstructured::new(rest), fragments).into_bytes();
        // The first fault ends a strict reading, so the other modes get more.
        let (lenient, recovers) = (one_in(u, 3), faults > 0 && one_in(u, 2));
        (0..if lenient || recovers { 12 * faults } else { faults })
            .for_each(|_| damage(u, &mut document, &tokens));
        let case = Case {
            document: &document,
            fragments,
            lenient,
            no_namespaces: one_in(u, 4),
            recover: recovers.then(|| Selector::name("a").nested(one_in(u, 2))),
            pieces: one_in(u, 8).then_some(8192),
            chunks: (0..3).map(|_| pick(u, &[7, 64, 200, 1000, 4095, 4097, 9000])).collect(),
            calls: (0..pick(u, &[0, 0, 0, 3, 40])).map(|_| call(u)).collect(),
            ..Case::default()
        };
        let trace =
            panic::catch_unwind(panic::AssertUnwindSafe(|| checks::paths(&case))).unwrap_or_else(|_| {
                let path = format!("{}/paths-{faults}-{seed}.xml", env!("CARGO_TARGET_TMPDIR"));
                fs::write(&path, &document).unwrap();
                panic!("the paths differ on {path}, as {:?}", Case { document: b"", ..case.clone() })
            });
        let error = trace.iter().find(|entry| entry.error.is_some());
        assert!(faults > 0 || (error.is_none() && document.len() > 4096), "seed {seed}: {error:?}");
        if faults == 0 && lenient {
            assert_same("strictly", &trace, &checks::trace::parser(&Case { lenient: false, ..case }));
        }
    }
}

#[test]
fn the_fast_path_equals_the_general_on_long_documents() {
    hold_paths(0);
}

#[test]
fn the_fast_path_equals_the_general_on_long_damaged_documents() {
    hold_paths(1);
}
