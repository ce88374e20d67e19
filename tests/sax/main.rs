//! The callback adapter, from outside.

mod allocation;
mod attributes;
mod content;
mod entities;
mod expat;
mod failures;
mod reader;
mod recorder;
