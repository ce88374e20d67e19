//! Tests of the `saxifrage` command, run as a user runs it.

mod check;
mod compression;
mod corpus;
mod events;
mod external;
mod follow;
mod harness;
mod jobs;
#[cfg(all(unix, feature = "parquet"))]
mod manual;
mod paths;
mod pipes;
mod ranges;
mod records;
#[cfg(unix)]
mod rotation;
mod tables;
#[cfg(unix)]
mod terminal;
mod usage;
