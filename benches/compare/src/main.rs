//! saxifrage beside other parsers, as Markdown tables. From `benches/compare`:
//!
//! ```text
//! cargo run --release                                  every section, cargo's default profile
//! cargo run --profile lto --features peers -- peers --chart speed.svg     all parsers, fat LTO
//! cargo run --release -- speed --file wiki --rounds 9                     a quick look
//! cargo run --release --features arrow -- arrow                           tables, against xml2arrow
//! RUSTFLAGS="--cfg disable_dispatch_avx512" cargo run --release -- speed  held to AVX2
//! perf record target/release/compare --run parser --file wiki --times 500
//! valgrind --tool=callgrind --toggle-collect='*measure::repeat*' \
//!     target/release/compare --run parser --file wiki --times 1
//! ```
//!
//! The inputs are the files listed in `$SAXIFRAGE_TEST_DATA/bench-files.txt`, or generated logs
//! and feeds when that variable is not set. `--help` lists the sections and contestants.

#[path = "../../common/mod.rs"]
mod common;

mod arguments;
mod chart;
mod contestant;
mod faults;
mod measure;
#[cfg(feature = "peers")]
mod peers;
mod sections;
mod table;

use std::error::Error;
use std::fs;
use std::io::{self, Write};
use std::process::ExitCode;

use arguments::Arguments;
use common::inputs::{self, Input};
use sections::Section;
use table::Table;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    let Err(error) = run(&mut io::stdout()) else {
        return ExitCode::SUCCESS;
    };
    if error.downcast_ref().map(io::Error::kind) == Some(io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    eprintln!("compare: {error}");
    ExitCode::FAILURE
}

fn run(out: &mut impl Write) -> Result<()> {
    let mut sections = sections::all();
    let arguments = Arguments::parse(&sections)?;
    if arguments.help {
        return Ok(write!(out, "{}", arguments::help(&sections))?);
    }
    if arguments.faults {
        return Ok(faults::print(out)?);
    }
    if !arguments.sections.is_empty() {
        sections.retain(|section| arguments.sections.iter().any(|name| name == section.name));
    }
    match &arguments.run {
        Some(name) => run_one(name, &sections, &arguments, out),
        None => compare(&sections, &arguments, out),
    }
}

fn compare(sections: &[Section], arguments: &Arguments, out: &mut impl Write) -> Result<()> {
    let mut tables = Vec::new();
    for section in sections {
        let inputs = inputs_of(section, arguments)?;
        if inputs.is_empty() {
            continue;
        }
        if tables.is_empty() {
            writeln!(out, "{}", measure::describe(arguments.method))?;
        }
        let table = Table::measure(section, &inputs, arguments.method)?;
        write!(out, "\n## {}\n\n{}\n\n{table}", section.name, section.about)?;
        tables.push((section.name, table));
    }
    let charted = tables.iter().find(|(name, _)| *name == "peers");
    let (_, table) = charted.or(tables.first()).ok_or(NO_INPUT)?;
    if let Some(path) = &arguments.chart {
        fs::write(path, chart::svg(table)).map_err(|error| format!("cannot write {path:?}: {error}"))?;
    }
    Ok(())
}

/// Runs one contestant on one input, for a profiler.
fn run_one(name: &str, sections: &[Section], arguments: &Arguments, out: &mut impl Write) -> Result<()> {
    let found = sections.iter().find_map(|section| {
        let mut contestants = section.contestants().into_iter();
        Some((section, contestants.find(|one| one.name == name)?))
    });
    let (section, contestant) =
        found.ok_or_else(|| format!("no contestant is called {name:?}; see --help"))?;
    let inputs = inputs_of(section, arguments)?;
    let input = match &inputs[..] {
        [] => return Err(NO_INPUT.into()),
        [input] => input,
        _ => {
            let names: Vec<_> = inputs.iter().map(|input| &*input.name).collect();
            return Err(format!("--run needs --file to pick one of {}", names.join(", ")).into());
        }
    };
    let mut entry = contestant.enter(input)?;
    let speed = measure::repeat(&mut entry, arguments.times);
    let (unit, file) = (section.unit, &input.name);
    Ok(writeln!(out, "{name} on {file}: {speed:.0} {unit}")?)
}

const NO_INPUT: &str = "no input's name contains the text given to --file";

fn inputs_of(section: &Section, arguments: &Arguments) -> Result<Vec<Input>> {
    let mut inputs = match section.own_inputs {
        Some(inputs) => inputs(),
        None if arguments.generated => Vec::new(),
        None => inputs::real()?,
    };
    if inputs.is_empty() {
        inputs = inputs::generated();
    }
    if !arguments.files.is_empty() {
        inputs.retain(|input| arguments.files.iter().any(|part| input.name.contains(part)));
    }
    Ok(inputs)
}
