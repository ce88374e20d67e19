//! Work and memory are linear in the input, shown by counting at one and ten times the size.

use std::process::Command;
use std::{env, fs, thread};

use crate::allocator::measure;
use crate::shapes::Feeding::{self, Chunks, Expat, Records, Sax, Whole};
use crate::shapes::{self, Workload};

/// Every shape at `size` and ten times that, in those of `feedings` that it allows.
#[derive(Clone, Copy)]
struct Runs {
    size: usize,
    feedings: &'static [Feeding],
}

impl Runs {
    fn for_each(self, mut visit: impl FnMut(&str, Feeding, &[Workload; 2])) {
        let only = env::var("SAXIFRAGE_SHAPE").unwrap_or_default();
        for shape in shapes::all().iter().filter(|shape| shape.name.contains(&only)) {
            let workloads = [self.size, 10 * self.size].map(|n| shape.at(n));
            for &feeding in shape.feedings.iter().filter(|feeding| self.feedings.contains(feeding)) {
                visit(shape.name, feeding, &workloads);
            }
        }
    }

    /// Asserts that no cost grows over `slack` times as fast as its input.
    fn assert_linear(self, slack: f64, mut cost: impl FnMut(&Workload, Feeding) -> usize) {
        let mut steep = Vec::new();
        self.for_each(|name, feeding, [small, large]| {
            let (before, after) = (cost(small, feeding), cost(large, feeding));
            let (input, growth) = (large.len() as f64 / small.len() as f64, after as f64 / before as f64);
            let line = format!(
                "{name}, {feeding:?}: {before} to {after}, {growth:.1} times for {input:.1} times the input"
            );
            println!("{line}");
            if growth > slack * input.max(10.0) {
                steep.push(line);
            }
        });
        assert!(steep.is_empty(), "{steep:#?}");
    }
}

#[test]
fn allocated_bytes_are_linear() {
    // A buffer that doubles may have just done so at one size and be about to at the other.
    Runs { size: 500, feedings: &[Whole, Chunks, Sax, Expat, Records] }
        .assert_linear(2.2, |workload, feeding| measure(|| workload.read(feeding)).1.total);
}

/// Callgrind writes one file for each call of this function.
#[inline(never)]
#[unsafe(no_mangle)]
fn counted_read(workload: &Workload, feeding: Feeding) {
    workload.read(feeding);
}

/// Runs the calling test again under callgrind, which is slow but exact enough for a small size.
fn assert_instructions_linear(feedings: &'static [Feeding]) {
    const INSIDE: &str = "SAXIFRAGE_UNDER_CALLGRIND";
    let runs = Runs { size: 100, feedings };
    if env::var_os(INSIDE).is_some() {
        return runs.for_each(|_, feeding, sizes| sizes.iter().for_each(|size| counted_read(size, feeding)));
    }
    let out = format!("{}/callgrind-{}-{:?}", env!("CARGO_TARGET_TMPDIR"), std::process::id(), feedings[0]);
    let run = Command::new("valgrind")
        .args([
            "--tool=callgrind",
            "--dump-line=no",
            "--zero-before=counted_read",
            "--dump-after=counted_read",
        ])
        .arg(format!("--callgrind-out-file={out}"))
        .arg(env::current_exe().unwrap())
        .args(["--ignored", "--exact", thread::current().name().expect("the test's name")])
        .env(INSIDE, "1")
        .output()
        .expect("valgrind is installed");
    assert!(run.status.success(), "{run:?}");
    fs::remove_file(&out).unwrap();
    let mut dumps = (1..).map(|part| format!("{out}.{part}"));
    runs.assert_linear(1.3, |_, _| {
        let path = dumps.next().unwrap();
        let dump = fs::read_to_string(&path).unwrap();
        fs::remove_file(path).unwrap();
        dump.lines().find_map(|line| line.strip_prefix("totals: ")?.parse().ok()).unwrap()
    });
}

#[test]
#[ignore = "needs valgrind"]
fn instructions_are_linear_in_the_pull_api() {
    assert_instructions_linear(&[Whole, Chunks]);
}

#[test]
#[ignore = "needs valgrind"]
fn instructions_are_linear_in_the_adapters() {
    assert_instructions_linear(&[Sax, Expat]);
}

#[test]
#[ignore = "needs valgrind"]
fn instructions_are_linear_in_damaged_records() {
    assert_instructions_linear(&[Records]);
}
