//! The questions that are measured. Each has a file here that names its contestants and columns,
//! and a line in [`all`].

#[cfg(feature = "arrow")]
mod arrow;
mod ceiling;
mod dtd;
mod encodings;
mod modes;
mod namespaces;
mod parallel;
mod records;
#[cfg(feature = "release")]
mod release;
mod rivals;
mod sax;
mod skip;
mod small;
mod speed;
mod structs;
mod writer;

use crate::common::inputs::Input;
use crate::contestant::Contestant;

pub fn all() -> Vec<Section> {
    vec![
        speed::section(),
        rivals::section(),
        namespaces::section(),
        dtd::section(),
        small::section(),
        encodings::section(),
        modes::section(),
        skip::section(),
        sax::section(),
        parallel::section(),
        records::section(),
        #[cfg(feature = "release")]
        release::section(),
        structs::section(),
        writer::section(),
        #[cfg(feature = "arrow")]
        arrow::section(),
    ]
}

pub struct Section {
    pub name: &'static str,
    /// Printed above the table: what was done, and what the ratios are against.
    pub about: &'static str,
    pub unit: &'static str,
    pub columns: Vec<Column>,
    /// Replaces the usual files.
    pub own_inputs: Option<fn() -> Vec<Input>>,
}

impl Section {
    fn new(name: &'static str, about: &'static str, columns: Vec<Column>) -> Self {
        Self { name, about, unit: "MB/s", columns, own_inputs: None }
    }

    /// Everyone whom a column names, once.
    pub fn contestants(&self) -> Vec<Contestant> {
        let mut all: Vec<Contestant> = Vec::new();
        for column in &self.columns {
            for contestant in column.of.iter().chain(&column.over) {
                if all.iter().all(|known| known.name != contestant.name) {
                    all.push(*contestant);
                }
            }
        }
        all
    }
}

/// The speed of the fastest in `of`, divided by that of the fastest in `over` if there are any.
pub struct Column {
    pub label: &'static str,
    pub of: Vec<Contestant>,
    pub over: Vec<Contestant>,
}

fn speed(label: &'static str, of: &[Contestant]) -> Column {
    let (of, over) = (of.to_vec(), Vec::new());
    Column { label, of, over }
}

fn ratio(label: &'static str, of: Contestant, over: &[Contestant]) -> Column {
    let (of, over) = (vec![of], over.to_vec());
    Column { label, of, over }
}
