//! The command line.

use std::num::NonZeroU32;
use std::path::PathBuf;

use lexopt::prelude::*;

use crate::Result;
use crate::measure::Method;
use crate::sections::Section;

const USAGE: &str = "\
usage: compare [SECTION...] [OPTION...]

  --file TEXT    only inputs whose name contains TEXT; may be repeated
  --generated    generated inputs, even when SAXIFRAGE_TEST_DATA is set
  --rounds N     interleaved rounds for each input (default 30)
  --median       report the median round, not the best
  --chart PATH   draw the section `peers`, or else the first one, as SVG
  --faults       only show which kinds of fault each parser lets pass
  --run NAME     only run this contestant, on the one input that --file picks
  --times N      how often --run reads it (default 100), after one checked reading

Sections and their contestants:
";

pub struct Arguments {
    pub sections: Vec<String>,
    pub files: Vec<String>,
    pub generated: bool,
    pub method: Method,
    pub chart: Option<PathBuf>,
    pub run: Option<String>,
    pub times: u32,
    pub faults: bool,
    pub help: bool,
}

impl Arguments {
    pub fn parse(known: &[Section]) -> Result<Self> {
        let mut all = Self {
            sections: Vec::new(),
            files: Vec::new(),
            generated: false,
            method: Method { rounds: 30, median: false },
            chart: None,
            run: None,
            times: 100,
            faults: false,
            help: false,
        };
        let mut parser = lexopt::Parser::from_env();
        while let Some(argument) = parser.next()? {
            match argument {
                Long("file") => all.files.push(parser.value()?.string()?),
                Long("generated") => all.generated = true,
                Long("rounds") => all.method.rounds = parser.value()?.parse::<NonZeroU32>()?.get(),
                Long("median") => all.method.median = true,
                Long("chart") => all.chart = Some(parser.value()?.into()),
                Long("run") => all.run = Some(parser.value()?.string()?),
                Long("times") => all.times = parser.value()?.parse::<NonZeroU32>()?.get(),
                Long("faults") => all.faults = true,
                Long("help") | Short('h') => all.help = true,
                Value(name) if known.iter().any(|section| name == section.name) => {
                    all.sections.push(name.string()?);
                }
                _ => return Err(format!("{}; see --help", argument.unexpected()).into()),
            }
        }
        Ok(all)
    }
}

pub fn help(sections: &[Section]) -> String {
    let mut help = USAGE.to_owned();
    for section in sections {
        let names: Vec<_> = section.contestants().iter().map(|one| one.name).collect();
        help += &format!("  {:12} {}\n", section.name, names.join(" "));
    }
    help
}
