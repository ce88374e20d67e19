//! From bytes to valid UTF-8, and from places in that back to lines and bytes.

mod decoder;
mod detect;
mod encoding;
#[cfg(feature = "encodings")]
mod legacy;
mod lines;
mod sink;
mod tracker;
mod transcode;

pub(crate) use decoder::Decoder;
pub(crate) use detect::{
    Detected, Evidence, PHP_WARNING, USUAL_XML_DECL, starts_with_usual_xml_decl, starts_with_xml_decl,
};
pub(crate) use encoding::{Encoding, Label};
pub(crate) use lines::{LineCursor, LineIndex};
pub(crate) use sink::windows_1252;
pub(crate) use tracker::{Flaw, FlawKind, Tracker};
