//! What batches hold, who reads them, and how a run ends.

use std::io::{self, Read};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use saxifrage::{Batch, Error, ErrorKind, Event, Options, ParallelReader, Selector};

fn reader<'a>(xml: &'a str, records: &str) -> ParallelReader<&'a [u8]> {
    let options = Options::new().fragments(true);
    ParallelReader::with_options(xml.as_bytes(), records.parse().unwrap(), options).jobs(2).batch_size(500)
}

fn numbered(count: usize) -> String {
    (0..count).map(|number| format!("<r><n>{number}</n></r>\n")).collect()
}

fn numbers(batch: &mut Batch<'_>, found: &mut Vec<usize>) -> Result<(), Error> {
    while batch.next_element(&Selector::name("n"))?.is_some() {
        found.push(batch.read_text()?.parse().unwrap());
    }
    Ok(())
}

/// The results of all batches, and how the run ended.
fn collect<T: Default + Send>(
    reader: ParallelReader<impl Read + Send>,
    map: impl Fn(&mut Batch<'_>, &mut T) -> Result<(), Error> + Sync,
) -> (Vec<T>, Result<(), Error>) {
    let mut results = Vec::new();
    let outcome = reader.for_each_batch(map, |result| {
        results.push(result);
        Ok(())
    });
    (results, outcome)
}

#[test]
fn most_of_an_ordinary_file_is_read_ahead_of_its_turn() {
    let body = numbered(5000);
    let rooted = format!("<!DOCTYPE f [<!ATTLIST r a CDATA 'b'>]><f xmlns='urn:f'>{body}</f>");
    for (xml, records) in [(&body, "r"), (&rooted, "r"), (&rooted, "{urn:f}r"), (&rooted, "/f/*")] {
        let (delivered, furthest, mut ahead) = (AtomicUsize::new(0), AtomicUsize::new(0), 0);
        let outcome = reader(xml, records).for_each_batch(
            |batch, (began_after, start): &mut (usize, usize)| {
                (*began_after, *start) =
                    (delivered.load(SeqCst), batch.context().position().offset() as usize);
                furthest.fetch_max(*start, SeqCst);
                Ok::<(), Error>(())
            },
            |(began_after, start)| {
                // However busy the machine is, the other thread gets its turn. Only a hang takes so long.
                let (is_midway, since) = ((5000..xml.len() - 5000).contains(&start), Instant::now());
                while is_midway && furthest.load(SeqCst) <= start {
                    assert!(
                        since.elapsed() < Duration::from_secs(60),
                        "{records}: nothing is read after {start}"
                    );
                    thread::sleep(Duration::from_micros(100));
                }
                ahead += usize::from(began_after < delivered.fetch_add(1, SeqCst));
                Ok(())
            },
        );
        outcome.unwrap();
        assert!(ahead > delivered.load(SeqCst) / 2, "{records}: {ahead} of {delivered:?}");
    }
}

#[test]
fn another_thread_works_while_a_result_is_delivered() {
    let (caller, (sender, others), mut delivered) = (thread::current().id(), mpsc::channel(), 0);
    let outcome = reader(&numbered(1000), "r").for_each_batch(
        |_, _: &mut ()| {
            if thread::current().id() != caller {
                sender.send(()).unwrap();
            }
            Ok::<(), Error>(())
        },
        |()| {
            delivered += 1;
            // Only a hang takes this long.
            assert!(delivered != 3 || others.recv_timeout(Duration::from_secs(60)).is_ok());
            Ok(())
        },
    );
    assert!(outcome.is_ok() && delivered > 3);
}

#[test]
fn the_children_of_each_record_are_read_in_order() {
    let (found, outcome) = collect(reader(&numbered(2000), "r"), |batch, found: &mut Vec<usize>| {
        while batch.next_element(&Selector::name("r"))?.is_some() {
            while batch.next_child(1)?.is_some() {
                found.push(batch.read_text()?.parse().unwrap());
            }
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(found.len() > 20, "{} batches", found.len());
    assert_eq!(found.concat(), Vec::from_iter(0..2000));
}

#[test]
fn no_record_is_divided_however_large_or_nested() {
    let nested = format!("<r>{}</r>", numbered(400)).repeat(5) + &numbered(100);
    let (depths, outcome) = collect(reader(&nested, "r"), |batch, depth: &mut Option<usize>| {
        while batch.next_event()?.is_some() {}
        *depth = Some(batch.context().depth());
        Ok(())
    });
    outcome.unwrap();
    assert!(depths.len() > 5 && depths.iter().all(|&depth| depth == Some(0)), "{depths:?}");
}

#[test]
fn records_before_a_fault_are_delivered_and_then_the_error() {
    let xml = format!("{}<r></x>{}", numbered(1000), numbered(1000));
    let (found, outcome) = collect(reader(&xml, "r"), numbers);
    assert_eq!(found.concat(), Vec::from_iter(0..1000));
    let error = outcome.unwrap_err();
    assert_eq!((error.kind(), error.position().line()), (ErrorKind::TagMismatch, 1001));

    let (_, unread) = collect(reader(&xml, "r"), |_, _: &mut ()| Ok(()));
    assert_eq!(unread.unwrap_err().position(), error.position());
}

#[test]
fn a_panic_on_a_wrong_guess_is_dropped() {
    let decoys = "<r><n>not a number</n></r>".repeat(100);
    let xml = format!("{}<!--{decoys}-->", numbered(500));
    let (found, outcome) = collect(reader(&xml, "r"), numbers);
    outcome.unwrap();
    assert_eq!(found.concat(), Vec::from_iter(0..500));
}

#[test]
#[should_panic(expected = "InvalidDigit")]
fn a_panic_on_a_real_record_reaches_the_caller() {
    let xml = format!("{0}<r><n>not a number</n></r>{0}", numbered(500));
    let _ = collect(reader(&xml, "r"), numbers);
}

#[test]
#[should_panic(expected = "the disk is on fire")]
fn a_panic_of_the_source_reaches_the_caller() {
    struct Burning;
    impl Read for Burning {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("the disk is on fire");
        }
    }
    let xml = format!("<f>{}", numbered(2000));
    let reader = ParallelReader::new(xml.as_bytes().chain(Burning), Selector::name("r"));
    let _ = collect(reader.jobs(3).batch_size(500), numbers);
}

#[test]
fn an_endless_source_is_read_only_a_little_ahead_until_delivery_fails() {
    struct Endless<'a>(&'a AtomicUsize);
    impl Read for Endless<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.fetch_add(1, SeqCst);
            b"<r><n>1</n></r>".as_slice().read(buffer)
        }
    }
    let (read, mut delivered) = (AtomicUsize::new(0), 0);
    let reader =
        ParallelReader::with_options(Endless(&read), Selector::name("r"), Options::new().fragments(true));
    let outcome = reader.jobs(2).batch_size(150).for_each_batch(
        |batch, found| Ok(numbers(batch, found)?),
        |found: Vec<usize>| {
            delivered += found.len();
            assert!(
                read.load(SeqCst) - delivered <= 100,
                "{} read, {delivered} delivered",
                read.load(SeqCst)
            );
            if delivered < 10_000 { Ok(()) } else { Err(io::Error::other("enough")) }
        },
    );
    assert_eq!(outcome.unwrap_err().to_string(), "enough");
}

#[test]
fn entities_cannot_swell_a_batch() {
    let entity = "x".repeat(100_000);
    let xml = format!("<!DOCTYPE f [<!ENTITY e '{entity}'>]><f>{}</f>", "<r>&e;</r>".repeat(90));
    let (sizes, outcome) = collect(reader(&xml, "r").batch_size(300), |batch, size: &mut usize| {
        while let Some(event) = batch.next_event()? {
            *size += if let Event::Text(text) = event { text.len() } else { 0 };
        }
        Ok(())
    });
    outcome.unwrap();
    assert_eq!((sizes.iter().sum::<usize>(), sizes.iter().max()), (9_000_000, Some(&1_100_000)));
}

#[test]
fn an_element_around_the_records_can_be_read_whole() {
    let xml = format!("<f>{}</f>", numbered(300));
    let (raws, outcome) = collect(reader(&xml, "r"), |batch, raw: &mut String| {
        if batch.next_element(&Selector::name("f"))?.is_some() {
            raw.push_str(batch.read_raw()?);
        }
        Ok(())
    });
    outcome.unwrap();
    assert_eq!(raws.concat(), xml);
}

#[test]
fn a_source_that_would_block_has_failed() {
    struct Blocked;
    impl Read for Blocked {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::WouldBlock.into())
        }
    }
    let error = collect(ParallelReader::new(Blocked, Selector::name("r")), numbers).1.unwrap_err();
    assert!(error.kind() == ErrorKind::Io && !error.is_would_block(), "{error:?}");
}
