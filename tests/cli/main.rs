//! Tests of the `saxifrage` command, run as a user runs it.

mod check;
mod corpus;
mod events;
mod external;
mod follow;
mod gzip;
mod harness;
mod jobs;
mod pipes;
mod records;
#[cfg(unix)]
mod terminal;
mod usage;
