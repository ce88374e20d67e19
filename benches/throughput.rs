//! `Parser` and `Reader` beside quick-xml doing the same work, on criterion.
//!
//! `cargo bench` measures generated logs and feeds, and adds real files when `SAXIFRAGE_TEST_DATA`
//! is set. `cargo bench -- java-log` picks by name. Criterion runs one contestant after another;
//! for ratios from interleaved runs, use the crate in `benches/compare`.

mod common;

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput};
use saxifrage::Bump;

use common::inputs::{self, Input};
use common::totals::Totals;
use common::{ours, yardstick};

fn main() -> Result<(), String> {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .sample_size(30)
        .configure_from_args();
    for input in inputs::generated().iter().chain(&inputs::real()?) {
        measure(&mut criterion, input);
    }
    criterion.final_summary();
    Ok(())
}

fn measure(criterion: &mut Criterion, input: &Input) {
    let xml = input.xml.as_bytes();
    let expected = yardstick::slice(xml);
    let mut group = criterion.benchmark_group(&input.name);
    group.throughput(Throughput::BytesDecimal(xml.len() as u64));
    group.sampling_mode(SamplingMode::Flat);
    let mut contestant = |name: &str, run: &mut dyn FnMut(&[u8]) -> Totals| {
        group.bench_function(name, |bencher| {
            bencher.iter(|| assert_eq!(run(black_box(xml)), expected));
        });
    };

    let (options, mut arena, mut buffer) = (ours::options(), Bump::new(), Vec::new());
    contestant("parser", &mut |xml| ours::parser(xml, &mut arena, &options));
    contestant("reader", &mut |xml| ours::reader(xml, &options));
    contestant("quick-xml-slice", &mut yardstick::slice);
    contestant("quick-xml-buffered", &mut |xml| yardstick::buffered(xml, &mut buffer));
    group.finish();
}
