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
mod usual_decl;
mod utf16;

pub(crate) use decoder::Decoder;
pub(crate) use detect::{Detected, Evidence, PHP_WARNING, starts_with_xml_decl};
pub(crate) use encoding::{Encoding, Label};
pub(crate) use lines::{LineCursor, LineIndex};
pub(crate) use sink::windows_1252;
pub(crate) use tracker::{Flaw, FlawKind, Tracker};
pub(crate) use usual_decl::UsualXmlDecl;
