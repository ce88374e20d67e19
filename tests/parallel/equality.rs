//! The parallel reader gives what the sequential one gives, wherever ranges are cut.

use std::io::{self, Read};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use fastrand::Rng;
use saxifrage::{Error, ParallelReader, Reader};

use crate::generate::{self, Case};

/// `SAXIFRAGE_CASES` gives another number.
const CASES: u64 = 1500;

/// Fails after its bytes, if it is to.
struct Source<'a>(&'a [u8], bool);

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.0.is_empty() && self.1 { Err(io::Error::other("unplugged")) } else { self.0.read(buffer) }
    }
}

/// All but the second part of the excerpt, which holds only what had been read.
fn describe(error: &Error) -> String {
    let before = error.excerpt().map(|excerpt| excerpt.0);
    format!("{error:?} {:?} {:?} {before:?}", error.position(), error.skipped())
}

/// Reads a `Reader` or a `Batch` to its end in one of three ways, and notes all that it sees.
macro_rules! trace {
    ($reader:expr, $records:expr, $way:expr, $lines:expr) => {
        loop {
            let line = match $way {
                0 => $reader.next_with_context().map(|next| {
                    let (event, context) = next?;
                    Some(format!("{event:?} {context:?} {:?} {:?}", context.byte_range(), context.raw()))
                }),
                way => match $reader.next_element($records).map(|tag| tag.map(|tag| format!("{tag:?}"))) {
                    Ok(Some(tag)) => {
                        let place = $reader.context().position();
                        let content = if way == 1 { $reader.read_text() } else { $reader.read_raw() };
                        content.map(|content| Some(format!("{tag} {place:?} {content:?}")))
                    }
                    other => other,
                },
            };
            match line {
                Ok(Some(line)) => $lines.push(line),
                Ok(None) => break,
                Err(error) => $lines.push(describe(&error)),
            }
        }
    };
}

#[derive(Default)]
struct Seen {
    lines: Vec<String>,
    repairs: u64,
    /// How many batches had been delivered when this one began.
    began_after: usize,
}

/// Gives the number of lines, and of those that were read ahead on a guess.
fn compare(seed: u64) -> (usize, usize) {
    let mut rng = Rng::with_seed(seed);
    let Case { bytes, options, records } = generate::case(&mut rng);
    let (way, fails) = (rng.u8(..3), rng.u8(..10) == 0);
    let (mut reader, mut expected) =
        (Reader::with_options(Source(&bytes, fails), options.clone()), Vec::new());
    trace!(reader, &records, way, expected);

    let (delivered, mut all, mut ahead) = (AtomicUsize::new(0), Seen::default(), 0);
    let size = [1, 7, 30, 100, 400][rng.usize(..5)];
    let parallel = ParallelReader::with_options(Source(&bytes, fails), records.clone(), options.clone());
    let outcome = parallel.jobs([1, 2, 2, 2, 3, 3][rng.usize(..6)]).batch_size(size).for_each_batch(
        |batch, seen: &mut Seen| {
            seen.began_after = delivered.load(SeqCst);
            trace!(batch, &records, way, seen.lines);
            seen.repairs = batch.context().repairs();
            Ok::<(), Error>(())
        },
        |seen| {
            // On a busy machine, the other threads would seldom get ahead.
            std::thread::yield_now();
            ahead += if seen.began_after < delivered.fetch_add(1, SeqCst) { seen.lines.len() } else { 0 };
            all.lines.extend(seen.lines);
            all.repairs += seen.repairs;
            Ok(())
        },
    );
    outcome.unwrap();
    let about = format!("seed {seed}, size {size}, {records:?}, {options:?}, in {}", bytes.escape_ascii());
    for index in 0..expected.len().max(all.lines.len()) {
        assert_eq!(all.lines.get(index), expected.get(index), "line {index}, {about}");
    }
    assert_eq!(all.repairs, reader.context().repairs(), "{about}");
    (expected.len(), ahead)
}

#[test]
fn events_errors_and_positions_equal_the_sequential_ones() {
    let cases = std::env::var("SAXIFRAGE_CASES").map_or(CASES, |count| count.parse().unwrap());
    let (all, ahead) = (0..cases).map(compare).fold((0, 0), |sum, one| (sum.0 + one.0, sum.1 + one.1));
    // The comparison says little unless guesses are often right and often wrong.
    assert!((all / 16..all * 7 / 8).contains(&ahead), "{ahead} of {all}");
}
