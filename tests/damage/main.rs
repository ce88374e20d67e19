//! Records from damaged input, from every source and in ranges.

mod checks;
mod generate;
mod neighbours;
mod promises;
mod ranges;
mod repairs;
mod sources;
