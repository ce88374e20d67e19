//! From bytes to valid UTF-8, and from places in that back to lines and bytes.

mod codec;
mod decoder;
mod detect;
mod encoding;
mod junk;
mod label;
#[cfg(feature = "encodings")]
mod legacy;
#[cfg(feature = "encodings")]
mod legacy_label;
mod lines;
mod mend;
#[cfg(feature = "encodings")]
mod page;
mod sink;
mod stage;
mod stretch;
mod switch;
mod tracker;
mod transcode;
mod usual_decl;
mod utf16;

pub(crate) use decoder::Decoder;
pub(crate) use detect::{Detected, Evidence};
pub(crate) use encoding::{Encoding, windows_1252};
pub(crate) use junk::PHP_WARNING;
#[cfg(feature = "serde")]
pub(crate) use junk::{is_feed, is_html};
pub(crate) use label::Label;
pub(crate) use lines::{LineCursor, LineIndex};
pub(crate) use tracker::{Flaw, FlawKind, Tracker};
pub(crate) use usual_decl::{UsualXmlDecl, starts_with_xml_decl};
