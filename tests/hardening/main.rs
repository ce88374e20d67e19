//! Safety on untrusted input: limits, linear work, bounded memory and seeded properties.

mod allocator;
mod amplification;
mod checks;
mod diagnostics;
mod findings;
mod io;
mod limits;
mod linear;
mod memory;
mod outcome;
mod properties;
mod records;
mod shapes;
mod stack;
