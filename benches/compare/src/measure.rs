//! Timing. Contestants take turns in many short rounds, so that a change in the machine's load or
//! clock meets them all alike. Noise only ever adds time, so by default the best round counts.

use std::fs;
use std::time::Instant;

use crate::contestant::Entry;

/// A turn is long enough for the clock, and short enough to fit between two interruptions.
const TURN_MICROSECONDS: f64 = 2000.0;

#[derive(Clone, Copy)]
pub struct Method {
    pub rounds: u32,
    pub median: bool,
}

/// The speed of each entry, in millions of its units a second.
pub fn speeds(entries: &mut [Entry<'_>], method: Method) -> Vec<f64> {
    let runs_per_turn = |entry: &mut Entry<'_>| {
        let microseconds = entry.size as f64 / repeat(entry, 1);
        (TURN_MICROSECONDS / microseconds).ceil().clamp(1.0, 1e4) as u32
    };
    let runs: Vec<_> = entries.iter_mut().map(runs_per_turn).collect();
    let mut samples = vec![Vec::new(); entries.len()];
    // Shuffled, so that nobody always inherits the same neighbour's cache and heap.
    let mut order: Vec<_> = (0..entries.len()).collect();
    let mut rng = fastrand::Rng::with_seed(0);
    for _ in 0..method.rounds {
        rng.shuffle(&mut order);
        for &index in &order {
            samples[index].push(repeat(&mut entries[index], runs[index]));
        }
    }
    let summarise = |mut speeds: Vec<f64>| {
        speeds.sort_by(|a, b| b.total_cmp(a));
        speeds[if method.median { speeds.len() / 2 } else { 0 }]
    };
    samples.into_iter().map(summarise).collect()
}

/// The speed over `times` runs. Profilers can be limited to this function.
#[inline(never)]
pub fn repeat(entry: &mut Entry<'_>, times: u32) -> f64 {
    let start = Instant::now();
    for _ in 0..times {
        (entry.run)();
    }
    entry.size as f64 * f64::from(times) / start.elapsed().as_secs_f64() / 1e6
}

/// The method, the build and the machine, to stand above the tables.
pub fn describe(method: Method) -> String {
    let statistic = if method.median { "Median" } else { "Best" };
    let cpuinfo = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = cpuinfo.lines().find(|line| line.starts_with("model name"));
    let model = model.and_then(|line| line.split_once(": "));
    let mut text = format!(
        "{statistic} of {} interleaved rounds. Profile `{}`, on {}. Vector level: {}.",
        method.rounds,
        env!("PROFILE_NAME"),
        model.map_or(std::env::consts::ARCH, |(_, name)| name),
        vector_level(),
    );
    if let Some(versions) = option_env!("PEER_VERSIONS") {
        text += &format!(" System libraries: {versions}.");
    }
    text
}

/// The level that `fearless_simd` dispatches to, which `RUSTFLAGS` can hold down.
fn vector_level() -> &'static str {
    let token = fearless_simd::dispatch!(fearless_simd::Level::new(), simd => {
        std::any::type_name_of_val(&simd)
    });
    token.rsplit("::").next().unwrap_or(token)
}
