//! The pull API, by topic. `support::notation` explains how expected events are written.

mod context;
mod dtd;
mod encodings;
mod entities;
mod errors;
mod events;
mod external;
mod feeder;
mod file_resolver;
mod fragments;
mod front_ends;
mod lenient;
mod memory;
mod namespaces;
mod pieces;
mod quick_path;
mod recover;
mod seeking;
mod support;
mod validation;
