//! Time and peak memory of each hostile shape at one and ten times the size, under a 1 GiB cap.
//!
//! `cargo bench --bench scaling [-- PART_OF_A_NAME]`

#[path = "../tests/hardening/allocator.rs"]
mod allocator;
#[path = "../tests/hardening/shapes/mod.rs"]
mod shapes;

use std::time::Instant;

use shapes::{Feeding, Workload};

const SIZES: [usize; 2] = [10_000, 100_000];

/// The best of three times in milliseconds, and the peak and the total of the heap in MB.
fn cost(workload: &Workload, feeding: Feeding) -> [f64; 3] {
    let run = || {
        let start = Instant::now();
        let ((), usage) = allocator::measure(|| workload.read(feeding));
        [start.elapsed().as_secs_f64() * 1e3, usage.peak as f64 / 1e6, usage.total as f64 / 1e6]
    };
    [run(), run(), run()].into_iter().min_by(|a, b| a[0].total_cmp(&b[0])).expect("three runs")
}

fn main() {
    let only = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    println!("Each figure is at the larger size, and then as a multiple of that at the smaller.\n");
    println!("{:49}{:>18}{:>18}{:>18}{:>18}", "", "input MB", "ms", "peak MB", "allocated MB");
    for shape in shapes::all().iter().filter(|shape| shape.name.contains(&only)) {
        let workloads = SIZES.map(|n| shape.at(n));
        let [small_input, large_input] = workloads.each_ref().map(|workload| workload.len() as f64 / 1e6);
        for &feeding in shape.feedings {
            let [small, large] = workloads.each_ref().map(|workload| cost(workload, feeding));
            print!("{:42} {:6}", shape.name, format!("{feeding:?}"));
            for (small, large) in [(small_input, large_input)].into_iter().chain(small.into_iter().zip(large))
            {
                print!("{large:>11.2} {:>5.1}x", large / small);
            }
            println!();
        }
    }
}
