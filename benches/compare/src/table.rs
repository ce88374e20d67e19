//! A section's figures, input by input, and their Markdown form.

use std::fmt;

use crate::Result;
use crate::common::inputs::Input;
use crate::contestant::Contestant;
use crate::measure::{self, Method};
use crate::sections::Section;

pub struct Table {
    pub inputs: Vec<String>,
    pub columns: Vec<Figures>,
}

/// A column: one value for each input.
pub struct Figures {
    pub label: String,
    pub is_ratio: bool,
    pub values: Vec<f64>,
}

impl Table {
    pub fn measure(section: &Section, inputs: &[Input], method: Method) -> Result<Self> {
        let contestants = section.contestants();
        let mut rows = Vec::new();
        for input in inputs {
            let entries = contestants.iter().map(|one| one.enter(input));
            let mut entries = entries.collect::<Result<Vec<_>>>()?;
            rows.push(measure::speeds(&mut entries, method));
        }
        let fastest = |among: &[Contestant], speeds: &[f64]| {
            let all = contestants.iter().zip(speeds);
            let chosen = all.filter(|(one, _)| among.iter().any(|other| other.name == one.name));
            chosen.map(|(_, &speed)| speed).reduce(f64::max)
        };
        let columns = section.columns.iter().map(|column| {
            let is_ratio = !column.over.is_empty();
            let value = |speeds: &Vec<f64>| {
                let speed = fastest(&column.of, speeds).expect("a column has a contestant");
                speed / fastest(&column.over, speeds).unwrap_or(1.0)
            };
            Figures {
                label: match is_ratio {
                    true => column.label.to_owned(),
                    false => format!("{}, {}", column.label, section.unit),
                },
                is_ratio,
                values: rows.iter().map(value).collect(),
            }
        });
        Ok(Self {
            inputs: inputs.iter().map(|input| input.name.clone()).collect(),
            columns: columns.collect(),
        })
    }

    fn row(&self, label: &str, value: impl Fn(&Figures) -> f64) -> Vec<String> {
        let cells = self.columns.iter().map(|column| match column.is_ratio {
            true => format!("{:.2}×", value(column)),
            false => format!("{:.0}", value(column)),
        });
        let label = label.replace('|', "\\|");
        [label].into_iter().chain(cells).collect()
    }
}

impl Figures {
    pub fn geometric_mean(&self) -> f64 {
        let logarithms: f64 = self.values.iter().map(|value| value.ln()).sum();
        (logarithms / self.values.len() as f64).exp()
    }

    fn lowest(&self) -> f64 {
        self.values.iter().copied().fold(f64::INFINITY, f64::min)
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let labels = self.columns.iter().map(|column| column.label.clone());
        let mut rows: Vec<Vec<_>> = vec![["input".to_owned()].into_iter().chain(labels).collect()];
        for (index, input) in self.inputs.iter().enumerate() {
            rows.push(self.row(input, |column| column.values[index]));
        }
        rows.push(self.row("**geometric mean**", Figures::geometric_mean));
        rows.push(self.row("lowest", Figures::lowest));

        let width = |cell: usize| rows.iter().map(|row| row[cell].chars().count()).max();
        let widths: Vec<_> = (0..=self.columns.len()).filter_map(width).collect();
        let mut rule: Vec<_> = widths.iter().map(|n| "-".repeat(n - 1) + ":").collect();
        rule[0] = "-".repeat(widths[0]);
        rows.insert(1, rule);
        for row in rows {
            write!(out, "| {:1$} |", row[0], widths[0])?;
            for (cell, &width) in row.iter().zip(&widths).skip(1) {
                write!(out, " {cell:>width$} |")?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}
