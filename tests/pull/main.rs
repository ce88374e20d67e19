//! The pull API, by topic. `support::notation` explains how expected events are written.

#[cfg(feature = "compression")]
mod compression;
#[cfg(feature = "encodings")]
mod concatenation;
mod context;
mod dtd;
mod encodings;
mod entities;
mod errors;
mod events;
mod external;
mod fast_path;
mod feeder;
mod file_resolver;
mod fragments;
mod front_ends;
#[cfg(feature = "encodings")]
mod guesses;
mod lenient;
mod memory;
mod namespaces;
mod owned;
mod pieces;
mod recover;
mod seeking;
mod support;
mod validation;
mod writer;
