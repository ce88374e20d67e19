//! What the criterion benchmark and the `compare` crate share: the inputs, and the same work
//! written once for saxifrage and once for quick-xml.

pub mod generate;
pub mod inputs;
pub mod ours;
pub mod totals;
pub mod yardstick;

/// `ours` is also compiled against the last release.
use saxifrage as library;
